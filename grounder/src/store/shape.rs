//! Matches a row against a body atom, whose variables have been reduced to their roles.
//!
//! If `X` is bound, `p(X,f(Y,_),Y)` has the shape `Key, Function(f/2), Output, Ignore, Repeat(0)`. The row
//! `p(1,f(2,3),2)` matches it, with the key `[1]` and the outputs `[2]`. Atoms of the same shape share an
//! index, whatever their variables are called.

use smallvec::SmallVec;

use crate::term::{Functor, Symbols, Value};

/// The role of one argument, or of one argument of a function term inside the atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// Its value is known beforehand, and selects the rows.
    Key,
    /// It binds a variable.
    Output,
    /// It must equal the output with this number.
    Repeat(u32),
    /// It can be anything.
    Ignore,
    /// It must be a function term with this functor. The slots of its arguments follow.
    Function(Functor),
    /// Like `Function`, and the whole term is an output too.
    OutputFunction(Functor),
}

/// The slots of an atom's arguments, in preorder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub slots: Vec<Slot>,
}

/// A shape without functions, as the columns that have each role.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub key: SmallVec<[u32; 4]>,
    pub outputs: SmallVec<[u32; 4]>,
    /// Pairs of columns that must be equal.
    pub repeats: Vec<[u32; 2]>,
}

impl Columns {
    #[inline(always)]
    pub fn matches(&self, row: &[Value]) -> bool {
        self.repeats.iter().all(|&[one, other]| row[one as usize] == row[other as usize])
    }
}

impl Shape {
    /// `None` if it has a function.
    pub fn columns(&self) -> Option<Columns> {
        let mut columns = Columns::default();
        for (column, slot) in (0..).zip(&self.slots) {
            match *slot {
                Slot::Key => columns.key.push(column),
                Slot::Output => columns.outputs.push(column),
                Slot::Repeat(output) => columns.repeats.push([columns.outputs[output as usize], column]),
                Slot::Ignore => {}
                Slot::Function(_) | Slot::OutputFunction(_) => return None,
            }
        }
        Some(columns)
    }

    pub fn key_count(&self) -> usize {
        self.slots.iter().filter(|slot| matches!(slot, Slot::Key)).count()
    }

    pub fn output_count(&self) -> usize {
        self.slots.iter().filter(|slot| matches!(slot, Slot::Output | Slot::OutputFunction(_))).count()
    }

    /// Returns whether the row has this shape. If so, `key` and `outputs` then hold those of the row.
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
        split_arguments(&mut self.slots.iter(), row, symbols, key, outputs)
    }
}

/// Matches `values` against the next slots. It recurses as deep as the shape is nested, which the parser and
/// the planner bound.
fn split_arguments(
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
            Some(&slot @ (Slot::Function(functor) | Slot::OutputFunction(functor))) => {
                if matches!(slot, Slot::OutputFunction(_)) {
                    outputs.push(value);
                }
                let Some(arguments) = symbols.arguments(value, functor) else { return false };
                if !split_arguments(slots, arguments, symbols, key, outputs) {
                    return false;
                }
            }
            Some(Slot::Repeat(_) | Slot::Ignore) | None => {}
        }
    }
    true
}
