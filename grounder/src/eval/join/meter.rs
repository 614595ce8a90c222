//! Counts the work of grounding.
//!
//! The count takes the place of a clock. It says when to look for an interrupt, and it decides the race
//! between the strategies for a query. Unlike time, it is the same in every run.

/// The effort between two checkpoints.
const CHECKPOINT_INTERVAL: u64 = 4096;

/// The work so far. The unit is one candidate that a join tries.
#[derive(Debug)]
pub(crate) struct WorkMeter {
    join_work: u64,
    /// Planning, skipped rows and the like, converted to the same unit.
    other_work: u64,
    /// The value of `join_work` at which the next checkpoint is due.
    next_checkpoint: u64,
    /// The value of `join_work` when the estimate in progress began.
    estimate_start: Option<u64>,
}

impl WorkMeter {
    pub(super) fn new() -> Self {
        Self { join_work: 0, other_work: 0, next_checkpoint: CHECKPOINT_INTERVAL, estimate_start: None }
    }

    /// Counts one candidate, and returns whether a checkpoint is due.
    #[inline(always)]
    #[must_use]
    pub fn count_work(&mut self) -> bool {
        self.join_work += 1;
        self.join_work >= self.next_checkpoint
    }

    /// Counts candidates that were taken in bulk.
    #[inline]
    pub fn count_candidates(&mut self, count: usize) {
        self.join_work += count as u64;
    }

    /// Counts work other than trying candidates. It brings the next checkpoint closer.
    #[inline]
    pub fn charge(&mut self, amount: usize) {
        self.other_work += amount as u64;
        self.next_checkpoint = self.next_checkpoint.saturating_sub(amount as u64);
    }

    /// Counts the candidates from now to [`Self::end_estimate`] as other work.
    pub fn start_estimate(&mut self) {
        self.estimate_start = Some(self.join_work);
    }

    pub fn end_estimate(&mut self) {
        let Some(start) = self.estimate_start.take() else { return };
        let amount = self.join_work - start;
        self.join_work = start;
        self.other_work += amount;
        self.next_checkpoint = self.next_checkpoint.saturating_sub(amount);
    }

    /// Starts the interval to the next checkpoint.
    pub fn pass_checkpoint(&mut self) {
        self.next_checkpoint = self.join_work + CHECKPOINT_INTERVAL;
    }

    /// The candidates tried, which is what a profile shows.
    pub fn join_work(&self) -> u64 {
        self.estimate_start.unwrap_or(self.join_work)
    }

    /// All work, which is what a race compares.
    pub fn effort(&self) -> u64 {
        self.join_work + self.other_work
    }
}
