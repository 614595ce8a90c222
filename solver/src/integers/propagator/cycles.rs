//! Cuts short a cycle of linear constraints that moves the bounds by small steps.
//!
//! With `x + z < y` and `y < x`, the bounds of `x` and `y` would chase each other through their whole
//! domains. When a bound keeps rising, the constraints of its last round are added up, so that the variables
//! on the way cancel (Fourier-Motzkin elimination). The sum, here `z < -1`, draws the conclusion at once.
//!
//! Rounding can move the bounds too: `2*x + z = 2*y` has no solution while `z` is 1. So in a second sum, terms
//! that keep a constraint from being divided are replaced by their bounds (a Chvátal-Gomory cut).

use super::IntegerPropagator;
use super::bounds::{Cause, Premise, Time};
use super::domains::Failure;
use super::linear::propagate_once;
use crate::integers::view::{Int, Sum, Term, View, gcd};
use crate::propagators::Context;

/// A view's constraints are first added up at this many rises in one level, and again whenever that doubles.
const FIRST_ATTEMPT: u64 = 16;
/// The same at level 0. There the sum should come before a default limit is blamed.
const FIRST_ATTEMPT_AT_ROOT: u64 = 4;
/// A sum is given up if a coefficient passes this.
const GREATEST_COEFFICIENT: Int = 1 << 62;
/// It is also given up if it has more terms than this.
const MOST_TERMS: usize = 256;

/// How often a linear constraint has raised a view since the level last changed.
#[derive(Clone, Copy, Debug, Default)]
struct Streak {
    epoch: u64,
    rises: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Streaks {
    /// By view.
    by_view: Vec<Streak>,
    epoch: u64,
}

impl Streaks {
    pub fn add_variable(&mut self) {
        self.by_view.extend([Streak::default(); 2]);
    }

    pub fn reset(&mut self) {
        self.epoch += 1;
    }

    /// Counts a rise, and returns their number.
    #[inline]
    fn count(&mut self, view: View) -> u64 {
        let streak = &mut self.by_view[view.index()];
        let earlier = if streak.epoch == self.epoch { streak.rises } else { 0 };
        *streak = Streak { epoch: self.epoch, rises: earlier + 1 };
        streak.rises
    }
}

/// A sum that is at most 0 because the premises are true.
struct Inequality {
    sum: Sum,
    premises: Vec<Premise>,
}

impl IntegerPropagator {
    /// Looks at the changes from `first` on, which a linear constraint has made.
    #[inline]
    pub(super) fn watch_for_cycles(&mut self, first: Time, context: &mut Context<'_>) -> Result<(), Failure> {
        let first_attempt = if self.marks.is_empty() { FIRST_ATTEMPT_AT_ROOT } else { FIRST_ATTEMPT };
        for time in first..self.domains.bounds.now() {
            let rises = self.streaks.count(self.domains.bounds.log[time as usize].view);
            if rises >= self.domains.interval(first_attempt) && rises.is_power_of_two() {
                self.cut_round_short(time, context)?;
            }
        }
        Ok(())
    }

    /// A round goes from the change of a view before the `last` to that one.
    #[cold]
    fn cut_round_short(&mut self, last: Time, context: &mut Context<'_>) -> Result<(), Failure> {
        let bounds = &self.domains.bounds;
        let view = bounds.log[last as usize].view;
        let Some(first) = bounds.history(view).find(|&time| time < last) else { return Ok(()) };
        for cuts in [false, true] {
            if let Some(Inequality { sum, premises }) = self.sum_of_round(first, last, cuts) {
                propagate_once(&sum, &premises, &mut self.domains, context)?;
            }
        }
        Ok(())
    }

    /// The inequality behind a change.
    fn inequality(&self, cause: Cause) -> Option<Inequality> {
        let (sum, guard) = match cause {
            Cause::Arc(number) => {
                let arc = self.differences.arcs[number as usize];
                (Sum::of(arc.from).minus(arc.to).plus(arc.weight), arc.guard)
            }
            Cause::Linear(number) => {
                let linear = self.linear(number);
                (linear.sum.clone(), linear.guard)
            }
            Cause::Literal(_) | Cause::Stored(_) => return None,
        };
        Some(Inequality { sum, premises: vec![Premise::Literal(guard)] })
    }

    /// Divides an inequality by the common divisor of the terms whose variables have changed from `first` on.
    /// Any other term that has no such divisor is replaced by its lower bound.
    fn cut(&self, inequality: &mut Inequality, first: Time) {
        let bounds = &self.domains.bounds;
        let has_risen = |view: View| bounds.history(view).next().is_some_and(|time| time >= first);
        let moving = inequality.sum.terms.iter().filter(|term| has_risen(term.view) || has_risen(-term.view));
        let Some(divisor) = moving.map(|term| term.coefficient).reduce(gcd) else { return };
        for term in std::mem::take(&mut inequality.sum.terms) {
            let Term { view, coefficient } = term;
            if coefficient % divisor == 0 {
                inequality.sum.terms.push(term);
            } else {
                inequality.sum.constant += coefficient * bounds.lower(view);
                inequality.premises.push(bounds.premise(view));
            }
        }
        inequality.sum.divide_and_round();
    }

    /// Starts from the inequality behind the `last` change, and eliminates each view that has risen after the
    /// `first`.
    fn sum_of_round(&self, first: Time, last: Time, cuts: bool) -> Option<Inequality> {
        let bounds = &self.domains.bounds;
        let change = bounds.log[last as usize];
        let mut total = self.inequality(change.cause)?;
        let mut is_a_sum = false;
        for earlier in bounds.log[first as usize + 1..last as usize].iter().rev() {
            if total.sum.terms.len() > MOST_TERMS {
                return None;
            }
            if earlier.view != -change.view
                && coefficient_in(&total.sum, earlier.view).is_some()
                && let Some(mut other) = self.inequality(earlier.cause)
            {
                if cuts {
                    self.range_of(&total.sum)?;
                    self.cut(&mut total, first);
                    self.cut(&mut other, first);
                }
                total.sum = eliminate(&total.sum, &other.sum, earlier.view)?;
                total.premises.extend(other.premises);
                is_a_sum = true;
            }
        }
        (is_a_sum && self.range_of(&total.sum).is_some()).then_some(total)
    }
}

fn coefficient_in(sum: &Sum, view: View) -> Option<Int> {
    sum.terms.iter().find(|term| term.view == view).map(|term| term.coefficient)
}

/// Adds multiples of a sum that has a view and of one that has its negation, so that it cancels.
fn eliminate(with_view: &Sum, with_negation: &Sum, view: View) -> Option<Sum> {
    let own = coefficient_in(with_view, view)?;
    let other = coefficient_in(with_negation, -view)?;
    let common = gcd(own, other);
    let mut total = Sum::default();
    for (sum, factor) in [(with_view, other / common), (with_negation, own / common)] {
        for term in &sum.terms {
            let scaled = term.coefficient.checked_mul(factor).filter(|&next| next <= GREATEST_COEFFICIENT)?;
            total.add(scaled, term.view);
        }
        total.constant = total.constant.checked_add(sum.constant.checked_mul(factor)?)?;
    }
    total.constant.checked_abs()?;
    total.collect_like_terms();
    total.divide_and_round();
    Some(total)
}
