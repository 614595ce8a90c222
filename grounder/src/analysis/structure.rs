//! What the rules show without being grounded.

use std::collections::BTreeSet;

use wellset_program::{Program, Symbol};

use super::dependency::Dependency;
use super::predicate_graph::PredicateGraph;
use crate::grounder::{Error, Grounder};
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{CollectionKind, Head, Occurrence, RuleSet};
use crate::source::Span;
use crate::source::diagnostic::Location;

/// The dependencies of a program, and the features that decide which semantics agree on it.
#[derive(Clone, Debug)]
pub struct Structure {
    /// The edges of the predicate dependency graph.
    pub dependencies: Vec<Dependency>,
    /// The predicates of each stratum, or a cycle that prevents strata.
    pub strata: Result<Vec<Vec<String>>, Vec<Dependency>>,
    /// The first choice or disjunction.
    pub choice: Option<Location>,
    /// The aggregates on positive loops.
    pub recursive_aggregates: Vec<Location>,
}

impl Grounder {
    /// Reads the parts without grounding them. The grounder is used up, so call it on a [`Self::fork`].
    pub fn structure(mut self, parts: &[(&str, &[Symbol])]) -> Result<Structure, Error> {
        let mut set = self.rewrite_parts(parts, &mut Program::default(), None)?;
        // The order is not needed, but finding it marks which aggregates are recursive.
        order(&mut set, &self.symbols, Granularity::Atoms, DoubleNegation::Negative);
        let graph = PredicateGraph::new(&set, self.names());
        let locate = |span: Span| self.sources.locate(span);
        Ok(Structure {
            dependencies: graph.dependencies(),
            strata: graph.strata(),
            choice: first_choice(&set).map(locate),
            recursive_aggregates: recursive_aggregates(&set).into_iter().map(locate).collect(),
        })
    }
}

/// The first rule with a choice or a disjunction as its head.
fn first_choice(set: &RuleSet) -> Option<Span> {
    let rule =
        set.rules.iter().find(|rule| matches!(rule.head, Head::Choice(_) | Head::Disjunction { .. }))?;
    Some(rule.span)
}

/// The aggregates whose meaning depends on the reduct.
fn recursive_aggregates(set: &RuleSet) -> BTreeSet<Span> {
    let mut spans = BTreeSet::new();
    for collection in &set.collections {
        if matches!(collection.kind, CollectionKind::Aggregate(_))
            && collection.occurrence == Occurrence::OnPositiveLoop
        {
            spans.insert(collection.span);
        }
    }
    spans
}
