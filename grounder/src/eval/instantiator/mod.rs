//! Finds the ground instances of a list of goals: plans it, runs the join, and meets the join's needs.
//!
//! Every user has the same loop:
//!
//! ```text
//! let plan = instantiator.plan(&request);
//! let mut join = instantiator.start(&plan);
//! while instantiator.next_solution(&mut join)? {
//!     // The registers hold the solution, and `body_literals` gives its open literals.
//! }
//! instantiator.recycle(join);
//! ```

mod calls;
mod collections;
mod estimate;
mod literals;
mod shared;
mod subsets;

pub(crate) use estimate::{Estimate, MOST_PROBED_GOALS};
pub(crate) use shared::Batch;

use bit_set::BitSet;
use wellset_program::Interrupt;

use super::aggregate::Groups;
use super::emit::Emitter;
use super::join::{GroundAtom, Join, JoinMachine, Need, Progress};
use super::report::{Counters, Growth, Heads, ProfiledStatement, Reporter};
use super::stop::{EvalResult, Stop};
use crate::functions::{CallResults, Functions};
use crate::options::Options;
use crate::plan::{Plan, Planner, Request};
use crate::rule::{AtomPattern, Collection, Numbers, Pattern, Registers};
use crate::source::Span;
use crate::store::Store;
use crate::term::{Symbols, Value};
use crate::workers::Workers;

/// The effort of planning one goal, counted in candidates of a join.
pub(super) const PLANNING_EFFORT: usize = 16;

/// Is called at each checkpoint, and can end the evaluation. The race for a query uses this.
pub(crate) trait Supervisor {
    /// A join may be paused, so the store must be as it was when this returns.
    fn at_checkpoint(&mut self, instantiator: &mut Instantiator<'_>) -> EvalResult;
}

/// Connects the parts of evaluation for one set of rules. Each part keeps its own state.
pub(crate) struct Instantiator<'a> {
    pub options: &'a Options,
    pub symbols: &'a mut Symbols,
    pub store: &'a mut Store,
    pub machine: JoinMachine,
    pub groups: Groups<'a>,
    pub emitter: Emitter<'a>,
    pub reporter: Reporter<'a>,
    pub interrupt: &'a Interrupt,
    /// Without it, only the calls in `call_results` have values.
    pub functions: Option<&'a mut dyn Functions>,
    pub call_results: &'a mut CallResults,
    pub supervisor: Option<&'a mut dyn Supervisor>,
    /// Lent to each planner, so that it is allocated once. It is empty between plans.
    pub planner_scratch: BitSet,
    pub workers: Workers,
}

impl<'a> Instantiator<'a> {
    #[inline]
    pub fn registers(&self) -> &Registers {
        &self.machine.bindings.registers
    }

    pub fn numbers(&self) -> Numbers<'_> {
        Numbers { registers: self.registers(), symbols: self.symbols }
    }

    pub fn registers_mut(&mut self) -> &mut Registers {
        &mut self.machine.bindings.registers
    }

    #[inline]
    pub fn collections(&self) -> &'a [Collection] {
        self.groups.collections
    }

    /// Orders and compiles goals, by the sizes that the relations have now.
    pub fn plan(&mut self, request: &Request<'_>) -> Plan {
        self.machine.meter.charge(PLANNING_EFFORT * request.goals.len());
        self.planner().plan(request)
    }

    pub fn planner(&mut self) -> Planner<'_> {
        Planner {
            store: self.store,
            symbols: self.symbols,
            registers: &mut self.machine.bindings.registers,
            collections: self.groups.collections,
            bound: &mut self.planner_scratch,
            binds_all: self.emitter.is_tracing(),
        }
    }

    /// Starts a run of a plan.
    #[inline]
    pub fn start<'p>(&mut self, plan: &'p Plan) -> Join<'p> {
        for index in &plan.indexes {
            self.store[index.predicate].update_index(index.number, self.symbols);
        }
        self.machine.start(plan)
    }

    /// Moves the join to its next solution, and returns whether there is one.
    pub fn next_solution(&mut self, join: &mut Join<'_>) -> EvalResult<bool> {
        self.count_work()?;
        loop {
            match self.machine.run(join, self.store, self.symbols) {
                Progress::Solution => return Ok(true),
                Progress::Exhausted => return Ok(false),
                Progress::Paused(need) => self.meet(need, join)?,
            }
        }
    }

    /// Ends a run of a plan.
    #[inline]
    pub fn recycle(&mut self, join: Join<'_>) {
        self.machine.recycle(join);
    }

    /// Whether the plan has a solution. The first one is left in the registers.
    pub fn has_solution(&mut self, plan: &Plan) -> EvalResult<bool> {
        let mut join = self.start(plan);
        let is_found = self.next_solution(&mut join)?;
        self.recycle(join);
        Ok(is_found)
    }

    /// Does what a paused join needs, so that it can run on.
    #[inline(never)]
    fn meet(&mut self, need: Need<'_>, join: &mut Join<'_>) -> EvalResult {
        let succeeds = match need {
            Need::Checkpoint => return self.checkpoint(),
            Need::UpdateIndex(index) => {
                self.store[index.predicate].update_index(index.number, self.symbols);
                return Ok(());
            }
            Need::NewTerm => unreachable!("this symbol table is not frozen"),
            Need::Report(failed) => {
                self.reporter.failed_operation(failed, &self.machine.bindings, self.symbols)?;
                false
            }
            Need::Call(call) => self.next_call_result(call, join)?,
            Need::TestCollection(goal) => self.test_collection(goal, join)?,
            Need::NextValue { goal, value } => self.bind_next_value(goal, value, join)?,
            Need::Extent { goal, least, greatest } => {
                self.bind_extent(goal, least, greatest)?;
                true
            }
        };
        if succeeds {
            join.proceed();
            return Ok(());
        }
        join.backtrack();
        self.count_work()
    }

    /// Appends the values of patterns under the current solution.
    #[inline]
    pub fn build(&mut self, patterns: &[Pattern], row: &mut Vec<Value>) {
        self.machine.bindings.build(patterns, self.symbols, row);
    }

    /// The instance of an atom under the current solution.
    pub fn ground_atom(&mut self, atom: &AtomPattern) -> GroundAtom {
        self.machine.bindings.ground_atom(atom, self.symbols)
    }

    /// Counts one unit of work, and passes a checkpoint if one is due.
    #[inline(always)]
    pub fn count_work(&mut self) -> EvalResult {
        if self.machine.meter.count_work() { self.checkpoint() } else { Ok(()) }
    }

    /// Updates the profile, and fails if evaluation must not go on.
    #[cold]
    pub fn checkpoint(&mut self) -> EvalResult {
        self.machine.meter.pass_checkpoint();
        if self.reporter.statement().is_some() {
            self.sample_profile();
            self.reporter.watch_growth(Growth {
                rules: self.emitter.rule_count(),
                candidates: self.machine.meter.join_work(),
            });
        }
        self.reporter.check_term_limit(self.symbols)?;
        if self.emitter.has_oversized_aggregate {
            return Err(self.reporter.oversized_aggregate());
        }
        self.interrupt.check().map_err(|_| Stop::Interrupted)?;
        let Some(supervisor) = self.supervisor.take() else { return Ok(()) };
        let outcome = supervisor.at_checkpoint(self);
        self.supervisor = Some(supervisor);
        outcome
    }

    /// Attributes the messages, ground rules and costs from now on to a statement of the source.
    #[inline]
    pub fn begin_statement(&mut self, span: Span, heads: impl FnOnce() -> Heads) {
        self.reporter.set_statement(Some(span));
        if self.reporter.is_profiling() {
            self.charge_to(Some(ProfiledStatement { span, heads: heads() }));
        }
        self.emitter.begin_statement(span);
    }

    /// Attributes the work from now on to no statement.
    pub fn end_statement(&mut self) {
        self.reporter.set_statement(None);
        self.reporter.set_speculating(false);
        self.charge_to(None);
    }

    /// Makes the profile charge another statement, and returns the one that it charged until now.
    pub fn charge_to(&mut self, next: Option<ProfiledStatement>) -> Option<ProfiledStatement> {
        self.reporter.charge_to(next, counters(self.store, &self.machine, &self.emitter))
    }

    pub fn sample_profile(&mut self) {
        self.reporter.sample(counters(self.store, &self.machine, &self.emitter), self.symbols);
    }

    /// Publishes the final profile. Returns the registers, to which planning may have added some.
    pub fn finish(mut self) -> Registers {
        self.end_statement();
        self.emitter.end_statement();
        self.sample_profile();
        self.machine.bindings.registers
    }
}

fn counters<'s>(store: &'s Store, machine: &JoinMachine, emitter: &Emitter<'_>) -> Counters<'s> {
    Counters { store, join_work: machine.meter.join_work(), rules: emitter.rule_count() }
}
