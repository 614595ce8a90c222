//! Writes terms and theory terms. A stack of the pieces still to be written replaces recursion.

use std::fmt::Write;

use super::{Print, Printer};
use crate::tree::nodes::*;

enum Piece<'t> {
    Text(&'t str),
    Term(&'t Term),
    TheoryTerm(&'t TheoryTerm),
    /// The end of the node with this location, which began at the byte `start`.
    End {
        location: &'t Location,
        start: usize,
    },
}

impl Print for Term {
    fn print(&self, printer: &mut Printer) {
        printer.pieces(Piece::Term(self));
    }
}

impl Print for TheoryTerm {
    fn print(&self, printer: &mut Printer) {
        printer.pieces(Piece::TheoryTerm(self));
    }
}

impl Printer {
    fn pieces(&mut self, first: Piece<'_>) {
        let mut stack = vec![first];
        while let Some(piece) = stack.pop() {
            let start = self.text.len();
            let first_new = stack.len();
            match piece {
                Piece::Text(text) => _ = self.put(text),
                Piece::End { location, start } => self.end_node(location, start),
                Piece::Term(term) => {
                    self.begin_term(term, &mut stack);
                    stack.push(Piece::End { location: &term.location, start });
                }
                Piece::TheoryTerm(term) => {
                    self.begin_theory_term(term, &mut stack);
                    stack.push(Piece::End { location: &term.location, start });
                }
            }
            stack[first_new..].reverse();
        }
    }

    /// Writes the start of a term, and appends the rest to `rest`.
    fn begin_term<'t>(&mut self, term: &'t Term, rest: &mut Vec<Piece<'t>>) {
        match &term.kind {
            TermKind::Symbol(symbol) => _ = write!(self.text, "{symbol}"),
            TermKind::Variable(name) => _ = self.put(name),
            TermKind::Unary { operator, operand } => {
                let (before, after) = match operator {
                    UnaryOperator::Minus => ("-", ""),
                    UnaryOperator::Complement => ("~", ""),
                    UnaryOperator::Absolute => ("|", "|"),
                };
                self.put(before);
                rest.extend([Piece::Term(operand), Piece::Text(after)]);
            }
            TermKind::Binary { operator, left, right } => {
                self.begin_infix(left, spelling(*operator), right, rest)
            }
            TermKind::Interval { low, high } => self.begin_infix(low, "..", high, rest),
            TermKind::Function { .. } | TermKind::Call { .. } => {
                self.begin_applications(std::slice::from_ref(term), rest);
            }
            TermKind::Pool(alternatives) => match alternatives.as_slice() {
                [] => _ = self.put("(1/0)()"),
                [only] => rest.push(Piece::Term(only)),
                _ if share_a_name(alternatives) => self.begin_applications(alternatives, rest),
                _ => {
                    self.put("(");
                    push_separated(alternatives.iter().map(Piece::Term), ";", rest);
                    rest.push(Piece::Text(")"));
                }
            },
        }
    }

    fn begin_infix<'t>(
        &mut self,
        left: &'t Term,
        operator: &'t str,
        right: &'t Term,
        rest: &mut Vec<Piece<'t>>,
    ) {
        self.put("(");
        rest.extend([Piece::Term(left), Piece::Text(operator), Piece::Term(right), Piece::Text(")")]);
    }

    /// One function or call, or several of one name as `f(a,b;c)`.
    fn begin_applications<'t>(&mut self, terms: &'t [Term], rest: &mut Vec<Piece<'t>>) {
        let start = self.text.len();
        for (index, Application { prefix, name, arguments }) in
            terms.iter().filter_map(application).enumerate()
        {
            if index > 0 {
                rest.push(Piece::Text(";"));
            } else if terms.len() == 1 && arguments.is_empty() && !name.is_empty() {
                self.put(prefix).put(name);
                return;
            } else {
                self.put(prefix).put(name).put("(");
            }
            push_separated(arguments.iter().map(Piece::Term), ",", rest);
            if name.is_empty() && arguments.len() == 1 {
                rest.push(Piece::Text(","));
            }
        }
        rest.push(Piece::Text(")"));
        rest.extend(terms.iter().map(|term| Piece::End { location: &term.location, start }));
    }

    /// Writes the start of a theory term, and appends the rest to `rest`.
    fn begin_theory_term<'t>(&mut self, term: &'t TheoryTerm, rest: &mut Vec<Piece<'t>>) {
        match &term.kind {
            TheoryTermKind::Symbol(symbol) => _ = write!(self.text, "{symbol}"),
            TheoryTermKind::Variable(name) => _ = self.put(name),
            TheoryTermKind::Function { name, arguments } if arguments.is_empty() => _ = self.put(name),
            TheoryTermKind::Function { name, arguments } => {
                self.put(name).put("(");
                push_separated(arguments.iter().map(Piece::TheoryTerm), ",", rest);
                rest.push(Piece::Text(")"));
            }
            TheoryTermKind::Sequence { kind, terms } => {
                let (opening, closing) = match kind {
                    SequenceKind::Tuple if terms.len() == 1 => ("(", ",)"),
                    SequenceKind::Tuple => ("(", ")"),
                    SequenceKind::Set => ("{", "}"),
                    SequenceKind::List => ("[", "]"),
                };
                self.put(opening);
                push_separated(terms.iter().map(Piece::TheoryTerm), ",", rest);
                rest.push(Piece::Text(closing));
            }
            TheoryTermKind::Unparsed(operands) => {
                let is_bare = operands.len() == 1 && operands[0].operators.is_empty();
                self.put(if is_bare { "" } else { "(" });
                for (index, operand) in operands.iter().enumerate() {
                    rest.push(Piece::Text(if index == 0 { "" } else { " " }));
                    for operator in &operand.operators {
                        rest.extend([Piece::Text(operator), Piece::Text(" ")]);
                    }
                    rest.push(Piece::TheoryTerm(&operand.term));
                }
                rest.push(Piece::Text(if is_bare { "" } else { ")" }));
            }
        }
    }
}

/// A function or a call.
struct Application<'t> {
    /// What stands before the name.
    prefix: &'static str,
    name: &'t str,
    arguments: &'t [Term],
}

fn application(term: &Term) -> Option<Application<'_>> {
    match &term.kind {
        TermKind::Function { name, arguments } => Some(Application { prefix: "", name, arguments }),
        TermKind::Call { name, arguments } => Some(Application { prefix: "@", name, arguments }),
        _ => None,
    }
}

/// Whether the terms are all functions of one name, or all calls of one name.
fn share_a_name(terms: &[Term]) -> bool {
    let full_name = |term| application(term).map(|Application { prefix, name, .. }| (prefix, name));
    let first = full_name(&terms[0]);
    first.is_some() && terms.iter().all(|term| full_name(term) == first)
}

fn push_separated<'t>(pieces: impl Iterator<Item = Piece<'t>>, separator: &'t str, out: &mut Vec<Piece<'t>>) {
    for (index, piece) in pieces.enumerate() {
        if index > 0 {
            out.push(Piece::Text(separator));
        }
        out.push(piece);
    }
}

fn spelling(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Add => "+",
        BinaryOperator::Subtract => "-",
        BinaryOperator::Multiply => "*",
        BinaryOperator::Divide => "/",
        BinaryOperator::Remainder => "\\",
        BinaryOperator::Power => "**",
        BinaryOperator::And => "&",
        BinaryOperator::Or => "?",
        BinaryOperator::Xor => "^",
    }
}
