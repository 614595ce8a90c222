//! What a search is asked for, and what it answers.

use wellset_program::{ProgramLit, Weight};

/// What a search lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Enumeration {
    /// All models.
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

/// What a search does about the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimization {
    /// Ever better models, up to an optimal one.
    #[default]
    One,
    /// The same, and then the enumeration, among the optimal models.
    All,
    /// The enumeration, among the models within the bound, with their costs.
    Bounded,
    /// The enumeration, as if there were no objective.
    Ignore,
}

/// How an optimum is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The other two in turns.
    #[default]
    Mixed,
    /// Each model lowers the upper bound.
    BranchAndBound,
    /// Each unsatisfiable core raises the lower bound.
    Cores,
}

/// The settings of one search.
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
    /// The conflicts and the restarts that this search may take.
    pub conflict_limit: Option<u64>,
    pub restart_limit: Option<u64>,
}

/// An event at which a search returns to its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// A model that costs less than any before.
    Better,
    /// The last better model is optimal.
    Optimum,
    /// A model of the enumeration, or a new estimate of the consequences.
    Model,
    /// No further model exists.
    Exhausted,
    /// The limit on conflicts or on restarts is reached.
    LimitReached,
    Interrupted,
}

/// What [`Search::next_event`](crate::Search::next_event) returns at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Found(Found),
    /// [`Search::lower_bound`](crate::Search::lower_bound) has risen.
    LowerBound,
}
