//! Runs plans, component by component, and hands the ground rules to a sink.

mod accumulate;
mod component;
mod fixpoint;
mod groups;
mod guards;
mod heads;
mod inputs;
mod literals;
mod machine;
mod narrowed;
mod ordered;
mod outputs;
pub(crate) mod profile;
mod race;
mod task;
mod tentative;
mod universe;
mod why;

pub(crate) use outputs::Outputs;
pub(crate) use why::{Inquiry, signed};

use bit_set::BitSet;
use hashbrown::HashMap;
use wellset_program::{Atom, Interrupt, ProgramLit, Sink};

use crate::eval::profile::{Profiler, Reading};
use crate::explain::trace::{Origin, Trace};
use crate::options::Options;
use crate::plan::{Plan, Planner, Request};
use crate::rule::{AtomPattern, Collection, Goal, Pattern, Reg, Registers, leaves};
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::{Fault, Symbols, Value};

/// The effort between two looks at the limits.
const CHECK_INTERVAL: u64 = 4096;
/// The effort of planning one goal, counted in candidates of a join.
const PLANNING_EFFORT: usize = 16;

/// Why evaluation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Interrupted,
    /// An error has been reported.
    Failed,
    /// An attempt in a race has lost or used up its effort. It never leaves the race.
    Outrun,
}

pub(crate) type Run<T = ()> = Result<T, Stop>;

/// What lasts from one grounding step to the next.
pub(crate) struct Context<'a> {
    pub options: &'a Options,
    pub symbols: &'a mut Symbols,
    pub store: &'a mut Store,
    pub outputs: &'a mut Outputs,
    pub sources: &'a SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a Interrupt,
    pub sink: &'a mut dyn Sink,
    pub profiler: &'a mut Profiler,
    pub trace: Option<&'a mut Trace>,
}

pub(crate) struct Engine<'a> {
    options: &'a Options,
    symbols: &'a mut Symbols,
    store: &'a mut Store,
    outputs: &'a mut Outputs,
    sources: &'a SourceFiles,
    report: &'a mut Report,
    interrupt: &'a Interrupt,
    sink: &'a mut dyn Sink,
    profiler: &'a mut Profiler,
    trace: Option<&'a mut Trace>,
    registers: Registers,
    collections: &'a [Collection],
    groups: Vec<groups::Cache>,
    /// For each atom under `not not`, the literal that reads it in the model.
    doubly_negated: HashMap<Atom, ProgramLit>,
    shared: wellset_program::aggregate::Shared,
    inputs: inputs::Inputs,
    /// The statement being grounded.
    statement: Option<Span>,
    is_speculating: bool,
    /// Counts resumed generators: a measure of join work, and the clock for interrupts.
    work: u64,
    /// What else takes time, in the same unit.
    other_work: u64,
    /// The work at which the limits are checked next.
    next_check: u64,
    race: Option<race::Race<'a>>,
    spare_frames: Vec<machine::Frame>,
    spare_instances: Vec<groups::Instances>,
    key: Vec<Value>,
    matched: Vec<Value>,
    batch: Vec<Value>,
    bound: BitSet,
}

impl<'a> Engine<'a> {
    pub fn new(context: Context<'a>, registers: Registers, collections: &'a [Collection]) -> Self {
        let Context { options, symbols, store, outputs, sources, report, interrupt, sink, profiler, trace } =
            context;
        let groups = collections.iter().map(|_| groups::Cache::default()).collect();
        Self {
            options,
            symbols,
            store,
            outputs,
            sources,
            report,
            interrupt,
            sink,
            profiler,
            trace,
            inputs: inputs::Inputs::default(),
            is_speculating: false,
            registers,
            collections,
            groups,
            doubly_negated: HashMap::new(),
            shared: Default::default(),
            statement: None,
            work: 0,
            other_work: 0,
            next_check: CHECK_INTERVAL,
            race: None,
            spare_frames: Vec::new(),
            spare_instances: Vec::new(),
            key: Vec::new(),
            matched: Vec::new(),
            batch: Vec::new(),
            bound: BitSet::new(),
        }
    }

    pub fn collections(&self) -> &'a [Collection] {
        self.collections
    }

    pub fn registers(&self) -> &Registers {
        &self.registers
    }

    pub fn into_registers(mut self) -> Registers {
        self.enter(None);
        self.sample();
        self.registers
    }

    /// Calls `visit` with the instances of some atoms, at each solution of `goals`.
    pub fn each_instance(
        &mut self,
        goals: &[Goal],
        atoms: &[&AtomPattern],
        mut visit: impl FnMut(&[(Predicate, Vec<Value>)]),
    ) -> Run {
        let outputs: Vec<Reg> = atoms.iter().flat_map(|atom| leaves(&atom.arguments)).collect();
        let plan = self.plan(&Request { goals, outputs: &outputs, ..Request::default() });
        self.solve(&plan, |engine, _| {
            visit(&atoms.iter().map(|atom| engine.row(atom)).collect::<Vec<_>>());
            Ok(())
        })
    }

    fn plan(&mut self, request: &Request<'_>) -> Plan {
        self.charge(PLANNING_EFFORT * request.goals.len());
        Planner {
            store: self.store,
            symbols: self.symbols,
            registers: &mut self.registers,
            collections: self.collections,
            bound: &mut self.bound,
            binds_all: self.trace.is_some(),
        }
        .plan(request)
    }

    #[inline(always)]
    fn get(&self, reg: Reg) -> Value {
        self.registers.values[reg.index()]
    }

    #[inline(always)]
    fn set(&mut self, reg: Reg, value: Value) {
        self.registers.values[reg.index()] = value;
    }

    /// Appends the values of patterns whose leaves are bound.
    #[inline]
    fn build(&mut self, patterns: &[Pattern], row: &mut Vec<Value>) {
        for pattern in patterns {
            let value = match &pattern.function {
                None => self.get(pattern.reg),
                Some(function) => {
                    let start = row.len();
                    self.build(&function.1, row);
                    let value = self.symbols.function(function.0, &row[start..]);
                    row.truncate(start);
                    value
                }
            };
            row.push(value);
        }
    }

    #[inline(always)]
    fn tick(&mut self) -> Run {
        self.work += 1;
        if self.work >= self.next_check { self.check_limits() } else { Ok(()) }
    }

    /// Counts work that is not a join's.
    #[inline]
    fn charge(&mut self, amount: usize) {
        self.other_work += amount as u64;
        self.next_check = self.next_check.saturating_sub(amount as u64);
    }

    fn effort(&self) -> u64 {
        self.work + self.other_work
    }

    /// Notes which task the work to come is for.
    #[inline]
    fn enter(&mut self, task: Option<&task::Task<'_>>) {
        self.statement = task.map(|task| task.span);
        self.is_speculating = task.is_some_and(|task| task.is_speculative);
        if self.profiler.is_on() {
            let reading = Reading { store: self.store, work: self.work, rules: self.sink.rule_count() };
            self.profiler.switch(task.map(|task| (task.span, task.predicates())), reading);
        }
        if let (Some(trace), Some(task)) = (&mut self.trace, task) {
            trace.note(Origin::Statement(task.span), self.sink);
        }
    }

    fn sample(&mut self) {
        let reading = Reading { store: self.store, work: self.work, rules: self.sink.rule_count() };
        self.profiler.sample(self.statement, reading, self.symbols, self.sources);
    }

    /// Writes a constraint or an edge, which an explanation may have to name.
    #[inline]
    fn write_traced(&mut self, write: impl FnOnce(&mut dyn Sink)) {
        match &mut self.trace {
            Some(trace) => trace.instance(&self.registers.values, self.sink, write),
            None => write(self.sink),
        }
    }

    #[cold]
    fn check_limits(&mut self) -> Run {
        self.next_check = self.work + CHECK_INTERVAL;
        if self.statement.is_some() {
            self.sample();
        }
        if self.symbols.is_full() {
            return self.fail(
                self.statement,
                format!("too many distinct terms: they take over {} words", Symbols::WORD_LIMIT),
            );
        }
        self.interrupt.check().map_err(|_| Stop::Interrupted)?;
        self.check_race()
    }

    fn fail<T>(&mut self, span: impl Into<Option<Span>>, message: impl Into<String>) -> Run<T> {
        self.report.add(Diagnostic::new(DiagnosticKind::Error, self.sources, span.into(), message));
        Err(Stop::Failed)
    }

    /// Reports a failed calculation, after which the instance is dropped or the run ends.
    #[cold]
    fn fault(&mut self, fault: Fault, span: Option<Span>, operands: &[Reg]) -> Run<bool> {
        let Some(span) = span.filter(|_| !self.is_speculating) else { return Ok(false) };
        let values = || {
            let texts =
                operands.iter().map(|reg| abridged(self.symbols.to_text(self.registers.values[reg.index()])));
            texts.collect::<Vec<_>>().join(" and ")
        };
        if fault == Fault::Overflow {
            let error =
                Diagnostic::error(self.sources, span, "integer overflow: the result does not fit 64 bits");
            self.report.add(error.detail(format!("it was applied to {}", values())));
            return Err(Stop::Failed);
        }
        let hint = || format!("it was applied to {}; such instances are dropped", values());
        self.report.warn(
            DiagnosticKind::OperationUndefined,
            self.sources,
            span,
            "operation undefined:",
            hint,
        );
        Ok(false)
    }
}

fn abridged(text: String) -> String {
    if text.len() <= 80 { text } else { text.chars().take(77).chain("...".chars()).collect() }
}
