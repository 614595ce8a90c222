//! Parses texts and files into nodes.

use std::path::PathBuf;

use pyo3::prelude::*;
use wellset::ast::{self, Statement, StatementKind};

use super::from_tree;
use crate::errors::{Message, exception, message};

/// An iterator over statements. It raises an `InputError` at its end if there were errors.
#[pyclass(module = "wellset._native")]
pub struct Reader(ast::Reader);

/// A statement for which Python has no kind of node. A control can take it all the same.
#[pyclass(frozen, module = "wellset._native")]
pub struct Foreign(pub Statement);

#[pymethods]
impl Reader {
    #[new]
    fn new() -> Self {
        let mut reader = ast::Reader::default();
        for folder in std::env::var_os("CLINGOPATH").iter().flat_map(std::env::split_paths) {
            reader.add_include_path(folder);
        }
        Self(reader)
    }

    fn add_file(&mut self, path: PathBuf) {
        self.0.add_file(path);
    }

    fn add_bytes(&mut self, name: &str, bytes: &[u8]) {
        self.0.add_bytes(name, bytes.to_vec());
    }

    fn take_warnings(&mut self) -> Vec<Message> {
        self.0.take_warnings().iter().map(message).collect()
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Py<PyAny>>> {
        let Some(statement) = self.0.next().transpose().map_err(exception)? else { return Ok(None) };
        Ok(Some(match from_tree::statement(py, &statement) {
            Some(node) => node?.into_any(),
            None => Py::new(py, Foreign(statement))?.into_any(),
        }))
    }
}

#[pymethods]
impl Foreign {
    /// `"aspif"`, `"incmode"`, `"declaration"`, `"probabilistic rule"` or `"query"`.
    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind {
            StatementKind::Aspif(_) => "aspif",
            StatementKind::Incmode => "incmode",
            StatementKind::Declaration(..) => "declaration",
            StatementKind::ProbabilisticRule { .. } => "probabilistic rule",
            _ => "query",
        }
    }

    #[getter]
    fn location(&self) -> String {
        self.0.location.to_string()
    }
}
