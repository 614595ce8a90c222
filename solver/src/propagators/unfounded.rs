//! Makes unfounded sets false during the search (Gebser, Kaufmann and Schaub 2012).
//!
//! A set of atoms is unfounded if every rule that could derive one of them has a false body, or
//! needs an atom of the set. The reason that such an atom is false is the set's loop nogood.

use super::interface::{Backtrack, Conflict, Context, Priority, Propagator, Retention, Verdict};
use super::source_pointers::{Node, SourcePointers};
use crate::assignment::Lit;
use crate::statistics::SearchCounts;

/// If unfounded sets are rarer than one in so many conflicts, looking for them gets only one in so many ticks.
const CONFLICTS_PER_FIND: u64 = 30;
const RARE_SHARE: u64 = 50;

/// A false atom without a source. It needs none until `level` is undone.
#[derive(Clone, Copy, Debug)]
struct Postponed {
    level: u32,
    node: Node,
}

/// Keeps source pointers in step with the trail, and falsifies the atoms that are left without a source.
#[derive(Clone, Debug, Default)]
pub(crate) struct UnfoundedSets {
    pub source_pointers: SourcePointers,
    /// The trail's literals before this position have been passed to `source_pointers`.
    seen: usize,
    /// In ascending order of levels.
    postponed: Vec<Postponed>,
    /// The latest unfounded set.
    set: Vec<Node>,
    /// The false literals that leave `set` without external support.
    reason: Vec<Lit>,
    /// Its ticks, and the unfounded sets that it has found.
    work: u64,
    finds: u64,
}

impl UnfoundedSets {
    /// Whether it runs now, and not only at a later fixpoint or at a total assignment.
    #[inline(always)]
    fn is_worth_its_work(&self, counts: &SearchCounts) -> bool {
        counts.conflicts <= CONFLICTS_PER_FIND * self.finds || self.work * RARE_SHARE <= counts.ticks
    }

    #[inline(always)]
    fn update(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let trail = context.trail();
        let is_false = |lit: Lit| trail.is_false(lit);
        for &lit in &trail.lits[self.seen..] {
            self.source_pointers.falsified(!lit, &is_false);
        }
        let assigned = trail.lits.len();
        self.seen = assigned;
        if !self.source_pointers.has_pending() {
            return Ok(());
        }
        let result = self.falsify_unfounded_set(context);
        let ticks = self.source_pointers.take_ticks();
        context.counts.ticks += ticks;
        self.work += ticks;
        self.finds += u64::from(result.is_err() || context.trail().lits.len() > assigned);
        result
    }

    /// Looks for new sources, and falsifies one unfounded set if some atoms have none.
    #[inline(never)]
    fn falsify_unfounded_set(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let trail = context.trail();
        let is_false = |lit: Lit| trail.is_false(lit);
        let postpone = |node: Node| self.postponed.push(Postponed { level: trail.level(), node });
        let unfounded = self.source_pointers.refill(&is_false, postpone).to_vec();
        let Some(&first) = unfounded.first() else {
            return Ok(());
        };
        let true_atom = unfounded.iter().find(|&&node| trail.is_true(self.source_pointers.lit(node)));
        if let Some(&true_atom) = true_atom {
            return Err(self.conflict_at(true_atom, context));
        }

        if trail.level() == 0 {
            // Level 0 needs no reasons, so all unfounded atoms are made false at once.
            self.set = unfounded;
            self.reason.clear();
        } else {
            self.source_pointers.unfounded_set(first, &is_false, &mut self.set, &mut self.reason);
        }
        let negated_atoms = self.set.iter().map(|&node| !self.source_pointers.lit(node));
        context.imply_all(negated_atoms, &self.reason)?;
        context.counts.loops += 1;
        Ok(())
    }

    /// Reports the loop nogood of an unfounded set around a true atom.
    fn conflict_at(&mut self, true_atom: Node, context: &mut Context<'_>) -> Conflict {
        let trail = context.trail();
        let is_false = |lit: Lit| trail.is_false(lit);
        self.source_pointers.unfounded_set(true_atom, &is_false, &mut self.set, &mut self.reason);
        let members = self.set.iter().map(|&node| self.source_pointers.lit(node));
        let earliest = members.filter(|&lit| trail.is_true(lit)).min_by_key(|&lit| trail.position_of(lit));
        self.reason.push(!earliest.expect("the set has a true atom"));
        context.conflict(&self.reason, Retention::Learn)
    }
}

impl Propagator for UnfoundedSets {
    fn priority(&self) -> Priority {
        Priority::UnfoundedSets
    }

    #[inline(always)]
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        if self.source_pointers.is_empty()
            || (context.trail().level() > 0 && !self.is_worth_its_work(context.counts))
        {
            return Ok(());
        }
        self.update(context)
    }

    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        if self.source_pointers.is_empty() {
            return Verdict::Accepted;
        }
        self.update(context).map_or_else(Verdict::Rejected, |()| Verdict::Accepted)
    }

    #[inline]
    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.seen = self.seen.min(backtrack.position);
        while let Some(atom) = self.postponed.pop_if(|atom| atom.level > backtrack.level) {
            self.source_pointers.reconsider(atom.node);
        }
    }
}
