//! Writes the tables that `--write` asks for.

use std::io::Write;
use std::sync::MutexGuard;

use wellset_grounder::RowsOf;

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

/// Fails if a table is for a predicate that no model can have.
pub fn check_predicates(
    args: &Args,
    can_have: impl Fn(RowsOf<'_>) -> bool,
    has_query: bool,
) -> Result<(), Error> {
    for TableFile { predicate, .. } in &args.written {
        if !can_have(checked_predicate(predicate)?) {
            let problem =
                if has_query { "is not the query's own predicate" } else { "the program does not have" };
            return Err(Error::misuse(format!("'--write' names {predicate}, which {problem}")));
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
            && let undefined @ 1.. = models.rows(predicate, None)?.count()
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
    // An update can bring a predicate of its own.
    check_predicates(args, |predicate| updates.maintained.can_have(predicate), false)?;
    for table in &args.written {
        let predicate = checked_predicate(&table.predicate)?;
        write(table, updates.repaired()?.rows(predicate), &session.host.console)?;
    }
    session.note_tables_written();
    Ok(())
}

fn write(
    table: &TableFile,
    rows: impl IntoIterator<Item = Vec<Symbol>>,
    console: &Console,
) -> Result<(), Failure> {
    if table.is_standard_stream() {
        return Ok(console.stdout().write_all(wellset_grounder::table_text(STDIN_NAME, rows).as_bytes())?);
    }
    write_table(&table.file, rows).map_err(|cause| Failure::table(table, cause))
}
