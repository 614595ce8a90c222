//! `--compare`: the meanings of a program, grouped by their answers, as a table or as JSON.

use std::fmt::Write;

use hashbrown::HashSet;
use serde_json::{Value, json};

use crate::Model;
use crate::cli::wording::{joined, with_commas};
use crate::compare::{Comparison, Cut, Group, Meaning};
use crate::options::AGGREGATES;

/// The most atoms of a model that the table spells out.
const ATOM_LIMIT: usize = 8;

const HEADINGS: [&str; 4] = ["Group", "Answers", "Options", "Told apart by"];

/// A table with some lines for each group, and below it the limits and the refusals.
pub fn text(comparison: &Comparison) -> String {
    let mut rows = vec![HEADINGS.map(str::to_owned)];
    for (number, group) in (1..).zip(&comparison.groups) {
        let more = if group.cut.is_some() { "+" } else { "" };
        let count = format!("{}{more}", with_commas(group.models.len() as u64));
        let others = comparison.groups.iter().filter(|other| !std::ptr::eq(*other, group));
        let of_others: Vec<&Model> = others.filter_map(|other| other.models.first()).collect();
        let own = Vec::from_iter(group.models.first());
        let has = group.has.iter().map(|model| format!("has {}", abridged(model, &of_others)));
        let lacks = group.lacks.iter().map(|model| format!("lacks {}", abridged(model, &own)));
        let columns = [
            vec![number.to_string()],
            vec![count],
            option_lines(&group.meanings),
            has.chain(lacks).collect(),
        ];
        for line in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
            rows.push(columns.each_ref().map(|cells| cells.get(line).cloned().unwrap_or_default()));
        }
    }
    let [first, second, third] =
        [0, 1, 2].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    let mut out = String::new();
    for [number, count, options, mark] in &rows {
        let line = format!("{number:>first$}  {count:>second$}  {options:<third$}  {mark}");
        _ = writeln!(out, "{}", line.trim_end());
    }
    write_notes(comparison, &mut out);
    out
}

fn write_notes(comparison: &Comparison, out: &mut String) {
    for (number, group) in (1..).zip(&comparison.groups) {
        let cause = match group.cut {
            None => continue,
            Some(Cut::NotRun) => {
                _ = writeln!(out, "Not run: the comparison was stopped before group {number}.");
                continue;
            }
            Some(Cut::ModelLimit) => "the model limit",
            Some(Cut::TimeLimit) => "the time limit",
            Some(Cut::GaveUp) => "the default time limit (--time-limit=0 lifts it)",
            Some(Cut::SearchLimit) => "the solve limit",
            Some(Cut::Cancelled) => "an interruption",
        };
        let doubt = "may have more answers, and its options may differ in them";
        _ = writeln!(out, "Cut short by {cause}: group {number} {doubt}.");
    }
    if !comparison.refusals.is_empty() {
        out.push_str("Refused:\n");
    }
    for refusals in comparison.refusals.chunk_by(|one, other| one.1 == other.1) {
        let meanings: Vec<Meaning> = refusals.iter().map(|&(meaning, _)| meaning).collect();
        let error = &refusals[0].1;
        let place = error.location().map_or(String::new(), |location| format!("{location}: "));
        _ = writeln!(out, "  {}: {place}{}", option_lines(&meanings).join(", "), error.message());
    }
}

/// A line for each semantics. Its reducts are named unless all are there.
fn option_lines(meanings: &[Meaning]) -> Vec<String> {
    let line = |same: &[Meaning]| {
        let semantics = same[0].names().0;
        let reducts: Vec<&str> = same.iter().filter_map(|meaning| meaning.names().1).collect();
        if reducts.is_empty() || reducts.len() == AGGREGATES.len() {
            semantics.to_owned()
        } else {
            format!("{semantics} ({})", reducts.join(", "))
        }
    };
    meanings.chunk_by(|one, other| one.semantics == other.semantics).map(line).collect()
}

/// A model's true atoms, its undefined ones after a `?`, and its integers.
fn items(model: &Model) -> Vec<String> {
    let mut items: Vec<String> = model.sorted_texts().map(str::to_owned).collect();
    let mut undefined = Vec::from_iter(model.undefined());
    undefined.sort();
    items.extend(undefined.iter().map(|atom| format!("?{atom}")));
    items.extend(model.assignment().map(|(variable, value)| format!("{variable}={value}")));
    items
}

/// The model in braces. A long one is given by how it differs from the most similar of the `references`.
fn abridged(model: &Model, references: &[&Model]) -> String {
    let all = items(model);
    let mut words = all.clone();
    let mut missing = Vec::new();
    if all.len() > ATOM_LIMIT {
        let differences = references.iter().map(|reference| {
            let others = items(reference);
            (without(&all, &others), without(&others, &all))
        });
        let differing = differences.filter(|(added, missing)| !added.is_empty() || !missing.is_empty());
        if let Some(closest) = differing.min_by_key(|(added, missing)| added.len() + missing.len()) {
            (words, missing) = closest;
        }
    }
    let mut text = format!("{{{}}}", first_few(&words, all.len()));
    if !missing.is_empty() {
        _ = write!(text, " without {}", first_few(&missing, missing.len()));
    }
    if !model.costs().is_empty() {
        _ = write!(text, " at cost {}", joined(model.costs(), " "));
    }
    text
}

fn without(items: &[String], removed: &[String]) -> Vec<String> {
    let removed: HashSet<&String> = removed.iter().collect();
    items.iter().filter(|item| !removed.contains(item)).cloned().collect()
}

/// Some of the items, and how many of a `total` are left out.
fn first_few(items: &[String], total: usize) -> String {
    let shown = &items[..items.len().min(ATOM_LIMIT)];
    let omitted = with_commas((total - shown.len()) as u64);
    if shown.len() == total {
        shown.join(" ")
    } else if shown.is_empty() {
        format!("{omitted} atoms")
    } else {
        format!("{} and {omitted} more", shown.join(" "))
    }
}

/// The same in one object, with whole models.
pub fn json(comparison: &Comparison) -> Value {
    let refusals = comparison.refusals.iter().map(|(meaning, error)| {
        json!({
            "option": meaning.to_string(),
            "location": error.location().map(ToString::to_string),
            "message": error.message(),
        })
    });
    json!({
        "complete": comparison.groups.iter().all(|group| group.cut.is_none()),
        "groups": Value::from_iter(comparison.groups.iter().map(group_json)),
        "refused": Value::from_iter(refusals),
    })
}

fn group_json(group: &Group) -> Value {
    let cut = group.cut.map(|cut| match cut {
        Cut::ModelLimit => "model-limit",
        Cut::TimeLimit => "time-limit",
        Cut::GaveUp => "default-time-limit",
        Cut::SearchLimit => "solve-limit",
        Cut::Cancelled => "interrupted",
        Cut::NotRun => "not-run",
    });
    json!({
        "options": Value::from_iter(group.meanings.iter().map(ToString::to_string)),
        "answers": group.models.len(),
        "cut": cut,
        "has": Value::from_iter(group.has.iter().map(model_json)),
        "lacks": Value::from_iter(group.lacks.iter().map(model_json)),
    })
}

fn model_json(model: &Model) -> Value {
    let assignment = model.assignment().map(|(variable, value)| (variable.to_string(), value));
    json!({
        "true": Value::from_iter(model.sorted_texts()),
        "undefined": Value::from_iter(model.undefined_texts().into_iter().flatten()),
        "costs": model.costs(),
        "assignment": Value::from_iter(assignment),
    })
}
