//! What can be said of a program from its predicates' dependencies.

mod inspect;
mod modular;

pub use inspect::Structure;

use std::collections::BTreeSet;

use wellset_program::aggregate::Sign;
use wellset_program::{Components, Graph};

use crate::rule::{CollectionKind, Goal, Head, Occurrence, RuleSet};
use crate::source::diagnostic::{Diagnostic, Location};
use crate::source::{SourceFiles, Span};
use crate::store::{Predicate, Store};
use crate::term::Symbols;

pub(crate) use modular::find_negative_cycle;

/// How a rule's head depends on an atom that the rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DependencyKind {
    /// Through a plain atom.
    Positive,
    /// Through `not`.
    Negative,
    /// Through an aggregate or the condition of a conditional literal.
    Aggregate,
}

/// An edge of the predicate dependency graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// The predicate that the rule derives, as `name/arity`.
    pub head: String,
    /// The predicate that it reads.
    pub body: String,
    /// How it reads it.
    pub kind: DependencyKind,
    /// Where the rule stands.
    pub location: Location,
    /// The rule's text.
    pub rule: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    head: Predicate,
    body: Predicate,
    kind: DependencyKind,
    rule: Span,
}

pub(crate) struct PredicateGraph<'a> {
    names: (&'a Store, &'a Symbols, &'a SourceFiles),
    /// Sorted.
    edges: Vec<Edge>,
    graph: Graph,
    pub components: Components,
}

/// Visits the atoms among `goals`, each with the kind of dependency on it and the lists of goals
/// that enclose it inside collections.
pub(crate) fn each_dependency<'a>(
    goals: &'a [Goal],
    set: &'a [crate::rule::Collection],
    around: (Option<DependencyKind>, &mut Vec<&'a [Goal]>),
    visit: &mut impl FnMut(&'a crate::rule::AtomGoal, DependencyKind, &[&'a [Goal]]),
) {
    let (outer, enclosing) = around;
    let by_sign =
        |sign: Sign| if sign == Sign::Plain { DependencyKind::Positive } else { DependencyKind::Negative };
    enclosing.push(goals);
    for goal in goals {
        match goal {
            Goal::Atom(goal) => visit(goal, outer.unwrap_or(by_sign(goal.sign)), enclosing),
            Goal::Collection(goal) => {
                let collection = &set[goal.id.0 as usize];
                let kind = if collection.kind == CollectionKind::Existence {
                    DependencyKind::Negative
                } else {
                    DependencyKind::Aggregate
                };
                for element in &collection.elements {
                    each_dependency(&element.condition, set, (outer.or(Some(kind)), enclosing), visit);
                    enclosing.push(&element.condition);
                    element
                        .alternatives
                        .iter()
                        .for_each(|goals| each_dependency(goals, set, (outer, enclosing), visit));
                    enclosing.pop();
                }
            }
            _ => {}
        }
    }
    enclosing.pop();
}

impl<'a> PredicateGraph<'a> {
    pub fn new(set: &RuleSet, names: (&'a Store, &'a Symbols, &'a SourceFiles)) -> Self {
        let mut edges = BTreeSet::new();
        for rule in &set.rules {
            let heads: BTreeSet<Predicate> =
                rule.derivations().iter().map(|(atom, _)| atom.predicate).collect();
            for goals in rule.head.conditions().into_iter().chain([&rule.body]) {
                each_dependency(goals, &set.collections, (None, &mut Vec::new()), &mut |goal, kind, _| {
                    edges.extend(heads.iter().map(|&head| Edge {
                        head,
                        body: goal.atom.predicate,
                        kind,
                        rule: rule.span,
                    }));
                });
            }
        }
        let edges = Vec::from_iter(edges);
        let graph = Graph::build(names.0.len(), |graph| {
            edges.iter().for_each(|edge| graph.add(edge.head.index(), edge.body.index() as u32))
        });
        Self { names, edges, components: graph.components(), graph }
    }

    fn name(&self, predicate: Predicate) -> String {
        self.names.0[predicate].functor.map_or_else(String::new, |functor| self.names.1.signature(functor))
    }

    fn described(&self, edge: &Edge) -> Dependency {
        let (location, rule) = (self.names.2.locate(edge.rule), self.names.2.quote(edge.rule));
        Dependency { head: self.name(edge.head), body: self.name(edge.body), kind: edge.kind, location, rule }
    }

    pub fn dependencies(&self) -> Vec<Dependency> {
        self.edges.iter().map(|edge| self.described(edge)).collect()
    }

    fn leaving(&self, head: usize) -> &[Edge] {
        let start = self.edges.partition_point(|edge| edge.head.index() < head);
        &self.edges[start..][..self.graph.get(head).len()]
    }

    /// A shortest cycle through the first negative or aggregate edge that is on one.
    fn cycle(&self) -> Option<Vec<Edge>> {
        let is_cyclic = |edge: &&Edge| {
            edge.kind != DependencyKind::Positive
                && self.components.together(edge.head.index(), edge.body.index())
        };
        let first = self.edges.iter().filter(is_cyclic).min_by_key(|edge| edge.rule)?;
        let path = self.graph.path(first.body.index() as u32, first.head.index() as u32)?;
        let back = path.windows(2).filter_map(|step| {
            self.leaving(step[0] as usize).iter().find(|edge| edge.body.index() == step[1] as usize)
        });
        Some([first].into_iter().chain(back).copied().collect())
    }

    /// The predicates of each stratum, lowest first, or a cycle that prevents strata.
    pub fn strata(&self) -> Result<Vec<Vec<String>>, Vec<Dependency>> {
        if let Some(cycle) = self.cycle() {
            return Err(cycle.iter().map(|edge| self.described(edge)).collect());
        }
        let mut stratum_of = vec![0; self.components.is_cyclic.len()];
        for (component, members) in self.components.members().iter().enumerate() {
            let edges = members.iter().flat_map(|&member| self.leaving(member as usize));
            let floors = edges.map(|edge| {
                stratum_of[self.components.of_node[edge.body.index()] as usize]
                    + usize::from(edge.kind != DependencyKind::Positive)
            });
            stratum_of[component] = floors.max().unwrap_or(0);
        }
        let mut strata = vec![Vec::new(); stratum_of.iter().max().map_or(0, |highest| highest + 1)];
        for (predicate, _) in self.names.0.named() {
            strata[stratum_of[self.components.of_node[predicate.index()] as usize]]
                .push(self.name(predicate));
        }
        strata.iter_mut().for_each(|stratum| stratum.sort());
        Ok(strata)
    }

    pub fn refusal_unless_stratified(&self) -> Option<Diagnostic> {
        let cycle = self.cycle()?;
        let error = Diagnostic::error(
            self.names.2,
            cycle[0].rule,
            "the program is not stratified: it has a cycle through `not` or an aggregate",
        );
        let spelled =
            cycle.iter().take(20).fold(error, |error, edge| error.detail(self.described(edge).to_string()));
        Some(
            spelled.hint(
                "--semantics=well-founded and the default, stable models, give such programs a meaning",
            ),
        )
    }
}

impl std::fmt::Display for Dependency {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let how = match self.kind {
            DependencyKind::Positive => "",
            DependencyKind::Negative => "not ",
            DependencyKind::Aggregate => "an aggregate over ",
        };
        write!(
            f,
            "{} depends on {how}{} at {}:{}: {}",
            self.head, self.body, self.location.file, self.location.line, self.rule
        )
    }
}

/// The first rule that chooses, by a choice or a disjunction.
pub(crate) fn first_choice(set: &RuleSet) -> Option<Span> {
    set.rules
        .iter()
        .find(|rule| matches!(rule.head, Head::Choice(_) | Head::Disjunction { .. }))
        .map(|rule| rule.span)
}

/// The aggregates whose meaning depends on the reduct. The rules must have been ordered.
pub(crate) fn recursive_aggregates(set: &RuleSet) -> BTreeSet<Span> {
    let aggregates =
        set.collections.iter().filter(|collection| matches!(collection.kind, CollectionKind::Aggregate(_)));
    aggregates
        .filter(|collection| collection.occurrence == Occurrence::Looping)
        .map(|collection| collection.span)
        .collect()
}
