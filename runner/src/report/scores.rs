//! Combines the judged runs into a score for each solver on each instance, and into totals.

use std::collections::{BTreeMap, BTreeSet};

use super::verdicts::{JudgedRun, Verdict, judge};
use crate::results::Record;

/// The name of an imaginary solver that has the best result of all solvers on each instance.
const VIRTUAL_BEST: &str = "virtual best";
/// In the PAR2 score, an unsolved instance counts as this many times the time limit.
const PENALTY_FACTOR: f64 = 2.0;

/// Identifies an instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct InstanceName<'a> {
    pub problem: &'a str,
    pub instance: &'a str,
}

/// The score of one solver on one instance, over all repeats.
#[derive(Clone, Debug)]
pub struct Score {
    /// The median time, if the median run solved the instance and no run was wrong or disputed.
    pub seconds: Option<f64>,
    /// The best cost of any run, unless a run was wrong or disputed.
    pub cost: Option<Vec<i64>>,
    /// Whether a run was wrong or disputed.
    pub is_faulty: bool,
}

impl Score {
    /// Returns `None` if there are no runs.
    fn of_repeats(runs: &[&JudgedRun<'_>]) -> Option<Self> {
        if runs.iter().any(|run| run.verdict.is_fault()) {
            return Some(Self { seconds: None, cost: None, is_faulty: true });
        }
        let mut times: Vec<f64> = runs
            .iter()
            .map(|run| if run.verdict == Verdict::Solved { run.record.wall_seconds } else { f64::INFINITY })
            .collect();
        times.sort_by(f64::total_cmp);
        let median = *times.get(times.len() / 2)?;
        Some(Self {
            seconds: if median.is_finite() { Some(median) } else { None },
            cost: runs.iter().filter_map(|run| run.record.cost.clone()).min(),
            is_faulty: false,
        })
    }

    /// The best time and the best cost of any solver on one instance.
    fn best_of(row: &[Option<Self>]) -> Self {
        let scores = || row.iter().flatten();
        Self {
            seconds: scores().filter_map(|score| score.seconds).min_by(f64::total_cmp),
            cost: scores().filter_map(|score| score.cost.clone()).min(),
            is_faulty: false,
        }
    }
}

/// The scores of one solver over a set of instances.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// On how many of the instances it ran.
    pub instances: usize,
    pub solved: usize,
    pub faulty: usize,
    /// The mean time, with a penalty for each unsolved instance.
    pub par2: f64,
    /// On how many instances some solver has a cost.
    pub with_costs: usize,
    /// On how many of those this solver has the best cost.
    pub best_costs: usize,
}

/// Everything that a report shows.
pub struct Scores<'a> {
    /// Sorted by their keys.
    pub runs: Vec<JudgedRun<'a>>,
    /// The sorted names of the real solvers and then, if there are several, that of the virtual best.
    pub solvers: Vec<&'a str>,
    /// How many of `solvers` are real.
    pub real_solvers: usize,
    /// For each instance, an entry for each of `solvers`. It is `None` if the solver has no run there.
    pub by_instance: BTreeMap<InstanceName<'a>, Vec<Option<Score>>>,
    pub time_limit: f64,
}

impl<'a> Scores<'a> {
    /// The records must have been made with the same settings.
    pub fn new(records: &'a [Record]) -> Self {
        let names: BTreeSet<&str> = records.iter().map(|record| record.key.solver.as_str()).collect();
        let mut scores = Self {
            runs: Vec::new(),
            real_solvers: names.len(),
            solvers: names.into_iter().collect(),
            by_instance: BTreeMap::new(),
            time_limit: records.first().map_or(1.0, |record| record.settings.time_limit),
        };
        if scores.has_virtual_best() {
            scores.solvers.push(VIRTUAL_BEST);
        }
        let mut sorted: Vec<&Record> = records.iter().collect();
        sorted.sort_by_key(|record| &record.key);
        for same_instance in sorted.chunk_by(|one, other| instance_of(one) == instance_of(other)) {
            scores.add_instance(same_instance);
        }
        scores
    }

    fn has_virtual_best(&self) -> bool {
        self.real_solvers > 1
    }

    /// Scores all runs on one instance.
    fn add_instance(&mut self, records: &[&'a Record]) {
        let runs: Vec<JudgedRun<'a>> = records.iter().map(|record| judge(record, records)).collect();
        let mut row = Vec::new();
        for &solver in &self.solvers[..self.real_solvers] {
            let repeats: Vec<_> = runs.iter().filter(|run| run.record.key.solver == solver).collect();
            row.push(Score::of_repeats(&repeats));
        }
        if self.has_virtual_best() {
            row.push(Some(Score::best_of(&row)));
        }
        self.by_instance.insert(instance_of(records[0]), row);
        self.runs.extend(runs);
    }

    /// The time that an unsolved instance counts as.
    pub fn unsolved_seconds(&self) -> f64 {
        PENALTY_FACTOR * self.time_limit
    }

    pub fn problems(&self) -> BTreeSet<&'a str> {
        self.by_instance.keys().map(|name| name.problem).collect()
    }

    /// The totals of the solver with this index, over one problem or, for `None`, over all.
    pub fn totals(&self, problem: Option<&str>, solver: usize) -> Totals {
        let mut totals = Totals::default();
        let mut total_seconds = 0.0;
        for (name, row) in &self.by_instance {
            if problem.is_some_and(|problem| problem != name.problem) {
                continue;
            }
            let Some(score) = &row[solver] else {
                continue;
            };
            totals.instances += 1;
            totals.solved += usize::from(score.seconds.is_some());
            totals.faulty += usize::from(score.is_faulty);
            total_seconds += score.seconds.unwrap_or(self.unsolved_seconds());
            let best_cost = Score::best_of(row).cost;
            if best_cost.is_some() {
                totals.with_costs += 1;
                totals.best_costs += usize::from(score.cost == best_cost);
            }
        }
        totals.par2 = total_seconds / totals.instances.max(1) as f64;
        totals
    }

    /// A line for each wrong or disputed run.
    pub fn faults(&self) -> Vec<String> {
        let faulty = self.runs.iter().filter(|run| run.verdict.is_fault());
        faulty.map(|run| format!("{}: {}: {}", run.verdict.name(), run.record.key, run.reason)).collect()
    }
}

fn instance_of(record: &Record) -> InstanceName<'_> {
    InstanceName { problem: &record.key.problem, instance: &record.key.instance }
}

/// A cost as a solver prints it, with spaces between the priorities.
pub fn cost_text(cost: &[i64]) -> String {
    let numbers: Vec<String> = cost.iter().map(i64::to_string).collect();
    numbers.join(" ")
}
