//! Reads text into statements of the public tree, one at a time.

mod literals;
mod statements;
mod terms;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::nodes::*;
use crate::source::decode::transcode;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::source::{SourceFiles, Span};
use crate::syntax::{Includes, KnownFiles, Parser, Token, Tokens, comments};
use crate::term::{Name, Symbols};

/// The part of a file that is still to be parsed.
#[derive(Debug)]
struct Unread {
    file: u32,
    name: Arc<str>,
    offset: usize,
    /// Whether `#program base.` comes first, as it does at the start and after an `#include`.
    enters_base: bool,
}

/// What has been given to a [`Reader`] and not been begun.
#[derive(Debug)]
enum Input {
    File(PathBuf),
    Bytes { name: String, bytes: Vec<u8> },
}

/// Parses texts and files, and follows their `#include`s.
#[derive(Debug, Default)]
pub struct Reader {
    /// Where `#include` looks last.
    pub include_paths: Vec<PathBuf>,
    inputs: VecDeque<Input>,
    /// The files that are being read, innermost last.
    open: Vec<Unread>,
    parsed: VecDeque<Statement>,
    symbols: Symbols,
    sources: SourceFiles,
    report: Report,
    known_files: KnownFiles,
}

impl Reader {
    /// Adds a file after the inputs so far.
    pub fn add_file(&mut self, path: &Path) {
        self.inputs.push_back(Input::File(path.to_owned()));
    }

    /// Adds the contents of a file after the inputs so far.
    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) {
        self.inputs.push_back(Input::Bytes { name: name.to_owned(), bytes });
    }

    /// The next statement that has no error, or `None` at the end.
    pub fn next_statement(&mut self) -> Option<Statement> {
        while self.parsed.is_empty() && !self.report.is_full() {
            match self.open.pop() {
                Some(unread) => self.read_on(unread),
                None => {
                    let input = self.inputs.pop_front()?;
                    self.begin(input);
                }
            }
        }
        self.parsed.pop_front()
    }

    /// The errors since the last call.
    pub fn take_errors(&mut self) -> Vec<Diagnostic> {
        if self.report.is_full() {
            self.inputs.clear();
            self.open.clear();
        }
        std::mem::take(&mut self.report.errors)
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.report.warnings)
    }

    fn begin(&mut self, input: Input) {
        let (name, bytes) = match input {
            Input::Bytes { name, bytes } => (name, bytes),
            Input::File(path) => {
                if !self.includes().is_new_file(&path, None) {
                    return;
                }
                let name = path.display().to_string();
                match std::fs::read(&path) {
                    Ok(bytes) => (name, bytes),
                    Err(cause) => return self.report.add(Diagnostic::unreadable(&name, &cause)),
                }
            }
        };
        let bytes = match transcode(&name, bytes) {
            Ok(bytes) => bytes,
            Err(error) => return self.report.add(error),
        };
        if wellset_program::format::is_aspif(&bytes) {
            let location = Location::start_of(name.into());
            self.parsed.push_back(base_part(location.clone()));
            self.parsed.push_back(Statement { location, kind: StatementKind::Aspif(bytes) });
        } else if let Some(file) = self.includes().add_source(&name, bytes) {
            self.open.push(Unread { file, name: name.into(), offset: 0, enters_base: true });
        }
    }

    /// Parses one statement of a file, or closes the file at its end.
    fn read_on(&mut self, mut unread: Unread) {
        if std::mem::take(&mut unread.enters_base) {
            self.parsed.push_back(base_part(Location::start_of(Arc::clone(&unread.name))));
        }
        let text = self.sources.whole(unread.file);
        let tokens = Tokens::new(&text, unread.file, unread.offset);
        let builder = TreeBuilder {
            is_in_definition: tokens.keyword() == Some("#const"),
            symbols: &mut self.symbols,
            sources: &self.sources,
            file: unread.file,
            file_name: &unread.name,
            text: &text,
            commented: unread.offset,
            parsed: &mut self.parsed,
        };
        let mut parser = Parser::new(tokens, builder, &self.sources, &mut self.report);
        if parser.tokens.at(Token::End) {
            return parser.builder.comments_up_to(text.len());
        }
        let include = parser.next_statement();
        let end = parser.tokens.after_previous().end as usize;
        parser.builder.comments_up_to(end);
        unread.offset = end;

        let included = include.and_then(|include| self.includes().open(&include));
        unread.enters_base = included.is_some();
        self.open.push(unread);
        if let Some(file) = included {
            self.open.push(Unread {
                file,
                name: self.sources.name(file).into(),
                offset: 0,
                enters_base: false,
            });
        }
    }

    fn includes(&mut self) -> Includes<'_> {
        let Self { sources, report, known_files, include_paths, .. } = self;
        Includes { sources, report, known: known_files, search_path: include_paths }
    }
}

fn base_part(location: Location) -> Statement {
    Statement { location, kind: StatementKind::Program { name: "base".to_owned(), parameters: Vec::new() } }
}

/// The nodes of the public tree.
#[derive(Clone, Debug)]
struct Public;

impl crate::syntax::ast::Nodes for Public {
    type Term = Term;
    type Literal = Literal;
    type BodyItem = BodyLiteral;
    type TheoryTerm = TheoryTerm;
}

/// Makes the nodes for one file. They have the shapes and the locations that clingo gives them.
struct TreeBuilder<'a> {
    symbols: &'a mut Symbols,
    sources: &'a SourceFiles,
    file: u32,
    file_name: &'a Arc<str>,
    text: &'a str,
    /// Whether the statement is a `#const`. Only there a tuple's location includes its parentheses.
    is_in_definition: bool,
    /// The comments before this offset have been taken.
    commented: usize,
    parsed: &'a mut VecDeque<Statement>,
}

impl TreeBuilder<'_> {
    fn position(&self, offset: u32) -> Position {
        let (line, column) = self.sources.line_and_column(self.file, offset);
        Position { file: Arc::clone(self.file_name), line: line as u32, column: column as u32 }
    }

    fn locate(&self, span: Span) -> Location {
        Location { begin: self.position(span.start), end: self.position(span.end) }
    }

    fn spelling(&self, name: Name) -> String {
        self.symbols.text(name).to_owned()
    }

    /// Makes statements of the comments that have not been taken and that start before `end`.
    fn comments_up_to(&mut self, end: usize) {
        for range in comments(self.text, self.commented..end) {
            let text = self.text[range.clone()].to_owned();
            let kind = StatementKind::Comment { is_block: text.starts_with("%*"), text };
            let span = Span { file: self.file, start: range.start as u32, end: range.end as u32 };
            self.parsed.push_back(Statement { location: self.locate(span), kind });
        }
        self.commented = self.commented.max(end);
    }
}
