//! The output of `--analyze`.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::{Analysis, Dependency, DependencyKind, Location};
use serde_json::json;

/// The most atoms of a ground cycle that the text spells out.
const LONGEST_CYCLE: usize = 12;

fn line_of(location: &Location) -> String {
    format!("{}:{}", location.file, location.line)
}

pub fn text(analysis: &Analysis) -> String {
    let mut out = String::new();
    let mut property = |name: &str, holds: bool, details: Vec<String>| {
        _ = writeln!(out, "{name}: {}", if holds { "yes" } else { "no" });
        details.iter().for_each(|detail| _ = writeln!(out, "  {detail}"));
    };
    let choice = analysis.choice.as_ref().map(|location| format!("choice: {}", line_of(location)));
    let strata = match (&analysis.strata, &choice) {
        (Err(cycle), _) => cycle.iter().map(|step| format!("cycle: {step}")).collect(),
        (Ok(_), Some(choice)) => vec![choice.clone()],
        (Ok(strata), None) => strata
            .iter()
            .enumerate()
            .map(|(number, names)| format!("stratum {number}: {}", names.join(" ")))
            .collect(),
    };
    property("stratified", analysis.is_stratified(), strata);
    let cycle = &analysis.ground_cycle;
    let atoms: Vec<String> = cycle
        .iter()
        .take(LONGEST_CYCLE)
        .map(ToString::to_string)
        .chain((cycle.len() > LONGEST_CYCLE).then(|| "...".to_owned()))
        .collect();
    let cycle = cycle.first().map(|first| format!("cycle: {} -> {first}", atoms.join(" -> ")));
    property("modularly-stratified", analysis.is_modularly_stratified, Vec::from_iter(cycle.or(choice)));
    property("well-founded-total", analysis.is_well_founded_total, Vec::new());
    property("tight", analysis.is_tight, Vec::new());
    property("head-cycle-free", analysis.is_head_cycle_free, Vec::new());
    let aggregates = &analysis.recursive_aggregates;
    property(
        "recursive-aggregates",
        !aggregates.is_empty(),
        aggregates.iter().map(|location| format!("at: {location}")).collect(),
    );
    out
}

fn kind_name(kind: DependencyKind) -> &'static str {
    match kind {
        DependencyKind::Positive => "positive",
        DependencyKind::Negative => "negative",
        _ => "aggregate",
    }
}

pub fn json(analysis: &Analysis) -> String {
    let step = |step: &Dependency| json!({ "head": step.head, "body": step.body, "kind": kind_name(step.kind), "location": step.location.to_string(), "rule": step.rule });
    let report = json!({
        "stratified": analysis.is_stratified(),
        "strata": analysis.strata.as_ref().ok().filter(|_| analysis.is_stratified()),
        "cycle": analysis.strata.as_ref().err().map(|cycle| cycle.iter().map(step).collect::<Vec<_>>()),
        "choice": analysis.choice.as_ref().map(Location::to_string),
        "modularly-stratified": analysis.is_modularly_stratified,
        "ground-cycle": analysis.ground_cycle.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "well-founded-total": analysis.is_well_founded_total,
        "tight": analysis.is_tight,
        "head-cycle-free": analysis.is_head_cycle_free,
        "recursive-aggregates": analysis.recursive_aggregates.iter().map(Location::to_string).collect::<Vec<_>>(),
    });
    format!("{report:#}\n")
}

/// A string for Graphviz, in which nothing has a special meaning.
pub fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}

/// An arrow leads from what a rule reads to what it derives.
pub fn dot(dependencies: &[Dependency]) -> String {
    let edges: BTreeSet<_> = dependencies.iter().map(|edge| (&edge.body, &edge.head, edge.kind)).collect();
    let lines = edges.into_iter().map(|(body, head, kind)| {
        let style = match kind {
            DependencyKind::Positive => "",
            DependencyKind::Negative => " [label=\"not\", style=dashed, color=red]",
            _ => " [label=\"aggregate\", style=bold, color=blue]",
        };
        format!("  {} -> {}{style};\n", quoted(body), quoted(head))
    });
    format!("digraph dependencies {{\n{}}}\n", lines.collect::<String>())
}
