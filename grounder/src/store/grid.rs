//! Finds the literal of an atom by arithmetic on its arguments, in a relation that is dense and no longer changes.
//!
//! A look-up reads one cache line, where the hash table reads three.

use wellset_program::ProgramLit;

use super::Table;
use super::axis::Axis;
use crate::term::Value;

/// A grid may have so many cells for each row.
const MOST_CELLS_PER_ROW: usize = 8;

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
            let axis = Axis::of(table, column, table.len())?;
            size = size.checked_mul(axis.len()).filter(|&size| size <= MOST_CELLS_PER_ROW * table.len())?;
            axes.push(axis);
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
            cell = cell * axis.len() + axis.place(argument)?;
        }
        Some(cell)
    }

    /// The literal of the atom with these arguments, if there is one.
    #[inline(always)]
    pub fn find(&self, arguments: impl Iterator<Item = Value>) -> Option<ProgramLit> {
        Some(self.cells[self.cell(arguments)?]).filter(|&lit| lit != ProgramLit::FALSE)
    }
}
