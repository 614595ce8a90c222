//! What a body atom asks of a row, with its variables reduced to their roles.

use crate::term::{Functor, Symbols, Value};

/// One argument, in preorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// Known before the search.
    Key,
    /// Binds a variable.
    Output,
    /// Must equal the output with this number.
    Repeat(u32),
    Ignore,
    /// Its arguments follow.
    Function(Functor),
    /// Binds a variable to a function term, whose arguments follow.
    Unpacked(Functor),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape(pub Vec<Slot>);

impl Shape {
    pub fn keys(&self) -> usize {
        self.0.iter().filter(|slot| matches!(slot, Slot::Key)).count()
    }

    pub fn outputs(&self) -> usize {
        self.0.iter().filter(|slot| matches!(slot, Slot::Output | Slot::Unpacked(_))).count()
    }

    /// Replaces `key` and `outputs` by the row's, if the row has this shape.
    #[inline]
    pub fn split(
        &self,
        row: &[Value],
        symbols: &Symbols,
        key: &mut Vec<Value>,
        outputs: &mut Vec<Value>,
    ) -> bool {
        key.clear();
        outputs.clear();
        split(&mut self.0.iter(), row, symbols, key, outputs)
    }
}

/// Recurses as deep as the pattern, which the parser and the planner bound.
fn split(
    slots: &mut std::slice::Iter<'_, Slot>,
    values: &[Value],
    symbols: &Symbols,
    key: &mut Vec<Value>,
    outputs: &mut Vec<Value>,
) -> bool {
    for &value in values {
        match slots.next() {
            Some(Slot::Key) => key.push(value),
            Some(Slot::Output) => outputs.push(value),
            Some(&Slot::Repeat(output)) if outputs[output as usize] != value => return false,
            Some(&slot @ (Slot::Function(functor) | Slot::Unpacked(functor))) => {
                if matches!(slot, Slot::Unpacked(_)) {
                    outputs.push(value);
                }
                let arguments = symbols.arguments(value, functor);
                if !arguments.is_some_and(|inner| split(slots, inner, symbols, key, outputs)) {
                    return false;
                }
            }
            _ => {}
        }
    }
    true
}
