//! Narrows an interval by the linear comparisons around it.
//!
//! The variables that are bound later are eliminated when the plan is made. That leaves bounds in terms
//! of those bound earlier, as for a nest of loops over a polyhedron. The comparisons still run.

use wellset_program::aggregate::Sign;

use super::inequalities::{Inequalities, is_arithmetic};
use super::linear::{Constraint, Summand, project};
use super::{Planner, Request};
use crate::rule::{CollectionGoal, CollectionKind, Goal, Reg};
use crate::syntax::ast::Function;
use crate::term::{Symbols, Value};

/// Elimination takes more than linear time, so a longer body or list of elements goes without it.
pub(super) const MOST_GOALS: usize = 128;
const MOST_CASES: usize = 16;

/// If a calculation is undefined for all candidates, this many are still tried, so that it is reported.
const WITNESSES: i128 = 64;

/// Both ends are included.
#[derive(Clone, Copy, Debug)]
struct Interval {
    low: i128,
    high: i128,
}

/// What one list of goals asks of an interval's value, given the registers that are bound by then.
#[derive(Debug)]
struct Case {
    constraints: Vec<Constraint>,
    /// The bound registers that must hold numbers.
    numbers: Vec<Reg>,
}

#[derive(Debug)]
pub(crate) struct Narrowing {
    value: Reg,
    /// A solution meets at least one case of each.
    disjunctions: Vec<Vec<Case>>,
}

impl Planner<'_> {
    /// For the interval at `index` among the goals, with the registers that are bound now.
    /// `implied` holds further comparisons that every solution meets.
    pub(super) fn narrowing(
        &self,
        request: &Request<'_>,
        index: usize,
        implied: &[Goal],
    ) -> Option<Narrowing> {
        let Goal::Range { value, .. } = request.goals[index] else { return None };
        let others = request.goals[..index].iter().chain(&request.goals[index + 1..]);
        let body: Vec<&Goal> =
            others.filter(|goal| is_arithmetic(goal)).chain(implied.iter().take(MOST_GOALS)).collect();
        let mut disjunctions = Vec::new();
        for conditions in self.alternative_conditions(request) {
            let cases: Option<Vec<Case>> =
                conditions.into_iter().map(|condition| self.case(value, &body, condition)).collect();
            disjunctions.extend(cases);
        }
        (!disjunctions.is_empty()).then_some(Narrowing { value, disjunctions })
    }

    /// Lists of conditions of which one holds in each solution that matters. The first is always met.
    fn alternative_conditions<'r>(&'r self, request: &Request<'r>) -> Vec<Vec<&'r [Goal]>> {
        let mut lists = vec![request.choices.iter().map(|element| element.condition.as_slice()).collect()];
        for goal in request.goals {
            if let Goal::Collection(goal) = goal
                && self.needs_an_element(goal)
            {
                let elements = &self.collections[goal.id.0 as usize].elements;
                lists.push(elements.iter().map(|element| element.condition.as_slice()).collect());
            }
        }
        lists.retain(|conditions: &Vec<&[Goal]>| {
            (1..=MOST_CASES).contains(&conditions.len())
                && conditions.iter().all(|condition| condition.iter().any(is_arithmetic))
        });
        lists.truncate(MOST_CASES);
        lists.insert(0, vec![&[]]);
        lists
    }

    /// Whether it is an aggregate literal that is false of the empty set.
    fn needs_an_element(&self, goal: &CollectionGoal) -> bool {
        let of_nothing = match self.collections[goal.id.0 as usize].kind {
            CollectionKind::Aggregate(Function::Min) => Value::SUPREMUM,
            CollectionKind::Aggregate(Function::Max) => Value::INFIMUM,
            CollectionKind::Aggregate(_) => Value::ZERO,
            CollectionKind::Conditional | CollectionKind::Existence => return false,
        };
        let mut verdicts = goal.guards.iter().map(|&(comparison, reg)| {
            self.registers.constant(reg).map(|guard| comparison.holds(self.symbols, of_nothing, guard))
        });
        if goal.sign == Sign::Not {
            verdicts.all(|verdict| verdict == Some(true))
        } else {
            verdicts.any(|verdict| verdict == Some(false))
        }
    }

    /// `None` if nothing is asked of the value.
    fn case(&self, value: Reg, body: &[&Goal], condition: &[Goal]) -> Option<Case> {
        let mut goals = body.to_vec();
        goals.extend(condition.iter().filter(|goal| is_arithmetic(goal)).take(MOST_GOALS));
        let Inequalities { numbers, mut constraints, .. } = Inequalities::of(self, &goals, value);
        // The body's goals over bound registers have passed already.
        if condition.is_empty() {
            let is_open = |summand: &Summand| !self.is_bound(summand.reg);
            constraints.retain(|one| one.summands.is_empty() || one.summands.iter().any(is_open));
        }
        let constraints = project(constraints, |reg| reg == value || self.is_bound(reg));
        let is_read = |reg: &Reg| *reg != value && constraints.iter().any(|one| one.coefficient(*reg) != 0);
        let numbers = numbers.into_iter().filter(is_read).collect();
        (!constraints.is_empty()).then_some(Case { constraints, numbers })
    }
}

impl Narrowing {
    /// The part of an interval that can hold solutions, given the values of the registers.
    pub fn apply(&self, (low, high): (i64, i64), values: &[Value], symbols: &Symbols) -> Option<(i64, i64)> {
        let mut interval = Interval { low: low.into(), high: high.into() };
        for cases in &self.disjunctions {
            let parts = cases.iter().filter_map(|case| case.apply(interval, self.value, values, symbols));
            interval = parts.reduce(|one, other| Interval {
                low: one.low.min(other.low),
                high: one.high.max(other.high),
            })?;
        }
        Some((interval.low as i64, interval.high as i64))
    }
}

impl Case {
    fn apply(
        &self,
        mut interval: Interval,
        value: Reg,
        values: &[Value],
        symbols: &Symbols,
    ) -> Option<Interval> {
        let is_undefined = |reg: &Reg| symbols.as_number(values[reg.index()]).is_none();
        let mut has_undefined = false;
        for constraint in &self.constraints {
            let rest = Rest::of(constraint, value, values, symbols);
            if !matches!(rest, Rest::Finite(_)) && self.numbers.iter().any(is_undefined) {
                has_undefined = true;
                continue;
            }
            let coefficient = constraint.coefficient(value);
            interval = interval.meeting(coefficient, rest)?;
            if constraint.is_equation {
                interval = interval.meeting(-coefficient, rest.negated())?;
            }
        }
        if has_undefined {
            interval.high = interval.high.min(interval.low + WITNESSES - 1);
        }
        Some(interval)
    }
}

/// The value of a constraint's left side without the interval's own summand.
#[derive(Clone, Copy)]
enum Rest {
    Finite(i128),
    BelowAll,
    AboveAll,
    Unknown,
}

impl Rest {
    fn of(constraint: &Constraint, value: Reg, values: &[Value], symbols: &Symbols) -> Self {
        let mut rest = Self::Finite(constraint.constant);
        for summand in constraint.summands.iter().filter(|summand| summand.reg != value) {
            let term = values[summand.reg.index()];
            rest = rest.plus(match symbols.as_number(term) {
                Some(number) => Self::Finite(summand.coefficient * i128::from(number)),
                None if (term == Value::INFIMUM) == (summand.coefficient > 0) => Self::BelowAll,
                None => Self::AboveAll,
            });
        }
        rest
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Finite(one), Self::Finite(other)) => {
                one.checked_add(other).map_or(Self::Unknown, Self::Finite)
            }
            (Self::Finite(_), endless) | (endless, Self::Finite(_)) => endless,
            (Self::BelowAll, Self::BelowAll) | (Self::AboveAll, Self::AboveAll) => self,
            _ => Self::Unknown,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Finite(number) => number.checked_neg().map_or(Self::Unknown, Self::Finite),
            Self::BelowAll => Self::AboveAll,
            Self::AboveAll => Self::BelowAll,
            Self::Unknown => Self::Unknown,
        }
    }
}

impl Interval {
    /// Its numbers `x` with `coefficient * x + rest >= 0`, if there are any.
    fn meeting(mut self, coefficient: i128, rest: Rest) -> Option<Self> {
        match rest {
            Rest::BelowAll => return None,
            Rest::AboveAll | Rest::Unknown => {}
            Rest::Finite(rest) if coefficient > 0 => {
                self.low = self.low.max(rest.div_euclid(coefficient).saturating_neg());
            }
            Rest::Finite(rest) if coefficient < 0 => self.high = self.high.min(rest.div_euclid(-coefficient)),
            Rest::Finite(rest) if rest < 0 => return None,
            Rest::Finite(_) => {}
        }
        (self.low <= self.high).then_some(self)
    }
}
