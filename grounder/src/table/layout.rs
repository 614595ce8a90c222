//! Finds in the first rows of a file how wide its table is, and where the title ends.

use super::Header;
use super::cell::Kind;
use super::columns::{Column, HeaderSigns};
use super::records::Record;

/// A title has at most this many rows, with the empty ones.
const LONGEST_TITLE: usize = 20;

/// The number of cells that most rows have, of those that have several. Of equals it is the earliest.
pub(super) fn usual_width(rows: &[Record<'_>]) -> usize {
    let widths = rows.iter().filter(|row| !row.is_blank()).map(|row| row.cells.len());
    let widths: Vec<usize> = widths.filter(|&width| width > 1).collect();
    let frequency = |width: &&usize| widths.iter().filter(|other| other == width).count();
    widths.iter().rev().max_by_key(frequency).copied().unwrap_or(1)
}

/// How many rows stand above the table.
pub(super) fn title_length(rows: &[Record<'_>], width: usize, header: Header) -> usize {
    let ends_title = |&start: &usize| {
        let table = Table::new(rows, start, width, header);
        !rows[start].is_blank()
            && rows[..start].iter().all(|row| row.is_blank() || table.can_have_as_title(row))
    };
    (1..rows.len().min(LONGEST_TITLE + 1)).rfind(ends_title).unwrap_or(0)
}

/// What the table would be if it started at a certain row.
struct Table {
    header: Header,
    start: usize,
    /// Without a sure header, they have the first row too.
    columns: Vec<Column>,
    /// Spreadsheets pad all rows to one width, so this counts only the columns that have something in them.
    used_columns: usize,
    has_sure_header: bool,
    has_gap_above: bool,
}

impl Table {
    fn new(rows: &[Record<'_>], start: usize, width: usize, header: Header) -> Self {
        let first = &rows[start];
        let mut columns = vec![Column::default(); width];
        for row in rows[start + 1..].iter().filter(|row| !row.is_blank()) {
            Column::add_row(&mut columns, row);
        }
        let has_sure_header = header != Header::No
            && first.cells.len() >= width
            && HeaderSigns::of(first, &columns) == HeaderSigns::Header;
        if !has_sure_header {
            Column::add_row(&mut columns, first);
        }
        let is_used = |&index: &usize| {
            !columns[index].is_empty() || first.cells.get(index).is_some_and(|cell| !cell.is_empty())
        };
        let used_columns = (0..width).filter(is_used).count();
        Self {
            header,
            start,
            columns,
            used_columns,
            has_sure_header,
            has_gap_above: rows[start - 1].is_blank(),
        }
    }

    /// Whether a row is too short for the table, or lacks a number where the table has numbers.
    fn cannot_have_as_data(&self, row: &Record<'_>) -> bool {
        let mut cells = row.cells.iter().zip(&self.columns);
        row.cells.len() < self.used_columns
            || cells.any(|(cell, column)| column.has_only_numbers() && !Kind::of(cell).is_number())
    }

    /// A title has a text or two in a row. The less there is to set it apart, the less it may look like data.
    fn can_have_as_title(&self, row: &Record<'_>) -> bool {
        let filled = row.filled().count();
        let mut cells = row.cells.iter().zip(&self.columns);
        let starts_like_data = cells
            .next()
            .is_some_and(|(cell, column)| column.has_only_numbers() && Kind::of(cell).is_number());
        if filled > (self.used_columns / 2).max(2)
            || starts_like_data && !(self.has_sure_header && filled == 1)
        {
            return false;
        }
        let is_full = filled >= self.used_columns;
        let is_lone = filled == 1 && !is_full;
        let may_have_header = self.header != Header::No;
        match (self.has_sure_header, self.has_gap_above) {
            (true, true) => is_lone || self.cannot_have_as_data(row),
            (true, false) => !is_full && self.cannot_have_as_data(row),
            // A full row could be the header.
            (false, true) => !is_full && self.cannot_have_as_data(row) || is_lone && may_have_header,
            (false, false) => {
                let is_padded_title =
                    self.header == Header::Yes && self.start == 1 && !row.cells[0].is_empty();
                is_lone && may_have_header && (row.cells.len() < self.used_columns || is_padded_title)
            }
        }
    }
}
