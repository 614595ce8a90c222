//! The grounder's front door: add text, then ground parts of it step by step.

use std::path::Path;

use hashbrown::{HashMap, HashSet};
use wellset_program::{Atom, Interrupt, ProgramLit, Sink};

use crate::analysis::PredicateGraph;
use crate::eval::profile::{Profiler, SharedProfile};
use crate::eval::{Context, Engine, Outputs, Stop};
use crate::explain::trace::Trace;
use crate::options::{Options, Semantics};
use crate::order::crossings::Crossings;
use crate::rewrite::Constants;
use crate::rule::{Head, Occurrence, RuleSet};
use crate::source::SourceFiles;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Location, Report};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;
use crate::syntax::{Loader, Unit};
use crate::term::{Functor, Symbols, View};
use crate::{magic, order};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// At least one error, and at most twenty.
    Input(Vec<Diagnostic>),
    Interrupted,
}

#[derive(Debug)]
pub struct Grounder {
    pub(crate) options: Options,
    pub(crate) interrupt: Interrupt,
    pub(crate) symbols: Symbols,
    pub(crate) sources: SourceFiles,
    pub(crate) unit: Unit,
    pub(crate) store: Store,
    pub(crate) outputs: Outputs,
    pub(crate) report: Report,
    /// The predicates that some rule, fact or `#defined` of any part gives.
    pub(crate) derivable: HashSet<Functor>,
    /// For each part, how many of its statements have been checked.
    pub(crate) checked: Vec<usize>,
    /// The rules of all steps, if the options ask to keep them.
    pub(crate) kept: RuleSet,
    pub(crate) crossings: Crossings,
    pub(crate) trace: Option<Trace>,
    pub(crate) profiler: Profiler,
    /// Whether atoms that the query does not need have been left out.
    pub(crate) is_partial: bool,
}

impl Grounder {
    pub fn new(options: Options, interrupt: Interrupt) -> Self {
        let (symbols, sources, store, outputs, report, derivable, checked, kept) = Default::default();
        let mut unit = Unit::default();
        unit.keeps_fact_spans = options.traces;
        Self {
            trace: options.traces.then(Trace::default),
            profiler: Profiler::new(options.profiles),
            options,
            interrupt,
            symbols,
            sources,
            unit,
            store,
            outputs,
            report,
            derivable,
            checked,
            kept,
            crossings: Crossings::default(),
            is_partial: false,
        }
    }

    pub(crate) fn loader(&mut self) -> Loader<'_> {
        let Self { symbols, unit, sources, report, interrupt, options, .. } = self;
        Loader { symbols, unit, sources, report, interrupt, include_paths: &options.include_paths }
    }

    /// Returns the errors since the last call.
    pub fn status(&mut self) -> Result<(), Error> {
        if !self.report.errors.is_empty() {
            return Err(Error::Input(std::mem::take(&mut self.report.errors)));
        }
        self.interrupt.check().map_err(|_| Error::Interrupted)
    }

    pub fn profile(&self) -> SharedProfile {
        self.profiler.shared.clone()
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.report.warnings)
    }

    /// Adds an info about ground input to the warnings.
    pub fn inform(&mut self, location: Location, message: &str, hint: &str) {
        self.report.add(
            Diagnostic::new(DiagnosticKind::Other, &self.sources, None, message).at(location).hint(hint),
        );
    }

    /// Notes that a file is about to be added; false, with a warning, if it has been already.
    pub fn is_new_file(&mut self, path: &Path) -> bool {
        self.loader().is_new_file(path, None)
    }

    /// Parses source text. Its errors wait for [`Self::status`].
    pub fn add(&mut self, name: &str, bytes: Vec<u8>) {
        let _span = tracing::debug_span!("parse", file = name).entered();
        self.loader().load(name, bytes);
    }

    /// Defines a constant by `name=term`, overriding `#const`. Its errors wait for [`Self::status`].
    pub fn define(&mut self, definition: &str) {
        self.loader().define(definition);
    }

    /// Sets the query. Its errors wait for [`Self::status`].
    pub fn ask(&mut self, atom: &str) {
        self.loader().ask(atom);
    }

    pub fn has_query(&self) -> bool {
        self.unit.query.is_some()
    }

    /// Whether atoms that the query does not need have been left out.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// Whether the program has `#include <incmode>.`
    pub fn uses_incmode(&self) -> bool {
        self.unit.incmode
    }

    /// The text of a constant's value, if it is defined.
    pub fn constant(&mut self, name: &str) -> Option<String> {
        let constants = Constants::resolve(
            &self.unit.definitions,
            &mut self.symbols,
            &self.sources,
            &mut Report::default(),
        );
        let name = self.symbols.name(name);
        let value = constants.get(name, &mut self.symbols).filter(|_| constants.defines(name))?;
        Some(self.symbols.to_text(value))
    }

    /// The literal of a ground atom, given as text: constant if it is a fact or cannot be derived.
    pub fn lit_of(&mut self, atom: &str) -> Option<ProgramLit> {
        let value = self.loader().ground_term(atom)?;
        let View::Function(functor, arguments) = self.symbols.view(value) else { return None };
        let relation = self.store.find(functor).map(|predicate| &self.store[predicate]);
        Some(
            relation
                .and_then(|relation| Some(relation.lit(relation.table.find(arguments)?)))
                .unwrap_or(ProgramLit::FALSE),
        )
    }

    /// Lets rules refer to an atom of a ground program that the sink already has.
    pub fn import(&mut self, atom: &str, lit: ProgramLit, sink: &mut dyn Sink) {
        let Some(value) = self.loader().ground_term(atom).filter(|_| lit != ProgramLit::FALSE) else {
            return;
        };
        let View::Function(functor, arguments) = self.symbols.view(value) else { return };
        let predicate = self.store.predicate(functor);
        let relation = &mut self.store[predicate];
        if lit == ProgramLit::TRUE {
            relation.add_fact(arguments, sink);
        } else if lit.is_negative() {
            relation.add_possible(arguments, || {
                let atom = sink.new_atom();
                sink.normal_rule(atom, &[lit]);
                atom
            });
        } else {
            relation.add_possible(arguments, || lit.atom());
        }
        relation.settle();
        relation.reported = relation.len();
        self.derivable.insert(functor);
        self.options.has_steps = true;
    }

    /// The atoms that count as external. `#external` adds to them.
    pub fn externals(&mut self) -> &mut HashSet<Atom> {
        &mut self.outputs.externals
    }

    /// The predicate and the row of each of these atoms that the source names.
    pub(crate) fn rows_of(&self, atoms: &[Atom]) -> Vec<(Predicate, usize)> {
        let wanted: HashSet<Atom> = atoms.iter().copied().collect();
        let mut rows = Vec::new();
        for (predicate, _) in self.store.named() {
            let relation = &self.store[predicate];
            let is_wanted = |&row: &usize| relation.atom(row).is_some_and(|atom| wanted.contains(&atom));
            rows.extend((0..relation.len()).filter(is_wanted).map(|row| (predicate, row)));
        }
        rows
    }

    pub(crate) fn text_of_row(&self, predicate: Predicate, row: usize) -> String {
        let relation = &self.store[predicate];
        self.symbols.atom_text(relation.functor, relation.table.row(row))
    }

    /// The texts of those atoms that the source names.
    pub fn texts_of(&self, atoms: &[Atom]) -> Vec<Option<String>> {
        let mut texts = HashMap::new();
        for (predicate, row) in self.rows_of(atoms) {
            texts.insert(self.store[predicate].atom(row), self.text_of_row(predicate, row));
        }
        atoms.iter().map(|&atom| texts.get(&Some(atom)).cloned()).collect()
    }

    /// Promises that the rules go to a file.
    pub fn write_only(&mut self) {
        self.options.only_writes = true;
    }

    /// Whether the source has a part other than `base`.
    pub fn has_parts(&mut self) -> bool {
        let base = self.symbols.name("base");
        self.unit.parts.iter().any(|part| part.name != base)
    }

    /// Grounds parts, each a name and its arguments as text, and ends the sink's step.
    pub fn ground(&mut self, parts: &[(&str, Vec<String>)], sink: &mut dyn Sink) -> Result<(), Error> {
        let _span = tracing::debug_span!("ground").entered();
        self.status()?;
        self.options.has_steps |= self.unit.incmode;
        let mut set = self.rewrite_parts(parts, sink)?;
        if self.options.semantics == Semantics::Stratified {
            let refusal = PredicateGraph::new(&set, (&self.store, &self.symbols, &self.sources))
                .refusal_unless_stratified();
            refusal.into_iter().for_each(|refusal| self.report.add(refusal));
        }
        let restricted = if self.has_query() { self.restrict_to_query(&mut set) } else { None };
        let components = self.order(&mut set);
        self.status()?;
        self.crossings.add(&set, &self.options);
        let Self { options, interrupt, symbols, sources, store, outputs, report, profiler, trace, .. } = self;
        let context = Context {
            options,
            symbols,
            store,
            outputs,
            sources,
            report,
            interrupt,
            sink,
            profiler,
            trace: trace.as_mut(),
        };
        let mut engine = Engine::new(context, set.registers, &set.collections);
        let outcome = match components {
            Some(components) => engine.ground(&set.rules, &components),
            None => engine.ground_in_stages(&set.rules),
        };
        let outcome = outcome.and_then(|()| restricted.map_or(Ok(()), |rest| engine.ground_query(rest)));
        let outcome = outcome.and_then(|()| engine.finish_step(&self.unit));
        set.registers = engine.into_registers();
        if self.options.keeps_rules {
            self.kept.rules.append(&mut set.rules);
            (self.kept.registers, self.kept.collections) = (set.registers, set.collections);
        }
        match outcome {
            Ok(()) => sink.end_step(),
            Err(Stop::Interrupted) => return Err(Error::Interrupted),
            Err(Stop::Failed) => {}
            Err(Stop::Outrun) => unreachable!("a race ends with its winner"),
        }
        self.status()
    }

    /// With magic sets, `set` keeps the rules that stay whole, and the rest are returned.
    fn restrict_to_query(&mut self, set: &mut RuleSet) -> Option<magic::Restricted> {
        set.rules.retain(|rule| {
            !matches!(rule.head, Head::Directive { kind: DirectiveKind::Show | DirectiveKind::Project, .. })
        });
        let semantics = self.options.semantics;
        if !self.options.uses_magic || self.unit.incmode {
            tracing::debug!("magic sets: off, so the whole program is grounded");
            return None;
        }
        if !matches!(semantics, Semantics::Stable | Semantics::WellFounded | Semantics::Stratified) {
            tracing::debug!(
                "magic sets: not known to be sound for this semantics, so the whole program is grounded"
            );
            return None;
        }
        self.is_partial = true;
        Some(magic::Restricted::take_from(
            set,
            &self.store,
            &self.symbols,
            semantics != Semantics::WellFounded,
        ))
    }

    /// The components, or `None` if the semantics has stages instead.
    fn order(&mut self, set: &mut RuleSet) -> Option<wellset_program::Lists<u32>> {
        let semantics = self.options.semantics;

        if semantics == Semantics::Inflationary {
            set.rules.iter_mut().for_each(|rule| {
                _ = order::mark(&mut rule.body, &mut set.collections, &mut || Occurrence::Cyclic)
            });
            return None;
        }
        Some(order::order(
            set,
            &self.symbols,
            semantics.counts_unfounded_atoms(),
            self.options.cancels_double_negation(),
        ))
    }
}
