//! Writes a term as clingo prints it.

use std::fmt::{self, Write};

use smallvec::SmallVec;

use super::term::{Function, Term};

/// What is still to be written of a term.
enum Pending<'a> {
    Term(&'a Term),
    Punctuation(&'static str),
}

/// What ends the arguments of a function. A tuple of one member keeps a comma: `(1,)`.
pub(super) fn closing(name: &str, arity: usize) -> &'static str {
    if name.is_empty() && arity == 1 { ",)" } else { ")" }
}

/// Writes the whole term, without spaces.
pub(super) fn term(out: &mut impl Write, term: &Term) -> fmt::Result {
    // A stack: what comes next in the text is on top.
    let mut pending: SmallVec<[Pending<'_>; 16]> = SmallVec::new();
    pending.push(Pending::Term(term));
    while let Some(next) = pending.pop() {
        match next {
            Pending::Punctuation(text) => out.write_str(text)?,
            Pending::Term(Term::Infimum) => out.write_str("#inf")?,
            Pending::Term(Term::Supremum) => out.write_str("#sup")?,
            Pending::Term(Term::Number(number)) => out.write_str(itoa::Buffer::new().format(*number))?,
            Pending::Term(Term::String(contents)) => string(out, contents)?,
            Pending::Term(Term::Function(function)) => {
                signed_name(out, function)?;
                let Some((first, others)) = function.arguments.split_first() else { continue };
                out.write_char('(')?;
                pending.push(Pending::Punctuation(closing(&function.name, function.arguments.len())));
                for argument in others.iter().rev() {
                    pending.push(Pending::Term(argument));
                    pending.push(Pending::Punctuation(","));
                }
                pending.push(Pending::Term(first));
            }
        }
    }
    Ok(())
}

/// Writes what stands before the arguments. The empty tuple is written whole, like a constant.
fn signed_name(out: &mut impl Write, function: &Function) -> fmt::Result {
    if function.is_negated {
        out.write_char('-')?;
    }
    let is_empty_tuple = function.name.is_empty() && function.arguments.is_empty();
    out.write_str(if is_empty_tuple { "()" } else { &function.name })
}

/// Writes a string with its quotes and escapes.
fn string(out: &mut impl Write, contents: &str) -> fmt::Result {
    out.write_char('"')?;
    for letter in contents.chars() {
        match letter {
            '"' => out.write_str("\\\"")?,
            '\\' => out.write_str("\\\\")?,
            '\n' => out.write_str("\\n")?,
            _ => out.write_char(letter)?,
        }
    }
    out.write_char('"')
}
