//! `report.html`, a page that needs no other file and no script.

use std::collections::BTreeSet;

use super::markup::escaped;
use super::scores::{Score, Scores, cost_text};
use super::{plots, table};
use crate::results::{Machine, Settings};

const HEAD: &str = "\
    <!DOCTYPE html>\n\
    <html lang=\"en\">\n\
    <meta charset=\"utf-8\">\n\
    <meta name=\"viewport\" content=\"width=device-width\">\n\
    <title>Benchmark report</title>\n";

const STYLE: &str = "\
    body { font: 15px/1.45 system-ui, sans-serif; margin: 2em auto; max-width: 64em; padding: 0 1em; \
        color: #1a1a1a }\n\
    table { border-collapse: collapse; margin: 1em 0 } \
    th, td { padding: .2em .8em; text-align: right; border-bottom: 1px solid #ddd; \
        font-variant-numeric: tabular-nums }\n\
    th:nth-child(-n+2), td:nth-child(-n+2), .text td, .text th { text-align: left; \
        overflow-wrap: anywhere } \
    th { border-bottom: 2px solid #444 }\n\
    svg { max-width: 100%; height: auto; font-size: 13px } \
    .fault { color: #b00020 }";

const TOTALS_CAPTION: &str = "\
    <p>PAR2 is the mean wall time, with twice the limit for an unsolved instance. \
    Of repeated runs the median counts. \
    Best costs counts the instances on which no solver found a cheaper model.</p>\n";

const SCATTER_CAPTION: &str = "<p>Each point is an instance; unsolved ones lie on the dashed lines.</p>\n";

pub fn page(scores: &Scores<'_>) -> String {
    let mut page = format!("{HEAD}<style>{STYLE}</style>\n<h1>Benchmark report</h1>\n");
    for fault in scores.faults() {
        page += &format!("<p class=\"fault\">{}</p>\n", escaped(&fault));
    }

    page += "<h2>By problem</h2>\n";
    page += TOTALS_CAPTION;
    page += &html_table("", &table::rows(scores));

    page += "<h2>Instances solved over time</h2>\n";
    page += &plots::cactus(scores);

    if scores.real_solvers > 1 {
        page += "<h2>Solver against solver</h2>\n";
        page += SCATTER_CAPTION;
        for one in 0..scores.real_solvers {
            for other in one + 1..scores.real_solvers {
                page += &plots::scatter(scores, one, other);
            }
        }
    }

    page += "<h2>By instance</h2>\n";
    page += &html_table("", &instance_rows(scores));

    page += "<h2>Set-up</h2>\n";
    page += &setup(scores);
    page + "</html>\n"
}

/// The first row is the header. The class `text` aligns all columns to the left.
fn html_table(class: &str, rows: &[impl AsRef<[String]>]) -> String {
    let mut html = format!("<table class=\"{class}\">\n");
    for (index, row) in rows.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        html += "<tr>";
        for cell in row.as_ref() {
            html += &format!("<{tag}>{}</{tag}>", escaped(cell));
        }
        html += "</tr>\n";
    }
    html + "</table>\n"
}

/// A header, and a row for each instance with a column for each solver.
fn instance_rows(scores: &Scores<'_>) -> Vec<Vec<String>> {
    let header = ["problem", "instance"].iter().chain(&scores.solvers).map(|&name| name.to_owned());
    let mut rows = vec![header.collect()];
    for (name, row) in &scores.by_instance {
        let mut cells = vec![name.problem.to_owned(), name.instance.to_owned()];
        cells.extend(row.iter().map(|score| score.as_ref().map_or("not run".to_owned(), score_text)));
        rows.push(cells);
    }
    rows
}

fn score_text(score: &Score) -> String {
    let time = match score.seconds {
        Some(seconds) => format!("{seconds:.2} s"),
        None if score.is_faulty => "wrong or disputed".to_owned(),
        None => "unsolved".to_owned(),
    };
    match &score.cost {
        Some(cost) => format!("{time}, cost {}", cost_text(cost)),
        None => time,
    }
}

/// Lists the solvers, the limits and the machines.
fn setup(scores: &Scores<'_>) -> String {
    let mut solvers = BTreeSet::new();
    let mut machines = BTreeSet::new();
    for run in &scores.runs {
        let settings = &run.record.settings;
        solvers.insert([run.record.key.solver.clone(), settings.command.clone(), settings.version.clone()]);
        machines.insert(&run.record.machine);
    }
    let mut solver_rows = vec![["solver", "command", "version"].map(str::to_owned)];
    solver_rows.extend(solvers);
    let limits = scores.runs.first().map(|run| limits_text(&run.record.settings)).unwrap_or_default();
    let machines: Vec<String> = machines.into_iter().map(machine_text).collect();

    let mut html = html_table("text", &solver_rows);
    html += &format!("<p>{}</p>\n", escaped(&limits));
    html += &format!("<p>Machines: {}.</p>\n", escaped(&machines.join("; ")));
    html
}

fn limits_text(settings: &Settings) -> String {
    let memory = match settings.memory_limit_mib {
        Some(limit) => format!("{limit} MiB"),
        None => "no memory limit".to_owned(),
    };
    let check = match &settings.check_command {
        Some(command) => format!("Answers were checked by {command}"),
        None => "Answers were not checked".to_owned(),
    };
    format!("Each run had {} s of wall time and {memory}. {check}.", settings.time_limit)
}

fn machine_text(machine: &Machine) -> String {
    let Machine { host, system, cpu, cores, memory_mib } = machine;
    format!("{host} ({cpu}, {cores} cores, {memory_mib} MiB, {system})")
}
