//! Questions about a program, asked of a copy of the grounder so that the run itself is unchanged.

use wellset_program::{Interrupt, Program, ProgramLit};

use crate::analysis::{Dependency, PredicateGraph, find_negative_cycle, first_choice, recursive_aggregates};
use crate::eval::profile::Profiler;
use crate::eval::{Context, Engine, Run, Stop};
use crate::explain::trace::Trace;
use crate::grounder::{Error, Grounder};
use crate::options::Options;
use crate::order::order;
use crate::rule::Rule;
use crate::source::diagnostic::{Location, Report};
use crate::store::{Predicate, Store};

/// What the rules alone show.
#[derive(Clone, Debug)]
pub struct Structure {
    pub dependencies: Vec<Dependency>,
    /// The predicates of each stratum, or a cycle that prevents strata.
    pub strata: Result<Vec<Vec<String>>, Vec<Dependency>>,
    /// The first choice or disjunction.
    pub choice: Option<Location>,
    pub recursive_aggregates: Vec<Location>,
}

impl Grounder {
    /// A grounder with the same text, of which nothing is grounded yet, that keeps its rules.
    pub fn fork(&self, change: impl FnOnce(&mut Options)) -> Self {
        let mut options = Options {
            keeps_rules: true,
            uses_magic: false,
            traces: false,
            profiles: false,
            ..self.options.clone()
        };
        change(&mut options);
        Self {
            symbols: self.symbols.clone(),
            sources: self.sources.clone(),
            unit: self.unit.clone(),
            ..Self::new(options, self.interrupt.clone())
        }
    }

    /// Reads the parts without grounding them. The grounder is used up.
    pub fn structure(mut self, parts: &[(&str, Vec<String>)]) -> Result<Structure, Error> {
        let mut set = self.rewrite_parts(parts, &mut Program::default())?;
        order(&mut set, &self.symbols, false, false);
        let graph = PredicateGraph::new(&set, (&self.store, &self.symbols, &self.sources));
        Ok(Structure {
            dependencies: graph.dependencies(),
            strata: graph.strata(),
            choice: first_choice(&set).map(|span| self.sources.locate(span)),
            recursive_aggregates: recursive_aggregates(&set)
                .into_iter()
                .map(|span| self.sources.locate(span))
                .collect(),
        })
    }

    /// Runs `inspect` with an engine on another store, which writes nothing and warns of nothing.
    pub(crate) fn with_kept_rules<T>(
        &mut self,
        store: &mut Store,
        interrupt: &Interrupt,
        inspect: impl for<'a> FnOnce(&mut Engine<'a>, &'a [Rule], &'a Trace) -> Run<T>,
    ) -> Result<T, Error> {
        let (mut report, mut sink, mut profiler, no_trace) =
            (Report::default(), Program::default(), Profiler::new(false), Trace::default());
        let Self { options, symbols, sources, outputs, kept, trace, .. } = self;
        let context = Context {
            options,
            symbols,
            store,
            outputs,
            sources,
            report: &mut report,
            interrupt,
            sink: &mut sink,
            profiler: &mut profiler,
            trace: None,
        };
        let mut engine = Engine::new(context, std::mem::take(&mut kept.registers), &kept.collections);
        let outcome = inspect(&mut engine, &kept.rules, trace.as_ref().unwrap_or(&no_trace));
        kept.registers = engine.into_registers();
        outcome.map_err(
            |stop| if stop == Stop::Failed { Error::Input(report.errors) } else { Error::Interrupted },
        )
    }

    /// Given the model of the step just grounded: ground atoms, each depending on the next and the
    /// last on the first, that keep the program from being modularly stratified.
    pub fn modular_cycle(
        mut self,
        value: &dyn Fn(ProgramLit) -> Option<bool>,
    ) -> Result<Option<Vec<String>>, Error> {
        let components =
            PredicateGraph::new(&self.kept, (&self.store, &self.symbols, &self.sources)).components;
        let mut model = self.store.in_model(value);
        let possible: Vec<Predicate> = self
            .store
            .predicates()
            .map(|predicate| model.adopt(self.store[predicate].in_model(&|_| Some(true))))
            .collect();
        let interrupt = self.interrupt.clone();
        let cycle = self.with_kept_rules(&mut model, &interrupt, |engine, rules, _| {
            find_negative_cycle(engine, rules, &components, &possible)
        })?;
        Ok(cycle.map(|atoms| {
            atoms
                .iter()
                .map(|(predicate, row)| self.symbols.atom_text(model[*predicate].functor, row))
                .collect()
        }))
    }
}
