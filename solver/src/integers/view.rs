//! Integer variables as the search sees them, and linear terms over them.

use std::ops::Neg;

use smallvec::{SmallVec, smallvec};

/// A value. Those of the program have 64 bits, so sums and products need more.
pub(crate) type Int = i128;

/// No sum may come further from 0 than this. A few of them can then be added without a check.
pub(super) const GREATEST_SUM: Int = 1 << 124;

/// The bound of a variable that has none. No path of differences comes near half of it.
pub(super) const INFINITY: Int = 1 << 100;

/// An integer variable or its negation: twice the variable's number, plus one if negated.
/// An upper bound is a lower bound of the negation, so the code knows only lower bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct View(pub u32);

impl View {
    /// Variable 0, which is always 0.
    pub const ORIGIN: Self = Self(0);

    pub fn of_variable(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn variable(self) -> usize {
        self.index() / 2
    }

    #[inline(always)]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its value in a solution, which is by variable.
    pub fn value_in(self, solution: &[Int]) -> Int {
        let value = solution[self.variable()];
        if self.is_negated() { -value } else { value }
    }
}

impl Neg for View {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The statement that `view` is at least `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub view: View,
    pub value: Int,
}

impl Bound {
    pub fn at_most(view: View, value: Int) -> Self {
        Self { view: -view, value: -value }
    }

    /// The bound that holds exactly if this one does not.
    pub fn negated(self) -> Self {
        Self::at_most(self.view, self.value - 1)
    }
}

/// A multiple of a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term {
    pub view: View,
    /// It is positive.
    pub coefficient: Int,
}

/// A linear expression.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub terms: SmallVec<[Term; 2]>,
    pub constant: Int,
}

impl Sum {
    pub fn of(view: View) -> Self {
        Self { terms: smallvec![Term { view, coefficient: 1 }], constant: 0 }
    }

    /// Adds a multiple of a view. The coefficient can have any sign.
    pub fn add(&mut self, coefficient: Int, view: View) {
        if coefficient != 0 {
            let view = if coefficient < 0 { -view } else { view };
            self.terms.push(Term { view, coefficient: coefficient.abs() });
        }
    }

    pub fn minus(mut self, view: View) -> Self {
        self.add(-1, view);
        self
    }

    pub fn plus(mut self, constant: Int) -> Self {
        self.constant += constant;
        self
    }

    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|&term| Term { view: -term.view, ..term }).collect();
        Self { terms, constant: -self.constant }
    }

    /// Leaves one term at most for each variable.
    pub fn collect_like_terms(&mut self) {
        let mut terms = std::mem::take(&mut self.terms);
        terms.sort_unstable();
        let signed = |term: &Term| if term.view.is_negated() { -term.coefficient } else { term.coefficient };
        for like in terms.chunk_by(|one, next| one.view.variable() == next.view.variable()) {
            self.add(like.iter().map(signed).sum(), View::of_variable(like[0].view.variable()));
        }
    }

    /// The greatest common divisor of the coefficients, or 1 if there are none.
    pub fn divisor(&self) -> Int {
        self.terms.iter().map(|term| term.coefficient).reduce(gcd).unwrap_or(1)
    }

    /// Makes the coefficients coprime. The sum is at most 0 exactly if it was so before.
    pub fn divide_and_round(&mut self) {
        let divisor = self.divisor();
        if divisor > 1 {
            for term in &mut self.terms {
                term.coefficient /= divisor;
            }
            self.constant = divide_up(self.constant, divisor);
        }
    }

    /// Its value in a solution, which is by variable.
    pub fn value_in(&self, solution: &[Int]) -> Int {
        self.terms.iter().map(|term| term.coefficient * term.view.value_in(solution)).sum::<Int>()
            + self.constant
    }
}

pub(super) fn gcd(mut one: Int, mut other: Int) -> Int {
    while other != 0 && one != 1 {
        (one, other) = (other, one % other);
    }
    one
}

/// Rounds toward minus infinity. The divisor is positive.
#[inline]
pub(super) fn divide_down(dividend: Int, divisor: Int) -> Int {
    if divisor == 1 { dividend } else { dividend.div_euclid(divisor) }
}

/// Rounds toward plus infinity. The divisor is positive.
pub(super) fn divide_up(dividend: Int, divisor: Int) -> Int {
    -divide_down(-dividend, divisor)
}
