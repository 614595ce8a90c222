//! Takes back the variables and constraints that one search has added for itself.
//!
//! Otherwise each optimisation would leave its bounds and the definitions of its cores to all later ones.
//! Every such constraint has a new variable, and can be satisfied by the new variables alone. So what has
//! been learned about the old variables alone stays true.

use super::Cdcl;
use crate::assignment::{ClauseRef, Lit, Reason};
use crate::propagators::Backtrack;

/// The sizes to return to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    var_count: usize,
    trail_len: usize,
    weight_constraints: usize,
    eliminated_count: usize,
}

impl Scope {
    fn owns(&self, lit: Lit) -> bool {
        lit.var().index() >= self.var_count
    }

    fn owns_any(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|&lit| self.owns(lit))
    }
}

impl Cdcl {
    /// At level 0, marks the present state.
    pub fn open_scope(&mut self) -> Scope {
        self.integrate_constraints();
        self.clauses.first_recent = self.clauses.arena.end();
        Scope {
            var_count: self.trail.var_count(),
            trail_len: self.trail.lits.len(),
            weight_constraints: self.propagators.weights.len(),
            eliminated_count: self.eliminated.count(),
        }
    }

    /// At level 0, removes the variables and the weight constraints since the mark, and all clauses with
    /// those variables. Returns false, and removes nothing, if the search is inconsistent or has eliminated a
    /// variable: the resolvents may say with a new variable what the old clauses said without one.
    pub fn close_scope(&mut self, scope: Scope) -> bool {
        if !self.integrate_constraints() || self.eliminated.count() > scope.eliminated_count {
            return false;
        }
        self.remove_long_clauses(scope);
        self.clauses.remove_binaries_from(scope.var_count, self.trail.var_count());
        self.findings.new_clauses.retain(|clause| !scope.owns_any(&clause.lits));
        self.activation_lits.clear();

        // The newly fixed literals move on the trail, so they are undone and assigned again.
        let position = scope.trail_len;
        let mut backtrack = Backtrack { level: 0, position, trail: &self.trail, counts: &mut self.counts };
        self.propagators.undo(&mut backtrack);
        self.domain.undo(position, &mut self.decider);
        self.propagated = position;
        let fixed = self.trail.truncate(position, scope.var_count);
        for lit in fixed.into_iter().filter(|&lit| !scope.owns(lit)) {
            self.trail.assign(lit, Reason::None);
        }

        self.propagators.weights.truncate(scope.weight_constraints);
        self.propagators.forget_vars_from(scope.var_count);
        self.inprocessors.forget_vars_from(scope.var_count);
        self.decider.truncate(scope.var_count);
        self.frozen.remove_range(scope.var_count..);
        self.integrate_constraints();
        true
    }

    fn remove_long_clauses(&mut self, scope: Scope) {
        let arena = &mut self.clauses.arena;
        let is_owned = |&clause: &ClauseRef| scope.owns_any(arena.lits(clause));
        let recent = self.clauses.first_recent;
        let owned: Vec<ClauseRef> = arena.live_from(recent).filter(is_owned).collect();
        for &clause in &owned {
            arena.mark_deleted(clause);
        }
        // A clause that vivification has deleted may have the variables too.
        if recent < arena.end() {
            self.compact_from(recent);
        }
    }
}
