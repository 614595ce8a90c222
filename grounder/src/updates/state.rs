//! The model for one set of input facts, with all that is needed to change it.

use bit_set::BitSet;
use hashbrown::HashMap;

use super::evaluator::{CachedPlan, Evaluator};
use super::groups::Groups;
use super::ledger::Ledger;
use super::program::Program;
use crate::eval::{EvalResult, GroundAtom, JoinMachine, Reporter};
use crate::grounder::{Error, Grounder};
use crate::store::{Predicate, Store};
use crate::term::{Functor, Value};

/// A state with less garbage is never rebuilt.
const LEAST_GARBAGE: u64 = 1 << 14;
/// Garbage slows the joins that pass over it. Even a little is worth a rebuild after this many times its work.
const WORK_PER_REBUILD: u64 = 32;

/// An input fact that comes or goes.
pub(super) struct InputChange {
    pub atom: GroundAtom,
    pub is_added: bool,
}

impl InputChange {
    pub fn inverse(&self) -> Self {
        Self { atom: self.atom.clone(), is_added: !self.is_added }
    }
}

pub(super) struct State {
    pub store: Store,
    /// By predicate.
    pub ledgers: Vec<Ledger>,
    /// By the number of their aggregate.
    pub groups: HashMap<usize, Groups>,
    pub machine: JoinMachine,
    pub plans: Vec<Option<CachedPlan>>,
    /// The predicates that the present batch has changed.
    pub changed: Vec<Predicate>,
    /// The greatest rank so far.
    pub clock: u32,
    /// For each constraint, the atoms of the last instance that has violated it.
    pub witnesses: HashMap<Predicate, String>,
    pub input_count: usize,
    /// Whether an evaluation has stopped halfway. Only the inputs can be trusted then.
    pub is_damaged: bool,
    /// The rows and the work that building has taken.
    pub built_rows: u64,
    pub built_work: u64,
    /// The meter's reading at which the present batch is given up.
    pub work_limit: u64,
    /// The rows that have been made false since it was built.
    pub garbage: u64,
}

impl State {
    /// A state in which nothing has been derived yet.
    pub fn of_inputs(program: &Program, store: Store) -> Self {
        let sizes = || store.predicates().map(|predicate| store[predicate].len());
        Self {
            ledgers: sizes().map(Ledger::of_inputs).collect(),
            input_count: sizes().sum(),
            groups: program
                .aggregates
                .iter()
                .map(|(&number, aggregate)| (number, Groups::new(aggregate)))
                .collect(),
            machine: JoinMachine::new(program.source.registers.clone()),
            plans: (0..program.plan_count).map(|_| None).collect(),
            changed: Vec::new(),
            clock: 0,
            witnesses: HashMap::new(),
            is_damaged: false,
            built_rows: 0,
            built_work: 0,
            work_limit: u64::MAX,
            garbage: 0,
            store,
        }
    }

    /// Lets `work` run joins over this state.
    pub fn evaluate(
        &mut self,
        program: &Program,
        grounder: &mut Grounder,
        work: impl FnOnce(&mut Evaluator<'_>) -> EvalResult,
    ) -> Result<(), Error> {
        let outcome = work(&mut Evaluator {
            program,
            state: self,
            symbols: &mut grounder.symbols,
            reporter: Reporter::new(&grounder.sources, &mut grounder.report, &mut grounder.profiler),
            interrupt: &grounder.interrupt,
            is_in_past: false,
            changed_aggregate: None,
            planner_scratch: BitSet::new(),
            row: Vec::new(),
            heads: Vec::new(),
        });
        grounder.outcome_of(outcome)
    }

    /// The predicate with this signature, which is made if it is new.
    pub fn predicate(&mut self, functor: Functor) -> Predicate {
        let predicate = self.store.predicate(functor);
        self.ledgers.resize_with(self.store.len(), Ledger::default);
        predicate
    }

    #[inline]
    pub fn ledger(&self, predicate: Predicate) -> &Ledger {
        &self.ledgers[predicate.index()]
    }

    #[inline]
    pub fn ledger_mut(&mut self, predicate: Predicate) -> &mut Ledger {
        &mut self.ledgers[predicate.index()]
    }

    pub fn is_input(&self, atom: &GroundAtom) -> bool {
        let row = self.store[atom.predicate].find(&atom.row);
        row.is_some_and(|row| self.ledger(atom.predicate).inputs.contains(row))
    }

    /// The number of an atom's row, if the atom is true.
    pub fn true_row(&self, predicate: Predicate, values: &[Value]) -> Option<usize> {
        let relation = &self.store[predicate];
        relation.find(values).filter(|&row| !relation.is_hidden(row))
    }

    pub fn true_rows(&self, predicate: Predicate) -> impl Iterator<Item = &[Value]> {
        let relation = &self.store[predicate];
        (0..relation.len()).filter(|&row| !relation.is_hidden(row)).map(|row| relation.table.row(row))
    }

    pub fn has_overrun(&self) -> bool {
        self.machine.meter.effort() > self.work_limit
    }

    /// Ends a batch.
    pub fn commit(&mut self, changes: &[InputChange]) {
        for InputChange { atom, is_added } in changes {
            let row = self.store[atom.predicate].find(&atom.row).expect("the batch has given the atom a row");
            let inputs = &mut self.ledgers[atom.predicate.index()].inputs;
            if *is_added {
                inputs.insert(row);
                self.input_count += 1;
            } else {
                inputs.remove(row);
                self.input_count -= 1;
            }
        }
        for predicate in self.changed.drain(..) {
            self.garbage += self.ledgers[predicate.index()].removed.len() as u64;
            self.ledgers[predicate.index()].forget_changes();
        }
    }

    /// A store with only the input facts, after some changes to them.
    pub fn inputs_with(&self, changes: &[InputChange]) -> Store {
        let mut removed = vec![BitSet::new(); self.store.len()];
        for InputChange { atom, .. } in changes.iter().filter(|change| !change.is_added) {
            removed[atom.predicate.index()].extend(self.store[atom.predicate].find(&atom.row));
        }
        let mut inputs = self.store.emptied();
        for (predicate, (ledger, removed)) in self.store.predicates().zip(self.ledgers.iter().zip(removed)) {
            for row in ledger.inputs.rows().filter(|&row| !removed.contains(row)) {
                inputs[predicate].table.insert(self.store[predicate].table.row(row));
            }
        }
        for InputChange { atom, .. } in changes.iter().filter(|change| change.is_added) {
            inputs[atom.predicate].table.insert(&atom.row);
        }
        for predicate in inputs.predicates() {
            inputs[predicate].settle();
        }
        inputs
    }

    /// Whether it is time to get rid of the hidden rows. The work since the last build has then paid for that.
    pub fn is_due_for_rebuilding(&self) -> bool {
        let factor = if self.garbage > self.built_rows { 2 } else { WORK_PER_REBUILD };
        let has_paid =
            self.garbage >= LEAST_GARBAGE && self.machine.meter.effort() >= factor * self.built_work;
        self.is_damaged || has_paid || self.clock > u32::MAX / 2
    }
}
