//! Bounded variable elimination (Eén and Biere 2005), and the models' way back.
//!
//! It waits for the first conflicts, so that an easy program does not pay for it.

use fixedbitset::FixedBitSet;
use wellset_program::Lists;

use super::clauses::{Arena, ClauseRef, Meta};
use super::formula::Formula;
use super::{Engine, Lit, Var};

const MOST_OCCURRENCES: u32 = 400;
const LONGEST_RESOLVENT: usize = 40;

#[derive(Clone, Debug, Default)]
pub(super) struct Eliminated {
    vars: FixedBitSet,
    count: usize,
    /// Read backwards, each clause that is false makes its first literal true.
    repairs: Lists<Lit>,
    /// The number of fixed literals when the clauses were last cleaned of them.
    fixed: usize,
}

impl Eliminated {
    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.vars.contains(var.index())
    }

    pub fn count(&self) -> usize {
        self.count
    }
}

impl Engine {
    pub fn eliminated_count(&self) -> usize {
        self.eliminated.count
    }

    /// The values, by literal, of a total assignment together with the eliminated variables.
    pub fn completed_values(&self) -> Vec<i8> {
        let mut values = self.trail.values.clone();
        let repairs = &self.eliminated.repairs;
        for clause in (0..repairs.keys()).rev().map(|clause| repairs.get(clause)) {
            if clause.iter().all(|lit| values[lit.index()] <= 0) {
                (values[clause[0].index()], values[(!clause[0]).index()]) = (1, -1);
            }
        }
        values
    }

    pub(super) fn elimination_is_due(&self) -> bool {
        let timer = self.schedule.eliminate;
        // The search must have done as much work as reading all clauses takes.
        let size = u64::from(self.clauses.first_learned.0) + self.clauses.binaries.items.len() as u64;
        self.floor == 0
            && self.counts.conflicts >= timer.next
            && self.counts.ticks - timer.ticks >= self.tuning.scaled(4 * size)
    }

    pub(super) fn eliminate(&mut self) {
        self.backtrack(0);
        let timer = &mut self.schedule.eliminate;
        let fuel =
            (self.counts.ticks - timer.ticks) as i64 * if timer.times == 0 { 8 } else { 1 } / 4 + 1_000_000;
        (timer.times, timer.ticks) = (timer.times + 1, self.counts.ticks);
        timer.next = self.counts.conflicts + self.tuning.scaled(5000) * timer.times * timer.times;
        let growth = [0, 0, 2, 4, 8][timer.times.min(4) as usize];
        if std::mem::replace(&mut self.eliminated.fixed, self.trail.lits.len()) < self.trail.lits.len() {
            self.remove_fixed_literals();
        }
        if !self.tuning.eliminates {
            return;
        }
        let (mut formula, learned) = self.take_clauses(fuel);
        let mut candidates: Vec<Var> = (0..self.trail.vars() as u32).map(Var).collect();
        while !candidates.is_empty() && formula.fuel > 0 {
            candidates.retain(|&var| {
                !self.frozen[var.index()]
                    && self.trail.is_open(var.lit(true))
                    && !self.eliminated.contains(var)
            });
            let count = |lit: Lit| u64::from(formula.counts[lit.index()]);
            candidates.sort_by_cached_key(|var| count(var.lit(true)) * count(var.lit(false)));
            for var in candidates {
                if formula.fuel > 0 && !self.interrupt.is_raised() {
                    self.try_to_eliminate(&mut formula, var, growth);
                    formula.subsume();
                }
            }
            candidates = formula.take_touched();
        }
        formula.fresh = (0..formula.entries.len() as u32).collect();
        formula.subsume();
        self.restore_clauses(formula, &learned);
    }

    /// Moves the program's clauses to a formula, and the learned ones to an arena of their own.
    fn take_clauses(&mut self, fuel: i64) -> (Formula, Arena) {
        let clauses = std::mem::take(&mut self.clauses);
        drop(clauses.watches);
        let clauses = super::clauses::Clauses {
            arena: clauses.arena,
            binaries: clauses.binaries,
            ..Default::default()
        };
        let (mut formula, mut learned) = (Formula::new(self.trail.vars(), fuel), Arena::default());
        clauses.all_binaries().for_each(|binary| _ = formula.load(&binary));
        for clause in clauses.arena.live() {
            let (lits, meta) = (clauses.arena.lits(clause), clauses.arena.meta(clause));
            if meta.is_learned() { _ = learned.push(lits, meta) } else { _ = formula.load(lits) }
        }
        drop(clauses);
        formula.connect();
        (formula, learned)
    }

    fn restore_clauses(&mut self, mut formula: Formula, learned: &Arena) {
        formula.occurrences = Default::default();
        formula.live().for_each(|lits| self.add_clause(lits));
        drop(formula);
        for clause in learned.live() {
            if learned.lits(clause).iter().all(|lit| !self.eliminated.contains(lit.var())) {
                self.add_clause_with(learned.lits(clause), Meta { searched: 0, ..learned.meta(clause) });
            }
        }
        debug_assert_eq!(self.clauses.first_learned, ClauseRef(0));
        self.settle();
    }

    fn try_to_eliminate(&mut self, formula: &mut Formula, var: Var, growth: usize) {
        let pivot = var.lit(true);
        let counts = [pivot, !pivot].map(|lit| formula.counts[lit.index()]);
        if counts[0].max(counts[1]) > MOST_OCCURRENCES && counts[0].min(counts[1]) > 0 {
            return;
        }
        let mut sides = [pivot, !pivot]
            .map(|lit| formula.tidy(lit).iter().map(|&clause| (clause, false)).collect::<Vec<_>>());
        let has_gate = find_gate(formula, pivot, &mut sides, 0) || find_gate(formula, !pivot, &mut sides, 1);
        let Some(resolvents) =
            resolve(formula, pivot, &sides, has_gate, sides[0].len() + sides[1].len() + growth)
        else {
            return;
        };
        let (kept, witness) =
            if sides[0].len() <= sides[1].len() { (&sides[0], pivot) } else { (&sides[1], !pivot) };
        for &(clause, _) in kept {
            self.eliminated.repairs.push(
                [witness]
                    .into_iter()
                    .chain(formula.get(clause).iter().copied().filter(|&lit| lit != witness)),
            );
        }
        self.eliminated.repairs.push([!witness]);
        self.eliminated.vars.grow_and_insert(var.index());
        self.eliminated.count += 1;
        sides.iter().flatten().for_each(|&(clause, _)| formula.delete(clause));
        resolvents.iter().for_each(|resolvent| formula.add(resolvent));
    }
}

/// The clauses of each value of a variable, each with whether it is part of its definition.
type Sides = [Vec<(u32, bool)>; 2];

/// Looks for clauses that define `output` as a conjunction, and flags them.
fn find_gate(formula: &mut Formula, output: Lit, sides: &mut Sides, side: usize) -> bool {
    let input_of = |formula: &Formula, clause: u32| match *formula.get(clause) {
        [one, other] => Some(Lit(one.0 ^ other.0 ^ (!output).0)),
        _ => None,
    };
    let inputs: Vec<Lit> =
        sides[1 - side].iter().filter_map(|&(clause, _)| input_of(formula, clause)).collect();
    inputs.iter().for_each(|input| formula.marks[(!*input).index()] = true);
    let is_base =
        |clause: u32| formula.get(clause).iter().all(|&lit| lit == output || formula.marks[lit.index()]);
    let base = sides[side].iter().position(|&(clause, _)| is_base(clause));
    inputs.iter().for_each(|input| formula.marks[(!*input).index()] = false);
    let Some(base) = base else { return false };
    sides[side][base].1 = true;
    let base = sides[side][base].0;
    for (clause, is_gate) in &mut sides[1 - side] {
        *is_gate = input_of(formula, *clause).is_some_and(|input| formula.get(base).contains(&!input));
    }
    true
}

/// The resolvents that replace a variable's clauses, unless they are too many or too long.
fn resolve(
    formula: &mut Formula,
    pivot: Lit,
    sides: &Sides,
    has_gate: bool,
    most: usize,
) -> Option<Lists<Lit>> {
    let mut resolvents = Lists::default();
    let mut is_bounded = true;
    for &(positive, positive_is_gate) in &sides[0] {
        formula.mark(positive, true);
        for &(negative, _) in
            sides[1].iter().filter(|&&(_, is_gate)| !has_gate || is_gate != positive_is_gate)
        {
            formula.fuel -= 1 + formula.get(negative).len() as i64 / 4;
            let rest = formula.get(negative).iter().copied().filter(|&lit| lit != !pivot);
            if rest.clone().any(|lit| formula.marks[(!lit).index()]) {
                continue;
            }
            let first = formula.get(positive).iter().copied().filter(|&lit| lit != pivot);
            let resolvent = resolvents.push(first.chain(rest.filter(|lit| !formula.marks[lit.index()])));
            is_bounded = resolvent < most && resolvents.get(resolvent).len() <= LONGEST_RESOLVENT;
            if !is_bounded {
                break;
            }
        }
        formula.mark(positive, false);
        if !is_bounded {
            return None;
        }
    }
    Some(resolvents)
}
