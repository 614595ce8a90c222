//! Cuts short a cycle of linear constraints that moves the bounds by small steps.
//!
//! With `x + z < y` and `y < x`, the bounds of `x` and `y` would chase each other through their whole
//! domains. When a bound keeps rising, the constraints of its last round are added up, so that the variables
//! on the way cancel (Fourier-Motzkin elimination). The sum, here `z < -1`, draws the conclusion at once.

use super::IntegerPropagator;
use super::bounds::{Cause, Time};
use super::domains::Failure;
use super::linear::propagate_once;
use crate::assignment::Lit;
use crate::integers::view::{Int, Sum, View, gcd};
use crate::propagators::Context;

/// A view's constraints are first added up at this many rises in one level, and again whenever that doubles.
const FIRST_ATTEMPT: u64 = 16;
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

impl IntegerPropagator {
    /// Looks at the changes from `first` on, which a linear constraint has made.
    #[inline]
    pub(super) fn watch_for_cycles(&mut self, first: Time, context: &mut Context<'_>) -> Result<(), Failure> {
        for time in first..self.domains.bounds.now() {
            let rises = self.streaks.count(self.domains.bounds.log[time as usize].view);
            if rises >= self.domains.interval(FIRST_ATTEMPT)
                && rises.is_power_of_two()
                && let Some((sum, guards)) = self.sum_of_round(time)
            {
                propagate_once(&sum, &guards, &mut self.domains, context)?;
            }
        }
        Ok(())
    }

    /// The inequality behind a change, with its guard.
    fn inequality(&self, cause: Cause) -> Option<(Sum, Lit)> {
        match cause {
            Cause::Arc(number) => {
                let arc = self.differences.arcs[number as usize];
                Some((Sum::of(arc.from).minus(arc.to).plus(arc.weight), arc.guard))
            }
            Cause::Linear(number) => {
                let linear = self.linear(number);
                Some((linear.sum.clone(), linear.guard))
            }
            Cause::Literal(_) | Cause::Stored(_) => None,
        }
    }

    /// Starts from the inequality behind a change, and eliminates each view that has risen since the change
    /// before it of the same view. Returns a sum that is at most 0, and the guards on which that rests.
    #[cold]
    fn sum_of_round(&self, last: Time) -> Option<(Sum, Vec<Lit>)> {
        let bounds = &self.domains.bounds;
        let change = bounds.log[last as usize];
        let first = bounds.history(change.view).find(|&time| time < last)?;
        let (mut sum, guard) = self.inequality(change.cause)?;
        let mut guards = vec![guard];
        for earlier in bounds.log[first as usize + 1..last as usize].iter().rev() {
            if sum.terms.len() > MOST_TERMS {
                return None;
            }
            if earlier.view != -change.view
                && coefficient_in(&sum, earlier.view).is_some()
                && let Some((other, guard)) = self.inequality(earlier.cause)
            {
                sum = eliminate(&sum, &other, earlier.view)?;
                guards.push(guard);
            }
        }
        (guards.len() > 1 && self.range_of(&sum).is_some()).then_some((sum, guards))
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
