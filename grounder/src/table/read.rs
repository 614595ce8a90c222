//! Reads a table in two passes: one learns its columns, and one makes its values.

use std::ops::Range;

use wellset_program::Interrupt;

use super::cell::{Kind, unmarked};
use super::columns::{Column, HeaderSigns};
use super::decode::decode;
use super::layout::{title_length, usual_width};
use super::records::{Record, Records, UnclosedQuote};
use super::separator::{Separated, separate};
use super::{Header, Messages, TableOptions, quoted};
use crate::source::decode::DOS_END_OF_FILE;
use crate::source::diagnostic::Diagnostic;
use crate::term::{Symbols, Value};

/// The layout is judged by so many rows.
const SAMPLED_ROWS: usize = 200;

/// The rows of a table.
#[derive(Default)]
pub(crate) struct Contents {
    /// `None` if the file has not even a header.
    pub width: Option<usize>,
    /// End to end.
    pub values: Vec<Value>,
    /// The line of each row.
    pub lines: Vec<u32>,
}

/// Reads a file, and adds what it has assumed to `infos`. After an interrupt, rows are missing.
pub(crate) fn read(
    file: &str,
    bytes: Vec<u8>,
    options: &TableOptions,
    symbols: &mut Symbols,
    infos: &mut Vec<Diagnostic>,
    interrupt: &Interrupt,
) -> Result<Contents, Diagnostic> {
    let mut messages = Messages { file, infos };
    let header = options.header;
    let text = decode(bytes, options.encoding.as_deref(), &mut messages)?;
    let separated = separate(text.trim_end_matches(char::from(DOS_END_OF_FILE)), &mut messages);
    let mut rows = Rows::below_title(separated, header, interrupt, &mut messages)?;

    let mut from_first = rows.clone();
    let mut first = Record::default();
    if !rows.read(&mut first, &messages)? {
        messages.inform(1, "the table has no rows", "check that the file was saved in full");
        return Ok(Contents::default());
    }
    let from_second = rows.clone();
    let mut columns = vec![Column::default(); rows.width];
    let mut last = first.clone();
    let mut row = Record::default();
    while rows.read(&mut row, &messages)? {
        Column::add_row(&mut columns, &row);
        std::mem::swap(&mut last, &mut row);
    }
    warn_of_total(&last, &mut messages);

    let has_header = has_header(header, &first, &columns, &mut messages);
    if has_header {
        from_first = from_second;
    } else {
        Column::add_row(&mut columns, &first);
    }
    let used = used_columns(&columns, &first, has_header, &mut messages);
    let mut holds_numbers = Vec::new();
    for index in used.clone() {
        let name = match first.cells.get(index).filter(|name| has_header && !name.is_empty()) {
            Some(name) => format!("column {} ({})", index + 1, quoted(name)),
            None => format!("column {}", index + 1),
        };
        holds_numbers.push(columns[index].holds_numbers(&name, &mut messages)?);
    }

    let mut contents = Contents { width: Some(used.len()), ..Contents::default() };
    while from_first.read(&mut row, &messages)? {
        for (cell, &is_number) in row.cells[used.clone()].iter().zip(&holds_numbers) {
            contents.values.push(match is_number.then(|| Kind::of(cell)) {
                Some(Kind::Integer(number)) => symbols.number(number),
                _ => symbols.string(unmarked(cell)),
            });
        }
        contents.lines.push(row.line as u32);
    }
    Ok(contents)
}

/// The rows that are not empty, each of which must have the table's width.
#[derive(Clone)]
struct Rows<'t> {
    records: Records<'t>,
    width: usize,
    /// A row may lack the cells from this one on, since the first rows have nothing in them.
    least_width: usize,
    interrupt: &'t Interrupt,
}

impl<'t> Rows<'t> {
    fn below_title(
        separated: Separated<'t>,
        header: Header,
        interrupt: &'t Interrupt,
        messages: &mut Messages<'_>,
    ) -> Result<Self, Diagnostic> {
        let Separated { mut records, has_columns } = separated;
        let mut sampled = records.clone();
        let mut sample = Vec::new();
        let mut record = Record::default();
        while sample.len() < SAMPLED_ROWS
            && sampled.read(&mut record).map_err(|quote| unclosed(quote, messages))?
        {
            // One empty row says as much as many.
            if !record.is_blank() || sample.last().is_some_and(|last: &Record<'_>| !last.is_blank()) {
                sample.push(record.clone());
            }
        }
        let width = if has_columns { usual_width(&sample) } else { 1 };
        let (title, table) = sample.split_at(title_length(&sample, width, header));
        if let Some(first) = title.first()
            && let Some(last) = title.iter().rfind(|row| !row.is_blank())
        {
            let lines = match last.line {
                line if line == first.line => format!("line {line} is"),
                line => format!("lines {} to {line} are", first.line),
            };
            let hint = "if that is data, fill it in, or give --header=no";
            messages.inform(first.line, format!("{lines} skipped as a title"), hint);
            while records.read(&mut record).is_ok_and(|has_row| has_row) && record.line < last.line {}
        }
        let last_filled = |row: &Record<'_>| row.cells.iter().rposition(|cell| !cell.is_empty());
        let least_width = table.iter().filter_map(last_filled).max().map_or(0, |last| last + 1).min(width);
        Ok(Self { records, width, least_width, interrupt })
    }

    /// Puts the next row into `row`, and returns whether there is one.
    fn read(&mut self, row: &mut Record<'t>, messages: &Messages<'_>) -> Result<bool, Diagnostic> {
        while self.records.read(row).map_err(|quote| unclosed(quote, messages))?
            && !self.interrupt.is_raised()
        {
            if row.is_blank() {
                continue;
            }
            let count = row.cells.len();
            if count < self.least_width || row.cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
                let noun = if count == 1 { "cell" } else { "cells" };
                let message = format!("the row has {count} {noun}, but the table has {}", self.width);
                let hint =
                    "give each row the same cells, and put quotes around a cell that has the separator in it";
                return Err(messages.error(row.line, message).hint(hint));
            }
            row.cells.resize(self.width, "".into());
            return Ok(true);
        }
        Ok(false)
    }
}

fn unclosed(quote: UnclosedQuote, messages: &Messages<'_>) -> Diagnostic {
    let error = messages.error(quote.line, "a cell starts with a quote, but does not end with one");
    error.hint("close it, and write a quote inside it as two")
}

/// `columns` has all rows but the first.
fn has_header(header: Header, first: &Record<'_>, columns: &[Column], messages: &mut Messages<'_>) -> bool {
    let signs = match header {
        Header::Yes => HeaderSigns::Header,
        Header::No => HeaderSigns::Data,
        Header::Auto => HeaderSigns::of(first, columns),
    };
    let start = quoted(first.filled().next().unwrap_or_default());
    let mut assume = |role: &str| {
        let message = format!(
            "cannot tell whether the row that starts with {start} is a header, and takes it as {role}"
        );
        messages.inform(first.line, message, "say which by --header=yes or --header=no");
    };
    match signs {
        HeaderSigns::LikelyHeader => assume("one"),
        HeaderSigns::Unknown => assume("data"),
        HeaderSigns::Header | HeaderSigns::Data => {}
    }
    matches!(signs, HeaderSigns::Header | HeaderSigns::LikelyHeader)
}

/// All columns but the margins, which are empty from top to bottom.
fn used_columns(
    columns: &[Column],
    first: &Record<'_>,
    has_header: bool,
    messages: &mut Messages<'_>,
) -> Range<usize> {
    let is_used = |&index: &usize| !columns[index].is_empty() || !first.cells[index].is_empty();
    let start = (0..columns.len()).find(is_used).unwrap_or(0);
    let end = (0..columns.len()).rfind(is_used).map_or(0, |last| last + 1);
    // Beside a header, a column without a name or a cell is plainly not part of the table.
    if !has_header && end - start < columns.len() {
        let message = format!("only columns {} to {end} are read, since the others are empty", start + 1);
        messages.inform(first.line, message, "give a column a header to keep it");
    }
    start..end
}

fn warn_of_total(last: &Record<'_>, messages: &mut Messages<'_>) {
    const WORDS: [&str; 4] = ["total", "totals", "grand total", "sum"];
    let Some(label) = last.filled().next().map(|cell| cell.trim_end_matches(':')) else { return };
    if WORDS.iter().any(|word| label.eq_ignore_ascii_case(word))
        && last.filled().any(|cell| Kind::of(cell).is_number())
    {
        let message = format!("the last row, {}, is read as a fact like the others", quoted(label));
        messages.inform(last.line, message, "remove it if it only adds them up");
    }
}
