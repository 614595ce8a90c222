//! Reads files and what they include into one unit.

use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};
use wellset_program::Interrupt;

use super::ast::{Statement, Term};
use super::lexer::Token;
use super::parser::{Include, Parser};
use crate::source::decode::decode;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::{SourceFiles, Span};
use crate::term::{Functor, Name, Symbols, Value};

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub term: Term,
    pub overrides: bool,
    pub span: Span,
}

/// The facts of one predicate, before `#const` is applied.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub functor: Functor,
    pub values: Vec<Value>,
    /// For each fact, if the unit keeps them.
    pub spans: Vec<Span>,
}

/// What stands under one `#program` line.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub statements: Vec<Statement>,
    pub facts: Vec<Facts>,
    places: HashMap<Functor, usize>,
    last_place: usize,
}

impl Part {
    #[inline]
    pub(super) fn add_fact(&mut self, functor: Functor, arguments: &[Value], span: Option<Span>) {
        if self.facts.get(self.last_place).is_none_or(|facts| facts.functor != functor) {
            self.last_place = *self.places.entry(functor).or_insert_with(|| {
                self.facts.push(Facts { functor, values: Vec::new(), spans: Vec::new() });
                self.facts.len() - 1
            });
        }
        self.facts[self.last_place].values.extend(arguments.iter().copied());
        self.facts[self.last_place].spans.extend(span);
    }

    pub fn take_facts(&mut self) -> Vec<Facts> {
        self.places = HashMap::new();
        std::mem::take(&mut self.facts)
    }
}

/// Everything that has been parsed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub parts: Vec<Part>,
    current: usize,
    part_places: HashMap<(Name, Vec<Name>), usize>,
    pub definitions: Vec<Definition>,
    /// `None` shows every atom.
    pub shown: Option<Vec<(Functor, Span)>>,
    pub defined: Vec<Functor>,
    pub projected: Vec<Functor>,
    pub query: Option<Statement>,
    pub incmode: bool,
    pub keeps_fact_spans: bool,
    files: HashSet<PathBuf>,
}

impl Unit {
    pub(super) fn enter_part(&mut self, name: Name, parameters: Vec<Name>) {
        self.current = *self.part_places.entry((name, parameters.clone())).or_insert_with(|| {
            let (statements, facts, places) = Default::default();
            self.parts.push(Part { name, parameters, statements, facts, places, last_place: 0 });
            self.parts.len() - 1
        });
    }

    #[inline]
    pub(super) fn current_part(&mut self) -> &mut Part {
        &mut self.parts[self.current]
    }
}

pub(crate) struct Loader<'a> {
    pub symbols: &'a mut Symbols,
    pub unit: &'a mut Unit,
    pub sources: &'a mut SourceFiles,
    pub report: &'a mut Report,
    pub interrupt: &'a Interrupt,
    pub include_paths: &'a [PathBuf],
}

impl Loader<'_> {
    /// Notes that a file is being read, and returns false, with a warning, if it was before.
    pub fn is_new_file(&mut self, path: &Path, included_at: Option<Span>) -> bool {
        let is_new = self.unit.files.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        if !is_new {
            let warning = Diagnostic::new(
                DiagnosticKind::FileIncluded,
                self.sources,
                included_at,
                "already included file:",
            );
            self.report.add(warning.subject(path.display().to_string()));
        }
        is_new
    }

    pub fn load(&mut self, name: &str, bytes: Vec<u8>) {
        self.enter_base();
        // The files being read, innermost last, each with the byte at which it goes on.
        let mut reading = Vec::from_iter(self.register(name, bytes).map(|file| (file, 0)));
        while let Some((file, offset)) = reading.pop() {
            let text = self.sources.whole(file);
            let mut parser = Parser::new(&text, file, self.symbols, self.unit, self.sources, self.report);
            parser.skip_to(offset);
            match (parser.statements(self.interrupt), parser.keeps_spans || offset > 0) {
                (Some(include), _) => {
                    reading.push((file, include.statement.end as usize));
                    reading.extend(self.open(&include).map(|file| (file, 0)));
                }
                (None, keeps_spans) => {
                    if !keeps_spans && !self.unit.keeps_fact_spans {
                        self.sources.forget(file);
                    }
                    self.enter_base();
                }
            }
        }
    }

    /// Reads `name=term` from the command line.
    pub fn define(&mut self, text: &str) {
        let file = self.sources.add(&format!("<{text}>"), text.to_owned());
        let mut parser = Parser::new(text, file, self.symbols, self.unit, self.sources, self.report);
        parser.skip_to(0);
        if let Ok(definition) = parser.definition(parser.span())
            && parser.expect(Token::End, "EOF").is_ok()
        {
            self.unit.definitions.push(definition);
        }
    }

    /// Reads an atom, with or without its `?`, that replaces any query so far.
    pub fn ask(&mut self, text: &str) {
        let file = self.sources.add("<query>", text.to_owned());
        let mut parser = Parser::new(text, file, self.symbols, self.unit, self.sources, self.report);
        parser.skip_to(0);
        parser.unit.query = None;
        _ = parser.query(parser.span()).and_then(|()| parser.expect(Token::End, "EOF"));
    }

    /// Reads one term without variables or operators.
    pub fn ground_term(&mut self, text: &str) -> Option<Value> {
        let mut parser = Parser::new(text, 0, self.symbols, self.unit, self.sources, self.report);
        parser.skip_to(0);
        parser.ground_term().filter(|_| parser.at(Token::End))
    }

    fn enter_base(&mut self) {
        let base = self.symbols.name("base");
        self.unit.enter_part(base, Vec::new());
    }

    fn register(&mut self, name: &str, bytes: Vec<u8>) -> Option<u32> {
        decode(name, bytes)
            .map(|text| self.sources.add(name, text))
            .map_err(|error| self.report.add(error))
            .ok()
    }

    /// As in clingo: the working directory first, then the including file's, then the search path.
    fn open(&mut self, include: &Include) -> Option<u32> {
        let including = Path::new(self.sources.name(include.statement.file));
        let folders = [Path::new("")]
            .into_iter()
            .chain(including.parent())
            .chain(self.include_paths.iter().map(PathBuf::as_path));
        let found = folders.map(|folder| folder.join(&include.path)).find(|path| path.exists());
        let path = found.unwrap_or_else(|| PathBuf::from(&include.path));
        if path.exists() && !self.is_new_file(&path, Some(include.statement)) {
            return None;
        }
        match std::fs::read(&path) {
            Ok(bytes) => self.register(&path.display().to_string(), bytes),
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
}
