//! Takes the parts of one step through the pipeline: rewrite, restrict to the query, order, evaluate.

use bit_set::BitSet;
use wellset_program::{Atom, Sink, Symbol};

use super::{Error, Grounder, Need};
use crate::analysis::{GroundLoops, Names, PredicateGraph, recursive_aggregates};
use crate::eval::aggregate::Groups;
use crate::eval::{Emitter, EvalResult, Instantiator, JoinMachine, Reporter, RuleOrder, Stop, ground_step};
use crate::eval::{LargeRules, Policy};
use crate::functions::{CallResults, Functions};
use crate::magic::{Coherence, Restricted};
use crate::options::Semantics;
use crate::order::{self, DoubleNegation, Granularity};
use crate::rule::Rule;
use crate::rule::{Head, Occurrence, RuleSet, head_predicates};
use crate::source::diagnostic::Diagnostic;
use crate::syntax::Unit;
use crate::syntax::ast::DirectiveKind;
use crate::workers::Workers;

impl Grounder {
    /// Grounds parts, each given by its name and its arguments, and ends the sink's step. Without
    /// `functions`, a call of an external function is an error.
    pub fn ground(
        &mut self,
        parts: &[(&str, &[Symbol])],
        sink: &mut dyn Sink,
        mut functions: Option<&mut dyn Functions>,
    ) -> Result<(), Error> {
        let _span = tracing::debug_span!("ground").entered();
        self.status()?;
        self.ground_postponed(Need::Everything, sink)?;
        self.options.has_steps |= self.unit.incmode;

        let mut set = self.rewrite_parts(parts, sink, functions.as_deref_mut())?;
        if self.options.is_lenient {
            self.given_rows = self.store.predicates().map(|predicate| self.store[predicate].len()).collect();
        }
        if self.options.semantics == Semantics::Stratified
            && let Some(error) = PredicateGraph::new(&set, self.names()).stratification_error()
        {
            self.report.add(error.hint(
                "--semantics=well-founded and the default, stable models, give such programs a meaning",
            ));
        }
        if self.options.semantics.has_assumptions() {
            self.apply_assumptions(&mut set);
        }
        let restricted = self.restrict_to_query(&mut set);
        let order = self.order(&mut set);
        self.has_recursive_aggregates |= !recursive_aggregates(&set).is_empty();
        self.note_need_of_founded_bound(&set);
        self.status()?;
        self.cross_step_loops.add(&set, &self.options);

        let mut large = Policy::of(&self.options, self.has_query())
            .map(|policy| LargeRules::new(policy, &self.store, self.domain_predicates.clone()));
        let outcome = self.evaluate(&mut set, &order, restricted, large.as_mut(), sink, functions);
        if self.options.keeps_rules {
            self.kept.rules.extend_from_slice(&set.rules);
        } else {
            self.call_results = CallResults::default();
        }
        let outcome = match (outcome, large) {
            (Ok(waiting), Some(large)) => self.postpone(set, large, waiting, sink),
            (outcome, _) => {
                self.keep_tables(set);
                outcome.map(drop)
            }
        };
        self.end_step(outcome, sink)
    }

    /// Keeps a step's registers and collections with the kept rules. They extend those of the earlier steps.
    pub(super) fn keep_tables(&mut self, set: RuleSet) {
        if self.options.keeps_rules {
            self.kept.registers = set.registers;
            self.kept.collections = set.collections;
        }
    }

    /// Ends a step whose atoms the caller has added through [`Self::atoms`], and whose rules it has written
    /// to the sink itself. The new atoms are shown as the program's own are.
    pub fn end_added_step(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        self.options.has_steps = true;
        for (predicate, functor) in self.store.named() {
            if self.store[predicate].len() > 0 {
                self.derivable.insert(functor);
            }
        }
        let mut set = RuleSet::default();
        let order = self.order(&mut set);
        let outcome = self.evaluate(&mut set, &order, None, None, sink, None).map(drop);
        self.end_step(outcome, sink)
    }

    pub(super) fn end_step(&mut self, outcome: EvalResult, sink: &mut dyn Sink) -> Result<(), Error> {
        self.note_shown_signatures();
        match outcome {
            Ok(()) => sink.end_step(),
            Err(Stop::Interrupted) => return Err(Error::Interrupted),
            // The error is in the report.
            Err(Stop::Failed) => {}
            Err(Stop::LostRace) => unreachable!("a race ends with its winner"),
        }
        self.status()
    }

    /// The result of an evaluation outside a step.
    pub(crate) fn outcome_of<T>(&mut self, outcome: EvalResult<T>) -> Result<T, Error> {
        outcome.map_err(|stop| match stop {
            Stop::Failed => Error::Input(std::mem::take(&mut self.report.errors)),
            Stop::Interrupted | Stop::LostRace => Error::Interrupted,
        })
    }

    /// If there is a query and magic sets apply, leaves in `set` the rules that must be grounded whole,
    /// and returns the others.
    fn restrict_to_query(&mut self, set: &mut RuleSet) -> Option<Restricted> {
        if !self.has_query() {
            return None;
        }
        // Only the answers to the query are shown.
        set.rules.retain(|rule| {
            !matches!(rule.head, Head::Directive { kind: DirectiveKind::Show | DirectiveKind::Project, .. })
        });
        const UNRESTRICTED: &str = "so the whole program is grounded";
        if !self.options.uses_magic || self.unit.incmode {
            tracing::debug!("magic sets: off, {UNRESTRICTED}");
            return None;
        }
        // A magic rule leaves out tests, so it could call a function with arguments that the program rules
        // out.
        if self.defines_theory() || self.integer_theory().is_some() || set.has_calls() {
            tracing::debug!("magic sets: the program has a theory or external functions, {UNRESTRICTED}");
            return None;
        }
        // Such an atom comes from ground rules, whose constraints on it are not among these rules.
        if head_predicates(&set.rules).into_iter().any(|head| !self.store[head].is_all_facts()) {
            tracing::debug!("magic sets: a rule may derive an atom of a ground program, {UNRESTRICTED}");
            return None;
        }
        let semantics = self.options.semantics;
        if !matches!(semantics, Semantics::Stable | Semantics::WellFounded | Semantics::Stratified) {
            tracing::debug!("magic sets: not known to be sound for this semantics, {UNRESTRICTED}");
            return None;
        }
        self.is_partial = true;
        let coherence =
            if semantics == Semantics::WellFounded { Coherence::Guaranteed } else { Coherence::CanFail };
        Some(Restricted::take_from(set, &self.store, &self.symbols, coherence))
    }

    /// Orders the rules, and marks how each body atom relates to its rule.
    fn order(&self, set: &mut RuleSet) -> RuleOrder {
        let semantics = self.options.semantics;
        if semantics == Semantics::Inflationary {
            for rule in &mut set.rules {
                order::mark(&mut rule.body, &mut set.collections, &mut || Occurrence::Recursive);
            }
            return RuleOrder::Stages;
        }
        let granularity = if semantics.counts_unfounded_atoms() {
            Granularity::Predicates
        } else {
            Granularity::PredicatesAmong(&self.assumptions.unclosed)
        };
        // The constraint semantics needs the loops of the founded one.
        let double_negation = if self.options.cancels_double_negation() || semantics == Semantics::Constraint
        {
            DoubleNegation::Positive
        } else {
            DoubleNegation::Negative
        };
        RuleOrder::Components(order::order(set, &self.symbols, granularity, double_negation))
    }

    /// Grounds this step's rules. Returns the components that `large` has postponed.
    fn evaluate(
        &mut self,
        set: &mut RuleSet,
        order: &RuleOrder,
        restricted: Option<Restricted>,
        large: Option<&mut LargeRules>,
        sink: &mut dyn Sink,
        functions: Option<&mut dyn Functions>,
    ) -> EvalResult<Vec<Vec<Rule>>> {
        self.instantiate(set, sink, functions, |instantiator, set, unit| {
            ground_step(instantiator, set, order, restricted, large, unit)
        })
    }

    /// Puts the parts of evaluation together for a set's registers and collections, and lets `work` use them.
    pub(crate) fn instantiate<T>(
        &mut self,
        set: &mut RuleSet,
        sink: &mut dyn Sink,
        functions: Option<&mut dyn Functions>,
        work: impl FnOnce(&mut Instantiator<'_>, &RuleSet, &Unit) -> EvalResult<T>,
    ) -> EvalResult<T> {
        let mut instantiator = Instantiator {
            options: &self.options,
            symbols: &mut self.symbols,
            store: &mut self.store,
            machine: JoinMachine::new(std::mem::take(&mut set.registers)),
            groups: Groups::new(&set.collections),
            emitter: Emitter::new(&self.options, sink, &mut self.outputs, self.trace.as_mut()),
            reporter: Reporter::new(&self.sources, &mut self.report, &mut self.profiler),
            interrupt: &self.interrupt,
            functions: functions.map(|functions| functions as &mut dyn Functions),
            call_results: &mut self.call_results,
            supervisor: None,
            planner_scratch: BitSet::new(),
            workers: Workers::new(self.options.threads),
        };
        let outcome = work(&mut instantiator, set, &self.unit);
        set.registers = instantiator.finish();
        outcome
    }

    /// The error for a loop that spans steps and passes through an aggregate, if there is one. Call it
    /// once for each step. `reopened` are the earlier atoms that the step derives, and `on_loops` the
    /// atoms of the ground loops that span steps.
    pub fn refusal_of_loops(&mut self, reopened: &[Atom], on_loops: &[Atom]) -> Option<Diagnostic> {
        let names = Names { store: &self.store, symbols: &self.symbols, sources: &self.sources };
        self.cross_step_loops.check_step(
            &GroundLoops { reopened, on_loops },
            &self.outputs.fragile_heads,
            &self.outputs.falling_sums,
            names,
        )
    }
}
