//! Makes the text of a table, so that a spreadsheet and [`read`](super::read) both take each cell for what it is.

use std::fmt::Write;

use wellset_program::{Symbol, SymbolView};

use super::cell::{TEXT_MARK, needs_mark};
use super::records::is_padding;
use super::separator::by_extension;

/// The rows as CSV, or as TSV if the name of the file asks for that. There is no header. A string is written
/// without its quotes, and any other term as it prints.
pub fn table_text(file: &str, rows: impl IntoIterator<Item = Vec<Symbol>>) -> String {
    let separator = char::from(by_extension(file));
    let mut rows = rows.into_iter();
    let Some(mut first) = rows.next() else { return String::new() };
    let numbers = |row: &[Symbol]| row.iter().filter(|cell| cell.as_number().is_some()).count();
    let mut is_column_empty: Vec<bool> = first.iter().map(is_empty).collect();
    let mut others = String::new();
    for mut row in rows {
        for (so_far, cell) in is_column_empty.iter_mut().zip(&row) {
            *so_far &= is_empty(cell);
        }
        // Text over numbers would be read as a header.
        if numbers(&row) > numbers(&first) {
            std::mem::swap(&mut row, &mut first);
        }
        write_row(&row, &[], separator, &mut others);
    }
    let mut top = String::new();
    write_row(&first, &is_column_empty, separator, &mut top);
    // Without a byte-order mark, Excel takes the file to be in the system's code page.
    if !top.is_ascii() || !others.is_ascii() {
        top.insert(0, '\u{FEFF}');
    }
    others.insert_str(0, &top);
    others
}

fn is_empty(cell: &Symbol) -> bool {
    cell.view() == SymbolView::String("")
}

/// An empty string gets the mark only where its row or its column would otherwise vanish.
fn write_row(row: &[Symbol], is_column_empty: &[bool], separator: char, out: &mut String) {
    let is_row_empty = row.iter().all(is_empty);
    for (column, cell) in row.iter().enumerate() {
        if column > 0 {
            out.push(separator);
        }
        match cell.view() {
            SymbolView::Number(number) => _ = write!(out, "{number}"),
            SymbolView::String("") if !is_row_empty && is_column_empty.get(column) != Some(&true) => {}
            SymbolView::String(text) => write_text(text, out),
            _ => write_text(&cell.to_string(), out),
        }
    }
    out.push('\n');
}

fn write_text(text: &str, out: &mut String) {
    // Reading must not find a second separator, so all of them are quoted.
    let is_special = |letter: char| letter.is_control() || matches!(letter, ',' | ';' | '"');
    let needs_quotes =
        text.contains(is_special) || text.trim_matches(is_padding) != text || text.starts_with("sep=");
    out.extend(needs_quotes.then_some('"'));
    out.extend(needs_mark(text).then_some(TEXT_MARK));
    for letter in text.chars() {
        out.extend((letter == '"').then_some('"'));
        out.push(letter);
    }
    out.extend(needs_quotes.then_some('"'));
}
