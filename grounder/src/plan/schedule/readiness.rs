//! Says whether a goal can run with the registers that are bound so far, and in what way.
//!
//! The planner can do more than the rules for safety allow. It solves `X + Y = Z` for any one unknown, and
//! `|X| = Y` for `X`.

use wellset_program::aggregate::Sign;

use crate::plan::planner::Planner;
use crate::rule::{AtomGoal, CollectionGoal, Goal, Reg, Uses};
use crate::term::{Binary, Comparison, Unary, Value};

/// How many goals are searched for an equation on a product, so that a huge body plans in linear time.
const MOST_USES_SEARCHED: usize = 24;

/// The way in which a goal can run. The first three have at most one solution, and are in order of cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Readiness {
    /// A comparison, a copy, or taking a term apart.
    Test,
    /// An atom whose arguments are all bound.
    Lookup,
    /// Arithmetic, or building a term.
    Calculation,
    /// A generator, a collection or a call, which runs only when it is picked.
    Candidate,
    /// It needs more bound registers.
    Blocked,
}

/// Answers for the goals of one body, by the planner's present bindings.
pub(super) struct ReadinessCheck<'p, 'a> {
    pub planner: &'p Planner<'a>,
    pub goals: &'p [Goal],
    pub uses: &'p Uses,
}

impl ReadinessCheck<'_, '_> {
    /// The readiness of the goal at an index.
    pub fn of(&self, index: usize) -> Readiness {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        match self.goals[index] {
            Goal::Atom(ref goal) => self.of_atom(goal),
            Goal::Collection(ref goal) if self.can_run_collection(goal) => Readiness::Candidate,

            Goal::Compare { comparison: Comparison::Equal, left, right } if bound(left) || bound(right) => {
                Readiness::Test
            }
            Goal::Compare { left, right, .. } if bound(left) && bound(right) => Readiness::Test,

            Goal::Unary { operand, .. } if bound(operand) => Readiness::Calculation,
            Goal::Unary { operator: Unary::Negate, result, .. } if bound(result) => Readiness::Calculation,
            Goal::Unary { operator: Unary::Absolute, result, .. } if bound(result) => Readiness::Candidate,

            Goal::Binary { left, right, .. } if bound(left) && bound(right) => Readiness::Calculation,
            Goal::Binary { operator, result, left, right, .. }
                if self.can_solve(operator, result, left) || self.can_solve(operator, result, right) =>
            {
                Readiness::Calculation
            }

            Goal::Compose { result, .. } if bound(result) => Readiness::Test,
            Goal::Compose { ref arguments, .. } if arguments.iter().all(|&reg| bound(reg)) => {
                Readiness::Calculation
            }

            Goal::Interval { value, low, high, .. } if bound(low) && bound(high) => {
                if bound(value) {
                    Readiness::Test
                } else {
                    Readiness::Candidate
                }
            }

            Goal::Call { ref arguments, .. } if arguments.iter().all(|&reg| bound(reg)) => {
                Readiness::Candidate
            }

            Goal::Fail | Goal::Unevaluated => Readiness::Test,
            _ => Readiness::Blocked,
        }
    }

    fn of_atom(&self, goal: &AtomGoal) -> Readiness {
        if goal.atom.arguments.iter().all(|argument| self.planner.is_pattern_bound(argument)) {
            Readiness::Lookup
        } else if goal.sign == Sign::Plain {
            Readiness::Candidate
        } else {
            Readiness::Blocked
        }
    }

    /// A collection needs its globals, and either has a guard to assign or needs all its guards.
    fn can_run_collection(&self, goal: &CollectionGoal) -> bool {
        let assigns = self.planner.assigned_by(goal).is_some();
        let has_guards = goal.guards.iter().all(|guard| self.planner.is_bound(guard.bound));
        (assigns || has_guards) && goal.globals.iter().all(|&reg| self.planner.is_bound(reg))
    }

    /// Whether the result and one operand of a calculation are bound, and determine the other operand.
    fn can_solve(&self, operator: Binary, result: Reg, operand: Reg) -> bool {
        if !self.planner.is_bound(result) || !self.planner.is_bound(operand) {
            return false;
        }
        match operator {
            Binary::Add | Binary::Subtract => true,
            // `X * 0 = 0` holds for every `X`, so the factor or the product must be known not to be 0.
            Binary::Multiply => self.is_nonzero_constant(operand) || self.equals_nonzero_constant(result),
            _ => false,
        }
    }

    fn is_nonzero_constant(&self, reg: Reg) -> bool {
        self.planner.registers.constant(reg).is_some_and(|value| value != Value::ZERO)
    }

    /// Whether the body has an equation such as `reg = 12`.
    fn equals_nonzero_constant(&self, reg: Reg) -> bool {
        self.uses.goals_with(reg).take(MOST_USES_SEARCHED).any(|user| match self.goals[user] {
            Goal::Compare { comparison: Comparison::Equal, left, right } => {
                self.is_nonzero_constant(left) || self.is_nonzero_constant(right)
            }
            _ => false,
        })
    }
}
