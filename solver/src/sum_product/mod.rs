//! Counts models and weighs them without listing them. Both are a sum of products over a semiring.
//!
//! `problem/` translates the program, and splits it into independent components. For each, `race.rs` lets
//! `elimination/` along several `order/`s compete with a `search/`. They are all generic over a `semiring/`, and
//! exact. The caller sets the [`Pace`], and enumerates if the engine gives up or takes too long.

mod context;
mod elimination;
mod meter;
mod order;
mod problem;
mod product;
mod race;
mod search;
mod semiring;

use num_bigint::BigUint;
use wellset_program::{Coin, Interrupt, Program, ProgramLit, Real, Weight};

pub use meter::{Halt, Pace};

use crate::assignment::Lit;
use crate::ground_solver::GroundSolver;
use crate::search::{Enumeration, Optimization, Request};
use crate::well_founded::ModelKind;
use context::Context;
use meter::Meter;
use problem::{Components, Interest, Problem, Whole, translate};
use product::Product;
use race::Settings;
use semiring::{Costed, Factors, Natural, OneMarginal, Optimal, Semiring, Tape};

/// A sum over some models, with their costs if they are the optimal ones.
pub struct Total<V> {
    pub value: V,
    pub costs: Vec<Weight>,
}

/// Sums over the models that a search would list.
pub struct Counter {
    whole: Whole,
    projection: Option<Vec<ProgramLit>>,
    /// Given if only the optimal models count: the costs that those must not exceed.
    optimum_bound: Option<Vec<Weight>>,
    approximation: ModelKind,
    interrupt: Interrupt,
    settings: Settings,
}

impl Counter {
    /// `solver` must have translated the steps, and must not have begun to look for models under the request. The
    /// tables and caches take about `memory` bytes at most.
    pub fn new(
        steps: &[Program],
        solver: &GroundSolver,
        request: &Request,
        memory: usize,
    ) -> Result<Self, Halt> {
        if solver.has_propagators() {
            return Err(Halt::GaveUp("a propagator"));
        }
        if solver.integers.is_some() {
            return Err(Halt::GaveUp("integer variables"));
        }
        let projection = match &request.enumeration {
            Enumeration::Models => None,
            Enumeration::Projected(lits) => Some(lits.clone()),
            _ => return Err(Halt::GaveUp("an enumeration of something other than all models")),
        };
        let mut whole = Whole::new(steps, solver, &request.assumptions)?;
        let mut optimum_bound = None;
        match request.optimization {
            Optimization::Bounded => whole.bound_costs(&request.bound),
            Optimization::One | Optimization::All if solver.has_objective() => {
                optimum_bound = Some(request.bound.clone())
            }
            _ => {}
        }
        let tuning = &solver.config.tuning;
        let settings = Settings { memory, only_method: tuning.has_tiny_intervals.then_some(tuning.seed) };
        let interrupt = solver.cdcl.interrupt.clone();
        Ok(Self {
            whole,
            projection,
            optimum_bound,
            approximation: solver.config.approximation(),
            interrupt,
            settings,
        })
    }

    /// The number of models. `None` if there is none.
    pub fn count(mut self, pace: &mut dyn Pace) -> Result<Option<Total<BigUint>>, Halt> {
        let meter = &mut Meter::new(pace);
        self.whole.spell_out(&self.interrupt, meter)?;
        let Some(projection) = self.projection.take() else {
            return self.sum_of_best(&mut Natural, Interest::default(), meter);
        };
        // Models with one projection can differ in their costs, so the optimum is found first.
        let mut costs = Vec::new();
        if self.optimum_bound.is_some() {
            let Some(optimal) = self.sum_of_best(&mut Natural, Interest::default(), meter)? else {
                return Ok(None);
            };
            costs = optimal.costs;
            self.whole.bound_costs(&costs);
        }
        let interest = Interest { projection: Some(&projection), ..Interest::default() };
        Ok(self.sum(&mut Natural, interest, meter)?.map(|value| Total { value, costs }))
    }

    /// The probability of each literal. `None` if the models weigh nothing. The request must have no projection.
    pub fn weigh(
        mut self,
        coins: &[Coin],
        asked: &[ProgramLit],
        pace: &mut dyn Pace,
    ) -> Result<Option<Vec<Real>>, Halt> {
        let meter = &mut Meter::new(pace);
        self.whole.spell_out(&self.interrupt, meter)?;
        let tosses = self.whole.toss_all(coins);
        let sides: Vec<ProgramLit> =
            tosses.iter().flat_map(|toss| [toss.positive(), toss.negative()]).collect();
        let chances: Vec<Real> = coins.iter().flat_map(|coin| [coin.chance.up, coin.chance.down]).collect();
        if asked.len() > 1 {
            let memory = self.settings.memory;
            self.settings.memory /= 2;
            let mut tape = Tape::new(asked.len(), &chances, memory / 2);
            let interest = Interest { marks: &[asked, &sides].concat(), projection: None, tosses: &tosses };
            let total = self.sum_of_best(&mut tape, interest, meter);
            if !tape.is_full() {
                return Ok(total?.and_then(|total| tape.marginals(total.value)));
            }
            self.settings.memory = memory;
            meter.pace.note_separate_passes();
        }
        let mut probabilities = Vec::new();
        // Without any literal, it remains to be seen whether the models weigh anything.
        for &lit in if asked.is_empty() { &[ProgramLit::TRUE] } else { asked } {
            let interest =
                Interest { marks: &[&[lit], &sides[..]].concat(), projection: None, tosses: &tosses };
            match self.sum_of_best(&mut OneMarginal { chances: &chances }, interest, meter)? {
                Some(Total { value, .. }) if !value.total.is_zero() => {
                    probabilities.push(value.with_literal / value.total)
                }
                _ => return Ok(None),
            }
        }
        probabilities.truncate(asked.len());
        Ok(Some(probabilities))
    }

    /// The sum over the optimal models if only those count, and otherwise over all.
    fn sum_of_best<S: Semiring>(
        &self,
        semiring: &mut S,
        interest: Interest<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Total<S::Value>>, Halt> {
        let Some(bound) = &self.optimum_bound else {
            return Ok(self.sum(semiring, interest, meter)?.map(|value| Total { value, costs: Vec::new() }));
        };
        let mut optimal = Optimal { inner: semiring, terms: Vec::new(), levels: self.whole.costs.len() };
        let mut marks = Vec::new();
        for (level, terms) in self.whole.costs.iter().enumerate() {
            marks.extend(terms.iter().map(|&(lit, _)| lit));
            optimal.terms.extend(terms.iter().map(|&(_, weight)| (level, weight)));
        }
        marks.extend(interest.marks);
        let Some(Costed { costs, value }) =
            self.sum(&mut optimal, Interest { marks: &marks, ..interest }, meter)?
        else {
            return Ok(None);
        };
        let compared = costs.len().min(bound.len());
        Ok((costs[..compared] <= bound[..compared]).then(|| Total { value, costs: costs.to_vec() }))
    }

    fn sum<S: Semiring>(
        &self,
        semiring: &mut S,
        interest: Interest<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<S::Value>, Halt> {
        let Some(problem) =
            translate(&self.whole.program, interest, self.approximation, &self.interrupt, meter)?
        else {
            return Ok(None);
        };
        let mut product = Product::default();
        for mark in problem.marks.iter().filter(|mark| mark.lit == Lit::TRUE) {
            product.push(semiring.mark(mark.number), semiring);
        }
        let mut components = Components::new(problem);
        while let Some(problem) = components.next() {
            meter.spend(200 + 10 * problem.size())?;
            let factors = factors_of(&problem, semiring);
            let mut context = Context { problem: &problem, factors: &factors, semiring, meter };
            let is_last = components.is_empty();
            let mut note_bound = |context: &mut Context<'_, '_, S>, models: &BigUint| {
                let before = product.collapse(context.semiring);
                if let Some(before) = S::models(&before) {
                    context.meter.pace.note_lower_bound(&(before * models), !is_last);
                }
            };
            let Some(sum) = race::sum(&mut context, self.settings, &mut note_bound)? else { return Ok(None) };
            product.push(sum, semiring);
            if let Some(models) = product.if_at_hand().and_then(S::models) {
                meter.pace.note_lower_bound(models, !is_last);
            }
        }
        Ok(Some(product.collapse(semiring)))
    }
}

fn factors_of<S: Semiring>(problem: &Problem, semiring: &mut S) -> Factors<S::Value> {
    let mut factors = vec![None; 2 * problem.var_count];
    for mark in &problem.marks {
        let value = semiring.mark(mark.number);
        let factor = &mut factors[mark.lit.index()];
        *factor = Some(match factor {
            Some(known) => semiring.multiply(known, &value),
            None => value,
        });
    }
    factors
}
