//! Takes a run of [plain facts](super::plain_facts) into the current part, on all threads if it is long.
//!
//! Each thread reads some lines as if a statement began there, which holds if the lines before were all
//! facts. Threads only look terms up. The new ones are interned afterwards, in the order of the text, so
//! every term gets the value that one thread would give it.

use std::ops::Range;

use wellset_program::Interrupt;

use super::plain_facts::{PlainFacts, Signature};
use super::unit::Part;
use crate::term::{Frozen, Functor, Interner, Symbols};
use crate::workers::Workers;

/// The bytes that one thread reads at a time.
const STRETCH: usize = 1 << 18;
const STRETCHES_PER_THREAD: usize = 8;

/// Adjacent facts of one predicate.
struct Group<'a> {
    signature: Signature<'a>,
    /// The places of their arguments.
    values: Range<usize>,
}

/// The facts at the start of a stretch of text.
struct Stretch<'a> {
    facts: PlainFacts<'a>,
    groups: Vec<Group<'a>>,
}

impl<'a> Stretch<'a> {
    /// Reads facts from `range.start` until one reaches `range.end`, or something else comes.
    fn read(text: &'a str, range: Range<usize>, terms: &mut impl Interner) -> Self {
        let mut facts = PlainFacts::new(text, range.start);
        let mut groups: Vec<Group<'a>> = Vec::new();
        while facts.end < range.end
            && let Some(signature) = facts.fact(terms)
        {
            let end = facts.values.len();
            match groups.last_mut() {
                Some(group) if group.signature == signature => group.values.end = end,
                _ => groups.push(Group { signature, values: end - signature.arity..end }),
            }
        }
        Self { facts, groups }
    }

    /// Returns the offset after its last fact.
    fn add_to(mut self, part: &mut Part, symbols: &mut Symbols) -> usize {
        for missing in std::mem::take(&mut self.facts.missing) {
            self.facts.fill_in(missing, symbols);
        }
        for Group { signature, values } in self.groups {
            let functor = Functor::new(symbols.name(signature.name), signature.arity);
            part.add_facts(functor, &self.facts.values[values], None);
        }
        self.facts.end
    }
}

/// Where a run of facts goes, and who reads it.
pub(super) struct FactRun<'r> {
    pub part: &'r mut Part,
    pub symbols: &'r mut Symbols,
    pub workers: &'r Workers,
    pub interrupt: &'r Interrupt,
}

impl FactRun<'_> {
    /// Takes the plain facts from the statement at `start` on, and returns the offset after the last.
    pub fn take(self, text: &str, start: usize) -> usize {
        let mut end =
            Stretch::read(text, start..start + STRETCH, self.symbols).add_to(self.part, self.symbols);
        let mut planned_end = start + STRETCH;
        while end >= planned_end && end < text.len() && !self.interrupt.is_raised() {
            // A run that ends wastes the later stretches, so there are no more than have been taken.
            let count = ((end - start) / STRETCH).min(STRETCHES_PER_THREAD * self.workers.count());
            if self.workers.count() == 1 || count == 1 {
                planned_end = end + STRETCH;
                end = Stretch::read(text, end..planned_end, self.symbols).add_to(self.part, self.symbols);
                continue;
            }
            let ranges = stretches(text, end, count);
            let frozen: &Symbols = self.symbols;
            let read = self
                .workers
                .map(ranges.iter().cloned(), |range| Stretch::read(text, range, &mut Frozen(frozen)));
            for (stretch, range) in read.into_iter().zip(ranges) {
                if range.start != end {
                    break;
                }
                planned_end = range.end;
                end = stretch.add_to(self.part, self.symbols);
            }
        }
        end
    }
}

/// Adjacent ranges, each of which ends where a statement probably does: after a period before a space.
fn stretches(text: &str, mut start: usize, count: usize) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let mut ranges = Vec::new();
    while ranges.len() < count && start < bytes.len() {
        let from = (start + STRETCH).min(bytes.len());
        let ends_statement = |pair: &[u8]| pair[0] == b'.' && pair[1].is_ascii_whitespace();
        let found = bytes[from..].windows(2).take(STRETCH).position(ends_statement);
        let Some(length) = found else {
            ranges.push(start..from);
            break;
        };
        ranges.push(start..from + length + 1);
        start = from + length + 1;
    }
    ranges
}
