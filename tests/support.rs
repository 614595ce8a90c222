//! The shared ways to run a program.

use std::time::Duration;

use wellset::{Aggregates, Error, Model, Options, SolveOptions, Solver};

pub const REDUCTS: [Aggregates; 6] =
    [Aggregates::Ferraris, Aggregates::Flp, Aggregates::Gz, Aggregates::Lpst, Aggregates::Mr, Aggregates::Ks];

/// A model's atoms, sorted and joined by spaces; an undefined one starts with `?`.
pub fn describe(model: &Model) -> String {
    let mut atoms: Vec<String> = model.texts().map(str::to_owned).collect();
    atoms.extend(model.undefined().map(|atom| format!("?{atom}")));
    atoms.sort();
    atoms.join(" ")
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.single_shot = true;
    change(&mut options);
    options
}

pub fn solve_options(change: impl FnOnce(&mut SolveOptions)) -> SolveOptions {
    let mut options = SolveOptions::default();
    change(&mut options);
    options
}

pub fn grounded(text: &str, options: &Options) -> Result<Solver, Error> {
    let mut solver = Solver::new(options.clone());
    solver.add(text)?;
    solver.ground()?;
    Ok(solver)
}

/// In the order found.
pub fn models(text: &str, options: &Options, solve: &SolveOptions) -> Vec<Model> {
    let all = grounded(text, options).and_then(|mut solver| solver.solve_with(solve)?.collect());
    all.unwrap_or_else(|error| panic!("{error}\nin:\n{text}"))
}

pub fn answers_with(text: &str, options: &Options) -> Vec<String> {
    sorted(models(text, options, &SolveOptions::default()).iter().map(describe))
}

pub fn answers(text: &str) -> Vec<String> {
    answers_with(text, &options(|_| {}))
}

#[track_caller]
pub fn assert_answers(text: &str, expected: &[&str]) {
    assert_eq!(answers(text), sorted(expected.iter().copied()), "{text}");
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub const WELLSET: &str = env!("CARGO_BIN_EXE_wellset");

pub fn run_program(
    program: impl AsRef<std::ffi::OsStr>,
    arguments: &[&str],
    stdin: impl Into<Vec<u8>>,
) -> Output {
    let mut command = assert_cmd::Command::new(program);
    let output =
        command.args(arguments).write_stdin(stdin).timeout(Duration::from_secs(120)).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Output {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

pub fn run(arguments: &[&str], stdin: impl Into<Vec<u8>>) -> Output {
    run_program(WELLSET, arguments, stdin)
}

impl Output {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The witnesses of `--outf=2`, each as [`describe`] gives it, sorted.
    pub fn witnesses(&self) -> Vec<String> {
        let list = |value: &serde_json::Value| value.as_array().cloned().unwrap_or_default();
        let atoms = |value: &serde_json::Value, mark: &str| {
            list(value).iter().map(|atom| format!("{mark}{}", atom.as_str().unwrap())).collect::<Vec<_>>()
        };
        let witnesses = list(&self.json()["Call"]).into_iter().flat_map(|call| list(&call["Witnesses"]));
        sorted(witnesses.map(|witness| {
            sorted([atoms(&witness["Value"], ""), atoms(&witness["Undefined"], "?")].concat()).join(" ")
        }))
    }
}

/// How many random programs a property tries; `WELLSET_CASES` multiplies it.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("WELLSET_CASES").map_or(1, |factor| factor.parse().unwrap())
}
