//! The dependencies between predicates over all steps, to find an aggregate on a loop that spans steps.
//!
//! An aggregate whose own step has no recursion through it is translated by its truth value alone.
//! If a later step closes a positive loop through it, that translation may no longer have its meaning.

use hashbrown::HashSet;
use wellset_program::aggregate::{Meaning, Sign};
use wellset_program::{Atom, Graph};

use crate::diagnostic::Diagnostic;
use crate::grounder::Grounder;
use crate::options::Options;
use crate::rule::{
    AtomGoal, Collection, CollectionGoal, CollectionKind, Goal, Head, Occurrence, Rule, RuleSet, each_atom,
};
use crate::source::Span;
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::Comparison;

/// A head predicate that can get support from a body predicate.
#[derive(Clone, Copy, Debug)]
struct Edge {
    head: Predicate,
    body: Predicate,
    reading: Reading,
    /// The place of the body item.
    span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Crossings {
    edges: Vec<Edge>,
}

/// What the ground form of a body atom does on a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reading {
    /// It is read in the model, and so lies on no loop.
    InModel,
    Exact,
    /// It can be wrong on a loop that spans steps, and the ground rules show such a loop.
    Fragile,
    /// The same, but they need not show it.
    Hidden,
}

fn reading_of_atom(goal: &AtomGoal, options: &Options) -> Reading {
    match goal.sign {
        Sign::Plain => Reading::Exact,
        Sign::NotNot if !options.has_steps => Reading::Fragile,
        Sign::Not | Sign::NotNot => Reading::InModel,
    }
}

fn reading_inside(
    goal: &CollectionGoal,
    collection: &Collection,
    atom: &AtomGoal,
    options: &Options,
) -> Reading {
    let meaning = options.meaning();
    if options.reads_in_model(collection.kind, goal.sign) {
        return if options.has_steps { Reading::InModel } else { Reading::Fragile };
    }
    let is_lower_bound = |&(comparison, _): &(Comparison, _)| {
        matches!(comparison, Comparison::Greater | Comparison::GreaterEqual)
    };
    let is_monotone =
        matches!(collection.kind, CollectionKind::Aggregate(Function::Count | Function::SumPlus))
            && goal.sign == Sign::Plain
            && goal.guards.iter().all(is_lower_bound);
    let is_looping = atom.occurrence == Occurrence::Looping;
    match (meaning, atom.sign) {
        (Meaning::Gz | Meaning::Lpst, _) if is_looping => Reading::Exact,
        (Meaning::Gz, _) => Reading::Hidden,
        (_, Sign::Plain) if is_monotone => Reading::Exact,
        (Meaning::Ferraris, Sign::Not) if is_monotone => Reading::InModel,
        (Meaning::Flp | Meaning::Lpst, _) if !is_looping => Reading::Hidden,
        _ => Reading::Fragile,
    }
}

impl Crossings {
    /// Takes the rules of a step, once their occurrences are marked.
    pub fn add(&mut self, set: &RuleSet, options: &Options) {
        for rule in &set.rules {
            self.add_rule(rule, &set.collections, options);
        }
    }

    fn add_rule(&mut self, rule: &Rule, collections: &[Collection], options: &Options) {
        if matches!(rule.head, Head::Constraint | Head::Directive { .. }) {
            return;
        }
        let mut heads: Vec<Predicate> =
            rule.derivations().into_iter().map(|(atom, _)| atom.predicate).collect();
        heads.sort_unstable();
        heads.dedup();
        let mut add = |atom: &AtomGoal, reading: Reading, span: Span| {
            if reading != Reading::InModel {
                let body = atom.atom.predicate;
                self.edges.extend(heads.iter().map(|&head| Edge { head, body, reading, span }));
            }
        };
        let conditions = rule.head.conditions().into_iter().flatten();
        let is_disjunction = matches!(rule.head, Head::Disjunction { .. });
        let goals =
            rule.body.iter().map(|goal| (goal, false)).chain(conditions.map(|goal| (goal, is_disjunction)));
        for (goal, is_in_disjunct) in goals {
            match goal {
                Goal::Atom(atom) if is_in_disjunct => add(atom, Reading::Fragile, rule.span),
                Goal::Atom(atom) => add(atom, reading_of_atom(atom, options), rule.span),
                Goal::Collection(outer) => {
                    let collection = &collections[outer.id.0 as usize];
                    each_atom(std::slice::from_ref(goal), collections, None, &mut |atom, _| {
                        add(atom, reading_inside(outer, collection, atom, options), collection.span)
                    });
                }
                _ => {}
            }
        }
    }
}

/// How many atoms of a loop a message names.
const MOST_NAMED: usize = 8;

impl Grounder {
    /// The error for a loop that spans steps and passes through an aggregate, if there is one.
    /// `reopened` are the atoms that a later step derives, and `on_loops` those of the ground loops
    /// that span steps.
    pub fn refusal_of_loops(&self, reopened: &[Atom], on_loops: &[Atom]) -> Option<Diagnostic> {
        self.refusal(Reading::Fragile, on_loops).or_else(|| self.refusal(Reading::Hidden, reopened))
    }

    /// Looks for such an edge on a cycle with the predicate of one of the atoms.
    fn refusal(&self, reading: Reading, atoms: &[Atom]) -> Option<Diagnostic> {
        let edges = &self.crossings.edges;
        if atoms.is_empty() || edges.iter().all(|edge| edge.reading != reading) {
            return None;
        }
        let graph = Graph::build(self.store.len(), |graph| {
            for edge in edges {
                graph.add(edge.head.index(), edge.body.index() as u32);
            }
        });
        let components = graph.components();
        let component = |predicate: Predicate| components.of_node[predicate.index()];
        let rows = self.rows_of(atoms);
        let suspects: HashSet<u32> = rows.iter().map(|&(predicate, _)| component(predicate)).collect();
        let edge = edges.iter().find(|edge| {
            edge.reading == reading
                && component(edge.head) == component(edge.body)
                && suspects.contains(&component(edge.head))
        })?;
        let members = rows.iter().filter(|&&(predicate, _)| component(predicate) == component(edge.head));
        let names: Vec<String> =
            members.take(MOST_NAMED).map(|&(predicate, row)| self.text_of_row(predicate, row)).collect();
        let message = format!("a loop through {} spans steps, which is not supported for:", names.join(", "));
        let error =
            Diagnostic::error(&self.sources, edge.span, message).subject(self.sources.quote(edge.span));
        Some(error.hint("ground all rules of such a loop in one step"))
    }
}
