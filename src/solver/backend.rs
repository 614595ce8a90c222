//! Holds the ground solver, which is either idle or owned by a search.

use wellset_solver::{GroundSolver, HelperThreads, Request, Search};

/// The last search stays until the next step or search needs its solver.
///
/// `Models` does not own the search and hand it back when dropped: a `Drop` on `Models` would keep the
/// `Solver` borrowed to the end of the scope, and programs that compile now would no longer.
pub(crate) enum Backend {
    /// No step has been translated yet.
    Empty,
    Idle(Box<GroundSolver>),
    Searching(Box<Search>),
}

impl Backend {
    pub fn solver(&self) -> Option<&GroundSolver> {
        match self {
            Self::Empty => None,
            Self::Idle(solver) => Some(solver),
            Self::Searching(search) => Some(search.solver()),
        }
    }

    /// The solver, for a change. This finishes any search.
    pub fn idle_solver(&mut self) -> Option<&mut GroundSolver> {
        if let Some(solver) = self.take_solver() {
            *self = Self::Idle(solver);
        }
        match self {
            Self::Idle(solver) => Some(solver),
            Self::Empty | Self::Searching(_) => None,
        }
    }

    /// Finishes any search, and leaves the backend empty.
    fn take_solver(&mut self) -> Option<Box<GroundSolver>> {
        match std::mem::replace(self, Self::Empty) {
            Self::Empty => None,
            Self::Idle(solver) => Some(solver),
            Self::Searching(search) => Some(Box::new(search.finish())),
        }
    }

    /// Forgets all steps.
    pub fn clear(&mut self) {
        *self = Self::Empty;
    }

    /// Starts a search over the translated steps, and returns the handle that stops its threads.
    pub fn start_search(&mut self, request: &Request) -> HelperThreads {
        let solver = self.take_solver().expect("a step is translated before each search");
        let search = Search::start(*solver, request);
        let helper_threads = search.helper_threads();
        *self = Self::Searching(Box::new(search));
        helper_threads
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
