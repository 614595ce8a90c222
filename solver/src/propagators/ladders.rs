//! Many bounds on one sum, as `N = #sum { .. }` makes them, with one counter for all.

use wellset_program::Weight;

use crate::cdcl::{Lit, Pool, Reason, Trail};

/// Each true rung requires that the weights of the true terms reach its bound.
/// Clauses elsewhere make each rung imply the one below.
#[derive(Clone, Debug)]
struct Ladder {
    /// Heaviest first.
    terms: Vec<(Lit, Weight)>,
    /// Lowest first.
    rungs: Vec<(Lit, Weight)>,
    total: Weight,
    /// The weight of the terms that are not counted as false.
    reachable: Weight,
    /// In the order of the trail.
    false_terms: Vec<(Lit, Weight)>,
    /// Each true rung that was the highest so far.
    climbed: Vec<(Lit, Weight)>,
    /// The terms before this one are assigned.
    scanned: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    ladder: u32,
    place: u32,
    is_rung: bool,
}

/// A reason: this false literal, and false terms that weigh more than `affordable`.
#[derive(Clone, Copy, Debug, Default)]
struct Cause {
    denial: Lit,
    affordable: Weight,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Ladders {
    all: Vec<Ladder>,
    /// By literal, what to count when it becomes true.
    watches: Pool<Watch>,
    /// By variable.
    causes: Vec<Cause>,
    /// What has been counted, after its place on the trail.
    log: Vec<(usize, Watch)>,
    counted: usize,
}

impl Ladders {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// At level 0, over open terms and rungs, whose bounds the terms can reach.
    pub fn add(&mut self, mut terms: Vec<(Lit, Weight)>, mut rungs: Vec<(Lit, Weight)>, trail: &Trail) {
        terms.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        rungs.sort_by_key(|&(_, bound)| bound);
        self.watches.grow_to(2 * trail.vars());
        self.causes.resize(trail.vars(), Cause::default());
        let ladder = self.all.len() as u32;
        for (is_rung, members) in [(false, &terms), (true, &rungs)] {
            for (place, &(lit, _)) in (0..).zip(members) {
                self.watches.push(lit.negated_if(!is_rung).index(), Watch { ladder, place, is_rung });
            }
        }
        let total = terms.iter().map(|&(_, weight)| weight).sum();
        let (false_terms, climbed) = (Vec::new(), vec![(Lit::TRUE, 0)]);
        self.all.push(Ladder { terms, rungs, total, reachable: total, false_terms, climbed, scanned: 0 });
    }

    /// Counts new literals until something is forced. Returns false at a conflict.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> bool {
        let end = trail.lits.len();
        if self.all.is_empty() {
            self.counted = end;
        }
        while self.counted < end && trail.lits.len() == end {
            let (lit, first) = (trail.lits[self.counted], self.log.len());
            if lit.index() < self.watches.extents.len() {
                let counted = self
                    .watches
                    .get(lit.index())
                    .iter()
                    .filter(|watch| self.all[watch.ladder as usize].count(watch));
                self.log.extend(counted.map(|&watch| (self.counted, watch)));
            }
            self.counted += 1;
            if !(first..self.log.len()).all(|entry| self.force(self.log[entry].1.ladder, trail, conflict)) {
                return false;
            }
        }
        true
    }

    fn force(&mut self, number: u32, trail: &mut Trail, conflict: &mut Vec<Lit>) -> bool {
        let ladder = &mut self.all[number as usize];
        let (rung, required) = ladder.climbed[ladder.climbed.len() - 1];
        if ladder.reachable < required {
            conflict.clear();
            ladder.explain(Cause { denial: !rung, affordable: ladder.total - required }, trail, conflict);
            return false;
        }
        let mut assign = |lit: Lit, cause: Cause| {
            if trail.is_open(lit) {
                self.causes[lit.var().index()] = cause;
                trail.assign(lit, Reason::Ladder(number));
            }
        };
        if let Some(&(lit, bound)) =
            ladder.rungs.get(ladder.rungs.partition_point(|&(_, bound)| bound <= ladder.reachable))
        {
            assign(!lit, Cause { denial: Lit::FALSE, affordable: ladder.total - bound });
        }
        let slack = ladder.reachable - required;
        while let Some(&(lit, weight)) =
            ladder.terms.get(ladder.scanned).filter(|&&(_, weight)| weight > slack)
        {
            ladder.scanned += 1;
            assign(lit, Cause { denial: !rung, affordable: ladder.total - required - weight });
        }
        true
    }

    /// Takes back the counts of the trail from `start` on.
    #[inline]
    pub fn undo(&mut self, start: usize) {
        while let Some((_, watch)) = self.log.pop_if(|(position, _)| *position >= start) {
            let ladder = &mut self.all[watch.ladder as usize];
            ladder.scanned = 0;
            if watch.is_rung {
                ladder.climbed.pop();
            } else {
                ladder.reachable += ladder.false_terms.pop().map_or(0, |(_, weight)| weight);
            }
        }
        self.counted = self.counted.min(start);
    }

    /// Appends the false literals that forced `lit`.
    pub fn explain(&self, ladder: u32, lit: Lit, trail: &Trail, reason: &mut Vec<Lit>) {
        self.all[ladder as usize].explain(self.causes[lit.var().index()], trail, reason);
    }
}

impl Ladder {
    /// Returns whether anything has changed.
    fn count(&mut self, watch: &Watch) -> bool {
        if !watch.is_rung {
            self.reachable -= self.terms[watch.place as usize].1;
            self.false_terms.push(self.terms[watch.place as usize]);
            return true;
        }
        let rung = self.rungs[watch.place as usize];
        let is_higher = self.climbed.last().is_none_or(|&(_, required)| rung.1 > required);
        self.climbed.extend(is_higher.then_some(rung));
        is_higher
    }

    fn explain(&self, cause: Cause, trail: &Trail, out: &mut Vec<Lit>) {
        out.push(cause.denial);
        let (mut surplus, mut taken) = (-cause.affordable - 1, 0);
        while surplus < 0 {
            surplus += self.false_terms[taken].1;
            taken += 1;
        }
        for &(lit, weight) in
            self.false_terms[..taken].iter().rev().filter(|&&(lit, _)| trail.of(lit).level > 0)
        {
            if weight <= surplus { surplus -= weight } else { out.push(lit) }
        }
    }
}
