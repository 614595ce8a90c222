//! `--why`: the reason for an atom's value, as an indented tree, as JSON and as a graph.
//!
//! A reason is a list of nodes, which the library calls [`Step`]s. The first is about the atom, and each
//! names its premises by their indices in the list. Nodes can be shared, and can form loops.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use crate::cli::wording::{dot_string, file_and_line, joined};
use crate::{Source, Step, StepKind};

/// A node that is deeper than this is not indented further, and states its depth instead.
const INDENT_LIMIT: usize = 30;

/// What a node says of its literal.
struct Claim {
    /// The name in JSON.
    key: &'static str,
    /// The words that follow the literal in text.
    phrase: &'static str,
}

fn claim(node: &Step) -> Claim {
    let (key, phrase) = match node.kind {
        StepKind::Fact => ("fact", "is a fact"),
        StepKind::External => ("external", "is an external that is true"),
        StepKind::NotSet => ("not-set", "is an external that is false"),
        StepKind::Derived => ("derived", "is derived"),
        StepKind::Chosen => ("chosen", "is chosen"),
        StepKind::Inherited => ("inherited", "holds from an earlier step"),
        StepKind::SelfSupported => ("self-supported", "supports itself"),
        StepKind::False if node.premises.is_empty() => ("false", "is false: no rule can derive it"),
        StepKind::False => ("false", "is false"),
        StepKind::Fails => ("fails", "fails"),
        StepKind::NotChosen => ("not-chosen", "is not chosen"),
        StepKind::Open if node.premises.is_empty() => ("open", "is left to a choice"),
        StepKind::Open => ("open", "is open"),
        StepKind::ClosesLoop => ("closes-loop", "closes the loop"),
        _ => ("holds", "holds"),
    };
    Claim { key, phrase }
}

/// The values of an instance's variables: `X=1, Y=a`.
pub fn bindings(source: &Source) -> String {
    joined(source.bindings.iter().map(|(name, value)| format!("{name}={value}")), ", ")
}

/// Where the node's statement stands. For a rule, its text and bindings follow.
pub fn citation(node: &Step) -> Option<String> {
    let source = node.source.as_ref()?;
    let mut citation = file_and_line(&source.location);
    if node.kind != StepKind::Fact {
        _ = write!(citation, ": {}", source.text);
        if !source.bindings.is_empty() {
            _ = write!(citation, "  with {}", bindings(source));
        }
    }
    Some(citation)
}

/// A node that the tree has yet to show.
struct Visit {
    index: usize,
    depth: usize,
}

/// A line for each node, with its premises indented below it. A node is expanded only the first time.
pub fn tree(reason: &[Step]) -> Vec<String> {
    if reason.is_empty() {
        return Vec::new();
    }
    let mut lines = Vec::new();
    let mut is_expanded = vec![false; reason.len()];
    let mut pending = vec![Visit { index: 0, depth: 0 }];
    while let Some(Visit { index, depth }) = pending.pop() {
        let node = &reason[index];
        let mut line = "  ".repeat(depth.min(INDENT_LIMIT));
        if depth > INDENT_LIMIT {
            _ = write!(line, "[{depth}] ");
        }
        if is_expanded[index] {
            _ = write!(line, "{} (see above)", node.literal);
        } else {
            is_expanded[index] = true;
            _ = write!(line, "{} {}", node.literal, claim(node).phrase);
            if let Some(citation) = citation(node) {
                _ = write!(line, " at {citation}");
            }
            for &premise in node.premises.iter().rev() {
                pending.push(Visit { index: premise, depth: depth + 1 });
            }
        }
        lines.push(line);
    }
    lines
}

/// An array with an object for each node.
pub fn json(nodes: &[Step]) -> Value {
    nodes.iter().map(node_json).collect()
}

fn node_json(node: &Step) -> Value {
    json!({
        "Literal": node.literal,
        "Kind": claim(node).key,
        "Source": node.source.as_ref().map(source_json),
        "Premises": node.premises,
    })
}

/// A statement or instance, with its position.
pub fn source_json(source: &Source) -> Value {
    let mut bindings = Map::new();
    for (name, value) in &source.bindings {
        bindings.insert(name.clone(), value.as_str().into());
    }
    json!({
        "File": source.location.file,
        "Line": source.location.line,
        "Text": source.text,
        "Bindings": bindings,
    })
}

/// One Graphviz graph with all reasons of an answer. An arrow leads from a premise to what it supports.
pub fn graph(answer_number: u64, reasons: &[Vec<Step>]) -> String {
    let mut out = format!("digraph answer_{answer_number} {{\n  rankdir=BT;\n  node [shape=box];\n");
    for (number, reason) in reasons.iter().enumerate() {
        for (index, node) in reason.iter().enumerate() {
            _ = writeln!(out, "  n{number}_{index} [{}];", node_attributes(node));
            for premise in &node.premises {
                _ = writeln!(out, "  n{number}_{premise} -> n{number}_{index};");
            }
        }
    }
    out + "}\n"
}

/// The label and the look of a node in the graph.
fn node_attributes(node: &Step) -> String {
    let mut label = format!("{} {}", node.literal, claim(node).phrase);
    if let Some(source) = &node.source {
        _ = write!(label, "\n{}", file_and_line(&source.location));
    }
    let look = match node.kind {
        StepKind::Fact | StepKind::External => ", style=filled",
        StepKind::False | StepKind::Fails | StepKind::NotChosen | StepKind::NotSet => ", color=red",
        StepKind::Derived | StepKind::Chosen => "",
        _ => ", style=dashed",
    };
    format!("label={}{look}", dot_string(&label))
}
