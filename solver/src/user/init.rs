//! What a propagator can do before a search.

use wellset_program::{ProgramLit, Weight};

use super::assignment::Assignment;
use super::error::InvalidArgument;
use super::literal::Literal;
use super::plugin::UserPlugin;
use super::propagator::{CheckMode, UndoMode};
use super::registered::Registered;
use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::objective::{Cost, Objective};
use crate::pseudo_boolean::{reified_at_least, require_at_least};
use crate::translate::AtomLits;

/// How a weight constraint compares its sum with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// The sum is at least the bound.
    AtLeast,
    /// The sum is the bound.
    Equal,
}

/// How a weight constraint ties its literal to its comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Implication {
    /// The literal is true if the comparison holds.
    If,
    /// The literal is true only if the comparison holds.
    OnlyIf,
    /// Both.
    Equivalence,
}

/// Prepares one propagator for a search. All that it sets or adds stays for the later searches.
///
/// A method that returns a `bool` returns false once the program is known to have no model.
///
/// No variable is eliminated while a propagator is registered, so none needs to be frozen.
pub struct Init<'a> {
    cdcl: &'a mut Cdcl,
    lits: &'a AtomLits,
    objective: &'a mut Objective,
    /// The propagator's place in the order of registration.
    index: usize,
}

impl<'a> Init<'a> {
    /// `None` if no propagator has this index.
    pub(crate) fn new(
        cdcl: &'a mut Cdcl,
        lits: &'a AtomLits,
        objective: &'a mut Objective,
        index: usize,
    ) -> Option<Self> {
        UserPlugin::of(cdcl)?.registered.get(index)?;
        Some(Self { cdcl, lits, objective, index })
    }

    fn registered(&self) -> &Registered {
        let plugin = self.cdcl.propagators.find_plugin::<UserPlugin>();
        &plugin.expect("the propagator is registered").registered[self.index]
    }

    fn registered_mut(&mut self) -> &mut Registered {
        &mut self.cdcl.propagators.plugin::<UserPlugin>().registered[self.index]
    }

    /// The search's literal, if a constraint can refer to it.
    fn usable(&self, literal: Literal) -> Result<Lit, InvalidArgument> {
        let lit = literal.on(&self.cdcl.trail)?;
        if self.cdcl.is_eliminated(lit) { Err(InvalidArgument::EliminatedLiteral(literal)) } else { Ok(lit) }
    }

    /// The solver's literal for one of the program. An atom that no step has mentioned is false.
    pub fn solver_literal(&self, lit: ProgramLit) -> Literal {
        Literal::of(self.lits.get(lit.atom()).unwrap_or(Lit::FALSE).negated_if(lit.is_negative()))
    }

    /// The assignment at level 0: what is known to hold in every model, whatever the externals are.
    pub fn assignment(&self) -> Assignment<'_> {
        Assignment::new(&self.cdcl.trail, &[], self.cdcl.eliminated_count())
            .with_conflict(self.cdcl.is_inconsistent())
    }

    /// The number of threads that the search may use. A short search uses only thread 0.
    pub fn thread_count(&self) -> usize {
        self.cdcl.tuning.threads
    }

    /// When the propagator's `check` is called.
    pub fn check_mode(&self) -> CheckMode {
        self.registered().check_mode
    }

    /// Changes [`Self::check_mode`].
    pub fn set_check_mode(&mut self, mode: CheckMode) {
        self.registered_mut().check_mode = mode;
    }

    /// When the propagator's `undo` is called.
    pub fn undo_mode(&self) -> UndoMode {
        self.registered().undo_mode
    }

    /// Changes [`Self::undo_mode`].
    pub fn set_undo_mode(&mut self, mode: UndoMode) {
        self.registered_mut().undo_mode = mode;
    }

    /// Makes one thread, or with `None` all of them, report the literal whenever it becomes true.
    /// If it is true already, it is reported when the search starts, unless it has been before.
    pub fn add_watch(&mut self, literal: Literal, thread: Option<usize>) -> Result<(), InvalidArgument> {
        let lit = self.set_watch(literal, thread, true)?;
        if self.cdcl.trail.is_true(lit) {
            let position = self.cdcl.trail.position_of(lit) as usize;
            self.registered_mut().read_again_from(position);
        }
        Ok(())
    }

    /// Ends the watch of the literal in one thread, or with `None` in all of them.
    pub fn remove_watch(&mut self, literal: Literal, thread: Option<usize>) -> Result<(), InvalidArgument> {
        self.set_watch(literal, thread, false)?;
        Ok(())
    }

    fn set_watch(
        &mut self,
        literal: Literal,
        thread: Option<usize>,
        is_on: bool,
    ) -> Result<Lit, InvalidArgument> {
        let lit = literal.on(&self.cdcl.trail)?;
        if let Some(thread) = thread.filter(|&thread| thread >= self.thread_count()) {
            return Err(InvalidArgument::UnknownThread(thread));
        }
        self.registered_mut().set_watch(lit, thread, is_on);
        Ok(lit)
    }

    /// Adds a variable for all threads, and returns its positive literal.
    /// Each model gives it a value. If both values fit, that makes two models.
    pub fn add_literal(&mut self) -> Literal {
        Literal::of(self.cdcl.new_frozen_lit())
    }

    /// Requires one of the literals in every model.
    pub fn add_clause(&mut self, clause: &[Literal]) -> Result<bool, InvalidArgument> {
        let lits = clause.iter().map(|&literal| self.usable(literal)).collect::<Result<Vec<_>, _>>()?;
        self.cdcl.add_clause(&lits);
        Ok(!self.cdcl.is_inconsistent())
    }

    /// Ties `literal` to a comparison of `bound` with the sum of the weights of the true terms.
    /// Weights may be negative, and variables may repeat.
    pub fn add_weight_constraint(
        &mut self,
        literal: Literal,
        implication: Implication,
        terms: &[(Literal, Weight)],
        comparison: Comparison,
        bound: Weight,
    ) -> Result<bool, InvalidArgument> {
        let lit = self.usable(literal)?;
        let (terms, bound) = self.with_positive_weights(terms, bound)?;
        let complements = WeightedLit::complements(&terms);
        // The sum is at most the bound exactly if the complements reach this.
        let slack = WeightedLit::total(&terms) - bound;
        let cdcl = &mut *self.cdcl;
        if implication != Implication::If {
            require_at_least(cdcl, lit, terms.clone(), bound);
            if comparison == Comparison::Equal {
                require_at_least(cdcl, lit, complements.clone(), slack);
            }
        }
        match (implication, comparison) {
            (Implication::OnlyIf, _) => {}
            (_, Comparison::AtLeast) => require_at_least(cdcl, !lit, complements, slack + 1),
            (_, Comparison::Equal) => {
                let is_at_least = reified_at_least(cdcl, terms, bound);
                let is_at_most = reified_at_least(cdcl, complements, slack);
                cdcl.add_clause(&[lit, !is_at_least, !is_at_most]);
            }
        }
        Ok(!cdcl.is_inconsistent())
    }

    /// Replaces each term of negative weight by its complement, and moves the bound to match.
    fn with_positive_weights(
        &self,
        terms: &[(Literal, Weight)],
        bound: Weight,
    ) -> Result<(Vec<WeightedLit>, i128), InvalidArgument> {
        let mut bound = i128::from(bound);
        let mut positive = Vec::with_capacity(terms.len());
        for &(literal, weight) in terms {
            let lit = self.usable(literal)?.negated_if(weight < 0);
            bound -= i128::from(weight.min(0));
            let weight = weight.checked_abs().ok_or(InvalidArgument::WeightOverflow)?;
            positive.push(WeightedLit { lit, weight });
        }
        if WeightedLit::total(&positive) >= Weight::MAX.into() {
            return Err(InvalidArgument::WeightOverflow);
        }
        Ok((positive, bound))
    }

    /// Adds a cost to the objective, which a model pays if the literal is true.
    pub fn add_minimize(
        &mut self,
        literal: Literal,
        weight: Weight,
        priority: i64,
    ) -> Result<(), InvalidArgument> {
        let lit = self.usable(literal)?;
        let fits = self.objective.add_waiting(Cost { priority, lit, weight });
        if fits { Ok(()) } else { Err(InvalidArgument::WeightOverflow) }
    }

    /// Assigns what the clauses and weight constraints imply at level 0. It calls no propagator.
    pub fn propagate(&mut self) -> bool {
        self.cdcl.integrate_constraints()
    }
}
