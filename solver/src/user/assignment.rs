//! A thread's partial assignment, as a propagator sees it.

use std::ops::Range;

use super::error::InvalidArgument;
use super::literal::Literal;
use crate::assignment::{Lit, Trail};

/// The levels of the assumptions that were true already. They have no literal, so a propagator does not see
/// them, and its levels are numbered without gaps.
#[derive(Clone, Debug, Default)]
pub(super) struct EmptyLevels {
    /// In ascending order.
    levels: Vec<u32>,
    /// The highest level that has been looked at.
    known: u32,
}

impl EmptyLevels {
    /// Looks at the new levels, and returns all empty ones.
    #[inline]
    pub fn update(&mut self, trail: &Trail) -> &[u32] {
        while self.known < trail.level().min(trail.assumed_levels) {
            self.known += 1;
            if trail.end_of(self.known - 1) == trail.end_of(self.known) {
                self.levels.push(self.known);
            }
        }
        &self.levels
    }

    pub fn undo_above(&mut self, level: u32) {
        self.known = self.known.min(level);
        self.levels.truncate(self.levels.partition_point(|&empty| empty <= level));
    }
}

/// The values of one thread's literals, and the order in which it has assigned them.
///
/// The *trail* lists the true literals, oldest first. Level 0 has those that hold in every model. Each
/// higher level starts with its decision, which is followed by what that implies.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    trail: &'a Trail,
    /// How many of the trail's literals count. The others are being undone.
    len: usize,
    /// As the trail numbers it.
    level: u32,
    empty_levels: &'a [u32],
    eliminated_count: usize,
    has_conflict: bool,
}

impl<'a> Assignment<'a> {
    #[inline]
    pub(super) fn new(trail: &'a Trail, empty_levels: &'a [u32], eliminated_count: usize) -> Self {
        let len = trail.lits.len();
        Self { trail, len, level: trail.level(), empty_levels, eliminated_count, has_conflict: false }
    }

    #[inline]
    pub(super) fn with_conflict(self, has_conflict: bool) -> Self {
        Self { has_conflict, ..self }
    }

    /// The assignment while `level` is undone.
    #[inline]
    pub(super) fn undoing(self, level: u32) -> Self {
        Self { len: self.trail.end_of(level - 1), level, ..self }
    }

    /// The propagator's number for a level of the trail.
    #[inline]
    fn outer_level(&self, level: u32) -> u32 {
        level - self.empty_levels.partition_point(|&empty| empty <= level) as u32
    }

    /// The trail's number for a level of the propagator.
    fn inner_level(&self, level: u32) -> Result<u32, InvalidArgument> {
        if level > self.decision_level() {
            return Err(InvalidArgument::UnknownLevel(level));
        }
        let mut inner = level;
        for &empty in self.empty_levels {
            if empty > inner {
                break;
            }
            inner += 1;
        }
        Ok(inner)
    }

    #[inline]
    fn is_assigned(&self, lit: Lit) -> bool {
        !self.trail.is_open(lit) && (self.trail.position_of(lit) as usize) < self.len
    }

    /// The number of variables, which is also the greatest literal.
    pub fn variable_count(&self) -> usize {
        self.trail.var_count()
    }

    /// Whether the literal's variable exists in this thread.
    pub fn has_literal(&self, literal: Literal) -> bool {
        literal.on(self.trail).is_ok()
    }

    /// The literal's value, or `None` if it has none yet.
    #[inline]
    pub fn value(&self, literal: Literal) -> Result<Option<bool>, InvalidArgument> {
        let lit = literal.on(self.trail)?;
        Ok(self.is_assigned(lit).then(|| self.trail.is_true(lit)))
    }

    /// Whether the literal has the value true.
    #[inline]
    pub fn is_true(&self, literal: Literal) -> Result<bool, InvalidArgument> {
        Ok(self.value(literal)? == Some(true))
    }

    /// Whether the literal has the value false.
    #[inline]
    pub fn is_false(&self, literal: Literal) -> Result<bool, InvalidArgument> {
        Ok(self.value(literal)? == Some(false))
    }

    /// The level at which the literal got its value, or `None` if it has none.
    pub fn level(&self, literal: Literal) -> Result<Option<u32>, InvalidArgument> {
        let lit = literal.on(self.trail)?;
        Ok(self.is_assigned(lit).then(|| self.outer_level(self.trail.level_of(lit))))
    }

    /// Whether the literal got its value, true or false, at level 0.
    pub fn is_fixed(&self, literal: Literal) -> Result<bool, InvalidArgument> {
        Ok(self.level(literal)? == Some(0))
    }

    /// The present decision level.
    #[inline]
    pub fn decision_level(&self) -> u32 {
        self.outer_level(self.level)
    }

    /// The highest level whose decision is an assumption: the caller's, the value of an external, or one
    /// that the search makes for itself.
    pub fn root_level(&self) -> u32 {
        self.outer_level(self.level.min(self.trail.assumed_levels))
    }

    /// The decision of a level. That of level 0 is [`Literal::TRUE`].
    pub fn decision(&self, level: u32) -> Result<Literal, InvalidArgument> {
        match self.inner_level(level)? {
            0 => Ok(Literal::TRUE),
            inner => Ok(Literal::of(self.trail.decision(inner))),
        }
    }

    /// Whether a clause is false.
    pub fn has_conflict(&self) -> bool {
        self.has_conflict
    }

    /// Whether nothing is left to assign.
    pub fn is_total(&self) -> bool {
        self.len + self.eliminated_count == self.variable_count()
    }

    /// The true literals, oldest first.
    pub fn trail(&self) -> impl ExactSizeIterator<Item = Literal> + DoubleEndedIterator + use<'a> {
        self.trail.lits[..self.len].iter().map(|&lit| Literal::of(lit))
    }

    /// The literal at a position of the trail, or `None` if the trail is not that long.
    pub fn trail_at(&self, position: usize) -> Option<Literal> {
        self.trail.lits[..self.len].get(position).map(|&lit| Literal::of(lit))
    }

    /// The positions of a level's literals on the trail.
    pub fn trail_range(&self, level: u32) -> Result<Range<usize>, InvalidArgument> {
        let inner = self.inner_level(level)?;
        let start = if inner == 0 { 0 } else { self.trail.end_of(inner - 1) };
        Ok(start..self.trail.end_of(inner).min(self.len))
    }
}

impl std::fmt::Debug for Assignment<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.trail().map(i32::from)).finish()
    }
}
