//! Runs a copy of the program under each meaning, and shares the time among the runs.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::groups::{Answers, Listing, groups};
use super::{Comparison, Cut, Meaning, Options};
use crate::options::{AGGREGATES, SEMANTICS};
use crate::{
    Diagnostic, Enumeration, Error, Functions, Optimization, Semantics, SolveOptions, Solver, Symbol,
};

/// Without a time limit, a run may take this long, or so many times as long as the slowest that has ended.
const LEAST_PATIENCE: Duration = Duration::from_secs(5);
const PATIENCE_FACTOR: u32 = 10;

/// How the run of one meaning has ended.
#[derive(Clone)]
enum Outcome {
    Listed(Listing),
    Refused(Vec<Diagnostic>),
    /// It is that of the semantics' first reduct, since no aggregate is recursive.
    AsBefore,
}

struct Run {
    meaning: Meaning,
    outcome: Outcome,
    /// The time that it had when it was last tried.
    share: Duration,
}

impl Run {
    fn needs_time(&self) -> bool {
        matches!(self.outcome, Outcome::Listed(Listing { cut: Some(Cut::TimeLimit | Cut::NotRun), .. }))
    }
}

/// The runs of one comparison.
pub(super) struct Runs<'a> {
    original: &'a Solver,
    parts: &'a [(&'a str, &'a [Symbol])],
    options: &'a Options,
    deadline: Option<Instant>,
    /// The time of the slowest run that has ended by itself.
    slowest: Option<Duration>,
    runs: Vec<Run>,
    answers: Answers,
    /// Those of the first run that was grounded to its end.
    warnings: Option<Vec<Diagnostic>>,
}

fn all_meanings() -> Vec<Meaning> {
    let mut meanings = Vec::new();
    for (_, semantics) in SEMANTICS {
        if matches!(semantics, Semantics::Stable | Semantics::Constraint) {
            meanings.extend(AGGREGATES.map(|(_, reduct)| Meaning { semantics, aggregates: Some(reduct) }));
        } else {
            meanings.push(Meaning { semantics, aggregates: None });
        }
    }
    meanings
}

impl<'a> Runs<'a> {
    pub fn new(original: &'a Solver, parts: &'a [(&'a str, &'a [Symbol])], options: &'a Options) -> Self {
        let outcome = Outcome::Listed(Listing { answers: BTreeSet::new(), cut: Some(Cut::NotRun) });
        let without_time = |meaning| Run { meaning, outcome: outcome.clone(), share: Duration::ZERO };
        Self {
            original,
            parts,
            options,
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            slowest: None,
            runs: all_meanings().into_iter().map(without_time).collect(),
            answers: Answers::default(),
            warnings: None,
        }
    }

    /// Tries each run. Then those that were short of time share what the others have left, if that is much more.
    pub fn run_all(&mut self, mut functions: Option<&mut (dyn Functions + '_)>) -> Result<(), Error> {
        for _ in 0..2 {
            for position in 0..self.runs.len() {
                if self.original.interrupt.is_raised() {
                    return Ok(());
                }
                let share = self.share(position);
                let run = &mut self.runs[position];
                if run.needs_time() && share.is_none_or(|share| share / 2 > run.share) {
                    run.share = share.unwrap_or(Duration::MAX);
                    self.run(position, share, functions.as_deref_mut())?;
                }
            }
        }
        Ok(())
    }

    /// The time for the run at a position. Of a time limit, the later ones that need time get as much.
    fn share(&self, position: usize) -> Option<Duration> {
        let Some(deadline) = self.deadline else {
            let slowest = self.slowest.filter(|_| self.options.gives_up)?;
            return Some(LEAST_PATIENCE.max(slowest * PATIENCE_FACTOR));
        };
        let waiting = self.runs[position..].iter().filter(|run| run.needs_time()).count();
        Some(deadline.saturating_duration_since(Instant::now()) / waiting.max(1) as u32)
    }

    fn run(
        &mut self,
        position: usize,
        share: Option<Duration>,
        functions: Option<&mut (dyn Functions + '_)>,
    ) -> Result<(), Error> {
        let meaning = self.runs[position].meaning;
        let start = Instant::now();
        let mut solver = self.copy_for(meaning, share);
        let mut listing = Listing::default();
        let mut outcome =
            solver.begin_grounding().and_then(|()| solver.ground_into(self.parts, None, functions));
        if outcome.is_ok() {
            self.warnings.get_or_insert(solver.take_warnings());
            if meaning.aggregates.is_some() && !solver.grounder.has_recursive_aggregates() {
                self.skip_other_reducts(position);
            }
            outcome = self.list_answers(&mut solver, &mut listing);
        }
        if outcome.is_ok() {
            self.slowest = self.slowest.max(Some(start.elapsed()));
        }
        self.runs[position].outcome = match outcome {
            Ok(()) => Outcome::Listed(listing),
            Err(Error::Input(errors)) => Outcome::Refused(errors),
            Err(Error::Cancelled) => Outcome::Listed(Listing { cut: Some(self.cause_of_stop()), ..listing }),
            Err(error) => return Err(error),
        };
        Ok(())
    }

    fn copy_for(&self, meaning: Meaning, share: Option<Duration>) -> Solver {
        let options = crate::Options {
            semantics: meaning.semantics,
            aggregates: meaning.aggregates.unwrap_or_default(),
            single_shot: true,
            disables_magic: self.original.options.disables_magic || self.has_assumptions(),
            explains: false,
            profiles: false,
            ..self.original.options.clone()
        };
        let interrupt = &self.original.interrupt;
        self.original
            .fork(options, share.map_or_else(|| interrupt.clone(), |share| interrupt.limited_to(share)))
    }

    fn has_assumptions(&self) -> bool {
        !self.options.search.assumptions.is_empty()
    }

    fn skip_other_reducts(&mut self, position: usize) {
        let semantics = self.runs[position].meaning.semantics;
        for run in self.runs[position + 1..].iter_mut().filter(|run| run.meaning.semantics == semantics) {
            run.outcome = Outcome::AsBefore;
        }
    }

    fn cause_of_stop(&self) -> Cut {
        let has_time_left = self.deadline.is_none_or(|deadline| Instant::now() < deadline);
        if has_time_left && self.original.interrupt.is_raised() {
            Cut::Cancelled
        } else if self.deadline.is_some() {
            Cut::TimeLimit
        } else {
            Cut::GaveUp
        }
    }

    /// Searches the grounded program. After an error, `listing` has the answers so far.
    fn list_answers(&mut self, solver: &mut Solver, listing: &mut Listing) -> Result<(), Error> {
        let mut search = SolveOptions { limit: None, good_enough: None, ..self.options.search.clone() };
        let is_estimated =
            matches!(search.enumeration, Enumeration::Brave | Enumeration::Cautious) || solver.has_query();
        if search.optimization == Optimization::Improve && !is_estimated {
            search.optimization = Optimization::AllOptimal;
        }
        let mut models = solver.solve_with(&search)?;
        let mut estimate = None;
        let mut count = 0;
        while models.advance()? {
            let is_on_the_way = search.optimization == Optimization::AllOptimal
                && !models.costs().is_empty()
                && !models.is_optimum_proven();
            if is_estimated {
                estimate = models.current();
            } else if is_on_the_way {
                continue;
            } else if self.options.search.limit == Some(count) {
                listing.cut = Some(Cut::ModelLimit);
                return Ok(());
            } else {
                count += 1;
                listing.answers.extend(models.current().map(|model| self.answers.number(model)));
            }
        }
        if models.is_exhausted() {
            listing.answers.extend(estimate.map(|model| self.answers.number(model)));
        } else {
            listing.cut = Some(Cut::SearchLimit);
        }
        Ok(())
    }

    /// The comparison and the program's warnings. If no meaning accepts the program, the fewest errors of any.
    pub fn finish(self) -> Result<(Comparison, Vec<Diagnostic>), Error> {
        let mut listings = Vec::new();
        let mut refused = Vec::new();
        let mut outcome = &Outcome::AsBefore;
        for run in &self.runs {
            if !matches!(run.outcome, Outcome::AsBefore) {
                outcome = &run.outcome;
            }
            match outcome {
                Outcome::Listed(listing) => listings.push((run.meaning, listing)),
                Outcome::Refused(errors) => refused.push((run.meaning, errors)),
                Outcome::AsBefore => unreachable!("the first reduct is always run"),
            }
        }
        if listings.is_empty() {
            let fewest = refused.iter().map(|&(_, errors)| errors).min_by_key(|errors| errors.len());
            return Err(Error::Input(fewest.cloned().unwrap_or_default()));
        }
        let refusals = refused.into_iter().map(|(meaning, errors)| (meaning, errors[0].clone())).collect();
        Ok((
            Comparison { groups: groups(&listings, &self.answers), refusals },
            self.warnings.unwrap_or_default(),
        ))
    }
}
