//! Analyses and comparisons as plain data, of which `wellset.analysis` makes its classes.

use pyo3::IntoPyObject;
use wellset::compare::{Comparison, Group, Meaning};
use wellset::{Analysis, Location, Membership, Model};

use crate::symbol::{Symbol, wrap_all};

/// Whether a program is in a class, the reason, a ground cycle, and the stage arguments.
type MembershipData = (Option<bool>, String, Vec<Symbol>, Vec<(String, usize)>);
/// The true and the undefined symbols, the costs and the integers.
type AnswerData = (Vec<Symbol>, Vec<Symbol>, Vec<i64>, Vec<(Symbol, i64)>);
/// The meanings, the name of the cut, and then all answers, those that tell it apart, and those that it lacks.
type GroupData = (Vec<String>, Option<String>, [Vec<AnswerData>; 3]);
/// The groups, and each meaning that is refused with its error.
pub type ComparisonData = (Vec<GroupData>, Vec<(String, String)>);

/// It becomes a dictionary with the fields of `wellset.analysis.Analysis`.
#[derive(IntoPyObject)]
pub struct AnalysisData {
    is_stratified: bool,
    strata: Vec<Vec<String>>,
    cycle: Vec<String>,
    choice: Option<String>,
    is_modularly_stratified: bool,
    ground_cycle: Vec<Symbol>,
    locally_stratified: MembershipData,
    weakly_stratified: MembershipData,
    xy_stratified: MembershipData,
    is_well_founded_total: bool,
    is_tight: bool,
    is_head_cycle_free: bool,
    recursive_aggregates: Vec<String>,
}

fn membership(membership: Membership) -> MembershipData {
    (membership.holds, membership.reason, wrap_all(membership.cycle), membership.stages)
}

pub fn analysis(analysis: Analysis) -> AnalysisData {
    let is_stratified = analysis.is_stratified();
    let (strata, cycle) = match analysis.strata {
        Ok(strata) => (strata, Vec::new()),
        Err(cycle) => (Vec::new(), cycle.iter().map(ToString::to_string).collect()),
    };
    AnalysisData {
        is_stratified,
        strata,
        cycle,
        choice: analysis.choice.as_ref().map(Location::to_string),
        is_modularly_stratified: analysis.is_modularly_stratified,
        ground_cycle: wrap_all(analysis.ground_cycle),
        locally_stratified: membership(analysis.locally_stratified),
        weakly_stratified: membership(analysis.weakly_stratified),
        xy_stratified: membership(analysis.xy_stratified),
        is_well_founded_total: analysis.is_well_founded_total,
        is_tight: analysis.is_tight,
        is_head_cycle_free: analysis.is_head_cycle_free,
        recursive_aggregates: analysis.recursive_aggregates.iter().map(Location::to_string).collect(),
    }
}

fn answer(model: &Model) -> AnswerData {
    let assignment = model.assignment().map(|(variable, value)| (Symbol(variable.clone()), value));
    (wrap_all(model.symbols()), wrap_all(model.undefined()), model.costs().to_vec(), assignment.collect())
}

fn group(group: &Group) -> GroupData {
    (
        group.meanings.iter().map(Meaning::to_string).collect(),
        group.cut.map(|cut| format!("{cut:?}")),
        [&group.models, &group.has, &group.lacks].map(|models| models.iter().map(answer).collect()),
    )
}

pub fn comparison(comparison: &Comparison) -> ComparisonData {
    let refusals = comparison.refusals.iter().map(|(meaning, error)| (meaning.to_string(), error.brief()));
    (comparison.groups.iter().map(group).collect(), refusals.collect())
}
