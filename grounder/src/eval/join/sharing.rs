//! Shares a long join among threads, so that its solutions come in the order in which one thread finds them.
//!
//! The candidates of the first generator are cut into stretches. The join's *owner* runs the first ones
//! itself, which tells it how much work a candidate takes. Then, wave by wave, [`Helper`]s explore some
//! stretches while the store is frozen, and the owner takes their records in order. A stretch that a helper
//! gives up falls back to the owner.

use std::collections::VecDeque;
use std::ops::Range;

use super::helper::{Helper, Record};
use super::machine::JoinMachine;
use super::state::Join;
use crate::store::Store;
use crate::term::{Symbols, Value};
use crate::workers::{States, Workers};

/// The work in one stretch. It outweighs the cost of waking a thread, and its records stay in the cache.
const STRETCH_WORK: u64 = 1 << 15;
/// The same for tests, in which small joins are to be shared.
const HASTY_STRETCH_WORK: u64 = 4;
const STRETCHES_PER_THREAD: usize = 8;
/// A helper gives up a stretch that takes this many times the expected work. So no wave delays an interrupt,
/// or fills the memory with records.
const MOST_OVERRUN: u64 = 16;
/// With less work for each solution, replaying it costs the owner as much as finding it.
const WORK_WORTH_A_REPLAY: u64 = 3;

/// The next solutions of a shared join.
#[derive(Debug)]
pub(crate) enum Piece {
    /// The records of adjacent stretches.
    Found(Vec<Vec<Value>>),
    /// Candidates that the owner must run itself.
    Unexplored(Range<usize>),
}

/// A number of candidates, and the work that they took.
#[derive(Clone, Copy, Debug, Default)]
struct Pace {
    candidates: u64,
    work: u64,
}

/// The state of a shared join.
#[derive(Debug)]
pub(crate) struct Sharing<'p> {
    /// The candidates that are in no piece yet. Like a cursor's, they are counted modulo 2^64.
    rest: Range<usize>,
    pieces: VecDeque<Piece>,
    helpers: Box<States<Helper<'p>>>,
    stretch_work: u64,
    /// That of the last wave, or of the owner's last stretch.
    pace: Pace,
    /// The owner's work when it began the stretch that measures the pace.
    measures_from: Option<u64>,
    /// How many stretches the owner takes after the next wave that does not pay. It doubles each time.
    penalty: usize,
}

impl<'p> Sharing<'p> {
    pub fn new(candidates: Range<usize>, is_hasty: bool) -> Self {
        Self {
            rest: candidates,
            pieces: VecDeque::new(),
            helpers: Box::default(),
            stretch_work: if is_hasty { HASTY_STRETCH_WORK } else { STRETCH_WORK },
            pace: Pace::default(),
            measures_from: None,
            penalty: STRETCHES_PER_THREAD,
        }
    }

    /// `None` at the end. The owner must be done with the piece before.
    pub fn next_piece(&mut self, owner: Owner<'_, 'p>, record: Record<'_>) -> Option<Piece> {
        if let Some(piece) = self.pieces.pop_front() {
            return Some(piece);
        }
        if self.remaining() == 0 {
            return None;
        }
        let work = owner.machine.meter.effort();
        let is_pace_known = match self.measures_from.take() {
            Some(first_work) => {
                self.pace.work = work - first_work;
                self.pace.work.max(self.pace.candidates) >= self.stretch_work / 2
            }
            None => self.pace.candidates > 0,
        };
        if is_pace_known {
            return self.run_wave(owner, record);
        }
        self.pace.candidates = (2 * self.pace.candidates).max(1);
        self.measures_from = Some(work);
        Some(Piece::Unexplored(self.take(self.pace.candidates as usize)))
    }

    fn remaining(&self) -> usize {
        self.rest.end.wrapping_sub(self.rest.start)
    }

    fn take(&mut self, count: usize) -> Range<usize> {
        let start = self.rest.start;
        self.rest.start = start.wrapping_add(count.min(self.remaining()));
        start..self.rest.start
    }

    /// Explores the next stretches, and returns the first of their pieces.
    fn run_wave(&mut self, owner: Owner<'_, 'p>, record: Record<'_>) -> Option<Piece> {
        let Owner { machine, join, store, symbols, workers } = owner;
        let Pace { candidates, work } = self.pace;
        let length = (self.stretch_work.saturating_mul(candidates) / work.max(candidates)).max(1) as usize;
        if self.remaining() <= length {
            return Some(Piece::Unexplored(self.take(length)));
        }
        let count = self.remaining().div_ceil(length).min(STRETCHES_PER_THREAD * workers.count());
        let stretches: Vec<Range<usize>> = (0..count).map(|_| self.take(length)).collect();

        for predicate in join.plan.looked_up() {
            store[predicate].prepare_look_ups(workers);
        }
        if self.helpers.is_empty() {
            self.helpers = workers.states(|| Helper::new(machine, join));
        }
        for helper in &mut self.helpers {
            helper.catch_up_with(join);
        }
        let budget = MOST_OVERRUN * self.stretch_work;
        let shares = workers.map_with(&mut self.helpers, stretches.iter().cloned(), |helper, stretch| {
            helper.explore(stretch, record, budget, store, symbols)
        });

        let mut pace = Pace::default();
        let mut recorded_values = 0;
        let mut given_up = 0;
        for (stretch, share) in stretches.into_iter().zip(shares) {
            let Some(share) = share else {
                given_up += 1;
                self.pieces.push_back(Piece::Unexplored(stretch));
                continue;
            };
            pace.candidates += stretch.end.wrapping_sub(stretch.start) as u64;
            pace.work += share.work;
            recorded_values += share.records.len() as u64;
            match self.pieces.back_mut() {
                Some(Piece::Found(parts)) => parts.push(share.records),
                _ => self.pieces.push_back(Piece::Found(vec![share.records])),
            }
        }
        machine.meter.count_candidates(pace.work as usize);

        let replays = match record {
            Record::Solution => recorded_values / join.plan.record_width() as u64,
            Record::Row { .. } => 0,
        };
        self.pace = pace;
        if 2 * given_up > count || pace.work < WORK_WORTH_A_REPLAY * replays {
            let stretch = self.take(self.penalty.saturating_mul(length));
            self.pieces.push_back(Piece::Unexplored(stretch));
            self.penalty = self.penalty.saturating_mul(2);
            self.pace = Pace::default();
        }
        self.pieces.pop_front()
    }
}

/// What the thread that started a join lends for a wave.
pub(crate) struct Owner<'o, 'p> {
    pub machine: &'o mut JoinMachine,
    pub join: &'o Join<'p>,
    pub store: &'o Store,
    pub symbols: &'o Symbols,
    pub workers: &'o Workers,
}
