//! What a propagator can do during a search.

use fixedbitset::FixedBitSet;

use super::assignment::Assignment;
use super::error::InvalidArgument;
use super::literal::Literal;
use super::session::Session;
use crate::assignment::Lit;
use crate::propagators::{Host, Lifetime};

/// How long the solver keeps a clause that a propagator adds.
///
/// By default it holds in all later searches too, but the solver may forget it at any time, even at once if
/// it is true. The propagator must then add it again when it is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClauseOptions {
    /// The clause, and all that is learned from it, holds only in the present search.
    pub is_tagged: bool,
    /// The thread does not forget the clause for as long as it holds.
    pub is_locked: bool,
}

/// The clauses of one thread's propagators.
#[derive(Clone, Debug, Default)]
pub(super) struct Additions {
    /// A helper thread's locked clauses that outlive the search.
    pub lasting_clauses: Vec<Vec<Lit>>,
    /// A buffer for the clause at hand.
    clause: Vec<Lit>,
}

/// One propagator's access to one thread's search.
///
/// If [`Self::add_clause`] or [`Self::propagate`] returns false, the search must backtrack, and the callback
/// should return. The present decision level is then always undone, or else the search ends. Until then, both
/// methods return false, and clauses are put aside to be added afterwards.
pub struct PropagateControl<'a> {
    pub(super) host: &'a mut dyn Host,
    pub(super) session: &'a Session,
    pub(super) thread: usize,
    /// By literal.
    pub(super) watches: &'a mut FixedBitSet,
    pub(super) empty_levels: &'a [u32],
    pub(super) additions: &'a mut Additions,
}

impl PropagateControl<'_> {
    /// The number of this thread, from 0 on.
    pub fn thread(&self) -> usize {
        self.thread
    }

    /// This thread's assignment.
    pub fn assignment(&self) -> Assignment<'_> {
        Assignment::new(self.host.trail(), self.empty_levels, self.session.eliminated_count)
            .with_conflict(self.host.has_conflict())
    }

    /// Requires one of the literals, and returns whether the callback may go on.
    ///
    /// It may not if the clause is false, or implies a literal at a lower level than the present one.
    /// A clause that is unit at the present level makes its last literal true at once.
    pub fn add_clause(
        &mut self,
        clause: &[Literal],
        options: ClauseOptions,
    ) -> Result<bool, InvalidArgument> {
        let trail = self.host.trail();
        let lits = &mut self.additions.clause;
        lits.clear();
        for &literal in clause {
            let lit = literal.on(trail)?;
            if self.session.eliminated_count > 0 && self.host.is_eliminated(lit) {
                return Err(InvalidArgument::EliminatedLiteral(literal));
            }
            lits.push(lit);
        }
        let is_volatile = lits.iter().any(|lit| lit.var().index() >= self.session.shared_vars);
        // A clause that may be forgotten ends only this search if nothing can satisfy it.
        let ends_search =
            !options.is_locked && trail.level() > 0 && lits.iter().all(|&lit| trail.is_fixed(!lit));
        if options.is_tagged || is_volatile || ends_search {
            lits.push(!self.session.activation);
        } else if options.is_locked && self.thread > 0 {
            self.additions.lasting_clauses.push(lits.clone());
        }
        let lifetime = if options.is_locked { Lifetime::Permanent } else { Lifetime::Deletable };
        Ok(self.host.add_clause(lits, lifetime))
    }

    /// Assigns what the added clauses imply, without calling any propagator of the user.
    /// Returns whether the callback may go on.
    pub fn propagate(&mut self) -> bool {
        self.host.propagate()
    }

    /// Adds a *volatile* variable, which exists only in this thread, and returns its positive literal.
    ///
    /// Each further model of this thread gives it a value. If both values fit, that makes two models.
    /// When the search ends, it is removed with its watches and clauses, and its number is free again.
    pub fn add_literal(&mut self) -> Literal {
        Literal::of(self.host.new_lit())
    }

    /// Makes this thread report the literal whenever it becomes true from now on, also in later searches.
    pub fn add_watch(&mut self, literal: Literal) -> Result<(), InvalidArgument> {
        self.watches.grow_and_insert(literal.on(self.host.trail())?.index());
        Ok(())
    }

    /// Ends this thread's watch of the literal, if there is one.
    pub fn remove_watch(&mut self, literal: Literal) -> Result<(), InvalidArgument> {
        let index = literal.on(self.host.trail())?.index();
        if self.watches.contains(index) {
            self.watches.remove(index);
        }
        Ok(())
    }

    /// Whether this thread watches the literal for this propagator.
    pub fn has_watch(&self, literal: Literal) -> Result<bool, InvalidArgument> {
        Ok(self.watches.contains(literal.on(self.host.trail())?.index()))
    }
}
