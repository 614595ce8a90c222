//! Takes the rows of a table through one step, and merges the equal ones that come out.

use std::ops::Range;

use super::plan::{Join, Step};
use super::state::{Successors, move_state};
use super::table::{Table, hash, states};
use crate::sum_product::context::Context;
use crate::sum_product::meter::{Halt, Meter};
use crate::sum_product::semiring::Semiring;

/// The work of looking up a row and storing its value, in operations.
pub(super) const WORK_OF_ROW: usize = 10;
/// The most words in the successors of one set of states.
const SET_LIMIT: usize = 1 << 23;

/// One step that is under way.
pub(super) struct Pass<V> {
    pub input: Table<V>,
    next_row: usize,
    /// The joined table with its states moved, and the hash of each row's shared variables with the row, sorted.
    partners: Table<V>,
    partner_keys: Vec<(u64, u32)>,
    successors: Successors,
    rows: Rows<V>,
    /// The work on its rows so far.
    pub work: u64,
}

/// The hash of the variables that all states of a row must have in common with those of a partner.
fn join_key(row: &[u64], is_set: bool, join: &Join) -> u64 {
    let words = &row[usize::from(is_set)..];
    join.shared_visible.iter().zip(words).fold(0, |key, (mask, word)| hash(&[key, word & mask]))
}

impl<V: Clone> Pass<V> {
    /// `is_set` says whether a row is a set of states. The memory of the `spare_values` is used again.
    pub fn new(input: Table<V>, is_set: bool, spare_values: Vec<V>) -> Self {
        let table = Table::with_capacity(input.len());
        Self {
            input,
            next_row: 0,
            partners: Table::default(),
            partner_keys: Vec::new(),
            successors: Successors::default(),
            rows: Rows { table, spare_values, is_set, words: Vec::new(), members: Vec::new() },
            work: 0,
        }
    }

    pub fn rows_left(&self) -> usize {
        self.input.len() - self.next_row
    }

    /// The rows of its input or of its output, whichever are more.
    pub fn most_rows(&self) -> usize {
        self.input.len().max(self.rows.table.len())
    }

    /// What the rows that are left will take, if they are like the others.
    pub fn work_left(&self) -> u64 {
        self.work / self.next_row.max(1) as u64 * self.rows_left() as u64
    }

    pub fn bytes(&self, heap_bytes: fn(&V) -> usize) -> usize {
        [&self.input, &self.partners, &self.rows.table].iter().map(|table| table.bytes(heap_bytes)).sum()
    }

    /// The output, and the values of the input.
    pub fn finish(mut self) -> (Table<V>, Vec<V>) {
        self.rows.table.seal();
        (self.rows.table, self.input.values)
    }

    /// Takes the table that the step joins.
    pub fn index_partners(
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

    /// Adds the successors of the next row to the output.
    pub fn take_row<S: Semiring<Value = V>>(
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
