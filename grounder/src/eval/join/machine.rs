//! The loop that runs a plan. It is the hottest code of the grounder.
//!
//! An instruction that succeeds passes control to the next one. One that fails passes it back to an
//! earlier generator, which tries its next candidate. Passing the last instruction is a solution.

use std::ops::Range;

use wellset_program::ProgramLit;

use super::access;
use super::bindings::Bindings;
use super::execute::Execution;
use super::meter::WorkMeter;
use super::narrowing::Interval;
use super::need::Need;
use super::projection::Projection;
use super::state::{Entry, Frame, Join};
use crate::plan::{Op, Plan};
use crate::rule::Registers;
use crate::store::Store;
use crate::term::{Interner, Symbols, Value};

/// Why [`JoinMachine::run`] has returned.
pub(crate) enum Progress<'p> {
    /// The registers and cursors hold a solution. Running again looks for the next one.
    Solution,
    /// There is no further solution.
    Exhausted,
    /// The caller must meet the need, and then run the join again.
    Paused(Need<'p>),
}

/// Runs joins. It holds no reference to the store, so its owner can add rows between two solutions.
#[derive(Debug)]
pub(crate) struct JoinMachine {
    pub bindings: Bindings,
    pub meter: WorkMeter,
    /// The rows that [`Self::project`] has made, one after the other.
    rows: Vec<Value>,
    spare_frames: Vec<Frame>,
}

impl JoinMachine {
    pub fn new(registers: Registers) -> Self {
        Self {
            bindings: Bindings::new(registers),
            meter: WorkMeter::new(),
            rows: Vec::new(),
            spare_frames: Vec::new(),
        }
    }

    /// Starts a run of a plan. The indexes in `plan.indexes` must be up to date.
    #[inline]
    pub fn start<'p>(&mut self, plan: &'p Plan) -> Join<'p> {
        Join::new(plan, self.spare_frames.pop().unwrap_or_default())
    }

    /// Keeps the memory of a join for the next one. Dropping a join instead does no harm.
    #[inline]
    pub fn recycle(&mut self, join: Join<'_>) {
        self.spare_frames.push(join.frame);
    }

    /// Adds the current solution's row to the buffer, and perhaps the rows of the next solutions too.
    /// The join skips those.
    #[inline]
    pub fn project(
        &mut self,
        projection: &Projection<'_>,
        join: &mut Join<'_>,
        store: &Store,
        symbols: &mut Symbols,
    ) {
        let current = self.rows.len();
        self.bindings.build(projection.arguments, symbols, &mut self.rows);
        projection.copy_rest_of_bucket(join, store, &mut self.meter, &mut self.rows, current);
    }

    /// As [`Self::project`], for a row whose arguments are all leaves.
    #[inline]
    pub(super) fn project_leaves(&mut self, projection: &Projection<'_>, join: &mut Join<'_>, store: &Store) {
        let current = self.rows.len();
        self.rows.extend(projection.arguments.iter().map(|argument| self.bindings.get(argument.reg)));
        projection.copy_rest_of_bucket(join, store, &mut self.meter, &mut self.rows, current);
    }

    /// Adds a record of the current solution to the buffer: a mark, so that it is never empty, then the
    /// variables, and then the literals.
    #[inline]
    pub(super) fn record(&mut self, join: &Join<'_>) {
        let lits = join.plan.recorded.iter().map(|recorded| join.cursor(recorded.instruction).lit);
        self.rows.push(Value::INFIMUM);
        self.rows.extend(join.plan.variables.iter().map(|&reg| self.bindings.get(reg)));
        self.rows.extend(lits.map(|lit| Value::from_bits(lit.index() as u32)));
    }

    /// Makes the next of the records the current solution, and returns whether there is one.
    #[inline]
    pub fn replay(&mut self, join: &mut Join<'_>, records: &mut impl Iterator<Item = Value>) -> bool {
        if records.next().is_none() {
            return false;
        }
        for (&reg, value) in join.plan.variables.iter().zip(&mut *records) {
            self.bindings.set(reg, value);
        }
        for (recorded, value) in join.plan.recorded.iter().zip(records) {
            let lit = ProgramLit::from_index(value.bits() as usize);
            join.frame.cursors[recorded.instruction as usize].lit = lit;
        }
        true
    }

    /// Runs a new join up to its first generator, and returns that one's candidates, as its cursor counts
    /// them. After `None`, the join can still be run from its start.
    pub fn first_candidates(
        &mut self,
        join: &mut Join<'_>,
        store: &Store,
        symbols: &mut Symbols,
    ) -> Option<Range<usize>> {
        join.first_generator = join.plan.divisible_generator()?;
        for (instruction, cursor) in
            join.plan.instructions[..join.first_generator].iter().zip(&mut join.frame.cursors)
        {
            let execution = Execution {
                store,
                terms: symbols,
                bindings: &mut self.bindings,
                meter: &mut self.meter,
                cursor,
                filters: &mut join.frame.filters,
                updated_indexes: &mut join.frame.updated_indexes,
                entry: Entry::Fresh,
            };
            execution.execute(&instruction.op).ok().filter(|&succeeds| succeeds)?;
        }
        match join.plan.instructions[join.first_generator].op {
            Op::Scan(ref scan) => Some(store[scan.predicate].rows(scan.rows)),
            Op::Probe(ref probe) => Some(access::bucket(probe, store, &mut self.bindings)),
            Op::Interval { low, high, ref limits, ref narrowing, .. } => {
                let interval = Interval::between(low, high, &self.bindings, symbols)?;
                Some(interval.narrowed(limits, narrowing.as_deref(), &self.bindings, symbols).as_candidates())
            }
            _ => None,
        }
    }

    /// The values of the buffered rows.
    #[inline]
    pub fn rows(&self) -> &[Value] {
        &self.rows
    }

    #[inline]
    pub fn clear_rows(&mut self) {
        self.rows.clear();
    }

    /// Executes instructions until there is something to tell the caller.
    #[inline(always)]
    pub fn run<'p>(&mut self, join: &mut Join<'p>, store: &Store, terms: &mut impl Interner) -> Progress<'p> {
        let plan = join.plan;
        let cursors = &mut join.frame.cursors[..plan.instructions.len()];
        let mut place = join.place;
        let mut entry = join.entry;
        let need = loop {
            let Some(instruction) = plan.instructions.get(place) else {
                if entry == Entry::Resumed {
                    return Progress::Exhausted;
                }
                join.place = plan.resume as usize;
                join.entry = Entry::Resumed;
                return Progress::Solution;
            };
            let execution = Execution {
                store,
                terms,
                bindings: &mut self.bindings,
                meter: &mut self.meter,
                cursor: &mut cursors[place],
                filters: &mut join.frame.filters,
                updated_indexes: &mut join.frame.updated_indexes,
                entry,
            };
            match execution.execute(&instruction.op) {
                Ok(true) => {
                    place += 1;
                    entry = Entry::Fresh;
                }
                Ok(false) => {
                    place = instruction.back as usize;
                    entry = Entry::Resumed;
                    if self.meter.count_work() {
                        break Need::Checkpoint;
                    }
                }
                Err(need) => break need,
            }
        };
        join.place = place;
        join.entry = entry;
        Progress::Paused(need)
    }
}
