//! Writes ground terms as text. Terms can be of any depth, so an explicit stack replaces recursion.

use smallvec::SmallVec;

use super::functor::{Functor, Name};
use super::symbols::{Symbols, View};
use super::value::Value;

/// An argument list whose opening parenthesis has been written.
struct OpenList<'a> {
    unwritten: &'a [Value],
    /// `)`, or `,)` for a tuple of one.
    closing: &'static str,
}

/// The open argument lists, innermost last.
type OpenLists<'a> = SmallVec<[OpenList<'a>; 8]>;

impl Symbols {
    pub fn to_text(&self, value: Value) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }

    /// The text of an atom. An atom of an auxiliary predicate has no functor, and is written as a tuple.
    pub fn atom_text(&self, functor: Option<Functor>, arguments: &[Value]) -> String {
        let functor = functor.unwrap_or(Functor::new(Name::TUPLE, arguments.len()));
        let mut text = String::new();
        self.write_function(functor, arguments, &mut text);
        text
    }

    /// The text `name/arity`.
    pub fn signature(&self, functor: Functor) -> String {
        let sign = if functor.negative { "-" } else { "" };
        format!("{sign}{}/{}", self.text(functor.name), functor.arity)
    }

    /// Appends a term to `out`.
    pub fn write(&self, value: Value, out: &mut String) {
        match self.view(value) {
            View::Function(functor, arguments) => self.write_function(functor, arguments, out),
            leaf => write_leaf(leaf, out),
        }
    }

    /// Appends a function term or an atom to `out`. It need not have been interned.
    pub fn write_function<'a>(&'a self, functor: Functor, arguments: &'a [Value], out: &mut String) {
        let mut open = OpenLists::new();
        self.open_function(functor, arguments, &mut open, out);
        while let Some(list) = open.last_mut() {
            let Some(&argument) = list.unwritten.split_off_first() else {
                out.push_str(list.closing);
                open.pop();
                continue;
            };
            if !out.ends_with('(') {
                out.push(',');
            }
            match self.view(argument) {
                View::Function(functor, arguments) => self.open_function(functor, arguments, &mut open, out),
                leaf => write_leaf(leaf, out),
            }
        }
    }

    /// Writes a function's sign and name, and opens its argument list if it has one.
    #[inline(always)]
    fn open_function<'a>(
        &self,
        functor: Functor,
        arguments: &'a [Value],
        open: &mut OpenLists<'a>,
        out: &mut String,
    ) {
        if functor.negative {
            out.push('-');
        }
        out.push_str(self.text(functor.name));
        let is_tuple = functor.name == Name::TUPLE;
        if is_tuple || !arguments.is_empty() {
            out.push('(');
            let closing = if is_tuple && arguments.len() == 1 { ",)" } else { ")" };
            open.push(OpenList { unwritten: arguments, closing });
        }
    }
}

/// Writes a term that is not a function.
#[inline]
fn write_leaf(leaf: View<'_>, out: &mut String) {
    match leaf {
        View::Infimum => out.push_str("#inf"),
        View::Supremum => out.push_str("#sup"),
        View::Number(number) => out.push_str(itoa::Buffer::new().format(number)),
        View::String(text) => write_quoted(text, out),
        View::Function(..) => unreachable!("the caller writes functions"),
    }
}

fn write_quoted(text: &str, out: &mut String) {
    out.push('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => out.extend(['\\', letter]),
            '\n' => out.push_str("\\n"),
            _ => out.push(letter),
        }
    }
    out.push('"');
}
