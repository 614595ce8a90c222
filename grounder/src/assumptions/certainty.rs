//! Finds the predicates that must be uncertain, and why.
//!
//! Those are the ones that head a choice, lie on a cycle through `not` or an aggregate that is not monotone, or
//! depend on a predicate that is not certain.

use std::collections::{BTreeMap, VecDeque};

use bit_set::BitSet;

use super::monotonicity::Monotonicity;
use crate::analysis::{Edge, MAX_LISTED_EDGES, Names, PredicateGraph};
use crate::rule::{Head, RuleSet};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::syntax::Declaration;
use crate::tree::Assumption;

/// Why a predicate is not certain.
#[derive(Clone, Copy)]
enum Reason {
    Declared(Declaration),
    EarlierStep,
    /// The rule with the choice.
    Choice(Span),
    /// The edge goes through `not` or an aggregate, and lies on a cycle.
    Cycle(Edge),
    /// The edge leads to an uncertain predicate.
    Dependency(Edge),
}

/// The uncertain predicates of a step.
pub(super) struct Uncertainty<'a> {
    names: Names<'a>,
    graph: PredicateGraph<'a>,
    declared: &'a BTreeMap<Predicate, Declaration>,
    reasons: BTreeMap<Predicate, Reason>,
}

impl<'a> Uncertainty<'a> {
    /// `earlier` has the indexes of the uncertain predicates of the earlier steps.
    pub fn find(
        set: &RuleSet,
        declared: &'a BTreeMap<Predicate, Declaration>,
        earlier: &BitSet,
        names: Names<'a>,
    ) -> Self {
        let monotonicity = Monotonicity::new(set, names);
        let graph =
            PredicateGraph::with_monotone(set, names, &|rule, goal| monotonicity.is_monotone(rule, goal));

        let mut pending = VecDeque::new();
        for (&predicate, &declaration) in declared {
            if declaration.assumption != Assumption::Certain {
                pending.push_back((predicate, Reason::Declared(declaration)));
            }
        }
        for rule in set.rules.iter().filter(|rule| matches!(rule.head, Head::Choice(_))) {
            pending.extend(rule.head_atoms().map(|atom| (atom.predicate, Reason::Choice(rule.span))));
        }
        pending.extend(graph.strict_edges_on_cycles().map(|edge| (edge.head, Reason::Cycle(edge))));
        let of_earlier_steps =
            names.store.predicates().filter(|predicate| earlier.contains(predicate.index()));
        pending.extend(of_earlier_steps.map(|predicate| (predicate, Reason::EarlierStep)));

        let mut readers: BTreeMap<Predicate, Vec<Edge>> = BTreeMap::new();
        for &edge in graph.edges() {
            readers.entry(edge.body).or_default().push(edge);
        }
        let mut reasons = BTreeMap::new();
        while let Some((predicate, reason)) = pending.pop_front() {
            reasons.entry(predicate).or_insert(reason);
            let edges = readers.remove(&predicate).unwrap_or_default();
            pending.extend(edges.into_iter().map(|edge| (edge.head, Reason::Dependency(edge))));
        }
        Self { names, graph, declared, reasons }
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.reasons.keys().copied()
    }

    /// An error for each of them that is declared certain.
    pub fn wrongly_certain(&self) -> impl Iterator<Item = Diagnostic> {
        let certain = self.declared.iter().filter(|(_, declared)| declared.assumption == Assumption::Certain);
        let wrong = certain.filter(|(predicate, _)| self.reasons.contains_key(predicate));
        wrong.map(|(&predicate, declaration)| {
            let message = format!("{} cannot be certain", self.names.signature(predicate));
            let mut error = Diagnostic::error(self.names.sources, declaration.span, message);
            for line in self.explanation(predicate).into_iter().take(MAX_LISTED_EDGES) {
                error = error.detail(line);
            }
            error.hint("declare it #closed, so that an atom without a derivation is still false")
        })
    }

    /// The dependencies from an uncertain predicate to the cause, and then that cause.
    fn explanation(&self, mut predicate: Predicate) -> Vec<String> {
        let mut lines = Vec::new();
        while let Reason::Dependency(edge) = self.reasons[&predicate] {
            lines.push(self.graph.describe(&edge).to_string());
            predicate = edge.body;
        }
        let signature = self.names.signature(predicate);
        let statement = |span: Span| {
            let location = self.names.sources.locate(span);
            format!("{}:{}: {}", location.file, location.line, self.names.sources.quote(span))
        };
        match self.reasons[&predicate] {
            Reason::Declared(declaration) => {
                lines.push(format!("{signature} is declared uncertain at {}", statement(declaration.span)));
            }
            Reason::EarlierStep => lines.push(format!("{signature} is uncertain in an earlier step")),
            Reason::Choice(rule) => lines.push(format!("{signature} is chosen at {}", statement(rule))),
            Reason::Cycle(edge) => {
                lines.push(format!(
                    "{signature} lies on a cycle through `not` or an aggregate that is not monotone:"
                ));
                lines.extend(
                    self.graph.cycle_through(edge).iter().map(|edge| self.graph.describe(edge).to_string()),
                );
            }
            Reason::Dependency(_) => unreachable!("the loop above has followed it"),
        }
        lines
    }
}
