//! Finds the comparisons that follow a generator and limit one of the values that it yields.
//!
//! In `p(X), |X-Y| <= 2` with `Y` bound, the value passes through two *links*, `- Y` and `|..|`, before it is
//! compared. When the generator starts, the join machine undoes the links from the outside in, and so gets
//! the range `Y-2..Y+2` for `X`. The comparison is still checked later, so that range may be too wide.

use smallvec::SmallVec;

use super::planner::Planner;
use crate::rule::{Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// One operation on the way from a generated value to a comparison. Its register is bound.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Link {
    /// `value + reg`
    Plus(Reg),
    /// `value - reg`
    Minus(Reg),
    /// `reg - value`
    SubtractedFrom(Reg),
    /// `value * reg`
    Times(Reg),
    /// `|value|`
    Absolute,
}

/// Operations in the order in which they are applied.
type Links = SmallVec<[Link; 2]>;

/// Reads `links(value) comparison bound`, where only the value is not known yet.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub links: Links,
    pub comparison: Comparison,
    pub bound: Reg,
}

/// Which operations are followed from a generated value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Sums, differences and absolute values.
    Sums,
    /// Also products, and copies by `=`. This is only for costly generators: a candidate that is skipped
    /// could have shown an overflow, and elsewhere too little is gained by hiding that.
    SumsAndProducts,
}

/// A register whose value is `links(value)`.
struct Derived {
    reg: Reg,
    links: Links,
}

/// Follows one generated value through the goals after its generator.
struct LimitFinder<'p, 'a> {
    planner: &'p Planner<'a>,
    reach: Reach,
    derived: Vec<Derived>,
    limits: Vec<Limit>,
}

impl Planner<'_> {
    /// The limits that the `later` goals, in their order, put on a register that is about to be bound.
    pub(super) fn limits<'g>(
        &self,
        value: Reg,
        later: impl Iterator<Item = &'g Goal>,
        reach: Reach,
    ) -> Vec<Limit> {
        let derived = vec![Derived { reg: value, links: Links::new() }];
        let mut finder = LimitFinder { planner: self, reach, derived, limits: Vec::new() };
        for goal in later {
            finder.read(goal);
        }
        finder.limits
    }
}

impl LimitFinder<'_, '_> {
    fn read(&mut self, goal: &Goal) {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        let follows_products = self.reach == Reach::SumsAndProducts;
        match *goal {
            Goal::Compare { comparison: Comparison::NotEqual, .. } => {}
            Goal::Compare { comparison: Comparison::Equal, left, right }
                if follows_products && !bound(left) && !bound(right) =>
            {
                self.follow_copy(left, right);
            }
            Goal::Compare { comparison, left, right } => {
                self.add_limit(left, comparison, right);
                self.add_limit(right, comparison.mirrored(), left);
            }
            Goal::Unary { operator: Unary::Absolute, result, operand, .. } => {
                self.follow(operand, Link::Absolute, result);
            }
            Goal::Binary { operator, result, left, right, .. } if bound(right) => match operator {
                Binary::Add => self.follow(left, Link::Plus(right), result),
                Binary::Subtract => self.follow(left, Link::Minus(right), result),
                Binary::Multiply if follows_products => self.follow(left, Link::Times(right), result),
                _ => {}
            },
            Goal::Binary { operator, result, left, right, .. } if bound(left) => match operator {
                Binary::Add => self.follow(right, Link::Plus(left), result),
                Binary::Subtract => self.follow(right, Link::SubtractedFrom(left), result),
                Binary::Multiply if follows_products => self.follow(right, Link::Times(left), result),
                _ => {}
            },
            _ => {}
        }
    }

    /// How a register is derived from the generated value, if it is.
    fn links_to(&self, reg: Reg) -> Option<Links> {
        let derived = self.derived.iter().find(|derived| derived.reg == reg)?;
        Some(derived.links.clone())
    }

    /// Reads `side comparison bound`.
    fn add_limit(&mut self, side: Reg, comparison: Comparison, bound: Reg) {
        if self.planner.is_bound(bound)
            && let Some(links) = self.links_to(side)
        {
            self.limits.push(Limit { links, comparison, bound });
        }
    }

    /// Reads `result = link(operand)`. If the result is bound already, that is a limit.
    fn follow(&mut self, operand: Reg, link: Link, result: Reg) {
        let Some(mut links) = self.links_to(operand) else { return };
        links.push(link);
        if self.planner.is_bound(result) {
            self.limits.push(Limit { links, comparison: Comparison::Equal, bound: result });
        } else {
            self.derived.push(Derived { reg: result, links });
        }
    }

    /// Reads `left = right`, where neither is bound.
    fn follow_copy(&mut self, left: Reg, right: Reg) {
        match (self.links_to(left), self.links_to(right)) {
            (Some(links), None) => self.derived.push(Derived { reg: right, links }),
            (None, Some(links)) => self.derived.push(Derived { reg: left, links }),
            _ => {}
        }
    }
}
