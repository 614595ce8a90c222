//! Rules after rewriting, as the planner and the evaluator see them.
//!
//! A rule has no pools and no nested arithmetic. Its body is a list of [`Goal`]s over registers, in no
//! particular order. With `r0` for `X` and the constant 1 in `r1`, `p(X+1) :- q(X).` becomes
//!
//! ```text
//! p(r2) :- r2 = r0 + r1, q(r0).
//! ```

mod collection;
mod goal;
mod head;
mod pattern;
mod registers;
mod set;
mod theory;
mod uses;

pub(crate) use collection::{Collection, CollectionKind, Element, each_atom, has_calls};
pub(crate) use goal::{AtomGoal, CollectionGoal, CollectionId, Goal, GroundGuard, Guard, Occurrence};
pub(crate) use head::{ChancePart, ConditionalHead, Derivation, Head, HeadElement, Toss};
pub(crate) use pattern::{AtomPattern, FunctionPattern, Pattern, each_leaf, leaves};
pub(crate) use registers::{Numbers, Reg, Registers};
pub(crate) use set::RuleSet;
pub(crate) use theory::{TheoryElement, TheoryHead, TheoryNode, TheoryRole, TheoryTerms};
pub(crate) use uses::Uses;

use crate::source::Span;
use crate::store::Predicate;
use crate::syntax::ast::DirectiveKind;
use crate::term::Name;

/// A rule or a directive. One statement of the source can give several.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Head,
    pub body: Vec<Goal>,
    /// The whole source statement.
    pub span: Span,
    /// Whether the source statement has no body. The rule may still have goals, as `p(1..3).` does.
    pub is_bodiless: bool,
    /// Whether the rule leaves out tests of the source statement, as a magic rule does. An overflow or
    /// an undefined operation in it is then no fault of the program, and is not reported.
    pub is_speculative: bool,
    pub support: Support,
    /// The global variables by name, for explanations. It is empty if the rewriter may restructure rules.
    pub variables: Box<[(Name, Reg)]>,
}

/// What the [assumptions](crate::assumptions) about its head make of a rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Support {
    /// It is as the semantics has it.
    #[default]
    Founded,
    /// It supports its head even if its body rests on that head.
    Completed,
    /// It is the choice of all atoms of an open predicate.
    Open,
}

impl Rule {
    /// A rule that stands for no statement of its own.
    pub fn auxiliary(head: Head, body: Vec<Goal>, span: Span) -> Self {
        Self {
            head,
            body,
            span,
            is_bodiless: false,
            is_speculative: false,
            support: Support::Founded,
            variables: Box::default(),
        }
    }

    /// Each atom that the rule can derive, with the conditions that it stands under in the head.
    pub fn derivations(&self) -> Vec<Derivation<'_>> {
        match &self.head {
            Head::Atom(atom) | Head::Directive { kind: DirectiveKind::External, atom: Some(atom), .. } => {
                vec![Derivation::unconditional(atom)]
            }
            Head::Constraint | Head::Directive { .. } | Head::Theory(_) => Vec::new(),
            Head::Choice(elements) => elements.iter().map(|element| Derivation::of(element, &[])).collect(),
            Head::Disjunction { atoms, conditionals } => {
                let mut derivations: Vec<_> = atoms.iter().map(Derivation::unconditional).collect();
                for outer in conditionals {
                    for element in &outer.atoms {
                        derivations.push(Derivation::of(element, &outer.condition));
                    }
                }
                derivations
            }
        }
    }

    /// The atoms that the rule can derive.
    pub fn head_atoms(&self) -> impl Iterator<Item = &AtomPattern> {
        self.derivations().into_iter().map(|derivation| derivation.atom)
    }

    /// The predicate of each atom that it reads.
    pub fn read_predicates(&self, collections: &[Collection]) -> Vec<Predicate> {
        let mut read = Vec::new();
        self.each_atom(collections, &mut |goal, _| read.push(goal.atom.predicate));
        read
    }

    /// Whether it reads an atom of its own component.
    pub fn is_recursive(&self, collections: &[Collection]) -> bool {
        let mut is_recursive = false;
        self.each_atom(collections, &mut |goal, _| is_recursive |= goal.occurrence != Occurrence::Complete);
        is_recursive
    }

    /// Whether it reads an atom that depends positively on its head.
    pub fn is_on_positive_loop(&self, collections: &[Collection]) -> bool {
        let mut is_on_loop = false;
        self.each_atom(collections, &mut |goal, _| {
            is_on_loop |= goal.occurrence == Occurrence::OnPositiveLoop
        });
        is_on_loop
    }

    /// Visits every atom that the rule reads: in its body, then in its head's conditions. See [`each_atom`].
    pub fn each_atom<'a>(
        &'a self,
        collections: &'a [Collection],
        visit: &mut impl FnMut(&'a AtomGoal, Option<&'a Collection>),
    ) {
        each_atom(&self.body, collections, None, visit);
        for condition in self.head.conditions() {
            each_atom(condition, collections, None, visit);
        }
    }
}

/// The predicates that the rules can derive, sorted and each once.
pub(crate) fn head_predicates<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> Vec<Predicate> {
    let atoms = rules.into_iter().flat_map(Rule::head_atoms);
    let mut predicates: Vec<Predicate> = atoms.map(|atom| atom.predicate).collect();
    predicates.sort_unstable();
    predicates.dedup();
    predicates
}
