//! One run: read the input, then ground and solve, or only ground.

use std::io::{self, Read, Write};
use std::path::Path;

use crate::{Enumeration, Error, GroundFormat, Optimization, SolveOptions, Solver, Symbol};

use crate::cli::analysis;
use crate::cli::args::{Args, Depiction, Mode};
use crate::cli::messages::{self, Diagnostics};
use crate::cli::report::{Format, Summary};
use crate::cli::steps::{Part, Steps};
use crate::cli::terminal::Stdout;
use crate::cli::watchdog::Shared;

pub enum Failure {
    /// The errors have been shown; this says in which phase they were.
    Input(&'static str),
    Library(Error),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

pub struct Run<'a> {
    pub args: &'a Args,
    pub shared: &'a Shared,
    pub diagnostics: Diagnostics,
}

fn borrowed(parts: &[Part]) -> Vec<(&str, &[Symbol])> {
    parts.iter().map(|(name, arguments)| (*name, arguments.as_slice())).collect()
}

impl Run<'_> {
    /// Reads every input, even after an error in one, so that all errors show in one run.
    pub fn read(&mut self, solver: &mut Solver) -> Result<(), Failure> {
        let args = self.args;
        let mut has_errors = false;
        let mut note = |this: &mut Self, solver: &mut Solver, outcome: Result<(), Error>| {
            this.diagnostics.show(solver.take_warnings());
            match outcome {
                Err(Error::Input(errors)) => {
                    has_errors = true;
                    this.diagnostics.show(errors);
                    if this.diagnostics.has_too_many_errors() {
                        Err(Failure::Input("too many messages."))
                    } else {
                        Ok(())
                    }
                }
                other => Ok(other?),
            }
        };
        for definition in &args.constants {
            let outcome = solver.define(definition);
            note(self, solver, outcome)?;
        }
        for signature in &args.shown_predicates {
            let outcome = solver.add_bytes("<show-preds>", format!("#show {signature}.").into());
            note(self, solver, outcome)?;
        }
        let standard_input = [Path::new("-").to_owned()];
        for file in if args.files.is_empty() { &standard_input[..] } else { &args.files } {
            let outcome = self.read_file(solver, file);
            note(self, solver, outcome)?;
        }
        if let Some(atom) = &args.query {
            let outcome = solver.query(atom);
            note(self, solver, outcome)?;
        }
        if has_errors { Err(Failure::Input("parsing failed")) } else { Ok(()) }
    }

    fn read_file(&self, solver: &mut Solver, file: &Path) -> Result<(), Error> {
        let (name, is_ground) = (file.display().to_string(), self.args.mode == Some(Mode::Clasp));
        let mut bytes = Vec::new();
        let outcome = match name.as_str() {
            "-" => io::stdin().read_to_end(&mut bytes),
            _ if is_ground => std::fs::File::open(file).and_then(|mut file| file.read_to_end(&mut bytes)),
            _ => return solver.add_file(file),
        };
        outcome.map_err(|cause| Error::Misuse(format!("'{name}': could not read input: {cause}")))?;
        if is_ground { solver.add_ground(&name, bytes) } else { solver.add_bytes(&name, bytes) }
    }

    fn after_grounding(&mut self, solver: &mut Solver, outcome: Result<(), Error>) -> Result<(), Failure> {
        self.diagnostics.show(solver.take_warnings());
        Ok(outcome?)
    }

    pub fn write_ground(&mut self, mut solver: Solver, format: GroundFormat) -> Result<(), Failure> {
        let mut steps = Steps::new(&mut solver)?;
        // Leaked, since the process is about to end and freeing takes time.
        let writer = Box::leak(Box::new(solver.into_writer(format, Stdout)));
        while let Some(parts) = steps.next(writer.solver(), &Summary::default())? {
            let outcome = writer.ground_parts(&borrowed(&parts));
            self.after_grounding(writer.solver(), outcome)?;
        }
        Ok(())
    }

    pub fn analyze(&mut self, solver: &mut Solver) -> Result<(), Failure> {
        let parts = Steps::new(solver)?.sample();
        let text = if self.args.analysis == Some(Depiction::Dot) {
            analysis::dot(&solver.dependencies(&borrowed(&parts))?)
        } else {
            let found = solver.analyze(&borrowed(&parts))?;
            if self.args.style.format == Format::Json {
                analysis::json(&found)
            } else {
                analysis::text(&found)
            }
        };
        self.diagnostics.show(solver.take_warnings());
        Ok(Stdout.write_all(text.as_bytes())?)
    }

    pub fn solve(&mut self, solver: &mut Solver) -> Result<(), Failure> {
        let mut steps = Steps::new(solver)?;
        loop {
            let last = self.shared.report().summary.clone();
            let Some(parts) = steps.next(solver, &last)? else { return Ok(()) };
            self.shared.report().summary.forget_result();
            let outcome = solver.ground_parts(&borrowed(&parts));
            self.after_grounding(solver, outcome)?;
            self.search(solver, last.calls == 0, steps.ends_without_a_model())?;
        }
    }

    fn search(&mut self, solver: &mut Solver, is_first: bool, is_last: bool) -> Result<(), Failure> {
        let options = self.solve_options(solver.has_objective(), is_first && !solver.has_query());
        let mut models = solver.solve_with(&options)?;
        self.shared.report().start_call()?;
        let _span = tracing::debug_span!("search").entered();
        let asked: Vec<&str> = self.args.why.iter().map(String::as_str).collect();
        let outcome = loop {
            match models.advance() {
                Ok(true) => {
                    let reasons = if asked.is_empty() { Vec::new() } else { models.why(&asked)? };
                    self.shared.report().model(&models, reasons)?;
                }
                end => break end,
            }
        };
        let mut report = self.shared.report();
        if self.args.style.stats || self.args.options.threads > 1 {
            report.statistics = models.statistics();
        }
        report.end_call(models.is_exhausted(), models.is_optimum_proven())?;
        outcome?;
        if self.args.explains && is_last && report.summary.is_exhausted && !report.summary.has_model {
            // The lock is held, so that the watchdog waits for the smallest set so far.
            report.flush()?;
            report.summary.explanation = Some(models.explain()?);
            if report.summary.explanation.as_ref().is_some_and(|explanation| !explanation.is_minimal) {
                return Err(Error::Cancelled.into());
            }
        }
        Ok(())
    }

    fn solve_options(&self, has_objective: bool, warns: bool) -> SolveOptions {
        let mut options = self.args.solve.clone();
        let optimizes =
            has_objective && matches!(options.optimization, Optimization::Improve | Optimization::AllOptimal);
        let is_consequence = matches!(options.enumeration, Enumeration::Brave | Enumeration::Cautious);
        options.limit =
            self.args.models.or((!optimizes && !is_consequence).then_some(1)).filter(|&limit| limit > 0);
        let warnings = [
            (
                optimizes && options.optimization == Optimization::Improve && options.limit.is_some(),
                "#models not 0: optimality of last model not guaranteed.",
            ),
            (
                is_consequence && options.limit.is_some(),
                "#models not 0: last model may not cover consequences.",
            ),
            (
                has_objective && options.optimization == Optimization::Bounded && options.bound.is_empty(),
                "opt-mode=enum: No bound given, optimize statement ignored.",
            ),
            (
                options.enumeration == Enumeration::Preferred && self.args.options.domain_heuristic.is_none(),
                "domRec ignored: no domain atoms found.",
            ),
        ];
        warnings
            .iter()
            .filter(|&&(applies, _)| applies && warns)
            .for_each(|(_, text)| messages::warning(text));
        options
    }
}
