//! The function to minimise: a weighted sum of literals for each priority, compared lexicographically.

use std::cmp::Reverse;

use wellset_program::Weight;

use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::integers::{self, Int, Sum, View};
use crate::pseudo_boolean::{reified_at_least, require_at_least};

/// The priority at which the costs of integer variables count.
pub(crate) const INTEGER_PRIORITY: i64 = 0;

/// One element of a `#minimize` statement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub priority: i64,
    pub lit: Lit,
    pub weight: Weight,
}

/// What a priority with the costs of integer variables has beyond its Boolean terms.
#[derive(Clone, Debug)]
pub(crate) struct Total {
    /// Those costs.
    pub integers: Sum,
    /// A variable that is at least all costs at the priority together.
    pub view: View,
    /// Its lower bound at the start of the search.
    pub least: Int,
}

/// The costs at one priority.
#[derive(Clone, Debug)]
pub(crate) struct CostLevel {
    pub priority: i64,
    /// The cost when no term is true. With all terms, the cost still fits a [`Weight`].
    pub offset: Weight,
    /// At most one for each variable, and with positive weights.
    pub terms: Vec<WeightedLit>,
    /// No cost is further from 0 than this, even with the waiting costs.
    reach: i128,
    /// It is set at the start of each search that has such costs.
    pub total: Option<Total>,
}

/// The nearest cost that fits.
fn saturate(cost: Int) -> Weight {
    cost.clamp(Weight::MIN.into(), Weight::MAX.into()) as Weight
}

impl CostLevel {
    /// Merges costs of one priority, which are sorted by literal. `None` if their sums do not fit a `Weight`.
    fn merge(costs: &[Cost]) -> Option<Self> {
        let mut offset = 0;
        let mut total = 0;
        let mut terms = Vec::new();
        for same_var in costs.chunk_by(|one, next| one.lit.var() == next.lit.var()) {
            let positive = same_var[0].lit.var().lit(true);
            let cost_of = |lit: Lit| -> i128 {
                same_var.iter().filter(|cost| cost.lit == lit).map(|cost| i128::from(cost.weight)).sum()
            };
            let if_true = cost_of(positive);
            let if_false = if positive == Lit::TRUE { if_true } else { cost_of(!positive) };
            let difference = (if_true - if_false).abs();
            offset += if_true.min(if_false);
            total += difference;
            if difference > 0 {
                let lit = positive.negated_if(if_false > if_true);
                terms.push(WeightedLit { lit, weight: difference as Weight });
            }
        }
        // A bound can be as high as one more than the total.
        let fits = [offset, total + 1, offset + total].into_iter().all(|sum| Weight::try_from(sum).is_ok());
        let reach = offset.abs() + total;
        fits.then(|| Self {
            priority: costs[0].priority,
            offset: offset as Weight,
            terms,
            reach,
            total: None,
        })
    }

    pub fn of(offset: Weight, terms: Vec<WeightedLit>) -> Self {
        Self { priority: 0, offset, terms, reach: 0, total: None }
    }

    /// The terms that are true when their cost is avoided. A limit on the cost is a lower bound on these.
    pub fn savings(&self) -> Vec<WeightedLit> {
        WeightedLit::complements(&self.terms)
    }

    /// How much must be saved for the cost to be at most `limit`.
    fn saving_for(&self, limit: i128) -> i128 {
        i128::from(self.offset) + WeightedLit::total(&self.terms) - limit
    }

    /// Requires a cost of at most `limit` if `guard` is true.
    pub fn require_at_most(&self, cdcl: &mut Cdcl, guard: Lit, limit: Weight) {
        match &self.total {
            Some(total) => integers::require_at_most(cdcl, guard, total.view, limit.into()),
            None => require_at_least(cdcl, guard, self.savings(), self.saving_for(limit.into())),
        }
    }

    /// At level 0, adds a weight constraint under `guard` that allows every cost which is still possible.
    /// Returns its index, and the highest such cost.
    pub fn add_loose_bound(&self, cdcl: &mut Cdcl, guard: Lit) -> (u32, Weight) {
        let possible = self.terms.iter().filter(|term| !cdcl.trail.is_false(term.lit));
        let highest = self.offset + possible.map(|term| term.weight).sum::<Weight>();
        let mut savings = self.savings();
        savings.retain(|term| cdcl.trail.is_open(term.lit));
        (cdcl.add_weight_constraint(guard, &mut savings, 0), highest)
    }

    /// No model costs less.
    pub fn least(&self) -> Weight {
        self.total.as_ref().map_or(self.offset, |total| saturate(total.least))
    }

    /// `values` is by literal, and `solution` by integer variable.
    pub fn cost_in(&self, values: &[i8], solution: &[Int]) -> Int {
        let paid = self.terms.iter().filter(|term| values[term.lit.index()] > 0);
        let of_integers = self.total.as_ref().map_or(0, |total| total.integers.value_in(solution));
        Int::from(self.offset + paid.map(|term| term.weight).sum::<Weight>()) + of_integers
    }
}

/// The costs of all steps so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Objective {
    /// The highest priority first.
    pub levels: Vec<CostLevel>,
    /// Single costs that are not merged yet. Their levels exist.
    waiting: Vec<Cost>,
}

impl Objective {
    /// Adds costs. It fails with a priority whose costs do not fit a `Weight`.
    pub fn extend(&mut self, mut costs: Vec<Cost>) -> Result<(), i64> {
        costs.append(&mut self.waiting);
        if costs.is_empty() {
            return Ok(());
        }
        for CostLevel { priority, offset, terms, .. } in self.levels.drain(..) {
            costs.push(Cost { priority, lit: Lit::TRUE, weight: offset });
            costs.extend(terms.into_iter().map(|term| Cost { priority, lit: term.lit, weight: term.weight }));
        }
        costs.sort_unstable_by_key(|cost| (Reverse(cost.priority), cost.lit));
        for same_priority in costs.chunk_by(|one, next| one.priority == next.priority) {
            let level = CostLevel::merge(same_priority).ok_or(same_priority[0].priority)?;
            self.levels.push(level);
        }
        Ok(())
    }

    /// Adds one cost, which counts after [`Self::merge_waiting`]. Merging reads all costs, so it is done
    /// once for many. Returns false, and changes nothing, if the costs might not fit a `Weight`.
    pub fn add_waiting(&mut self, cost: Cost) -> bool {
        let place =
            self.levels.binary_search_by_key(&Reverse(cost.priority), |level| Reverse(level.priority));
        let reach = place.map_or(0, |index| self.levels[index].reach) + i128::from(cost.weight).abs();
        if reach >= Weight::MAX.into() {
            return false;
        }
        match place {
            Ok(index) => self.levels[index].reach = reach,
            Err(index) => {
                self.levels.insert(
                    index,
                    CostLevel { priority: cost.priority, offset: 0, terms: Vec::new(), reach, total: None },
                );
            }
        }
        self.waiting.push(cost);
        true
    }

    pub fn merge_waiting(&mut self) {
        self.extend(Vec::new()).expect("each waiting cost has been found to fit");
    }

    /// Makes the search first try to avoid each cost. If two priorities disagree, the higher one wins.
    pub fn prefer_low_costs(&self, cdcl: &mut Cdcl) {
        for level in self.levels.iter().rev() {
            for term in &level.terms {
                cdcl.decider.prefer_initially(!term.lit);
            }
        }
    }

    /// Removes all costs, and what [`Self::prefer_low_costs`] has done for them.
    pub fn clear(&mut self, cdcl: &mut Cdcl) {
        self.waiting.clear();
        for term in self.levels.drain(..).flat_map(|level| level.terms) {
            cdcl.decider.forget_initial_preference(term.lit);
        }
    }

    /// The costs of a model. One that does not fit is cut off, and is an error once that model is read.
    pub fn costs(&self, values: &[i8], solution: &[Int]) -> Vec<Weight> {
        self.levels.iter().map(|level| saturate(level.cost_in(values, solution))).collect()
    }

    /// The costs of the model on the trail.
    pub fn costs_on_trail(&self, cdcl: &Cdcl) -> Vec<Weight> {
        self.costs(&cdcl.trail.values, integers::solution(cdcl))
    }

    /// Requires costs that are lexicographically at most `bound`, if `guard` is true.
    /// The levels after the end of `bound` are free. Of the others, only the last may have a total.
    pub fn require_at_most(&self, cdcl: &mut Cdcl, mut guard: Lit, bound: &[Weight]) {
        let bounded_levels = self.levels.len().min(bound.len());
        for (index, (level, &limit)) in self.levels.iter().zip(bound).enumerate() {
            level.require_at_most(cdcl, guard, limit);
            if index + 1 < bounded_levels {
                // The next level is bounded only if this one is exactly at its limit.
                let is_below =
                    reified_at_least(cdcl, level.savings(), level.saving_for(i128::from(limit) - 1));
                let both = [guard, !is_below].map(|lit| WeightedLit { lit, weight: 1 });
                guard = reified_at_least(cdcl, both.to_vec(), 2);
            }
        }
    }
}
