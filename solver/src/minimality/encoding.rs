//! The tester's clauses. Their models are the unfounded sets that contain a true atom.
//!
//! The assignment under test enters only through assumptions, so what the tester learns in one check
//! holds in all later ones.

use hashbrown::HashMap;
use wellset_program::Weight;

use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::propagators::{Node, Term};
use crate::pseudo_boolean::require_at_least;

/// A rule with a head in the component. The component's atoms are numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct ComponentRule {
    pub heads: Vec<Node>,
    pub is_choice: bool,
    /// True if the body is true and the head atoms outside the component are false.
    pub support: Lit,
    /// The body. Of a conjunction, only the positive atoms in the component.
    pub terms: Vec<Term>,
    /// `None` for a conjunction.
    pub bound: Option<Weight>,
}

impl ComponentRule {
    /// The positive body atoms that are in the component.
    pub(super) fn inner_atoms(&self) -> impl Iterator<Item = Node> {
        self.terms.iter().filter_map(|term| term.inner)
    }
}

/// How the tester reads a literal of the main search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Input {
    /// The main search's literal.
    pub lit: Lit,
    /// The tester's assumption that `lit` is false. Its negation says nothing about `lit`.
    pub is_false: Lit,
}

/// A tester, and the meaning of its variables.
pub(super) struct Encoding {
    pub tester: Cdcl,
    pub inputs: Vec<Input>,
    /// By atom, the tester's literal for "the atom is in the unfounded set".
    pub is_in_set: Vec<Lit>,
    /// The `is_false` of each input, by its `lit`.
    assumption_of: HashMap<Lit, Lit>,
    /// By atom of a disjunction, the tester's literal for "the atom is true and not in the set".
    is_true_outside: Vec<Option<Lit>>,
}

impl Encoding {
    /// `atoms` has the main search's literal for each atom, and `tester` is empty.
    pub fn new(mut tester: Cdcl, atoms: &[Lit], rules: &[ComponentRule]) -> Self {
        let is_in_set = atoms.iter().map(|_| tester.new_lit(true)).collect();
        let mut encoding = Self {
            tester,
            inputs: Vec::new(),
            is_in_set,
            assumption_of: HashMap::from([(Lit::TRUE, Lit::FALSE), (Lit::FALSE, Lit::TRUE)]),
            is_true_outside: vec![None; atoms.len()],
        };
        for rule in rules {
            encoding.forbid_external_support(rule, atoms);
        }
        encoding.require_true_disjunct(atoms);
        encoding
    }

    /// The tester's assumption that a literal of the main search is false.
    fn is_false(&mut self, lit: Lit) -> Lit {
        *self.assumption_of.entry(lit).or_insert_with(|| {
            let is_false = self.tester.new_assumption_lit();
            self.inputs.push(Input { lit, is_false });
            is_false
        })
    }

    /// A new literal that implies these clauses.
    fn implying(&mut self, clauses: &[&[Lit]]) -> Lit {
        let lit = self.tester.new_lit(true);
        for &clause in clauses {
            self.tester.add_clause(&[clause, &[!lit]].concat());
        }
        lit
    }

    /// Requires that the rule does not support the set from outside: its body fails without the set,
    /// or its head is not in the set, or, of a disjunction, another head atom is true.
    fn forbid_external_support(&mut self, rule: &ComponentRule, atoms: &[Lit]) {
        let mut clause = vec![self.is_false(rule.support)];
        match rule.bound {
            Some(bound) => clause.push(self.falls_short(&rule.terms, bound)),
            None => clause.extend(rule.inner_atoms().map(|node| self.is_in_set[node as usize])),
        }
        if rule.is_choice || rule.heads.len() == 1 {
            for &head in &rule.heads {
                let is_outside = !self.is_in_set[head as usize];
                self.tester.add_clause(&[clause.as_slice(), &[is_outside]].concat());
            }
            return;
        }
        for &head in &rule.heads {
            clause.push(self.is_true_outside(head as usize, atoms));
        }
        self.tester.add_clause(&clause);
    }

    /// A literal that implies that a weight body misses its bound without the atoms of the set.
    fn falls_short(&mut self, terms: &[Term], bound: Weight) -> Lit {
        let mut lost_terms = Vec::new();
        for term in terms {
            let mut is_lost = self.is_false(term.lit);
            if let Some(node) = term.inner {
                is_lost = self.implying(&[&[is_lost, self.is_in_set[node as usize]]]);
            }
            lost_terms.push(WeightedLit { lit: is_lost, weight: term.weight });
        }
        let falls_short = self.tester.new_lit(false);
        let slack = WeightedLit::total(&lost_terms) - i128::from(bound);
        require_at_least(&mut self.tester, falls_short, lost_terms, slack + 1);
        falls_short
    }

    fn is_true_outside(&mut self, node: usize, atoms: &[Lit]) -> Lit {
        if let Some(lit) = self.is_true_outside[node] {
            return lit;
        }
        let is_true = self.is_false(!atoms[node]);
        let lit = self.implying(&[&[is_true], &[!self.is_in_set[node]]]);
        self.is_true_outside[node] = Some(lit);
        lit
    }

    /// Requires that the set has a true atom of a disjunction. Source pointers find all other sets.
    fn require_true_disjunct(&mut self, atoms: &[Lit]) {
        let mut clause = Vec::new();
        for (node, &atom) in atoms.iter().enumerate() {
            let is_disjunct = self.is_true_outside[node].is_some();
            if is_disjunct {
                let is_true = self.is_false(!atom);
                clause.push(self.implying(&[&[is_true], &[self.is_in_set[node]]]));
            }
        }
        self.tester.add_clause(&clause);
    }
}
