//! Writes a decision diagram that has a path for each witness.
//!
//! It reads the literals of the tuples one after the other. A node holds what matters of the choices so far,
//! and its literal is true if the derived atoms allow those choices. Leaving an atom out is always allowed.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::problem::Problem;
use crate::aggregate::TooLarge;
use crate::{Atom, ProgramLit, Sink, Weight, any_of, any_of_lits};

/// So many nodes take seconds to write, and far longer to search.
const MOST_NODES: usize = 5_000_000;

/// How far the choices have decided the present tuple.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    /// The literals of the present condition are true so far.
    Open,
    /// One of them is false.
    Failed,
    /// An earlier condition is true, and the weight has been added.
    Counted,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    sum: Weight,
    progress: Progress,
    /// The atoms in the subset that will be read again, in the order in which they were first read.
    chosen: SmallVec<[Atom; 4]>,
}

impl Node {
    /// The node after a literal with this value.
    fn reading(mut self, is_true: bool) -> Self {
        if self.progress == Progress::Open && !is_true {
            self.progress = Progress::Failed;
        }
        self
    }
}

/// The edges into the nodes of the next layer. Each is a conjunction.
#[derive(Default)]
struct Edges(BTreeMap<Node, SmallVec<[[ProgramLit; 2]; 2]>>);

impl Edges {
    fn add(&mut self, from: ProgramLit, condition: ProgramLit, to: Node) {
        self.0.entry(to).or_default().push([from, condition]);
    }
}

/// The occurrences of an atom whose value must be remembered.
#[derive(Default)]
struct Occurrences {
    read: usize,
    total: usize,
}

/// The last layer of a diagram.
struct Diagram<'s> {
    sink: &'s mut dyn Sink,
    layer: Vec<(Node, ProgramLit)>,
    linking: BTreeMap<Atom, Occurrences>,
    node_count: usize,
}

/// Returns a literal that says that the problem has a witness.
pub(super) fn write(sink: &mut dyn Sink, problem: &Problem) -> Result<ProgramLit, TooLarge> {
    let mut diagram = Diagram::new(sink, problem);
    let weights = || problem.tuples.iter().map(|tuple| tuple.weight);
    let mut losses_to_come: Weight = weights().filter(|weight| weight.is_negative()).sum();
    let mut gains_to_come: Weight = weights().filter(|weight| weight.is_positive()).sum();
    let mut solved = Vec::new();
    for tuple in &problem.tuples {
        for condition in &tuple.conditions {
            for part in condition {
                diagram.read(part.lit)?;
            }
            diagram.end_condition(tuple.weight)?;
        }
        diagram.change_nodes(|node| node.progress = Progress::Open)?;

        losses_to_come -= tuple.weight.min(0);
        gains_to_come -= tuple.weight.max(0);
        diagram.layer.retain(|(node, lit)| {
            let least = node.sum + losses_to_come;
            let greatest = node.sum + gains_to_come;
            let is_solved = problem.low <= least && greatest <= problem.high;
            if is_solved {
                solved.push(*lit);
            }
            !is_solved && problem.low <= greatest && least <= problem.high
        });
    }
    Ok(any_of_lits(sink, &solved))
}

impl<'s> Diagram<'s> {
    fn new(sink: &'s mut dyn Sink, problem: &Problem) -> Self {
        let mut linking: BTreeMap<Atom, Occurrences> =
            problem.linking_atoms().into_iter().map(|atom| (atom, Occurrences::default())).collect();
        for part in problem.tuples.iter().flat_map(|tuple| &tuple.conditions).flatten() {
            if let Some(occurrences) = linking.get_mut(&part.lit.atom()) {
                occurrences.total += 1;
            }
        }
        let root = Node { sum: 0, progress: Progress::Open, chosen: SmallVec::new() };
        Self { sink, layer: vec![(root, ProgramLit::TRUE)], linking, node_count: 0 }
    }

    /// Adds the layer after one more literal.
    fn read(&mut self, lit: ProgramLit) -> Result<(), TooLarge> {
        let atom = lit.atom();
        let mut is_first = true;
        let mut is_last = true;
        if let Some(occurrences) = self.linking.get_mut(&atom) {
            occurrences.read += 1;
            is_first = occurrences.read == 1;
            is_last = occurrences.read == occurrences.total;
        }
        let mut edges = Edges::default();
        for (mut node, reached) in self.layer.drain(..) {
            let is_choice = is_first && (node.progress == Progress::Open || !is_last);
            if is_choice {
                let mut with_atom = node.clone().reading(!lit.is_negative());
                if !is_last {
                    with_atom.chosen.push(atom);
                }
                edges.add(reached, atom.positive(), with_atom);
            }
            let is_in_subset = node.chosen.contains(&atom);
            if is_last {
                node.chosen.retain(|chosen| *chosen != atom);
            }
            edges.add(reached, ProgramLit::TRUE, node.reading(is_in_subset != lit.is_negative()));
        }
        self.write_layer(edges)
    }

    fn end_condition(&mut self, weight: Weight) -> Result<(), TooLarge> {
        self.change_nodes(|node| match node.progress {
            Progress::Open => {
                node.sum += weight;
                node.progress = Progress::Counted;
            }
            Progress::Failed => node.progress = Progress::Open,
            Progress::Counted => {}
        })
    }

    /// Changes each node, and merges those that become equal.
    fn change_nodes(&mut self, change: impl Fn(&mut Node)) -> Result<(), TooLarge> {
        let mut edges = Edges::default();
        for (mut node, reached) in self.layer.drain(..) {
            change(&mut node);
            edges.add(reached, ProgramLit::TRUE, node);
        }
        self.write_layer(edges)
    }

    fn write_layer(&mut self, edges: Edges) -> Result<(), TooLarge> {
        self.node_count += edges.0.len();
        if self.node_count > MOST_NODES {
            return Err(TooLarge);
        }
        for (node, bodies) in edges.0 {
            let reached = any_of(self.sink, bodies.iter().map(|body| body.as_slice()));
            self.layer.push((node, reached));
        }
        Ok(())
    }
}
