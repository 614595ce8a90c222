//! The values of the registers during a join, and the rows and terms that are built from them.

use crate::rule::{AtomPattern, CollectionGoal, FunctionPattern, GroundGuard, Pattern, Reg, Registers};
use crate::store::{Predicate, Shape};
use crate::term::{Symbols, Value};

/// A key of at most this many values is built on the stack.
const SHORT_KEY: usize = 4;

/// An atom without variables. It need not be in the store.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct GroundAtom {
    pub predicate: Predicate,
    pub row: Vec<Value>,
}

/// The register file. A register keeps its value until an instruction overwrites it, so a nested join
/// sees the variables that the join around it has bound.
#[derive(Debug)]
pub(crate) struct Bindings {
    pub registers: Registers,
    key_buffer: Vec<Value>,
    output_buffer: Vec<Value>,
}

impl Bindings {
    pub(super) fn new(registers: Registers) -> Self {
        Self { registers, key_buffer: Vec::new(), output_buffer: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&self, reg: Reg) -> Value {
        self.registers.values[reg.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, reg: Reg, value: Value) {
        self.registers.values[reg.index()] = value;
    }

    /// Sets each register to the value at the same position.
    #[inline(always)]
    pub fn assign(&mut self, regs: &[Reg], values: &[Value]) {
        assign(&mut self.registers.values, regs, values);
    }

    /// If the row has the shape, binds `outputs` to the row's outputs and returns true.
    #[inline(always)]
    pub(super) fn match_row(
        &mut self,
        row: &[Value],
        shape: &Shape,
        outputs: &[Reg],
        symbols: &Symbols,
    ) -> bool {
        if !shape.split(row, symbols, &mut self.key_buffer, &mut self.output_buffer) {
            return false;
        }
        assign(&mut self.registers.values, outputs, &self.output_buffer);
        true
    }

    /// Binds the variables of some patterns so that they stand for the values, and returns whether they can.
    #[inline]
    pub fn unify(&mut self, patterns: &[Pattern], values: &[Value], symbols: &Symbols) -> bool {
        self.bind_leaves(patterns, values, symbols);
        // This finds the constants that differ, and the variables that were given two values.
        self.stand_for(patterns, values, symbols)
    }

    #[inline]
    fn bind_leaves(&mut self, patterns: &[Pattern], values: &[Value], symbols: &Symbols) {
        for (pattern, &value) in patterns.iter().zip(values) {
            match pattern.function.as_deref() {
                None if self.registers.is_constant(pattern.reg) => {}
                None => self.set(pattern.reg, value),
                Some(FunctionPattern { functor, arguments }) => {
                    self.bind_leaves(
                        arguments,
                        symbols.arguments(value, *functor).unwrap_or_default(),
                        symbols,
                    );
                }
            }
        }
    }

    #[inline]
    fn stand_for(&self, patterns: &[Pattern], values: &[Value], symbols: &Symbols) -> bool {
        for (pattern, &value) in patterns.iter().zip(values) {
            let is_match = match pattern.function.as_deref() {
                None => self.get(pattern.reg) == value,
                Some(FunctionPattern { functor, arguments }) => symbols
                    .arguments(value, *functor)
                    .is_some_and(|values| self.stand_for(arguments, values, symbols)),
            };
            if !is_match {
                return false;
            }
        }
        true
    }

    /// Calls `use_key` with the values of `regs` as one slice.
    #[inline(always)]
    pub fn with_key<T>(&mut self, regs: &[Reg], use_key: impl FnOnce(&[Value]) -> T) -> T {
        let values = self.registers.values.as_slice();
        if regs.len() <= SHORT_KEY {
            let mut key = [Value::INFIMUM; SHORT_KEY];
            for (slot, reg) in key.iter_mut().zip(regs) {
                *slot = values[reg.index()];
            }
            return use_key(&key[..regs.len()]);
        }
        self.key_buffer.clear();
        self.key_buffer.extend(regs.iter().map(|reg| values[reg.index()]));
        use_key(&self.key_buffer)
    }

    /// Appends the value of each pattern to `row`. The patterns' variables must be bound.
    #[inline]
    pub fn build(&self, patterns: &[Pattern], symbols: &mut Symbols, row: &mut Vec<Value>) {
        for pattern in patterns {
            let value = match pattern.function.as_deref() {
                None => self.get(pattern.reg),
                Some(FunctionPattern { functor, arguments }) => {
                    let start = row.len();
                    self.build(arguments, symbols, row);
                    let term = symbols.function(*functor, &row[start..]);
                    row.truncate(start);
                    term
                }
            };
            row.push(value);
        }
    }

    /// The instance of an atom whose variables are bound.
    pub fn ground_atom(&self, atom: &AtomPattern, symbols: &mut Symbols) -> GroundAtom {
        let mut row = Vec::new();
        self.build(&atom.arguments, symbols, &mut row);
        GroundAtom { predicate: atom.predicate, row }
    }

    /// The guards of an aggregate, each with the value of its bound.
    #[inline]
    pub fn guards(&self, goal: &CollectionGoal) -> impl Iterator<Item = GroundGuard> {
        goal.guards
            .iter()
            .map(|guard| GroundGuard { comparison: guard.comparison, bound: self.get(guard.bound) })
    }
}

#[inline(always)]
fn assign(registers: &mut [Value], regs: &[Reg], values: &[Value]) {
    for (reg, &value) in regs.iter().zip(values) {
        registers[reg.index()] = value;
    }
}
