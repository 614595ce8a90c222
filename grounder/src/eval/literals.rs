//! Collects the ground literals of a solution, and writes the rules that they stand for.

use std::slice;

use smallvec::{SmallVec, smallvec};
use wellset_program::aggregate::{
    Accepted, Aggregate, Condition, ConditionLit, Fold, Meaning, Plain, Sign, Tuple,
};
use wellset_program::{ProgramLit, Sink, Weight, all_of, any_of, in_model};

use super::Engine;
use super::groups::{Group, OpenAggregate};
use super::machine::Frame;
use crate::plan::{Op, Plan};
use crate::rule::{CollectionGoal, Occurrence};

/// Where a literal stands, which decides how its `not` is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Body,
    Aggregate,
}

/// A longer conjunction gets an atom, since many rules may share it.
const LONGEST_INLINED: usize = 3;

fn lits(condition: &[ConditionLit]) -> SmallVec<[ProgramLit; 4]> {
    condition.iter().map(|part| part.lit).collect()
}

impl Engine<'_> {
    /// Passes on each literal with whether it is recursive. Returns false if one is false after all.
    #[inline]
    pub(super) fn gather(
        &mut self,
        plan: &Plan,
        frame: &Frame,
        place: Place,
        mut take: impl FnMut(ProgramLit, bool),
    ) -> bool {
        for recorded in &plan.recorded {
            let cursor = &frame.cursors[recorded.instruction as usize];
            if cursor.lit == ProgramLit::TRUE {
                continue;
            }
            let recursive = recorded.occurrence == Occurrence::Looping;
            match &plan.instructions[recorded.instruction as usize].op {
                Op::Negated { sign: Sign::NotNot, .. } => {
                    take(self.doubly_negated(cursor.lit, recorded.occurrence, place), recursive)
                }
                Op::Collection(goal) => {
                    let mut conjuncts = self.write_collection(goal, cursor.group as usize, place);
                    if conjuncts.contains(&ProgramLit::FALSE) {
                        return false;
                    }
                    conjuncts.retain(|&lit| lit != ProgramLit::TRUE);
                    if place == Place::Body {
                        self.keep_apart(&mut conjuncts);
                    }
                    conjuncts.into_iter().for_each(|lit| take(lit, recursive));
                }
                _ => take(cursor.lit, recursive),
            }
        }
        true
    }

    #[inline]
    pub(super) fn gather_body(&mut self, plan: &Plan, frame: &Frame, body: &mut Vec<ProgramLit>) -> bool {
        self.gather(plan, frame, Place::Body, |lit, _| body.push(lit))
    }

    #[inline]
    pub(super) fn gather_condition(
        &mut self,
        plan: &Plan,
        frame: &Frame,
        place: Place,
        condition: &mut Vec<ConditionLit>,
    ) -> bool {
        self.gather(plan, frame, place, |lit, recursive| condition.push(ConditionLit { lit, recursive }))
    }

    fn negates_classically(&self, place: Place) -> bool {
        self.options.cancels_double_negation()
            || place == Place::Aggregate && self.options.meaning().negates_classically()
    }

    fn doubly_negated(&mut self, lit: ProgramLit, occurrence: Occurrence, place: Place) -> ProgramLit {
        if occurrence == Occurrence::Lower && !self.options.has_steps || self.negates_classically(place) {
            return lit;
        }
        self.read_in_model(lit)
    }

    fn read_in_model(&mut self, lit: ProgramLit) -> ProgramLit {
        if lit.is_negative() || lit.is_constant() {
            return lit;
        }
        *self.doubly_negated.entry(lit.atom()).or_insert_with(|| in_model(self.sink, lit))
    }

    /// Literals whose conjunction stands for an open group.
    fn write_collection(&mut self, goal: &CollectionGoal, number: usize, place: Place) -> Vec<ProgramLit> {
        let occurrence = self.collection(goal).occurrence;
        let mut group =
            std::mem::replace(&mut self.groups[goal.id.0 as usize].groups[number], Group::Truth(false));
        let conjuncts = match &mut group {
            Group::Aggregate(open) if occurrence == Occurrence::Looping => {
                vec![self.write_recursive(goal, open)]
            }
            Group::Aggregate(open) => {
                let rules = self.sink.rule_count();
                let mut conjuncts = self.write_plain(goal, open);
                // Each new bound on a sum takes a rule with all its tuples.
                if open.fold == Fold::Sum && self.sink.rule_count() > rules {
                    self.charge(open.weights.len());
                }
                if self.options.has_steps
                    && self.options.reads_in_model(self.collection(goal).kind, goal.sign)
                {
                    conjuncts.iter_mut().for_each(|lit| *lit = self.read_in_model(*lit));
                }
                conjuncts
            }
            Group::Conditional(open) => match &open.written {
                Some(written) => written.clone(),
                None => {
                    let mut conjuncts = Vec::new();
                    open.implications
                        .drain(..)
                        .for_each(|parts| self.write_implication(&parts[0], &parts[1..], &mut conjuncts));
                    open.written
                        .insert(if conjuncts.len() > LONGEST_INLINED {
                            vec![all_of(self.sink, &conjuncts)]
                        } else {
                            conjuncts
                        })
                        .clone()
                }
            },
            Group::Existence(open)
                if goal.sign == Sign::Not
                    && occurrence == Occurrence::Looping
                    && self.negates_classically(place) =>
            {
                open.0.iter().map(|&lit| !lit).collect()
            }
            Group::Existence(open) => {
                let (atoms, written) = &mut **open;
                let exists = *written.get_or_insert_with(|| any_of(self.sink, atoms.chunks(1)));
                vec![if goal.sign == Sign::Not {
                    !exists
                } else {
                    self.doubly_negated(exists, occurrence, place)
                }]
            }
            Group::Value(_) | Group::Truth(_) => unreachable!("a decided group has no literal"),
        };
        self.groups[goal.id.0 as usize].groups[number] = group;
        conjuncts
    }

    fn write_plain(&mut self, goal: &CollectionGoal, open: &mut OpenAggregate) -> Vec<ProgramLit> {
        let accepted = self.accepted(goal, open);
        let plain = open.plain.get_or_insert_with(|| {
            let mut terms = vec![(ProgramLit::TRUE, open.base)];
            for conditions in open.conditions.chunk_by(|one, other| one.0 == other.0) {
                let bodies: SmallVec<[_; 2]> = conditions
                    .iter()
                    .map(|&(_, condition)| lits(open.condition_lits.get(condition as usize)))
                    .collect();
                terms.push((
                    any_of(self.sink, bodies.iter().map(SmallVec::as_slice)),
                    open.weights[conditions[0].0 as usize],
                ));
            }
            open.condition_lits = Default::default();
            Plain::new(open.fold, terms)
        });
        let mut require = |sink: &mut dyn Sink| {
            let mut conjuncts = Vec::new();
            plain.require(sink, &accepted, &mut conjuncts);
            conjuncts
        };
        if goal.sign != Sign::Not {
            return require(self.sink);
        }
        let negation = open.written.get(&accepted).copied().unwrap_or_else(|| {
            let conjuncts = require(self.sink);
            !all_of(self.sink, &conjuncts)
        });
        open.written.insert(accepted, negation);
        vec![negation]
    }

    fn write_recursive(&mut self, goal: &CollectionGoal, open: &mut OpenAggregate) -> ProgramLit {
        let accepted = self.accepted(goal, open);
        *open.written.entry(accepted.clone()).or_insert_with(|| {
            let mut tuples = vec![Tuple { weight: open.base, conditions: smallvec![Condition::new()] }];
            tuples.extend(open.conditions.chunk_by(|one, other| one.0 == other.0).map(|conditions| {
                Tuple {
                    weight: open.weights[conditions[0].0 as usize],
                    conditions: conditions
                        .iter()
                        .map(|&(_, condition)| open.condition_lits.get(condition as usize).into())
                        .collect(),
                }
            }));
            let meaning = self.options.meaning();
            self.write_recursive_aggregate(Aggregate {
                meaning,
                sign: goal.sign,
                fold: open.fold,
                tuples,
                accepted,
            })
        })
    }

    /// Appends literals that say that `condition` implies one of the `alternatives`.
    pub(super) fn write_implication(
        &mut self,
        condition: &[ConditionLit],
        alternatives: &[Vec<ConditionLit>],
        conjuncts: &mut Vec<ProgramLit>,
    ) {
        if let ([], [only]) = (condition, alternatives) {
            conjuncts.extend(lits(only));
        } else if condition.iter().any(|part| part.recursive) {
            let meaning =
                if self.options.meaning() == Meaning::Kleene { Meaning::Kleene } else { Meaning::Ferraris };
            let tuples = vec![
                Tuple { weight: -1, conditions: smallvec![condition.into()] },
                Tuple {
                    weight: 1,
                    conditions: alternatives.iter().map(|lits| lits.as_slice().into()).collect(),
                },
            ];
            let accepted = Accepted::between(0, Weight::MAX);
            let aggregate = Aggregate { meaning, sign: Sign::Plain, fold: Fold::Sum, tuples, accepted };
            conjuncts.push(self.write_recursive_aggregate(aggregate));
        } else {
            let failures: Vec<ProgramLit> = condition.iter().map(|part| !part.lit).collect();
            let successes: Vec<_> = alternatives.iter().map(|alternative| lits(alternative)).collect();
            conjuncts.push(any_of(
                self.sink,
                failures.iter().map(slice::from_ref).chain(successes.iter().map(SmallVec::as_slice)),
            ));
        }
    }
}
