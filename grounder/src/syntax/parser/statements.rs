//! The loop over the statements of a file, which decides of what kind each one is.

use wellset_program::Interrupt;

use super::{Failed, Include, Parse, Parser};
use crate::source::diagnostic::Diagnostic;
use crate::source::{SourceFiles, Span};
use crate::syntax::ast::Term;
use crate::syntax::builder::{Builder, Parsed};
use crate::syntax::fact_runs::FactRun;
use crate::syntax::lexer::Token;
use crate::syntax::unit_builder::UnitBuilder;
use crate::tree::Assumption;
use crate::workers::Workers;

impl Parser<'_, UnitBuilder<'_>> {
    /// Parses statements up to the end, or up to an `#include` of a file, which it returns.
    pub fn statements(&mut self, interrupt: &Interrupt, workers: &Workers) -> Option<Include> {
        while !self.tokens.at(Token::End) && !self.report.is_full() && !interrupt.is_raised() {
            if self.run_of_facts(interrupt, workers) || self.plain_fact() {
                continue;
            }
            self.has_read_only_facts = false;
            if let Some(include) = self.next_statement() {
                return Some(include);
            }
        }
        None
    }

    /// Parses a whole text that is `name=term`, which overrides a `#const`.
    pub(in crate::syntax) fn lone_definition(&mut self) -> Parse<()> {
        let first = self.tokens.span();
        let (name, term) = self.definition()?;
        let span = self.tokens.since(first);
        self.expect(Token::End, "EOF")?;
        self.builder.statement(Parsed::Definition { name, term, overrides: true }, span);
        Ok(())
    }

    /// Parses a whole text that is one term.
    pub(in crate::syntax) fn lone_term(&mut self) -> Parse<Term> {
        let term = self.term()?;
        self.expect(Token::End, "EOF")?;
        Ok(term)
    }

    /// Parses a whole text that is one atom.
    pub(in crate::syntax) fn lone_atom(&mut self) -> Parse<Term> {
        let atom = self.atom()?;
        self.expect(Token::End, "EOF")?;
        Ok(atom)
    }

    /// Parses a whole text that is a query.
    pub(in crate::syntax) fn lone_query(&mut self) -> Parse<()> {
        self.query()?;
        self.expect(Token::End, "EOF")
    }

    /// Takes the next statements while they are facts that need no lexer, and returns whether there were any.
    fn run_of_facts(&mut self, interrupt: &Interrupt, workers: &Workers) -> bool {
        let UnitBuilder { symbols, unit } = &mut self.builder;
        if !self.tokens.at(Token::Identifier) || unit.keeps_fact_spans {
            return false;
        }
        let start = self.tokens.span().start as usize;
        let end = FactRun { part: unit.current_part(), symbols, workers, interrupt }
            .take(self.tokens.source(), start);
        if end > start {
            self.tokens.skip_to(end);
        }
        end > start
    }

    /// Takes a statement if it is a fact that needs no syntax tree, and returns whether it was.
    #[inline]
    fn plain_fact(&mut self) -> bool {
        let UnitBuilder { symbols, unit } = &mut self.builder;
        let first = self.tokens.span();
        let Some(functor) = self.facts.fact(&mut self.tokens, symbols) else { return false };
        let span = if unit.keeps_fact_spans { Some(self.tokens.since(first)) } else { None };
        unit.current_part().add_facts(functor, self.facts.arguments(), span);
        true
    }
}

impl<B: Builder> Parser<'_, B> {
    /// Takes one statement, or skips it if it is faulty. It is returned only if it includes a file.
    pub fn next_statement(&mut self) -> Option<Include> {
        self.depth = 0;
        self.statement().unwrap_or_else(|Failed| {
            self.skip_statement();
            None
        })
    }

    /// Hands over a statement that reaches from `first` to the last token taken.
    #[inline]
    pub(super) fn finish(&mut self, statement: Parsed<B::Nodes>, first: Span) {
        self.builder.statement(statement, self.tokens.since(first));
    }

    fn statement(&mut self) -> Parse<Option<Include>> {
        match self.tokens.keyword() {
            Some("#include") => return self.include(),
            Some("#show") => self.show()?,
            Some("#const") => self.constant()?,
            Some("#defined") => self.defined()?,
            Some("#open") => self.declaration(Assumption::Open)?,
            Some("#complete") => self.declaration(Assumption::Complete)?,
            Some("#closed") => self.declaration(Assumption::Closed)?,
            Some("#certain") => self.declaration(Assumption::Certain)?,
            Some("#program") => self.program()?,
            Some("#external") => self.external()?,
            Some("#edge") => self.edge()?,
            Some("#heuristic") => self.heuristic()?,
            Some("#project") => self.project()?,
            Some("#minimize" | "#minimise" | "#maximize" | "#maximise") => self.objective()?,
            Some("#script") => self.script()?,
            Some("#theory") => self.theory_definition()?,
            _ if self.tokens.at(Token::WeakIf) => self.weak_constraint()?,
            _ if self.is_at_query() => self.query()?,
            _ if self.is_at_chance() => self.probabilistic_rule()?,
            _ => self.rule()?,
        }
        Ok(None)
    }

    /// Looks ahead for an atom and a `?`.
    fn is_at_query(&mut self) -> bool {
        let start = self.tokens.clone();
        let is_query = self.skip_query();
        self.tokens = start;
        is_query
    }

    /// Skips tokens for as long as they can be a query, and returns whether they are one.
    fn skip_query(&mut self) -> bool {
        self.tokens.eat(Token::Minus);
        if !self.tokens.eat(Token::Identifier) {
            return false;
        }
        let has_arguments = self.tokens.at(Token::OpenParen);
        let mut open_parentheses = 0_usize;
        loop {
            match self.tokens.current() {
                Token::OpenParen => open_parentheses += 1,
                _ if open_parentheses == 0 => break,
                Token::CloseParen => open_parentheses -= 1,
                Token::End | Token::Period => break,
                _ => {}
            }
            self.tokens.advance();
        }
        if !self.tokens.eat(Token::Question) {
            return false;
        }
        // `?` is also bitwise or, as in `n?1 { a; b }.` It is read so only between a bare name and a term
        // on the same line.
        has_arguments || !self.is_at_term() || self.tokens.is_on_new_line()
    }

    /// `atom?`, with or without a period.
    fn query(&mut self) -> Parse<()> {
        let first = self.tokens.span();
        let atom = self.atom()?;
        self.tokens.eat(Token::Question);
        let span = self.tokens.since(first);
        self.tokens.eat(Token::Period);
        if let Some(other) = self.builder.query(atom, span) {
            self.report.add(second_query(self.sources, span, other));
        }
        Ok(())
    }
}

/// The error for the query at `span`, which comes after the `other`.
pub(crate) fn second_query(sources: &SourceFiles, span: Span, other: Span) -> Diagnostic {
    let other = sources.locate(other);
    let hint = format!("the other is at {other}; to ask for both, derive one predicate from them");
    Diagnostic::error(sources, span, "a program has one query at most").hint(hint)
}
