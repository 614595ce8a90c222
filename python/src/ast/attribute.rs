//! Gives the class `AST` a descriptor for each name of an attribute. That is faster than `__getattr__`, which
//! Python calls only after a failed search.

use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;

use super::field::Field;
use super::node::{self, Node};
use super::schema::Kind;

/// An attribute that some kinds of node have.
#[pyclass(frozen, module = "wellset._native")]
struct Attribute {
    name: &'static str,
    /// For each kind, its position among the attributes.
    positions: Vec<Option<usize>>,
}

pub fn install(py: Python<'_>) -> PyResult<()> {
    let class = py.get_type::<Node>();
    for &(name, _) in Kind::ALL.iter().flat_map(|kind| kind.attributes()) {
        let positions = Kind::ALL.iter().map(|kind| kind.position_of(name)).collect();
        class.setattr(name, Attribute { name, positions })?;
    }
    Ok(())
}

impl Attribute {
    fn position_in(&self, kind: Kind) -> PyResult<usize> {
        let missing = || PyAttributeError::new_err(format!("no attribute: {}", self.name));
        self.positions[kind as usize].ok_or_else(missing)
    }
}

#[pymethods]
impl Attribute {
    fn __get__<'py>(
        this: &Bound<'py, Self>,
        owner: &Bound<'py, PyAny>,
        _class: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let Ok(owner) = owner.cast::<Node>() else { return Ok(this.clone().into_any()) };
        let position = this.get().position_in(owner.try_borrow()?.kind)?;
        node::value(owner, position)
    }

    fn __set__(&self, owner: &Bound<'_, Node>, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let kind = owner.try_borrow()?.kind;
        let position = self.position_in(kind)?;
        let field = Field::of(value, kind.attributes()[position].1)?;
        owner.try_borrow_mut()?.fields[position] = field;
        Ok(())
    }
}
