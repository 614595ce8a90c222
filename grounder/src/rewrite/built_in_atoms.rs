//! What the built-in theory atoms need beyond their grammar: their ground names, and elements that form a
//! multiset.
//!
//! An element has one term. Grounding may add a *tag*, a list that tells equal terms apart, as in `x,[0,a]`.

use wellset_program::integers::{IntegerTheory, Keyword, Position};
use wellset_program::theory::Bracket;

use super::Rewriter;
use super::scope::ScopeStart;
use super::theories::Grammar;
use crate::rule::{TheoryNode, TheoryRole, TheoryTerms};
use crate::source::Span;
use crate::syntax::theory::{TheoryAtom, TheoryTerm, TheoryTermKind};
use crate::term::Name;

/// A built-in theory atom at its place in a statement.
#[derive(Clone, Copy)]
pub(super) struct BuiltIn<'a> {
    pub keyword: Keyword,
    pub grammar: Grammar<'a>,
    pub ground_name: Name,
}

impl<'a> Rewriter<'a> {
    /// The built-in theory atom with this name and arity, if that theory is in use.
    pub(super) fn find_built_in(
        &mut self,
        name: Name,
        arity: usize,
        role: TheoryRole,
    ) -> Option<BuiltIn<'a>> {
        let theory = self.built_in_theory?;
        let (keyword, _) = Keyword::of_name(self.symbols.text(name))?;
        let grammar = Grammar::find(std::slice::from_ref(theory), self.symbols.name(keyword.name()), arity)?;
        let position = if role == TheoryRole::Body { Position::Body } else { Position::Head };
        Some(BuiltIn { keyword, grammar, ground_name: self.symbols.name(&keyword.ground_name(position)) })
    }

    /// Reports an error, and returns false, if the meaning of the variables does not have this atom, or if an
    /// element has more than one term.
    pub(super) fn check_built_in(&mut self, keyword: Keyword, atom: &TheoryAtom) -> bool {
        let signature = || format!("{}/0", keyword.name());
        if keyword != Keyword::Diff && self.integer_theory == Some(IntegerTheory::Dl) {
            let hint = "difference logic has only &diff; --theory=csp has all built-in atoms".to_owned();
            self.theory_error(atom.span, "no definition found for theory atom:", signature(), hint);
            return false;
        }
        for element in &atom.elements {
            let extra = match &element.tuple[..] {
                [] | [_] => continue,
                [_, tag] if keyword.has_multiset() && is_tag(tag) => continue,
                [_, extra, ..] => extra,
            };
            let hint = format!("`;` separates the elements; {}", usage(keyword));
            self.theory_error(
                extra.span,
                "an element has more than one term in theory atom:",
                signature(),
                hint,
            );
            return false;
        }
        true
    }

    /// Whether a definition is a part of the built-in theory.
    pub(super) fn is_built_in(&self, definition: Span) -> bool {
        self.built_in_theory.is_some_and(|theory| theory.span.file == definition.file)
    }

    /// What to do about a theory atom without a definition.
    pub(super) fn hint_for_undefined(&self, name: Name, arity: usize) -> &'static str {
        if arity == 0 && Keyword::of_name(self.symbols.text(name)).is_some() {
            "a program with a #theory statement gets the built-in atoms by --theory=dl or --theory=csp"
        } else if self.theories.is_empty() {
            "a #theory statement must define it; built in are &diff, &sum, &nsum, &dom, &distinct, &disjoint, \
             &minimize, &maximize and &show"
        } else {
            "a #theory statement must define it"
        }
    }

    /// Appends to an element's term the tag that keeps its instances apart from all others: the element's
    /// `number`, and the named variables since `start` that the term lacks.
    pub(super) fn add_tag(&mut self, tuple: &mut TheoryTerms, number: usize, start: ScopeStart) {
        let own: Vec<_> = tuple.regs().collect();
        let first = tuple.0.len();
        let number = self.symbols.number(number as i64);
        tuple.0.push(TheoryNode::Value(self.out.registers.holding(number)));
        for variable in self.current.scope.since(start) {
            if variable.name.is_some() && !own.contains(&variable.reg) {
                tuple.0.push(TheoryNode::Value(variable.reg));
            }
        }
        let length = tuple.0.len() - first;
        tuple.0.push(TheoryNode::Sequence { bracket: Bracket::List, length });
    }
}

fn is_tag(term: &TheoryTerm) -> bool {
    matches!(term.kind, TheoryTermKind::Sequence(Bracket::List, _))
}

/// A hint that shows how the atom is written, and where.
pub(super) fn usage(keyword: Keyword) -> String {
    let (example, place) = match keyword {
        Keyword::Diff => ("&diff { x - y } <= 3", "in a head or a body"),
        Keyword::Sum => ("&sum { 2*x; y } <= 3", "in a head or a body"),
        Keyword::Nsum => ("&nsum { x*y; z } <= 3", "in a head or a body"),
        Keyword::Dom => ("&dom { 1..3; 5 } = x", "in a head"),
        Keyword::Distinct => ("&distinct { x; y }", "in a head"),
        Keyword::Disjoint => ("&disjoint { x@2; y@3 }", "in a head"),
        Keyword::Minimize => ("&minimize { x; y : a }", "with no body"),
        Keyword::Maximize => ("&maximize { x; y : a }", "with no body"),
        Keyword::Show => ("&show { x; start/2 }", "with no body"),
    };
    format!("write it as in `{example}`, {place}")
}

/// A hint for an unknown operator that is another one and a minus sign.
pub(super) fn missing_space(operator: &str) -> Option<String> {
    let before = operator.strip_suffix('-').filter(|before| !before.is_empty())?;
    Some(format!("adjacent signs are read as one operator; write `{before} -` with a space"))
}
