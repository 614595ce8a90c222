//! Finds the predicates that must be grounded in full whatever the query asks, and all that they depend on.
//!
//! Leaving out a part of the program is sound only if that part cannot remove or rank models. Constraints,
//! weak constraints, `#edge`, `p` beside `-p`, and odd loops through negation can. Disjunctions and recursive
//! aggregates stay whole too, since the rewriting is not known to be sound for them.

use bit_set::BitSet;
use wellset_program::aggregate::Sign;
use wellset_program::{Components, Graph, Lists};

use crate::rule::{Collection, CollectionKind, Goal, Head, Occurrence, Rule};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;

/// A rule with more atoms or more goals stays whole. Each magic rule repeats a part of the body, so together
/// they take quadratic space.
const MOST_ATOMS: usize = 64;
const MOST_GOALS: usize = 256;

/// Whether the semantics gives every program a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coherence {
    /// It does, as the well-founded semantics does. So no part of a program can take the model from another.
    Guaranteed,
    /// It does not: `p :- not p.` has no stable model. So odd loops stay whole, even if no query reads them.
    CanFail,
}

/// The set of predicates that stay whole, with the dependencies between all predicates.
pub(super) struct Whole {
    /// By the index of the predicate. With each predicate, it holds all that its rules read.
    members: BitSet,
    /// The members before any call of [`Self::extend`].
    initial_members: BitSet,
    /// An edge from each head predicate to those that its rules read.
    dependencies: Graph,
    components: Components,
    /// The indexes of each predicate's rules.
    rules_of: Lists<u32>,
}

impl Whole {
    /// The rules must have been ordered, and only a disjunction may have several head atoms.
    pub fn new(rules: &[Rule], collections: &[Collection], store: &Store, coherence: Coherence) -> Self {
        let mut roots = Vec::new();
        let mut edges = Vec::new();
        let mut rules_of = Vec::new();
        for (index, rule) in (0..).zip(rules) {
            let heads: Vec<Predicate> = rule.head_atoms().map(|atom| atom.predicate).collect();
            let mut reads = Vec::new();
            rule.each_atom(collections, &mut |goal, _| reads.push(goal.atom.predicate));
            let is_too_long = reads.len() > MOST_ATOMS || rule.body.len() > MOST_GOALS;
            if is_always_grounded(rule) || has_recursive_aggregate(rule, collections) || is_too_long {
                roots.extend(heads.iter().chain(&reads));
            }
            rules_of.extend(heads.iter().map(|head| (head.index() as u32, index)));
            // A disjunction needs no edges, since all that it reads is a root.
            if let [head] = heads[..] {
                edges.extend(reads.iter().map(|read| (head.index() as u32, read.index() as u32)));
            }
        }
        if coherence == Coherence::CanFail {
            roots.extend(predicates_on_odd_loops(rules, collections, store));
        }
        for (predicate, functor) in store.named() {
            if store.find(functor.negated()).is_some() {
                roots.push(predicate);
            }
        }

        let dependencies = Graph::from_pairs(store.len(), &edges);
        let mut members = BitSet::new();
        add_with_dependencies(&mut members, &roots, &dependencies);
        Self {
            initial_members: members.clone(),
            members,
            components: dependencies.components(),
            dependencies,
            rules_of: Lists::from_pairs(store.len(), &rules_of),
        }
    }

    /// Makes more predicates whole, and returns whether any was not whole before.
    pub fn extend(&mut self, predicates: &[Predicate]) -> bool {
        let has_new_member = predicates.iter().any(|&predicate| !self.contains(predicate));
        add_with_dependencies(&mut self.members, predicates, &self.dependencies);
        has_new_member
    }

    pub fn contains(&self, predicate: Predicate) -> bool {
        self.members.contains(predicate.index())
    }

    /// Whether the predicate is whole only because of [`Self::extend`].
    pub fn was_added_later(&self, predicate: Predicate) -> bool {
        self.contains(predicate) && !self.initial_members.contains(predicate.index())
    }

    /// Whether a rule is grounded in full, at least for some of its heads.
    pub fn keeps(&self, rule: &Rule) -> bool {
        is_always_grounded(rule) || rule.head_atoms().any(|atom| self.contains(atom.predicate))
    }

    /// The indexes of the given predicates and of all that they depend on, without the whole ones.
    pub fn restricted_below(&self, predicates: &[Predicate]) -> BitSet {
        let mut below = self.members.clone();
        add_with_dependencies(&mut below, predicates, &self.dependencies);
        below.difference_with(&self.members);
        below
    }

    /// The indexes of the rules that can derive the predicate.
    pub fn rules_of(&self, predicate: Predicate) -> &[u32] {
        self.rules_of.get_or_empty(predicate.index())
    }

    pub fn has_rules(&self, predicate: Predicate) -> bool {
        !self.rules_of(predicate).is_empty()
    }

    /// Whether the predicate's atoms are derived only as far as they are asked for.
    pub fn is_restricted(&self, predicate: Predicate) -> bool {
        !self.contains(predicate) && self.has_rules(predicate)
    }

    /// Whether the two predicates are the same, or depend on each other.
    pub fn are_recursive(&self, one: Predicate, other: Predicate) -> bool {
        self.components.together(one.index(), other.index())
    }
}

/// Whether the rule is a disjunction, or can remove or rank models.
fn is_always_grounded(rule: &Rule) -> bool {
    match rule.head {
        Head::Constraint | Head::Disjunction { .. } | Head::Theory(_) => true,
        Head::Atom(_) | Head::Choice(_) => false,
        Head::Directive { kind, .. } => match kind {
            DirectiveKind::Minimize | DirectiveKind::Edge => true,
            DirectiveKind::Show
            | DirectiveKind::External
            | DirectiveKind::Heuristic
            | DirectiveKind::Project
            | DirectiveKind::Query => false,
        },
    }
}

/// Whether an atom in an aggregate or a conditional literal is recursive with the rule.
fn has_recursive_aggregate(rule: &Rule, collections: &[Collection]) -> bool {
    let mut found = false;
    rule.each_atom(collections, &mut |goal, around| {
        let is_in_aggregate = around.is_some_and(|collection| collection.kind != CollectionKind::Existence);
        found |= is_in_aggregate && goal.occurrence != Occurrence::Complete;
    });
    found
}

/// Adds predicates to a set, with all that they depend on. The set must hold what its members depend on.
fn add_with_dependencies(set: &mut BitSet, predicates: &[Predicate], dependencies: &Graph) {
    let mut pending: Vec<u32> = predicates.iter().map(|predicate| predicate.index() as u32).collect();
    while let Some(index) = pending.pop() {
        if set.insert(index as usize) {
            pending.extend(dependencies.get(index as usize));
        }
    }
}

/// The predicates that depend on themselves through an odd number of negations, as in `p :- not p.`
///
/// Each predicate has two nodes, one for each parity of the negations passed so far, and a negated literal
/// leads to the other parity. A predicate is on an odd loop exactly if its two nodes reach each other.
fn predicates_on_odd_loops(rules: &[Rule], collections: &[Collection], store: &Store) -> Vec<Predicate> {
    const EVEN: usize = 0;
    const ODD: usize = 1;
    let node = |predicate: Predicate, negations: usize| 2 * predicate.index() + negations % 2;
    let mut edges = Vec::new();
    for rule in rules {
        for head in rule.head_atoms() {
            for read in rule.body.iter().filter_map(|goal| RecursiveRead::of(goal, collections)) {
                for parity in [EVEN, ODD] {
                    let from = node(head.predicate, parity);
                    let to = node(read.predicate, parity + usize::from(read.is_negated));
                    edges.push((from as u32, to as u32));
                }
            }
        }
    }
    let components = Graph::from_pairs(2 * store.len(), &edges).components();
    let is_on_odd_loop =
        |&predicate: &Predicate| components.together(node(predicate, EVEN), node(predicate, ODD));
    store.predicates().filter(is_on_odd_loop).collect()
}

/// A body literal that is recursive with its rule.
struct RecursiveRead {
    predicate: Predicate,
    /// Whether it stands under a single `not`.
    is_negated: bool,
}

impl RecursiveRead {
    fn of(goal: &Goal, collections: &[Collection]) -> Option<Self> {
        let (atom_goal, sign) = match goal {
            Goal::Atom(goal) => (goal, goal.sign),
            // This is for `not p(X,_)`, which has one atom. Any other recursive collection is whole anyway.
            Goal::Collection(goal) => {
                let element = collections[goal.id.index()].elements.first()?;
                (element.condition.first()?.as_positive_atom()?, goal.sign)
            }
            _ => return None,
        };
        if atom_goal.occurrence == Occurrence::Complete {
            return None;
        }
        Some(Self { predicate: atom_goal.atom.predicate, is_negated: sign == Sign::Not })
    }
}
