//! The models of one search, as the library's user sees them.

mod assignment;
mod counting;
mod deferred;
mod founded_bound;
mod method;
mod reading;
mod request;
#[cfg(feature = "cli")]
mod rows;
mod search;
mod start;
mod verification;

use wellset_program::ProgramLit;
use wellset_solver::{Found, HelperThreads, NotExtensible};

use crate::explanation::{check_explains, explain};
use crate::ground::Literal;
use crate::solver::Engine;
use crate::{Enumeration, Error, Explanation, Model, Phase, Semantics, Solver, Statistics, Step, Symbol};
pub use assignment::Selection;
pub use counting::{Count, Probability};
use method::Method;
pub use search::{Progress, Search};

/// The models of one search, found one at a time. It is an iterator. [`Self::advance`] and
/// [`Self::current`] do the same in two calls, so that counting need not collect atoms.
pub struct Models<'a> {
    /// Its engine has the search.
    solver: &'a mut Solver,
    /// Dropping it stops the search's threads, so that they end when the `Models` of `Solver::solve` does.
    helper_threads: Option<HelperThreads>,
}

impl Solver {
    /// Takes back the search that was detached from this solver.
    pub fn attach(&mut self, search: Search) -> Result<Models<'_>, Error> {
        if !matches!(self.engine, Engine::Detached) || !search.monitor.watches_same_solver(&self.monitor) {
            return Err(Error::misuse("this search belongs to another solver"));
        }
        self.engine = Engine::Searching(Box::new(search));
        Ok(Models { solver: self, helper_threads: None })
    }

    /// The search that was last [attached](Self::attach), until something is added or another one starts.
    /// Dropping these models does not end it.
    pub fn attached_search(&mut self) -> Option<Models<'_>> {
        let Engine::Searching(search) = &self.engine else { return None };
        search.was_detached.then_some(Models { solver: self, helper_threads: None })
    }

    /// The search that has just ended.
    #[cfg(feature = "cli")]
    pub(crate) fn last_search(&mut self) -> Models<'_> {
        Models { solver: self, helper_threads: None }
    }
}

impl Models<'_> {
    #[inline]
    fn search(&self) -> &Search {
        self.solver.engine.search()
    }

    /// Takes the search out of the solver, so that neither borrows the other.
    pub fn detach(self) -> Search {
        let Engine::Searching(mut search) = std::mem::replace(&mut self.solver.engine, Engine::Detached)
        else {
            unreachable!("the engine has the search")
        };
        search.helper_threads = search.helper_threads.or(self.helper_threads);
        search.was_detached = true;
        *search
    }

    /// Moves to the next model, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.solver.engine.search_mut().advance()
    }

    /// As [`Self::advance`], but if the objective has integer variables, it also stops at each greater lower bound.
    #[cfg(feature = "cli")]
    #[inline]
    pub(crate) fn next_event_to_print(&mut self) -> Result<Progress, Error> {
        let search = self.solver.engine.search_mut();
        if search.ground_solver().is_some_and(|solver| solver.integer_priority().is_some()) {
            return search.next_event();
        }
        Ok(if search.advance()? { Progress::Model } else { Progress::End })
    }

    /// Ends the search, as [`Search::stop`] does.
    pub fn stop(&mut self) -> Result<(), Error> {
        let outcome = self.solver.engine.search_mut().stop();
        self.helper_threads = None;
        self.solver.theory.forget_snapshot();
        outcome
    }

    /// The model that [`Self::advance`] last found, unless the search has moved on.
    pub fn current(&self) -> Option<Model> {
        let search = self.search();
        if search.is_query { search.answer.clone() } else { search.found_model() }
    }

    /// The costs of the last model found, highest priority first.
    pub fn costs(&self) -> &[i64] {
        self.search().costs()
    }

    /// The priority of each of the costs.
    pub fn priorities(&self) -> Vec<i64> {
        self.search().ground_solver().map_or_else(Vec::new, |solver| solver.priorities().collect())
    }

    /// For each priority, a cost that an optimal model has at least. Empty unless the search optimises and
    /// has found a model.
    pub fn lower_bound(&self) -> &[i64] {
        self.search().lower_bound()
    }

    /// Requires one of these literals in each further model of this search. It needs
    /// [`SolveOptions::takes_clauses`](crate::SolveOptions::takes_clauses).
    pub fn add_clause(&mut self, clause: &[Literal]) -> Result<(), Error> {
        self.require_one_of(clause, wellset_solver::Search::add_clause)
    }

    /// As [`Self::add_clause`], but it holds in all later searches too.
    pub fn add_permanent_clause(&mut self, clause: &[Literal]) -> Result<(), Error> {
        if self.solver.options.semantics.is_three_valued() {
            return Err(Error::misuse("under a three-valued semantics, no clause outlasts its search"));
        }
        self.require_one_of(clause, wellset_solver::Search::add_permanent_clause)?;
        self.solver.has_permanent_clauses = true;
        Ok(())
    }

    fn require_one_of(
        &mut self,
        clause: &[Literal],
        add: fn(&mut wellset_solver::Search, &[ProgramLit]) -> Result<(), NotExtensible>,
    ) -> Result<(), Error> {
        self.solver.check_whole_program("added clauses")?;
        let mut lits: Vec<ProgramLit> =
            clause.iter().map(|&literal| self.solver.program_lit(literal)).collect();
        if let Some(atom) = lits.iter().find_map(|lit| self.solver.late_atoms.get(&lit.atom())) {
            return Err(Error::misuse(format!(
                "a clause cannot have {atom}, whose predicate was too large to be grounded for this search; \
                 ask for the symbolic atoms before the search, or use --lazy=never"
            )));
        }
        let search = self.solver.engine.search_mut();
        search.has_added_clauses = true;
        for lit in &mut lits {
            *lit = search.known(*lit);
        }
        // The other methods have no further model.
        let Method::Search { search, doubled } = &mut search.method else { return Ok(()) };
        if let Some(doubled) = doubled {
            lits = lits.into_iter().map(|lit| doubled.certainly(lit)).collect();
        }
        add(search, &lits).map_err(|_| Error::misuse("adding a clause needs `SolveOptions::takes_clauses`"))
    }

    /// Whether no model can be better than the last one found.
    pub fn is_optimum_proven(&self) -> bool {
        self.search().is_optimum_proven
    }

    /// Whether it is known that no further model exists. False if a limit ended the search first.
    pub fn is_exhausted(&self) -> bool {
        let Search { method, last_event, .. } = self.search();
        match method {
            Method::Search { search, .. } => {
                *last_event == Some(Found::Exhausted) || search.is_at_last_model()
            }
            Method::Fixpoint(_) => last_event.is_some(),
            Method::Skipped => false,
        }
    }

    /// After a search that found no model, assumptions that cannot hold together.
    pub fn core(&self) -> Vec<(Symbol, bool)> {
        let Search { options, assumed, .. } = self.search();
        self.those_in_core(&options.assumptions, assumed)
    }

    /// The part of that core which was given by [`SolveOptions::assumed_literals`](crate::SolveOptions).
    pub fn core_literals(&self) -> Vec<Literal> {
        let Search { options, assumed, .. } = self.search();
        self.those_in_core(&options.assumed_literals, &assumed[options.assumptions.len()..])
    }

    /// The assumptions whose literals, which `lits` has in the same order, are in the core.
    fn those_in_core<T: Clone>(&self, assumptions: &[T], lits: &[ProgramLit]) -> Vec<T> {
        // Only an incremental search over the program's own literals tells which assumptions it has used.
        let Method::Search { search, doubled: None } = &self.search().method else {
            return assumptions.to_vec();
        };
        if !self.solver.is_incremental() {
            return assumptions.to_vec();
        }
        let is_in_core = search.core_test();
        let pairs = assumptions.iter().zip(lits);
        pairs.filter(|&(_, &lit)| is_in_core(lit)).map(|(assumption, _)| assumption.clone()).collect()
    }

    /// Why each ground atom, given as text, is true, false or undefined in the model just found.
    /// The atoms need not be shown. It needs [`Options::explains`](crate::Options::explains).
    pub fn why(&mut self, atoms: &[&str]) -> Result<Vec<Vec<Step>>, Error> {
        check_explains(self.solver)?;
        if self.solver.options.semantics == Semantics::Inflationary {
            return Err(Error::input("explaining an atom is not supported for the inflationary semantics"));
        }
        let Solver { grounder, engine, late_atoms, .. } = &mut *self.solver;
        let search = engine.search();
        if matches!(search.options.enumeration, Enumeration::Brave | Enumeration::Cautious) || search.is_query
        {
            return Err(Error::input(
                "explaining an atom is not supported for consequences and queries, \
                 which are about all models",
            ));
        }
        if !search.is_at_model {
            return Err(Error::misuse("the search is not at a model"));
        }
        grounder.why(atoms, &|lit| search.late_value(lit, late_atoms)).map_err(Error::of_grounder)
    }

    /// After a search that found no model, the reason. The search's assumptions count as given.
    /// If it is cancelled, it returns the smallest conflict so far.
    /// It needs [`Options::explains`](crate::Options::explains).
    pub fn explain(&mut self) -> Result<Explanation, Error> {
        if self.solver.has_permanent_clauses || self.search().has_added_clauses {
            return Err(Error::input(
                "a missing model cannot be explained, since an added clause may be to blame",
            ));
        }
        self.solver.monitor.enter(Phase::Explaining);
        let assumed = self.search().assumed.clone();
        explain(self.solver, &assumed)
    }

    /// As [`Solver::take_warnings`]. The start of a search can add to them.
    #[cfg(feature = "cli")]
    pub(crate) fn take_warnings(&mut self) -> Vec<crate::Diagnostic> {
        self.solver.take_warnings()
    }

    /// Counters of all searches so far.
    pub fn statistics(&self) -> Statistics {
        self.solver.statistics()
    }
}

impl Iterator for Models<'_> {
    type Item = Result<Model, Error>;

    /// Ends after an error.
    fn next(&mut self) -> Option<Self::Item> {
        match self.advance() {
            Ok(true) => self.current().map(Ok),
            Ok(false) => None,
            Err(error) => {
                self.solver.engine.search_mut().is_stopped = true;
                Some(Err(error))
            }
        }
    }
}
