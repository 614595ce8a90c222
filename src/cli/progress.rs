//! What the command says of its own work: the progress line, and the table of `--profile`.

use std::fmt::Write;
use std::time::Duration;

use crate::{Monitor, Phase, Profile, Source};

use crate::cli::report::{Summary, spaced};

pub fn place(source: &Source) -> String {
    format!("{}:{}", source.location.file, source.location.line)
}

/// With a comma between thousands.
fn counted(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", counted(number / 1000), number % 1000)
    }
}

/// The phase, with the rule if one is being grounded.
pub fn activity(monitor: &Monitor) -> String {
    match (monitor.phase(), monitor.profile().current) {
        (Phase::Grounding, Some(rule)) => format!("grounding {}: {}", place(&rule), rule.text),
        (Phase::Grounding, None) => "grounding".to_owned(),
        (Phase::Reading, _) => "reading".to_owned(),
        (Phase::Preparing, _) => "preparing the search".to_owned(),
        (Phase::Explaining, _) => "explaining".to_owned(),
        _ => "searching".to_owned(),
    }
}

pub fn line(monitor: &Monitor, summary: &Summary, elapsed: Duration) -> String {
    let (profile, lower) = (monitor.profile(), monitor.lower_bound());
    let mut counts = match monitor.phase() {
        Phase::Grounding | Phase::Preparing => {
            format!("{} atoms, {} rules, ", counted(profile.atoms), counted(profile.rules))
        }
        Phase::Searching => {
            format!("{} conflicts, {} models, ", counted(monitor.conflicts()), counted(summary.models))
        }
        _ => String::new(),
    };
    if !summary.costs.is_empty() && monitor.phase() == Phase::Searching {
        _ = write!(counts, "best cost {}, ", spaced(&summary.costs));
        if !lower.is_empty() {
            _ = write!(counts, "lower bound {}, ", spaced(&lower));
        }
    }
    format!("[{}s] {counts}{}", elapsed.as_secs(), activity(monitor))
}

pub fn table(profile: &Profile) -> String {
    let mut out =
        format!("\n{:>9} {:>14} {:>12} {:>12}  Rule\n", "Time", "Join work", "Ground rules", "Atoms");
    for (rule, cost) in &profile.statements {
        let [work, rules, atoms] = [cost.work, cost.rules, cost.atoms].map(counted);
        _ = writeln!(
            out,
            "{:>8.3}s {work:>14} {rules:>12} {atoms:>12}  {}: {}",
            cost.time.as_secs_f64(),
            place(rule),
            rule.text
        );
    }
    _ = writeln!(out, "\n{:>12}  Predicate", "Atoms");
    profile
        .predicates
        .iter()
        .take(10)
        .for_each(|(name, atoms)| _ = writeln!(out, "{:>12}  {name}", counted(*atoms)));
    out
}
