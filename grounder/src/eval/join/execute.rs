//! What each instruction of a plan does. [`Op`] describes them.

use wellset_program::ProgramLit;
use wellset_program::aggregate::Sign;

use super::access;
use super::bindings::Bindings;
use super::meter::WorkMeter;
use super::narrowing::{Interval, places_in_window};
use super::need::{FailedOperation, Need};
use super::prefetch;
use super::seen::SeenFilter;
use super::state::{Cursor, Entry};
use crate::plan::{Intersection, Op, Probe, Scan, Window};
use crate::rule::Reg;
use crate::source::Span;
use crate::store::{IndexId, Predicate, Rows, Store};
use crate::term::{Fault, Functor, Interner, Value};

/// Whether an instruction has succeeded, or what it needs from the machine's caller.
type Outcome<'p> = Result<bool, Need<'p>>;

/// Everything that one execution of one instruction can touch.
///
/// All its methods are inlined into the machine's loop, so the struct never exists in memory.
pub(super) struct Execution<'e, T> {
    pub store: &'e Store,
    pub terms: &'e mut T,
    pub bindings: &'e mut Bindings,
    pub meter: &'e mut WorkMeter,
    pub cursor: &'e mut Cursor,
    pub filters: &'e mut Vec<SeenFilter>,
    pub updated_indexes: &'e mut Vec<IndexId>,
    pub entry: Entry,
}

impl<T: Interner> Execution<'_, T> {
    #[inline(always)]
    pub fn execute(mut self, op: &Op) -> Outcome<'_> {
        match *op {
            Op::Scan(ref scan) => Ok(self.scan(scan)),
            Op::Probe(ref probe) => Ok(self.probe(probe)),
            Op::Intersect(ref intersection) => self.intersect(intersection),
            Op::Window(ref window) => Ok(self.window(window)),
            Op::Interval { value, low, high, span, ref limits, ref narrowing } => {
                if self.entry == Entry::Fresh {
                    let interval = self.interval(low, high, span)?;
                    let narrowed =
                        interval.narrowed(limits, narrowing.as_deref(), self.bindings, self.terms.symbols());
                    self.cursor.open(narrowed.as_candidates());
                }
                self.next_number(value)
            }
            Op::Signs { value, magnitude } => self.next_sign(value, magnitude),

            Op::Lookup { predicate, rows, ref key } => {
                Ok(access::look_up(&self.store[predicate], rows, key, self.cursor, self.bindings))
            }
            Op::Negated { predicate, ref key, sign } => Ok(self.negated(predicate, key, sign)),
            Op::NotFact { predicate, ref key } => Ok(!self.is_fact(predicate, key)),
            Op::Unseen { filter, ref key } => {
                let filter = &mut self.filters[filter];
                Ok(self.bindings.with_key(key, |binding| filter.may_be_new(binding)))
            }
            Op::Compare { comparison, left, right } => {
                Ok(comparison.holds(self.terms.symbols(), self.bindings.get(left), self.bindings.get(right)))
            }
            Op::InInterval { value, low, high, span } => {
                let interval = self.interval(low, high, span)?;
                Ok(self.number(value).is_some_and(|number| interval.contains(number)))
            }
            Op::Fail => Ok(false),

            Op::Copy { to, from } => Ok(self.bind(to, self.bindings.get(from))),
            Op::Unary { operator, result, operand, span } => {
                match operator.try_apply(self.terms, self.bindings.get(operand)) {
                    Ok(value) => self.bind_computed(result, value),
                    Err(fault) => failure(fault, span, operand, None),
                }
            }
            Op::Binary { operator, result, left, right, span } => {
                match operator.try_apply(self.terms, self.bindings.get(left), self.bindings.get(right)) {
                    Ok(value) => self.bind_computed(result, value),
                    Err(fault) => failure(fault, span, left, Some(right)),
                }
            }
            Op::ExactQuotient { result, product, factor } => self.exact_quotient(result, product, factor),
            Op::Build { result, functor, ref arguments } => {
                let term =
                    self.bindings.with_key(arguments, |values| self.terms.try_function(functor, values));
                self.bind_computed(result, term)
            }
            Op::Find { result, functor, ref arguments } => Ok(self.find_term(result, functor, arguments)),
            Op::Split { value, functor, ref outputs } => Ok(self.split_term(value, functor, outputs)),

            Op::Call(ref call) => Err(Need::Call(call)),
            Op::Collection(ref goal) => Err(Need::TestCollection(goal)),
            Op::Values { ref goal, value } => Err(Need::NextValue { goal, value }),
            Op::Extent { ref goal, least, greatest } => Err(Need::Extent { goal, least, greatest }),
        }
    }

    /// Sets a register, which always succeeds.
    #[inline(always)]
    fn bind(&mut self, reg: Reg, value: Value) -> bool {
        self.bindings.set(reg, value);
        true
    }

    /// Sets a register to a term that the interner may have been unable to take.
    #[inline(always)]
    fn bind_computed(&mut self, reg: Reg, value: Option<Value>) -> Outcome<'static> {
        Ok(self.bind(reg, value.ok_or(Need::NewTerm)?))
    }

    #[inline(always)]
    fn bind_number(&mut self, reg: Reg, number: i64) -> Outcome<'static> {
        let value = self.terms.try_number(number);
        self.bind_computed(reg, value)
    }

    #[inline(always)]
    fn number(&self, reg: Reg) -> Option<i64> {
        self.terms.symbols().as_number(self.bindings.get(reg))
    }

    #[inline(always)]
    fn scan(&mut self, scan: &Scan) -> bool {
        let relation = &self.store[scan.predicate];
        if self.entry == Entry::Fresh {
            self.cursor.open(relation.rows(scan.rows));
        }
        if self.cursor.next.is_multiple_of(prefetch::ROWS)
            && let Some(wanted) = &scan.prefetch
        {
            prefetch::prefetch(scan, wanted, self.cursor.next..self.cursor.end, self.store);
        }
        access::next_in_scan(scan, relation, self.cursor, self.bindings, self.terms.symbols(), self.meter)
    }

    #[inline(always)]
    fn probe(&mut self, probe: &Probe) -> bool {
        if self.entry == Entry::Fresh {
            self.cursor.open(access::bucket(probe, self.store, self.bindings));
        }
        access::next_in_bucket(probe, self.store, self.cursor, self.bindings, self.meter)
    }

    #[inline(always)]
    fn intersect<'p>(&mut self, intersection: &'p Intersection) -> Outcome<'p> {
        if self.entry == Entry::Fresh {
            let updated = &*self.updated_indexes;
            let opened =
                access::open_intersection(intersection, self.store, updated, self.cursor, self.bindings);
            if let Err(index) = opened {
                // The known rows do not change during a join, so one update is enough.
                self.updated_indexes.push(index);
                return Err(Need::UpdateIndex(index));
            }
        }
        Ok(access::next_in_intersection(intersection, self.store, self.cursor, self.bindings, self.meter))
    }

    #[inline(always)]
    fn window(&mut self, window: &Window) -> bool {
        if self.entry == Entry::Fresh {
            self.cursor.open(places_in_window(window, self.bindings, self.terms.symbols()));
        }
        access::next_in_window(window, self.store, self.cursor, self.bindings)
    }

    /// The interval `low..high` of the source, which is undefined unless both ends are numbers.
    #[inline(always)]
    fn interval(&self, low: Reg, high: Reg, span: Span) -> Result<Interval, Need<'static>> {
        let Some(interval) = Interval::between(low, high, self.bindings, self.terms.symbols()) else {
            let fault = Fault::Undefined;
            return Err(Need::Report(FailedOperation {
                fault,
                span,
                first_operand: low,
                second_operand: Some(high),
            }));
        };
        Ok(interval)
    }

    /// Binds `value` to the next number of the interval on which the cursor was opened.
    #[inline(always)]
    fn next_number(&mut self, value: Reg) -> Outcome<'static> {
        let Some(candidate) = self.cursor.take() else { return Ok(false) };
        self.bind_number(value, candidate as i64)
    }

    /// Solves `|value| = magnitude`: first the magnitude itself, and then its negation unless it is 0.
    #[inline(always)]
    fn next_sign(&mut self, value: Reg, magnitude: Reg) -> Outcome<'static> {
        self.cursor.next = if self.entry == Entry::Fresh { 0 } else { self.cursor.next + 1 };
        let number = match (self.cursor.next, self.number(magnitude)) {
            (0, Some(magnitude @ 0..)) => magnitude,
            (1, Some(magnitude @ 1..)) => -magnitude,
            _ => return Ok(false),
        };
        self.bind_number(value, number)
    }

    /// Tests `not atom` or `not not atom`. An atom that is not known counts as false.
    #[inline(always)]
    fn negated(&mut self, predicate: Predicate, key: &[Reg], sign: Sign) -> bool {
        let found = access::find_lit(&self.store[predicate], Rows::Known, key, self.bindings);
        let atom = found.unwrap_or(ProgramLit::FALSE);
        self.cursor.lit = if sign == Sign::Not { !atom } else { atom };
        self.cursor.lit != ProgramLit::FALSE
    }

    /// Whether the atom is a fact, even if it was derived only in this round.
    #[inline(always)]
    fn is_fact(&mut self, predicate: Predicate, key: &[Reg]) -> bool {
        let relation = &self.store[predicate];
        let row = self.bindings.with_key(key, |key| relation.table.find(key));
        row.is_some_and(|row| relation.lit(row) == ProgramLit::TRUE)
    }

    /// Solves `result * factor = product`.
    #[inline(always)]
    fn exact_quotient(&mut self, result: Reg, product: Reg, factor: Reg) -> Outcome<'static> {
        let Some(product) = self.number(product) else { return Ok(false) };
        let Some(factor) = self.number(factor) else { return Ok(false) };
        if product.checked_rem(factor) != Some(0) {
            return Ok(false);
        }
        self.bind_number(result, product / factor)
    }

    /// Binds `result` to a function term, if the symbol table has it already.
    #[inline(always)]
    fn find_term(&mut self, result: Reg, functor: Functor, arguments: &[Reg]) -> bool {
        match self.bindings.with_key(arguments, |values| self.terms.symbols().find_function(functor, values))
        {
            Some(term) => self.bind(result, term),
            None => false,
        }
    }

    /// Binds `outputs` to the arguments of a term, if it has this functor.
    #[inline(always)]
    fn split_term(&mut self, term: Reg, functor: Functor, outputs: &[Reg]) -> bool {
        let Some(arguments) = self.terms.symbols().arguments(self.bindings.get(term), functor) else {
            return false;
        };
        self.bindings.assign(outputs, arguments);
        true
    }
}

/// The outcome of an operation without a result. One that has no span is not in the source: the planner
/// made it to solve an equation, and its failure only means that there is no solution.
#[inline(always)]
fn failure(
    fault: Fault,
    span: Option<Span>,
    first_operand: Reg,
    second_operand: Option<Reg>,
) -> Outcome<'static> {
    match span {
        Some(span) => Err(Need::Report(FailedOperation { fault, span, first_operand, second_operand })),
        None => Ok(false),
    }
}
