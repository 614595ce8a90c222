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
        let counters = [
            ("choices", search.choices),
            ("conflicts", search.conflicts),
            ("restarts", search.restarts),
            ("last_restart", search.last_restart),
            ("propagations", search.propagations),
            ("lemmas", search.lemmas),
            ("binary_lemmas", search.binary_lemmas),
            ("ternary_lemmas", search.ternary_lemmas),
            ("lemma_literals", search.lemma_literals),
            ("deleted", search.deleted),
            ("vivified", search.vivified),
            ("jumped", search.jumped),
            ("longest_jump", search.longest_jump),
            ("loops", search.loops),
            ("minimality_checks", search.minimality_checks),
            ("hall_sets", search.hall_sets),
            ("cutting_planes", search.cutting_planes),
            ("decompositions", search.decompositions),
            ("symmetries", search.symmetries),
            ("flips", search.flips),
            ("cubes", search.cubes),
            ("splits", search.splits),
            ("cores", search.cores),
            ("moves", search.moves),
            ("models", search.models),
            ("model_levels", search.model_levels),
            ("winner", search.winner),
            ("rules", problem.rules),
            ("choice_rules", problem.choice_rules),
            ("disjunctive_rules", problem.disjunctive_rules),
            ("minimize_levels", problem.minimize_levels),
            ("atoms", problem.atoms),
            ("decided_atoms", problem.decided_atoms),
            ("bodies", problem.bodies),
            ("count_bodies", problem.count_bodies),
            ("sum_bodies", problem.sum_bodies),
            ("equivalences", problem.equivalences),
            ("cyclic_components", problem.cyclic_components),
            ("head_cycle_components", problem.head_cycle_components),
            ("variables", problem.variables),
            ("eliminated", problem.eliminated),
            ("binary_clauses", problem.binary_clauses),
            ("long_clauses", problem.long_clauses),
            ("linear_constraints", problem.linear_constraints),
            ("edges", problem.edges),
        ];
        counters.into_iter()
    }
}
