//! Raises a lower bound on one level's cost by unsatisfiable cores (OLL; Andres et al. 2012).
//!
//! Heavy literals are assumed first, and a core's cardinality constraint waits until no further
//! disjoint core is found (Berg and Järvisalo 2017).

use hashbrown::HashMap;
use wellset_program::Weight;

use super::objective::Level;
use crate::cdcl::{Engine, Lit, Outcome};
use crate::translate::{reified_at_least, require_at_least};

/// The conflicts that one attempt to drop a literal from a core may take.
const MINIMIZE_CONFLICTS: u64 = 100;
const LARGEST_MINIMIZED: usize = 300;
/// Beyond these ticks, making cores smaller may take a third of all work.
const FREE_TICKS: u64 = 5_000_000;

/// A literal whose being false costs `weight` beyond the lower bound.
#[derive(Clone, Copy, Debug)]
struct Soft {
    lit: Lit,
    weight: Weight,
    /// The core of which it says that at most so many literals are false.
    limit: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(super) struct Cores {
    pub lower_bound: Weight,
    softs: Vec<Soft>,
    place_of: HashMap<Lit, usize>,
    cores: Vec<Vec<Lit>>,
    /// The soft literal of each core and limit, once it exists.
    limits: HashMap<(usize, usize), usize>,
    /// Cores, limits and weights that have no soft literal yet.
    waiting: Vec<(usize, usize, Weight)>,
    /// The least weight that is assumed.
    stratum: Weight,
    /// Whether new variables must be functions of the old, so that no model is counted twice.
    defines_fully: bool,
    /// The ticks spent on making cores smaller.
    minimizing: u64,
}

impl Cores {
    pub fn new(level: &Level, defines_fully: bool) -> Self {
        let softs: Vec<Soft> =
            level.terms.iter().map(|&(lit, weight)| Soft { lit: !lit, weight, limit: None }).collect();
        let place_of = softs.iter().enumerate().map(|(place, soft)| (soft.lit, place)).collect();
        let (cores, limits, waiting) = Default::default();
        let mut cores = Self {
            lower_bound: level.offset,
            softs,
            place_of,
            cores,
            limits,
            waiting,
            stratum: Weight::MAX,
            minimizing: 0,
            defines_fully,
        };
        cores.lower_stratum();
        cores
    }

    fn lower_stratum(&mut self) {
        let next = self.softs.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum).max();
        self.stratum = next.map_or(1, |weight| weight / 2 + 1).max(1);
    }

    /// Appends the literals to assume, heaviest first.
    pub fn assumptions(&self, out: &mut Vec<Lit>) {
        let mut wanted: Vec<&Soft> = self.softs.iter().filter(|soft| soft.weight >= self.stratum).collect();
        wanted.sort_by_key(|soft| std::cmp::Reverse(soft.weight));
        out.extend(wanted.iter().map(|soft| soft.lit));
    }

    /// After the assumptions proved satisfiable, asks for more.
    pub fn tighten(&mut self, engine: &mut Engine) {
        if self.waiting.is_empty() {
            return self.lower_stratum();
        }
        self.add_waiting(engine);
    }

    fn add_waiting(&mut self, engine: &mut Engine) {
        for (core, limit, weight) in std::mem::take(&mut self.waiting) {
            let place = *self.limits.entry((core, limit)).or_insert_with(|| {
                let terms: Vec<_> = self.cores[core].iter().map(|&lit| (lit, 1)).collect();
                let needed = (terms.len() - limit) as i128;
                let lit = if self.defines_fully {
                    reified_at_least(engine, terms, needed)
                } else {
                    let lit = engine.new_lit(false);
                    engine.freeze(lit);
                    require_at_least(engine, lit, terms, needed);
                    lit
                };
                self.place_of.insert(lit, self.softs.len());
                self.softs.push(Soft { lit, weight: 0, limit: Some((core, limit)) });
                self.softs.len() - 1
            });
            self.softs[place].weight += weight;
        }
    }

    /// Makes hard, under `guard`, each soft literal that no model within `upper_bound` can give up.
    pub fn harden(&mut self, engine: &mut Engine, guard: Lit, upper_bound: Weight) {
        if self.lower_bound == upper_bound {
            self.add_waiting(engine);
        }
        for soft in self.softs.iter_mut().filter(|soft| soft.weight > upper_bound - self.lower_bound) {
            engine.add_clause(&[!guard, soft.lit]);
            soft.weight = 0;
        }
    }

    /// Pays for the soft literals that are false for good.
    pub fn relax_fixed(&mut self, engine: &Engine) {
        for place in 0..self.softs.len() {
            if self.softs[place].weight > 0 && engine.trail.is_fixed(!self.softs[place].lit) {
                self.relax(vec![self.softs[place].lit]);
            }
        }
    }

    /// Takes the core that the engine has just found under `base` and the assumptions.
    pub fn take_core(&mut self, engine: &mut Engine, base: &[Lit]) {
        engine.counts.cores += 1;
        let mut core = self.soft_part(engine);
        if core.len() <= LARGEST_MINIMIZED {
            self.minimize(engine, base, &mut core);
        }
        engine.reset();
        engine.add_clause(&base.iter().chain(&core).map(|&lit| !lit).collect::<Vec<_>>());
        self.relax(core);
    }

    fn soft_part(&self, engine: &Engine) -> Vec<Lit> {
        let mut core: Vec<Lit> = engine
            .core
            .iter()
            .copied()
            .filter(|lit| self.place_of.get(lit).is_some_and(|&place| self.softs[place].weight > 0))
            .collect();
        core.sort_by_key(|lit| (std::cmp::Reverse(self.softs[self.place_of[lit]].weight), *lit));
        core.dedup();
        core
    }

    /// Tries to do without each literal in turn, lightest first.
    fn minimize(&mut self, engine: &mut Engine, base: &[Lit], core: &mut Vec<Lit>) {
        let limit = engine.counts.conflicts + 20 * engine.tuning.scaled(MINIMIZE_CONFLICTS);
        let mut untried = core.len();
        while untried > 0
            && core.len() > 1
            && engine.counts.conflicts < limit
            && self.minimizing < FREE_TICKS + engine.counts.ticks / 3
        {
            untried -= 1;
            let before = engine.counts.ticks;
            engine.assume(&[base, &core[..untried], &core[untried + 1..]].concat());
            let outcome = engine.search(engine.counts.conflicts + engine.tuning.scaled(MINIMIZE_CONFLICTS));
            self.minimizing += engine.counts.ticks - before;
            match outcome {
                Outcome::Unsatisfiable => {
                    untried = core[..untried].iter().filter(|lit| engine.core.contains(lit)).count();
                    core.retain(|lit| engine.core.contains(lit));
                }
                Outcome::Interrupted => return,
                Outcome::Model | Outcome::Paused => {}
            }
        }
    }

    fn relax(&mut self, core: Vec<Lit>) {
        let weights = core.iter().map(|lit| self.softs[self.place_of[lit]].weight);
        let weight = weights.min().expect("a model exists without the soft assumptions");
        self.lower_bound += weight;
        for lit in &core {
            let soft = &mut self.softs[self.place_of[lit]];
            soft.weight -= weight;
            self.waiting.extend(
                soft.limit
                    .filter(|&(core, limit)| limit + 1 < self.cores[core].len())
                    .map(|(core, limit)| (core, limit + 1, weight)),
            );
        }
        if core.len() > 1 {
            self.waiting.push((self.cores.len(), 1, weight));
            self.cores.push(core);
        }
    }
}
