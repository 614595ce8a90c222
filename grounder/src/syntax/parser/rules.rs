//! Parses rules: heads, bodies and literals.

use wellset_program::aggregate::Sign;

use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{Aggregate, BodyItem, Chain, Element, Guard, LiteralKind, Nodes};
use crate::syntax::builder::{BodyItemOf, Builder, LiteralOf, Parsed, RuleHead, TermOf};
use crate::syntax::lexer::Token;
use crate::term::Comparison;

/// A literal or an aggregate, without its sign. Both can start with a term, so they are parsed together.
enum Item<N: Nodes> {
    Literal(LiteralKind<N>),
    Aggregate(Aggregate<N>),
}

/// Where an [`Item`] stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// At the start of a head.
    Head,
    Body,
    /// In a condition, an aggregate's element or a disjunction, where no aggregate may stand.
    Inner,
}

impl<B: Builder> Parser<'_, B> {
    /// `head.`, `head :- body.` or `:- body.`
    pub(super) fn rule(&mut self) -> Parse<()> {
        let first = self.tokens.span();
        let head = if self.tokens.at(Token::If) { RuleHead::Disjunction(Vec::new()) } else { self.head()? };
        let body = self.optional_body(Token::If)?;
        self.finish(Parsed::Rule { head, body }, first);
        Ok(())
    }

    /// A theory atom, an aggregate, or a disjunction of one or more literals.
    fn head(&mut self) -> Parse<RuleHead<B::Nodes>> {
        if self.tokens.at(Token::Ampersand) {
            return Ok(RuleHead::Theory(Box::new(self.theory_atom()?)));
        }
        let mut disjuncts = Vec::with_capacity(1);
        loop {
            let first = self.tokens.span();
            let sign = self.sign();
            let may_be_aggregate = disjuncts.is_empty() && sign == Sign::Plain;
            match self.item(if may_be_aggregate { Position::Head } else { Position::Inner })? {
                Item::Aggregate(aggregate) => return Ok(RuleHead::Aggregate(aggregate)),
                Item::Literal(kind) => {
                    let literal = self.builder.literal(sign, kind, self.tokens.since(first));
                    disjuncts.push(self.with_condition(literal, first)?);
                }
            }
            if !matches!(self.tokens.current(), Token::Semicolon | Token::Bar | Token::Comma) {
                return Ok(RuleHead::Disjunction(disjuncts));
            }
            self.tokens.advance();
        }
    }

    /// The rest of a statement: either a period, or `introducer` and a body.
    pub(super) fn optional_body(&mut self, introducer: Token) -> Parse<Vec<BodyItemOf<B>>> {
        if self.tokens.eat(introducer) {
            return self.body();
        }
        self.period()?;
        Ok(Vec::new())
    }

    /// A body, possibly empty, with its period.
    pub(super) fn body(&mut self) -> Parse<Vec<BodyItemOf<B>>> {
        let mut items = Vec::new();
        if !self.tokens.at(Token::Period) {
            items.push(self.body_item()?);
            while self.tokens.eat(Token::Comma) || self.tokens.eat(Token::Semicolon) {
                items.push(self.body_item()?);
            }
        }
        self.period()?;
        items.shrink_to_fit();
        Ok(items)
    }

    fn body_item(&mut self) -> Parse<BodyItemOf<B>> {
        let first = self.tokens.span();
        let item = self.body_item_from(first)?;
        Ok(self.builder.body_item(item, self.tokens.since(first)))
    }

    #[inline]
    fn body_item_from(&mut self, first: Span) -> Parse<BodyItem<B::Nodes>> {
        let sign = self.sign();
        if self.tokens.at(Token::Ampersand) {
            return Ok(BodyItem::Theory(sign, Box::new(self.theory_atom()?)));
        }
        let literal = match self.item(Position::Body)? {
            Item::Aggregate(aggregate) => return Ok(BodyItem::Aggregate(sign, Box::new(aggregate))),
            Item::Literal(kind) => self.builder.literal(sign, kind, self.tokens.since(first)),
        };
        if self.tokens.at(Token::Colon) {
            Ok(BodyItem::Conditional(Box::new(self.with_condition(literal, first)?)))
        } else {
            Ok(BodyItem::Literal(literal))
        }
    }

    /// Takes the condition, if any, of a literal that starts at `first`.
    fn with_condition(&mut self, literal: LiteralOf<B>, first: Span) -> Parse<Element<B::Nodes>> {
        let condition = self.optional_condition()?;
        Ok(Element { tuple: Vec::new(), literal: Some(literal), condition, span: self.tokens.since(first) })
    }

    /// `: literal, ..., literal`, a colon alone, or nothing.
    pub(super) fn optional_condition(&mut self) -> Parse<Vec<LiteralOf<B>>> {
        if !self.tokens.eat(Token::Colon) {
            return Ok(Vec::new());
        }
        match self.tokens.current() {
            Token::Semicolon | Token::CloseBrace | Token::Period | Token::If => Ok(Vec::new()),
            _ => self.separated(Token::Comma, Self::literal),
        }
    }

    /// Nothing, `not` or `not not`.
    fn sign(&mut self) -> Sign {
        if !self.tokens.eat(Token::Not) {
            Sign::Plain
        } else if self.tokens.eat(Token::Not) {
            Sign::NotNot
        } else {
            Sign::Not
        }
    }

    pub(super) fn literal(&mut self) -> Parse<LiteralOf<B>> {
        let first = self.tokens.span();
        let sign = self.sign();
        match self.item(Position::Inner)? {
            Item::Literal(kind) => Ok(self.builder.literal(sign, kind, self.tokens.since(first))),
            Item::Aggregate(_) => unreachable!("no aggregate is parsed in an inner position"),
        }
    }

    /// The atom of a directive or a query.
    pub(super) fn atom(&mut self) -> Parse<TermOf<B>> {
        let first = self.tokens.span();
        let term = self.operand()?;
        if !B::is_atom(&term) {
            let span = self.tokens.since(first);
            return Err(self.error(span, "syntax error, unexpected term, expecting an atom", None));
        }
        Ok(term)
    }

    /// Takes a comparison operator, if one follows.
    pub(super) fn comparison(&mut self) -> Option<Comparison> {
        let comparison = match self.tokens.current() {
            Token::Equal => Comparison::Equal,
            Token::NotEqual => Comparison::NotEqual,
            Token::Less => Comparison::Less,
            Token::LessEqual => Comparison::LessEqual,
            Token::Greater => Comparison::Greater,
            Token::GreaterEqual => Comparison::GreaterEqual,
            _ => return None,
        };
        self.tokens.advance();
        Some(comparison)
    }

    fn item(&mut self, position: Position) -> Parse<Item<B::Nodes>> {
        if let Some(word @ ("#true" | "#false")) = self.tokens.keyword() {
            self.tokens.advance();
            return Ok(Item::Literal(LiteralKind::Boolean(word == "#true")));
        }
        if self.is_at_aggregate() {
            if position == Position::Inner {
                let hint = "an aggregate cannot stand here; give it a rule of its own";
                return Err(self.unexpected("a literal", Some(hint)));
            }
            return Ok(Item::Aggregate(self.aggregate(position, None, self.tokens.span())?));
        }
        if self.tokens.at(Token::Ampersand) {
            let hint = "a theory atom can only be a whole head, or a literal of a body";
            return Err(self.unexpected("a literal", Some(hint)));
        }
        if !self.is_at_term() {
            return Err(self.unexpected("a literal", None));
        }
        self.item_starting_with_term(position)
    }

    /// An atom, a chain of comparisons, or an aggregate with a guard on its left.
    fn item_starting_with_term(&mut self, position: Position) -> Parse<Item<B::Nodes>> {
        let first = self.tokens.span();
        let is_parenthesized = self.tokens.at(Token::OpenParen);
        let term = self.term()?;
        let comparison = self.comparison();
        if position != Position::Inner && self.is_at_aggregate() {
            let comparison = comparison.unwrap_or(Comparison::LessEqual).mirrored();
            return Ok(Item::Aggregate(self.aggregate(position, Some(Guard { comparison, term }), first)?));
        }
        if let Some(comparison) = comparison {
            let mut links = vec![Guard { comparison, term: self.term()? }];
            while let Some(comparison) = self.comparison() {
                links.push(Guard { comparison, term: self.term()? });
            }
            return Ok(Item::Literal(LiteralKind::Chain(Chain { first: term, links })));
        }
        if B::is_atom(&term) && !is_parenthesized {
            return Ok(Item::Literal(LiteralKind::Atom(term)));
        }
        let hint = if B::is_named_variable(&term) {
            "an atom starts with a lower-case letter; an upper-case one makes a variable"
        } else {
            "this term is not an atom"
        };
        Err(self.unexpected("a comparison", Some(hint)))
    }
}
