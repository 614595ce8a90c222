//! Lets analyses and explanations run a program's rules without changing the real grounding.

use bit_set::BitSet;
use wellset_program::{Interrupt, Program};

use super::{Error, Grounder};
use crate::eval::aggregate::Groups;
use crate::eval::{Emitter, EvalResult, Instantiator, JoinMachine, Profiler, Reporter, Stop};
use crate::explain::trace::Trace;
use crate::options::{Lazy, Options};
use crate::rule::Rule;
use crate::source::diagnostic::Report;
use crate::store::Store;
use crate::workers::Workers;

impl Grounder {
    /// A grounder with the same text and nothing grounded yet, which keeps its rules. `change` can adjust
    /// its options.
    pub fn fork(&self, change: impl FnOnce(&mut Options)) -> Self {
        let mut options = Options {
            keeps_rules: true,
            uses_magic: false,
            traces: false,
            profiles: false,
            lazy: Lazy::Never,
            ..self.options.clone()
        };
        change(&mut options);
        self.fork_with(options, self.interrupt.clone())
    }

    /// A grounder with the same text and nothing grounded yet.
    pub fn fork_with(&self, options: Options, interrupt: Interrupt) -> Self {
        Self {
            symbols: self.symbols.clone(),
            sources: self.sources.clone(),
            unit: self.unit.clone(),
            defining_calls: self.defining_calls.clone(),
            ..Self::new(options, interrupt)
        }
    }

    /// Calls `inspect` with the kept rules, the trace, and an instantiator that joins over `store`. Any
    /// ground rules and warnings that it makes are thrown away.
    pub(crate) fn with_kept_rules<T>(
        &mut self,
        store: &mut Store,
        interrupt: &Interrupt,
        inspect: impl for<'a> FnOnce(&mut Instantiator<'a>, &'a [Rule], &'a Trace) -> EvalResult<T>,
    ) -> Result<T, Error> {
        let mut report = Report::default();
        let mut sink = Program::default();
        let mut profiler = Profiler::off();
        let empty_trace = Trace::default();
        let mut instantiator = Instantiator {
            options: &self.options,
            symbols: &mut self.symbols,
            store,
            machine: JoinMachine::new(std::mem::take(&mut self.kept.registers)),
            groups: Groups::new(&self.kept.collections),
            emitter: Emitter::new(&self.options, &mut sink, &mut self.outputs, None),
            reporter: Reporter::new(&self.sources, &mut report, &mut profiler),
            interrupt,
            functions: None,
            call_results: &mut self.call_results,
            supervisor: None,
            planner_scratch: BitSet::new(),
            workers: Workers::new(1),
        };
        let outcome =
            inspect(&mut instantiator, &self.kept.rules, self.trace.as_ref().unwrap_or(&empty_trace));
        self.kept.registers = instantiator.finish();
        outcome.map_err(|stop| match stop {
            Stop::Failed => Error::Input(report.errors),
            Stop::Interrupted | Stop::LostRace => Error::Interrupted,
        })
    }
}
