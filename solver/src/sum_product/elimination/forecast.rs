//! Estimates the work that is left of a plan, from the tables so far.

use super::pass::WORK_OF_ROW;
use super::plan::{Plan, Step};

/// The number of a table's rows, and the width of its states.
#[derive(Clone, Copy)]
struct Size {
    rows: usize,
    width: usize,
}

/// It assumes that no table gets larger than the last large one, and that narrower ones are smaller.
pub(super) struct Forecast {
    /// For each width, the work for one row in all steps of that width that have not begun.
    work_by_width: Vec<usize>,
    /// The work that this way of estimating gives for the steps that are done. The true work corrects it.
    estimated_work: u64,
    last_large: Size,
}

fn work_for_row(step: &Step) -> usize {
    step.work() + WORK_OF_ROW
}

impl Forecast {
    pub fn new(plan: &Plan) -> Self {
        let mut work_by_width = vec![0; 1 + plan.steps.iter().map(|step| step.width).max().unwrap_or(0)];
        for step in &plan.steps {
            work_by_width[step.width] += work_for_row(step);
        }
        Self { work_by_width, estimated_work: 0, last_large: Size { rows: 1, width: 1 } }
    }

    pub fn begin(&mut self, step: &Step) {
        self.work_by_width[step.width] -= work_for_row(step);
    }

    pub fn end(&mut self, step: &Step, rows: usize) {
        self.last_large = self.size_with(step, rows);
        self.estimated_work += work_for_row(step) as u64 * rows as u64;
    }

    /// A table that is far smaller than the last tells nothing of the others.
    fn size_with(&self, step: &Step, rows: usize) -> Size {
        let is_large = rows.saturating_mul(rows) > self.last_large.rows;
        if is_large { Size { rows, width: step.width.max(1) } } else { self.last_large }
    }

    /// The work of the steps after one that is under way with so many rows. The earlier ones have taken `work`.
    pub fn work_after(&self, step: &Step, rows: usize, work: u64) -> u64 {
        let size = self.size_with(step, rows);
        let mut estimate = 0.0;
        for (width, &per_row) in self.work_by_width.iter().enumerate().filter(|&(_, &per_row)| per_row > 0) {
            estimate += per_row as f64 * (size.rows as f64).powf((width as f64 / size.width as f64).min(1.0));
        }
        (estimate * (work + 1) as f64 / (self.estimated_work + 1) as f64) as u64
    }
}
