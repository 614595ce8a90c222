//! What each solver answers, in a form that does not depend on order.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use wellset::{Error, GroundFormat, Optimization, Options, SolveOptions, Solver};

/// Programs with more models than this are not compared.
const MAX_MODELS: usize = 500;
/// How many models of an answer are printed.
const PRINTED_MODELS: usize = 8;

/// clingo's exit codes for a search that was not interrupted: satisfiable, exhausted, or both.
const CLINGO_FINISHED: [i32; 3] = [10, 20, 30];
const CLINGO_INPUT_ERROR: i32 = 65;

/// A model's shown atoms and its costs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Model {
    atoms: Vec<String>,
    costs: Vec<i64>,
}

/// What a solver makes of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// It reported an error in the input.
    Refused,
    /// It found more than `MAX_MODELS`.
    TooMany,
    /// It crashed or did not finish.
    Failed(String),
    Models(Vec<Model>),
}

impl Answer {
    /// Sorts the models and their atoms.
    fn of_models(mut models: Vec<Model>) -> Self {
        if models.len() > MAX_MODELS {
            return Self::TooMany;
        }
        for model in &mut models {
            model.atoms.sort();
            // Grounders differ in whether they keep a priority at which nothing can be paid.
            model.costs.retain(|&cost| cost != 0);
        }
        models.sort();
        Self::Models(models)
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Models(models) = self else {
            return write!(f, "{self:?}");
        };
        for Model { atoms, costs } in models.iter().take(PRINTED_MODELS) {
            write!(f, "{{{}}}", atoms.join(" "))?;
            if !costs.is_empty() {
                write!(f, "{costs:?}")?;
            }
            write!(f, " ")?;
        }
        write!(f, "({} in all)", models.len())
    }
}

/// Runs the clingo binary on a program, with further `flags`.
pub fn of_clingo(clingo: &Path, text: &str, flags: &[&str]) -> io::Result<Answer> {
    let mut child = Command::new(clingo)
        .args(["-V0", "-Wnone", "--opt-mode=enum", "--time-limit=1"])
        .arg((MAX_MODELS + 1).to_string())
        .args(flags)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    if let Some(mut input) = child.stdin.take() {
        input.write_all(text.as_bytes())?;
    }
    let output = child.wait_with_output()?;
    Ok(match output.status.code() {
        Some(code) if CLINGO_FINISHED.contains(&code) => {
            Answer::of_models(parse_models(&String::from_utf8_lossy(&output.stdout)))
        }
        Some(CLINGO_INPUT_ERROR) => Answer::Refused,
        _ => Answer::Failed(output.status.to_string()),
    })
}

/// Reads the output of `clingo -V0`. Only the lines that are not models start with a capital.
fn parse_models(output: &str) -> Vec<Model> {
    let mut models: Vec<Model> = Vec::new();
    for line in output.lines() {
        if let Some(costs) = line.strip_prefix("Optimization: ")
            && let Some(model) = models.last_mut()
        {
            model.costs = costs.split(' ').filter_map(|cost| cost.parse().ok()).collect();
        } else if !line.starts_with(|first: char| first.is_ascii_uppercase()) {
            let atoms = line.split_whitespace().map(str::to_owned).collect();
            models.push(Model { atoms, costs: Vec::new() });
        }
    }
    models
}

/// Runs the library on a program. With a `round_trip`, it first writes that format and reads it back.
pub fn of_wellset(text: &str, round_trip: Option<GroundFormat>) -> Answer {
    match std::panic::catch_unwind(|| wellset_models(text, round_trip)) {
        Ok(Ok(models)) => Answer::of_models(models),
        Ok(Err(Error::Input(_))) => Answer::Refused,
        Ok(Err(error)) => Answer::Failed(error.to_string()),
        Err(_) => Answer::Failed("panic".to_owned()),
    }
}

fn wellset_models(text: &str, round_trip: Option<GroundFormat>) -> Result<Vec<Model>, Error> {
    let mut solver = solver_for(text.into())?;
    if let Some(format) = round_trip {
        let mut written = Vec::new();
        solver.into_writer(format, &mut written).ground_parts(&[("base", &[])])?;
        solver = solver_for(written)?;
    }
    solver.ground()?;
    let mut options = SolveOptions::default();
    options.optimization = Optimization::Bounded;
    options.limit = Some(MAX_MODELS as u64 + 1);
    let mut models = Vec::new();
    for model in solver.solve_with(&options)? {
        let model = model?;
        models
            .push(Model { atoms: model.texts().map(str::to_owned).collect(), costs: model.costs().to_vec() });
    }
    Ok(models)
}

fn solver_for(input: Vec<u8>) -> Result<Solver, Error> {
    let mut options = Options::default();
    options.single_shot = true;
    let mut solver = Solver::new(options);
    solver.add_bytes("-", input)?;
    Ok(solver)
}
