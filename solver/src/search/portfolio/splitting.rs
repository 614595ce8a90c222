//! Divides a long search for a first model among the members (cube-and-conquer; Heule et al. 2011).
//!
//! Each member searches under a *cube*, a list of assumptions. At first all have the empty one. A member that has
//! shared its cube for long splits it on a variable. One whose cube is refuted joins another member.
//!
//! A refuted cube becomes a clause for all, and only a refutation without a cube ends the search. So no answer
//! depends on the bookkeeping here.

use std::sync::{Arc, Mutex};

use fixedbitset::FixedBitSet;

use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Exchange, Outcome};
use crate::conquer::LookAhead;
use crate::search::shared_model::SharedModel;
use crate::sync::lock;

/// A member is ready after so many conflicts. A shorter search gains more from diversity, and from elimination.
const FIRST_CONFLICTS: u64 = 10_000;
/// A member learns so many clauses under a shared cube before it splits that.
const SHARED_CONFLICTS: u64 = 1000;

#[derive(Debug, Default)]
pub(super) struct Cubes {
    /// By member.
    cubes: Vec<Vec<Lit>>,
    /// The clauses that exclude the refuted cubes.
    refutations: Vec<Vec<Lit>>,
    /// How many members are ready, and the variables that they have eliminated. They eliminate no more.
    ready: usize,
    eliminated: FixedBitSet,
    /// Whether a member has found a model.
    is_over: bool,
}

impl Cubes {
    pub fn new(members: usize) -> Self {
        Self { cubes: vec![Vec::new(); members], ..Self::default() }
    }

    /// Moves each member whose cube a new clause excludes to the shortest cube that is left.
    fn add_refutation(&mut self, clause: Vec<Lit>, assumptions: &[Lit]) {
        let is_refuted =
            |cube: &Vec<Lit>| clause.iter().all(|&lit| cube.contains(&!lit) || assumptions.contains(&!lit));
        let left = self.cubes.iter().filter(|cube| !is_refuted(cube));
        let shortest = left.min_by_key(|cube| cube.len()).cloned().unwrap_or_default();
        for cube in self.cubes.iter_mut().filter(|cube| is_refuted(cube)) {
            cube.clone_from(&shortest);
        }
        self.refutations.push(clause);
    }

    /// The members with the same cube as this one, which comes first.
    fn sharers(&self, member: usize) -> Vec<usize> {
        let others =
            (0..self.cubes.len()).filter(|&other| other != member && self.cubes[other] == self.cubes[member]);
        std::iter::once(member).chain(others).collect()
    }
}

/// One member's part in the splitting.
#[derive(Clone, Debug)]
pub(super) struct Splitter {
    member: usize,
    shared: Arc<Mutex<Cubes>>,
    exchange: Arc<Exchange>,
    /// Those of the whole search.
    assumptions: Vec<Lit>,
    /// What the member assumes besides.
    cube: Vec<Lit>,
    /// How many of the refutations it has.
    read: usize,
    is_ready: bool,
    /// The count of conflicts at which it next tries to split.
    due: u64,
}

impl Splitter {
    pub fn new(
        member: usize,
        shared: &Arc<Mutex<Cubes>>,
        exchange: &Arc<Exchange>,
        assumptions: &[Lit],
        cdcl: &Cdcl,
    ) -> Self {
        Self {
            member,
            shared: Arc::clone(shared),
            exchange: Arc::clone(exchange),
            assumptions: assumptions.to_vec(),
            cube: Vec::new(),
            read: 0,
            is_ready: false,
            due: cdcl.counts.conflicts + cdcl.tuning.interval(FIRST_CONFLICTS),
        }
    }

    /// As [`Cdcl::search`], but it may pause sooner. A model or a refutation is never under a cube.
    pub fn search(&mut self, cdcl: &mut Cdcl, conflict_limit: u64) -> Outcome {
        if cdcl.counts.conflicts >= self.due {
            self.try_to_split(cdcl);
        }
        self.catch_up(cdcl);
        match cdcl.search(conflict_limit.min(self.due)) {
            Outcome::Model => {
                let model = (!self.cube.is_empty()).then(|| SharedModel::of(cdcl));
                self.end(cdcl);
                let Some(model) = model else { return Outcome::Model };
                model.replay(cdcl);
                Outcome::Paused
            }
            Outcome::Unsatisfiable if cdcl.core.iter().any(|lit| self.cube.contains(lit)) => {
                let clause = cdcl.core.iter().map(|&lit| !lit).collect();
                lock(&self.shared).add_refutation(clause, &self.assumptions);
                self.exchange.signal();
                Outcome::Paused
            }
            outcome => outcome,
        }
    }

    /// Ends the splitting for all members, and takes this one out of its cube.
    pub fn end(&mut self, cdcl: &mut Cdcl) {
        lock(&self.shared).is_over = true;
        self.catch_up(cdcl);
    }

    /// Adds the new refutations, and assumes the member's present cube.
    fn catch_up(&mut self, cdcl: &mut Cdcl) {
        let shared = lock(&self.shared);
        if shared.is_over {
            drop(shared);
            self.due = u64::MAX;
            if !std::mem::take(&mut self.cube).is_empty() {
                cdcl.assume(&self.assumptions);
            }
            return;
        }
        let cube = shared.cubes[self.member].clone();
        let refutations = shared.refutations[self.read..].to_vec();
        drop(shared);
        if cube == self.cube && refutations.is_empty() {
            return;
        }
        cdcl.reset();
        self.read += refutations.len();
        for clause in refutations {
            cdcl.add_clause(&clause);
        }
        self.cube = cube;
        cdcl.assume(&[self.assumptions.as_slice(), &self.cube].concat());
        self.due = cdcl.counts.conflicts + cdcl.tuning.interval(SHARED_CONFLICTS);
    }

    /// If others have the member's cube, gives half of them one value of a variable, and half the other.
    fn try_to_split(&mut self, cdcl: &mut Cdcl) {
        self.due = cdcl.counts.conflicts + cdcl.tuning.interval(SHARED_CONFLICTS);
        let mut shared = lock(&self.shared);
        if !self.is_ready {
            self.is_ready = true;
            cdcl.tuning.eliminates = false;
            shared.ready += 1;
            shared.eliminated.union_with(cdcl.eliminated_vars());
        }
        let sharers = shared.sharers(self.member);
        let is_current = !shared.is_over && shared.cubes[self.member] == self.cube;
        if shared.ready < shared.cubes.len() || sharers.len() < 2 || !is_current {
            return;
        }
        let Some(lit) = LookAhead::new(cdcl).pick(cdcl, |var| !shared.eliminated.contains(var.index()))
        else {
            return;
        };
        for (index, member) in sharers.into_iter().enumerate() {
            shared.cubes[member].push(lit.negated_if(index % 2 == 1));
        }
        cdcl.counts.splits += 1;
        self.exchange.signal();
    }
}
