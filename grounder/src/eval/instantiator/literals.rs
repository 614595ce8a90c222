//! Reads the open literals of a solution from the cursors of its join.
//!
//! A collection or a `not not` gets its literal only now, which can write auxiliary rules. So callers
//! ask for the literals only of the solutions that they mean to use.

use wellset_program::ProgramLit;
use wellset_program::aggregate::{ConditionLit, Sign};

use super::Instantiator;
use crate::eval::emit::{CollectionLiteral, Position};
use crate::eval::join::Join;
use crate::plan::Op;
use crate::rule::{CollectionGoal, Occurrence};

impl Instantiator<'_> {
    /// Appends the literals of the current solution. Returns false if one is false after all.
    #[inline(always)]
    pub fn body_literals(&mut self, join: &Join<'_>, body: &mut Vec<ProgramLit>) -> bool {
        self.each_literal(join, Position::Body, |part| body.push(part.lit))
    }

    /// As [`Self::body_literals`], and marks the literals that lie on a loop with the rule.
    #[inline]
    pub fn condition_literals(
        &mut self,
        join: &Join<'_>,
        position: Position,
        condition: &mut Vec<ConditionLit>,
    ) -> bool {
        self.each_literal(join, position, |part| condition.push(part))
    }

    #[inline(always)]
    fn each_literal(
        &mut self,
        join: &Join<'_>,
        position: Position,
        mut take: impl FnMut(ConditionLit),
    ) -> bool {
        for recorded in &join.plan.recorded {
            let cursor = join.cursor(recorded.instruction);
            if cursor.lit == ProgramLit::TRUE {
                continue;
            }
            let recursive = recorded.occurrence == Occurrence::OnPositiveLoop;
            match &join.plan.instructions[recorded.instruction as usize].op {
                Op::Negated { sign: Sign::NotNot, .. } => {
                    let lit = self.emitter.double_negation(cursor.lit, recorded.occurrence, position);
                    take(ConditionLit { lit, recursive });
                }
                Op::Collection(goal) => {
                    let Some(conjuncts) = self.collection_literals(goal, cursor.group, position) else {
                        return false;
                    };
                    for lit in conjuncts {
                        take(ConditionLit { lit, recursive });
                    }
                }
                _ => take(ConditionLit { lit: cursor.lit, recursive }),
            }
        }
        true
    }

    /// The literals for an open group, or `None` if it is false.
    #[inline(never)]
    fn collection_literals(
        &mut self,
        goal: &CollectionGoal,
        group: u32,
        position: Position,
    ) -> Option<Vec<ProgramLit>> {
        let literal = CollectionLiteral { goal, collection: self.groups.collection(goal), position };
        let group = self.groups.get_mut(goal, group as usize);
        self.emitter.collection(literal, group, &self.machine.bindings, self.symbols, &mut self.machine.meter)
    }
}
