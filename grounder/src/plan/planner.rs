//! What a plan is made from: the [`Request`], and the [`Planner`]'s view of the store and the registers.

use bit_set::BitSet;

use crate::rule::{
    AtomPattern, Collection, CollectionGoal, Element, Goal, HeadElement, Numbers, Pattern, Reg, Registers,
    each_atom,
};
use crate::store::{Rows, Store};
use crate::term::Symbols;

/// Restricts a body to the solutions that are new in a round of semi-naive evaluation.
#[derive(Clone, Copy)]
pub(crate) struct Delta<'a> {
    /// The index of the *delta atom*, which sees only new rows.
    pub goal: usize,
    /// The sorted indexes of the atoms that see only old rows.
    pub old_goals: &'a [usize],
}

/// The goals to be planned, and how their solutions will be used.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub goals: &'a [Goal],
    /// The registers that are bound before the plan starts.
    pub inputs: &'a [Reg],
    /// The registers that are read after each solution. Of solutions that agree on these and on their
    /// literals, all but one may be skipped.
    pub outputs: &'a [Reg],
    /// `None` if every atom sees all known rows.
    pub delta: Option<Delta<'a>>,
    /// Whether negated atoms of the rule's own component may still be derived.
    pub is_tentative: bool,
    /// The head atom. Where it is a fact already, further solutions may be skipped.
    pub unless_fact: Option<&'a AtomPattern>,
    /// The elements of a choice in the head. A solution that meets none of their conditions may be skipped.
    pub choices: &'a [HeadElement],
    /// Whether the plan will run very often, though it has no inputs.
    pub runs_often: bool,
}

impl Request<'_> {
    /// The index of the atom that sees only new rows.
    pub(super) fn delta_goal(&self) -> Option<usize> {
        self.delta.map(|delta| delta.goal)
    }

    /// The rows that the atom at an index sees.
    pub(super) fn rows_seen_by(&self, goal: usize) -> Rows {
        match self.delta {
            Some(delta) if delta.goal == goal => Rows::New,
            Some(delta) if delta.old_goals.binary_search(&goal).is_ok() => Rows::Old,
            _ => Rows::Known,
        }
    }
}

/// The parts of the grounder that planning needs. It can add indexes, auxiliary relations and registers.
pub(crate) struct Planner<'a> {
    pub store: &'a mut Store,
    pub symbols: &'a Symbols,
    pub registers: &'a mut Registers,
    pub collections: &'a [Collection],
    /// The variables that have a value at the point of the plan that is being looked at. It is empty between
    /// plans, and belongs to the caller only so that it is not allocated again for each.
    pub bound: &'a mut BitSet,
    /// Whether even a variable that nothing reads must get its value, as explanations need.
    pub binds_all: bool,
}

impl Planner<'_> {
    /// Whether a register is a constant or a bound variable.
    #[inline]
    pub(super) fn is_bound(&self, reg: Reg) -> bool {
        self.registers.is_constant(reg) || self.bound.contains(reg.index())
    }

    /// Whether all leaves of a pattern are bound.
    pub(super) fn is_pattern_bound(&self, pattern: &Pattern) -> bool {
        pattern.all_leaves(&|reg| self.is_bound(reg))
    }

    /// Marks a register as bound and notes it on `trail`, unless it is bound already. Returns whether it did.
    pub(super) fn bind(&mut self, reg: Reg, trail: &mut Vec<Reg>) -> bool {
        let is_new = !self.registers.is_constant(reg) && self.bound.insert(reg.index());
        if is_new {
            trail.push(reg);
        }
        is_new
    }

    /// Undoes the bindings on a trail.
    pub(super) fn unbind(&mut self, trail: &[Reg]) {
        for reg in trail {
            self.bound.remove(reg.index());
        }
    }

    /// The value of a register, if it is a constant integer.
    pub(super) fn constant_number(&self, reg: Reg) -> Option<i128> {
        Numbers { registers: self.registers, symbols: self.symbols }.of(reg).map(i128::from)
    }

    /// The register that an aggregate would assign if it ran now.
    pub(super) fn assigned_by(&self, goal: &CollectionGoal) -> Option<Reg> {
        goal.assignable(|reg| self.is_bound(reg))
    }

    /// Whether every atom that a collection reads is a fact, so that the grounder can evaluate it.
    pub(super) fn reads_only_facts(&self, goal: &CollectionGoal) -> bool {
        let mut only_facts = true;
        for goals in self.collections[goal.id.index()].elements.iter().flat_map(Element::goal_lists) {
            each_atom(goals, self.collections, None, &mut |inner, _| {
                only_facts &= self.store[inner.atom.predicate].is_all_facts();
            });
        }
        only_facts
    }
}
