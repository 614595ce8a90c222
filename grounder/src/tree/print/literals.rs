//! Writes literals, aggregates and theory atoms.

use super::{Print, Printer};
use crate::tree::nodes::*;

impl<A: Print> Print for Literal<A> {
    fn print(&self, printer: &mut Printer) {
        let sign = match self.sign {
            Sign::Plain => "",
            Sign::Not => "not ",
            Sign::NotNot => "not not ",
        };
        printer.located(&self.location, |printer| _ = printer.put(sign).node(&self.atom));
    }
}

impl Print for Atom {
    fn print(&self, printer: &mut Printer) {
        match self {
            Self::Symbolic(atom) => printer.node(atom),
            Self::Comparison { first, guards } => printer.node(first).list("", guards, ""),
            Self::Boolean(value) => printer.put(if *value { "#true" } else { "#false" }),
        };
    }
}

/// With a space on each side.
impl Print for ComparisonOperator {
    fn print(&self, printer: &mut Printer) {
        printer.put(match self {
            Self::Less => " < ",
            Self::LessEqual => " <= ",
            Self::Greater => " > ",
            Self::GreaterEqual => " >= ",
            Self::Equal => " = ",
            Self::NotEqual => " != ",
        });
    }
}

/// As it stands on the right.
impl Print for Guard {
    fn print(&self, printer: &mut Printer) {
        printer.node(&self.operator).node(&self.term);
    }
}

impl Print for ConditionalLiteral {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| {
            printer.node(&self.literal).list(": ", &self.condition, ", ");
        });
    }
}

impl Print for Disjunction {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| _ = printer.list("", &self.elements, "; "));
    }
}

impl Printer {
    fn left_guard(&mut self, guard: &Option<Guard>) -> &mut Self {
        if let Some(guard) = guard {
            self.node(&guard.term).node(&guard.operator);
        }
        self
    }

    fn braced(&mut self, elements: &[impl Print]) -> &mut Self {
        self.put("{").list(" ", elements, "; ").put(" }")
    }
}

impl Print for SetAggregate {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| {
            printer.left_guard(&self.left_guard).braced(&self.elements);
            printer.list("", self.right_guard.as_slice(), "");
        });
    }
}

impl<Element: Print> Print for Aggregate<Element> {
    fn print(&self, printer: &mut Printer) {
        let function = match self.function {
            AggregateFunction::Count => "#count ",
            AggregateFunction::Sum => "#sum ",
            AggregateFunction::SumPlus => "#sum+ ",
            AggregateFunction::Min => "#min ",
            AggregateFunction::Max => "#max ",
        };
        printer.located(&self.location, |printer| {
            printer.left_guard(&self.left_guard).put(function).braced(&self.elements);
            printer.list("", self.right_guard.as_slice(), "");
        });
    }
}

impl Print for HeadElement {
    fn print(&self, printer: &mut Printer) {
        printer.list("", &self.terms, ",").put(": ").node(&self.literal);
    }
}

impl Print for BodyElement {
    fn print(&self, printer: &mut Printer) {
        printer.list("", &self.terms, ",").list(": ", &self.condition, ", ");
    }
}

impl Print for TheoryElement {
    fn print(&self, printer: &mut Printer) {
        printer.list("", &self.terms, ",").list(": ", &self.condition, ", ");
    }
}

impl Print for TheoryAtom {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| {
            printer.put("&").node(&self.name).put(" ").braced(&self.elements);
            if let Some(guard) = &self.guard {
                printer.put(" ").put(&guard.operator).put(" ").node(&guard.term);
            }
        });
    }
}

impl Print for Head {
    fn print(&self, printer: &mut Printer) {
        match self {
            Self::Literal(literal) => literal.print(printer),
            Self::Disjunction(disjunction) => disjunction.print(printer),
            Self::SetAggregate(aggregate) => aggregate.print(printer),
            Self::Aggregate(aggregate) => aggregate.print(printer),
            Self::Theory(atom) => atom.print(printer),
        }
    }
}

impl Print for BodyLiteral {
    fn print(&self, printer: &mut Printer) {
        match self {
            Self::Literal(literal) => literal.print(printer),
            Self::Conditional(literal) => literal.print(printer),
            Self::SetAggregate(literal) => literal.print(printer),
            Self::Aggregate(literal) => literal.print(printer),
            Self::Theory(literal) => literal.print(printer),
        }
    }
}
