//! What each solver answers, in a form that does not depend on order.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use wellset::{Error, GroundFormat, Optimization, Options, SolveOptions, Solver};

/// Programs with more models than this are not compared.
const MOST_MODELS: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Refused,
    TooMany,
    Failed(String),
    /// Each model's atoms, then its non-zero costs: a priority at which nothing can be paid may be missing.
    Models(Vec<(Vec<String>, Vec<i64>)>),
}

fn normalized(mut models: Vec<(Vec<String>, Vec<i64>)>) -> Answer {
    for (atoms, costs) in &mut models {
        atoms.sort();
        costs.retain(|&cost| cost != 0);
    }
    models.sort();
    if models.len() > MOST_MODELS { Answer::TooMany } else { Answer::Models(models) }
}

pub fn of_clingo(clingo: &Path, text: &str, flags: &[&str]) -> std::io::Result<Answer> {
    let mut command = Command::new(clingo);
    command
        .args(["-V0", "-Wnone", "--opt-mode=enum", "--time-limit=1", &(MOST_MODELS + 1).to_string()])
        .args(flags);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    child.stdin.take().map_or(Ok(()), |mut input| input.write_all(text.as_bytes()))?;
    let output = child.wait_with_output()?;
    let mut models: Vec<(Vec<String>, Vec<i64>)> = Vec::new();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        match (line.strip_prefix("Optimization: "), models.last_mut()) {
            (Some(costs), Some(last)) => {
                last.1 = costs.split(' ').filter_map(|cost| cost.parse().ok()).collect()
            }
            _ if line.starts_with(|first: char| first.is_ascii_uppercase()) => {}
            _ => models.push((line.split_whitespace().map(str::to_owned).collect(), Vec::new())),
        }
    }
    Ok(match output.status.code() {
        Some(10 | 20 | 30) => normalized(models),
        Some(65) => Answer::Refused,
        _ => Answer::Failed(output.status.to_string()),
    })
}

fn solver_for(input: Vec<u8>) -> Result<Solver, Error> {
    let mut options = Options::default();
    options.single_shot = true;
    let mut solver = Solver::new(options);
    solver.add_bytes("-", input)?;
    Ok(solver)
}

/// With a format, the program is first written in it and read back.
pub fn of_wellset(text: &str, detour: Option<GroundFormat>) -> Answer {
    let solve = || {
        let mut solver = solver_for(text.into())?;
        if let Some(format) = detour {
            let mut written = Vec::new();
            solver.into_writer(format, &mut written).ground_parts(&[("base", &[])])?;
            solver = solver_for(written)?;
        }
        solver.ground()?;
        let mut options = SolveOptions::default();
        (options.optimization, options.limit) = (Optimization::Bounded, Some(MOST_MODELS as u64 + 1));
        let models = solver.solve_with(&options)?;
        models
            .map(|model| {
                model.map(|model| (model.texts().map(str::to_owned).collect(), model.costs().to_vec()))
            })
            .collect()
    };
    match std::panic::catch_unwind(solve) {
        Ok(Ok(models)) => normalized(models),
        Ok(Err(Error::Input(_))) => Answer::Refused,
        Ok(Err(error)) => Answer::Failed(error.to_string()),
        Err(_) => Answer::Failed("panic".to_owned()),
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self::Models(models) = self else { return write!(f, "{self:?}") };
        let costs = |costs: &[i64]| if costs.is_empty() { String::new() } else { format!("{costs:?}") };
        models
            .iter()
            .take(8)
            .try_for_each(|(atoms, paid)| write!(f, "{{{}}}{} ", atoms.join(" "), costs(paid)))?;
        write!(f, "({} in all)", models.len())
    }
}
