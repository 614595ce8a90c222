//! Checks each recursion of a program for [stages](super::stages).

use super::dependency::{DependencyKind, atoms_read};
use super::membership::Membership;
use super::names::Names;
use super::stages::{Columns, Obstacle, Recursion};
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{Collection, Numbers, Occurrence, Rule, RuleSet};

/// Whether the predicates are XY-stratified.
pub(super) fn xy_stratification(set: &mut RuleSet, names: Names<'_>) -> Membership {
    match stage_columns(set, names, Granularity::Predicates, true) {
        Ok(columns) if columns.is_empty() => {
            Membership::new(Some(true), "no recursion goes through `not` or an aggregate")
        }
        Ok(columns) => with_stages(&columns, names),
        Err(obstacle) => {
            let location = names.sources.locate(obstacle.rule);
            let rule = names.sources.quote(obstacle.rule);
            let reason = obstacle.reason(names.sources);
            Membership::new(Some(false), format!("{reason}, at {}:{}: {rule}", location.file, location.line))
        }
    }
}

/// Shows a program to be locally stratified, if the arithmetic in its atoms alone gives it stages.
pub(super) fn stages_in_all_instances(set: &mut RuleSet, names: Names<'_>) -> Option<Membership> {
    Some(with_stages(&stage_columns(set, names, Granularity::Atoms, false).ok()?, names))
}

fn with_stages(columns: &Columns, names: Names<'_>) -> Membership {
    let mut stages: Vec<(String, usize)> =
        columns.iter().map(|(&predicate, column)| (names.signature(predicate), column + 1)).collect();
    stages.sort();
    let reason = "each cycle through `not` or an aggregate leads to an earlier stage";
    Membership { stages, ..Membership::new(Some(true), reason) }
}

/// The stage of each predicate in a recursion through `not` or an aggregate.
fn stage_columns(
    set: &mut RuleSet,
    names: Names<'_>,
    granularity: Granularity<'_>,
    evaluates_bodies: bool,
) -> Result<Columns, Obstacle> {
    let components = order(set, names.symbols, granularity, DoubleNegation::Negative);
    let all_rules: Vec<&Rule> = set.rules.iter().collect();
    let mut columns = Columns::new();
    for members in components.iter() {
        let rules: Vec<&Rule> = members.iter().map(|&member| all_rules[member as usize]).collect();
        if !rules.iter().any(|rule| is_negatively_recursive(rule, &set.collections)) {
            continue;
        }
        let recursion = Recursion {
            rules: &rules,
            collections: &set.collections,
            numbers: Numbers { registers: &set.registers, symbols: names.symbols },
            granularity,
            store: names.store,
            deriving_rules: &all_rules,
            evaluates_bodies,
        };
        columns.extend(recursion.staging()?.columns);
    }
    Ok(columns)
}

fn is_negatively_recursive(rule: &Rule, collections: &[Collection]) -> bool {
    let lists = rule.head.conditions().into_iter().chain([&rule.body]);
    let mut reads = lists.flat_map(|goals| atoms_read(goals, collections));
    reads.any(|read| read.kind != DependencyKind::Positive && read.occurrence != Occurrence::Complete)
}
