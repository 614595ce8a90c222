//! Defines the literals of weight bodies.
//!
//! This comes last in a translation. By then most such literals are fixed, and a fixed one needs only
//! one of the two constraints that make an equivalence.

use wellset_program::{Interrupted, Weight};

use super::Translator;
use crate::assignment::{Lit, WeightedLit};
use crate::propagators::OrderLit;
use crate::pseudo_boolean::{reify, reify_all};

/// From this many bounds on the same sum, they share one counter.
const FEWEST_SHARED_BOUNDS: u64 = 4;

/// A weight rule, and the literal that is to equal its body.
#[derive(Clone, Copy)]
pub(super) struct WeightBody {
    rule: u32,
    lit: Lit,
}

impl Translator<'_> {
    /// Notes that `lit` is to equal the body of a rule, which has these weights.
    pub(super) fn note_weight_body(&mut self, rule: usize, weights: &[Weight], lit: Lit) {
        self.counts.bodies += 1;
        if weights.iter().all(|&weight| weight == weights[0]) {
            self.counts.count_bodies += 1;
        } else {
            self.counts.sum_bodies += 1;
        }
        self.weight_bodies.push(WeightBody { rule: rule as u32, lit });
    }

    /// Adds the constraints for all noted weight bodies.
    pub(super) fn add_weight_bodies(&mut self) -> Result<(), Interrupted> {
        self.cdcl.integrate_constraints();
        let program = self.program;
        let rule_of = |body: &WeightBody| program.rule_at(body.rule as usize);
        let sum_of = |body: &WeightBody| {
            let rule = rule_of(body);
            (rule.body, rule.sum.map(|sum| sum.weights))
        };
        self.weight_bodies.sort_by_key(sum_of);
        for same_sum in self.weight_bodies.chunk_by(|one, next| sum_of(one) == sum_of(next)) {
            self.interrupt.check()?;
            let terms = rule_of(&same_sum[0]).weighted_body();
            let terms: Vec<WeightedLit> =
                terms.map(|(lit, weight)| WeightedLit { lit: self.lits.of(lit), weight }).collect();
            let order_lits =
                same_sum.iter().map(|body| OrderLit { lit: body.lit, bound: rule_of(body).bound() });
            if same_sum.len() as u64 >= self.cdcl.tuning.interval(FEWEST_SHARED_BOUNDS) {
                reify_all(self.cdcl, order_lits.collect(), terms);
                continue;
            }
            for OrderLit { lit, bound } in order_lits {
                reify(self.cdcl, lit, terms.clone(), bound.into());
            }
        }
        Ok(())
    }
}
