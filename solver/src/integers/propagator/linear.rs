//! Bounds propagation for linear inequalities.

use super::bounds::{Bounds, Cause, Premise};
use super::domains::{Domains, Failure};
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, Sum, Term, divide_down};
use crate::propagators::Context;

/// If `guard` is true, `sum` is at most 0. It has one term at most for each variable.
#[derive(Clone, Debug)]
pub(super) struct Linear {
    pub guard: Lit,
    pub sum: Sum,
}

/// How far a sum can rise from its least value without passing 0.
#[inline]
fn slack(sum: &Sum, bounds: &Bounds) -> Int {
    -sum.constant - sum.terms.iter().map(|term| term.coefficient * bounds.lower(term.view)).sum::<Int>()
}

/// The upper bound that the slack puts on a term, if that is news.
#[inline(always)]
fn limit(term: Term, slack: Int, bounds: &Bounds) -> Option<Bound> {
    let lower = bounds.lower(term.view);
    let is_tighter = term.coefficient * (bounds.upper(term.view) - lower) > slack;
    is_tighter.then(|| Bound::at_most(term.view, lower + divide_down(slack, term.coefficient)))
}

impl Linear {
    /// `number` is its own.
    #[inline]
    pub fn propagate(
        &self,
        number: u32,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        if context.trail().is_false(self.guard) {
            return Ok(());
        }
        context.counts.ticks += 1 + self.sum.terms.len() as u64;
        let slack = slack(&self.sum, &domains.bounds);
        if slack < 0 {
            return domains.refute(self.guard, Cause::Linear(number), context);
        }
        if context.trail().is_true(self.guard) {
            for &term in &self.sum.terms {
                if let Some(bound) = limit(term, slack, &domains.bounds) {
                    domains.raise(bound, Cause::Linear(number), context)?;
                }
            }
        }
        Ok(())
    }
}

/// Propagates a sum that is at most 0 because the `premises` are true, and that is not kept.
pub(super) fn propagate_once(
    sum: &Sum,
    premises: &[Premise],
    domains: &mut Domains,
    context: &mut Context<'_>,
) -> Result<(), Failure> {
    let store_without = |domains: &mut Domains, left_out: Option<Term>| {
        let others = sum.terms.iter().filter(|&&term| Some(term) != left_out);
        let bounds: Vec<Premise> = others.map(|term| domains.bounds.premise(term.view)).collect();
        domains.bounds.store(premises.iter().copied().chain(bounds))
    };
    let slack = slack(sum, &domains.bounds);
    if slack < 0 {
        let cause = store_without(domains, None);
        return Err(domains.fail(cause, None));
    }
    for &term in &sum.terms {
        if let Some(bound) = limit(term, slack, &domains.bounds) {
            let cause = store_without(domains, Some(term));
            domains.raise(bound, cause, context)?;
        }
    }
    Ok(())
}
