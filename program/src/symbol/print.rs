//! Writes a term as clingo prints it.

use smallvec::SmallVec;

use super::Symbol;
use super::term::{Function, Term};

/// Room for a typical atom, so that its text is allocated once.
const INITIAL_CAPACITY: usize = 64;

/// A function whose closing parenthesis is still to be written.
struct OpenFunction<'a> {
    unwritten: std::slice::Iter<'a, Symbol>,
    closing: &'static str,
}

/// What ends the arguments of a function. A tuple of one member keeps a comma: `(1,)`.
pub(super) fn closing(name: &str, arity: usize) -> &'static str {
    if name.is_empty() && arity == 1 { ",)" } else { ")" }
}

/// The text of the whole term, without spaces.
pub(super) fn term(term: &Term) -> String {
    let mut out = String::with_capacity(INITIAL_CAPACITY);
    // Outermost first.
    let mut open: SmallVec<[OpenFunction<'_>; 4]> = SmallVec::new();
    let mut next = term;
    loop {
        root(&mut out, next);
        if let Term::Function(function) = next
            && let Some((first, others)) = function.arguments.split_first()
        {
            out.push('(');
            let closing = closing(&function.name, function.arguments.len());
            open.push(OpenFunction { unwritten: others.iter(), closing });
            next = &first.0;
            continue;
        }
        // `next` is complete. Close the functions that it ends, up to one that has a further argument.
        loop {
            let Some(parent) = open.last_mut() else { return out };
            if let Some(argument) = parent.unwritten.next() {
                out.push(',');
                next = &argument.0;
                break;
            }
            out.push_str(parent.closing);
            open.pop();
        }
    }
}

/// Writes a term without its arguments.
fn root(out: &mut String, term: &Term) {
    match term {
        Term::Infimum => out.push_str("#inf"),
        Term::Supremum => out.push_str("#sup"),
        Term::Number(number) => out.push_str(itoa::Buffer::new().format(*number)),
        Term::String(contents) => string(out, contents),
        Term::Function(function) => signed_name(out, function),
        Term::Verbatim(text) => out.push_str(text.as_str()),
    }
}

/// Writes what stands before the arguments. The empty tuple is written whole, like a constant.
fn signed_name(out: &mut String, function: &Function) {
    if function.is_negated {
        out.push('-');
    }
    let is_empty_tuple = function.name.is_empty() && function.arguments.is_empty();
    out.push_str(if is_empty_tuple { "()" } else { &function.name });
}

/// Writes a string with its quotes and escapes.
fn string(out: &mut String, contents: &str) {
    out.push('"');
    for letter in contents.chars() {
        match letter {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            _ => out.push(letter),
        }
    }
    out.push('"');
}
