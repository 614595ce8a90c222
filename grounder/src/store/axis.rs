//! Numbers the values of a dense column by arithmetic on their bits, which are dense for small integers and for
//! listed constants.

use super::Table;
use crate::term::Value;

/// The default has no place for any value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Axis {
    first: u32,
    /// The low bits in which no two of its values differ.
    shift: u32,
    length: u32,
}

impl Axis {
    /// The shortest axis for a column of the first `row_count` rows. `None` if there are none.
    pub fn of(table: &Table, column: usize, row_count: usize) -> Option<Self> {
        // Negative numbers come before the others.
        let mut all = table.rows(0..row_count).map(|row| row[column].bits() as i32);
        let sample = all.next()?;
        let (mut least, mut greatest, mut differences) = (sample, sample, 0);
        for bits in all {
            least = least.min(bits);
            greatest = greatest.max(bits);
            differences |= bits ^ sample;
        }
        let shift = differences.trailing_zeros().min(u32::BITS - 1);
        Some(Self { first: least as u32, shift, length: (greatest.abs_diff(least) >> shift).checked_add(1)? })
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.length as usize
    }

    #[inline(always)]
    pub fn place(self, value: Value) -> Option<usize> {
        Some(self.known_place(value)).filter(|&place| place < self.len())
    }

    /// The same for a value that is on the axis. For another, the result is at least the length.
    #[inline(always)]
    pub fn known_place(self, value: Value) -> usize {
        // An offset with one of the low bits set rotates to beyond the length.
        value.bits().wrapping_sub(self.first).rotate_right(self.shift) as usize
    }
}
