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
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape(pub Vec<Slot>);

impl Shape {
    pub fn count(&self, wanted: Slot) -> usize {
        self.0.iter().filter(|&&slot| slot == wanted).count()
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

/// Recurses as deep as the pattern in the source, which the parser bounds.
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
            Some(&Slot::Function(functor))
                if !symbols
                    .arguments(value, functor)
                    .is_some_and(|inner| split(slots, inner, symbols, key, outputs)) =>
            {
                return false;
            }
            _ => {}
        }
    }
    true
}
