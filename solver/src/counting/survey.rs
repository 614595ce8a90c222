//! Reads the constraints once a search has lasted, and sets up the counting arguments that apply.

use super::matching;
use super::refutation::Refutation;
use super::relaxation::Relaxation;
use crate::cdcl::{Cdcl, Inprocessor};

/// The conflicts before a survey.
const FIRST_CONFLICTS: u64 = 100;
/// A small program is surveyed early, before elimination hides its structure. What a program has beyond this size
/// must first be paid for, by the ticks of so many readings.
const LARGE_SIZE: u64 = 400_000;
const LARGE_READINGS: u64 = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// Whether the constraints are those of the last survey.
    is_current: bool,
    /// The counts of the search at that time.
    conflicts: u64,
    ticks: u64,
    /// `None` if cutting planes have nothing to offer.
    refutation: Option<Refutation>,
}

impl Survey {
    /// The intervals grow, so that many small steps do not pay for a survey each.
    fn reading_is_due(&self, cdcl: &Cdcl) -> bool {
        let interval = |usual: u64| cdcl.tuning.interval(usual);
        let size = cdcl.size_in_ticks();
        !self.is_current
            && cdcl.counts.conflicts >= self.conflicts + interval(FIRST_CONFLICTS)
            && cdcl.counts.ticks
                >= self.ticks
                    + interval(self.ticks + 2 * size + LARGE_READINGS * size.saturating_sub(LARGE_SIZE))
    }

    fn read(&mut self, cdcl: &mut Cdcl) {
        self.is_current = true;
        self.conflicts = cdcl.counts.conflicts;
        self.ticks = cdcl.counts.ticks;
        let clauses = Relaxation::of_clauses(cdcl);
        let sums = Relaxation::of_sums(cdcl);
        matching::detect(cdcl, &[&clauses, &sums]);
        let has_counting = clauses.has_counting() || sums.has_counting();
        self.refutation = has_counting.then(|| Refutation::new(clauses, cdcl));
    }
}

impl Inprocessor for Survey {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        self.reading_is_due(cdcl)
            || self.refutation.as_ref().is_some_and(|refutation| refutation.is_due(cdcl))
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        if self.reading_is_due(cdcl) {
            self.read(cdcl);
            cdcl.integrate_constraints();
        }
        if let Some(refutation) = self.refutation.as_mut().filter(|refutation| refutation.is_due(cdcl))
            && !cdcl.is_inconsistent()
        {
            refutation.run(cdcl);
        }
    }

    fn note_new_step(&mut self) {
        self.is_current = false;
        self.refutation = None;
    }

    fn forget_vars_from(&mut self, _var_count: usize) {
        self.note_new_step();
    }
}
