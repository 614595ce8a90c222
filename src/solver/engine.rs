//! Holds the ground solver, which is either idle or owned by a search.

use wellset_solver::GroundSolver;

use crate::Search;

/// The last search stays until something is added, or the next search needs its solver.
///
/// `Models` does not own the search and hand it back when dropped: a `Drop` on `Models` would keep the
/// `Solver` borrowed to the end of the scope, and programs that compile now would no longer.
#[derive(Default)]
pub(crate) enum Engine {
    /// No step has been translated yet.
    #[default]
    Empty,
    Idle(Box<GroundSolver>),
    Searching(Box<Search>),
    /// The caller has the search.
    Detached,
}

impl Engine {
    pub fn solver(&self) -> Option<&GroundSolver> {
        match self {
            Self::Empty | Self::Detached => None,
            Self::Idle(solver) => Some(solver),
            Self::Searching(search) => search.ground_solver(),
        }
    }

    /// Whether a search is under way, or its last model can still be read.
    pub fn has_search(&self) -> bool {
        matches!(self, Self::Searching(_) | Self::Detached)
    }

    /// The solver, for a change. This finishes any search.
    pub fn idle_solver(&mut self) -> Option<&mut GroundSolver> {
        self.finish_search();
        match self {
            Self::Idle(solver) => Some(solver),
            Self::Empty | Self::Searching(_) | Self::Detached => None,
        }
    }

    pub fn finish_search(&mut self) {
        *self = match std::mem::take(self) {
            Self::Searching(search) => search.finish().map_or(Self::Empty, Self::Idle),
            other => other,
        };
    }

    /// Finishes any search, and leaves the engine empty.
    pub fn take_solver(&mut self) -> Box<GroundSolver> {
        self.finish_search();
        let Self::Idle(solver) = std::mem::take(self) else {
            unreachable!("a step is translated before each search")
        };
        solver
    }

    /// The search that was started last.
    #[inline]
    pub fn search(&self) -> &Search {
        let Self::Searching(search) = self else { unreachable!("no search has been started") };
        search
    }

    #[inline]
    pub fn search_mut(&mut self) -> &mut Search {
        let Self::Searching(search) = self else { unreachable!("no search has been started") };
        search
    }
}
