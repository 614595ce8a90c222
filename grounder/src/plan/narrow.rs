//! Looks ahead from a generator for later goals that can spare it candidates.
//!
//! Those goals still run in their own turns, so narrowing never has to be exact.

use smallvec::SmallVec;

use super::Planner;
use super::schedule::Turn;
use crate::rule::{AtomGoal, Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// How many turns are looked at, so that a huge body plans in linear time.
const HORIZON: usize = 24;

/// One operation on the way from a generated number to a comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Link {
    Plus(Reg),
    Minus(Reg),
    SubtractedFrom(Reg),
    Times(Reg),
    Absolute,
}

/// Reads `links(value) comparison bound`, where only the value is not known yet.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub links: SmallVec<[Link; 2]>,
    pub comparison: Comparison,
    pub bound: Reg,
}

/// The turns from the next one up to the next generator.
pub(super) fn tests_after(order: &[Turn], place: usize) -> impl Iterator<Item = &Turn> + Clone {
    order[place + 1..].iter().take(HORIZON).take_while(|turn| !turn.generates)
}

impl Planner<'_> {
    /// What `tests` ask of a register that is about to be bound. Copies and products are followed only
    /// if the generator is costly: elsewhere, a skipped candidate could hide an overflow for little gain.
    pub(super) fn limits<'g>(
        &self,
        value: Reg,
        tests: impl Iterator<Item = &'g Goal>,
        is_costly: bool,
    ) -> Vec<Limit> {
        let mut derived: Vec<(Reg, SmallVec<[Link; 2]>)> = vec![(value, SmallVec::new())];
        let mut limits = Vec::new();
        for goal in tests {
            let links_to = |reg: Reg| Some(derived.iter().find(|(known, _)| *known == reg)?.1.clone());
            let (result, operand, link) = match *goal {
                Goal::Compare { comparison: Comparison::Equal, left, right }
                    if is_costly && !self.is_bound(left) && !self.is_bound(right) =>
                {
                    let copy = match (links_to(left), links_to(right)) {
                        (Some(links), None) => (right, links),
                        (None, Some(links)) => (left, links),
                        _ => continue,
                    };
                    derived.push(copy);
                    continue;
                }
                Goal::Compare { comparison, left, right } if comparison != Comparison::NotEqual => {
                    let sides = [(left, comparison, right), (right, comparison.mirrored(), left)];
                    for (side, comparison, bound) in sides.into_iter().filter(|side| self.is_bound(side.2)) {
                        limits.extend(links_to(side).map(|links| Limit { links, comparison, bound }));
                    }
                    continue;
                }
                Goal::Unary { operator: Unary::Absolute, result, operand, .. } => {
                    (result, operand, Link::Absolute)
                }
                Goal::Binary { operator, result, left, right, .. } => {
                    match (operator, self.is_bound(left), self.is_bound(right)) {
                        (Binary::Add, _, true) => (result, left, Link::Plus(right)),
                        (Binary::Add, true, _) => (result, right, Link::Plus(left)),
                        (Binary::Subtract, _, true) => (result, left, Link::Minus(right)),
                        (Binary::Subtract, true, _) => (result, right, Link::SubtractedFrom(left)),
                        (Binary::Multiply, _, true) if is_costly => (result, left, Link::Times(right)),
                        (Binary::Multiply, true, _) if is_costly => (result, right, Link::Times(left)),
                        _ => continue,
                    }
                }
                _ => continue,
            };
            let Some(mut links) = links_to(operand) else { continue };
            links.push(link);
            if self.is_bound(result) {
                limits.push(Limit { links, comparison: Comparison::Equal, bound: result });
            } else {
                derived.push((result, links));
            }
        }
        limits
    }

    /// Whether a probe for the atom would bind just these registers, and each combination once.
    pub(super) fn generates_exactly(&self, goal: &AtomGoal, outputs: &[Reg]) -> bool {
        let regs = || goal.atom.arguments.iter().map(|argument| argument.reg);
        goal.atom.arguments.iter().all(|argument| argument.function.is_none())
            && regs().any(|reg| self.is_bound(reg))
            && regs().all(|reg| self.is_bound(reg) || outputs.contains(&reg))
            && outputs.iter().all(|output| regs().any(|reg| reg == *output))
    }
}
