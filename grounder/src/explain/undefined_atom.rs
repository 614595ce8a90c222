//! Why an atom is undefined: a chain of undefined atoms that leads from it to a loop or to a choice.

use std::ops::ControlFlow;
use std::slice;

use hashbrown::HashMap;
use wellset_program::Graph;
use wellset_program::aggregate::Sign;

use super::explanation::{Step, StepKind, add_premise, signed};
use super::inquiry::{Inquiry, VariableValues};
use super::instances::Instance;
use super::premise::{Premise, atoms_in};
use crate::eval::EvalResult;
use crate::rule::Rule;
use crate::term::Value;

/// The number of the atom that is being explained.
const ROOT: u32 = 0;

/// A chain of nodes in which each has the next as its one premise.
pub(super) fn explain_undefined_atom(inquiry: &mut Inquiry<'_, '_>, root: Value) -> EvalResult<Vec<Step>> {
    let dependencies = Dependencies::explore(inquiry, root)?;
    let chain = dependencies.chain_to_cause();
    let mut nodes = vec![Step::new(inquiry.text(root), StepKind::Open, None)];
    for (place, edge) in chain.iter().enumerate() {
        nodes[place].source = Some(inquiry.describe(edge.rule, &edge.variable_values));
        let Some(target) = edge.target else { continue };
        let literal = signed(target.sign, &inquiry.text(dependencies.atoms[target.atom as usize]));
        let kind = if place + 1 == chain.len() { StepKind::ClosesLoop } else { StepKind::Open };
        add_premise(&mut nodes, place, Step::new(literal, kind, None));
    }
    Ok(nodes)
}

/// An instance of a rule for an undefined atom.
struct Edge<'a> {
    /// The number of its head.
    from: u32,
    /// An undefined atom that it reads. `None` if its body is true, so that it leaves a choice.
    target: Option<Target>,
    rule: &'a Rule,
    variable_values: VariableValues,
}

/// An undefined atom in the body of an instance.
#[derive(Clone, Copy)]
struct Target {
    atom: u32,
    sign: Sign,
    /// Whether it stands neither under `not` nor in a collection.
    is_positive: bool,
}

/// The undefined atoms that the root depends on.
struct Dependencies<'a> {
    /// By number, nearest to the root first.
    atoms: Vec<Value>,
    numbers: HashMap<Value, u32>,
    /// Sorted by `from`.
    edges: Vec<Edge<'a>>,
}

impl<'a> Dependencies<'a> {
    /// Searches breadth first from the root.
    fn explore(inquiry: &mut Inquiry<'_, 'a>, root: Value) -> EvalResult<Self> {
        let mut found = Self { atoms: vec![root], numbers: HashMap::from([(root, ROOT)]), edges: Vec::new() };
        let mut from = ROOT;
        while let Some(&atom) = found.atoms.get(from as usize) {
            inquiry.each_instance(atom, |inquiry, instance| {
                found.add_instance(from, &instance, inquiry);
                ControlFlow::Continue(())
            })?;
            from += 1;
        }
        Ok(found)
    }

    fn add_instance(&mut self, from: u32, instance: &Instance<'a>, inquiry: &Inquiry<'_, '_>) {
        let edge_to = |target: Option<Target>| Edge {
            from,
            target,
            rule: instance.rule,
            variable_values: instance.variable_values.clone(),
        };
        if instance.is_certain {
            self.edges.push(edge_to(None));
            return;
        }
        for premise in &instance.premises {
            for read in atoms_in(slice::from_ref(premise)) {
                if inquiry.truth(read.atom).is_none() {
                    let is_positive = read.sign == Sign::Plain && matches!(premise, Premise::Atom(_));
                    let target = Target { atom: self.number_of(read.atom), sign: read.sign, is_positive };
                    self.edges.push(edge_to(Some(target)));
                }
            }
        }
    }

    fn number_of(&mut self, atom: Value) -> u32 {
        *self.numbers.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() as u32 - 1
        })
    }

    /// The edges from the root to the nearest cause, and around its loop if it has one.
    ///
    /// A cause is a choice, or an edge on a loop. A positive edge is taken only if there is no other cause.
    fn chain_to_cause(&self) -> Vec<&Edge<'a>> {
        let graph = Graph::build(self.atoms.len(), |graph| {
            for edge in &self.edges {
                if let Some(target) = edge.target {
                    graph.add(edge.from as usize, target.atom);
                }
            }
        });
        let components = graph.components();
        let is_cause = |edge: &&Edge<'_>| {
            edge.target.is_none_or(|target| components.together(edge.from as usize, target.atom as usize))
        };
        let is_positive = |edge: &&Edge<'_>| edge.target.is_some_and(|target| target.is_positive);
        let Some(cause) = self.edges.iter().filter(is_cause).min_by_key(is_positive) else {
            return Vec::new();
        };

        let mut chain = self.shortest_path(&graph, ROOT, cause.from);
        chain.push(cause);
        if let Some(target) = cause.target {
            chain.extend(self.shortest_path(&graph, target.atom, cause.from));
        }
        chain
    }

    fn shortest_path(&self, graph: &Graph, from: u32, to: u32) -> Vec<&Edge<'a>> {
        let atoms = graph.path(from, to).unwrap_or_default();
        atoms.windows(2).filter_map(|pair| self.edge_between(pair[0], pair[1])).collect()
    }

    fn edge_between(&self, from: u32, to: u32) -> Option<&Edge<'a>> {
        let first = self.edges.partition_point(|edge| edge.from < from);
        self.edges[first..].iter().find(|edge| edge.target.is_some_and(|target| target.atom == to))
    }
}
