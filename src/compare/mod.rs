//! Runs a program under every semantics and reduct that accepts it, and groups those by their answers.
//!
//! ```
//! use wellset::{Options, Solver, compare};
//!
//! let mut solver = Solver::new(Options::default());
//! solver.add("p :- p.")?;
//! let comparison = solver.compare(&[("base", &[])], &compare::Options::default())?;
//! let supported = &comparison.groups[2];
//! assert_eq!(supported.meanings[0].to_string(), "supported");
//! assert_eq!(Vec::from_iter(supported.has[0].texts()), ["p"]);
//! # Ok::<(), wellset::Error>(())
//! ```

mod groups;
mod runs;

use std::fmt;
use std::time::Duration;

use crate::options::{AGGREGATES, SEMANTICS};
use crate::{
    Aggregates, Diagnostic, Error, Functions, Model, Phase, Semantics, SolveOptions, Solver, Symbol,
};
use runs::Runs;

/// The settings of [`Solver::compare`]. Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Those of each search. Their `limit` is 1000 models by default. With an objective, only the optimal models
    /// are compared, and with consequences only the last estimate.
    pub search: SolveOptions,
    /// For all runs together. Each gets its share, so that one which never ends does not starve the others.
    pub time_limit: Option<Duration>,
    /// Whether, without a time limit, a run is cut after five seconds and ten times as long as any that has
    /// ended. That is the default, since a program can be finite under one semantics and endless under another.
    pub gives_up: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            search: SolveOptions { limit: Some(1000), ..SolveOptions::default() },
            time_limit: None,
            gives_up: true,
        }
    }
}

/// A semantics, with its reduct if it has one. It displays as `well-founded` or `stable/flp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meaning {
    /// The semantics.
    pub semantics: Semantics,
    /// The reduct.
    pub aggregates: Option<Aggregates>,
}

impl Meaning {
    /// The values of `--semantics` and of `--aggregates`.
    pub(crate) fn names(self) -> (&'static str, Option<&'static str>) {
        let semantics = SEMANTICS.iter().find(|(_, semantics)| *semantics == self.semantics);
        let aggregates = AGGREGATES.iter().find(|(_, aggregates)| Some(*aggregates) == self.aggregates);
        (semantics.expect("each semantics has a name").0, aggregates.map(|(name, _)| *name))
    }
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.names() {
            (semantics, Some(aggregates)) => write!(f, "{semantics}/{aggregates}"),
            (semantics, None) => f.write_str(semantics),
        }
    }
}

/// What has ended a run before it had all its models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// There are more models than the limit.
    ModelLimit,
    /// Its share of the time was used up.
    TimeLimit,
    /// It took far longer than the others. See [`Options::gives_up`].
    GaveUp,
    /// The limit on conflicts or on restarts.
    SearchLimit,
    /// A [`Canceller`](crate::Canceller).
    Cancelled,
    /// The comparison was stopped before its turn, so it may not even accept the program.
    NotRun,
}

/// The meanings that have the same answers. An answer is what a model shows, with its costs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// In the order of `--help`.
    pub meanings: Vec<Meaning>,
    /// A model for each answer.
    pub models: Vec<Model>,
    /// If their runs were cut short, they are only known to agree as far as they got.
    pub cut: Option<Cut>,
    /// Some of its answers that other groups lack. With `lacks`, they tell it apart from each group from which
    /// it is known to differ.
    pub has: Vec<Model>,
    /// Some answers of other groups that it lacks.
    pub lacks: Vec<Model>,
}

/// What [`Solver::compare`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// In the order of their first meanings.
    pub groups: Vec<Group>,
    /// The meanings that do not accept the program, each with its first error.
    pub refusals: Vec<(Meaning, Diagnostic)>,
}

impl Solver {
    /// Grounds and solves copies of parts that are not yet grounded, under each meaning. The solver's own
    /// semantics and reduct play no part. If it is cancelled, it returns what it has found.
    pub fn compare(&mut self, parts: &[(&str, &[Symbol])], options: &Options) -> Result<Comparison, Error> {
        self.compare_using(parts, options, None)
    }

    /// As [`Self::compare`], with external functions. Each run calls them anew.
    pub fn compare_with(
        &mut self,
        parts: &[(&str, &[Symbol])],
        options: &Options,
        functions: &mut dyn Functions,
    ) -> Result<Comparison, Error> {
        self.compare_using(parts, options, Some(functions))
    }

    pub(crate) fn compare_using(
        &mut self,
        parts: &[(&str, &[Symbol])],
        options: &Options,
        functions: Option<&mut (dyn Functions + '_)>,
    ) -> Result<Comparison, Error> {
        if let Some(obstacle) = self.obstacle_to_comparison() {
            return Err(Error::misuse(format!("a comparison is not supported with {obstacle}")));
        }
        self.monitor.enter(Phase::Grounding);
        let mut runs = Runs::new(self, parts, options);
        runs.run_all(functions)?;
        let (comparison, warnings) = runs.finish()?;
        self.grounder.adopt_warnings(warnings);
        Ok(comparison)
    }

    fn obstacle_to_comparison(&self) -> Option<&'static str> {
        let obstacles = [
            (self.groundings > 0, "an earlier grounding"),
            (self.has_ground_rules(), "ground rules"),
            (self.uses_incmode(), "#include <incmode>"),
            (self.options.accepts_supported, "--supp-models"),
            (!self.propagators.is_empty(), "propagators"),
        ];
        obstacles.into_iter().find_map(|(applies, obstacle)| applies.then_some(obstacle))
    }
}
