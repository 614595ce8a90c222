//! Which literal to try next: activity for the variable, saved and target phases for the value.

use super::heap::Heap;

use super::{Engine, Lit, Reason, Var};
use crate::config::{DefaultSign, Tuning};

#[derive(Clone, Copy, Debug)]
pub(super) struct Phases {
    pub initial: bool,
    pub saved: bool,

    /// The value in the longest assignment without a conflict since the last rephasing.
    pub target: Option<bool>,
    /// Set by `#heuristic`; it beats the others.
    pub forced: Option<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Decider {
    pub(super) heap: Heap,

    pub(super) phases: Vec<Phases>,
    /// Empty unless a `#heuristic` statement sets a factor.
    pub(super) factors: Vec<f64>,
    increment: f64,
    pub(super) decay: f64,
    target_length: usize,
    /// The assigned variables taken off the heap since the last backtrack.
    pub(super) pops: usize,
    default_sign: DefaultSign,
    pub(super) random: fastrand::Rng,
}

impl Decider {
    pub(super) fn new(tuning: &Tuning) -> Self {
        let (heap, phases, factors) = Default::default();
        let random = fastrand::Rng::with_seed(tuning.seed);
        Self {
            heap,

            phases,
            factors,
            increment: 1.0,
            decay: super::restart::FOCUSED_DECAY,
            target_length: 0,
            pops: 0,
            default_sign: tuning.default_sign,
            random,
        }
    }

    pub(super) fn add_var(&mut self, var: Var, prefers_true: bool) {
        let initial = match self.default_sign {
            DefaultSign::Minimal => prefers_true,
            DefaultSign::True => true,
            DefaultSign::False => false,
            DefaultSign::Random => self.random.bool(),
        };
        self.phases.push(Phases { initial, saved: initial, target: None, forced: None });
        if !self.factors.is_empty() {
            self.factors.push(1.0);
        }
        self.heap.add_var(var);
    }

    #[inline(always)]
    pub(super) fn unassigned(&mut self, lit: Lit, saves: bool) {
        if saves {
            self.phases[lit.var().index()].saved = lit.is_positive();
        }
        self.heap.insert(lit.var());
    }

    /// Makes `lit` the value that its variable gets next.
    pub fn prefer(&mut self, lit: Lit) {
        let phases = &mut self.phases[lit.var().index()];
        (phases.saved, phases.target) = (lit.is_positive(), Some(lit.is_positive()));
    }

    /// Makes `lit` the value that its variable starts from, and returns to.
    pub fn prefer_initially(&mut self, lit: Lit) {
        if self.default_sign == DefaultSign::Minimal {
            self.phases[lit.var().index()].initial = lit.is_positive();
            self.phases[lit.var().index()].saved = lit.is_positive();
        }
    }

    pub(super) fn add_score(&mut self, var: Var, amount: f64) {
        self.heap.scores[var.index()] += amount * self.increment;
        if amount > 0.0 { self.heap.raised(var) } else { self.heap.lowered(var) }
    }

    pub(super) fn bump_all(&mut self, vars: &[Var]) {
        for &var in vars {
            self.add_score(var, self.factors.get(var.index()).copied().unwrap_or(1.0));
        }
        self.increment /= self.decay;
        if self.increment > 1e120 {
            self.heap.scores.iter_mut().for_each(|score| *score *= 1e-120);
            self.increment *= 1e-120;
        }
    }

    /// Notes an assignment that has no conflict.
    pub(super) fn note_consistent(&mut self, lits: &[Lit]) {
        if lits.len() > self.target_length {
            self.target_length = lits.len();
            lits.iter().for_each(|lit| self.phases[lit.var().index()].target = Some(lit.is_positive()));
        }
    }

    /// Gives every variable a new saved value, and starts a new target.
    pub(super) fn rephase(&mut self, mut value: impl FnMut(Phases) -> bool) {
        self.phases.iter_mut().for_each(|phases| (phases.saved, phases.target) = (value(*phases), None));
        self.target_length = 0;
    }
}

impl Engine {
    /// The most active open variable.
    pub(super) fn best_open_var(&mut self) -> Option<Var> {
        let is_open = |var: Var| self.trail.is_open(var.lit(true)) && !self.eliminated.contains(var);
        let (heap, open) =
            (&mut self.decider.heap, self.trail.vars() - self.trail.lits.len() - self.eliminated.count());
        while heap.top().is_some_and(|var| !is_open(var)) {
            heap.pop();
            self.decider.pops += 1;
            // Where propagation has assigned most of the heap, one sweep beats taking them off one by one.
            if self.decider.pops > 16 + heap.len() / 64 && heap.len() > 2 * open {
                heap.retain(is_open);
                self.decider.pops = 0;
            }
        }
        heap.top()
    }

    pub(super) fn is_total(&self) -> bool {
        self.trail.lits.len() + self.eliminated.count() == self.trail.vars()
    }

    pub(super) fn next_wish(&mut self) -> Option<Lit> {
        std::iter::from_fn(|| self.wishes.pop())
            .find(|&lit| self.trail.is_open(lit) && !self.eliminated.contains(lit.var()))
    }

    pub(super) fn decide(&mut self) {
        self.domain.apply(&self.trail, &mut self.decider);
        let mut var = self.best_open_var().expect("an assignment that is not total has an open variable");
        if self.tuning.random_frequency > 0.0 && self.decider.random.f64() < self.tuning.random_frequency {
            let random = Var(self.decider.random.u32(..self.trail.vars() as u32));
            let has_same_rank =
                self.decider.heap.ranks.get(random.index()) == self.decider.heap.ranks.get(var.index());
            if self.trail.is_open(random.lit(true)) && !self.eliminated.contains(random) && has_same_rank {
                var = random;
            }
        }
        let phases = self.decider.phases[var.index()];
        let value =
            phases.forced.or(phases.target.filter(|_| self.schedule.is_stable)).unwrap_or(phases.saved);

        self.counts.choices += 1;
        self.decide_on(var.lit(value));
    }

    pub(super) fn decide_on(&mut self, lit: Lit) {
        self.trail.open_level();
        self.trail.assign(lit, Reason::None);
    }

    /// Ranks the variables from `first` on in the order of their making, which is that of grounding:
    /// what is chosen comes before what follows from it. A seed shuffles that order somewhat.
    pub fn score_new_variables(&mut self, first: usize) {
        for var in (first as u32..self.trail.vars() as u32).map(Var) {
            let noise = if self.tuning.seed == 0 { 1.0 } else { 1.0 + self.decider.random.f64() };
            self.decider.add_score(var, 0.01 * noise / (var.index() + 1 - first) as f64);
        }
    }
}
