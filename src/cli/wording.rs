//! Small pieces of text that several kinds of output have in common.

use crate::Location;

/// A position without its column: `queens.lp:12`.
pub fn file_and_line(location: &Location) -> String {
    format!("{}:{}", location.file, location.line)
}

/// The items as they display, with `separator` between them.
pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}

/// A number with commas between the thousands: `1,234,567`.
pub fn with_commas(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        let digits_left = digits.len() - index;
        if index > 0 && digits_left.is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

pub fn yes_or_no(holds: bool) -> &'static str {
    if holds { "yes" } else { "no" }
}

pub fn yes_or_unknown(is_known: bool) -> &'static str {
    if is_known { "yes" } else { "unknown" }
}

/// Rounds to three decimal places.
pub fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}

/// A quoted string for Graphviz, in which no letter of `text` has a special meaning.
pub fn dot_string(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{escaped}\"")
}

/// The version of wellset.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
