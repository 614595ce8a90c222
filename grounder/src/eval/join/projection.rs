//! Copies the solutions of a join into a buffer of rows, a whole bucket at a time where it can.
//!
//! In `path(X,Z) :- path(X,Y), edge(Y,Z).`, the solutions from one bucket of `edge` differ only in `Z`.
//! After the first of them, the others are copied straight from the index without running the plan.

use std::slice::ChunksExact;

use smallvec::SmallVec;

use super::meter::WorkMeter;
use super::state::Join;
use crate::plan::{Op, Plan, Probe, Scan};
use crate::rule::Pattern;
use crate::store::{Predicate, Store};
use crate::term::Value;

/// At most this many entries are copied at once, so that a huge bucket does not delay a checkpoint.
const MAX_COPIED_ENTRIES: usize = 2048;

/// Says how to make a row from each solution of one plan.
pub(crate) struct Projection<'p> {
    pub(super) arguments: &'p [Pattern],
    /// The plan's last instruction, if its candidates can be copied.
    source: Option<Source<'p>>,
    /// The columns of the row that the source binds.
    varying: SmallVec<[VaryingColumn; 4]>,
}

/// Where entries are copied from.
#[derive(Clone, Copy)]
enum Source<'p> {
    Bucket(&'p Probe),
    /// Each row of the relation is an entry.
    Rows(Predicate),
}

/// A column of the row that is filled from an index entry.
#[derive(Clone, Copy)]
struct VaryingColumn {
    column: usize,
    /// The position of its value within the entry.
    source: usize,
}

impl<'p> Projection<'p> {
    #[inline]
    pub fn new(plan: &'p Plan, arguments: &'p [Pattern]) -> Self {
        let mut projection = Self { arguments, source: None, varying: SmallVec::new() };
        let is_flat = !arguments.is_empty() && arguments.iter().all(Pattern::is_leaf);
        if !is_flat || plan.resume as usize + 1 != plan.instructions.len() {
            return projection;
        }
        let (source, outputs, columns) = match &plan.instructions[plan.resume as usize].op {
            Op::Probe(probe) => (Source::Bucket(probe), &probe.outputs, None),
            Op::Scan(Scan { predicate, outputs, columns: Some(columns), .. })
                if columns.repeats.is_empty() =>
            {
                (Source::Rows(*predicate), outputs, Some(&columns.outputs))
            }
            _ => return projection,
        };
        projection.source = Some(source);
        for (column, argument) in arguments.iter().enumerate() {
            if let Some(output) = outputs.iter().position(|&reg| reg == argument.reg) {
                // The entry of an index starts with the number of its row.
                let source = columns.map_or(1 + output, |columns| columns[output] as usize);
                projection.varying.push(VaryingColumn { column, source });
            }
        }
        projection
    }

    /// Appends the rows of further solutions from the last instruction's candidates, and moves the join past them.
    /// `rows[current..]` must be the row of the current solution.
    #[inline]
    pub(super) fn copy_rest_of_bucket(
        &self,
        join: &mut Join<'_>,
        store: &Store,
        meter: &mut WorkMeter,
        rows: &mut Vec<Value>,
        current: usize,
    ) {
        let Some(source) = self.source else { return };
        let cursor = &mut join.frame.cursors[join.plan.instructions.len() - 1];
        let places = cursor.next..cursor.end.min(cursor.next + MAX_COPIED_ENTRIES);
        cursor.next = places.end;
        meter.count_candidates(places.len());
        let entries = match source {
            Source::Bucket(probe) => store[probe.predicate].indexes[probe.index].entries(places),
            Source::Rows(predicate) => store[predicate].table.rows(places),
        };
        append_rows(rows, current, entries, &self.varying);
    }
}

/// For each entry, appends a copy of `rows[current..]` with the varying columns taken from the entry.
#[inline]
fn append_rows(
    rows: &mut Vec<Value>,
    current: usize,
    entries: ChunksExact<'_, Value>,
    varying: &[VaryingColumn],
) {
    let template = current..rows.len();
    // Rows of one or two columns are by far the most common, and get loops of their own.
    match (&rows[current..], varying) {
        (&[_], &[VaryingColumn { source, .. }]) => rows.extend(entries.map(|entry| entry[source])),
        (&[fixed, _], &[VaryingColumn { column: 1, source }]) => {
            rows.extend(entries.flat_map(|entry| [fixed, entry[source]]));
        }
        (&[_, fixed], &[VaryingColumn { column: 0, source }]) => {
            rows.extend(entries.flat_map(|entry| [entry[source], fixed]));
        }
        (&[_, _], &[first, second]) => {
            rows.extend(entries.flat_map(|entry| [entry[first.source], entry[second.source]]));
        }
        _ => {
            // Each copy doubles the rows, so that a short row needs no call of its own.
            let end = template.end + entries.len() * template.len();
            while rows.len() < end {
                rows.extend_from_within(current..current + (rows.len() - current).min(end - rows.len()));
            }
            for &VaryingColumn { column, source } in varying {
                for (row, entry) in rows[template.end..].chunks_exact_mut(template.len()).zip(entries.clone())
                {
                    row[column] = entry[source];
                }
            }
        }
    }
}
