//! Finds the literal of an atom by arithmetic on its arguments, in a relation that is dense and no longer changes.
//!
//! A look-up reads one cache line, where the hash table reads three.

use wellset_program::ProgramLit;

use super::Table;
use crate::term::Value;

/// A grid may have so many cells for each row.
const MOST_CELLS_PER_ROW: usize = 8;

/// The range of one column. Terms count by their bits, which are dense for small integers and for listed constants.
#[derive(Clone, Copy, Debug)]
struct Axis {
    first: u32,
    /// The low bits in which no two of its values differ.
    shift: u32,
    length: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    axes: Vec<Axis>,
    /// `FALSE` stands for no row.
    cells: Vec<ProgramLit>,
}

impl Grid {
    /// `None` if the table is too sparse.
    pub(super) fn new(table: &Table, lit_of: impl Fn(usize) -> ProgramLit) -> Option<Self> {
        let mut axes = Vec::new();
        let mut size: usize = 1;
        for column in 0..table.width() {
            let all = || (0..table.len()).map(|row| table.row(row)[column].bits());
            // Negative numbers come before the others.
            let first = all().min_by_key(|&bits| bits as i32)?;
            let offsets = || all().map(|bits| bits.wrapping_sub(first));
            let shift = offsets().map(u32::trailing_zeros).min()?.min(u32::BITS - 1);
            let length = (offsets().max()? >> shift).checked_add(1)?;
            size =
                size.checked_mul(length as usize).filter(|&size| size <= MOST_CELLS_PER_ROW * table.len())?;
            axes.push(Axis { first, shift, length });
        }
        let mut grid = Self { axes, cells: vec![ProgramLit::FALSE; size] };
        for row in 0..table.len() {
            let cell = grid.cell(table.row(row).iter().copied())?;
            grid.cells[cell] = lit_of(row);
        }
        Some(grid)
    }

    #[inline(always)]
    fn cell(&self, arguments: impl Iterator<Item = Value>) -> Option<usize> {
        let mut cell = 0;
        for (axis, argument) in self.axes.iter().zip(arguments) {
            // An offset with one of the low bits set rotates to beyond the length.
            let place = argument.bits().wrapping_sub(axis.first).rotate_right(axis.shift);
            if place >= axis.length {
                return None;
            }
            cell = cell * axis.length as usize + place as usize;
        }
        Some(cell)
    }

    /// The literal of the atom with these arguments, if there is one.
    #[inline(always)]
    pub fn find(&self, arguments: impl Iterator<Item = Value>) -> Option<ProgramLit> {
        Some(self.cells[self.cell(arguments)?]).filter(|&lit| lit != ProgramLit::FALSE)
    }
}
