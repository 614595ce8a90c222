//! The class `PropagateControl`.

use std::sync::Arc;

use pyo3::prelude::*;
use wellset::propagator::{self as library, ClauseOptions, InvalidArgument, Literal};

use super::assignment::Assignment;
use super::{Loans, invalid, literals, too_late};
use crate::convert::Truth;

/// A propagator's access to the search of one thread, inside `propagate` and `check`.
///
/// Once `add_clause`, `add_nogood` or `propagate` has returned false, the method should return.
#[pyclass(frozen, module = "wellset.propagator")]
pub struct PropagateControl {
    pub(super) loans: Arc<Loans>,
    /// The assignment of this thread.
    #[pyo3(get)]
    pub(super) assignment: Py<Assignment>,
    /// The number of this thread, from 0 on.
    #[pyo3(get, name = "thread_id")]
    pub(super) thread: usize,
}

impl PropagateControl {
    fn with<T>(
        &self,
        work: impl FnOnce(&mut library::PropagateControl<'_>) -> Result<T, InvalidArgument>,
    ) -> PyResult<T> {
        self.loans.control.with(work).ok_or_else(|| too_late("a PropagateControl"))?.map_err(invalid)
    }

    fn require_one_of(&self, clause: &[Literal], tag: Truth, lock: Truth) -> PyResult<bool> {
        let options = ClauseOptions { is_tagged: tag.0, is_locked: lock.0 };
        self.with(|control| control.add_clause(clause, options))
    }
}

#[pymethods]
impl PropagateControl {
    /// Requires one of these solver literals, and returns whether propagation may go on.
    ///
    /// With `tag`, the clause holds only in this solve call. Without `lock`, the solver may forget it.
    #[pyo3(signature = (clause, tag = Truth(false), lock = Truth(false)))]
    #[pyo3(text_signature = "($self, clause, tag=False, lock=False)")]
    fn add_clause(&self, clause: &Bound<'_, PyAny>, tag: Truth, lock: Truth) -> PyResult<bool> {
        self.require_one_of(&literals(clause)?, tag, lock)
    }

    /// Forbids these solver literals to hold together. It is `add_clause` with their negations.
    #[pyo3(signature = (clause, tag = Truth(false), lock = Truth(false)))]
    #[pyo3(text_signature = "($self, clause, tag=False, lock=False)")]
    fn add_nogood(&self, clause: &Bound<'_, PyAny>, tag: Truth, lock: Truth) -> PyResult<bool> {
        let negations: Vec<Literal> = literals(clause)?.into_iter().map(|literal| !literal).collect();
        self.require_one_of(&negations, tag, lock)
    }

    /// A new solver literal, which exists only in this thread and this solve call.
    fn add_literal(&self) -> PyResult<i32> {
        self.with(|control| Ok(control.add_literal().into()))
    }

    /// Makes this thread report the literal whenever it becomes true.
    fn add_watch(&self, literal: i32) -> PyResult<()> {
        self.with(|control| control.add_watch(literal.try_into()?))
    }

    /// Whether this thread watches the literal for this propagator.
    fn has_watch(&self, literal: i32) -> PyResult<bool> {
        self.with(|control| control.has_watch(literal.try_into()?))
    }

    /// Ends this thread's watch of the literal.
    fn remove_watch(&self, literal: i32) -> PyResult<()> {
        self.with(|control| control.remove_watch(literal.try_into()?))
    }

    /// Assigns what the added clauses imply, and returns whether propagation may go on.
    fn propagate(&self) -> PyResult<bool> {
        self.with(|control| Ok(control.propagate()))
    }
}
