//! A totalizer (Bailleux and Boufkhad 2003; with weights, Joshi, Martins and Manquinho 2015): a binary tree
//! over the terms of a sum, with literals that say what the terms below a node add up to at least.
//!
//! Those literals are made on demand. Each is equivalent to its meaning, so no model is lost or doubled.

use wellset_program::Weight;

use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;

#[derive(Clone, Debug)]
struct Node {
    /// The indexes of the two subtrees. A leaf has none.
    children: Option<[usize; 2]>,
    /// The values that the terms below can add up to, in ascending order. The first is 0.
    sums: Vec<Weight>,
    /// By position in `sums`, the literal that says that it is reached.
    lits: Vec<Option<Lit>>,
}

impl Node {
    fn total(&self) -> Weight {
        self.sums[self.sums.len() - 1]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Totalizer {
    /// The root is the last.
    nodes: Vec<Node>,
}

/// Each sum of one value from `left` and one from `right`, in ascending order.
fn pairwise_sums(left: &[Weight], right: &[Weight]) -> Vec<Weight> {
    let total = left[left.len() - 1] + right[right.len() - 1];
    let has_no_gap = |sums: &[Weight]| sums[sums.len() - 1] + 1 == sums.len() as Weight;
    if has_no_gap(left) && has_no_gap(right) {
        return (0..=total).collect();
    }
    let mut is_sum = vec![false; total as usize + 1];
    for one in left {
        for other in right {
            is_sum[(one + other) as usize] = true;
        }
    }
    (0..=total).filter(|&sum| is_sum[sum as usize]).collect()
}

impl Totalizer {
    /// There is at least one term. Time and memory grow with the total weight.
    pub fn new(terms: &[WeightedLit]) -> Self {
        let mut totalizer = Self { nodes: Vec::new() };
        totalizer.add_subtree(terms);
        totalizer
    }

    fn add_subtree(&mut self, terms: &[WeightedLit]) -> usize {
        let node = if let [term] = terms {
            Node { children: None, sums: vec![0, term.weight], lits: vec![None, Some(term.lit)] }
        } else {
            let (left, right) = terms.split_at(terms.len() / 2);
            let left = self.add_subtree(left);
            let right = self.add_subtree(right);
            let sums = pairwise_sums(&self.nodes[left].sums, &self.nodes[right].sums);
            Node { children: Some([left, right]), lits: vec![None; sums.len()], sums }
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// At level 0, a literal that is true exactly if the weights of the true terms reach `bound`.
    pub fn at_least(&mut self, cdcl: &mut Cdcl, bound: Weight) -> Lit {
        self.output(cdcl, self.nodes.len() - 1, bound)
    }

    fn output(&mut self, cdcl: &mut Cdcl, index: usize, bound: Weight) -> Lit {
        let node = &self.nodes[index];
        if bound <= 0 {
            return Lit::TRUE;
        }
        let position = node.sums.partition_point(|&sum| sum < bound);
        match (node.lits.get(position), node.children) {
            (Some(&Some(lit)), _) => lit,
            (Some(None), Some(children)) => {
                let bound = node.sums[position];
                let lit = self.define(cdcl, children, bound);
                let lits = &mut self.nodes[index].lits;
                lits[position] = Some(lit);
                if let Some(lower) = lits[position - 1] {
                    cdcl.add_clause(&[!lit, lower]);
                }
                if let Some(&Some(higher)) = lits.get(position + 1) {
                    cdcl.add_clause(&[!higher, lit]);
                }
                lit
            }
            _ => Lit::FALSE,
        }
    }

    /// A new literal that says that two subtrees together reach `bound`.
    fn define(&mut self, cdcl: &mut Cdcl, [left, right]: [usize; 2], bound: Weight) -> Lit {
        let lit = cdcl.new_frozen_lit();
        let sums = &self.nodes[left].sums;
        let least_needed = bound - self.nodes[right].total();
        let first = sums.partition_point(|&sum| sum < least_needed);
        let last = sums.partition_point(|&sum| sum < bound).min(sums.len() - 1);
        let left_is_enough = self.output(cdcl, left, least_needed);
        cdcl.add_clause(&[!lit, left_is_enough]);
        for position in first..=last {
            let sum = self.nodes[left].sums[position];
            let left_reaches = self.output(cdcl, left, sum);
            let right_completes = self.output(cdcl, right, bound - sum);
            cdcl.add_clause(&[!left_reaches, !right_completes, lit]);
            if sum < bound {
                let left_exceeds = self.output(cdcl, left, sum + 1);
                cdcl.add_clause(&[left_exceeds, right_completes, !lit]);
            }
        }
        lit
    }

    /// Forgets the literals of the variables from `var_count` on. No term has one.
    pub fn forget_vars_from(&mut self, var_count: usize) {
        for lit in self.nodes.iter_mut().flat_map(|node| &mut node.lits) {
            lit.take_if(|lit| lit.var().index() >= var_count);
        }
    }
}
