//! Narrows an interval by the linear comparisons around it.
//!
//! The variables that are bound later are eliminated when the plan is made. That leaves bounds in terms
//! of those bound earlier, as for a nest of loops over a polyhedron. Where a factor comes from the
//! data, the elimination is repeated each time the interval is opened. The comparisons still run.

use wellset_program::aggregate::Sign;

use super::inequalities::{Inequalities, Known, is_arithmetic};
use super::linear::{Constraint, Summand, project};
use super::{Planner, Request};
use crate::rule::{AtomGoal, CollectionGoal, CollectionKind, Goal, Occurrence, Reg};
use crate::syntax::ast::Function;
use crate::term::{Binary, Symbols, Value};

/// Elimination takes more than linear time, so a longer body or list of elements goes without it.
pub(super) const MOST_GOALS: usize = 128;
const MOST_CASES: usize = 16;
/// An elimination takes about as long as trying this many numbers.
const WORTH_ELIMINATING_AGAIN: i128 = 1024;

/// If a calculation is undefined for all candidates, this many are still tried, so that it is reported.
const WITNESSES: i128 = 64;

/// Both ends are included.
#[derive(Clone, Copy, Debug)]
struct Interval {
    low: i128,
    high: i128,
}

/// Goals that a solution may have to meet, as they stand when the interval is opened.
#[derive(Debug)]
struct System {
    goals: Vec<Goal>,
    /// Those of their registers that are bound by then.
    bound: Vec<Reg>,
    /// The least and greatest values that atoms allow.
    extents: Vec<Constraint>,
    /// Whether the goals over bound registers have passed already.
    is_body: bool,
}

/// What a system asks of an interval's value, in terms of the bound registers.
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
    /// Disjunctions that are linear only once a bound factor or divisor has its value.
    deferred: Vec<Vec<System>>,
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
        let mut body = calculations_beside(request.goals, index);
        body.extend(implied.iter().take(MOST_GOALS).cloned());
        let constant = |reg: Reg| self.number(reg);
        let mut narrowing = Narrowing { value, disjunctions: Vec::new(), deferred: Vec::new() };
        for conditions in self.alternative_conditions(request) {
            let systems: Vec<System> =
                conditions.into_iter().map(|condition| self.system(&body, condition)).collect();
            narrowing.disjunctions.extend(cases(&systems, value, &constant));
            if systems.iter().flat_map(|system| &system.goals).any(|goal| self.has_bound_factor(goal)) {
                narrowing.deferred.push(systems);
            }
        }
        (!narrowing.disjunctions.is_empty() || !narrowing.deferred.is_empty()).then_some(narrowing)
    }

    /// How many numbers the body would leave of the interval at `index` if registers held what `known`
    /// says. `None` if such values fail the body whatever the interval holds.
    pub(super) fn width_given(&self, request: &Request<'_>, index: usize, known: Known<'_>) -> Option<f64> {
        let Goal::Range { value, low, high, .. } = request.goals[index] else { return None };
        let goals = calculations_beside(request.goals, index);
        let system = System { goals, bound: Vec::new(), extents: Vec::new(), is_body: true };
        let Some(case) = system.case(value, known) else { return Some(f64::INFINITY) };
        let within = |interval: Interval| case.apply(interval, value, &self.registers.values, self.symbols);
        let all = within(Interval { low: i64::MIN.into(), high: i64::MAX.into() })?;
        let ends = Interval { low: known(low).unwrap_or(all.low), high: known(high).unwrap_or(all.high) };
        Some(within(ends).map_or(0.0, |left| left.width() as f64))
    }

    fn has_bound_factor(&self, goal: &Goal) -> bool {
        let &Goal::Binary { operator, left, right, .. } = goal else { return false };
        let scales = |factor: Reg, other: Reg| {
            self.is_bound(factor) && !self.registers.is_constant(factor) && !self.is_bound(other)
        };
        match operator {
            Binary::Multiply => scales(left, right) || scales(right, left),
            Binary::Divide => scales(right, left),
            _ => false,
        }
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

    fn system(&self, body: &[Goal], condition: &[Goal]) -> System {
        let mut goals = body.to_vec();
        goals.extend(condition.iter().filter(|goal| is_arithmetic(goal)).take(MOST_GOALS).cloned());
        let mut bound: Vec<Reg> =
            goals.iter().flat_map(Goal::regs).filter(|&reg| self.is_bound(reg)).collect();
        bound.sort_unstable();
        bound.dedup();
        let atoms = condition.iter().filter_map(Goal::as_positive_atom).take(MOST_CASES);
        let extents = atoms.flat_map(|goal| self.extents(goal, &goals)).collect();
        System { goals, bound, extents, is_body: condition.is_empty() }
    }

    /// For each of the atom's open arguments that the goals read, the ends of its column.
    fn extents(&self, goal: &AtomGoal, goals: &[Goal]) -> Vec<Constraint> {
        let mut extents = Vec::new();
        let table = &self.store[goal.atom.predicate].table;
        for (column, argument) in goal.atom.arguments.iter().enumerate() {
            let reg = argument.reg;
            let is_read = goals.iter().any(|goal| goal.regs().contains(&reg));
            let is_complete = goal.occurrence == Occurrence::Lower;
            if !is_complete || !is_read || argument.function.is_some() || self.is_bound(reg) {
                continue;
            }
            let numbers = (0..table.len()).map(|row| self.symbols.as_number(table.row(row)[column]));
            let Some(numbers) = numbers.collect::<Option<Vec<i64>>>() else { continue };
            let least = numbers.iter().copied().min().unwrap_or(1);
            let greatest = numbers.iter().copied().max().unwrap_or(0);
            extents.extend(Constraint::new([Summand { reg, coefficient: 1 }], -i128::from(least), false));
            extents.extend(Constraint::new([Summand { reg, coefficient: -1 }], greatest.into(), false));
        }
        extents
    }
}

fn calculations_beside(goals: &[Goal], index: usize) -> Vec<Goal> {
    let others = goals[..index].iter().chain(&goals[index + 1..]);
    others.filter(|goal| is_arithmetic(goal)).cloned().collect()
}

/// `None` if one of the systems asks nothing of the value.
fn cases(systems: &[System], value: Reg, known: Known<'_>) -> Option<Vec<Case>> {
    systems.iter().map(|system| system.case(value, known)).collect()
}

impl System {
    fn is_bound(&self, reg: Reg) -> bool {
        self.bound.binary_search(&reg).is_ok()
    }

    /// `None` if nothing is asked of the value.
    fn case(&self, value: Reg, known: Known<'_>) -> Option<Case> {
        let Inequalities { numbers, mut constraints, .. } = Inequalities::of(known, &self.goals, value);
        constraints.extend(self.extents.iter().cloned());
        if self.is_body {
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
        let hull = |cases: &[Case], interval: Interval| {
            let parts = cases.iter().filter_map(|case| case.apply(interval, self.value, values, symbols));
            parts
                .reduce(|one, other| Interval { low: one.low.min(other.low), high: one.high.max(other.high) })
        };
        let mut interval = Interval { low: low.into(), high: high.into() };
        for cases in &self.disjunctions {
            interval = hull(cases, interval)?;
        }
        for systems in &self.deferred {
            if interval.width() < WORTH_ELIMINATING_AGAIN {
                break;
            }
            let known = |reg: Reg| {
                let is_bound = systems.iter().any(|system| system.is_bound(reg));
                is_bound.then(|| symbols.as_number(values[reg.index()]))?.map(i128::from)
            };
            if let Some(cases) = cases(systems, self.value, &known) {
                interval = hull(&cases, interval)?;
            }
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
    fn width(self) -> i128 {
        self.high - self.low + 1
    }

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
