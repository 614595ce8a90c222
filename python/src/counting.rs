//! Counts and probabilities. Each is one piece of work, which holds the solver until it ends.

use pyo3::prelude::*;
use wellset::{BigUint, Error, SolveOptions, Solver};

use crate::convert::each;
use crate::core::Core;
use crate::errors::lock;
use crate::symbol::Symbol;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(count, module)?)?;
    module.add_function(wrap_pyfunction!(probabilities, module)?)
}

/// An instance, its probability, and the logarithm of that.
type Weighed = (Symbol, f64, f64);

/// Runs `sum` under the control's options, without their limit on the models.
fn with_options<T: Send>(
    core: &Bound<'_, Core>,
    assumptions: &Bound<'_, PyAny>,
    memory: Option<usize>,
    sum: impl FnOnce(&mut Solver, &SolveOptions) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let owner = core.get();
    let assumed_literals = each(assumptions, |item| owner.literal(item))?;
    let mut options = owner.next_solve_options(core.py())?;
    options.assumed_literals = assumed_literals;
    options.limit = None;
    options.counting_memory = memory;
    let adapters = lock(&owner.propagators).clone();
    let outcome = adapters.iter().try_for_each(|adapter| adapter.connect(core)).and_then(|()| {
        owner.work(core.py(), |solver| {
            owner.remember_constants(solver);
            sum(solver, &options)
        })
    });
    adapters.iter().for_each(|adapter| adapter.disconnect());
    outcome
}

/// The number of models, and whether it is exact.
#[pyfunction]
fn count(
    core: &Bound<'_, Core>,
    assumptions: &Bound<'_, PyAny>,
    memory: Option<usize>,
) -> PyResult<(BigUint, bool)> {
    let count = with_options(core, assumptions, memory, Solver::count_with)?;
    Ok((count.models, count.is_exact))
}

#[pyfunction]
fn probabilities(
    core: &Bound<'_, Core>,
    assumptions: &Bound<'_, PyAny>,
    memory: Option<usize>,
    atoms: Vec<String>,
) -> PyResult<Option<Vec<Weighed>>> {
    let atoms: Vec<&str> = atoms.iter().map(String::as_str).collect();
    let all = with_options(core, assumptions, memory, |solver, options| {
        solver.probabilities_with(&atoms, options)
    })?;
    let weighed = |(atom, probability): (_, wellset::Probability)| {
        (Symbol(atom), probability.to_f64(), probability.log10())
    };
    Ok(all.map(|all| all.into_iter().map(weighed).collect()))
}
