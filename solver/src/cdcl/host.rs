//! Hands control to a plugin that has asked for it.
//!
//! The plugin is out of its place meanwhile, and so could not undo anything. Therefore the search never
//! backtracks under it: a clause that needs a backjump waits until the plugin has returned.

use wellset_program::Interrupt;

use super::arena::Meta;
use super::reduce::{CORE_GLUE, credit_after_use};
use super::{Cdcl, Outcome};
use crate::assignment::{Lit, PropagatorId, Reason, Trail};
use crate::propagators::{Conflict, Halt, Host, Lifetime, NewClause};

/// This many deletable clauses bring the next reduction forward by one conflict. Otherwise an enumeration
/// without conflicts would never delete any.
const CLAUSES_PER_CONFLICT: u64 = 8;

/// Why the search cannot simply go on after it has served the propagators.
pub(super) enum Stop {
    Conflict(Conflict),
    Return(Outcome),
}

/// What makes the search backtrack once the plugin has returned.
enum Obstacle {
    Conflict(Conflict),
    /// A clause that is false or implies a literal at a lower level. It is in the order for watching.
    Clause(NewClause),
}

struct Controlled<'a> {
    cdcl: &'a mut Cdcl,
    obstacle: Option<Obstacle>,
}

impl Host for Controlled<'_> {
    fn trail(&self) -> &Trail {
        &self.cdcl.trail
    }

    fn interrupt(&self) -> &Interrupt {
        &self.cdcl.interrupt
    }

    fn is_eliminated(&self, lit: Lit) -> bool {
        self.cdcl.is_eliminated(lit)
    }

    fn must_backtrack(&self) -> bool {
        self.obstacle.is_some()
    }

    fn has_conflict(&self) -> bool {
        match &self.obstacle {
            None => false,
            Some(Obstacle::Conflict(_)) => true,
            Some(Obstacle::Clause(clause)) => clause.lits.iter().all(|&lit| self.trail().is_false(lit)),
        }
    }

    fn new_lit(&mut self) -> Lit {
        let lit = self.cdcl.new_frozen_lit();
        self.cdcl.grow_tables();
        lit
    }

    fn add_clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> bool {
        if self.must_backtrack() {
            self.cdcl.findings.new_clauses.push(NewClause { lits: lits.to_vec(), lifetime });
            return false;
        }
        let mut clause = std::mem::take(&mut self.cdcl.clauses.buffer);
        if self.cdcl.simplify(lits, &mut clause) && !self.cdcl.add_in_place(&mut clause, lifetime) {
            self.obstacle = Some(Obstacle::Clause(NewClause { lits: clause.clone(), lifetime }));
        }
        self.cdcl.clauses.buffer = clause;
        !self.must_backtrack()
    }

    fn propagate(&mut self) -> bool {
        if !self.must_backtrack() {
            self.obstacle = self.cdcl.propagate_out_of_line().err().map(Obstacle::Conflict);
        }
        !self.must_backtrack()
    }
}

impl Cdcl {
    /// At a fixpoint of propagation, adds the propagators' clauses, or else hands control to one of them.
    #[inline(never)]
    pub(super) fn serve_propagators(&mut self) -> Result<(), Stop> {
        let requester = self.findings.requester.take();
        if let Some(requester) = requester.filter(|_| self.findings.new_clauses.is_empty()) {
            return self.hand_over_control(requester);
        }
        for NewClause { lits, lifetime } in std::mem::take(&mut self.findings.new_clauses) {
            let meta = self.meta_for(lits.len(), lifetime);
            self.add_clause_with(&lits, meta);
        }
        if self.trail.level() == 0 {
            self.integrate_constraints();
        }
        Ok(())
    }

    /// Propagates, and serves the propagators, until they ask for nothing more.
    pub(super) fn settle(&mut self) -> Result<(), Stop> {
        while !self.is_inconsistent {
            self.propagate_out_of_line().map_err(Stop::Conflict)?;
            if !self.findings.has_requests() {
                return Ok(());
            }
            self.serve_propagators()?;
        }
        Err(Stop::Return(Outcome::Unsatisfiable))
    }

    /// At level 0, runs all propagators, and not only the cheap ones. An interrupt may leave work undone.
    pub fn propagate_at_root(&mut self) {
        if self.integrate_constraints() && self.propagate_out_of_line().is_err() {
            self.is_inconsistent = true;
        }
    }

    #[inline(never)]
    fn propagate_out_of_line(&mut self) -> Result<(), Conflict> {
        self.propagate()
    }

    fn hand_over_control(&mut self, id: PropagatorId) -> Result<(), Stop> {
        let mut plugin = self.propagators.take_plugin(id);
        let mut host = Controlled { cdcl: self, obstacle: None };
        let result = plugin.take_control(&mut host);
        let obstacle = host.obstacle;
        self.propagators.restore_plugin(id, plugin);
        match obstacle {
            None => {}
            Some(Obstacle::Conflict(conflict)) => return Err(Stop::Conflict(conflict)),
            Some(Obstacle::Clause(clause)) => self.add_by_backjump(&clause),
        }
        result.map_err(|halt| match halt {
            Halt::Pause => Stop::Return(Outcome::Paused),
            Halt::Interrupt => Stop::Return(Outcome::Interrupted),
        })
    }

    /// Adds a simplified clause, unless that needs a backjump. Returns whether it has.
    fn add_in_place(&mut self, clause: &mut Vec<Lit>, lifetime: Lifetime) -> bool {
        if clause.is_empty() {
            return false;
        }
        let is_unit = clause.len() == 1;
        self.order_for_watching(clause);
        let first = clause[0];
        let has_two_watches = clause.get(1).is_some_and(|&second| !self.trail.is_false(second));
        let level = self.assertion_level(clause);
        if has_two_watches || (self.trail.is_true(first) && self.trail.level_of(first) <= level) {
            let is_satisfied = clause.iter().any(|&lit| self.trail.is_true(lit));
            if is_unit || !is_satisfied || lifetime == Lifetime::Permanent {
                self.attach_for_plugin(clause, lifetime);
            }
            return true;
        }
        let is_implied_here = self.trail.is_open(first) && level == self.trail.level();
        if is_implied_here {
            let reason = self.attach_for_plugin(clause, lifetime);
            self.trail.assign(first, reason);
        }
        is_implied_here
    }

    /// Adds a clause that [`Self::add_in_place`] has refused. The present level is undone now, or by the
    /// conflict that propagation finds next.
    fn add_by_backjump(&mut self, clause: &NewClause) {
        let NewClause { ref lits, lifetime } = *clause;
        let Some(&first) = lits.first() else {
            self.is_inconsistent = true;
            return;
        };
        let level = self.assertion_level(lits);
        if self.trail.is_false(first) {
            if self.trail.level_of(first) <= level {
                let meta = self.meta_for(self.count_levels_of(lits), lifetime);
                return self.attach_conflicting(lits, meta);
            }
            // It is a conflict whose analysis would learn the clause itself.
            self.count_conflict();
            self.schedule.note_conflict(self.count_levels_of(lits) as u32, self.decider.mode);
            let vars: Vec<_> = lits.iter().map(|lit| lit.var()).collect();
            self.decider.bump_all(&vars);
        }
        self.backtrack(level);
        let reason = self.attach_for_plugin(lits, lifetime);
        self.trail.assign(first, reason);
    }

    /// As `Clauses::attach`. A unit needs no watches. Binary clauses are never deleted, so none is
    /// attached twice.
    fn attach_for_plugin(&mut self, clause: &[Lit], lifetime: Lifetime) -> Reason {
        match *clause {
            [_] => Reason::None,
            [first, second] if self.clauses.has_binary(first, second) => Reason::Binary(second),
            [_, _] => self.clauses.attach(clause, Meta::default()),
            _ => {
                let meta = self.meta_for(self.count_levels_of(clause), lifetime);
                self.clauses.attach(clause, meta)
            }
        }
    }

    /// The glue of a clause in the order for watching. Each literal that is not false counts as a level.
    fn count_levels_of(&self, clause: &[Lit]) -> usize {
        let trail = &self.trail;
        let share_level =
            |&one: &Lit, &next: &Lit| trail.is_false(one) && trail.level_of(one) == trail.level_of(next);
        clause.chunk_by(share_level).count()
    }

    fn meta_for(&mut self, glue: usize, lifetime: Lifetime) -> Meta {
        if lifetime == Lifetime::Permanent {
            return Meta::default();
        }
        self.schedule.deletable_clauses += 1;
        if self.schedule.deletable_clauses.is_multiple_of(CLAUSES_PER_CONFLICT) {
            self.schedule.reduce.next = self.schedule.reduce.next.saturating_sub(1);
        }
        // The plugin can derive it again, so it does not rank with the best learned clauses. Vivification
        // does not run the plugin, and has little to gain.
        let glue = glue.clamp(usize::from(CORE_GLUE) + 1, u8::MAX.into()) as u8;
        Meta { glue, credit: credit_after_use(glue), is_vivified: true, ..Meta::default() }
    }
}
