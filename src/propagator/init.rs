//! What a propagator can do before a search.

use super::{Assignment, CheckMode, Comparison, Implication, InvalidArgument, Literal, UndoMode};
use crate::ground::{self, SymbolicAtoms};
use crate::theory::TheoryAtoms;

/// Prepares one propagator for a search. All that it sets or adds stays for the later searches.
///
/// A method that returns a `bool` returns false once the program is known to have no model.
pub struct Init<'a> {
    pub(super) solver: wellset_solver::user::Init<'a>,
    pub(super) atoms: SymbolicAtoms<'a>,
    pub(super) theory_atoms: &'a TheoryAtoms,
    pub(super) has_added_costs: &'a mut bool,
}

impl Init<'_> {
    /// The ground atoms of all steps.
    pub fn symbolic_atoms(&mut self) -> SymbolicAtoms<'_> {
        SymbolicAtoms(self.atoms.0.reborrow())
    }

    /// The theory atoms of the step that this search has taken.
    pub fn theory_atoms(&self) -> &TheoryAtoms {
        self.theory_atoms
    }

    /// The solver's literal for one of the ground program. Equivalent ones may get the same.
    pub fn solver_literal(&self, literal: ground::Literal) -> Literal {
        self.solver.solver_literal(self.atoms.0.resolve(literal.0))
    }

    /// What is known to hold in every model, whatever the externals are.
    pub fn assignment(&self) -> Assignment<'_> {
        self.solver.assignment()
    }

    /// The number of threads that the search may use. A short search uses only thread 0.
    pub fn thread_count(&self) -> usize {
        self.solver.thread_count()
    }

    /// When the propagator's `check` is called.
    pub fn check_mode(&self) -> CheckMode {
        self.solver.check_mode()
    }

    /// Changes [`Self::check_mode`].
    pub fn set_check_mode(&mut self, mode: CheckMode) {
        self.solver.set_check_mode(mode);
    }

    /// When the propagator's `undo` is called.
    pub fn undo_mode(&self) -> UndoMode {
        self.solver.undo_mode()
    }

    /// Changes [`Self::undo_mode`].
    pub fn set_undo_mode(&mut self, mode: UndoMode) {
        self.solver.set_undo_mode(mode);
    }

    /// Makes one thread, or with `None` all of them, report the literal whenever it becomes true.
    /// If it is true already, it is reported when the search starts, unless it has been before.
    pub fn add_watch(&mut self, literal: Literal, thread: Option<usize>) -> Result<(), InvalidArgument> {
        self.solver.add_watch(literal, thread)
    }

    /// Ends the watch of the literal in one thread, or with `None` in all of them.
    pub fn remove_watch(&mut self, literal: Literal, thread: Option<usize>) -> Result<(), InvalidArgument> {
        self.solver.remove_watch(literal, thread)
    }

    /// Adds a variable for all threads, and returns its positive literal.
    /// Each model gives it a value. If both values fit, that makes two models.
    pub fn add_literal(&mut self) -> Literal {
        self.solver.add_literal()
    }

    /// Requires one of the literals in every model.
    pub fn add_clause(&mut self, clause: &[Literal]) -> Result<bool, InvalidArgument> {
        self.solver.add_clause(clause)
    }

    /// Ties `literal` to a comparison of `bound` with the sum of the weights of the true terms.
    /// Weights may be negative, and variables may repeat.
    pub fn add_weight_constraint(
        &mut self,
        literal: Literal,
        implication: Implication,
        terms: &[(Literal, i64)],
        comparison: Comparison,
        bound: i64,
    ) -> Result<bool, InvalidArgument> {
        self.solver.add_weight_constraint(literal, implication, terms, comparison, bound)
    }

    /// Adds a cost to the objective, which a model pays if the literal is true.
    pub fn add_minimize(
        &mut self,
        literal: Literal,
        weight: i64,
        priority: i64,
    ) -> Result<(), InvalidArgument> {
        *self.has_added_costs = true;
        self.solver.add_minimize(literal, weight, priority)
    }

    /// Assigns what the clauses and weight constraints imply. It calls no propagator.
    pub fn propagate(&mut self) -> bool {
        self.solver.propagate()
    }
}
