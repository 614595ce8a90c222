//! Rewrites theory terms to postfix order. Dijkstra's shunting-yard algorithm groups their operators.

use super::Rewriter;
use super::built_in_atoms::missing_space;
use super::theories::operator;
use crate::rule::{Goal, TheoryNode, TheoryTerms};
use crate::source::Span;
use crate::syntax::theory::{
    Fixity, Operand, OperatorDefinition, TermDefinition, TheoryTerm, TheoryTermKind,
};
use crate::term::Name;

impl Rewriter<'_> {
    /// Appends terms to `out`, with the operators of `grammar`.
    pub(super) fn theory_terms(
        &mut self,
        terms: &[TheoryTerm],
        grammar: &TermDefinition,
        out: &mut TheoryTerms,
        goals: &mut Vec<Goal>,
    ) {
        for term in terms {
            match &term.kind {
                TheoryTermKind::Plain(term) => out.0.push(TheoryNode::Value(self.term_reg(term, goals))),
                TheoryTermKind::Function(name, arguments) => {
                    self.theory_terms(arguments, grammar, out, goals);
                    out.0.push(TheoryNode::Function { name: *name, arity: arguments.len() });
                }
                TheoryTermKind::Sequence(bracket, members) => {
                    self.theory_terms(members, grammar, out, goals);
                    out.0.push(TheoryNode::Sequence { bracket: *bracket, length: members.len() });
                }
                TheoryTermKind::Unparsed(operands) => {
                    self.operations(operands, term.span, grammar, out, goals)
                }
            }
        }
    }

    fn operations(
        &mut self,
        operands: &[Operand],
        span: Span,
        grammar: &TermDefinition,
        out: &mut TheoryTerms,
        goals: &mut Vec<Goal>,
    ) {
        // The operators whose right operand is not complete yet.
        let mut waiting: Vec<OperatorDefinition> = Vec::new();
        for (operand_index, operand) in operands.iter().enumerate() {
            for (operator_index, &name) in operand.operators.iter().enumerate() {
                let is_unary = operand_index == 0 || operator_index > 0;
                let Some(next) = operator(grammar, name, is_unary) else {
                    let hint = self.hint_for_operator(grammar, name, is_unary);
                    let name = self.symbols.text(name).to_owned();
                    self.theory_error(span, "missing definition for operator:", name, hint);
                    continue;
                };
                while let Some(earlier) = waiting.pop_if(|earlier| !is_unary && binds_first(*earlier, next)) {
                    out.0.push(node_of(earlier));
                }
                waiting.push(next);
            }
            self.theory_terms(std::slice::from_ref(&operand.term), grammar, out, goals);
        }
        out.0.extend(waiting.into_iter().rev().map(node_of));
    }

    /// What to do about an operator that the grammar does not have.
    fn hint_for_operator(&self, grammar: &TermDefinition, name: Name, is_unary: bool) -> String {
        if self.is_built_in(grammar.span) {
            let operators = "terms have + - * / \\ and **; `..` is only for the elements of &dom, and `@` for \
                             those of &disjoint";
            return missing_space(self.symbols.text(name)).unwrap_or_else(|| operators.to_owned());
        }
        let kind = if is_unary { "unary" } else { "binary" };
        format!("the theory term `{}` has no such {kind} operator", self.symbols.text(grammar.name))
    }
}

/// Whether an operator takes the operand that stands between it and the binary operator `next`.
fn binds_first(earlier: OperatorDefinition, next: OperatorDefinition) -> bool {
    earlier.priority > next.priority || earlier.priority == next.priority && next.fixity == Fixity::BinaryLeft
}

fn node_of(operator: OperatorDefinition) -> TheoryNode {
    let arity = if operator.fixity == Fixity::Unary { 1 } else { 2 };
    TheoryNode::Function { name: operator.operator, arity }
}
