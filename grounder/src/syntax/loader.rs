//! Reads files, the files that they include, and text from the command line into the [`Unit`].

use std::path::{Path, PathBuf};

use wellset_program::Interrupt;

use super::ast::Term;
use super::facts::FactReader;
use super::lexer::Token;
use super::parser::{Include, Parser};
use super::tokens::Tokens;
use super::unit::Unit;
use crate::source::decode::decode;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::{SourceFiles, Span};
use crate::term::{Symbols, Value};

/// The parts of the grounder that reading needs. Errors go to `report`.
pub(crate) struct Loader<'a> {
    pub symbols: &'a mut Symbols,
    pub unit: &'a mut Unit,
    pub sources: &'a mut SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a Interrupt,
    /// Where `#include` looks last.
    pub include_paths: &'a [PathBuf],
}

/// The part of a file that is still to be parsed.
struct Unread {
    file: u32,
    offset: usize,
}

impl Loader<'_> {
    /// Notes that a file is being read. Returns false, with a warning, if it has been read before.
    pub fn is_new_file(&mut self, path: &Path, included_at: Option<Span>) -> bool {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let is_new = self.unit.files.insert(canonical);
        if !is_new {
            let message = "already included file:";
            let warning = Diagnostic::new(DiagnosticKind::FileIncluded, self.sources, included_at, message);
            self.report.add(warning.subject(path.display().to_string()));
        }
        is_new
    }

    /// Parses a file, and each file that it includes at the place of its `#include`. Its statements belong to
    /// `part`, up to the first `#program`.
    pub fn load(&mut self, name: &str, bytes: Vec<u8>, part: &str, parameters: &[&str]) {
        let part = self.symbols.name(part);
        let parameters = parameters.iter().map(|parameter| self.symbols.name(parameter)).collect();
        self.unit.enter_part(part, parameters);
        let Some(file) = self.add_source(name, bytes) else { return };
        // The files that are being read, innermost last.
        let mut stack = vec![Unread { file, offset: 0 }];
        while let Some(Unread { file, offset }) = stack.pop() {
            let text = self.sources.whole(file);
            let interrupt = self.interrupt;
            let mut parser = self.parser(Tokens::new(&text, file, offset));
            let include = parser.statements(interrupt);
            let has_only_facts = offset == 0 && parser.has_read_only_facts();
            if let Some(include) = include {
                stack.push(Unread { file, offset: include.statement.end as usize });
                if let Some(included) = self.open(&include) {
                    stack.push(Unread { file: included, offset: 0 });
                }
                continue;
            }
            // No message will quote a file of facts, which can be huge.
            if has_only_facts && !self.unit.keeps_fact_spans {
                self.sources.forget(file);
            }
            self.enter_base();
        }
    }

    /// Reads `name=term` from the command line.
    pub fn define(&mut self, text: &str) {
        let file = self.sources.add(&format!("<{text}>"), text.to_owned());
        if let Ok(definition) = self.parser(Tokens::new(text, file, 0)).lone_definition() {
            self.unit.definitions.push(definition);
        }
    }

    /// Reads a text that is one term.
    pub fn lone_term(&mut self, text: &str) -> Option<Term> {
        let file = self.sources.add("<string>", text.to_owned());
        self.parser(Tokens::new(text, file, 0)).lone_term().ok()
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

    fn parser<'p>(&'p mut self, tokens: Tokens<'p>) -> Parser<'p> {
        Parser::new(tokens, self.symbols, self.unit, self.sources, self.report)
    }

    fn enter_base(&mut self) {
        let base = self.symbols.name("base");
        self.unit.enter_part(base, Vec::new());
    }

    /// Decodes a file and adds it to the sources. Returns its number, or `None` after an error.
    fn add_source(&mut self, name: &str, bytes: Vec<u8>) -> Option<u32> {
        match decode(name, bytes) {
            Ok(text) => Some(self.sources.add(name, text)),
            Err(error) => {
                self.report.add(error);
                None
            }
        }
    }

    /// Adds an included file to the sources. Returns its number, or `None` if it is not to be parsed.
    fn open(&mut self, include: &Include) -> Option<u32> {
        let path = self.resolve(include);
        if path.exists() && !self.is_new_file(&path, Some(include.statement)) {
            return None;
        }
        match std::fs::read(&path) {
            Ok(bytes) => self.add_source(&path.display().to_string(), bytes),
            Err(cause) => {
                let error = Diagnostic::error(self.sources, include.statement, "file could not be opened:");
                let hint = format!(
                    "{cause}; the working directory, this file's directory and CLINGOPATH were searched"
                );
                self.report.add(error.subject(&include.path).hint(hint));
                None
            }
        }
    }

    /// Looks for a file as clingo does: in the working directory, then beside the including file, then on the
    /// search path. If it is nowhere, the path stays as it was written.
    fn resolve(&self, include: &Include) -> PathBuf {
        let including_file = Path::new(self.sources.name(include.statement.file));
        let mut directories = vec![Path::new("")];
        directories.extend(including_file.parent());
        directories.extend(self.include_paths.iter().map(PathBuf::as_path));
        for directory in directories {
            let path = directory.join(&include.path);
            if path.exists() {
                return path;
            }
        }
        PathBuf::from(&include.path)
    }
}
