//! A partial assignment, closed under the sums and under unfounded sets.

use fixedbitset::FixedBitSet;
use wellset_program::Weight;

use super::{Derivation, Node, Occurrences, Problem};
use crate::assignment::{Lit, Var};

/// A point to backtrack to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    lits: usize,
    derived: usize,
}

/// The values that a sum can still take, or must.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: Weight,
    pub high: Weight,
}

pub struct Assignment<'a> {
    pub problem: &'a Problem,
    pub occurrences: &'a Occurrences,
    /// By literal.
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    /// By sum, the weight of the true terms and that of the terms that are not false.
    pub reach: Vec<Range>,
    greatest_weights: Vec<Weight>,
    /// The sums that are to be propagated.
    queue: Vec<usize>,
    is_queued: FixedBitSet,
    /// The nodes that derivations with true conditions derive, in the order of the trail.
    derived: Vec<Node>,
    is_derived: FixedBitSet,
    /// The reads of constraints since the caller has reset it.
    pub reads: usize,
}

impl<'a> Assignment<'a> {
    /// The sums of a simplified problem have nothing to propagate at first.
    pub fn new(problem: &'a Problem, occurrences: &'a Occurrences) -> Self {
        let mut is_true = vec![false; 2 * problem.var_count];
        is_true[Lit::TRUE.index()] = true;
        let greatest_weights = problem.sums.iter().map(|sum| sum.terms.iter().map(|term| term.weight).max());
        Self {
            problem,
            occurrences,
            is_true,
            trail: Vec::new(),
            reach: problem.sums.iter().map(|sum| Range { low: 0, high: sum.total }).collect(),
            greatest_weights: greatest_weights.map(Option::unwrap_or_default).collect(),
            queue: Vec::new(),
            is_queued: FixedBitSet::with_capacity(problem.sums.len()),
            derived: Vec::new(),
            is_derived: FixedBitSet::with_capacity(problem.nodes.len()),
            reads: problem.size(),
        }
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    #[inline]
    pub fn is_open(&self, var: Var) -> bool {
        !self.is_true(var.lit(true)) && !self.is_true(var.lit(false))
    }

    /// Whether a node is neither false nor derived.
    pub fn needs_derivation(&self, node: Node) -> bool {
        !self.is_derived[node as usize] && !self.is_true(!self.problem.nodes[node as usize])
    }

    /// Whether a derivation may still be what derives its head.
    pub fn is_live(&self, derivation: &Derivation) -> bool {
        !self.is_derived[derivation.head as usize]
            && derivation.conditions.iter().all(|&lit| !self.is_true(!lit))
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { lits: self.trail.len(), derived: self.derived.len() }
    }

    pub fn since(&self, checkpoint: Checkpoint) -> &[Lit] {
        &self.trail[checkpoint.lits..]
    }

    pub fn backtrack(&mut self, checkpoint: Checkpoint) {
        self.queue.drain(..).for_each(|sum| self.is_queued.remove(sum));
        self.forget_derived(checkpoint.derived);
        while self.trail.len() > checkpoint.lits {
            let lit = self.trail.pop().expect("the trail is longer");
            self.is_true[lit.index()] = false;
            self.shift_sums(lit, -1);
        }
    }

    fn forget_derived(&mut self, kept: usize) {
        self.derived.drain(kept..).for_each(|node| self.is_derived.remove(node as usize));
    }

    /// Adds a literal's terms to its sums, or with a `sign` of -1 takes them back.
    #[inline]
    fn shift_sums(&mut self, lit: Lit, sign: Weight) {
        for place in self.occurrences.in_terms.get(lit.var().index()) {
            let term = self.problem.sums[place.sum].terms[place.index];
            if term.lit == lit {
                self.reach[place.sum].low += sign * term.weight;
            } else {
                self.reach[place.sum].high -= sign * term.weight;
            }
        }
    }

    /// Returns false if the literal is false.
    fn assign(&mut self, lit: Lit) -> bool {
        if !self.is_open(lit.var()) {
            return self.is_true(lit);
        }
        self.is_true[lit.index()] = true;
        self.trail.push(lit);
        self.shift_sums(lit, 1);
        for sum in self.occurrences.sums_of(lit.var()) {
            self.reads += 2;
            if !self.is_queued.put(sum) {
                self.queue.push(sum);
            }
        }
        true
    }

    /// Makes a literal of the component with these nodes true, and propagates. Returns false on a conflict.
    pub fn assume(&mut self, lit: Lit, nodes: &[Node]) -> bool {
        if !self.assign(lit) {
            return false;
        }
        loop {
            while let Some(sum) = self.queue.pop() {
                self.is_queued.remove(sum);
                if !self.propagate(sum) {
                    return false;
                }
            }
            let assigned = self.trail.len();
            if !self.falsify_unfounded(nodes) {
                return false;
            }
            if self.trail.len() == assigned {
                return true;
            }
        }
    }

    /// The values that a sum's bounds and its assigned thresholds allow.
    pub fn allowed(&self, index: usize) -> Range {
        let sum = &self.problem.sums[index];
        let mut allowed = Range { low: sum.least, high: sum.most };
        for threshold in &sum.thresholds {
            if self.is_true(threshold.lit) {
                allowed.low = allowed.low.max(threshold.bound);
            } else if self.is_true(!threshold.lit) {
                allowed.high = allowed.high.min(threshold.bound - 1);
            }
        }
        allowed
    }

    fn propagate(&mut self, index: usize) -> bool {
        let sum = &self.problem.sums[index];
        let (reach, allowed) = (self.reach[index], self.allowed(index));
        let (low, high) = (reach.low.max(allowed.low), reach.high.min(allowed.high));
        self.reads += 2 + sum.thresholds.len();
        if low > high {
            return false;
        }
        for threshold in sum.thresholds.iter().filter(|next| next.bound <= low || next.bound > high) {
            if !self.assign(threshold.lit.negated_if(threshold.bound > high)) {
                return false;
            }
        }
        let (room, slack) = (allowed.high - reach.low, reach.high - allowed.low);
        if self.greatest_weights[index] > room.min(slack) && reach.low < reach.high {
            self.reads += sum.terms.len();
            for term in sum.terms.iter().filter(|term| term.weight > room.min(slack)) {
                if self.is_open(term.lit.var()) {
                    self.assign(term.lit.negated_if(term.weight > room));
                }
            }
        }
        true
    }

    /// Notes the nodes that are derived, and makes those false that cannot be. Returns false if one is true.
    fn falsify_unfounded(&mut self, nodes: &[Node]) -> bool {
        self.derive(nodes, |this, lit| this.is_true(lit));
        let certain = self.derived.len();
        self.derive(nodes, |this, lit| !this.is_true(!lit));
        let is_consistent = nodes
            .iter()
            .all(|&node| self.is_derived[node as usize] || self.assign(!self.problem.nodes[node as usize]));
        self.forget_derived(certain);
        is_consistent
    }

    /// Adds the nodes that follow by the derivations whose conditions pass a test.
    fn derive(&mut self, nodes: &[Node], passes: impl Fn(&Self, Lit) -> bool) {
        let mut next = self.derived.len();
        let mut starts = nodes.iter().copied();
        loop {
            let node = if next < self.derived.len() {
                next += 1;
                self.derived[next - 1]
            } else if let Some(node) = starts.find(|&node| self.needs_derivation(node)) {
                node
            } else {
                return;
            };
            for &index in self.occurrences.of_nodes.get(node as usize) {
                let Derivation { head, premises, conditions } = &self.problem.derivations[index];
                self.reads += 1;
                if !self.is_derived[*head as usize]
                    && premises.iter().all(|&premise| self.is_derived[premise as usize])
                    && conditions.iter().all(|&lit| passes(self, lit))
                {
                    self.is_derived.insert(*head as usize);
                    self.derived.push(*head);
                }
            }
        }
    }
}
