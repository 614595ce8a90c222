//! Reads files, the files that they include, and text from the command line into the [`Unit`].

use std::path::{Path, PathBuf};

use wellset_program::Interrupt;

use super::ast::Term;
use super::facts::FactReader;
use super::includes::Includes;
use super::lexer::Token;
use super::parser::Parser;
use super::tokens::Tokens;
use super::unit::Unit;
use super::unit_builder::UnitBuilder;
use crate::source::SourceFiles;
use crate::source::diagnostic::Report;
use crate::term::{Symbols, Value};
use crate::workers::Workers;

/// The parts of the grounder that reading needs. Errors go to `report`.
pub(crate) struct Loader<'a> {
    pub symbols: &'a mut Symbols,
    pub unit: &'a mut Unit,
    pub sources: &'a mut SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a Interrupt,
    /// Where `#include` looks last.
    pub include_paths: &'a [PathBuf],
    pub threads: usize,
}

/// The part of a file that is still to be parsed.
struct Unread {
    file: u32,
    offset: usize,
}

impl Loader<'_> {
    /// Notes that a file is being read. Returns false, with a warning, if it has been read before.
    pub fn is_new_file(&mut self, path: &Path) -> bool {
        self.includes().is_new_file(path, None)
    }

    /// Parses a file, and each file that it includes at the place of its `#include`. Its statements belong to
    /// `part`, up to the first `#program`.
    pub fn load(&mut self, name: &str, bytes: Vec<u8>, part: &str, parameters: &[&str]) {
        let part = self.symbols.name(part);
        let parameters = parameters.iter().map(|parameter| self.symbols.name(parameter)).collect();
        self.unit.enter_part(part, parameters);
        let Some(file) = self.includes().add_source(name, bytes) else { return };
        let workers = Workers::new(self.threads);
        // The files that are being read, innermost last.
        let mut stack = vec![Unread { file, offset: 0 }];
        while let Some(Unread { file, offset }) = stack.pop() {
            let text = self.sources.whole(file);
            let interrupt = self.interrupt;
            let mut parser = self.parser(Tokens::new(&text, file, offset));
            let include = parser.statements(interrupt, &workers);
            let has_only_facts = offset == 0 && parser.has_read_only_facts();
            if let Some(include) = include {
                stack.push(Unread { file, offset: include.statement.end as usize });
                if let Some(included) = self.includes().open(&include) {
                    stack.push(Unread { file: included, offset: 0 });
                }
                continue;
            }
            // No message will quote a file of facts, which can be huge.
            if has_only_facts && !self.unit.keeps_fact_spans {
                self.sources.forget(file);
            }
            // What follows an `#include` belongs to `base`.
            if !stack.is_empty() {
                self.enter_base();
            }
        }
    }

    /// Reads `name=term` from the command line.
    pub fn define(&mut self, text: &str) {
        let file = self.sources.add(&format!("<{text}>"), text.to_owned());
        // An error is in the report already.
        _ = self.parser(Tokens::new(text, file, 0)).lone_definition();
    }

    /// Reads the `#theory` statement of the built-in theory.
    pub fn built_in_theory(&mut self, text: &str) {
        let file = self.sources.add("<built-in>", text.to_owned());
        self.parser(Tokens::new(text, file, 0)).statements(&Interrupt::default(), Workers::alone());
        self.unit.built_in_theory = self.unit.theories.pop();
    }

    /// Reads a text that is one term.
    pub fn lone_term(&mut self, text: &str) -> Option<Term> {
        let file = self.sources.add("<string>", text.to_owned());
        self.parser(Tokens::new(text, file, 0)).lone_term().ok()
    }

    /// Reads a text that is one atom whose probability is asked for.
    pub fn lone_atom(&mut self, text: &str) -> Option<Term> {
        let file = self.sources.add("<probability>", text.to_owned());
        self.parser(Tokens::new(text, file, 0)).lone_atom().ok()
    }

    /// Reads an atom, with or without its `?`, that replaces any query so far.
    pub fn ask(&mut self, text: &str) {
        let file = self.sources.add("<query>", text.to_owned());
        self.unit.query = None;
        // An error is in the report already.
        _ = self.parser(Tokens::new(text, file, 0)).lone_query();
    }

    /// Reads one term without variables or operators.
    pub fn ground_term(&mut self, text: &str) -> Option<Value> {
        // No span is made, so the file's number does not matter.
        let mut tokens = Tokens::new(text, 0, 0);
        let value = FactReader::default().ground_term(&mut tokens, self.symbols)?;
        if tokens.at(Token::End) { Some(value) } else { None }
    }

    /// Reads one such atom with its period.
    pub fn ground_fact(&mut self, text: &str) -> Option<Value> {
        let mut tokens = Tokens::new(text, 0, 0);
        let mut reader = FactReader::default();
        let functor = reader.fact(&mut tokens, self.symbols).filter(|_| tokens.at(Token::End))?;
        Some(self.symbols.function(functor, reader.arguments()))
    }

    fn parser<'p>(&'p mut self, tokens: Tokens<'p>) -> Parser<'p, UnitBuilder<'p>> {
        let builder = UnitBuilder { symbols: self.symbols, unit: self.unit };
        Parser::new(tokens, builder, self.sources, self.report)
    }

    pub fn enter_base(&mut self) {
        let base = self.symbols.name("base");
        self.unit.enter_part(base, Vec::new());
    }

    fn includes(&mut self) -> Includes<'_> {
        let Self { unit, sources, report, include_paths, .. } = self;
        Includes { sources, report, known: &mut unit.files, search_path: include_paths }
    }
}
