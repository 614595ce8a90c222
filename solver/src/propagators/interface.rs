//! The trait that every propagator implements, and its view of the search.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;
use wellset_program::Interrupt;

use super::host::{Halt, Host, Lifetime};
use crate::assignment::{ClauseRef, Lit, PropagatorId, Reason, Trail};
use crate::statistics::SearchCounts;

/// Enforces constraints that are not stored as clauses.
///
/// A propagator keeps its own position on the trail. `propagate` reads the literals from there on,
/// and `undo` moves the position back. Each thread of a search works with a clone.
///
/// Every variable that a propagator reads or assigns must have been passed to `Cdcl::freeze`.
/// Otherwise variable elimination may remove it.
pub(crate) trait Propagator:
    Any + Debug + DynClone + Send + Sync + UnwindSafe + RefUnwindSafe
{
    /// When it runs, relative to the other propagators.
    fn priority(&self) -> Priority;

    /// False if it only suggests decisions, so that reasoning about all constraints misses nothing without it.
    fn has_constraints(&self) -> bool {
        true
    }

    /// Sets up watches for the constraints that were added since the last call.
    /// It is called at level 0, before any propagation that follows an addition.
    fn watch(&mut self, _trail: &Trail) {}

    /// Reads the new literals of the trail, and assigns what they imply.
    ///
    /// It may return as soon as it has assigned a literal or added a clause: it is then called again,
    /// after the cheaper propagators. If it does neither, it must have read the whole trail.
    fn propagate(&mut self, _context: &mut Context<'_>) -> Result<(), Conflict> {
        Ok(())
    }

    /// Forgets what it has read from the part of the trail that is about to be removed.
    /// After a conflict, that part can include literals that it has not read.
    fn undo(&mut self, backtrack: &mut Backtrack<'_>);

    /// Judges a total assignment on which no propagator has anything left to do.
    /// If it adds a clause or requests control, the search goes on, and checks again before a model.
    fn check(&mut self, _context: &mut Context<'_>) -> Verdict {
        Verdict::Accepted
    }

    /// Gives the reason for `lit`, which it has assigned by [`Context::imply`], by appending the other
    /// literals of a clause that contains `lit`. If `a` and `b` imply `lit`, those are `!a` and `!b`.
    /// Each must have become false before `lit` was assigned.
    fn explain(&mut self, lit: Lit, _constraint: u32, _trail: &Trail, _reason: &mut Vec<Lit>) {
        unreachable!("{lit:?} has a lazy reason from a propagator that gives none");
    }

    /// Works on the search itself, after [`Context::request_control`]. Only a plugin can.
    fn take_control(&mut self, _host: &mut dyn Host) -> Result<(), Halt> {
        Ok(())
    }

    /// A literal to decide in place of `chosen`, the choice of the search's own heuristic.
    /// One that cannot be decided is ignored.
    fn suggest_decision(&mut self, _chosen: Lit, _trail: &Trail) -> Option<Lit> {
        None
    }

    /// At level 0, drops what refers to the variables from `var_count` on, which a search has added for itself.
    fn forget_vars_from(&mut self, _var_count: usize) {}
}

dyn_clone::clone_trait_object!(Propagator);

/// The order in which propagators run, cheapest first. One runs only when the clauses and all
/// propagators before it have nothing left to assign.
///
/// Probing and vivification run only the weight constraints and the order encodings. A plugin runs after
/// those two and takes no part there, whatever its priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    /// Constant work for each watched literal.
    Counting,
    /// A search in a graph.
    GraphSearch,
    /// A fixpoint over the program's positive cycles.
    UnfoundedSets,
    /// A join of each new literal with the earlier ones.
    Join,
    /// A CDCL search of its own.
    Search,
    /// The user's code, whose cost is not known.
    User,
}

/// Says that a clause has become false. Only [`Context::conflict`] and unit propagation make one,
/// and both leave the clause's literals in [`Findings::conflict`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    /// A clause of the clause arena.
    InArena(ClauseRef),
    /// A binary clause, or a clause that a propagator has derived.
    Other(Retention),
}

/// Whether the search should add the clause of a conflict to its learned clauses.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Retention {
    /// The clause is cheap to derive again.
    Discard,
    /// The clause took work to find, as a loop nogood does.
    Learn,
}

/// The result of [`Propagator::check`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Verdict {
    Accepted,
    Rejected(Conflict),
    /// The interrupt came before the check was done.
    Interrupted,
}

/// A clause that the search has yet to add.
#[derive(Clone, Debug)]
pub(crate) struct NewClause {
    pub lits: Vec<Lit>,
    pub lifetime: Lifetime,
}

/// What propagation leaves for the search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// The literals of the latest conflict, all false.
    pub conflict: Vec<Lit>,
    pub new_clauses: Vec<NewClause>,
    /// The plugin that has called [`Context::request_control`].
    pub requester: Option<PropagatorId>,
}

impl Findings {
    /// Whether the search has anything to do for a propagator.
    #[inline(always)]
    pub fn has_requests(&self) -> bool {
        !self.new_clauses.is_empty() || self.requester.is_some()
    }
}

/// What a propagator may do while it propagates or checks.
pub(crate) struct Context<'a> {
    /// The propagator that is running.
    pub(super) propagator: PropagatorId,
    trail: &'a mut Trail,
    findings: &'a mut Findings,
    pub counts: &'a mut SearchCounts,
    /// Long work must poll it.
    pub interrupt: &'a Interrupt,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub fn new(
        trail: &'a mut Trail,
        findings: &'a mut Findings,
        counts: &'a mut SearchCounts,
        interrupt: &'a Interrupt,
    ) -> Self {
        Self { propagator: PropagatorId(0), trail, findings, counts, interrupt }
    }

    #[inline(always)]
    pub fn trail(&self) -> &Trail {
        self.trail
    }

    /// Makes an open literal true. If conflict analysis needs the reason, it calls
    /// [`Propagator::explain`] with the same `constraint`, a number of the propagator's choice.
    #[inline(always)]
    pub fn imply(&mut self, lit: Lit, constraint: u32) {
        self.trail.assign(lit, Reason::Lazy { propagator: self.propagator, constraint });
    }

    /// Makes an open literal true, because the true literal `premise` implies it.
    #[inline(always)]
    pub fn imply_by(&mut self, lit: Lit, premise: Lit) {
        self.trail.assign(lit, Reason::Binary(!premise));
    }

    /// Makes literals true, each of which is forced by the false literals in `reason`.
    /// It fails if one is false already. A clause that takes part in a conflict is learned.
    pub fn imply_all(&mut self, lits: impl Iterator<Item = Lit>, reason: &[Lit]) -> Result<(), Conflict> {
        let stored = if self.trail.level() == 0 { Reason::None } else { self.trail.store_reason(reason) };
        for lit in lits {
            if self.trail.is_open(lit) {
                self.trail.assign(lit, stored);
            } else if self.trail.is_false(lit) {
                return Err(self.conflict(&[reason, &[lit]].concat(), Retention::Learn));
            }
        }
        Ok(())
    }

    /// Reports a clause that every model satisfies, and whose literals are all false now.
    pub fn conflict(&mut self, clause: &[Lit], retention: Retention) -> Conflict {
        debug_assert!(clause.iter().all(|&lit| self.trail.is_false(lit)), "{clause:?} is not false");
        self.findings.conflict.clear();
        self.findings.conflict.extend_from_slice(clause);
        Conflict::Other(retention)
    }

    /// Adds a permanent clause, whatever the values of its literals are. The search passes it to
    /// `Cdcl::add_clause` once the propagator has returned, since that may backtrack.
    #[cfg_attr(not(test), expect(dead_code, reason = "the built-in propagators add no permanent clause"))]
    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.findings.new_clauses.push(NewClause { lits: clause.to_vec(), lifetime: Lifetime::Permanent });
    }

    /// Makes the search call [`Propagator::take_control`] next. If clauses wait to be added, the request is
    /// dropped, and the plugin can repeat it after them.
    pub fn request_control(&mut self) {
        self.findings.requester = Some(self.propagator);
    }

    pub(super) fn has_requests(&self) -> bool {
        self.findings.has_requests()
    }
}

/// Describes a backtrack to [`Propagator::undo`].
pub(crate) struct Backtrack<'a> {
    /// The highest level that stays.
    pub level: u32,
    /// The number of literals that stay.
    pub position: usize,
    /// The trail, which still has all its literals.
    pub trail: &'a Trail,
    pub counts: &'a mut SearchCounts,
}
