//! Looks for a first model by giving values to the program's multi-valued variables, as a constraint solver does.
//!
//! A *variable* here is a set of literals of which one is to be true. The usual decisions make its literals false
//! one by one. Where it has a thousand, and each decision moves a bound or starts a join, that is slow and seldom
//! finds the greedy solution. A *dive* makes one true instead. Dives take turns with the usual decisions, and the
//! search learns from all of them.

use std::sync::Arc;

use wellset_program::Lists;

use crate::assignment::{Lit, Trail};
use crate::cdcl::{Cdcl, Inprocessor};
use crate::propagators::{Backtrack, Priority, Propagator};

/// A dive of the first round ends once it has had so many conflicts, and the ticks of reading all constraints so often.
const FIRST_CONFLICTS: u64 = 10;
const FIRST_READINGS: u64 = 4;

/// The usual decisions have a turn that is longer by this factor.
const USUAL_SHARE: u64 = 6;

/// How many variables without a value are compared for the fewest open literals.
const COMPARED_VARIABLES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Strategy {
    /// The variables in their order, each with its first value that is left.
    #[default]
    First,
    /// The same with the last.
    Last,
    /// A variable with few values left (Haralick and Elliott 1980), and one of those at random.
    FirstFail,
    /// No dive.
    Usual,
}

/// Suggests the decisions of the present dive.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diver {
    variables: Arc<Lists<Lit>>,
    strategy: Strategy,
    /// By variable, the literal that was last seen to be true.
    values: Vec<Lit>,
    /// The variables before this one have no open literal.
    first_open: usize,
    seed: u64,
}

impl Diver {
    /// Adds variables to a search, which dives from now on.
    pub fn add_variables(cdcl: &mut Cdcl, variables: impl Iterator<Item = Vec<Lit>>) {
        if cdcl.propagators.find_plugin::<Self>().is_none() {
            cdcl.add_inprocessor(DiveTurns::default());
        }
        for lits in variables {
            cdcl.freeze_all(lits.iter().copied());
            let diver = cdcl.propagators.plugin::<Self>();
            diver.values.push(lits[0]);
            Arc::make_mut(&mut diver.variables).push(lits);
        }
    }

    /// How many open literals a variable has. It is 0 if one is true.
    fn count_open(&mut self, variable: usize, trail: &Trail) -> usize {
        if trail.is_true(self.values[variable]) {
            return 0;
        }
        let lits = self.variables.get(variable);
        if let Some(&value) = lits.iter().find(|&&lit| trail.is_true(lit)) {
            self.values[variable] = value;
            return 0;
        }
        lits.iter().filter(|&&lit| trail.is_open(lit)).count()
    }
}

impl Propagator for Diver {
    fn priority(&self) -> Priority {
        Priority::Counting
    }

    fn has_constraints(&self) -> bool {
        false
    }

    fn undo(&mut self, _backtrack: &mut Backtrack<'_>) {
        self.first_open = 0;
    }

    fn suggest_decision(&mut self, _chosen: Lit, trail: &Trail) -> Option<Lit> {
        if self.strategy == Strategy::Usual {
            return None;
        }
        while self.first_open < self.values.len() && self.count_open(self.first_open, trail) == 0 {
            self.first_open += 1;
        }
        let compared = if self.strategy == Strategy::FirstFail { COMPARED_VARIABLES } else { 1 };
        let counts =
            (self.first_open..self.values.len()).map(|variable| (self.count_open(variable, trail), variable));
        let (count, variable) = counts.filter(|&(count, _)| count > 0).take(compared).min()?;
        let place = match self.strategy {
            Strategy::Last => count - 1,
            Strategy::FirstFail => {
                let mut random = fastrand::Rng::with_seed(self.seed);
                self.seed = random.u64(..);
                random.usize(..count)
            }
            Strategy::First | Strategy::Usual => 0,
        };
        self.variables.get(variable).iter().copied().filter(|&lit| trail.is_open(lit)).nth(place)
    }
}

/// Gives each strategy its turn. The turns double in each round, and end with the first model.
#[derive(Clone, Debug, Default)]
struct DiveTurns {
    round: u32,
    /// The counts at the start of the present turn.
    conflicts: u64,
    ticks: u64,
}

impl Inprocessor for DiveTurns {
    fn poll_interval(&self) -> u64 {
        FIRST_CONFLICTS
    }

    fn is_due(&self, cdcl: &Cdcl) -> bool {
        let strategy =
            cdcl.propagators.find_plugin::<Diver>().map_or(Strategy::Usual, |diver| diver.strategy);
        if cdcl.has_found_model {
            return strategy != Strategy::Usual;
        }
        let share = if strategy == Strategy::Usual { USUAL_SHARE } else { 1 } << self.round;
        cdcl.counts.conflicts - self.conflicts >= cdcl.tuning.interval(share * FIRST_CONFLICTS)
            && cdcl.counts.ticks - self.ticks
                >= cdcl.tuning.interval(share * FIRST_READINGS * cdcl.size_in_ticks())
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        self.conflicts = cdcl.counts.conflicts;
        self.ticks = cdcl.counts.ticks;
        let has_found_model = cdcl.has_found_model;
        let seed = cdcl.decider.fork_random().u64(..);
        let diver = cdcl.propagators.plugin::<Diver>();
        diver.seed = seed;
        diver.strategy = match diver.strategy {
            _ if has_found_model => Strategy::Usual,
            Strategy::First => Strategy::Last,
            Strategy::Last => Strategy::FirstFail,
            Strategy::FirstFail => Strategy::Usual,
            Strategy::Usual => {
                self.round = (self.round + 1).min(u32::BITS);
                Strategy::First
            }
        };
    }
}
