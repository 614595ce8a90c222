//! Rewrites literals to goals: atoms, chains of comparisons, `#true` and `#false`.

use wellset_program::aggregate::Sign;

use super::Rewriter;
use super::scope::ScopeStart;
use crate::rule::{
    AtomPattern, Collection, CollectionGoal, CollectionKind, Element, Goal, Occurrence, Pattern, Reg, leaves,
};
use crate::syntax::ast::{Chain, Literal, LiteralKind, Term, TermKind};

/// The number of values of [`Sign`].
const SIGNS: i64 = 3;

/// The registers among an atom's leaves that are not constants.
pub(super) struct AtomVariables {
    /// Those for `_`.
    pub anonymous: Vec<Reg>,
    pub others: Vec<Reg>,
}

impl Rewriter<'_> {
    /// The goals for a list of literals.
    pub(super) fn conjunction(&mut self, literals: &[Literal]) -> Vec<Goal> {
        let mut goals = Vec::new();
        for literal in literals {
            self.literal(literal.sign, &literal.kind, &mut goals);
        }
        goals
    }

    /// Appends the goals for a literal. If it is over an atom, returns its [tuple](Self::literal_tuple).
    pub(super) fn literal(
        &mut self,
        sign: Sign,
        kind: &LiteralKind,
        goals: &mut Vec<Goal>,
    ) -> Option<Vec<Pattern>> {
        match kind {
            LiteralKind::Atom(term) => return Some(self.atom_literal(sign, term, goals)),
            LiteralKind::Chain(chain) if sign == Sign::Not => self.negated_chain(chain, false, goals),
            LiteralKind::Chain(chain) => self.chain(chain, goals),
            &LiteralKind::Boolean(value) => {
                let holds = if sign == Sign::Not { !value } else { value };
                if !holds {
                    goals.push(Goal::Fail);
                }
            }
        }
        None
    }

    fn chain(&mut self, chain: &Chain, goals: &mut Vec<Goal>) {
        let mut left = self.term_reg(&chain.first, goals);
        for link in &chain.links {
            let right = self.term_reg(&link.term, goals);
            goals.push(Goal::Compare { comparison: link.comparison, left, right });
            left = right;
        }
    }

    /// Appends the negation of one link. The odometer repeats the pass for each of the others.
    ///
    /// If the rules for the links share coins, each must also meet the other links' terms that make instances.
    pub(super) fn negated_chain(&mut self, chain: &Chain, shares_coins: bool, goals: &mut Vec<Goal>) {
        let index = self.current.odometer.pick_link(chain.links.len());
        let positions = if shares_coins { 0..=chain.links.len() } else { index..=index + 1 };
        let mut compared = Vec::new();
        for position in positions {
            let term = if position == 0 { &chain.first } else { &chain.links[position - 1].term };
            if position == index || position == index + 1 {
                compared.push(self.term_reg(term, goals));
            } else if term.has(has_several_values) {
                self.term_reg(term, goals);
            }
        }
        let comparison = chain.links[index].comparison.negated();
        goals.push(Goal::Compare { comparison, left: compared[0], right: compared[1] });
    }

    /// Appends the goals for an atom with a sign, and returns its [tuple](Self::literal_tuple).
    fn atom_literal(&mut self, sign: Sign, term: &Term, goals: &mut Vec<Goal>) -> Vec<Pattern> {
        let start = self.begin_scope();
        let atom = self.atom(term, goals);
        let variables = if sign == Sign::Plain { None } else { self.split_off_anonymous(&atom, start) };
        let Some(variables) = variables else {
            let tuple = self.literal_tuple(sign, &atom);
            goals.push(Goal::signed(sign, atom));
            return tuple;
        };

        // `not p(X,_)` is one literal for all values of `_`, so its tuple has a placeholder in their place.
        let underscore = self.symbols.name("_");
        let placeholder = self.out.registers.holding(self.symbols.constant(underscore));
        let mut with_placeholders = atom.clone();
        replace_leaves(&mut with_placeholders.arguments, &variables.anonymous, placeholder);
        let tuple = self.literal_tuple(sign, &with_placeholders);

        let condition = vec![Goal::positive(atom, Occurrence::Complete)];
        let id = self.out.add_collection(Collection {
            kind: CollectionKind::Existence,
            elements: vec![Element { condition, ..Element::default() }],
            occurrence: Occurrence::Complete,
            span: term.span,
        });
        goals.push(Goal::Collection(CollectionGoal {
            id,
            sign,
            globals: variables.others,
            guards: Vec::new(),
        }));
        tuple
    }

    /// The tuple by which bare braces count a literal: a number for its predicate and sign, and then its
    /// arguments. Two ground literals have the same tuple exactly if they are the same.
    pub(super) fn literal_tuple(&mut self, sign: Sign, atom: &AtomPattern) -> Vec<Pattern> {
        let tag = self.number_reg(SIGNS * atom.predicate.index() as i64 + sign as i64);
        std::iter::once(Pattern::from(tag)).chain(atom.arguments.iter().cloned()).collect()
    }

    /// Takes out of scope each `_` that stands in the atom outside arithmetic, for the caller to quantify.
    /// `start` is where the atom began. `None` if it has no such `_`.
    pub(super) fn split_off_anonymous(
        &mut self,
        atom: &AtomPattern,
        start: ScopeStart,
    ) -> Option<AtomVariables> {
        if self.current.scope.since(start).iter().all(|variable| variable.name.is_some()) {
            return None;
        }
        let leaves = leaves(&atom.arguments);
        let anonymous = self.current.scope.take_anonymous(start, &leaves);
        if anonymous.is_empty() {
            return None;
        }
        let others = self.variables_among(leaves, |reg| !anonymous.contains(&reg));
        Some(AtomVariables { anonymous, others })
    }
}

fn replace_leaves(patterns: &mut [Pattern], replaced: &[Reg], replacement: Reg) {
    for pattern in patterns {
        match pattern.function.as_deref_mut() {
            Some(function) => replace_leaves(&mut function.arguments, replaced, replacement),
            None if replaced.contains(&pattern.reg) => pattern.reg = replacement,
            None => {}
        }
    }
}

fn has_several_values(kind: &TermKind) -> bool {
    matches!(kind, TermKind::Pool(_) | TermKind::Interval(_) | TermKind::Call(..))
}
