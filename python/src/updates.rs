//! The model behind `wellset.updates.Updates`, and rows of Python values.

use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFrozenSet, PyMapping, PySet, PyString};
use wellset::{Batch, Canceller, Error, Header, TableOptions};

use crate::convert::each;
use crate::core::Core;
use crate::errors::{Message, exception, message, try_lock, wrong_type};
use crate::signals;
use crate::symbol::{Symbol, unwrap, unwrap_all, wrap_all};

create_exception!(wellset.updates, NoModel, PyRuntimeError, "The facts violate a constraint.");

const BUSY: &str = "another thread is using these updates";

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("NoModel", module.py().get_type::<NoModel>())?;
    module.add_function(wrap_pyfunction!(write_table, module)?)?;
    module.add_class::<Maintained>()
}

/// Rows of symbols, integers and strings.
pub fn rows(rows: &Bound<'_, PyAny>) -> PyResult<Vec<Vec<wellset::Symbol>>> {
    each(rows, |row| {
        // These can be iterated too, but do not give the cells of a row in their order.
        let is_text = row.is_instance_of::<PyString>() || row.is_instance_of::<PyBytes>();
        if is_text
            || row.cast::<PyMapping>().is_ok()
            || row.is_instance_of::<PySet>()
            || row.is_instance_of::<PyFrozenSet>()
        {
            return Err(wrong_type("a row, such as a tuple", row));
        }
        each(row, cell)
    })
}

fn cell(cell: &Bound<'_, PyAny>) -> PyResult<wellset::Symbol> {
    if let Ok(symbol) = cell.cast::<Symbol>() {
        Ok(symbol.get().0.clone())
    } else if let Ok(text) = cell.cast::<PyString>() {
        Ok(text.to_cow()?.as_ref().into())
    } else if !cell.is_instance_of::<PyBool>() && cell.hasattr(pyo3::intern!(cell.py(), "__index__"))? {
        Ok(cell.extract::<i64>()?.into())
    } else {
        Err(wrong_type("an int, a str or a Symbol", cell))
    }
}

pub fn table_options(has_header: Option<bool>, encoding: Option<String>) -> TableOptions {
    let mut options = TableOptions::default();
    options.header =
        has_header.map_or(Header::Auto, |has_header| if has_header { Header::Yes } else { Header::No });
    options.encoding = encoding;
    options
}

#[pyfunction]
fn write_table(py: Python<'_>, path: PathBuf, table: &Bound<'_, PyAny>) -> PyResult<()> {
    let table = rows(table)?;
    if table.iter().any(|row| row.len() != table[0].len()) {
        return Err(PyValueError::new_err("the rows differ in length"));
    }
    Ok(py.detach(|| wellset::write_table(path, table))?)
}

#[pyclass(frozen, module = "wellset._native")]
pub struct Maintained {
    updates: Mutex<wellset::Updates>,
    canceller: Canceller,
    core: Py<Core>,
}

fn updates_exception(error: Error) -> PyErr {
    match error {
        Error::NoModel(violation) => NoModel::new_err(violation.to_string()),
        other => exception(other),
    }
}

fn note_rows(
    batch: &mut Batch,
    is_added: bool,
    predicate: &str,
    rows: Vec<Vec<wellset::Symbol>>,
) -> PyResult<()> {
    if is_added {
        batch.add_rows(predicate, rows).map_err(exception)?;
    } else {
        batch.remove_rows(predicate, rows).map_err(exception)?;
    }
    Ok(())
}

fn note_atoms(batch: &mut Batch, is_added: bool, atoms: Vec<wellset::Symbol>) {
    for atom in atoms {
        if is_added {
            batch.add(atom);
        } else {
            batch.remove(atom);
        }
    }
}

impl Maintained {
    /// Works without the interpreter lock. Ctrl-C cancels it.
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut wellset::Updates) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let mut guard = try_lock(&self.updates, BUSY)?;
        let updates = &mut *guard;
        let outcome = signals::interruptible(py, || work(updates));
        outcome.inspect_err(|_| self.canceller.reset())?.map_err(updates_exception)
    }
}

#[pymethods]
impl Maintained {
    #[new]
    fn new(py: Python<'_>, core: Py<Core>) -> PyResult<Self> {
        let solver = core.get().give_up_solver()?;
        let canceller = solver.canceller();
        let updates = signals::interruptible(py, || solver.into_updates())?.map_err(updates_exception)?;
        Ok(Self { updates: Mutex::new(updates), canceller, core })
    }

    /// Each item is whether it adds, a predicate or `None`, and that one's rows or else atoms.
    fn apply(
        &self,
        py: Python<'_>,
        items: Vec<(bool, Option<String>, Bound<'_, PyAny>)>,
    ) -> PyResult<(Vec<Symbol>, Vec<Symbol>)> {
        let mut batch = Batch::new();
        for (is_added, predicate, facts) in items {
            match predicate {
                Some(predicate) => note_rows(&mut batch, is_added, &predicate, rows(&facts)?)?,
                None => note_atoms(&mut batch, is_added, unwrap_all(&facts)?),
            }
        }
        let changes = self.work(py, |updates| updates.apply(&batch))?;
        Ok((wrap_all(changes.added), wrap_all(changes.removed)))
    }

    fn shown(&self, py: Python<'_>) -> PyResult<Vec<Symbol>> {
        self.work(py, |updates| Ok(wrap_all(updates.shown()?)))
    }

    fn contains(&self, py: Python<'_>, atom: &Bound<'_, PyAny>) -> PyResult<bool> {
        let atom = unwrap(atom)?;
        self.work(py, |updates| updates.contains(atom))
    }

    fn rows(&self, py: Python<'_>, predicate: &str) -> PyResult<Vec<Vec<Symbol>>> {
        self.work(py, |updates| Ok(updates.rows(predicate)?.into_iter().map(wrap_all).collect()))
    }

    fn take_warnings(&self, py: Python<'_>) -> PyResult<Vec<Message>> {
        let options = self.core.get().options.try_borrow(py)?;
        let mut warnings = try_lock(&self.updates, BUSY)?.take_warnings();
        warnings.retain(|warning| !options.configuration.silences(warning.kind()));
        Ok(warnings.iter().map(message).collect())
    }
}
