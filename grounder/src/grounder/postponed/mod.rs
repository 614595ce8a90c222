//! Grounds the part of a step that depends on a large predicate, once it is known what the caller needs.
//!
//! If a search comes next, such a predicate is *deferred*: it gets no atoms, the rules that read it are unfolded,
//! and its true atoms are derived from each model. If the caller asks for atoms first, or adds further rules, all
//! is grounded as written. A deferred predicate can still get its atoms later, since no ground rule mentions them.

mod auxiliaries;
mod completion;
mod models;
mod waiting;

use std::sync::Arc;

use wellset_program::Sink;

use super::{Error, Grounder};
use crate::eval::{Definition, EvalResult, LargeRules, Replica};
use crate::rule::{Head, Rule, RuleSet};
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;
use crate::term::Functor;
use waiting::Waiting;

/// Deferred predicates that take the memory of at most so many ground rules are cheap to ground after all.
const AFFORDABLE_MEMORY: f64 = 2e6;

/// What the caller needs in the ground program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Every atom.
    Everything,
    /// What a search needs, which must be the next thing to come.
    Search {
        /// Whether it needs a literal for all that is shown.
        shown: bool,
        /// Whether the atoms that cost little should be there, in case its caller asks for them while it runs.
        affordable: bool,
    },
}

#[derive(Debug)]
pub(super) struct Postponed {
    /// All rules of the step.
    set: RuleSet,
    large: LargeRules,
    waiting: Waiting,
    definitions: Vec<Definition>,
    /// For the present definitions, once it has been asked for.
    replica: Option<Arc<Replica>>,
}

impl Postponed {
    fn lacks_atoms_of(&self, predicate: Predicate) -> bool {
        self.waiting.derives(predicate) || is_defined(&self.definitions, predicate)
    }

    /// What it costs to give some predicates their atoms. `None` if they all have them.
    fn size_of(&self, predicates: &[Predicate]) -> Option<f64> {
        let deferred = self.definitions.iter().filter(|definition| definition.is_among(predicates));
        deferred.map(|definition| definition.size).reduce(|total, size| total + size)
    }
}

fn is_defined(definitions: &[Definition], predicate: Predicate) -> bool {
    definitions.iter().any(|definition| definition.predicate == Some(predicate))
}

impl Grounder {
    /// Ends the first part of a step, and keeps what is `waiting`. For a file, the rest follows at once.
    pub(super) fn postpone(
        &mut self,
        set: RuleSet,
        large: LargeRules,
        waiting: Vec<Vec<Rule>>,
        sink: &mut dyn Sink,
    ) -> EvalResult {
        let mut postponed =
            Postponed { set, large, waiting: Waiting::new(waiting), definitions: Vec::new(), replica: None };
        self.keep_checks(&mut postponed);
        let mut outcome = Ok(());
        if self.options.only_writes && !postponed.waiting.is_empty() {
            outcome = self.complete(&mut postponed, Need::Search { shown: true, affordable: false }, sink);
        }
        self.keep(postponed);
        outcome
    }

    fn keep(&mut self, postponed: Postponed) {
        if postponed.waiting.is_empty() && postponed.definitions.is_empty() {
            return self.keep_tables(postponed.set);
        }
        if self.options.keeps_rules {
            self.keep_tables(postponed.set.clone());
        }
        self.postponed = Some(Box::new(postponed));
    }

    /// Whether some rules have not been grounded.
    pub fn has_postponed(&self) -> bool {
        self.postponed.is_some()
    }

    /// Whether a predicate, or its classical negation, lacks atoms.
    pub fn is_postponed(&self, name: &str, arity: usize) -> bool {
        let Some(postponed) = &self.postponed else { return false };
        let Some(name) = self.symbols.find_name(name) else { return false };
        let functor = Functor::new(name, arity);
        let mut predicates =
            [functor, functor.negated()].into_iter().filter_map(|functor| self.store.find(functor));
        predicates.any(|predicate| postponed.lacks_atoms_of(predicate))
    }

    /// Whether a cost is among the rules that have not been grounded.
    pub fn has_postponed_costs(&self) -> bool {
        let mut waiting = self.postponed.iter().flat_map(|postponed| postponed.waiting.rules());
        waiting.any(|rule| matches!(rule.head, Head::Directive { kind: DirectiveKind::Minimize, .. }))
    }

    /// Whether [`Self::ground_postponed`] would do anything.
    pub fn lacks(&self, need: Need) -> bool {
        self.postponed.as_ref().is_some_and(|postponed| {
            !postponed.waiting.is_empty()
                || postponed.definitions.iter().any(|definition| self.is_needed(definition, need))
        })
    }

    /// Grounds as much of what the last step has postponed as is needed, and ends the sink's step.
    pub fn ground_postponed(&mut self, need: Need, sink: &mut dyn Sink) -> Result<(), Error> {
        if !self.lacks(need) {
            return Ok(());
        }
        let _span = tracing::debug_span!("ground postponed rules").entered();
        let mut postponed = *self.postponed.take().expect("something is lacking");
        let outcome = self.complete(&mut postponed, need, sink);
        self.keep(postponed);
        self.end_step(outcome, sink)
    }

    /// `None` stands for the terms of a `#show` statement.
    fn is_shown(&self, predicate: Option<Predicate>) -> bool {
        let Some(predicate) = predicate else { return true };
        self.store[predicate].functor.is_some_and(|functor| self.shows_functor(functor))
    }

    /// Whether a predicate must have its atoms, whatever they cost.
    fn is_always_needed(&self, predicate: Option<Predicate>, need: Need) -> bool {
        match need {
            Need::Everything => true,
            Need::Search { shown, .. } => shown && self.is_shown(predicate),
        }
    }

    fn is_needed(&self, definition: &Definition, need: Need) -> bool {
        let wants_affordable = matches!(need, Need::Search { affordable: true, .. });
        self.is_always_needed(definition.predicate, need)
            || wants_affordable && definition.memory <= AFFORDABLE_MEMORY
    }
}
