//! Backward subsumption and self-subsuming resolution (Eén and Biere 2005).
//!
//! `a b` subsumes `a b c`, which can be deleted. It also shortens `a -b c` to `a c`.

use super::formula::{ClauseId, Formula};
use crate::assignment::Lit;

/// A clause is skipped if even its rarest variable occurs more often than this.
const MOST_OCCURRENCES: u32 = 1000;

impl Formula {
    /// Lets each clause in the queue delete or shorten the clauses that contain it.
    pub(super) fn subsume(&mut self) {
        let mut candidates = Vec::new();
        while let Some(clause) = self.subsumption_queue.pop() {
            if self.budget <= 0 {
                break;
            }
            let header = self.headers[clause as usize];
            let count = |lit: &Lit| self.counts[lit.index()] + self.counts[(!*lit).index()];
            let Some(rarest) = self.get(clause).iter().copied().min_by_key(count) else { continue };
            let is_too_costly = count(&rarest) > MOST_OCCURRENCES && header.len > 1;
            if header.is_deleted || is_too_costly {
                continue;
            }
            self.find_candidates(clause, rarest, &mut candidates);
            self.set_marks(clause, true);
            for &candidate in &candidates {
                self.subsume_by_marked(candidate, header.len);
            }
            self.set_marks(clause, false);
        }
    }

    /// Fills `candidates` with the clauses that may contain all variables of `clause`, such as `lit`'s.
    fn find_candidates(&mut self, clause: ClauseId, lit: Lit, candidates: &mut Vec<ClauseId>) {
        let header = self.headers[clause as usize];
        candidates.clear();
        for lit in [lit, !lit] {
            let occurrences = self.occurrences.get(lit.index());
            self.budget -= occurrences.len() as i64;
            for &other in occurrences {
                let larger = self.headers[other as usize];
                let may_contain = header.signature & !larger.signature == 0 && larger.len >= header.len;
                if may_contain && !larger.is_deleted && other != clause {
                    candidates.push(other);
                }
            }
        }
    }

    /// Deletes or shortens `larger` by the clause whose `marked_len` literals are marked.
    fn subsume_by_marked(&mut self, larger: ClauseId, marked_len: u32) {
        let mut shared = 0;
        let mut opposed = 0;
        let mut pivot = Lit::TRUE;
        for &lit in self.get(larger) {
            shared += u32::from(self.marks[lit.index()]);
            if self.marks[(!lit).index()] {
                opposed += 1;
                pivot = lit;
            }
        }
        self.budget -= self.get(larger).len() as i64 / 4 + 1;
        if shared == marked_len {
            self.delete(larger);
        } else if opposed == 1 && shared + 1 == marked_len {
            self.remove_literal(larger, pivot);
        }
    }
}
