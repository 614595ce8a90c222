//! Works out the reason of an inference when conflict analysis asks for it.
//!
//! An inference rests on literals and on bounds. Each bound is first made as weak as the conclusion allows
//! (lifting; Schutt et al. 2011). If an order literal says it, that stands for it. Otherwise it is replaced by
//! the premises of the change that made it true, the latest change first.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::IntegerPropagator;
use super::bounds::{Cause, Premise, Rise, Time};
use super::domains::Inference;
use crate::assignment::{Lit, Trail};
use crate::integers::view::{Bound, Int, Term, divide_down};

/// The cache is emptied when it has this many literals.
const LARGEST_CACHE: usize = 1 << 20;

/// The buffers of an explanation.
#[derive(Clone, Debug, Default)]
pub(super) struct Explainer {
    premises: Vec<Premise>,
    /// The changes to be replaced. One that is no longer in `needed` is skipped.
    pending: BinaryHeap<Time>,
    /// By view, the strongest bound to be replaced, with its change. It implies the weaker ones.
    needed: Vec<Option<Rise>>,
    /// The bounds of chosen variables that have been replaced for want of a literal, each with its cause.
    pub replaced: Vec<(Bound, Cause)>,
    /// Clause minimisation asks for the same reasons again and again.
    cache: Vec<Lit>,
    /// By implication, where its reason is in the cache.
    cached: Vec<Option<Range<u32>>>,
}

impl Explainer {
    pub fn add_variable(&mut self) {
        self.needed.extend([None, None]);
    }

    /// Forgets the reasons of the implications from `count` on.
    pub fn truncate(&mut self, count: usize) {
        self.cached.truncate(count);
        if self.cache.len() > LARGEST_CACHE || self.cached.is_empty() {
            self.cache.clear();
            self.cached.clear();
        }
    }
}

impl IntegerPropagator {
    /// Appends the reason of an implied literal.
    pub(super) fn explain_implication(
        &mut self,
        lit: Lit,
        number: usize,
        trail: &Trail,
        reason: &mut Vec<Lit>,
    ) {
        if let Some(Some(range)) = self.explainer.cached.get(number) {
            return reason.extend_from_slice(&self.explainer.cache[range.start as usize..range.end as usize]);
        }
        let mut explainer = std::mem::take(&mut self.explainer);
        let first = reason.len();
        self.add_premises(self.domains.implications[number], &mut explainer.premises);
        self.replace_bounds(&mut explainer, trail.position_of(lit), trail, reason);

        let start = explainer.cache.len() as u32;
        explainer.cache.extend_from_slice(&reason[first..]);
        if explainer.cached.len() <= number {
            explainer.cached.resize(number + 1, None);
        }
        explainer.cached[number] = Some(start..explainer.cache.len() as u32);
        self.explainer = explainer;
    }

    /// The false clause that a failed inference stands for.
    pub(super) fn explain_failure(&mut self, failed: Inference, trail: &Trail) -> Vec<Lit> {
        let mut explainer = std::mem::take(&mut self.explainer);
        self.add_premises(failed, &mut explainer.premises);
        explainer.premises.push(match failed.conclusion {
            Some(conclusion) => Premise::Bound(conclusion.negated()),
            None => Premise::Literal(self.guard_of(failed.cause)),
        });
        let mut clause = Vec::new();
        self.replace_bounds(&mut explainer, u32::MAX, trail, &mut clause);
        self.explainer = explainer;
        clause
    }

    fn guard_of(&self, cause: Cause) -> Lit {
        match cause {
            Cause::Arc(number) => self.differences.arcs[number as usize].guard,
            Cause::Linear(number) => self.linear(number).guard,
            Cause::Literal(_) | Cause::Stored(_) => Lit::TRUE,
        }
    }

    /// Turns the premises into false literals, all of which lie before `position` on the trail.
    fn replace_bounds(&self, explainer: &mut Explainer, position: u32, trail: &Trail, clause: &mut Vec<Lit>) {
        let Explainer { premises, pending, needed, replaced, .. } = explainer;
        let bounds = &self.domains.bounds;
        loop {
            for premise in premises.drain(..) {
                match premise {
                    Premise::Literal(lit) if trail.level_of(lit) > 0 => clause.push(!lit),
                    Premise::Literal(_) => {}
                    Premise::Bound(bound) => {
                        let known = &mut needed[bound.view.index()];
                        if known.is_some_and(|known| known.value >= bound.value) {
                            continue;
                        }
                        let Some(rise) = bounds.rise_to(bound) else { continue };
                        if let Some(lit) = self.order_lit_for(bound, rise, position, trail) {
                            clause.push(!lit);
                        } else {
                            *known = Some(Rise { value: bound.value, ..rise });
                            pending.push(rise.time);
                        }
                    }
                }
            }
            let Some(time) = pending.pop() else { return };
            let change = bounds.log[time as usize];
            if let Some(rise) = needed[change.view.index()].take_if(|rise| rise.time == time) {
                let bound = Bound { view: change.view, value: rise.value };
                if self.is_chosen(bound.view) {
                    replaced.push((bound, change.cause));
                }
                self.add_premises(Inference { cause: change.cause, time, conclusion: Some(bound) }, premises);
            }
        }
    }

    /// The weakest order literal that says a bound, if its rise has made that true before `position`.
    #[inline]
    fn order_lit_for(&self, bound: Bound, rise: Rise, position: u32, trail: &Trail) -> Option<Lit> {
        let rung = self.domains.order.ladder(bound.view).reaching(bound.value)?;
        let fits =
            rung.value <= rise.value && trail.is_true(rung.lit) && trail.position_of(rung.lit) < position;
        fits.then_some(rung.lit)
    }

    /// Adds what an inference rests on. Its guard is among that only if it has a conclusion.
    pub(super) fn add_premises(&self, inference: Inference, premises: &mut Vec<Premise>) {
        let Inference { cause, time, conclusion } = inference;
        match (cause, conclusion) {
            (Cause::Literal(lit), _) => premises.push(Premise::Literal(lit)),
            (Cause::Stored(list), _) => premises.extend_from_slice(self.domains.bounds.stored(list)),
            (Cause::Arc(number), Some(conclusion)) => {
                let arc = self.differences.arcs[number as usize];
                premises.push(Premise::Literal(arc.guard));
                premises.push(Premise::Bound(Bound { view: arc.from, value: conclusion.value - arc.weight }));
            }
            (Cause::Arc(number), None) => {
                let arc = self.differences.arcs[number as usize];
                let terms = [arc.from, -arc.to].map(|view| Term { view, coefficient: 1 });
                self.add_lifted(terms.iter().copied(), arc.weight, time, premises);
            }
            (Cause::Linear(number), Some(conclusion)) => {
                let linear = self.linear(number);
                let denial = conclusion.negated();
                let terms = linear.sum.terms.iter().copied();
                let own = terms.clone().find(|term| term.view == denial.view).expect("it has bounded a term");
                let constant = linear.sum.constant + own.coefficient * denial.value;
                premises.push(Premise::Literal(linear.guard));
                self.add_lifted(terms.filter(|&term| term != own), constant, time, premises);
            }
            (Cause::Linear(number), None) => {
                let sum = &self.linear(number).sum;
                self.add_lifted(sum.terms.iter().copied(), sum.constant, time, premises);
            }
        }
    }

    /// Adds weak bounds under which the terms and the constant add up to more than 0, as they did at `time`.
    #[inline]
    fn add_lifted(
        &self,
        terms: impl Iterator<Item = Term> + Clone,
        constant: Int,
        time: Time,
        premises: &mut Vec<Premise>,
    ) {
        let bounds = &self.domains.bounds;
        let first = premises.len();
        let mut surplus = constant - 1;
        for Term { view, coefficient } in terms.clone() {
            let value = bounds.lower_at(view, time);
            surplus += coefficient * value;
            premises.push(Premise::Bound(Bound { view, value }));
        }
        debug_assert!(surplus >= 0, "the inference does not follow");
        // The surplus goes first to the bounds that it can take back to level 0, and then to any.
        for only_to_root in [true, false] {
            for (premise, term) in premises[first..].iter_mut().zip(terms.clone()) {
                let Premise::Bound(bound) = premise else { continue };
                if surplus < term.coefficient {
                    continue;
                }
                let to_root = bound.value - bounds.lower_at(term.view, 0);
                let step = if term.coefficient * to_root <= surplus {
                    to_root
                } else if only_to_root {
                    0
                } else {
                    divide_down(surplus, term.coefficient)
                };
                bound.value -= step;
                surplus -= term.coefficient * step;
            }
        }
    }
}
