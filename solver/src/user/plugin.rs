//! The plugin that calls the user's propagators for one thread.
//!
//! They add clauses and propagate in the middle of a callback, which a [`Context`] does not allow. So the
//! plugin only looks whether a callback is due, and then asks the search for control.

use std::sync::Arc;

use super::assignment::{Assignment, EmptyLevels};
use super::control::Additions;
use super::literal::Literal;
use super::propagator::UserPropagator;
use super::registered::{Caller, Registered};
use super::session::Session;
use crate::assignment::{Lit, Trail};
use crate::cdcl::Cdcl;
use crate::propagators::{Backtrack, Conflict, Context, Halt, Host, Priority, Propagator, Verdict};

/// How far the check of the total assignment on the trail is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum TotalCheck {
    #[default]
    NotDue,
    Due,
    Passed,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct UserPlugin {
    /// In the order of registration.
    pub(super) registered: Vec<Registered>,
    /// `None` outside the caller's searches. The solver's own searches call no propagator.
    session: Option<Arc<Session>>,
    thread: usize,
    empty_levels: EmptyLevels,
    additions: Additions,
    total_check: TotalCheck,
    has_turn: bool,
}

/// The course of a search.
impl UserPlugin {
    /// `None` if no propagator is registered.
    #[inline]
    pub fn of(cdcl: &mut Cdcl) -> Option<&mut Self> {
        cdcl.propagators.find_plugin_mut()
    }

    /// Returns the propagator's index.
    pub fn register(&mut self, propagator: Arc<dyn UserPropagator>) -> usize {
        self.registered.push(Registered::new(propagator));
        self.registered.len() - 1
    }

    /// At level 0, starts to call the propagators. Returns `None` if there are none.
    pub fn begin_search(cdcl: &mut Cdcl, activation: Lit) -> Option<Arc<Session>> {
        Self::of(cdcl)?;
        let session = Arc::new(Session::new(cdcl, activation));
        let plugin = Self::of(cdcl)?;
        plugin.session = Some(Arc::clone(&session));
        for registered in &mut plugin.registered {
            registered.begin_search();
        }
        Some(session)
    }

    /// Turns a copy from the start of the search into the plugin of a helper thread.
    pub fn become_helper(&mut self, thread: usize) {
        self.thread = thread;
        for registered in &mut self.registered {
            registered.become_helper(thread);
        }
    }

    /// Tells thread 0 that this thread stays at its model until that has been read.
    pub fn offer_model(cdcl: &mut Cdcl) {
        if let Some(Self { session: Some(session), has_turn: true, .. }) = Self::of(cdcl) {
            session.announce_offer();
        }
    }

    /// Lets other threads check total assignments again, after this one has been at a model.
    #[inline]
    pub fn release_model(cdcl: &mut Cdcl) {
        if let Some(plugin) = Self::of(cdcl) {
            plugin.end_turn();
        }
    }

    #[inline]
    fn end_turn(&mut self) {
        self.total_check = TotalCheck::NotDue;
        if let Some(session) = &self.session
            && std::mem::take(&mut self.has_turn)
        {
            session.end_turn();
        }
    }

    /// At level 0, stops calling the propagators.
    pub fn end_search(&mut self) {
        self.end_turn();
        if let Some(session) = self.session.take() {
            for registered in &mut self.registered {
                registered.end_search(session.lasting_vars());
            }
        }
    }

    /// At level 0, takes over from a helper what its thread must find in the next search: its watches, its
    /// locked clauses, and its literals of level 0, which the propagators never undo.
    pub fn absorb_helper(cdcl: &mut Cdcl, mut helper: Cdcl, shared_vars: usize) {
        for &lit in helper.trail.lits.iter().filter(|lit| lit.var().index() < shared_vars) {
            cdcl.add_clause(&[lit]);
        }
        if helper.is_inconsistent() {
            cdcl.add_clause(&[]);
        }
        let Some(mut other) = Self::of(&mut helper).map(std::mem::take) else { return };
        other.end_search();
        for clause in &other.additions.lasting_clauses {
            cdcl.add_clause(clause);
        }
        let plugin = cdcl.propagators.plugin::<Self>();
        for (registered, helper) in plugin.registered.iter_mut().zip(other.registered) {
            registered.remember_helper(other.thread, helper);
        }
    }
}

/// Lets all propagators check a total assignment, and returns whether it is still a model.
fn check_total(registered: &mut [Registered], caller: &mut Caller<'_>) -> bool {
    let var_count = caller.host.trail().var_count();
    for registered in registered.iter_mut().filter(|registered| registered.checks_totals()) {
        registered.check(caller);
        let has_new_variable = caller.host.trail().var_count() > var_count;
        if has_new_variable || caller.host.must_backtrack() || caller.session.has_failed() {
            return false;
        }
    }
    true
}

impl Propagator for UserPlugin {
    fn priority(&self) -> Priority {
        Priority::User
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let Some(session) = &self.session else { return Ok(()) };
        let trail = context.trail();
        let is_due = |next: &mut Registered| next.has_changes(trail) || next.awaits_fixpoint_check(trail);
        if self.registered.iter_mut().any(is_due) || session.has_failed() {
            context.request_control();
        }
        Ok(())
    }

    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        if self.total_check == TotalCheck::Passed {
            self.total_check = TotalCheck::NotDue;
        } else if self.session.is_some() && self.registered.iter().any(Registered::checks_totals) {
            self.total_check = TotalCheck::Due;
            context.request_control();
        }
        Verdict::Accepted
    }

    /// Makes one call, or all calls of a total check.
    fn take_control(&mut self, host: &mut dyn Host) -> Result<(), Halt> {
        let Some(session) = self.session.as_deref() else { return Ok(()) };
        if session.has_failed() {
            return Err(Halt::Interrupt);
        }
        let empty_levels = self.empty_levels.update(host.trail());
        let additions = &mut self.additions;
        let mut caller = Caller { host, session, thread: self.thread, empty_levels, additions };

        if std::mem::take(&mut self.total_check) == TotalCheck::Due {
            if !self.has_turn {
                session.take_turn(self.thread, caller.host.interrupt())?;
                self.has_turn = true;
            }
            if check_total(&mut self.registered, &mut caller) {
                self.total_check = TotalCheck::Passed;
            } else {
                self.end_turn();
            }
            return Ok(());
        }
        for registered in &mut self.registered {
            if registered.has_changes(caller.host.trail()) {
                registered.report_changes(&mut caller);
                break;
            }
            if registered.awaits_fixpoint_check(caller.host.trail()) {
                registered.check_fixpoint(&mut caller);
                break;
            }
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.end_turn();
        for registered in &mut self.registered {
            registered.rewind(backtrack.position);
        }
        let Some(session) = &self.session else { return };
        let empty_levels = self.empty_levels.update(backtrack.trail);
        let assignment = Assignment::new(backtrack.trail, empty_levels, session.eliminated_count);
        while let Some(level) = self.registered.iter().map(Registered::top_level).max()
            && level > backtrack.level
        {
            for registered in self.registered.iter_mut().filter(|next| next.top_level() == level) {
                registered.undo_top_level(session, self.thread, assignment);
            }
        }
        self.empty_levels.undo_above(backtrack.level);
    }

    fn suggest_decision(&mut self, chosen: Lit, trail: &Trail) -> Option<Lit> {
        let session = self.session.as_ref()?;
        for registered in self.registered.iter().filter(|registered| registered.has_decide) {
            let assignment =
                Assignment::new(trail, self.empty_levels.update(trail), session.eliminated_count);
            let decision = session.call(|| {
                let literal =
                    registered.propagator().decide(self.thread, &assignment, Literal::of(chosen))?;
                Ok(literal.map(|literal| literal.on(trail)).transpose()?)
            })?;
            if decision.is_some() {
                return decision;
            }
        }
        None
    }
}
