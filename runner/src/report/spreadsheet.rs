//! `results.csv`, with a row for each run.
//!
//! Names and notes come from files and solvers that the user may not trust. So they are escaped, and none
//! becomes a formula when a spreadsheet opens the file.

use std::path::Path;

use anyhow::Result;

use super::scores::{Scores, cost_text};
use crate::results::stored_name;

const HEADER: [&str; 12] = [
    "problem",
    "instance",
    "solver",
    "repeat",
    "status",
    "verdict",
    "cost",
    "wall_seconds",
    "cpu_seconds",
    "peak_memory_mib",
    "check",
    "note",
];

/// A spreadsheet that splits on one of these, and not on commas, ignores the quotes around a field.
/// So a cell can start after each of them.
const SEPARATORS: [char; 5] = [';', '\t', '|', '\n', '\r'];
/// The signs that start a formula, and their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

const ZERO_WIDTH_SPACE: char = '\u{200b}';
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Whether a spreadsheet may skip this character at the start of a cell.
fn may_be_skipped(letter: char) -> bool {
    letter.is_whitespace()
        || letter.is_control()
        || matches!(letter, '"' | ZERO_WIDTH_SPACE | BYTE_ORDER_MARK)
}

fn starts_formula(cell: &str) -> bool {
    cell.trim_start_matches(may_be_skipped).starts_with(FORMULA_SIGNS)
}

/// Puts an apostrophe wherever a cell could begin with a formula: `a;=1+1` becomes `a;'=1+1`.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    if starts_formula(text) || text.starts_with(['\t', '\r']) {
        safe.push('\'');
    }
    for (position, letter) in text.char_indices() {
        safe.push(letter);
        if SEPARATORS.contains(&letter) && starts_formula(&text[position + letter.len_utf8()..]) {
            safe.push('\'');
        }
    }
    safe
}

pub fn write(scores: &Scores<'_>, path: &Path) -> Result<()> {
    let mut out = csv::Writer::from_path(path)?;
    out.write_record(HEADER)?;
    for run in &scores.runs {
        let record = run.record;
        // A single cost is a number, even with a minus sign. Several are a text.
        let cost = match record.cost.as_deref() {
            Some([single]) => single.to_string(),
            Some(several) => escaped(&cost_text(several)),
            None => String::new(),
        };
        out.write_record([
            escaped(&record.key.problem),
            escaped(&record.key.instance),
            escaped(&record.key.solver),
            record.key.repeat.to_string(),
            stored_name(record.status),
            run.verdict.name().to_owned(),
            cost,
            record.wall_seconds.to_string(),
            record.cpu_seconds.to_string(),
            record.peak_memory_mib.to_string(),
            stored_name(record.check),
            escaped(&run.reason),
        ])?;
    }
    Ok(out.flush()?)
}
