//! Parses rules: heads, bodies, literals and aggregates.

use wellset_program::aggregate::Sign;

use super::ast::{Aggregate, BodyItem, Element, Function, Head, Literal, LiteralKind, Term, TermKind};
use super::lexer::Token;
use super::parser::{Parse, Parser};
use crate::term::{Comparison, Name, Unary};

/// What stands where either a literal or an aggregate may.
enum Item {
    Literal(LiteralKind),
    Aggregate(Aggregate),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Head,
    Body,
    /// No aggregate may stand here.
    Element,
}

pub(super) fn is_atom(term: &Term) -> bool {
    fn is_named(term: &Term) -> bool {
        match &term.kind {
            TermKind::Function(name, _) => *name != Name::TUPLE,
            TermKind::Pool(alternatives) => alternatives.iter().all(is_named),
            _ => false,
        }
    }
    is_named(if let TermKind::Unary(Unary::Negate, inner) = &term.kind { inner } else { term })
}

impl Parser<'_> {
    pub(super) fn head(&mut self) -> Parse<Head> {
        let mut elements = Vec::with_capacity(1);
        loop {
            let first = self.span();
            let sign = self.sign();
            let place = if elements.is_empty() && sign == Sign::Plain { Place::Head } else { Place::Element };
            let literal = match self.item(place)? {
                Item::Aggregate(aggregate) => return Ok(Head::Aggregate(aggregate)),
                Item::Literal(kind) => Some(Literal { sign, kind }),
            };
            let condition = self.optional_condition()?;
            elements.push(Element { tuple: Vec::new(), literal, condition, span: self.since(first) });
            if !(self.eat(Token::Semicolon) || self.eat(Token::Bar) || self.eat(Token::Comma)) {
                return Ok(Head::Disjunction(elements));
            }
        }
    }

    /// A body, possibly empty, with its period.
    pub(super) fn body(&mut self) -> Parse<Vec<BodyItem>> {
        let mut items = Vec::new();
        let mut more = !self.at(Token::Period);
        while more {
            let first = self.span();
            let sign = self.sign();
            items.push(match self.item(Place::Body)? {
                Item::Aggregate(aggregate) => BodyItem::Aggregate(sign, Box::new(aggregate)),
                Item::Literal(kind) if self.at(Token::Colon) => {
                    let (literal, condition) = (Some(Literal { sign, kind }), self.optional_condition()?);
                    BodyItem::Conditional(Box::new(Element {
                        tuple: Vec::new(),
                        literal,
                        condition,
                        span: self.since(first),
                    }))
                }
                Item::Literal(kind) => BodyItem::Literal(Literal { sign, kind }),
            });
            more = self.eat(Token::Comma) || self.eat(Token::Semicolon);
        }
        self.period()?;
        items.shrink_to_fit();
        Ok(items)
    }

    pub(super) fn optional_condition(&mut self) -> Parse<Vec<Literal>> {
        use Token::{CloseBrace, If, Period, Semicolon};
        if !self.eat(Token::Colon) || matches!(self.cursor.token, Semicolon | CloseBrace | Period | If) {
            return Ok(Vec::new());
        }
        self.separated(Token::Comma, Self::literal)
    }

    fn sign(&mut self) -> Sign {
        match (self.eat(Token::Not), self.eat(Token::Not)) {
            (false, _) => Sign::Plain,
            (true, false) => Sign::Not,
            (true, true) => Sign::NotNot,
        }
    }

    fn literal(&mut self) -> Parse<Literal> {
        let sign = self.sign();
        match self.item(Place::Element)? {
            Item::Literal(kind) => Ok(Literal { sign, kind }),
            Item::Aggregate(_) => unreachable!("no aggregate is parsed in an element"),
        }
    }

    fn comparison(&mut self) -> Option<Comparison> {
        let comparison = match self.cursor.token {
            Token::Equal => Comparison::Equal,
            Token::NotEqual => Comparison::NotEqual,
            Token::Less => Comparison::Less,
            Token::LessEqual => Comparison::LessEqual,
            Token::Greater => Comparison::Greater,
            Token::GreaterEqual => Comparison::GreaterEqual,
            _ => return None,
        };
        self.advance();
        Some(comparison)
    }

    fn function(&self) -> Option<Function> {
        Some(match self.keyword() {
            "#count" => Function::Count,
            "#sum" => Function::Sum,
            "#sum+" => Function::SumPlus,
            "#min" => Function::Min,
            "#max" => Function::Max,
            _ => return None,
        })
    }

    fn starts_aggregate(&self, place: Place) -> bool {
        place != Place::Element && (self.at(Token::OpenBrace) || self.function().is_some())
    }

    fn item(&mut self, place: Place) -> Parse<Item> {
        if let word @ ("#true" | "#false") = self.keyword() {
            self.advance();
            return Ok(Item::Literal(LiteralKind::Boolean(word == "#true")));
        }
        if self.starts_aggregate(place) {
            return self.aggregate(place, None);
        }
        if self.at(Token::Ampersand) {
            return self.refuse_theory_atom();
        }
        if !self.starts_term() {
            let nested = self.starts_aggregate(Place::Body);
            return self.unexpected_with(
                "a literal",
                if nested { "an aggregate cannot stand here; give it a rule of its own" } else { "" },
            );
        }
        let parenthesized = self.at(Token::OpenParen);
        let term = self.term()?;
        let comparison = self.comparison();
        if self.starts_aggregate(place) {
            return self
                .aggregate(place, Some((comparison.unwrap_or(Comparison::LessEqual).mirrored(), term)));
        }
        let Some(comparison) = comparison else {
            if is_atom(&term) && !parenthesized {
                return Ok(Item::Literal(LiteralKind::Atom(term)));
            }
            let is_variable = matches!(term.kind, TermKind::Variable(_));
            let hint = if is_variable {
                "an atom starts with a lower-case letter; an upper-case one makes a variable"
            } else {
                "this term is not an atom"
            };
            return self.unexpected_with("a comparison", hint);
        };
        let mut links = vec![(comparison, self.term()?)];
        while let Some(comparison) = self.comparison() {
            links.push((comparison, self.term()?));
        }
        Ok(Item::Literal(LiteralKind::Chain(term, links)))
    }

    fn refuse_theory_atom<T>(&mut self) -> Parse<T> {
        let first = self.span();
        self.advance();
        let message = format!("theory atoms are not supported: &{}", self.slice());
        self.fail(
            first.to(self.span()),
            message,
            "wellset has no theory solvers; encode the constraint with rules and aggregates",
        )
    }

    fn aggregate(&mut self, place: Place, left: Option<(Comparison, Term)>) -> Parse<Item> {
        let first = left.as_ref().map_or(self.span(), |(_, term)| term.span);
        let function = self.function();
        if function.is_some() {
            self.advance();
        }
        let elements = self.braced(|parser| {
            parser.element(function.is_some(), function.is_none() || place == Place::Head)
        })?;
        let mut guards = Vec::from_iter(left);
        let comparison = self.comparison();
        if comparison.is_some() || self.starts_term() {
            guards.push((comparison.unwrap_or(Comparison::LessEqual), self.term()?));
        }
        Ok(Item::Aggregate(Aggregate { function, guards, elements, span: self.since(first) }))
    }

    pub(super) fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        self.expect(Token::OpenBrace, "{")?;
        let items =
            if self.at(Token::CloseBrace) { Vec::new() } else { self.separated(Token::Semicolon, item)? };
        if !self.eat(Token::CloseBrace) {
            return self.unexpected_with(
                "} or ;",
                if self.at(Token::Comma) { "elements are separated by semicolons" } else { "" },
            );
        }
        Ok(items)
    }

    fn element(&mut self, has_tuple: bool, has_literal: bool) -> Parse<Element> {
        let first = self.span();
        let tuple = if has_tuple && !self.at(Token::Colon) {
            self.separated(Token::Comma, Self::term)?
        } else {
            Vec::new()
        };
        if has_tuple && has_literal {
            self.expect(Token::Colon, ":")?;
        }
        let literal = has_literal.then(|| self.literal()).transpose()?;
        let condition = self.optional_condition()?;
        Ok(Element { tuple, literal, condition, span: self.since(first) })
    }
}
