//! What is left of the derivations when some nodes are gone: how the others derive each other.
//!
//! A node is eliminated by unfolding (Brass and Dix 1999): its sources take its place among the premises of others.
//! A true node without a source is unfounded. One with a source will be derived if the nodes that stay are, and
//! that is required of those in their turn. So nothing has to be remembered of a node that has gone.

const IMPLICATION_LIMIT: usize = 200;

/// The `premises` together derive each of the `heads`. Both are sets of nodes, and have none in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Implication {
    premises: u64,
    heads: u64,
}

impl Implication {
    fn is_wide(&self) -> bool {
        self.premises & self.premises.wrapping_sub(1) != 0
    }
}

/// A set of implications, in a form that is the same for most sets with the same consequences.
///
/// They are sorted, and differ in their premises. The heads of one are all that follows from its premises. The
/// nodes that are derived already are the heads of an implication without premises, and occur in no other.
#[derive(Debug, Default)]
pub(super) struct Residual(Vec<Implication>);

fn contains(set: u64, subset: u64) -> bool {
    subset & !set == 0
}

impl Residual {
    #[inline]
    pub fn read(&mut self, words: &[u64]) {
        self.0.clear();
        self.0.extend(words.chunks_exact(2).map(|pair| Implication { premises: pair[0], heads: pair[1] }));
    }

    /// Two words for each implication: its premises and its heads.
    #[inline]
    pub fn write(&self, words: &mut Vec<u64>) {
        words.extend(self.0.iter().flat_map(|next| [next.premises, next.heads]));
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// The work of changing it.
    #[inline]
    pub fn work(&self) -> usize {
        let len = self.0.len();
        if self.0.iter().any(Implication::is_wide) { 8 + len * len } else { 4 + len }
    }

    /// Whether a further change could take very long.
    #[inline]
    pub fn is_too_large(&self) -> bool {
        self.0.len() > IMPLICATION_LIMIT
    }

    fn derived(&self) -> u64 {
        self.0.first().filter(|first| first.premises == 0).map_or(0, |first| first.heads)
    }

    /// The nodes with all that they derive.
    fn closure(&self, mut nodes: u64) -> u64 {
        loop {
            let before = nodes;
            for next in &self.0 {
                if contains(nodes, next.premises) {
                    nodes |= next.heads;
                }
            }
            if nodes == before {
                return nodes;
            }
        }
    }

    pub fn add(&mut self, premises: u64, heads: u64) {
        let derived = self.derived();
        let premises = premises & !derived;
        if contains(derived, heads) || contains(self.closure(premises), heads) {
            return;
        }
        let gained = self.closure(premises | heads) & !derived;
        let new = Implication { premises, heads: gained & !premises };
        if premises == 0 || new.is_wide() || self.0.iter().any(Implication::is_wide) {
            self.0.push(new);
            return self.normalize();
        }
        // With one premise each, the implications are a transitive relation.
        for next in self.0.iter_mut().filter(|next| (next.premises | next.heads) & premises != 0) {
            next.heads |= gained & !next.premises;
        }
        if let Err(place) = self.0.binary_search_by_key(&premises, |next| next.premises) {
            self.0.insert(place, new);
        }
    }

    /// Eliminates a true node, and returns whether it has a source.
    pub fn eliminate(&mut self, node: u64) -> bool {
        let count = self.0.len();
        if self.0.iter().all(|next| next.heads & node == 0) {
            return false;
        }
        // What follows from the node alone is among the heads of its sources already.
        for user in 0..count {
            let Implication { premises, heads } = self.0[user];
            if premises & node == 0 || premises == node {
                continue;
            }
            for source in 0..count {
                if self.0[source].heads & node != 0 {
                    self.0.push(Implication { premises: premises & !node | self.0[source].premises, heads });
                }
            }
        }
        let has_wide = self.0.iter().any(Implication::is_wide);
        self.0.retain_mut(|next| {
            next.heads &= !node;
            next.premises & node == 0 && next.heads != 0
        });
        if has_wide {
            self.normalize();
        }
        true
    }

    fn normalize(&mut self) {
        let derived = self.closure(0);
        let has_wide = self.0.iter().any(Implication::is_wide);
        for index in 0..self.0.len() {
            let Implication { premises, heads } = self.0[index];
            let premises = premises & !derived;
            let heads = if has_wide { self.closure(premises) } else { heads };
            self.0[index] = Implication { premises, heads: heads & !derived & !premises };
        }
        // Wide premises are closed under the other implications, as in the basis of Guigues and Duquenne (1986).
        for index in 0..self.0.len() {
            let Implication { premises, heads } = self.0[index];
            if self.0[index].is_wide() {
                self.0[index].heads = 0;
                let premises = self.closure(premises | derived) & !derived;
                self.0[index] = Implication { premises, heads: heads & !premises };
            }
        }
        self.0.push(Implication { premises: 0, heads: derived });
        self.0.retain(|next| next.heads != 0);
        self.0.sort_unstable();
        self.0.dedup();
    }
}
