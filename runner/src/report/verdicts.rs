//! Judges each run by comparing its answer with the other answers to the same instance.

use crate::results::{Check, Record, Status};

/// What a run counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Solved,
    Unsolved,
    Wrong,
    /// It contradicts another answer, and nothing says which is right.
    Disputed,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolved => "unsolved",
            Self::Wrong => "wrong",
            Self::Disputed => "disputed",
        }
    }

    /// Whether the run is wrong or disputed.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Wrong | Self::Disputed)
    }
}

/// A run with its verdict.
pub struct JudgedRun<'a> {
    pub record: &'a Record,
    pub verdict: Verdict,
    /// What another run has against this one, or else the record's own note.
    pub reason: String,
}

/// Judges a run. `all` holds every run on its instance.
pub fn judge<'a>(record: &'a Record, all: &[&Record]) -> JudgedRun<'a> {
    if record.check == Check::Wrong {
        return JudgedRun { record, verdict: Verdict::Wrong, reason: record.note.clone() };
    }
    if let Some(other) = confirmed_refutation(record, all) {
        let reason = format!("a confirmed model of {} refutes it", other.key.solver);
        return JudgedRun { record, verdict: Verdict::Wrong, reason };
    }
    for other in all {
        let disagrees = refutes(other, record) || refutes(record, other);
        if disagrees && !is_known_to_be_wrong(other, all) {
            let reason = format!("it disagrees with {}", other.key.solver);
            return JudgedRun { record, verdict: Verdict::Disputed, reason };
        }
    }
    let verdict = if solves_instance(record) { Verdict::Solved } else { Verdict::Unsolved };
    JudgedRun { record, verdict, reason: record.note.clone() }
}

fn solves_instance(record: &Record) -> bool {
    match record.status {
        Status::Unsatisfiable | Status::Optimum => true,
        // A model with costs solves nothing without a proof that it is optimal.
        Status::Satisfiable => record.cost.is_none(),
        Status::Timeout | Status::OutOfMemory | Status::Crash => false,
    }
}

fn is_known_to_be_wrong(record: &Record, all: &[&Record]) -> bool {
    record.check == Check::Wrong || confirmed_refutation(record, all).is_some()
}

/// The first run that refutes `record` with a model that the reference solver has confirmed.
fn confirmed_refutation<'a>(record: &Record, all: &[&'a Record]) -> Option<&'a Record> {
    all.iter().copied().find(|other| other.check == Check::Confirmed && refutes(other, record))
}

/// Whether `finder` has found a model that `claimant` says does not exist.
fn refutes(finder: &Record, claimant: &Record) -> bool {
    match (claimant.status, &claimant.cost, &finder.cost) {
        // A run that reaches a limit may still have printed a model's costs.
        (Status::Unsatisfiable, _, found) => finder.status.claims_model() || found.is_some(),
        (Status::Optimum, Some(claimed), Some(found)) => found.len() == claimed.len() && found < claimed,
        _ => false,
    }
}
