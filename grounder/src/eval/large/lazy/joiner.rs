//! Runs the join machine on tables of its own, for bodies without collections and calls.

use bit_set::BitSet;
use wellset_program::{Interrupt, Interrupted, ProgramLit};

use crate::eval::join::{Join, JoinMachine, Need, Progress};
use crate::plan::{Plan, Planner, Request};
use crate::rule::Registers;
use crate::store::Store;
use crate::term::Symbols;

/// All that a join reads.
#[derive(Clone)]
pub(super) struct Tables {
    pub store: Store,
    pub symbols: Symbols,
    pub registers: Registers,
}

pub(super) struct Joiner {
    pub store: Store,
    pub symbols: Symbols,
    pub machine: JoinMachine,
}

/// The open literals of a join's present solution.
#[inline(always)]
pub(super) fn literals<'j>(join: &'j Join<'_>) -> impl Iterator<Item = ProgramLit> + 'j {
    let all = join.plan.recorded.iter().map(|recorded| join.cursor(recorded.instruction).lit);
    all.filter(|&lit| lit != ProgramLit::TRUE)
}

impl Joiner {
    pub fn new(Tables { store, symbols, registers }: Tables) -> Self {
        Self { store, symbols, machine: JoinMachine::new(registers) }
    }

    pub fn plan(&mut self, request: &Request<'_>) -> Plan {
        let mut planner = Planner {
            store: &mut self.store,
            symbols: &self.symbols,
            registers: &mut self.machine.bindings.registers,
            collections: &[],
            bound: &mut BitSet::new(),
            binds_all: false,
        };
        planner.plan(request)
    }

    /// Visits the solutions of a plan, for as long as `goes_on` says. Returns whether it has visited all.
    #[inline(always)]
    pub fn run(
        &mut self,
        plan: &Plan,
        interrupt: &Interrupt,
        mut goes_on: impl FnMut(&Join<'_>) -> bool,
    ) -> Result<bool, Interrupted> {
        for index in &plan.indexes {
            self.store[index.predicate].update_index(index.number, &self.symbols);
        }
        let mut join = self.machine.start(plan);
        let is_exhausted = loop {
            let needs_checkpoint = match self.machine.run(&mut join, &self.store, &mut self.symbols) {
                Progress::Exhausted => break true,
                Progress::Solution if !goes_on(&join) => break false,
                Progress::Solution => self.machine.meter.count_work(),
                Progress::Paused(Need::Checkpoint) => true,
                Progress::Paused(Need::UpdateIndex(index)) => {
                    self.store[index.predicate].update_index(index.number, &self.symbols);
                    false
                }
                // The operation is undefined, so the instance is dropped.
                Progress::Paused(Need::Report(_)) => {
                    join.backtrack();
                    self.machine.meter.count_work()
                }
                Progress::Paused(_) => unreachable!("a lazy constraint has no collections and no calls"),
            };
            if needs_checkpoint {
                self.machine.meter.pass_checkpoint();
                interrupt.check()?;
            }
        };
        self.machine.recycle(join);
        Ok(is_exhausted)
    }
}
