//! Writes the tables that `--write` asks for.

use std::io::Write;
use std::sync::MutexGuard;

use super::failure::Failure;
use crate::cli::args::{Args, STDIN_NAME, TableFile};
use crate::cli::console::Console;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::tables::{Replacement, checked_predicate};
use crate::{Error, Models, Symbol, Updates, write_table};

/// Fails if a file cannot be written, so that no search is wasted.
pub fn check_files(args: &Args) -> Result<(), Failure> {
    for table in &args.written {
        let is_replaced = std::fs::metadata(&table.file).map_or(true, |old| old.is_file() || old.is_dir());
        if is_replaced && !table.is_standard_stream() {
            Replacement::of(&table.file).map_err(|cause| Failure::table(table, cause))?;
        }
    }
    Ok(())
}

/// Writes the last model of a search that has ended. The report stays locked meanwhile, so that after an
/// interruption the watchdog waits for the files.
pub fn write_model(
    models: &mut Models<'_>,
    args: &Args,
    session: &Session,
    mut report: MutexGuard<'_, Report>,
) -> Result<(), Failure> {
    if args.written.is_empty() || !models.has_model_to_read() {
        return Ok(());
    }
    report.flush()?;
    let console = &session.host.console;
    for table in &args.written {
        let predicate = checked_predicate(&table.predicate)?;
        write(table, models.rows(predicate, Some(true))?, console)?;
        if args.options.semantics.is_three_valued()
            && let undefined @ 1.. = models.rows(predicate, None)?.map_or(0, Iterator::count)
        {
            console.warning(&format!(
                "{} has {undefined} undefined atoms, which are not written.",
                table.predicate
            ));
        }
    }
    session.note_tables_written();
    Ok(())
}

/// Writes the model after the last batch.
pub fn write_updated(updates: &mut Updates, args: &Args, session: &Session) -> Result<(), Failure> {
    for table in &args.written {
        let predicate = checked_predicate(&table.predicate)?;
        write(table, updates.repaired()?.rows(predicate), &session.host.console)?;
    }
    session.note_tables_written();
    Ok(())
}

fn write(
    table: &TableFile,
    rows: Option<impl IntoIterator<Item = Vec<Symbol>>>,
    console: &Console,
) -> Result<(), Failure> {
    let Some(rows) = rows else {
        return Err(Error::misuse(format!(
            "'--write' names {}, which the program does not have",
            table.predicate
        ))
        .into());
    };
    if table.is_standard_stream() {
        return Ok(console.stdout().write_all(wellset_grounder::table_text(STDIN_NAME, rows).as_bytes())?);
    }
    write_table(&table.file, rows).map_err(|cause| Failure::table(table, cause))
}
