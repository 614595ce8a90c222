//! Lowers literals, aggregates and theory atoms, and the heads and bodies that hold them.

use super::{Lowered, Lowerer, fault};
use crate::source::Span;
use crate::syntax::ast::{self, Interned};
use crate::syntax::builder::RuleHead;
use crate::syntax::theory;
use crate::tree::nodes::*;

impl Lowerer<'_> {
    pub(super) fn head(&mut self, head: &Head) -> Lowered<RuleHead<Interned>> {
        Ok(match head {
            Head::Literal(Literal { sign: Sign::Plain, atom: Atom::Boolean(false), .. }) => {
                RuleHead::Disjunction(Vec::new())
            }
            Head::Literal(literal) => {
                let span = self.span(&literal.location);
                let literal = Some(self.literal(literal)?);
                RuleHead::Disjunction(vec![ast::Element {
                    tuple: Vec::new(),
                    literal,
                    condition: Vec::new(),
                    span,
                }])
            }
            Head::Disjunction(disjunction) => {
                RuleHead::Disjunction(self.each(&disjunction.elements, Self::conditional)?)
            }
            Head::SetAggregate(aggregate) => RuleHead::Aggregate(self.set_aggregate(aggregate)?),
            Head::Aggregate(aggregate) => RuleHead::Aggregate(self.aggregate(aggregate, Self::head_element)?),
            Head::Theory(atom) => RuleHead::Theory(Box::new(self.theory_atom(atom)?)),
        })
    }

    pub(super) fn body(&mut self, body: &[BodyLiteral]) -> Lowered<Vec<ast::BodyItem>> {
        self.each(body, Self::body_literal)
    }

    fn body_literal(&mut self, literal: &BodyLiteral) -> Lowered<ast::BodyItem> {
        Ok(match literal {
            BodyLiteral::Literal(literal) => ast::BodyItem::Literal(self.literal(literal)?),
            BodyLiteral::Conditional(literal) => {
                ast::BodyItem::Conditional(Box::new(self.conditional(literal)?))
            }
            BodyLiteral::SetAggregate(Literal { sign, atom, .. }) => {
                ast::BodyItem::Aggregate(sign.lowered(), Box::new(self.set_aggregate(atom)?))
            }
            BodyLiteral::Aggregate(Literal { sign, atom, .. }) => {
                ast::BodyItem::Aggregate(sign.lowered(), Box::new(self.aggregate(atom, Self::body_element)?))
            }
            BodyLiteral::Theory(Literal { sign, atom, .. }) => {
                ast::BodyItem::Theory(sign.lowered(), Box::new(self.theory_atom(atom)?))
            }
        })
    }

    fn literal(&mut self, literal: &Literal) -> Lowered<ast::Literal> {
        let kind = match &literal.atom {
            Atom::Symbolic(atom) => ast::LiteralKind::Atom(self.atom(atom)?),
            Atom::Boolean(value) => ast::LiteralKind::Boolean(*value),
            Atom::Comparison { guards, .. } if guards.is_empty() => {
                return fault(self.span(&literal.location), "a comparison needs at least one guard");
            }
            Atom::Comparison { first, guards } => ast::LiteralKind::Chain(ast::Chain {
                first: self.term(first)?,
                links: self.each(guards, Self::guard)?,
            }),
        };
        Ok(ast::Literal { sign: literal.sign.lowered(), kind })
    }

    fn guard(&mut self, guard: &Guard) -> Lowered<ast::Guard> {
        Ok(ast::Guard { comparison: guard.operator.lowered(), term: self.term(&guard.term)? })
    }

    fn guards(&mut self, left: &Option<Guard>, right: &Option<Guard>) -> Lowered<Vec<ast::Guard>> {
        let mut guards = self.each(left.as_slice(), Self::guard)?;
        for guard in &mut guards {
            guard.comparison = guard.comparison.mirrored();
        }
        guards.extend(self.each(right.as_slice(), Self::guard)?);
        Ok(guards)
    }

    fn conditional(&mut self, conditional: &ConditionalLiteral) -> Lowered<ast::Element> {
        Ok(ast::Element {
            span: self.span(&conditional.location),
            tuple: Vec::new(),
            literal: Some(self.literal(&conditional.literal)?),
            condition: self.each(&conditional.condition, Self::literal)?,
        })
    }

    fn head_element(&mut self, element: &HeadElement, _aggregate: Span) -> Lowered<ast::Element> {
        Ok(ast::Element { tuple: self.terms(&element.terms)?, ..self.conditional(&element.literal)? })
    }

    /// It has no location of its own, so it reaches over its parts.
    fn body_element(&mut self, element: &BodyElement, aggregate: Span) -> Lowered<ast::Element> {
        let tuple = self.terms(&element.terms)?;
        let condition = self.each(&element.condition, Self::literal)?;
        let mut parts: Vec<Span> = tuple.iter().map(|term| term.span).collect();
        parts.extend(element.condition.iter().map(|literal| self.span(&literal.location)));
        let span =
            parts.into_iter().reduce(|first, last| Span { end: last.end, ..first }).unwrap_or(aggregate);
        Ok(ast::Element { tuple, literal: None, condition, span })
    }

    fn set_aggregate(&mut self, aggregate: &SetAggregate) -> Lowered<ast::Aggregate> {
        Ok(ast::Aggregate {
            span: self.span(&aggregate.location),
            function: None,
            guards: self.guards(&aggregate.left_guard, &aggregate.right_guard)?,
            elements: self.each(&aggregate.elements, Self::conditional)?,
        })
    }

    fn aggregate<Element>(
        &mut self,
        aggregate: &Aggregate<Element>,
        lower: fn(&mut Self, &Element, Span) -> Lowered<ast::Element>,
    ) -> Lowered<ast::Aggregate> {
        let span = self.span(&aggregate.location);
        Ok(ast::Aggregate {
            span,
            function: Some(aggregate.function.lowered()),
            guards: self.guards(&aggregate.left_guard, &aggregate.right_guard)?,
            elements: self.each(&aggregate.elements, |this, element| lower(this, element, span))?,
        })
    }

    fn theory_atom(&mut self, atom: &TheoryAtom) -> Lowered<theory::TheoryAtom> {
        let span = self.span(&atom.location);
        let name = self.atom(&atom.name)?;
        if has_negation(&name) {
            return fault(name.span, "the name of a theory atom cannot be negated");
        }
        let elements = self.each(&atom.elements, |this, element| {
            let tuple = this.each(&element.terms, Self::theory_term)?;
            Ok(theory::TheoryElement { tuple, condition: this.each(&element.condition, Self::literal)? })
        })?;
        let guard = match &atom.guard {
            Some(TheoryGuard { operator, term }) => Some(theory::TheoryGuard {
                operator: self.symbols.name(operator),
                term: self.theory_term(term)?,
            }),
            None => None,
        };
        Ok(theory::TheoryAtom { name, elements, guard, span })
    }
}

fn has_negation(atom: &ast::Term) -> bool {
    match &atom.kind {
        ast::TermKind::Unary(..) => true,
        ast::TermKind::Pool(alternatives) => alternatives.iter().any(has_negation),
        _ => false,
    }
}
