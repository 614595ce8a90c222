//! One thread's share of a join: it finds the solutions for some candidates of the first generator, and
//! writes them down for the thread that owns the store.

use std::ops::Range;

use super::machine::{JoinMachine, Progress};
use super::need::Need;
use super::projection::Projection;
use super::state::Join;
use crate::store::{Predicate, Store};
use crate::term::{Frozen, Symbols, Value};

/// What is written down of each solution.
#[derive(Clone, Copy)]
pub(crate) enum Record<'r> {
    /// The registers and the literals, from which [`JoinMachine::replay`] restores the solution.
    Solution,
    /// A row whose arguments are all leaves. It may be left out if the relation `unless_in` has it.
    Row { projection: &'r Projection<'r>, unless_in: Option<Predicate> },
}

/// The result of a share that has been completed.
pub(super) struct Share {
    /// End to end.
    pub records: Vec<Value>,
    pub work: u64,
}

/// A join with a machine of its own. It lasts from one share to the next, and so do its duplicate filters.
#[derive(Debug)]
pub(super) struct Helper<'p> {
    machine: JoinMachine,
    join: Join<'p>,
}

impl<'p> Helper<'p> {
    /// A helper for a join that `owner` runs.
    pub fn new(owner: &JoinMachine, join: &Join<'p>) -> Self {
        let mut machine = JoinMachine::new(owner.bindings.registers.values_only());
        let mut own = machine.start(join.plan);
        own.first_generator = join.first_generator;
        own.frame.cursors.clone_from(&join.frame.cursors);
        Self { machine, join: own }
    }

    /// Takes note of the indexes that the owner's join has had updated.
    pub fn catch_up_with(&mut self, join: &Join<'_>) {
        self.join.frame.updated_indexes.clone_from(&join.frame.updated_indexes);
    }

    /// `None` if the share takes more work than the budget, or needs what only the owner can do.
    pub fn explore(
        &mut self,
        candidates: Range<usize>,
        record: Record<'_>,
        budget: u64,
        store: &Store,
        symbols: &Symbols,
    ) -> Option<Share> {
        let Self { machine, join } = self;
        let first_work = machine.meter.effort();
        machine.clear_rows();
        join.restrict(candidates);
        while machine.meter.effort() - first_work <= budget {
            match machine.run(join, store, &mut Frozen(symbols)) {
                Progress::Solution => {
                    machine.meter.count_candidates(1);
                    match record {
                        Record::Solution => machine.record(join),
                        Record::Row { projection, .. } => machine.project_leaves(projection, join, store),
                    }
                }
                Progress::Exhausted => {
                    let records = match record {
                        Record::Row { unless_in: Some(known), .. } => {
                            store[known].table.absent_among(machine.rows())
                        }
                        _ => machine.rows().to_vec(),
                    };
                    return Some(Share { records, work: machine.meter.effort() - first_work });
                }
                Progress::Paused(Need::Checkpoint) => machine.meter.pass_checkpoint(),
                Progress::Paused(_) => return None,
            }
        }
        None
    }
}
