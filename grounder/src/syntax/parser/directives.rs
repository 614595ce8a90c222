//! Parses the statements that start with a keyword, and weak constraints.
//!
//! A directive with a body becomes a statement of the current part. The others apply to the whole program.

use super::{Include, Parse, Parser};
use crate::source::Span;
use crate::syntax::ast::{BodyItem, DirectiveKind, Head, Term, TermKind};
use crate::syntax::lexer::{Token, magnitude, unescape};
use crate::syntax::unit::{Definition, Script, ShownSignature};
use crate::term::{Functor, Name, Unary, Value};

impl Parser<'_> {
    /// Takes the token that starts the directive, and returns its span.
    pub(super) fn take_keyword(&mut self) -> Span {
        let span = self.tokens.span();
        self.tokens.advance();
        span
    }

    /// Takes `name/arity.` if that is what follows, and else nothing.
    fn signature(&mut self) -> Option<Functor> {
        let start = self.tokens.clone();
        let negative = self.tokens.eat(Token::Minus);
        let name = self.tokens.text();
        if self.tokens.eat(Token::Identifier) && self.tokens.eat(Token::Slash) {
            let digits = self.tokens.text();
            if self.tokens.eat(Token::Number) && self.tokens.eat(Token::Period) {
                let arity = magnitude(digits).and_then(|arity| u32::try_from(arity).ok()).unwrap_or(u32::MAX);
                return Some(Functor { name: self.symbols.name(name), arity, negative });
            }
        }
        self.tokens = start;
        None
    }

    /// `#show.`, `#show p/1.` or `#show term : body.`
    pub(super) fn show(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        if self.tokens.eat(Token::Period) {
            self.unit.shown.get_or_insert_default();
        } else if let Some(functor) = self.signature() {
            let span = self.tokens.since(first);
            self.unit.shown.get_or_insert_default().push(ShownSignature { functor, span });
        } else {
            let head = Head::Directive { kind: DirectiveKind::Show, atom: None, terms: vec![self.term()?] };
            let body = self.optional_body(Token::Colon)?;
            self.add_statement(head, body, first);
        }
        Ok(())
    }

    /// `#defined p/1.`
    pub(super) fn defined(&mut self) -> Parse<()> {
        self.take_keyword();
        let Some(functor) = self.signature() else {
            return Err(self.unexpected("name/arity and a period", None));
        };
        self.unit.defined.push(functor);
        Ok(())
    }

    /// `#project p/1.` or `#project atom : body.`
    pub(super) fn project(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        if let Some(functor) = self.signature() {
            self.unit.projected.push(functor);
            return Ok(());
        }
        let atom = Some(self.atom()?);
        let body = self.optional_body(Token::Colon)?;
        self.add_statement(
            Head::Directive { kind: DirectiveKind::Project, atom, terms: Vec::new() },
            body,
            first,
        );
        Ok(())
    }

    /// `name = term`, as `#const` and `-c` have it. Its span starts with `first`.
    pub(super) fn definition(&mut self, first: Span) -> Parse<Definition> {
        let name = self.identifier()?;
        self.expect(Token::Equal, "=")?;
        let term = self.term()?;
        let mut last_forbidden = None;
        term.walk(&mut |subterm| {
            let token = match subterm.kind {
                TermKind::Variable(_) | TermKind::Anonymous => "<VARIABLE>",
                TermKind::Interval(_) => "..",
                TermKind::Pool(_) => ";",
                _ => return,
            };
            last_forbidden = Some((subterm.span, token));
        });
        if let Some((span, token)) = last_forbidden {
            let hint =
                "a constant stands for one ground term; put text that starts with a capital in double quotes";
            return Err(self.error(span, format!("syntax error, unexpected {token}"), Some(hint)));
        }
        Ok(Definition { name, term, overrides: true, span: self.tokens.since(first) })
    }

    /// `#const name = term.`, and then `[default]`, `[override]` or neither.
    pub(super) fn constant(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let definition = self.definition(first)?;
        self.period()?;
        let mut overrides = false;
        if self.tokens.eat(Token::OpenBracket) {
            overrides = match self.tokens.text() {
                "default" => false,
                "override" => true,
                _ => return Err(self.unexpected("default or override", None)),
            };
            self.tokens.advance();
            self.expect(Token::CloseBracket, "]")?;
        }
        self.unit.definitions.push(Definition { overrides, span: self.tokens.since(first), ..definition });
        Ok(())
    }

    /// `#program name.` or `#program name(parameter, ...).`
    pub(super) fn program(&mut self) -> Parse<()> {
        self.take_keyword();
        let name = self.identifier()?;
        let mut parameters = Vec::new();
        if self.tokens.eat(Token::OpenParen) {
            if !self.tokens.at(Token::CloseParen) {
                parameters = self.separated(Token::Comma, Self::identifier)?;
            }
            self.expect(Token::CloseParen, ")")?;
        }
        self.period()?;
        self.unit.enter_part(name, parameters);
        Ok(())
    }

    /// `#include "file".`, which is returned, or `#include <incmode>.`
    pub(super) fn include(&mut self) -> Parse<Option<Include>> {
        let first = self.take_keyword();
        if self.tokens.eat(Token::Less) {
            let library = self.tokens.text();
            if library != "incmode" {
                let message = format!("file could not be opened: <{library}>");
                return Err(self.error(self.tokens.span(), message, Some("only <incmode> is built in")));
            }
            self.tokens.advance();
            self.expect(Token::Greater, ">")?;
            self.unit.incmode = true;
            self.period()?;
            return Ok(None);
        }
        let path = self.tokens.text();
        self.expect(Token::String, "< or <STRING>")?;
        self.period()?;
        Ok(Some(Include { path: unescape(path).into_owned(), statement: self.tokens.since(first) }))
    }

    /// `#external atom : body.`, and then an optional `[value]`.
    pub(super) fn external(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let atom = Some(self.atom()?);
        let body = self.optional_body(Token::Colon)?;
        let mut terms = Vec::new();
        if self.tokens.eat(Token::OpenBracket) {
            terms.push(self.term()?);
            self.expect(Token::CloseBracket, "]")?;
        }
        self.add_statement(Head::Directive { kind: DirectiveKind::External, atom, terms }, body, first);
        Ok(())
    }

    /// `#edge (from,to; ...) : body.`
    pub(super) fn edge(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        self.expect(Token::OpenParen, "(")?;
        let pairs = self.separated(Token::Semicolon, Self::node_pair)?;
        self.expect(Token::CloseParen, ") or ;")?;
        let terms = vec![Term { kind: TermKind::Pool(pairs), span: self.tokens.since(first) }];
        let body = self.optional_body(Token::Colon)?;
        self.add_statement(Head::Directive { kind: DirectiveKind::Edge, atom: None, terms }, body, first);
        Ok(())
    }

    /// `from,to`, as a tuple.
    fn node_pair(&mut self) -> Parse<Term> {
        let from = self.term()?;
        self.expect(Token::Comma, ",")?;
        let to = self.term()?;
        let span = from.span.to(to.span);
        Ok(Term { kind: TermKind::Function(Name::TUPLE, vec![from, to]), span })
    }

    /// `weight@priority, term, ...`. A priority that is left out is 0.
    fn weighted_tuple(&mut self) -> Parse<Vec<Term>> {
        let weight = self.term()?;
        let priority = if self.tokens.eat(Token::At) {
            self.term()?
        } else {
            Term { kind: TermKind::Value(Value::ZERO), span: weight.span }
        };
        let mut terms = vec![weight, priority];
        while self.tokens.eat(Token::Comma) {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    /// `#heuristic atom : body. [bias@priority,modifier]`
    pub(super) fn heuristic(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let atom = Some(self.atom()?);
        let body = self.optional_body(Token::Colon)?;
        self.expect(Token::OpenBracket, "[")?;
        let terms = self.weighted_tuple()?;
        let [_bias, _priority, _modifier] = terms.as_slice() else {
            let hint = "write [bias,modifier] or [bias@priority,modifier]";
            return Err(self.unexpected("one modifier", Some(hint)));
        };
        self.expect(Token::CloseBracket, "]")?;
        self.add_statement(Head::Directive { kind: DirectiveKind::Heuristic, atom, terms }, body, first);
        Ok(())
    }

    /// `:~ body. [weight@priority, term, ...]`
    pub(super) fn weak_constraint(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let body = self.body()?;
        if !self.tokens.eat(Token::OpenBracket) {
            self.unexpected("[", Some("a weak constraint ends with its cost, such as [1@0,X]"));
            // The period has been taken, so there is nothing to skip.
            return Ok(());
        }
        let terms = self.weighted_tuple()?;
        if self.tokens.at(Token::Colon) {
            return Err(self.unexpected("]", Some("a priority is written weight@priority")));
        }
        self.expect(Token::CloseBracket, "]")?;
        self.add_statement(Head::Directive { kind: DirectiveKind::Minimize, atom: None, terms }, body, first);
        Ok(())
    }

    /// `#minimize { ... }.` or `#maximize { ... }.` Each element becomes a weak constraint of its own.
    pub(super) fn objective(&mut self) -> Parse<()> {
        let maximizes = matches!(self.tokens.text(), "#maximize" | "#maximise");
        self.take_keyword();
        self.braced(|parser| {
            let first = parser.tokens.span();
            let mut terms = parser.weighted_tuple()?;
            if maximizes {
                let weight = &mut terms[0];
                weight.kind = TermKind::Unary(Unary::Negate, Box::new(weight.clone()));
            }
            let head = Head::Directive { kind: DirectiveKind::Minimize, atom: None, terms };
            let body = parser.optional_condition()?.into_iter().map(BodyItem::Literal).collect();
            parser.add_statement(head, body, first);
            Ok(())
        })?;
        self.period()
    }

    /// `#script (language) code #end.` As in clingo, the code ends at the first `#end`.
    pub(super) fn script(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        self.expect(Token::OpenParen, "(")?;
        let language = self.tokens.text().to_owned();
        self.expect(Token::Identifier, "<IDENTIFIER>")?;
        let header = self.tokens.since(first);
        if !self.tokens.at(Token::CloseParen) {
            return Err(self.unexpected(")", None));
        }
        // The code has other tokens, so the lexer must not see it.
        let code_start = self.tokens.span().end as usize;
        let rest = &self.tokens.source()[code_start..];
        let Some(code_length) = rest.find("#end") else {
            self.tokens.skip_to(code_start + rest.len());
            let hint = "this script is never closed by `#end.`";
            return Err(self.error(header, "lexer error, unexpected <EOF>", Some(hint)));
        };
        let code = rest[..code_length].trim_matches([' ', '\t']).to_owned();
        self.tokens.skip_to(code_start + code_length + "#end".len());
        if !self.tokens.eat(Token::Period) {
            return Err(self.unexpected(".", Some("a script ends at its first `#end`, even inside a string")));
        }
        self.unit.scripts.push(Script { language, code, span: self.tokens.since(first), header });
        Ok(())
    }
}
