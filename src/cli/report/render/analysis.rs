//! `--analyze`: a program's properties as text or JSON, and its dependencies as a graph.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::cli::wording::{dot_string, file_and_line, joined, yes_or_no};
use crate::{Analysis, Dependency, DependencyKind, Membership, Symbol};

/// The most atoms of a ground cycle that the text spells out.
const CYCLE_LIMIT: usize = 12;

/// A line for each property, followed by indented lines of evidence.
pub fn text(analysis: &Analysis) -> String {
    let mut out = String::new();
    let mut property = |name: &str, holds: Option<bool>, evidence: &[String]| {
        _ = writeln!(out, "{name}: {}", holds.map_or("unknown", yes_or_no));
        for line in evidence {
            _ = writeln!(out, "  {line}");
        }
    };
    let aggregates: Vec<String> =
        analysis.recursive_aggregates.iter().map(|location| format!("at: {location}")).collect();
    property("stratified", Some(analysis.is_stratified()), &strata_or_obstacle(analysis));
    property(
        "modularly-stratified",
        Some(analysis.is_modularly_stratified),
        modular_obstacle(analysis).as_slice(),
    );
    property("well-founded-total", Some(analysis.is_well_founded_total), &[]);
    property("tight", Some(analysis.is_tight), &[]);
    property("head-cycle-free", Some(analysis.is_head_cycle_free), &[]);
    property("recursive-aggregates", Some(!aggregates.is_empty()), &aggregates);
    for (name, membership) in memberships(analysis) {
        property(name, membership.holds, &evidence(membership));
    }
    out
}

fn memberships(analysis: &Analysis) -> [(&'static str, &Membership); 3] {
    [
        ("locally-stratified", &analysis.locally_stratified),
        ("weakly-stratified", &analysis.weakly_stratified),
        ("xy-stratified", &analysis.xy_stratified),
    ]
}

fn evidence(membership: &Membership) -> Vec<String> {
    let mut lines = vec![format!("reason: {}", membership.reason)];
    lines.extend(cycle_line(&membership.cycle));
    for (predicate, position) in &membership.stages {
        lines.push(format!("stage: argument {position} of {predicate}"));
    }
    lines
}

/// The strata, or else the cycle or the choice that keeps the program from being stratified.
fn strata_or_obstacle(analysis: &Analysis) -> Vec<String> {
    let strata = match &analysis.strata {
        Ok(strata) => strata,
        Err(cycle) => return cycle.iter().map(|dependency| format!("cycle: {dependency}")).collect(),
    };
    if let Some(line) = choice_line(analysis) {
        return vec![line];
    }
    let mut lines = Vec::new();
    for (number, predicates) in strata.iter().enumerate() {
        lines.push(format!("stratum {number}: {}", predicates.join(" ")));
    }
    lines
}

/// The ground cycle or the choice that keeps the program from being modularly stratified.
fn modular_obstacle(analysis: &Analysis) -> Option<String> {
    cycle_line(&analysis.ground_cycle).or_else(|| choice_line(analysis))
}

/// `None` if there is no cycle.
fn cycle_line(cycle: &[Symbol]) -> Option<String> {
    let first = cycle.first()?;
    let atoms = joined(cycle.iter().take(CYCLE_LIMIT), " -> ");
    let omitted = if cycle.len() > CYCLE_LIMIT { " -> ..." } else { "" };
    Some(format!("cycle: {atoms}{omitted} -> {first}"))
}

fn choice_line(analysis: &Analysis) -> Option<String> {
    Some(format!("choice: {}", file_and_line(analysis.choice.as_ref()?)))
}

/// The same properties as [`text`] has, in one object. Evidence that does not apply is `null` or empty.
pub fn json(analysis: &Analysis) -> Value {
    let strata = if analysis.is_stratified() { analysis.strata.as_ref().ok() } else { None };
    let cycle = match &analysis.strata {
        Ok(_) => Value::Null,
        Err(cycle) => cycle.iter().map(dependency_json).collect(),
    };
    let mut object = json!({
        "stratified": analysis.is_stratified(),
        "strata": strata,
        "cycle": cycle,
        "choice": analysis.choice.as_ref().map(ToString::to_string),
        "modularly-stratified": analysis.is_modularly_stratified,
        "ground-cycle": strings(&analysis.ground_cycle),
        "well-founded-total": analysis.is_well_founded_total,
        "tight": analysis.is_tight,
        "head-cycle-free": analysis.is_head_cycle_free,
        "recursive-aggregates": strings(&analysis.recursive_aggregates),
    });
    for (name, membership) in memberships(analysis) {
        object[name] = membership.holds.into();
        object[format!("{name}-evidence")] = json!({
            "reason": membership.reason,
            "cycle": strings(&membership.cycle),
            "stages": Value::from_iter(membership.stages.iter().cloned()),
        });
    }
    object
}

fn strings(items: &[impl ToString]) -> Value {
    items.iter().map(ToString::to_string).collect()
}

fn dependency_json(dependency: &Dependency) -> Value {
    let kind = match dependency.kind {
        DependencyKind::Positive => "positive",
        DependencyKind::Negative => "negative",
        _ => "aggregate",
    };
    json!({
        "head": dependency.head,
        "body": dependency.body,
        "kind": kind,
        "location": dependency.location.to_string(),
        "rule": dependency.rule,
    })
}

/// The predicate dependency graph for Graphviz. An arrow leads from a rule's body to its head.
pub fn dependency_graph(dependencies: &[Dependency]) -> String {
    // Several rules can give the same edge.
    let edges: BTreeSet<_> = dependencies.iter().map(|edge| (&edge.body, &edge.head, edge.kind)).collect();
    let mut out = "digraph dependencies {\n".to_owned();
    for (body, head, kind) in edges {
        let attributes = match kind {
            DependencyKind::Positive => "",
            DependencyKind::Negative => " [label=\"not\", style=dashed, color=red]",
            _ => " [label=\"aggregate\", style=bold, color=blue]",
        };
        _ = writeln!(out, "  {} -> {}{attributes};", dot_string(body), dot_string(head));
    }
    out + "}\n"
}
