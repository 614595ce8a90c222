//! A search in progress.

mod reading;
mod start;

use wellset_program::ProgramLit;
use wellset_solver::{Doubled, Found, Interpretation, Search};

use crate::{
    Enumeration, Error, Explanation, Model, Optimization, Phase, Semantics, SolveOptions, Solver, Statistics,
    Step, Symbol,
};

enum Source {
    /// The semantics has one model at most.
    Single(Option<Interpretation>),
    Search(Box<Search>, Option<Doubled>),
}

/// The models of one search, found one at a time. It is an iterator; [`Self::advance`] and
/// [`Self::current`] do the same in two steps, so that counting need not collect atoms.
pub struct Models<'a> {
    solver: &'a mut Solver,
    options: SolveOptions,
    source: Source,
    /// What a model is read by: each text with its condition.
    shown: Vec<(u32, ProgramLit)>,
    assumed: Vec<ProgramLit>,
    /// The models that count toward the limit.
    counted: u64,
    last: Option<Found>,
    is_stopped: bool,
    is_optimum_proven: bool,
    /// The answer to the query, once it is known.
    answer: Option<Model>,
}

impl Models<'_> {
    /// Moves to the next model, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if !self.solver.has_query() {
            return self.step();
        }
        let mut estimate = None;
        self.answer = None;
        while self.step()? {
            estimate = self.found_model();
        }
        self.answer = estimate
            .filter(|_| self.last == Some(Found::Exhausted))
            .map(|model| Model { consequences: None, ..model });
        Ok(self.answer.is_some())
    }

    fn step(&mut self) -> Result<bool, Error> {
        if self.is_stopped || self.options.limit.is_some_and(|limit| self.counted >= limit) {
            self.is_stopped = true;
            return Ok(false);
        }
        let found = loop {
            match (&mut self.source, &mut self.solver.search) {
                (Source::Search(search, _), Some(engine)) => match search.next(engine) {
                    Found::Optimum => self.is_optimum_proven = true,
                    found => break found,
                },
                (Source::Single(Some(_)), _) if self.last.is_none() => break Found::Model,
                _ => break Found::Exhausted,
            }
        };
        self.last = Some(found);
        match found {
            Found::Interrupted => return Err(Error::Cancelled),
            Found::Better => {
                let is_good_enough = |goal: &Vec<i64>| {
                    self.costs().iter().take(goal.len()).le(goal.iter().take(self.costs().len()))
                };
                self.is_stopped = self.options.good_enough.as_ref().is_some_and(is_good_enough);
                self.counted += u64::from(self.options.optimization == Optimization::Improve);
            }
            Found::Model => self.counted += 1,
            _ => self.is_stopped = true,
        }
        if self.is_at_model() && self.solver.options.verify {
            self.verify().map_err(|rejection| Error::Unsound(rejection.to_string()))?;
        }
        Ok(self.is_at_model())
    }

    /// The costs of the last model found, highest priority first.
    pub fn costs(&self) -> &[i64] {
        if let Source::Search(search, _) = &self.source { search.costs() } else { &[] }
    }

    /// Whether no model can be better than the last one found.
    pub fn is_optimum_proven(&self) -> bool {
        self.is_optimum_proven
    }

    /// Whether it is known that no further model exists. False if a limit ended the search first.
    pub fn is_exhausted(&self) -> bool {
        match (&self.source, &self.solver.search) {
            (Source::Search(search, _), Some(engine)) => {
                self.last == Some(Found::Exhausted) || search.is_at_last_model(engine)
            }
            _ => self.last.is_some(),
        }
    }

    /// After a search that found no model, assumptions that cannot hold together.
    pub fn core(&self) -> Vec<(Symbol, bool)> {
        let assumptions = self.options.assumptions.iter().cloned().zip(&self.assumed);
        match (&self.source, &self.solver.search) {
            (Source::Search(search, None), Some(engine)) if self.solver.is_incremental() => {
                let blames = search.blames(engine);
                assumptions.filter(|&(_, &lit)| blames(lit)).map(|(assumption, _)| assumption).collect()
            }
            _ => self.options.assumptions.clone(),
        }
    }

    /// Why each ground atom, given as text, is true, false or undefined in the model just found.
    /// The atoms need not be shown. It needs [`Options::explains`](crate::Options::explains).
    pub fn why(&mut self, atoms: &[&str]) -> Result<Vec<Vec<Step>>, Error> {
        self.solver.check_explains()?;
        if self.solver.options.semantics == Semantics::Inflationary {
            return Err(Error::input("explaining an atom is not supported for the inflationary semantics"));
        }
        if self.solver.has_query()
            || matches!(self.options.enumeration, Enumeration::Brave | Enumeration::Cautious)
        {
            return Err(Error::input(
                "explaining an atom is not supported for consequences and queries, which are about all models",
            ));
        }
        if !self.is_at_model() {
            return Err(Error::Misuse("the search is not at a model".to_owned()));
        }
        let Solver { grounder, search, .. } = &mut *self.solver;
        grounder
            .why(atoms, &|lit| Self::value_in(&self.source, search.as_ref(), lit))
            .map_err(Error::of_grounder)
    }

    /// After a search that found no model, the reason. The search's assumptions count as given. If it is
    /// cancelled, it returns the smallest conflict so far. It needs [`Options::explains`](crate::Options::explains).
    pub fn explain(&mut self) -> Result<Explanation, Error> {
        self.solver.monitor.enter(Phase::Explaining);
        self.solver.explain(&self.assumed)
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
            Ok(found) => self.current().filter(|_| found).map(Ok),
            Err(error) => {
                self.is_stopped = true;
                Some(Err(error))
            }
        }
    }
}
