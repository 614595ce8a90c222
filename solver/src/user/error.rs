//! The errors that pass between a propagator and the solver.

use super::literal::Literal;

/// The error of a callback. It ends the search, which hands it on as it is.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// An argument that the solver cannot take. The call that gets it changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidArgument {
    /// The number is 0, or has no negation in 32 bits.
    #[error("{0} is not a literal")]
    NotALiteral(i32),
    /// The thread has no variable with this number.
    #[error("the solver has no literal {0}")]
    UnknownLiteral(Literal),
    /// A search has removed the variable before the first propagator was registered. It has no value, and
    /// no constraint can refer to it. That never happens to the literal of an atom.
    #[error("literal {0} was eliminated before the first propagator was registered")]
    EliminatedLiteral(Literal),
    /// The level is above the present one.
    #[error("the assignment has no decision level {0}")]
    UnknownLevel(u32),
    /// The search has no thread with this number.
    #[error("the search has no thread {0}")]
    UnknownThread(usize),
    /// The weights of a sum, or the costs at a priority, do not fit 64 bits together.
    #[error("the weights together do not fit 64 bits")]
    WeightOverflow,
}
