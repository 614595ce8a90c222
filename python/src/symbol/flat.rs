//! The form in which a symbol is pickled: a flat list, which any process can read at any depth.
//!
//! It has the nodes of the term in preorder. A number is an `int` and a string a `str`. A function is its
//! name, its number of arguments and whether it is negated. `#inf` is `-inf`, and `#sup` is `inf`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyString, PyTuple};
use wellset::SymbolView;

use super::Symbol;

pub fn nodes<'py>(py: Python<'py>, symbol: &wellset::Symbol) -> PyResult<Bound<'py, PyList>> {
    let nodes = PyList::empty(py);
    let mut pending = vec![symbol];
    while let Some(next) = pending.pop() {
        match next.view() {
            SymbolView::Infimum => nodes.append(f64::NEG_INFINITY)?,
            SymbolView::Supremum => nodes.append(f64::INFINITY)?,
            SymbolView::Number(number) => nodes.append(number)?,
            SymbolView::String(contents) => nodes.append(contents)?,
            SymbolView::Verbatim(text) => nodes.append((text, 0, false))?,
            SymbolView::Function { name, arguments, is_negated } => {
                nodes.append((name, arguments.len(), is_negated))?;
                pending.extend(arguments.iter().rev());
            }
        }
    }
    Ok(nodes)
}

/// The symbol that was pickled as these nodes.
#[pyfunction]
pub fn symbol_from_nodes(nodes: &Bound<'_, PyList>) -> PyResult<Symbol> {
    let malformed = || PyValueError::new_err("these are not the nodes of a symbol");
    // The first argument of the next function is on top.
    let mut complete: Vec<wellset::Symbol> = Vec::new();
    for node in nodes.iter().rev() {
        let symbol = if node.is_instance_of::<PyTuple>() {
            let (name, arity, is_negated): (String, usize, bool) = node.extract()?;
            let first = complete.len().checked_sub(arity).ok_or_else(malformed)?;
            wellset::Symbol::with_any_name(&name, complete.drain(first..).rev().collect(), is_negated)
        } else if let Ok(contents) = node.cast::<PyString>() {
            contents.to_cow()?.as_ref().into()
        } else if let Ok(end) = node.cast::<PyFloat>() {
            if end.value() < 0.0 { wellset::Symbol::INFIMUM } else { wellset::Symbol::SUPREMUM }
        } else {
            node.extract::<i64>()?.into()
        };
        complete.push(symbol);
    }
    complete.pop().filter(|_| complete.is_empty()).map(Symbol).ok_or_else(malformed)
}
