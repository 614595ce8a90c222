//! The module `wellset._native`. The Python package in `../wellset` gives it clingo's layout.
//!
//! The types that a program touches in its inner loops are native: symbols, atoms, models, assignments and
//! syntax trees. What runs once for each call, such as `Control` and its solve handles, is written in Python
//! around [`core::Core`] and [`search::Search`].
//!
//! Python code can run at any callback, and can keep any object. So no object here holds a Rust reference:
//! it holds its owner, takes the owner's lock without waiting, and raises if that fails.

mod analysis;
mod application;
mod ast;
mod atoms;
mod backend;
mod configuration;
mod convert;
mod core;
mod counting;
mod errors;
mod explanation;
mod functions;
mod loan;
mod model;
mod observer;
mod propagator;
mod search;
mod signals;
mod symbol;
mod theory;
mod updates;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("RELEASE", env!("CARGO_PKG_VERSION"))?;
    application::register(module)?;
    ast::register(module)?;
    atoms::register(module)?;
    counting::register(module)?;
    errors::register(module)?;
    model::register(module)?;
    propagator::register(module)?;
    symbol::register(module)?;
    theory::register(module)?;
    updates::register(module)?;
    module.add_class::<backend::Backend>()?;
    module.add_class::<configuration::Options>()?;
    module.add_class::<core::Core>()?;
    module.add_class::<search::Outcome>()?;
    module.add_class::<search::Search>()
}
