//! Adds up the models that a search lists, straight from the definitions.

use wellset_program::{Coin, ProgramLit, Real};

use crate::models::Search;

/// The difference in the logarithms of two probabilities that rounding explains.
const TOLERANCE: f64 = 1e-9;

pub(super) trait Tally {
    /// Whether it needs only the number of models, so that a lower bound on that is of use.
    const ONLY_COUNTS: bool;

    /// Takes the model at which the search stands.
    fn add(&mut self, search: &Search);
}

impl Tally for () {
    const ONLY_COUNTS: bool = true;

    fn add(&mut self, _search: &Search) {}
}

pub(super) struct Weights<'a> {
    /// Sorted by atom.
    coins: &'a [Coin],
    asked: &'a [ProgramLit],
    total: Real,
    /// The weight of the models with each asked literal.
    parts: Vec<Real>,
}

impl<'a> Weights<'a> {
    pub fn new(coins: &'a [Coin], asked: &'a [ProgramLit]) -> Self {
        Self { coins, asked, total: Real::ZERO, parts: vec![Real::ZERO; asked.len()] }
    }

    /// `None` if the models weigh nothing.
    pub fn probabilities(&self) -> Option<Vec<Real>> {
        (!self.total.is_zero()).then(|| self.parts.iter().map(|&part| part / self.total).collect())
    }

    pub fn agree_with(&self, others: Option<&[Real]>) -> bool {
        let is_near =
            |(one, other): (&Real, &Real)| one == other || (one.log10() - other.log10()).abs() < TOLERANCE;
        match (self.probabilities(), others) {
            (Some(own), Some(others)) => own.iter().zip(others).all(is_near),
            (own, others) => own.is_none() && others.is_none(),
        }
    }
}

impl Tally for Weights<'_> {
    const ONLY_COUNTS: bool = false;

    fn add(&mut self, search: &Search) {
        let holds = |lit: &ProgramLit| search.method.value(*lit) == Some(true);
        let mut weight = Real::ONE;
        for entries in self.coins.chunk_by(|one, other| one.atom == other.atom) {
            let Some(coin) = entries.iter().find(|coin| coin.body.iter().all(holds)) else { continue };
            weight = weight * if holds(&coin.atom.positive()) { coin.chance.up } else { coin.chance.down };
        }
        self.total = self.total + weight;
        for (part, _) in self.parts.iter_mut().zip(self.asked).filter(|(_, lit)| holds(lit)) {
            *part = *part + weight;
        }
    }
}
