//! The ways in which evaluation can end early.

/// Why evaluation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The interrupt was raised.
    Interrupted,
    /// An error has been added to the report.
    Failed,
    /// A strategy for a query has been beaten or has used up its budget. The race catches this.
    LostRace,
}

/// The result of anything that can end evaluation early.
pub(crate) type EvalResult<T = ()> = Result<T, Stop>;
