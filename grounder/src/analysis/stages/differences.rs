//! Bounds the difference between two registers by the goals around them, as shortest paths.
//!
//! `H = T+1, S <= T` gives `S - H <= -1`. Comparisons also hold between terms that are not numbers, so only the
//! sign of a bound means something for those: the one term is not after the other, or is before it.

use hashbrown::HashMap;

use crate::rule::{Goal, Numbers, Reg};
use crate::term::{Binary, Comparison};

/// Stands for the number 0.
const ZERO: Reg = Reg(u32::MAX);

/// `to - from <= most`
struct Edge {
    from: Reg,
    to: Reg,
    most: i128,
}

/// A register as a node and a distance from it.
fn anchored(reg: Reg, numbers: Numbers<'_>) -> (Reg, i128) {
    numbers.of(reg).map_or((reg, 0), |number| (ZERO, number.into()))
}

/// The differences that some goals imply.
pub(super) struct Differences<'a> {
    numbers: Numbers<'a>,
    edges: Vec<Edge>,
}

impl<'a> Differences<'a> {
    pub fn new<'g>(goals: impl Iterator<Item = &'g Goal> + Clone, numbers: Numbers<'a>) -> Self {
        let mut differences = Self { numbers, edges: Vec::new() };
        for goal in goals.clone() {
            differences.add_goal(goal);
        }
        for goal in goals {
            match *goal {
                Goal::Binary { operator: Binary::Add, result, left, right, .. } => {
                    differences.add_variable_step(left, right, result);
                    differences.add_variable_step(right, left, result);
                }
                Goal::Binary { operator: Binary::Subtract, result, left, right, .. } => {
                    differences.add_variable_step(result, right, left);
                }
                _ => {}
            }
        }
        differences
    }

    /// Notes that `start + step = end`, if the step is a variable with a lower bound, as in `T+D, D > 0`.
    fn add_variable_step(&mut self, start: Reg, step: Reg, end: Reg) {
        let is_variable = |reg: Reg| self.numbers.of(reg).is_none();
        if is_variable(start)
            && is_variable(step)
            && let Some(most) = self.above(step).of(ZERO)
        {
            self.add(start, end, most);
        }
    }

    fn add_goal(&mut self, goal: &Goal) {
        match *goal {
            Goal::Compare { comparison, left, right } => match comparison {
                Comparison::Equal => self.add_exact(left, right, 0),
                Comparison::Less => self.add(left, right, -1),
                Comparison::LessEqual => self.add(left, right, 0),
                Comparison::Greater => self.add(right, left, -1),
                Comparison::GreaterEqual => self.add(right, left, 0),
                Comparison::NotEqual => {}
            },
            Goal::Interval { value, low, high, .. } => {
                self.add(low, value, 0);
                self.add(value, high, 0);
            }
            Goal::Binary { operator, result, left, right, .. } => {
                match (operator, self.numbers.of(left), self.numbers.of(right)) {
                    (Binary::Add, _, Some(step)) => self.add_exact(result, left, step.into()),
                    (Binary::Add, Some(step), _) => self.add_exact(result, right, step.into()),
                    (Binary::Subtract, _, Some(step)) => self.add_exact(left, result, step.into()),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    /// Notes that `minuend - subtrahend <= most`.
    fn add(&mut self, minuend: Reg, subtrahend: Reg, most: i128) {
        let (to, added) = anchored(minuend, self.numbers);
        let (from, subtracted) = anchored(subtrahend, self.numbers);
        self.edges.push(Edge { from, to, most: most - added + subtracted });
    }

    fn add_exact(&mut self, minuend: Reg, subtrahend: Reg, difference: i128) {
        self.add(minuend, subtrahend, difference);
        self.add(subtrahend, minuend, -difference);
    }

    /// Notes that a register holds at least this number.
    pub fn add_least(&mut self, reg: Reg, least: i64) {
        self.add(ZERO, reg, -i128::from(least));
    }

    /// The bounds on the other registers, relative to this one (Bellman 1958).
    pub fn above(&self, origin: Reg) -> Bounds<'a> {
        let (node, distance) = anchored(origin, self.numbers);
        let mut distances = HashMap::from([(node, -distance)]);
        // A negative cycle never settles. Then the goals have no solution, and any bound is right.
        for _ in 0..self.edges.len() {
            let mut has_changed = false;
            for edge in &self.edges {
                let Some(distance) = distances.get(&edge.from).map(|known| known + edge.most) else {
                    continue;
                };
                if distances.get(&edge.to).is_none_or(|&known| distance < known) {
                    distances.insert(edge.to, distance);
                    has_changed = true;
                }
            }
            if !has_changed {
                break;
            }
        }
        Bounds { numbers: self.numbers, distances }
    }
}

/// How far registers can lie above one of them.
pub(super) struct Bounds<'a> {
    numbers: Numbers<'a>,
    distances: HashMap<Reg, i128>,
}

impl Bounds<'_> {
    /// `None` if there is no bound.
    pub fn of(&self, reg: Reg) -> Option<i128> {
        let (node, distance) = anchored(reg, self.numbers);
        Some(self.distances.get(&node)? + distance)
    }
}
