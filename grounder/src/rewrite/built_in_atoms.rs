//! What the built-in theory atoms need beyond their grammar: their ground names, and elements that form a
//! multiset.

use wellset_program::integers::{IntegerTheory, Keyword, Position};

use super::Rewriter;
use super::scope::ScopeStart;
use super::theories::Grammar;
use crate::rule::{TheoryNode, TheoryRole, TheoryTerms};
use crate::source::Span;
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

    /// Reports an error, and returns false, if the meaning of the variables does not have this atom.
    pub(super) fn check_built_in(&mut self, keyword: Keyword, span: Span) -> bool {
        if keyword == Keyword::Diff || self.integer_theory != Some(IntegerTheory::Dl) {
            return true;
        }
        let hint = "difference logic has only &diff; --theory=csp has all built-in atoms".to_owned();
        self.theory_error(
            span,
            "no definition found for theory atom:",
            format!("{}/0", keyword.name()),
            hint,
        );
        false
    }

    /// What to do about a theory atom without a definition.
    pub(super) fn hint_for_undefined(&self, name: Name, arity: usize) -> String {
        if arity == 0 && Keyword::of_name(self.symbols.text(name)).is_some() {
            "a program with a #theory statement gets the built-in atoms by --theory=dl or --theory=csp"
                .to_owned()
        } else {
            "a #theory statement must define it".to_owned()
        }
    }

    /// Appends to an element's tuple what keeps its instances apart from all others: the element's `number`,
    /// if it has one, and the named variables since `start` that the tuple lacks.
    pub(super) fn keep_instances_apart(
        &mut self,
        tuple: &mut TheoryTerms,
        number: Option<usize>,
        start: ScopeStart,
    ) {
        let own: Vec<_> = tuple.regs().collect();
        if let Some(number) = number {
            let number = self.symbols.number(number as i64);
            tuple.0.push(TheoryNode::Value(self.out.registers.holding(number)));
        }
        for variable in self.current.scope.since(start) {
            if variable.name.is_some() && !own.contains(&variable.reg) {
                tuple.0.push(TheoryNode::Value(variable.reg));
            }
        }
    }
}
