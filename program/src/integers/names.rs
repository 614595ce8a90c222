//! The names of the built-in theory atoms.
//!
//! A comparison means one thing in a head and another in a body. So a ground program has two names for
//! it, such as `__diff_h` and `__diff_b`. They are those that clingo-dl and clingcon write.

/// A built-in theory atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Diff,
    Sum,
    Nsum,
    Dom,
    Distinct,
    Disjoint,
    Minimize,
    Maximize,
    Show,
}

/// Where a comparison stands in its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Head,
    Body,
}

impl Keyword {
    /// The atom with this name, in the source or in a ground program, and the position that the name states.
    pub fn of_name(name: &str) -> Option<(Self, Option<Position>)> {
        Some(match name {
            "diff" => (Self::Diff, None),
            "__diff_h" => (Self::Diff, Some(Position::Head)),
            "__diff_b" => (Self::Diff, Some(Position::Body)),
            "sum" => (Self::Sum, None),
            "__sum_h" => (Self::Sum, Some(Position::Head)),
            "__sum_b" => (Self::Sum, Some(Position::Body)),
            "nsum" => (Self::Nsum, None),
            "__nsum_h" => (Self::Nsum, Some(Position::Head)),
            "__nsum_b" => (Self::Nsum, Some(Position::Body)),
            "dom" => (Self::Dom, None),
            "distinct" => (Self::Distinct, None),
            "disjoint" => (Self::Disjoint, None),
            "minimize" => (Self::Minimize, None),
            "maximize" => (Self::Maximize, None),
            "show" => (Self::Show, None),
            _ => return None,
        })
    }

    /// The name in the source.
    pub fn name(self) -> &'static str {
        match self {
            Self::Diff => "diff",
            Self::Sum => "sum",
            Self::Nsum => "nsum",
            Self::Dom => "dom",
            Self::Distinct => "distinct",
            Self::Disjoint => "disjoint",
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
            Self::Show => "show",
        }
    }

    /// The name in a ground program.
    pub fn ground_name(self, position: Position) -> String {
        match position {
            _ if !self.is_comparison() => self.name().to_owned(),
            Position::Head => format!("__{}_h", self.name()),
            Position::Body => format!("__{}_b", self.name()),
        }
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Diff | Self::Sum | Self::Nsum)
    }

    /// Whether equal terms count once for each element and each instance of its local variables.
    pub fn has_multiset(self) -> bool {
        !matches!(self, Self::Dom | Self::Show)
    }
}
