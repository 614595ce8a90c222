//! Writes a ground rule whose head is a disjunction, which may have conditional parts.

use smallvec::SmallVec;
use wellset_program::aggregate::ConditionLit;
use wellset_program::{Atom, HeadKind, ProgramLit, all_of, any_of, in_model};

use super::collections::plain_lits;
use super::emitter::Emitter;
use crate::eval::join::GroundAtom;
use crate::rule::Registers;
use crate::store::Store;

/// A conditional part of a disjunction, such as an instance of `a(X) : c(X)`.
///
/// It applies if one of its conditions holds and none of its violations does. It then stands for the
/// conjunction of its atoms.
pub(crate) struct Disjunct {
    pub atoms: Vec<GroundAtom>,
    pub violations: Vec<Vec<ProgramLit>>,
    pub conditions: Vec<Vec<ConditionLit>>,
}

impl Disjunct {
    /// Whether it is one atom that always applies.
    pub fn is_plain_atom(&self) -> bool {
        self.atoms.len() == 1 && self.violations.is_empty() && self.conditions[0].is_empty()
    }
}

impl Emitter<'_> {
    /// Writes `atoms ; disjuncts :- body`, as the instance of the current rule that the registers hold.
    /// None of the atoms may be a fact.
    pub fn disjunctive_rule(
        &mut self,
        mut atoms: Vec<GroundAtom>,
        disjuncts: &[Disjunct],
        mut body: Vec<ProgramLit>,
        store: &mut Store,
        registers: &Registers,
    ) {
        atoms.sort_unstable();
        atoms.dedup();
        if let [atom] = atoms.as_slice()
            && disjuncts.is_empty()
            && body.is_empty()
        {
            self.add_fact(&mut store[atom.predicate], &atom.row);
            return;
        }
        let mut head = Vec::with_capacity(atoms.len());
        for atom in &atoms {
            head.push(self.add_possible(&mut store[atom.predicate], &atom.row).atom());
        }
        for disjunct in disjuncts {
            self.add_disjunct(disjunct, store, &mut head, &mut body);
        }
        body.retain(|&lit| lit != ProgramLit::TRUE);
        if body.contains(&ProgramLit::FALSE) {
            return;
        }
        if head.is_empty() {
            self.constraint(&body, registers);
        } else {
            self.sink.rule(HeadKind::Disjunction, &head, &body);
        }
    }

    /// A disjunct means `not not condition` and `condition -> atoms`. The head gets a new atom that is
    /// equivalent to that. A disjunct that can derive nothing moves to the body, negated.
    fn add_disjunct(
        &mut self,
        disjunct: &Disjunct,
        store: &mut Store,
        head: &mut Vec<Atom>,
        body: &mut Vec<ProgramLit>,
    ) {
        let conditions: Vec<_> = disjunct.conditions.iter().map(|condition| plain_lits(condition)).collect();
        let condition = any_of(self.sink, conditions.iter().map(SmallVec::as_slice));
        let violated = any_of(self.sink, disjunct.violations.iter().map(Vec::as_slice));
        let applies = all_of(self.sink, &[condition, !violated]);
        if disjunct.atoms.is_empty() || applies == ProgramLit::FALSE {
            body.push(in_model(self.sink, !applies));
            return;
        }

        let chosen = self.sink.new_atom();
        head.push(chosen);
        let mut consequences = Vec::new();
        for atom in &disjunct.atoms {
            let lit = self.add_possible(&mut store[atom.predicate], &atom.row);
            if lit != ProgramLit::TRUE {
                consequences.push(lit);
            }
        }

        // The disjunct implies the new atom.
        let mut satisfied = vec![in_model(self.sink, applies)];
        if disjunct.conditions.iter().flatten().any(|part| part.recursive) {
            let implied = [consequences.iter().map(|&lit| ConditionLit { lit, recursive: true }).collect()];
            for condition in &disjunct.conditions {
                self.implication(condition, &implied, &mut satisfied);
            }
        } else {
            satisfied.extend(&consequences);
        }
        if !satisfied.contains(&ProgramLit::FALSE) {
            satisfied.retain(|&lit| lit != ProgramLit::TRUE);
            self.sink.normal_rule(chosen, &satisfied);
        }

        // The new atom implies the disjunct.
        if applies != ProgramLit::TRUE {
            self.sink.constraint(&[chosen.positive(), !applies]);
        }
        let mut premises = vec![chosen.positive()];
        if condition != ProgramLit::TRUE {
            premises.push(condition);
        }
        for consequence in consequences {
            self.sink.normal_rule(consequence.atom(), &premises);
        }
    }
}
