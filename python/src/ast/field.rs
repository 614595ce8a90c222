//! The value of an attribute, and its conversion from and to Python.

use std::sync::Arc;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyString;
use wellset::ast::{Location, Position};

use super::node::Node;
use super::schema::Shape;
use crate::convert::each;
use crate::errors::wrong_type;
use crate::symbol::{self, Symbol};

/// It has one variant for each [`Shape`].
pub enum Field {
    Location(Location),
    Number(i64),
    Symbol(wellset::Symbol),
    Text(String),
    Texts(Vec<String>),
    Node(Py<Node>),
    Optional(Option<Py<Node>>),
    Nodes(Vec<Py<Node>>),
}

impl Field {
    /// Python code can run here, so no node may be borrowed.
    pub fn of(value: &Bound<'_, PyAny>, shape: Shape) -> PyResult<Self> {
        Ok(match shape {
            Shape::Location => Self::Location(location_of(value)?),
            Shape::Number => Self::Number(value.extract()?),
            Shape::Symbol => Self::Symbol(symbol::unwrap(value)?.clone()),
            Shape::Text => Self::Text(text_of(value)?),
            Shape::Texts => Self::Texts(each(value, text_of)?),
            Shape::Node => Self::Node(node_of(value)?),
            Shape::Optional if value.is_none() => Self::Optional(None),
            Shape::Optional => Self::Optional(Some(node_of(value)?)),
            Shape::Nodes => Self::Nodes(each(value, node_of)?),
        })
    }

    /// The value, with a new list for a sequence.
    pub fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        use pyo3::IntoPyObjectExt;
        match self {
            Self::Location(location) => python_location(py, &location),
            Self::Number(number) => number.into_bound_py_any(py),
            Self::Symbol(symbol) => Symbol(symbol).into_bound_py_any(py),
            Self::Text(text) => text.into_bound_py_any(py),
            Self::Texts(texts) => texts.into_bound_py_any(py),
            Self::Node(node) => node.into_bound_py_any(py),
            Self::Optional(node) => node.into_bound_py_any(py),
            Self::Nodes(nodes) => nodes.into_bound_py_any(py),
        }
    }

    pub fn children(&self) -> &[Py<Node>] {
        match self {
            Self::Node(node) => std::slice::from_ref(node),
            Self::Optional(node) => node.as_slice(),
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }

    pub fn children_mut(&mut self) -> &mut [Py<Node>] {
        match self {
            Self::Node(node) => std::slice::from_mut(node),
            Self::Optional(node) => node.as_mut_slice(),
            Self::Nodes(nodes) => nodes,
            _ => &mut [],
        }
    }

    /// A copy that shares the children.
    pub fn copy(&self, py: Python<'_>) -> Self {
        match self {
            Self::Location(location) => Self::Location(location.clone()),
            Self::Number(number) => Self::Number(*number),
            Self::Symbol(symbol) => Self::Symbol(symbol.clone()),
            Self::Text(text) => Self::Text(text.clone()),
            Self::Texts(texts) => Self::Texts(texts.clone()),
            Self::Node(node) => Self::Node(node.clone_ref(py)),
            Self::Optional(node) => Self::Optional(node.as_ref().map(|node| node.clone_ref(py))),
            Self::Nodes(nodes) => Self::Nodes(nodes.iter().map(|node| node.clone_ref(py)).collect()),
        }
    }
}

pub fn node_of(value: &Bound<'_, PyAny>) -> PyResult<Py<Node>> {
    Ok(value.cast::<Node>().map_err(|_| wrong_type("an AST", value))?.clone().unbind())
}

fn text_of(value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(value.cast::<PyString>().map_err(|_| wrong_type("a str", value))?.to_cow()?.into_owned())
}

fn location_of(value: &Bound<'_, PyAny>) -> PyResult<Location> {
    let py = value.py();
    let position = |position: Bound<'_, PyAny>| {
        PyResult::Ok(Position {
            file: text_of(&position.getattr(intern!(py, "filename"))?)?.into(),
            line: position.getattr(intern!(py, "line"))?.extract()?,
            column: position.getattr(intern!(py, "column"))?.extract()?,
        })
    };
    let begin = position(value.getattr(intern!(py, "begin"))?)?;
    let mut end = position(value.getattr(intern!(py, "end"))?)?;
    if end.file == begin.file {
        end.file = Arc::clone(&begin.file);
    }
    Ok(Location { begin, end })
}

fn python_location<'py>(py: Python<'py>, location: &Location) -> PyResult<Bound<'py, PyAny>> {
    static LOCATION: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static POSITION: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let position = |Position { file, line, column }: &Position| {
        POSITION.import(py, "wellset._ast_types", "Position")?.call1((&**file, line, column))
    };
    let ends = (position(&location.begin)?, position(&location.end)?);
    LOCATION.import(py, "wellset._ast_types", "Location")?.call1(ends)
}
