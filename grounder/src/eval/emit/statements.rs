//! Numbers the statements of the source, so that a profile of the search can name them.

use hashbrown::HashMap;

use crate::source::Span;

/// The number for ground rules that come from no statement.
pub(crate) const NO_STATEMENT: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct StatementNumbers {
    /// By number.
    pub spans: Vec<Span>,
    numbers: HashMap<Span, u32>,
}

impl StatementNumbers {
    pub fn of(&mut self, span: Span) -> u32 {
        *self.numbers.entry(span).or_insert_with(|| {
            self.spans.push(span);
            self.spans.len() as u32 - 1
        })
    }
}
