//! What a search is asked for, and what it answers.

use wellset_program::{ProgramLit, Weight};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Enumeration {
    #[default]
    Models,
    /// One model for each assignment to these literals.
    Projected(Vec<ProgramLit>),
    /// Growing estimates of which of these literals hold in some model.
    Brave(Vec<ProgramLit>),
    /// Shrinking estimates of which of these literals hold in every model.
    Cautious(Vec<ProgramLit>),
    /// The models that the domain heuristic's preferences do not rank below another.
    Preferred,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimization {
    /// Ever better models, up to an optimal one.
    #[default]
    One,
    /// The same, and then the enumeration, among the optimal models.
    All,
    /// The enumeration, among the models within the bound, with their costs.
    Bounded,
    Ignore,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The other two in turns.
    #[default]
    Mixed,
    BranchAndBound,
    Cores,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub enumeration: Enumeration,
    pub optimization: Optimization,
    pub strategy: Strategy,
    /// No model may cost more, in lexicographic order.
    pub bound: Vec<Weight>,
    pub assumptions: Vec<ProgramLit>,
    /// Whether the enumeration ends at its first model, which allows stronger simplification.
    pub wants_one: bool,
    pub conflict_limit: Option<u64>,
    pub restart_limit: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// A model that costs less than any before.
    Better,
    /// The last better model is optimal.
    Optimum,
    /// A model of the enumeration, or a new estimate of the consequences.
    Model,
    Exhausted,
    LimitReached,
    Interrupted,
}
