//! The settings for one search: what it lists, and when it stops.

use crate::Symbol;
use crate::ground::Literal;

/// What a search lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Enumeration {
    /// Each model.
    #[default]
    Models,
    /// Growing estimates, the last exact, of the shown atoms that are true in some model.
    Brave,
    /// Shrinking estimates, the last exact, of the shown atoms that are true in every model.
    Cautious,
    /// The models that are minimal or maximal as the domain heuristic prefers: clingo's `domRec`.
    Preferred,
}

/// Which atoms tell two models apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// All of them.
    #[default]
    None,
    /// Those of `#project` if there is one; else as [`Self::Shown`].
    Automatic,
    /// The shown ones whose names do not start with `_`.
    Shown,
    /// Those of `#project`.
    Declared,
}

/// What to do with an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimization {
    /// Lists ever better models, up to an optimal one.
    #[default]
    Improve,
    /// Finds an optimum as [`Self::Improve`] does, and then lists every optimal model.
    AllOptimal,
    /// Lists the models within the bound, with their costs.
    Bounded,
    /// Solves as if there were none.
    Ignore,
}

/// How to find an optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Branch-and-bound and core-guided search take turns.
    #[default]
    Mixed,
    /// Each model must beat the last.
    BranchAndBound,
    /// Unsatisfiable cores raise a lower bound.
    CoreGuided,
}

/// Settings for one search. Start from `SolveOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// What to list.
    pub enumeration: Enumeration,
    /// Which atoms tell two models apart.
    pub projection: Projection,
    /// Stops after this many models. With [`Optimization::AllOptimal`], only optimal ones count.
    pub limit: Option<u64>,
    /// What to do with an objective.
    pub optimization: Optimization,
    /// How to find an optimum.
    pub strategy: Strategy,
    /// No model may cost more; highest priority first.
    pub bound: Vec<i64>,
    /// Stops improving at the first model that costs no more.
    pub good_enough: Option<Vec<i64>>,
    /// Atoms that must be true, or false.
    pub assumptions: Vec<(Symbol, bool)>,
    /// Further assumptions, given as literals.
    pub assumed_literals: Vec<Literal>,
    /// Lets [`Models::value`](crate::Models::value) and its like read the last model after the search has
    /// moved on or stopped. That costs a copy of each model.
    pub keeps_last_model: bool,
    /// Allows [`Models::add_clause`](crate::Models::add_clause), at the price of some simplification.
    pub takes_clauses: bool,
    /// Gives up after this many conflicts.
    pub conflict_limit: Option<u64>,
    /// Gives up after this many restarts.
    pub restart_limit: Option<u64>,
    /// The bytes that a count or a computation of probabilities may take for its tables and caches, roughly. By
    /// default that is 2 GiB.
    pub counting_memory: Option<usize>,
    /// Whether the models are to be counted or weighed.
    pub(crate) sums: bool,
    /// Whether `limit` is only the default for a program without an objective. A propagator can add one.
    pub(crate) is_limit_provisional: bool,
}

impl SolveOptions {
    /// The settings that answer a query: the cautious consequences, or the brave ones if these settings ask
    /// for them. Only the last estimate is exact, so the search must not stop at an earlier model.
    pub(crate) fn for_query(&self) -> Self {
        let enumeration =
            if self.enumeration == Enumeration::Brave { Enumeration::Brave } else { Enumeration::Cautious };
        Self { enumeration, limit: None, good_enough: None, ..self.clone() }
    }
}
