//! The ways to get an order.

use std::fmt;

use super::Shape;

/// Where an order comes from.
#[derive(Clone, Copy, Debug)]
pub enum Heuristic {
    LeastFill { clusters: bool },
    Sweep { shape: Shape, rounds: usize, is_reversed: bool },
    ByNumber(Shape),
}

/// In the order in which they are tried.
pub const HEURISTICS: [Heuristic; 14] = [
    Heuristic::Sweep { shape: Shape::Forward, rounds: 32, is_reversed: false },
    Heuristic::LeastFill { clusters: true },
    Heuristic::ByNumber(Shape::Evaluation),
    Heuristic::ByNumber(Shape::Forward),
    Heuristic::Sweep { shape: Shape::Path, rounds: 32, is_reversed: true },
    Heuristic::Sweep { shape: Shape::Forward, rounds: 256, is_reversed: false },
    Heuristic::Sweep { shape: Shape::Forward, rounds: 256, is_reversed: true },
    Heuristic::Sweep { shape: Shape::Path, rounds: 256, is_reversed: false },
    Heuristic::LeastFill { clusters: false },
    Heuristic::ByNumber(Shape::Path),
    Heuristic::Sweep { shape: Shape::Forward, rounds: 4096, is_reversed: false },
    Heuristic::Sweep { shape: Shape::Forward, rounds: 4096, is_reversed: true },
    Heuristic::Sweep { shape: Shape::Path, rounds: 4096, is_reversed: false },
    Heuristic::Sweep { shape: Shape::Path, rounds: 4096, is_reversed: true },
];

impl fmt::Display for Heuristic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LeastFill { .. } => "along a tree",
            Self::Sweep { .. } => "in a sweep from end to end",
            Self::ByNumber(_) => "in the order of the rules",
        })
    }
}
