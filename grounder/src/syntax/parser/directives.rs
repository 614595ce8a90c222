//! Parses the statements that start with a keyword, and weak constraints.

use super::{Include, Parse, Parser};
use crate::source::Span;
use crate::syntax::builder::{Builder, Indefinite, NodePair, Objective, Parameter, Parsed, TermOf, Weight};
use crate::syntax::lexer::{Token, magnitude, unescape};
use crate::syntax::unit::Script;
use crate::term::{Functor, Name};
use crate::tree::Assumption;

impl<B: Builder> Parser<'_, B> {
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
                return Some(Functor { name: self.builder.symbols().name(name), arity, negative });
            }
        }
        self.tokens = start;
        None
    }

    /// `#show.`, `#show p/1.` or `#show term : body.`
    pub(super) fn show(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let statement = if self.tokens.eat(Token::Period) {
            Parsed::ShowSignature(None)
        } else if let Some(functor) = self.signature() {
            Parsed::ShowSignature(Some(functor))
        } else {
            Parsed::ShowTerm { term: self.term()?, body: self.optional_body(Token::Colon)? }
        };
        self.finish(statement, first);
        Ok(())
    }

    /// `#defined p/1.`
    pub(super) fn defined(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let functor = self.required_signature()?;
        self.finish(Parsed::Defined(functor), first);
        Ok(())
    }

    /// `#open p/1.`, or the same with another assumption.
    pub(super) fn declaration(&mut self, assumption: Assumption) -> Parse<()> {
        let first = self.take_keyword();
        let functor = self.required_signature()?;
        self.finish(Parsed::Declaration(assumption, functor), first);
        Ok(())
    }

    fn required_signature(&mut self) -> Parse<Functor> {
        self.signature().ok_or_else(|| self.unexpected("name/arity and a period", None))
    }

    /// `#project p/1.` or `#project atom : body.`
    pub(super) fn project(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let statement = match self.signature() {
            Some(functor) => Parsed::ProjectSignature(functor),
            None => Parsed::ProjectAtom { atom: self.atom()?, body: self.optional_body(Token::Colon)? },
        };
        self.finish(statement, first);
        Ok(())
    }

    /// `name = term`, as `#const` and `-c` have it.
    pub(super) fn definition(&mut self) -> Parse<(Name, TermOf<B>)> {
        let name = self.identifier()?;
        self.expect(Token::Equal, "=")?;
        let term = self.term()?;
        if let Some((indefinite, span)) = self.builder.last_indefinite(&term) {
            let token = match indefinite {
                Indefinite::Variable => "<VARIABLE>",
                Indefinite::Interval => "..",
                Indefinite::Pool => ";",
            };
            let hint =
                "a constant stands for one ground term; put text that starts with a capital in double quotes";
            return Err(self.error(span, format!("syntax error, unexpected {token}"), Some(hint)));
        }
        Ok((name, term))
    }

    /// `#const name = term.`, and then `[default]`, `[override]` or neither.
    pub(super) fn constant(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let (name, term) = self.definition()?;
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
        self.finish(Parsed::Definition { name, term, overrides }, first);
        Ok(())
    }

    /// `#program name.` or `#program name(parameter, ...).`
    pub(super) fn program(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let name = self.identifier()?;
        let mut parameters = Vec::new();
        if self.tokens.eat(Token::OpenParen) {
            if !self.tokens.at(Token::CloseParen) {
                parameters = self.separated(Token::Comma, Self::parameter)?;
            }
            self.expect(Token::CloseParen, ")")?;
        }
        self.period()?;
        self.finish(Parsed::Program { name, parameters }, first);
        Ok(())
    }

    fn parameter(&mut self) -> Parse<Parameter> {
        let span = self.tokens.span();
        Ok(Parameter { name: self.identifier()?, span })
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
            self.period()?;
            self.finish(Parsed::Incmode, first);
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
        let atom = self.atom()?;
        let body = self.optional_body(Token::Colon)?;
        let mut value = None;
        if self.tokens.eat(Token::OpenBracket) {
            value = Some(self.term()?);
            self.expect(Token::CloseBracket, "]")?;
        }
        self.finish(Parsed::External { atom, body, value }, first);
        Ok(())
    }

    /// `#edge (from,to; ...) : body.`
    pub(super) fn edge(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        self.expect(Token::OpenParen, "(")?;
        let pairs = self.separated(Token::Semicolon, Self::node_pair)?;
        self.expect(Token::CloseParen, ") or ;")?;
        let header = self.tokens.since(first);
        let body = self.optional_body(Token::Colon)?;
        self.finish(Parsed::Edges { pairs, header, body }, first);
        Ok(())
    }

    /// `from,to`
    fn node_pair(&mut self) -> Parse<NodePair<B::Nodes>> {
        let first = self.tokens.span();
        let from = self.term()?;
        self.expect(Token::Comma, ",")?;
        let to = self.term()?;
        Ok(NodePair { from, to, span: self.tokens.since(first) })
    }

    /// `value@priority` or `value`.
    fn weight(&mut self) -> Parse<Weight<B::Nodes>> {
        let first = self.tokens.span();
        let value = self.term()?;
        let priority = if self.tokens.eat(Token::At) { Some(self.term()?) } else { None };
        Ok(Weight { value, priority, span: self.tokens.since(first) })
    }

    /// The terms after a weight, each with a comma before it.
    fn further_terms(&mut self) -> Parse<Vec<TermOf<B>>> {
        let mut terms = Vec::new();
        while self.tokens.eat(Token::Comma) {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    /// `#heuristic atom : body. [bias@priority,modifier]`
    pub(super) fn heuristic(&mut self) -> Parse<()> {
        let first = self.take_keyword();
        let atom = self.atom()?;
        let body = self.optional_body(Token::Colon)?;
        self.expect(Token::OpenBracket, "[")?;
        let bias = self.weight()?;
        let Ok([modifier]) = <[_; 1]>::try_from(self.further_terms()?) else {
            let hint = "write [bias,modifier] or [bias@priority,modifier]";
            return Err(self.unexpected("one modifier", Some(hint)));
        };
        self.expect(Token::CloseBracket, "]")?;
        self.finish(Parsed::Heuristic { atom, body, bias, modifier }, first);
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
        let weight = self.weight()?;
        let terms = self.further_terms()?;
        if self.tokens.at(Token::Colon) {
            return Err(self.unexpected("]", Some("a priority is written weight@priority")));
        }
        self.expect(Token::CloseBracket, "]")?;
        self.finish(Parsed::WeakConstraint { body, weight, terms }, first);
        Ok(())
    }

    /// `#minimize { ... }.` or `#maximize { ... }.` Each element is handed over on its own.
    pub(super) fn objective(&mut self) -> Parse<()> {
        let maximizes = matches!(self.tokens.text(), "#maximize" | "#maximise");
        self.take_keyword();
        let mut objective = None;
        self.braced(|parser| {
            let first = parser.tokens.span();
            let objective = *objective.get_or_insert(Objective { maximizes, elements_start: first.start });
            let weight = parser.weight()?;
            let terms = parser.further_terms()?;
            let condition = parser.optional_condition()?;
            parser.finish(Parsed::ObjectiveElement { objective, weight, terms, condition }, first);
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
        let script = Script { language, code, span: self.tokens.since(first), header };
        let code = Span { start: code_start as u32, end: (code_start + code_length) as u32, ..first };
        self.finish(Parsed::Script { script, code }, first);
        Ok(())
    }
}
