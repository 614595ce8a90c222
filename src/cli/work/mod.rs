//! The work of a run: read the input, then solve it, analyse it, compare its meanings, keep its model
//! current or write its ground program.

mod comments;
mod comparison;
mod failure;
mod input;
pub mod search;
mod steps;
mod sums;
mod tables;
mod updates;

use std::ffi::OsString;
use std::io::Write;
use std::sync::Arc;

pub use failure::Failure;
use steps::Steps;

use super::args::{Args, Depiction, Task};
use super::console::Stdout;
use super::console::diagnostics::Diagnostics;
use super::handover::Pipes;
use super::report::render;
use super::session::Session;
use super::{Application, Configuration, Run, Stage};
use crate::{Error, GroundWriter, Solver};

/// What a run is to do.
pub struct Job<'a> {
    pub task: Task,
    pub args: &'a Args,
    pub origin: Origin,
    pub application: &'a mut dyn Application,
}

/// How a run stands to a [handover](super::handover).
pub enum Origin {
    /// It cannot run Python itself, and can pass these arguments to a process that does.
    MayHandOver(Vec<OsString>),
    /// Another process has printed the heading, and has read these inputs.
    HandedOver(Pipes),
    /// Neither.
    Final,
}

/// Does the task. The caller finishes the report.
pub fn perform(
    job: Job<'_>,
    mut solver: Solver,
    session: &Arc<Session>,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let Job { task, args, origin, application } = job;
    if !matches!(origin, Origin::HandedOver(_)) {
        session.report().start(&args.input_names())?;
    }
    tables::check_files(args)?;
    application.prepare(&mut solver);
    if application.takes_over(Stage::BeforeInput) {
        input::read_options(&mut solver, args, diagnostics)?;
        return give_to(application, solver, task, args, session);
    }
    input::read_all(&mut solver, args, origin, application, diagnostics)?;
    if application.takes_over(Stage::AfterInput) {
        return give_to(application, solver, task, args, session);
    }

    let steps = Steps::new(&mut solver)?;
    let host = &session.host;
    match task {
        Task::Solve => {
            let outcome = solve(&mut solver, steps, args, application, session, diagnostics);
            host.discard(solver);
            outcome
        }
        Task::WriteGround(format) => {
            let mut writer = solver.into_writer(format, host.console.stdout());
            let outcome = write_ground(&mut writer, steps, application, diagnostics);
            host.discard(writer);
            outcome
        }
        Task::Maintain => {
            let file = args.updates.as_deref().expect("the task comes from this option");
            updates::run(solver, file, args, session, diagnostics)
        }
        Task::Compare => comparison::run(&mut solver, args, application, session, diagnostics),
        Task::Analyze(depiction) => {
            let text = analyze(&solver, &steps, depiction, args)?;
            diagnostics.show(&solver.take_warnings());
            Ok(host.console.stdout().write_all(text.as_bytes())?)
        }
    }
}

/// Lets the application do the rest of the work, in as many steps as it likes.
fn give_to(
    application: &mut dyn Application,
    mut solver: Solver,
    task: Task,
    args: &Args,
    session: &Arc<Session>,
) -> Result<(), Failure> {
    if task == Task::Maintain || !args.written.is_empty() {
        return Err(Error::misuse("'--write' and '--updates' cannot follow what a main function does").into());
    }
    if let Some(option) = args.sum_option() {
        return Err(Error::misuse(format!("'--{option}' cannot follow what a main function does")).into());
    }
    solver.allow_any_steps();
    match task {
        Task::Solve | Task::Maintain => {}
        Task::WriteGround(format) => {
            solver.add_writer(format, session.host.console.stdout());
            solver.skip_searches();
        }
        Task::Analyze(_) | Task::Compare => {
            let option = if task == Task::Compare { "compare" } else { "analyze" };
            return Err(Error::misuse(format!("'--{option}' cannot follow what a main function does")).into());
        }
    }
    let configuration = Configuration { args: args.clone() };
    let run = Run { session: Arc::clone(session), configuration, only_writes: task != Task::Solve };
    let outcome = application.main(solver, run);
    // Whatever the application has made of a signal or a limit, that is why the run has ended.
    if session.stop().is_some() {
        return Err(Error::Cancelled.into());
    }
    Ok(outcome?)
}

/// Grounds and searches each step.
fn solve(
    solver: &mut Solver,
    mut steps: Steps,
    args: &Args,
    application: &mut dyn Application,
    session: &Session,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let mut last_status = None;
    while let Some(parts) = steps.next(solver, last_status)? {
        session.report().forget_result();
        let grounded = match application.functions() {
            Some(functions) => solver.ground_with(&steps::borrowed(&parts), functions),
            None => solver.ground_parts(&steps::borrowed(&parts)),
        };
        let grounded = grounded.and_then(|()| solver.ground_for_search(&args.solve));
        diagnostics.show(&solver.take_warnings());
        grounded?;
        tables::check_predicates(args, |predicate| solver.grounder.can_have(predicate), solver.has_query())?;

        if last_status.is_none() && !solver.has_query() && args.sum_option().is_none() {
            search::warn_of_doubtful_options(args, solver.has_objective(), &session.host.console);
        }
        // A step without a model needs no explanation if another step follows it.
        let explains = args.explains && steps.ends_if_unsatisfiable();
        let run = if args.sum_option().is_some() { sums::run } else { search::run };
        run(solver, args, session, diagnostics, explains)?;
        last_status = Some(session.report().summary().status());
    }
    Ok(())
}

/// Grounds and writes each step. Nothing is solved, so no result can end the steps.
fn write_ground(
    writer: &mut GroundWriter<Stdout>,
    mut steps: Steps,
    application: &mut dyn Application,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    while let Some(parts) = steps.next(writer.solver(), None)? {
        let grounded = match application.functions() {
            Some(functions) => writer.ground_with(&steps::borrowed(&parts), functions),
            None => writer.ground_parts(&steps::borrowed(&parts)),
        };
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
