//! Bounds propagation for linear inequalities over integers whose order literals all exist (Ohrimenko, Stuckey and
//! Codish 2009).
//!
//! Each integer has two *views*: itself and its negation. A term has a positive coefficient and a view, so the
//! greatest value of a sum depends only on upper bounds.

use std::ops::Not;

use wellset_program::Weight;

use super::{Backtrack, Conflict, Context, Priority, Propagator};
use crate::assignment::{Lit, Trail};
use crate::pool::Pool;

/// The index of an integer or, if it is odd, of the negation of the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ViewId(u32);

impl Not for ViewId {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Debug)]
struct View {
    /// Ascending.
    values: Vec<Weight>,
    /// For each value, the literal that says that the view is at least that.
    reaches: Vec<Lit>,
    /// The index of the greatest value that is left.
    top: usize,
    /// The constraints that have it in a term.
    readers: Vec<u32>,
    is_queued: bool,
}

/// If the guard is true, the terms reach the bound.
#[derive(Clone, Debug)]
struct Constraint {
    guard: Lit,
    terms: Vec<(Weight, ViewId)>,
    bound: Weight,
}

/// What it means that a literal is true.
#[derive(Clone, Copy, Debug, Default)]
enum Watch {
    #[default]
    Unused,
    /// The view has no value above the one with this index.
    Caps { view: ViewId, top: u32 },
    /// The constraint applies.
    Guards(u32),
}

/// A view's `top` before the literal at this position of the trail lowered it.
#[derive(Clone, Copy, Debug)]
struct Change {
    position: u32,
    view: ViewId,
    top: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Inequalities {
    views: Vec<View>,
    constraints: Vec<Constraint>,
    /// By literal.
    watches: Pool<Watch>,
    /// The constraints from this one on have never been propagated.
    first_new: usize,
    changes: Vec<Change>,
    /// The length of the trail that has been read.
    read: usize,
    /// The views whose `top` has fallen, and the constraints whose guard has become true.
    lowered: Vec<ViewId>,
    guarded: Vec<u32>,
    reason: Vec<Lit>,
}

impl Inequalities {
    /// Adds an integer. Each of its literals must imply the one before it, and the first must be true.
    pub fn add_integer(&mut self, values: &[Weight], reaches: Vec<Lit>) -> ViewId {
        let id = ViewId(self.views.len() as u32);
        let negated_values = values.iter().rev().map(|value| -value).collect();
        let stays_below = reaches[1..].iter().rev().map(|&lit| !lit);
        let negated_reaches = [Lit::TRUE].into_iter().chain(stays_below).collect();
        self.add_view(values.to_vec(), reaches);
        self.add_view(negated_values, negated_reaches);
        id
    }

    fn add_view(&mut self, values: Vec<Weight>, reaches: Vec<Lit>) {
        let view = ViewId(self.views.len() as u32);
        for (top, &lit) in (0..).zip(&reaches[1..]) {
            self.add_watch(!lit, Watch::Caps { view, top });
        }
        self.views.push(View {
            top: values.len() - 1,
            values,
            reaches,
            readers: Vec::new(),
            is_queued: false,
        });
    }

    fn add_watch(&mut self, lit: Lit, watch: Watch) {
        self.watches.grow_to(self.watches.list_count().max(lit.index() + 1));
        self.watches.push(lit.index(), watch);
    }

    /// Makes `lit` true exactly if the terms reach the bound.
    pub fn reify(&mut self, lit: Lit, terms: &[(Weight, ViewId)], bound: Weight) {
        let positive =
            |&(factor, view): &(Weight, ViewId)| (factor.abs(), if factor > 0 { view } else { !view });
        let terms: Vec<(Weight, ViewId)> = terms.iter().map(positive).collect();
        let negated_terms = terms.iter().map(|&(factor, view)| (factor, !view)).collect();
        self.add_constraint(Constraint { guard: lit, terms, bound });
        self.add_constraint(Constraint { guard: !lit, terms: negated_terms, bound: 1 - bound });
    }

    fn add_constraint(&mut self, constraint: Constraint) {
        let index = self.constraints.len() as u32;
        self.add_watch(constraint.guard, Watch::Guards(index));
        for (_, view) in &constraint.terms {
            self.views[view.0 as usize].readers.push(index);
        }
        self.constraints.push(constraint);
    }

    fn read_trail(&mut self, trail: &Trail) {
        for (position, lit) in (self.read as u32..).zip(&trail.lits[self.read..]) {
            if lit.index() >= self.watches.list_count() {
                continue;
            }
            for &watch in self.watches.get(lit.index()) {
                match watch {
                    Watch::Unused => {}
                    Watch::Guards(constraint) => self.guarded.push(constraint),
                    Watch::Caps { view: id, top } => {
                        let view = &mut self.views[id.0 as usize];
                        if top as usize >= view.top {
                            continue;
                        }
                        self.changes.push(Change { position, view: id, top: view.top as u32 });
                        view.top = top as usize;
                        if !std::mem::replace(&mut view.is_queued, true) {
                            self.lowered.push(id);
                        }
                    }
                }
            }
        }
        self.read = trail.lits.len();
    }

    fn forget_from(&mut self, position: usize) {
        while let Some(change) = self.changes.pop_if(|change| change.position as usize >= position) {
            self.views[change.view.0 as usize].top = change.top as usize;
        }
        self.read = self.read.min(position);
    }

    fn propagate_constraint(&mut self, index: usize, context: &mut Context<'_>) -> Result<(), Conflict> {
        let Constraint { guard, ref terms, bound } = self.constraints[index];
        if context.trail().is_false(guard) {
            return Ok(());
        }
        context.counts.ticks += terms.len() as u64;
        let greatest = |&(factor, view): &(Weight, ViewId)| {
            let view = &self.views[view.0 as usize];
            factor * view.values[view.top]
        };
        let slack = terms.iter().map(greatest).sum::<Weight>() - bound;
        if slack < 0 {
            self.explain_cap(index, None, -slack - 1, context.trail());
            return context.imply_all([!guard].into_iter(), &self.reason);
        }
        if !context.trail().is_true(guard) {
            return Ok(());
        }
        for place in 0..terms.len() {
            let (factor, view) = self.constraints[index].terms[place];
            let view = &self.views[view.0 as usize];
            let loss = |value: Weight| factor * (view.values[view.top] - value);
            let least = view.values[..view.top].partition_point(|&value| loss(value) > slack);
            let lit = view.reaches[least];
            if !context.trail().is_true(lit) {
                let margin = loss(view.values[least - 1]) - slack - 1;
                self.explain_cap(index, Some(place), margin, context.trail());
                self.reason.push(!guard);
                context.imply_all([lit].into_iter(), &self.reason)?;
            }
        }
        Ok(())
    }

    /// Collects false literals that keep a constraint's terms, but for one, within `margin` of their present
    /// greatest sum. Weaker bounds make a more general reason.
    fn explain_cap(&mut self, constraint: usize, skipped: Option<usize>, mut margin: Weight, trail: &Trail) {
        self.reason.clear();
        for (place, &(factor, view)) in self.constraints[constraint].terms.iter().enumerate() {
            if skipped == Some(place) {
                continue;
            }
            let View { values, reaches, top, .. } = &self.views[view.0 as usize];
            let gain = |value: Weight| factor * (value - values[*top]);
            let mut excluded = top + values[*top..].partition_point(|&value| gain(value) <= margin);
            if reaches.get(excluded).is_some_and(|&lit| !trail.is_false(lit)) {
                excluded = top + 1;
            }
            margin -= gain(values[excluded - 1]);
            self.reason.extend(reaches.get(excluded));
        }
    }
}

impl Propagator for Inequalities {
    fn priority(&self) -> Priority {
        Priority::Counting
    }

    /// A new integer may have bounds on the trail already.
    fn watch(&mut self, _trail: &Trail) {
        if self.first_new < self.constraints.len() {
            self.forget_from(0);
            self.guarded.extend(self.first_new as u32..self.constraints.len() as u32);
            self.first_new = self.constraints.len();
        }
    }

    /// What a conflict leaves in the queues stays there. Propagating a constraint once too often does no harm.
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        self.read_trail(context.trail());
        while let Some(&constraint) = self.guarded.last() {
            self.propagate_constraint(constraint as usize, context)?;
            self.guarded.pop();
        }
        while let Some(&ViewId(view)) = self.lowered.last() {
            for reader in 0..self.views[view as usize].readers.len() {
                self.propagate_constraint(self.views[view as usize].readers[reader] as usize, context)?;
            }
            self.views[view as usize].is_queued = false;
            self.lowered.pop();
        }
        Ok(())
    }

    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.forget_from(backtrack.position);
    }
}
