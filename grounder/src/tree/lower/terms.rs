//! Lowers terms, symbolic atoms and theory terms.

use wellset_program::{Symbol, SymbolView};

use super::{Lowered, Lowerer, fault};
use crate::source::Span;
use crate::syntax::ast::{self, DEPTH_LIMIT};
use crate::syntax::theory;
use crate::term::{Binary, Name, Unary};
use crate::tree::nodes::*;

impl Lowerer<'_> {
    /// Lowers what is inside the node at `span`, unless that is too deep for the passes that follow.
    fn inside<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth > DEPTH_LIMIT {
            return fault(
                span,
                format!("a term is nested more than {DEPTH_LIMIT} deep, and is not a symbol"),
            );
        }
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Lowered<Vec<ast::Term>> {
        self.each(terms, Self::term)
    }

    pub(super) fn term(&mut self, term: &Term) -> Lowered<ast::Term> {
        let span = self.span(&term.location);
        let kind = self.inside(span, |this| this.term_kind(&term.kind, span))?;
        Ok(ast::Term { kind, span })
    }

    fn term_kind(&mut self, kind: &TermKind, span: Span) -> Lowered<ast::TermKind> {
        Ok(match kind {
            TermKind::Symbol(symbol) => self.symbol(symbol),
            TermKind::Variable(name) => self.variable(name),
            TermKind::Unary { operator, operand } => {
                ast::TermKind::Unary(operator.lowered(), Box::new(self.term(operand)?))
            }
            TermKind::Binary { operator, left, right } => {
                ast::TermKind::Binary(operator.lowered(), Box::new([self.term(left)?, self.term(right)?]))
            }
            TermKind::Interval { low, high } => {
                ast::TermKind::Interval(Box::new([self.term(low)?, self.term(high)?]))
            }
            TermKind::Function { name, arguments } => {
                ast::TermKind::Function(self.symbols.any_function_name(name), self.terms(arguments)?)
            }
            TermKind::Call { name, arguments } => {
                ast::TermKind::Call(self.symbols.name(name), self.terms(arguments)?)
            }
            // The rewriter needs an alternative, and this one has no value either.
            TermKind::Pool(alternatives) if alternatives.is_empty() => {
                let operands =
                    [1, 0].map(|n| ast::Term { kind: ast::TermKind::Value(self.symbols.number(n)), span });
                ast::TermKind::Binary(Binary::Divide, Box::new(operands))
            }
            TermKind::Pool(alternatives) => ast::TermKind::Pool(self.terms(alternatives)?),
        })
    }

    /// A constant becomes a function, as the parser makes it.
    fn symbol(&mut self, symbol: &Symbol) -> ast::TermKind {
        match symbol.view() {
            SymbolView::Function { name, arguments: [], is_negated: false } => {
                ast::TermKind::Function(self.symbols.any_function_name(name), Vec::new())
            }
            _ => ast::TermKind::Value(self.symbols.value_of(symbol)),
        }
    }

    fn variable(&mut self, name: &str) -> ast::TermKind {
        if name == "_" { ast::TermKind::Anonymous } else { ast::TermKind::Variable(self.symbols.name(name)) }
    }

    /// Lowers a term to functions below any number of minus signs and pools.
    pub(super) fn atom(&mut self, atom: &Term) -> Lowered<ast::Term> {
        let span = self.span(&atom.location);
        let kind = self.inside(span, |this| match &atom.kind {
            TermKind::Function { .. } => this.term_kind(&atom.kind, span),
            TermKind::Symbol(symbol) => this.symbol_as_atom(symbol, span),
            TermKind::Unary { operator: UnaryOperator::Minus, operand } => {
                Ok(ast::TermKind::Unary(Unary::Negate, Box::new(this.atom(operand)?)))
            }
            TermKind::Pool(alternatives) if !alternatives.is_empty() => {
                Ok(ast::TermKind::Pool(this.each(alternatives, Self::atom)?))
            }
            _ => fault(span, "atom expected"),
        })?;
        Ok(ast::Term { kind, span })
    }

    fn symbol_as_atom(&mut self, symbol: &Symbol, span: Span) -> Lowered<ast::TermKind> {
        let SymbolView::Function { name, arguments, is_negated } = symbol.view() else {
            return fault(span, "atom expected");
        };
        let arguments =
            arguments.iter().map(|argument| ast::Term { kind: self.symbol(argument), span }).collect();
        let kind = ast::TermKind::Function(self.symbols.any_function_name(name), arguments);
        Ok(if is_negated {
            ast::TermKind::Unary(Unary::Negate, Box::new(ast::Term { kind, span }))
        } else {
            kind
        })
    }

    pub(super) fn theory_term(&mut self, term: &TheoryTerm) -> Lowered<theory::TheoryTerm> {
        let span = self.span(&term.location);
        let kind = self.inside(span, |this| this.theory_term_kind(&term.kind, span))?;
        Ok(theory::TheoryTerm { kind, span })
    }

    fn theory_term_kind(&mut self, kind: &TheoryTermKind, span: Span) -> Lowered<theory::TheoryTermKind> {
        let plain = |kind| theory::TheoryTermKind::Plain(ast::Term { kind, span });
        Ok(match kind {
            TheoryTermKind::Symbol(symbol) => plain(self.symbol(symbol)),
            TheoryTermKind::Variable(name) => plain(self.variable(name)),
            TheoryTermKind::Function { name, arguments } => theory::TheoryTermKind::Function(
                self.symbols.name(name),
                self.each(arguments, Self::theory_term)?,
            ),
            TheoryTermKind::Sequence { kind, terms } => {
                theory::TheoryTermKind::Sequence(kind.lowered(), self.each(terms, Self::theory_term)?)
            }
            TheoryTermKind::Unparsed(operands) => {
                let Some(later) = operands.get(1..) else {
                    return fault(span, "an unparsed theory term needs an operand");
                };
                if later.iter().any(|operand| operand.operators.is_empty()) {
                    return fault(span, "an operator is missing between two operands of this theory term");
                }
                theory::TheoryTermKind::Unparsed(self.each(operands, Self::operand)?)
            }
        })
    }

    fn operand(&mut self, operand: &TheoryOperand) -> Lowered<theory::Operand> {
        Ok(theory::Operand {
            operators: self.names(&operand.operators),
            term: self.theory_term(&operand.term)?,
        })
    }

    pub(super) fn names(&mut self, names: &[String]) -> Vec<Name> {
        names.iter().map(|name| self.symbols.name(name)).collect()
    }
}
