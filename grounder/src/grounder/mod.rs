//! The crate's entry point: add text to a [`Grounder`], and then ground parts of it, step by step.
//!
//! This file takes the text in, and [`rows`] takes facts in bulk.
//! [`step`] grounds it, starting from the rules that [`parts`] collects.
//! [`atoms`] translates between symbols and the ground program, and [`inspect`] lets analyses and
//! explanations run the rules again. [`definitions`] has the constants, [`scripts`] the scripts, and
//! [`integers`] the built-in theory. [`postponed`] grounds what has waited for a search, and
//! [`instances`] lists the atoms whose probabilities are asked for.

mod atoms;
mod definitions;
mod inspect;
mod instances;
mod integers;
mod parts;
mod postponed;
mod rows;
mod scripts;
mod shown;
mod step;

use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use crate::eval::Replica;
use crate::source::diagnostic::Listener;

use bit_set::BitSet;
use hashbrown::{HashMap, HashSet};
use wellset_program::{Interrupt, Program};

use crate::analysis::{CrossStepLoops, Names};
use crate::assumptions::Assumptions;
use crate::eval::{NO_STATEMENT, Outputs, Profiler, SharedProfile};
use crate::explain::explanation::Source;
use crate::explain::trace::Trace;
use crate::functions::CallResults;
use crate::options::Options;
use crate::rule::RuleSet;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Location, Report};
use crate::source::{SourceFiles, Span};
use crate::store::Store;
use crate::syntax::{Loader, Unit};
use crate::term::{Functor, Symbols, Value};
pub use postponed::Need;
pub use rows::RowsOf;
pub use scripts::Script;
use shown::ShownTerms;

/// Why the grounder could not do what was asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// The input has errors: at least one, and at most twenty.
    Input(Vec<Diagnostic>),
    /// The interrupt was raised.
    Interrupted,
}

/// The source text, and all that lasts from one step of grounding to the next.
#[derive(Debug)]
pub struct Grounder {
    pub(crate) options: Options,
    pub(crate) interrupt: Interrupt,
    pub(crate) symbols: Symbols,
    pub(crate) sources: SourceFiles,
    /// The parsed program.
    pub(crate) unit: Unit,
    /// The atoms of all steps so far.
    pub(crate) store: Store,
    /// The diagnostics that have not been taken yet.
    pub(crate) report: Report,
    /// The predicates that some rule, fact or `#defined` of any part gives.
    derivable: HashSet<Functor>,
    /// Whether a rule of some step has read a predicate named `evidence`.
    reads_evidence: bool,
    /// What the `#show` statements of terms and the query can give.
    shown_terms: ShownTerms,
    /// For each part, how many of its statements have been checked.
    checked: Vec<usize>,
    /// The rules of all steps, if the options ask to keep them.
    pub(crate) kept: RuleSet,
    /// For an analysis, how many facts each predicate had before any rule was grounded.
    pub(crate) given_rows: Vec<usize>,
    /// Whether an aggregate of any step lies on a positive loop.
    has_recursive_aggregates: bool,
    /// The origins of the ground rules, if the options ask for them.
    pub(crate) trace: Option<Trace>,
    outputs: Outputs,
    /// The results of this step's calls of external functions, or of all steps' if the rules are kept.
    call_results: CallResults,
    /// The result of each call in the definition of a constant.
    defining_calls: HashMap<Span, Value>,
    cross_step_loops: CrossStepLoops,
    pub(crate) assumptions: Assumptions,
    pub(crate) profiler: Profiler,
    /// Whether atoms that the query does not need have been left out.
    is_partial: bool,
    /// The predicates on whose atoms an `#external`, a `#project` or a theory atom of any part depends.
    domain_predicates: BitSet,
    /// What the last step has not grounded yet.
    postponed: Option<Box<postponed::Postponed>>,
    /// The rules of all steps that have not been grounded as they stand, if the options ask to keep them.
    checks: Vec<Arc<Replica>>,
}

impl Grounder {
    /// A grounder without any text. Long work ends early once `interrupt` is raised.
    pub fn new(options: Options, interrupt: Interrupt) -> Self {
        let mut unit = Unit::default();
        unit.keeps_fact_spans = options.traces;
        Self {
            interrupt,
            symbols: Symbols::default(),
            sources: SourceFiles::default(),
            unit,
            store: Store::default(),
            report: Report::default(),
            derivable: HashSet::new(),
            reads_evidence: false,
            shown_terms: ShownTerms::default(),
            checked: Vec::new(),
            kept: RuleSet::default(),
            given_rows: Vec::new(),
            has_recursive_aggregates: false,
            trace: if options.traces { Some(Trace::default()) } else { None },
            outputs: Outputs::default(),
            call_results: CallResults::default(),
            defining_calls: HashMap::new(),
            cross_step_loops: CrossStepLoops::default(),
            assumptions: Assumptions::default(),
            profiler: if options.profiles { Profiler::on() } else { Profiler::off() },
            is_partial: false,
            domain_predicates: BitSet::new(),
            postponed: None,
            checks: Vec::new(),
            options,
        }
    }

    /// A loader that parses text into this grounder.
    pub(crate) fn loader(&mut self) -> Loader<'_> {
        let Self { symbols, unit, sources, report, interrupt, options, .. } = self;
        Loader {
            symbols,
            unit,
            sources,
            report,
            interrupt,
            include_paths: &options.include_paths,
            threads: options.threads,
        }
    }

    pub(crate) fn names(&self) -> Names<'_> {
        Names { store: &self.store, symbols: &self.symbols, sources: &self.sources }
    }

    /// Fails with the errors since the last call, or if the interrupt is raised.
    pub fn status(&mut self) -> Result<(), Error> {
        if !self.report.errors.is_empty() {
            return Err(Error::Input(std::mem::take(&mut self.report.errors)));
        }
        self.interrupt.check().map_err(|_| Error::Interrupted)
    }

    /// A handle through which another thread can watch the grounding.
    pub fn profile(&self) -> SharedProfile {
        self.profiler.shared()
    }

    /// With profiling on, makes the origins of a step the numbers of its statements.
    /// Returns the statements from number `first` on.
    pub fn number_statements(&mut self, step: &mut Program, first: usize) -> Vec<Source> {
        let numbers = &mut self.outputs.statement_numbers;
        if let Some(trace) = &self.trace {
            step.renumber_origins(|origin| {
                trace.span_of(origin).map_or(NO_STATEMENT, |span| numbers.of(span))
            });
        }
        numbers.spans[first..].iter().map(|&span| self.sources.source(span)).collect()
    }

    /// The warnings and infos since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.report.warnings)
    }

    /// Takes over the warnings of a fork.
    pub fn adopt_warnings(&mut self, warnings: Vec<Diagnostic>) {
        self.report.warnings.extend(warnings);
    }

    /// Adds an info about the ground program to the warnings.
    pub fn inform(&mut self, location: Option<Location>, message: &str, hint: &str) {
        let info = Diagnostic::new(DiagnosticKind::Other, &self.sources, None, message).hint(hint);
        self.report.add(match location {
            Some(location) => info.at(location),
            None => info,
        });
    }

    /// As [`Self::inform`], but a listener gets it at once.
    pub fn inform_at_once(&mut self, message: &str, hint: &str) {
        self.report
            .add_urgent(Diagnostic::new(DiagnosticKind::Other, &self.sources, None, message).hint(hint));
    }

    /// Notes that a file is about to be added. Returns false, with a warning, if it has been already.
    pub fn is_new_file(&mut self, path: &Path) -> bool {
        self.loader().is_new_file(path)
    }

    /// The contents of the included files that cannot be read a second time, by their names. An `#include`
    /// takes what the caller has put here in place of the file.
    pub fn included_pipes(&mut self) -> &mut HashMap<String, Vec<u8>> {
        &mut self.unit.files.pipes
    }

    /// Parses source text, which starts in the given part. Its errors wait for [`Self::status`].
    pub fn add(&mut self, name: &str, bytes: Vec<u8>, part: &str, parameters: &[&str]) {
        let _span = tracing::debug_span!("parse", file = name).entered();
        self.loader().load(name, bytes, part, parameters);
        self.refuse_disabled_scripts();
    }

    /// Defines a constant by `name=term`, overriding `#const`. Its errors wait for [`Self::status`].
    pub fn define(&mut self, definition: &str) {
        self.loader().define(definition);
    }

    /// Sets the query. Its errors wait for [`Self::status`].
    pub fn ask(&mut self, atom: &str) {
        self.loader().ask(atom);
    }

    /// Whether the source or [`Self::ask`] has given a query.
    pub fn has_query(&self) -> bool {
        self.unit.query.is_some()
    }

    /// Whether atoms that the query does not need have been left out.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Whether a stable model of the ground program may lie outside the founded model, under the constraint semantics.
    pub fn is_bounded_by_founded_model(&self) -> bool {
        self.options.is_bounded_by_founded_model
    }

    /// Whether the meaning of aggregates can matter to the steps that have been ordered.
    pub fn has_recursive_aggregates(&self) -> bool {
        self.has_recursive_aggregates
    }

    /// Whether the program has `#include <incmode>.`
    pub fn uses_incmode(&self) -> bool {
        self.unit.incmode
    }

    /// Whether the source has a part other than `base`.
    pub fn has_parts(&mut self) -> bool {
        let base = self.symbols.name("base");
        self.unit.parts.iter().any(|part| part.name != base)
    }

    /// Withdraws the promise that one step is all.
    pub fn allow_steps(&mut self) {
        self.options.has_steps = true;
        self.disable_magic();
    }

    /// Makes a query ground the whole program.
    pub fn disable_magic(&mut self) {
        self.options.uses_magic = false;
    }

    /// Lets a part without parameters be grounded again with all its statements.
    pub fn repeat_parts(&mut self) {
        self.options.repeats_parts = true;
    }

    /// Gives facts their numbers while grounding, until at least this many have one.
    pub fn number_facts(&mut self, count: usize) {
        self.options.numbered_facts = self.options.numbered_facts.max(count);
    }

    /// Lets a later step pay for the cost tuples of earlier ones again, since the objective starts anew.
    pub fn forget_costs(&mut self) {
        self.outputs.forget_costs();
    }

    /// Lets a later step project on the atoms of earlier ones again, since the projection starts anew.
    pub fn forget_projection(&mut self) {
        self.outputs.projected.clear();
    }

    /// Takes note that an observer or a file gets the rules from now on.
    pub fn write_too(&mut self) {
        self.options.is_observed = true;
    }

    /// Sends the warnings about large rules to `listen` at once, and not to [`Self::take_warnings`].
    pub fn listen(&mut self, listen: Arc<dyn Fn(&Diagnostic) + Send + Sync + RefUnwindSafe>) {
        self.report.listener = Some(Listener(listen));
    }

    /// Promises that the rules go to a file, so that no search comes between the steps.
    pub fn write_only(&mut self) {
        self.options.only_writes = true;
    }
}
