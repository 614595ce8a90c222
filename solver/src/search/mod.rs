//! One search: optimise if asked, then enumerate models or consequences, lazily.

mod consequences;
mod cores;
mod objective;
mod optimize;

pub(crate) use objective::Objective;

use fixedbitset::FixedBitSet;
use wellset_program::{External, Lit as AtomLit, Weight};

use crate::cdcl::{Lit, Outcome};
use crate::solver::Solver;
use consequences::Consequences;
use optimize::Optimizer;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Enumeration {
    #[default]
    Models,
    /// One model for each assignment to these literals.
    Projected(Vec<AtomLit>),
    /// Growing estimates of which of these literals hold in some model.
    Brave(Vec<AtomLit>),
    /// Shrinking estimates of which of these literals hold in every model.
    Cautious(Vec<AtomLit>),
    /// The models that the domain heuristic's preferences do not rank below another.
    Preferred,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimization {
    /// Ever better models, up to an optimal one.
    #[default]
    One,
    /// The same, and then the enumeration, among the optimal models.
    All,
    /// The enumeration, among the models within the bound, with their costs.
    Bounded,
    Ignore,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The other two in turns.
    #[default]
    Mixed,
    BranchAndBound,
    Cores,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub enumeration: Enumeration,
    pub optimization: Optimization,
    pub strategy: Strategy,
    /// No model may cost more, in lexicographic order.
    pub bound: Vec<Weight>,
    pub assumptions: Vec<AtomLit>,
    /// Whether the enumeration ends at its first model, which allows stronger simplification.
    pub wants_one: bool,
    pub conflict_limit: Option<u64>,
    pub restart_limit: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// A model that costs less than any before.
    Better,
    /// The last better model is optimal.
    Optimum,
    /// A model of the enumeration, or a new estimate of the consequences.
    Model,
    Exhausted,
    LimitReached,
    Interrupted,
}

#[derive(Clone, Debug)]
enum Enumerator {
    Flipping,
    Projecting(FixedBitSet),
    Consequences(Consequences),
    Preferring,
}

#[derive(Clone, Debug)]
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
    /// The model's values, if the engine's lack eliminated atoms.
    values: Option<Vec<i8>>,
    completes_models: bool,
    conflict_limit: u64,
}

impl Solver {
    /// Starts a search, which ends the one before.
    pub fn start(&mut self, request: &Request) -> Search {
        self.end_search();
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
            guard = self.engine.new_lit(false);
            self.engine.freeze(guard);
            self.last_guard = Some(guard);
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
                )
            }),
            base,
            guard,
            enumerator,
            is_at_model: false,
            reports_costs: optimization != Optimization::Ignore,
            costs: Vec::new(),
            values: None,
            completes_models: !keeps_atoms,
            conflict_limit: request
                .conflict_limit
                .map_or(u64::MAX, |limit| self.engine.counts.conflicts.saturating_add(limit)),
        }
    }

    fn enumerator(&mut self, enumeration: &Enumeration) -> Enumerator {
        let mut frozen = |lits: &[AtomLit]| -> Vec<Lit> {
            let lits: Vec<Lit> = lits.iter().map(|&lit| self.lit(lit)).collect();
            lits.iter().for_each(|&lit| self.engine.freeze(lit));
            lits
        };
        match enumeration {
            Enumeration::Models => Enumerator::Flipping,
            Enumeration::Projected(lits) => {
                Enumerator::Projecting(frozen(lits).iter().map(|lit| lit.var().index()).collect())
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

impl Search {
    /// Goes on to the next event. After a limit or an interrupt, it can be called again.
    pub fn next(&mut self, solver: &mut Solver) -> Found {
        let (outcome, found) = match &mut self.optimizer {
            Some(optimizer) => {
                (optimizer.improve(&mut solver.engine, &solver.objective, self.conflict_limit), Found::Better)
            }
            None => (self.enumerate(solver), Found::Model),
        };
        match outcome {
            Outcome::Model => {
                self.note_model(solver, found);
                found
            }
            Outcome::Unsatisfiable
                if self.optimizer.take().is_some_and(|optimizer| optimizer.best.is_some()) =>
            {
                solver.engine.assume(&self.base);
                Found::Optimum
            }
            Outcome::Unsatisfiable => {
                self.enumerator = None;
                Found::Exhausted
            }
            Outcome::Paused => Found::LimitReached,
            Outcome::Interrupted => Found::Interrupted,
        }
    }

    fn enumerate(&mut self, solver: &mut Solver) -> Outcome {
        let engine = &mut solver.engine;
        let has_more = match &self.enumerator {
            None => false,
            Some(_) if !std::mem::take(&mut self.is_at_model) => true,
            Some(Enumerator::Flipping) => engine.flip(),
            Some(Enumerator::Projecting(projection)) => engine.flip_projected(projection),
            Some(Enumerator::Consequences(consequences)) => {
                engine.reset();
                consequences.require_progress(engine, self.guard);
                engine.assume(&self.base);
                true
            }
            Some(Enumerator::Preferring) => {
                let preferred = solver.preferences.values().filter_map(|&(_, lit)| lit);
                let preferred: Vec<Lit> = preferred.filter(|lit| engine.is_ranked(lit.var())).collect();
                let missed: Vec<Lit> = preferred
                    .iter()
                    .copied()
                    .filter(|&lit| engine.trail.is_false(lit))
                    .chain([!self.guard])
                    .collect();
                if preferred.is_empty() {
                    engine.flip()
                } else {
                    engine.reset();
                    engine.add_clause(&missed);
                    engine.assume(&self.base);
                    true
                }
            }
        };
        if has_more { engine.search(self.conflict_limit) } else { Outcome::Unsatisfiable }
    }

    fn note_model(&mut self, solver: &mut Solver, found: Found) {
        let engine = &mut solver.engine;
        engine.counts.models += 1;
        engine.counts.model_levels += u64::from(engine.trail.level());
        self.is_at_model = found == Found::Model;
        self.values =
            (self.completes_models && engine.eliminated_count() > 0).then(|| engine.completed_values());
        if self.reports_costs {
            self.costs = solver.objective.costs(&engine.trail);
        }
        if let (Some(Enumerator::Consequences(consequences)), Found::Model) = (&mut self.enumerator, found) {
            consequences.note_model(|lit| engine.trail.is_true(lit));
        }
    }

    /// The literal's value in the model just found.
    #[inline]
    pub fn is_true(&self, solver: &Solver, lit: AtomLit) -> bool {
        self.values.as_ref().unwrap_or(&solver.engine.trail.values)[solver.lit(lit).index()] > 0
    }

    /// For a candidate consequence: whether the estimate has it, and whether that may still change.
    pub fn consequence(&self, solver: &Solver, lit: AtomLit) -> Option<(bool, bool)> {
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

    /// The place in the costs that is being optimised, and a lower bound on it.
    pub fn lower_bound(&self) -> Option<(usize, Weight)> {
        self.optimizer.as_ref()?.lower_bound()
    }

    /// Whether the model just found is known to be the last.
    pub fn is_at_last_model(&self, solver: &Solver) -> bool {
        self.is_at_model
            && solver.engine.trail.levels.iter().skip(self.base.len()).all(|level| level.is_flipped)
    }

    /// After [`Found::Exhausted`] without a model, whether an assumed literal is among those to blame.
    pub fn blames(&self, solver: &Solver) -> impl Fn(AtomLit) -> bool {
        let core: hashbrown::HashSet<Lit> = solver.engine.core.iter().copied().collect();
        move |lit| core.contains(&solver.lit(lit))
    }
}
