//! Estimates from a sample how many distinct values each column of a table has (Chao 1984).
//!
//! If many values occur just once in the sample, there are probably many more that it has missed. Chao's
//! estimator puts their number at about `once² / (2 * twice)`.

use super::table::Table;
use crate::term::{GOLDEN_RATIO, Value};

const SAMPLE_SIZE: usize = 1024;

/// The estimates for one table, which are kept until it has doubled in size.
#[derive(Clone, Debug, Default)]
pub(super) struct DistinctCounts {
    by_column: Vec<f64>,
    /// The number of rows that the table had when they were made.
    rows: usize,
}

impl DistinctCounts {
    /// The estimate for each column. Every call must pass the same table.
    pub fn get(&mut self, table: &Table) -> &[f64] {
        if self.by_column.is_empty() || table.len() > 2 * self.rows {
            self.by_column = (0..table.width()).map(|column| estimate(table, column)).collect();
            self.rows = table.len();
        }
        &self.by_column
    }
}

fn estimate(table: &Table, column: usize) -> f64 {
    let mut sample: Vec<Value> =
        sampled_rows(table.len()).iter().map(|&row| table.row(row)[column]).collect();
    sample.sort_unstable();
    let mut seen = 0.0;
    let mut once: f64 = 0.0;
    let mut twice = 0.0;
    for equal_values in sample.chunk_by(|one, other| one == other) {
        seen += 1.0;
        match equal_values.len() {
            1 => once += 1.0,
            2 => twice += 1.0,
            _ => {}
        }
    }
    let unseen = if table.len() > SAMPLE_SIZE { once.powi(2) / (2.0 * twice + 1.0) } else { 0.0 };
    (seen + unseen).clamp(1.0, table.len().max(1) as f64)
}

/// All rows of a small table, or some rows of a large one. The choice is the same in every run.
fn sampled_rows(len: usize) -> Vec<usize> {
    if len <= SAMPLE_SIZE {
        return (0..len).collect();
    }
    let scramble = |seed: u64| (seed.wrapping_mul(GOLDEN_RATIO) >> 32).pow(2) >> 16;
    let mut rows: Vec<usize> =
        (1..=SAMPLE_SIZE as u64).map(|seed| (scramble(seed) % len as u64) as usize).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
