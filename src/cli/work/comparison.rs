//! `--compare`: runs the program under every meaning, and prints the table.

use std::io::Write;
use std::time::Duration;

use super::failure::Failure;
use crate::cli::Application;
use crate::cli::args::Args;
use crate::cli::console::diagnostics::Diagnostics;
use crate::cli::session::Session;
use crate::compare::{Cut, Options};
use crate::{Error, SolveOptions, Solver};

pub fn run(
    solver: &mut Solver,
    args: &Args,
    application: &mut dyn Application,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    // The report stays locked, so that after an interruption the watchdog waits for the table.
    let report = session.report();
    let limit = match args.models {
        Some(0) => None,
        Some(limit) => Some(limit),
        None => Options::default().search.limit,
    };
    let spent = Duration::from_secs_f64(report.seconds());
    let options = Options {
        search: SolveOptions { limit, ..args.solve.clone() },
        time_limit: args.time_limit.map(|limit| limit.saturating_sub(spent)),
        gives_up: args.given.iter().all(|given| given.spec.name != "time-limit"),
    };
    let comparison = solver.compare_using(&[("base", &[])], &options, application.functions());
    diagnostics.show(&solver.take_warnings());
    let comparison = comparison?;
    let text = args.format.create(&args.style).comparison(&comparison);
    session.host.console.stdout().write_all(text.as_bytes())?;

    let is_stopped = comparison
        .groups
        .iter()
        .any(|group| matches!(group.cut, Some(Cut::TimeLimit | Cut::Cancelled | Cut::NotRun)));
    if is_stopped { Err(Error::Cancelled.into()) } else { Ok(()) }
}
