//! Counters, for `--stats` and the progress line.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use crate::sync::lock;

/// What another thread can read while a search runs.
#[derive(Debug, Default)]
pub struct Gauges {
    /// The conflicts of all searches so far, without those of helper threads.
    pub conflicts: AtomicU64,
    /// For each priority, a cost that an optimal model has at least. Empty until the search has one.
    pub lower_bound: Mutex<Vec<i64>>,
    /// Empty unless conflicts are profiled.
    pub conflict_causes: Mutex<ConflictCauses>,
}

/// What has taken part in the analysed conflicts of all searches so far, without those of helper threads.
#[derive(Clone, Debug, Default)]
pub struct ConflictCauses {
    pub conflicts: u64,
    /// How many of them a rule or an edge with each origin has taken part in.
    pub by_origin: BTreeMap<u32, u64>,
    /// How many of them a bound on the costs has.
    pub with_costs: u64,
}

impl Gauges {
    /// Takes one thread's lower bound at each priority.
    pub(crate) fn raise_lower_bound(&self, costs: impl Iterator<Item = i64>) {
        let mut bound = lock(&self.lower_bound);
        for (index, cost) in costs.enumerate() {
            match bound.get_mut(index) {
                Some(known) => *known = cost.max(*known),
                None => bound.push(cost),
            }
        }
    }
}

/// The work of all searches so far. A lemma is a learned clause.
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchCounts {
    pub choices: u64,
    pub conflicts: u64,
    pub restarts: u64,
    /// The conflicts between the last two restarts.
    pub last_restart: u64,
    pub propagations: u64,
    /// An estimate of the cache lines that propagation has read. Each technique's budget is a share of it.
    pub ticks: u64,
    pub lemmas: u64,
    pub binary_lemmas: u64,
    pub ternary_lemmas: u64,
    pub lemma_literals: u64,
    /// The lemmas of searches without tentative assumptions, their levels above the assumptions, and their glues.
    pub plain_lemmas: u64,
    pub plain_levels: u64,
    pub plain_glues: u64,
    pub deleted: u64,
    pub vivified: u64,
    /// The levels undone by all backjumps, and by the longest.
    pub jumped: u64,
    pub longest_jump: u64,
    /// Unfounded sets made false.
    pub loops: u64,
    pub minimality_checks: u64,
    /// Conflicts from pigeons that have too few holes left.
    pub hall_sets: u64,
    /// The conflicts of the cutting-planes search. They are not among the others.
    pub cutting_planes: u64,
    /// The weight constraints that have got a totalizer.
    pub decompositions: u64,
    /// The atoms whose supports have got their variables during the search.
    pub completions: u64,
    /// The generators of the symmetries that have been broken.
    pub symmetries: u64,
    /// The moves of local search.
    pub flips: u64,
    /// The cubes that this thread has refuted alone, and those that it has split to share them with others.
    pub cubes: u64,
    pub splits: u64,
    pub cores: u64,
    /// The neighbourhoods that an optimisation has searched.
    pub moves: u64,
    pub models: u64,
    /// The decision levels of all models together.
    pub model_levels: u64,
    /// The thread that found the last model or proof of the latest search. The caller's is 0.
    pub winner: u64,
}

impl SearchCounts {
    /// Counts a learned clause of `len` literals, after which `jump` levels are undone.
    pub(crate) fn note_lemma(&mut self, len: usize, jump: u32) {
        self.lemmas += 1;
        self.binary_lemmas += u64::from(len == 2);
        self.ternary_lemmas += u64::from(len == 3);
        self.lemma_literals += len as u64;
        self.jumped += u64::from(jump);
        self.longest_jump = self.longest_jump.max(jump.into());
    }
}

/// The size of the program and of its translation.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProblemCounts {
    pub rules: u64,
    pub choice_rules: u64,
    pub disjunctive_rules: u64,
    pub minimize_levels: u64,
    pub atoms: u64,
    /// The atoms that the well-founded model decides.
    pub decided_atoms: u64,
    /// Distinct conjunctions of two or more literals, and weight bodies.
    pub bodies: u64,
    pub count_bodies: u64,
    pub sum_bodies: u64,
    /// Atoms that share the variable of another atom or of a body.
    pub equivalences: u64,
    pub cyclic_components: u64,
    pub head_cycle_components: u64,
    pub variables: u64,
    pub eliminated: u64,
    pub binary_clauses: u64,
    pub long_clauses: u64,
    pub linear_constraints: u64,
    pub edges: u64,
}
