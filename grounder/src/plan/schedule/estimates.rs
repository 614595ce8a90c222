//! The cost model: how many solutions a goal is expected to have, and how much work it takes.
//!
//! As in System R (Selinger et al. 1979), a bound argument divides an atom's rows by the number of distinct
//! values in its column, and each kind of test has a fixed selectivity. The *fan-out* of a goal is its
//! expected number of solutions for each solution of the goals before it. The unit of cost is one generated
//! candidate.

use wellset_program::aggregate::Sign;

use crate::plan::lookahead::Lookahead;
use crate::plan::planner::{Planner, Request};
use crate::rule::{AtomPattern, Goal, Reg, Uses, each_leaf};
use crate::store::Rows;
use crate::term::{Comparison, Unary};

/// The fan-out of `=` between bound values.
const EQUATION_SELECTIVITY: f64 = 0.1;
/// The fan-out of `<`, and of the test whether a value lies in an interval.
const INEQUALITY_SELECTIVITY: f64 = 0.5;
/// `|X| = Y` holds for two values of `X`.
const SIGNS: f64 = 2.0;
/// The fan-out of an assignment from an aggregate over atoms that are not facts. It is so high that the
/// aggregate comes last, when its guard may be bound.
const OPEN_AGGREGATE_FAN_OUT: f64 = 1e6;
/// The values that a program looks up are far likelier to be there than chance says, so no atom gets less.
const LEAST_ATOM_FAN_OUT: f64 = 0.5;

/// The cost of looking a key up in a hash table, or of adding a row to an index.
const HASH_COST: f64 = 3.0;
const COLLECTION_COST: f64 = 10.0;
const CALL_COST: f64 = 30.0;
const ARITHMETIC_COST: f64 = 0.5;

/// The cost of starting a goal once, without the candidates that it generates.
pub(super) fn entry_cost(goal: &Goal) -> f64 {
    match goal {
        Goal::Atom(_) => HASH_COST,
        Goal::Collection(_) => COLLECTION_COST,
        Goal::Call { .. } => CALL_COST,
        _ => ARITHMETIC_COST,
    }
}

/// Estimates for the goals of one request, by the planner's present bindings.
pub(super) struct Estimator<'p, 'a> {
    /// It is mutable because a relation caches its statistics.
    pub planner: &'p mut Planner<'a>,
    pub request: &'p Request<'p>,
    pub lookahead: &'p Lookahead<'p>,
    pub uses: &'p Uses,
}

impl Estimator<'_, '_> {
    /// The fan-out of the goal at an index, if it ran now.
    pub fn fan_out(&mut self, index: usize) -> f64 {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        match self.request.goals[index] {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => self.matching_rows(&goal.atom, index),
            Goal::Collection(ref goal)
                if self.planner.assigned_by(goal).is_some() && !self.planner.reads_only_facts(goal) =>
            {
                OPEN_AGGREGATE_FAN_OUT
            }
            Goal::Compare { comparison: Comparison::Equal, left, right } if bound(left) && bound(right) => {
                EQUATION_SELECTIVITY
            }
            Goal::Compare { comparison: Comparison::Equal | Comparison::NotEqual, .. } => 1.0,
            Goal::Compare { .. } => INEQUALITY_SELECTIVITY,
            Goal::Binary { result, left, right, .. } if bound(result) && bound(left) && bound(right) => {
                EQUATION_SELECTIVITY
            }
            Goal::Unary { operator: Unary::Absolute, result, operand, .. } if bound(result) => {
                if bound(operand) { SIGNS * EQUATION_SELECTIVITY } else { SIGNS }
            }
            Goal::Interval { value, .. } if bound(value) => INEQUALITY_SELECTIVITY,
            Goal::Interval { low, high, .. } => match self.lookahead.widths.get(&index) {
                Some(width) => width.fan_out(bound),
                None => self.planner.width_by_ends(low, high),
            },
            _ => 1.0,
        }
    }

    /// The cost of building the index that a generator needs if it runs now. A scan needs none.
    pub fn index_cost(&self, generator: &Goal) -> f64 {
        let Goal::Atom(goal) = generator else { return 0.0 };
        let mut has_key = false;
        each_leaf(&goal.atom.arguments, &mut |reg| has_key |= self.bound_share(reg) > 0.0);
        if has_key { HASH_COST * self.planner.store[goal.atom.predicate].len() as f64 } else { 0.0 }
    }

    /// The fan-out of the positive atom at an index.
    fn matching_rows(&mut self, atom: &AtomPattern, index: usize) -> f64 {
        let rows = if self.request.delta_goal() == Some(index) { Rows::New } else { Rows::Known };
        let mut matches = self.planner.store[atom.predicate].rows(rows).len() as f64;
        for (column, argument) in atom.arguments.iter().enumerate() {
            let mut leaves = 0.0;
            let mut bound_leaves = 0.0;
            each_leaf(std::slice::from_ref(argument), &mut |reg| {
                leaves += 1.0;
                bound_leaves += self.bound_share(reg);
            });
            if bound_leaves > 0.0 && matches > 1.0 {
                // If `X` is bound in `f(X,Y)`, the square root of the distinct values is taken to be for `X`.
                let distinct = self.planner.store[atom.predicate].distinct()[column];
                matches /= distinct.powf(bound_leaves / leaves);
            }
        }
        let most = if self.is_semi_join(atom) { 1.0 } else { f64::MAX };
        matches.clamp(LEAST_ATOM_FAN_OUT, most)
    }

    /// Whether the plan will stop at the atom's first match: it is a fact, and nothing reads what it binds.
    fn is_semi_join(&self, atom: &AtomPattern) -> bool {
        let is_unread =
            |reg: Reg| self.uses.goals_with(reg).nth(1).is_none() && !self.request.outputs.contains(&reg);
        let adds_nothing = |reg: Reg| self.planner.is_bound(reg) || is_unread(reg);
        self.planner.store[atom.predicate].is_all_facts()
            && atom.arguments.iter().all(|argument| argument.all_leaves(&adds_nothing))
    }

    /// How much of a register's value is known, from 0 to 1. An equation can make a part of it known.
    fn bound_share(&self, reg: Reg) -> f64 {
        let is_bound = |reg: Reg| self.planner.is_bound(reg);
        if is_bound(reg) {
            return 1.0;
        }
        self.lookahead.equations.partial_term(reg, &is_bound).map_or(0.0, |term| term.bound_share())
    }
}
