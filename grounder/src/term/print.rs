//! Ground terms as text, at any depth.

use smallvec::SmallVec;

use super::{Functor, Name, Symbols, Value, View};

impl Symbols {
    pub fn to_text(&self, value: Value) -> String {
        let mut text = String::new();
        self.write(value, &mut text);
        text
    }

    pub fn write(&self, value: Value, out: &mut String) {
        if let Some((functor, arguments)) = self.write_leaf(value, out) {
            self.write_function(functor, arguments, out);
        }
    }

    pub fn write_function<'a>(&'a self, functor: Functor, arguments: &'a [Value], out: &mut String) {
        // The arguments still to write of each open parenthesis, and what closes it.
        let mut open: SmallVec<[(&[Value], &str); 8]> = SmallVec::new();
        let mut next = Some((functor, arguments));
        loop {
            if let Some((functor, arguments)) = next.take() {
                if functor.negative {
                    out.push('-');
                }
                out.push_str(self.text(functor.name));
                let is_tuple = functor.name == Name::TUPLE;
                if is_tuple || !arguments.is_empty() {
                    out.push('(');
                    open.push((arguments, if is_tuple && arguments.len() == 1 { ",)" } else { ")" }));
                }
            }
            let Some((rest, closing)) = open.last_mut() else { return };
            if let Some(&argument) = rest.split_off_first() {
                if !out.ends_with('(') {
                    out.push(',');
                }
                next = self.write_leaf(argument, out);
            } else {
                out.push_str(closing);
                open.pop();
            }
        }
    }

    /// Writes `value` unless it is a function, whose parts are returned instead.
    fn write_leaf(&self, value: Value, out: &mut String) -> Option<(Functor, &[Value])> {
        match self.view(value) {
            View::Infimum => out.push_str("#inf"),
            View::Supremum => out.push_str("#sup"),
            View::Number(number) => out.push_str(itoa::Buffer::new().format(number)),
            View::Function(functor, arguments) => return Some((functor, arguments)),
            View::String(text) => {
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
        }
        None
    }

    /// An atom of an auxiliary predicate reads as a tuple.
    pub fn atom_text(&self, functor: Option<Functor>, arguments: &[Value]) -> String {
        let mut text = String::new();
        self.write_function(
            functor.unwrap_or(Functor::new(Name::TUPLE, arguments.len())),
            arguments,
            &mut text,
        );
        text
    }

    /// `name/arity`.
    pub fn signature(&self, functor: Functor) -> String {
        format!("{}{}/{}", if functor.negative { "-" } else { "" }, self.text(functor.name), functor.arity)
    }
}
