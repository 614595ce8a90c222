//! Projects away the variables that are no longer needed, before a costly generator.
//!
//! In `p(A,D) :- e(A,B), e(B,C), e(C,D).`, nothing reads `B` after the second atom, and many values of `B`
//! can lead to the same `A` and `C`. An [`Op::Unseen`] on those two lets the last atom run only once for each
//! pair.

use super::backjumping::FOREVER;
use super::{CANDIDATES_WORTH_NARROWING, Compiler};
use crate::plan::instruction::{Op, Regs};
use crate::plan::schedule::Turn;

/// A generator with a smaller fan-out costs no more than the test for duplicates.
const LEAST_FAN_OUT: f64 = 4.0;
/// The most variables in the key. Duplicates are rare among wider tuples.
const WIDEST_KEY: usize = 4;
/// With more bound variables, no key is looked for, so that a huge body plans in linear time.
const MOST_BOUND_VARIABLES: usize = 64;

impl Compiler<'_, '_> {
    /// Emits an [`Op::Unseen`] if the turn is a costly generator that could run twice with the same values.
    pub(super) fn skip_duplicates_before(&mut self, turn: &Turn) {
        let is_costly = turn.generates
            && turn.fan_out >= LEAST_FAN_OUT
            && turn.entries * turn.fan_out >= CANDIDATES_WORTH_NARROWING;
        let may_have_duplicates = self.first_expiry < self.now && !self.generators.is_empty();
        // Two solutions with different literals give different ground rules, so neither is a duplicate.
        let has_literals = !self.plan.recorded.is_empty();
        if !is_costly || !may_have_duplicates || has_literals || self.trail.len() > MOST_BOUND_VARIABLES {
            return;
        }
        let mut key = Regs::new();
        for &reg in &self.trail {
            // An input has one value throughout a run.
            if !self.request.inputs.contains(&reg) && self.last_uses.of(reg) >= self.now {
                key.push(reg);
            }
        }
        if key.len() <= WIDEST_KEY {
            self.first_expiry = key.iter().map(|&reg| self.last_uses.of(reg)).min().unwrap_or(FOREVER);
            self.emit(Op::Unseen { filter: self.plan.filter_count, key });
            self.plan.filter_count += 1;
        }
    }
}
