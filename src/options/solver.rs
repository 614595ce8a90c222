//! The settings for a solver's whole life, and their translation for the grounder and the search.

use std::path::PathBuf;

use wellset_program::aggregate::Meaning;
use wellset_program::format::SpecialNames;

use super::domain_defaults::DomainDefaults;
use crate::{IntegerTheory, Lazy, Semantics, Symbol};

/// The meaning of an aggregate inside a recursion. For other aggregates, all meanings agree.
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
    /// Marek and Remmel's: some subset of the derived atoms must satisfy the aggregate.
    Mr,
}

/// The values of `--semantics`.
pub(crate) const SEMANTICS: [(&str, Semantics); 9] = [
    ("stable", Semantics::Stable),
    ("well-founded", Semantics::WellFounded),
    ("fitting", Semantics::Fitting),
    ("supported", Semantics::Supported),
    ("partial-stable", Semantics::PartialStable),
    ("stratified", Semantics::Stratified),
    ("inflationary", Semantics::Inflationary),
    ("founded", Semantics::Founded),
    ("constraint", Semantics::Constraint),
];

/// The values of `--aggregates`.
pub(crate) const AGGREGATES: [(&str, Aggregates); 6] = [
    ("ferraris", Aggregates::Ferraris),
    ("flp", Aggregates::Flp),
    ("gz", Aggregates::Gz),
    ("lpst", Aggregates::Lpst),
    ("mr", Aggregates::Mr),
    ("ks", Aggregates::Ks),
];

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

/// Settings for a [`Solver`](crate::Solver)'s whole life. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the program means.
    pub semantics: Semantics,
    /// What recursive aggregates mean in stable models, and in those of the constraint semantics.
    pub aggregates: Aggregates,
    /// Accepts the supported models of the program as it is grounded for stable ones.
    pub accepts_supported: bool,
    /// What integer variables mean. With `None`, a program gets [`IntegerTheory::Dl`] if `&diff` is its only
    /// built-in theory atom, and otherwise [`IntegerTheory::Csp`]; one with a `#theory` statement gets neither.
    pub integer_theory: Option<IntegerTheory>,
    /// The least value of all integer variables under [`IntegerTheory::Csp`].
    pub least_integer: Option<i64>,
    /// Their greatest value.
    pub greatest_integer: Option<i64>,
    /// An integer variable whose value counts as costs at priority 0.
    pub minimized_variable: Option<Symbol>,
    /// The greatest value of that variable.
    pub minimized_variable_bound: Option<i64>,
    /// Where `#include` looks, after the working directory and the including file's.
    pub include_paths: Vec<PathBuf>,
    /// Promises one search and no rules after it, which allows stronger simplification.
    /// A program that asks for steps itself (`#include <incmode>`, incremental ground input) overrides it.
    pub single_shot: bool,
    /// Makes a part without parameters cover all its statements each time it is grounded, as in clingo.
    /// Otherwise it covers only those that were added since the last time.
    pub repeats_parts: bool,
    /// Gives each fact that is shown an atom and a rule in the ground program, for writers and observers.
    pub preserves_facts: bool,
    /// Grounds the whole program for a query. Otherwise a single-shot solver grounds only what it needs.
    pub disables_magic: bool,
    /// When a rule is rewritten, kept lazy or left without atoms, instead of being grounded as it stands.
    pub lazy: Lazy,
    /// Reads the atoms `_edge(U,V)` of smodels input as ordinary ones, and not as `#edge` statements.
    pub ignores_edge_atoms: bool,
    /// Checks each model against the definition of the semantics before returning it.
    pub verify: bool,
    /// Keeps the rules and their origins, for [`Models::explain`](crate::Models::explain) and
    /// [`Models::why`](crate::Models::why).
    pub explains: bool,
    /// Measures what each statement costs to ground, and counts the conflicts that it takes part in, for
    /// [`Monitor::profile`](crate::Monitor::profile).
    pub profiles: bool,
    /// Obeys `#heuristic` statements, on top of these defaults.
    pub domain_heuristic: Option<DomainDefaults>,
    /// How many threads ground and search; 0 counts as 1. With more than one, the order of models varies from
    /// run to run, but the ground program is the same.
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
    /// Which special atoms of smodels input, `_edge` and `_heuristic`, are read as statements. Where such a
    /// statement could have no effect, the atom stays an ordinary one.
    pub(crate) fn special_names(&self) -> SpecialNames {
        SpecialNames {
            edges: !self.ignores_edge_atoms && !self.semantics.is_three_valued(),
            heuristics: self.domain_heuristic.is_some(),
        }
    }

    /// The settings of the grounder.
    pub(crate) fn for_grounder(&self) -> wellset_grounder::Options {
        let aggregates = match self.aggregates {
            // Some translations guess auxiliary atoms and rely on the minimality check, which supported
            // models do not get.
            _ if self.accepts_supported => Meaning::Kleene,
            Aggregates::Ferraris => Meaning::Ferraris,
            Aggregates::Flp => Meaning::Flp,
            Aggregates::Gz => Meaning::Gz,
            Aggregates::Lpst => Meaning::Lpst,
            Aggregates::Ks => Meaning::Ks,
            Aggregates::Mr => Meaning::Mr,
        };
        let needs_whole_program = !self.single_shot || self.accepts_supported || self.explains;
        wellset_grounder::Options {
            semantics: self.semantics,
            aggregates,
            integer_theory: self.integer_theory,
            include_paths: self.include_paths.clone(),
            uses_magic: !self.disables_magic && !needs_whole_program,
            has_steps: !self.single_shot,
            repeats_parts: self.repeats_parts,
            preserves_facts: self.preserves_facts,
            keeps_rules: self.explains,
            traces: self.explains,
            profiles: self.profiles,
            lazy: self.lazy,
            verifies: self.verify,
            threads: self.threads,
            is_hasty: self.hasty,
            ..Default::default()
        }
    }

    /// The settings of the search. `is_incremental` says whether more rules or searches may follow the first.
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
                has_tiny_intervals: self.hasty,
                threads: self.threads.max(1),
                ..Tuning::default()
            },
            is_incremental,
            accepts_supported: self.accepts_supported || self.semantics == Semantics::Supported,
            domain: self.domain_heuristic.map(|defaults| defaults.0),
        }
    }
}
