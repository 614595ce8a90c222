//! Finds the solutions of a plan, one at a time.

use std::ops::Range;

use wellset_program::ProgramLit;
use wellset_program::aggregate::Sign;

use super::narrowed::Seen;
use super::{Engine, Run};
use crate::plan::{Op, Plan, Probe, Scan};
use crate::rule::Reg;
use crate::source::Span;
use crate::store::{Predicate, Rows, Table};
use crate::term::{Fault, Value};

/// The state of one step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    /// A generator's next candidate.
    pub at: usize,
    pub end: usize,
    /// The literal that the step contributes, or for a collection any other than `TRUE` if it has one.
    pub lit: ProgramLit,
    /// A collection's group.
    pub group: u32,
}

/// The state of one run of a plan.
#[derive(Debug, Default)]
pub(super) struct Frame {
    pub cursors: Vec<Cursor>,
    started: bool,
    seen: Vec<Seen>,
}

impl Frame {
    /// Whether the present solution needs no literal.
    pub fn is_certain(&self, plan: &Plan) -> bool {
        !plan.is_doubtful
            && plan
                .recorded
                .iter()
                .all(|recorded| self.cursors[recorded.instruction as usize].lit == ProgramLit::TRUE)
    }
}

/// Calls `use_key` with the values of some registers.
#[inline(always)]
pub(super) fn with_key<T>(
    values: &[Value],
    regs: &[Reg],
    scratch: &mut Vec<Value>,
    use_key: impl FnOnce(&[Value]) -> T,
) -> T {
    let mut small = [Value::INFIMUM; 4];
    if regs.len() <= small.len() {
        small.iter_mut().zip(regs).for_each(|(place, reg)| *place = values[reg.index()]);
        return use_key(&small[..regs.len()]);
    }
    scratch.clear();
    scratch.extend(regs.iter().map(|reg| values[reg.index()]));
    use_key(scratch)
}

impl Engine<'_> {
    /// Calls `visit` at each solution, until it returns false.
    #[inline]
    pub(super) fn solve_while(
        &mut self,
        plan: &Plan,
        mut visit: impl FnMut(&mut Self, &mut Frame) -> Run<bool>,
    ) -> Run {
        let mut frame = self.solutions(plan);
        while self.next(plan, &mut frame)? && visit(self, &mut frame)? {}
        self.spare_frames.push(frame);
        Ok(())
    }

    #[inline]
    pub(super) fn solve(&mut self, plan: &Plan, mut visit: impl FnMut(&mut Self, &mut Frame) -> Run) -> Run {
        self.solve_while(plan, |engine, frame| visit(engine, frame).map(|()| true))
    }

    /// Starts a run of a plan.
    #[inline]
    pub(super) fn solutions(&mut self, plan: &Plan) -> Frame {
        for &(predicate, index) in &plan.indexes {
            self.store[predicate].update_index(index, self.symbols);
        }
        let mut frame = self.spare_frames.pop().unwrap_or_default();
        frame.started = false;
        if frame.cursors.len() < plan.instructions.len() {
            frame.cursors.resize(plan.instructions.len(), Cursor::default());
        }
        if frame.seen.len() < plan.separators {
            frame.seen.resize_with(plan.separators, Seen::default);
        }
        frame.seen[..plan.separators].iter_mut().for_each(Seen::reset);
        frame
    }

    /// Whether the next solution is certain, if there is one.
    pub(super) fn next_solution(&mut self, plan: &Plan, frame: &mut Frame) -> Run<Option<bool>> {
        Ok(self.next(plan, frame)?.then(|| frame.is_certain(plan)))
    }

    fn next(&mut self, plan: &Plan, frame: &mut Frame) -> Run<bool> {
        // Whether the step is entered from the one before it, rather than resumed.
        let mut entering = !std::mem::replace(&mut frame.started, true);
        let mut place = if entering { 0 } else { plan.resume as usize };
        let cursors = &mut frame.cursors[..plan.instructions.len()];
        self.tick()?;
        while let Some(step) = plan.instructions.get(place) {
            entering = self.step(&step.op, &mut cursors[place], &mut frame.seen, entering)?;
            if entering {
                place += 1;
            } else {
                place = step.back as usize;
                self.tick()?;
            }
        }
        Ok(entering)
    }

    #[inline(always)]
    fn find(&mut self, table: impl FnOnce(&Self) -> &Table, key: &[Reg]) -> Option<usize> {
        let mut scratch = std::mem::take(&mut self.key);
        let row = with_key(&self.registers.values, key, &mut scratch, |key| table(self).find(key));
        self.key = scratch;
        row
    }

    #[inline(always)]
    fn step(&mut self, op: &Op, cursor: &mut Cursor, seen: &mut [Seen], entering: bool) -> Run<bool> {
        Ok(match *op {
            Op::Scan(ref scan) => self.scan(scan, cursor, entering),
            Op::Probe(ref probe) => {
                if entering {
                    Range { start: cursor.at, end: cursor.end } = self.bucket(probe);
                }
                self.take_entry(probe, cursor)
            }
            Op::Intersect(ref join) => self.intersect(join, cursor, entering),
            Op::Window(ref window) => self.take_from_window(window, cursor, entering),
            Op::Unseen { number, ref key } => {
                with_key(&self.registers.values, key, &mut self.key, |binding| {
                    seen[number].may_be_new(binding)
                })
            }
            Op::Range { value, low, high, span, ref limits, ref narrowing } => {
                if entering {
                    let Some(bounds) = self.bounds(low, high, span)? else { return Ok(false) };
                    self.open_range(bounds, limits, narrowing.as_deref(), cursor);
                }
                let goes_on = cursor.at != cursor.end;
                if goes_on {
                    let number = self.symbols.number(cursor.at as i64);
                    self.set(value, number);
                    cursor.at = cursor.at.wrapping_add(1);
                }
                goes_on
            }
            Op::Signs { value, magnitude } => {
                cursor.at = if entering { 0 } else { cursor.at + 1 };
                let number = self
                    .symbols
                    .as_number(self.get(magnitude))
                    .filter(|&number| cursor.at < 2 && number >= cursor.at as i64);
                let signed =
                    number.map(|number| self.symbols.number(if entering { number } else { -number }));
                signed.is_some_and(|signed| self.succeed(value, signed))
            }
            Op::Values { ref goal, value } => {
                self.next_value(goal, cursor, entering)?.map(|found| self.set(value, found)).is_some()
            }
            Op::Lookup { predicate, rows, ref key } => self.look_up(predicate, rows, key, cursor),
            Op::Negated { predicate, ref key, sign } => {
                let row = self.find(|engine| &engine.store[predicate].table, key);
                let relation = &self.store[predicate];
                let lit = row
                    .filter(|row| relation.rows(Rows::Known).contains(row))
                    .map_or(ProgramLit::FALSE, |row| relation.lit(row));
                cursor.lit = if sign == Sign::Not { !lit } else { lit };
                cursor.lit != ProgramLit::FALSE
            }
            Op::NotFact { predicate, ref key } => self
                .find(|engine| &engine.store[predicate].table, key)
                .is_none_or(|row| self.store[predicate].lit(row) != ProgramLit::TRUE),
            Op::Collection(ref goal) => self.test_collection(goal, cursor)?,
            Op::Extent { ref goal, least, greatest } => {
                let (low, high) = self.extent(goal)?;
                self.set(least, low);
                self.succeed(greatest, high)
            }
            Op::Compare { comparison, left, right } => {
                comparison.holds(self.symbols, self.get(left), self.get(right))
            }
            Op::InRange { value, low, high, span } => {
                let bounds = self.bounds(low, high, span)?;
                bounds
                    .zip(self.symbols.as_number(self.get(value)))
                    .is_some_and(|((low, high), value)| low <= value && value <= high)
            }
            Op::Copy { to, from } => self.succeed(to, self.get(from)),
            Op::Unary { operator, result, operand, span } => {
                match operator.apply(self.symbols, self.registers.values[operand.index()]) {
                    Ok(value) => self.succeed(result, value),
                    Err(fault) => self.fault(fault, span, &[operand])?,
                }
            }
            Op::Binary { operator, result, left, right, span } => {
                let operands = (self.get(left), self.get(right));
                match operator.apply(self.symbols, operands.0, operands.1) {
                    Ok(value) => self.succeed(result, value),
                    Err(fault) => self.fault(fault, span, &[left, right])?,
                }
            }
            Op::ExactQuotient { result, product, factor } => {
                self.exact_quotient(product, factor).is_some_and(|value| self.succeed(result, value))
            }
            Op::Build { result, functor, ref arguments } => {
                let value = with_key(&self.registers.values, arguments, &mut self.key, |values| {
                    self.symbols.function(functor, values)
                });
                self.succeed(result, value)
            }
            Op::Find { result, functor, ref arguments } => {
                let value = with_key(&self.registers.values, arguments, &mut self.key, |values| {
                    self.symbols.find_function(functor, values)
                });
                value.is_some_and(|value| self.succeed(result, value))
            }
            Op::Split { value, functor, ref outputs } => {
                let arguments = self.symbols.arguments(self.get(value), functor);
                arguments.map(|arguments| assign(&mut self.registers.values, outputs, arguments)).is_some()
            }
            Op::Fail => false,
        })
    }

    #[inline(always)]
    pub(super) fn look_up(
        &mut self,
        predicate: Predicate,
        rows: Rows,
        key: &[Reg],
        cursor: &mut Cursor,
    ) -> bool {
        let row = self.find(|engine| &engine.store[predicate].table, key);
        let relation = &self.store[predicate];
        row.filter(|row| relation.rows(rows).contains(row))
            .map(|row| cursor.lit = relation.lit(row))
            .is_some()
    }

    #[inline(always)]
    fn succeed(&mut self, reg: Reg, value: Value) -> bool {
        self.set(reg, value);
        true
    }

    #[inline]
    fn bounds(&mut self, low: Reg, high: Reg, span: Span) -> Run<Option<(i64, i64)>> {
        let bounds = self.symbols.as_number(self.get(low)).zip(self.symbols.as_number(self.get(high)));
        if bounds.is_none() {
            self.fault(Fault::Undefined, Some(span), &[low, high])?;
        }
        Ok(bounds)
    }

    fn exact_quotient(&mut self, product: Reg, factor: Reg) -> Option<Value> {
        let (product, factor) =
            (self.symbols.as_number(self.get(product))?, self.symbols.as_number(self.get(factor))?);
        (product.checked_rem(factor)? == 0).then(|| self.symbols.number(product / factor))
    }

    #[inline(always)]
    fn scan(&mut self, scan: &Scan, cursor: &mut Cursor, entering: bool) -> bool {
        if entering {
            Range { start: cursor.at, end: cursor.end } = self.store[scan.predicate].rows(scan.rows);
        }
        while cursor.at < cursor.end {
            let relation = &self.store[scan.predicate];
            let row = relation.table.row(cursor.at);
            cursor.at += 1;
            if let Some(columns) = &scan.columns {
                scan.outputs
                    .iter()
                    .zip(columns)
                    .for_each(|(reg, &column)| self.registers.values[reg.index()] = row[column as usize]);
            } else if scan.shape.split(row, self.symbols, &mut self.key, &mut self.matched) {
                assign(&mut self.registers.values, &scan.outputs, &self.matched);
            } else {
                self.charge(1);
                continue;
            }
            cursor.lit = relation.lit(cursor.at - 1);
            return true;
        }
        false
    }

    #[inline(always)]
    pub(super) fn bucket(&mut self, probe: &Probe) -> Range<usize> {
        let relation = &self.store[probe.predicate];
        let index = &relation.indexes[probe.index];
        let places = with_key(&self.registers.values, &probe.key, &mut self.key, |key| index.bucket(key));
        if probe.rows == Rows::Known {
            return places;
        }
        let first_new = index.partition(places.clone(), |(row, _)| row < relation.rows(Rows::New).start);
        if probe.rows == Rows::Old { places.start..first_new } else { first_new..places.end }
    }

    #[inline(always)]
    pub(super) fn take_entry(&mut self, probe: &Probe, cursor: &mut Cursor) -> bool {
        if cursor.at == cursor.end {
            return false;
        }
        let relation = &self.store[probe.predicate];
        let (row, outputs) = relation.indexes[probe.index].entry(cursor.at);
        assign(&mut self.registers.values, &probe.outputs, outputs);
        cursor.lit = relation.lit(row);
        cursor.at += 1;
        true
    }
}

#[inline(always)]
pub(super) fn assign(registers: &mut [Value], regs: &[Reg], values: &[Value]) {
    regs.iter().zip(values).for_each(|(reg, &value)| registers[reg.index()] = value);
}
