//! Converts between values and the library's symbols. Terms can be of any depth, so stacks replace recursion.

use smallvec::SmallVec;
use wellset_program::{Symbol, SymbolView};

use super::functor::Functor;
use super::symbols::{Symbols, View};
use super::value::Value;

/// A function whose arguments are being converted.
struct OpenFunction<'a, From> {
    functor: Functor,
    unconverted: &'a [From],
}

impl Symbols {
    /// The value of a symbol. Text that is not a term becomes a constant of that name.
    pub fn value_of(&mut self, symbol: &Symbol) -> Value {
        // Outermost first.
        let mut open: SmallVec<[OpenFunction<'_, Symbol>; 4]> = SmallVec::new();
        let mut values: SmallVec<[Value; 8]> = SmallVec::new();
        let mut next = symbol;
        loop {
            match next.view() {
                SymbolView::Infimum => values.push(Value::INFIMUM),
                SymbolView::Supremum => values.push(Value::SUPREMUM),
                SymbolView::Number(number) => values.push(self.number(number)),
                SymbolView::String(text) => values.push(self.string(text)),
                SymbolView::Verbatim(text) => {
                    let name = self.any_function_name(text);
                    values.push(self.constant(name));
                }
                SymbolView::Function { name, arguments, is_negated } => {
                    let positive = Functor::new(self.any_function_name(name), arguments.len());
                    let functor = Functor { negative: is_negated, ..positive };
                    open.push(OpenFunction { functor, unconverted: arguments });
                }
            }
            next = loop {
                let Some(parent) = open.last_mut() else { return values[0] };
                if let Some(argument) = parent.unconverted.split_off_first() {
                    break argument;
                }
                let first = values.len() - parent.functor.arity as usize;
                let value = self.function(parent.functor, &values[first..]);
                values.truncate(first);
                values.push(value);
                open.pop();
            };
        }
    }

    /// The symbol of a value.
    pub fn symbol(&self, value: Value) -> Symbol {
        match self.view(value) {
            View::Function(functor, arguments) => self.function_symbol(functor, arguments),
            leaf => leaf_symbol(leaf),
        }
    }

    /// The symbol of a function term or an atom. It need not have been interned.
    pub fn function_symbol(&self, functor: Functor, arguments: &[Value]) -> Symbol {
        // The functions around `current`, outermost first, each with the symbols of its arguments so far.
        let mut open = Vec::new();
        let mut current = OpenFunction { functor, unconverted: arguments };
        let mut converted = Vec::with_capacity(arguments.len());
        loop {
            let Some(&argument) = current.unconverted.split_off_first() else {
                let Functor { name, negative, .. } = current.functor;
                let symbol = Symbol::with_any_name(self.text(name), converted, negative);
                let Some(outer) = open.pop() else { return symbol };
                (current, converted) = outer;
                converted.push(symbol);
                continue;
            };
            match self.view(argument) {
                View::Function(functor, arguments) => {
                    open.push((current, converted));
                    current = OpenFunction { functor, unconverted: arguments };
                    converted = Vec::with_capacity(arguments.len());
                }
                leaf => converted.push(leaf_symbol(leaf)),
            }
        }
    }
}

/// The symbol of a term that is not a function.
fn leaf_symbol(leaf: View<'_>) -> Symbol {
    match leaf {
        View::Infimum => Symbol::INFIMUM,
        View::Supremum => Symbol::SUPREMUM,
        View::Number(number) => number.into(),
        View::String(text) => text.into(),
        View::Function(..) => unreachable!("the caller converts functions"),
    }
}
