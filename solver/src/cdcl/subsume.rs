//! Backward subsumption and self-subsuming resolution.

use super::Lit;
use super::formula::Formula;

/// A clause whose rarest variable occurs more often than this subsumes nothing.
const MOST_OCCURRENCES: u32 = 1000;

impl Formula {
    /// Lets each fresh clause remove or shorten the clauses that contain it.
    pub(super) fn subsume(&mut self) {
        let mut candidates = Vec::new();
        while let Some(clause) = self.fresh.pop().filter(|_| self.fuel > 0) {
            let count = |lit: &Lit| self.counts[lit.index()] + self.counts[(!*lit).index()];
            let Some(rarest) = self.get(clause).iter().copied().min_by_key(count) else { continue };
            let entry = self.entries[clause as usize];
            if entry.is_deleted || count(&rarest) > MOST_OCCURRENCES && entry.len > 1 {
                continue;
            }
            candidates.clear();
            for lit in [rarest, !rarest] {
                let all = self.occurrences.get(lit.index());
                self.fuel -= all.len() as i64;
                candidates.extend(all.iter().copied().filter(|&other| {
                    let larger = self.entries[other as usize];
                    entry.signature & !larger.signature == 0
                        && larger.len >= entry.len
                        && !larger.is_deleted
                        && other != clause
                }));
            }
            self.mark(clause, true);
            candidates.iter().for_each(|&other| self.subsume_marked(other, entry.len));
            self.mark(clause, false);
        }
    }

    fn subsume_marked(&mut self, larger: u32, len: u32) {
        let (mut shared, mut opposed, mut pivot) = (0, 0, Lit::TRUE);
        for &lit in self.get(larger) {
            shared += u32::from(self.marks[lit.index()]);
            if self.marks[(!lit).index()] {
                (opposed, pivot) = (opposed + 1, lit);
            }
        }
        self.fuel -= self.get(larger).len() as i64 / 4 + 1;
        if shared == len {
            self.delete(larger);
        } else if opposed == 1 && shared + 1 == len {
            self.remove_literal(larger, pivot);
        }
    }
}
