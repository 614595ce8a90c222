//! The nodes for atoms in the dependency graph, and the edges from body atoms to the heads they unify with.

use bit_set::BitSet;
use hashbrown::HashMap;

use super::outline::Outline;
use crate::rule::{AtomPattern, Registers};
use crate::store::Predicate;
use crate::term::Symbols;

/// If a predicate needs more unifications than this, each of its body atoms depends on all its heads.
const UNIFICATION_BUDGET: usize = 4_000_000;

/// Where in a rule an atom stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Head,
    Body,
}

/// The node of all atoms that have one predicate, side and outline.
struct AtomNode {
    outline: Outline,
    node: u32,
}

/// Which heads a body atom depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Granularity<'a> {
    /// Those that it may unify with.
    Atoms,
    /// All those of its predicate.
    Predicates,
    /// As `Predicates` for those with these indexes, and else as `Atoms`.
    PredicatesAmong(&'a BitSet),
}

/// The nodes of one predicate.
#[derive(Default)]
struct PredicateNodes {
    heads: Vec<AtomNode>,
    bodies: Vec<AtomNode>,
}

/// Numbers the atoms of a rule set.
pub(crate) struct AtomNodes<'a> {
    registers: &'a Registers,
    granularity: Granularity<'a>,
    next_node: u32,
    node_of: HashMap<(Predicate, Side, Outline), u32>,
    by_predicate: Vec<PredicateNodes>,
}

impl<'a> AtomNodes<'a> {
    pub fn new(registers: &'a Registers, first_node: u32, granularity: Granularity<'a>) -> Self {
        Self {
            registers,
            granularity,
            next_node: first_node,
            node_of: HashMap::new(),
            by_predicate: Vec::new(),
        }
    }

    pub fn head_node(&mut self, atom: &AtomPattern) -> u32 {
        self.node(atom, Side::Head)
    }

    pub fn body_node(&mut self, atom: &AtomPattern) -> u32 {
        self.node(atom, Side::Body)
    }

    fn node(&mut self, atom: &AtomPattern, side: Side) -> u32 {
        let arguments = match self.granularity {
            Granularity::Predicates => &[],
            Granularity::PredicatesAmong(coarse) if coarse.contains(atom.predicate.index()) => &[],
            Granularity::Atoms | Granularity::PredicatesAmong(_) => atom.arguments.as_slice(),
        };
        let key = (atom.predicate, side, Outline::new(arguments, self.registers));
        *self.node_of.entry(key).or_insert_with_key(|(predicate, _, outline)| {
            let node = self.next_node;
            self.next_node += 1;
            if self.by_predicate.len() <= predicate.index() {
                self.by_predicate.resize_with(predicate.index() + 1, PredicateNodes::default);
            }
            let nodes = &mut self.by_predicate[predicate.index()];
            let list = match side {
                Side::Head => &mut nodes.heads,
                Side::Body => &mut nodes.bodies,
            };
            list.push(AtomNode { outline: outline.clone(), node });
            node
        })
    }

    /// Adds a path from each body atom to each head that it can unify with. Returns the number of all nodes.
    pub fn connect_bodies_to_heads(mut self, symbols: &Symbols, edges: &mut Vec<(u32, u32)>) -> usize {
        for nodes in &self.by_predicate {
            if nodes.heads.is_empty() {
                continue;
            }
            if nodes.unifications_needed() > UNIFICATION_BUDGET {
                nodes.connect_all_through(self.next_node, edges);
                self.next_node += 1;
            } else {
                nodes.connect_unifiable(symbols, edges);
            }
        }
        self.next_node as usize
    }
}

impl PredicateNodes {
    /// About how many pairs must be tried. Two ground atoms are matched by a hash table instead.
    fn unifications_needed(&self) -> usize {
        let non_ground = |atoms: &[AtomNode]| atoms.iter().filter(|atom| !atom.outline.is_ground()).count();
        non_ground(&self.bodies) * self.heads.len() + non_ground(&self.heads) * self.bodies.len()
    }

    /// Connects every body atom to every head by way of one more node, which takes a linear number of edges.
    fn connect_all_through(&self, hub: u32, edges: &mut Vec<(u32, u32)>) {
        edges.extend(self.bodies.iter().map(|body| (body.node, hub)));
        edges.extend(self.heads.iter().map(|head| (hub, head.node)));
    }

    fn connect_unifiable(&self, symbols: &Symbols, edges: &mut Vec<(u32, u32)>) {
        let all_heads: Vec<&AtomNode> = self.heads.iter().collect();
        let non_ground_heads: Vec<&AtomNode> =
            self.heads.iter().filter(|head| !head.outline.is_ground()).collect();
        let head_with: HashMap<&Outline, u32> =
            self.heads.iter().map(|head| (&head.outline, head.node)).collect();
        for body in &self.bodies {
            let mut candidates = &all_heads;
            if body.outline.is_ground() {
                if let Some(&head) = head_with.get(&body.outline) {
                    edges.push((body.node, head));
                }
                candidates = &non_ground_heads;
            }
            for head in candidates {
                if head.outline.may_unify(&body.outline, symbols) {
                    edges.push((body.node, head.node));
                }
            }
        }
    }
}
