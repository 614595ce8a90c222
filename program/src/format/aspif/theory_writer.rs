//! Writes the theory statements of aspif.

use super::{decimal, kind};
use crate::theory::{Bracket, Term, TermId, Theory};

/// Appends the statements for all terms, elements and atoms of a theory.
pub(super) fn write_theory(theory: &Theory, out: &mut Vec<u8>) {
    for (number, term) in (0..).zip(theory.terms()) {
        match term {
            Term::Number(value) => start_line(out, &[kind::THEORY_NUMBER, number, *value]),
            Term::Name(name) => {
                start_line(out, &[kind::THEORY_NAME, number, name.len() as i64]);
                out.push(b' ');
                out.extend_from_slice(name.as_bytes());
            }
            Term::Function { name, arguments } => {
                start_line(out, &[kind::THEORY_COMPOUND, number, name.0.into()]);
                push_terms(out, arguments);
            }
            Term::Sequence { bracket, members } => {
                let code = match bracket {
                    Bracket::Tuple => kind::TUPLE,
                    Bracket::Set => kind::SET,
                    Bracket::List => kind::LIST,
                };
                start_line(out, &[kind::THEORY_COMPOUND, number, code]);
                push_terms(out, members);
            }
        }
        out.push(b'\n');
    }
    for (number, element) in (0..).zip(theory.elements()) {
        start_line(out, &[kind::THEORY_ELEMENT, number]);
        push_terms(out, &element.tuple);
        push_list(out, element.condition.iter().map(|lit| lit.signed()));
        out.push(b'\n');
    }
    for theory_atom in theory.atoms() {
        let content = &theory_atom.content;
        let kind = if content.guard.is_some() { kind::THEORY_ATOM_WITH_GUARD } else { kind::THEORY_ATOM };
        let atom = theory_atom.atom.map_or(0, |atom| atom.index() as i64);
        start_line(out, &[kind, atom, content.name.0.into()]);
        push_list(out, content.elements.iter().map(|element| element.0.into()));
        if let Some(guard) = content.guard {
            decimal::push_field(out, guard.operator.0.into());
            decimal::push_field(out, guard.term.0.into());
        }
        out.push(b'\n');
    }
}

fn start_line(out: &mut Vec<u8>, numbers: &[i64]) {
    out.push(b'0' + kind::THEORY as u8);
    for &number in numbers {
        decimal::push_field(out, number);
    }
}

fn push_terms(out: &mut Vec<u8>, terms: &[TermId]) {
    push_list(out, terms.iter().map(|term| term.0.into()));
}

/// Appends the length of a list, and then its numbers.
fn push_list(out: &mut Vec<u8>, numbers: impl ExactSizeIterator<Item = i64>) {
    decimal::push_field(out, numbers.len() as i64);
    for number in numbers {
        decimal::push_field(out, number);
    }
}
