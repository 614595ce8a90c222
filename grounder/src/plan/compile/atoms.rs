//! Compiles atoms, and chooses how each generator reads its relation.
//!
//! An atom whose arguments are all bound is a look-up. Any other positive atom becomes the first of these
//! that applies: a [`Window`] if comparisons limit one of its outputs, a [`Scan`] if it has no key, an
//! [`Intersection`] if later atoms have the same unbound variables, or a [`Probe`].

use wellset_program::aggregate::Sign;

use super::access::{Access, IfNew};
use super::{CANDIDATES_WORTH_NARROWING, Compiler};
use crate::plan::instruction::{Intersection, Op, Prefetch, Probe, Scan, Window};
use crate::plan::limits::{Limit, Reach};
use crate::plan::schedule::Turn;
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence, Reg};
use crate::store::{Predicate, Rows};
use crate::term::Comparison;

/// A smaller bucket is faster to read through than to search.
const LEAST_FAN_OUT_FOR_WINDOW: f64 = 16.0;
/// The cost of sorting a relation, for each row.
const SORTING_COST: f64 = 8.0;
/// The estimates are for one round, and a plan for a recursive rule is taken to run in this many.
const RECURSIVE_RUNS: f64 = 100.0;

/// An output of a generator, with the limits that later comparisons put on it.
struct LimitedOutput {
    /// Its number among the outputs.
    number: usize,
    limits: Vec<Limit>,
}

impl LimitedOutput {
    /// A guess at how much the limits exclude. An equation counts as two, and so does a limit through
    /// calculations, such as `|X-Y| < 3`.
    fn strength(&self) -> usize {
        let is_strong = |limit: &&Limit| limit.comparison == Comparison::Equal || !limit.links.is_empty();
        self.limits.len() + self.limits.iter().filter(is_strong).count()
    }
}

impl Compiler<'_, '_> {
    pub(super) fn positive_atom(&mut self, goal: &AtomGoal, turn: &Turn) {
        let rows = self.request.rows_seen_by(turn.goal);
        if turn.generates {
            let access = self.access(&goal.atom);
            let outputs = access.outputs.clone();
            let generator = self.generator(goal, turn, rows, access);
            self.emit_generator(generator);
            for output in outputs {
                self.bind_generated(output);
            }
        } else {
            let key = self.build_terms(&goal.atom.arguments, IfNew::Fail);
            self.emit(Op::Lookup { predicate: goal.atom.predicate, rows, key });
        }
        self.record_atom(goal);
    }

    /// Compiles an atom under `not` or `not not`.
    pub(super) fn negated_atom(&mut self, goal: &AtomGoal) {
        let predicate = goal.atom.predicate;
        let may_still_be_derived = self.request.is_tentative && goal.occurrence != Occurrence::Complete;
        if may_still_be_derived {
            // For now, only `not` before a fact is known to be false.
            if goal.sign == Sign::Not {
                let key = self.build_terms(&goal.atom.arguments, IfNew::Intern);
                self.emit(Op::NotFact { predicate, key });
            }
            return;
        }
        // An atom with a new term cannot be derived, which makes `not` true and `not not` false.
        let if_new = if goal.sign == Sign::Not { IfNew::Intern } else { IfNew::Fail };
        let key = self.build_terms(&goal.atom.arguments, if_new);
        self.emit(Op::Negated { predicate, key, sign: goal.sign });
        self.record_atom(goal);
    }

    /// Records the atom's literal, unless it never stands in a ground body.
    fn record_atom(&mut self, goal: &AtomGoal) {
        if !goal.only_binds && !self.planner.store[goal.atom.predicate].is_all_facts() {
            self.record_literal(goal.occurrence);
        }
    }

    fn generator(&mut self, goal: &AtomGoal, turn: &Turn, rows: Rows, access: Access) -> Op {
        let predicate = goal.atom.predicate;
        if self.is_worth_sorting(goal, turn)
            && let Some(limited) = self.most_limited_output(&access.outputs)
        {
            let Access { shape, key, outputs } = access;
            let LimitedOutput { number: sorted_by, limits } = limited;
            let index = self.planner.store[predicate].sorted_index(shape, sorted_by, self.planner.symbols);
            return Op::Window(Box::new(Window { predicate, index, key, outputs, sorted_by, limits }));
        }
        if access.key.is_empty() {
            let columns = access.shape.columns();
            return Op::Scan(Scan {
                predicate,
                rows,
                shape: access.shape,
                outputs: access.outputs,
                columns,
                prefetch: None,
            });
        }
        let own = self.probe(predicate, rows, access);
        self.plan.indexes.push(own.index_id());
        let alternatives = self.alternative_probes(&goal.atom, &own.outputs);
        if alternatives.is_empty() {
            return Op::Probe(own);
        }
        Op::Intersect(Box::new(Intersection {
            own,
            arguments: goal.atom.argument_regs().collect(),
            alternatives,
        }))
    }

    fn probe(&mut self, predicate: Predicate, rows: Rows, access: Access) -> Probe {
        let index = self.planner.store[predicate].index_for(access.shape);
        Probe { predicate, rows, index, key: access.key, outputs: access.outputs }
    }

    /// Whether the atom's relation is complete, and is expected to yield more candidates than sorting it
    /// costs.
    fn is_worth_sorting(&self, goal: &AtomGoal, turn: &Turn) -> bool {
        let is_complete =
            goal.occurrence == Occurrence::Complete && self.request.delta_goal() != Some(turn.goal);
        if !is_complete || turn.fan_out < LEAST_FAN_OUT_FOR_WINDOW {
            return false;
        }
        let rows = self.planner.store[goal.atom.predicate].len() as f64;
        let runs = if self.request.delta.is_some() { RECURSIVE_RUNS } else { 1.0 };
        runs * turn.entries * turn.fan_out >= CANDIDATES_WORTH_NARROWING + SORTING_COST * rows
    }

    /// The output that the following comparisons limit most, if they limit any. Of equals, it is the last.
    fn most_limited_output(&self, outputs: &[Reg]) -> Option<LimitedOutput> {
        let mut limited = Vec::new();
        for (number, &output) in outputs.iter().enumerate() {
            let limits = self.planner.limits(output, self.following_tests(), Reach::Sums);
            if !limits.is_empty() {
                limited.push(LimitedOutput { number, limits });
            }
        }
        limited.into_iter().max_by_key(LimitedOutput::strength)
    }

    /// Probes for the following atoms that could generate `outputs` in place of `atom`. Their indexes are not
    /// listed in the plan: the join machine builds one only when it first wants it.
    fn alternative_probes(&mut self, atom: &AtomPattern, outputs: &[Reg]) -> Vec<Probe> {
        let mut alternatives = Vec::new();
        if !self.generates_exactly(atom, outputs) {
            return alternatives;
        }
        for alternative in self.following_tests().filter_map(Goal::as_positive_atom) {
            if self.generates_exactly(&alternative.atom, outputs) {
                let access = self.access(&alternative.atom);
                alternatives.push(self.probe(alternative.atom.predicate, Rows::Known, access));
            }
        }
        alternatives
    }

    /// Whether a probe for the atom would bind just these registers, and yield each combination once.
    fn generates_exactly(&self, atom: &AtomPattern, outputs: &[Reg]) -> bool {
        let has_key = atom.argument_regs().any(|reg| self.planner.is_bound(reg));
        let binds_no_other =
            atom.argument_regs().all(|reg| self.planner.is_bound(reg) || outputs.contains(&reg));
        let binds_all = outputs.iter().all(|&output| atom.argument_regs().any(|reg| reg == output));
        atom.is_flat() && has_key && binds_no_other && binds_all
    }
}

/// What a scan can fetch ahead for the instruction that follows it.
pub(super) fn prefetch_for(scan: &Scan, next: &Op) -> Option<Prefetch> {
    let (predicate, index, key) = match next {
        Op::Probe(probe) => (probe.predicate, Some(probe.index), &probe.key),
        Op::Lookup { predicate, key, .. } | Op::Negated { predicate, key, .. } => (*predicate, None, key),
        _ => return None,
    };
    let scanned = scan.columns.as_ref().filter(|columns| columns.repeats.is_empty())?;
    let column_of = |reg: &Reg| Some(scanned.outputs[scan.outputs.iter().position(|output| output == reg)?]);
    let columns: Vec<u32> = key.iter().map(column_of).collect::<Option<_>>()?;
    (1..=Prefetch::WIDEST_KEY).contains(&columns.len()).then_some(Prefetch { predicate, index, columns })
}
