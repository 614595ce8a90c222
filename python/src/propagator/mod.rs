//! Lets a Python object be a propagator.

mod assignment;
mod control;
mod init;

use std::sync::{Arc, Mutex};

use assignment::Assignment;
use control::PropagateControl;
use init::PropagateInit;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyWeakrefReference};
use pyo3::{PyTraverseError, PyVisit};
use wellset::CallbackError;
use wellset::propagator::{self as library, Initialize, InvalidArgument, Literal, Propagator};

use crate::convert::each;
use crate::core::Core;
use crate::errors::{lock, runtime_error};
use crate::loan::{Lendable, Loan};

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Assignment>()?;
    module.add_class::<Methods>()?;
    module.add_class::<PropagateControl>()?;
    module.add_class::<PropagateInit>()?;
    module.add_class::<assignment::Trail>()
}

pub struct AnyInit;
struct AnyControl;
struct AnyAssignment;

impl Lendable for AnyInit {
    type Value<'a> = library::Init<'a>;
}

impl Lendable for AnyControl {
    type Value<'a> = library::PropagateControl<'a>;
}

impl Lendable for AnyAssignment {
    type Value<'a> = &'a library::Assignment<'a>;
}

/// What the callback that one thread of the search is in has been given.
#[derive(Default)]
struct Loans {
    control: Loan<AnyControl>,
    assignment: Loan<AnyAssignment>,
}

impl Loans {
    fn lend_assignment<T>(&self, assignment: &library::Assignment<'_>, work: impl FnOnce() -> T) -> T {
        let mut lent = assignment;
        self.assignment.lend(&mut lent, work)
    }
}

fn too_late(what: &str) -> PyErr {
    runtime_error(format!("{what} can only be used inside the propagator's method that has been given it"))
}

fn invalid(error: InvalidArgument) -> PyErr {
    runtime_error(error.to_string())
}

fn literal(number: i32) -> PyResult<Literal> {
    Literal::try_from(number).map_err(invalid)
}

fn literals(numbers: &Bound<'_, PyAny>) -> PyResult<Vec<Literal>> {
    each(numbers, |number| literal(number.extract()?))
}

fn numbers(literals: &[Literal]) -> impl ExactSizeIterator<Item = i32> {
    literals.iter().map(|&literal| literal.into())
}

/// The methods that a Python propagator has.
#[pyclass(frozen, weakref, name = "PropagatorMethods", module = "wellset._native")]
pub struct Methods {
    init: Option<Py<PyAny>>,
    propagate: Option<Py<PyAny>>,
    undo: Option<Py<PyAny>>,
    check: Option<Py<PyAny>>,
    decide: Option<Py<PyAny>>,
}

#[pymethods]
impl Methods {
    #[new]
    fn new(
        init: Option<Py<PyAny>>,
        propagate: Option<Py<PyAny>>,
        undo: Option<Py<PyAny>>,
        check: Option<Py<PyAny>>,
        decide: Option<Py<PyAny>>,
    ) -> Self {
        Self { init, propagate, undo, check, decide }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        for method in [&self.init, &self.propagate, &self.undo, &self.check, &self.decide] {
            visit.call(method)?;
        }
        Ok(())
    }
}

/// The objects that the callbacks of one thread are given. They are made once for each search.
struct ThreadObjects {
    loans: Arc<Loans>,
    control: Py<PropagateControl>,
    assignment: Py<Assignment>,
}

/// The Python objects of a propagator during one search.
struct Connection {
    core: Py<Core>,
    threads: Vec<ThreadObjects>,
}

/// Stands for a Python propagator in the solver.
///
/// The garbage collector cannot look into the solver. So that it can still free a propagator that refers to
/// its `Control`, the methods are held weakly, and the `Core` only during a search.
pub struct Adapter {
    methods: Py<PyWeakrefReference>,
    connection: Mutex<Option<Arc<Connection>>>,
    has_undo: bool,
    has_check: bool,
    has_decide: bool,
}

impl Adapter {
    /// The caller keeps `methods` alive for as long as a search can go on.
    pub fn new(methods: &Bound<'_, Methods>) -> PyResult<Self> {
        Ok(Self {
            methods: PyWeakrefReference::new(methods)?.unbind(),
            connection: Mutex::new(None),
            has_undo: methods.get().undo.is_some(),
            has_check: methods.get().check.is_some(),
            has_decide: methods.get().decide.is_some(),
        })
    }

    /// Makes the objects for the search that follows.
    pub fn connect(&self, core: &Bound<'_, Core>) -> PyResult<()> {
        let py = core.py();
        let count = core.get().options.try_borrow(py)?.threads();
        let mut threads = Vec::with_capacity(count);
        for thread in 0..count {
            let loans = Arc::<Loans>::default();
            let assignment =
                Py::new(py, Assignment { loans: Arc::clone(&loans), core: core.clone().unbind() })?;
            let control =
                PropagateControl { loans: Arc::clone(&loans), assignment: assignment.clone_ref(py), thread };
            threads.push(ThreadObjects { loans, control: Py::new(py, control)?, assignment });
        }
        self.replace_connection(Some(Arc::new(Connection { core: core.clone().unbind(), threads })));
        Ok(())
    }

    pub fn disconnect(&self) {
        self.replace_connection(None);
    }

    /// Dropping the old one can run Python code, so that waits until the lock is free.
    fn replace_connection(&self, new: Option<Arc<Connection>>) {
        let old = std::mem::replace(&mut *lock(&self.connection), new);
        drop(old);
    }

    /// Calls one of the methods, if the propagator has it.
    fn call<T: Default>(
        &self,
        method: fn(&Methods) -> &Option<Py<PyAny>>,
        call: impl FnOnce(&Bound<'_, PyAny>, &Connection) -> PyResult<T>,
    ) -> Result<T, CallbackError> {
        let connection = lock(&self.connection).clone();
        let Some(connection) = connection else { return Ok(T::default()) };
        let result = Python::attach(move |py| {
            let Some(methods) = self.methods.bind(py).upgrade_as::<Methods>()? else {
                return Err(runtime_error("the control of this propagator is gone"));
            };
            match method(methods.get()) {
                Some(method) => call(method.bind(py), &connection),
                None => Ok(T::default()),
            }
        });
        Ok(result?)
    }
}

impl Initialize for Adapter {
    fn init(&self, init: &mut library::Init<'_>) -> Result<(), CallbackError> {
        self.call(
            |methods| &methods.init,
            |method, Connection { core, threads }| {
                let py = method.py();
                let object = PropagateInit {
                    core: core.clone_ref(py),
                    assignment: threads[0].assignment.clone_ref(py),
                };
                core.get().lent_init.lend(init, || method.call1((object,)).map(drop))
            },
        )
    }
}

impl Propagator for Adapter {
    fn propagate(
        &self,
        control: &mut library::PropagateControl<'_>,
        changes: &[Literal],
    ) -> Result<(), CallbackError> {
        self.call(
            |methods| &methods.propagate,
            |method, connection| {
                let objects = &connection.threads[control.thread()];
                let changes = PyList::new(method.py(), numbers(changes))?;
                objects.loans.control.lend(control, || method.call1((&objects.control, changes)).map(drop))
            },
        )
    }

    fn undo(
        &self,
        thread: usize,
        assignment: &library::Assignment<'_>,
        changes: &[Literal],
    ) -> Result<(), CallbackError> {
        self.call(
            |methods| &methods.undo,
            |method, connection| {
                let objects = &connection.threads[thread];
                let changes = PyList::new(method.py(), numbers(changes))?;
                let undo = || method.call1((thread, &objects.assignment, changes)).map(drop);
                objects.loans.lend_assignment(assignment, undo)
            },
        )
    }

    fn check(&self, control: &mut library::PropagateControl<'_>) -> Result<(), CallbackError> {
        self.call(
            |methods| &methods.check,
            |method, connection| {
                let objects = &connection.threads[control.thread()];
                objects.loans.control.lend(control, || method.call1((&objects.control,)).map(drop))
            },
        )
    }

    fn decide(
        &self,
        thread: usize,
        assignment: &library::Assignment<'_>,
        fallback: Literal,
    ) -> Result<Option<Literal>, CallbackError> {
        self.call(
            |methods| &methods.decide,
            |method, connection| {
                let objects = &connection.threads[thread];
                let decide = || method.call1((thread, &objects.assignment, i32::from(fallback)));
                let choice: Option<i32> = objects.loans.lend_assignment(assignment, decide)?.extract()?;
                // 0 leaves the choice to the later propagators.
                choice.filter(|&number| number != 0).map(literal).transpose()
            },
        )
    }

    fn has_undo(&self) -> bool {
        self.has_undo
    }

    fn has_check(&self) -> bool {
        self.has_check
    }

    fn has_decide(&self) -> bool {
        self.has_decide
    }
}
