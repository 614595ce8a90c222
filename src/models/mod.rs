//! The models of one search, as the library's user sees them.

mod method;
mod reading;
mod request;
mod start;

use std::sync::Arc;

use wellset_program::ProgramLit;
use wellset_solver::{Found, Search};

use crate::explanation::{check_explains, explain};
use crate::model::SymbolCache;
use crate::shown::ShownSymbol;
use crate::{
    Enumeration, Error, Explanation, Model, Optimization, Phase, Semantics, SolveOptions, Solver, Statistics,
    Step, Symbol,
};
use method::Method;

/// The models of one search, found one at a time. It is an iterator. [`Self::advance`] and
/// [`Self::current`] do the same in two calls, so that counting need not collect atoms.
pub struct Models<'a> {
    solver: &'a mut Solver,
    options: SolveOptions,
    method: Method,
    /// What a model can show.
    shown: Vec<ShownSymbol>,
    /// `None` until the search has left its first model.
    symbol_cache: Option<Arc<SymbolCache>>,
    /// The literal of each of the options' assumptions.
    assumed: Vec<ProgramLit>,
    /// The models so far that count toward the limit.
    counted: u64,
    last_event: Option<Found>,
    is_stopped: bool,
    is_optimum_proven: bool,
    /// The answer to the query, once it is known.
    answer: Option<Model>,
}

impl<'a> Models<'a> {
    /// It has no models until it is given its method.
    fn new(solver: &'a mut Solver, options: SolveOptions, assumed: Vec<ProgramLit>) -> Self {
        Self {
            solver,
            options,
            method: Method::Fixpoint(None),
            shown: Vec::new(),
            symbol_cache: None,
            assumed,
            counted: 0,
            last_event: None,
            is_stopped: false,
            is_optimum_proven: false,
            answer: None,
        }
    }

    /// Moves to the next model, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if self.solver.has_query() { self.answer_query() } else { self.find_next() }
    }

    /// The answer to a query is the last estimate of the consequences, if the search runs to its end.
    fn answer_query(&mut self) -> Result<bool, Error> {
        self.answer = None;
        let mut estimate = None;
        while self.find_next()? {
            estimate = self.found_model();
        }
        if self.last_event == Some(Found::Exhausted) {
            self.answer = estimate.map(|model| Model { consequences: None, ..model });
        }
        Ok(self.answer.is_some())
    }

    /// Moves to the next model or estimate, and returns whether there is one.
    fn find_next(&mut self) -> Result<bool, Error> {
        if self.is_stopped || self.options.limit.is_some_and(|limit| self.counted >= limit) {
            self.is_stopped = true;
            return Ok(false);
        }
        if self.symbol_cache.is_none() && self.is_at_model() {
            self.symbol_cache = Some(Arc::default());
        }
        let mut event = self.next_event();
        if event == Found::Optimum {
            self.is_optimum_proven = true;
            event = self.next_event();
        }
        self.last_event = Some(event);
        match event {
            Found::Model => self.counted += 1,
            Found::Better => {
                self.is_stopped = self.is_good_enough();
                if self.options.optimization == Optimization::Improve {
                    self.counted += 1;
                }
            }
            Found::Interrupted => return Err(Error::Cancelled),
            Found::Optimum | Found::Exhausted | Found::LimitReached => {
                self.is_stopped = true;
                return Ok(false);
            }
        }
        if self.solver.options.verify {
            self.verify().map_err(|rejection| Error::Unsound(rejection.to_string()))?;
        }
        Ok(true)
    }

    #[inline]
    fn next_event(&mut self) -> Found {
        match self.method {
            Method::Search { .. } => self.solver.backend.search_mut().advance(),
            Method::Fixpoint(Some(_)) if self.last_event.is_none() => Found::Model,
            Method::Fixpoint(_) => Found::Exhausted,
        }
    }

    /// Whether the last model's costs are at most `SolveOptions::good_enough`, at the priorities of both.
    fn is_good_enough(&self) -> bool {
        let Some(goal) = &self.options.good_enough else {
            return false;
        };
        let costs = self.costs();
        let compared = costs.len().min(goal.len());
        costs[..compared] <= goal[..compared]
    }

    /// The search, unless the method is a fixpoint.
    fn search(&self) -> Option<&Search> {
        match self.method {
            Method::Search { .. } => Some(self.solver.backend.search()),
            Method::Fixpoint(_) => None,
        }
    }

    fn is_at_model(&self) -> bool {
        matches!(self.last_event, Some(Found::Better | Found::Model))
    }

    /// The costs of the last model found, highest priority first.
    pub fn costs(&self) -> &[i64] {
        self.search().map_or(&[], Search::costs)
    }

    /// Whether no model can be better than the last one found.
    pub fn is_optimum_proven(&self) -> bool {
        self.is_optimum_proven
    }

    /// Whether it is known that no further model exists. False if a limit ended the search first.
    pub fn is_exhausted(&self) -> bool {
        match self.search() {
            Some(search) => self.last_event == Some(Found::Exhausted) || search.is_at_last_model(),
            None => self.last_event.is_some(),
        }
    }

    /// After a search that found no model, assumptions that cannot hold together.
    pub fn core(&self) -> Vec<(Symbol, bool)> {
        // Only an incremental search over the program's own literals tells which assumptions it has used.
        let has_core =
            matches!(self.method, Method::Search { doubled: None, .. }) && self.solver.is_incremental();
        if !has_core {
            return self.options.assumptions.clone();
        }
        let is_in_core = self.solver.backend.search().core_test();
        let mut core = Vec::new();
        for (assumption, &lit) in self.options.assumptions.iter().zip(&self.assumed) {
            if is_in_core(lit) {
                core.push(assumption.clone());
            }
        }
        core
    }

    /// Why each ground atom, given as text, is true, false or undefined in the model just found.
    /// The atoms need not be shown. It needs [`Options::explains`](crate::Options::explains).
    pub fn why(&mut self, atoms: &[&str]) -> Result<Vec<Vec<Step>>, Error> {
        check_explains(self.solver)?;
        if self.solver.options.semantics == Semantics::Inflationary {
            return Err(Error::input("explaining an atom is not supported for the inflationary semantics"));
        }
        let is_consequence = matches!(self.options.enumeration, Enumeration::Brave | Enumeration::Cautious);
        if is_consequence || self.solver.has_query() {
            return Err(Error::input(
                "explaining an atom is not supported for consequences and queries, \
                 which are about all models",
            ));
        }
        if !self.is_at_model() {
            return Err(Error::Misuse("the search is not at a model".to_owned()));
        }
        let Solver { grounder, backend, .. } = &mut *self.solver;
        let value = |lit: ProgramLit| self.method.value(backend, lit);
        grounder.why(atoms, &value).map_err(Error::of_grounder)
    }

    /// After a search that found no model, the reason. The search's assumptions count as given.
    /// If it is cancelled, it returns the smallest conflict so far.
    /// It needs [`Options::explains`](crate::Options::explains).
    pub fn explain(&mut self) -> Result<Explanation, Error> {
        self.solver.monitor.enter(Phase::Explaining);
        explain(self.solver, &self.assumed)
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
                self.is_stopped = true;
                Some(Err(error))
            }
        }
    }
}
