//! One search: optimise if asked, then enumerate models or consequences, lazily.

mod consequences;
mod cores;
mod crew;
mod objective;
mod optimize;
mod race;
mod request;
mod split;

pub(crate) use objective::Objective;
pub use request::{Enumeration, Found, Optimization, Request, Strategy};

use fixedbitset::FixedBitSet;
use wellset_program::{External, ProgramLit, Weight};

use crate::cdcl::{Engine, Lit, Outcome, lock};
use crate::solver::Solver;
use consequences::Consequences;
use optimize::Optimizer;
use race::Race;
use split::Split;

/// The conflicts, or the models, after which a search is worth the copies that further threads need.
const WORTH_THREADS: u64 = 100;

#[derive(Clone, Debug)]
enum Enumerator {
    /// With the variables to project on, if any.
    Flipping(Option<FixedBitSet>),
    Consequences(Consequences),
    Preferring,
}

#[derive(Debug)]
pub struct Search {
    base: Vec<Lit>,
    guard: Lit,
    optimizer: Option<Optimizer>,
    /// `None` once nothing is left to enumerate.
    enumerator: Option<Enumerator>,
    /// Whether the engine stands at a model of the enumeration.
    is_at_model: bool,
    reports_costs: bool,
    costs: Vec<Weight>,
    /// The model's values by literal; empty if the engine's trail has them all.
    values: Vec<i8>,
    completes_models: bool,
    conflict_limit: u64,
    /// The variables from before the search, which all its threads have in common.
    common_vars: usize,
    /// The conflicts and models of the engine at which further threads join.
    threads_due: u64,
    race: Option<Race>,
    split: Option<Split>,
}

impl Solver {
    /// Starts a search, which ends the one before.
    pub fn start(&mut self, request: &Request) -> Search {
        self.end_search();
        self.engine.counts.winner = 0;
        if let Some(gauges) = &self.config.tuning.gauges {
            lock(&gauges.lower_bound).clear();
        }
        let optimization = if self.has_objective() { request.optimization } else { Optimization::Ignore };
        let optimizes = matches!(optimization, Optimization::One | Optimization::All);
        let is_plain = matches!(request.enumeration, Enumeration::Models | Enumeration::Projected(_));
        let enumerates = optimization != Optimization::One || !is_plain;

        let fixed = self.externals.iter().filter(|&(_, &value)| value != External::Free);
        let fixed = fixed
            .map(|(atom, &value)| if value == External::True { atom.positive() } else { atom.negative() });
        let mut base: Vec<Lit> = fixed
            .chain(request.assumptions.iter().copied())
            .map(|lit| self.lit(lit))
            .chain(self.assumed.iter().copied())
            .collect();
        let mut guard = Lit::TRUE;
        if !self.config.is_incremental {
            base.drain(..).for_each(|lit| self.engine.add_clause(&[lit]));
        } else if !is_plain || optimization != Optimization::Ignore {
            guard = self.engine.new_guard();
            base.insert(0, guard);
        }
        if optimization != Optimization::Ignore {
            self.objective.require_at_most(&mut self.engine, guard, &request.bound);
        }

        // A variable may go if no later model or step depends on it, or if it is not an atom's.
        let keeps_atoms = self.config.is_incremental
            || request.enumeration == Enumeration::Preferred
            || enumerates && request.enumeration == Enumeration::Models && (optimizes || !request.wants_one);
        if keeps_atoms {
            self.lits.iter().for_each(|&lit| self.engine.freeze(lit));
        }
        let enumerator = enumerates.then(|| self.enumerator(&request.enumeration));
        self.engine.tuning.restart_limit =
            request.restart_limit.map_or(u64::MAX, |limit| self.engine.counts.restarts.saturating_add(limit));
        if optimizes {
            self.objective
                .levels
                .iter()
                .rev()
                .flat_map(|level| &level.terms)
                .for_each(|&(lit, _)| self.engine.decider.prefer_initially(!lit));
        }
        self.engine.assume(&base);
        Search {
            optimizer: optimizes.then(|| {
                Optimizer::new(
                    request.strategy,
                    base.clone(),
                    guard,
                    enumerates || self.config.is_incremental,
                    self.config.tuning.gauges.clone(),
                )
            }),
            base,
            guard,
            enumerator,
            is_at_model: false,
            reports_costs: optimization != Optimization::Ignore,
            costs: Vec::new(),
            values: Vec::new(),
            common_vars: self.engine.trail.vars(),
            race: None,
            split: None,
            threads_due: match (self.engine.tuning.threads, &request.enumeration) {
                (..=1, _) | (_, Enumeration::Preferred) => u64::MAX,
                _ => effort(&self.engine) + self.engine.tuning.scaled(WORTH_THREADS) - 1,
            },
            completes_models: !keeps_atoms,
            conflict_limit: request
                .conflict_limit
                .map_or(u64::MAX, |limit| self.engine.counts.conflicts.saturating_add(limit)),
        }
    }

    fn enumerator(&mut self, enumeration: &Enumeration) -> Enumerator {
        let mut frozen = |lits: &[ProgramLit]| -> Vec<Lit> {
            let lits: Vec<Lit> = lits.iter().map(|&lit| self.lit(lit)).collect();
            lits.iter().for_each(|&lit| self.engine.freeze(lit));
            lits
        };
        match enumeration {
            Enumeration::Models => Enumerator::Flipping(None),
            Enumeration::Projected(lits) => {
                Enumerator::Flipping(Some(frozen(lits).iter().map(|lit| lit.var().index()).collect()))
            }
            Enumeration::Brave(lits) => {
                Enumerator::Consequences(Consequences::new(true, frozen(lits).into_iter()))
            }
            Enumeration::Cautious(lits) => {
                Enumerator::Consequences(Consequences::new(false, frozen(lits).into_iter()))
            }
            Enumeration::Preferred => Enumerator::Preferring,
        }
    }
}

fn effort(engine: &Engine) -> u64 {
    engine.counts.conflicts + engine.counts.models
}

impl Search {
    /// Goes on to the next event. After a limit or an interrupt, it can be called again.
    pub fn next(&mut self, solver: &mut Solver) -> Found {
        self.values.clear();
        let (outcome, found) = if self.optimizer.is_some() {
            (self.pursue(solver), Found::Better)
        } else {
            (self.enumerate(solver), Found::Model)
        };
        match outcome {
            Outcome::Model => {
                self.note_model(solver, found);
                found
            }
            Outcome::Unsatisfiable
                if self.optimizer.take().is_some_and(|optimizer| optimizer.best.is_some()) =>
            {
                self.end_race(&mut solver.engine);
                solver.engine.assume(&self.base);
                Found::Optimum
            }
            Outcome::Unsatisfiable => {
                self.end_race(&mut solver.engine);
                (self.enumerator, self.split) = (None, None);
                Found::Exhausted
            }
            Outcome::Paused => Found::LimitReached,
            Outcome::Interrupted => Found::Interrupted,
        }
    }

    /// Searches for one model, or a better one; alone at first, and then in a race.
    fn pursue(&mut self, solver: &mut Solver) -> Outcome {
        let Solver { engine, objective, .. } = solver;
        loop {
            let may_race = self.race.is_none() && !engine.has_flipped();
            if may_race && effort(engine) >= self.threads_due {
                self.race = Some(Race::start(
                    engine,
                    &self.base,
                    self.common_vars,
                    self.optimizer.as_mut().map(|optimizer| (optimizer, &*objective)),
                ));
            }
            let limit = if may_race {
                self.conflict_limit.min(self.threads_due.saturating_sub(engine.counts.models))
            } else {
                self.conflict_limit
            };
            match match (&self.race, &mut self.optimizer) {
                (Some(race), Some(optimizer)) => {
                    race.improve(engine, optimizer, objective, self.conflict_limit)
                }
                (Some(race), None) => race.search(engine, self.conflict_limit),
                (None, Some(optimizer)) => optimizer.improve(engine, objective, limit),
                (None, None) => engine.search(limit),
            } {
                Outcome::Paused if !engine.is_at_limit(self.conflict_limit) => {}
                outcome => return outcome,
            }
        }
    }

    fn end_race(&mut self, engine: &mut Engine) {
        self.race = None;
        engine.leave_team();
    }

    fn enumerate(&mut self, solver: &mut Solver) -> Outcome {
        let engine = &mut solver.engine;
        if let (Some(Enumerator::Flipping(projection)), true, None) =
            (&self.enumerator, self.is_at_model, &self.split)
            && effort(engine) >= self.threads_due
        {
            let projection = projection.clone();
            self.end_race(engine);
            self.split = Some(Split::start(engine, projection, self.completes_models));
        }
        if let Some(split) = &mut self.split {
            self.is_at_model = false;
            return split.next(engine, self.conflict_limit, &mut self.values);
        }
        let has_more = match &self.enumerator {
            None => false,
            Some(_) if !std::mem::take(&mut self.is_at_model) => true,
            Some(Enumerator::Flipping(projection)) => engine.leave_model(projection.as_ref()),
            Some(Enumerator::Consequences(consequences)) => {
                engine.reset();
                let clause = consequences.require_progress(engine, self.guard);
                if let Some(race) = &self.race {
                    race.demand(clause);
                }
                engine.assume(&self.base);
                true
            }
            Some(Enumerator::Preferring) => match solver.heuristics.ways_to_improve(&engine.trail) {
                None => engine.flip(),
                Some(mut clause) => {
                    clause.push(!self.guard);
                    engine.reset();
                    engine.add_clause(&clause);
                    engine.assume(&self.base);
                    true
                }
            },
        };
        if has_more { self.pursue(solver) } else { Outcome::Unsatisfiable }
    }

    fn note_model(&mut self, solver: &mut Solver, found: Found) {
        let engine = &mut solver.engine;
        engine.counts.models += 1;
        engine.counts.model_levels += u64::from(engine.trail.level());
        self.is_at_model = found == Found::Model;
        if self.values.is_empty() && self.completes_models && engine.eliminated_count() > 0 {
            self.values = engine.completed_values();
        }
        if self.reports_costs {
            self.costs = solver.objective.costs(self.values(engine));
        }
        if let (Some(Enumerator::Consequences(consequences)), Found::Model) = (&mut self.enumerator, found) {
            consequences.note_model(|lit| engine.trail.is_true(lit));
        }
    }

    #[inline]
    fn values<'a>(&'a self, engine: &'a Engine) -> &'a [i8] {
        if self.values.is_empty() { &engine.trail.values } else { &self.values }
    }

    /// The literal's value in the model just found.
    #[inline]
    pub fn is_true(&self, solver: &Solver, lit: ProgramLit) -> bool {
        self.values(&solver.engine)[solver.lit(lit).index()] > 0
    }

    /// For a candidate consequence: whether the estimate has it, and whether that may still change.
    pub fn consequence(&self, solver: &Solver, lit: ProgramLit) -> Option<(bool, bool)> {
        let (Some(Enumerator::Consequences(consequences)), true) = (&self.enumerator, self.is_at_model)
        else {
            return None;
        };
        Some((consequences.contains(solver.lit(lit)), consequences.is_open(solver.lit(lit), &solver.engine)))
    }

    /// The costs of the model just found, highest priority first.
    pub fn costs(&self) -> &[Weight] {
        &self.costs
    }

    /// Whether the model just found is known to be the last.
    pub fn is_at_last_model(&self, solver: &Solver) -> bool {
        self.is_at_model
            && self.split.is_none()
            && solver.engine.trail.levels.iter().skip(self.base.len()).all(|level| level.is_flipped)
    }

    /// After [`Found::Exhausted`] without a model, whether an assumed literal is among those to blame.
    pub fn blames(&self, solver: &Solver) -> impl Fn(ProgramLit) -> bool {
        let core: hashbrown::HashSet<Lit> = solver.engine.core.iter().copied().collect();
        move |lit| core.contains(&solver.lit(lit))
    }
}
