//! Reads the options about tables and updates.

use super::syntax::keyword;
use crate::Header;
use crate::cli::args::settings::{Args, TableFile};
use crate::tables::predicate_of;

fn table_file(value: &str) -> Option<TableFile> {
    let (predicate, file) = value.split_once(':').filter(|(_, file)| !file.is_empty())?;
    predicate_of(predicate)?;
    Some(TableFile { predicate: predicate.to_owned(), file: file.into() })
}

/// `--facts=NAME:FILE`. The name may have an arity.
pub fn facts(args: &mut Args, value: &str) -> Option<()> {
    args.tables.push(table_file(value)?);
    Some(())
}

pub fn header(args: &mut Args, value: &str) -> Option<()> {
    args.table_options.header =
        keyword(value, &[("auto", Header::Auto), ("yes", Header::Yes), ("no", Header::No)])?;
    Some(())
}

pub fn encoding(args: &mut Args, value: &str) -> Option<()> {
    args.table_options.encoding = Some(value.to_owned());
    wellset_grounder::is_encoding(value).then_some(())
}

/// `--write=NAME/ARITY:FILE`. A predicate without arguments has no cells to write.
pub fn write(args: &mut Args, value: &str) -> Option<()> {
    let table = table_file(value)?;
    predicate_of(&table.predicate)?.arity.filter(|&arity| arity > 0)?;
    args.written.push(table);
    args.solve.keeps_last_model = true;
    Some(())
}

pub fn updates(args: &mut Args, value: &str) -> Option<()> {
    args.updates = Some(value.into());
    (!value.is_empty()).then_some(())
}
