//! What is worked out about a body as a whole, before its goals are ordered.

use hashbrown::HashMap;

use super::equations::Equations;
use super::intervals::Width;
use crate::rule::Goal;

/// What later goals say about a variable before it is bound. Ordering and compiling both consult it.
pub(super) struct Lookahead<'g> {
    pub equations: Equations<'g>,
    /// The estimated width of each interval, by the index of its goal. It stays empty unless the intervals
    /// are worth narrowing.
    pub widths: HashMap<usize, Width>,
}

impl<'g> Lookahead<'g> {
    pub fn new(goals: &'g [Goal]) -> Self {
        Self { equations: Equations::of(goals), widths: HashMap::new() }
    }
}
