//! Gives the integer variables their values, once all Boolean variables have theirs.
//!
//! If every assignment is to be listed, a domain is split by a new order literal, which the search then
//! decides like any other. Otherwise the values are first guessed in turn, which needs no literals.

use super::IntegerPropagator;
use super::bounds::Cause;
use super::domains::Failure;
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};
use crate::propagators::Context;

/// How a variable gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Valuation {
    /// It takes its lower bound, which satisfies all its constraints. Other values make no further models.
    LowerBound,
    /// The search chooses, starting with the value nearest to zero.
    NearZero,
    /// The search chooses, starting with the least value of this view of it.
    Least(View),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Values {
    /// By variable.
    pub valuations: Vec<Valuation>,
    /// The variables of the objective, which are guessed first.
    pub costly: Vec<usize>,
    /// The variables before this one need no choice at the present level.
    pub first_unfixed: usize,
    /// Whether each assignment of the chosen variables makes a model of its own.
    pub lists_all: bool,
    /// Whether guessing has failed since the last backtrack.
    pub has_guessed_wrong: bool,
    /// The bound that is to get a literal, and is to be tried first.
    pub split: Option<Bound>,
    /// By variable, the values in the last total assignment.
    pub solution: Vec<Int>,
    /// Whether other values might have done as well as those.
    pub is_guessed: bool,
    /// By variable, the values of another thread's model, while that is being replayed.
    pub foreign: Vec<Int>,
}

impl IntegerPropagator {
    fn needs_choice(&self, variable: usize) -> bool {
        self.values.valuations[variable] != Valuation::LowerBound
            && !self.domains.bounds.is_fixed(View::of_variable(variable))
    }

    /// The value within its bounds that a variable tries first.
    fn preferred(&self, variable: usize) -> Int {
        let bounds = &self.domains.bounds;
        let view = View::of_variable(variable);
        let wish = match (self.values.foreign.get(variable), self.values.valuations[variable]) {
            (Some(&foreign), _) => foreign,
            (None, Valuation::Least(least)) if least.is_negated() => Int::MAX,
            (None, Valuation::Least(_) | Valuation::LowerBound) => Int::MIN,
            (None, Valuation::NearZero) => 0,
        };
        wish.clamp(bounds.lower(view), bounds.upper(view))
    }

    /// At a fixpoint with all Boolean variables assigned, either takes a solution or asks for a split.
    /// It fails if it finds that the equations have no solution.
    pub(super) fn choose_values(&mut self, context: &mut Context<'_>) -> Result<(), Failure> {
        let count = self.domains.bounds.variable_count();
        let unfixed = (self.values.first_unfixed..count).find(|&variable| self.needs_choice(variable));
        self.values.first_unfixed = unfixed.unwrap_or(count);
        self.values.is_guessed = unfixed.is_some();
        let Some(unfixed) = unfixed else {
            self.take_solution();
            return Ok(());
        };
        let mut variable = unfixed;
        if !self.values.lists_all && !self.values.has_guessed_wrong {
            let Err(wrong) = self.guess_values(context) else { return Ok(()) };
            self.values.has_guessed_wrong = true;
            variable = wrong;
        }
        self.test_equations(context.trail())?;
        self.values.split = Some(self.split_of(variable));
        context.request_control();
        Ok(())
    }

    fn take_solution(&mut self) {
        let bounds = &self.domains.bounds;
        let values = (0..bounds.variable_count()).map(|variable| bounds.lower(View::of_variable(variable)));
        self.values.solution.clear();
        self.values.solution.extend(values);
        self.values.foreign.clear();
    }

    /// Fixes each variable at its preferred value, takes the solution, and undoes all that again.
    /// If it fails, it returns the variable at which it did.
    fn guess_values(&mut self, context: &mut Context<'_>) -> Result<(), usize> {
        self.push_mark(u32::MAX);
        let unfixed = self.values.first_unfixed..self.domains.bounds.variable_count();
        let mut order = self.values.costly.clone().into_iter().chain(unfixed);
        let wrong =
            order.find(|&variable| self.needs_choice(variable) && self.guess(variable, context).is_err());
        if wrong.is_none() {
            self.take_solution();
        }
        self.pop_marks_above(context.trail().level());
        wrong.map_or(Ok(()), Err)
    }

    fn guess(&mut self, variable: usize, context: &mut Context<'_>) -> Result<(), Failure> {
        let view = View::of_variable(variable);
        let value = self.preferred(variable);
        for bound in [Bound { view, value }, Bound::at_most(view, value)] {
            self.domains.require(bound, Cause::Literal(Lit::TRUE), context)?;
        }
        self.run(context)?;
        // An interrupt leaves work undone.
        if self.is_idle() { Ok(()) } else { Err(Failure) }
    }

    /// A bound that keeps the preferred value and cuts off others. It keeps only that value, unless the search has
    /// ruled out others before it. Then it halves the domain, so that failures do not creep along it.
    fn split_of(&self, variable: usize) -> Bound {
        let bounds = &self.domains.bounds;
        let plain = View::of_variable(variable);
        let preferred = self.preferred(variable);
        let view = if preferred == bounds.lower(plain) {
            plain
        } else if preferred == bounds.upper(plain) {
            -plain
        } else {
            return Bound { view: plain, value: preferred };
        };
        let lower = bounds.lower(view);
        let has_failed_before = lower != 0 && self.domains.order.ladder(view).count_up_to(lower) > 0;
        let width = if has_failed_before { (bounds.upper(view) - lower) / 2 } else { 0 };
        Bound::at_most(view, lower + width)
    }
}
