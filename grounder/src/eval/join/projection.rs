//! Copies the solutions of a join into a buffer of rows, a whole bucket at a time where it can.
//!
//! In `path(X,Z) :- path(X,Y), edge(Y,Z).`, the solutions from one bucket of `edge` differ only in `Z`.
//! After the first of them, the others are copied straight from the index without running the plan.

use std::slice::ChunksExact;

use smallvec::SmallVec;

use super::meter::WorkMeter;
use super::state::Join;
use crate::plan::{Op, Plan, Probe};
use crate::rule::Pattern;
use crate::store::Store;
use crate::term::Value;

/// At most this many entries are copied at once, so that a huge bucket does not delay a checkpoint.
const MAX_COPIED_ENTRIES: usize = 2048;

/// Says how to make a row from each solution of one plan.
pub(crate) struct Projection<'p> {
    pub(super) arguments: &'p [Pattern],
    /// The plan's last instruction, if it is a probe whose bucket can be copied.
    last_probe: Option<&'p Probe>,
    /// The columns of the row that `last_probe` binds.
    varying: SmallVec<[VaryingColumn; 4]>,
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
        let mut projection = Self { arguments, last_probe: None, varying: SmallVec::new() };
        let Some(Op::Probe(probe)) = plan.instructions.last().map(|instruction| &instruction.op) else {
            return projection;
        };
        let is_flat = arguments.iter().all(Pattern::is_leaf);
        let resumes_at_probe = plan.resume as usize == plan.instructions.len() - 1;
        if !is_flat || !resumes_at_probe {
            return projection;
        }
        projection.last_probe = Some(probe);
        for (column, argument) in arguments.iter().enumerate() {
            if let Some(output) = probe.outputs.iter().position(|&reg| reg == argument.reg) {
                // An entry starts with the number of its row.
                projection.varying.push(VaryingColumn { column, source: 1 + output });
            }
        }
        projection
    }

    /// Appends the rows of further solutions from the last probe's bucket, and moves the join past them.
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
        let Some(probe) = self.last_probe else { return };
        let cursor = &mut join.frame.cursors[join.plan.instructions.len() - 1];
        let places = cursor.next..cursor.end.min(cursor.next + MAX_COPIED_ENTRIES);
        cursor.next = places.end;
        meter.count_candidates(places.len());
        let entries = store[probe.predicate].indexes[probe.index].entries(places);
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
        _ => {
            for entry in entries {
                let start = rows.len();
                rows.extend_from_within(template.clone());
                for &VaryingColumn { column, source } in varying {
                    rows[start + column] = entry[source];
                }
            }
        }
    }
}
