//! Notices when a range that the user has not chosen decides something at level 0.
//!
//! A variable without a domain gets a default range. If that range refutes a constraint, the program has fewer
//! models than it would have over all integers, and the user must be told.

use super::IntegerPropagator;
use super::bounds::{Cause, Premise};
use super::domains::Inference;
use crate::integers::view::View;

#[derive(Clone, Debug, Default)]
pub(super) struct DefaultLimits {
    /// By view, the view on whose default limit its lower bound rests, if it does.
    pub sources: Vec<Option<View>>,
    /// Whether any view has had such a limit.
    pub exist: bool,
    /// A view whose default limit has decided a literal or caused a conflict.
    pub decisive: Option<View>,
}

impl IntegerPropagator {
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
                self.default_limits.sources[change.view.index()] = source;
            }
        }
        if let Some(failed) = self.domains.failed {
            self.note_decision(failed);
            let crossed =
                failed.conclusion.and_then(|bound| self.default_limits.sources[(-bound.view).index()]);
            self.default_limits.decisive = self.default_limits.decisive.or(crossed);
        }
    }

    fn note_decision(&mut self, inference: Inference) {
        let source = self.default_limit_behind(inference.cause, inference.conclusion.map(|bound| bound.view));
        self.default_limits.decisive = self.default_limits.decisive.or(source);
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
