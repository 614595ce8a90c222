//! Compares wellset with a clingo binary on random programs, and shrinks each difference.
//!
//!     cargo run --release -p differential -- PATH_TO_CLINGO [COUNT [FIRST_SEED]]

mod answers;
mod generate;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use wellset::GroundFormat;

use answers::{Answer, of_clingo, of_wellset};
use generate::Statement;

fn text_of(program: &[Statement]) -> String {
    program.iter().map(|statement| format!("{statement}\n")).collect()
}

const UNEXPLAINED: &str = "unexplained difference";

/// How the two solvers relate on a program.
fn verdict(clingo: &Path, program: &[Statement], detour: Option<GroundFormat>) -> io::Result<&'static str> {
    let text = &text_of(program);
    let with_implied = || {
        text.clone() + &text_of(&program.iter().filter_map(Statement::implied_constraint).collect::<Vec<_>>())
    };
    let spelled_out = || text_of(&program.iter().flat_map(Statement::spelled_out).collect::<Vec<_>>());
    let (ours, theirs) = (of_wellset(text, detour), of_clingo(clingo, text, &[])?);
    Ok(match &ours {
        Answer::Failed(_) => UNEXPLAINED,
        _ if matches!(theirs, Answer::Failed(_)) => "clingo crashed or did not finish",
        _ if ours != theirs
            && ours == of_clingo(clingo, text, &["--eq=0", "--no-gamma", "--trans-ext=no"])? =>
        {
            "clingo agrees once its preprocessing is off"
        }
        _ if ours != theirs && theirs == Answer::Refused => "only clingo refuses it",
        _ if ours != theirs && ours == of_clingo(clingo, &spelled_out(), &[])? => {
            "clingo agrees once head aggregates are spelled out"
        }
        _ if ours != theirs && theirs != of_clingo(clingo, &with_implied(), &[])? => {
            "clingo has a model that violates a disjunctive rule"
        }
        _ if ours != theirs => UNEXPLAINED,
        Answer::Refused => "same: refused",
        Answer::TooMany => "same: too many models to compare",
        Answer::Models(models) if models.is_empty() => "same: unsatisfiable",
        Answer::Models(models) if models.len() == 1 => "same: one model",
        Answer::Models(_) => "same: several models",
    })
}

/// Drops statements and body items for as long as the difference stays.
fn shrink(mut program: Vec<Statement>, differs: impl Fn(&[Statement]) -> bool) -> Vec<Statement> {
    for index in (0..program.len()).rev() {
        let mut smaller = program.clone();
        smaller.remove(index);
        if differs(&smaller) {
            program = smaller;
            continue;
        }
        for item in (0..program[index].body.len()).rev() {
            let mut smaller = program.clone();
            smaller[index].body.remove(item);
            if differs(&smaller) {
                program = smaller;
            }
        }
    }
    program
}

fn main() -> io::Result<ExitCode> {
    let mut arguments = std::env::args().skip(1);
    let clingo = arguments.next().map(PathBuf::from);
    let numbers: Result<Vec<u64>, _> = arguments.map(|text| text.parse()).collect();
    let (Some(clingo), Ok(numbers)) = (clingo, numbers) else {
        eprintln!("usage: differential PATH_TO_CLINGO [COUNT [FIRST_SEED]]");
        return Ok(ExitCode::from(2));
    };
    let (count, first) = (numbers.first().copied().unwrap_or(1000), numbers.get(1).copied().unwrap_or(0));
    let mut tally: BTreeMap<&str, u64> = BTreeMap::new();
    for seed in first..first + count {
        let program = generate::program(seed);
        let detour = [None, None, Some(GroundFormat::Aspif), Some(GroundFormat::Text)][seed as usize % 4];
        let found = verdict(&clingo, &program, detour)?;
        *tally.entry(found).or_default() += 1;
        if found == UNEXPLAINED {
            let differs = |smaller: &[Statement]| {
                verdict(&clingo, smaller, detour).is_ok_and(|found| found == UNEXPLAINED)
            };
            let text = text_of(&shrink(program, differs));
            println!(
                "% seed {seed}, {detour:?}\n{text}% wellset: {}\n% clingo:  {}\n",
                of_wellset(&text, detour),
                of_clingo(&clingo, &text, &[])?
            );
        }
    }
    tally.iter().for_each(|(verdict, times)| println!("{times:>8}  {verdict}"));
    Ok(ExitCode::from(u8::from(tally.contains_key(UNEXPLAINED))))
}
