//! Chooses the next decision: the variable by its score (`modes.rs`), and its value by
//! saved and target phases (Biere and Fleury 2020).

use super::Cdcl;
use super::descent::Descent;
use super::heap::Heap;
use super::learning_rate::Intervals;
use super::modes::Mode;
use crate::assignment::{Lit, Var};
use crate::config::{DefaultSign, Tuning};

/// By how much older scores count less after each conflict.
pub(super) const DECAY: f64 = 0.95;
/// The same in [`Mode::Focused`].
const FOCUSED_DECAY: f64 = 0.82;
/// When the increment passes this, it and all scores are multiplied by `RESCALE_FACTOR`.
const LARGEST_INCREMENT: f64 = 1e120;
const RESCALE_FACTOR: f64 = 1e-120;
/// The initial score of the first new variable. One conflict outweighs it.
const FIRST_INITIAL_SCORE: f64 = 0.01;

/// The values that a variable can get when it is decided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phases {
    /// The value that rephasing returns to.
    pub initial: bool,
    /// The value before the last backjump that has saved phases.
    pub saved: bool,
    /// The value in the longest conflict-free assignment since the last rephasing.
    pub target: Option<bool>,
    /// The sign from a `#heuristic` statement, which overrides the others.
    pub forced: Option<bool>,
}

/// The state of the decision heuristic.
#[derive(Clone, Debug)]
pub(crate) struct Decider {
    /// It has every open variable that may be decided, and may have assigned ones too.
    pub(super) heap: Heap,
    /// By variable.
    pub(super) phases: Vec<Phases>,
    /// By variable, its initial phase under [`DefaultSign::Minimal`].
    minimal_phases: Vec<bool>,
    /// By variable, what its bumps are multiplied by. Empty unless a `#heuristic` statement sets one.
    pub(super) factors: Vec<f64>,
    /// What a bump adds to a score. It grows at each conflict, which makes older bumps count less.
    pub(super) increment: f64,
    pub(super) mode: Mode,
    pub(super) intervals: Intervals,
    /// The length of the assignment from which the target phases come.
    target_length: usize,
    /// The assigned variables taken off the heap since the last backtrack.
    pops: usize,
    /// Literals to decide before any others, from the back, until one of them is false.
    pub(super) script: Vec<Lit>,
    /// How many of them have been decided or skipped since the last backtrack.
    script_done: usize,
    /// See [`Cdcl::prepare_descent`].
    pub(super) descent: Descent,
    /// The count of conflicts when the last search started.
    pub(super) conflicts_at_start: Option<u64>,
    default_sign: DefaultSign,
    pub(super) random: fastrand::Rng,
}

impl Decider {
    pub(super) fn new(tuning: &Tuning) -> Self {
        Self {
            heap: Heap::default(),
            phases: Vec::new(),
            minimal_phases: Vec::new(),
            factors: Vec::new(),
            increment: 1.0,
            mode: Mode::Activity,
            intervals: Intervals::default(),
            target_length: 0,
            pops: 0,
            script: Vec::new(),
            script_done: 0,
            descent: Descent::Off,
            conflicts_at_start: None,
            default_sign: tuning.default_sign,
            random: fastrand::Rng::with_seed(tuning.seed),
        }
    }

    /// `phase` is the initial phase, unless the user has chosen a default sign.
    pub(super) fn add_var(&mut self, var: Var, phase: bool) {
        let initial = match self.default_sign {
            DefaultSign::Minimal => phase,
            DefaultSign::True => true,
            DefaultSign::False => false,
            DefaultSign::Random => self.random.bool(),
        };
        self.phases.push(Phases { initial, saved: initial, target: None, forced: None });
        self.minimal_phases.push(phase);
        if !self.factors.is_empty() {
            self.factors.push(1.0);
        }
        self.heap.add_var(var);
        self.descent = Descent::Off;
    }

    /// Removes the variables from `var_count` on.
    pub(super) fn truncate(&mut self, var_count: usize) {
        self.heap.truncate(var_count);
        self.phases.truncate(var_count);
        self.minimal_phases.truncate(var_count);
        self.factors.truncate(var_count);
        self.intervals.forget();
        self.descent = Descent::Off;
    }

    #[inline(always)]
    pub(super) fn note_backtrack(&mut self) {
        self.script_done = 0;
        self.descent = Descent::Off;
        self.pops = 0;
    }

    #[inline(always)]
    pub(super) fn forget_script(&mut self) {
        self.script.clear();
        self.script_done = 0;
    }

    #[inline(always)]
    pub(super) fn note_unassigned(&mut self, lit: Lit, saves_phase: bool) {
        if saves_phase {
            self.phases[lit.var().index()].saved = lit.is_positive();
        }
        self.heap.insert(lit.var());
    }

    /// Returns to the initial phases.
    pub fn reset_phases(&mut self) {
        self.rephase(|phases| phases.initial);
    }

    pub fn score(&self, var: Var) -> f64 {
        self.heap.scores[var.index()]
    }

    pub fn fork_random(&mut self) -> fastrand::Rng {
        self.random.fork()
    }

    /// By variable.
    pub fn initial_phases(&self) -> Vec<bool> {
        self.phases.iter().map(|phases| phases.initial).collect()
    }

    /// Makes `lit` the value that its variable gets next.
    pub fn prefer(&mut self, lit: Lit) {
        let phases = &mut self.phases[lit.var().index()];
        phases.saved = lit.is_positive();
        phases.target = Some(lit.is_positive());
    }

    /// Makes `lit` the initial phase of its variable, unless the user has chosen a default sign.
    pub fn prefer_initially(&mut self, lit: Lit) {
        if self.default_sign == DefaultSign::Minimal {
            let phases = &mut self.phases[lit.var().index()];
            phases.initial = lit.is_positive();
            phases.saved = lit.is_positive();
        }
    }

    /// Takes back [`Self::prefer`] for the literal's variable.
    pub fn forget_preference(&mut self, lit: Lit) {
        let phases = &mut self.phases[lit.var().index()];
        phases.saved = phases.initial;
        phases.target = None;
    }

    /// Takes back [`Self::prefer_initially`] for the literal's variable.
    pub fn forget_initial_preference(&mut self, lit: Lit) {
        self.prefer_initially(lit.var().lit(self.minimal_phases[lit.var().index()]));
    }

    /// A decider for the same variables that has no scores, saved phases or `#heuristic` settings.
    pub(super) fn renewed(&self, tuning: &Tuning) -> Self {
        let mut renewed = Self::new(tuning);
        for (index, &phase) in (0..).zip(&self.minimal_phases) {
            renewed.add_var(Var(index), phase);
        }
        renewed
    }

    /// Changes a score by so many bumps.
    pub(super) fn add_score(&mut self, var: Var, bumps: f64) {
        self.heap.scores[var.index()] += bumps * self.increment;
        if bumps > 0.0 {
            self.heap.sift_up(var);
        } else {
            self.heap.sift_down(var);
        }
    }

    /// What a variable's gains are multiplied by.
    #[inline(always)]
    pub(super) fn factor(&self, var: Var) -> f64 {
        self.factors.get(var.index()).copied().unwrap_or(1.0)
    }

    /// Bumps the variables of one conflict.
    pub(super) fn bump_all(&mut self, vars: &[Var]) {
        for &var in vars {
            self.add_score(var, self.factor(var));
        }
        self.decay();
    }

    pub(super) fn decay(&mut self) {
        self.increment /= if self.mode == Mode::Focused { FOCUSED_DECAY } else { DECAY };
        if self.increment > LARGEST_INCREMENT {
            for score in &mut self.heap.scores {
                *score *= RESCALE_FACTOR;
            }
            self.increment *= RESCALE_FACTOR;
        }
    }

    /// Makes a conflict-free assignment the target, if it is the longest so far.
    pub(super) fn update_target(&mut self, lits: &[Lit]) {
        if lits.len() <= self.target_length {
            return;
        }
        self.target_length = lits.len();
        for lit in lits {
            self.phases[lit.var().index()].target = Some(lit.is_positive());
        }
    }

    /// Gives every variable a new saved phase, and forgets the target.
    pub(super) fn rephase(&mut self, new_phase: impl Fn(Phases) -> bool) {
        for phases in &mut self.phases {
            phases.saved = new_phase(*phases);
            phases.target = None;
        }
        self.target_length = 0;
    }
}

impl Cdcl {
    /// Whether a variable is open and not eliminated.
    #[inline(always)]
    pub fn is_decidable(&self, var: Var) -> bool {
        self.trail.is_open(var.lit(true)) && !self.eliminated.contains(var)
    }

    /// The most active variable that can be decided.
    pub(super) fn best_open_var(&mut self) -> Option<Var> {
        if self.decider.descent != Descent::Off {
            return self.next_in_descent();
        }
        let is_decidable = |var: Var| self.trail.is_open(var.lit(true)) && !self.eliminated.contains(var);
        let open_count = self.trail.var_count() - self.trail.lits.len() - self.eliminated.count();
        let heap = &mut self.decider.heap;
        while heap.top().is_some_and(|var| !is_decidable(var)) {
            heap.pop();
            self.decider.pops += 1;
            // If propagation has assigned most of the heap, one sweep is cheaper than many pops.
            let has_popped_many = self.decider.pops > 16 + heap.len() / 64;
            if has_popped_many && heap.len() > 2 * open_count {
                heap.retain(is_decidable);
                self.decider.pops = 0;
            }
        }
        heap.top()
    }

    /// The next open literal of another thread's model, while the search is replaying one.
    pub(super) fn next_scripted_decision(&mut self) -> Option<Lit> {
        while self.decider.script_done < self.decider.script.len() {
            self.decider.script_done += 1;
            let lit = self.decider.script[self.decider.script.len() - self.decider.script_done];
            if self.trail.is_false(lit) {
                self.decider.forget_script();
            } else if self.is_decidable(lit.var()) {
                return Some(lit);
            }
        }
        None
    }

    /// Makes the next decision. The assignment is not total.
    pub(super) fn decide(&mut self) {
        self.domain.apply(&self.trail, &mut self.decider);
        let best = self.best_open_var().expect("an assignment that is not total has an open variable");
        let var = self.random_var(best).unwrap_or(best);
        let chosen = var.lit(self.phase_of(var));
        let suggested = self.propagators.suggest_decision(chosen, &self.trail);
        let decision = suggested.filter(|lit| self.is_decidable(lit.var())).unwrap_or(chosen);
        self.counts.choices += 1;
        self.trail.decide(decision);
    }

    /// Now and then, a random variable to decide in place of `best`. It has the same `#heuristic` level.
    #[inline(always)]
    fn random_var(&mut self, best: Var) -> Option<Var> {
        let frequency = self.tuning.random_frequency;
        let is_due = frequency > 0.0 && self.decider.random.f64() < frequency;
        if !is_due {
            return None;
        }
        let var = Var(self.decider.random.u32(..self.trail.var_count() as u32));
        let ranks = &self.decider.heap.ranks;
        let has_same_rank = ranks.get(var.index()) == ranks.get(best.index());
        (has_same_rank && self.is_decidable(var)).then_some(var)
    }

    #[inline(always)]
    fn phase_of(&self, var: Var) -> bool {
        let phases = self.decider.phases[var.index()];
        // The short searches of an optimisation are steered through the target.
        let has_target = self.decider.mode != Mode::Focused || self.is_tentative;
        let target = phases.target.filter(|_| has_target);
        phases.forced.or(target).unwrap_or(phases.saved)
    }

    /// Makes the values of the model on the trail those that the search keeps returning to.
    pub fn adopt_model_as_phases(&mut self) {
        for lit in &self.trail.lits {
            let value = lit.is_positive();
            let phases = &mut self.decider.phases[lit.var().index()];
            *phases = Phases { initial: value, saved: value, target: Some(value), ..*phases };
        }
    }

    /// Gives the variables from `first` on descending scores. Variables are made in the order of
    /// grounding, so choices come before what follows from them. A seed perturbs that order.
    pub fn score_new_variables(&mut self, first: usize) {
        self.decider.descent = Descent::Off;
        for index in first..self.trail.var_count() {
            let noise = if self.tuning.seed == 0 { 1.0 } else { 1.0 + self.decider.random.f64() };
            let rank = (index + 1 - first) as f64;
            self.decider.add_score(Var(index as u32), FIRST_INITIAL_SCORE * noise / rank);
        }
    }
}
