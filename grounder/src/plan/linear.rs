//! Linear constraints over integer registers, and Fourier-Motzkin elimination.
//!
//! A constraint that would be too large is dropped, which only leaves the result looser.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::rule::Reg;

/// Elimination can square the number of constraints, so only the shortest are combined and kept.
const MOST_PER_SIDE: usize = 16;
const MOST_CONSTRAINTS: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Summand {
    pub reg: Reg,
    pub coefficient: i128,
}

/// Reads `summands + constant >= 0`, or `= 0` if it is an equation.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// Sorted, with each register once and no coefficient 0.
    pub summands: SmallVec<[Summand; 3]>,
    pub constant: i128,
    pub is_equation: bool,
}

impl Constraint {
    fn contradiction() -> Self {
        Self { summands: SmallVec::new(), constant: -1, is_equation: false }
    }

    /// In lowest terms, with the constant rounded as integer solutions allow. `None` if it always
    /// holds or is too large.
    pub fn new(
        summands: impl IntoIterator<Item = Summand>,
        constant: i128,
        is_equation: bool,
    ) -> Option<Self> {
        let mut summands: SmallVec<[Summand; 3]> = summands.into_iter().collect();
        summands.sort_unstable();
        summands.dedup_by(|next, kept| {
            let is_repeated = next.reg == kept.reg;
            if is_repeated {
                kept.coefficient += next.coefficient;
            }
            is_repeated
        });
        summands.retain(|summand| summand.coefficient != 0);
        let divisor = summands.iter().fold(0, |divisor, summand| gcd(divisor, summand.coefficient.abs()));
        if divisor == 0 {
            let holds = constant == 0 || constant > 0 && !is_equation;
            return (!holds).then(Self::contradiction);
        }
        if is_equation && constant % divisor != 0 {
            return Some(Self::contradiction());
        }
        for summand in &mut summands {
            summand.coefficient /= divisor;
        }
        // With coefficients below 2^63, two products of them add up within 128 bits.
        let fits = summands.iter().all(|summand| summand.coefficient.abs() <= i64::MAX.into());
        fits.then(|| Self { summands, constant: constant.div_euclid(divisor), is_equation })
    }

    pub fn coefficient(&self, reg: Reg) -> i128 {
        self.summands.iter().find(|summand| summand.reg == reg).map_or(0, |summand| summand.coefficient)
    }

    fn scaled(&self, factor: i128) -> impl Iterator<Item = Summand> {
        let scale =
            move |summand: &Summand| Summand { coefficient: factor * summand.coefficient, ..*summand };
        self.summands.iter().map(scale)
    }

    /// Adds the multiple of `other` that cancels the register. Unless `other` is an equation, the
    /// register must have opposite signs in the two.
    fn cancelled(&self, reg: Reg, other: &Self) -> Option<Self> {
        let own_factor = other.coefficient(reg).abs();
        let other_factor = -self.coefficient(reg) * other.coefficient(reg).signum();
        let own_constant = self.constant.checked_mul(own_factor)?;
        let constant = own_constant.checked_add(other.constant.checked_mul(other_factor)?)?;
        Self::new(self.scaled(own_factor).chain(other.scaled(other_factor)), constant, self.is_equation)
    }
}

fn gcd(mut one: i128, mut other: i128) -> i128 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

/// Constraints that follow from the given ones, over only the registers that are to be kept.
pub(super) fn project(mut constraints: Vec<Constraint>, is_kept: impl Fn(Reg) -> bool) -> Vec<Constraint> {
    loop {
        // Of constraints with the same summands, the tightest comes first.
        constraints.sort_by(|one, other| {
            let shapes = (one.summands.len(), &one.summands).cmp(&(other.summands.len(), &other.summands));
            shapes.then(one.constant.cmp(&other.constant))
        });
        constraints.dedup_by(|next, kept| !next.is_equation && next.summands == kept.summands);
        constraints.truncate(MOST_CONSTRAINTS);
        if constraints.first().is_some_and(|first| first.summands.is_empty()) {
            return vec![Constraint::contradiction()];
        }
        match cheapest(&constraints, &is_kept) {
            Some(reg) => eliminate(&mut constraints, reg),
            None => return constraints,
        }
    }
}

/// How many constraints bound a register.
#[derive(Default)]
struct Tally {
    equations: usize,
    /// Those in which its coefficient is 1 or -1. Solving one loses nothing of divisibility.
    unit_equations: usize,
    from_below: usize,
    from_above: usize,
}

/// A register that an equation gives, or else the one whose elimination makes the fewest constraints.
fn cheapest(constraints: &[Constraint], is_kept: impl Fn(Reg) -> bool) -> Option<Reg> {
    let mut tallies: BTreeMap<Reg, Tally> = BTreeMap::new();
    for constraint in constraints {
        for summand in constraint.summands.iter().filter(|summand| !is_kept(summand.reg)) {
            let tally = tallies.entry(summand.reg).or_default();
            if constraint.is_equation {
                tally.equations += 1;
                tally.unit_equations += usize::from(summand.coefficient.abs() == 1);
            } else if summand.coefficient > 0 {
                tally.from_below += 1;
            } else {
                tally.from_above += 1;
            }
        }
    }
    let cost = |tally: &Tally| {
        (tally.unit_equations == 0, tally.equations == 0, tally.from_below * tally.from_above)
    };
    tallies.iter().min_by_key(|(_, tally)| cost(tally)).map(|(&reg, _)| reg)
}

fn eliminate(constraints: &mut Vec<Constraint>, reg: Reg) {
    let bounds: Vec<Constraint> = constraints.extract_if(.., |bound| bound.coefficient(reg) != 0).collect();
    let equations = bounds.iter().filter(|bound| bound.is_equation);
    if let Some(equation) = equations.min_by_key(|equation| equation.coefficient(reg).abs()) {
        constraints.extend(bounds.iter().filter_map(|bound| bound.cancelled(reg, equation)));
        return;
    }
    let side = |sign: i128| {
        bounds.iter().filter(move |bound| bound.coefficient(reg).signum() == sign).take(MOST_PER_SIDE)
    };
    for lower in side(1) {
        constraints.extend(side(-1).filter_map(|upper| lower.cancelled(reg, upper)));
    }
}
