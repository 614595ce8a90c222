//! `--profile`: the costliest statements and the largest predicates, as a table.

use std::fmt::Write;

use crate::Profile;
use crate::cli::wording::{file_and_line, with_commas};

/// The most predicates that the table lists.
const PREDICATE_LIMIT: usize = 10;

/// The whole table, which starts with an empty line.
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
    out
}
