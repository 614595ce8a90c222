//! Refutes systems of equations that have no solution in integers, by Euclid's algorithm (Knuth 1997, 4.5.2).
//!
//! `x = y` and `x + y = 2*z + 1` leave all bounds as they are, so the search would try value after value.
//! The test ignores the bounds of the open variables. It runs only if the search keeps splitting domains.

use std::collections::{BTreeMap, BTreeSet};

use super::IntegerPropagator;
use super::bounds::{Premise, Time};
use super::domains::Failure;
use crate::assignment::{Lit, Trail};
use crate::integers::view::{Int, Sum, View};

/// The splits before the first test.
const FIRST_TEST: u64 = 32;
/// The splits between two tests double while these find nothing, up to this many.
const LONGEST_GAP: u64 = 1 << 10;
/// A test is given up once it has looked at this many coefficients.
const MOST_WORK: usize = 1 << 18;

/// If `guard` is true, `sum` is 0.
#[derive(Clone, Debug)]
struct Equation {
    guard: Lit,
    sum: Sum,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Equations {
    all: Vec<Equation>,
    splits: u64,
    /// The count of splits at the last test, and how many more are to come before the next.
    last_test: u64,
    gap: u64,
}

/// By variable, the coefficients that are not 0.
type Coefficients = BTreeMap<usize, Int>;

/// A sum that is 0 because the guards are true.
#[derive(Debug, Default)]
struct Row {
    /// Each step of Euclid's algorithm replaces one of these variables by another integer of the same number.
    open: Coefficients,
    /// The variables that have a value. The origin stands for the number 1.
    fixed: Coefficients,
    guards: BTreeSet<Lit>,
}

/// Adds to a coefficient. Here and below, `None` stands for an overflow.
fn add_to(coefficients: &mut Coefficients, variable: usize, amount: Int) -> Option<()> {
    let old = coefficients.remove(&variable).unwrap_or(0);
    let new = old.checked_add(amount)?;
    if new.checked_abs()? > 0 {
        coefficients.insert(variable, new);
    }
    Some(())
}

/// Multiplies coefficients by `factor`, and subtracts `other_factor` times the others.
fn subtract(own: &mut Coefficients, factor: Int, other: &Coefficients, other_factor: Int) -> Option<()> {
    for coefficient in own.values_mut() {
        *coefficient = coefficient.checked_mul(factor).filter(|&product| product != Int::MIN)?;
    }
    for (&variable, coefficient) in other {
        add_to(own, variable, coefficient.checked_mul(other_factor)?.checked_neg()?)?;
    }
    Some(())
}

/// The rows that are still to be solved.
struct System {
    rows: Vec<Row>,
    work: usize,
}

impl System {
    /// Counts work. `None` if it has become too much.
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work <= MOST_WORK).then_some(())
    }

    /// Changes the variables of all rows until the last has one open variable at most.
    fn reduce_last(&mut self) -> Option<()> {
        while let Some(last) = self.rows.last().filter(|row| row.open.len() > 1) {
            let (&pivot, &least) =
                last.open.iter().min_by_key(|(_, coefficient)| coefficient.unsigned_abs())?;
            let others = last.open.iter().filter(|&(&variable, _)| variable != pivot);
            let quotients: Coefficients = others.map(|(&variable, next)| (variable, next / least)).collect();
            let mut work = self.rows.len();
            for row in &mut self.rows {
                if let Some(&coefficient) = row.open.get(&pivot) {
                    subtract(&mut row.open, 1, &quotients, coefficient)?;
                    work += row.open.len();
                }
            }
            self.spend(work)?;
        }
        Some(())
    }

    /// Takes the one open variable of a row out of the others.
    fn eliminate(&mut self, solved: &Row) -> Option<()> {
        let Some((pivot, &own)) = solved.open.first_key_value() else { return Some(()) };
        let mut work = self.rows.len();
        for row in &mut self.rows {
            if let Some(&coefficient) = row.open.get(pivot) {
                subtract(&mut row.open, own, &solved.open, coefficient)?;
                subtract(&mut row.fixed, own, &solved.fixed, coefficient)?;
                row.guards.extend(&solved.guards);
                work += row.open.len() + row.fixed.len() + row.guards.len();
            }
        }
        self.spend(work)
    }
}

impl IntegerPropagator {
    /// Notes that a sum is 0 if `guard` is true. Other constraints enforce that. No term is the origin.
    pub fn add_equation(&mut self, guard: Lit, sum: Sum) {
        self.equations.all.push(Equation { guard, sum });
    }

    /// Counts a split that is about to be made, and tests the equations if that is due.
    pub(super) fn test_equations(&mut self, trail: &Trail) -> Result<(), Failure> {
        let first_test = self.domains.interval(FIRST_TEST);
        let equations = &mut self.equations;
        equations.splits += 1;
        if equations.splits < first_test.max(equations.last_test + equations.gap) {
            return Ok(());
        }
        equations.last_test = equations.splits;
        // A refutation that needs none of the search's values is the more general one.
        let times = [0, self.domains.bounds.now()];
        let Some(premises) = times.into_iter().find_map(|time| self.refutation(time, trail)) else {
            self.equations.gap = (2 * self.equations.gap + 1).min(self.domains.interval(LONGEST_GAP));
            return Ok(());
        };
        self.equations.gap = 0;
        let cause = self.domains.bounds.store(premises);
        Err(self.domains.fail(cause, None))
    }

    /// Premises that cannot hold together, if the equations have no solution with the values fixed at `time`.
    fn refutation(&self, time: Time, trail: &Trail) -> Option<Vec<Premise>> {
        let mut system = System { rows: Vec::new(), work: 0 };
        for equation in self.equations.all.iter().filter(|equation| trail.is_true(equation.guard)) {
            system.spend(equation.sum.terms.len())?;
            system.rows.extend(self.row(equation, time).filter(|row| !row.open.is_empty()));
        }
        loop {
            system.reduce_last()?;
            let row = system.rows.pop()?;
            if let Some(premises) = self.refute_row(&row) {
                return Some(premises);
            }
            system.eliminate(&row)?;
        }
    }

    fn row(&self, equation: &Equation, time: Time) -> Option<Row> {
        let bounds = &self.domains.bounds;
        let mut row = Row { guards: BTreeSet::from([equation.guard]), ..Row::default() };
        add_to(&mut row.fixed, View::ORIGIN.variable(), equation.sum.constant)?;
        for term in &equation.sum.terms {
            let is_fixed = bounds.lower_at(term.view, time) == -bounds.lower_at(-term.view, time);
            let coefficient = if term.view.is_negated() { -term.coefficient } else { term.coefficient };
            add_to(if is_fixed { &mut row.fixed } else { &mut row.open }, term.view.variable(), coefficient)?;
        }
        Some(row)
    }

    /// Why a row with one open variable at most cannot be 0, if it cannot.
    fn refute_row(&self, row: &Row) -> Option<Vec<Premise>> {
        let bounds = &self.domains.bounds;
        let divisor = row.open.values().next().copied();
        let is_multiple = |number: Int| number == 0 || divisor.is_some_and(|by| number.wrapping_rem(by) == 0);
        let mut premises: Vec<Premise> = row.guards.iter().copied().map(Premise::Literal).collect();
        let mut rest: Int = 0;
        for (&variable, &coefficient) in row.fixed.iter().filter(|&(_, &next)| !is_multiple(next)) {
            let view = View::of_variable(variable);
            let value = if view == View::ORIGIN { 1 } else { bounds.lower(view) };
            rest = rest.checked_add(coefficient.checked_mul(value)?)?;
            premises.extend([bounds.premise(view), bounds.premise(-view)]);
        }
        (!is_multiple(rest)).then_some(premises)
    }
}
