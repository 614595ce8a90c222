//! The ways to find the rows that match a body atom.
//!
//! A function that returns true has found a row. It has bound the atom's variables, and has left the
//! row's literal in the cursor.

use std::ops::Range;

use wellset_program::ProgramLit;

use super::bindings::Bindings;
use super::meter::WorkMeter;
use super::state::Cursor;
use crate::plan::{Intersection, Probe, Scan, Window};
use crate::rule::Reg;
use crate::store::{IndexId, Relation, Rows, Store, Table};
use crate::term::Symbols;

/// An intersection reads a bucket of at most this size without looking for a smaller one.
const SMALL_BUCKET: usize = 16;

/// The literal of the atom whose arguments are in `key`, if it is among `rows`.
#[inline(always)]
pub(super) fn find_lit(
    relation: &Relation,
    rows: Rows,
    key: &[Reg],
    bindings: &mut Bindings,
) -> Option<ProgramLit> {
    if let Some(grid) = &relation.grid {
        return grid.find(key.iter().map(|&reg| bindings.get(reg)));
    }
    let row = bindings.with_key(key, |key| relation.find(key))?;
    if relation.rows(rows).contains(&row) && !relation.is_hidden(row) {
        Some(relation.lit(row))
    } else {
        None
    }
}

/// Looks up an atom whose arguments are all bound.
#[inline(always)]
pub(super) fn look_up(
    relation: &Relation,
    rows: Rows,
    key: &[Reg],
    cursor: &mut Cursor,
    bindings: &mut Bindings,
) -> bool {
    let Some(lit) = find_lit(relation, rows, key, bindings) else { return false };
    cursor.lit = lit;
    true
}

/// Takes the next row of a scan, skipping those of another shape.
#[inline(always)]
pub(super) fn next_in_scan(
    scan: &Scan,
    relation: &Relation,
    cursor: &mut Cursor,
    bindings: &mut Bindings,
    symbols: &Symbols,
    meter: &mut WorkMeter,
) -> bool {
    while cursor.next < cursor.end {
        if let Some(columns) = &scan.columns {
            if let Some(&repeat) = columns.repeats.first() {
                skip_to_repeat(repeat, &relation.table, cursor, meter);
            }
            let Some(number) = cursor.take() else { return false };
            let row = relation.table.row(number);
            if !columns.matches(row) {
                meter.charge(1);
                continue;
            }
            for (&reg, &column) in scan.outputs.iter().zip(&columns.outputs) {
                bindings.set(reg, row[column as usize]);
            }
        } else {
            cursor.next += 1;
            if !bindings.match_row(relation.table.row(cursor.next - 1), &scan.shape, &scan.outputs, symbols) {
                meter.charge(1);
                continue;
            }
        }
        if !relation.is_hidden(cursor.next - 1) {
            cursor.lit = relation.lit(cursor.next - 1);
            return true;
        }
        meter.charge(1);
    }
    false
}

/// Moves a scan on to the next row in which two columns are equal.
#[inline(never)]
fn skip_to_repeat([one, other]: [u32; 2], table: &Table, cursor: &mut Cursor, meter: &mut WorkMeter) {
    let found = table.rows(cursor.next..cursor.end).position(|row| row[one as usize] == row[other as usize]);
    let skipped = found.unwrap_or(cursor.end - cursor.next);
    cursor.next += skipped;
    meter.charge(skipped);
}

/// The places in the probe's index that have the current key and lie among the probe's rows.
#[inline(always)]
pub(super) fn bucket(probe: &Probe, store: &Store, bindings: &mut Bindings) -> Range<usize> {
    let relation = &store[probe.predicate];
    let index = &relation.indexes[probe.index];
    let places = bindings.with_key(&probe.key, |key| index.bucket(key));
    if probe.rows == Rows::Known {
        return places;
    }
    // A bucket is in the order of its rows, so the old ones come first.
    let first_new_row = relation.rows(Rows::New).start;
    let first_new = index.partition(places.clone(), |entry| entry.row < first_new_row);
    if probe.rows == Rows::Old { places.start..first_new } else { first_new..places.end }
}

/// Takes the next entry of the bucket on which the cursor was opened.
#[inline(always)]
pub(super) fn next_in_bucket(
    probe: &Probe,
    store: &Store,
    cursor: &mut Cursor,
    bindings: &mut Bindings,
    meter: &mut WorkMeter,
) -> bool {
    while let Some(place) = cursor.take() {
        let relation = &store[probe.predicate];
        let entry = relation.indexes[probe.index].entry(place);
        if !relation.is_hidden(entry.row) {
            bindings.assign(&probe.outputs, entry.outputs);
            cursor.lit = relation.lit(entry.row);
            return true;
        }
        meter.charge(1);
    }
    false
}

/// Takes the next entry of the part of a sorted bucket on which the cursor was opened.
#[inline]
pub(super) fn next_in_window(
    window: &Window,
    store: &Store,
    cursor: &mut Cursor,
    bindings: &mut Bindings,
) -> bool {
    let Some(place) = cursor.take() else { return false };
    let entry = window.index.entry(place);
    bindings.assign(&window.outputs, entry.outputs);
    cursor.lit = store[window.predicate].lit(entry.row);
    true
}

/// Opens the cursor on the smallest of the buckets that each hold all solutions. This bounds a triangle
/// query by edges^1.5 (Ngo, Ré and Rudra 2013).
///
/// An alternative's index is built only if some bucket is large. If one is needed and is not among
/// `updated_indexes`, it is returned as the error, and the cursor is unchanged.
#[inline]
pub(super) fn open_intersection(
    intersection: &Intersection,
    store: &Store,
    updated_indexes: &[IndexId],
    cursor: &mut Cursor,
    bindings: &mut Bindings,
) -> Result<(), IndexId> {
    let mut smallest = bucket(&intersection.own, store, bindings);
    let mut chosen = None;
    for (number, alternative) in intersection.alternatives.iter().enumerate() {
        if smallest.len() <= SMALL_BUCKET {
            break;
        }
        if !updated_indexes.contains(&alternative.index_id()) {
            return Err(alternative.index_id());
        }
        // Each entry of an alternative also costs a lookup, so its bucket must be under half the size.
        let places = bucket(alternative, store, bindings);
        if 2 * places.len() < smallest.len() {
            smallest = places;
            chosen = Some(number as u32);
        }
    }
    cursor.open(smallest);
    cursor.alternative = chosen;
    Ok(())
}

/// Takes the next row of the intersection's own atom, from whichever bucket was chosen.
#[inline]
pub(super) fn next_in_intersection(
    intersection: &Intersection,
    store: &Store,
    cursor: &mut Cursor,
    bindings: &mut Bindings,
    meter: &mut WorkMeter,
) -> bool {
    let own = &intersection.own;
    let Some(alternative) = cursor.alternative else {
        return next_in_bucket(own, store, cursor, bindings, meter);
    };
    while next_in_bucket(&intersection.alternatives[alternative as usize], store, cursor, bindings, meter) {
        if look_up(&store[own.predicate], own.rows, &intersection.arguments, cursor, bindings) {
            return true;
        }
    }
    false
}
