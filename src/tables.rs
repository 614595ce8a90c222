//! Facts in bulk: from rows, from CSV and TSV files, and back to such files.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use wellset_grounder::RowsOf;
use wellset_program::is_identifier;

use crate::solver::unspellable_name;
use crate::{Diagnostic, Error, Solver, Symbol, TableOptions};

/// Reads `edge`, `-edge` or `edge/2`.
pub(crate) fn predicate_of(text: &str) -> Option<RowsOf<'_>> {
    let (name, arity) = match text.split_once('/') {
        Some((name, arity)) => (name, Some(arity.parse::<u16>().ok()?.into())),
        None => (text, None),
    };
    let positive = name.strip_prefix('-').unwrap_or(name);
    is_identifier(positive).then_some(RowsOf { name: positive, is_negated: positive != name, arity })
}

pub(crate) fn checked_predicate(text: &str) -> Result<RowsOf<'_>, Error> {
    predicate_of(text).ok_or_else(|| Error::misuse(format!("{text:?} is not the name of a predicate")))
}

impl Solver {
    /// Adds a fact for each row, without going through text. `predicate` is a name such as `edge` or `-edge`,
    /// perhaps with an arity, as in `edge/2`. All rows must have the same length.
    ///
    /// ```
    /// use wellset::{Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add_rows("edge", [[1, 2], [2, 3]])?;
    /// solver.add("hop(X,Z) :- edge(X,Y), edge(Y,Z). #show hop/2.")?;
    /// solver.ground()?;
    /// assert_eq!(Vec::from_iter(solver.model()?.unwrap().texts()), ["hop(1,3)"]);
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn add_rows(
        &mut self,
        predicate: &str,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Symbol>>>,
    ) -> Result<(), Error> {
        let predicate = checked_predicate(predicate)?;
        let mut refusal = None;
        let rows = rows.into_iter().map(|row| {
            let row: Vec<Symbol> = row.into_iter().map(Into::into).collect();
            if let Some(name) = row.iter().find_map(unspellable_name) {
                refusal = Some(format!("the name {name:?} in a row is not an identifier"));
                return None;
            }
            Some(row)
        });
        self.has_text = true;
        self.grounder.add_rows(predicate, rows);
        refusal.map_or(Ok(()), |message| Err(Error::Misuse(message)))?;
        self.grounder.status().map_err(Error::of_grounder)
    }

    /// Adds a fact for each row of a CSV or TSV file, as `--facts` does. `predicate` is as for
    /// [`Self::add_rows`]. What had to be assumed about the file is among the [warnings](Self::take_warnings).
    pub fn add_table(
        &mut self,
        predicate: &str,
        path: impl AsRef<Path>,
        options: &TableOptions,
    ) -> Result<(), Error> {
        let name = path.as_ref().display().to_string();
        match fs::read(path) {
            Ok(bytes) => self.add_table_bytes(predicate, &name, bytes, options),
            Err(cause) => Err(Error::Input(vec![Diagnostic::unreadable(&name, &cause)])),
        }
    }

    /// As [`Self::add_table`], for the contents of a file under a name for messages.
    pub fn add_table_bytes(
        &mut self,
        predicate: &str,
        name: &str,
        bytes: Vec<u8>,
        options: &TableOptions,
    ) -> Result<(), Error> {
        self.has_text = true;
        self.grounder.add_table(checked_predicate(predicate)?, name, bytes, options);
        self.grounder.status().map_err(Error::of_grounder)
    }
}

/// Writes rows as `--write` does: as TSV if the file's name ends in `.tsv`, and else as CSV. If that fails, an
/// existing file stays as it was.
pub fn write_table(path: impl AsRef<Path>, rows: impl IntoIterator<Item = Vec<Symbol>>) -> io::Result<()> {
    let path = path.as_ref();
    let text = wellset_grounder::table_text(&path.to_string_lossy(), rows);
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        // A pipe or a device cannot be replaced.
        return fs::write(path, text);
    }
    let replacement = Replacement::of(path)?;
    replacement.draft.as_file().write_all(text.as_bytes())?;
    replacement.draft.as_file().sync_all()?;
    replacement.draft.persist(replacement.target)?;
    Ok(())
}

/// A new file beside the one that it is to replace. Dropping it removes it.
pub(crate) struct Replacement {
    draft: tempfile::NamedTempFile,
    target: std::path::PathBuf,
}

impl Replacement {
    pub fn of(path: &Path) -> io::Result<Self> {
        // A link is followed, and not replaced, even if its target does not exist yet.
        let target = fs::canonicalize(path).or_else(|_| match fs::read_link(path) {
            Ok(linked) => std::path::absolute(path.with_file_name(linked)),
            Err(_) => std::path::absolute(path),
        })?;
        let old_permissions = match fs::OpenOptions::new().write(true).open(&target) {
            Ok(old) => Some(old.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let folder = target.parent().unwrap_or(&target);
        fs::metadata(folder)?;
        // A temporary file would be private, and this one is to have the usual permissions.
        let draft = tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
        if let Some(permissions) = old_permissions {
            draft.as_file().set_permissions(permissions)?;
        }
        Ok(Self { draft, target })
    }
}
