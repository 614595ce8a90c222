//! An inequality in the course of its derivation, and the rules of the cutting-planes proof system
//! (Cook, Coullard and Turán 1987).

use wellset_program::Weight;

use crate::assignment::{Lit, Trail, Var, WeightedLit};
use crate::counting::decomposition::gcd;

/// The weights of the true literals reach `degree`.
#[derive(Clone, Debug)]
pub(super) struct Derivation {
    /// By variable: the weight of its positive literal, or minus that of its negative one.
    weights: Vec<Weight>,
    /// The variables that may have a weight.
    vars: Vec<Var>,
    /// By variable, whether it is in `vars`.
    is_listed: Vec<bool>,
    pub degree: Weight,
}

/// The quotient of a number that is not negative, rounded up.
pub(super) fn divide_up(dividend: Weight, divisor: Weight) -> Weight {
    (dividend.max(0) as u64).div_ceil(divisor as u64) as Weight
}

impl Derivation {
    pub fn new(var_count: usize) -> Self {
        Self { weights: vec![0; var_count], vars: Vec::new(), is_listed: vec![false; var_count], degree: 0 }
    }

    pub fn clear(&mut self) {
        for var in self.vars.drain(..) {
            self.weights[var.index()] = 0;
            self.is_listed[var.index()] = false;
        }
        self.degree = 0;
    }

    pub fn len(&self) -> usize {
        self.vars.len()
    }

    pub fn weight_of(&self, lit: Lit) -> Weight {
        let weight = self.weights[lit.var().index()];
        if lit.is_positive() { weight.max(0) } else { (-weight).max(0) }
    }

    pub fn terms(&self) -> impl Iterator<Item = WeightedLit> {
        self.vars.iter().filter_map(|var| {
            let weight = self.weights[var.index()];
            (weight != 0).then(|| WeightedLit { lit: var.lit(weight > 0), weight: weight.abs() })
        })
    }

    /// Adds a term to the left side. Opposite literals cancel, since they add up to 1.
    pub fn add_term(&mut self, lit: Lit, weight: Weight) {
        let var = lit.var();
        if !std::mem::replace(&mut self.is_listed[var.index()], true) {
            self.vars.push(var);
        }
        self.degree -= weight.min(self.weight_of(!lit));
        self.weights[var.index()] += if lit.is_positive() { weight } else { -weight };
    }

    /// Cuts each weight down to the degree.
    pub fn saturate(&mut self) {
        let degree = self.degree.max(0);
        self.vars.retain(|var| {
            let weight = &mut self.weights[var.index()];
            *weight = (*weight).clamp(-degree, degree);
            self.is_listed[var.index()] = *weight != 0;
            *weight != 0
        });
    }

    /// Divides, and rounds up. Each literal that is not false is first weakened to a multiple of the divisor,
    /// so that a violated inequality stays violated.
    pub fn divide(&mut self, divisor: Weight, trail: &Trail) {
        for var in &self.vars {
            let signed = &mut self.weights[var.index()];
            let mut weight = signed.abs();
            if !trail.is_false(var.lit(*signed > 0)) {
                self.degree -= weight % divisor;
                weight -= weight % divisor;
            }
            *signed = signed.signum() * divide_up(weight, divisor);
        }
        self.degree = divide_up(self.degree, divisor);
        self.saturate();
    }

    pub fn common_factor(&self) -> Weight {
        self.terms().fold(0, |factor, term| if factor == 1 { 1 } else { gcd(factor, term.weight) })
    }
}
