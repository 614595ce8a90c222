//! Counters of the work done.

use wellset_solver::{ProblemCounts, SearchCounts};

/// Counters by name, such as `choices`, `conflicts`, `restarts`, `rules` and `atoms`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub(crate) search: SearchCounts,
    pub(crate) problem: ProblemCounts,
}

impl Statistics {
    /// One counter; 0 for an unknown name.
    pub fn get(&self, name: &str) -> u64 {
        self.iter().find(|&(other, _)| other == name).map_or(0, |(_, value)| value)
    }

    /// Every counter. A later release may add to them.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let Self { search, problem } = self;
        macro_rules! named {
            ($from:ident: $($field:ident)*) => { [$((stringify!($field), $from.$field)),*] };
        }
        let search = named!(search: choices conflicts restarts last_restart propagations lemmas binary_lemmas ternary_lemmas
            lemma_literals deleted vivified jumped longest_jump loops minimality_checks cores models model_levels winner);
        let problem = named!(problem: rules choice_rules disjunctive_rules minimize_levels atoms decided_atoms bodies count_bodies
            sum_bodies equivalences cyclic_components head_cycle_components variables eliminated binary_clauses long_clauses
            linear_constraints edges);
        search.into_iter().chain(problem)
    }
}
