//! Conflict analysis by division (Elffers and Nordström 2018).
//!
//! The derivation stays violated while the trail shrinks. Each reason is first divided so that its implied
//! literal has weight 1. Its slack is then 0, and any multiple of it can be added.

use wellset_program::Weight;

use super::CuttingPlanes;
use super::database::InequalityId;
use super::derivation::divide_up;
use crate::assignment::{Lit, Reason, WeightedLit};

/// No degree stays above this, so that the product of two weights fits.
pub(super) const LARGEST_DEGREE: Weight = 1 << 30;
/// A derivation with too large a degree is divided down to about this one.
const REDUCED_DEGREE: Weight = 1 << 20;

/// What the derivation does once the current level is undone.
#[derive(PartialEq, Eq)]
enum Effect {
    Violated,
    Asserting,
    None,
}

impl CuttingPlanes {
    /// Learns from a violated inequality, and backjumps. Returns the new one if that is violated in turn.
    pub(super) fn learn(&mut self, conflict: InequalityId) -> Option<InequalityId> {
        self.derivation.clear();
        self.add_multiple(conflict, 1, 1);
        while self.trail.level() > 0 {
            let lit = self.trail.lits[self.trail.lits.len() - 1];
            if self.derivation.weight_of(!lit) > 0 {
                match self.effect_below() {
                    Effect::Asserting => break,
                    Effect::Violated => {
                        self.backtrack(self.trail.level() - 1);
                        continue;
                    }
                    Effect::None => self.resolve_on(lit),
                }
            }
            self.undo_last();
        }
        if self.trail.level() == 0 {
            self.is_refuted = true;
            return None;
        }
        self.decay();
        self.assert_derivation()
    }

    fn effect_below(&mut self) -> Effect {
        let level = self.trail.level();
        let mut slack = -self.derivation.degree;
        let mut heaviest_open = 0;
        for WeightedLit { lit, weight } in self.derivation.terms() {
            let stays = !self.trail.is_open(lit) && self.trail.level_of(lit) < level;
            if !stays {
                heaviest_open = heaviest_open.max(weight);
            }
            if !stays || self.trail.is_true(lit) {
                slack += weight;
            }
        }
        self.database.ticks += 1 + self.derivation.len() as u64;
        if slack < 0 {
            Effect::Violated
        } else if slack < heaviest_open {
            Effect::Asserting
        } else {
            Effect::None
        }
    }

    /// Cancels the negation of the trail's latest literal with that literal's reason.
    fn resolve_on(&mut self, lit: Lit) {
        let Reason::Clause(reason) = self.trail.reason_of(lit) else {
            unreachable!("a derivation that only the decision violates is asserting");
        };
        let terms = &self.database.inequalities[reason.0 as usize].terms;
        let pivot = terms.iter().find(|term| term.lit == lit).expect("a reason has its literal");
        let divisor = pivot.weight;
        self.add_multiple(reason, divisor, self.derivation.weight_of(!lit));
        if self.derivation.degree > LARGEST_DEGREE {
            self.derivation.divide(self.derivation.degree / REDUCED_DEGREE, &self.trail);
        }
    }

    /// Divides an inequality as `Derivation::divide` does, and adds it to the derivation `factor` times.
    fn add_multiple(&mut self, id: InequalityId, divisor: Weight, factor: Weight) {
        let inequality = &mut self.database.inequalities[id.0 as usize];
        inequality.last_use = self.conflicts;
        let terms = std::mem::take(&mut inequality.terms);
        let mut degree = inequality.degree;
        for &WeightedLit { lit, mut weight } in &terms {
            if self.trail.is_fixed(lit) {
                degree -= weight;
                continue;
            }
            if self.trail.is_fixed(!lit) {
                continue;
            }
            if self.trail.is_false(lit) {
                if self.derivation.weight_of(lit) == 0 {
                    self.bump(lit.var());
                }
            } else {
                degree -= weight % divisor;
                weight -= weight % divisor;
            }
            self.derivation.add_term(lit, factor * divide_up(weight, divisor));
        }
        self.derivation.degree += factor * divide_up(degree, divisor);
        self.derivation.saturate();
        self.database.ticks += 2 * terms.len() as u64;
        self.database.inequalities[id.0 as usize].terms = terms;
    }

    /// Adds the derivation at the lowest level at which it implies a literal.
    fn assert_derivation(&mut self) -> Option<InequalityId> {
        let factor = self.derivation.common_factor();
        if factor > 1 {
            self.derivation.divide(factor, &self.trail);
        }
        let trail = &self.trail;
        let level_of =
            |term: &WeightedLit| if trail.is_open(term.lit) { u32::MAX } else { trail.level_of(term.lit) };
        let mut terms: Vec<WeightedLit> = self.derivation.terms().collect();
        terms.sort_by_key(level_of);
        let degree = self.derivation.degree;

        // By position, the heaviest weight from there on.
        let mut heaviest = vec![0; terms.len() + 1];
        for (position, term) in terms.iter().enumerate().rev() {
            heaviest[position] = heaviest[position + 1].max(term.weight);
        }
        let mut slack = terms.iter().map(|term| term.weight).sum::<Weight>() - degree;
        let mut assigned = 0;
        let mut level = 0;
        let mut glue = 1;
        for block in terms.chunk_by(|one, next| level_of(one) == level_of(next)) {
            if slack < heaviest[assigned] {
                break;
            }
            let lost: Weight =
                block.iter().filter(|term| trail.is_false(term.lit)).map(|term| term.weight).sum();
            slack -= lost;
            assigned += block.len();
            level = level_of(&block[0]);
            glue += u32::from(lost > 0);
        }

        self.backtrack(level);
        let id = self.database.add(terms, degree, glue, &self.trail);
        self.database.inequalities[id.0 as usize].last_use = self.conflicts;
        (!self.database.propagate_one(id, &mut self.trail)).then_some(id)
    }
}
