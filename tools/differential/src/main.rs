//! Compares wellset with a clingo binary on random programs, and shrinks each difference.
//!
//!     cargo run --release -p differential -- PATH_TO_CLINGO [COUNT [FIRST_SEED]]
//!
//! It exits with 1 if a difference is unexplained.

mod answers;
mod compare;
mod generate;
mod rewrite;
mod statement;

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use wellset::GroundFormat;

use compare::{Comparison, UNEXPLAINED};
use statement::{Statement, text_of};

const DEFAULT_COUNT: u64 = 1000;
const USAGE_ERROR: u8 = 2;
/// The seeds take turns at these, so half of the programs also test a writer and a reader.
const ROUND_TRIPS: [Option<GroundFormat>; 4] =
    [None, None, Some(GroundFormat::Aspif), Some(GroundFormat::Text)];

/// The command line.
struct Arguments {
    clingo: PathBuf,
    seeds: Range<u64>,
}

impl Arguments {
    fn parse() -> Option<Self> {
        let mut words = std::env::args().skip(1);
        let clingo = PathBuf::from(words.next()?);
        let numbers: Vec<u64> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
        let count = numbers.first().copied().unwrap_or(DEFAULT_COUNT);
        let first_seed = numbers.get(1).copied().unwrap_or(0);
        Some(Self { clingo, seeds: first_seed..first_seed + count })
    }
}

fn main() -> io::Result<ExitCode> {
    let Some(Arguments { clingo, seeds }) = Arguments::parse() else {
        eprintln!("usage: differential PATH_TO_CLINGO [COUNT [FIRST_SEED]]");
        return Ok(ExitCode::from(USAGE_ERROR));
    };
    let mut tally: BTreeMap<&str, u64> = BTreeMap::new();
    for seed in seeds {
        let program = generate::program(seed);
        let round_trip = ROUND_TRIPS[seed as usize % ROUND_TRIPS.len()];
        let comparison = Comparison { clingo: &clingo, round_trip };
        let verdict = comparison.verdict(&program)?;
        *tally.entry(verdict).or_default() += 1;
        if verdict == UNEXPLAINED {
            print_difference(seed, &comparison, &comparison.shrink(program))?;
        }
    }
    for (verdict, times) in &tally {
        println!("{times:>8}  {verdict}");
    }
    Ok(if tally.contains_key(UNEXPLAINED) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Prints the program, with its seed and both answers as comments.
fn print_difference(seed: u64, comparison: &Comparison<'_>, program: &[Statement]) -> io::Result<()> {
    let ours = comparison.wellset_answer(program);
    let theirs = comparison.clingo_answer(program)?;
    println!("% seed {seed}, {:?}", comparison.round_trip);
    print!("{}", text_of(program));
    println!("% wellset: {ours}");
    println!("% clingo:  {theirs}\n");
    Ok(())
}
