//! Finds out what separates the cells of a table: the character that gives most rows the same width.

use super::Messages;
use super::records::Records;

/// Of equals the first wins, since commas occur in the cells of the other two, as in `1,5;2,5`.
const SEPARATORS: [(u8, &str); 3] = [(b'\t', "tabs"), (b';', "semicolons"), (b',', "commas")];
const SAMPLED_ROWS: usize = 1000;

/// The rows of a text, and whether they have several columns.
pub(super) struct Separated<'t> {
    pub records: Records<'t>,
    pub has_columns: bool,
}

/// The separator that the name of a file suggests.
pub(super) fn by_extension(file: &str) -> u8 {
    let extension = file.rsplit_once('.').map_or("", |(_, extension)| extension);
    if ["tsv", "tab"].iter().any(|known| extension.eq_ignore_ascii_case(known)) { b'\t' } else { b',' }
}

pub(super) fn separate<'t>(text: &'t str, messages: &mut Messages<'_>) -> Separated<'t> {
    // A first line such as `sep=;` is Excel's way to say it.
    if let [b's', b'e', b'p', b'=', separator, b'\r' | b'\n', ..] = *text.as_bytes()
        && separator.is_ascii()
    {
        let rest = &text["sep=;".len()..];
        let has_columns = rest.as_bytes().contains(&separator);
        return Separated { records: Records::new(rest, separator, 1), has_columns };
    }
    let rows = count_separators(text);
    let votes = [0, 1, 2].map(|kind| agreeing_rows(&rows, kind));
    let most = votes.into_iter().max().unwrap_or(0);
    let best = votes.iter().position(|&count| count == most).unwrap_or(0);
    // The lines of a title can outnumber the rows.
    let has_columns =
        most > 0 && (2 * most >= rows.len() || rows.last().is_some_and(|counts| counts[best] > 0));
    let separator = if has_columns { SEPARATORS[best].0 } else { by_extension(messages.file) };
    if let Some(rival) = (best + 1..SEPARATORS.len()).find(|&kind| votes[kind] == most)
        && has_columns
        && separator != by_extension(messages.file)
    {
        let message = format!(
            "{} are taken to separate the cells, but {} would too",
            SEPARATORS[best].1, SEPARATORS[rival].1
        );
        messages.inform(1, message, "a first line such as sep=, says which");
    } else if separator == b',' && by_extension(messages.file) == b'\t' {
        let message = "the file has no tabs, so commas are taken to separate the cells";
        messages.inform(1, message, "if it has only one column, put its cells in quotes");
    }
    Separated { records: Records::new(text, separator, 1), has_columns }
}

/// For the first rows that are not empty, how often each separator occurs outside quotes.
fn count_separators(text: &str) -> Vec<[usize; 3]> {
    let mut rows = Vec::new();
    let mut counts = [0; 3];
    let mut is_empty = true;
    let mut is_quoted = false;
    // A quote in the middle of a cell, as in `5" disk`, opens nothing.
    let mut may_open = true;
    for byte in text.bytes().chain([b'\n']) {
        let kind = SEPARATORS.iter().position(|&(separator, _)| separator == byte);
        match byte {
            b'"' if is_quoted || may_open => {
                is_quoted = !is_quoted;
                may_open = true;
            }
            _ if is_quoted => is_empty = false,
            b'\n' | b'\r' => {
                rows.extend((!is_empty).then_some(counts));
                (counts, is_empty, may_open) = ([0; 3], true, true);
                if rows.len() == SAMPLED_ROWS {
                    break;
                }
            }
            b' ' => {}
            _ => {
                may_open = kind.is_some();
                match kind {
                    Some(kind) => counts[kind] += 1,
                    None => is_empty = false,
                }
            }
        }
    }
    rows
}

/// How many rows speak for a separator. One that has it an unusual number of times counts half.
fn agreeing_rows(rows: &[[usize; 3]], kind: usize) -> usize {
    let mut counts: Vec<usize> = rows.iter().map(|counts| counts[kind]).filter(|&count| count > 0).collect();
    counts.sort_unstable();
    let usual = counts.chunk_by(|one, other| one == other).map(<[usize]>::len).max().unwrap_or(0);
    (counts.len() + usual).div_ceil(2)
}
