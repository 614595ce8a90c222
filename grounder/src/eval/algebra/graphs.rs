//! Makes the graph of some pairs, by a counting sort in which each thread takes a range of sources.

use std::ops::Range;

use wellset_program::Graph;

use super::nodes::Pairs;
use crate::workers::Workers;

/// Fewer edges are sorted before another thread has woken up.
const EDGES_WORTH_SHARING: usize = 1 << 16;
/// Every share reads all edges, so more would gain little.
const MOST_SHARES: usize = 8;
const BATCH: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
    Both,
}

/// The edges that some lists of pairs stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Edges<'e> {
    pub lists: &'e [Pairs],
    pub direction: Direction,
}

impl Edges<'_> {
    /// A node's successors are in the same order for any number of threads.
    pub fn graph(self, node_count: usize, workers: &Workers) -> Graph {
        let is_large = self.lists.iter().map(|list| list.len() / 2).sum::<usize>() >= EDGES_WORTH_SHARING;
        let share_count = if is_large { workers.count().min(MOST_SHARES) } else { 1 };
        let share_length = node_count.div_ceil(share_count).max(1);

        let mut starts = vec![0_u32; node_count + 1];
        let totals = workers.map(starts[1..].chunks_mut(share_length).enumerate(), |(share, counts)| {
            let first = share * share_length;
            self.each_from(first..first + counts.len(), |source, _| counts[source] += 1);
            counts.iter().sum::<u32>()
        });

        let mut successors = vec![0; totals.iter().sum::<u32>() as usize];
        let mut rest = successors.as_mut_slice();
        let mut shares = Vec::new();
        let mut first_place = 0;
        for (share, (counts, total)) in starts[1..].chunks_mut(share_length).zip(totals).enumerate() {
            let places = rest.split_off_mut(..total as usize).expect("the totals add up");
            shares.push(Share { first_source: share * share_length, first_place, counts, places });
            first_place += total;
        }
        workers.map(shares, |share| share.fill(self));
        Graph::from_parts(starts, successors)
    }

    /// Visits the edges from some sources, which it numbers from 0.
    #[inline(always)]
    fn each_from(self, sources: Range<usize>, mut visit: impl FnMut(usize, u32)) {
        let columns: &[[usize; 2]] = match self.direction {
            Direction::Forwards => &[[0, 1]],
            Direction::Backwards => &[[1, 0]],
            Direction::Both => &[[0, 1], [1, 0]],
        };
        let mut chosen = [(0, 0); BATCH];
        for batch in self.lists.iter().flat_map(|list| list.as_chunks::<2>().0.chunks(BATCH)) {
            for &[from, to] in columns {
                // A branch on the source would be mispredicted half of the time.
                let mut count = 0;
                for pair in batch {
                    let source = pair[from].wrapping_sub(sources.start as u32);
                    chosen[count] = (source, pair[to]);
                    count += usize::from((source as usize) < sources.len());
                }
                for &(source, target) in &chosen[..count] {
                    visit(source as usize, target);
                }
            }
        }
    }
}

/// Adjacent sources, and the places for their successors.
struct Share<'s> {
    first_source: usize,
    /// The number of the first of `places` among all places.
    first_place: u32,
    /// For each source, the number of its successors.
    counts: &'s mut [u32],
    places: &'s mut [u32],
}

impl Share<'_> {
    /// Replaces each count by the end of its source's list.
    fn fill(self, edges: Edges<'_>) {
        let Self { first_source, first_place, counts: next_places, places } = self;
        let mut start = first_place;
        for count in &mut *next_places {
            start += std::mem::replace(count, start);
        }
        edges.each_from(first_source..first_source + next_places.len(), |source, target| {
            places[(next_places[source] - first_place) as usize] = target;
            next_places[source] += 1;
        });
    }
}

/// The nodes that have a successor, in ascending order.
pub(super) fn sources_of(graph: &Graph) -> Vec<u32> {
    let mut sources = vec![0; graph.keys().min(graph.value_count()) + 1];
    let mut count = 0;
    for node in 0..graph.keys() {
        sources[count] = node as u32;
        count += usize::from(!graph.get(node).is_empty());
    }
    sources.truncate(count);
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_graph_has_the_same_lists_on_any_number_of_threads() {
        let mut random = fastrand::Rng::with_seed(1);
        let node_count = 50_001;
        let lists =
            [3, 70_000, 0].map(|pairs| Vec::from_iter((0..2 * pairs).map(|_| random.u32(..node_count))));
        let pairs = Vec::from_iter(lists.concat().chunks(2).map(|pair| (pair[0], pair[1])));
        let expected = Graph::from_pairs(node_count as usize, &pairs);
        let graph = |direction, threads| {
            Edges { lists: &lists, direction }.graph(node_count as usize, &Workers::new(threads))
        };
        for threads in [1, 2, 7, 20] {
            assert!(graph(Direction::Forwards, threads).iter().eq(expected.iter()));
            let both = graph(Direction::Both, threads);
            assert!(both.iter().eq(graph(Direction::Both, 1).iter()));
            assert_eq!(both.value_count(), 2 * pairs.len());
            let backwards = graph(Direction::Backwards, threads);
            assert!(pairs.iter().all(|(from, to)| backwards.get(*to as usize).contains(from)));
        }
        let sources = (0..node_count).filter(|&node| !expected.get(node as usize).is_empty());
        assert!(sources.eq(sources_of(&expected)));
    }
}
