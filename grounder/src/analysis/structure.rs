//! What the rules show without being grounded.

use std::collections::BTreeSet;

use wellset_program::{Program, Symbol};

use super::dependency::Dependency;
use super::local::local_stratification;
use super::membership::Membership;
use super::predicate_graph::PredicateGraph;
use super::xy::xy_stratification;
use crate::grounder::{Error, Grounder};
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{CollectionKind, Head, Occurrence, RuleSet};
use crate::source::Span;
use crate::source::diagnostic::Location;

/// The features that decide which semantics agree on a program.
#[derive(Clone, Debug)]
pub struct Structure {
    /// The predicates of each stratum, or a cycle that prevents strata.
    pub strata: Result<Vec<Vec<String>>, Vec<Dependency>>,
    /// The first choice or disjunction.
    pub choice: Option<Location>,
    /// The aggregates on positive loops.
    pub recursive_aggregates: Vec<Location>,
    /// Whether it is locally stratified.
    pub local: Membership,
    /// Whether it is XY-stratified.
    pub xy: Membership,
}

impl Grounder {
    /// Reads the parts without grounding them. The grounder is used up, so call it on a [`Self::fork`].
    pub fn dependencies(mut self, parts: &[(&str, &[Symbol])]) -> Result<Vec<Dependency>, Error> {
        let set = self.rewrite_parts(parts, &mut Program::default(), None)?;
        Ok(PredicateGraph::new(&set, self.names()).dependencies())
    }

    /// As [`Self::dependencies`], for the classes that the rules are in.
    pub fn structure(mut self, parts: &[(&str, &[Symbol])]) -> Result<Structure, Error> {
        let mut set = self.rewrite_parts(parts, &mut Program::default(), None)?;
        // The order is not needed, but finding it marks which aggregates are recursive.
        order(&mut set, &self.symbols, Granularity::Atoms, DoubleNegation::Negative);
        let locate = |span: Span| self.sources.locate(span);
        Ok(Structure {
            strata: PredicateGraph::new(&set, self.names()).strata(),
            choice: first_choice(&set).map(locate),
            recursive_aggregates: recursive_aggregates(&set).into_iter().map(locate).collect(),
            local: local_stratification(&mut set, self.names(), &self.interrupt)
                .map_err(|_| Error::Interrupted)?,
            xy: xy_stratification(&mut set, self.names()),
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
pub(crate) fn recursive_aggregates(set: &RuleSet) -> BTreeSet<Span> {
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
