//! Breaks symmetries, in searches that are to end at one model or one optimum (Crawford et al. 1996).
//!
//! | File | Job |
//! |---|---|
//! | `graph.rs` | Draws the constraints as a coloured graph, whose automorphisms are their symmetries |
//! | `partition.rs` | Tells the vertices apart by their neighbours |
//! | `automorphisms.rs` | Finds generators of the symmetry group |
//! | `lex_leader.rs` | Turns those into clauses that keep only the greatest of symmetric models |
//!
//! The graph is drawn at the start of a search, since learning and elimination soon hide the symmetries.
//! The rest waits until the search has lasted.

mod automorphisms;
mod graph;
mod lex_leader;
mod partition;

use std::sync::{Arc, OnceLock};

use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Inprocessor};
use crate::objective::Objective;
use graph::Drawing;
use lex_leader::Breaking;

/// Constraints that take more ticks to read are left as they are.
const LARGEST_SIZE: u64 = 2_000_000;
/// The search for symmetries begins after these conflicts, and so many times the ticks of reading all constraints.
const FIRST_CONFLICTS: u64 = 1000;
const FIRST_READINGS: u64 = 60;

/// A search's view of its breaker.
#[derive(Clone, Debug)]
pub(crate) struct Symmetries {
    /// With an objective, the symmetries are only broken where this is true.
    pub guard: Option<Lit>,
    /// All threads have the same, since they share clauses.
    breaking: Arc<OnceLock<Breaking>>,
}

impl Symmetries {
    /// Whether a thread may have excluded a model.
    pub fn are_broken(&self) -> bool {
        self.breaking.get().is_some_and(|breaking| !breaking.is_empty())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SymmetryBreaker {
    /// `None` once it has run.
    drawing: Option<Arc<Drawing>>,
    symmetries: Symmetries,
    /// The ticks at which it is due.
    due: u64,
}

impl SymmetryBreaker {
    /// At level 0, makes a search break its symmetries once it has lasted. No constraint may come later that
    /// excludes a best model, and nothing may follow the search.
    pub fn install(cdcl: &mut Cdcl, objective: Option<&Objective>) -> Option<Symmetries> {
        let size = cdcl.size_in_ticks();
        if size > LARGEST_SIZE || cdcl.propagators.has_plugins() || !cdcl.integrate_constraints() {
            return None;
        }
        let drawing = Drawing::of(cdcl, objective);
        let guard = objective.map(|_| cdcl.new_frozen_lit());
        let symmetries = Symmetries { guard, breaking: Arc::default() };
        cdcl.add_inprocessor(Self {
            drawing: Some(Arc::new(drawing)),
            symmetries: symmetries.clone(),
            due: cdcl.counts.ticks + cdcl.tuning.interval(FIRST_READINGS * size),
        });
        Some(symmetries)
    }
}

impl Inprocessor for SymmetryBreaker {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        self.drawing.is_some()
            && cdcl.counts.ticks >= self.due
            && cdcl.counts.conflicts >= cdcl.tuning.interval(FIRST_CONFLICTS)
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        let Some(drawing) = self.drawing.take() else { return };
        let breaking = self.symmetries.breaking.get_or_init(|| Breaking::find(&drawing, cdcl));
        breaking.add_to(cdcl, self.symmetries.guard.unwrap_or(Lit::TRUE));
    }

    fn needs_guesses(&self, _cdcl: &Cdcl) -> bool {
        self.drawing.is_some()
    }
}
