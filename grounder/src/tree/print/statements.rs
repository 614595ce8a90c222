//! Writes statements, and the definitions in a `#theory`.

use wellset_program::Chance;

use super::{Print, Printer};
use crate::tree::nodes::*;

impl Print for Statement {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| self.kind.print(printer));
    }
}

impl Printer {
    /// A string with a decimal number loses its quotes.
    fn chance(&mut self, chance: &Term) -> &mut Self {
        let text = if let TermKind::Symbol(symbol) = &chance.kind { symbol.as_string() } else { None };
        match text.filter(|text| Chance::of_decimal(text).is_ok() && !text.starts_with('+')) {
            Some(decimal) => self.put(&decimal),
            None => self.put("(").node(chance).put(")"),
        }
    }

    /// The body of a directive, with its period.
    fn condition(&mut self, body: &[BodyLiteral]) -> &mut Self {
        self.list(" : ", body, "; ").put(".")
    }
}

impl Print for StatementKind {
    fn print(&self, printer: &mut Printer) {
        match self {
            Self::Rule { head, body } => printer.node(head).list(" :- ", body, "; ").put("."),
            Self::ProbabilisticRule { chance, atom, body } => {
                printer.chance(chance).put("::").node(atom).list(" :- ", body, "; ").put(".")
            }
            Self::Definition { name, value, overrides } => {
                printer.put("#const ").put(name).put(" = ").node(value);
                printer.put(if *overrides { ". [override]" } else { "." })
            }
            Self::ShowSignature(signature) => {
                printer.put("#show").list(" ", signature.as_slice(), "").put(".")
            }
            Self::ShowTerm { term, body } => printer.put("#show ").node(term).condition(body),
            Self::Defined(signature) => printer.put("#defined ").node(signature).put("."),
            Self::Declaration(assumption, signature) => {
                printer.put(assumption.keyword()).put(" ").node(signature).put(".")
            }
            Self::Minimize { weight, priority, terms, body } => {
                printer.put(":~ ").list("", body, "; ");
                printer.put(". [").node(weight).put("@").node(priority).list(",", terms, ",").put("]")
            }
            Self::Script { language, code } => {
                printer.put("#script (").put(language).put(")").put(code).put("#end.")
            }
            Self::Program { name, parameters } => {
                printer.put("#program ").put(name).list("(", parameters, ", ");
                printer.put(if parameters.is_empty() { "." } else { ")." })
            }
            Self::External { atom, body, value } => {
                printer.put("#external ").node(atom).condition(body).put(" [").node(value).put("]")
            }
            Self::Edge { from, to, body } => {
                printer.put("#edge (").node(from).put(",").node(to).put(")").condition(body)
            }
            Self::Heuristic { atom, body, bias, priority, modifier } => {
                printer.put("#heuristic ").node(atom).condition(body);
                printer.put(" [").node(bias).put("@").node(priority).put(",").node(modifier).put("]")
            }
            Self::ProjectAtom { atom, body } => printer.put("#project ").node(atom).condition(body),
            Self::ProjectSignature(signature) => printer.put("#project ").node(signature).put("."),
            Self::Theory(definition) => printer.node(definition),
            // Without a period, a term after it on the same line could make the `?` an operator.
            Self::Query(atom) => printer.node(atom).put("?."),
            Self::Incmode => printer.put("#include <incmode>."),
            Self::Comment { text, .. } => printer.put(text),
            Self::Aspif(bytes) => printer.put(&String::from_utf8_lossy(bytes)),
        };
    }
}

impl Print for Signature {
    fn print(&self, printer: &mut Printer) {
        printer.put(if self.is_negated { "-" } else { "" }).put(&self.name).put("/").number(self.arity);
    }
}

impl Print for Parameter {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| _ = printer.put(&self.name));
    }
}

impl Print for TheoryDefinition {
    fn print(&self, printer: &mut Printer) {
        let separator = ";\n  ";
        printer.put("#theory ").put(&self.name).put(" {").list("\n  ", &self.terms, separator);
        printer.list(if self.terms.is_empty() { "\n  " } else { separator }, &self.atoms, separator);
        printer.put("\n}.");
    }
}

/// Indented as it is in a `#theory`.
impl Print for TheoryTermDefinition {
    fn print(&self, printer: &mut Printer) {
        printer.located(&self.location, |printer| {
            printer.put(&self.name).put(" {\n    ").list("", &self.operators, ";\n    ").put("\n  }");
        });
    }
}

impl Print for TheoryOperatorDefinition {
    fn print(&self, printer: &mut Printer) {
        let fixity = match self.fixity {
            Fixity::Unary => ", unary",
            Fixity::BinaryLeft => ", binary, left",
            Fixity::BinaryRight => ", binary, right",
        };
        printer.located(&self.location, |printer| {
            printer.put(&self.name).put(" : ").number(self.priority).put(fixity);
        });
    }
}

impl Print for TheoryAtomDefinition {
    fn print(&self, printer: &mut Printer) {
        let placement = match self.placement {
            Placement::Head => ", head",
            Placement::Body => ", body",
            Placement::Any => ", any",
            Placement::Directive => ", directive",
        };
        printer.located(&self.location, |printer| {
            printer.put("&").put(&self.name).put("/").number(self.arity).put(": ").put(&self.term);
            if let Some(guard) = &self.guard {
                printer.put(", {").list(" ", &guard.operators, ", ").put(" }, ").put(&guard.term);
            }
            printer.put(placement);
        });
    }
}
