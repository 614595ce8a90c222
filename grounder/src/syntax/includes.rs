//! Finds and reads the files of a program, each of them once.

use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use super::parser::Include;
use crate::source::decode::decode;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::{SourceFiles, Span};

/// The files that have been read.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownFiles {
    canonical_paths: HashSet<PathBuf>,
    /// The contents of the included files that cannot be read a second time, by their names.
    pub pipes: HashMap<String, Vec<u8>>,
}

impl KnownFiles {
    fn read(&mut self, path: &Path) -> std::io::Result<Vec<u8>> {
        let name = path.display().to_string();
        if let Some(contents) = self.pipes.remove(&name) {
            return Ok(contents);
        }
        let contents = std::fs::read(path)?;
        if !path.is_file() {
            self.pipes.insert(name, contents.clone());
        }
        Ok(contents)
    }
}

/// Adds files to the sources. Errors go to `report`.
pub(crate) struct Includes<'a> {
    pub sources: &'a mut SourceFiles,
    pub report: &'a mut Report,
    pub known: &'a mut KnownFiles,
    /// Where `#include` looks last.
    pub search_path: &'a [PathBuf],
}

impl Includes<'_> {
    /// Notes that a file is being read. Returns false, with a warning, if it has been read before.
    pub fn is_new_file(&mut self, path: &Path, included_at: Option<Span>) -> bool {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let is_new = self.known.canonical_paths.insert(canonical);
        if !is_new {
            let message = "already included file:";
            let warning = Diagnostic::new(DiagnosticKind::FileIncluded, self.sources, included_at, message);
            self.report.add(warning.subject(path.display().to_string()));
        }
        is_new
    }

    /// Decodes a file and adds it to the sources. Returns its number, or `None` after an error.
    pub fn add_source(&mut self, name: &str, bytes: Vec<u8>) -> Option<u32> {
        match decode(name, bytes) {
            Ok(text) => Some(self.sources.add(name, text)),
            Err(error) => {
                self.report.add(error);
                None
            }
        }
    }

    /// Adds an included file to the sources. Returns its number, or `None` if it is not to be parsed.
    pub fn open(&mut self, include: &Include) -> Option<u32> {
        let path = self.resolve(include);
        if path.exists() && !self.is_new_file(&path, Some(include.statement)) {
            return None;
        }
        match self.known.read(&path) {
            Ok(bytes) => self.add_source(&path.display().to_string(), bytes),
            Err(cause) => {
                let error = Diagnostic::error(self.sources, include.statement, "file could not be opened:");
                let hint = format!(
                    "{cause}; the working directory, this file's directory and CLINGOPATH were searched"
                );
                self.report.add(error.subject(&include.path).hint(hint));
                None
            }
        }
    }

    /// Looks for a file as clingo does: in the working directory, then beside the including file, then on the
    /// search path. If it is nowhere, the path stays as it was written.
    fn resolve(&self, include: &Include) -> PathBuf {
        let including_file = Path::new(self.sources.name(include.statement.file));
        let mut directories = vec![Path::new("")];
        directories.extend(including_file.parent());
        directories.extend(self.search_path.iter().map(PathBuf::as_path));
        for directory in directories {
            let path = directory.join(&include.path);
            if path.exists() {
                return path;
            }
        }
        PathBuf::from(&include.path)
    }
}
