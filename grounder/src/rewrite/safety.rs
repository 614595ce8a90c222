//! Checks that every variable gets its values from somewhere.

use hashbrown::HashSet;
use wellset_program::aggregate::Sign;

use super::{Mark, Rewriter};
use crate::rule::{Goal, Reg, Registers};
use crate::source::diagnostic::{Diagnostic, DiagnosticKind};
use crate::term::{Binary, Comparison, Unary, Value};

/// The registers that a list of goals binds, by clingo's rules, and the goals that can then run.
pub(crate) struct Closure<'a> {
    goals: &'a [Goal],
    registers: &'a Registers,
    /// Registers below this one are bound from outside.
    first_local: Reg,
    bound: HashSet<Reg>,
    /// Each register with each goal that it stands in, sorted.
    uses: Vec<(Reg, u32)>,
    /// Whether a goal has all its registers bound.
    pub is_done: Vec<bool>,
}

impl<'a> Closure<'a> {
    pub fn new(goals: &'a [Goal], registers: &'a Registers, first_local: Reg) -> Self {
        let mut uses = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            goal.each_reg(&mut |reg| {
                uses.extend((!registers.is_constant(reg)).then_some((reg, index as u32)))
            });
        }
        uses.sort_unstable();
        uses.dedup();
        Self { goals, registers, first_local, bound: HashSet::new(), uses, is_done: vec![false; goals.len()] }
    }

    /// With every goal run that can run, and nothing bound from outside.
    pub fn of(goals: &'a [Goal], registers: &'a Registers) -> Self {
        let mut closure = Self::new(goals, registers, Reg(0));
        closure.extend(|_| true);
        closure
    }

    /// The goals that have run.
    pub fn runnable(&self) -> Vec<Goal> {
        self.goals
            .iter()
            .zip(&self.is_done)
            .filter(|(_, is_done)| **is_done)
            .map(|(goal, _)| goal.clone())
            .collect()
    }

    pub fn is_bound(&self, reg: Reg) -> bool {
        reg < self.first_local || self.registers.is_constant(reg) || self.bound.contains(&reg)
    }

    /// Runs every goal that can run and that `admits` lets through.
    pub fn extend(&mut self, admits: impl Fn(usize) -> bool) {
        let mut agenda: Vec<usize> = (0..self.goals.len()).rev().collect();
        let mut waits = vec![true; self.goals.len()];
        while let Some(index) = agenda.pop() {
            waits[index] = false;
            if self.is_done[index] || !admits(index) || !self.can_run(&self.goals[index]) {
                continue;
            }
            self.is_done[index] = true;
            self.goals[index].each_reg(&mut |reg| {
                if !self.is_bound(reg) {
                    self.bound.insert(reg);
                    let users = self.uses[self.uses.partition_point(|&(used, _)| used < reg)..].iter();
                    let users = users.take_while(|&&(used, _)| used == reg).map(|&(_, user)| user as usize);
                    agenda.extend(users.filter(|&user| !std::mem::replace(&mut waits[user], true)));
                }
            });
        }
    }

    pub fn can_run(&self, goal: &Goal) -> bool {
        let bound = |reg: Reg| self.is_bound(reg);
        match *goal {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => true,
            Goal::Compare { comparison: Comparison::Equal, left, right } => bound(left) || bound(right),
            Goal::Unary { operator, result, operand, .. } => {
                bound(operand) || operator == Unary::Negate && bound(result)
            }
            Goal::Binary { operator, result, left, right, .. } => {
                let is_linear = |other: Reg| match (operator, self.registers.constant(other)) {
                    (Binary::Add | Binary::Subtract, constant) => constant.is_some(),
                    (Binary::Multiply, constant) => constant.is_some() && constant != Value::small(0),
                    _ => false,
                };
                bound(left) && bound(right) || bound(result) && (is_linear(left) || is_linear(right))
            }
            Goal::Compose { result, ref arguments, .. } => {
                bound(result) || arguments.iter().all(|&reg| bound(reg))
            }
            Goal::Range { low, high, .. } => bound(low) && bound(high),
            Goal::Collection(ref goal) => {
                let assigned = goal
                    .guards
                    .iter()
                    .find(|&&(comparison, reg)| comparison == Comparison::Equal && !bound(reg));
                let assigned = assigned.filter(|_| goal.sign == Sign::Plain).map(|&(_, reg)| reg);
                let is_given = |&(comparison, reg): &(Comparison, Reg)| {
                    bound(reg)
                        || assigned.is_some_and(|assigned| reg == assigned || comparison == Comparison::Equal)
                };
                goal.globals.iter().all(|&reg| bound(reg)) && goal.guards.iter().all(is_given)
            }
            _ => goal.regs().into_iter().all(bound),
        }
    }
}

impl Rewriter<'_> {
    /// Notes each variable introduced since `mark` that `goals` cannot bind, even by its bounds.
    pub(super) fn require_safe(&mut self, goals: &mut Vec<Goal>, mark: Mark) {
        if self.scope.variables.len() == mark.variables {
            return;
        }
        let unbound = |this: &Self, goals: &[Goal]| {
            let mut closure = Closure::new(goals, &this.out.registers, mark.first_reg);
            closure.extend(|_| true);
            let variables = this.scope.variables[mark.variables..].iter().copied();
            variables.filter(|variable| !closure.is_bound(variable.reg)).collect::<Vec<_>>()
        };
        let mut variables = unbound(self, goals);
        if !variables.is_empty() {
            self.add_ranges_from_bounds(&variables, goals);
            variables = unbound(self, goals);
        }
        self.scope.unsafe_variables.extend(variables);
    }

    pub(super) fn report_unsafe_variables(&mut self) {
        let mut variables = std::mem::take(&mut self.scope.unsafe_variables);
        if variables.is_empty() {
            return;
        }
        variables.sort_by_key(|variable| variable.span);
        variables.dedup_by_key(|variable| variable.span);
        let statement = self.scope.statement;
        let error = Diagnostic::new(DiagnosticKind::Error, self.sources, None, "unsafe variables in:");
        let mut error = error.at(self.sources.locate(statement)).subject(self.sources.quote(statement));
        for variable in variables.iter().take(8) {
            let name = self.sources.text(variable.span);
            let cure = match variable.name {
                None => "'_' is unsafe here: it can only stand as a plain argument of a body atom".to_owned(),
                Some(_) => format!(
                    "'{name}' is unsafe: bind it by a positive atom such as domain({name}), or by {name} = ..."
                ),
            };
            error = error.marking(self.sources, variable.span).detail(cure);
        }
        self.report.add(error.hint(WHAT_DOES_NOT_BIND));
    }
}

const WHAT_DOES_NOT_BIND: &str = "a head, `not`, a one-sided comparison and non-linear arithmetic bind nothing, \
    and an atom in braces or after a colon binds only variables that occur nowhere outside";
