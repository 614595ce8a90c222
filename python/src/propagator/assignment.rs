//! The classes `Assignment` and `Trail`. Both read whatever callback their thread is in.

use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PySlice};
use wellset::propagator::{self as library, InvalidArgument};

use super::{Loans, invalid, too_late};
use crate::core::Core;

/// The item at an index, which may count from the end, or a view of a slice of the sequence.
fn item_or_slice<'py>(
    sequence: &Bound<'py, PyAny>,
    key: &Bound<'py, PyAny>,
    length: usize,
    item: impl FnOnce(usize) -> PyResult<Option<i32>>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = key.py();
    if key.is_instance_of::<PySlice>() {
        let util = py.import("wellset.util")?;
        return util.call_method1("SlicedSequence", (sequence, util.call_method1("Slice", (key,))?));
    }
    let index: isize = key.extract()?;
    let from_start = if index < 0 { length.checked_add_signed(index) } else { Some(index.unsigned_abs()) };
    let found = from_start.filter(|&index| index < length).map(item).transpose()?.flatten();
    Ok(found.ok_or_else(|| PyIndexError::new_err("invalid index"))?.into_pyobject(py)?.into_any())
}

/// What `list.index` gives for the literals.
fn position(
    literals: Vec<i32>,
    value: &Bound<'_, PyAny>,
    start: isize,
    stop: Option<isize>,
) -> PyResult<usize> {
    PyList::new(value.py(), literals)?
        .call_method1("index", (value, start, stop.unwrap_or(isize::MAX)))?
        .extract()
}

/// The values of one thread's solver literals. As a sequence, it has the positive literal of each variable.
///
/// It can be read inside a propagator's methods.
#[pyclass(frozen, generic, sequence, module = "wellset.propagator")]
pub struct Assignment {
    pub(super) loans: Arc<Loans>,
    pub(super) core: Py<Core>,
}

impl Assignment {
    fn read<T>(&self, read: impl Fn(&library::Assignment<'_>) -> Result<T, InvalidArgument>) -> PyResult<T> {
        let result = (self.loans.control.with(|control| read(&control.assignment())))
            .or_else(|| self.loans.assignment.with(|assignment| read(assignment)))
            .or_else(|| self.core.get().lent_init.with(|init| read(&init.assignment())));
        result.ok_or_else(|| too_late("an Assignment"))?.map_err(invalid)
    }

    fn literals(&self) -> PyResult<Vec<i32>> {
        Ok((1..).take(self.__len__()?).collect())
    }
}

#[pymethods]
impl Assignment {
    /// The literal's value, or `None` if it has none yet.
    fn value(&self, literal: i32) -> PyResult<Option<bool>> {
        self.read(|assignment| assignment.value(literal.try_into()?))
    }

    /// Whether the literal has the value true.
    fn is_true(&self, literal: i32) -> PyResult<bool> {
        Ok(self.value(literal)? == Some(true))
    }

    /// Whether the literal has the value false.
    fn is_false(&self, literal: i32) -> PyResult<bool> {
        Ok(self.value(literal)? == Some(false))
    }

    /// Whether the literal has no value yet.
    fn is_free(&self, literal: i32) -> PyResult<bool> {
        Ok(self.value(literal)?.is_none())
    }

    /// Whether the literal got its value, true or false, at level 0.
    fn is_fixed(&self, literal: i32) -> PyResult<bool> {
        self.read(|assignment| assignment.is_fixed(literal.try_into()?))
    }

    /// Whether this is a literal of this thread.
    fn has_literal(&self, literal: i32) -> PyResult<bool> {
        self.read(|assignment| Ok(literal.try_into().is_ok_and(|literal| assignment.has_literal(literal))))
    }

    /// The decision level at which the literal got its value. Without a value, that is 2**32 - 1.
    fn level(&self, literal: i32) -> PyResult<u32> {
        Ok(self.read(|assignment| assignment.level(literal.try_into()?))?.unwrap_or(u32::MAX))
    }

    /// The literal that was decided at a level.
    fn decision(&self, level: u32) -> PyResult<i32> {
        self.read(|assignment| assignment.decision(level)).map(i32::from)
    }

    /// The present decision level.
    #[getter]
    fn decision_level(&self) -> PyResult<u32> {
        self.read(|assignment| Ok(assignment.decision_level()))
    }

    /// The highest level whose decision is an assumption.
    #[getter]
    fn root_level(&self) -> PyResult<u32> {
        self.read(|assignment| Ok(assignment.root_level()))
    }

    /// Whether a clause is false.
    #[getter]
    fn has_conflict(&self) -> PyResult<bool> {
        self.read(|assignment| Ok(assignment.has_conflict()))
    }

    /// Whether every literal has a value.
    #[getter]
    fn is_total(&self) -> PyResult<bool> {
        self.read(|assignment| Ok(assignment.is_total()))
    }

    /// The true literals, oldest first.
    #[getter]
    fn trail(this: Py<Self>) -> Trail {
        Trail(this)
    }

    fn __len__(&self) -> PyResult<usize> {
        self.read(|assignment| Ok(assignment.variable_count()))
    }

    fn __getitem__<'py>(this: &Bound<'py, Self>, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let own = this.get();
        item_or_slice(this, key, own.__len__()?, |index| Ok(i32::try_from(index + 1).ok()))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.literals()?)?.try_iter()
    }

    fn __contains__(&self, literal: &Bound<'_, PyAny>) -> PyResult<bool> {
        PyList::new(literal.py(), self.literals()?)?.contains(literal)
    }

    /// The position of a literal.
    #[pyo3(signature = (value, start = 0, stop = None))]
    fn index(&self, value: &Bound<'_, PyAny>, start: isize, stop: Option<isize>) -> PyResult<usize> {
        position(self.literals()?, value, start, stop)
    }

    /// How often it has a literal: once or never.
    fn count(&self, value: &Bound<'_, PyAny>) -> PyResult<usize> {
        self.__contains__(value).map(usize::from)
    }
}

/// The true solver literals in the order of their assignment. Each level starts with its decision.
#[pyclass(frozen, generic, sequence, module = "wellset.propagator")]
pub struct Trail(Py<Assignment>);

impl Trail {
    fn literals(&self) -> PyResult<Vec<i32>> {
        self.0.get().read(|assignment| Ok(assignment.trail().map(i32::from).collect()))
    }

    fn literal_at(&self, position: usize) -> PyResult<Option<i32>> {
        self.0.get().read(|assignment| Ok(assignment.trail_at(position).map(i32::from)))
    }
}

#[pymethods]
impl Trail {
    /// The position of the first literal of a level.
    fn begin(&self, level: u32) -> PyResult<usize> {
        Ok(self.0.get().read(|assignment| assignment.trail_range(level))?.start)
    }

    /// The position after the last literal of a level.
    fn end(&self, level: u32) -> PyResult<usize> {
        Ok(self.0.get().read(|assignment| assignment.trail_range(level))?.end)
    }

    fn __len__(&self) -> PyResult<usize> {
        self.0.get().read(|assignment| Ok(assignment.trail().len()))
    }

    fn __getitem__<'py>(this: &Bound<'py, Self>, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let own = this.get();
        item_or_slice(this, key, own.__len__()?, |index| own.literal_at(index))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.literals()?)?.try_iter()
    }

    fn __contains__(&self, literal: &Bound<'_, PyAny>) -> PyResult<bool> {
        PyList::new(literal.py(), self.literals()?)?.contains(literal)
    }

    /// The position of a literal.
    #[pyo3(signature = (value, start = 0, stop = None))]
    fn index(&self, value: &Bound<'_, PyAny>, start: isize, stop: Option<isize>) -> PyResult<usize> {
        position(self.literals()?, value, start, stop)
    }

    /// How often it has a literal: once or never.
    fn count(&self, value: &Bound<'_, PyAny>) -> PyResult<usize> {
        self.__contains__(value).map(usize::from)
    }
}
