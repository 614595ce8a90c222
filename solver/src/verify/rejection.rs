//! The ways in which a model can fail verification.

use wellset_program::Atom;

/// Why a model is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("the model violates a rule")]
    ViolatedRule,
    #[error("the model misjudges an aggregate")]
    WrongAggregate,
    #[error("atom {} of the model has no support", .0.index())]
    Unsupported(Atom),
    #[error("the model is not minimal")]
    NotMinimal,
    #[error("the model's edges have a cycle")]
    CyclicEdges,
    #[error("the model misjudges a constraint over integer variables")]
    ViolatedIntegers,
    #[error("an integer variable of the model has no value within its range")]
    MissingValue,
    /// Holds the real costs, the highest priority first.
    #[error("the model costs {0:?}, which is not what was reported")]
    WrongCosts(Vec<i128>),
    #[error("atom {} has another value than the definition gives it", .0.index())]
    WrongValue(Atom),
}
