//! Gives a gate to the literals that long disjunctions have in common.
//!
//! "Some earlier time" and "the least element" ground to disjunctions of which each extends the one before. As they
//! stand, they tie all their literals together. With the gates they are a chain.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Problem, Sum, Threshold, unit_terms};
use crate::assignment::{Lit, Var};
use crate::sum_product::meter::{Halt, Meter};

/// Fewer common literals get no gate.
const LEAST_SHARED: usize = 8;
/// Shorter chains of gates are dropped. Disjunctions that merely overlap, as in a sliding window, are cheaper as they
/// are, since the elimination would have to guess their gates.
const LEAST_DEPTH: usize = 8;
/// A disjunction is compared with so many of the latest ones that have each of its literals.
const LATEST: usize = 4;

/// A sum that only asks whether some of these literals is true.
struct Disjunction {
    sum: usize,
    /// Whether they are the complements of the sum's terms.
    is_negated: bool,
    /// Ascending.
    lits: Vec<Lit>,
    /// The gate that stands for a part of them.
    gate: Option<usize>,
}

/// True if its parent or one of its literals is.
struct Gate {
    parent: Option<usize>,
    lits: Vec<Lit>,
}

impl Disjunction {
    fn of(index: usize, sum: &Sum) -> Option<Self> {
        if sum.terms.len() < LEAST_SHARED || sum.terms.iter().any(|term| term.weight != 1) {
            return None;
        }
        let all_bounds_are = |bound| sum.thresholds.iter().all(|threshold| threshold.bound == bound);
        let is_negated = if sum.least <= 1 && sum.most == sum.total && all_bounds_are(1) {
            false
        } else if sum.least == 0 && sum.most >= sum.total - 1 && all_bounds_are(sum.total) {
            true
        } else {
            return None;
        };
        let lits = sum.terms.iter().map(|term| term.lit.negated_if(is_negated)).collect();
        Some(Self { sum: index, is_negated, lits, gate: None })
    }

    fn has(&self, lit: &Lit) -> bool {
        self.lits.binary_search(lit).is_ok()
    }
}

/// The problem must be simplified. Returns whether it has changed, and so must be simplified again.
pub(super) fn share_disjunctions(problem: &mut Problem, meter: &mut Meter<'_>) -> Result<bool, Halt> {
    let sums = problem.sums.iter().enumerate();
    let mut disjunctions = Vec::from_iter(sums.filter_map(|(index, sum)| Disjunction::of(index, sum)));
    disjunctions.sort_by_key(|disjunction| disjunction.lits.len());
    let mut nesting = Nesting { disjunctions, gates: Vec::new(), latest: HashMap::new() };
    for index in 0..nesting.disjunctions.len() {
        meter.spend(40 * nesting.disjunctions[index].lits.len())?;
        if let Some(earlier) = nesting.most_similar(index) {
            nesting.share(index, earlier);
        }
        nesting.remember(index);
    }
    nesting.drop_shallow_gates();
    if nesting.gates.is_empty() {
        return Ok(false);
    }
    nesting.rewrite(problem);
    Ok(true)
}

struct Nesting {
    /// The shortest come first.
    disjunctions: Vec<Disjunction>,
    /// A parent comes before its children.
    gates: Vec<Gate>,
    /// By literal, the latest disjunctions that have it.
    latest: HashMap<Lit, SmallVec<[usize; LATEST]>>,
}

impl Nesting {
    fn remember(&mut self, index: usize) {
        for &lit in &self.disjunctions[index].lits {
            let latest = self.latest.entry(lit).or_default();
            if latest.len() == LATEST {
                latest.remove(0);
            }
            latest.push(index);
        }
    }

    /// An earlier disjunction that has enough literals in common with this one.
    fn most_similar(&self, index: usize) -> Option<usize> {
        let mut common_counts = HashMap::<usize, usize>::new();
        for &earlier in self.disjunctions[index].lits.iter().filter_map(|lit| self.latest.get(lit)).flatten()
        {
            *common_counts.entry(earlier).or_default() += 1;
        }
        let (count, earlier) = common_counts.into_iter().map(|(earlier, count)| (count, earlier)).max()?;
        (count >= LEAST_SHARED).then_some(earlier)
    }

    /// A gate and its ancestors, upwards.
    fn lineage(&self, gate: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(gate, |&gate| self.gates[gate].parent)
    }

    /// Drops the literals that a gate stands for from an ascending list, which must have them all.
    fn without(&self, lits: &[Lit], gate: Option<usize>) -> Vec<Lit> {
        let mut covered = Vec::from_iter(self.lineage(gate).flat_map(|gate| &self.gates[gate].lits));
        covered.sort_unstable();
        lits.iter().copied().filter(|lit| covered.binary_search(&lit).is_err()).collect()
    }

    /// Gives a disjunction a gate for what it has in common with an earlier one, built on that one's gates.
    fn share(&mut self, index: usize, earlier: usize) {
        let (this, other) = (&self.disjunctions[index], &self.disjunctions[earlier]);
        let lineage = Vec::from_iter(self.lineage(other.gate));
        let fits = |gate: &usize| self.gates[*gate].lits.iter().all(|lit| this.has(lit));
        let parent = lineage.into_iter().rev().take_while(fits).last();
        if parent.is_none() && other.gate.is_some() {
            return;
        }
        let common = Vec::from_iter(other.lits.iter().copied().filter(|lit| this.has(lit)));
        let lits = self.without(&common, parent);
        let mut gate = parent;
        if !lits.is_empty() {
            gate = Some(self.gates.len());
            self.gates.push(Gate { parent, lits });
        }
        if other.gate == parent {
            self.disjunctions[earlier].gate = gate;
        }
        self.disjunctions[index].gate = gate;
    }

    fn drop_shallow_gates(&mut self) {
        let mut heights = vec![1; self.gates.len()];
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if let Some(parent) = gate.parent {
                heights[parent] = heights[parent].max(heights[index] + 1);
            }
        }
        let mut numbers: Vec<Option<usize>> = Vec::new();
        for (gate, height) in std::mem::take(&mut self.gates).into_iter().zip(heights) {
            let parent = gate.parent.and_then(|parent| numbers[parent]);
            let is_kept = parent.is_some() || height >= LEAST_DEPTH;
            numbers.push(is_kept.then_some(self.gates.len()));
            if is_kept {
                self.gates.push(Gate { parent, ..gate });
            }
        }
        for disjunction in &mut self.disjunctions {
            disjunction.gate = disjunction.gate.and_then(|gate| numbers[gate]);
        }
    }

    fn rewrite(&self, problem: &mut Problem) {
        let first_gate = problem.var_count;
        let lit_of = |gate: usize| Var((first_gate + gate) as u32).lit(true);
        problem.var_count += self.gates.len();
        problem.hidden.grow(problem.var_count);
        // The variables are in the order of evaluation, so a gate belongs right after the last of its inputs.
        let mut places = Vec::from_iter(0..first_gate);
        for (index, gate) in self.gates.iter().enumerate() {
            let inputs = Vec::from_iter(gate.lits.iter().copied().chain(gate.parent.map(lit_of)));
            let is_hidden = inputs.iter().any(|input| problem.is_hidden(input.var()));
            problem.hidden.set(first_gate + index, is_hidden);
            places.push(inputs.iter().map(|input| places[input.var().index()]).fold(0, usize::max));
            problem.sums.push(Sum::disjunction(lit_of(index), &inputs));
        }
        for disjunction in &self.disjunctions {
            let Some(gate) = disjunction.gate else { continue };
            let mut lits = self.without(&disjunction.lits, Some(gate));
            lits.push(lit_of(gate));
            let sum = &mut problem.sums[disjunction.sum];
            let is_required = sum.least > 0 || sum.most < sum.total;
            let to_threshold =
                |old: &Threshold| Threshold { bound: 1, lit: old.lit.negated_if(disjunction.is_negated) };
            let thresholds = sum.thresholds.iter().map(to_threshold).collect();
            *sum = Sum { least: is_required.into(), thresholds, ..Sum::unbounded(unit_terms(&lits)) };
        }
        reorder(problem, &places);
    }
}

/// Numbers the variables by their places. Those with the same place keep their order.
fn reorder(problem: &mut Problem, places: &[usize]) {
    let mut order = Vec::from_iter(0..problem.var_count);
    order.sort_by_key(|&var| places[var]);
    let mut numbers = vec![0; order.len()];
    for (number, &var) in order.iter().enumerate() {
        numbers[var] = number;
    }
    let new_lit = |lit: Lit| Var(numbers[lit.var().index()] as u32).lit(lit.is_positive());
    for sum in &mut problem.sums {
        sum.rename(new_lit);
        sum.terms.sort_unstable();
    }
    let conditions = problem.derivations.iter_mut().flat_map(|derivation| &mut derivation.conditions);
    let marked = problem.marks.iter_mut().map(|mark| &mut mark.lit);
    for lit in problem.nodes.iter_mut().chain(conditions).chain(marked) {
        *lit = new_lit(*lit);
    }
    problem.hidden = FixedBitSet::from_iter(problem.hidden.ones().map(|var| numbers[var]));
}
