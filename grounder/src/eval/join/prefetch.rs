//! Loads into the cache what the instruction after a scan will read for the scan's next rows.
//!
//! A probe reads a slot, a key, a bucket and an entry, and each must wait for the one before. For many keys
//! together, the waits overlap.

use std::ops::Range;

use crate::plan::{Prefetch, Scan};
use crate::store::Store;
use crate::term::Value;

/// The rows of a scan that are served together.
pub(super) const ROWS: usize = 64;
/// A smaller relation stays in the cache.
const LEAST_TARGET_ROWS: usize = 1 << 15;

#[inline(never)]
pub(super) fn prefetch(scan: &Scan, prefetch: &Prefetch, rows: Range<usize>, store: &Store) {
    let target = &store[prefetch.predicate];
    if target.len() < LEAST_TARGET_ROWS
        || prefetch.index.is_none() && (target.grid.is_some() || !target.table.has_slots())
    {
        return;
    }
    let mut keys = [Value::INFIMUM; ROWS * Prefetch::WIDEST_KEY];
    let mut length = 0;
    for row in store[scan.predicate].table.rows(rows.start..rows.end.min(rows.start + ROWS)) {
        for &column in &prefetch.columns {
            keys[length] = row[column as usize];
            length += 1;
        }
    }
    match prefetch.index {
        Some(index) => target.indexes[index].prefetch(&keys[..length]),
        None => target.table.find_all(&keys[..length], |_, _| {}),
    }
}
