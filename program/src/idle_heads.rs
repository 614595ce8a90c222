//! Head atoms that their rule can never derive, such as `e` in `e :- e.`
//!
//! A rule for an external atom turns it into an ordinary one, and a rule for an atom of an earlier
//! step is a redefinition. As in clasp, an idle head counts as neither.

use hashbrown::HashSet;

use crate::{Atom, Directive, HeadKind, Program, ProgramLit, Rule, Weight};

/// What a rule's body says about its head atoms.
struct Body {
    /// Sorted.
    lits: Vec<ProgramLit>,
    /// Whether every interpretation satisfies the rule.
    is_tautology: bool,
}

impl Body {
    fn of(rule: Rule<'_>) -> Self {
        if let Some((bound, _)) = rule.sum {
            let others = rule.weighted_body().filter(|&(lit, _)| lit != rule.head[0].positive());
            let reachable: Weight = others.map(|(_, weight)| weight).sum();
            return Self { lits: Vec::new(), is_tautology: reachable < bound };
        }
        let mut lits = rule.body.to_vec();
        lits.sort_unstable();
        let is_contradictory = lits.windows(2).any(|pair| pair[0] == !pair[1]);
        let needs_own_head = rule.kind == HeadKind::Disjunction
            && rule.head.iter().any(|head| lits.binary_search(&head.positive()).is_ok());
        Self { lits, is_tautology: is_contradictory || needs_own_head }
    }

    fn can_derive(&self, head: Atom) -> bool {
        let has = |lit: ProgramLit| self.lits.binary_search(&lit).is_ok();
        !self.is_tautology && !has(head.positive()) && !has(head.negative())
    }
}

impl Program {
    /// Takes out of all heads each atom that no rule can derive, if the program declares it external
    /// or it lies below `first_new`. Every rule keeps its number.
    pub fn drop_idle_heads(&mut self, first_new: usize) {
        let mut externals = HashSet::new();
        for directive in &self.directives {
            if let &Directive::External(atom, _) = directive {
                externals.insert(atom);
            }
        }
        if externals.is_empty() && first_new <= 1 {
            return;
        }
        let is_input = |atom: &Atom| atom.index() < first_new || externals.contains(atom);
        let mut idle = HashSet::new();
        let mut derived = HashSet::new();
        for rule in self.rules().filter(|rule| rule.head.iter().any(is_input)) {
            let body = Body::of(rule);
            for &head in rule.head.iter().filter(|head| is_input(head)) {
                if body.can_derive(head) {
                    derived.insert(head);
                } else {
                    idle.insert(head);
                }
            }
        }
        idle.retain(|atom| !derived.contains(atom));
        if idle.is_empty() {
            return;
        }
        self.edit_heads(|rule, head| {
            head.retain(|atom| !idle.contains(atom));
            head.len() == rule.head.len() || !Body::of(rule).is_tautology
        });
    }
}
