//! Carries out a plan. It can pause between any two rows.

use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use num_bigint::BigUint;

use super::plan::{Join, Plan, Step};
use super::state::{Successors, move_state};
use super::table::{Table, hash, states};
use crate::sum_product::meter::{Halt, Meter};
use crate::sum_product::problem::Problem;
use crate::sum_product::semiring::{Factors, Semiring};

/// The work of looking up a row and storing its value, in operations.
const WORK_OF_ROW: usize = 10;
/// The most words in the successors of one set of states.
const SET_LIMIT: usize = 1 << 23;

/// What all work on one problem shares.
pub struct Context<'a, 'm, S: Semiring> {
    pub problem: &'a Problem,
    pub factors: &'a Factors<S::Value>,
    pub semiring: &'a mut S,
    pub meter: &'a mut Meter<'m>,
}

pub struct Run<S: Semiring> {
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
    /// Values that are no longer needed. Their memory is used again.
    spare_values: Vec<S::Value>,
    /// The work so far.
    pub work: u64,
    /// For each width, the work for one row in all steps of that width that have not begun.
    work_by_width: Vec<usize>,
    /// What that estimate gives for the steps that are done.
    estimated_work: u64,
    /// That of the last large table.
    size: Size,
}

#[derive(Clone, Copy)]
struct Size {
    rows: usize,
    width: usize,
}

fn work_for_row(step: &Step) -> usize {
    step.work() + WORK_OF_ROW
}

impl<S: Semiring> Run<S> {
    pub fn new(plan: Rc<Plan>, beam: Option<usize>) -> Self {
        let mut work_by_width = vec![0; 1 + plan.steps.iter().map(|step| step.width).max().unwrap_or(0)];
        for step in &plan.steps {
            work_by_width[step.width] += work_for_row(step);
        }
        Self {
            tables: (0..plan.table_count).map(|_| None).collect(),
            plan,
            beam,
            has_dropped_rows: false,
            waiting_bytes: 0,
            next_step: 0,
            pass: None,
            spare_values: Vec::new(),
            work: 0,
            work_by_width,
            estimated_work: 0,
            size: Size { rows: 1, width: 1 },
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.pass.iter().flat_map(|pass| [&pass.input, &pass.partners, &pass.rows.table]);
        self.waiting_bytes + tables.map(|table| table.bytes(S::heap_bytes)).sum::<usize>()
    }

    /// The work that is left, if no table gets larger than the last large one, and narrower ones are smaller.
    pub fn work_ahead(&self) -> u64 {
        let Some(pass) = &self.pass else { return 0 };
        let Size { rows, width } = self.size_with(pass);
        let rows_at = |other: usize| (rows as f64).powf((other as f64 / width as f64).min(1.0));
        let of_steps =
            self.work_by_width.iter().enumerate().map(|(width, &work)| work as f64 * rows_at(width));
        let correction = (self.work - pass.work + 1) as f64 / (self.estimated_work + 1) as f64;
        let rows_left = (pass.input.len() - pass.next_row) as u64;
        ((of_steps.sum::<f64>() * correction) as u64)
            .saturating_add(pass.work / pass.next_row.max(1) as u64 * rows_left)
    }

    /// The size of a pass's table, unless that is too small to tell anything of the others.
    fn size_with(&self, pass: &Pass<S::Value>) -> Size {
        let rows = pass.input.len().max(pass.rows.table.len());
        let width = self.plan.steps[self.next_step].width.max(1);
        if rows.saturating_mul(rows) > self.size.rows { Size { rows, width } } else { self.size }
    }

    /// The greatest number of partial solutions among some rows of the present table.
    pub fn partial_solutions(&self) -> Option<&BigUint> {
        let values = &self.pass.as_ref()?.input.values;
        values.iter().step_by(values.len().div_ceil(32)).filter_map(S::models).max()
    }

    /// Does about this much work. At the end of the plan, it returns the sum over the solutions, if there are any.
    pub fn advance(
        &mut self,
        work: u64,
        context: &mut Context<'_, '_, S>,
    ) -> Result<Option<Option<S::Value>>, Halt> {
        let start = context.meter.work();
        let result = self.advance_until(start + work, context);
        self.work += context.meter.work() - start;
        result
    }

    fn advance_until(
        &mut self,
        end: u64,
        context: &mut Context<'_, '_, S>,
    ) -> Result<Option<Option<S::Value>>, Halt> {
        let plan = Rc::clone(&self.plan);
        loop {
            let step = &plan.steps[self.next_step];
            let mut pass = match self.pass.take() {
                Some(pass) => pass,
                None => self.start_pass(step, context)?,
            };
            while pass.next_row < pass.input.len() {
                if context.meter.work() >= end {
                    self.pass = Some(pass);
                    return Ok(None);
                }
                pass.take_row(step, plan.words, context)?;
            }
            self.size = self.size_with(&pass);
            self.estimated_work += (work_for_row(step) * pass.input.len().max(pass.rows.table.len())) as u64;
            self.spare_values = pass.input.values;
            let mut table = pass.rows.table;
            self.next_step += 1;
            if table.len() == 0 || self.next_step == plan.steps.len() {
                return Ok(Some(table.values.pop()));
            }
            table.seal();
            if let Some(beam) = self.beam.filter(|&beam| table.len() > beam) {
                self.has_dropped_rows = true;
                table = best_rows::<S>(&table, beam);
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
        self.work_by_width[step.width] -= work_for_row(step);
        let input = self.take_table(step.table, context);
        let is_set = context.problem.projects();
        let mut pass = Pass {
            rows: Rows {
                table: Table::with_capacity(input.len()),
                spare_values: std::mem::take(&mut self.spare_values),
                is_set,
                words: Vec::new(),
                members: Vec::new(),
            },
            input,
            next_row: 0,
            partners: Table::default(),
            partner_keys: Vec::new(),
            successors: Successors::default(),
            work: 0,
        };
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
fn best_rows<S: Semiring>(table: &Table<S::Value>, count: usize) -> Table<S::Value> {
    let mut numbers: Vec<usize> = (0..table.len()).collect();
    numbers.select_nth_unstable_by_key(count / 2, |&number| Reverse(S::models(&table.values[number])));
    numbers[count / 2..].select_nth_unstable_by_key(count / 2, |&number| hash(table.row(number)));
    let mut best = Table::default();
    for &number in &numbers[..count] {
        best.push(table.row(number), table.values[number].clone());
    }
    best
}

/// One step that is under way.
struct Pass<V> {
    input: Table<V>,
    next_row: usize,
    /// The joined table with its states moved, and the hash of each row's shared variables with the row, sorted.
    partners: Table<V>,
    partner_keys: Vec<(u64, u32)>,
    successors: Successors,
    rows: Rows<V>,
    work: u64,
}

/// The hash of the variables that all states of a row must have in common with those of a partner.
fn join_key(row: &[u64], is_set: bool, join: &Join) -> u64 {
    let words = &row[usize::from(is_set)..];
    join.shared_visible.iter().zip(words).fold(0, |key, (mask, word)| hash(&[key, word & mask]))
}

impl<V: Clone> Pass<V> {
    fn index_partners(
        &mut self,
        mut other: Table<V>,
        join: &Join,
        words: usize,
        meter: &mut Meter<'_>,
    ) -> Result<(), Halt> {
        let is_set = self.rows.is_set;
        let mut row = Vec::new();
        for (number, value) in std::mem::take(&mut other.values).into_iter().enumerate() {
            row.clear();
            for state in states(other.row(number), is_set) {
                meter.spend(WORK_OF_ROW + join.moves.len() + state.len())?;
                row.extend(is_set.then_some(state.len() as u64));
                move_state(state, words, join, &mut row);
            }
            self.partner_keys.push((join_key(&row, is_set, join), number as u32));
            self.partners.push(&row, value);
        }
        self.partner_keys.sort_unstable();
        Ok(())
    }

    fn take_row<S: Semiring<Value = V>>(
        &mut self,
        step: &Step,
        words: usize,
        context: &mut Context<'_, '_, S>,
    ) -> Result<(), Halt> {
        let Self { input, partners, successors, rows, .. } = self;
        let start = context.meter.work();
        let (row, value) = (input.row(self.next_row), &input.values[self.next_row]);
        self.next_row += 1;
        let Some(join) = &step.join else {
            for state in states(row, rows.is_set) {
                successors.start(state, words);
                rows.add_successors(successors, step, value, context)?;
            }
            rows.add_sets(step, value, context);
            self.work += context.meter.work() - start;
            return Ok(());
        };

        let key = join_key(row, rows.is_set, join);
        let first = self.partner_keys.partition_point(|&(other, _)| other < key);
        context.meter.spend(WORK_OF_ROW)?;
        for &(_, partner) in self.partner_keys[first..].iter().take_while(|&&(other, _)| other == key) {
            let value = context.semiring.multiply(value, &partners.values[partner as usize]);
            for state in states(row, rows.is_set) {
                for other in states(partners.row(partner as usize), rows.is_set) {
                    successors.work += 1;
                    if (0..words).all(|word| (state[word] ^ other[word]) & join.shared[word] == 0) {
                        successors.start(state, words);
                        successors.combine(other, join);
                        rows.add_successors(successors, step, &value, context)?;
                    }
                }
            }
            rows.add_sets(step, &value, context);
        }
        self.work += context.meter.work() - start;
        Ok(())
    }
}

/// The table that a step makes.
struct Rows<V> {
    table: Table<V>,
    spare_values: Vec<V>,
    /// Whether a row is a set of states.
    is_set: bool,
    /// If so, the successors of the present row: the choices that lead to each, and its place in `words`.
    members: Vec<(u64, Range<usize>)>,
    words: Vec<u64>,
}

impl<V: Clone> Rows<V> {
    #[inline]
    fn add_successors<S: Semiring<Value = V>>(
        &mut self,
        successors: &mut Successors,
        step: &Step,
        value: &V,
        context: &mut Context<'_, '_, S>,
    ) -> Result<(), Halt> {
        let mut work = 0;
        while let Some((state, choices)) = successors.next(&step.operations) {
            work += WORK_OF_ROW + state.len() + S::heap_bytes(value) / 32;
            if self.is_set {
                self.members.push((choices, self.words.len()..self.words.len() + state.len()));
                self.words.extend_from_slice(state);
            } else {
                self.add_row(state, choices, step, value, context);
            }
        }
        if self.words.len() > SET_LIMIT || successors.has_overflowed {
            return Err(Halt::GaveUp("a row that is too large"));
        }
        context.meter.spend(work + std::mem::take(&mut successors.work))
    }

    /// Makes a row of the successors that have the same choices.
    #[inline]
    fn add_sets<S: Semiring<Value = V>>(&mut self, step: &Step, value: &V, context: &mut Context<'_, '_, S>) {
        if self.members.is_empty() {
            return;
        }
        let (mut members, mut words) = (std::mem::take(&mut self.members), std::mem::take(&mut self.words));
        let key = |(choices, place): &(u64, Range<usize>)| (*choices, &words[place.clone()]);
        members.sort_unstable_by(|one, other| key(one).cmp(&key(other)));
        members.dedup_by(|one, other| key(one) == key(other));
        let mut row = Vec::new();
        for set in members.chunk_by(|one, other| one.0 == other.0) {
            row.clear();
            for (_, place) in set {
                row.push(place.len() as u64);
                row.extend_from_slice(&words[place.clone()]);
            }
            self.add_row(&row, set[0].0, step, value, context);
        }
        members.clear();
        words.clear();
        (self.members, self.words) = (members, words);
    }

    /// Adds a value, times the marks of the choices, to a row.
    #[inline]
    fn add_row<S: Semiring<Value = V>>(
        &mut self,
        row: &[u64],
        choices: u64,
        step: &Step,
        value: &V,
        context: &mut Context<'_, '_, S>,
    ) {
        let mut weighed = None;
        for (index, choice) in step.choices.iter().enumerate().filter(|(_, choice)| choice.is_weighed) {
            if let Some(factor) = &context.factors[choice.var.lit(choices >> index & 1 == 1).index()] {
                weighed = Some(context.semiring.multiply(weighed.as_ref().unwrap_or(value), factor));
            }
        }
        if let Some(total) = self.table.find_or_add(row) {
            return context.semiring.add(total, weighed.as_ref().unwrap_or(value));
        }
        self.table.values.push(weighed.unwrap_or_else(|| match self.spare_values.pop() {
            Some(mut spare) => {
                spare.clone_from(value);
                spare
            }
            None => value.clone(),
        }));
    }
}
