//! Scores the results, and presents them as a table, as `results.csv` and as `report.html`.
//!
//! `verdicts.rs` judges each run, and `scores.rs` combines the runs. The other files only present those.

mod html;
mod markup;
mod plots;
mod scores;
mod spreadsheet;
mod svg;
mod table;
mod verdicts;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::cli::Exit;
use crate::results::{self, Record, SharedSettings};
use scores::Scores;

/// The subcommand `report`. A run that several of the folders have counts once.
pub fn write(folders: &[PathBuf], out: &Path) -> Result<Exit> {
    let mut records = Vec::new();
    for folder in folders {
        records.extend(results::read(folder)?);
    }
    ensure!(!records.is_empty(), "there are no results yet");
    if let Err(change) = SharedSettings::default().add_records(&records) {
        bail!("these results were made with different settings: {change}");
    }
    let records = results::one_for_each_run(records);
    for record in records.iter().filter(|record| record.never_started()) {
        eprintln!("warning: {} counts as a crash but never started; resuming tries it again", record.key);
    }
    write_files(&Scores::new(&records), out)
        .with_context(|| format!("cannot write the report in {}", out.display()))?;
    eprintln!("wrote results.csv and report.html in {}", out.display());
    print(&records)
}

fn write_files(scores: &Scores<'_>, out: &Path) -> Result<()> {
    fs::create_dir_all(out)?;
    spreadsheet::write(scores, &out.join("results.csv"))?;
    fs::write(out.join("report.html"), html::page(scores))?;
    Ok(())
}

/// Prints the table, and a line for each wrong or disputed run.
pub fn print(records: &[Record]) -> Result<Exit> {
    let scores = Scores::new(records);
    let faults = scores.faults();
    let mut text = table::aligned(&table::rows(&scores));
    for fault in &faults {
        text += &format!("{fault}\n");
    }
    // A file name could otherwise send escape sequences to the terminal.
    let text = text.replace(|letter: char| letter.is_control() && letter != '\n', "?");
    if let Err(error) = io::stdout().write_all(text.as_bytes())
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        return Err(error.into());
    }
    Ok(if faults.is_empty() { Exit::Success } else { Exit::WrongAnswers })
}
