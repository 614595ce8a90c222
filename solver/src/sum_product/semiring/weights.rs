//! The weights of models, with the share of those that have certain literals.
//!
//! In both semirings, the first marks are on the literals that are asked about. The others are chances.

use wellset_program::Real;

use super::Semiring;

/// Carries the weight of the models with one literal beside the weight of all. It needs no memory of its own.
pub struct OneMarginal<'a> {
    pub chances: &'a [Real],
}

#[derive(Clone, Copy)]
pub struct Marginal {
    pub total: Real,
    pub with_literal: Real,
}

impl Semiring for OneMarginal<'_> {
    type Value = Marginal;

    fn one(&self) -> Marginal {
        Marginal { total: Real::ONE, with_literal: Real::ZERO }
    }

    fn mark(&self, mark: usize) -> Marginal {
        match mark.checked_sub(1) {
            Some(chance) => Marginal { total: self.chances[chance], with_literal: Real::ZERO },
            None => Marginal { total: Real::ONE, with_literal: Real::ONE },
        }
    }

    #[inline]
    fn add(&mut self, sum: &mut Marginal, more: &Marginal) {
        sum.total = sum.total + more.total;
        sum.with_literal = sum.with_literal + more.with_literal;
    }

    #[inline]
    fn multiply(&mut self, one: &Marginal, other: &Marginal) -> Marginal {
        Marginal {
            total: one.total * other.total,
            with_literal: one.with_literal * other.total + one.total * other.with_literal,
        }
    }
}

/// The entry of a value that depends on no asked literal.
const CONSTANT: u32 = u32::MAX;

/// Records how each weight came about, so that one pass backwards gives all marginals (Darwiche 2003).
pub struct Tape<'a> {
    chances: &'a [Real],
    /// The asked literals are the entries below this number. `entries` has the others.
    asked: usize,
    entries: Vec<Entry>,
    entry_limit: usize,
}

#[derive(Clone, Copy)]
pub struct Taped {
    weight: Real,
    entry: u32,
}

/// A sum or a product of two earlier entries.
struct Entry {
    minor: u32,
    major: u32,
    /// The part of a sum that the smaller summand makes up. It is one in a product.
    minor_share: Real,
}

impl<'a> Tape<'a> {
    pub fn new(asked: usize, chances: &'a [Real], memory: usize) -> Self {
        let entry_limit = (memory / (size_of::<Entry>() + size_of::<Real>())).min(1 << 30);
        Self { chances, asked, entries: Vec::new(), entry_limit }
    }

    #[inline]
    fn record(&mut self, entry: Entry) -> u32 {
        if self.is_full() {
            return CONSTANT;
        }
        self.entries.push(entry);
        (self.asked + self.entries.len() - 1) as u32
    }

    /// The share of the total weight that has each asked literal. `None` if that weight is zero.
    pub fn marginals(&self, total: Taped) -> Option<Vec<Real>> {
        if total.weight.is_zero() {
            return None;
        }
        // For each entry, the share of the total that has it as a factor.
        let mut shares = vec![Real::ZERO; self.asked + self.entries.len()];
        let pass_on = |shares: &mut [Real], entry: u32, share: Real| {
            if entry != CONSTANT {
                shares[entry as usize] = shares[entry as usize] + share;
            }
        };
        pass_on(&mut shares, total.entry, Real::ONE);
        for (index, entry) in self.entries.iter().enumerate().rev() {
            let share = shares[self.asked + index];
            let is_product = entry.minor_share == Real::ONE;
            let major_share =
                if is_product { Real::ONE } else { Real::new(1.0 - entry.minor_share.to_f64()) };
            pass_on(&mut shares, entry.minor, share * entry.minor_share);
            pass_on(&mut shares, entry.major, share * major_share);
        }
        shares.truncate(self.asked);
        Some(shares)
    }
}

impl Semiring for Tape<'_> {
    type Value = Taped;

    fn one(&self) -> Taped {
        Taped { weight: Real::ONE, entry: CONSTANT }
    }

    fn mark(&self, mark: usize) -> Taped {
        match mark.checked_sub(self.asked) {
            Some(chance) => Taped { weight: self.chances[chance], entry: CONSTANT },
            None => Taped { weight: Real::ONE, entry: mark as u32 },
        }
    }

    #[inline]
    fn add(&mut self, total: &mut Taped, more: &Taped) {
        let (minor, major) = if more.weight <= total.weight { (*more, *total) } else { (*total, *more) };
        let weight = minor.weight + major.weight;
        let entry = if minor.entry == major.entry || minor.weight.is_zero() {
            major.entry
        } else {
            self.record(Entry { minor: minor.entry, major: major.entry, minor_share: minor.weight / weight })
        };
        *total = Taped { weight, entry };
    }

    #[inline]
    fn multiply(&mut self, one: &Taped, other: &Taped) -> Taped {
        let entry = match (one.entry, other.entry) {
            (CONSTANT, entry) | (entry, CONSTANT) => entry,
            (minor, major) => self.record(Entry { minor, major, minor_share: Real::ONE }),
        };
        Taped { weight: one.weight * other.weight, entry }
    }

    fn is_full(&self) -> bool {
        self.entries.len() >= self.entry_limit
    }
}
