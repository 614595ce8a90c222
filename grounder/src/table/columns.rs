//! Counts what each column holds, and draws the conclusions: its type, and whether the table has a header.

use super::cell::Kind;
use super::records::Record;
use super::{Messages, quoted};
use crate::source::diagnostic::Diagnostic;

/// A cell that a message can point to.
#[derive(Clone)]
struct Example {
    line: usize,
    text: String,
}

/// How many cells of each kind a column has.
#[derive(Clone, Default)]
pub(super) struct Column {
    integers: usize,
    codes: usize,
    other_numbers: usize,
    figures: usize,
    texts: usize,
    /// The first line with an empty cell.
    empty_line: Option<usize>,
    /// The first cell that is neither empty nor an integer.
    odd_cell: Option<Example>,
}

impl Column {
    pub fn add_row(columns: &mut [Self], row: &Record<'_>) {
        for (column, cell) in columns.iter_mut().zip(&row.cells) {
            column.add(cell, row.line);
        }
    }

    fn add(&mut self, cell: &str, line: usize) {
        let count = match Kind::of(cell) {
            Kind::Empty => {
                self.empty_line = Some(self.empty_line.map_or(line, |earlier| earlier.min(line)));
                return;
            }
            Kind::Integer(_) => {
                self.integers += 1;
                return;
            }
            Kind::Code => &mut self.codes,
            Kind::OtherNumber => &mut self.other_numbers,
            Kind::Figures => &mut self.figures,
            Kind::Text => &mut self.texts,
        };
        *count += 1;
        if self.odd_cell.as_ref().is_none_or(|example| line < example.line) {
            self.odd_cell = Some(Example { line, text: cell.to_owned() });
        }
    }

    fn numbers(&self) -> usize {
        self.integers + self.codes + self.other_numbers
    }

    pub fn has_only_numbers(&self) -> bool {
        self.numbers() > 0 && self.figures + self.texts == 0
    }

    pub fn is_empty(&self) -> bool {
        self.integers == 0 && self.odd_cell.is_none()
    }

    /// Whether its cells become numbers. `name` is what messages call it.
    pub fn holds_numbers(&self, name: &str, messages: &mut Messages<'_>) -> Result<bool, Diagnostic> {
        let Some(Example { line, text }) = &self.odd_cell else {
            return match self.empty_line.filter(|_| self.integers > 0) {
                Some(line) => {
                    let error =
                        messages.error(line, format!("{name} holds numbers, but is empty in this row"));
                    Err(error.hint("fill the cell in, or remove the row"))
                }
                None => Ok(self.integers > 0),
            };
        };
        let may_be_meant_as_numbers =
            self.integers + self.other_numbers > 0 && self.numbers() >= self.texts + self.figures;
        if may_be_meant_as_numbers {
            let hint = match Kind::of(text) {
                Kind::Code => "that keeps leading zeros; remove them if it is to hold numbers",
                Kind::OtherNumber => {
                    "numbers are integers of 64 bits in plain digits; scale decimals, as to cents, and save without formatting"
                }
                _ => "correct the cell if the column is to hold numbers",
            };
            messages.inform(
                *line,
                format!("{name} holds strings, since {} is not read as an integer", quoted(text)),
                hint,
            );
        }
        Ok(false)
    }
}

/// What a table's first row looks like beside the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HeaderSigns {
    /// It has text over a column of numbers, and no number.
    Header,
    /// It has text over numbers and a number too, or text over what is mostly numbers or dates.
    LikelyHeader,
    Unknown,
    /// It has a number over a column of numbers.
    Data,
}

impl HeaderSigns {
    /// `columns` has the other rows.
    pub fn of(first: &Record<'_>, columns: &[Column]) -> Self {
        let cells = || first.cells.iter().map(|cell| Kind::of(cell)).zip(columns);
        let has_number = cells().any(|(kind, _)| kind.is_number() || kind == Kind::Figures);
        let is_name = |cell: &str| Kind::of(cell) == Kind::Text && !means_missing(cell);
        let under_text =
            || first.cells.iter().zip(columns).filter(|(cell, _)| is_name(cell)).map(|(_, column)| column);
        if under_text().any(Column::has_only_numbers) {
            if has_number { Self::LikelyHeader } else { Self::Header }
        } else if names_years(first) {
            Self::Unknown
        } else if has_number {
            Self::Data
        } else if under_text().any(|column| column.numbers() + column.figures > 2 * column.texts) {
            Self::LikelyHeader
        } else {
            Self::Unknown
        }
    }
}

/// Whether a cell is one of the usual ways to say that there is no number.
fn means_missing(cell: &str) -> bool {
    ["n/a", "#n/a", "na", "nan", "null", "none", "-", "?"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a row has successive years after a cell that is no number, as the header of a cross-table has.
fn names_years(row: &Record<'_>) -> bool {
    let kinds: Vec<Kind> = row.cells.iter().map(|cell| Kind::of(cell)).collect();
    kinds.windows(3).any(|three| match *three {
        [before, Kind::Integer(year @ 1900..2100), Kind::Integer(next)] => {
            !before.is_number() && year.abs_diff(next) == 1
        }
        _ => false,
    })
}
