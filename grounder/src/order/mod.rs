//! Divides rules into the strongly connected components of their dependency graph, which are grounded one
//! after the other, and marks which body atoms are recursive with their rule.
//!
//! A body atom depends on the heads that it unifies with, not on its whole predicate, so that
//! `value(total,S) :- S = #sum { V,I : value(item(I),V) }` is not recursive.

mod graph;
mod outline;

pub(crate) use graph::{AtomNodes, Granularity};

use wellset_program::aggregate::Sign;
use wellset_program::{Graph, Lists};

use crate::rule::{AtomGoal, Collection, CollectionKind, Element, Goal, Occurrence, RuleSet};
use crate::term::Symbols;

/// Whether an atom under `not not`, or in any collection, counts as a positive dependency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DoubleNegation {
    /// It does, as it must if the semantics reads `not not a` as `a`.
    Positive,
    /// Only [`can_support`] decides.
    Negative,
}

/// Sets the [`Occurrence`] of every body atom, and returns the rules of each component. A component comes
/// after those that it depends on, and can be empty.
pub(crate) fn order(
    set: &mut RuleSet,
    symbols: &Symbols,
    granularity: Granularity<'_>,
    double_negation: DoubleNegation,
) -> Lists<u32> {
    // The first nodes are the rules, and the rest are atoms. An edge leads to what a node depends on.
    let mut atoms = AtomNodes::new(&set.registers, set.rules.len() as u32, granularity);
    let mut edges = Vec::new();
    let mut negative_edges = Vec::new();
    // The node of each body atom, in the order of `Rule::each_atom`.
    let mut body_nodes = Vec::new();
    for (rule_node, rule) in (0..).zip(&set.rules) {
        for atom in rule.head_atoms() {
            edges.push((atoms.head_node(atom), rule_node));
        }
        rule.each_atom(&set.collections, &mut |goal, around| {
            let body_node = atoms.body_node(&goal.atom);
            body_nodes.push(body_node as usize);
            let may_be_doubly_negated = goal.sign == Sign::NotNot || around.is_some();
            let counts_as_positive = double_negation == DoubleNegation::Positive && may_be_doubly_negated;
            if can_support(goal, around) || counts_as_positive {
                edges.push((rule_node, body_node));
            } else {
                negative_edges.push((rule_node, body_node));
            }
        });
    }
    let node_count = atoms.connect_bodies_to_heads(symbols, &mut edges);
    let positive_components = Graph::from_pairs(node_count, &edges).components();
    edges.append(&mut negative_edges);
    let components = Graph::from_pairs(node_count, &edges).components();

    let mut body_nodes = body_nodes.into_iter();
    for (rule_node, rule) in set.rules.iter_mut().enumerate() {
        let mut next_occurrence = || match body_nodes.next() {
            Some(node) if positive_components.together(rule_node, node) => Occurrence::OnPositiveLoop,
            Some(node) if components.together(rule_node, node) => Occurrence::Recursive,
            _ => Occurrence::Complete,
        };
        mark(&mut rule.body, &mut set.collections, &mut next_occurrence);
        for condition in rule.head.conditions_mut() {
            mark(condition, &mut set.collections, &mut next_occurrence);
        }
    }
    Lists::build(components.is_cyclic.len(), |members| {
        for rule in 0..set.rules.len() {
            members.add(components.of_node[rule] as usize, rule as u32);
        }
    })
}

/// Whether the rule's head can depend positively on a body atom, under some semantics of aggregates.
/// `around` is the collection that the atom stands in.
pub(crate) fn can_support(goal: &AtomGoal, around: Option<&Collection>) -> bool {
    match around {
        Some(collection) => collection.kind != CollectionKind::Existence,
        None => goal.sign == Sign::Plain,
    }
}

/// Gives each atom the `next` occurrence, in the order of [`each_atom`](crate::rule::each_atom), and each
/// collection the greatest inside it. Returns the greatest of all.
pub(crate) fn mark(
    goals: &mut [Goal],
    collections: &mut [Collection],
    next: &mut impl FnMut() -> Occurrence,
) -> Occurrence {
    let mut greatest = Occurrence::Complete;
    for goal in goals {
        match goal {
            Goal::Atom(goal) => {
                goal.occurrence = next();
                greatest = greatest.max(goal.occurrence);
            }
            Goal::Collection(goal) => {
                let index = goal.id.index();
                // The elements are moved out meanwhile, since they can refer to other collections.
                let mut elements = std::mem::take(&mut collections[index].elements);
                let mut inside = Occurrence::Complete;
                for inner in elements.iter_mut().flat_map(Element::goal_lists_mut) {
                    inside = inside.max(mark(inner, collections, next));
                }
                collections[index].elements = elements;
                collections[index].occurrence = inside;
                greatest = greatest.max(inside);
            }
            _ => {}
        }
    }
    greatest
}
