//! The two ways in which models are computed, and a literal's value under each.

use wellset_program::ProgramLit;
use wellset_solver::{Doubled, HelperThreads, Interpretation};

use crate::solver::Backend;

/// How the chosen semantics gets its models.
pub(super) enum Method {
    /// By a fixpoint, which gives one model at most.
    Fixpoint(Option<Interpretation>),
    /// By the search in the solver's backend.
    Search {
        /// For partial stable models, the map from the program's literals to the doubled program's.
        doubled: Option<Doubled>,
        /// Dropping it stops the search's threads, so that they end when `Models` does.
        _helper_threads: HelperThreads,
    },
}

impl Method {
    /// A literal's value in the model just found. `None` if it is undefined.
    #[inline]
    pub fn value(&self, backend: &Backend, lit: ProgramLit) -> Option<bool> {
        match self {
            Self::Fixpoint(model) => model.as_ref()?.value(lit),
            Self::Search { doubled, .. } => value_by(|lit| backend.search().is_true(lit), *doubled, lit),
        }
    }
}

/// A literal's value, given which literals of the searched program hold. If that is a doubled program,
/// the literal is undefined when it holds possibly, but not certainly.
#[inline]
pub(super) fn value_by(
    holds: impl Fn(ProgramLit) -> bool,
    doubled: Option<Doubled>,
    lit: ProgramLit,
) -> Option<bool> {
    let Some(doubled) = doubled else {
        return Some(holds(lit));
    };
    if holds(doubled.certainly(lit)) {
        Some(true)
    } else if holds(doubled.possibly(lit)) {
        None
    } else {
        Some(false)
    }
}
