//! The dependencies between predicates over all steps, to find an aggregate on a loop that spans steps.
//!
//! An aggregate whose own step has no recursion through it is translated by its truth value alone.
//! If a later step closes a positive loop through it, that translation may no longer have its meaning.

use hashbrown::HashSet;
use wellset_program::aggregate::{Meaning, Sign};
use wellset_program::{Atom, Graph};

use crate::grounder::Grounder;
use crate::options::Options;
use crate::rule::{
    AtomGoal, Collection, CollectionGoal, CollectionKind, Goal, Head, Occurrence, Rule, RuleSet, each_atom,
    head_predicates,
};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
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
    /// The edges from here on may have closed a loop. Those of the first grounding cannot.
    first_unchecked: Option<usize>,
}

/// What the ground form of a body atom does on a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reading {
    /// It is read in the model, and so lies on no loop.
    InModel,
    /// It keeps its meaning on any loop.
    Exact,
    /// It can be wrong on a loop that spans steps. The ground rules depend positively on the atom.
    Fragile,
    /// It can be wrong on such a loop, and the ground rules may not mention the atom, or only under `not`.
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
        // Their recursive translations make no assumption on which atoms share the loop.
        (Meaning::Gz | Meaning::Lpst, _) if is_looping => Reading::Exact,
        // Here an aggregate depends on each true atom, even one that cannot change its value.
        (Meaning::Gz, _) => Reading::Hidden,
        // A monotone aggregate is a weight rule under each of the other semantics.
        (_, Sign::Plain) if is_monotone => Reading::Exact,
        (Meaning::Ferraris, Sign::Not) if is_monotone => Reading::InModel,
        // These read a negated atom or an upper bound in the reduct too.
        (Meaning::Flp | Meaning::Lpst, _) if !is_looping => Reading::Hidden,
        _ => Reading::Fragile,
    }
}

/// Visits each atom that the rule reads, with its reading and the place of its body item.
fn each_reading(
    rule: &Rule,
    collections: &[Collection],
    options: &Options,
    mut visit: impl FnMut(&AtomGoal, Reading, Span),
) {
    let conditions = rule.head.conditions().into_iter().flatten();
    let is_disjunction = matches!(rule.head, Head::Disjunction { .. });
    let goals =
        rule.body.iter().map(|goal| (goal, false)).chain(conditions.map(|goal| (goal, is_disjunction)));
    for (goal, is_in_disjunct) in goals {
        match goal {
            Goal::Atom(atom) if is_in_disjunct => visit(atom, Reading::Fragile, rule.span),
            Goal::Atom(atom) => visit(atom, reading_of_atom(atom, options), rule.span),
            Goal::Collection(outer) => {
                let collection = &collections[outer.id.0 as usize];
                each_atom(std::slice::from_ref(goal), collections, None, &mut |atom, _| {
                    visit(atom, reading_inside(outer, collection, atom, options), collection.span)
                });
            }
            _ => {}
        }
    }
}

/// Whether an instance of the rule must stay off the ground loops that span steps.
pub(crate) fn is_fragile(rule: &Rule, collections: &[Collection], options: &Options) -> bool {
    let mut found = false;
    each_reading(rule, collections, options, |_, reading, _| found |= reading == Reading::Fragile);
    found
}

impl Crossings {
    /// Takes the rules of a grounding, once their occurrences are marked.
    pub fn add(&mut self, set: &RuleSet, options: &Options) {
        for rule in &set.rules {
            self.add_rule(rule, &set.collections, options);
        }
        self.first_unchecked.get_or_insert(self.edges.len());
    }

    fn add_rule(&mut self, rule: &Rule, collections: &[Collection], options: &Options) {
        if matches!(rule.head, Head::Constraint | Head::Directive { .. }) {
            return;
        }
        let heads = head_predicates([rule]);
        each_reading(rule, collections, options, |atom, reading, span| {
            if reading != Reading::InModel {
                let body = atom.atom.predicate;
                self.edges.extend(heads.iter().map(|&head| Edge { head, body, reading, span }));
            }
        });
    }
}

/// How many atoms of a loop a message names.
const MOST_NAMED: usize = 8;

impl Grounder {
    /// The error for a loop that spans steps and passes through an aggregate, if there is one. Call it
    /// once for each step. `reopened` are the earlier atoms that the step derives, and `on_loops` the
    /// atoms of the ground loops that span steps.
    pub fn refusal_of_loops(&mut self, reopened: &[Atom], on_loops: &[Atom]) -> Option<Diagnostic> {
        let first_new = self.crossings.first_unchecked.replace(self.crossings.edges.len()).unwrap_or(0);
        let edges = &self.crossings.edges;
        let meets_fragile_rule =
            on_loops.iter().any(|atom| self.outputs.fragile_heads.contains(atom.index()));
        let may_be_hidden = !reopened.is_empty() && edges.iter().any(|edge| edge.reading == Reading::Hidden);
        if !meets_fragile_rule && !may_be_hidden {
            return None;
        }
        let graph = Graph::build(self.store.len(), |graph| {
            for edge in edges {
                graph.add(edge.head.index(), edge.body.index() as u32);
            }
        });
        let components = graph.components();
        let component = |predicate: Predicate| components.of_node[predicate.index()];
        let is_on_cycle = |edge: &&Edge| component(edge.head) == component(edge.body);
        let refusal = |reading: Reading, rows: &[(Predicate, usize)], verb: &str| {
            let suspects: HashSet<u32> = rows.iter().map(|&(predicate, _)| component(predicate)).collect();
            let is_suspect =
                |edge: &&Edge| edge.reading == reading && suspects.contains(&component(edge.head));
            let edge = edges.iter().filter(is_on_cycle).find(is_suspect)?;
            let members = rows.iter().filter(|&&(predicate, _)| component(predicate) == component(edge.head));
            let names: Vec<String> =
                members.take(MOST_NAMED).map(|&(predicate, row)| self.text_of_row(predicate, row)).collect();
            let message =
                format!("a loop through {} {verb} steps, which is not supported for:", names.join(", "));
            let error =
                Diagnostic::error(&self.sources, edge.span, message).subject(self.sources.quote(edge.span));
            Some(error.hint("ground all rules of such a loop in one step"))
        };
        if meets_fragile_rule && let Some(error) = refusal(Reading::Fragile, &self.rows_of(on_loops), "spans")
        {
            return Some(error);
        }
        // Only a new rule can close a loop, so its own body must lead back to its head.
        let closing: HashSet<Predicate> =
            edges[first_new..].iter().filter(is_on_cycle).map(|edge| edge.head).collect();
        let mut rows = self.rows_of(reopened);
        rows.retain(|(predicate, _)| closing.contains(predicate));
        refusal(Reading::Hidden, &rows, "may span")
    }
}
