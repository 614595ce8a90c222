//! Linear inequalities over integers that the program's own atoms spell out in the order encoding.

use crate::{Atom, ProgramLit, Sink, Weight, at_least};

/// An integer with a literal for each of its lower bounds.
#[derive(Clone, Debug)]
pub struct Ladder {
    /// Ascending, and at least one.
    pub values: Vec<Weight>,
    /// For each value, the literal that says that the integer is at least that. The first is `TRUE`, and by
    /// the program's rules each implies the one before it.
    pub reaches: Vec<ProgramLit>,
}

/// A multiple of a ladder's integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LadderTerm {
    /// An index into [`Implicit::ladders`](super::Implicit::ladders).
    pub ladder: usize,
    /// It is not 0.
    pub coefficient: Weight,
}

/// Makes an atom true exactly if a sum reaches a bound. The atom has a choice rule without a body.
///
/// No two terms have the same ladder, and the greatest magnitudes of all terms together fit 62 bits.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub atom: Atom,
    pub terms: Vec<LadderTerm>,
    pub bound: Weight,
}

impl Inequality {
    /// Writes it as a weight rule, in which each rung weighs what it adds to the one below.
    pub(super) fn write_rules(&self, ladders: &[Ladder], sink: &mut dyn Sink) {
        let mut bound = i128::from(self.bound);
        let mut rungs = Vec::new();
        for &LadderTerm { ladder, coefficient } in &self.terms {
            let Ladder { values, reaches } = &ladders[ladder];
            let least = if coefficient > 0 { values[0] } else { values[values.len() - 1] };
            bound -= i128::from(coefficient * least);
            for (pair, &lit) in values.windows(2).zip(&reaches[1..]) {
                let lit = if coefficient > 0 { lit } else { !lit };
                rungs.push((lit, coefficient.abs() * (pair[1] - pair[0])));
            }
        }
        let holds = at_least(sink, bound, &rungs);
        for (value, wrong) in [(holds, self.atom.negative()), (!holds, self.atom.positive())] {
            match value {
                ProgramLit::FALSE => {}
                ProgramLit::TRUE => sink.constraint(&[wrong]),
                _ => sink.constraint(&[value, wrong]),
            }
        }
    }
}
