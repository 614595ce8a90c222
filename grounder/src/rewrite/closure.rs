//! Works out which registers a list of goals can bind, by clingo's rules for safety.
//!
//! A goal can run once enough of its registers are bound, and then binds the rest. In `Y = X+1, p(X), Z < Y`,
//! `p(X)` can run at once and lets `Y = X+1` run, but nothing binds `Z`.

use hashbrown::HashSet;
use wellset_program::aggregate::Sign;

use crate::rule::{CollectionGoal, Goal, Guard, Pattern, Reg, Registers, Uses};
use crate::term::{Binary, Comparison, Unary, Value};

/// The registers that are bound once every goal that can run has run.
pub(crate) struct Closure<'a> {
    goals: &'a [Goal],
    registers: &'a Registers,
    /// The registers below this one are bound from outside.
    first_local: Reg,
    bound: HashSet<Reg>,
    /// For each goal, whether it has run, so that all its registers are bound.
    has_run: Vec<bool>,
}

impl<'a> Closure<'a> {
    /// The closure with only the constants bound at the start.
    pub fn of(goals: &'a [Goal], registers: &'a Registers) -> Self {
        Self::with_outer(goals, registers, Reg(0))
    }

    /// The closure with these registers bound at the start too.
    pub fn with_inputs(goals: &'a [Goal], registers: &'a Registers, inputs: &[Reg]) -> Self {
        Self::starting_from(goals, registers, Reg(0), inputs.iter().copied().collect())
    }

    /// The closure with the registers below `first_local` bound at the start too.
    pub(super) fn with_outer(goals: &'a [Goal], registers: &'a Registers, first_local: Reg) -> Self {
        Self::starting_from(goals, registers, first_local, HashSet::new())
    }

    fn starting_from(
        goals: &'a [Goal],
        registers: &'a Registers,
        first_local: Reg,
        bound: HashSet<Reg>,
    ) -> Self {
        let has_run = vec![false; goals.len()];
        let mut closure = Self { goals, registers, first_local, bound, has_run };
        closure.run_goals();
        closure
    }

    /// The goals that have run, in their original order.
    pub fn runnable(&self) -> Vec<Goal> {
        let indexes = (0..self.goals.len()).filter(|&index| self.has_run[index]);
        indexes.map(|index| self.goals[index].clone()).collect()
    }

    pub fn has_run_all(&self) -> bool {
        self.has_run.iter().all(|&has_run| has_run)
    }

    pub fn is_bound(&self, reg: Reg) -> bool {
        reg < self.first_local || self.registers.is_constant(reg) || self.bound.contains(&reg)
    }

    /// Whether all leaves of a pattern are bound.
    pub fn binds(&self, pattern: &Pattern) -> bool {
        pattern.all_leaves(&|reg| self.is_bound(reg))
    }

    /// Whether enough of a goal's registers are bound for it to run. It need not be one of the list.
    pub fn can_run(&self, goal: &Goal) -> bool {
        let bound = |reg: Reg| self.is_bound(reg);
        match *goal {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => true,
            Goal::Compare { comparison: Comparison::Equal, left, right } => bound(left) || bound(right),
            Goal::Unary { operator, result, operand, .. } => {
                bound(operand) || operator == Unary::Negate && bound(result)
            }
            Goal::Binary { operator, result, left, right, .. } => {
                let is_invertible =
                    || self.is_invertible(operator, left) || self.is_invertible(operator, right);
                bound(left) && bound(right) || bound(result) && is_invertible()
            }
            Goal::Compose { result, ref arguments, .. } => {
                bound(result) || arguments.iter().all(|&reg| bound(reg))
            }
            Goal::Call { ref arguments, .. } => arguments.iter().all(|&reg| bound(reg)),
            Goal::Interval { low, high, .. } => bound(low) && bound(high),
            Goal::Collection(ref goal) => self.can_run_collection(goal),
            _ => goal.regs().into_iter().all(bound),
        }
    }

    /// Whether a calculation with this operand can be solved for its other one, as `X+1` and `2*X` can.
    fn is_invertible(&self, operator: Binary, operand: Reg) -> bool {
        let Some(constant) = self.registers.constant(operand) else { return false };
        match operator {
            Binary::Add | Binary::Subtract => true,
            Binary::Multiply => constant != Value::ZERO,
            _ => false,
        }
    }

    /// A collection needs its globals and its guards, except those that it assigns.
    fn can_run_collection(&self, goal: &CollectionGoal) -> bool {
        let assigned = goal.assignable(|reg| self.is_bound(reg));
        let gets_value = |guard: &Guard| {
            self.is_bound(guard.bound)
                || assigned == Some(guard.bound)
                || assigned.is_some() && guard.comparison == Comparison::Equal
        };
        goal.globals.iter().all(|&reg| self.is_bound(reg)) && goal.guards.iter().all(gets_value)
    }

    /// Runs goals until none is left that can. A goal is tried again whenever one of its registers is bound.
    fn run_goals(&mut self) {
        let uses = Uses::new(self.goals, self.registers);
        let mut agenda: Vec<usize> = (0..self.goals.len()).rev().collect();
        let mut is_on_agenda = vec![true; self.goals.len()];
        while let Some(index) = agenda.pop() {
            is_on_agenda[index] = false;
            let goal = &self.goals[index];
            if self.has_run[index] || !self.can_run(goal) {
                continue;
            }
            self.has_run[index] = true;
            goal.each_reg(&mut |reg| {
                if self.is_bound(reg) {
                    return;
                }
                self.bound.insert(reg);
                for user in uses.goals_with(reg) {
                    if !is_on_agenda[user] {
                        is_on_agenda[user] = true;
                        agenda.push(user);
                    }
                }
            });
        }
    }
}
