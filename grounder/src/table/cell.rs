//! What a cell holds, and how text is kept from a spreadsheet's conversions.
//!
//! A spreadsheet turns `007` into 7, `1-2` into a date and `=A1` into a formula, in quotes or not. An apostrophe
//! in front prevents that. So such text is written with one, which reading takes off again. Other text that
//! starts with an apostrophe stays as it is.

use super::records::is_padding;

pub(super) const TEXT_MARK: char = '\'';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    /// It fits 64 bits, and prints as it is spelled.
    Integer(i64),
    /// Digits that would not print so, such as `007`.
    Code,
    /// A number in another spelling, such as `1.5`, `1,200` or `(35)`.
    OtherNumber,
    /// A date, a time or the like.
    Figures,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        let cell = cell.trim();
        let digits = cell.strip_prefix('-').unwrap_or(cell);
        if cell.is_empty() {
            Self::Empty
        } else if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            let is_canonical = cell == "0" || !digits.starts_with('0');
            if is_canonical { cell.parse().map_or(Self::OtherNumber, Self::Integer) } else { Self::Code }
        } else if cell.starts_with(TEXT_MARK) || !has_only_figures(cell) {
            Self::Text
        } else if is_number(cell) {
            Self::OtherNumber
        } else {
            Self::Figures
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer(_) | Self::Code | Self::OtherNumber)
    }
}

/// Whether text has digits, and no words but those of numbers, dates and times.
fn has_only_figures(text: &str) -> bool {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let is_month = |word: &str| {
        word.len() >= 3
            && MONTHS
                .iter()
                .any(|month| month.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))
    };
    let is_after_figure = |word: &str| {
        !text.starts_with(char::is_alphabetic)
            && ["e", "t", "z", "am", "pm"].iter().any(|known| word.eq_ignore_ascii_case(known))
    };
    let mut words = text.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    text.contains(char::is_numeric) && words.all(|word| is_month(word) || is_after_figure(word))
}

/// Whether figures are one number, with any sign, unit, grouping or exponent.
fn is_number(figures: &str) -> bool {
    let is_decoration = |letter: char| !letter.is_alphanumeric() && letter != '.';
    let core = figures.trim_matches(is_decoration);
    let mantissa = core.split(['e', 'E']).next().unwrap_or(core);
    mantissa.chars().all(|letter| letter.is_numeric() || letter.is_whitespace() || ".,'’".contains(letter))
}

/// Whether text needs the mark: a spreadsheet would change it, or reading would.
pub(super) fn needs_mark(text: &str) -> bool {
    let text = text.trim_start_matches(TEXT_MARK).trim_matches(is_padding);
    text.is_empty()
        || text.starts_with(['=', '+', '-', '@'])
        || text.starts_with('#') && text.ends_with(['!', '?'])
        || ["true", "false", "#n/a"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || has_only_figures(text)
}

/// The text that a cell stands for.
pub(super) fn unmarked(cell: &str) -> &str {
    cell.strip_prefix(TEXT_MARK).filter(|text| needs_mark(text)).unwrap_or(cell)
}
