//! The dependencies between predicates over all steps, to find an aggregate on a loop that spans steps.
//!
//! An aggregate whose own step has no recursion through it is translated by its truth value alone.
//! If a later step closes a positive loop through it, that translation may no longer have its meaning.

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
    /// The place of the body item, if its ground form is wrong on a loop.
    fragile: Option<Span>,
}

#[derive(Debug, Default)]
pub(crate) struct Crossings {
    edges: Vec<Edge>,
}

/// What the ground form of a body atom does on a loop.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// It is read in the model, and so lies on no loop.
    InModel,
    Exact,
    Fragile,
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
    match atom.sign {
        _ if atom.occurrence == Occurrence::Looping => Reading::Exact,
        Sign::Plain if is_monotone && meaning != Meaning::Gz => Reading::Exact,
        Sign::Not if is_monotone && meaning == Meaning::Ferraris => Reading::InModel,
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
                let fragile = (reading == Reading::Fragile).then_some(span);
                self.edges.extend(heads.iter().map(|&head| Edge { head, body, fragile }));
            }
        };
        let conditions = rule.head.conditions().into_iter().flatten();
        let is_disjunction = matches!(rule.head, Head::Disjunction { .. });
        let goals =
            rule.body.iter().map(|goal| (goal, false)).chain(conditions.map(|goal| (goal, is_disjunction)));
        for (goal, is_in_disjunct) in goals {
            match goal {
                Goal::Atom(atom) if is_in_disjunct && atom.occurrence != Occurrence::Looping => {
                    add(atom, Reading::Fragile, rule.span)
                }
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

impl Grounder {
    /// The error for a loop that spans steps and passes through an aggregate, if there is one.
    /// `reopened` are the atoms that a later step derives, and `on_loops` those of the ground loops
    /// that span steps.
    pub fn refusal_of_loops(&self, reopened: &[Atom], on_loops: &[Atom]) -> Option<Diagnostic> {
        // Under these meanings the ground rules need not show the loop, so the predicates must tell.
        let hides_loops = matches!(self.options.meaning(), Meaning::Gz | Meaning::Flp | Meaning::Lpst);
        let suspects = if hides_loops { reopened } else { on_loops };
        let edges = &self.crossings.edges;
        if suspects.is_empty() || edges.iter().all(|edge| edge.fragile.is_none()) {
            return None;
        }
        let graph = Graph::build(self.store.len(), |graph| {
            for edge in edges {
                graph.add(edge.head.index(), edge.body.index() as u32);
            }
        });
        let components = graph.components();
        let named = self.rows_of(suspects);
        let on_loop = |edge: &&Edge| components.together(edge.head.index(), edge.body.index());
        for edge in edges.iter().filter(on_loop) {
            let Some(span) = edge.fragile else { continue };
            let members = named
                .iter()
                .filter(|(predicate, _)| components.together(predicate.index(), edge.head.index()));
            let names: Vec<String> =
                members.take(MOST_NAMED).map(|&(predicate, row)| self.text_of_row(predicate, row)).collect();
            if !names.is_empty() {
                let message =
                    format!("a loop through {} spans steps, and passes through this:", names.join(", "));
                let error = Diagnostic::error(&self.sources, span, message).subject(self.sources.quote(span));
                return Some(error.hint("ground the rules of such a loop in one step"));
            }
        }
        None
    }
}

/// How many atoms of a loop a message names.
const MOST_NAMED: usize = 8;
