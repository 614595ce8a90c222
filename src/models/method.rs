//! The ways in which models are computed, and a literal's value under each.

use wellset_program::ProgramLit;
use wellset_solver::{Doubled, Interpretation};

/// How the chosen semantics gets its models.
pub(super) enum Method {
    /// Not at all, since the step was only to be written.
    Skipped,
    /// By a fixpoint, which gives one model at most.
    Fixpoint(Option<Interpretation>),
    /// By the search of the ground solver.
    Search {
        search: Box<wellset_solver::Search>,
        /// For partial stable models, the map from the program's literals to the doubled program's.
        doubled: Option<Doubled>,
    },
}

impl Method {
    /// A literal's value in the model just found. `None` if it is undefined.
    #[inline]
    pub fn value(&self, lit: ProgramLit) -> Option<bool> {
        match self {
            Self::Skipped => None,
            Self::Fixpoint(model) => model.as_ref()?.value(lit),
            Self::Search { search, doubled } => value_by(|lit| search.is_true(lit), *doubled, lit),
        }
    }

    /// The search of the ground solver, if there is one.
    #[inline]
    pub fn search(&self) -> Option<&wellset_solver::Search> {
        match self {
            Self::Search { search, .. } => Some(search),
            Self::Skipped | Self::Fixpoint(_) => None,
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
