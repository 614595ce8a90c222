//! Fourier-Motzkin elimination (Fourier 1827; Motzkin 1936).
//!
//! To remove a variable, each of its lower bounds is combined with each of its upper bounds: `Y >= 1` and
//! `Y <= Z - X - 1` give `1 <= Z - X - 1`. If it stands in an equation, that is substituted instead.

use std::collections::BTreeMap;

use super::linear::Constraint;
use crate::rule::Reg;

/// Elimination can square the number of constraints. So only this many lower and as many upper bounds are
/// combined, and only `MOST_CONSTRAINTS` are kept. Those with the fewest summands are preferred.
const MOST_BOUNDS_COMBINED: usize = 16;
const MOST_CONSTRAINTS: usize = 512;

/// Constraints that follow from the given ones, and have only the registers that are to be kept.
pub(super) fn project(mut constraints: Vec<Constraint>, is_kept: impl Fn(Reg) -> bool) -> Vec<Constraint> {
    loop {
        simplify(&mut constraints);
        if constraints.first().is_some_and(Constraint::is_contradiction) {
            return vec![Constraint::contradiction()];
        }
        let Some(reg) = cheapest_to_eliminate(&constraints, &is_kept) else { return constraints };
        eliminate(&mut constraints, reg);
    }
}

/// Sorts constraints by their length, and drops those that a tighter one implies or that are too many.
fn simplify(constraints: &mut Vec<Constraint>) {
    // Of constraints with the same summands, the one with the least constant is the tightest.
    constraints.sort_by(|one, other| {
        let one_key = (one.summands.len(), &one.summands, one.constant);
        let other_key = (other.summands.len(), &other.summands, other.constant);
        one_key.cmp(&other_key)
    });
    constraints.dedup_by(|next, kept| !next.is_equation() && next.summands == kept.summands);
    constraints.truncate(MOST_CONSTRAINTS);
}

/// In how many constraints of each sort a register occurs.
#[derive(Default)]
struct Occurrences {
    equations: usize,
    /// The equations in which its coefficient is 1 or -1.
    unit_equations: usize,
    lower_bounds: usize,
    upper_bounds: usize,
}

/// The ways to eliminate a register, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// Substituting `Y = X + 1` is exact for integers.
    UnitEquation,
    /// Substituting `2Y = X` forgets that `X` is even.
    Equation,
    Inequalities,
}

impl Occurrences {
    fn method(&self) -> Method {
        if self.unit_equations > 0 {
            Method::UnitEquation
        } else if self.equations > 0 {
            Method::Equation
        } else {
            Method::Inequalities
        }
    }

    /// How many constraints it would make to combine the register's bounds.
    fn combinations(&self) -> usize {
        self.lower_bounds * self.upper_bounds
    }
}

/// Of the registers that are not kept, the one with the best method and then the fewest combinations.
fn cheapest_to_eliminate(constraints: &[Constraint], is_kept: impl Fn(Reg) -> bool) -> Option<Reg> {
    let mut by_reg: BTreeMap<Reg, Occurrences> = BTreeMap::new();
    for constraint in constraints {
        for summand in constraint.summands.iter().filter(|summand| !is_kept(summand.reg)) {
            let occurrences = by_reg.entry(summand.reg).or_default();
            if constraint.is_equation() {
                occurrences.equations += 1;
                occurrences.unit_equations += usize::from(summand.coefficient.abs() == 1);
            } else if summand.coefficient > 0 {
                occurrences.lower_bounds += 1;
            } else {
                occurrences.upper_bounds += 1;
            }
        }
    }
    let (&reg, _) =
        by_reg.iter().min_by_key(|(_, occurrences)| (occurrences.method(), occurrences.combinations()))?;
    Some(reg)
}

/// Replaces the constraints that have a register by consequences that do not.
fn eliminate(constraints: &mut Vec<Constraint>, reg: Reg) {
    let removed: Vec<Constraint> = constraints.extract_if(.., |one| one.coefficient(reg) != 0).collect();
    let equations = removed.iter().filter(|one| one.is_equation());
    if let Some(equation) = equations.min_by_key(|equation| equation.coefficient(reg).abs()) {
        constraints.extend(removed.iter().filter_map(|one| one.cancel(reg, equation)));
        return;
    }
    let lower_bounds = removed.iter().filter(|one| one.coefficient(reg) > 0).take(MOST_BOUNDS_COMBINED);
    let upper_bounds = removed.iter().filter(|one| one.coefficient(reg) < 0).take(MOST_BOUNDS_COMBINED);
    for lower in lower_bounds {
        constraints.extend(upper_bounds.clone().filter_map(|upper| lower.cancel(reg, upper)));
    }
}
