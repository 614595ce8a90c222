//! `--explain` and `--why` as text, as JSON and for Graphviz.

use std::collections::HashMap;
use std::fmt::Write;

use crate::{Explanation, Source, Step, StepKind};
use serde_json::{Map, Value, json};

use crate::cli::analysis::quoted;
use crate::cli::progress::place;

const MOST_INSTANCES: usize = 6;
const MOST_FACTS: usize = 40;
/// Deeper steps are not indented further, and say their depth instead.
const DEEPEST: usize = 30;

fn bindings(source: &Source) -> String {
    source.bindings.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(", ")
}

/// The name in JSON, and the words in text.
fn wording(step: &Step) -> (&'static str, &'static str) {
    match step.kind {
        StepKind::Fact => ("fact", " is a fact"),
        StepKind::External => ("external", " is an external that is true"),
        StepKind::NotSet => ("not-set", " is an external that is false"),
        StepKind::Derived => ("derived", " is derived"),
        StepKind::Chosen => ("chosen", " is chosen"),
        StepKind::Inherited => ("inherited", " holds from an earlier step"),
        StepKind::SelfSupported => ("self-supported", " supports itself"),
        StepKind::False if step.premises.is_empty() => ("false", " is false: no rule can derive it"),
        StepKind::False => ("false", " is false"),
        StepKind::Fails => ("fails", " fails"),
        StepKind::NotChosen => ("not-chosen", " is not chosen"),
        StepKind::Open if step.premises.is_empty() => ("open", " is left to a choice"),
        StepKind::Open => ("open", " is open"),
        StepKind::ClosesLoop => ("closes-loop", " closes the loop"),
        _ => ("holds", " holds"),
    }
}

fn citation(step: &Step) -> Option<String> {
    let source = step.source.as_ref()?;
    Some(match step.kind {
        StepKind::Fact => place(source),
        _ if source.bindings.is_empty() => format!("{}: {}", place(source), source.text),
        _ => format!("{}: {}  with {}", place(source), source.text, bindings(source)),
    })
}

/// A step that was shown before is not expanded again.
pub fn tree(steps: &[Step]) -> Vec<String> {
    let (mut lines, mut is_shown) = (Vec::new(), vec![false; steps.len()]);
    let mut pending = Vec::from_iter(steps.first().map(|_| (0, 0)));
    while let Some((index, depth)) = pending.pop() {
        let (step, indent) = (&steps[index], "  ".repeat(DEEPEST.min(depth)));
        let mut line = if depth > DEEPEST {
            format!("{indent}[{depth}] {}", step.literal)
        } else {
            indent + &step.literal
        };
        if std::mem::replace(&mut is_shown[index], true) {
            line += " (see above)";
        } else {
            line += wording(step).1;
            citation(step).into_iter().for_each(|citation| _ = write!(line, " at {citation}"));
            pending.extend(step.premises.iter().rev().map(|&premise| (premise, depth + 1)));
        }
        lines.push(line);
    }
    lines
}

/// Items with the same key together, in the order of the first of each.
fn grouped<T>(items: impl IntoIterator<Item = (String, T)>) -> Vec<(String, Vec<T>)> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (key, item) in items {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key, Vec::new())));
        groups[place].1.push(item);
    }
    groups
}

fn more(total: usize, shown: usize) -> Option<String> {
    (total > shown).then(|| format!("and {} more", total - shown))
}

pub fn explanation(explanation: &Explanation) -> Vec<String> {
    let count = explanation.constraints.len();
    let mut lines = vec![match (count, explanation.is_minimal) {
        (0, _) if !explanation.odd_loop.is_empty() => {
            "No constraint is to blame, but this odd loop through negation:".to_owned()
        }
        (0, true) => "The program has a model; the bound on the costs excludes it.".to_owned(),
        (0, false) => "Stopped early, before a cause was found.".to_owned(),
        (1, true) => "This constraint cannot hold:".to_owned(),
        (_, true) => format!(
            "These {count} constraints cannot hold together; without any one of them, the others can:"
        ),
        (_, false) => format!(
            "Stopped early, so the set may not be minimal. These {count} constraints cannot hold together:"
        ),
    }];

    for (_, instances) in
        grouped(explanation.constraints.iter().map(|source| (source.location.to_string(), source)))
    {
        let first = instances[0];
        let count =
            if instances.len() > 1 { format!("  ({} instances)", instances.len()) } else { String::new() };
        lines.push(format!("  {}: {}{count}", place(first), first.text));
        let details = instances
            .iter()
            .take(MOST_INSTANCES)
            .map(|source| if source.text == first.text { bindings(source) } else { source.text.clone() });
        lines.extend(
            details
                .filter(|text| !text.is_empty())
                .chain(more(instances.len(), MOST_INSTANCES))
                .map(|text| format!("    {text}")),
        );
    }
    lines.extend(
        (count > 0 && !explanation.odd_loop.is_empty())
            .then(|| "This odd loop through negation rules out the rest:".to_owned()),
    );
    lines.extend(tree(&explanation.odd_loop).into_iter().map(|line| format!("  {line}")));
    lines.extend(explanation.facts.first().map(|_| "Input facts involved:".to_owned()));
    let facts = explanation
        .facts
        .iter()
        .take(MOST_FACTS)
        .map(|fact| (citation(fact).unwrap_or_default(), format!("{}.", fact.literal)));
    lines.extend(grouped(facts).into_iter().map(|(place, facts)| format!("  {place}: {}", facts.join(" "))));
    lines.extend(more(explanation.facts.len(), MOST_FACTS).map(|text| format!("  {text}")));
    lines
}

fn source_json(source: &Source) -> Value {
    let bindings: Map<String, Value> =
        source.bindings.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect();
    json!({ "File": source.location.file, "Line": source.location.line, "Text": source.text, "Bindings": bindings })
}

pub fn steps_json(steps: &[Step]) -> Value {
    let step = |step: &Step| json!({ "Literal": step.literal, "Kind": wording(step).0, "Source": step.source.as_ref().map(source_json), "Premises": step.premises });
    steps.iter().map(step).collect()
}

pub fn explanation_json(explanation: &Explanation) -> Value {
    json!({
        "Minimal": explanation.is_minimal,
        "Constraints": explanation.constraints.iter().map(source_json).collect::<Value>(),
        "Facts": steps_json(&explanation.facts),
        "OddLoop": steps_json(&explanation.odd_loop),
    })
}

/// An arrow leads from a premise to what it supports.
pub fn dot(number: u64, trees: &[Vec<Step>]) -> String {
    let mut out = format!("digraph answer_{number} {{\n  rankdir=BT;\n  node [shape=box];\n");
    for (tree, steps) in trees.iter().enumerate() {
        for (index, step) in steps.iter().enumerate() {
            let place = step.source.as_ref().map_or(String::new(), |source| format!("\n{}", place(source)));
            let style = match step.kind {
                StepKind::Fact | StepKind::External => ", style=filled",
                StepKind::False | StepKind::Fails | StepKind::NotChosen | StepKind::NotSet => ", color=red",
                StepKind::Derived | StepKind::Chosen => "",
                _ => ", style=dashed",
            };
            _ = writeln!(
                out,
                "  n{tree}_{index} [label={}{style}];",
                quoted(&format!("{}{}{place}", step.literal, wording(step).1))
            );
            step.premises
                .iter()
                .for_each(|premise| _ = writeln!(out, "  n{tree}_{premise} -> n{tree}_{index};"));
        }
    }
    out + "}\n"
}
