//! Estimates how many values each interval of a body will generate.

use hashbrown::{HashMap, HashSet};

use super::inequalities::is_arithmetic;
use super::intervals::MOST_GOALS;
use super::{Planner, Request};
use crate::rule::{AtomPattern, Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// The guess for an interval whose ends the data decides.
const USUAL_WIDTH: f64 = 30.0;
/// A sample can mislead, so it replaces the guess only from this width on.
pub(super) const CLEARLY_WIDE: f64 = 65_536.0;
const SAMPLED_ROWS: usize = 8;
/// How often the goals are read to calculate the ends from a sample.
const PASSES: usize = 3;

/// Rough values of some registers.
type Sample = HashMap<Reg, f64>;

pub(super) struct Width {
    values: f64,
    /// The variables of atoms and aggregates that calculations tie to the interval.
    partners: Vec<Reg>,
    /// What is left once they are bound.
    narrowed: f64,
}

impl Width {
    pub fn is_clearly_wide(&self) -> bool {
        self.values > CLEARLY_WIDE
    }

    pub fn fan_out(&self, is_bound: impl Fn(Reg) -> bool) -> f64 {
        if self.partners.iter().copied().all(is_bound) { self.narrowed } else { self.values }
    }
}

impl Planner<'_> {
    /// By its ends alone.
    pub(super) fn plain_width(&self, low: Reg, high: Reg) -> f64 {
        match (self.number(low), self.number(high)) {
            (Some(low), Some(high)) => (high - low + 1).max(1) as f64,
            _ => USUAL_WIDTH,
        }
    }

    /// For each interval, by the number of its goal. It is empty if the body is too long to look into.
    pub(super) fn widths(&self, request: &Request<'_>) -> HashMap<usize, Width> {
        let mut widths = HashMap::new();
        if request.goals.iter().filter(|goal| is_arithmetic(goal)).count() > MOST_GOALS {
            return widths;
        }
        let has_open_range = request.goals.iter().any(|goal| goal.is_open_range(self.registers));
        let samples = if has_open_range { self.samples(request) } else { Vec::new() };
        for (index, goal) in request.goals.iter().enumerate() {
            let &Goal::Range { value, low, high, .. } = goal else { continue };
            let sampled = samples.iter().filter_map(|rows| self.mean_width(rows, low, high)).reduce(f64::min);
            let wide = sampled.filter(|&width| width > CLEARLY_WIDE);
            let mut values = wide.unwrap_or(self.plain_width(low, high));
            if wide.is_some() || !goal.is_open_range(self.registers) {
                values = values.min(self.narrowed_width(request, index, low, high));
            }
            let mut width = Width { values, partners: Vec::new(), narrowed: values };
            if width.is_clearly_wide() {
                width.partners = self.partners(request.goals, value);
                width.narrowed = self.width_beside(request, index, &width);
            }
            widths.insert(index, width);
        }
        widths
    }

    fn partners(&self, goals: &[Goal], value: Reg) -> Vec<Reg> {
        let mut tied: HashSet<Reg> = HashSet::from_iter([value]);
        let mut waiting: Vec<&Goal> = goals.iter().filter(|goal| is_arithmetic(goal)).collect();
        while let Some(place) =
            waiting.iter().position(|goal| goal.regs().iter().any(|reg| tied.contains(reg)))
        {
            let goal = waiting.swap_remove(place);
            tied.extend(goal.regs().into_iter().filter(|&reg| !self.registers.is_constant(reg)));
        }
        let binders = goals
            .iter()
            .filter(|goal| goal.as_positive_atom().is_some() || matches!(goal, Goal::Collection(_)));
        binders.flat_map(Goal::regs).filter(|reg| *reg != value && tied.contains(reg)).collect()
    }

    /// The mean width that sampled values of the partners leave. An aggregate is guessed to be small.
    fn width_beside(&self, request: &Request<'_>, index: usize, width: &Width) -> f64 {
        let atoms = request.goals.iter().filter_map(Goal::as_positive_atom).take(MOST_GOALS);
        let rows: Vec<Vec<Sample>> = atoms.map(|goal| self.sampled_rows(&goal.atom)).collect();
        let mut guesses = Sample::new();
        for goal in request.goals {
            if let Goal::Collection(goal) = goal {
                guesses.extend(self.assigned(goal).map(|reg| (reg, USUAL_WIDTH)));
            }
        }
        let mut left = Vec::new();
        for number in 0..SAMPLED_ROWS {
            let mut sample = guesses.clone();
            sample.extend(rows.iter().filter_map(|rows| rows.iter().cycle().nth(number)).flatten());
            sample.retain(|reg, _| width.partners.contains(reg));
            self.complete(&mut sample, request.goals);
            let known =
                |reg: Reg| self.number(reg).or_else(|| sample.get(&reg).map(|&number| number as i128));
            left.extend(self.width_given(request, index, &known).map(|left| left.min(width.values)));
        }
        mean(&left).map_or(width.values, |left| left.max(1.0))
    }

    /// What comparisons leave of the interval whatever the data are.
    fn narrowed_width(&self, request: &Request<'_>, index: usize, low: Reg, high: Reg) -> f64 {
        let Some(narrowing) = self.narrowing(request, index, &[]) else { return f64::INFINITY };
        let end = |reg: Reg, otherwise: i64| self.number(reg).map_or(otherwise, |number| number as i64);
        let ends = (end(low, i64::MIN), end(high, i64::MAX));
        // An empty interval ends the search, so it should come before any other generator.
        let narrowed = narrowing.apply(ends, &self.registers.values, self.symbols);
        narrowed.map_or(0.25, |(low, high)| (i128::from(high) - i128::from(low) + 1) as f64)
    }

    /// The inputs as they are now, and some rows of each atom. Rows of two atoms need not belong
    /// together, so each source has a list of its own.
    fn samples(&self, request: &Request<'_>) -> Vec<Vec<Sample>> {
        let present =
            |&reg: &Reg| Some((reg, self.symbols.as_number(self.registers.values[reg.index()])? as f64));
        let mut samples = vec![vec![request.inputs.iter().filter_map(present).collect()]];
        let atoms = request.goals.iter().filter_map(Goal::as_positive_atom).take(MOST_GOALS);
        samples.extend(atoms.map(|goal| self.sampled_rows(&goal.atom)));
        for sample in samples.iter_mut().flatten() {
            self.complete(sample, request.goals);
        }
        samples
    }

    /// Adds the values that the goals calculate from those in the sample.
    fn complete(&self, sample: &mut Sample, goals: &[Goal]) {
        for _ in 0..PASSES {
            for goal in goals {
                sample.extend(self.calculated(goal, sample));
            }
        }
    }

    fn sampled_rows(&self, atom: &AtomPattern) -> Vec<Sample> {
        let table = &self.store[atom.predicate].table;
        let rows = (0..table.len()).step_by(table.len().div_ceil(SAMPLED_ROWS).max(1));
        let sample = |row: usize| {
            let columns = atom.arguments.iter().zip(table.row(row));
            let numbers = columns
                .filter_map(|(argument, &value)| Some((argument.reg, self.symbols.as_number(value)? as f64)));
            numbers.collect()
        };
        rows.map(sample).collect()
    }

    fn sampled(&self, reg: Reg, sample: &Sample) -> Option<f64> {
        self.number(reg).map(|number| number as f64).or_else(|| sample.get(&reg).copied())
    }

    /// The register to which the goal gives a value, and that value.
    fn calculated(&self, goal: &Goal, sample: &Sample) -> Option<(Reg, f64)> {
        let value = |reg: Reg| self.sampled(reg, sample);
        match *goal {
            Goal::Compare { comparison: Comparison::Equal, left, right } => match value(left) {
                Some(number) => Some((right, number)),
                None => Some((left, value(right)?)),
            },
            Goal::Unary { operator: Unary::Negate, result, operand, .. } => Some((result, -value(operand)?)),
            Goal::Binary { operator, result, left, right, .. } => {
                let left = value(left)?;
                let right = value(right)?;
                let number = match operator {
                    Binary::Add => left + right,
                    Binary::Subtract => left - right,
                    Binary::Multiply => left * right,
                    Binary::Divide => left / right,
                    Binary::Power => left.powi(right as i32),
                    _ => return None,
                };
                (number.abs() <= i64::MAX as f64).then_some((result, number))
            }
            _ => None,
        }
    }

    fn mean_width(&self, rows: &[Sample], low: Reg, high: Reg) -> Option<f64> {
        let width = |sample| Some((self.sampled(high, sample)? - self.sampled(low, sample)? + 1.0).max(1.0));
        let widths: Vec<f64> = rows.iter().filter_map(width).collect();
        mean(&widths)
    }
}

fn mean(numbers: &[f64]) -> Option<f64> {
    (!numbers.is_empty()).then(|| numbers.iter().sum::<f64>() / numbers.len() as f64)
}
