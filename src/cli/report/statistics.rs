//! `--stats`, under the names that clingo's clients look for.

use crate::Statistics;
use serde_json::{Value, json};

/// The counters of the search that only grow. The others give the latest state.
const CUMULATIVE: [&str; 16] = [
    "choices",
    "conflicts",
    "restarts",
    "propagations",
    "lemmas",
    "binary_lemmas",
    "ternary_lemmas",
    "lemma_literals",
    "deleted",
    "vivified",
    "jumped",
    "loops",
    "minimality_checks",
    "cores",
    "models",
    "model_levels",
];

/// The work between two readings of the statistics.
pub struct Counters {
    now: Statistics,
    before: Statistics,
}

impl Counters {
    pub fn since(now: Statistics, before: Statistics) -> Self {
        Self { now, before }
    }

    fn get(&self, name: &str) -> u64 {
        let earlier = if CUMULATIVE.contains(&name) { self.before.get(name) } else { 0 };
        self.now.get(name).saturating_sub(earlier)
    }
}

fn ratio(part: u64, whole: u64) -> f64 {
    (part as f64 / whole.max(1) as f64 * 1000.0).round() / 1000.0
}

/// Groups of lines, each a label and its text.
pub fn sections(counters: &Counters) -> [Vec<(&'static str, String)>; 2] {
    let get = |name: &str| counters.get(name);
    let plain = |name: &str| format!("{:<8}", get(name));
    let with = |name: &str, details: String| format!("{:<8} ({details})", get(name));
    let constraints = get("binary_clauses") + get("long_clauses") + get("linear_constraints");
    let search = vec![
        ("Choices", plain("choices")),
        ("Conflicts", with("conflicts", format!("Analyzed: {}", get("lemmas")))),
        (
            "Restarts",
            with(
                "restarts",
                format!(
                    "Average: {:.2} Last: {}",
                    ratio(get("lemmas"), get("restarts")),
                    get("last_restart")
                ),
            ),
        ),
        ("Model-Level", format!("{:<8.1}", ratio(get("model_levels"), get("models")))),
        ("Propagations", plain("propagations")),
        ("Lemmas", with("lemmas", format!("Deleted: {} Vivified: {}", get("deleted"), get("vivified")))),
        ("  Binary", plain("binary_lemmas")),
        ("  Ternary", plain("ternary_lemmas")),
        (
            "  Conflict",
            with("lemmas", format!("Average Length: {:.1}", ratio(get("lemma_literals"), get("lemmas")))),
        ),
        (
            "Backjumps",
            with(
                "lemmas",
                format!(
                    "Average: {:.2} Max: {} Sum: {}",
                    ratio(get("jumped"), get("lemmas")),
                    get("longest_jump"),
                    get("jumped")
                ),
            ),
        ),
        ("Loops", with("loops", format!("Minimality Checks: {}", get("minimality_checks")))),
        ("Cores", plain("cores")),
    ];
    let cycles =
        format!("No       (SCCs: {} Non-Hcfs: {})", get("cyclic_components"), get("head_cycle_components"));
    let problem = vec![
        ("Rules", plain("rules")),
        ("  Choice", plain("choice_rules")),
        ("  Minimize", plain("minimize_levels")),
        ("Atoms", with("atoms", format!("Well-Founded: {}", get("decided_atoms")))),
        ("Disjunctions", plain("disjunctive_rules")),
        ("Bodies", plain("bodies")),
        ("  Count", plain("count_bodies")),
        ("  Sum", plain("sum_bodies")),
        ("Equivalences", plain("equivalences")),
        ("Tight", if get("cyclic_components") == 0 { "Yes".to_owned() } else { cycles }),
        ("Variables", with("variables", format!("Eliminated: {}", get("eliminated")))),
        (
            "Constraints",
            format!(
                "{constraints:<8} (Binary: {} Longer: {} Linear: {})",
                get("binary_clauses"),
                get("long_clauses"),
                get("linear_constraints")
            ),
        ),
    ];
    [search, problem]
}

pub fn json(counters: &Counters, cpu: f64) -> Value {
    let get = |name: &str| counters.get(name);
    let sized = |name: &str| json!({ "Original": get(name), "Final": get(name) });
    json!({
        "Core": {
            "Choices": get("choices"), "Conflicts": get("conflicts"), "Backtracks": get("conflicts").saturating_sub(get("lemmas")),
            "Backjumps": get("lemmas"), "Restarts": get("restarts"), "RestartAvg": ratio(get("lemmas"), get("restarts")),
            "RestartLast": get("last_restart"),
        },
        "More": {
            "CPU": cpu, "Models": get("models"), "AvgModel": ratio(get("model_levels"), get("models")),
            "Propagations": get("propagations"), "Loops": get("loops"), "MinimalityChecks": get("minimality_checks"), "Cores": get("cores"),
            "Lemma": { "Sum": get("lemmas"), "Deleted": get("deleted"), "Binary": get("binary_lemmas"), "Ternary": get("ternary_lemmas") },
        },
        "Jumps": { "Sum": get("lemmas"), "Max": get("longest_jump"), "Avg": ratio(get("jumped"), get("lemmas")), "Levels": get("jumped") },
        "LP": {
            "Rules": { "Original": get("rules"), "Final": get("rules"), "Choice": sized("choice_rules") },
            "Atoms": get("atoms"), "Bodies": sized("bodies"), "Tight": if get("cyclic_components") == 0 { "yes" } else { "no" },
            "Equivalences": { "Sum": get("equivalences") },
        },
        "Problem": {
            "Variables": get("variables"), "Eliminated": get("eliminated"),
            "Constraints": { "Sum": get("binary_clauses") + get("long_clauses") + get("linear_constraints"), "Binary": get("binary_clauses") },
            "AcycEdges": get("edges"),
        },
    })
}
