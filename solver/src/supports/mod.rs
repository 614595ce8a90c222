//! Requires a support for each true atom, where the supports have no variables of their own.
//!
//! The completion has a variable for each rule body. If hundreds of rules derive each atom, those outnumber the
//! atoms by far, and propagating them is nearly all the work, though the rules mostly act as constraints. So such
//! an atom only watches one support that is not false, and becomes false if none is left.
//!
//! Learning needs the variables, however. An atom gets them once its supports take part in a conflict
//! (`completion.rs`; Abío and Stuckey 2012).

mod completion;

pub(crate) use completion::Completion;

use wellset_program::Lists;

use crate::assignment::{Lit, Trail};
use crate::pool::Pool;
use crate::propagators::{Backtrack, Conflict, Context, Priority, Propagator, Retention};

/// A support is true if the conditions of its rule are, except the one at this index.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Support {
    /// What [`LazySupports::add_rule`] has returned.
    pub rule: u32,
    /// In a disjunction, the index of the atom's own negation.
    pub skipped: u32,
}

impl Support {
    /// The support that needs all conditions of a rule.
    pub fn whole(rule: u32) -> Self {
        Self { rule, skipped: u32::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Unused,
    /// Its supports have taken part in a conflict.
    Used,
    /// They have variables, from this one on.
    Completed(usize),
}

#[derive(Clone, Copy, Debug)]
struct Head {
    lit: Lit,
    /// The index of a support that has no false condition, unless the atom is false.
    watched: u32,
    /// How often that has changed, modulo 2^32.
    changes: u32,
    status: Status,
}

/// It is stale if its head has changed since.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    head: u32,
    changes: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LazySupports {
    /// By rule.
    conditions: Lists<Lit>,
    heads: Vec<Head>,
    /// By head.
    supports: Lists<Support>,
    /// By literal, the heads to visit when it becomes false.
    watches: Pool<Watch>,
    /// The watches that have been added since the stale ones were removed.
    new_watches: usize,
    /// The heads from this one on watch nothing yet.
    first_unwatched: usize,
    /// The heads whose status is [`Status::Used`].
    used: Vec<u32>,
    /// The trail's literals before this position have been read.
    seen: usize,
    /// A buffer for the watches of one literal.
    visited: Vec<Watch>,
}

impl LazySupports {
    /// Stores the literals that a rule's supports need. They must be frozen.
    pub fn add_rule(&mut self, conditions: &[Lit]) -> u32 {
        self.conditions.push(conditions.iter().copied()) as u32
    }

    /// Requires that a frozen literal is false, or one of its supports true.
    pub fn add_head(&mut self, lit: Lit, supports: impl Iterator<Item = Support>) {
        self.heads.push(Head { lit, watched: 0, changes: 0, status: Status::Unused });
        self.supports.push(supports);
    }

    fn conditions_of(&self, support: Support) -> impl Iterator<Item = Lit> {
        let all = (0..).zip(self.conditions.get(support.rule as usize));
        all.filter(move |&(index, _)| index != support.skipped).map(|(_, &lit)| lit)
    }

    /// Makes a head watch a support that is not false, or else makes it false.
    fn find_support(&mut self, index: u32, context: &mut Context<'_>) -> Result<(), Conflict> {
        let head = self.heads[index as usize];
        let supports = self.supports.get(index as usize);
        let trail = context.trail();
        let mut tried = 0;
        let found = (head.watched..supports.len() as u32).chain(0..head.watched).find(|&place| {
            tried += 1;
            !self.conditions_of(supports[place as usize]).any(|lit| trail.is_false(lit))
        });
        context.counts.ticks += tried;
        if let Some(place) = found {
            self.watch_support(index, place);
        } else if context.trail().is_true(head.lit) {
            let mut clause = vec![!head.lit];
            self.explain(!head.lit, index, context.trail(), &mut clause);
            clause.sort_unstable();
            clause.dedup();
            return Err(context.conflict(&clause, Retention::Discard));
        } else {
            context.imply(!head.lit, index);
        }
        Ok(())
    }

    fn watch_support(&mut self, index: u32, place: u32) {
        let head = &mut self.heads[index as usize];
        head.watched = place;
        head.changes = head.changes.wrapping_add(1);
        let watch = Watch { head: index, changes: head.changes };
        let support = self.supports.get(index as usize)[place as usize];
        for (position, lit) in (0..).zip(self.conditions.get(support.rule as usize)) {
            if position != support.skipped {
                self.watches.push(lit.index(), watch);
                self.new_watches += 1;
            }
        }
    }

    /// Visits the heads that watch a support with a literal that has become false.
    fn visit_watches(&mut self, falsified: Lit, context: &mut Context<'_>) -> Result<(), Conflict> {
        let mut visited = std::mem::take(&mut self.visited);
        visited.clear();
        visited.extend_from_slice(self.watches.get(falsified.index()));
        context.counts.ticks += visited.len() as u64;
        let result = visited.iter().try_for_each(|watch| {
            let head = self.heads[watch.head as usize];
            let needs_support = head.changes == watch.changes && !context.trail().is_false(head.lit);
            if needs_support { self.find_support(watch.head, context) } else { Ok(()) }
        });
        self.visited = visited;
        self.remove_stale_watches(falsified.index());
        result
    }

    fn remove_stale_watches(&mut self, list: usize) {
        self.watches.retain(list, |watch| self.heads[watch.head as usize].changes == watch.changes);
    }
}

impl Propagator for LazySupports {
    fn priority(&self) -> Priority {
        Priority::Counting
    }

    fn watch(&mut self, trail: &Trail) {
        self.watches.grow_to(2 * trail.var_count());
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        // New heads come at level 0, so one that is false needs no watch.
        while let Some(head) = self.heads.get(self.first_unwatched) {
            self.first_unwatched += 1;
            if !context.trail().is_false(head.lit) {
                self.find_support(self.first_unwatched as u32 - 1, context)?;
            }
        }
        let assigned = context.trail().lits.len();
        while self.seen < assigned {
            let falsified = !context.trail().lits[self.seen];
            self.seen += 1;
            if falsified.index() < self.watches.list_count()
                && !self.watches.get(falsified.index()).is_empty()
            {
                self.visit_watches(falsified, context)?;
            }
        }
        if self.new_watches > self.watches.list_count() + self.conditions.keys() {
            self.new_watches = 0;
            for list in 0..self.watches.list_count() {
                self.remove_stale_watches(list);
            }
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.seen = self.seen.min(backtrack.position);
    }

    fn explain(&mut self, _lit: Lit, index: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        for &support in self.supports.get(index as usize) {
            let false_conditions = self.conditions_of(support).filter(|&lit| trail.is_false(lit));
            reason.push(
                false_conditions.min_by_key(|&lit| trail.position_of(lit)).expect("the support is false"),
            );
        }
        let status = &mut self.heads[index as usize].status;
        if *status == Status::Unused {
            *status = Status::Used;
            self.used.push(index);
        }
    }

    fn forget_vars_from(&mut self, var_count: usize) {
        for head in &mut self.heads {
            if matches!(head.status, Status::Completed(first_var) if first_var >= var_count) {
                head.status = Status::Unused;
            }
        }
    }
}
