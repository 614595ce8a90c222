//! Reads what a search has found. Nothing here waits for another thread.

use hashbrown::HashSet;
use wellset_program::integers::Variable;
use wellset_program::{ProgramLit, Weight};

use super::consequences::{Estimate, Estimates};
use super::enumerator::Enumerator;
use super::handle::Search;
use crate::assignment::Lit;
use crate::ground_solver::GroundSolver;
use crate::integers::{self, Int, IntegerPropagator};
use crate::symmetry::Symmetries;

/// Why the integers of a model cannot be reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueFault {
    /// The variable's value does not fit 64 bits.
    Overflow(Variable),
    /// Nor do the costs at this priority.
    CostOverflow(i64),
    /// Nothing bounds the costs from below.
    Unbounded,
}

impl Search {
    /// The solver, for its counts.
    pub fn solver(&self) -> &GroundSolver {
        &self.solver
    }

    /// The values of the last model, by literal.
    #[inline]
    pub(super) fn values(&self) -> &[i8] {
        if self.model_values.is_empty() { &self.solver.cdcl.trail.values } else { &self.model_values }
    }

    /// The values of the last model, by integer variable of the search.
    pub(super) fn solution(&self) -> &[Int] {
        if self.model_solution.is_empty() {
            integers::solution(&self.solver.cdcl)
        } else {
            &self.model_solution
        }
    }

    /// Replaces `values` by those of the program's integer variables in the model just found. In difference
    /// logic, a variable that no active constraint mentions has none.
    pub fn read_integers(&self, values: &mut Vec<Option<i64>>) -> Result<(), ValueFault> {
        values.clear();
        let Some(integers) = &self.solver.integers else { return Ok(()) };
        let solution = self.solution();
        for level in self.solver.objective.levels.iter().filter(|_| self.reports_costs) {
            if level.total.is_some() && Weight::try_from(level.cost_in(self.values(), solution)).is_err() {
                let is_unbounded = integers.has_unbounded_costs(solution);
                return Err(if is_unbounded {
                    ValueFault::Unbounded
                } else {
                    ValueFault::CostOverflow(level.priority)
                });
            }
        }
        for (index, value) in (0..).zip(integers.assignment(self.values(), solution, self.reports_costs)) {
            values.push(
                value.map(i64::try_from).transpose().map_err(|_| ValueFault::Overflow(Variable(index)))?,
            );
        }
        Ok(())
    }

    /// The literal's value in the model just found. An atom that no step has mentioned is false.
    #[inline]
    pub fn is_true(&self, lit: ProgramLit) -> bool {
        self.values()[self.solver.lits.of(lit).index()] > 0
    }

    /// The thread that stands at the model just found. The caller's is 0.
    pub fn thread(&self) -> usize {
        self.thread
    }

    pub(super) fn estimates(&self) -> Option<&Estimates> {
        match &self.enumerator {
            Some(Enumerator::Consequences(consequences)) if self.is_at_model => Some(&consequences.estimates),
            _ => None,
        }
    }

    /// Whether the model just found stands for an estimate of the consequences.
    pub fn is_at_estimate(&self) -> bool {
        self.estimates().is_some()
    }

    /// What the present estimate of the consequences says of a literal. `None` if there is no estimate, or
    /// if the literal is neither a candidate nor known to be equivalent to one.
    pub fn estimate(&self, candidate: ProgramLit) -> Option<Estimate> {
        self.estimates()?.of(self.solver.lits.of(candidate))
    }

    /// The costs of the model just found, highest priority first.
    pub fn costs(&self) -> &[Weight] {
        &self.costs
    }

    /// For each priority, a cost that an optimal model has at least, as of the last event. It equals the
    /// costs once they are proven optimal. It is empty if the search does not optimise, or has no model.
    pub fn lower_bound(&self) -> &[Weight] {
        self.optimizer.as_ref().map_or(&self.optimum, |optimizer| &optimizer.lower_bound.known)
    }

    /// Whether the model just found is known to be the last.
    pub fn is_at_last_model(&self) -> bool {
        let mut decisions = self.solver.cdcl.trail.levels.iter().skip(self.assumptions.len());
        self.is_at_model
            && self.guiding_paths.is_none()
            && !self.symmetries.as_ref().is_some_and(Symmetries::are_broken)
            && decisions.all(|level| level.is_flipped)
            && !(self.tells_models_apart && self.stands_for_several_models())
    }

    /// Whether the model has values that no decision accounts for: those of eliminated atoms, or guessed integers.
    fn stands_for_several_models(&self) -> bool {
        let cdcl = &self.solver.cdcl;
        let has_eliminated_atom = || self.solver.lits.iter().any(|lit| cdcl.is_eliminated(lit));
        (self.completes_models && has_eliminated_atom()) || IntegerPropagator::has_guessed(cdcl)
    }

    /// After [`Found::Exhausted`](crate::Found::Exhausted) without a model, assumptions that cannot hold
    /// together with the values of the externals. They are the request's and the last step's, in that order.
    /// Of those that are known to be equivalent, it has only the first.
    ///
    /// A solver that is not incremental takes assumptions as facts, so its core has them all.
    pub fn core(&self) -> Vec<ProgramLit> {
        let assumed = self.own_assumptions.iter().chain(&self.solver.step_assumptions).copied();
        if !self.solver.config.is_incremental {
            return assumed.collect();
        }
        let mut needed: HashSet<Lit> = self.solver.cdcl.core.iter().copied().collect();
        for given in self.solver.external_assumptions() {
            needed.remove(&given);
        }
        assumed.filter(|&lit| needed.remove(&self.solver.lits.of(lit))).collect()
    }

    /// A test for the members of [`Self::core`].
    pub fn core_test(&self) -> impl Fn(ProgramLit) -> bool {
        let core: HashSet<ProgramLit> = self.core().into_iter().collect();
        move |assumption| core.contains(&assumption)
    }
}
