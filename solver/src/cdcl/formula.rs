//! The program's clauses with full occurrence lists, for subsumption and variable elimination.

use super::pool::Pool;
use super::{Lit, Var};

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    start: u32,
    pub len: u32,
    /// A bit for each variable, modulo 32: a quick test for subsets.
    pub signature: u32,
    pub is_deleted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Formula {
    lits: Vec<Lit>,
    pub entries: Vec<Entry>,
    /// By literal. Deleted clauses linger until [`Self::tidy`].
    pub occurrences: Pool<u32>,
    /// By literal, without deleted clauses.
    pub counts: Vec<u32>,
    /// By literal: scratch, all false between uses.
    pub marks: Vec<bool>,
    /// Clauses that may subsume or shorten others.
    pub fresh: Vec<u32>,
    /// Variables that have lost an occurrence.
    pub touched: Vec<Var>,
    is_touched: Vec<bool>,
    /// How much more work may be done.
    pub fuel: i64,
}

fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().0 % 32))
}

impl Formula {
    pub fn new(vars: usize, fuel: i64) -> Self {
        Self {
            counts: vec![0; 2 * vars],
            marks: vec![false; 2 * vars],
            is_touched: vec![false; vars],
            fuel,
            ..Self::default()
        }
    }

    /// Adds a clause without listing its occurrences, which [`Self::connect`] does for all.
    pub fn load(&mut self, lits: &[Lit]) -> u32 {
        self.entries.push(Entry {
            start: self.lits.len() as u32,
            len: lits.len() as u32,
            signature: signature(lits),
            is_deleted: false,
        });
        self.lits.extend_from_slice(lits);
        lits.iter().for_each(|lit| self.counts[lit.index()] += 1);
        self.entries.len() as u32 - 1
    }

    pub fn connect(&mut self) {
        let mut occurrences = Pool::default();
        occurrences.grow_to(self.counts.len());
        occurrences.rebuild(
            |_| 0,
            |add| {
                (0..self.entries.len() as u32)
                    .for_each(|clause| self.get(clause).iter().for_each(|lit| add(lit.index(), clause)));
            },
        );
        self.occurrences = occurrences;
    }

    pub fn add(&mut self, lits: &[Lit]) {
        let clause = self.load(lits);
        lits.iter().for_each(|lit| self.occurrences.push(lit.index(), clause));
        self.fresh.push(clause);
    }

    #[inline]
    pub fn get(&self, clause: u32) -> &[Lit] {
        let entry = self.entries[clause as usize];
        &self.lits[entry.start as usize..][..entry.len as usize]
    }

    pub fn live(&self) -> impl Iterator<Item = &[Lit]> {
        (0..self.entries.len() as u32)
            .filter(|&clause| !self.entries[clause as usize].is_deleted)
            .map(|clause| self.get(clause))
    }

    fn lose(&mut self, lit: Lit) {
        self.counts[lit.index()] -= 1;
        if !std::mem::replace(&mut self.is_touched[lit.var().index()], true) {
            self.touched.push(lit.var());
        }
    }

    pub fn take_touched(&mut self) -> Vec<Var> {
        self.touched.iter().for_each(|var| self.is_touched[var.index()] = false);
        std::mem::take(&mut self.touched)
    }

    pub fn delete(&mut self, clause: u32) {
        self.entries[clause as usize].is_deleted = true;
        (0..self.get(clause).len()).for_each(|place| self.lose(self.get(clause)[place]));
    }

    pub fn remove_literal(&mut self, clause: u32, lit: Lit) {
        let entry = &mut self.entries[clause as usize];
        let lits = &mut self.lits[entry.start as usize..][..entry.len as usize];
        let place = lits.iter().position(|&other| other == lit).expect("the literal is in the clause");
        entry.len -= 1;
        lits.swap(place, entry.len as usize);
        entry.signature = signature(&lits[..entry.len as usize]);
        self.fuel -= self.occurrences.get(lit.index()).len() as i64 / 4;
        self.occurrences.retain(lit.index(), |other| other != clause);
        self.lose(lit);
        self.fresh.push(clause);
    }

    /// The clauses that hold a literal.
    pub fn tidy(&mut self, lit: Lit) -> &[u32] {
        if self.occurrences.get(lit.index()).len() != self.counts[lit.index()] as usize {
            self.occurrences.retain(lit.index(), |clause| !self.entries[clause as usize].is_deleted);
        }
        self.occurrences.get(lit.index())
    }

    pub fn mark(&mut self, clause: u32, value: bool) {
        let entry = self.entries[clause as usize];
        self.lits[entry.start as usize..][..entry.len as usize]
            .iter()
            .for_each(|lit| self.marks[lit.index()] = value);
    }
}
