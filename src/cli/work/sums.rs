//! One call under `--count` or `--probability`, which sum over the models in place of listing them.

use super::failure::Failure;
use super::search;
use crate::cli::args::Args;
use crate::cli::console::diagnostics::Diagnostics;
use crate::cli::session::Session;
use crate::{Count, Error, Projection, SolveOptions, Solver};

/// With `explains`, a count of zero is followed by the reason.
pub fn run(
    solver: &mut Solver,
    args: &Args,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
    explains: bool,
) -> Result<(), Failure> {
    // The rest of the limit is for the program and its search.
    let counting_memory =
        args.memory_limit.map(|mebibytes| usize::try_from(mebibytes.saturating_mul(1 << 20) / 3));
    let options = SolveOptions {
        limit: args.models.filter(|&limit| limit > 0),
        counting_memory: counting_memory.and_then(Result::ok),
        ..args.solve.clone()
    };
    session.monitor.set_count(Count::default());
    session.report().start_call()?;
    let _span = tracing::debug_span!("count").entered();

    // A sum that fails or is cancelled still ends its call, so its error is held until then.
    let mut outcome = weigh(solver, &options, args, session, diagnostics);
    if args.counts && outcome.is_ok() {
        outcome = solver.count_with(&options).map(drop);
        diagnostics.show(&solver.take_warnings());
    }
    let mut report = session.report();
    if args.style.prints_statistics {
        report.set_statistics(solver.statistics());
    }
    report.close_call(&session.monitor)?;
    drop(report);
    search::conclude(outcome, diagnostics)?;
    if explains {
        search::explain_if_unsatisfiable(&mut solver.last_search(), session)?;
    }
    Ok(())
}

/// Prints the probabilities, if any are asked for.
fn weigh(
    solver: &mut Solver,
    options: &SolveOptions,
    args: &Args,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Error> {
    if args.weighed.is_empty() {
        return Ok(());
    }
    let atoms: Vec<&str> = args.weighed.iter().map(String::as_str).collect();
    // A projection is for the count.
    let probabilities =
        solver.probabilities_with(&atoms, &SolveOptions { projection: Projection::None, ..options.clone() });
    diagnostics.show(&solver.take_warnings());
    Ok(session.report().set_probabilities(probabilities?)?)
}
