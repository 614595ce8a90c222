//! The usual join of a recursive rule, without the join machine: from a row through one bucket to the heads.
//!
//! Its loop is short enough for the processor to wait for the buckets of several rows at once.

use smallvec::SmallVec;

use crate::plan::{Op, Plan};
use crate::rule::{AtomPattern, Reg, Registers};
use crate::store::{IndexId, Store};
use crate::term::Value;

/// Where an argument of the head comes from.
#[derive(Clone, Copy)]
enum Source {
    Constant(Value),
    /// A column of the row.
    Column(usize),
    /// An output of the bucket's entry.
    Output(usize),
}

pub(super) struct Step {
    index: IndexId,
    key_column: usize,
    head: SmallVec<[Source; 4]>,
}

impl Step {
    /// `None` unless every row matches `atom`, and the plan that follows is one probe by one of its columns.
    pub fn of(atom: &AtomPattern, plan: &Plan, head: &AtomPattern, registers: &Registers) -> Option<Self> {
        let [instruction] = &plan.instructions[..] else { return None };
        let Op::Probe(probe) = &instruction.op else { return None };
        let column_of = |wanted: Reg| atom.argument_regs().position(|reg| reg == wanted);
        let is_own_variable = |(column, reg)| !registers.is_constant(reg) && column_of(reg) == Some(column);
        if !atom.is_flat() || !head.is_flat() || !atom.argument_regs().enumerate().all(is_own_variable) {
            return None;
        }
        let source_of = |reg: Reg| {
            let output = || probe.outputs.iter().position(|&output| output == reg).map(Source::Output);
            registers
                .constant(reg)
                .map(Source::Constant)
                .or_else(|| column_of(reg).map(Source::Column))
                .or_else(output)
        };
        let [key] = probe.key[..] else { return None };
        let head = head.argument_regs().map(source_of).collect::<Option<_>>()?;
        Some(Self { index: probe.index_id(), key_column: column_of(key)?, head })
            .filter(|step| !step.head.is_empty())
    }

    /// Loads into the cache what [`Self::take`] reads for some rows that lie end to end.
    #[inline]
    pub fn prefetch(&self, rows: &[Value], width: usize, store: &Store) {
        store[self.index.predicate].indexes[self.index.number].prefetch_for_column(
            rows,
            width,
            self.key_column,
        );
    }

    /// Appends the heads for one row, and returns the number of candidates.
    #[inline(always)]
    pub fn take(&self, row: &[Value], store: &Store, heads: &mut Vec<Value>) -> usize {
        let relation = &store[self.index.predicate];
        let index = &relation.indexes[self.index.number];
        let places = index.bucket(&[row[self.key_column]]);
        for entry in
            places.clone().map(|place| index.entry(place)).filter(|entry| !relation.is_hidden(entry.row))
        {
            heads.extend(self.head.iter().map(|source| match *source {
                Source::Constant(value) => value,
                Source::Column(column) => row[column],
                Source::Output(output) => entry.outputs[output],
            }));
        }
        places.len()
    }
}
