//! The [`Builder`] of the public tree. It makes terms here, and passes larger nodes to the other files.

use wellset_program::{Symbol, SymbolView, aggregate};

use super::{Public, TreeBuilder};
use crate::source::Span;
use crate::syntax::builder::{Builder, Indefinite, Parsed};
use crate::syntax::{ast, theory};
use crate::term::{Name, Symbols};
use crate::tree::nested::{fold, postorder};
use crate::tree::nodes::*;

impl Builder for TreeBuilder<'_> {
    type Nodes = Public;

    /// Only a term that might be too deep for the parser loses its nodes.
    const GROUND_ATTEMPT_DEPTH: usize = 256;

    fn symbols(&mut self) -> &mut Symbols {
        self.symbols
    }

    fn term(&mut self, kind: ast::TermKind<Public>, span: Span) -> Term {
        let boxed = |operands: Box<[Term; 2]>| operands.map(Box::new);
        let kind = match kind {
            ast::TermKind::Value(value) => TermKind::Symbol(self.symbols.symbol(value)),
            ast::TermKind::Variable(name) => TermKind::Variable(self.spelling(name)),
            ast::TermKind::Anonymous => TermKind::Variable("_".to_owned()),
            ast::TermKind::Function(name, arguments) => {
                TermKind::Function { name: self.spelling(name), arguments }
            }
            ast::TermKind::Call(name, arguments) => TermKind::Call { name: self.spelling(name), arguments },
            ast::TermKind::Unary(operator, operand) => {
                TermKind::Unary { operator: UnaryOperator::of(operator), operand }
            }
            ast::TermKind::Binary(operator, operands) => {
                let [left, right] = boxed(operands);
                TermKind::Binary { operator: BinaryOperator::of(operator), left, right }
            }
            ast::TermKind::Interval(ends) => {
                let [low, high] = boxed(ends);
                TermKind::Interval { low, high }
            }
            ast::TermKind::Pool(alternatives) => TermKind::Pool(alternatives),
        };
        Term { location: self.locate(span), kind }
    }

    fn constant(&mut self, name: Name, span: Span) -> Term {
        constant(self.symbols.text(name), self.locate(span))
    }

    fn negative_number(&mut self, number: i64, digits: Span, span: Span) -> Term {
        let location = self.locate(span);
        match number.checked_neg() {
            Some(magnitude) => negated(integer(magnitude, self.locate(digits)), location),
            None => integer(number, location),
        }
    }

    fn tuple(&mut self, members: Vec<Term>, inside: Span, span: Span) -> Term {
        let span = if self.is_in_definition { span } else { inside };
        self.term(ast::TermKind::Function(Name::TUPLE, members), span)
    }

    fn parenthesized(&mut self, term: Term, _span: Span) -> Term {
        term
    }

    fn is_atom(term: &Term) -> bool {
        match &term.kind {
            TermKind::Unary { operator: UnaryOperator::Minus, operand } => is_positive_atom(operand),
            _ => is_positive_atom(term),
        }
    }

    fn is_named_variable(term: &Term) -> bool {
        matches!(&term.kind, TermKind::Variable(name) if name != "_")
    }

    fn height(term: &Term) -> usize {
        fold(term, |_, heights| 1 + heights.max().unwrap_or(0))
    }

    fn last_indefinite(&self, term: &Term) -> Option<(Indefinite, Span)> {
        let indefinite = |(subterm, _): (&Term, usize)| {
            let kind = match subterm.kind {
                TermKind::Variable(_) => Indefinite::Variable,
                TermKind::Interval { .. } => Indefinite::Interval,
                TermKind::Pool(_) => Indefinite::Pool,
                _ => return None,
            };
            Some((kind, self.span_of(&subterm.location)))
        };
        postorder(term).filter_map(indefinite).max_by_key(|(_, span)| span.start)
    }

    fn literal(&mut self, sign: aggregate::Sign, kind: ast::LiteralKind<Public>, span: Span) -> Literal {
        self.make_literal(Sign::of(sign), kind, span)
    }

    fn body_item(&mut self, item: ast::BodyItem<Public>, span: Span) -> BodyLiteral {
        self.body_literal(item, span)
    }

    fn theory_term(&mut self, kind: theory::TheoryTermKind<Public>, span: Span) -> TheoryTerm {
        let kind = match kind {
            theory::TheoryTermKind::Plain(term) => match term.into_kind() {
                TermKind::Symbol(symbol) => TheoryTermKind::Symbol(symbol),
                TermKind::Variable(name) => TheoryTermKind::Variable(name),
                _ => unreachable!("the parser reads no other plain term"),
            },
            theory::TheoryTermKind::Function(name, arguments) => {
                TheoryTermKind::Function { name: self.spelling(name), arguments }
            }
            theory::TheoryTermKind::Sequence(bracket, terms) => {
                TheoryTermKind::Sequence { kind: SequenceKind::of(bracket), terms }
            }
            theory::TheoryTermKind::Unparsed(operands) => {
                let operand = |theory::Operand { operators, term }: theory::Operand<Public>| TheoryOperand {
                    operators: self.spellings(&operators),
                    term,
                };
                TheoryTermKind::Unparsed(operands.into_iter().map(operand).collect())
            }
        };
        TheoryTerm { location: self.locate(span), kind }
    }

    fn parenthesized_theory_term(&mut self, mut term: TheoryTerm, inside: Span, span: Span) -> TheoryTerm {
        let is_bare = self.span_of(&term.location) == inside;
        if is_bare && matches!(term.kind, TheoryTermKind::Unparsed(_)) {
            term.location = self.locate(span);
        }
        term
    }

    fn statement(&mut self, statement: Parsed<Public>, span: Span) {
        self.add_statement(statement, span);
    }

    fn query(&mut self, atom: Term, span: Span) -> Option<Span> {
        self.add(StatementKind::Query(as_atom(atom)), span);
        // A second query is refused when it is added to a program.
        None
    }
}

impl TreeBuilder<'_> {
    pub(super) fn span_of(&self, location: &Location) -> Span {
        let offset = |position: &Position| self.sources.offset(self.file, position.line, position.column);
        Span { file: self.file, start: offset(&location.begin), end: offset(&location.end) }
    }

    pub(super) fn spellings(&self, names: &[Name]) -> Vec<String> {
        names.iter().map(|&name| self.spelling(name)).collect()
    }
}

pub(super) fn constant(name: &str, location: Location) -> Term {
    Term { location, kind: TermKind::Symbol(Symbol::with_any_name(name, Vec::new(), false)) }
}

pub(super) fn integer(number: i64, location: Location) -> Term {
    Term { location, kind: TermKind::Symbol(number.into()) }
}

pub(super) fn negated(term: Term, location: Location) -> Term {
    Term { location, kind: TermKind::Unary { operator: UnaryOperator::Minus, operand: Box::new(term) } }
}

fn is_positive_atom(term: &Term) -> bool {
    match &term.kind {
        TermKind::Symbol(symbol) => constant_name(symbol).is_some(),
        TermKind::Function { name, .. } => !name.is_empty(),
        TermKind::Pool(alternatives) => alternatives.iter().all(is_positive_atom),
        _ => false,
    }
}

fn constant_name(symbol: &Symbol) -> Option<&str> {
    match symbol.view() {
        SymbolView::Function { name, arguments: [], is_negated: false } if !name.is_empty() => Some(name),
        _ => None,
    }
}

/// A term that has turned out to be an atom. As that, a constant is a function, and what follows a minus has
/// the location of the whole.
pub(super) fn as_atom(mut term: Term) -> Term {
    fn convert(term: &mut Term, location: &Location) {
        term.location = location.clone();
        match &mut term.kind {
            TermKind::Symbol(symbol) => {
                let name = constant_name(symbol).unwrap_or_default().to_owned();
                term.kind = TermKind::Function { name, arguments: Vec::new() };
            }
            TermKind::Unary { operand, .. } => convert(operand, location),
            TermKind::Pool(alternatives) => alternatives.iter_mut().for_each(|atom| convert(atom, location)),
            _ => {}
        }
    }
    let location = term.location.clone();
    convert(&mut term, &location);
    term
}
