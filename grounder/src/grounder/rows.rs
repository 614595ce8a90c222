//! Takes in facts in bulk, from rows of symbols or from a table. They belong to the part `base`.

use wellset_program::Symbol;

use super::Grounder;
use crate::source::diagnostic::{Diagnostic, Location};
use crate::table::{self, Contents, TableOptions};
use crate::term::{Functor, Symbols};

/// The predicate that rows are for.
#[derive(Clone, Copy, Debug)]
pub struct RowsOf<'p> {
    /// An identifier.
    pub name: &'p str,
    pub is_negated: bool,
    /// Without it, the rows decide.
    pub arity: Option<usize>,
}

impl RowsOf<'_> {
    /// `None` without an arity, or if nothing has that name.
    pub(crate) fn functor(self, symbols: &Symbols) -> Option<Functor> {
        Some(Functor {
            negative: self.is_negated,
            ..Functor::new(symbols.find_name(self.name)?, self.arity?)
        })
    }

    /// The message for a row that does not have the arity.
    pub fn wrong_length(self, row: usize, length: usize, arity: usize) -> String {
        format!("row {row} for {}/{arity} has length {length}", self.name)
    }
}

impl Grounder {
    /// Adds a fact for each row of a CSV or TSV file. Its errors wait for [`Self::status`].
    pub fn add_table(&mut self, predicate: RowsOf<'_>, file: &str, bytes: Vec<u8>, options: &TableOptions) {
        let _span = tracing::debug_span!("parse", file).entered();
        match table::read(file, bytes, options, &mut self.symbols, &mut self.report.warnings, &self.interrupt)
        {
            Ok(_) if self.interrupt.is_raised() => {}
            Ok(contents) => self.add_contents(predicate, file, &contents),
            Err(error) => self.report.add(error),
        }
    }

    /// Adds a fact for each row. It adds none if a row is missing, or after an error, which waits for
    /// [`Self::status`].
    pub fn add_rows(&mut self, predicate: RowsOf<'_>, rows: impl Iterator<Item = Option<Vec<Symbol>>>) {
        const FILE: &str = "<rows>";
        let mut contents = Contents { width: predicate.arity, ..Contents::default() };
        for (line, row) in (1..).zip(rows) {
            let Some(row) = row else { return };
            contents.values.extend(row.iter().map(|symbol| self.symbols.value_of(symbol)));
            contents.lines.push(line);
            let count = row.len();
            let width = *contents.width.get_or_insert(count);
            if count != width {
                let message = predicate.wrong_length(line as usize, count, width);
                return self.report.add(Diagnostic::error_at(None, message));
            }
        }
        self.add_contents(predicate, FILE, &contents);
    }

    fn add_contents(&mut self, predicate: RowsOf<'_>, file: &str, contents: &Contents) {
        let Some(arity) = contents.width.or(predicate.arity) else { return };
        if let Some(wanted) = predicate.arity.filter(|&wanted| wanted != arity) {
            let line = contents.lines.first().map_or(1, |&line| line as usize);
            let message = format!("the table has {arity} columns, but is for {}/{wanted}", predicate.name);
            return self.report.add(Diagnostic::error_at(Some(Location::whole_line(file, line)), message));
        }
        let positive = Functor::new(self.symbols.name(predicate.name), arity);
        let functor = Functor { negative: predicate.is_negated, ..positive };
        self.unit.defined.push(functor);
        if self.unit.keeps_fact_spans {
            let text = self.as_text(functor, contents);
            self.loader().load(file, text.into_bytes(), "base", &[]);
        } else if !contents.lines.is_empty() {
            self.loader().enter_base();
            self.unit.current_part().add_facts(functor, &contents.values, None);
        }
    }

    /// The facts as source text for explanations to quote, each on the line of its row.
    fn as_text(&self, functor: Functor, contents: &Contents) -> String {
        let arity = functor.arity as usize;
        let mut text = String::new();
        let mut last_line = 1;
        for (row, &line) in contents.lines.iter().enumerate() {
            text.extend((last_line..line).map(|_| '\n'));
            last_line = line;
            self.symbols.write_function(functor, &contents.values[row * arity..][..arity], &mut text);
            text.push('.');
        }
        text
    }
}
