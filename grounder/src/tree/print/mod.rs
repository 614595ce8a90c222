//! Writes nodes exactly as clingo does, since programs compare that text.

mod literals;
mod statements;
mod terms;

use std::fmt;
use std::ops::Range;

use hashbrown::HashMap;

use super::nodes::*;

/// A node that can be written.
trait Print {
    fn print(&self, printer: &mut Printer);
}

/// The text so far.
#[derive(Default)]
pub(super) struct Printer {
    pub text: String,
    /// If they are wanted, the bytes of each node, by the address of its location.
    ranges: Option<HashMap<*const Location, Range<usize>>>,
}

impl Printer {
    /// The text of a statement, in which [`Self::range_of`] finds its nodes.
    pub fn with_ranges(statement: &Statement) -> Self {
        let mut printer = Self { text: String::new(), ranges: Some(HashMap::new()) };
        statement.print(&mut printer);
        printer
    }

    /// The bytes of the node that owns this location.
    pub fn range_of(&self, location: &Location) -> Option<Range<usize>> {
        self.ranges.as_ref()?.get(&std::ptr::from_ref(location)).cloned()
    }

    /// Notes that the node with this location has been written since the byte `start`.
    fn end_node(&mut self, location: &Location, start: usize) {
        if let Some(ranges) = &mut self.ranges {
            ranges.insert(location, start..self.text.len());
        }
    }

    /// Writes the node with this location.
    fn located(&mut self, location: &Location, print: impl FnOnce(&mut Self)) {
        let start = self.text.len();
        print(self);
        self.end_node(location, start);
    }

    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.put(itoa::Buffer::new().format(number))
    }

    fn node(&mut self, node: &impl Print) -> &mut Self {
        node.print(self);
        self
    }

    /// Writes `lead` before the first node and `separator` before each other one.
    fn list(&mut self, lead: &str, nodes: &[impl Print], separator: &str) -> &mut Self {
        for (index, node) in nodes.iter().enumerate() {
            self.put(if index == 0 { lead } else { separator }).node(node);
        }
        self
    }
}

impl Print for String {
    fn print(&self, printer: &mut Printer) {
        printer.put(self);
    }
}

fn display(node: &impl Print, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.pad(&Printer::default().node(node).text)
}

macro_rules! display_by_printing {
    ($($node:ty),*) => {$(
        impl fmt::Display for $node {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                display(self, f)
            }
        }
    )*};
}

display_by_printing!(Statement, Signature, Head, BodyLiteral, Disjunction, ConditionalLiteral, Atom, Term);
display_by_printing!(Literal, Literal<SetAggregate>, Literal<Aggregate<BodyElement>>, Literal<TheoryAtom>);
display_by_printing!(SetAggregate, Aggregate<HeadElement>, Aggregate<BodyElement>, HeadElement, BodyElement);
display_by_printing!(TheoryAtom, TheoryElement, TheoryTerm, TheoryDefinition);
