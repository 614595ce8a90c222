//! Counts and probabilities.

mod cases;
mod coins;
mod command;
mod generate;
mod nested;
mod properties;
mod structures;

use wellset::{BigUint, Count, Options, SolveOptions};

use crate::support::{grounded, options};

/// Under `hasty`, the seed picks a method of the engine, which then has no rival. The first so many cover every kind.
const METHODS: u64 = 13;

fn method(number: u64) -> Options {
    options(|options| (options.hasty, options.seed) = (true, number))
}

#[track_caller]
fn count_with(text: &str, options: &Options, solve: &SolveOptions) -> Count {
    let count = grounded(text, options).and_then(|mut solver| solver.count_with(solve));
    count.unwrap_or_else(|error| panic!("{error}\nin:\n{text}"))
}

#[track_caller]
fn count(text: &str, options: &Options) -> BigUint {
    let count = count_with(text, options, &SolveOptions::default());
    assert!(count.is_exact);
    count.models
}

/// Each instance with its probability.
#[track_caller]
fn probabilities(text: &str, atoms: &[&str], options: &Options) -> Option<Vec<(String, f64)>> {
    let all = grounded(text, options).and_then(|mut solver| solver.probabilities(atoms));
    let all = all.unwrap_or_else(|error| panic!("{error}\nin:\n{text}"))?;
    Some(all.into_iter().map(|(atom, probability)| (atom.to_string(), probability.to_f64())).collect())
}
