//! Gives the solver its input: the files, and the tables, constants, `#show` statements and query of the options.

use std::io::{self, Read};
use std::path::Path;

use super::Origin;
use super::failure::Failure;
use crate::cli::Application;
use crate::cli::args::{self, Args, Mode, STDIN_NAME};
use crate::cli::console::diagnostics::Diagnostics;
use crate::cli::handover::{self, Pipes};
use crate::{Error, Script, Solver};

const PARSING_FAILED: Failure = Failure::Input { conclusion: "parsing failed" };

/// Reads what the options add to the program, and none of its files.
pub fn read_options(
    solver: &mut Solver,
    args: &Args,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let mut reader = InputReader::new(solver, diagnostics);
    reader.add_definitions(args)?;
    reader.add_tables(args)?;
    reader.finish(args)
}

/// Reads every input, even after an error in one, so that one run shows all errors. Then it runs the scripts.
pub fn read_all(
    solver: &mut Solver,
    args: &Args,
    origin: Origin,
    application: &mut dyn Application,
    diagnostics: &mut Diagnostics<'_>,
) -> Result<(), Failure> {
    let mut reader = InputReader::new(solver, diagnostics);
    let mut arguments = None;
    match origin {
        Origin::MayHandOver(given) => {
            reader.solver.enable_scripts("python");
            arguments = Some(given);
        }
        Origin::HandedOver(pipes) => {
            reader.received = pipes;
            reader.has_shown_warnings = true;
        }
        Origin::Final => {}
    }
    reader.add_definitions(args)?;
    let mut files: Vec<&Path> = args.files.iter().map(AsRef::as_ref).collect();
    if files.is_empty() {
        files.push(Path::new(STDIN_NAME));
    }
    reader.solver.grounder.included_pipes().extend(reader.received.take_included(&files));
    for (index, file) in files.iter().enumerate() {
        let keeping = Keeping { may_hand_over: arguments.is_some(), is_last: index + 1 == files.len() };
        let outcome = reader.add_file(file, args.mode, keeping);
        reader.note(outcome)?;
    }
    // A table can be a pipe, so only the process that keeps the run reads it.
    if arguments.is_none() || reader.scripts.is_empty() {
        reader.has_shown_warnings = false;
        reader.add_tables(args)?;
    }
    reader.finish(args)?;

    if let (Some(arguments), Some(script)) = (arguments, reader.scripts.first()) {
        for (name, contents) in reader.solver.grounder.included_pipes().iter() {
            reader.kept.keep(name, contents);
        }
        reader.diagnostics.show(&[handover::hand_over(script, &arguments, &reader.kept)]);
        return Err(PARSING_FAILED);
    }
    reader.solver.grounder.included_pipes().clear();
    for script in &reader.scripts {
        application.run_script(script).map_err(Error::Callback)?;
    }
    Ok(())
}

/// What decides whether the contents of a pipe are kept for a handover.
#[derive(Clone, Copy)]
struct Keeping {
    may_hand_over: bool,
    is_last: bool,
}

/// Adds inputs to a solver, and prints their diagnostics.
struct InputReader<'a, 'console> {
    solver: &'a mut Solver,
    diagnostics: &'a mut Diagnostics<'console>,
    has_errors: bool,
    /// Whether the process that has handed this run over has printed the warnings.
    has_shown_warnings: bool,
    /// The pipes that such a process has read.
    received: Pipes,
    /// The pipes that this one has read, and may have to hand over.
    kept: Pipes,
    scripts: Vec<Script>,
}

impl<'a, 'console> InputReader<'a, 'console> {
    fn new(solver: &'a mut Solver, diagnostics: &'a mut Diagnostics<'console>) -> Self {
        Self {
            solver,
            diagnostics,
            has_errors: false,
            has_shown_warnings: false,
            received: Pipes::default(),
            kept: Pipes::default(),
            scripts: Vec::new(),
        }
    }

    fn add_definitions(&mut self, args: &Args) -> Result<(), Failure> {
        for definition in &args.constants {
            let outcome = self.solver.define(definition);
            self.note(outcome)?;
        }
        for signature in &args.shown_predicates {
            let outcome = args::show_predicate(self.solver, signature);
            self.note(outcome)?;
        }
        Ok(())
    }

    fn add_tables(&mut self, args: &Args) -> Result<(), Failure> {
        for table in &args.tables {
            let outcome = if table.is_standard_stream() {
                self.solver.add_table_bytes(
                    &table.predicate,
                    STDIN_NAME,
                    read_stdin().map_err(|cause| unreadable(STDIN_NAME, &cause))?,
                    &args.table_options,
                )
            } else {
                self.solver.add_table(&table.predicate, &table.file, &args.table_options)
            };
            self.note(outcome)?;
        }
        Ok(())
    }

    /// Adds the query, and fails if any input has had errors.
    fn finish(&mut self, args: &Args) -> Result<(), Failure> {
        if let Some(atom) = &args.query {
            let outcome = self.solver.query(atom);
            self.note(outcome)?;
        }
        if self.has_errors { Err(PARSING_FAILED) } else { Ok(()) }
    }

    /// Takes what one input has given. Errors in its text are a failure only once there are too many.
    fn note(&mut self, outcome: Result<(), Error>) -> Result<(), Failure> {
        self.scripts.extend(self.solver.take_scripts());
        let warnings = self.solver.take_warnings();
        if !self.has_shown_warnings {
            self.diagnostics.show(&warnings);
        }
        let Err(Error::Input(errors)) = outcome else { return Ok(outcome?) };
        self.has_errors = true;
        self.diagnostics.show(&errors);
        if self.diagnostics.has_too_many_errors() {
            return Err(Failure::Input { conclusion: "too many messages." });
        }
        Ok(())
    }

    /// Adds a file or standard input. In clasp's mode it must be a ground program.
    fn add_file(&mut self, file: &Path, mode: Option<Mode>, keeping: Keeping) -> Result<(), Error> {
        let name = file.display().to_string();
        let is_ground = mode == Some(Mode::Clasp);
        let contents = if let Some(contents) = self.received.take(&name) {
            Ok(contents)
        } else if name == STDIN_NAME {
            read_stdin()
        } else if is_ground || is_pipe(file) {
            std::fs::read(file)
        } else {
            // The solver reads source files itself, so that it can skip one that was included before.
            return self.solver.add_file(file);
        };
        let bytes = contents.map_err(|cause| unreadable(&name, &cause))?;
        if is_ground {
            return self.solver.add_ground(&name, bytes);
        }
        // A pipe can be huge, so it is copied only if the run can still turn out to have a script.
        if keeping.may_hand_over
            && (!keeping.is_last || !self.scripts.is_empty() || may_lead_to_script(&bytes))
        {
            self.kept.keep(&name, &bytes);
        }
        self.solver.add_bytes(&name, bytes)
    }
}

pub fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::Misuse(format!("'{name}': could not read input: {cause}"))
}

/// Whether a file exists, and is not one that can be read again.
fn is_pipe(file: &Path) -> bool {
    std::fs::metadata(file).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Whether the text can have `#script` or `#include`. In UTF-16, a zero byte stands beside the `#`.
fn may_lead_to_script(bytes: &[u8]) -> bool {
    memchr::memchr_iter(b'#', bytes).any(|offset| {
        [&b"script"[..], b"include", b"\0"].iter().any(|word| bytes[offset + 1..].starts_with(word))
    })
}

fn read_stdin() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}
