//! Finds a positive loop that spans steps and passes through an aggregate, which is not supported.
//!
//! An aggregate whose own step has no recursion through it is translated by its truth value alone. If a
//! later step closes a positive loop through it, that translation may no longer have the right meaning.
//! So the dependencies between predicates are kept over all steps, each with how it behaves on such a loop.

use std::slice;

use bit_set::BitSet;
use hashbrown::HashSet;
use wellset_program::aggregate::{Meaning, Sign};
use wellset_program::{Atom, Components, Graph};

use super::names::{Names, StoredAtom};
use crate::options::Options;
use crate::rule::{
    AtomGoal, Collection, CollectionGoal, CollectionKind, Goal, Head, Occurrence, Rule, RuleSet, Support,
    each_atom, head_predicates,
};
use crate::source::Span;
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::Comparison;

/// How many atoms of a loop an error names.
const MAX_NAMED_ATOMS: usize = 8;

/// What the ground form of a body atom does on a loop that spans steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reading {
    /// It is read in the model, like an atom under `not`, and so lies on no loop.
    InModel,
    /// It keeps its meaning.
    Exact,
    /// It stands in a `#sum` with only lower bounds. That keeps its meaning unless an open tuple has had a
    /// negative weight, and is otherwise as [`Self::WrongOnVisibleLoop`].
    WrongWithNegativeWeight,
    /// It can be wrong. The ground rules depend positively on the atom, so the solver sees the loop.
    WrongOnVisibleLoop,
    /// It can be wrong, and the solver may not see the loop: the ground rules may mention the atom only
    /// under `not`, or not at all.
    WrongOnHiddenLoop,
}

impl Reading {
    /// For an atom that stands directly in a body or in a condition of a choice.
    fn of_atom(goal: &AtomGoal, options: &Options) -> Self {
        match goal.sign {
            Sign::Plain => Self::Exact,
            // Without steps, `not not a` off a loop is written as `a`.
            Sign::NotNot if !options.has_steps => Self::WrongOnVisibleLoop,
            Sign::Not | Sign::NotNot => Self::InModel,
        }
    }

    /// For an atom inside the collection of the goal `outer`.
    fn of_inner_atom(
        atom: &AtomGoal,
        outer: &CollectionGoal,
        kind: CollectionKind,
        options: &Options,
    ) -> Self {
        if options.reads_in_model(kind, outer.sign) {
            return if options.has_steps { Self::InModel } else { Self::WrongOnVisibleLoop };
        }
        let is_monotone = is_monotone_sum(outer, kind);
        let is_signed_sum = kind == CollectionKind::Aggregate(Function::Sum) && has_only_lower_bounds(outer);
        let is_on_positive_loop = atom.occurrence == Occurrence::OnPositiveLoop;
        match (options.meaning(), atom.sign) {
            // Their recursive translations make no assumption on which atoms share the loop.
            (Meaning::Gz | Meaning::Lpst, _) if is_on_positive_loop => Self::Exact,
            // Here an aggregate depends on each true atom, even one that cannot change its value.
            (Meaning::Gz, _) => Self::WrongOnHiddenLoop,
            // A monotone aggregate is a weight rule under each of the other semantics.
            (_, Sign::Plain) if is_monotone => Self::Exact,
            (Meaning::Ferraris, Sign::Not) if is_monotone => Self::InModel,
            (Meaning::Ferraris, Sign::Plain | Sign::Not) if is_signed_sum => Self::WrongWithNegativeWeight,
            // These read a negated atom or an upper bound in the reduct too.
            (Meaning::Flp | Meaning::Lpst | Meaning::Mr, _) if !is_on_positive_loop => {
                Self::WrongOnHiddenLoop
            }
            _ => Self::WrongOnVisibleLoop,
        }
    }
}

/// Whether the goal is a sum without negative weights that has only lower bounds.
fn is_monotone_sum(goal: &CollectionGoal, kind: CollectionKind) -> bool {
    let CollectionKind::Aggregate(function) = kind else { return false };
    let only_grows = match function {
        Function::Count | Function::SumPlus => true,
        Function::Sum | Function::Min | Function::Max => false,
    };
    only_grows && has_only_lower_bounds(goal)
}

fn has_only_lower_bounds(goal: &CollectionGoal) -> bool {
    let is_lower_bound = |comparison| matches!(comparison, Comparison::Greater | Comparison::GreaterEqual);
    goal.sign == Sign::Plain && goal.guards.iter().all(|guard| is_lower_bound(guard.comparison))
}

/// Where a list of goals stands in its rule.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Body,
    ConditionOfChoice,
    ConditionOfDisjunct,
}

/// Visits each atom from which the rule derives something, with its reading and the place to blame for it.
fn each_reading(
    rule: &Rule,
    collections: &[Collection],
    options: &Options,
    mut visit: impl FnMut(&AtomGoal, Reading, Span),
) {
    // Such a rule lies on no loop.
    if matches!(rule.head, Head::Constraint | Head::Directive { .. } | Head::Theory(_))
        || rule.support != Support::Founded && options.has_steps
    {
        return;
    }
    let mut visit_goals = |goals: &[Goal], place: Place| {
        for goal in goals {
            match goal {
                Goal::Atom(atom) if place == Place::ConditionOfDisjunct => {
                    visit(atom, Reading::WrongOnVisibleLoop, rule.span)
                }
                Goal::Atom(atom) => visit(atom, Reading::of_atom(atom, options), rule.span),
                Goal::Collection(outer) => {
                    let collection = &collections[outer.id.index()];
                    each_atom(slice::from_ref(goal), collections, None, &mut |atom, _| {
                        visit(
                            atom,
                            Reading::of_inner_atom(atom, outer, collection.kind, options),
                            collection.span,
                        );
                    });
                }
                _ => {}
            }
        }
    };
    visit_goals(&rule.body, Place::Body);
    let place = match rule.head {
        Head::Disjunction { .. } => Place::ConditionOfDisjunct,
        _ => Place::ConditionOfChoice,
    };
    for condition in rule.head.conditions() {
        visit_goals(condition, place);
    }
}

/// Whether the instances of the rule must stay off the ground loops that span steps.
pub(crate) fn is_fragile(rule: &Rule, collections: &[Collection], options: &Options) -> bool {
    let mut found = false;
    each_reading(rule, collections, options, |_, reading, _| {
        found |= matches!(reading, Reading::WrongOnVisibleLoop | Reading::WrongWithNegativeWeight);
    });
    found
}

/// Says that a head predicate can get support from a body predicate.
#[derive(Clone, Copy, Debug)]
struct Edge {
    head: Predicate,
    body: Predicate,
    reading: Reading,
    /// The collection that the body atom stands in, or else the rule.
    span: Span,
}

/// What the solver has found out about the ground program of one step.
pub(crate) struct GroundLoops<'a> {
    /// The atoms of earlier steps that this step derives.
    pub reopened: &'a [Atom],
    /// The atoms of the ground loops that span steps.
    pub on_loops: &'a [Atom],
}

/// The positive dependencies between predicates, over all steps so far.
#[derive(Debug, Default)]
pub(crate) struct CrossStepLoops {
    edges: Vec<Edge>,
    /// The edges from here on may have closed a loop. Those of the first grounding cannot have.
    first_unchecked: Option<usize>,
}

impl CrossStepLoops {
    /// Takes in the rules of a grounding, once their occurrences are marked.
    pub fn add(&mut self, set: &RuleSet, options: &Options) {
        for rule in &set.rules {
            self.add_rule(rule, &set.collections, options);
        }
        self.first_unchecked.get_or_insert(self.edges.len());
    }

    fn add_rule(&mut self, rule: &Rule, collections: &[Collection], options: &Options) {
        let heads = head_predicates([rule]);
        each_reading(rule, collections, options, |goal, reading, span| {
            if reading != Reading::InModel {
                let body = goal.atom.predicate;
                self.edges.extend(heads.iter().map(|&head| Edge { head, body, reading, span }));
            }
        });
    }

    /// The error for an unsupported loop, if there is one. Call it once for each step. `fragile_heads`
    /// has the index of each atom that a [fragile](is_fragile) rule derives. `falling_sums` has
    /// the place of each `#sum` in which an open tuple has had a negative weight.
    pub fn check_step(
        &mut self,
        loops: &GroundLoops<'_>,
        fragile_heads: &BitSet,
        falling_sums: &HashSet<Span>,
        names: Names<'_>,
    ) -> Option<Diagnostic> {
        let first_new = self.first_unchecked.replace(self.edges.len()).unwrap_or(0);
        let has_fragile_loop = loops.on_loops.iter().any(|atom| fragile_heads.contains(atom.index()));
        let may_have_hidden_loop = !loops.reopened.is_empty()
            && self.edges.iter().any(|edge| edge.reading == Reading::WrongOnHiddenLoop);
        if !has_fragile_loop && !may_have_hidden_loop {
            return None;
        }
        for edge in &mut self.edges {
            if edge.reading == Reading::WrongWithNegativeWeight && falling_sums.contains(&edge.span) {
                edge.reading = Reading::WrongOnVisibleLoop;
            }
        }
        let cycles = Cycles::new(&self.edges, names);
        if has_fragile_loop
            && let Some(error) =
                cycles.error(Reading::WrongOnVisibleLoop, &names.find(loops.on_loops), "spans")
        {
            return Some(error);
        }
        // Only a new rule can close a loop, so its own body must lead back to its head.
        let closing_edges = self.edges[first_new..].iter().filter(|edge| cycles.contains(edge));
        let closing_heads: HashSet<Predicate> = closing_edges.map(|edge| edge.head).collect();
        let mut suspects = names.find(loops.reopened);
        suspects.retain(|atom| closing_heads.contains(&atom.predicate));
        cycles.error(Reading::WrongOnHiddenLoop, &suspects, "may span")
    }
}

/// The cycles among the edges.
struct Cycles<'a> {
    edges: &'a [Edge],
    components: Components,
    names: Names<'a>,
}

impl<'a> Cycles<'a> {
    fn new(edges: &'a [Edge], names: Names<'a>) -> Self {
        let graph = Graph::build(names.store.len(), |graph| {
            for edge in edges {
                graph.add(edge.head.index(), edge.body.index() as u32);
            }
        });
        Self { edges, components: graph.components(), names }
    }

    fn component(&self, predicate: Predicate) -> u32 {
        self.components.of_node[predicate.index()]
    }

    fn contains(&self, edge: &Edge) -> bool {
        self.component(edge.head) == self.component(edge.body)
    }

    /// The error for the first edge with this reading that shares a cycle with one of the atoms.
    fn error(&self, reading: Reading, atoms: &[StoredAtom], verb: &str) -> Option<Diagnostic> {
        let suspected: HashSet<u32> = atoms.iter().map(|atom| self.component(atom.predicate)).collect();
        let edge = self.edges.iter().find(|edge| {
            edge.reading == reading && self.contains(edge) && suspected.contains(&self.component(edge.head))
        })?;
        let on_cycle =
            atoms.iter().filter(|atom| self.component(atom.predicate) == self.component(edge.head));
        let texts: Vec<String> = on_cycle.take(MAX_NAMED_ATOMS).map(|&atom| self.names.text(atom)).collect();
        let message =
            format!("a loop through {} {verb} steps, which is not supported for:", texts.join(", "));
        let sources = self.names.sources;
        let error = Diagnostic::error(sources, edge.span, message).subject(sources.quote(edge.span));
        Some(error.hint("ground all rules of such a loop in one step"))
    }
}
