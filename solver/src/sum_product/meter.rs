//! Measures the engine's work, and lets its caller step in at short intervals.

use num_bigint::BigUint;
use wellset_program::Interrupted;

/// The work between two polls. A unit takes some nanoseconds.
const POLL_INTERVAL: u64 = 1 << 13;

/// What the engine tells its caller while it works.
pub trait Pace {
    /// Is called very often. The caller may do other work here, or stop the engine.
    fn poll(&mut self) -> Result<(), Interrupted>;

    /// There are at least this many models. With `if_any`, that holds only if there is one at all.
    fn note_lower_bound(&mut self, models: &BigUint, if_any: bool);

    /// A part of the problem has far more solutions than could be listed, so the whole probably has too.
    fn note_promise(&mut self);

    /// The memory does not suffice for all probabilities at once, so each gets a pass of its own.
    fn note_separate_passes(&mut self);
}

/// Why the engine has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// [`Pace::poll`] has failed, or the interrupt is raised.
    Stopped,
    /// The program has what the engine does not handle, or needs more memory than it may take.
    GaveUp(&'static str),
}

impl From<Interrupted> for Halt {
    fn from(_: Interrupted) -> Self {
        Self::Stopped
    }
}

pub(super) struct Meter<'a> {
    pub pace: &'a mut dyn Pace,
    work: u64,
    next_poll: u64,
}

impl<'a> Meter<'a> {
    pub fn new(pace: &'a mut dyn Pace) -> Self {
        Self { pace, work: 0, next_poll: POLL_INTERVAL }
    }

    /// All work so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.work += work as u64;
        if self.work >= self.next_poll {
            self.next_poll = self.work + POLL_INTERVAL;
            self.pace.poll()?;
        }
        Ok(())
    }
}
