//! The options of a `Control`, by their names on the command line.

use pyo3::prelude::*;
use wellset::cli::Configuration;

use crate::errors::runtime_error;

#[pyclass(module = "wellset._native")]
pub struct Options {
    pub configuration: Configuration,
    /// Whether the solver has yet to be told of a change.
    pub has_changed: bool,
}

impl From<Configuration> for Options {
    fn from(configuration: Configuration) -> Self {
        Self { configuration, has_changed: false }
    }
}

fn bad_option(error: wellset::Error) -> PyErr {
    runtime_error(format!("In context '<libclingo>': {error}"))
}

#[pymethods]
impl Options {
    #[new]
    fn new(arguments: Vec<String>) -> PyResult<Self> {
        Configuration::parse(arguments).map(Self::from).map_err(bad_option)
    }

    fn get(&self, name: &str) -> Option<String> {
        self.configuration.get(name).map(str::to_owned)
    }

    fn set(&mut self, name: &str, value: &str) -> PyResult<()> {
        self.has_changed = true;
        self.configuration.set(name, value).map_err(bad_option)
    }

    #[getter]
    pub fn threads(&self) -> usize {
        self.configuration.options().threads.max(1)
    }
}
