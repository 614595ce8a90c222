//! The table, `results.csv` and `report.html`.

mod html;
mod plots;
mod scores;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::results::{self, Record, word};
use scores::Scores;

fn spaced(cost: Option<&Vec<i64>>) -> String {
    cost.into_iter().flatten().map(i64::to_string).collect::<Vec<_>>().join(" ")
}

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

/// Keeps a spreadsheet from reading a text as a formula.
fn inert(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

fn write_csv(scores: &Scores<'_>, path: &Path) -> Result<()> {
    let mut out = csv::Writer::from_path(path)?;
    out.write_record([
        "problem",
        "instance",
        "solver",
        "repeat",
        "status",
        "verdict",
        "cost",
        "wall_seconds",
        "cpu_seconds",
        "peak_memory_mib",
        "check",
        "note",
    ])?;
    for run in &scores.runs {
        let Record { key, status, cost, wall_seconds, cpu_seconds, peak_memory_mib, check, .. } = run.record;
        let cost = if cost.as_ref().is_some_and(|levels| levels.len() > 1) {
            inert(&spaced(cost.as_ref()))
        } else {
            spaced(cost.as_ref())
        };
        let names = [&key.problem, &key.instance, &key.solver].map(|name| inert(name));
        let outcome =
            [key.repeat.to_string(), word(status), format!("{:?}", run.verdict).to_lowercase(), cost];
        let measures = [wall_seconds, cpu_seconds, peak_memory_mib].map(f64::to_string);
        out.write_record(
            names.into_iter().chain(outcome).chain(measures).chain([word(check), inert(&run.reason)]),
        )?;
    }
    Ok(out.flush()?)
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
        write_csv(&scores, &out.join("results.csv"))?;
        Ok(std::fs::write(out.join("report.html"), html::page(&scores))?)
    };
    write_files().with_context(|| format!("cannot write the report in {}", out.display()))?;
    eprintln!("wrote results.csv and report.html in {}", out.display());
    print(&records)
}
