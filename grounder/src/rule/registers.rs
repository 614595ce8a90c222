//! The registers that hold the values of variables, intermediate results and constants.

use bit_set::BitSet;
use hashbrown::HashMap;

use crate::term::{Symbols, Value};

/// The number of a register. They are numbered in the order in which they are made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Reg(pub u32);

impl Reg {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The register file, which all rules of a step share. A constant is a register that never changes, so an
/// instruction need not tell its operands apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registers {
    pub values: Vec<Value>,
    constants: BitSet,
    reg_of_constant: HashMap<Value, Reg>,
}

impl Registers {
    /// The register that will be made next.
    pub fn next_reg(&self) -> Reg {
        Reg(self.values.len() as u32)
    }

    /// A copy that can run plans, but not make them.
    pub fn values_only(&self) -> Self {
        Self { values: self.values.clone(), ..Self::default() }
    }

    /// A new register for a variable or an intermediate result.
    pub fn fresh(&mut self) -> Reg {
        let reg = self.next_reg();
        self.values.push(Value::INFIMUM);
        reg
    }

    /// The one constant register that holds this value.
    pub fn holding(&mut self, value: Value) -> Reg {
        let next = self.next_reg();
        let reg = *self.reg_of_constant.entry(value).or_insert(next);
        if reg == next {
            self.constants.insert(reg.index());
            self.values.push(value);
        }
        reg
    }

    #[inline]
    pub fn is_constant(&self, reg: Reg) -> bool {
        self.constants.contains(reg.index())
    }

    /// The registers that are not constants, sorted and each once.
    pub fn variables_among(&self, mut regs: Vec<Reg>) -> Vec<Reg> {
        regs.retain(|&reg| !self.is_constant(reg));
        regs.sort_unstable();
        regs.dedup();
        regs
    }

    /// The value of a register, if it is a constant.
    pub fn constant(&self, reg: Reg) -> Option<Value> {
        if self.is_constant(reg) { Some(self.values[reg.index()]) } else { None }
    }
}

/// Tells which registers are constant integers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub registers: &'a Registers,
    pub symbols: &'a Symbols,
}

impl Numbers<'_> {
    pub fn of(self, reg: Reg) -> Option<i64> {
        self.symbols.as_number(self.registers.constant(reg)?)
    }
}
