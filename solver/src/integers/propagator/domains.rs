//! What all kinds of constraint work on: the bounds, their order literals, and the literals implied so far.

use super::agenda::Agenda;
use super::bounds::{Bounds, Cause, Time};
use super::order::OrderLits;
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};
use crate::propagators::Context;

/// What follows from a cause under the bounds at some time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inference {
    pub cause: Cause,
    pub time: Time,
    /// Without one, the cause cannot hold if its guard is true.
    pub conclusion: Option<Bound>,
}

/// An inference that contradicts the assignment: its conclusion is false, or else its guard is true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Failure;

#[derive(Clone, Debug, Default)]
pub(super) struct Domains {
    pub bounds: Bounds,
    pub order: OrderLits,
    /// Why each literal has been implied, in the order of the trail. An index is the number of a lazy reason.
    pub implications: Vec<Inference>,
    /// What the last [`Failure`] stands for.
    pub failed: Option<Inference>,
    /// The views whose rise has not been passed along the active arcs.
    pub risen: Agenda,
    /// The views whose rise the other constraints have not been told of.
    pub unreported: Agenda,
    pub has_tiny_intervals: bool,
}

impl Domains {
    /// As [`Tuning::interval`](crate::config::Tuning::interval).
    #[inline(always)]
    pub fn interval(&self, usual: u64) -> u64 {
        if self.has_tiny_intervals { 1 } else { usual }
    }

    pub fn add_variable(&mut self, low: Int, high: Int) -> View {
        let view = self.bounds.add_variable(low, high);
        self.order.add_variable();
        let view_count = 2 * self.bounds.variable_count();
        self.risen.grow_to(view_count);
        self.unreported.grow_to(view_count);
        view
    }

    /// Makes a bound true that is not so yet, with the order literals that it implies.
    #[inline(always)]
    pub fn raise(&mut self, bound: Bound, cause: Cause, context: &mut Context<'_>) -> Result<(), Failure> {
        let upper = self.bounds.upper(bound.view);
        if bound.value > upper {
            return Err(self.fail(cause, Some(Bound { value: upper + 1, ..bound })));
        }
        self.bounds.raise(bound, cause);
        self.risen.push(bound.view.0);
        if !self.order.ladder(bound.view).is_empty() {
            self.imply_order_lits(bound, cause, context);
        }
        Ok(())
    }

    /// As [`Self::raise`], for a bound that may be true already.
    #[inline(always)]
    pub fn require(&mut self, bound: Bound, cause: Cause, context: &mut Context<'_>) -> Result<(), Failure> {
        if bound.value > self.bounds.lower(bound.view) { self.raise(bound, cause, context) } else { Ok(()) }
    }

    /// The highest literal gets a lazy reason, and is the reason of the lower ones. A false one has not been
    /// read from the trail yet, and fails when it is.
    fn imply_order_lits(&mut self, bound: Bound, cause: Cause, context: &mut Context<'_>) {
        let ladder = self.order.ladder(bound.view);
        let mut rungs = (0..ladder.count_up_to(bound.value)).rev().filter_map(|index| ladder.get(index));
        let Some(highest) = rungs.next().filter(|rung| context.trail().is_open(rung.lit)) else { return };
        context.imply(highest.lit, self.implications.len() as u32);
        let conclusion = Some(Bound { value: highest.value, ..bound });
        self.implications.push(Inference { cause, time: self.bounds.now() - 1, conclusion });
        for rung in rungs {
            if !context.trail().is_open(rung.lit) {
                break;
            }
            context.imply_by(rung.lit, highest.lit);
        }
    }

    /// Takes note that a cause cannot hold under the present bounds: its guard must be false.
    #[inline]
    pub fn refute(&mut self, guard: Lit, cause: Cause, context: &mut Context<'_>) -> Result<(), Failure> {
        if context.trail().is_true(guard) {
            return Err(self.fail(cause, None));
        }
        if context.trail().is_open(guard) {
            context.imply(!guard, self.implications.len() as u32);
            self.implications.push(Inference { cause, time: self.bounds.now(), conclusion: None });
        }
        Ok(())
    }

    #[cold]
    pub fn fail(&mut self, cause: Cause, conclusion: Option<Bound>) -> Failure {
        self.failed = Some(Inference { cause, time: self.bounds.now(), conclusion });
        Failure
    }
}
