//! Transitive closures, however they are written: from each *source*, all nodes that can be reached from its
//! first nodes by *steps*.
//!
//! Sources do not depend on each other, so they are taken in blocks, each with a table of its own that stays
//! in the cache. Where a search reaches much of the graph, that is slower than one sweep over the strongly
//! connected components (Purdom 1970), which carries 64 sources in the bits of a word.

use std::sync::Mutex;

use fixedbitset::FixedBitSet;
use wellset_program::{Components, Graph};

use super::chains::{Factor, System};
use super::graphs::{Direction, Edges, sources_of};
use super::nodes::Pairs;
use super::output::{NewPairs, Output};
use super::set::{WORD_BITS, each_in_word};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::store::{Table, fetch_ahead};
use crate::term::Value;

/// The sources that are searched together.
const BLOCK: usize = 16 * WORD_BITS;
/// A search takes as long for one edge as a sweep takes for so many nodes or edges.
const SEARCH_COST: usize = 8;
/// The nodes whose successors are fetched from memory together.
const BATCH: usize = 256;

/// The equation `P = B ∪ P·R`, perhaps with `P·P` and the transpose of `P` too.
pub(super) struct Closure {
    /// Whether the rules extend a pair at its start. Everything is transposed then.
    goes_backwards: bool,
    /// Whether there is the rule `P·P`, which makes the pairs of `B` steps too.
    is_transitive: bool,
    /// Whether `P` is an equivalence.
    is_symmetric: bool,
}

impl Closure {
    pub fn recognise(system: &System) -> Option<Self> {
        const SAME: Factor = Factor::View { view: 0, is_transposed: false };
        const TRANSPOSED: Factor = Factor::View { view: 0, is_transposed: true };
        let mut closure = Self { goes_backwards: false, is_transitive: false, is_symmetric: false };
        let mut goes_forwards = false;
        for chain in &system.chains {
            match chain.factors[..] {
                _ if chain.is_irreflexive || system.views.len() > 1 => return None,
                [SAME, Factor::Link(_)] => goes_forwards = true,
                [Factor::Link(_), SAME] => closure.goes_backwards = true,
                [SAME, SAME] => closure.is_transitive = true,
                [TRANSPOSED] => closure.is_symmetric = true,
                _ => return None,
            }
        }
        let is_equivalence = closure.is_transitive && system.links.is_empty();
        let has_one_direction = !(goes_forwards && closure.goes_backwards);
        (has_one_direction && (is_equivalence || !closure.is_symmetric)).then_some(closure)
    }

    /// `pairs` has those of the view, and then those of the links. Returns some of the rows that have exactly one
    /// derivation.
    pub fn solve(
        &self,
        instantiator: &mut Instantiator<'_>,
        pairs: Vec<Pairs>,
        output: &mut Output<'_>,
    ) -> EvalResult<FixedBitSet> {
        let node_count = output.nodes.len();
        let (known, links) = pairs.split_at(1);
        let direction = if self.goes_backwards { Direction::Backwards } else { Direction::Forwards };
        let known_edges = Edges { lists: known, direction };
        let step_edges = Edges {
            lists: if self.is_transitive { &pairs } else { links },
            direction: if self.is_symmetric { Direction::Both } else { direction },
        };
        let known = &known_edges.graph(node_count);
        // In a plain closure, the two lists have the same pairs in the same order.
        let steps = if step_edges == known_edges { known } else { &step_edges.graph(node_count) };
        drop(pairs);
        let first_nodes = if self.is_symmetric { steps } else { known };
        let problem = Problem { known, first_nodes, steps };
        if self.goes_backwards {
            output.transpose();
        }

        let sources = sources_of(first_nodes);
        let block_length = if instantiator.options.is_hasty { 2 } else { BLOCK };
        let blocks: Vec<&[u32]> = sources.chunks(block_length).collect();
        let mut tables = instantiator.workers.states(|| Table::new(2));
        let too_dense = Mutex::new(Vec::new());
        let found_once = output.add(instantiator, &mut tables, &blocks, |table, block| {
            problem.search(block, table).unwrap_or_else(|| {
                too_dense.lock().expect("nothing panics under this lock").extend_from_slice(block);
                PairList::default()
            })
        })?;

        let mut sources = too_dense.into_inner().expect("nothing panics under this lock");
        // A search takes the steps of a linear rule, but not those of a transitive one.
        let derived_once = if self.is_transitive { FixedBitSet::new() } else { found_once };
        if sources.is_empty() {
            return Ok(derived_once);
        }
        sources.sort_unstable();
        let condensation = Condensation::of(steps);
        let groups: Vec<&[u32]> = sources.chunks(WORD_BITS).collect();
        output.add(instantiator, &mut tables, &groups, |_, group| problem.sweep(group, &condensation))?;
        Ok(derived_once)
    }
}

/// The graph of the strongly connected components. Each edge leads to a smaller number.
struct Condensation {
    components: Components,
    graph: Graph,
}

impl Condensation {
    fn of(steps: &Graph) -> Self {
        let components = steps.components();
        let graph = Graph::build(components.is_cyclic.len(), |graph| {
            for (successors, &component) in steps.iter().zip(&components.of_node) {
                for &successor in successors {
                    let other = components.of_node[successor as usize];
                    if other != component {
                        graph.add(component as usize, other);
                    }
                }
            }
        });
        Self { components, graph }
    }
}

struct Problem<'p> {
    /// The pairs that the store has already.
    known: &'p Graph,
    first_nodes: &'p Graph,
    steps: &'p Graph,
}

#[derive(Default)]
struct PairList {
    /// Node numbers, end to end.
    pairs: Vec<Value>,
    repeated: FixedBitSet,
}

impl NewPairs for PairList {
    fn count(&self) -> usize {
        self.pairs.len() / 2
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(u32, u32)) {
        for pair in self.pairs.chunks_exact(2) {
            visit(pair[0].bits(), pair[1].bits());
        }
    }

    fn repeated(&self) -> Option<&FixedBitSet> {
        Some(&self.repeated)
    }
}

/// The nodes that some sources reach. Bit `i` of a node's mask stands for source `i`.
struct Reached {
    sources: [u32; WORD_BITS],
    masks: Vec<(u32, u64)>,
}

impl NewPairs for Reached {
    fn count(&self) -> usize {
        self.masks.iter().map(|(_, mask)| mask.count_ones() as usize).sum()
    }

    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(u32, u32)) {
        for &(node, mask) in &self.masks {
            each_in_word(0, mask, &mut |bit| visit(self.sources[bit as usize], node));
        }
    }
}

impl Problem<'_> {
    /// The new pairs of some sources, by one breadth-first search for all. `None` if sweeps are faster.
    fn search(&self, sources: &[u32], reached: &mut Table) -> Option<PairList> {
        let graph_size = self.steps.keys() + self.steps.value_count();
        let mut budget = sources.len().div_ceil(WORD_BITS) * graph_size / SEARCH_COST + sources.len();
        let mut candidates = Vec::new();
        let insert_lists = |graph: &Graph, reached: &mut Table, candidates: &mut Vec<Value>| {
            candidates.clear();
            for &source in sources {
                push_pairs(candidates, Value::from_bits(source), graph.get(source as usize));
            }
            reached.insert_all(candidates, |_| {});
        };
        reached.reset(2);
        insert_lists(self.known, reached, &mut candidates);
        let known_count = reached.len();
        if !std::ptr::eq(self.first_nodes, self.known) {
            insert_lists(self.first_nodes, reached, &mut candidates);
        }

        // The table is the queue too.
        let mut next = 0;
        let mut repeated = FixedBitSet::new();
        let mut lists = Vec::with_capacity(BATCH);
        while next < reached.len() {
            let end = reached.len().min(next + BATCH);
            let pairs = reached.values()[2 * next..2 * end].chunks_exact(2);
            // These loads do not depend on each other, so their cache misses overlap.
            lists.clear();
            lists.extend(pairs.map(|pair| (pair[0], self.steps.get(pair[1].bits() as usize))));
            for (_, list) in &lists {
                fetch_ahead(list, 0);
            }
            budget = budget.checked_sub(lists.iter().map(|(_, list)| list.len()).sum())?;
            candidates.clear();
            for &(source, list) in &lists {
                push_pairs(&mut candidates, source, list);
            }
            reached.insert_all(&candidates, |inserted| {
                if !inserted.is_new && inserted.number >= known_count {
                    repeated.grow_and_insert(inserted.number - known_count);
                }
            });
            next = end;
        }

        Some(PairList { pairs: reached.values()[2 * known_count..].to_vec(), repeated })
    }

    /// The new pairs of at most 64 sources.
    fn sweep(&self, sources: &[u32], condensation: &Condensation) -> Reached {
        let Condensation { components, graph } = condensation;
        let mut of_component = vec![0_u64; graph.keys()];
        for (bit, &source) in sources.iter().enumerate() {
            for &node in self.first_nodes.get(source as usize) {
                of_component[components.of_node[node as usize] as usize] |= 1 << bit;
            }
        }
        for component in (0..graph.keys()).rev() {
            let mask = of_component[component];
            if mask != 0 {
                for &successor in graph.get(component) {
                    of_component[successor as usize] |= mask;
                }
            }
        }

        let mut masks: Vec<u64> =
            components.of_node.iter().map(|&component| of_component[component as usize]).collect();
        let mut reached = Reached { sources: [0; WORD_BITS], masks: Vec::new() };
        for (bit, &source) in sources.iter().enumerate() {
            reached.sources[bit] = source;
            for &node in self.known.get(source as usize) {
                masks[node as usize] &= !(1 << bit);
            }
        }
        reached.masks.extend((0..).zip(masks).filter(|&(_, mask)| mask != 0));
        reached
    }
}

/// Appends a pair of node numbers for each target.
#[inline(always)]
fn push_pairs(pairs: &mut Vec<Value>, source: Value, targets: &[u32]) {
    for &target in targets {
        pairs.extend([source, Value::from_bits(target)]);
    }
}
