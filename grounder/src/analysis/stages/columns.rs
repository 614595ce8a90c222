//! Searches for a stage column in each predicate, so that no rule reads a later stage than it derives.
//!
//! Each atom that a rule reads allows some pairs of columns, one of its own and one of the head's. Columns that
//! are in no allowed pair are removed (Mackworth 1977), and the rest is searched by backtracking.

use std::collections::BTreeMap;

use crate::store::Predicate;

/// The stage column of each predicate.
pub(crate) type Columns = BTreeMap<Predicate, usize>;

/// The search gives up after trying so many columns, or so many whole combinations, each of which costs a pass
/// over the rules.
const MOST_STEPS: usize = 100_000;
const MOST_COMBINATIONS: usize = 32;

/// A column of the head, and one of an atom in the body that is not known to be greater.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub head: usize,
    pub body: usize,
    /// Whether the body's is always smaller.
    pub is_earlier: bool,
}

/// The pairs that one atom of one rule allows.
pub(super) struct Link {
    pub head: Predicate,
    pub body: Predicate,
    pub pairs: Vec<Pair>,
}

/// The columns that are left, as a search that lists their combinations.
pub(super) struct Search<'l> {
    links: &'l [Link],
    /// For each column that has been removed, the index of the link that is to blame.
    removed: BTreeMap<(Predicate, usize), usize>,
    arities: BTreeMap<Predicate, usize>,
}

impl<'l> Search<'l> {
    pub fn new(links: &'l [Link], arities: BTreeMap<Predicate, usize>) -> Self {
        let mut search = Self { links, removed: BTreeMap::new(), arities };
        loop {
            let removed_before = search.removed.len();
            for (index, link) in links.iter().enumerate() {
                search.revise(index, link.head, link.body, |pair| [pair.head, pair.body]);
                search.revise(index, link.body, link.head, |pair| [pair.body, pair.head]);
            }
            if search.removed.len() == removed_before {
                return search;
            }
        }
    }

    /// Removes the columns of `own` that have no partner left in `other`. `oriented` gives a pair in that order.
    fn revise(&mut self, index: usize, own: Predicate, other: Predicate, oriented: fn(&Pair) -> [usize; 2]) {
        for column in 0..self.arities[&own] {
            let pairs = self.links[index].pairs.iter().map(oriented);
            let mut partners = pairs.filter(|pair| pair[0] == column).map(|pair| pair[1]);
            // A column that has lost its partners passes on the blame for that.
            let inherited = partners.try_fold(index, |_, partner| self.blame(other, partner));
            if let Some(blamed) = inherited {
                self.removed.entry((own, column)).or_insert(blamed);
            }
        }
    }

    /// The index of the link that rules a column out, if one does.
    pub fn blame(&self, predicate: Predicate, column: usize) -> Option<usize> {
        self.removed.get(&(predicate, column)).copied()
    }

    /// Offers each combination that all links allow, until `accept` returns something. Those in which `first` has
    /// the `likely` column come first.
    pub fn find<T>(
        &self,
        first: Predicate,
        likely: usize,
        mut accept: impl FnMut(&Columns) -> Option<T>,
    ) -> Option<T> {
        let mut links_of: BTreeMap<Predicate, Vec<&Link>> = BTreeMap::new();
        for link in self.links {
            links_of.entry(link.head).or_default().push(link);
            links_of.entry(link.body).or_default().push(link);
        }
        let order = connected_order(first, &links_of);
        let mut columns = Columns::new();
        // For each predicate so far, how many of its columns have been tried.
        let mut tried = vec![0];
        let mut combinations = 0;
        for _ in 0..MOST_STEPS + self.arities.values().sum::<usize>() {
            let depth = tried.len().checked_sub(1)?;
            let predicate = order[depth];
            let arity = self.arities[&predicate];
            if tried[depth] == arity {
                tried.pop();
                columns.remove(&predicate);
                continue;
            }
            let column = (tried[depth] + if depth == 0 { likely } else { 0 }) % arity;
            tried[depth] += 1;
            columns.insert(predicate, column);
            if self.blame(predicate, column).is_some()
                || !links_of[&predicate].iter().all(|link| link.allows(&columns))
            {
                continue;
            }
            if tried.len() < order.len() {
                tried.push(0);
                continue;
            }
            combinations += 1;
            let accepted = accept(&columns);
            if accepted.is_some() || combinations == MOST_COMBINATIONS {
                return accepted;
            }
        }
        None
    }
}

impl Link {
    /// True as long as one of its predicates has no column yet.
    fn allows(&self, columns: &Columns) -> bool {
        let (Some(&head), Some(&body)) = (columns.get(&self.head), columns.get(&self.body)) else {
            return true;
        };
        self.pairs.iter().any(|pair| pair.head == head && pair.body == body)
    }
}

/// The predicates from `first` on, each as far as possible after one that it is linked to.
fn connected_order(first: Predicate, links_of: &BTreeMap<Predicate, Vec<&Link>>) -> Vec<Predicate> {
    let mut unvisited = links_of.clone();
    let mut order = Vec::new();
    let mut pending: Vec<Predicate> = links_of.keys().copied().chain([first]).collect();
    while let Some(predicate) = pending.pop() {
        let Some(links) = unvisited.remove(&predicate) else { continue };
        order.push(predicate);
        pending.extend(links.iter().flat_map(|link| [link.head, link.body]));
    }
    order
}
