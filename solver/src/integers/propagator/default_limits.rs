//! Notices when a range that the user has not chosen has an effect at level 0.
//!
//! A variable without a domain gets a default range. If that range refutes a constraint, or cuts values off a
//! range that the user has chosen, the program may have fewer models than over all integers. The user must be told.

use fixedbitset::FixedBitSet;

use super::IntegerPropagator;
use super::bounds::{Cause, Premise};
use super::domains::Inference;
use crate::integers::view::View;

/// The first view whose default limit has had each effect.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LimitEffects {
    /// It has decided a literal or caused a conflict.
    pub decisive: Option<View>,
    /// It has tightened a bound that did not rest on a default.
    pub narrowing: Option<View>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct DefaultLimits {
    /// By view, the view on whose default limit its lower bound rests, if it does.
    pub sources: Vec<Option<View>>,
    /// Whether any view has had such a limit.
    exist: bool,
    /// The variables of the translation whose first range has been computed from default limits.
    derived: FixedBitSet,
    effects: LimitEffects,
}

impl IntegerPropagator {
    /// Notes that a view's first lower bound is a default, and not the user's choice.
    pub fn mark_default_limit(&mut self, view: View) {
        self.default_limits.sources[view.index()] = Some(view);
        self.default_limits.exist = true;
    }

    /// Notes that the first range of a new variable has been computed from those of its operands.
    pub fn mark_derived_range(&mut self, view: View, mut operands: impl Iterator<Item = View>) {
        let has_default = |operand: View| {
            self.rests_on_default_limit(operand)
                || self.rests_on_default_limit(-operand)
                || self.default_limits.derived.contains(operand.variable())
        };
        if operands.any(has_default) {
            self.default_limits.derived.grow_and_insert(view.variable());
        }
    }

    /// Whether a view's lower bound rests on a default limit.
    pub fn rests_on_default_limit(&self, view: View) -> bool {
        self.default_limits.sources[view.index()].is_some()
    }

    /// What default limits have done since the last call.
    pub fn take_limit_effects(&mut self) -> LimitEffects {
        std::mem::take(&mut self.default_limits.effects)
    }

    /// At level 0, follows the default limits through the log, before that is emptied.
    pub(super) fn trace_default_limits(&mut self) {
        if !self.default_limits.exist {
            return;
        }
        let mut implications = self.domains.implications.clone().into_iter().peekable();
        for time in 0..=self.domains.bounds.now() {
            while let Some(implication) = implications.next_if(|next| next.time <= time) {
                self.note_decision(implication);
            }
            if let Some(&change) = self.domains.bounds.log.get(time as usize) {
                let source = self.default_limit_behind(change.cause, Some(change.view));
                self.note_rise(change.view, source);
            }
        }
        if let Some(failed) = self.domains.failed {
            self.note_decision(failed);
            let crossed =
                failed.conclusion.and_then(|bound| self.default_limits.sources[(-bound.view).index()]);
            self.default_limits.effects.decisive = self.default_limits.effects.decisive.or(crossed);
        }
    }

    fn note_rise(&mut self, view: View, source: Option<View>) {
        let is_chosen = self.is_chosen(view);
        let limits = &mut self.default_limits;
        let earlier = std::mem::replace(&mut limits.sources[view.index()], source);
        if earlier.is_none() && is_chosen && !limits.derived.contains(view.variable()) {
            limits.effects.narrowing = limits.effects.narrowing.or(source);
        }
    }

    fn note_decision(&mut self, inference: Inference) {
        let source = self.default_limit_behind(inference.cause, inference.conclusion.map(|bound| bound.view));
        self.default_limits.effects.decisive = self.default_limits.effects.decisive.or(source);
    }

    /// A default limit among the bounds by which a cause raises a view, or else is refuted.
    fn default_limit_behind(&self, cause: Cause, raised: Option<View>) -> Option<View> {
        let source = |view: View| self.default_limits.sources[view.index()].filter(|_| Some(-view) != raised);
        match cause {
            Cause::Literal(_) => None,
            Cause::Arc(number) => {
                let arc = self.differences.arcs[number as usize];
                source(arc.from).or_else(|| source(-arc.to))
            }
            Cause::Linear(number) => self.linear(number).sum.terms.iter().find_map(|term| source(term.view)),
            Cause::Stored(list) => {
                self.domains.bounds.stored(list).iter().find_map(|premise| match premise {
                    Premise::Bound(bound) => source(bound.view),
                    Premise::Literal(_) => None,
                })
            }
        }
    }
}
