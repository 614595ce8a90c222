//! Shares the time between the counting engine and the enumeration, until one of them ends.
//!
//! The engine gets a fraction of what the enumeration has taken, so it slows that down by no more. Once it shows
//! that there are very many models, it gets that fraction of what listing those would take.

use std::time::{Duration, Instant};

use wellset_grounder::Grounder;
use wellset_program::{Interrupt, Interrupted};
use wellset_solver::{Counter, Found, Halt, Pace};

use super::tally::Tally;
use super::{Count, Engine};
use crate::models::Search;
use crate::{BigUint, Error, Optimization, Progress};

/// The engine's time over the enumeration's, if it can give lower bounds. Otherwise they are equal.
const ENGINE_SHARE: f64 = 0.25;
/// The same if a part of the program has astronomically many solutions, and so many models have been listed.
const PROMISING_SHARE: f64 = 4.0;
const MODELS_FOR_PROMISE: u64 = 1000;
/// The engine may always take so long.
const HEAD_START: f64 = 0.005;
/// The shortest turn of the enumeration. Later ones are longer, since each switch empties the processor's caches.
const SHORTEST_TURN: Duration = Duration::from_millis(1);
const LONGEST_TURN: Duration = Duration::from_millis(50);
/// The enumeration reads the clock after this many models, or conflicts without a model.
const MODELS_PER_LOOK: u64 = 64;
const CONFLICTS_PER_LOOK: u64 = 64;
/// An enumeration that has no rival is reported if it takes longer.
const SILENT_LISTING: Duration = Duration::from_secs(2);
/// Listing a model takes at least so many seconds.
const LEAST_TIME_OF_MODEL: f64 = 2e-8;
/// The time per model is measured only after so many.
const MODELS_FOR_RATE: u64 = 1000;
/// `--verify` compares the engine's result with the enumeration's, if that ends within so many looks at the clock.
const LOOKS_TO_VERIFY: usize = 200;

/// How a race has ended.
pub(super) enum Outcome<V> {
    /// The engine has this result.
    Summed(V),
    /// The tally has all models.
    Listed,
    LimitReached,
}

pub(super) struct Race<'a, T> {
    search: &'a mut Search,
    /// It passes on messages.
    grounder: &'a mut Grounder,
    pub tally: T,
    /// The race ends once there are known to be more models.
    pub limit: Option<u64>,
    interrupt: Interrupt,
    /// For tests: the enumeration waits until the engine has given up.
    engine_goes_first: bool,
    start: Instant,
    listing_time: Duration,
    /// The models that the tally has, and whether the search has found any, optimal or not.
    listed: u64,
    has_model: bool,
    /// The engine's lower bound, and a greater one that holds if there is a model at all.
    bound: BigUint,
    bound_if_any: BigUint,
    is_promising: bool,
    /// Whether the enumeration has ended, or how it has failed.
    has_ended: Result<bool, Error>,
}

impl<'a, T: Tally> Race<'a, T> {
    pub fn new(
        search: &'a mut Search,
        grounder: &'a mut Grounder,
        tally: T,
        interrupt: Interrupt,
        engine_goes_first: bool,
    ) -> Self {
        Self {
            search,
            grounder,
            tally,
            limit: None,
            interrupt,
            engine_goes_first,
            start: Instant::now(),
            listing_time: Duration::ZERO,
            listed: 0,
            has_model: false,
            bound: BigUint::ZERO,
            bound_if_any: BigUint::ZERO,
            is_promising: false,
            has_ended: Ok(false),
        }
    }

    pub fn run<V>(
        &mut self,
        engine: Engine,
        sum: impl FnOnce(Counter, &mut dyn Pace) -> Result<V, Halt>,
    ) -> Result<Outcome<V>, Error> {
        if !self.engine_goes_first {
            self.list_for(SHORTEST_TURN);
        }
        match engine.and_then(|counter| if self.is_over() { Err(Halt::Stopped) } else { sum(counter, self) })
        {
            Ok(result) => return Ok(Outcome::Summed(result)),
            Err(Halt::GaveUp(obstacle)) => self.list_because_of(obstacle),
            Err(Halt::Stopped) => {}
        }
        while !self.is_over() {
            self.list_for(LONGEST_TURN);
        }
        std::mem::replace(&mut self.has_ended, Ok(true))?;
        Ok(if self.search.has_run_out() { Outcome::Listed } else { Outcome::LimitReached })
    }

    /// Lists for a while, and tells the user why if that is not enough.
    fn list_because_of(&mut self, obstacle: &str) {
        let message = format!("the models are listed one by one, because of {obstacle}");
        tracing::debug!("{message}");
        while !self.is_over() && self.start.elapsed() < SILENT_LISTING {
            self.list_for(LONGEST_TURN);
        }
        if !self.is_over() {
            self.grounder.inform_at_once(&message, "that ends only if there are no more than some billions");
        }
    }

    fn is_over(&self) -> bool {
        let is_past = |limit: u64| self.listed > limit || self.bound > limit.into();
        !matches!(self.has_ended, Ok(false)) || self.limit.is_some_and(is_past)
    }

    fn list_for(&mut self, time: Duration) {
        let start = Instant::now();
        while !self.is_over() && start.elapsed() < time {
            self.has_ended = self.list_some();
        }
        self.listing_time += start.elapsed();
        self.publish();
    }

    /// Lists models up to the next look at the clock, and returns whether the enumeration has ended.
    fn list_some(&mut self) -> Result<bool, Error> {
        self.interrupt.check().map_err(|_| Error::Cancelled)?;
        for _ in 0..MODELS_PER_LOOK {
            match self.search.advance_within(CONFLICTS_PER_LOOK)? {
                None => break,
                Some(Progress::End) => return Ok(true),
                Some(_) => self.has_model = true,
            }
            if self.search.last_event == Some(Found::Model) {
                self.listed += 1;
                self.tally.add(self.search);
            }
        }
        Ok(false)
    }

    fn optimizes(&self) -> bool {
        self.search.options.optimization == Optimization::AllOptimal
            && self.search.ground_solver().is_some_and(|solver| solver.has_objective())
    }

    /// What is known without the engine's result.
    pub fn count_so_far(&self) -> Count {
        let models = self.bound.clone().max(self.listed.into());
        let costs = if self.optimizes() { self.search.costs().to_vec() } else { Vec::new() };
        Count { models, is_exact: false, costs, is_optimum_proven: self.search.is_optimum_proven }
    }

    fn publish(&mut self) {
        if self.has_model && self.bound_if_any > self.bound {
            self.bound = std::mem::take(&mut self.bound_if_any);
        }
        if T::ONLY_COUNTS {
            self.search.monitor.set_count(self.count_so_far());
        }
    }

    /// The seconds that the engine may have taken by now.
    fn allowance(&self) -> f64 {
        let listing_time = self.listing_time.as_secs_f64();
        if !T::ONLY_COUNTS || self.optimizes() {
            return HEAD_START + listing_time;
        }
        // The first models are slow, and the later ones may come faster too.
        let seen_rate =
            if self.listed > MODELS_FOR_RATE { listing_time / self.listed as f64 / 4.0 } else { 0.0 };
        let models = u64::try_from(&self.bound).unwrap_or(u64::MAX) as f64;
        let share = if self.is_promising && self.listed >= MODELS_FOR_PROMISE {
            PROMISING_SHARE
        } else {
            ENGINE_SHARE
        };
        HEAD_START + (share * listing_time).max(ENGINE_SHARE * models * seen_rate.max(LEAST_TIME_OF_MODEL))
    }

    /// If the options ask for it, lists some more models, each of which is checked. `agrees` gets the tally and
    /// whether that is complete, and says whether the engine's result fits it.
    pub fn verify(&mut self, agrees: impl FnOnce(&Self, bool) -> bool) -> Result<(), Error> {
        if self.search.verification.is_none() {
            return Ok(());
        }
        for _ in 0..LOOKS_TO_VERIFY {
            if self.list_some()? {
                break;
            }
        }
        if agrees(self, self.search.has_run_out()) {
            return Ok(());
        }
        Err(Error::Unsound("the sum over the models does not fit the models that were listed".to_owned()))
    }

    pub fn verify_count(&mut self, models: &BigUint, costs: &[i64]) -> Result<(), Error> {
        self.verify(|race, is_complete| {
            let known = race.count_so_far();
            if is_complete {
                known.models == *models && known.costs == costs
            } else {
                known.models <= *models && (known.costs.is_empty() || known.costs[..] >= *costs)
            }
        })
    }
}

impl<T: Tally> Pace for Race<'_, T> {
    fn poll(&mut self) -> Result<(), Interrupted> {
        self.interrupt.check()?;
        let engine_time = self.start.elapsed().saturating_sub(self.listing_time).as_secs_f64();
        while !self.is_over() && !self.engine_goes_first && engine_time > self.allowance() {
            self.list_for((self.listing_time / 8).clamp(SHORTEST_TURN, LONGEST_TURN));
        }
        if self.is_over() { Err(Interrupted) } else { Ok(()) }
    }

    fn note_promise(&mut self) {
        self.is_promising = true;
    }

    fn note_separate_passes(&mut self) {
        let message = "there is too little memory for all probabilities at once, so each gets its own pass";
        self.grounder.inform_at_once(message, "that is slower; ask for fewer atoms, or allow more memory");
    }

    fn note_lower_bound(&mut self, models: &BigUint, if_any: bool) {
        // The engine's bound would be for its own optimum, but the costs so far are the enumeration's.
        if self.optimizes() {
            return;
        }
        let bound = if if_any { &mut self.bound_if_any } else { &mut self.bound };
        if models > bound {
            bound.clone_from(models);
            self.publish();
        }
    }
}
