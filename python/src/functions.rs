//! Answers the calls of external functions by Python callables.

use hashbrown::HashMap;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use wellset::{Call, CallbackError, Functions};

use crate::convert::{Place, place};
use crate::core::Core;
use crate::errors::wrong_type;
use crate::loan::Lendable;
use crate::symbol::Symbol;

/// Where the functions come from.
pub enum Provider {
    /// An object whose attributes they are.
    Context { object: Py<PyAny>, methods: HashMap<String, Py<PyAny>> },
    /// A callable that is given a name and a place, and returns the function or `None`.
    Scripts { find: Py<PyAny>, found: HashMap<(String, Place), Option<Py<PyAny>>> },
}

impl Provider {
    pub fn context(object: Py<PyAny>) -> Self {
        Self::Context { object, methods: HashMap::new() }
    }

    pub fn scripts(find: Py<PyAny>) -> Self {
        Self::Scripts { find, found: HashMap::new() }
    }

    fn function<'py>(&mut self, py: Python<'py>, call: &Call<'_>) -> PyResult<Option<Bound<'py, PyAny>>> {
        match self {
            Self::Context { object, methods } => {
                if !methods.contains_key(call.name()) {
                    methods.insert(call.name().to_owned(), object.getattr(py, call.name())?);
                }
                Ok(Some(methods[call.name()].bind(py).clone()))
            }
            Self::Scripts { find, found } => {
                let key = (call.name().to_owned(), place(&call.location()));
                if !found.contains_key(&key) {
                    found.insert(key.clone(), find.call1(py, key.clone())?.extract(py)?);
                }
                Ok(found[&key].as_ref().map(|function| function.bind(py).clone()))
            }
        }
    }
}

/// The functions of one grounding.
pub struct PythonFunctions {
    pub provider: Provider,
    /// While a function runs, the views of this core read the atoms so far.
    pub core: Option<Py<Core>>,
}

impl PythonFunctions {
    /// The attributes of `context`, or if that is `None`, what `find_in_scripts` gives.
    pub fn new(core: &Bound<'_, Core>, context: Option<Py<PyAny>>, find_in_scripts: Py<PyAny>) -> Self {
        let provider = context.map_or_else(|| Provider::scripts(find_in_scripts), Provider::context);
        Self { provider, core: Some(core.clone().unbind()) }
    }
}

pub struct AnyCall;

impl Lendable for AnyCall {
    type Value<'a> = Call<'a>;
}

impl PythonFunctions {
    fn answer(&mut self, py: Python<'_>, call: &mut Call<'_>) -> PyResult<Option<Vec<wellset::Symbol>>> {
        let Some(function) = self.provider.function(py, call)? else { return Ok(None) };
        let arguments = PyTuple::new(py, call.arguments().iter().cloned().map(Symbol))?;
        // A generator runs while it is read, so that must happen during the loan too.
        let run = || items_of(function.call1(arguments)?);
        let items = match &self.core {
            Some(core) => core.get().lent_call.lend(call, run)?,
            None => run()?,
        };
        let symbol_of = |item: &Bound<'_, PyAny>| match item.cast::<Symbol>() {
            Ok(symbol) => Ok(symbol.get().0.clone()),
            Err(_) => {
                let expected = format!("@{} at {} to give symbols", call.name(), call.location());
                Err(wrong_type(&expected, item))
            }
        };
        items.iter().map(symbol_of).collect::<PyResult<_>>().map(Some)
    }
}

impl Functions for PythonFunctions {
    fn call(&mut self, call: &mut Call<'_>) -> Result<Option<Vec<wellset::Symbol>>, CallbackError> {
        Ok(Python::attach(|py| self.answer(py, call))?)
    }
}

/// The items of what a function has returned, or if that is not iterable, the one value.
fn items_of(result: Bound<'_, PyAny>) -> PyResult<Vec<Bound<'_, PyAny>>> {
    if result.is_instance_of::<Symbol>() {
        return Ok(vec![result]);
    }
    match result.try_iter() {
        Ok(items) => items.collect(),
        Err(error) if error.is_instance_of::<PyTypeError>(result.py()) => Ok(vec![result]),
        Err(error) => Err(error),
    }
}
