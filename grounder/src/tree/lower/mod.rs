//! Adds a statement of the public tree to the grounder's program.
//!
//! Messages quote their source, so the statement's printed text becomes a source file. Spans point into that
//! text, and the file maps them to the locations that the nodes claim.

mod literals;
mod statements;
mod terms;

use super::nodes::*;
use super::print::Printer;
use crate::grounder::Grounder;
use crate::source::diagnostic::Diagnostic;
use crate::source::{Claim, Span};
use crate::syntax::builder::Builder;
use crate::syntax::{UnitBuilder, second_query};
use crate::term::{Functor, Symbols, Value};

/// What is wrong with the node at `span`.
struct Fault {
    span: Span,
    message: String,
}

type Lowered<T> = Result<T, Fault>;

/// Makes the grounder's nodes for one statement.
struct Lowerer<'a> {
    symbols: &'a mut Symbols,
    printer: &'a Printer,
    /// The number that the printed text will have as a source file.
    file: u32,
    claims: Vec<Claim>,
    /// How many terms enclose the one that is being lowered.
    depth: usize,
}

impl Lowerer<'_> {
    /// The span of the node that owns this location.
    fn span(&mut self, location: &Location) -> Span {
        let range = self.printer.range_of(location).unwrap_or(0..self.printer.text.len());
        let span = Span { file: self.file, start: range.start as u32, end: range.end as u32 };
        self.claims.push(Claim { start: span.start, end: span.end, location: location.clone() });
        span
    }

    fn each<T, U>(&mut self, nodes: &[T], lower: impl Fn(&mut Self, &T) -> Lowered<U>) -> Lowered<Vec<U>> {
        nodes.iter().map(|node| lower(self, node)).collect()
    }
}

fn fault<T>(span: Span, message: impl Into<String>) -> Lowered<T> {
    Err(Fault { span, message: message.into() })
}

impl Grounder {
    /// Adds a statement to the part that was entered last. Its errors wait for [`Self::status`]. Comments and
    /// aspif are left to the caller.
    pub fn add_statement(&mut self, statement: &Statement) {
        if self.unit.parts.is_empty() {
            self.loader().enter_base();
        }
        if !self.unit.keeps_fact_spans
            && let Some((functor, arguments)) = plain_fact(statement, &mut self.symbols)
        {
            return self.unit.current_part().add_facts(functor, &arguments, None);
        }

        let printer = Printer::with_ranges(statement);
        let file = self.sources.next_file();
        let mut lowerer =
            Lowerer { symbols: &mut self.symbols, printer: &printer, file, claims: Vec::new(), depth: 0 };
        let span = lowerer.span(&statement.location);
        let lowered = lowerer.statement(&statement.kind, span);
        let claims = lowerer.claims;
        self.sources.add_printed(printer.text, claims);

        let mut builder = UnitBuilder { symbols: &mut self.symbols, unit: &mut self.unit };
        match lowered {
            Ok(statements::Addition::Statement(parsed)) => builder.statement(parsed, span),
            Ok(statements::Addition::Query(atom)) => {
                if let Some(other) = builder.query(atom, span) {
                    self.report.add(second_query(&self.sources, span, other));
                }
            }
            Ok(statements::Addition::Nothing) => {}
            Err(Fault { span, message }) => self.report.add(Diagnostic::error(&self.sources, span, message)),
        }
        self.refuse_disabled_scripts();
    }
}

/// The predicate and the arguments of a fact whose arguments are symbols. Programs can have millions of
/// these, and they need neither a tree nor a text.
fn plain_fact(statement: &Statement, symbols: &mut Symbols) -> Option<(Functor, Vec<Value>)> {
    let StatementKind::Rule { head: Head::Literal(literal), body } = &statement.kind else { return None };
    let Literal { sign: Sign::Plain, atom: Atom::Symbolic(atom), .. } = literal else { return None };
    if !body.is_empty() {
        return None;
    }
    let (name, negative, values) = match &atom.kind {
        TermKind::Symbol(symbol) => {
            let wellset_program::SymbolView::Function { name, arguments, is_negated } = symbol.view() else {
                return None;
            };
            (name, is_negated, arguments.iter().map(|argument| symbols.value_of(argument)).collect())
        }
        TermKind::Function { name, arguments } => {
            let value = |argument: &Term| match &argument.kind {
                TermKind::Symbol(symbol) => Some(symbols.value_of(symbol)),
                _ => None,
            };
            (name.as_str(), false, arguments.iter().map(value).collect::<Option<Vec<Value>>>()?)
        }
        _ => return None,
    };
    Some((Functor { negative, ..Functor::new(symbols.any_function_name(name), values.len()) }, values))
}
