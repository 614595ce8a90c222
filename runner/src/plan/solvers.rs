//! Turns the commands of `--solver` and `--check` into programs that can be started.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

/// The value of `--solver` if none is given.
const DEFAULT_SOLVER: &str = "wellset=wellset";

/// A solver that takes part in the competition.
pub struct Competitor {
    pub name: String,
    /// As the user gave it.
    pub command: String,
    /// The command after [`resolve`].
    pub words: Vec<String>,
}

/// Reads the values of `--solver`, each of the form `NAME=COMMAND`.
pub fn competitors(values: &[String]) -> Result<Vec<Competitor>> {
    let default = [DEFAULT_SOLVER.to_owned()];
    let values = if values.is_empty() { &default } else { values };
    let mut competitors: Vec<Competitor> = Vec::new();
    for value in values {
        let (name, command) = match value.split_once('=') {
            Some((name, command)) if !name.is_empty() => (name.to_owned(), command.to_owned()),
            _ => bail!("`{value}` is not NAME=COMMAND"),
        };
        ensure!(competitors.iter().all(|other| other.name != name), "two solvers are named {name}");
        let words = resolve(&command)?;
        competitors.push(Competitor { name, command, words });
    }
    Ok(competitors)
}

/// Splits a command into words as a shell would, and makes the first word an absolute path.
pub fn resolve(command: &str) -> Result<Vec<String>> {
    let mut words = shlex::split(command).unwrap_or_default();
    ensure!(!words.is_empty(), "cannot read the command `{command}`");
    let program = places_of(&words[0])?.into_iter().find(|path| path.is_file());
    let program = program.with_context(|| format!("cannot find the program `{}`", words[0]))?;
    words[0] = std::path::absolute(program)?.to_string_lossy().into_owned();
    Ok(words)
}

/// Where to look for a program, in order. For `wellset`, the one beside the runner comes before `PATH`.
fn places_of(program: &str) -> Result<Vec<PathBuf>> {
    let runner = env::current_exe()?;
    if program.contains('/') {
        return Ok(vec![program.into()]);
    }
    let mut places = Vec::new();
    if program == "wellset" {
        places.push(runner.with_file_name(program));
    }
    for folder in env::split_paths(&env::var_os("PATH").unwrap_or_default()) {
        places.push(folder.join(program));
    }
    Ok(places)
}
