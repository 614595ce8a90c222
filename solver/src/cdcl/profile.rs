//! Counts the conflicts that each statement of the source takes part in, for `--profile`.
//!
//! Clauses are merged, shortened and resolved, so they cannot carry their origins. Instead each ground rule leaves
//! a *footprint*, the variables of its translation. A reason that is not learned is put down to the footprint
//! that shares the most variables with it. The search is the same with and without a profile.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Cdcl;
use crate::assignment::{ClauseRef, Lit, Reason};
use crate::pool::Pool;
use crate::propagators::is_plugin;
use crate::statistics::Gauges;
use crate::sync::lock;

/// Of a long reason, only so many literals are matched.
const MATCHED_LITS: usize = 8;
/// The matches that are remembered.
const LARGEST_CACHE: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// The statement with this origin.
    Statement(u32),
    /// The `#edge` statement or the lazy constraint with this origin.
    Propagated(u32),
    /// A bound on the costs.
    Costs,
}

/// What has given a reason. It tells edges from costs, whose footprints often have the same variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Source {
    Plugin,
    ClauseOrSum,
    Unknown,
}

impl Source {
    fn admits(self, cause: Cause) -> bool {
        match cause {
            Cause::Statement(_) => true,
            Cause::Propagated(_) => self != Self::ClauseOrSum,
            Cause::Costs => self != Self::Plugin,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Footprint {
    cause: Cause,
    size: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct ConflictProfiler {
    footprints: Vec<Footprint>,
    /// By variable, the indexes of its footprints.
    occurrences: Pool<u32>,
    /// By the hash of a reason.
    cache: HashMap<u64, Option<Cause>>,
    /// Those of the conflict that is being analysed.
    causes: Vec<Cause>,
    gauges: Arc<Gauges>,
}

impl ConflictProfiler {
    pub fn new(gauges: Arc<Gauges>) -> Self {
        Self {
            footprints: Vec::new(),
            occurrences: Pool::default(),
            cache: HashMap::new(),
            causes: Vec::new(),
            gauges,
        }
    }

    pub fn add_footprint(&mut self, cause: Cause, lits: &[Lit]) {
        let mut vars: Vec<usize> = lits.iter().map(|lit| lit.var().index()).collect();
        vars.retain(|&var| var != Lit::TRUE.var().index());
        vars.sort_unstable();
        vars.dedup();
        let [_, .., greatest] = *vars else { return };
        self.occurrences.grow_to(greatest + 1);
        for &var in &vars {
            self.occurrences.push(var, self.footprints.len() as u32);
        }
        self.footprints.push(Footprint { cause, size: vars.len() });
        self.cache.clear();
    }

    /// Of the footprints with the most variables of a reason, and at least two, the cause of the smallest.
    fn best_match(&self, lits: &[Lit], source: Source) -> Option<Cause> {
        let vars =
            lits.iter().map(|lit| lit.var().index()).filter(|&var| var < self.occurrences.list_count());
        let mut found: Vec<u32> = vars.flat_map(|var| self.occurrences.get(var)).copied().collect();
        found.sort_unstable();
        let matches = found.chunk_by(u32::eq).filter(|repeats| repeats.len() > 1);
        let ranked = matches.map(|repeats| (repeats.len(), self.footprints[repeats[0] as usize]));
        let admitted = ranked.filter(|(_, footprint)| source.admits(footprint.cause));
        let (_, best) = admitted.max_by_key(|&(shared, footprint)| (shared, Reverse(footprint.size)))?;
        Some(best.cause)
    }

    fn note_reason(&mut self, lits: impl Iterator<Item = Lit>, source: Source) {
        let mut lits: Vec<Lit> = lits.take(MATCHED_LITS).collect();
        lits.sort_unstable();
        lits.dedup();
        let key = FixedState::default().hash_one((&lits, source));
        if let Some(&cause) = self.cache.get(&key) {
            return self.causes.extend(cause);
        }
        let cause = self.best_match(&lits, source);
        if self.cache.len() == LARGEST_CACHE {
            self.cache.clear();
        }
        self.cache.insert(key, cause);
        self.causes.extend(cause);
    }

    /// Publishes a conflict whose reasons have all been noted.
    pub(super) fn end_conflict(&mut self) {
        self.causes.sort_unstable();
        self.causes.dedup();
        let mut counts = lock(&self.gauges.conflict_causes);
        counts.conflicts += 1;
        for cause in self.causes.drain(..) {
            match cause {
                Cause::Statement(origin) | Cause::Propagated(origin) => {
                    *counts.by_origin.entry(origin).or_default() += 1
                }
                Cause::Costs => counts.with_costs += 1,
            }
        }
    }
}

impl Cdcl {
    /// Notes the reason that the analysis has just read, of a literal or of the conflict itself.
    /// `clause` is its place in the arena, if it has one.
    #[cold]
    pub(super) fn profile_reason(&mut self, implied: Option<Lit>, clause: Option<ClauseRef>) {
        let is_learned = clause.is_some_and(|clause| self.clauses.arena.meta(clause).is_learned());
        let source = match implied.map(|lit| self.trail.reason_of(lit)) {
            Some(Reason::Lazy { propagator, .. }) if is_plugin(propagator) => Source::Plugin,
            None if clause.is_none() => Source::Unknown,
            _ => Source::ClauseOrSum,
        };
        if let Some(profiler) = self.profiler.as_mut().filter(|_| !is_learned) {
            profiler.note_reason(implied.into_iter().chain(self.analysis.reasons.iter().copied()), source);
        }
    }
}
