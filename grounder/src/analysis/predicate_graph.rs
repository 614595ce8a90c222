//! The predicate dependency graph, and stratification (Apt, Blair and Walker 1988).

use std::collections::BTreeSet;

use wellset_program::{Components, Graph};

use super::dependency::{Dependency, DependencyKind, atoms_read_with};
use super::names::Names;
use crate::rule::{CollectionGoal, Rule, RuleSet, head_predicates};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;

/// How many edges of a cycle an error spells out.
pub(crate) const MAX_LISTED_EDGES: usize = 20;

/// Says that a rule for `head` reads `body`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub head: Predicate,
    pub body: Predicate,
    kind: DependencyKind,
    rule: Span,
}

impl Edge {
    /// Whether its body must lie in a lower stratum than its head.
    fn is_strict(&self) -> bool {
        self.kind != DependencyKind::Positive
    }
}

/// The graph with an edge from each head predicate to each predicate that one of its rules reads.
pub(crate) struct PredicateGraph<'a> {
    names: Names<'a>,
    /// Sorted, without duplicates.
    edges: Vec<Edge>,
    /// The same edges, between the predicates' indexes.
    graph: Graph,
    pub(super) components: Components,
}

impl<'a> PredicateGraph<'a> {
    pub fn new(set: &RuleSet, names: Names<'a>) -> Self {
        Self::with_monotone(set, names, &|_, _| false)
    }

    /// The graph in which an aggregate that `is_monotone` gives the edges of its literals alone.
    pub fn with_monotone(
        set: &RuleSet,
        names: Names<'a>,
        is_monotone: &dyn Fn(&Rule, &CollectionGoal) -> bool,
    ) -> Self {
        let mut edges = BTreeSet::new();
        for rule in &set.rules {
            let heads = head_predicates([rule]);
            for goals in rule.head.conditions().into_iter().chain([&rule.body]) {
                for read in atoms_read_with(goals, &set.collections, &|goal| is_monotone(rule, goal)) {
                    for &head in &heads {
                        edges.insert(Edge {
                            head,
                            body: read.atom.predicate,
                            kind: read.kind,
                            rule: rule.span,
                        });
                    }
                }
            }
        }
        let edges = Vec::from_iter(edges);
        let graph = Graph::build(names.store.len(), |graph| {
            for edge in &edges {
                graph.add(edge.head.index(), edge.body.index() as u32);
            }
        });
        Self { names, edges, components: graph.components(), graph }
    }

    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(super) fn dependencies(&self) -> Vec<Dependency> {
        self.edges.iter().map(|edge| self.describe(edge)).collect()
    }

    /// The predicates of each stratum, lowest first, or a cycle that prevents strata.
    pub(super) fn strata(&self) -> Result<Vec<Vec<String>>, Vec<Dependency>> {
        if let Some(cycle) = self.strict_cycle() {
            return Err(cycle.iter().map(|edge| self.describe(edge)).collect());
        }
        // A component comes after all that it depends on.
        let mut stratum_of = vec![0; self.components.is_cyclic.len()];
        for (component, members) in self.components.members().iter().enumerate() {
            let mut stratum = 0;
            for edge in members.iter().flat_map(|&member| self.edges_from(member)) {
                let body_stratum = stratum_of[self.component_of(edge.body)];
                stratum = stratum.max(body_stratum + usize::from(edge.is_strict()));
            }
            stratum_of[component] = stratum;
        }

        let count = stratum_of.iter().max().map_or(0, |highest| highest + 1);
        let mut strata = vec![Vec::new(); count];
        for (predicate, _) in self.names.store.named() {
            strata[stratum_of[self.component_of(predicate)]].push(self.names.signature(predicate));
        }
        for stratum in &mut strata {
            stratum.sort();
        }
        Ok(strata)
    }

    /// The error for a program that is not stratified, if it is not.
    pub fn stratification_error(&self) -> Option<Diagnostic> {
        let cycle = self.strict_cycle()?;
        let message = "the program is not stratified: it has a cycle through `not` or an aggregate";
        let mut error = Diagnostic::error(self.names.sources, cycle[0].rule, message);
        for edge in cycle.iter().take(MAX_LISTED_EDGES) {
            error = error.detail(self.describe(edge).to_string());
        }
        Some(error)
    }

    /// A shortest cycle through the first strict edge in the source that lies on one.
    fn strict_cycle(&self) -> Option<Vec<Edge>> {
        Some(self.cycle_through(self.strict_edges_on_cycles().min_by_key(|edge| edge.rule)?))
    }

    /// The edges through `not` or an aggregate that lie on a cycle.
    pub fn strict_edges_on_cycles(&self) -> impl Iterator<Item = Edge> {
        let is_on_cycle = |edge: &Edge| self.components.together(edge.head.index(), edge.body.index());
        self.edges.iter().copied().filter(move |edge| edge.is_strict() && is_on_cycle(edge))
    }

    /// A shortest cycle that starts with an edge which lies on one.
    pub fn cycle_through(&self, first: Edge) -> Vec<Edge> {
        let way_back =
            self.graph.path(first.body.index() as u32, first.head.index() as u32).unwrap_or_default();
        let mut cycle = vec![first];
        for pair in way_back.windows(2) {
            cycle.extend(self.edges_from(pair[0]).iter().find(|edge| edge.body.index() == pair[1] as usize));
        }
        cycle
    }

    fn component_of(&self, predicate: Predicate) -> usize {
        self.components.of_node[predicate.index()] as usize
    }

    /// The edges whose head is the predicate with this index.
    fn edges_from(&self, head: u32) -> &[Edge] {
        let head = head as usize;
        let start = self.edges.partition_point(|edge| edge.head.index() < head);
        &self.edges[start..start + self.graph.get(head).len()]
    }

    pub fn describe(&self, edge: &Edge) -> Dependency {
        Dependency {
            head: self.names.signature(edge.head),
            body: self.names.signature(edge.body),
            kind: edge.kind,
            location: self.names.sources.locate(edge.rule),
            rule: self.names.sources.quote(edge.rule),
        }
    }
}
