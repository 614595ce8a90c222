//! The predicates that a query must leave whole, since they can matter to any answer.

use bit_set::BitSet;
use wellset_program::aggregate::Sign;
use wellset_program::{Components, Graph, Lists};

use crate::rule::{CollectionKind, Goal, Head, Occurrence, Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::syntax::ast::DirectiveKind;

/// A magic rule repeats a part of the body, so longer ones would cost quadratic space.
const MOST_ATOMS: usize = 64;

pub(super) struct Whole {
    /// Closed under `reads`.
    members: BitSet,
    /// The members before any rewriting has added to them.
    first_members: BitSet,
    all: Vec<Predicate>,
    reads: Graph,
    components: Components,
    rules_of: Lists<u32>,
}

/// Whether the rule removes or ranks models.
fn selects_models(rule: &Rule) -> bool {
    matches!(
        rule.head,
        Head::Constraint
            | Head::Disjunction { .. }
            | Head::Directive { kind: DirectiveKind::Minimize | DirectiveKind::Edge, .. }
    )
}

impl Whole {
    /// The rules must have been ordered.
    pub fn new(set: &RuleSet, store: &Store, must_stay_coherent: bool) -> Self {
        let (mut roots, mut reads, mut rules_of) = (Vec::new(), Vec::new(), Vec::new());
        // Node `2p + 1` is predicate `p` under an odd number of negations.
        let mut signed = Vec::new();
        for (index, rule) in (0..).zip(&set.rules) {
            let heads: Vec<Predicate> = rule.derivations().iter().map(|(atom, _)| atom.predicate).collect();
            let (mut read, mut is_root) = (Vec::new(), selects_models(rule));
            rule.each_atom(&set.collections, &mut |goal, around| {
                read.push(goal.atom.predicate);
                is_root |= goal.occurrence != Occurrence::Lower
                    && around.is_some_and(|collection| collection.kind != CollectionKind::Existence);
            });
            if is_root || read.len() > MOST_ATOMS || rule.body.len() > 4 * MOST_ATOMS {
                roots.extend(heads.iter().chain(&read));
            }
            for head in heads.iter().map(|head| head.index() as u32) {
                rules_of.push((head, index));
                reads
                    .extend(read.iter().filter(|_| heads.len() == 1).map(|read| (head, read.index() as u32)));
                for (predicate, is_negated) in rule.body.iter().filter_map(|goal| recursive_read(goal, set)) {
                    signed.extend([0, 1].map(|side| {
                        (2 * head + side, 2 * predicate.index() as u32 + (side ^ u32::from(is_negated)))
                    }));
                }
            }
        }
        let parities = Graph::from_pairs(2 * store.len(), &signed).components();
        roots.extend(store.predicates().filter(|predicate| {
            must_stay_coherent && parities.together(2 * predicate.index(), 2 * predicate.index() + 1)
        }));
        roots.extend(
            store
                .named()
                .filter(|&(_, functor)| store.find(functor.negated()).is_some())
                .map(|(predicate, _)| predicate),
        );
        let (reads, rules_of) =
            (Graph::from_pairs(store.len(), &reads), Lists::from_pairs(store.len(), &rules_of));
        let mut whole = Self {
            members: BitSet::new(),
            first_members: BitSet::new(),
            all: store.predicates().collect(),
            components: reads.components(),
            reads,
            rules_of,
        };
        whole.extend(roots);
        whole.first_members = whole.members.clone();
        whole
    }

    /// Adds predicates with all that they read, and returns whether any was new.
    pub fn extend(&mut self, predicates: impl IntoIterator<Item = Predicate>) -> bool {
        close(&mut self.members, predicates, &self.reads)
    }

    /// Those that have rules.
    pub fn predicates(&self) -> Vec<Predicate> {
        self.members
            .iter()
            .map(|index| self.all[index])
            .filter(|&predicate| !self.rules_of(predicate).is_empty())
            .collect()
    }

    pub fn keeps(&self, rule: &Rule) -> bool {
        selects_models(rule) || rule.derivations().iter().any(|(atom, _)| self.contains(atom.predicate))
    }

    pub fn contains(&self, predicate: Predicate) -> bool {
        self.members.contains(predicate.index())
    }

    pub fn has_added(&self, predicate: Predicate) -> bool {
        self.contains(predicate) && !self.first_members.contains(predicate.index())
    }

    /// The predicates outside the whole among some and all that they read.
    pub fn restricted_below(&self, predicates: &[Predicate]) -> BitSet {
        let mut below = self.members.clone();
        close(&mut below, predicates.iter().copied(), &self.reads);
        below.difference_with(&self.members);
        below
    }

    pub fn rules_of(&self, predicate: Predicate) -> &[u32] {
        self.rules_of.get_or_empty(predicate.index())
    }

    /// Whether the predicate has atoms only as far as they are asked for.
    pub fn is_restricted(&self, predicate: Predicate) -> bool {
        !self.contains(predicate) && !self.rules_of(predicate).is_empty()
    }

    pub fn are_recursive(&self, one: Predicate, other: Predicate) -> bool {
        self.components.together(one.index(), other.index())
    }
}

/// Adds predicates and keeps the set closed under `reads`. Returns whether any was new.
fn close(set: &mut BitSet, predicates: impl IntoIterator<Item = Predicate>, reads: &Graph) -> bool {
    let mut pending: Vec<usize> =
        predicates.into_iter().map(Predicate::index).filter(|&index| set.insert(index)).collect();
    let has_grown = !pending.is_empty();
    while let Some(index) = pending.pop() {
        pending.extend(reads.get(index).iter().map(|&read| read as usize).filter(|&read| set.insert(read)));
    }
    has_grown
}

/// The predicate of a literal on the rule's own component, and whether it is negated.
fn recursive_read(goal: &Goal, set: &RuleSet) -> Option<(Predicate, bool)> {
    let (atom, sign) = match goal {
        Goal::Atom(goal) => (goal, goal.sign),
        Goal::Collection(goal) => (
            set.collections[goal.id.0 as usize].elements.first()?.condition.first()?.as_positive_atom()?,
            goal.sign,
        ),
        _ => return None,
    };
    (atom.occurrence != Occurrence::Lower).then_some((atom.atom.predicate, sign == Sign::Not))
}
