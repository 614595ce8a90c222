//! Parses what stands in parentheses: arguments, tuples, pools of either, and single terms.

use super::{Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::TermKind;
use crate::syntax::builder::{Builder, TermOf};
use crate::syntax::lexer::Token;
use crate::term::Name;

/// What stands before an opening parenthesis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Applied {
    Function(Name),
    /// `@name`
    Call(Name),
    /// Nothing.
    Tuple,
}

/// One alternative inside parentheses.
enum ArgumentList<Term> {
    /// The `t` of `(t)`, which is no tuple.
    Alone(Term),
    Arguments {
        terms: Vec<Term>,
        span: Span,
    },
}

impl<B: Builder> Parser<'_, B> {
    /// The rest of `f(a,b;c)` or `(a,b;c)`, after the opening parenthesis.
    pub(super) fn argument_lists(&mut self, applied: Applied, first: Span) -> Parse<TermOf<B>> {
        let first_list = self.argument_list(applied)?;
        if self.tokens.at(Token::Semicolon) {
            return self.pool(applied, first_list, first);
        }
        self.closing_parenthesis()?;
        let span = self.tokens.since(first);
        Ok(match first_list {
            ArgumentList::Alone(term) => self.builder.parenthesized(term, span),
            list => self.alternative(applied, list, span),
        })
    }

    /// The rest of a pool, from its first semicolon on.
    #[inline(never)]
    fn pool(
        &mut self,
        applied: Applied,
        first_list: ArgumentList<TermOf<B>>,
        first: Span,
    ) -> Parse<TermOf<B>> {
        let mut lists = vec![first_list];
        while self.tokens.eat(Token::Semicolon) {
            lists.push(self.argument_list(applied)?);
        }
        self.closing_parenthesis()?;
        let span = self.tokens.since(first);
        let alternatives = lists.into_iter().map(|list| self.alternative(applied, list, span)).collect();
        Ok(self.builder.term(TermKind::Pool(alternatives), span))
    }

    #[inline]
    fn closing_parenthesis(&mut self) -> Parse<()> {
        if matches!(self.tokens.current(), Token::Period | Token::If) {
            return Err(self.unexpected(") or ;", Some("a parenthesis is still open here")));
        }
        self.expect(Token::CloseParen, ") or ;")
    }

    /// `(t)` is just `t`, while `(t,)` is a tuple of one and `(,)` the empty tuple.
    #[inline]
    fn argument_list(&mut self, applied: Applied) -> Parse<ArgumentList<TermOf<B>>> {
        let is_tuple = applied == Applied::Tuple;
        let at_end = |parser: &Self| matches!(parser.tokens.current(), Token::CloseParen | Token::Semicolon);
        if at_end(self) {
            return Ok(ArgumentList::Arguments { terms: Vec::new(), span: self.tokens.after_previous() });
        }
        let first = self.tokens.span();
        let mut terms = Vec::with_capacity(1);
        let is_empty = is_tuple && self.tokens.eat(Token::Comma);
        if !is_empty {
            loop {
                let term = self.term()?;
                let has_comma = self.tokens.eat(Token::Comma);
                if is_tuple && terms.is_empty() && !has_comma {
                    return Ok(ArgumentList::Alone(term));
                }
                terms.push(term);
                if !has_comma || is_tuple && at_end(self) {
                    break;
                }
            }
        }
        Ok(ArgumentList::Arguments { terms, span: self.tokens.since(first) })
    }

    /// The term for one list. `whole` is the span of all lists with their parentheses and any name.
    #[inline]
    fn alternative(&mut self, applied: Applied, list: ArgumentList<TermOf<B>>, whole: Span) -> TermOf<B> {
        let (terms, span) = match list {
            ArgumentList::Alone(term) => return term,
            ArgumentList::Arguments { terms, span } => (terms, span),
        };
        match applied {
            Applied::Function(name) => self.builder.term(TermKind::Function(name, terms), whole),
            Applied::Call(name) => self.builder.term(TermKind::Call(name, terms), whole),
            Applied::Tuple => self.builder.tuple(terms, span, whole),
        }
    }
}
