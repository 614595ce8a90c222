//! Finds in the first rows of a file how wide its table is, and where the title ends.

use super::Header;
use super::cell::Kind;
use super::columns::{Column, HeaderSigns};
use super::records::Record;

/// A title has at most this many rows, with the empty ones.
const LONGEST_TITLE: usize = 20;

/// The number of cells that most rows have. Of equals it is the earliest, so that later rows get the blame.
pub(super) fn usual_width(rows: &[Record<'_>]) -> usize {
    let widths = rows.iter().filter(|row| !row.is_blank()).map(|row| row.cells.len());
    let widths: Vec<usize> = widths.filter(|&width| width > 1).collect();
    let frequency = |width: &&usize| widths.iter().filter(|other| other == width).count();
    widths.iter().rev().max_by_key(frequency).copied().unwrap_or(1)
}

/// How many rows stand above the table.
pub(super) fn title_length(rows: &[Record<'_>], width: usize, header: Header) -> usize {
    let last_filled = rows.iter().rposition(|row| !row.is_blank()).unwrap_or(0);
    let top = &rows[..last_filled.min(LONGEST_TITLE)];
    // Spreadsheets pad all rows to one width.
    let used_columns = (0..width).filter(|&column| rows.iter().any(|row| has_cell(row, column))).count();
    let is_caption = |row: &Record<'_>| {
        let starts_with_text = row.filled().next().is_none_or(|cell| Kind::of(cell) == Kind::Text);
        starts_with_text && 2 * row.filled().count() <= used_columns
    };
    let has_header_at = |first: usize| header != Header::No && starts_with_header(&rows[first..], width);

    let ends_title = |&blank: &usize| {
        top[blank].is_blank() && (top[..blank].iter().all(is_caption) || has_header_at(blank))
    };
    let mut length = (0..top.len()).rfind(ends_title).map_or(0, |blank| blank + 1);
    if header == Header::No {
        return length;
    }
    // Without an empty row below it, a caption must be too short for data, or stand over a header.
    let is_lone_text = |row: &&Record<'_>| row.filled().count() == 1 && is_caption(row);
    length += top[length..].iter().take_while(|row| is_lone_text(row) && row.cells.len() < width).count();
    let padded = top[length..].iter().take_while(is_lone_text).count();
    if has_header_at(length + padded) || header == Header::Yes && used_columns > 2 {
        length + padded
    } else {
        length
    }
}

fn has_cell(row: &Record<'_>, column: usize) -> bool {
    row.cells.get(column).is_some_and(|cell| !cell.is_empty())
}

/// Whether the first row that is not empty is certainly a header.
fn starts_with_header(rows: &[Record<'_>], width: usize) -> bool {
    let mut rows = rows.iter().filter(|row| !row.is_blank());
    let Some(first) = rows.next().filter(|first| first.cells.len() >= width) else { return false };
    let mut columns = vec![Column::default(); width];
    for row in rows {
        Column::add_row(&mut columns, row);
    }
    HeaderSigns::of(first, &columns) == HeaderSigns::Header
}
