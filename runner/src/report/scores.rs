//! Compares the answers to each instance, and scores the runs that are left.

use std::collections::{BTreeMap, BTreeSet};

use crate::results::{Check, Record, Status};

pub const VIRTUAL_BEST: &str = "virtual best";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Solved,
    Unsolved,
    Wrong,
    /// It contradicts another answer, and nothing says which is right.
    Disputed,
}

pub struct Scored<'a> {
    pub record: &'a Record,
    pub verdict: Verdict,
    pub reason: String,
}

/// One solver on one instance, over its repeats.
#[derive(Clone, Debug)]
pub struct Cell {
    /// The median time, if the median run solved it and no run was wrong or disputed.
    pub seconds: Option<f64>,
    pub cost: Option<Vec<i64>>,
    pub is_faulty: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub instances: usize,
    pub solved: usize,
    pub faulty: usize,
    /// The mean time, an unsolved instance counting as twice the limit.
    pub par2: f64,
    /// On how many instances it has the best cost found, and how many have a cost.
    pub best_costs: (usize, usize),
}

pub struct Scores<'a> {
    pub runs: Vec<Scored<'a>>,
    /// With several solvers, the last is the virtual best.
    pub solvers: Vec<&'a str>,
    /// By problem and instance, a cell for each solver that ran.
    pub cells: BTreeMap<(&'a str, &'a str), Vec<Option<Cell>>>,
    pub time_limit: f64,
}

/// Costs as a solver prints them.
pub fn spaced(cost: Option<&Vec<i64>>) -> String {
    cost.into_iter().flatten().map(i64::to_string).collect::<Vec<_>>().join(" ")
}

/// Whether `model` has found something that `claim` says does not exist.
fn refutes(model: &Record, claim: &Record) -> bool {
    let has_model = matches!(model.status, Status::Satisfiable | Status::Optimum) || model.cost.is_some();
    let is_better = model
        .cost
        .as_ref()
        .zip(claim.cost.as_ref())
        .is_some_and(|(found, claimed)| found.len() == claimed.len() && found < claimed);
    has_model && (claim.status == Status::Unsatisfiable || claim.status == Status::Optimum && is_better)
}

fn score<'a>(record: &'a Record, others: &[&Record]) -> Scored<'a> {
    let rivals = || {
        others
            .iter()
            .filter(|other| other.check != Check::Wrong && (refutes(other, record) || refutes(record, other)))
    };
    let is_proof = |model: &Record, claim: &Record| model.check == Check::Confirmed && refutes(model, claim);
    let (verdict, reason) = if record.check == Check::Wrong {
        (Verdict::Wrong, record.note.clone())
    } else if let Some(other) = rivals().find(|other| is_proof(other, record)) {
        (Verdict::Wrong, format!("a confirmed model of {} refutes it", other.key.solver))
    } else if let Some(other) = rivals().find(|other| !others.iter().any(|any| is_proof(any, other))) {
        (Verdict::Disputed, format!("it disagrees with {}", other.key.solver))
    } else {
        // A model with costs, without a proof of optimality, does not solve the problem.
        let is_solved = matches!(record.status, Status::Unsatisfiable | Status::Optimum)
            || record.status == Status::Satisfiable && record.cost.is_none();
        (if is_solved { Verdict::Solved } else { Verdict::Unsolved }, record.note.clone())
    };
    Scored { record, verdict, reason }
}

impl Scored<'_> {
    pub fn is_faulty(&self) -> bool {
        matches!(self.verdict, Verdict::Wrong | Verdict::Disputed)
    }
}

fn cell(runs: &[&Scored<'_>]) -> Option<Cell> {
    let is_faulty = runs.iter().any(|run| run.is_faulty());
    let mut times: Vec<f64> = runs
        .iter()
        .map(|run| if run.verdict == Verdict::Solved { run.record.wall_seconds } else { f64::INFINITY })
        .collect();
    times.sort_by(f64::total_cmp);
    let seconds = Some(*times.get(times.len() / 2)?).filter(|seconds| seconds.is_finite() && !is_faulty);
    Some(Cell {
        seconds,
        cost: runs.iter().filter_map(|run| run.record.cost.clone()).min().filter(|_| !is_faulty),
        is_faulty,
    })
}

impl<'a> Scores<'a> {
    pub fn new(records: &'a [Record]) -> Self {
        let mut by_instance: BTreeMap<(&str, &str), Vec<&Record>> = BTreeMap::new();
        records.iter().for_each(|record| {
            by_instance.entry((&record.key.problem, &record.key.instance)).or_default().push(record)
        });
        let mut solvers =
            Vec::from_iter(records.iter().map(|record| record.key.solver.as_str()).collect::<BTreeSet<_>>());
        let (mut runs, mut cells) = (Vec::new(), BTreeMap::new());
        for (instance, mut records) in by_instance {
            records.sort_by_key(|record| &record.key);
            let scored: Vec<Scored<'_>> = records.iter().map(|record| score(record, &records)).collect();
            let mut row: Vec<_> = solvers
                .iter()
                .map(|&solver| {
                    cell(&scored.iter().filter(|run| run.record.key.solver == solver).collect::<Vec<_>>())
                })
                .collect();
            let seconds = row.iter().flatten().filter_map(|cell| cell.seconds).min_by(f64::total_cmp);
            let best = Cell {
                seconds,
                cost: row.iter().flatten().filter_map(|cell| cell.cost.clone()).min(),
                is_faulty: false,
            };
            row.extend((solvers.len() > 1).then_some(Some(best)));
            cells.insert(instance, row);
            runs.extend(scored);
        }
        solvers.extend((solvers.len() > 1).then_some(VIRTUAL_BEST));
        Self {
            runs,
            solvers,
            cells,
            time_limit: records.first().map_or(1.0, |record| record.settings.time_limit),
        }
    }

    /// Each problem, and then `None` for all together.
    pub fn groups(&self) -> Vec<Option<&'a str>> {
        self.cells
            .keys()
            .map(|&(problem, _)| problem)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .map(Some)
            .chain([None])
            .collect()
    }

    pub fn totals(&self, problem: Option<&str>, solver: usize) -> Totals {
        let mut totals = Totals::default();
        for (_, row) in
            self.cells.iter().filter(|((name, _), _)| problem.is_none_or(|problem| problem == *name))
        {
            let Some(cell) = &row[solver] else { continue };
            let best = row.iter().flatten().filter_map(|cell| cell.cost.as_ref()).min();
            totals.instances += 1;
            totals.solved += usize::from(cell.seconds.is_some());
            totals.faulty += usize::from(cell.is_faulty);
            totals.par2 += cell.seconds.unwrap_or(2.0 * self.time_limit);
            totals.best_costs.0 += usize::from(best.is_some() && cell.cost.as_ref() == best);
            totals.best_costs.1 += usize::from(best.is_some());
        }
        Totals { par2: totals.par2 / totals.instances.max(1) as f64, ..totals }
    }

    /// The header and the rows of the table by problem and solver.
    pub fn table(&self) -> Vec<[String; 6]> {
        let mut rows = vec![
            ["problem", "solver", "solved", "PAR2 (s)", "best costs", "wrong or disputed"].map(str::to_owned),
        ];
        for problem in self.groups() {
            for (index, solver) in self.solvers.iter().enumerate() {
                let Totals { instances, solved, faulty, par2, best_costs: (best, costed) } =
                    self.totals(problem, index);
                let best = if costed > 0 { format!("{best}/{costed}") } else { "-".to_owned() };
                rows.push([
                    problem.unwrap_or("all").to_owned(),
                    (*solver).to_owned(),
                    format!("{solved}/{instances}"),
                    format!("{par2:.2}"),
                    best,
                    faulty.to_string(),
                ]);
            }
        }
        rows
    }

    /// A line for each wrong or disputed run.
    pub fn faults(&self) -> Vec<String> {
        let line = |run: &Scored<'_>| {
            let key = &run.record.key;
            format!(
                "{}: {} on {}/{}: {}",
                if run.verdict == Verdict::Wrong { "wrong" } else { "disputed" },
                key.solver,
                key.problem,
                key.instance,
                run.reason
            )
        };
        self.runs.iter().filter(|run| run.is_faulty()).map(line).collect()
    }
}
