//! Finds *idle* head atoms: those that no rule can derive, such as `e` if its only rule is `e :- e.`
//!
//! A rule for an external atom turns it into an ordinary atom, and a rule for an atom of an earlier
//! step is a redefinition. As in clasp, an idle head counts as neither.

use hashbrown::HashSet;

use super::rule::Rule;
use crate::{Atom, HeadKind, ProgramLit, Weight};

/// The atoms that satisfy `is_candidate` and are in some head, but that no rule can derive.
pub(super) fn idle_atoms<'a>(
    rules: impl Iterator<Item = Rule<'a>>,
    is_candidate: impl Fn(Atom) -> bool,
) -> HashSet<Atom> {
    let mut idle = HashSet::new();
    let mut derivable = HashSet::new();
    for rule in rules {
        if !rule.head.iter().any(|&head| is_candidate(head)) {
            continue;
        }
        let body = Body::of(rule);
        for &head in rule.head.iter().filter(|&&head| is_candidate(head)) {
            if body.can_derive(head) {
                derivable.insert(head);
            } else {
                idle.insert(head);
            }
        }
    }
    idle.retain(|atom| !derivable.contains(atom));
    idle
}

/// Whether every interpretation satisfies the rule, as far as a look at its literals can tell.
pub(super) fn is_tautology(rule: Rule<'_>) -> bool {
    Body::of(rule).makes_tautology
}

/// A rule's body, prepared for questions about the head atoms.
struct Body {
    /// Empty for a weight rule, which need not rely on any one literal.
    sorted_lits: Vec<ProgramLit>,
    makes_tautology: bool,
}

impl Body {
    fn of(rule: Rule<'_>) -> Self {
        if rule.sum.is_some() {
            let other_terms = rule.weighted_body().filter(|&(lit, _)| lit != rule.head[0].positive());
            let weight_without_head: Weight = other_terms.map(|(_, weight)| weight).sum();
            return Self { sorted_lits: Vec::new(), makes_tautology: weight_without_head < rule.bound() };
        }
        let mut sorted_lits = rule.body.to_vec();
        sorted_lits.sort_unstable();
        // Sorting puts `a` next to `not a`.
        let is_contradictory = sorted_lits.windows(2).any(|pair| pair[0] == !pair[1]);
        let needs_own_head = rule.kind == HeadKind::Disjunction
            && rule.head.iter().any(|head| sorted_lits.binary_search(&head.positive()).is_ok());
        Self { sorted_lits, makes_tautology: is_contradictory || needs_own_head }
    }

    /// A body cannot derive an atom that it contains, with either sign.
    fn can_derive(&self, head: Atom) -> bool {
        let contains = |lit: ProgramLit| self.sorted_lits.binary_search(&lit).is_ok();
        !self.makes_tautology && !contains(head.positive()) && !contains(head.negative())
    }
}
