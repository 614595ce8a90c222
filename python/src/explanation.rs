//! Explanations and profiles as plain tuples, of which `wellset.explanation` makes its classes.

use wellset::{Explanation, Profile, Source, Step};

use crate::convert::{Place, place};

/// A statement's place and text, and the values of its variables.
type SourceData = (Place, String, Vec<(String, String)>);
/// A literal, the name of its kind, its statement and the positions of its premises.
type StepData = (String, String, Option<SourceData>, Vec<usize>);
/// The constraints, whether they are minimal, the facts and the odd loop.
pub type ExplanationData = (Vec<SourceData>, bool, Vec<StepData>, Vec<StepData>);
/// A statement with its seconds, its work, its rules and its atoms.
type CostData = (SourceData, f64, u64, u64, u64);
/// The atoms, the rules, the statements, the predicates, the conflicts and the treatments.
pub type ProfileData = (u64, u64, Vec<CostData>, Vec<(String, u64)>, ConflictData, Vec<(SourceData, String)>);
/// All conflicts, those by statement, and those with the costs.
type ConflictData = (u64, Vec<(SourceData, u64)>, u64);

fn source(source: &Source) -> SourceData {
    (place(&source.location), source.text.clone(), source.bindings.clone())
}

pub fn steps(steps: &[Step]) -> Vec<StepData> {
    let data = |step: &Step| {
        (
            step.literal.clone(),
            format!("{:?}", step.kind),
            step.source.as_ref().map(source),
            step.premises.clone(),
        )
    };
    steps.iter().map(data).collect()
}

pub fn explanation(explanation: &Explanation) -> ExplanationData {
    let constraints = explanation.constraints.iter().map(source).collect();
    (constraints, explanation.is_minimal, steps(&explanation.facts), steps(&explanation.odd_loop))
}

pub fn profile(profile: &Profile) -> ProfileData {
    let mut statements = Vec::new();
    for (statement, cost) in &profile.statements {
        statements.push((source(statement), cost.time.as_secs_f64(), cost.work, cost.rules, cost.atoms));
    }
    let by_statement =
        profile.conflicts_by_statement.iter().map(|(statement, count)| (source(statement), *count));
    let conflicts = (profile.conflicts, by_statement.collect(), profile.conflicts_with_costs);
    let treatments = profile.treatments.iter().map(|(statement, text)| (source(statement), text.clone()));
    (profile.atoms, profile.rules, statements, profile.predicates.clone(), conflicts, treatments.collect())
}
