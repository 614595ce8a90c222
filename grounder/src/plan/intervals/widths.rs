//! Estimates how many values each interval of a body will generate, so that the scheduler can place it.
//!
//! That can depend on the order. In `X = 1..10**9, p(Y), Y <= X, X < Y+3`, the interval has a billion values
//! if it comes first, and three once its *partner* `Y` is bound.

use hashbrown::{HashMap, HashSet};

use super::inequalities::Known;
use super::projection::{Interval, System};
use super::samples::{SAMPLED_ROWS, Sample};
use super::systems::{MOST_GOALS, arithmetic_without};
use crate::plan::planner::{Planner, Request};
use crate::rule::{Goal, Reg};

/// The guess for an interval whose ends the data decides, and for the value of an aggregate.
const USUAL_WIDTH: f64 = 30.0;
/// A sample can mislead, so it replaces the guess only above this width. Only such an interval has partners.
pub(crate) const CLEARLY_WIDE: f64 = 65_536.0;
/// The width for an interval that is known to be empty. It is below the fan-out of any other generator, so
/// that the interval comes first and ends the join at once.
const EMPTY_WIDTH: f64 = 0.25;

/// The estimated number of values of one interval.
pub(crate) struct Width {
    /// While some partner is not bound.
    alone: f64,
    /// The variables of atoms and aggregates that arithmetic goals connect to the interval.
    partners: Vec<Reg>,
    /// Once they are all bound.
    with_partners: f64,
}

impl Width {
    pub fn is_clearly_wide(&self) -> bool {
        self.alone > CLEARLY_WIDE
    }

    /// The estimate for the given bindings.
    pub fn fan_out(&self, is_bound: impl Fn(Reg) -> bool) -> f64 {
        if self.partners.iter().copied().all(is_bound) { self.with_partners } else { self.alone }
    }
}

/// The goal `value = low..high`.
#[derive(Clone, Copy)]
struct IntervalGoal {
    /// Its index in the request.
    index: usize,
    value: Reg,
    low: Reg,
    high: Reg,
}

impl Planner<'_> {
    /// The width of an interval by its ends alone, without a look at the data or at other goals.
    pub(crate) fn width_by_ends(&self, low: Reg, high: Reg) -> f64 {
        match (self.constant_number(low), self.constant_number(high)) {
            (Some(low), Some(high)) => (high - low + 1).max(1) as f64,
            _ => USUAL_WIDTH,
        }
    }

    /// The width of each interval, by the index of its goal. It is empty if the body is too long to look
    /// into.
    pub(crate) fn interval_widths(&self, request: &Request<'_>) -> HashMap<usize, Width> {
        let mut widths = HashMap::new();
        if request.goals.iter().filter(|goal| goal.is_arithmetic()).count() > MOST_GOALS {
            return widths;
        }
        let has_variable_interval =
            request.goals.iter().any(|goal| goal.is_variable_interval(self.registers));
        let samples = if has_variable_interval { self.samples_by_source(request) } else { Vec::new() };
        for (index, goal) in request.goals.iter().enumerate() {
            let &Goal::Interval { value, low, high, .. } = goal else { continue };
            let interval = IntervalGoal { index, value, low, high };
            let alone = self.width_alone(request, interval, &samples);
            let mut width = Width { alone, partners: Vec::new(), with_partners: alone };
            if width.is_clearly_wide() {
                width.partners = self.partners(request.goals, value);
                width.with_partners = self.width_with_partners(request, interval, &width.partners, alone);
            }
            widths.insert(index, width);
        }
        widths
    }

    /// Completed samples from the inputs, and from each atom. Rows of two atoms need not belong together, so
    /// each source has a list of its own.
    fn samples_by_source(&self, request: &Request<'_>) -> Vec<Vec<Sample>> {
        let mut samples = vec![vec![self.sample_inputs(request)]];
        samples.extend(self.sample_atoms(request));
        for sample in samples.iter_mut().flatten() {
            self.complete_sample(sample, request.goals);
        }
        samples
    }

    /// The width of an interval if only its ends are bound.
    fn width_alone(
        &self,
        request: &Request<'_>,
        interval: IntervalGoal,
        samples_by_source: &[Vec<Sample>],
    ) -> f64 {
        let by_source = samples_by_source.iter().filter_map(|samples| self.mean_width(interval, samples));
        let by_ends = match by_source.reduce(f64::min) {
            Some(sampled) if sampled > CLEARLY_WIDE => sampled,
            _ if request.goals[interval.index].is_variable_interval(self.registers) => return USUAL_WIDTH,
            _ => self.width_by_ends(interval.low, interval.high),
        };
        by_ends.min(self.width_by_comparisons(request, interval))
    }

    /// The mean width in those samples that have both ends.
    fn mean_width(&self, interval: IntervalGoal, samples: &[Sample]) -> Option<f64> {
        let mut widths = Vec::new();
        for sample in samples {
            if let Some(low) = self.sampled_value(interval.low, sample)
                && let Some(high) = self.sampled_value(interval.high, sample)
            {
                widths.push((high - low + 1.0).max(1.0));
            }
        }
        mean(&widths)
    }

    /// How many values the comparisons leave of an interval while no variable is bound.
    fn width_by_comparisons(&self, request: &Request<'_>, interval: IntervalGoal) -> f64 {
        let Some(narrowing) = self.narrowing(request, interval.index, &[]) else { return f64::INFINITY };
        let ends = Interval {
            low: self.constant_number(interval.low).unwrap_or(Interval::ALL.low),
            high: self.constant_number(interval.high).unwrap_or(Interval::ALL.high),
        };
        match narrowing.narrow(ends, &self.registers.values, self.symbols) {
            Some(narrowed) => narrowed.width() as f64,
            None => EMPTY_WIDTH,
        }
    }

    /// The variables of atoms and aggregates that a chain of arithmetic goals connects to `value`.
    fn partners(&self, goals: &[Goal], value: Reg) -> Vec<Reg> {
        let mut connected: HashSet<Reg> = HashSet::from_iter([value]);
        let mut remaining: Vec<Vec<Reg>> =
            goals.iter().filter(|goal| goal.is_arithmetic()).map(Goal::regs).collect();
        while let Some(index) =
            remaining.iter().position(|regs| regs.iter().any(|reg| connected.contains(reg)))
        {
            let regs = remaining.swap_remove(index);
            connected.extend(regs.into_iter().filter(|&reg| !self.registers.is_constant(reg)));
        }
        let mut partners = Vec::new();
        for goal in goals {
            if goal.as_positive_atom().is_some() || matches!(goal, Goal::Collection(_)) {
                partners
                    .extend(goal.regs().into_iter().filter(|reg| *reg != value && connected.contains(reg)));
            }
        }
        partners
    }

    /// The mean width that sampled values of the partners leave. It is at most the width `alone`.
    fn width_with_partners(
        &self,
        request: &Request<'_>,
        interval: IntervalGoal,
        partners: &[Reg],
        alone: f64,
    ) -> f64 {
        let mut aggregate_values = Sample::new();
        for goal in request.goals {
            if let Goal::Collection(goal) = goal
                && let Some(reg) = self.assigned_by(goal)
            {
                aggregate_values.insert(reg, USUAL_WIDTH);
            }
        }
        let samples_by_atom = self.sample_atoms(request);
        let mut widths = Vec::new();
        for draw in 0..SAMPLED_ROWS {
            let mut sample = aggregate_values.clone();
            for rows in samples_by_atom.iter().filter(|rows| !rows.is_empty()) {
                sample.extend(&rows[draw % rows.len()]);
            }
            sample.retain(|reg, _| partners.contains(reg));
            self.complete_sample(&mut sample, request.goals);
            let known = |reg: Reg| self.constant_number(reg).or_else(|| Some(*sample.get(&reg)? as i128));
            if let Some(width) = self.width_given(request, interval, &known) {
                widths.push(width.min(alone));
            }
        }
        mean(&widths).map_or(alone, |width| width.max(1.0))
    }

    /// How many values the body leaves of an interval if registers hold what `known` says. `None` if such
    /// values fail the body whatever the interval holds, so that they say nothing about it.
    fn width_given(&self, request: &Request<'_>, interval: IntervalGoal, known: Known<'_>) -> Option<f64> {
        let goals = arithmetic_without(request.goals, interval.index);
        let system = System { goals, bound: Vec::new(), column_bounds: Vec::new(), is_body: true };
        let Some(projection) = system.project_onto(interval.value, known) else { return Some(f64::INFINITY) };
        let narrow = |ends: Interval| projection.narrow(ends, &self.registers.values, self.symbols);
        let allowed = narrow(Interval::ALL)?;
        let ends = Interval {
            low: known(interval.low).unwrap_or(allowed.low),
            high: known(interval.high).unwrap_or(allowed.high),
        };
        Some(narrow(ends).map_or(0.0, |narrowed| narrowed.width() as f64))
    }
}

fn mean(numbers: &[f64]) -> Option<f64> {
    if numbers.is_empty() {
        return None;
    }
    Some(numbers.iter().sum::<f64>() / numbers.len() as f64)
}
