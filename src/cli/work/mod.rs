//! The work of a run: read the input, then solve it, analyse it or write its ground program.

mod failure;
mod input;
mod search;
mod steps;

use std::io::Write;

pub use failure::Failure;
use steps::Steps;

use super::args::{Args, Depiction, Task};
use super::console::Stdout;
use super::console::diagnostics::Diagnostics;
use super::report::render;
use super::session::Session;
use crate::{GroundWriter, Solver};

/// Does the task. The caller finishes the report.
pub fn perform(
    task: Task,
    mut solver: Solver,
    args: &Args,
    session: &Session<'_>,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    session.report().start(&args.input_names())?;
    input::read_all(&mut solver, args, diagnostics)?;
    let steps = Steps::new(&mut solver)?;
    let host = session.host;
    match task {
        Task::Solve => {
            let outcome = solve(&mut solver, steps, args, session, diagnostics);
            host.discard(solver);
            outcome
        }
        Task::WriteGround(format) => {
            let mut writer = solver.into_writer(format, host.console.stdout());
            let outcome = write_ground(&mut writer, steps, diagnostics);
            host.discard(writer);
            outcome
        }
        Task::Analyze(depiction) => {
            let text = analyze(&solver, &steps, depiction, args)?;
            diagnostics.show(&solver.take_warnings());
            Ok(host.console.stdout().write_all(text.as_bytes())?)
        }
    }
}

/// Grounds and searches each step.
fn solve(
    solver: &mut Solver,
    mut steps: Steps,
    args: &Args,
    session: &Session<'_>,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let mut last_status = None;
    while let Some(parts) = steps.next(solver, last_status)? {
        session.report().forget_result();
        let grounded = solver.ground_parts(&steps::borrowed(&parts));
        diagnostics.show(&solver.take_warnings());
        grounded?;

        if last_status.is_none() && !solver.has_query() {
            search::warn_of_doubtful_options(args, solver.has_objective(), &session.host.console);
        }
        // A step without a model needs no explanation if another step follows it.
        let explains = args.explains && steps.ends_if_unsatisfiable();
        search::run(solver, args, session, explains)?;
        last_status = Some(session.report().summary().status());
    }
    Ok(())
}

/// Grounds and writes each step. Nothing is solved, so no result can end the steps.
fn write_ground(
    writer: &mut GroundWriter<Stdout>,
    mut steps: Steps,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    while let Some(parts) = steps.next(writer.solver(), None)? {
        let grounded = writer.ground_parts(&steps::borrowed(&parts));
        diagnostics.show(&writer.solver().take_warnings());
        grounded?;
    }
    Ok(())
}

/// The output of `--analyze`.
fn analyze(solver: &Solver, steps: &Steps, depiction: Depiction, args: &Args) -> Result<String, Failure> {
    let parts = steps.parts_to_analyze();
    let parts = steps::borrowed(&parts);
    Ok(match depiction {
        Depiction::Dot => render::analysis::dependency_graph(&solver.dependencies(&parts)?),
        Depiction::Text => args.format.create(&args.style).analysis(&solver.analyze(&parts)?),
    })
}
