//! The class `Symbol`, and the functions that make its instances.

mod flat;

use std::fmt::Write;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyString, PyTuple};
use wellset::SymbolView;

use crate::convert::{Members, Truth, each};
use crate::errors::{exception, runtime_error, wrong_type};

static SYMBOL_TYPE: Members = Members::of("wellset.symbol", "SymbolType");

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Symbol>()?;
    module.add("Infimum", Symbol(wellset::Symbol::INFIMUM))?;
    module.add("Supremum", Symbol(wellset::Symbol::SUPREMUM))?;
    module.add_function(wrap_pyfunction!(function, module)?)?;
    module.add_function(wrap_pyfunction!(number, module)?)?;
    module.add_function(wrap_pyfunction!(string, module)?)?;
    module.add_function(wrap_pyfunction!(tuple, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate_term, module)?)?;
    module.add_function(wrap_pyfunction!(flat::symbol_from_nodes, module)?)
}

/// A ground term: a number, a string, a function or tuple, `#inf` or `#sup`.
///
/// Symbols are immutable. They can be hashed and pickled, and are ordered as terms are in a program.
/// Reading a property that a symbol's type does not have raises a `RuntimeError`.
#[pyclass(frozen, subclass, module = "wellset.symbol")]
pub struct Symbol(pub wellset::Symbol);

/// The library's symbol inside an object, which must be a `Symbol`.
pub fn unwrap<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<&'a wellset::Symbol> {
    match object.cast::<Symbol>() {
        Ok(symbol) => Ok(&symbol.get().0),
        Err(_) => Err(wrong_type("a Symbol", object)),
    }
}

/// The library's symbols inside any iterable.
pub fn unwrap_all(objects: &Bound<'_, PyAny>) -> PyResult<Vec<wellset::Symbol>> {
    each(objects, |object| unwrap(object).cloned())
}

/// The library's symbols as Python's.
pub fn wrap_all(symbols: impl IntoIterator<Item = wellset::Symbol>) -> Vec<Symbol> {
    symbols.into_iter().map(Symbol).collect()
}

/// The symbols as a sequence that prints as clingo's does.
pub fn sequence(py: Python<'_>, symbols: Vec<wellset::Symbol>) -> PyResult<Bound<'_, PyAny>> {
    static CLASS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let class = CLASS.import(py, "wellset.util", "_SymbolSequence")?;
    class.call1((PyTuple::new(py, symbols.into_iter().map(Symbol))?,))
}

/// The name, the arguments and the sign of a function. Shown text that is not a term counts as a constant.
fn as_function(symbol: &wellset::Symbol) -> Option<(&str, &[wellset::Symbol], bool)> {
    match symbol.view() {
        SymbolView::Function { name, arguments, is_negated } => Some((name, arguments, is_negated)),
        SymbolView::Verbatim(text) => Some((text, &[], false)),
        _ => None,
    }
}

/// Whether a symbol is a function with this name, number of arguments and sign.
pub fn matches(symbol: &wellset::Symbol, name: &str, arity: i64, is_positive: bool) -> bool {
    as_function(symbol).is_some_and(|(own_name, arguments, is_negated)| {
        own_name == name && arguments.len() as i64 == arity && is_negated != is_positive
    })
}

/// clingo's text for a property of the wrong type. Some clients compare it.
fn unexpected() -> PyErr {
    runtime_error("unexpected")
}

#[pymethods]
impl Symbol {
    #[new]
    fn new(rep: &Bound<'_, PyAny>) -> PyResult<Self> {
        unwrap(rep).cloned().map(Self)
    }

    /// The symbol itself. Some clients tell clingo's versions apart by this attribute.
    #[getter(_rep)]
    fn representation(this: Py<Self>) -> Py<Self> {
        this
    }

    /// Which kind of term it is.
    #[getter]
    fn r#type<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let number = match self.0.view() {
            SymbolView::Infimum => 0,
            SymbolView::Number(_) => 1,
            SymbolView::String(_) => 4,
            SymbolView::Function { .. } | SymbolView::Verbatim(_) => 5,
            SymbolView::Supremum => 7,
        };
        SYMBOL_TYPE.get(py, number)
    }

    /// The value of a number.
    #[getter]
    fn number(&self) -> PyResult<i64> {
        let SymbolView::Number(number) = self.0.view() else { return Err(unexpected()) };
        Ok(number)
    }

    /// The contents of a string.
    #[getter]
    fn string(&self) -> PyResult<&str> {
        let SymbolView::String(contents) = self.0.view() else { return Err(unexpected()) };
        Ok(contents)
    }

    /// The name of a function. That of a tuple is empty.
    #[getter]
    fn name(&self) -> PyResult<&str> {
        as_function(&self.0).map(|(name, ..)| name).ok_or_else(unexpected)
    }

    /// The arguments of a function, as a new list.
    #[getter]
    fn arguments<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let (_, arguments, _) = as_function(&self.0).ok_or_else(unexpected)?;
        PyList::new(py, arguments.iter().cloned().map(Self))
    }

    /// Whether a function is classically negated.
    #[getter]
    fn negative(&self) -> PyResult<bool> {
        as_function(&self.0).map(|(.., is_negated)| is_negated).ok_or_else(unexpected)
    }

    /// Whether a function is not classically negated.
    #[getter]
    fn positive(&self) -> PyResult<bool> {
        Ok(!self.negative()?)
    }

    /// Whether it is a function with this name, number of arguments and sign.
    #[pyo3(signature = (name, arity, positive = Truth(true)))]
    #[pyo3(text_signature = "($self, name, arity, positive=True)")]
    fn r#match(&self, name: &str, arity: i64, positive: Truth) -> bool {
        matches(&self.0, name, arity, positive.0)
    }

    fn __richcmp__(&self, other: &Self, comparison: CompareOp) -> bool {
        match comparison {
            CompareOp::Eq => self.0 == other.0,
            CompareOp::Ne => self.0 != other.0,
            _ => comparison.matches(self.0.cmp(&other.0)),
        }
    }

    fn __hash__(&self) -> u64 {
        FixedState::default().hash_one(&self.0)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    /// The calls that make the symbol. It can be of any depth, so a stack replaces recursion.
    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut text = String::new();
        // For each open function, the arguments that are still to come, and whether it is negated.
        let mut open = Vec::new();
        let mut next = &self.0;
        loop {
            let quoted = |contents: &str| PyString::new(py, contents).repr();
            if let Some((name, arguments, is_negated)) = as_function(next) {
                _ = write!(text, "Function({}, [", quoted(name)?);
                open.push((arguments.iter(), is_negated));
            } else {
                _ = match next.view() {
                    SymbolView::Number(number) => write!(text, "Number({number})"),
                    SymbolView::String(contents) => write!(text, "String({})", quoted(contents)?),
                    SymbolView::Infimum => write!(text, "Infimum"),
                    _ => write!(text, "Supremum"),
                };
            }
            next = loop {
                let Some((arguments, is_negated)) = open.last_mut() else { return Ok(text) };
                if let Some(argument) = arguments.next() {
                    break argument;
                }
                text.push_str(if *is_negated { "], False)" } else { "], True)" });
                open.pop();
            };
            if !text.ends_with('[') {
                text.push_str(", ");
            }
        }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyList>,))> {
        let rebuild = py.import("wellset._native")?.getattr("symbol_from_nodes")?;
        Ok((rebuild, (flat::nodes(py, &self.0)?,)))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}

fn text<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<std::borrow::Cow<'a, str>> {
    object.cast::<PyString>().map_err(|_| wrong_type("a str", object))?.to_cow()
}

/// A function, an atom or a constant. With an empty name it is a tuple.
///
/// With `positive` false, it is classically negated.
#[pyfunction(name = "Function")]
#[pyo3(signature = (name, arguments = None, positive = Truth(true)))]
#[pyo3(text_signature = "(name, arguments=[], positive=True)")]
fn function(
    name: &Bound<'_, PyAny>,
    arguments: Option<&Bound<'_, PyAny>>,
    positive: Truth,
) -> PyResult<Symbol> {
    let arguments = arguments.map(unwrap_all).transpose()?.unwrap_or_default();
    Ok(Symbol(wellset::Symbol::with_any_name(&text(name)?, arguments, !positive.0)))
}

/// An integer of up to 64 bits.
#[pyfunction(name = "Number")]
fn number(number: &Bound<'_, PyAny>) -> PyResult<Symbol> {
    match number.extract::<i64>() {
        Ok(value) => Ok(Symbol(value.into())),
        // Some clients compare this text, which is clingo's.
        Err(error) if error.is_instance_of::<PyTypeError>(number.py()) => {
            Err(PyTypeError::new_err("an integer is required"))
        }
        Err(error) => Err(error),
    }
}

/// A string with these contents.
#[pyfunction(name = "String")]
fn string(string: &Bound<'_, PyAny>) -> PyResult<Symbol> {
    Ok(Symbol(text(string)?.as_ref().into()))
}

/// A tuple of symbols.
#[pyfunction(name = "Tuple_")]
fn tuple(arguments: &Bound<'_, PyAny>) -> PyResult<Symbol> {
    Ok(Symbol(wellset::Symbol::with_any_name("", unwrap_all(arguments)?, false)))
}

#[pyfunction]
fn evaluate_term(text: &str) -> PyResult<Symbol> {
    wellset::evaluate_term(text).map(Symbol).map_err(exception)
}
