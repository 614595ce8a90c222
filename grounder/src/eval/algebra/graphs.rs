//! Makes the graph of some pairs.

use wellset_program::Graph;

use super::nodes::Pairs;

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
    pub fn graph(self, node_count: usize) -> Graph {
        Graph::build(node_count, |graph| {
            for pair in self.lists.iter().flat_map(|list| list.chunks_exact(2)) {
                if self.direction != Direction::Backwards {
                    graph.add(pair[0] as usize, pair[1]);
                }
                if self.direction != Direction::Forwards {
                    graph.add(pair[1] as usize, pair[0]);
                }
            }
        })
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
    fn a_graph_has_its_pairs_in_the_given_directions() {
        let mut random = fastrand::Rng::with_seed(1);
        let node_count = 50_001;
        let lists =
            [3, 70_000, 0].map(|pairs| Vec::from_iter((0..2 * pairs).map(|_| random.u32(..node_count))));
        let pairs = Vec::from_iter(lists.concat().chunks(2).map(|pair| (pair[0], pair[1])));
        let expected = Graph::from_pairs(node_count as usize, &pairs);
        let graph = |direction| Edges { lists: &lists, direction }.graph(node_count as usize);
        assert!(graph(Direction::Forwards).iter().eq(expected.iter()));
        assert_eq!(graph(Direction::Both).value_count(), 2 * pairs.len());
        let backwards = graph(Direction::Backwards);
        assert!(pairs.iter().all(|(from, to)| backwards.get(*to as usize).contains(from)));
        let sources = (0..node_count).filter(|&node| !expected.get(node as usize).is_empty());
        assert!(sources.eq(sources_of(&expected)));
    }
}
