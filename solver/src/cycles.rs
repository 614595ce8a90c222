//! The positive cycles among a program's undecided atoms.
//!
//! The positive dependency graph has an edge from each head atom to each atom of the positive body.
//! Only an atom in a cyclic component of that graph can be supported and yet unfounded. A program without
//! such a component is *tight* (Fages 1994).

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use wellset_program::{Atom, Graph, HeadKind, Program, ProgramLit, Rule};

use crate::assignment::Lit;
use crate::propagators::{Node, SourcePointers, Term};

/// The component and the node of an atom that is on no cycle.
const ACYCLIC: u32 = u32::MAX;

/// A head atom that is on a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CyclicHead {
    pub component: u32,
    pub atom: Atom,
}

impl CyclicHead {
    pub fn has_same_component(&self, other: &Self) -> bool {
        self.component == other.component
    }
}

/// The cyclic components of the positive dependency graph. The default is that of a tight program.
#[derive(Debug, Default)]
pub(crate) struct Cycles {
    /// For each atom, its component or `ACYCLIC`. Empty if the program is tight.
    component_of: Vec<u32>,
    /// For each atom, its node in the [`SourcePointers`]. Filled by [`Self::add_atoms`].
    node_of: Vec<Node>,
    /// One more than the greatest number of a component. Acyclic components have numbers too.
    pub bound: usize,
    /// How many components are cyclic.
    pub count: usize,
}

/// The positive dependency graph of the live rules, without the edges to atoms that are not open.
///
/// Node `a` is atom `a`. A rule with several heads gets a further node between its heads and its body,
/// so that the number of edges is the sum of their sizes and not the product.
fn dependency_graph(
    program: &Program,
    is_live: impl Fn(usize) -> bool,
    is_open: impl Fn(Atom) -> bool,
) -> Graph {
    let rule_nodes = program.rules().filter(|rule| rule.head.len() > 1).count();
    Graph::build(program.atom_bound() + rule_nodes, |edges| {
        let mut next_rule_node = program.atom_bound();
        for (index, rule) in program.rules().enumerate() {
            if rule.head.is_empty() || !is_live(index) {
                continue;
            }
            let mut from = rule.head[0].index();
            if rule.head.len() > 1 {
                from = next_rule_node;
                next_rule_node += 1;
                for head in rule.head {
                    edges.add(head.index(), from as u32);
                }
            }
            for lit in rule.body {
                if !lit.is_negative() && is_open(lit.atom()) {
                    edges.add(from, lit.atom().index() as u32);
                }
            }
        }
    })
}

impl Cycles {
    /// Finds the cycles that run only through live rules, given by their index, and open atoms.
    pub fn find(program: &Program, is_live: impl Fn(usize) -> bool, is_open: impl Fn(Atom) -> bool) -> Self {
        let components = dependency_graph(program, is_live, is_open).components();
        let count = components.is_cyclic.iter().filter(|&&is_cyclic| is_cyclic).count();
        if count == 0 {
            return Self::default();
        }
        let component_of = (0..program.atom_bound())
            .map(|atom| if components.is_on_cycle(atom) { components.of_node[atom] } else { ACYCLIC })
            .collect();
        Self { component_of, node_of: Vec::new(), bound: components.is_cyclic.len(), count }
    }

    /// The atom's component, if the atom is on a cycle.
    #[inline]
    pub fn component(&self, atom: Atom) -> Option<u32> {
        self.component_of.get(atom.index()).copied().filter(|&component| component != ACYCLIC)
    }

    /// The atoms that are on a cycle, each with its component.
    pub fn atoms(&self) -> impl Iterator<Item = (Atom, u32)> {
        (0..self.component_of.len()).map(Atom::new).filter_map(|atom| Some((atom, self.component(atom)?)))
    }

    /// The literal's atom, if the literal is positive and the atom is in `component`.
    pub fn inner(&self, lit: ProgramLit, component: u32) -> Option<Atom> {
        if !lit.is_negative() && self.component(lit.atom()) == Some(component) {
            Some(lit.atom())
        } else {
            None
        }
    }

    /// The head atoms that are on a cycle, sorted by component and without repeats.
    pub fn cyclic_heads(&self, heads: &[Atom]) -> SmallVec<[CyclicHead; 2]> {
        let mut cyclic = SmallVec::new();
        for &head in heads {
            if let Some(component) = self.component(head) {
                cyclic.push(CyclicHead { component, atom: head });
            }
        }
        cyclic.sort_unstable();
        cyclic.dedup();
        cyclic
    }

    /// Registers each atom that is on a cycle with the source pointers.
    pub fn add_atoms(&mut self, sources: &mut SourcePointers, mut lit_of: impl FnMut(Atom) -> Lit) {
        self.node_of = vec![ACYCLIC; self.component_of.len()];
        for (atom, &component) in self.component_of.iter().enumerate() {
            if component != ACYCLIC {
                self.node_of[atom] = sources.add_atom(lit_of(Atom::new(atom)));
            }
        }
    }

    /// The node that [`Self::add_atoms`] has given to an atom on a cycle.
    pub fn node(&self, atom: Atom) -> Node {
        self.node_of[atom.index()]
    }

    /// Registers a rule's body as a possible source of `heads`.
    ///
    /// `heads` is a part of [`Self::cyclic_heads`] that lies in one component. The literal `support` is
    /// false whenever the rule cannot derive them.
    pub fn add_support(
        &self,
        sources: &mut SourcePointers,
        rule: Rule<'_>,
        heads: &[CyclicHead],
        support: Lit,
        lit_of: impl Fn(ProgramLit) -> Lit,
    ) {
        let component = heads[0].component;
        let inner_node = |lit: ProgramLit| self.inner(lit, component).map(|atom| self.node(atom));
        let head_nodes: SmallVec<[Node; 2]> = heads.iter().map(|head| self.node(head.atom)).collect();
        let mut inner_nodes: SmallVec<[Node; 4]> = rule.body.iter().copied().filter_map(inner_node).collect();
        if rule.sum.is_some() && !inner_nodes.is_empty() {
            let terms: Vec<Term> = rule
                .weighted_body()
                .map(|(lit, weight)| Term { lit: lit_of(lit), weight, inner: inner_node(lit) })
                .collect();
            sources.add_sum(support, head_nodes[0], rule.bound(), &terms);
        } else {
            inner_nodes.sort_unstable();
            inner_nodes.dedup();
            sources.add_support(support, &head_nodes, &inner_nodes);
        }
    }

    /// The components that have two of the rule's head atoms, if the rule is a disjunction.
    pub fn head_cycles(&self, rule: Rule<'_>) -> SmallVec<[u32; 2]> {
        let mut components = SmallVec::new();
        if rule.kind == HeadKind::Disjunction {
            for same_component in self.cyclic_heads(rule.head).chunk_by(CyclicHead::has_same_component) {
                if same_component.len() > 1 {
                    components.push(same_component[0].component);
                }
            }
        }
        components
    }
}

/// Which kinds of positive cycle a ground program has.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// It has no positive cycle.
    pub is_tight: bool,
    /// No positive cycle has two atoms of one disjunctive head (Ben-Eliyahu and Dechter 1994).
    pub is_head_cycle_free: bool,
}

/// Classifies a program. A disjunction that only translates one of its `definitions` does not count.
pub fn shape(program: &Program) -> Shape {
    let cycles = Cycles::find(program, |_| true, |_| true);
    let mut translates_aggregate = FixedBitSet::with_capacity(program.rule_count());
    for definition in program.definitions.iter().flatten() {
        translates_aggregate.extend(definition.rules.clone());
    }
    let mut own_rules = translates_aggregate.zeroes().map(|rule| program.rule_at(rule));
    let is_head_cycle_free = own_rules.all(|rule| cycles.head_cycles(rule).is_empty());
    Shape { is_tight: cycles.count == 0, is_head_cycle_free }
}
