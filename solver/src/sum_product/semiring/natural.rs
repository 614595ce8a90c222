//! The natural numbers, for counting.

use num_bigint::BigUint;

use super::Semiring;

pub struct Natural;

impl Semiring for Natural {
    type Value = BigUint;

    fn one(&self) -> BigUint {
        BigUint::from(1_u8)
    }

    fn mark(&self, _mark: usize) -> BigUint {
        unreachable!("a count has no marks")
    }

    #[inline]
    fn add(&mut self, total: &mut BigUint, more: &BigUint) {
        *total += more;
    }

    fn multiply(&mut self, one: &BigUint, other: &BigUint) -> BigUint {
        one * other
    }

    fn models(value: &BigUint) -> Option<&BigUint> {
        Some(value)
    }

    fn heap_bytes(value: &BigUint) -> usize {
        const LEAST_ALLOCATION: usize = 32;
        LEAST_ALLOCATION + value.bits() as usize / 8
    }
}
