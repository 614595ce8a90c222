//! The class `PropagateInit`.

use std::cmp::Ordering;

use pyo3::prelude::*;
use wellset::ground;
use wellset::propagator::{CheckMode, Comparison, Implication, Init, InvalidArgument, Literal, UndoMode};

use super::assignment::Assignment;
use super::{invalid, literals, too_late};
use crate::atoms::SymbolicAtoms;
use crate::convert::{Members, Truth, chosen, each, pair};
use crate::core::Core;
use crate::theory::TheoryAtomIterator;

// Each list is in the order of the numbers of its enumeration.
const CHECK_MODES: [CheckMode; 4] = [CheckMode::Off, CheckMode::Total, CheckMode::Fixpoint, CheckMode::Both];
const UNDO_MODES: [UndoMode; 2] = [UndoMode::Default, UndoMode::Always];
static CHECK_MODE: Members = Members::of("wellset.propagator", "PropagatorCheckMode");
static UNDO_MODE: Members = Members::of("wellset.propagator", "PropagatorUndoMode");

/// Prepares a propagator for a solve call, inside its `init`. What it adds stays for the later calls.
///
/// A method that returns a `bool` returns false once the program is known to have no model.
#[pyclass(frozen, module = "wellset.propagator")]
pub struct PropagateInit {
    pub(super) core: Py<Core>,
    /// What is known to hold in every model.
    #[pyo3(get)]
    pub(super) assignment: Py<Assignment>,
}

impl PropagateInit {
    fn with<T>(&self, work: impl FnOnce(&mut Init<'_>) -> Result<T, InvalidArgument>) -> PyResult<T> {
        self.core.get().lent_init.with(work).ok_or_else(|| too_late("a PropagateInit"))?.map_err(invalid)
    }
}

#[pymethods]
impl PropagateInit {
    /// The solver literal for a program literal, or for the `condition_id` of a theory element.
    fn solver_literal(&self, literal: i32) -> PyResult<i32> {
        self.with(|init| match ground::Literal::new(literal) {
            Some(literal) => Ok(init.solver_literal(literal).into()),
            // 0 is the empty condition, and no atom has any other such number.
            None => Ok(if literal <= 0 { Literal::TRUE } else { Literal::FALSE }.into()),
        })
    }

    /// Requires one of these solver literals in every model.
    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<bool> {
        let clause = literals(clause)?;
        self.with(|init| init.add_clause(&clause))
    }

    /// A new solver literal for all threads. No literal is ever removed, so `freeze` changes nothing.
    #[pyo3(signature = (freeze = Truth(true)), text_signature = "($self, freeze=True)")]
    fn add_literal(&self, freeze: Truth) -> PyResult<i32> {
        _ = freeze;
        self.with(|init| Ok(init.add_literal().into()))
    }

    /// Only checks the literal, since none is ever removed.
    fn freeze_literal(&self, literal: i32) -> PyResult<()> {
        self.with(|init| init.assignment().value(literal.try_into()?).map(drop))
    }

    /// Adds a cost to the objective, which a model pays if the solver literal is true.
    #[pyo3(signature = (literal, weight, priority = 0))]
    fn add_minimize(&self, literal: i32, weight: i64, priority: i64) -> PyResult<()> {
        self.with(|init| init.add_minimize(literal.try_into()?, weight, priority))
    }

    /// Makes one thread, or by default all, report the literal whenever it becomes true.
    #[pyo3(signature = (literal, thread_id = None))]
    fn add_watch(&self, literal: i32, thread_id: Option<usize>) -> PyResult<()> {
        self.with(|init| init.add_watch(literal.try_into()?, thread_id))
    }

    /// Ends the watch of the literal in one thread, or by default in all.
    #[pyo3(signature = (literal, thread_id = None))]
    fn remove_watch(&self, literal: i32, thread_id: Option<usize>) -> PyResult<()> {
        self.with(|init| init.remove_watch(literal.try_into()?, thread_id))
    }

    /// Ties `literal` to whether the weights of the true `literals` reach `bound`, or with `compare_equal`
    /// equal it.
    ///
    /// If `type_` is 0, the two are equivalent. If it is positive, the literal implies the comparison, and if
    /// it is negative, the comparison implies the literal.
    #[pyo3(signature = (literal, literals, bound, type_ = 0, compare_equal = Truth(false)))]
    #[pyo3(text_signature = "($self, literal, literals, bound, type_=0, compare_equal=False)")]
    fn add_weight_constraint(
        &self,
        literal: i32,
        literals: &Bound<'_, PyAny>,
        bound: i64,
        type_: i64,
        compare_equal: Truth,
    ) -> PyResult<bool> {
        let terms = each(literals, |item| {
            let (number, weight) = pair(item)?;
            Ok((super::literal(number.extract()?)?, weight.extract()?))
        })?;
        let implication = match type_.cmp(&0) {
            Ordering::Less => Implication::If,
            Ordering::Equal => Implication::Equivalence,
            Ordering::Greater => Implication::OnlyIf,
        };
        let comparison = if compare_equal.0 { Comparison::Equal } else { Comparison::AtLeast };
        self.with(|init| {
            init.add_weight_constraint(literal.try_into()?, implication, &terms, comparison, bound)
        })
    }

    /// Assigns what the clauses and weight constraints imply.
    fn propagate(&self) -> PyResult<bool> {
        self.with(|init| Ok(init.propagate()))
    }

    /// When the propagator's `check` is called.
    #[getter]
    fn check_mode<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let mode = self.with(|init| Ok(init.check_mode()))?;
        CHECK_MODE.get(py, CHECK_MODES.iter().take_while(|&&other| other != mode).count())
    }

    #[setter]
    fn set_check_mode(&self, mode: &Bound<'_, PyAny>) -> PyResult<()> {
        let mode = chosen(mode, &CHECK_MODES)?;
        self.with(|init| {
            init.set_check_mode(mode);
            Ok(())
        })
    }

    /// When the propagator's `undo` is called.
    #[getter]
    fn undo_mode<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let mode = self.with(|init| Ok(init.undo_mode()))?;
        UNDO_MODE.get(py, UNDO_MODES.iter().take_while(|&&other| other != mode).count())
    }

    #[setter]
    fn set_undo_mode(&self, mode: &Bound<'_, PyAny>) -> PyResult<()> {
        let mode = chosen(mode, &UNDO_MODES)?;
        self.with(|init| {
            init.set_undo_mode(mode);
            Ok(())
        })
    }

    /// The number of threads that the search may use.
    #[getter]
    fn number_of_threads(&self) -> PyResult<usize> {
        self.with(|init| Ok(init.thread_count()))
    }

    /// The ground atoms.
    #[getter]
    fn symbolic_atoms(&self, py: Python<'_>) -> SymbolicAtoms {
        SymbolicAtoms { core: self.core.clone_ref(py) }
    }

    /// An iterator over the theory atoms that have been grounded since the last solve call.
    #[getter]
    fn theory_atoms(&self) -> PyResult<TheoryAtomIterator> {
        self.core.get().theory_atoms()
    }
}
