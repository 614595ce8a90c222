//! The `wellset` command: a client of the library that speaks clingo's command line.

mod analysis;
mod args;
mod exit;
mod memory;
mod messages;
mod phases;
mod progress;
mod report;
mod run;
mod steps;
mod terminal;
mod watchdog;

use std::io::Write;
use std::time::Instant;

use crate::{Error, Solver};

use args::Args;
use messages::Diagnostics;
use report::{Format, Report, Style};
use run::{Failure, Run};

/// Runs the command on the arguments of this process.
pub fn main() {
    let started = Instant::now();

    let args = Args::parse(std::env::args_os()).unwrap_or_else(|problem| {
        messages::error(&format!("In context '<wellset>': {problem}"));
        messages::info("Try '--help' for usage information");
        std::process::exit(exit::BAD_OPTION.into())
    });
    if let Some(text) = args.help.map(args::help).or_else(|| args.version.then(args::version)) {
        return std::io::stdout()
            .write_all(text.as_bytes())
            .unwrap_or_else(|error| exit::after_failed_write(&error));
    }
    if let Some(manual) = args.manual {
        return manual.write(&mut std::io::stdout()).unwrap_or_else(|error| exit::after_failed_write(&error));
    }
    let ground_format =
        args.ground_format().unwrap_or_else(|problem| exit::with_error(exit::NOT_RUN, problem));
    if let Some(missing) = args.files.iter().skip(1).find(|file| file.as_os_str() != "-" && !file.exists()) {
        exit::with_error(exit::NOT_RUN, &format!("'{}': could not open input file!", missing.display()));
    }
    phases::report(args.style.verbosity);

    let mut solver = Solver::new(args.options.clone());
    let style = if ground_format.is_some() || args.analysis.is_some() {
        Style { format: Format::Silent, ..Style::default() }
    } else {
        args.style.clone()
    };
    let report = Report::new(&style, &args.solve, args.options.threads, solver.monitor(), started);
    let reads_stdin = args.files.is_empty() || args.files.iter().any(|file| file.as_os_str() == "-");
    let limits = watchdog::Limits {
        started,
        time: args.time_limit,
        mebibytes: args.memory_limit,
        profiles: args.options.profiles,
        reads_stdin,
    };
    let shared =
        watchdog::start(report, solver.canceller(), solver.monitor(), limits).unwrap_or_else(|error| {
            exit::with_error(exit::NOT_RUN, &format!("cannot watch for signals: {error}"))
        });
    let mut inputs: Vec<String> = args.files.iter().map(|file| file.display().to_string()).collect();
    inputs.extend(inputs.is_empty().then(|| "stdin".to_owned()));
    shared.report().start(&inputs).unwrap_or_else(|error| exit::after_failed_write(&error));

    let mut run = Run { args: &args, shared: &shared, diagnostics: Diagnostics::new(args.silenced.clone()) };
    let outcome = run.read(&mut solver).and_then(|()| match ground_format {
        _ if args.analysis.is_some() => run.analyze(&mut solver),
        Some(format) => run.write_ground(solver, format),
        // Leaked, since the process is about to end and freeing takes time.
        None => run.solve(Box::leak(Box::new(solver))),
    });
    let (code, message) = match outcome {
        Ok(()) => exit::after_report(&shared, &mut shared.report(), None, None),
        Err(Failure::Library(Error::Cancelled)) => {
            exit::after_report(&shared, &mut shared.report(), shared.cause(), None)
        }
        Err(Failure::Library(Error::Write(error))) if error.kind() == std::io::ErrorKind::Unsupported => {
            (exit::INPUT_ERROR, error.to_string())
        }
        Err(Failure::Output(error) | Failure::Library(Error::Write(error))) => {
            exit::after_failed_write(&error)
        }
        Err(Failure::Input(phase)) => (exit::INPUT_ERROR, phase.to_owned()),
        Err(Failure::Library(Error::Input(errors))) => {
            run.diagnostics.show(errors);
            (exit::INPUT_ERROR, "grounding stopped because of errors".to_owned())
        }
        Err(Failure::Library(error @ Error::Unsound(_))) => (exit::INTERNAL_ERROR, error.to_string()),
        Err(Failure::Library(error)) => (exit::NOT_RUN, error.to_string()),
    };
    messages::error(&message);
    let mut report = shared.report();
    report.summary.forget_result();
    exit::after_report(&shared, &mut report, None, Some(code))
}
