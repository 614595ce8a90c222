//! Cardinality and weight constraints, by counting, with reasons made only when asked for.

use wellset_program::Weight;

use crate::cdcl::{Lit, Pool, Reason, Trail};

const NONE: u32 = u32::MAX;

/// A weight below `LARGE`, or else `LARGE` plus its term's place.
#[derive(Clone, Copy, Debug, Default)]
struct ShortWeight(u32);

const LARGE: u32 = 1 << 31;

/// The part of `guard -> weights of true terms >= bound` that counting touches.
#[derive(Clone, Debug)]
struct Counter {
    /// By how much the terms not yet counted as false exceed the bound.
    slack: Weight,
    heaviest: Weight,
    guard: Lit,
    /// Its latest entry in the log.
    latest: u32,
    /// The place of its first term that may be open, among terms that lie heaviest first.
    scanned: u32,
    start: u32,
}

/// A guard is watched as a term of weight 0 that says the opposite.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    constraint: u32,
    weight: ShortWeight,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    watch: Watch,
    lit: Lit,
    /// The entry before this one for the same constraint.
    previous: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Linears {
    counters: Vec<Counter>,
    /// Where each constraint's terms end.
    ends: Vec<u32>,
    lits: Vec<Lit>,
    weights: Vec<Weight>,
    /// By literal, the terms to count when it becomes false.
    watches: Pool<Watch>,
    /// The constraints from this one on are not watched yet.
    unwatched: usize,
    /// The false terms that have been counted, in the order of the trail.
    log: Vec<Entry>,
    /// By variable, the weight with which it was forced; 0 for a guard.
    forced_with: Vec<Weight>,
    /// The trail up to here has been counted.
    counted: usize,
}

impl Linears {
    pub fn len(&self) -> usize {
        self.counters.len()
    }

    /// Adds a constraint with a bound of 0 over open literals. It counts from the next [`Self::connect`] on.
    pub fn add(&mut self, guard: Lit, terms: &mut [(Lit, Weight)], trail: &Trail) -> u32 {
        debug_assert!(!trail.is_false(guard) && terms.iter().all(|&(lit, _)| trail.is_open(lit)));
        terms.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let (start, slack) = (self.lits.len() as u32, terms.iter().map(|&(_, weight)| weight).sum());
        self.lits.extend(terms.iter().map(|&(lit, _)| lit));
        self.weights.extend(terms.iter().map(|&(_, weight)| weight));
        let heaviest = terms.first().map_or(0, |&(_, weight)| weight);
        self.counters.push(Counter { slack, heaviest, guard, latest: NONE, scanned: start, start });
        self.ends.push(self.lits.len() as u32);
        self.forced_with.resize(trail.vars(), 0);
        self.counters.len() as u32 - 1
    }

    /// Watches the new constraints; the first ones in bulk, so that their lists have no gaps.
    pub fn connect(&mut self, vars: usize) {
        if self.unwatched == self.len() {
            return;
        }
        let mut watches = std::mem::take(&mut self.watches);
        watches.grow_to(2 * vars);
        let visit = |add: &mut dyn FnMut(usize, Watch)| {
            for (constraint, (counter, &end)) in
                (0..).zip(self.counters.iter().zip(&self.ends)).skip(self.unwatched)
            {
                add((!counter.guard).index(), Watch { constraint, weight: ShortWeight(0) });
                for place in counter.start..end {
                    let weight =
                        u32::try_from(self.weights[place as usize]).ok().filter(|&weight| weight < LARGE);
                    add(
                        self.lits[place as usize].index(),
                        Watch { constraint, weight: ShortWeight(weight.unwrap_or(LARGE + place)) },
                    );
                }
            }
        };
        if self.unwatched == 0 {
            watches.rebuild(|_| 0, visit)
        } else {
            visit(&mut |list, watch| watches.push(list, watch))
        }
        (self.watches, self.unwatched) = (watches, self.len());
    }

    #[inline(always)]
    fn weight(&self, ShortWeight(weight): ShortWeight) -> Weight {
        if weight < LARGE { weight.into() } else { self.weights[(weight - LARGE) as usize] }
    }

    /// Raises a bound at level 0, at most to one more than the total, and returns whether the constraint can still hold.
    pub fn tighten(&mut self, constraint: u32, amount: Weight, trail: &mut Trail) -> bool {
        self.counters[constraint as usize].slack -= amount;
        self.force(constraint, trail)
    }

    /// Counts new false terms until something is forced. Returns false at a conflict.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> bool {
        let end = trail.lits.len();
        if self.counters.is_empty() {
            self.counted = end;
        }
        while self.counted < end && trail.lits.len() == end {
            let lit = !trail.lits[self.counted];
            self.counted += 1;
            let Some(extent) = self.watches.extents.get(lit.index()) else { continue };
            for place in extent.start as usize..(extent.start + extent.len) as usize {
                let watch = self.watches.items[place];
                let weight = self.weight(watch.weight);
                let counter = &mut self.counters[watch.constraint as usize];
                // A false guard is not undone before this term is.
                if trail.is_false(counter.guard) {
                    continue;
                }
                counter.slack -= weight;
                self.log.push(Entry {
                    watch,
                    lit,
                    previous: std::mem::replace(&mut counter.latest, self.log.len() as u32),
                });
                if counter.slack < counter.heaviest && !self.force(watch.constraint, trail) {
                    conflict.clear();
                    conflict.push(!self.counters[watch.constraint as usize].guard);
                    self.select_false_terms(watch.constraint, 0, trail, conflict);
                    return false;
                }
            }
        }
        true
    }

    /// Makes true each open term that weighs more than the slack. Returns false at a conflict.
    #[inline]
    fn force(&mut self, constraint: u32, trail: &mut Trail) -> bool {
        let counter = &mut self.counters[constraint as usize];
        if counter.slack < 0 && trail.is_open(counter.guard) {
            self.forced_with[counter.guard.var().index()] = 0;
            trail.assign(!counter.guard, Reason::Linear { constraint });
        }
        if !trail.is_true(counter.guard) || counter.slack < 0 {
            return !trail.is_true(counter.guard);
        }
        while counter.scanned < self.ends[constraint as usize]
            && self.weights[counter.scanned as usize] > counter.slack
        {
            let (lit, weight) = (self.lits[counter.scanned as usize], self.weights[counter.scanned as usize]);
            counter.scanned += 1;
            if trail.is_open(lit) {
                self.forced_with[lit.var().index()] = weight;
                trail.assign(lit, Reason::Linear { constraint });
            }
        }
        true
    }

    /// Takes back the counts of the trail from `start` on, and returns how many they were.
    #[inline]
    pub fn undo(&mut self, trail: &Trail, start: usize) -> usize {
        let before = self.log.len();
        while let Some(entry) = self.log.pop_if(|entry| trail.of(entry.lit).position as usize >= start) {
            let weight = self.weight(entry.watch.weight);
            let counter = &mut self.counters[entry.watch.constraint as usize];
            (counter.slack, counter.latest, counter.scanned) =
                (counter.slack + weight, entry.previous, counter.start);
        }
        self.counted = self.counted.min(start);
        before - self.log.len()
    }

    /// Appends the false literals that forced `lit`.
    pub fn explain(&self, constraint: u32, lit: Lit, trail: &Trail, reason: &mut Vec<Lit>) {
        let (weight, guard) = (self.forced_with[lit.var().index()], self.counters[constraint as usize].guard);
        reason.extend((weight > 0 && guard != Lit::TRUE).then_some(!guard));
        self.select_false_terms(constraint, weight, trail, reason);
    }

    /// Appends early false terms that, with `extra` more weight lost, break the constraint.
    /// Going from the latest, it drops each that is not needed, and so all that came after the forcing.
    fn select_false_terms(&self, constraint: u32, extra: Weight, trail: &Trail, out: &mut Vec<Lit>) {
        let counter = &self.counters[constraint as usize];
        let (mut surplus, mut next) = (i128::from(extra) - i128::from(counter.slack) - 1, counter.latest);
        while let Some(entry) = self.log.get(next as usize).filter(|entry| trail.of(entry.lit).level > 0) {
            let weight = i128::from(self.weight(entry.watch.weight));
            if weight <= surplus {
                surplus -= weight
            } else {
                out.push(entry.lit)
            }
            next = entry.previous;
        }
    }
}
