//! Source pointers: for each atom on a positive cycle, a rule body that can still derive it
//! (Simons, Niemelä and Soininen 2002).
//!
//! A *support* is a rule body as seen from one strongly connected component, and its *inner* atoms are
//! its positive atoms in that component. An atom's *source* is a support that is not false and whose
//! inner atoms got their sources earlier. So sources never form a cycle, and the atoms that cannot get a
//! source are an unfounded set. Backtracking makes nothing false, so sources stay valid across it.
//!
//! The search and the well-founded model both use this. Each passes its own `is_false`.

use std::ops::Range;

use wellset_program::{Lists, Weight};

use crate::assignment::Lit;

/// The number of an atom on a positive cycle.
pub(crate) type Node = u32;

/// Stands for a missing source, sum or term.
const NONE: u32 = u32::MAX;

/// Keeps the search for a replacement source from being quadratic in an atom's supports.
const REPLACEMENTS_TRIED: usize = 16;

#[derive(Clone, Debug)]
struct CyclicAtom {
    lit: Lit,
    /// The index of a support, or `NONE`.
    source: u32,
    /// When it got its source: later than every inner atom of that source.
    time: u64,
    /// Whether it is in `pending`, or the caller has postponed it.
    is_queued: bool,
    /// Whether it is in the unfounded set that is being built.
    is_in_set: bool,
}

#[derive(Clone, Debug)]
struct Support {
    lit: Lit,
    /// For a conjunction, how many of its inner atoms have no source.
    missing: u32,
    /// For a weight body, its index in `sums`. For a conjunction, `NONE`.
    sum: u32,
}

/// A literal of a rule body.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Term {
    pub lit: Lit,
    pub weight: Weight,
    /// Its atom, if the literal is positive and in the head's component.
    pub inner: Option<Node>,
}

/// A weight body. It can be a source while the weight of its counted terms reaches the bound.
/// While it is one, no further term is counted, since that term might depend on the head.
#[derive(Clone, Debug)]
struct Sum {
    support: u32,
    terms: Range<usize>,
    bound: Weight,
    counted_weight: Weight,
}

/// A support, for those who read all constraints.
pub(crate) struct SupportView<'a> {
    pub lit: Lit,
    pub heads: &'a [Node],
    /// Those of a conjunction.
    pub inner_atoms: &'a [Node],
    /// Those of a weight body.
    pub bound: Option<Weight>,
    pub terms: &'a [Term],
}

/// A place where a literal or an atom occurs.
#[derive(Clone, Copy, Debug, Default)]
struct Occurrence {
    support: u32,
    /// The index of a term of the support's sum. `NONE` if the whole support depends on it.
    term: u32,
}

/// The supports of the atoms on positive cycles, and the source of each atom.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourcePointers {
    /// By node.
    atoms: Vec<CyclicAtom>,
    supports: Vec<Support>,
    /// By support.
    heads: Lists<Node>,
    /// By support. It is empty for a weight body.
    inner_atoms: Lists<Node>,
    sums: Vec<Sum>,
    terms: Vec<Term>,
    /// By term.
    is_counted: Vec<bool>,
    /// By node.
    supports_of: Lists<u32>,
    occurrences_of_atom: Lists<Occurrence>,
    occurrences_of_lit: Lists<Occurrence>,
    /// Atoms that may lack a source.
    pending: Vec<Node>,
    /// Atoms that have lost or gained a source, and whose dependants have not been updated yet.
    changed: Vec<Node>,
    clock: u64,
    /// The work since [`Self::take_ticks`].
    ticks: u64,
}

/// Building.
impl SourcePointers {
    pub fn add_atom(&mut self, lit: Lit) -> Node {
        let node = self.atoms.len() as Node;
        self.atoms.push(CyclicAtom { lit, source: NONE, time: 0, is_queued: true, is_in_set: false });
        self.pending.push(node);
        node
    }

    /// Adds a conjunction as a support of `heads`. `inner` has no repeats.
    pub fn add_support(&mut self, lit: Lit, heads: &[Node], inner: &[Node]) {
        self.supports.push(Support { lit, missing: inner.len() as u32, sum: NONE });
        self.heads.push(heads.iter().copied());
        self.inner_atoms.push(inner.iter().copied());
    }

    /// Adds a weight body as a support of `head`.
    pub fn add_sum(&mut self, lit: Lit, head: Node, bound: Weight, terms: &[Term]) {
        let support = self.supports.len();
        self.add_support(lit, &[head], &[]);
        self.supports[support].sum = self.sums.len() as u32;
        let start = self.terms.len();
        self.terms.extend_from_slice(terms);
        let end = self.terms.len();
        self.is_counted.resize(end, false);
        self.sums.push(Sum { support: support as u32, terms: start..end, bound, counted_weight: 0 });
    }

    /// Builds the occurrence lists. Call it after adding atoms and supports.
    pub fn connect(&mut self, lit_count: usize) {
        self.supports_of = self.list_supports();
        self.occurrences_of_atom = Lists::build(self.atoms.len(), |lists| {
            for (support, inner_atoms) in (0..).zip(self.inner_atoms.iter()) {
                for &node in inner_atoms {
                    lists.add(node as usize, Occurrence { support, term: NONE });
                }
            }
            for occurrence in self.term_occurrences() {
                if let Some(node) = self.terms[occurrence.term as usize].inner {
                    lists.add(node as usize, occurrence);
                }
            }
        });
        self.occurrences_of_lit = Lists::build(lit_count, |lists| {
            for (index, support) in (0..).zip(&self.supports) {
                lists.add(support.lit.index(), Occurrence { support: index, term: NONE });
            }
            for occurrence in self.term_occurrences() {
                lists.add(self.terms[occurrence.term as usize].lit.index(), occurrence);
            }
        });
    }

    /// The supports of each atom. Those without inner atoms come first, as they make the shortest chains.
    fn list_supports(&self) -> Lists<u32> {
        Lists::build(self.atoms.len(), |lists| {
            for is_external in [true, false] {
                for support in 0..self.supports.len() {
                    if self.inner_atoms.get(support).is_empty() != is_external {
                        continue;
                    }
                    for &head in self.heads.get(support) {
                        lists.add(head as usize, support as u32);
                    }
                }
            }
        })
    }

    fn term_occurrences(&self) -> impl Iterator<Item = Occurrence> {
        let occurrences_in = |sum: &Sum| {
            let support = sum.support;
            sum.terms.clone().map(move |term| Occurrence { support, term: term as u32 })
        };
        self.sums.iter().flat_map(occurrences_in)
    }

    /// Whether no atom is on a cycle.
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// By node.
    pub fn atom_lits(&self) -> impl Iterator<Item = Lit> {
        self.atoms.iter().map(|atom| atom.lit)
    }

    pub fn views(&self) -> impl Iterator<Item = SupportView<'_>> {
        self.supports.iter().enumerate().map(|(index, support)| {
            let sum = self.sums.get(support.sum as usize);
            SupportView {
                lit: support.lit,
                heads: self.heads.get(index),
                inner_atoms: self.inner_atoms.get(index),
                bound: sum.map(|sum| sum.bound),
                terms: sum.map_or(&[], |sum| &self.terms[sum.terms.clone()]),
            }
        })
    }

    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }

    pub fn lit(&self, node: Node) -> Lit {
        self.atoms[node as usize].lit
    }

    fn has_source(&self, node: Node) -> bool {
        self.atoms[node as usize].source != NONE
    }
}

/// Losing sources.
impl SourcePointers {
    /// Takes note that a literal has become false. The atoms that depend on it lose their sources.
    #[inline(always)]
    pub fn falsified(&mut self, lit: Lit, is_false: &impl Fn(Lit) -> bool) {
        for index in 0..self.occurrences_of_lit.get_or_empty(lit.index()).len() {
            let occurrence = self.occurrences_of_lit.get(lit.index())[index];
            if occurrence.term == NONE || self.uncount(occurrence) {
                self.invalidate(occurrence.support, is_false);
            }
            while let Some(node) = self.changed.pop() {
                self.spread_loss(node, is_false);
            }
        }
    }

    /// Stops counting a term, and returns whether its sum is now below the bound.
    fn uncount(&mut self, occurrence: Occurrence) -> bool {
        let sum = self.supports[occurrence.support as usize].sum;
        let sum = &mut self.sums[sum as usize];
        let term = occurrence.term as usize;
        if self.is_counted[term] {
            self.is_counted[term] = false;
            sum.counted_weight -= self.terms[term].weight;
        }
        sum.counted_weight < sum.bound
    }

    /// Updates the supports that depend on an atom which has lost its source.
    fn spread_loss(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool) {
        self.ticks += 2 + self.occurrences_of_atom.get(node as usize).len() as u64 / 2;
        for index in 0..self.occurrences_of_atom.get(node as usize).len() {
            let occurrence = self.occurrences_of_atom.get(node as usize)[index];
            let is_lost = if occurrence.term == NONE {
                let support = &mut self.supports[occurrence.support as usize];
                support.missing += 1;
                support.missing == 1
            } else {
                self.uncount(occurrence)
            };
            if is_lost {
                self.invalidate(occurrence.support, is_false);
            }
        }
    }

    /// Takes a support away from the atoms whose source it is.
    #[inline]
    fn invalidate(&mut self, support: u32, is_false: &impl Fn(Lit) -> bool) {
        for &head in self.heads.get(support as usize) {
            if self.atoms[head as usize].source != support {
                continue;
            }
            let replacement = self.older_support(head, is_false);
            let atom = &mut self.atoms[head as usize];
            if let Some(replacement) = replacement {
                atom.source = replacement;
                continue;
            }
            atom.source = NONE;
            self.changed.push(head);
            if !atom.is_queued {
                atom.is_queued = true;
                self.pending.push(head);
            }
        }
    }

    /// A usable conjunction whose inner atoms all got their sources before `head` did. It cannot depend
    /// on `head`, so it can replace a lost source at once, and the head's dependants keep theirs.
    #[inline(always)]
    fn older_support(&self, head: Node, is_false: &impl Fn(Lit) -> bool) -> Option<u32> {
        let atom = &self.atoms[head as usize];
        if is_false(atom.lit) {
            return None;
        }
        let is_older = |&node: &Node| self.atoms[node as usize].time < atom.time;
        for &index in self.supports_of.get(head as usize).iter().take(REPLACEMENTS_TRIED) {
            let support = &self.supports[index as usize];
            let is_usable = support.missing == 0 && support.sum == NONE && !is_false(support.lit);
            if is_usable && self.inner_atoms.get(index as usize).iter().all(is_older) {
                return Some(index);
            }
        }
        None
    }
}

/// Finding new sources.
impl SourcePointers {
    /// Whether an atom may lack a source.
    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Takes back an atom that [`Self::refill`] has postponed.
    pub fn reconsider(&mut self, node: Node) {
        self.pending.push(node);
    }

    /// Gives a source to every atom that can have one, and returns the others that are not false.
    /// Together they are unfounded. A false atom without a source is passed to `postpone`.
    pub fn refill(&mut self, is_false: &impl Fn(Lit) -> bool, mut postpone: impl FnMut(Node)) -> &[Node] {
        for index in 0..self.pending.len() {
            let node = self.pending[index];
            if !self.has_source(node) && !is_false(self.lit(node)) {
                self.find_source(node, is_false);
            }
        }
        // Breadth first, which keeps the chains of sources short.
        let mut next = 0;
        while let Some(&node) = self.changed.get(next) {
            next += 1;
            self.spread_gain(node, is_false);
        }
        self.changed.clear();
        self.pending.retain(|&node| {
            let atom = &mut self.atoms[node as usize];
            atom.is_queued = atom.source == NONE;
            if atom.is_queued && is_false(atom.lit) {
                postpone(node);
                return false;
            }
            atom.is_queued
        });
        &self.pending
    }

    /// Makes an atom's first usable support its source.
    fn find_source(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool) {
        for index in 0..self.supports_of.get(node as usize).len() {
            let support = self.supports_of.get(node as usize)[index];
            if self.is_usable(support, is_false) {
                self.set_source(node, support);
                return;
            }
        }
    }

    /// Whether a support can be a source now. It counts the terms of a weight body anew.
    fn is_usable(&mut self, support: u32, is_false: &impl Fn(Lit) -> bool) -> bool {
        let Support { lit, missing, sum } = self.supports[support as usize];
        if sum == NONE {
            return missing == 0 && !is_false(lit);
        }
        if is_false(lit) {
            return false;
        }
        let mut counted_weight = 0;
        for index in self.sums[sum as usize].terms.clone() {
            let term = self.terms[index];
            let counts = !is_false(term.lit) && term.inner.is_none_or(|node| self.has_source(node));
            self.is_counted[index] = counts;
            if counts {
                counted_weight += term.weight;
            }
        }
        let sum = &mut self.sums[sum as usize];
        sum.counted_weight = counted_weight;
        counted_weight >= sum.bound
    }

    fn set_source(&mut self, node: Node, support: u32) {
        self.clock += 1;
        let atom = &mut self.atoms[node as usize];
        atom.source = support;
        atom.time = self.clock;
        self.changed.push(node);
    }

    /// Updates the supports that depend on an atom which has gained a source.
    fn spread_gain(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool) {
        self.ticks += 2 + self.occurrences_of_atom.get(node as usize).len() as u64 / 2;
        for index in 0..self.occurrences_of_atom.get(node as usize).len() {
            let occurrence = self.occurrences_of_atom.get(node as usize)[index];
            let support = occurrence.support as usize;
            let is_complete = if occurrence.term == NONE {
                self.supports[support].missing -= 1;
                self.supports[support].missing == 0
            } else {
                self.count(occurrence, is_false)
            };
            if !is_complete || is_false(self.supports[support].lit) {
                continue;
            }
            for head_index in 0..self.heads.get(support).len() {
                let head = self.heads.get(support)[head_index];
                if !self.has_source(head) && !is_false(self.lit(head)) {
                    self.set_source(head, occurrence.support);
                }
            }
        }
    }

    /// Counts a term whose atom has gained a source, and returns whether its sum reaches the bound.
    fn count(&mut self, occurrence: Occurrence, is_false: &impl Fn(Lit) -> bool) -> bool {
        let support = occurrence.support as usize;
        let head = self.heads.get(support)[0];
        let is_source = self.atoms[head as usize].source == occurrence.support;
        let sum = &mut self.sums[self.supports[support].sum as usize];
        let term = occurrence.term as usize;
        if !is_source && !is_false(self.terms[term].lit) && !self.is_counted[term] {
            self.is_counted[term] = true;
            sum.counted_weight += self.terms[term].weight;
        }
        sum.counted_weight >= sum.bound
    }
}

/// Extracting an unfounded set.
impl SourcePointers {
    /// After [`Self::refill`], fills `set` with a small unfounded set that contains `first`, and `reason`
    /// with the false literals that leave it without external support.
    pub fn unfounded_set(
        &mut self,
        first: Node,
        is_false: &impl Fn(Lit) -> bool,
        set: &mut Vec<Node>,
        reason: &mut Vec<Lit>,
    ) {
        set.clear();
        set.push(first);
        self.atoms[first as usize].is_in_set = true;
        let mut next = 0;
        while let Some(&node) = set.get(next) {
            next += 1;
            self.make_supports_internal(node, is_false, set);
        }

        reason.clear();
        for &node in set.iter() {
            for &support in self.supports_of.get(node as usize) {
                self.explain_support(support as usize, is_false, reason);
            }
        }
        reason.sort_unstable();
        reason.dedup();
        for &node in set.iter() {
            self.atoms[node as usize].is_in_set = false;
        }
    }

    /// Extends the set by atoms without a source, until each support of `node` is false or needs the set.
    fn make_supports_internal(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool, set: &mut Vec<Node>) {
        for &index in self.supports_of.get(node as usize) {
            let support = &self.supports[index as usize];
            if is_false(support.lit) {
                continue;
            }
            if let Some(sum) = self.sums.get(support.sum as usize) {
                for term in &self.terms[sum.terms.clone()] {
                    let Some(inner) = term.inner else { continue };
                    let atom = &mut self.atoms[inner as usize];
                    if !is_false(term.lit) && atom.source == NONE && !atom.is_in_set {
                        atom.is_in_set = true;
                        set.push(inner);
                    }
                }
                continue;
            }
            let inner_atoms = self.inner_atoms.get(index as usize);
            if inner_atoms.iter().any(|&inner| self.atoms[inner as usize].is_in_set) {
                continue;
            }
            // One atom of a conjunction is enough.
            if let Some(&inner) = inner_atoms.iter().find(|&&inner| !self.has_source(inner)) {
                self.atoms[inner as usize].is_in_set = true;
                set.push(inner);
            }
        }
    }

    /// Appends the false literals that keep a support from being an external support of the set.
    fn explain_support(&self, index: usize, is_false: &impl Fn(Lit) -> bool, reason: &mut Vec<Lit>) {
        let is_in_set = |node: Node| self.atoms[node as usize].is_in_set;
        let support = &self.supports[index];
        if let Some(sum) = self.sums.get(support.sum as usize) {
            explain_sum(support.lit, sum.bound, &self.terms[sum.terms.clone()], is_in_set, is_false, reason);
        } else if !self.inner_atoms.get(index).iter().any(|&node| is_in_set(node)) {
            reason.push(support.lit);
        }
    }
}

/// Appends false literals that keep a weight body, whose literal is `body`, from reaching its bound
/// without the atoms of a set.
pub(crate) fn explain_sum(
    body: Lit,
    bound: Weight,
    terms: &[Term],
    is_in_set: impl Fn(Node) -> bool,
    is_false: &impl Fn(Lit) -> bool,
    reason: &mut Vec<Lit>,
) {
    let outside = terms.iter().filter(|term| !term.inner.is_some_and(&is_in_set));
    let mut reachable: Weight = outside.clone().map(|term| term.weight).sum();
    if reachable >= bound && is_false(body) {
        reason.push(body);
        return;
    }
    for term in outside {
        if reachable >= bound && is_false(term.lit) {
            reachable -= term.weight;
            reason.push(term.lit);
        }
    }
    debug_assert!(reachable < bound, "the set has external support");
}
