//! `results.csv`, in which no text becomes a formula when a spreadsheet opens it.

use std::path::Path;

use anyhow::Result;

use super::scores::{Scores, spaced};
use crate::results::word;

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
/// A spreadsheet that does not split on commas ignores a field's quotes, and may start a cell after these.
const SEPARATORS: [char; 5] = [';', '\t', '|', '\n', '\r'];
/// The signs that start a formula, and their full-width forms.
const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

fn starts_formula(cell: &str) -> bool {
    let may_be_dropped = |letter: char| {
        letter.is_whitespace() || letter.is_control() || matches!(letter, '"' | '\u{200b}' | '\u{feff}')
    };
    cell.trim_start_matches(may_be_dropped).starts_with(SIGNS)
}

/// Puts an apostrophe wherever a cell could begin with a formula.
fn inert(text: &str) -> String {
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
            _ => inert(&spaced(record.cost.as_ref())),
        };
        out.write_record([
            inert(&record.key.problem),
            inert(&record.key.instance),
            inert(&record.key.solver),
            record.key.repeat.to_string(),
            word(record.status),
            format!("{:?}", run.verdict).to_lowercase(),
            cost,
            record.wall_seconds.to_string(),
            record.cpu_seconds.to_string(),
            record.peak_memory_mib.to_string(),
            word(record.check),
            inert(&run.reason),
        ])?;
    }
    Ok(out.flush()?)
}
