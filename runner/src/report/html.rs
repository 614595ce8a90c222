//! A page that needs no other file and no script.

use std::collections::BTreeSet;

use super::plots;
use super::scores::{Cell, Scores, spaced};

const STYLE: &str = "body { font: 15px/1.45 system-ui, sans-serif; margin: 2em auto; max-width: 64em; padding: 0 1em; color: #1a1a1a }
table { border-collapse: collapse; margin: 1em 0 } th, td { padding: .2em .8em; text-align: right; border-bottom: 1px solid #ddd; font-variant-numeric: tabular-nums }
th:nth-child(-n+2), td:nth-child(-n+2), .text td, .text th { text-align: left; overflow-wrap: anywhere } th { border-bottom: 2px solid #444 }
svg { max-width: 100%; height: auto; font-size: 13px } .fault { color: #b00020 }";

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The first row is the header.
fn table(class: &str, rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>) -> String {
    let row = |(number, cells): (usize, Vec<String>)| {
        let tag = if number == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect::<String>()
        )
    };
    format!(
        "<table class=\"{class}\">\n{}</table>\n",
        rows.into_iter().map(Vec::from_iter).enumerate().map(row).collect::<String>()
    )
}

fn cell_text(cell: Option<&Cell>) -> String {
    let Some(cell) = cell else { return "not run".to_owned() };
    let time = cell
        .seconds
        .map_or(if cell.is_faulty { "wrong or disputed" } else { "unsolved" }.to_owned(), |seconds| {
            format!("{seconds:.2} s")
        });
    if cell.cost.is_some() { format!("{time}, cost {}", spaced(cell.cost.as_ref())) } else { time }
}

fn setup(scores: &Scores<'_>) -> String {
    let records = || scores.runs.iter().map(|run| run.record);
    let solvers: BTreeSet<_> = records()
        .map(|record| {
            [&record.key.solver, &record.settings.command, &record.settings.version].map(String::clone)
        })
        .collect();
    let machines: BTreeSet<_> = records().map(|record| &record.machine).collect();
    let machines = machines.iter().map(|machine| {
        format!(
            "{} ({}, {} cores, {} MiB, {})",
            machine.host, machine.cpu, machine.cores, machine.memory_mib, machine.system
        )
    });
    let limits = records().next().map_or(String::new(), |record| {
        let memory = record
            .settings
            .memory_limit_mib
            .map_or("no memory limit".to_owned(), |limit| format!("{limit} MiB"));
        let check =
            record.settings.check_command.as_ref().map_or("Answers were not checked".to_owned(), |command| {
                format!("Answers were checked by {command}")
            });
        format!("Each run had {} s of wall time and {memory}. {check}.", scores.time_limit)
    });
    let solvers =
        table("text", [["solver", "command", "version"].map(str::to_owned)].into_iter().chain(solvers));
    format!(
        "{solvers}<p>{}</p>\n<p>Machines: {}.</p>\n",
        escaped(&limits),
        escaped(&machines.collect::<Vec<_>>().join("; "))
    )
}

pub fn page(scores: &Scores<'_>) -> String {
    let faults: String =
        scores.faults().iter().map(|fault| format!("<p class=\"fault\">{}</p>\n", escaped(fault))).collect();
    let real = scores.solvers.len().saturating_sub(1);
    let pairs: String = (0..real)
        .flat_map(|one| (one + 1..real).map(move |other| plots::scatter(scores, one, other)))
        .collect();
    let pairs = if pairs.is_empty() {
        pairs
    } else {
        format!(
            "<h2>Solver against solver</h2>\n<p>Each point is an instance; unsolved ones lie on the dashed lines.</p>\n{pairs}"
        )
    };
    let header: Vec<String> =
        ["problem", "instance"].iter().chain(&scores.solvers).map(|&name| name.to_owned()).collect();
    let instances = scores.cells.iter().map(|(&(problem, instance), row)| {
        [problem.to_owned(), instance.to_owned()]
            .into_iter()
            .chain(row.iter().map(|cell| cell_text(cell.as_ref())))
            .collect()
    });
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>Benchmark report</title>\n<style>{STYLE}</style>\n<h1>Benchmark report</h1>\n{faults}\
         <h2>By problem</h2>\n<p>PAR2 is the mean wall time, with twice the limit for an unsolved instance. Of repeated runs the median counts. \
         Best costs counts the instances on which no solver found a cheaper model.</p>\n{}\
         <h2>Instances solved over time</h2>\n{}{pairs}<h2>By instance</h2>\n{}<h2>Set-up</h2>\n{}</html>\n",
        table("", scores.table()),
        plots::cactus(scores),
        table("", [header].into_iter().chain(instances)),
        setup(scores),
    )
}
