//! Has a reference solver confirm an answer.
//!
//! The reference grounds the instance. A model is confirmed if the ground program has one that shows
//! exactly its atoms at exactly its cost. A claim that there is no model, or no better one, is wrong if
//! the reference finds one in time.

use std::fs::{self, File};
use std::path::Path;

use anyhow::Result;

use super::queries::{GroundInstance, Query};
use crate::results::{Check, Status};
use crate::stop::Stop;
use crate::supervisor::{self, Answer, GRACE, Invocation, Outcome};

/// The reference is not competing. So each call gets at least this many seconds, and no memory limit.
const MIN_SECONDS: f64 = 30.0;
/// The reference is called to ground, to confirm a model, and to look for a better one.
const MAX_CALLS: f64 = 3.0;

const REFERENCE_UNFINISHED: &str = "the reference did not finish";

/// The longest that checking one answer can take, if the solvers have this time limit.
pub fn max_checking_seconds(time_limit: f64) -> f64 {
    MAX_CALLS * (time_limit.max(MIN_SECONDS) + GRACE.as_secs_f64())
}

/// The result of a check, with a note for the record if there is more to say.
pub struct Finding {
    pub check: Check,
    pub note: Option<&'static str>,
}

impl Finding {
    const CONFIRMED: Self = Self { check: Check::Confirmed, note: None };

    fn wrong(reason: &'static str) -> Self {
        Self { check: Check::Wrong, note: Some(reason) }
    }

    fn unchecked(reason: &'static str) -> Self {
        Self { check: Check::Unchecked, note: Some(reason) }
    }
}

/// The reference's reply to a [`Query`].
enum Reply {
    Found,
    NoneExists,
    Unfinished,
}

/// Checks the answer of one run.
pub struct Checker<'a> {
    /// The reference solver's program and its arguments.
    pub reference: &'a [String],
    /// The encodings and the plain instance.
    pub files: &'a [String],
    /// The time limit of the solvers that compete.
    pub time_limit: f64,
    pub results_folder: &'a Path,
    /// Where the ground programs are written.
    pub scratch: &'a Path,
    pub stop: &'a Stop,
}

impl Checker<'_> {
    /// The finding means nothing if the stop flag has been raised in the meantime.
    pub fn check(&self, status: Status, answer: &Answer) -> Result<Finding> {
        let model = match &answer.model {
            _ if status == Status::Unsatisfiable => None,
            Some(atoms) => Some(atoms),
            None if status.claims_model() => return Ok(Finding::unchecked("it printed no model")),
            None => return Ok(Finding { check: Check::Unchecked, note: None }),
        };
        let Some(instance) = self.ground()? else {
            return Ok(Finding::unchecked("the reference could not ground the instance"));
        };
        match model {
            Some(atoms) => {
                self.check_model(&instance, status, atoms, answer.cost.as_deref().unwrap_or_default())
            }
            None => self.check_unsatisfiable(&instance),
        }
    }

    fn check_unsatisfiable(&self, instance: &GroundInstance) -> Result<Finding> {
        Ok(match self.ask(instance, Query::AnyModel)? {
            Reply::Found => Finding::wrong("the reference finds a model"),
            Reply::NoneExists => Finding::CONFIRMED,
            Reply::Unfinished => Finding::unchecked(REFERENCE_UNFINISHED),
        })
    }

    /// `printed_cost` is empty if the solver printed none.
    fn check_model(
        &self,
        instance: &GroundInstance,
        status: Status,
        atoms: &[String],
        printed_cost: &[i64],
    ) -> Result<Finding> {
        let cost = without_surplus_zeros(printed_cost, instance.priority_count());
        let must_have_cost = !cost.is_empty() || status == Status::Optimum;
        if must_have_cost && cost.len() != instance.priority_count() {
            return Ok(Finding::wrong("its costs do not match the priorities of the objective"));
        }
        Ok(match self.ask(instance, Query::ThisModel { atoms, cost: &cost })? {
            Reply::Found if status == Status::Optimum => self.check_optimality(instance, &cost)?,
            Reply::Found => Finding::CONFIRMED,
            Reply::NoneExists => Finding::wrong("no model has these atoms and this cost"),
            Reply::Unfinished => Finding::unchecked(REFERENCE_UNFINISHED),
        })
    }

    fn check_optimality(&self, instance: &GroundInstance, cost: &[i64]) -> Result<Finding> {
        Ok(match self.ask(instance, Query::BetterThan { cost })? {
            Reply::Found => Finding::wrong("the reference finds a better model"),
            Reply::NoneExists => Finding::CONFIRMED,
            Reply::Unfinished => Finding {
                check: Check::Confirmed,
                note: Some("the model is confirmed; its optimality was not decided in time"),
            },
        })
    }

    /// Has the reference ground the instance. Returns `None` if it fails.
    fn ground(&self) -> Result<Option<GroundInstance>> {
        let path = self.scratch.join("ground.aspif");
        let arguments = [&["--mode=gringo".to_owned()], self.files].concat();
        if self.call_reference(&arguments, Some(&path))?.exit_code != Some(0) {
            return Ok(None);
        }
        Ok(GroundInstance::from_aspif(fs::read(path)?))
    }

    fn ask(&self, instance: &GroundInstance, query: Query<'_>) -> Result<Reply> {
        let path = self.scratch.join("question.aspif");
        instance.write_query(query, File::create(&path)?)?;
        let arguments = ["--mode=clasp".to_owned(), path.to_string_lossy().into_owned()];
        Ok(match self.call_reference(&arguments, None)?.answer.claim {
            Some(Status::Unsatisfiable) => Reply::NoneExists,
            Some(_) => Reply::Found,
            None => Reply::Unfinished,
        })
    }

    /// The outcome is empty if the stop flag is raised.
    fn call_reference(&self, arguments: &[String], output_file: Option<&Path>) -> Result<Outcome> {
        let invocation = Invocation {
            words: [self.reference, arguments].concat(),
            time_limit: self.time_limit.max(MIN_SECONDS),
            memory_limit_mib: None,
            output_file: output_file.map(Path::to_owned),
            results_folder: self.results_folder.to_owned(),
        };
        let outcome = supervisor::run(&invocation, self.stop)?.unwrap_or_default();
        outcome.ensure_started(&self.reference[0])?;
        Ok(outcome)
    }
}

/// Drops the first zeros from a cost while it has more entries than the reference has priorities.
///
/// Grounders differ in whether they keep a priority at which nothing can be paid.
fn without_surplus_zeros(cost: &[i64], priority_count: usize) -> Vec<i64> {
    let mut cost = cost.to_vec();
    while cost.len() > priority_count
        && let Some(zero) = cost.iter().position(|&paid| paid == 0)
    {
        cost.remove(zero);
    }
    cost
}
