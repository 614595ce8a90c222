//! What to compute, and how.

use std::path::PathBuf;

use wellset_program::aggregate::Meaning;
use wellset_program::format::SpecialNames;

use crate::{Semantics, Symbol};

/// The meaning of an aggregate inside a recursion. Without one, all agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aggregates {
    /// Ferraris's, which is clingo's.
    #[default]
    Ferraris,
    /// Faber, Pfeifer and Leone's.
    Flp,
    /// Gelfond and Zhang's: no vicious circles.
    Gz,
    /// Liu, Pontelli, Son and Truszczyński's.
    Lpst,
    /// Kemp and Stuckey's: aggregates are read like negation.
    Ks,
}

/// The value that the search tries first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sign {
    /// Atoms false and rule bodies true.
    #[default]
    Minimal,
    /// True.
    Positive,
    /// False.
    Negative,
    /// At random, by the seed.
    Random,
}

/// A heuristic for whole kinds of atoms, as clingo's `--dom-mod` gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DomainDefaults(pub(crate) wellset_solver::DomainDefaults);

impl DomainDefaults {
    /// From clingo's numbers. `modifier`: 1 level, 2 pos, 3 true, 4 neg, 5 false, 6 init, 7 factor.
    /// `pick`: 0 for all atoms, or a sum of 1 scc, 2 hcc, 4 disj, 8 opt and 16 show.
    pub fn from_codes(modifier: u32, pick: u32) -> Option<Self> {
        let picks = |bit: u32| pick & bit != 0;
        (modifier <= 7 && pick < 32).then_some(Self(wellset_solver::DomainDefaults {
            level: matches!(modifier, 1 | 3 | 5),
            sign: (2..=5).contains(&modifier).then_some(modifier <= 3),
            init: modifier == 6,
            factor: modifier == 7,
            on_cycles: picks(1),
            on_head_cycles: picks(2),
            in_disjunctions: picks(4),
            in_objective: picks(8),
            shown: picks(16),
        }))
    }
}

/// Settings for a [`Solver`](crate::Solver)'s whole life. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the program means.
    pub semantics: Semantics,
    /// What recursive aggregates mean in stable models.
    pub aggregates: Aggregates,
    /// Accepts the supported models of the program as it is grounded for stable ones.
    pub accepts_supported: bool,
    /// Where `#include` looks, after the working directory and the including file's.
    pub include_paths: Vec<PathBuf>,
    /// Promises one search and no rules after it, which allows stronger simplification.
    /// A program that asks for steps itself (`#include <incmode>`, incremental ground input) overrides it.
    pub single_shot: bool,
    /// Grounds the whole program for a query. Otherwise a single-shot solver grounds only what it needs.
    pub disables_magic: bool,
    /// Reads the atoms `_edge(U,V)` of smodels input as ordinary ones, and not as `#edge` statements.
    pub ignores_edge_atoms: bool,
    /// Checks each model against the definition of the semantics before returning it.
    pub verify: bool,
    /// Keeps the rules and their origins, for [`Models::explain`](crate::Models::explain) and [`Models::why`](crate::Models::why).
    pub explains: bool,
    /// Measures what each statement costs to ground, for [`Monitor::profile`](crate::Monitor::profile).
    pub profiles: bool,
    /// Obeys `#heuristic` statements, on top of these defaults.
    pub domain_heuristic: Option<DomainDefaults>,
    /// How many threads search; 0 counts as 1. With more than one, the order of models varies from run to run.
    pub threads: usize,
    /// Varies the order in which models are found.
    pub seed: u64,
    /// The share of decisions, from 0 to 1, that pick a variable at random.
    pub random_frequency: f64,
    /// The value to try first.
    pub sign: Sign,
    /// Runs every search technique as often as possible. For testing the solver itself.
    #[doc(hidden)]
    pub hasty: bool,
}

impl Options {
    /// A name of smodels input is a statement only where that statement can take effect.
    pub(crate) fn special_names(&self) -> SpecialNames {
        SpecialNames {
            edges: !self.ignores_edge_atoms && !self.semantics.is_three_valued(),
            heuristics: self.domain_heuristic.is_some(),
        }
    }

    pub(crate) fn for_grounder(&self) -> wellset_grounder::Options {
        let aggregates = match self.aggregates {
            // The translations that guess are made for a minimality check.
            _ if self.accepts_supported => Meaning::Kleene,
            Aggregates::Ferraris => Meaning::Ferraris,
            Aggregates::Flp => Meaning::Flp,
            Aggregates::Gz => Meaning::Gz,
            Aggregates::Lpst => Meaning::Lpst,
            Aggregates::Ks => Meaning::Ks,
        };
        wellset_grounder::Options {
            semantics: self.semantics,
            aggregates,
            include_paths: self.include_paths.clone(),
            uses_magic: self.single_shot && !self.disables_magic && !self.accepts_supported && !self.explains,
            has_steps: !self.single_shot,
            keeps_rules: self.explains,
            traces: self.explains,
            profiles: self.profiles,
            ..Default::default()
        }
    }

    pub(crate) fn for_solver(&self, is_incremental: bool) -> wellset_solver::Config {
        use wellset_solver::{Config, DefaultSign, Tuning};
        let default_sign = match self.sign {
            Sign::Minimal => DefaultSign::Minimal,
            Sign::Positive => DefaultSign::True,
            Sign::Negative => DefaultSign::False,
            Sign::Random => DefaultSign::Random,
        };
        Config {
            tuning: Tuning {
                seed: self.seed,
                random_frequency: self.random_frequency,
                default_sign,
                is_hasty: self.hasty,
                threads: self.threads.max(1),
                ..Tuning::default()
            },
            is_incremental,
            accepts_supported: self.accepts_supported || self.semantics == Semantics::Supported,
            domain: self.domain_heuristic.map(|defaults| defaults.0),
        }
    }
}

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
    /// Does the same, and then lists every optimal model.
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
    /// The other two in turns.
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
    /// Gives up after this many conflicts.
    pub conflict_limit: Option<u64>,
    /// Gives up after this many restarts.
    pub restart_limit: Option<u64>,
}

impl SolveOptions {
    pub(crate) fn for_query(&self) -> Self {
        let enumeration =
            if self.enumeration == Enumeration::Brave { Enumeration::Brave } else { Enumeration::Cautious };
        Self { enumeration, limit: None, good_enough: None, ..self.clone() }
    }
}
