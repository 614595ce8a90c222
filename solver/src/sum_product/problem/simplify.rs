//! Propagates the sums of a problem, and merges the literals that they make equivalent.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use wellset_program::Weight;

use super::{Derivation, Node, Problem, Sum};
use crate::assignment::{Lit, Var, WeightedLit};
use crate::sum_product::meter::{Halt, Meter};

/// A sum with more terms waits until the shorter ones have nothing left to propagate.
const SHORT: usize = 8;

/// The problem has no solution.
struct Conflict;

/// `None` if there is no solution. Otherwise no sum or condition has a constant, and no node is false.
pub(super) fn simplify(mut problem: Problem, meter: &mut Meter<'_>) -> Result<Option<Problem>, Halt> {
    let mut simplifier = Simplifier::new(&problem);
    while let Some(index) = simplifier.next_sum() {
        let sum = &mut problem.sums[index];
        meter.spend(8 * (1 + sum.terms.len() + sum.thresholds.len()))?;
        simplifier.substitute_terms(sum);
        if simplifier.propagate(sum).is_err() {
            return Ok(None);
        }
    }
    Ok(Some(simplifier.renumber(problem)))
}

struct Simplifier {
    /// A forest, in which each variable points to an equivalent literal of a lower one. A root points to itself.
    parents: Vec<Lit>,
    /// By root, the sums with a variable of its tree.
    sums_of: Vec<Vec<u32>>,
    is_long: FixedBitSet,
    /// The short and the long sums that are to be looked at.
    queues: [VecDeque<usize>; 2],
    is_queued: FixedBitSet,
}

impl Simplifier {
    fn new(problem: &Problem) -> Self {
        let mut simplifier = Self {
            parents: (0..problem.var_count as u32).map(|var| Var(var).lit(true)).collect(),
            sums_of: vec![Vec::new(); problem.var_count],
            is_long: FixedBitSet::with_capacity(problem.sums.len()),
            queues: Default::default(),
            is_queued: FixedBitSet::with_capacity(problem.sums.len()),
        };
        for (index, sum) in problem.sums.iter().enumerate() {
            sum.vars().for_each(|var| simplifier.sums_of[var.index()].push(index as u32));
            simplifier.is_long.set(index, sum.terms.len() + sum.thresholds.len() > SHORT);
            simplifier.enqueue(index);
        }
        simplifier
    }

    fn enqueue(&mut self, sum: usize) {
        if !self.is_queued.put(sum) {
            self.queues[usize::from(self.is_long[sum])].push_back(sum);
        }
    }

    fn next_sum(&mut self) -> Option<usize> {
        let sum = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        self.is_queued.remove(sum);
        Some(sum)
    }

    fn parent(&self, lit: Lit) -> Lit {
        self.parents[lit.var().index()].negated_if(!lit.is_positive())
    }

    fn root(&mut self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            let grandparent = self.parent(self.parent(lit));
            self.parents[lit.var().index()] = grandparent.negated_if(!lit.is_positive());
            lit = grandparent;
        }
        lit
    }

    fn merge(&mut self, one: Lit, other: Lit) -> Result<(), Conflict> {
        let (one, other) = (self.root(one), self.root(other));
        if one.var() == other.var() {
            return if one == other { Ok(()) } else { Err(Conflict) };
        }
        let (kept, dropped) = (one.min(other), one.max(other));
        self.parents[dropped.var().index()] = kept.negated_if(!dropped.is_positive());
        let sums = std::mem::take(&mut self.sums_of[dropped.var().index()]);
        sums.iter().for_each(|&sum| self.enqueue(sum as usize));
        if kept.var() != Lit::TRUE.var() {
            self.sums_of[kept.var().index()].extend(sums);
        }
        Ok(())
    }

    /// Leaves one term for each root other than the constant, and moves what is certain into the bounds.
    fn substitute_terms(&mut self, sum: &mut Sum) {
        let mut terms = std::mem::take(&mut sum.terms);
        terms.iter_mut().for_each(|term| term.lit = self.root(term.lit));
        terms.sort_unstable();
        let mut certain = 0;
        for same_var in terms.chunk_by(|one, other| one.lit.var() == other.lit.var()) {
            let var = same_var[0].lit.var();
            let weight_of = |lit: Lit| -> Weight {
                same_var.iter().filter(|term| term.lit == lit).map(|term| term.weight).sum()
            };
            let (if_true, if_false) = (weight_of(var.lit(true)), weight_of(var.lit(false)));
            if var == Lit::TRUE.var() {
                certain += if_true;
                continue;
            }
            certain += if_true.min(if_false);
            if if_true != if_false {
                sum.terms.push(WeightedLit {
                    lit: var.lit(if_true > if_false),
                    weight: (if_true - if_false).abs(),
                });
            }
        }
        sum.total = sum.terms.iter().map(|term| term.weight).sum();
        sum.least = (sum.least - certain).max(0);
        sum.most = (sum.most - certain).min(sum.total);
        sum.thresholds.iter_mut().for_each(|threshold| threshold.bound -= certain);
    }

    fn propagate(&mut self, sum: &mut Sum) -> Result<(), Conflict> {
        let mut thresholds = std::mem::take(&mut sum.thresholds);
        thresholds.sort_unstable();
        for threshold in &mut thresholds {
            threshold.lit = self.root(threshold.lit);
            match threshold.lit {
                Lit::TRUE => sum.least = sum.least.max(threshold.bound),
                Lit::FALSE => sum.most = sum.most.min(threshold.bound - 1),
                _ => {}
            }
        }
        if sum.least > sum.most {
            return Err(Conflict);
        }
        for threshold in thresholds {
            let equivalent = match (&sum.terms[..], sum.thresholds.last()) {
                _ if threshold.bound <= sum.least => Lit::TRUE,
                _ if threshold.bound > sum.most => Lit::FALSE,
                ([only], _) => only.lit,
                (_, Some(previous)) if previous.bound == threshold.bound => previous.lit,
                _ => {
                    sum.thresholds.push(threshold);
                    continue;
                }
            };
            self.merge(threshold.lit, equivalent)?;
        }
        for term in &sum.terms {
            if term.weight > sum.most {
                self.merge(term.lit, Lit::FALSE)?;
            } else if sum.total - term.weight < sum.least {
                self.merge(term.lit, Lit::TRUE)?;
            }
        }
        Ok(())
    }

    /// Keeps only the roots, in their order, and drops what has become idle.
    fn renumber(mut self, old: Problem) -> Problem {
        let mut new = Problem { var_count: 1, ..Problem::default() };
        let mut lits = vec![Lit::TRUE];
        new.hidden.grow(old.var_count);
        for var in old.vars() {
            let root = self.root(var.lit(true));
            if root.var() == var {
                lits.push(Var(new.var_count as u32).lit(true));
                new.hidden.insert(new.var_count);
                new.var_count += 1;
            } else {
                lits.push(lits[root.var().index()].negated_if(!root.is_positive()));
            }
            if !old.is_hidden(var) {
                new.hidden.remove(lits[var.index()].var().index());
            }
        }
        let new_lit = |lit: Lit| lits[lit.var().index()].negated_if(!lit.is_positive());

        new.sums = old.sums;
        new.sums.retain(|sum| sum.least > 0 || sum.most < sum.total || !sum.thresholds.is_empty());
        new.sums.iter_mut().for_each(|sum| sum.rename(new_lit));
        new.marks = old.marks;
        new.marks.iter_mut().for_each(|mark| mark.lit = new_lit(mark.lit));

        let mut new_nodes = Vec::with_capacity(old.nodes.len());
        for lit in old.nodes.into_iter().map(new_lit) {
            new_nodes.push(new.nodes.len() as Node);
            if lit != Lit::FALSE {
                new.nodes.push(lit);
            }
        }
        for mut derivation in old.derivations {
            derivation.conditions.iter_mut().for_each(|lit| *lit = new_lit(*lit));
            if tidy(&mut derivation) {
                derivation.rename_nodes(|node| new_nodes[node as usize]);
                new.derivations.push(derivation);
            }
        }
        new
    }
}

/// Drops repeated premises and conditions, and true ones. Returns whether the derivation can ever be of use.
fn tidy(derivation: &mut Derivation) -> bool {
    let Derivation { head, premises, conditions } = derivation;
    premises.sort_unstable();
    premises.dedup();
    conditions.retain(|lit| *lit != Lit::TRUE);
    conditions.sort_unstable();
    conditions.dedup();
    let is_contradictory = conditions.windows(2).any(|pair| pair[0] == !pair[1]);
    !is_contradictory && !conditions.contains(&Lit::FALSE) && !premises.contains(head)
}
