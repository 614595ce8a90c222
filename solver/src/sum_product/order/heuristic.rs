//! The ways to get an order.

use std::fmt;

use super::{Extent, Shape};

/// Where an order comes from.
#[derive(Clone, Copy, Debug)]
pub enum Heuristic {
    LeastFill { clusters: bool },
    Sweep { extent: Extent, shape: Shape, rounds: usize, is_reversed: bool },
    ByNumber(Shape),
}

/// In the order in which they are tried.
pub const HEURISTICS: [Heuristic; 16] = [
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Forward, rounds: 32, is_reversed: false },
    Heuristic::ByNumber(Shape::Evaluation),
    Heuristic::LeastFill { clusters: true },
    Heuristic::ByNumber(Shape::Forward),
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Path, rounds: 32, is_reversed: true },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Forward, rounds: 256, is_reversed: false },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Forward, rounds: 256, is_reversed: true },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Path, rounds: 256, is_reversed: false },
    Heuristic::LeastFill { clusters: false },
    Heuristic::ByNumber(Shape::Path),
    Heuristic::Sweep { extent: Extent::Cycles, shape: Shape::Path, rounds: 256, is_reversed: false },
    Heuristic::Sweep { extent: Extent::Cycles, shape: Shape::Path, rounds: 256, is_reversed: true },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Forward, rounds: 4096, is_reversed: false },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Forward, rounds: 4096, is_reversed: true },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Path, rounds: 4096, is_reversed: false },
    Heuristic::Sweep { extent: Extent::Whole, shape: Shape::Path, rounds: 4096, is_reversed: true },
];

impl Heuristic {
    /// Roughly the work of its order and plan, if that of the first heuristic is 1.
    pub fn relative_work(self) -> u64 {
        if matches!(self, Self::LeastFill { .. }) { 3 } else { 1 }
    }
}

impl fmt::Display for Heuristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LeastFill { .. } => "along a tree",
            Self::Sweep { extent: Extent::Whole, .. } => "in a sweep from end to end",
            Self::Sweep { extent: Extent::Cycles, .. } => "in a sweep along the positive cycles",
            Self::ByNumber(_) => "in the order of the rules",
        })
    }
}
