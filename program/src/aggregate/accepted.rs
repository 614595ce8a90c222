//! The set of values that an aggregate's guards accept.

use smallvec::{SmallVec, smallvec};

use crate::Weight;

/// A set of integers, as ascending inclusive intervals with a gap between each two.
///
/// The guards `0 <= .. != 3` accept the intervals `(0, 2)` and `(4, Weight::MAX)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Accepted(SmallVec<[(Weight, Weight); 2]>);

impl Accepted {
    pub fn everything() -> Self {
        Self::between(Weight::MIN, Weight::MAX)
    }

    pub fn nothing() -> Self {
        Self(SmallVec::new())
    }

    /// The values from `low` to `high`, both included.
    pub fn between(low: Weight, high: Weight) -> Self {
        if low <= high { Self(smallvec![(low, high)]) } else { Self::nothing() }
    }

    /// The least and the greatest value of each interval.
    pub fn intervals(&self) -> &[(Weight, Weight)] {
        &self.0
    }

    pub fn complement(&self) -> Self {
        let mut gaps = SmallVec::new();
        let mut gap_start = Weight::MIN;
        for &(low, high) in &self.0 {
            if gap_start < low {
                gaps.push((gap_start, low - 1));
            }
            if high == Weight::MAX {
                return Self(gaps);
            }
            gap_start = high + 1;
        }
        gaps.push((gap_start, Weight::MAX));
        Self(gaps)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut overlaps = SmallVec::new();
        for &(own_low, own_high) in &self.0 {
            for &(other_low, other_high) in &other.0 {
                let low = own_low.max(other_low);
                let high = own_high.min(other_high);
                if low <= high {
                    overlaps.push((low, high));
                }
            }
        }
        Self(overlaps)
    }

    pub fn contains(&self, value: Weight) -> bool {
        self.covers(value, value)
    }

    /// Whether every value from `low` to `high` is accepted.
    pub fn covers(&self, low: Weight, high: Weight) -> bool {
        self.0.iter().any(|&(first, last)| first <= low && high <= last)
    }

    /// Whether some value from `low` to `high` is accepted.
    pub fn meets(&self, low: Weight, high: Weight) -> bool {
        self.0.iter().any(|&(first, last)| first <= high && low <= last)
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
