//! The grounder's front door: add text, then ground parts of it step by step.

use std::path::Path;

use hashbrown::HashSet;
use wellset_program::{Interrupt, Lit, Sink};

use crate::analysis::PredicateGraph;
use crate::diagnostic::{Diagnostic, Report};
use crate::eval::{Context, Engine, Outputs, Stop};
use crate::options::{Options, Semantics};
use crate::rewrite::{Constants, Rewriter, Scope, warn_of_undefined_atoms};
use crate::rule::{Occurrence, RuleSet};
use crate::source::Sources;
use crate::store::{Predicate, Store};
use crate::syntax::{Loader, Part, Unit};
use crate::term::{Functor, Name, Symbols, Value, View};
use crate::{order, refusals};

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
    pub(crate) sources: Sources,
    pub(crate) unit: Unit,
    pub(crate) store: Store,
    pub(crate) outputs: Outputs,
    pub(crate) report: Report,
    /// The predicates that some rule, fact or `#defined` of any part gives.
    pub(crate) derivable: HashSet<Functor>,
    /// For each part, how many of its statements have been checked.
    pub(crate) checked: Vec<usize>,
    /// The rules of each step, if the options ask to keep them.
    pub(crate) kept: Vec<RuleSet>,
}

/// A step's rules, and its facts that took a statement.
#[derive(Default)]
struct Rewritten {
    rules: RuleSet,
    facts: Vec<(Predicate, Vec<Value>)>,
}

impl Grounder {
    pub fn new(options: Options, interrupt: Interrupt) -> Self {
        let (symbols, sources, unit, store, outputs, report, derivable, checked, kept) = Default::default();
        Self { options, interrupt, symbols, sources, unit, store, outputs, report, derivable, checked, kept }
    }

    fn loader(&mut self) -> Loader<'_> {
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

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.report.warnings)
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
        let value =
            constants.get(name, &mut self.symbols).filter(|&value| value != self.symbols.constant(name))?;
        Some(self.symbols.to_text(value))
    }

    /// The literal of a ground atom, given as text: constant if it is a fact or cannot be derived.
    pub fn lit_of(&mut self, atom: &str) -> Option<Lit> {
        let value = self.loader().ground_term(atom)?;
        let View::Function(functor, arguments) = self.symbols.view(value) else { return None };
        let relation = self.store.find(functor).map(|predicate| &self.store[predicate]);
        Some(
            relation
                .and_then(|relation| Some(relation.lit(relation.table.find(arguments)?)))
                .unwrap_or(Lit::FALSE),
        )
    }

    /// Lets rules refer to an atom of a ground program that the sink already has.
    pub fn import(&mut self, atom: &str, lit: Lit, sink: &mut dyn Sink) {
        let Some(value) = self.loader().ground_term(atom).filter(|_| !lit.is_negative()) else { return };
        let View::Function(functor, arguments) = self.symbols.view(value) else { return };
        let predicate = self.store.predicate(functor);
        let relation = &mut self.store[predicate];
        if lit == Lit::TRUE {
            relation.add_fact(arguments, sink)
        } else {
            _ = relation.add_possible(arguments, || lit.atom())
        }
        relation.settle();
        relation.reported = relation.len();
        self.derivable.insert(functor);
    }

    /// Whether `#external` has declared the literal's atom.
    pub fn is_external(&self, lit: Lit) -> bool {
        self.outputs.externals.contains(&lit.atom())
    }

    /// The text of an atom that a rule has derived.
    pub fn text_of(&self, atom: wellset_program::Atom) -> Option<String> {
        self.store.named().find_map(|(predicate, functor)| {
            let relation = &self.store[predicate];
            let row = (0..relation.len()).find(|&row| relation.atom(row) == Some(atom))?;
            Some(self.symbols.atom_text(Some(functor), relation.table.row(row)))
        })
    }

    /// Grounds parts, each a name and its arguments as text, and ends the sink's step.
    pub fn ground(&mut self, parts: &[(&str, Vec<String>)], sink: &mut dyn Sink) -> Result<(), Error> {
        let _span = tracing::debug_span!("ground").entered();
        self.status()?;
        let mut set = self.rewrite_parts(parts, sink)?;
        let components = self.order(&mut set);
        self.status()?;
        let Self { options, interrupt, symbols, sources, store, outputs, report, .. } = self;
        let context = Context { options, symbols, store, outputs, sources, report, interrupt, sink };
        let mut engine = Engine::new(context, set.registers, &set.collections);
        let outcome = match components {
            Some(components) => engine.ground(&set.rules, &components),
            None => engine.ground_in_stages(&set.rules),
        };
        let outcome = outcome.and_then(|()| engine.finish_step(&self.unit));
        set.registers = engine.into_registers();
        self.kept.extend(self.options.keeps_rules.then_some(set));
        match outcome {
            Ok(()) => sink.end_step(),
            Err(Stop::Interrupted) => return Err(Error::Interrupted),
            Err(Stop::Failed) => {}
        }
        self.status()
    }

    /// The components, or `None` if the semantics has stages instead.
    fn order(&mut self, set: &mut RuleSet) -> Option<wellset_program::Lists<u32>> {
        let semantics = self.options.semantics;
        if semantics == Semantics::Stratified {
            let refusal = PredicateGraph::new(set, (&self.store, &self.symbols, &self.sources))
                .refusal_unless_stratified();
            refusal.into_iter().for_each(|refusal| self.report.add(refusal));
        }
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

    pub(crate) fn rewrite_parts(
        &mut self,
        parts: &[(&str, Vec<String>)],
        sink: &mut dyn Sink,
    ) -> Result<RuleSet, Error> {
        let constants =
            Constants::resolve(&self.unit.definitions, &mut self.symbols, &self.sources, &mut self.report);
        let mut instances = Vec::new();
        for (name, arguments) in parts {
            let Some(arguments) =
                arguments.iter().map(|text| self.loader().ground_term(text)).collect::<Option<Vec<Value>>>()
            else {
                return Err(Error::Input(vec![Diagnostic::error_at(
                    None,
                    format!("an argument of part {name} is not a ground term"),
                )]));
            };
            let name = self.symbols.name(name);
            let matching = self
                .unit
                .parts
                .iter()
                .enumerate()
                .filter(|(_, part)| part.name == name && part.parameters.len() == arguments.len());
            instances.extend(matching.map(|(index, _)| (index, arguments.clone())));
        }
        self.checked.resize(self.unit.parts.len(), 0);
        self.derivable.extend(
            self.unit
                .defined
                .iter()
                .chain(self.unit.parts.iter().flat_map(|part| &part.facts).map(|facts| &facts.functor)),
        );
        // The other parts are rewritten once too, to report their errors now and to learn their heads.
        for index in
            (0..self.unit.parts.len()).filter(|&index| instances.iter().all(|&(wanted, _)| wanted != index))
        {
            let parameters = self.unit.parts[index].parameters.clone();
            let mut constants =
                bind(&constants, &parameters, &vec![self.symbols.number(1); parameters.len()]);
            let mut idle = Rewritten::default();
            self.rewrite(index, self.checked[index], &mut constants, &mut idle);
            self.note_heads(&idle);
        }
        let mut step = Rewritten::default();
        for (index, arguments) in instances {
            let mut constants = bind(&constants, &self.unit.parts[index].parameters, &arguments);
            self.rewrite(index, 0, &mut constants, &mut step);
            self.load_facts(index, &mut constants, sink);
        }
        self.note_heads(&step);
        self.status()?;
        for (predicate, row) in &step.facts {
            self.store[*predicate].add_fact(row, sink);
            self.store[*predicate].settle();
        }
        warn_of_undefined_atoms(
            &step.rules,
            &self.unit,
            &self.derivable,
            (&self.store, &self.symbols, &self.sources),
            &mut self.report,
        );
        Ok(step.rules)
    }

    fn note_heads(&mut self, rewritten: &Rewritten) {
        let derived =
            rewritten.rules.rules.iter().flat_map(|rule| rule.derivations()).map(|(atom, _)| atom.predicate);
        let predicates = derived.chain(rewritten.facts.iter().map(|&(predicate, _)| predicate));
        self.derivable.extend(predicates.filter_map(|predicate| self.store[predicate].functor));
    }

    /// Rewrites a part's statements from the `first` on.
    fn rewrite(&mut self, index: usize, first: usize, constants: &mut Constants, out: &mut Rewritten) {
        let Self { options, interrupt, symbols, sources, unit, store, report, .. } = self;
        let may_restructure = !options.keeps_rules
            && matches!(
                options.semantics,
                Semantics::Stable | Semantics::WellFounded | Semantics::PartialStable
            );
        let Rewritten { rules: out, facts } = out;
        let mut rewriter = Rewriter {
            symbols,
            store,
            constants,
            sources,
            report,
            interrupt,
            out,
            facts,
            may_restructure,
            scope: Scope::default(),
        };
        for statement in &unit.parts[index].statements[first..] {
            if !options.is_lenient {
                refusals::check_statement(statement, options.semantics, sources, rewriter.report);
            }
            rewriter.statement(statement);
            if rewriter.report.is_full() || interrupt.is_raised() {
                break;
            }
        }
        self.checked[index] = unit.parts[index].statements.len();
    }

    /// A part without parameters is used up: grounding it again adds only what was added since.
    fn load_facts(&mut self, index: usize, constants: &mut Constants, sink: &mut dyn Sink) {
        let part: &mut Part = &mut self.unit.parts[index];
        let all = if part.parameters.is_empty() {
            (part.statements, self.checked[index]) = (Vec::new(), 0);
            part.take_facts()
        } else {
            part.facts.clone()
        };
        for mut facts in all {
            let arity = facts.functor.arity as usize;
            if !constants.is_empty() && arity > 0 {
                let mut kept = 0;
                for start in (0..facts.values.len()).step_by(arity) {
                    let is_defined = (0..arity).all(|column| {
                        constants
                            .substitute(facts.values[start + column], &mut self.symbols)
                            .map(|value| facts.values[kept + column] = value)
                            .is_some()
                    });
                    kept += if is_defined { arity } else { 0 };
                }
                facts.values.truncate(kept);
            }
            let predicate = self.store.predicate(facts.functor);
            let relation = &mut self.store[predicate];
            relation.table.reserve(facts.values.len() / arity.max(1));
            relation.add_facts(&facts.values, sink);
            relation.settle();
        }
    }
}

fn bind(constants: &Constants, parameters: &[Name], arguments: &[Value]) -> Constants {
    let mut bound = constants.clone();
    parameters.iter().zip(arguments).for_each(|(&name, &value)| bound.set(name, Some(value)));
    bound
}
