//! Source pointers: for each atom on a positive cycle, a rule that can still derive it.
//!
//! A source is a support that is not false and whose inner atoms got their sources earlier, so
//! sources never form a cycle. Undoing assignments falsifies nothing, so they survive it.
//! The well-founded engine and the search both use this; each says which literals are false.

use wellset_program::{Lists, Weight};

use crate::cdcl::Lit;

/// An atom on a positive cycle.
pub(crate) type Node = u32;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Atom {
    lit: Lit,
    source: u32,
    /// When it got its source: later than every inner atom of that source.
    time: u64,
    /// Whether it waits in `pending` or with the caller.
    is_listed: bool,
    is_in_set: bool,
}

/// A rule body, as seen from the heads that it has in one component.
#[derive(Clone, Debug)]
struct Support {
    lit: Lit,
    /// How many of its inner atoms have no source; unused for a sum.
    missing: u32,
    sum: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Term {
    pub lit: Lit,
    pub weight: Weight,
    /// Its atom, if that is in the component.
    pub inner: Option<Node>,
}

/// A weight body. While it is a source, no term joins those counted, since that might close a cycle.
#[derive(Clone, Debug)]
struct Sum {
    support: u32,
    terms: std::ops::Range<usize>,
    bound: Weight,
    counted_weight: Weight,
}

/// A support, or a term of a sum, that has a literal or an atom.
#[derive(Clone, Copy, Debug, Default)]
struct Use {
    support: u32,
    term: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    atoms: Vec<Atom>,
    supports: Vec<Support>,
    heads: Lists<Node>,
    inner: Lists<Node>,
    sums: Vec<Sum>,
    terms: Vec<Term>,
    is_counted: Vec<bool>,
    supports_of: Lists<u32>,
    uses_of_atom: Lists<Use>,
    uses_of_lit: Lists<Use>,
    /// Atoms that may lack a source.
    pending: Vec<Node>,
    /// Atoms whose loss or gain of a source has yet to reach their dependants.
    changed: Vec<Node>,
    clock: u64,
}

impl Sources {
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn lit(&self, node: Node) -> Lit {
        self.atoms[node as usize].lit
    }

    pub fn add_atom(&mut self, lit: Lit) -> Node {
        self.pending.push(self.atoms.len() as Node);
        self.atoms.push(Atom { lit, source: NONE, time: 0, is_listed: true, is_in_set: false });
        self.atoms.len() as Node - 1
    }

    /// `inner` has no repeats.
    pub fn add_support(&mut self, lit: Lit, heads: &[Node], inner: &[Node]) {
        self.supports.push(Support { lit, missing: inner.len() as u32, sum: NONE });
        self.heads.push(heads.iter().copied());
        self.inner.push(inner.iter().copied());
    }

    pub fn add_sum(&mut self, lit: Lit, head: Node, bound: Weight, terms: &[Term]) {
        let (support, start) = (self.supports.len(), self.terms.len());
        self.add_support(lit, &[head], &[]);
        self.supports[support].sum = self.sums.len() as u32;
        self.terms.extend_from_slice(terms);
        self.is_counted.resize(self.terms.len(), false);
        self.sums.push(Sum {
            support: support as u32,
            terms: start..self.terms.len(),
            bound,
            counted_weight: 0,
        });
    }

    /// Builds the reverse lists. Call it after adding, with the number of literals.
    pub fn connect(&mut self, lits: usize) {
        let supports = 0..self.supports.len();
        let terms = || {
            self.sums.iter().flat_map(|sum| {
                sum.terms
                    .clone()
                    .map(|term| (Use { support: sum.support, term: term as u32 }, self.terms[term]))
            })
        };
        let whole = |support: usize| Use { support: support as u32, term: NONE };
        // Supports from outside come first: they make the shortest chains.
        self.supports_of = Lists::build(self.atoms.len(), |lists| {
            for is_external in [true, false] {
                for support in
                    supports.clone().filter(|&support| self.inner.get(support).is_empty() == is_external)
                {
                    self.heads.get(support).iter().for_each(|&head| lists.add(head as usize, support as u32));
                }
            }
        });
        self.uses_of_atom = Lists::build(self.atoms.len(), |lists| {
            supports.clone().for_each(|support| {
                self.inner.get(support).iter().for_each(|&node| lists.add(node as usize, whole(support)))
            });
            terms().for_each(|(usage, term)| {
                term.inner.into_iter().for_each(|node| lists.add(node as usize, usage))
            });
        });
        self.uses_of_lit = Lists::build(lits, |lists| {
            supports
                .clone()
                .for_each(|support| lists.add(self.supports[support].lit.index(), whole(support)));
            terms().for_each(|(usage, term)| lists.add(term.lit.index(), usage));
        });
    }

    /// Notes that a literal has become false. The atoms that depend on it lose their sources.
    #[inline]
    pub fn falsified(&mut self, lit: Lit, is_false: &impl Fn(Lit) -> bool) {
        for place in 0..self.uses_of_lit.get_or_empty(lit.index()).len() {
            let usage = self.uses_of_lit.get(lit.index())[place];
            if usage.term == NONE || self.uncount(usage) {
                self.withdraw(usage.support, is_false);
            }
            while let Some(node) = self.changed.pop() {
                self.spread_loss(node, is_false);
            }
        }
    }

    /// Returns whether the sum has dropped below its bound.
    fn uncount(&mut self, usage: Use) -> bool {
        let sum = &mut self.sums[self.supports[usage.support as usize].sum as usize];
        if std::mem::take(&mut self.is_counted[usage.term as usize]) {
            sum.counted_weight -= self.terms[usage.term as usize].weight;
        }
        sum.counted_weight < sum.bound
    }

    fn spread_loss(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool) {
        for place in 0..self.uses_of_atom.get(node as usize).len() {
            let usage = self.uses_of_atom.get(node as usize)[place];
            let breaks = usage.term == NONE && {
                self.supports[usage.support as usize].missing += 1;
                self.supports[usage.support as usize].missing == 1
            };
            if breaks || usage.term != NONE && self.uncount(usage) {
                self.withdraw(usage.support, is_false);
            }
        }
    }

    /// Takes a support from the atoms whose source it is.
    #[inline]
    fn withdraw(&mut self, support: u32, is_false: &impl Fn(Lit) -> bool) {
        for &head in self.heads.get(support as usize) {
            let atom = &self.atoms[head as usize];
            if atom.source != support {
                continue;
            }
            // A support that is older than the atom cannot rest on it, and spares all its dependants.
            let is_older = |&&other: &&u32| {
                let candidate = &self.supports[other as usize];
                candidate.missing == 0
                    && candidate.sum == NONE
                    && !is_false(candidate.lit)
                    && self
                        .inner
                        .get(other as usize)
                        .iter()
                        .all(|&node| self.atoms[node as usize].time < atom.time)
            };
            let candidates = if is_false(atom.lit) { &[] } else { self.supports_of.get(head as usize) };
            let replacement = candidates.iter().take(REPLACEMENTS_TRIED).find(is_older).copied();
            let atom = &mut self.atoms[head as usize];
            atom.source = replacement.unwrap_or(NONE);
            if replacement.is_none() {
                self.changed.push(head);
                if !std::mem::replace(&mut atom.is_listed, true) {
                    self.pending.push(head);
                }
            }
        }
    }

    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Takes back an atom that [`Self::refill`] set aside.
    pub fn reconsider(&mut self, node: Node) {
        self.pending.push(node);
    }

    /// Gives a source to every atom that can have one, and returns the others that are not false:
    /// together they are unfounded. False atoms without a source go to `set_aside`.
    pub fn refill(&mut self, is_false: &impl Fn(Lit) -> bool, mut set_aside: impl FnMut(Node)) -> &[Node] {
        for place in 0..self.pending.len() {
            let node = self.pending[place];
            if self.atoms[node as usize].source != NONE || is_false(self.lit(node)) {
                continue;
            }
            for candidate in 0..self.supports_of.get(node as usize).len() {
                let support = self.supports_of.get(node as usize)[candidate];
                if self.is_usable(support, is_false) {
                    self.give_source(node, support);
                    break;
                }
            }
        }
        // Breadth first, for short chains.
        let mut next = 0;
        while let Some(&node) = self.changed.get(next) {
            next += 1;
            self.spread_gain(node, is_false);
        }
        self.changed.clear();
        self.pending.retain(|&node| {
            let atom = &mut self.atoms[node as usize];
            atom.is_listed = atom.source == NONE;
            if atom.is_listed && is_false(atom.lit) {
                set_aside(node);
                return false;
            }
            atom.is_listed
        });
        &self.pending
    }

    fn is_usable(&mut self, support: u32, is_false: &impl Fn(Lit) -> bool) -> bool {
        let Support { lit, missing, sum } = self.supports[support as usize];
        if sum == NONE || is_false(lit) {
            return missing == 0 && !is_false(lit);
        }
        let sum = &mut self.sums[sum as usize];
        sum.counted_weight = 0;
        for place in sum.terms.clone() {
            let term = self.terms[place];
            self.is_counted[place] =
                !is_false(term.lit) && term.inner.is_none_or(|node| self.atoms[node as usize].source != NONE);
            sum.counted_weight += if self.is_counted[place] { term.weight } else { 0 };
        }
        sum.counted_weight >= sum.bound
    }

    fn give_source(&mut self, node: Node, support: u32) {
        self.clock += 1;
        (self.atoms[node as usize].source, self.atoms[node as usize].time) = (support, self.clock);
        self.changed.push(node);
    }

    fn spread_gain(&mut self, node: Node, is_false: &impl Fn(Lit) -> bool) {
        for place in 0..self.uses_of_atom.get(node as usize).len() {
            let Use { support, term } = self.uses_of_atom.get(node as usize)[place];
            let state = &mut self.supports[support as usize];
            let is_complete = if term == NONE {
                state.missing -= 1;
                state.missing == 0
            } else {
                let (sum, Term { lit, weight, .. }) =
                    (&mut self.sums[state.sum as usize], self.terms[term as usize]);
                let is_source = self.atoms[self.heads.get(support as usize)[0] as usize].source == support;
                if !is_source
                    && !is_false(lit)
                    && !std::mem::replace(&mut self.is_counted[term as usize], true)
                {
                    sum.counted_weight += weight;
                }
                sum.counted_weight >= sum.bound
            };
            if is_complete && !is_false(state.lit) {
                for head in 0..self.heads.get(support as usize).len() {
                    let head = self.heads.get(support as usize)[head];
                    if self.atoms[head as usize].source == NONE && !is_false(self.lit(head)) {
                        self.give_source(head, support);
                    }
                }
            }
        }
    }

    /// After [`Self::refill`], a small unfounded set around `first`, and the false literals that
    /// deny it support from outside.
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
            for &support in self
                .supports_of
                .get(node as usize)
                .iter()
                .filter(|&&support| !is_false(self.supports[support as usize].lit))
            {
                let inner = self.inner.get(support as usize);
                if inner.iter().any(|&node| self.atoms[node as usize].is_in_set) {
                    continue;
                }
                let terms = self
                    .sums
                    .get(self.supports[support as usize].sum as usize)
                    .map_or(&[][..], |sum| &self.terms[sum.terms.clone()]);
                let blocker = inner.iter().copied().find(|&node| self.atoms[node as usize].source == NONE);
                for blocker in blocker
                    .into_iter()
                    .chain(terms.iter().filter(|term| !is_false(term.lit)).filter_map(|term| term.inner))
                {
                    let atom = &mut self.atoms[blocker as usize];
                    if atom.source == NONE && !std::mem::replace(&mut atom.is_in_set, true) {
                        set.push(blocker);
                    }
                }
            }
        }
        reason.clear();
        let is_in_set = |node: Node| self.atoms[node as usize].is_in_set;
        for &support in set.iter().flat_map(|&node| self.supports_of.get(node as usize)) {
            let Support { lit, sum, .. } = self.supports[support as usize];
            match self.sums.get(sum as usize) {
                None if self.inner.get(support as usize).iter().any(|&node| is_in_set(node)) => {}
                None => reason.push(lit),
                Some(sum) => {
                    explain_sum(lit, sum.bound, &self.terms[sum.terms.clone()], is_in_set, is_false, reason)
                }
            }
        }
        reason.sort_unstable();
        reason.dedup();
        set.iter().for_each(|&node| self.atoms[node as usize].is_in_set = false);
    }
}

/// Keeps the search for a replacement from being quadratic in an atom's supports.
const REPLACEMENTS_TRIED: usize = 16;

/// Appends false literals that keep a sum from reaching its bound without the atoms of a set.
pub(super) fn explain_sum(
    lit: Lit,
    bound: Weight,
    terms: &[Term],
    is_in_set: impl Fn(Node) -> bool,
    is_false: &impl Fn(Lit) -> bool,
    reason: &mut Vec<Lit>,
) {
    let outside = terms.iter().filter(|term| !term.inner.is_some_and(&is_in_set));
    let mut reachable: Weight = outside.clone().map(|term| term.weight).sum();
    if reachable >= bound && is_false(lit) {
        return reason.push(lit);
    }
    for term in outside.filter(|term| is_false(term.lit)) {
        if reachable >= bound {
            reachable -= term.weight;
            reason.push(term.lit);
        }
    }
    debug_assert!(reachable < bound, "the set has support from outside");
}
