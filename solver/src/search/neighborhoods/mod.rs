//! Large-neighbourhood search (Shaw 1998).
//!
//! A *move* keeps most of the guessed atoms that are true in the *incumbent*, a model with the best costs, and
//! searches briefly for the rest. It may also end at another model with the same costs, which crosses plateaus.

mod graph;
mod kinds;
mod shapes;

use fastrand::Rng;
use wellset_program::Weight;

use super::turns::Limit;
use crate::assignment::{Lit, Var, WeightedLit};
use crate::cdcl::{Cdcl, Empty, Outcome};
use crate::objective::{CostLevel, Objective};
use graph::ConstraintGraph;
use kinds::{Ending, Kind, pick_weighted};
use shapes::{Selection, Shape};

/// The conflicts that a move may take, and one more for so many failures in a row.
const MOVE_CONFLICTS: u64 = 100;
const FAILURES_PER_CONFLICT: u64 = 10;
/// After so many failures in a row, half of the moves accept equal costs.
const FAILURES_BEFORE_PLATEAU: u64 = 10;
/// The ticks of a move, besides those of its search and one for so many literals.
const MOVE_TICKS: u64 = 1000;
const LITS_PER_TICK: usize = 16;
/// A move may outlast its turn by the ticks of so many readings of all constraints.
const SETUP_READINGS: u64 = 2;

#[derive(Clone, Debug)]
struct Incumbent {
    /// By literal.
    values: Vec<i8>,
    costs: Vec<Weight>,
}

impl Incumbent {
    fn holds(&self, lit: Lit) -> bool {
        self.values.get(lit.index()).is_some_and(|&value| value > 0)
    }

    fn true_lits(&self) -> impl Iterator<Item = Lit> {
        (0..self.values.len() as u32).map(Lit).filter(|&lit| self.holds(lit))
    }
}

/// The weight constraint that bounds the costs at one level within a move.
#[derive(Clone, Copy, Debug)]
struct Bound {
    constraint: u32,
    /// The highest cost that it allows outside a move, which excludes nothing.
    highest: Weight,
}

#[derive(Clone, Debug)]
struct Bounds {
    guard: Lit,
    by_level: Vec<Bound>,
}

impl Bounds {
    fn new(cdcl: &mut Cdcl, objective: &Objective) -> Self {
        let guard = cdcl.new_activation_lit();
        let add = |level: &CostLevel| {
            let (constraint, highest) = level.add_loose_bound(cdcl, guard);
            Bound { constraint, highest }
        };
        Self { guard, by_level: objective.levels.iter().map(add).collect() }
    }

    /// Allows at most these costs at the first levels.
    fn impose(&self, cdcl: &mut Cdcl, limits: &[Weight]) -> Result<(), Empty> {
        cdcl.fix(self.guard)?;
        for (bound, &limit) in self.by_level.iter().zip(limits) {
            cdcl.tighten_in_neighborhood(bound.constraint, (bound.highest - limit).max(0))?;
        }
        Ok(())
    }
}

/// What one move is to do.
struct Move {
    kind: Kind,
    /// The costs that it may have at the first levels.
    limits: Vec<Weight>,
    /// Whether those are the incumbent's.
    accepts_equal: bool,
    /// The costs that the incumbent pays at the last of those levels, and the one that the move is about.
    paid: Vec<WeightedLit>,
    target: Lit,
    selection: Selection,
}

#[derive(Clone, Debug)]
pub(super) struct Neighborhoods {
    incumbent: Option<Incumbent>,
    kinds: Vec<Kind>,
    /// Both are made by the first move that needs them.
    graph: Option<ConstraintGraph>,
    bounds: Option<Bounds>,
    /// The moves since the costs last fell.
    failures: u64,
    random: Rng,
}

impl Neighborhoods {
    pub fn new(seed: u64) -> Self {
        let random = Rng::with_seed(seed);
        Self { incumbent: None, kinds: Kind::all(), graph: None, bounds: None, failures: 0, random }
    }

    pub fn seed(&self) -> u64 {
        self.random.get_seed()
    }

    /// Makes the moves of a portfolio's member differ from those of the others.
    pub fn diversify(&mut self, member: usize) {
        self.random.seed(self.seed().wrapping_add(member as u64));
    }

    pub fn has_incumbent(&self) -> bool {
        self.incumbent.is_some()
    }

    /// Makes the model on the trail the incumbent, unless that is better.
    pub fn offer(&mut self, cdcl: &Cdcl, costs: &[Weight]) {
        if self.incumbent.as_ref().is_none_or(|incumbent| *costs <= *incumbent.costs) {
            self.incumbent = Some(Incumbent { values: cdcl.trail.values.clone(), costs: costs.to_vec() });
        }
    }

    /// The literal that other searches assume to be false, so that they need not count the costs again.
    pub fn guard(&self) -> Option<Lit> {
        self.bounds.as_ref().map(|bounds| bounds.guard)
    }

    /// At level 0, makes one move under the assumptions. The levels before `first_level` have their optimal
    /// costs. `Unsatisfiable` speaks of the neighbourhood alone.
    pub fn make_move(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        first_level: usize,
        assumptions: &[Lit],
        limit: Limit,
    ) -> Outcome {
        let ticks_before = cdcl.counts.ticks;
        cdcl.counts.moves += 1;
        cdcl.counts.ticks += MOVE_TICKS + (cdcl.trail.values.len() / LITS_PER_TICK) as u64;
        self.bounds.get_or_insert_with(|| Bounds::new(cdcl, objective));
        let index = Kind::pick(&self.kinds, &mut self.random);
        let planned = self.plan(cdcl, objective, first_level, self.kinds[index]);
        let conflicts = cdcl.tuning.interval(MOVE_CONFLICTS + self.failures / FAILURES_PER_CONFLICT);
        let outcome = match planned.and_then(|planned| self.enter(cdcl, &planned, assumptions, limit)) {
            Ok(()) => cdcl.search(limit.conflicts.min(cdcl.counts.conflicts + conflicts)),
            Err(Empty) => Outcome::Unsatisfiable,
        };

        let is_beaten = |incumbent: &Incumbent| objective.costs_on_trail(cdcl) < incumbent.costs;
        let ending = match outcome {
            Outcome::Model if self.incumbent.as_ref().is_some_and(is_beaten) => Ending::Better,
            Outcome::Model => Ending::Equal,
            Outcome::Unsatisfiable => Ending::Exhausted,
            Outcome::Paused | Outcome::Interrupted => Ending::OutOfTime,
        };
        self.failures = if ending == Ending::Better { 0 } else { self.failures + 1 };
        self.kinds[index].note_move(ending, cdcl.counts.ticks - ticks_before);
        outcome
    }

    fn plan(
        &mut self,
        cdcl: &mut Cdcl,
        objective: &Objective,
        first_level: usize,
        kind: Kind,
    ) -> Result<Move, Empty> {
        let incumbent = self.incumbent.as_ref().filter(|_| cdcl.integrate_constraints()).ok_or(Empty)?;
        // A model that the user takes at a time limit should be good at the lower priorities too.
        let mut level = first_level;
        while level + 1 < objective.levels.len() && self.random.bool() {
            level += 1;
        }
        let is_changeable = |lit: Lit| incumbent.holds(lit) && cdcl.is_decidable(lit.var());
        let terms = objective.levels[level].terms.iter().copied();
        let paid: Vec<WeightedLit> = terms.filter(|term| is_changeable(term.lit)).collect();
        let picked = pick_weighted(paid.iter().map(|term| term.weight as f64), &mut self.random);
        let target = paid.get(picked).ok_or(Empty)?.lit;

        let is_stuck = self.failures > cdcl.tuning.interval(FAILURES_BEFORE_PLATEAU);
        let accepts_equal = kind.shape == Shape::Repair || (is_stuck && self.random.bool());
        let mut limits = incumbent.costs[..=level].to_vec();
        limits[level] -= Weight::from(!accepts_equal);

        let mut selection =
            Selection::new(cdcl.guesses().filter(|&lit| is_changeable(lit)).collect(), kind.freed);
        self.select(cdcl, &mut selection, kind.shape, target.var());
        Ok(Move { kind, limits, accepts_equal, paid, target, selection })
    }

    fn select(&mut self, cdcl: &mut Cdcl, selection: &mut Selection, shape: Shape, center: Var) {
        match shape {
            Shape::Random | Shape::Repair => selection.free_at_random(&mut self.random),
            Shape::Runs => selection.free_runs(&mut self.random),
            Shape::Ball | Shape::Ragged => {
                let graph = self.graph.get_or_insert_with(|| ConstraintGraph::of(cdcl));
                let is_ragged = shape == Shape::Ragged;
                cdcl.counts.ticks += selection.free_around(center, graph, cdcl, is_ragged, &mut self.random);
            }
        }
    }

    /// Sets up the search of a move.
    fn enter(
        &mut self,
        cdcl: &mut Cdcl,
        planned: &Move,
        assumptions: &[Lit],
        limit: Limit,
    ) -> Result<(), Empty> {
        let (Some(incumbent), Some(bounds)) = (&self.incumbent, &self.bounds) else {
            return Err(Empty);
        };
        cdcl.enter_neighborhood(assumptions)?;
        cdcl.tick_limit = limit.ticks + SETUP_READINGS * cdcl.size_in_ticks();
        let mut kept = planned.selection.lits(false);
        let repairs = planned.kind.shape == Shape::Repair;
        if repairs {
            cdcl.fix(!planned.target)?;
            self.random.shuffle(&mut kept);
        }
        for lit in kept {
            cdcl.try_to_fix(lit)?;
        }
        bounds.impose(cdcl, &planned.limits)?;

        // The incumbent itself must not be the answer.
        if planned.accepts_equal && !repairs {
            if cdcl.trail.is_open(planned.target) {
                cdcl.fix(!planned.target)?;
            } else {
                let changes: Vec<Lit> = planned.selection.lits(true).into_iter().map(|lit| !lit).collect();
                cdcl.require_in_neighborhood(&changes)?;
            }
        }

        cdcl.decider.reset_phases();
        if planned.kind.stays_close {
            for lit in incumbent.true_lits().chain(planned.paid.iter().map(|term| !term.lit)) {
                cdcl.decider.prefer(lit);
            }
        }
        Ok(())
    }
}
