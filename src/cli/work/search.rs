//! One search, which clingo's output names a call: finds the models and hands them to the report.

use super::failure::Failure;
use crate::cli::args::Args;
use crate::cli::console::Console;
use crate::cli::report::{Report, Status};
use crate::cli::session::Session;
use crate::{Enumeration, Error, Models, Optimization, SolveOptions, Solver};

/// Searches what has been grounded. With `explains`, a search without a model is followed by the reason.
pub fn run(solver: &mut Solver, args: &Args, session: &Session<'_>, explains: bool) -> Result<(), Failure> {
    let options = SolveOptions { limit: model_limit(args, solver.has_objective()), ..args.solve.clone() };
    let mut models = solver.solve_with(&options)?;
    session.report().start_call()?;
    let _span = tracing::debug_span!("search").entered();

    let why_atoms: Vec<&str> = args.why.iter().map(String::as_str).collect();
    // A search that fails or is cancelled still ends its call, so its error is held until then.
    let mut has_model = models.advance();
    while matches!(has_model, Ok(true)) {
        let reasons = if why_atoms.is_empty() { Vec::new() } else { models.why(&why_atoms)? };
        session.report().model(&models, reasons)?;
        has_model = models.advance();
    }

    let mut report = session.report();
    // With several threads, the summary takes the winner from the statistics.
    if args.style.prints_statistics || args.options.threads > 1 {
        report.set_statistics(models.statistics());
    }
    report.end_call(&models, &session.monitor)?;
    has_model?;
    if explains && report.summary().status() == Status::Unsatisfiable {
        explain(&mut models, &mut report)?;
    }
    Ok(())
}

/// Finds out why there is no model. The report stays locked meanwhile, so that after an interruption the
/// watchdog waits for the smallest set of constraints so far.
fn explain(models: &mut Models<'_>, report: &mut Report) -> Result<(), Failure> {
    report.flush()?;
    let explanation = models.explain()?;
    let was_cancelled = !explanation.is_minimal;
    report.set_explanation(explanation);
    if was_cancelled {
        return Err(Error::Cancelled.into());
    }
    Ok(())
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
