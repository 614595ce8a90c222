//! The state of one run of a plan: where it stands, and a cursor for each instruction.

use std::ops::Range;

use wellset_program::ProgramLit;

use super::seen::SeenFilter;
use crate::plan::Plan;
use crate::store::IndexId;

/// How control reaches an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// From the instruction before it, with new inputs. A generator starts over.
    Fresh,
    /// By backtracking. A generator goes on to its next candidate.
    Resumed,
}

/// What one instruction remembers between its executions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    /// A generator's next candidate: a row, a place in an index, or a number.
    pub next: usize,
    /// One past a generator's last candidate.
    pub end: usize,
    /// The literal that the instruction adds to the ground body; `TRUE` if it adds none. An open
    /// collection gets its literals only when a rule needs them, and has `FALSE` here to say so.
    pub lit: ProgramLit,
    /// For a collection, the number of its current group.
    pub group: u32,
    /// For an intersection, the alternative probe that it reads in place of its own.
    pub alternative: Option<u32>,
}

impl Cursor {
    #[inline(always)]
    pub(super) fn open(&mut self, candidates: Range<usize>) {
        self.next = candidates.start;
        self.end = candidates.end;
    }

    /// Takes the next candidate. It wraps, because the numbers of an interval are counted modulo 2^64.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Option<usize> {
        if self.next == self.end {
            return None;
        }
        let candidate = self.next;
        self.next = candidate.wrapping_add(1);
        Some(candidate)
    }
}

/// The memory of a join, which the machine keeps for the next one.
#[derive(Debug, Default)]
pub(super) struct Frame {
    /// By instruction.
    pub cursors: Vec<Cursor>,
    /// One for each `Unseen` instruction.
    pub filters: Vec<SeenFilter>,
    /// The indexes that the join has asked its caller to update.
    pub updated_indexes: Vec<IndexId>,
}

/// One run of a plan. Joins nest: the elements of an aggregate are joined while the body's join waits.
#[derive(Debug)]
pub(crate) struct Join<'p> {
    pub plan: &'p Plan,
    pub(super) frame: Frame,
    /// The instruction to execute next.
    pub(super) place: usize,
    pub(super) entry: Entry,
    /// Its place is known only if the join is shared.
    pub(super) first_generator: usize,
}

impl<'p> Join<'p> {
    #[inline]
    pub(super) fn new(plan: &'p Plan, mut frame: Frame) -> Self {
        if frame.cursors.len() < plan.instructions.len() {
            frame.cursors.resize(plan.instructions.len(), Cursor::default());
        }
        if frame.filters.len() < plan.filter_count {
            frame.filters.resize_with(plan.filter_count, SeenFilter::default);
        }
        for filter in &mut frame.filters[..plan.filter_count] {
            filter.clear();
        }
        frame.updated_indexes.clear();
        Self { plan, frame, place: 0, entry: Entry::Fresh, first_generator: 0 }
    }

    #[inline]
    pub fn cursor(&self, instruction: u32) -> &Cursor {
        &self.frame.cursors[instruction as usize]
    }

    /// The cursor of the first instruction, through which a caller can skip its candidates.
    pub fn first_cursor(&mut self) -> &mut Cursor {
        &mut self.frame.cursors[0]
    }

    /// Starts the join over, for other inputs. Its plan must have no duplicate filters.
    #[inline]
    pub fn restart(&mut self) {
        debug_assert_eq!(self.plan.filter_count, 0);
        self.place = 0;
        self.entry = Entry::Fresh;
    }

    /// Starts the join over, with only these candidates for its first generator.
    pub fn restrict(&mut self, candidates: Range<usize>) {
        self.frame.cursors[self.first_generator].open(candidates);
        self.place = self.first_generator;
        self.entry = Entry::Resumed;
    }

    /// Whether the current solution holds without any literal.
    #[inline]
    pub fn is_certain(&self) -> bool {
        let mut recorded = self.plan.recorded.iter();
        !self.plan.has_unevaluated_goal
            && recorded.all(|recorded| self.cursor(recorded.instruction).lit == ProgramLit::TRUE)
    }

    /// How the instruction at which the join has paused was reached.
    pub fn entry(&self) -> Entry {
        self.entry
    }

    /// The cursor of the instruction at which the join has paused.
    pub fn paused_cursor(&mut self) -> &mut Cursor {
        &mut self.frame.cursors[self.place]
    }

    /// Lets the instruction at which the join has paused succeed.
    pub fn proceed(&mut self) {
        self.place += 1;
        self.entry = Entry::Fresh;
    }

    /// Lets the instruction at which the join has paused fail.
    pub fn backtrack(&mut self) {
        self.place = self.plan.instructions[self.place].back as usize;
        self.entry = Entry::Resumed;
    }
}
