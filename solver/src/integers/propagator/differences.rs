//! Difference constraints as a graph, kept consistent by incremental shortest paths (Cotton and Maler 2006).
//!
//! The lower bounds serve as the potential function: at a fixpoint, they satisfy every active arc. A new arc
//! raises its target, and the rise is passed along. If it comes back to the arc's source, the arc has closed a
//! cycle that no values satisfy. So the work does not depend on the size of the domains.

use hashbrown::HashMap;
use smallvec::SmallVec;
use wellset_program::Graph;

use super::bounds::{Cause, Premise};
use super::domains::{Domains, Failure};
use crate::assignment::Lit;
use crate::integers::view::{Bound, INFINITY, Int, View};
use crate::propagators::Context;

/// More arcs than this are sorted before they are activated.
const MOST_UNSORTED: u64 = 64;

/// If `guard` is true, `to` is at least `from` plus `weight`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub weight: Int,
    pub from: View,
    pub to: View,
    pub guard: Lit,
}

impl Arc {
    /// The same constraint, as it bounds the other variable.
    pub fn mirrored(self) -> Self {
        Self { from: -self.to, to: -self.from, ..self }
    }
}

/// An arc in a list of its source.
#[derive(Clone, Copy, Debug)]
struct Outgoing {
    weight: Int,
    to: View,
    guard: Lit,
    arc: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Differences {
    pub arcs: Vec<Arc>,
    /// By arc.
    is_active: Vec<bool>,
    /// By view, the active arcs from it, oldest first.
    active: Vec<Vec<Outgoing>>,
    /// By view, the arcs from it whose guard was open when they were added.
    guarded: Vec<Vec<Outgoing>>,
    /// All active arcs, oldest first.
    activated: Vec<u32>,
    /// The arcs whose guard has become true, and that are not active yet.
    pub waiting: Vec<u32>,
    /// Whether there are variables without bounds. Their upper bounds are then not passed along.
    pub has_infinity: bool,
}

impl Differences {
    pub fn add_variable(&mut self) {
        self.active.extend([Vec::new(), Vec::new()]);
        self.guarded.extend([Vec::new(), Vec::new()]);
    }

    /// At level 0, adds an arc and returns its number.
    pub fn add(&mut self, arc: Arc, is_guard_open: bool) -> u32 {
        let number = self.arcs.len() as u32;
        self.arcs.push(arc);
        self.is_active.push(false);
        if is_guard_open {
            let outgoing = self.outgoing(number);
            self.guarded[arc.from.index()].push(outgoing);
        }
        number
    }

    fn outgoing(&self, number: u32) -> Outgoing {
        let Arc { weight, to, guard, .. } = self.arcs[number as usize];
        Outgoing { weight, to, guard, arc: number }
    }

    /// At level 0, removes the last arcs, as far as their guards have variables from `var_count` on.
    pub fn forget_from(&mut self, var_count: usize) {
        while let Some(arc) = self.arcs.pop_if(|arc| arc.guard.var().index() >= var_count) {
            let number = self.arcs.len() as u32;
            self.guarded[arc.from.index()].pop_if(|last| last.arc == number);
            if self.is_active.pop() == Some(true) {
                self.active[arc.from.index()].retain(|next| next.arc != number);
                self.activated.retain(|&next| next != number);
            }
        }
        self.waiting.retain(|&number| (number as usize) < self.arcs.len());
    }

    pub fn active_count(&self) -> usize {
        self.activated.len()
    }

    /// Leaves only the oldest active arcs.
    pub fn restore(&mut self, active_count: usize) {
        for number in self.activated.drain(active_count..).rev() {
            self.is_active[number as usize] = false;
            self.active[self.arcs[number as usize].from.index()].pop();
        }
    }

    /// Activates the waiting arcs, and makes the lower bounds satisfy all active ones.
    pub fn propagate(&mut self, domains: &mut Domains, context: &mut Context<'_>) -> Result<(), Failure> {
        self.pass_on(None, domains, context)?;
        if self.waiting.len() as u64 > domains.interval(MOST_UNSORTED) {
            self.sort_waiting();
        }
        let mut done = 0;
        while done < self.waiting.len() && !context.interrupt.is_raised() {
            self.activate(self.waiting[done], domains, context)?;
            done += 1;
        }
        self.waiting.drain(..done);
        Ok(())
    }

    /// Puts the arcs into a view before those from it. A chain then takes linear time, and not quadratic.
    #[cold]
    fn sort_waiting(&mut self) {
        let mut nodes: HashMap<View, u32> = HashMap::new();
        let mut node = |view: View| {
            let next = nodes.len() as u32;
            *nodes.entry(view).or_insert(next)
        };
        let arcs = self.waiting.iter().map(|&number| self.arcs[number as usize]);
        let pairs: Vec<(u32, u32)> =
            arcs.filter(|arc| !is_origin(arc.to)).map(|arc| (node(arc.to), node(arc.from))).collect();
        // The pairs are reversed, since no edge leads to a component with a greater number.
        let components = Graph::from_pairs(nodes.len(), &pairs).components();
        let rank = |view: View| nodes.get(&view).map(|&node| components.of_node[node as usize]);
        // Lower bounds go first. Only they find a cycle among variables without upper bounds.
        self.waiting.sort_by_cached_key(|&number| {
            let from = self.arcs[number as usize].from;
            (from.is_negated(), rank(from))
        });
    }

    /// All other active arcs are satisfied.
    #[inline]
    fn activate(
        &mut self,
        number: u32,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        let Arc { weight, from, to, .. } = self.arcs[number as usize];
        // The origin cannot rise, and the mirrored arc finds the same conflicts.
        if is_origin(to) || std::mem::replace(&mut self.is_active[number as usize], true) {
            return Ok(());
        }
        let outgoing = self.outgoing(number);
        self.active[from.index()].push(outgoing);
        self.activated.push(number);
        let value = domains.bounds.lower(from) + weight;
        if value <= domains.bounds.lower(to) || self.is_unbounded(from, value) {
            return Ok(());
        }
        domains.raise(Bound { view: to, value }, Cause::Arc(number), context)?;
        self.pass_on(Some(number), domains, context)
    }

    #[inline(always)]
    fn is_unbounded(&self, view: View, lower: Int) -> bool {
        self.has_infinity && view.is_negated() && lower < -INFINITY / 2
    }

    /// Passes each rise along the active arcs. If they all stem from a `new` arc, that may close a cycle.
    fn pass_on(
        &self,
        new: Option<u32>,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        let source = new.map(|new| self.arcs[new as usize].from);
        while let Some(view) = domains.risen.pop() {
            domains.unreported.push(view);
            let lower = domains.bounds.lower(View(view));
            if self.is_unbounded(View(view), lower) {
                continue;
            }
            let outgoing = &self.active[view as usize];
            context.counts.ticks += 1 + outgoing.len() as u64 / 2;
            for &Outgoing { weight, to, arc, .. } in outgoing {
                let value = lower + weight;
                if value <= domains.bounds.lower(to) {
                    continue;
                }
                if Some(to) == source {
                    return Err(self.fail_by_cycle(arc, to, domains));
                }
                domains.raise(Bound { view: to, value }, Cause::Arc(arc), context)?;
            }
        }
        Ok(())
    }

    /// Follows the causes back from the `last` arc of a cycle to the `source` of its first.
    #[cold]
    fn fail_by_cycle(&self, last: u32, source: View, domains: &mut Domains) -> Failure {
        let mut guards: SmallVec<[Premise; 16]> = SmallVec::new();
        let mut arc = self.arcs[last as usize];
        guards.push(Premise::Literal(arc.guard));
        while arc.from != source {
            let latest =
                domains.bounds.history(arc.from).next().map(|time| domains.bounds.log[time as usize]);
            let Some(Cause::Arc(earlier)) = latest.map(|change| change.cause) else {
                unreachable!("only arcs have raised bounds since the new one was activated")
            };
            arc = self.arcs[earlier as usize];
            guards.push(Premise::Literal(arc.guard));
        }
        let cause = domains.bounds.store(guards);
        domains.fail(cause, None)
    }

    /// Makes false the guard of each arc from a view that the bounds no longer allow.
    #[inline]
    pub fn refute_arcs_from(
        &self,
        view: View,
        domains: &mut Domains,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        let lower = domains.bounds.lower(view);
        let outgoing = &self.guarded[view.index()];
        context.counts.ticks += outgoing.len() as u64 / 2;
        for &Outgoing { weight, to, guard, arc } in outgoing {
            if context.trail().is_open(guard) && lower + weight > domains.bounds.upper(to) {
                domains.refute(guard, Cause::Arc(arc), context)?;
            }
        }
        Ok(())
    }
}

fn is_origin(view: View) -> bool {
    view.variable() == View::ORIGIN.variable()
}
