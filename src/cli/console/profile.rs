//! `--profile`: the costliest statements, the largest predicates and the causes of conflicts, as tables.

use std::cmp::Reverse;
use std::fmt::Write;

use crate::Profile;
use crate::cli::wording::{file_and_line, with_commas};

/// The most predicates that the table lists.
const PREDICATE_LIMIT: usize = 10;

/// All tables. Each starts with an empty line.
pub fn table(profile: &Profile) -> String {
    let mut out = String::new();
    _ = writeln!(out, "\n{:>9} {:>14} {:>12} {:>12}  Rule", "Time", "Join work", "Ground rules", "Atoms");
    for (statement, cost) in &profile.statements {
        _ = writeln!(
            out,
            "{:>8.3}s {:>14} {:>12} {:>12}  {}: {}",
            cost.time.as_secs_f64(),
            with_commas(cost.work),
            with_commas(cost.rules),
            with_commas(cost.atoms),
            file_and_line(&statement.location),
            statement.text
        );
    }
    _ = writeln!(out, "\n{:>12}  Predicate", "Atoms");
    for (signature, atoms) in profile.predicates.iter().take(PREDICATE_LIMIT) {
        _ = writeln!(out, "{:>12}  {signature}", with_commas(*atoms));
    }
    if !profile.treatments.is_empty() {
        _ = writeln!(out, "\nLarge rules");
    }
    for (statement, treatment) in &profile.treatments {
        _ = writeln!(out, "  {}: {}\n    {treatment}", file_and_line(&statement.location), statement.text);
    }
    if profile.conflicts > 0 {
        write_conflicts(&mut out, profile);
    }
    out
}

fn write_conflicts(out: &mut String, profile: &Profile) {
    let mut rows: Vec<(u64, String)> = Vec::new();
    for (statement, count) in &profile.conflicts_by_statement {
        rows.push((*count, format!("{}: {}", file_and_line(&statement.location), statement.text)));
    }
    if profile.conflicts_with_costs > 0 {
        rows.push((profile.conflicts_with_costs, "(the bound on the costs)".to_owned()));
    }
    rows.sort_by_key(|&(count, _)| Reverse(count));
    _ = writeln!(out, "\n{:>12} {:>6}  Rule that takes part", "Conflicts", "Share");
    for (count, cause) in [(profile.conflicts, "(all conflicts)".to_owned())].into_iter().chain(rows) {
        let percent = 100.0 * count as f64 / profile.conflicts as f64;
        _ = writeln!(out, "{:>12} {percent:>5.0}%  {cause}", with_commas(count));
    }
}
