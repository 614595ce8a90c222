//! The permanent clauses with full occurrence lists, as subsumption and variable elimination need them.

use crate::assignment::{Lit, Var};
use crate::pool::Pool;

/// The index of a clause in a [`Formula`].
pub(super) type ClauseId = u32;

/// Where a clause's literals are, and a summary of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    start: u32,
    pub len: u32,
    /// A bit for each variable, modulo 32. A subset of the variables has a subset of the bits.
    pub signature: u32,
    pub is_deleted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Formula {
    lits: Vec<Lit>,
    /// By clause.
    pub headers: Vec<Header>,
    /// By literal. A deleted clause stays in the lists until [`Self::live_occurrences`] meets it.
    pub occurrences: Pool<ClauseId>,
    /// By literal, the number of its clauses that are not deleted.
    pub counts: Vec<u32>,
    /// By literal. All are false between uses.
    pub marks: Vec<bool>,
    /// The new and the shortened clauses, which may subsume or shorten others.
    pub subsumption_queue: Vec<ClauseId>,
    /// The variables that have lost an occurrence, and so may have become eliminable.
    touched: Vec<Var>,
    /// By variable.
    is_touched: Vec<bool>,
    /// How much more work may be done, in ticks.
    pub budget: i64,
}

fn signature(lits: &[Lit]) -> u32 {
    let mut bits = 0;
    for lit in lits {
        bits |= 1 << (lit.var().0 % u32::BITS);
    }
    bits
}

impl Formula {
    pub fn new(var_count: usize, budget: i64) -> Self {
        Self {
            counts: vec![0; 2 * var_count],
            marks: vec![false; 2 * var_count],
            is_touched: vec![false; var_count],
            budget,
            ..Self::default()
        }
    }

    /// Adds a clause without listing its occurrences. [`Self::connect`] does that for all at once.
    pub fn load(&mut self, lits: &[Lit]) -> ClauseId {
        self.headers.push(Header {
            start: self.lits.len() as u32,
            len: lits.len() as u32,
            signature: signature(lits),
            is_deleted: false,
        });
        self.lits.extend_from_slice(lits);
        for lit in lits {
            self.counts[lit.index()] += 1;
        }
        self.headers.len() as ClauseId - 1
    }

    /// Builds the occurrence lists.
    pub fn connect(&mut self) {
        let visit = |add: &mut dyn FnMut(usize, ClauseId)| {
            for clause in self.all_ids() {
                for lit in self.get(clause) {
                    add(lit.index(), clause);
                }
            }
        };
        let mut occurrences = Pool::default();
        occurrences.grow_to(self.counts.len());
        occurrences.rebuild(|_| 0, visit);
        self.occurrences = occurrences;
    }

    /// Adds a clause after [`Self::connect`].
    pub fn add(&mut self, lits: &[Lit]) {
        let clause = self.load(lits);
        for lit in lits {
            self.occurrences.push(lit.index(), clause);
        }
        self.subsumption_queue.push(clause);
    }

    /// The deleted clauses too.
    pub fn all_ids(&self) -> std::ops::Range<ClauseId> {
        0..self.headers.len() as ClauseId
    }

    #[inline]
    pub fn get(&self, clause: ClauseId) -> &[Lit] {
        let header = self.headers[clause as usize];
        &self.lits[header.start as usize..][..header.len as usize]
    }

    /// The clauses that are not deleted.
    pub fn live(&self) -> impl Iterator<Item = &[Lit]> {
        let ids = self.all_ids().filter(|&clause| !self.headers[clause as usize].is_deleted);
        ids.map(|clause| self.get(clause))
    }

    fn note_lost_occurrence(&mut self, lit: Lit) {
        self.counts[lit.index()] -= 1;
        let var = lit.var();
        if !self.is_touched[var.index()] {
            self.is_touched[var.index()] = true;
            self.touched.push(var);
        }
    }

    /// The variables that have lost an occurrence since the last call.
    pub fn take_touched(&mut self) -> Vec<Var> {
        for var in &self.touched {
            self.is_touched[var.index()] = false;
        }
        std::mem::take(&mut self.touched)
    }

    pub fn delete(&mut self, clause: ClauseId) {
        self.headers[clause as usize].is_deleted = true;
        for index in 0..self.get(clause).len() {
            self.note_lost_occurrence(self.get(clause)[index]);
        }
    }

    pub fn remove_literal(&mut self, clause: ClauseId, lit: Lit) {
        let header = &mut self.headers[clause as usize];
        let lits = &mut self.lits[header.start as usize..][..header.len as usize];
        let index = lits.iter().position(|&other| other == lit).expect("the literal is in the clause");
        header.len -= 1;
        lits.swap(index, header.len as usize);
        header.signature = signature(&lits[..header.len as usize]);

        self.budget -= self.occurrences.get(lit.index()).len() as i64 / 4;
        self.occurrences.retain(lit.index(), |other| other != clause);
        self.note_lost_occurrence(lit);
        self.subsumption_queue.push(clause);
    }

    /// The clauses with a literal that are not deleted.
    pub fn live_occurrences(&mut self, lit: Lit) -> &[ClauseId] {
        let has_deleted = self.occurrences.get(lit.index()).len() != self.counts[lit.index()] as usize;
        if has_deleted {
            self.occurrences.retain(lit.index(), |clause| !self.headers[clause as usize].is_deleted);
        }
        self.occurrences.get(lit.index())
    }

    /// Sets the marks of a clause's literals.
    pub fn set_marks(&mut self, clause: ClauseId, value: bool) {
        let header = self.headers[clause as usize];
        for lit in &self.lits[header.start as usize..][..header.len as usize] {
            self.marks[lit.index()] = value;
        }
    }
}
