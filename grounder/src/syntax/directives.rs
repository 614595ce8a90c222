//! Parses statements, and the directives among them.

use super::Definition;
use super::ast::{BodyItem, DirectiveKind, Head, Statement, Term, TermKind};
use super::lexer::{Token, magnitude, unescape};
use super::parser::{Include, Parse, Parser};
use super::rules::is_atom;
use crate::source::Span;
use crate::term::{Functor, Name, Unary};

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Parse<Option<Include>> {
        let first = self.span();
        let directive: fn(&mut Self, Span) -> Parse<()> = match self.keyword() {
            "#include" => return self.include(first),
            "#show" => Self::show,
            "#const" => Self::constant,
            "#defined" => Self::defined,
            "#program" => Self::program,
            "#external" => Self::external,
            "#edge" => Self::edge,
            "#heuristic" => Self::heuristic,
            "#project" => Self::project,
            "#minimize" | "#minimise" => |parser, _| parser.objective(false),
            "#maximize" | "#maximise" => |parser, _| parser.objective(true),
            "#script" => Self::script,
            "#theory" => Self::theory,
            _ if self.at(Token::WeakIf) => Self::weak_constraint,
            _ if self.is_at_query() => return self.query(first).map(|()| None),
            _ => return self.rule(first).map(|()| None),
        };
        self.advance();
        directive(self, first).map(|()| None)
    }

    /// `?` is also an operator, but only a bare name on the same line can be its operand here.
    fn is_at_query(&mut self) -> bool {
        let start = self.cursor.clone();
        self.eat(Token::Minus);
        let (is_named, has_arguments) = (self.eat(Token::Identifier), self.at(Token::OpenParen));
        let mut depth = 0;
        while is_named
            && (depth > 0 || self.at(Token::OpenParen))
            && !self.at(Token::End)
            && !self.at(Token::Period)
        {
            depth += i64::from(self.at(Token::OpenParen)) - i64::from(self.at(Token::CloseParen));
            self.advance();
        }
        let is_query = is_named
            && self.eat(Token::Question)
            && (has_arguments
                || !self.starts_term()
                || self.text[self.cursor.previous_end as usize..self.span().start as usize].contains('\n'));
        self.cursor = start;
        is_query
    }

    pub(super) fn query(&mut self, first: Span) -> Parse<()> {
        let head =
            Head::Directive { kind: DirectiveKind::Query, atom: Some(self.atom()?), terms: Vec::new() };
        self.eat(Token::Question);
        let span = self.since(first);
        self.eat(Token::Period);
        let Some(other) = self.unit.query.replace(Statement { head, body: Vec::new(), span }) else {
            return Ok(());
        };
        let hint = format!(
            "the other is at {}; to ask for both, derive one predicate from them",
            self.sources.locate(other.span)
        );
        self.fail(span, "a program has one query at most", &hint).or(Ok(()))
    }

    fn keep(&mut self, head: Head, body: Vec<BodyItem>, first: Span) {
        let span = self.since(first);
        self.unit.current_part().statements.push(Statement { head, body, span });
    }

    fn keep_directive(
        &mut self,
        kind: DirectiveKind,
        atom: Option<Term>,
        terms: Vec<Term>,
        body: Vec<BodyItem>,
        first: Span,
    ) {
        self.keep(Head::Directive { kind, atom, terms }, body, first);
    }

    fn rule(&mut self, first: Span) -> Parse<()> {
        let head = if self.at(Token::If) { Head::Disjunction(Vec::new()) } else { self.head()? };
        let body = self.body_after(Token::If)?;
        self.keep(head, body, first);
        Ok(())
    }

    /// The rest of a statement: a period, or `introducer` and a body.
    fn body_after(&mut self, introducer: Token) -> Parse<Vec<BodyItem>> {
        if self.eat(introducer) { self.body() } else { self.period().map(|()| Vec::new()) }
    }

    pub(super) fn atom(&mut self) -> Parse<Term> {
        let term = self.prefixed()?;
        if is_atom(&term) {
            Ok(term)
        } else {
            self.fail(term.span, "syntax error, unexpected term, expecting an atom", "")
        }
    }

    /// Takes `name/arity.` if that is what follows.
    fn signature(&mut self) -> Option<(Functor, Span)> {
        let (start, first) = (self.cursor.clone(), self.span());
        let negative = self.eat(Token::Minus);
        let name = self.slice();
        if self.eat(Token::Identifier) && self.eat(Token::Slash) && self.at(Token::Number) {
            let arity =
                magnitude(self.slice()).and_then(|arity| u32::try_from(arity).ok()).unwrap_or(u32::MAX);
            self.advance();
            let span = self.since(first);
            if self.eat(Token::Period) {
                return Some((Functor { name: self.symbols.name(name), arity, negative }, span));
            }
        }
        self.cursor = start;
        None
    }

    fn show(&mut self, first: Span) -> Parse<()> {
        if self.eat(Token::Period) {
            self.unit.shown.get_or_insert_default();
        } else if let Some((functor, _)) = self.signature() {
            let span = self.since(first);
            self.unit.shown.get_or_insert_default().push((functor, span));
        } else {
            let (term, body) = (self.term()?, self.body_after(Token::Colon)?);
            self.keep_directive(DirectiveKind::Show, None, vec![term], body, first);
        }
        Ok(())
    }

    fn defined(&mut self, _: Span) -> Parse<()> {
        let Some((functor, _)) = self.signature() else { return self.unexpected("name/arity and a period") };
        self.unit.defined.push(functor);
        Ok(())
    }

    fn project(&mut self, first: Span) -> Parse<()> {
        if let Some((functor, _)) = self.signature() {
            self.unit.projected.push(functor);
        } else {
            let (atom, body) = (self.atom()?, self.body_after(Token::Colon)?);
            self.keep_directive(DirectiveKind::Project, Some(atom), Vec::new(), body, first);
        }
        Ok(())
    }

    /// `name = term`, as `#const` and `-c` have it.
    pub(super) fn definition(&mut self, first: Span) -> Parse<Definition> {
        let name = self.identifier()?;
        self.expect(Token::Equal, "=")?;
        let term = self.term()?;
        let mut misfit = None;
        term.walk(&mut |part| match part.kind {
            TermKind::Variable(_) | TermKind::Anonymous => misfit = Some((part.span, "<VARIABLE>")),
            TermKind::Interval(_) => misfit = Some((part.span, "..")),
            TermKind::Pool(_) => misfit = Some((part.span, ";")),
            _ => {}
        });
        if let Some((span, what)) = misfit {
            let hint =
                "a constant stands for one ground term; put text that starts with a capital in double quotes";
            return self.fail(span, format!("syntax error, unexpected {what}"), hint);
        }
        Ok(Definition { name, term, overrides: true, span: self.since(first) })
    }

    fn constant(&mut self, first: Span) -> Parse<()> {
        let definition = self.definition(first)?;
        self.period()?;
        let mut overrides = false;
        if self.eat(Token::OpenBracket) {
            overrides = self.slice() == "override";
            if !overrides && self.slice() != "default" {
                return self.unexpected("default or override");
            }
            self.advance();
            self.expect(Token::CloseBracket, "]")?;
        }
        self.unit.definitions.push(Definition { overrides, span: self.since(first), ..definition });
        Ok(())
    }

    fn program(&mut self, _: Span) -> Parse<()> {
        let name = self.identifier()?;
        let mut parameters = Vec::new();
        if self.eat(Token::OpenParen) {
            if !self.at(Token::CloseParen) {
                parameters = self.separated(Token::Comma, Self::identifier)?;
            }
            self.expect(Token::CloseParen, ")")?;
        }
        self.period()?;
        self.unit.enter_part(name, parameters);
        Ok(())
    }

    fn include(&mut self, first: Span) -> Parse<Option<Include>> {
        self.advance();
        if self.eat(Token::Less) {
            if self.slice() != "incmode" {
                return self.fail(
                    self.span(),
                    format!("file could not be opened: <{}>", self.slice()),
                    "only <incmode> is built in",
                );
            }
            self.advance();
            self.expect(Token::Greater, ">")?;
            self.unit.incmode = true;
            return self.period().map(|()| None);
        }
        let path = self.slice();
        self.expect(Token::String, "< or <STRING>")?;
        self.period()?;
        Ok(Some(Include { path: unescape(path).into_owned(), statement: self.since(first) }))
    }

    fn external(&mut self, first: Span) -> Parse<()> {
        let (atom, body) = (self.atom()?, self.body_after(Token::Colon)?);
        let mut value = Vec::new();
        if self.eat(Token::OpenBracket) {
            value.push(self.term()?);
            self.expect(Token::CloseBracket, "]")?;
        }
        self.keep_directive(DirectiveKind::External, Some(atom), value, body, first);
        Ok(())
    }

    fn edge(&mut self, first: Span) -> Parse<()> {
        self.expect(Token::OpenParen, "(")?;
        let pairs = self.separated(Token::Semicolon, |parser| {
            let from = parser.term()?;
            parser.expect(Token::Comma, ",")?;
            let to = parser.term()?;
            Ok(Term { span: from.span.to(to.span), kind: TermKind::Function(Name::TUPLE, vec![from, to]) })
        })?;
        self.expect(Token::CloseParen, ") or ;")?;
        let pairs = Term { kind: TermKind::Pool(pairs), span: self.since(first) };
        let body = self.body_after(Token::Colon)?;
        self.keep_directive(DirectiveKind::Edge, None, vec![pairs], body, first);
        Ok(())
    }

    /// `weight[@priority]` and any further terms.
    fn weighted_tuple(&mut self) -> Parse<Vec<Term>> {
        let weight = self.term()?;
        let zero = Term { kind: TermKind::Value(self.symbols.number(0)), span: weight.span };
        let mut terms = vec![weight, if self.eat(Token::At) { self.term()? } else { zero }];
        while self.eat(Token::Comma) {
            terms.push(self.term()?);
        }
        Ok(terms)
    }

    fn heuristic(&mut self, first: Span) -> Parse<()> {
        let (atom, body) = (self.atom()?, self.body_after(Token::Colon)?);
        self.expect(Token::OpenBracket, "[")?;
        let terms = self.weighted_tuple()?;
        if terms.len() != 3 {
            return self.unexpected_with("one modifier", "write [bias,modifier] or [bias@priority,modifier]");
        }
        self.expect(Token::CloseBracket, "]")?;
        self.keep_directive(DirectiveKind::Heuristic, Some(atom), terms, body, first);
        Ok(())
    }

    fn weak_constraint(&mut self, first: Span) -> Parse<()> {
        let body = self.body()?;
        if !self.eat(Token::OpenBracket) {
            return self
                .unexpected_with("[", "a weak constraint ends with its cost, such as [1@0,X]")
                .or(Ok(()));
        }
        let terms = self.weighted_tuple()?;
        if !self.eat(Token::CloseBracket) {
            return self.unexpected_with(
                "]",
                if self.at(Token::Colon) { "a priority is written weight@priority" } else { "" },
            );
        }
        self.keep_directive(DirectiveKind::Minimize, None, terms, body, first);
        Ok(())
    }

    fn objective(&mut self, maximize: bool) -> Parse<()> {
        self.braced(|parser| {
            let first = parser.span();
            let mut terms = parser.weighted_tuple()?;
            if maximize {
                terms[0].kind = TermKind::Unary(Unary::Negate, Box::new(terms[0].clone()));
            }
            let body = parser.optional_condition()?.into_iter().map(BodyItem::Literal).collect();
            parser.keep_directive(DirectiveKind::Minimize, None, terms, body, first);
            Ok(())
        })?;
        self.period()
    }

    fn script(&mut self, first: Span) -> Parse<()> {
        self.eat(Token::OpenParen);
        let (language, header) = (self.slice(), first.to(self.span()));
        let rest = header.end as usize;
        self.skip_to(self.text[rest..].find("#end").map_or(self.text.len(), |at| rest + at));
        self.fail(
            header,
            format!("{language} support not available"),
            "#script is not supported; drive wellset from outside, or through its library",
        )
    }

    fn theory(&mut self, first: Span) -> Parse<()> {
        let mut depth = 0;
        while !(self.at(Token::End) || self.at(Token::Period) && depth <= 0) {
            depth += i64::from(self.at(Token::OpenBrace)) - i64::from(self.at(Token::CloseBrace));
            self.advance();
        }
        self.fail(first, "#theory is not supported", "wellset has no theory solvers")
    }
}
