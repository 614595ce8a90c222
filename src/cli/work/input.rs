//! Gives the solver its input: the files, and the constants, `#show` statements and query of the options.

use std::io::{self, Read};
use std::path::Path;

use super::failure::Failure;
use crate::cli::args::{Args, Mode, STDIN_NAME};
use crate::cli::console::diagnostics::Diagnostics;
use crate::{Error, Solver};

/// Reads every input, even after an error in one, so that one run shows all errors.
pub fn read_all(solver: &mut Solver, args: &Args, diagnostics: &mut Diagnostics<'_>) -> Result<(), Failure> {
    let mut reader = InputReader { solver, diagnostics, has_errors: false };
    for definition in &args.constants {
        reader.add(|solver| solver.define(definition))?;
    }
    for signature in &args.shown_predicates {
        reader.add(|solver| solver.add_bytes("<show-preds>", format!("#show {signature}.").into()))?;
    }
    if args.files.is_empty() {
        reader.add(|solver| add_file(solver, Path::new(STDIN_NAME), args.mode))?;
    }
    for file in &args.files {
        reader.add(|solver| add_file(solver, file, args.mode))?;
    }
    if let Some(atom) = &args.query {
        reader.add(|solver| solver.query(atom))?;
    }
    if reader.has_errors {
        return Err(Failure::Input { conclusion: "parsing failed" });
    }
    Ok(())
}

/// Adds inputs to a solver, and prints their diagnostics.
struct InputReader<'a, 'console> {
    solver: &'a mut Solver,
    diagnostics: &'a mut Diagnostics<'console>,
    has_errors: bool,
}

impl InputReader<'_, '_> {
    /// Adds one input. Errors in its text are a failure only once there are too many.
    fn add(&mut self, add_input: impl FnOnce(&mut Solver) -> Result<(), Error>) -> Result<(), Failure> {
        let outcome = add_input(self.solver);
        self.diagnostics.show(&self.solver.take_warnings());
        let Err(Error::Input(errors)) = outcome else { return Ok(outcome?) };
        self.has_errors = true;
        self.diagnostics.show(&errors);
        if self.diagnostics.has_too_many_errors() {
            return Err(Failure::Input { conclusion: "too many messages." });
        }
        Ok(())
    }
}

/// Adds a file or standard input. In clasp's mode it must be a ground program.
fn add_file(solver: &mut Solver, file: &Path, mode: Option<Mode>) -> Result<(), Error> {
    let name = file.display().to_string();
    let is_ground = mode == Some(Mode::Clasp);
    let contents = if name == STDIN_NAME {
        read_stdin()
    } else if is_ground {
        std::fs::read(file)
    } else {
        // The solver reads source files itself, so that it can skip one that was included before.
        return solver.add_file(file);
    };
    let bytes =
        contents.map_err(|cause| Error::Misuse(format!("'{name}': could not read input: {cause}")))?;
    if is_ground { solver.add_ground(&name, bytes) } else { solver.add_bytes(&name, bytes) }
}

fn read_stdin() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}
