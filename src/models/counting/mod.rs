//! Counts the models of a search, or weighs them. `race.rs` lets the engine that need not list them compete with
//! the search that does, and `tally.rs` adds up what that search lists.

mod race;
mod results;
mod tally;

use wellset_solver::{Counter, Halt, Request, Total};

pub use results::{Count, Probability};

use super::Models;
use crate::{BigUint, Enumeration, Error, Optimization, Phase, Projection, SolveOptions, Solver, Symbol};
use race::{Outcome, Race};
use tally::{Tally, Weights};

/// The memory for tables and caches, unless the options give it.
const DEFAULT_MEMORY: usize = 2 << 30;

/// The engine for a search's models, or why it cannot be used.
pub(super) type Engine = Result<Counter, Halt>;

impl Solver {
    /// The number of models, or with an objective that of the optimal ones. If the program has the structure for
    /// it, they are not listed, and there can be any number.
    ///
    /// ```
    /// use wellset::{BigUint, Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add("{ a(1..100) }.")?;
    /// solver.ground()?;
    /// assert_eq!(solver.count()?.models, BigUint::from(1_u128 << 100));
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn count(&mut self) -> Result<Count, Error> {
        self.count_with(&SolveOptions::default())
    }

    /// The number of models that a search with these options would list. [`Optimization::Improve`] counts as
    /// [`Optimization::AllOptimal`]. After a cancellation, [`Monitor::count`](crate::Monitor::count) has a lower bound.
    pub fn count_with(&mut self, options: &SolveOptions) -> Result<Count, Error> {
        self.prepare_sum(options, "a count")?;
        let optimization = match options.optimization {
            Optimization::Improve => Optimization::AllOptimal,
            other => other,
        };
        self.start_sum(SolveOptions { optimization, ..options.clone() })?.count_up_to(options.limit)
    }

    /// The probability of each instance of these atoms, such as `at(X)` or `at/1`, in the order of the symbols. It
    /// is the weight of the models with the instance over that of all. `None` if that is zero.
    ///
    /// ```
    /// use wellset::{Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add("0.2::rain. 0.5::hose. wet :- rain. wet :- hose. :- not wet.")?;
    /// solver.ground()?;
    /// let (atom, probability) = &solver.probabilities(&["rain"])?.unwrap()[0];
    /// assert_eq!(format!("{atom}: {probability}"), "rain: 0.333333333333");
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn probabilities(&mut self, atoms: &[&str]) -> Result<Option<Vec<(Symbol, Probability)>>, Error> {
        self.probabilities_with(atoms, &SolveOptions::default())
    }

    /// The same among the models that a search with these options would list. An objective is ignored under
    /// [`Optimization::Improve`]. The options must have no projection and no limit.
    pub fn probabilities_with(
        &mut self,
        atoms: &[&str],
        options: &SolveOptions,
    ) -> Result<Option<Vec<(Symbol, Probability)>>, Error> {
        self.prepare_sum(options, "probabilities")?;
        let obstacle = if self.options.semantics.is_three_valued() {
            Some("a three-valued semantics")
        } else if options.projection != Projection::None {
            Some("a projection")
        } else if options.limit.or(options.conflict_limit).or(options.restart_limit).is_some() {
            Some("a limit on models, conflicts or restarts")
        } else {
            None
        };
        if let Some(obstacle) = obstacle {
            return Err(Error::misuse(format!("probabilities cannot be combined with {obstacle}")));
        }
        let (symbols, asked): (Vec<Symbol>, Vec<_>) = self.instances_of(atoms)?.into_iter().unzip();
        if !self.ground_input.is_empty() {
            let hint = "an atom that it does not show counts as false, and its coins are free choices";
            self.grounder.inform(None, "ground input has neither hidden names nor chances", hint);
        }
        if options.optimization == Optimization::Improve && self.has_objective() {
            self.grounder.inform(
                None,
                "probabilities ignore the objective",
                "--opt-mode=optN keeps only the optimal models",
            );
        }
        let optimization = match options.optimization {
            Optimization::Improve => Optimization::Ignore,
            other => other,
        };
        let mut models = self.start_sum(SolveOptions { optimization, ..options.clone() })?;
        let mut coins = models.solver.program.coins.clone();
        coins.sort_by_key(|coin| coin.atom);
        let (mut race, engine) = models.start_race(Weights::new(&coins, &asked));
        let values = match race.run(engine, |counter, pace| counter.weigh(&coins, &asked, pace))? {
            Outcome::Summed(values) => {
                race.verify(|race, is_complete| !is_complete || race.tally.agree_with(values.as_deref()))?;
                values
            }
            Outcome::Listed => race.tally.probabilities(),
            Outcome::LimitReached => {
                return Err(Error::misuse("probabilities need a search, and this solver has none"));
            }
        };
        models.stop()?;
        if values.is_none() && coins.iter().any(|coin| coin.chance.up.is_zero() || coin.chance.down.is_zero())
        {
            let hint = "a coin with a chance of 0 or 1 can still fall the other way, in models that weigh 0";
            self.grounder.inform(None, "there is no model with a weight above 0", hint);
        }
        Ok(values.map(|values| symbols.into_iter().zip(values.into_iter().map(Probability)).collect()))
    }

    /// Forgets the last count. Fails unless the options ask for a list of models. `result` is what is asked for.
    fn prepare_sum(&self, options: &SolveOptions, result: &str) -> Result<(), Error> {
        self.monitor.set_count(Count::default());
        let obstacle = if self.has_query() {
            "a query"
        } else if matches!(options.enumeration, Enumeration::Brave | Enumeration::Cautious) {
            "brave or cautious consequences"
        } else if options.good_enough.is_some() {
            "costs that are good enough to stop at"
        } else {
            return Ok(());
        };
        Err(Error::misuse(format!("{result} cannot be combined with {obstacle}")))
    }

    fn instances_of(&mut self, atoms: &[&str]) -> Result<Vec<(Symbol, wellset_program::ProgramLit)>, Error> {
        self.check_usable()?;
        self.finish_backend()?;
        self.engine.finish_search();
        self.ground_everything()?;
        self.import_symbols();
        let mut instances = self.grounder.instances(atoms, &mut self.program).map_err(Error::of_grounder)?;
        self.update_imported(&mut instances);
        Ok(instances)
    }

    fn start_sum(&mut self, options: SolveOptions) -> Result<Models<'_>, Error> {
        self.solve_with(&SolveOptions {
            sums: true,
            limit: None,
            keeps_last_model: false,
            takes_clauses: false,
            ..options
        })
    }

    /// The engine for a search that is about to start. `doubled` is the whole program of a search for partial
    /// stable models.
    pub(super) fn counting_engine(
        &self,
        options: &SolveOptions,
        request: &Request,
        doubled: Option<wellset_program::Program>,
    ) -> Engine {
        if self.has_permanent_clauses {
            return Err(Halt::GaveUp("clauses that an earlier search has added"));
        }
        let steps = match &doubled {
            Some(program) => std::slice::from_ref(program),
            None if self.has_all_steps => &self.earlier_steps,
            None => return Err(Halt::GaveUp("earlier steps that were too large to keep")),
        };
        let solver = self.engine.solver().expect("a step is translated before each search");
        Counter::new(steps, solver, request, options.counting_memory.unwrap_or(DEFAULT_MEMORY))
    }
}

impl Models<'_> {
    fn start_race<T: Tally>(&mut self, tally: T) -> (Race<'_, T>, Engine) {
        self.solver.monitor.enter(Phase::Counting);
        let Solver { engine, interrupt, options, grounder, .. } = &mut *self.solver;
        let search = engine.search_mut();
        let engine =
            search.counting_engine.take().map_or(Err(Halt::GaveUp("one model at most")), |engine| *engine);
        (Race::new(search, grounder, tally, interrupt.clone(), options.hasty), engine)
    }

    /// Counts the models of a search that has just started, and ends it.
    fn count_up_to(&mut self, limit: Option<u64>) -> Result<Count, Error> {
        let (mut race, engine) = self.start_race(());
        race.limit = limit;
        let outcome = race.run(engine, Counter::count)?;
        let mut count = race.count_so_far();
        match outcome {
            Outcome::Summed(total) => {
                let Total { value, costs } =
                    total.unwrap_or(Total { value: BigUint::ZERO, costs: Vec::new() });
                race.verify_count(&value, &costs)?;
                count = Count { models: value, is_exact: true, is_optimum_proven: !costs.is_empty(), costs };
            }
            Outcome::Listed => count.is_exact = true,
            Outcome::LimitReached => {}
        }
        if let Some(limit) = limit.filter(|&limit| count.models > limit.into()) {
            count = Count { models: limit.into(), is_exact: false, ..count };
        }
        self.solver.monitor.set_count(count.clone());
        self.stop()?;
        Ok(count)
    }
}
