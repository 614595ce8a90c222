//! The table, `results.csv` and `report.html`.

mod html;
mod plots;
mod scores;
mod spreadsheet;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::results::{self, Record};
use scores::Scores;

/// Prints the table and the faults, and returns whether there are none.
pub fn print(records: &[Record]) -> Result<bool> {
    let scores = Scores::new(records);
    let (table, faults) = (scores.table(), scores.faults());
    let width = |column: usize| table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let mut text = String::new();
    for row in &table {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            if column < 2 {
                format!("{cell:<0$}", width(column))
            } else {
                format!("{cell:>0$}", width(column))
            }
        });
        text += &(cells.collect::<Vec<_>>().join("  ") + "\n");
    }
    faults.iter().for_each(|fault| text += &format!("{fault}\n"));
    match std::io::stdout()
        .write_all(text.replace(|letter: char| letter.is_control() && letter != '\n', "?").as_bytes())
    {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(faults.is_empty()),
    }
}

/// Reports on the results of several folders. A run that two of them have counts once.
pub fn write(folders: &[PathBuf], out: &Path) -> Result<bool> {
    let records = folders.iter().map(|folder| results::read(folder)).collect::<Result<Vec<_>>>()?.concat();
    ensure!(!records.is_empty(), "there are no results yet");
    if let Some(change) = results::first_change(&records, &[]) {
        bail!("these results were made with different settings: {change}");
    }
    let records = results::one_for_each_run(records);
    for record in records.iter().filter(|record| record.never_started()) {
        eprintln!("warning: {} counts as a crash but never started; resuming tries it again", record.key);
    }
    let scores = Scores::new(&records);
    let write_files = || -> Result<()> {
        std::fs::create_dir_all(out)?;
        spreadsheet::write(&scores, &out.join("results.csv"))?;
        Ok(std::fs::write(out.join("report.html"), html::page(&scores))?)
    };
    write_files().with_context(|| format!("cannot write the report in {}", out.display()))?;
    eprintln!("wrote results.csv and report.html in {}", out.display());
    print(&records)
}
