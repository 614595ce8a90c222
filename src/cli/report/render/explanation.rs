//! `--explain`: why a program has no model, as text and as JSON.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::why;
use crate::cli::wording::{file_and_line, joined};
use crate::{Explanation, Source, Step};

/// The most instances of one constraint that the text lists.
const INSTANCE_LIMIT: usize = 6;
/// The most facts that the text lists.
const FACT_LIMIT: usize = 40;

/// The lines of the explanation: a verdict, the constraints, the odd loop and the facts.
pub fn text(explanation: &Explanation) -> Vec<String> {
    let mut lines = vec![verdict(explanation)];
    for constraint in group_by(&explanation.constraints, |instance| instance.location.to_string()) {
        push_constraint(&mut lines, &constraint.members);
    }
    if !explanation.constraints.is_empty() && !explanation.odd_loop.is_empty() {
        lines.push("This odd loop through negation rules out the rest:".to_owned());
    }
    for line in why::tree(&explanation.odd_loop) {
        lines.push(format!("  {line}"));
    }
    if !explanation.facts.is_empty() {
        push_facts(&mut lines, &explanation.facts);
    }
    lines
}

/// The first line, which says what is to blame.
fn verdict(explanation: &Explanation) -> String {
    let count = explanation.constraints.len();
    let conflict = format!("These {count} constraints cannot hold together");
    match count {
        0 if !explanation.odd_loop.is_empty() => {
            "No constraint is to blame, but this odd loop through negation:".to_owned()
        }
        0 if explanation.is_minimal => {
            "The program has a model; the bound on the costs excludes it.".to_owned()
        }
        0 => "Stopped early, before a cause was found.".to_owned(),
        1 if explanation.is_minimal => "This constraint cannot hold:".to_owned(),
        _ if explanation.is_minimal => format!("{conflict}; without any one of them, the others can:"),
        _ => format!("Stopped early, so the set may not be minimal. {conflict}:"),
    }
}

/// Adds a constraint, and below it what tells its instances apart.
fn push_constraint(lines: &mut Vec<String>, instances: &[&Source]) {
    let first = instances[0];
    let count =
        if instances.len() > 1 { format!("  ({} instances)", instances.len()) } else { String::new() };
    lines.push(format!("  {}: {}{count}", file_and_line(&first.location), first.text));
    for instance in instances.iter().take(INSTANCE_LIMIT) {
        let detail =
            if instance.text == first.text { why::bindings(instance) } else { instance.text.clone() };
        if !detail.is_empty() {
            lines.push(format!("    {detail}"));
        }
    }
    if instances.len() > INSTANCE_LIMIT {
        lines.push(format!("    and {} more", instances.len() - INSTANCE_LIMIT));
    }
}

/// Adds the facts, with those of one source line together.
fn push_facts(lines: &mut Vec<String>, facts: &[Step]) {
    lines.push("Input facts involved:".to_owned());
    let (listed, omitted) = facts.split_at(facts.len().min(FACT_LIMIT));
    for group in group_by(listed, |fact| why::citation(fact).unwrap_or_default()) {
        let statements = group.members.iter().map(|fact| format!("{}.", fact.literal));
        lines.push(format!("  {}: {}", group.key, joined(statements, " ")));
    }
    if !omitted.is_empty() {
        lines.push(format!("  and {} more", omitted.len()));
    }
}

/// Items that have the same key. There is at least one.
struct Group<'a, T> {
    key: String,
    members: Vec<&'a T>,
}

/// Groups the items by key, in the order in which the keys first occur.
fn group_by<T>(items: &[T], key_of: impl Fn(&T) -> String) -> Vec<Group<'_, T>> {
    let mut groups = Vec::new();
    let mut group_index = HashMap::new();
    for item in items {
        let key = key_of(item);
        let index = *group_index.entry(key.clone()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Group { key, members: Vec::new() });
        }
        groups[index].members.push(item);
    }
    groups
}

/// The whole explanation, with nothing left out.
pub fn json(explanation: &Explanation) -> Value {
    let constraints: Value = explanation.constraints.iter().map(why::source_json).collect();
    json!({
        "Minimal": explanation.is_minimal,
        "Constraints": constraints,
        "Facts": why::json(&explanation.facts),
        "OddLoop": why::json(&explanation.odd_loop),
    })
}
