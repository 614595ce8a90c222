//! Parses aggregates, such as `1 { p(X) : q(X) } 2` and `#sum { W,X : w(X,W) } > 3`.

use super::rules::Position;
use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{Aggregate, Element, Function, Guard};
use crate::syntax::builder::Builder;
use crate::syntax::lexer::Token;
use crate::term::Comparison;

impl<B: Builder> Parser<'_, B> {
    /// Whether the current token is an aggregate function or an opening brace.
    pub(super) fn is_at_aggregate(&self) -> bool {
        self.tokens.at(Token::OpenBrace) || self.current_function().is_some()
    }

    /// The aggregate function that the current token names.
    fn current_function(&self) -> Option<Function> {
        match self.tokens.keyword()? {
            "#count" => Some(Function::Count),
            "#sum" => Some(Function::Sum),
            "#sum+" => Some(Function::SumPlus),
            "#min" => Some(Function::Min),
            "#max" => Some(Function::Max),
            _ => None,
        }
    }

    /// An aggregate from its function or its opening brace on. It starts at `first`, and the caller has taken
    /// any guard on its left.
    pub(super) fn aggregate(
        &mut self,
        position: Position,
        left_guard: Option<Guard<B::Nodes>>,
        first: Span,
    ) -> Parse<Aggregate<B::Nodes>> {
        let function = self.current_function();
        if function.is_some() {
            self.tokens.advance();
        }
        let elements = self.braced(|parser| parser.element(function, position))?;
        let mut guards = Vec::from_iter(left_guard);
        let comparison = self.comparison();
        if comparison.is_some() || self.is_at_term() {
            guards
                .push(Guard { comparison: comparison.unwrap_or(Comparison::LessEqual), term: self.term()? });
        }
        Ok(Aggregate { function, guards, elements, span: self.tokens.since(first) })
    }

    /// `literal : condition` in bare braces. After a function, `tuple : literal : condition` in a head and
    /// `tuple : condition` in a body.
    fn element(&mut self, function: Option<Function>, position: Position) -> Parse<Element<B::Nodes>> {
        let first = self.tokens.span();
        let mut tuple = Vec::new();
        let mut literal = None;
        if function.is_none() {
            literal = Some(self.literal()?);
        } else {
            if !self.tokens.at(Token::Colon) {
                tuple = self.separated(Token::Comma, Self::term)?;
            }
            if position == Position::Head {
                self.expect(Token::Colon, ":")?;
                literal = Some(self.literal()?);
            }
        }
        let condition = self.optional_condition()?;
        Ok(Element { tuple, literal, condition, span: self.tokens.since(first) })
    }
}
