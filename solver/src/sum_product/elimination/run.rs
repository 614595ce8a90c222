//! Carries out a plan. It can pause between any two rows.

use std::cmp::Reverse;
use std::rc::Rc;

use num_bigint::BigUint;

use super::forecast::Forecast;
use super::pass::{Pass, WORK_OF_ROW};
use super::plan::{Plan, Step};
use super::table::{Table, hash};
use crate::sum_product::context::{Context, Progress, Turn};
use crate::sum_product::meter::Halt;
use crate::sum_product::semiring::Semiring;

pub(in crate::sum_product) struct Run<S: Semiring> {
    pub plan: Rc<Plan>,
    /// If given, each table keeps only so many rows, so that the result is a lower bound.
    beam: Option<usize>,
    pub has_dropped_rows: bool,
    /// The tables that wait for their next steps, and their memory.
    tables: Vec<Option<Table<S::Value>>>,
    waiting_bytes: usize,
    next_step: usize,
    /// The step that is under way.
    pass: Option<Pass<S::Value>>,
    /// Values that are no longer needed, for the next pass.
    spare_values: Vec<S::Value>,
    /// The work so far.
    pub work: u64,
    forecast: Forecast,
}

impl<S: Semiring> Run<S> {
    pub fn new(plan: Rc<Plan>, beam: Option<usize>) -> Self {
        Self {
            tables: (0..plan.table_count).map(|_| None).collect(),
            forecast: Forecast::new(&plan),
            plan,
            beam,
            has_dropped_rows: false,
            waiting_bytes: 0,
            next_step: 0,
            pass: None,
            spare_values: Vec::new(),
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.waiting_bytes + self.pass.as_ref().map_or(0, |pass| pass.bytes(S::heap_bytes))
    }

    /// An estimate of the work that is left. It is zero before the first turn.
    pub fn work_ahead(&self) -> u64 {
        let Some(pass) = &self.pass else { return 0 };
        let step = &self.plan.steps[self.next_step];
        self.forecast
            .work_after(step, pass.most_rows(), self.work - pass.work)
            .saturating_add(pass.work_left())
    }

    /// The greatest number of partial solutions among some rows of the present table.
    pub fn partial_solutions(&self) -> Option<&BigUint> {
        let values = &self.pass.as_ref()?.input.values;
        values.iter().step_by(values.len().div_ceil(32)).filter_map(S::models).max()
    }

    /// Does about this much work.
    pub fn advance(&mut self, work: u64, context: &mut Context<'_, '_, S>) -> Turn<S> {
        let start = context.meter.work();
        let progress = self.advance_until(start + work, context);
        self.work += context.meter.work() - start;
        progress
    }

    fn advance_until(&mut self, end: u64, context: &mut Context<'_, '_, S>) -> Turn<S> {
        let plan = Rc::clone(&self.plan);
        loop {
            let step = &plan.steps[self.next_step];
            let mut pass = match self.pass.take() {
                Some(pass) => pass,
                None => self.start_pass(step, context)?,
            };
            while pass.rows_left() > 0 {
                if context.meter.work() >= end {
                    self.pass = Some(pass);
                    return Ok(Progress::Paused);
                }
                pass.take_row(step, plan.words, context)?;
            }
            self.forecast.end(step, pass.most_rows());
            self.next_step += 1;
            let (mut table, spare_values) = pass.finish();
            self.spare_values = spare_values;
            if table.len() == 0 || self.next_step == plan.steps.len() {
                return Ok(Progress::Finished(table.values.pop()));
            }
            if let Some(beam) = self.beam.filter(|&beam| table.len() > beam) {
                self.has_dropped_rows = true;
                table = some_rows::<S>(&table, beam);
            }
            self.waiting_bytes += table.bytes(S::heap_bytes);
            self.tables[step.table] = Some(table);
        }
    }

    fn take_table(&mut self, number: usize, context: &Context<'_, '_, S>) -> Table<S::Value> {
        if let Some(table) = self.tables[number].take() {
            self.waiting_bytes -= table.bytes(S::heap_bytes);
            return table;
        }
        let length = context.problem.projects().then_some(self.plan.words as u64);
        let row: Vec<u64> = length.into_iter().chain(vec![0; self.plan.words]).collect();
        let mut table = Table::default();
        table.push(&row, context.semiring.one());
        table
    }

    fn start_pass(&mut self, step: &Step, context: &mut Context<'_, '_, S>) -> Result<Pass<S::Value>, Halt> {
        self.forecast.begin(step);
        let input = self.take_table(step.table, context);
        let mut pass = Pass::new(input, context.problem.projects(), std::mem::take(&mut self.spare_values));
        if let Some(join) = &step.join {
            let other = self.take_table(join.other, context);
            pass.index_partners(other, join, self.plan.words, context.meter)?;
        }
        context.meter.spend(8 * WORK_OF_ROW)?;
        Ok(pass)
    }
}

/// Half of them stand for the most models. Those often put off what they must still do, and come to nothing. So the
/// others are picked at random.
fn some_rows<S: Semiring>(table: &Table<S::Value>, count: usize) -> Table<S::Value> {
    let mut numbers: Vec<usize> = (0..table.len()).collect();
    numbers.select_nth_unstable_by_key(count / 2, |&number| Reverse(S::models(&table.values[number])));
    numbers[count / 2..].select_nth_unstable_by_key(count / 2, |&number| hash(table.row(number)));
    let mut best = Table::default();
    for &number in &numbers[..count] {
        best.push(table.row(number), table.values[number].clone());
    }
    best
}
