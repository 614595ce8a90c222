//! The positive cycles among a program's undecided atoms.

use smallvec::SmallVec;
use wellset_program::{Atom, Graph, HeadKind, Program, ProgramLit, Rule};

use crate::cdcl::Lit;
use crate::propagators::{Node, Sources, Term};

const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Cycles {
    /// By atom; empty if the program is tight.
    component_of: Vec<u32>,
    /// By atom, its node in the [`Sources`].
    node_of: Vec<Node>,
    /// One more than the greatest component.
    pub bound: usize,
    pub count: usize,
}

impl Cycles {
    pub fn find(program: &Program, is_live: impl Fn(usize) -> bool, is_open: impl Fn(Atom) -> bool) -> Self {
        let atoms = program.atom_bound();
        // A rule with several heads gets a node, or its edges would multiply.
        let nodes = atoms + program.rules().filter(|rule| rule.head.len() > 1).count();
        let graph = Graph::build(nodes, |edges| {
            let mut next_node = atoms;
            for (_, rule) in
                program.rules().enumerate().filter(|&(index, rule)| !rule.head.is_empty() && is_live(index))
            {
                let from = if let [head] = rule.head { head.index() } else { next_node };
                if rule.head.len() > 1 {
                    rule.head.iter().for_each(|head| edges.add(head.index(), from as u32));
                    next_node += 1;
                }
                let positive = rule.body.iter().filter(|lit| !lit.is_negative() && is_open(lit.atom()));
                positive.for_each(|lit| edges.add(from, lit.atom().index() as u32));
            }
        });
        let components = graph.components();
        let count = components.is_cyclic.iter().filter(|&&is_cyclic| is_cyclic).count();
        if count == 0 {
            return Self::default();
        }
        let component_of =
            (0..atoms).map(|atom| if components.is_on_cycle(atom) { components.of_node[atom] } else { NONE });
        Self {
            component_of: component_of.collect(),
            node_of: Vec::new(),
            bound: components.is_cyclic.len(),
            count,
        }
    }

    #[inline]
    pub fn component(&self, atom: Atom) -> Option<u32> {
        self.component_of.get(atom.index()).copied().filter(|&component| component != NONE)
    }

    pub fn atoms(&self) -> impl Iterator<Item = (Atom, u32)> {
        (0..self.component_of.len()).map(Atom::new).filter_map(|atom| Some((atom, self.component(atom)?)))
    }

    pub fn add_atoms(&mut self, sources: &mut Sources, mut lit_of: impl FnMut(Atom) -> Lit) {
        let node = |(atom, &component): (usize, &u32)| {
            if component == NONE { NONE } else { sources.add_atom(lit_of(Atom::new(atom))) }
        };
        self.node_of = self.component_of.iter().enumerate().map(node).collect();
    }

    pub fn node(&self, atom: Atom) -> Node {
        self.node_of[atom.index()]
    }

    /// The atom of a positive literal, if it is in the component.
    pub fn inner(&self, lit: ProgramLit, component: u32) -> Option<Atom> {
        Some(lit.atom()).filter(|&atom| !lit.is_negative() && self.component(atom) == Some(component))
    }

    /// The head atoms that are on cycles, each after its component, sorted and without repeats.
    pub fn cyclic_heads(&self, heads: &[Atom]) -> SmallVec<[(u32, Atom); 2]> {
        let mut cyclic: SmallVec<_> =
            heads.iter().filter_map(|&head| Some((self.component(head)?, head))).collect();
        cyclic.sort_unstable();
        cyclic.dedup();
        cyclic
    }

    /// Adds a rule's body as a support of some of its heads, all in one component.
    pub fn add_support(
        &self,
        sources: &mut Sources,
        rule: Rule<'_>,
        heads: &[(u32, Atom)],
        support: Lit,
        lit_of: impl Fn(ProgramLit) -> Lit,
    ) {
        let inner = |lit: ProgramLit| self.inner(lit, heads[0].0).map(|atom| self.node(atom));
        let nodes: SmallVec<[Node; 2]> = heads.iter().map(|&(_, head)| self.node(head)).collect();
        let mut inner_nodes: SmallVec<[Node; 4]> = rule.body.iter().copied().filter_map(inner).collect();
        if rule.sum.is_some() && !inner_nodes.is_empty() {
            let terms: Vec<Term> = rule
                .weighted_body()
                .map(|(lit, weight)| Term { lit: lit_of(lit), weight, inner: inner(lit) })
                .collect();
            return sources.add_sum(support, nodes[0], rule.bound(), &terms);
        }
        inner_nodes.sort_unstable();
        inner_nodes.dedup();
        sources.add_support(support, &nodes, &inner_nodes);
    }
}

/// What a ground program's positive cycles are like.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub is_tight: bool,
    pub is_head_cycle_free: bool,
}

/// The guesses that translate a kept aggregate do not count as disjunctions.
pub fn shape(program: &Program) -> Shape {
    let cycles = Cycles::find(program, |_| true, |_| true);
    let mut is_translation = fixedbitset::FixedBitSet::with_capacity(program.rule_count());
    program
        .definitions
        .iter()
        .flatten()
        .for_each(|definition| is_translation.extend(definition.rules.clone()));
    let has_head_cycle = |rule: Rule<'_>| {
        rule.kind == HeadKind::Disjunction
            && cycles.cyclic_heads(rule.head).windows(2).any(|pair| pair[0].0 == pair[1].0)
    };
    Shape {
        is_tight: cycles.count == 0,
        is_head_cycle_free: !is_translation.zeroes().any(|rule| has_head_cycle(program.get(rule))),
    }
}
