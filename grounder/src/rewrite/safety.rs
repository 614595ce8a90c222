//! Checks that every variable is safe, that is, gets its values from some goal.

use super::Rewriter;
use super::bounds::implied_bounds;
use super::closure::Closure;
use super::scope::{ScopeStart, Variable};
use crate::rule::Goal;
use crate::source::diagnostic::Diagnostic;

/// How many unsafe variables of a statement the error points out.
const MOST_MARKED: usize = 8;

const WHAT_DOES_NOT_BIND: &str = "a head, `not`, a one-sided comparison and non-linear arithmetic bind \
    nothing, and an atom in braces or after a colon binds only variables that occur nowhere outside";

impl Rewriter<'_> {
    /// Notes as unsafe each variable introduced since `start` that `goals` cannot bind. But first, a variable
    /// that comparisons bound on both sides gets an interval among the goals: `0 < X < 5` gets `X = 1..4`.
    pub(super) fn require_safe(&mut self, goals: &mut Vec<Goal>, start: ScopeStart) {
        if self.current.scope.since(start).is_empty() {
            return;
        }
        let unbound = self.unbound_variables(goals, start);
        if unbound.is_empty() {
            return;
        }
        self.add_intervals_from_bounds(&unbound, goals);
        let still_unbound = self.unbound_variables(goals, start);
        self.current.unsafe_variables.extend(still_unbound);
    }

    fn unbound_variables(&self, goals: &[Goal], start: ScopeStart) -> Vec<Variable> {
        let closure = Closure::with_outer(goals, &self.out.registers, start.first_reg);
        let variables = self.current.scope.since(start).iter().copied();
        variables.filter(|variable| !closure.is_bound(variable.reg)).collect()
    }

    fn add_intervals_from_bounds(&mut self, variables: &[Variable], goals: &mut Vec<Goal>) {
        let known_goals = self.current.body_arithmetic.iter().chain(goals.iter());
        let bounds = implied_bounds(known_goals, &self.out.registers, self.symbols);
        for variable in variables {
            if let Some(bounds) = bounds.get(&variable.reg)
                && let Some(range) = bounds.finite_range()
            {
                let low = self.number_reg(*range.start());
                let high = self.number_reg(*range.end());
                goals.push(Goal::Interval { value: variable.reg, low, high, span: variable.span });
            }
        }
    }

    /// Reports one error for all unsafe variables of the statement, if it has any.
    pub(super) fn report_unsafe_variables(&mut self) {
        let mut variables = std::mem::take(&mut self.current.unsafe_variables);
        if variables.is_empty() {
            return;
        }
        // Each way to resolve the pools has noted them again.
        variables.sort_by_key(|variable| variable.span);
        variables.dedup_by_key(|variable| variable.span);

        let location = self.sources.locate(self.current.span);
        let statement = self.sources.quote(self.current.span);
        let mut error = Diagnostic::error_at(Some(location), "unsafe variables in:").subject(statement);
        for variable in variables.iter().take(MOST_MARKED) {
            error = error.marking(self.sources, variable.span).detail(self.advice_for(variable));
            let name = if variable.name.is_some() { self.sources.text(variable.span) } else { "_" };
            error = error.note(self.sources.locate(variable.span), format!("'{name}' is unsafe"));
        }
        self.report.add(error.hint(WHAT_DOES_NOT_BIND));
    }

    fn advice_for(&self, variable: &Variable) -> String {
        if variable.name.is_none() {
            return "'_' is unsafe here: it can only stand as a plain argument of a body atom".to_owned();
        }
        let name = self.sources.text(variable.span);
        format!("'{name}' is unsafe: bind it by a positive atom such as domain({name}), or by {name} = ...")
    }
}
