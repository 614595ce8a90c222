//! Conversions that several classes share.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyTuple};
use wellset::ground::{Atom, Literal, Modifier};
use wellset::{External, Location};

use crate::errors::runtime_error;

/// The values of `TruthValue`, in the order of their numbers.
pub const TRUTH_VALUES: [External; 4] = [External::Free, External::True, External::False, External::Released];
/// The values of `HeuristicType`, in the order of their numbers.
pub const MODIFIERS: [Modifier; 6] =
    [Modifier::Level, Modifier::Sign, Modifier::Factor, Modifier::Init, Modifier::True, Modifier::False];
pub static TRUTH_VALUE: Members = Members::of("wellset.core", "TruthValue");
pub static HEURISTIC_TYPE: Members = Members::of("wellset.backend", "HeuristicType");

/// The members of an enumeration of the Python package, by their numbers.
pub struct Members {
    module: &'static str,
    name: &'static str,
    by_number: PyOnceLock<Vec<Option<Py<PyAny>>>>,
}

impl Members {
    pub const fn of(module: &'static str, name: &'static str) -> Self {
        Self { module, name, by_number: PyOnceLock::new() }
    }

    pub fn get<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyAny>> {
        let by_number = self.by_number.get_or_try_init(py, || {
            let mut by_number = Vec::new();
            for member in py.import(self.module)?.getattr(self.name)?.try_iter()? {
                let member = member?;
                let number = enum_number(&member)?;
                by_number.resize_with(by_number.len().max(number + 1), || None);
                by_number[number] = Some(member.unbind());
            }
            PyResult::Ok(by_number)
        })?;
        let member = by_number.get(number).and_then(Option::as_ref);
        member.map(|member| member.bind(py).clone()).ok_or_else(|| runtime_error("unexpected"))
    }
}

/// The number of a member of an enumeration.
pub fn enum_number(member: &Bound<'_, PyAny>) -> PyResult<usize> {
    member.getattr(pyo3::intern!(member.py(), "value"))?.extract()
}

/// The one of `choices` whose position is the number of an enumeration's member.
pub fn chosen<T: Copy>(member: &Bound<'_, PyAny>, choices: &[T]) -> PyResult<T> {
    let choice = choices.get(enum_number(member)?).copied();
    choice.ok_or_else(|| runtime_error(format!("{member} is not valid here")))
}

/// An argument that counts by its truth, as a condition of Python does.
#[derive(Clone, Copy)]
pub struct Truth(pub bool);

impl FromPyObject<'_, '_> for Truth {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        object.is_truthy().map(Self)
    }
}

/// Converts each item of any iterable.
pub fn each<'py, T>(
    items: &Bound<'py, PyAny>,
    mut convert: impl FnMut(&Bound<'py, PyAny>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    if let Ok(list) = items.cast_exact::<PyList>() {
        let mut converted = Vec::with_capacity(list.len());
        for item in list {
            converted.push(convert(&item)?);
        }
        return Ok(converted);
    }
    items.try_iter()?.map(|item| convert(&item?)).collect()
}

/// The two items of a tuple, a list or another sequence.
pub fn pair<'py>(item: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    if item.is_instance_of::<PyTuple>() { item.extract() } else { Ok((item.get_item(0)?, item.get_item(1)?)) }
}

pub fn literal(number: &Bound<'_, PyAny>) -> PyResult<Literal> {
    let number: i32 = number.extract()?;
    Literal::new(number).ok_or_else(|| runtime_error(format!("{number} is not a program literal")))
}

pub fn atom(number: &Bound<'_, PyAny>) -> PyResult<Atom> {
    let number: i64 = number.extract()?;
    let atom = u32::try_from(number).ok().and_then(Atom::new);
    atom.ok_or_else(|| runtime_error(format!("{number} is not a program atom")))
}

pub fn numbers(literals: &[Literal]) -> Vec<i32> {
    literals.iter().map(|literal| literal.number()).collect()
}

/// A location as its file, its first line and column, and its last line and column.
pub type Place = (String, usize, usize, usize, usize);

pub fn place(location: &Location) -> Place {
    (location.file.clone(), location.line, location.column, location.end_line, location.end_column)
}
