//! Makes literals, aggregates and theory atoms, and the heads and bodies that hold them.

use super::terms::as_atom;
use super::{Public, TreeBuilder};
use crate::source::Span;
use crate::syntax::builder::RuleHead;
use crate::syntax::{ast, theory};
use crate::tree::nodes::*;

impl TreeBuilder<'_> {
    pub(super) fn make_literal(&self, sign: Sign, kind: ast::LiteralKind<Public>, span: Span) -> Literal {
        let location = self.locate(span);
        let atom = match kind {
            ast::LiteralKind::Boolean(value) => return boolean(value != (sign == Sign::Not), location),
            ast::LiteralKind::Atom(atom) => Atom::Symbolic(as_atom(atom)),
            ast::LiteralKind::Chain(ast::Chain { first, links }) => {
                Atom::Comparison { first, guards: links.into_iter().map(right_guard).collect() }
            }
        };
        Literal { location, sign, atom }
    }

    pub(super) fn body_literal(&self, item: ast::BodyItem<Public>, span: Span) -> BodyLiteral {
        let location = || self.locate(span);
        match item {
            ast::BodyItem::Literal(literal) => BodyLiteral::Literal(literal),
            ast::BodyItem::Conditional(element) => {
                BodyLiteral::Conditional(ConditionalLiteral { location: location(), ..conditional(*element) })
            }
            ast::BodyItem::Aggregate(sign, aggregate) => {
                let sign = Sign::of(sign);
                let Some(function) = aggregate.function else {
                    let atom = self.set_aggregate(*aggregate);
                    return BodyLiteral::SetAggregate(Literal { location: location(), sign, atom });
                };
                let element = |element: ast::Element<Public>| BodyElement {
                    terms: element.tuple,
                    condition: element.condition,
                };
                let atom = self.aggregate(*aggregate, function, element);
                BodyLiteral::Aggregate(Literal { location: location(), sign, atom })
            }
            ast::BodyItem::Theory(sign, atom) => {
                let atom = self.theory_atom(*atom);
                BodyLiteral::Theory(Literal { location: location(), sign: Sign::of(sign), atom })
            }
        }
    }

    /// The head of the rule at `rule`.
    pub(super) fn head(&self, head: RuleHead<Public>, rule: Span) -> Head {
        match head {
            RuleHead::Disjunction(elements) => self.disjunction(elements, rule),
            RuleHead::Theory(atom) => Head::Theory(self.theory_atom(*atom)),
            RuleHead::Aggregate(aggregate) => {
                let Some(function) = aggregate.function else {
                    return Head::SetAggregate(self.set_aggregate(aggregate));
                };
                let element = |mut element: ast::Element<Public>| HeadElement {
                    terms: std::mem::take(&mut element.tuple),
                    literal: conditional(element),
                };
                Head::Aggregate(self.aggregate(aggregate, function, element))
            }
        }
    }

    fn disjunction(&self, elements: Vec<ast::Element<Public>>, rule: Span) -> Head {
        let (Some(first), Some(last)) = (elements.first(), elements.last()) else {
            return Head::Literal(boolean(false, self.locate(rule)));
        };
        let location = self.locate(Span { end: last.span.end, ..first.span });
        let mut elements: Vec<_> = elements.into_iter().map(conditional).collect();
        let is_one_literal = elements[0].literal.location.end == location.end;
        if is_one_literal {
            Head::Literal(elements.remove(0).literal)
        } else {
            Head::Disjunction(Disjunction { location, elements })
        }
    }

    fn set_aggregate(&self, aggregate: ast::Aggregate<Public>) -> SetAggregate {
        let [left_guard, right_guard] = guards(aggregate.guards);
        let elements = aggregate.elements.into_iter().map(conditional).collect();
        SetAggregate { location: self.locate(aggregate.span), left_guard, elements, right_guard }
    }

    fn aggregate<Element>(
        &self,
        aggregate: ast::Aggregate<Public>,
        function: ast::Function,
        element: impl Fn(ast::Element<Public>) -> Element,
    ) -> Aggregate<Element> {
        let [left_guard, right_guard] = guards(aggregate.guards);
        Aggregate {
            location: self.locate(aggregate.span),
            left_guard,
            function: AggregateFunction::of(function),
            elements: aggregate.elements.into_iter().map(element).collect(),
            right_guard,
        }
    }

    fn theory_atom(&self, atom: theory::TheoryAtom<Public>) -> TheoryAtom {
        let element = |element: theory::TheoryElement<Public>| TheoryElement {
            terms: element.tuple,
            condition: element.condition,
        };
        TheoryAtom {
            location: atom.name.location.clone(),
            name: as_atom(atom.name),
            elements: atom.elements.into_iter().map(element).collect(),
            guard: atom
                .guard
                .map(|guard| TheoryGuard { operator: self.spelling(guard.operator), term: guard.term }),
        }
    }
}

fn boolean(value: bool, location: Location) -> Literal {
    Literal { location, sign: Sign::Plain, atom: Atom::Boolean(value) }
}

fn conditional(element: ast::Element<Public>) -> ConditionalLiteral {
    let literal = element.literal.expect("only an element of a body aggregate has no literal");
    ConditionalLiteral { location: literal.location.clone(), literal, condition: element.condition }
}

fn right_guard(guard: ast::Guard<Public>) -> Guard {
    Guard { operator: ComparisonOperator::of(guard.comparison), term: guard.term }
}

/// The left and the right guard of an aggregate.
fn guards(guards: Vec<ast::Guard<Public>>) -> [Option<Guard>; 2] {
    let mut guards = guards.into_iter();
    let left = guards.next().map(|guard| ast::Guard { comparison: guard.comparison.mirrored(), ..guard });
    [left.map(right_guard), guards.next().map(right_guard)]
}
