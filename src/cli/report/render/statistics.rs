//! `--stats`: the counters as text and as JSON, under the names that clingo's clients look for.

use serde_json::{Value, json};

use crate::cli::report::counters::Counters;
use crate::cli::wording::{rounded, yes_or_no};

/// One line of the text.
pub struct Field {
    pub label: &'static str,
    pub value: String,
}

impl Field {
    fn count(label: &'static str, count: u64) -> Self {
        Self { label, value: format!("{count:<8}") }
    }

    /// Adds details in parentheses.
    fn with(self, details: String) -> Self {
        Self { label: self.label, value: format!("{} ({details})", self.value) }
    }
}

/// The sections of the text: the work of the search, and the size of the problem.
pub fn sections(counters: &Counters) -> [Vec<Field>; 2] {
    [search_fields(counters), problem_fields(counters)]
}

fn search_fields(counters: &Counters) -> Vec<Field> {
    let get = |name| counters.get(name);
    let field = |label, name| Field::count(label, get(name));
    let restart_interval = counters.average("lemmas", "restarts");
    let model_level = counters.average("model_levels", "models");
    let lemma_length = counters.average("lemma_literals", "lemmas");
    let jump_length = counters.average("jumped", "lemmas");
    let restarts = format!("Average: {restart_interval:.2} Last: {}", get("last_restart"));
    let jumps = format!("Average: {jump_length:.2} Max: {} Sum: {}", get("longest_jump"), get("jumped"));
    let counting = format!("Hall Sets: {} Totalizers: {}", get("hall_sets"), get("decompositions"));
    vec![
        field("Choices", "choices"),
        field("Conflicts", "conflicts").with(format!("Analyzed: {}", get("lemmas"))),
        field("Restarts", "restarts").with(restarts),
        Field { label: "Model-Level", value: format!("{model_level:<8.1}") },
        field("Propagations", "propagations"),
        field("Lemmas", "lemmas").with(format!("Deleted: {} Vivified: {}", get("deleted"), get("vivified"))),
        field("  Binary", "binary_lemmas"),
        field("  Ternary", "ternary_lemmas"),
        field("  Conflict", "lemmas").with(format!("Average Length: {lemma_length:.1}")),
        field("Backjumps", "lemmas").with(jumps),
        field("Loops", "loops").with(format!("Minimality Checks: {}", get("minimality_checks"))),
        field("Cores", "cores"),
        field("LNS Moves", "moves"),
        field("Cut Planes", "cutting_planes").with(counting),
        field("Symmetries", "symmetries"),
        field("Tabu Moves", "flips"),
        field("Cubes", "cubes").with(format!("Splits: {}", get("splits"))),
    ]
}

fn problem_fields(counters: &Counters) -> Vec<Field> {
    let get = |name| counters.get(name);
    let field = |label, name| Field::count(label, get(name));
    let tightness = if counters.is_tight() {
        "Yes".to_owned()
    } else {
        format!("No       (SCCs: {} Non-Hcfs: {})", get("cyclic_components"), get("head_cycle_components"))
    };
    let constraint_kinds = format!(
        "Binary: {} Longer: {} Linear: {}",
        get("binary_clauses"),
        get("long_clauses"),
        get("linear_constraints")
    );
    vec![
        field("Rules", "rules"),
        field("  Choice", "choice_rules"),
        field("  Minimize", "minimize_levels"),
        field("Atoms", "atoms").with(format!("Well-Founded: {}", get("decided_atoms"))),
        field("Disjunctions", "disjunctive_rules"),
        field("Bodies", "bodies"),
        field("  Count", "count_bodies"),
        field("  Sum", "sum_bodies"),
        field("Equivalences", "equivalences"),
        Field { label: "Tight", value: tightness },
        field("Variables", "variables").with(format!("Eliminated: {}", get("eliminated"))),
        Field::count("Constraints", counters.constraints()).with(constraint_kinds),
    ]
}

/// The value of the key `Stats`.
pub fn json(counters: &Counters, cpu_seconds: f64) -> Value {
    let get = |name| counters.get(name);
    // clingo gives sizes before and after its preprocessing. Here both are the same number.
    let size = |name| json!({ "Original": get(name), "Final": get(name) });
    json!({
        "Core": {
            "Choices": get("choices"),
            "Conflicts": get("conflicts"),
            "Backtracks": get("conflicts").saturating_sub(get("lemmas")),
            "Backjumps": get("lemmas"),
            "Restarts": get("restarts"),
            "RestartAvg": counters.average("lemmas", "restarts"),
            "RestartLast": get("last_restart"),
        },
        "More": {
            "CPU": rounded(cpu_seconds),
            "Models": get("models"),
            "AvgModel": counters.average("model_levels", "models"),
            "Propagations": get("propagations"),
            "Loops": get("loops"),
            "MinimalityChecks": get("minimality_checks"),
            "Cores": get("cores"),
            "LNSMoves": get("moves"),
            "CutPlanes": get("cutting_planes"),
            "HallSets": get("hall_sets"),
            "Totalizers": get("decompositions"),
            "Symmetries": get("symmetries"),
            "TabuMoves": get("flips"),
            "Cubes": get("cubes"),
            "Splits": get("splits"),
            "Lemma": {
                "Sum": get("lemmas"),
                "Deleted": get("deleted"),
                "Binary": get("binary_lemmas"),
                "Ternary": get("ternary_lemmas"),
            },
        },
        "Jumps": {
            "Sum": get("lemmas"),
            "Max": get("longest_jump"),
            "Avg": counters.average("jumped", "lemmas"),
            "Levels": get("jumped"),
        },
        "LP": {
            "Rules": { "Original": get("rules"), "Final": get("rules"), "Choice": size("choice_rules") },
            "Atoms": get("atoms"),
            "Bodies": size("bodies"),
            "Tight": yes_or_no(counters.is_tight()),
            "Equivalences": { "Sum": get("equivalences") },
        },
        "Problem": {
            "Variables": get("variables"),
            "Eliminated": get("eliminated"),
            "Constraints": { "Sum": counters.constraints(), "Binary": get("binary_clauses") },
            "AcycEdges": get("edges"),
        },
    })
}
