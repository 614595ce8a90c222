//! Cube-and-conquer on one thread (Heule et al. 2011), for problems on which learning does not generalise.
//!
//! If the learned clauses span nearly all levels of a shallow search, CDCL works like plain backtracking, and its
//! first decisions matter most. Then look-ahead picks those, depth first. Each *cube* of such decisions gets a
//! short search, whose clauses are forgotten afterwards.

mod look_ahead;

pub(crate) use look_ahead::LookAhead;

use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Empty, Inprocessor, Outcome};
use crate::statistics::SearchCounts;

/// The search is judged after each so many lemmas, by all but the first ones. The latest alone would mislead, since
/// any search has shallow stretches.
const WINDOW: u64 = 3000;
/// It counts as shallow up to this mean level of its conflicts, if their mean glue is at least this share of that.
const DEEPEST: f64 = 20.0;
const LEAST_GLUE_SHARE: f64 = 0.7;
/// The conflicts of one run. The search goes on for a little while between two runs.
const RUN_CONFLICTS: u64 = 5000;
/// A cube that is not refuted within these conflicts is split.
const CUBE_CONFLICTS: u64 = 500;
/// A cube with so many branches still to be searched is about as deep as the search's own conflicts.
const MOST_OPEN_BRANCHES: usize = 15;
/// How much [`Conquest::leaf_size`] shrinks after a refuted cube, and grows after one that must be split.
const SHRINKAGE: f64 = 0.99;
const GROWTH: f64 = 1.03;

/// The sums over the lemmas of the main search.
#[derive(Clone, Copy, Debug, Default)]
struct Lemmas {
    count: u64,
    levels: u64,
    glues: u64,
}

impl Lemmas {
    fn of(counts: &SearchCounts) -> Self {
        Self { count: counts.plain_lemmas, levels: counts.plain_levels, glues: counts.plain_glues }
    }

    fn are_shallow_since(self, earlier: Self) -> bool {
        let levels = (self.levels - earlier.levels) as f64;
        let glues = (self.glues - earlier.glues) as f64;
        levels <= DEEPEST * (self.count - earlier.count) as f64 && glues >= LEAST_GLUE_SHARE * levels
    }
}

/// A decision of the cube.
#[derive(Clone, Copy, Debug)]
struct Branch {
    lit: Lit,
    /// Whether its negation has been refuted under the decisions before it.
    is_second: bool,
}

/// What a visit to a cube has found.
enum Finding {
    Refuted,
    Split(Lit),
    Model,
    /// The search has been stopped.
    Nothing,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Conquest {
    /// The lemmas at the end of the search's first window.
    first_window: Option<Lemmas>,
    /// The count of lemmas when the search was last judged, and whether it was shallow.
    judged: u64,
    is_shallow: bool,
    /// Whether look-ahead has turned out to decide worse than the search.
    has_failed: bool,
    /// What the search assumed when the cubes before this one were refuted.
    assumptions: Vec<Lit>,
    cube: Vec<Branch>,
    /// A cube that assigns fewer variables than this is split without a search.
    leaf_size: f64,
}

impl Conquest {
    fn verdict_is_due(&self, cdcl: &Cdcl) -> bool {
        cdcl.counts.plain_lemmas >= self.judged + cdcl.tuning.interval(WINDOW)
    }

    fn visit(
        &mut self,
        cdcl: &mut Cdcl,
        look_ahead: &LookAhead,
        conflict_limit: u64,
    ) -> Result<Finding, Empty> {
        cdcl.enter_neighborhood(&self.assumptions)?;
        let fixed = cdcl.trail.lits.len();
        for branch in &self.cube {
            cdcl.fix(branch.lit)?;
        }
        let size = (cdcl.trail.lits.len() - fixed) as f64;
        if size < self.leaf_size
            && let Some(lit) = look_ahead.pick(cdcl, |_| true)
        {
            return Ok(Finding::Split(lit));
        }
        let own_limit = cdcl.counts.conflicts + cdcl.tuning.interval(CUBE_CONFLICTS);
        match cdcl.search(conflict_limit.min(own_limit)) {
            Outcome::Model => Ok(Finding::Model),
            Outcome::Unsatisfiable => {
                self.leaf_size *= SHRINKAGE;
                Ok(Finding::Refuted)
            }
            Outcome::Paused if cdcl.counts.conflicts >= own_limit => {
                self.leaf_size = GROWTH * self.leaf_size.max(size.min(2.0 * self.leaf_size + 1.0));
                Ok(look_ahead.pick(cdcl, |_| true).map_or(Finding::Nothing, Finding::Split))
            }
            Outcome::Paused | Outcome::Interrupted => Ok(Finding::Nothing),
        }
    }

    fn open_branches(&self) -> usize {
        self.cube.iter().filter(|branch| !branch.is_second).count()
    }

    /// Goes on to the cube after a refuted one. Returns false if there is none.
    fn advance(&mut self) -> bool {
        while let Some(Branch { lit, is_second }) = self.cube.pop() {
            if !is_second {
                self.cube.push(Branch { lit: !lit, is_second: true });
                return true;
            }
        }
        false
    }

    /// Visits cubes for a while. Returns the true literals of a model, if it finds one.
    fn visit_cubes(&mut self, cdcl: &mut Cdcl) -> Option<Vec<Lit>> {
        let look_ahead = LookAhead::new(cdcl);
        let conflict_limit = cdcl.conflict_limit();
        let run_limit = cdcl.counts.conflicts + cdcl.tuning.interval(RUN_CONFLICTS);
        while cdcl.counts.conflicts < run_limit.min(conflict_limit) && !cdcl.is_inconsistent() {
            let finding = self.visit(cdcl, &look_ahead, conflict_limit).unwrap_or(Finding::Refuted);
            // Only an interrupt can make a cube look empty: there is no plugin, and a cube has no limit on ticks.
            debug_assert_eq!(cdcl.tick_limit, u64::MAX);
            if cdcl.interrupt.is_raised() {
                break;
            }
            match finding {
                Finding::Split(_) if self.open_branches() >= MOST_OPEN_BRANCHES => {
                    self.has_failed = true;
                    break;
                }
                Finding::Split(lit) => self.cube.push(Branch { lit, is_second: false }),
                Finding::Refuted => {
                    cdcl.counts.cubes += 1;
                    if !self.advance() {
                        cdcl.reset();
                        cdcl.add_clause(&self.assumptions.iter().map(|&lit| !lit).collect::<Vec<_>>());
                        break;
                    }
                }
                Finding::Model => return Some(cdcl.trail.lits.clone()),
                Finding::Nothing => break,
            }
        }
        None
    }
}

impl Inprocessor for Conquest {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        // After a model, a bound on the costs drives the search, and look-ahead is blind to that.
        (self.is_shallow || self.verdict_is_due(cdcl))
            && !cdcl.has_found_model
            && !self.has_failed
            && !cdcl.has_tentative_assumptions()
            && !cdcl.propagators.has_plugins()
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        if self.verdict_is_due(cdcl) {
            let lemmas = Lemmas::of(&cdcl.counts);
            self.is_shallow = self.first_window.is_some_and(|first| lemmas.are_shallow_since(first));
            self.first_window.get_or_insert(lemmas);
            self.judged = lemmas.count;
        }
        if !self.is_shallow {
            return;
        }
        if self.assumptions != cdcl.assumptions() {
            self.assumptions = cdcl.assumptions().to_vec();
            self.cube.clear();
        }
        // Under a cube they are hardly ever used, and would slow its search down.
        cdcl.forget_weak_lemmas();
        let tick_limit = cdcl.tick_limit;
        let model = self.visit_cubes(cdcl);
        cdcl.assume(&self.assumptions);
        cdcl.tick_limit = tick_limit;
        if let Some(model) = model {
            cdcl.replay_model(model);
        }
    }

    fn note_new_search(&mut self, counts: &SearchCounts) {
        *self = Self { judged: counts.plain_lemmas, ..Self::default() };
    }
}

#[cfg(test)]
mod tests {
    use wellset_program::Interrupt;

    use super::*;
    use crate::config::Tuning;

    /// Whether look-ahead takes over after windows of lemmas with these levels, each with glue 10.
    fn takes_over(levels: &[u64]) -> bool {
        let mut cdcl = Cdcl::new(Tuning::default(), Interrupt::default());
        let mut conquest = Conquest::default();
        for level in levels {
            cdcl.counts.plain_lemmas += WINDOW;
            cdcl.counts.plain_levels += WINDOW * level;
            cdcl.counts.plain_glues += WINDOW * 10;
            conquest.run(&mut cdcl);
        }
        conquest.is_shallow
    }

    #[test]
    fn a_shallow_stretch_of_a_deep_search_is_left_alone() {
        assert!(takes_over(&[50, 12]));
        assert!(!takes_over(&[12]));
        assert!(!takes_over(&[50, 50, 50, 12]));
    }
}
