//! One search, which clingo's output names a call: finds the models and hands them to the report.

use std::io;
use std::sync::MutexGuard;

use super::failure::Failure;
use super::tables;
use crate::cli::args::Args;
use crate::cli::console::Console;
use crate::cli::console::diagnostics::Diagnostics;
use crate::cli::report::{Report, Status};
use crate::cli::session::Session;
use crate::{Enumeration, Error, Models, Optimization, Progress, SolveOptions, Solver, Step};

/// Searches what has been grounded. With `explains`, a search without a model is followed by the reason.
pub fn run(
    solver: &mut Solver,
    args: &Args,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
    explains: bool,
) -> Result<(), Failure> {
    let mut models = solver.solve_with(&options(args, solver))?;
    diagnostics.show(&models.take_warnings());
    session.report().start_call()?;
    let _span = tracing::debug_span!("search").entered();

    // A search that fails or is cancelled still ends its call, so its error is held until then.
    let outcome = loop {
        match models.next_event_to_print() {
            Ok(Progress::Model) => {
                let reasons = reasons(&mut models, args)?;
                session.report().model(&models, &[], reasons)?;
            }
            Ok(Progress::LowerBound(bound)) => session.report().lower_bound(bound)?,
            end => break end,
        }
    };
    let report = end_call_and_hold(&models, args, session)?;
    tables::write_model(&mut models, args, session, report)?;
    conclude(outcome.map(drop), diagnostics)?;
    if explains {
        explain_if_unsatisfiable(&mut models, session)?;
    }
    Ok(())
}

/// Passes on how a search has ended, and shows any errors in the input that it has met.
pub fn conclude(outcome: Result<(), Error>, diagnostics: &mut Diagnostics<'_>) -> Result<(), Failure> {
    if let Err(Error::Input(errors)) = &outcome {
        diagnostics.show(errors);
        return Err(Failure::Input { conclusion: "solving stopped because of errors" });
    }
    Ok(outcome?)
}

/// The settings for the solver's next search.
pub fn options(args: &Args, solver: &Solver) -> SolveOptions {
    SolveOptions {
        limit: model_limit(args, solver.has_objective()),
        is_limit_provisional: args.models.is_none() && optimizes(args, true),
        ..args.solve.clone()
    }
}

/// The answer to each `--why`, in the model just found.
#[inline]
pub fn reasons(models: &mut Models<'_>, args: &Args) -> Result<Vec<Vec<Step>>, Error> {
    if args.why.is_empty() {
        return Ok(Vec::new());
    }
    models.why(&Vec::from_iter(args.why.iter().map(String::as_str)))
}

/// Tells the report that the search has ended.
pub fn end_call(models: &Models<'_>, args: &Args, session: &Session) -> io::Result<()> {
    end_call_and_hold(models, args, session).map(drop)
}

/// The same, but the report stays locked.
fn end_call_and_hold<'s>(
    models: &Models<'_>,
    args: &Args,
    session: &'s Session,
) -> io::Result<MutexGuard<'s, Report>> {
    let mut report = session.report();
    // With several threads, the summary takes the winner from the statistics.
    if args.style.prints_statistics || args.options.threads > 1 {
        report.set_statistics(models.statistics());
    }
    report.end_call(models, &session.monitor)?;
    Ok(report)
}

/// If there is no model, finds out why. The report stays locked meanwhile, so that after an interruption the
/// watchdog waits for the smallest set of constraints so far.
pub fn explain_if_unsatisfiable(models: &mut Models<'_>, session: &Session) -> Result<(), Error> {
    let mut report = session.report();
    if report.summary().status() != Status::Unsatisfiable {
        return Ok(());
    }
    report.flush()?;
    let explanation = models.explain()?;
    let was_cancelled = !explanation.is_minimal;
    report.set_explanation(explanation);
    if was_cancelled { Err(Error::Cancelled) } else { Ok(()) }
}

/// Whether the search looks for ever better models.
fn optimizes(args: &Args, has_objective: bool) -> bool {
    has_objective && matches!(args.solve.optimization, Optimization::Improve | Optimization::AllOptimal)
}

fn computes_consequences(args: &Args) -> bool {
    matches!(args.solve.enumeration, Enumeration::Brave | Enumeration::Cautious)
}

/// The most models to find. By default that is one, but an optimum or the consequences take all.
fn model_limit(args: &Args, has_objective: bool) -> Option<u64> {
    match args.models {
        Some(0) => None,
        Some(limit) => Some(limit),
        None if optimizes(args, has_objective) || computes_consequences(args) => None,
        None => Some(1),
    }
}

/// Prints clingo's warnings about options that may not do what the user expects.
pub fn warn_of_doubtful_options(args: &Args, has_objective: bool, console: &Console) {
    let solve = &args.solve;
    let has_limit = model_limit(args, has_objective).is_some();
    if has_limit && has_objective && solve.optimization == Optimization::Improve {
        console.warning("#models not 0: optimality of last model not guaranteed.");
    }
    if has_limit && computes_consequences(args) {
        console.warning("#models not 0: last model may not cover consequences.");
    }
    if has_objective && solve.optimization == Optimization::Bounded && solve.bound.is_empty() {
        console.warning("opt-mode=enum: No bound given, optimize statement ignored.");
    }
    if solve.enumeration == Enumeration::Preferred && args.options.domain_heuristic.is_none() {
        console.warning("domRec ignored: no domain atoms found.");
    }
}
