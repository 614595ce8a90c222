//! The set of values that an aggregate's guards accept.

use smallvec::{SmallVec, smallvec};

use crate::Weight;

/// Ascending inclusive intervals, none touching the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Accepted(SmallVec<[(Weight, Weight); 2]>);

impl Accepted {
    pub fn everything() -> Self {
        Self::between(Weight::MIN, Weight::MAX)
    }

    pub fn nothing() -> Self {
        Self(SmallVec::new())
    }

    pub fn between(low: Weight, high: Weight) -> Self {
        if low <= high { Self(smallvec![(low, high)]) } else { Self::nothing() }
    }

    pub fn intervals(&self) -> &[(Weight, Weight)] {
        &self.0
    }

    pub fn complement(&self) -> Self {
        let mut gaps = SmallVec::new();
        let mut next = Some(Weight::MIN);
        for &(low, high) in &self.0 {
            gaps.extend(next.filter(|&start| start < low).map(|start| (start, low - 1)));
            next = high.checked_add(1);
        }
        gaps.extend(next.map(|start| (start, Weight::MAX)));
        Self(gaps)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let overlaps =
            self.0.iter().flat_map(|one| other.0.iter().map(|two| (one.0.max(two.0), one.1.min(two.1))));
        Self(overlaps.filter(|(low, high)| low <= high).collect())
    }

    pub fn contains(&self, value: Weight) -> bool {
        self.covers(value, value)
    }

    /// Whether every value from `low` to `high` is accepted.
    pub fn covers(&self, low: Weight, high: Weight) -> bool {
        self.0.iter().any(|interval| interval.0 <= low && high <= interval.1)
    }

    /// Whether some value from `low` to `high` is accepted.
    pub fn meets(&self, low: Weight, high: Weight) -> bool {
        self.0.iter().any(|interval| interval.0 <= high && low <= interval.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn complement_and_intersection_reach_the_edges() {
        let not_three = Accepted::between(3, 3).complement();
        assert_eq!(not_three.intervals(), [(Weight::MIN, 2), (4, Weight::MAX)]);
        assert_eq!(not_three.intersection(&Accepted::between(0, 4)).intervals(), [(0, 2), (4, 4)]);
        assert_eq!(Accepted::everything().complement(), Accepted::nothing());
        assert_eq!(Accepted::nothing().complement(), Accepted::everything());
    }
}
