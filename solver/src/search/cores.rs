//! Raises the lower bound on one priority's cost by unsatisfiable cores (OLL; Andres et al. 2012).
//!
//! Each cost is a *soft* literal, which is assumed true. A core of soft literals shows that one must be
//! false, so their least weight is added to the lower bound. A new soft literal then says that no second
//! one is false, and so on.
//!
//! Heavy literals are assumed first (stratification; Ansótegui et al. 2012). The new soft literals wait
//! until no further disjoint core is found (Berg and Järvisalo 2017).

use std::cmp::Reverse;

use hashbrown::HashMap;
use wellset_program::Weight;

use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::{Cdcl, Outcome};
use crate::objective::CostLevel;
use crate::pseudo_boolean::{reified_at_least, require_at_least};

/// The conflicts that one attempt to drop a literal from a core may take.
const ATTEMPT_CONFLICTS: u64 = 100;
/// All attempts on one core may take this many times as much.
const ATTEMPTS_PER_CORE: u64 = 20;
/// A larger core is not minimised.
const LARGEST_MINIMIZED: usize = 300;
/// Minimising and exhausting cores may take these ticks, and a third of all work.
const FREE_TICKS: u64 = 5_000_000;

/// The constraint that at most `most_false` literals of a core are false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cardinality {
    /// An index into [`CoreGuided::cores`].
    core: usize,
    most_false: usize,
}

/// A literal that costs `weight` beyond the lower bound if it is false.
#[derive(Clone, Copy, Debug)]
struct Soft {
    lit: Lit,
    weight: Weight,
    /// What it stands for, unless it comes from the objective.
    cardinality: Option<Cardinality>,
}

/// A weight that waits to be given to the soft literal of a cardinality constraint.
#[derive(Clone, Copy, Debug)]
struct Delayed {
    cardinality: Cardinality,
    weight: Weight,
}

/// The state of core-guided optimisation at one priority.
#[derive(Clone, Debug)]
pub(super) struct CoreGuided {
    pub lower_bound: Weight,
    softs: Vec<Soft>,
    /// Indexes into `softs`.
    soft_of_lit: HashMap<Lit, usize>,
    soft_of_cardinality: HashMap<Cardinality, usize>,
    cores: Vec<Vec<Lit>>,
    delayed: Vec<Delayed>,
    /// The least weight that is assumed.
    stratum: Weight,
    /// Whether each new variable must be a function of the old ones, so that no model is found twice.
    defines_fully: bool,
    /// The ticks spent on minimising and exhausting cores.
    minimizing_ticks: u64,
}

impl CoreGuided {
    pub fn new(level: &CostLevel, defines_fully: bool) -> Self {
        let soft = |term: &WeightedLit| Soft { lit: !term.lit, weight: term.weight, cardinality: None };
        let softs: Vec<Soft> = level.terms.iter().map(soft).collect();
        let mut state = Self {
            lower_bound: level.offset,
            soft_of_lit: softs.iter().enumerate().map(|(index, soft)| (soft.lit, index)).collect(),
            softs,
            soft_of_cardinality: HashMap::new(),
            cores: Vec::new(),
            delayed: Vec::new(),
            stratum: Weight::MAX,
            defines_fully,
            minimizing_ticks: 0,
        };
        state.lower_stratum();
        state
    }

    /// Lowers the stratum to just above half the heaviest weight that is not assumed yet.
    fn lower_stratum(&mut self) {
        let weights = self.softs.iter().map(|soft| soft.weight);
        let heaviest = weights.filter(|&weight| weight < self.stratum).max().unwrap_or(0);
        self.stratum = heaviest / 2 + 1;
    }

    /// The remaining weight of a literal; 0 if it is not soft.
    fn weight_of(&self, lit: Lit) -> Weight {
        self.soft_of_lit.get(&lit).map_or(0, |&index| self.softs[index].weight)
    }

    pub fn has_cores(&self) -> bool {
        !self.cores.is_empty()
    }

    /// Costs that are at most the true ones: the lower bound, and the weights of the false soft literals.
    pub fn remaining_costs(&self) -> CostLevel {
        let softs = self.softs.iter().filter(|soft| soft.weight > 0);
        CostLevel::of(
            self.lower_bound,
            softs.map(|soft| WeightedLit { lit: !soft.lit, weight: soft.weight }).collect(),
        )
    }

    /// The soft literals to assume, heaviest first.
    pub fn assumptions(&self) -> impl Iterator<Item = Lit> {
        let mut assumed: Vec<&Soft> = self.softs.iter().filter(|soft| soft.weight >= self.stratum).collect();
        assumed.sort_by_key(|soft| Reverse(soft.weight));
        assumed.into_iter().map(|soft| soft.lit)
    }

    /// After a model under the assumptions, adds further ones: the delayed ones, or else lighter ones.
    pub fn assume_more(&mut self, cdcl: &mut Cdcl, hard: &[Lit]) {
        if self.delayed.is_empty() {
            return self.lower_stratum();
        }
        let known = self.softs.len();
        self.add_delayed(cdcl);
        for index in known..self.softs.len() {
            self.exhaust(cdcl, hard, index);
        }
    }

    /// Raises the bound of a new cardinality constraint for as long as a short search refutes it alone
    /// (core exhaustion; Ansótegui et al. 2013).
    fn exhaust(&mut self, cdcl: &mut Cdcl, hard: &[Lit], mut index: usize) {
        while self.softs[index].weight > 0 && !self.is_over_budget(cdcl) {
            let lit = self.softs[index].lit;
            let ticks_before = cdcl.counts.ticks;
            cdcl.assume_tentatively(&[hard, &[lit]].concat());
            let outcome = cdcl.search(cdcl.counts.conflicts + cdcl.tuning.interval(ATTEMPT_CONFLICTS));
            self.minimizing_ticks += cdcl.counts.ticks - ticks_before;
            let is_core = outcome == Outcome::Unsatisfiable && cdcl.core.contains(&lit);
            cdcl.reset();
            if !is_core {
                return;
            }
            self.accept_core(cdcl, hard, vec![lit]);
            index = self.softs.len();
            self.add_delayed(cdcl);
            if index == self.softs.len() {
                return;
            }
        }
    }

    fn is_over_budget(&self, cdcl: &Cdcl) -> bool {
        self.minimizing_ticks >= FREE_TICKS + cdcl.counts.ticks / 3
    }

    /// At level 0, finds groups of soft literals of which propagation lets at most one be true. Each is a
    /// core with all but one literal false (Ignatiev, Morgado and Marques-Silva 2019).
    pub fn relax_exclusive_groups(&mut self, cdcl: &mut Cdcl) {
        let rivals = self.find_rivals(cdcl);
        let mut order: Vec<usize> = (0..rivals.len()).collect();
        order.sort_by_key(|&index| rivals[index].len());
        for first in order {
            let has_weight = |index: &usize| self.softs[*index].weight > 0;
            if !has_weight(&first) {
                continue;
            }
            let mut candidates: Vec<usize> = rivals[first].iter().copied().filter(has_weight).collect();
            candidates.sort_by_key(|&index| Reverse(rivals[index].len()));
            let mut group = vec![self.softs[first].lit];
            while let Some(next) = candidates.pop() {
                group.push(self.softs[next].lit);
                candidates.retain(|candidate| rivals[next].binary_search(candidate).is_ok());
            }
            // The search finds a pair as quickly.
            if group.len() > 2 {
                cdcl.counts.cores += 1;
                self.relax_exclusive_group(cdcl, group);
            }
        }
    }

    /// All weights but the heaviest go to the lower bound. For each weight, a new soft literal says that a literal
    /// at least so heavy is true, and costs the step down to the next weight.
    fn relax_exclusive_group(&mut self, cdcl: &mut Cdcl, group: Vec<Lit>) {
        let mut terms = Vec::new();
        for lit in group {
            let weight = std::mem::take(&mut self.softs[self.soft_of_lit[&lit]].weight);
            terms.push(WeightedLit { lit, weight });
        }
        terms.sort_by_key(|term| Reverse(term.weight));
        self.lower_bound += terms[1..].iter().map(|term| term.weight).sum::<Weight>();
        let mut heavier = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            heavier.push(term.lit);
            let step = term.weight - terms.get(index + 1).map_or(0, |next| next.weight);
            if step == 0 {
                continue;
            }
            let cardinality = Cardinality { core: self.cores.len(), most_false: heavier.len() - 1 };
            self.cores.push(heavier);
            let soft = self.add_cardinality(cdcl, cardinality);
            self.softs[soft].weight = step;
            heavier = vec![self.softs[soft].lit];
        }
    }

    /// By soft literal, those that propagation finds to exclude it, in ascending order.
    fn find_rivals(&self, cdcl: &mut Cdcl) -> Vec<Vec<usize>> {
        let tick_limit = cdcl.counts.ticks + FREE_TICKS;
        let mut rivals = vec![Vec::new(); self.softs.len()];
        for (index, soft) in self.softs.iter().enumerate() {
            if cdcl.counts.ticks > tick_limit || !cdcl.trail.is_open(soft.lit) {
                continue;
            }
            let consequences = cdcl.consequences_of(soft.lit).unwrap_or_default();
            cdcl.counts.ticks += consequences.len() as u64;
            for &rival in consequences.iter().filter_map(|&other| self.soft_of_lit.get(&!other)) {
                rivals[index].push(rival);
                rivals[rival].push(index);
            }
        }
        for list in &mut rivals {
            list.sort_unstable();
            list.dedup();
        }
        rivals
    }

    pub fn add_delayed(&mut self, cdcl: &mut Cdcl) {
        for Delayed { cardinality, weight } in std::mem::take(&mut self.delayed) {
            let index = match self.soft_of_cardinality.get(&cardinality) {
                Some(&index) => index,
                None => self.add_cardinality(cdcl, cardinality),
            };
            self.softs[index].weight += weight;
        }
    }

    /// Adds a cardinality constraint, and returns the index of its soft literal, which has no weight yet.
    fn add_cardinality(&mut self, cdcl: &mut Cdcl, cardinality: Cardinality) -> usize {
        let core = &self.cores[cardinality.core];
        let terms: Vec<WeightedLit> = core.iter().map(|&lit| WeightedLit { lit, weight: 1 }).collect();
        let least_true = (core.len() - cardinality.most_false) as i128;
        let lit = if self.defines_fully {
            reified_at_least(cdcl, terms, least_true)
        } else {
            let guard = cdcl.new_frozen_lit();
            require_at_least(cdcl, guard, terms, least_true);
            guard
        };
        let index = self.softs.len();
        self.softs.push(Soft { lit, weight: 0, cardinality: Some(cardinality) });
        self.soft_of_lit.insert(lit, index);
        self.soft_of_cardinality.insert(cardinality, index);
        index
    }

    /// Makes hard, under `activation`, each soft literal that every model within `upper_bound` has.
    pub fn harden(&mut self, cdcl: &mut Cdcl, activation: Lit, upper_bound: Weight) {
        let gap = upper_bound - self.lower_bound;
        if gap == 0 {
            self.add_delayed(cdcl);
        }
        for soft in &mut self.softs {
            if soft.weight > gap {
                cdcl.add_clause(&[!activation, soft.lit]);
                soft.weight = 0;
            }
        }
    }

    /// Takes each soft literal that is false in all models as a core.
    pub fn relax_fixed(&mut self, cdcl: &Cdcl) {
        for index in 0..self.softs.len() {
            let soft = self.softs[index];
            if soft.weight > 0 && cdcl.trail.is_fixed(!soft.lit) {
                self.relax(vec![soft.lit]);
            }
        }
    }

    /// Takes the core that the search has just found under the `hard` assumptions and the soft ones.
    /// Returns false if it has no soft literal: constraints that came after the best model leave no other.
    pub fn take_core(&mut self, cdcl: &mut Cdcl, hard: &[Lit]) -> bool {
        let mut core: Vec<Lit> = cdcl.core.iter().copied().filter(|&lit| self.weight_of(lit) > 0).collect();
        core.sort_by_key(|&lit| (Reverse(self.weight_of(lit)), lit));
        core.dedup();
        if core.len() <= LARGEST_MINIMIZED {
            self.minimize(cdcl, hard, &mut core);
        }
        if core.is_empty() {
            return false;
        }
        cdcl.reset();
        self.accept_core(cdcl, hard, core);
        true
    }

    fn accept_core(&mut self, cdcl: &mut Cdcl, hard: &[Lit], core: Vec<Lit>) {
        cdcl.counts.cores += 1;
        let clause: Vec<Lit> = hard.iter().map(|&lit| !lit).chain(core.iter().map(|&lit| !lit)).collect();
        cdcl.add_clause(&clause);
        self.relax(core);
    }

    /// Tries to do without each literal of a core in turn, from the last and lightest on.
    fn minimize(&mut self, cdcl: &mut Cdcl, hard: &[Lit], core: &mut Vec<Lit>) {
        let attempt_conflicts = cdcl.tuning.interval(ATTEMPT_CONFLICTS);
        let conflict_limit = cdcl.counts.conflicts + ATTEMPTS_PER_CORE * attempt_conflicts;
        let mut untried = core.len();
        while untried > 0 && core.len() > 1 {
            if self.is_over_budget(cdcl) || cdcl.counts.conflicts >= conflict_limit {
                return;
            }
            untried -= 1;
            let ticks_before = cdcl.counts.ticks;
            cdcl.assume_tentatively(&[hard, &core[..untried], &core[untried + 1..]].concat());
            let outcome = cdcl.search(cdcl.counts.conflicts + attempt_conflicts);
            self.minimizing_ticks += cdcl.counts.ticks - ticks_before;
            match outcome {
                Outcome::Unsatisfiable => {
                    untried = core[..untried].iter().filter(|lit| cdcl.core.contains(lit)).count();
                    core.retain(|lit| cdcl.core.contains(lit));
                }
                Outcome::Interrupted => return,
                Outcome::Model | Outcome::Paused => {}
            }
        }
    }

    /// Moves a core's least weight from its literals to the lower bound, and to the constraints that
    /// charge for each further false literal.
    fn relax(&mut self, core: Vec<Lit>) {
        let least = core.iter().map(|&lit| self.weight_of(lit)).min();
        let weight = least.expect("a core has a soft literal");
        self.lower_bound = self.lower_bound.saturating_add(weight);
        for lit in &core {
            let soft = &mut self.softs[self.soft_of_lit[lit]];
            soft.weight -= weight;
            if let Some(Cardinality { core, most_false }) = soft.cardinality
                && most_false + 1 < self.cores[core].len()
            {
                let cardinality = Cardinality { core, most_false: most_false + 1 };
                self.delayed.push(Delayed { cardinality, weight });
            }
        }
        if core.len() > 1 {
            let cardinality = Cardinality { core: self.cores.len(), most_false: 1 };
            self.delayed.push(Delayed { cardinality, weight });
            self.cores.push(core);
        }
    }
}
