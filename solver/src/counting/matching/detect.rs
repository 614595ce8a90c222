//! Looks for pigeonhole problems that have few holes to spare.
//!
//! A problem grows from one clause. Each literal of a pigeon takes the hole that has most to do with the
//! pigeons so far, and each literal of a hole brings in the clause that has most to do with the holes so far.

use wellset_program::{Lists, Weight};

use super::Matchings;
use super::problem::{Edge, Problem};
use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::counting::relaxation::Relaxation;

/// Clause learning copes with fewer pigeons.
const FEWEST_PIGEONS: u64 = 8;
/// A problem may have one spare hole for so many pigeons.
const PIGEONS_PER_SPARE_HOLE: usize = 8;
/// Growing problems may read each literal of the constraints this many times.
const READS_PER_LITERAL: usize = 10;

/// Sets of literals, and which of them the present problem has chosen.
struct Sets {
    members: Lists<Lit>,
    /// By literal.
    sets_of: Lists<u32>,
    /// In the order in which they were chosen.
    chosen: Vec<u32>,
    /// By literal, the position in `chosen` of the first set that has it.
    owners: Vec<Option<u32>>,
}

impl Sets {
    fn new(members: Lists<Lit>, var_count: usize) -> Self {
        let sets_of = Lists::build(2 * var_count, |lists| {
            for (set, lits) in (0..).zip(members.iter()) {
                for lit in lits {
                    lists.add(lit.index(), set);
                }
            }
        });
        Self { members, sets_of, chosen: Vec::new(), owners: vec![None; 2 * var_count] }
    }

    fn owner(&self, lit: Lit) -> Option<u32> {
        self.owners[lit.index()]
    }

    fn choose(&mut self, set: u32) {
        for lit in self.members.get(set as usize) {
            self.owners[lit.index()].get_or_insert(self.chosen.len() as u32);
        }
        self.chosen.push(set);
    }

    fn clear(&mut self) {
        for set in self.chosen.drain(..) {
            for lit in self.members.get(set as usize) {
                self.owners[lit.index()] = None;
            }
        }
    }
}

struct Detector {
    pigeons: Sets,
    holes: Sets,
    reads_left: usize,
}

/// At level 0, gives the problems among these constraints to the propagator.
pub(in crate::counting) fn detect(cdcl: &mut Cdcl, parts: &[&Relaxation]) {
    let mut detector = Detector::new(parts, cdcl.trail.var_count());
    let mut was_tried = vec![false; detector.pigeons.members.keys()];
    let mut seeds: Vec<usize> = (0..was_tried.len()).collect();
    seeds.sort_by_key(|&seed| std::cmp::Reverse(detector.pigeons.members.get(seed).len()));
    let known = cdcl.propagators.find_plugin::<Matchings>();
    seeds.retain(|&seed| !known.is_some_and(|known| known.has_edge(detector.pigeons.members.get(seed)[0])));
    for seed in seeds {
        if detector.reads_left == 0 || cdcl.interrupt.is_raised() {
            break;
        }
        if was_tried[seed] {
            continue;
        }
        detector.grow_from(seed as u32);
        for &pigeon in &detector.pigeons.chosen {
            was_tried[pigeon as usize] = true;
        }
        detector.add_if_tight(cdcl);
        detector.pigeons.clear();
        detector.holes.clear();
    }
}

impl Detector {
    fn new(parts: &[&Relaxation], var_count: usize) -> Self {
        let inequalities = || parts.iter().flat_map(|part| part.inequalities());
        let is_hole = |terms: &[WeightedLit], degree: Weight| {
            let slack = terms.iter().map(|term| term.weight).sum::<Weight>() - degree;
            terms.iter().all(|term| 2 * term.weight > slack)
        };
        let mut is_in_large_hole = vec![false; 2 * var_count];
        for (terms, _) in inequalities().filter(|&(terms, degree)| terms.len() > 2 && is_hole(terms, degree))
        {
            for term in terms {
                is_in_large_hole[(!term.lit).index()] = true;
            }
        }
        let mut pigeons = Lists::default();
        let mut is_edge = vec![false; 2 * var_count];
        for (terms, degree) in inequalities() {
            let in_holes = terms.iter().filter(|term| is_in_large_hole[term.lit.index()]).count();
            if terms.iter().all(|term| term.weight == degree) && 2 * in_holes > terms.len() {
                pigeons.push(terms.iter().map(|term| term.lit));
                for term in terms {
                    is_edge[term.lit.index()] = true;
                }
            }
        }
        let mut holes = Lists::default();
        for (terms, degree) in inequalities() {
            let edges = terms.iter().map(|term| !term.lit).filter(|lit| is_edge[lit.index()]);
            if edges.clone().nth(1).is_some() && is_hole(terms, degree) {
                holes.push(edges);
            }
        }
        Self {
            reads_left: READS_PER_LITERAL * (1000 + pigeons.value_count() + holes.value_count()),
            pigeons: Sets::new(pigeons, var_count),
            holes: Sets::new(holes, var_count),
        }
    }

    fn grow_from(&mut self, seed: u32) {
        self.pigeons.choose(seed);
        let mut next = 0;
        while let Some(&pigeon) = self.pigeons.chosen.get(next) {
            for index in 0..self.pigeons.members.get(pigeon as usize).len() {
                let lit = self.pigeons.members.get(pigeon as usize)[index];
                if self.holes.owner(lit).is_none()
                    && let Some(hole) = self.best_hole(lit)
                {
                    self.holes.choose(hole);
                    self.bring_in_pigeons(hole);
                }
            }
            next += 1;
            let is_hopeless = next >= 16 && self.holes.chosen.len() > 2 * self.pigeons.chosen.len();
            if is_hopeless || self.reads_left == 0 {
                return;
            }
        }
    }

    /// Of the holes with a pigeon's literal that reach beyond that pigeon, the one with the most edges to
    /// the other pigeons, and then the largest.
    fn best_hole(&mut self, lit: Lit) -> Option<u32> {
        let mut best = None;
        for &hole in self.holes.sets_of.get(lit.index()) {
            let members = self.holes.members.get(hole as usize);
            self.reads_left = self.reads_left.saturating_sub(members.len());
            let is_outside = |other: &&Lit| self.pigeons.owner(**other) != self.pigeons.owner(lit);
            let free = members.iter().filter(is_outside).filter(|&&other| self.holes.owner(other).is_none());
            let edges = free.clone().filter(|&&other| self.pigeons.owner(other).is_some()).count();
            let size = free.count();
            if size > 0 && 2 * size >= members.len() {
                best = best.max(Some((edges, size, hole)));
            }
        }
        best.map(|(_, _, hole)| hole)
    }

    fn bring_in_pigeons(&mut self, hole: u32) {
        for index in 0..self.holes.members.get(hole as usize).len() {
            let lit = self.holes.members.get(hole as usize)[index];
            if self.pigeons.owner(lit).is_none()
                && let Some(pigeon) = self.best_pigeon(lit)
            {
                self.pigeons.choose(pigeon);
            }
        }
    }

    /// Of the clauses with a hole's literal that are disjoint from the pigeons, the one with the most edges to
    /// the other holes, and then the longest.
    fn best_pigeon(&mut self, lit: Lit) -> Option<u32> {
        let mut best = None;
        for &pigeon in self.pigeons.sets_of.get(lit.index()) {
            let members = self.pigeons.members.get(pigeon as usize);
            self.reads_left = self.reads_left.saturating_sub(members.len());
            if members.iter().any(|&other| self.pigeons.owner(other).is_some()) {
                continue;
            }
            let outside = members.iter().filter(|&&other| self.holes.owner(other) != self.holes.owner(lit));
            let edges = outside.clone().filter(|&&other| self.holes.owner(other).is_some()).count();
            let size = outside.count();
            if 2 * size >= members.len() {
                best = best.max(Some((edges, size, pigeon)));
            }
        }
        best.map(|(_, _, pigeon)| pigeon)
    }

    /// Adds the present problem, unless it has many spare holes. If it has none, each hole must be used.
    fn add_if_tight(&self, cdcl: &mut Cdcl) {
        let pigeon_count = self.pigeons.chosen.len();
        if (pigeon_count as u64) < cdcl.tuning.interval(FEWEST_PIGEONS) {
            return;
        }
        // A literal without a hole gets one of its own.
        let mut hole_count = self.holes.chosen.len();
        let mut edge = |&lit: &Lit| {
            let hole = self.holes.owner(lit).unwrap_or(hole_count as u32);
            hole_count = hole_count.max(hole as usize + 1);
            Edge { lit, hole }
        };
        let mut edges = Lists::default();
        for &pigeon in &self.pigeons.chosen {
            edges.push(self.pigeons.members.get(pigeon as usize).iter().map(&mut edge));
        }
        // With two edges a pigeon, unit propagation finds what a matching would.
        let is_tight = hole_count <= pigeon_count + pigeon_count / PIGEONS_PER_SPARE_HOLE;
        if !is_tight || 2 * edges.value_count() < 5 * pigeon_count {
            return;
        }

        if hole_count == pigeon_count {
            let pairs: Vec<(u32, Lit)> = edges.iter().flatten().map(|edge| (edge.hole, edge.lit)).collect();
            for clause in Lists::from_pairs(hole_count, &pairs).iter() {
                cdcl.add_clause(clause);
            }
        }
        let problem = Problem::new(edges, hole_count);
        cdcl.freeze_all(problem.lits());
        cdcl.propagators.plugin::<Matchings>().add(problem, &cdcl.trail);
    }
}
