//! Words what the solver is doing, for the progress line and the message at the memory limit.

use std::time::Duration;

use crate::cli::wording::{file_and_line, joined, with_commas};
use crate::{BigUint, Count, Monitor, Phase};

/// The phase, with the rule if one is being grounded.
pub fn activity(monitor: &Monitor) -> String {
    match monitor.phase() {
        Phase::Reading => "reading".to_owned(),
        Phase::Grounding => match monitor.profile().current {
            Some(rule) => format!("grounding {}: {}", file_and_line(&rule.location), rule.text),
            None => "grounding".to_owned(),
        },
        Phase::Preparing => "preparing the search".to_owned(),
        Phase::Searching => "searching".to_owned(),
        Phase::Explaining => "explaining".to_owned(),
        Phase::Counting => "counting".to_owned(),
    }
}

/// The number itself if it is short, and otherwise the power of ten below it.
fn rounded_down(number: &BigUint) -> String {
    match u64::try_from(number) {
        Ok(number) => with_commas(number),
        Err(_) => format!("10^{}", ((number.bits() - 1) as f64 * std::f64::consts::LOG10_2).floor()),
    }
}

/// The progress line: `[3s] 51,200 conflicts, 4 models, best cost 17, searching`.
pub fn line(monitor: &Monitor, models: u64, best_costs: &[i64], elapsed: Duration) -> String {
    let mut parts = Vec::new();
    match monitor.phase() {
        Phase::Grounding | Phase::Preparing => {
            let profile = monitor.profile();
            parts.push(format!("{} atoms", with_commas(profile.atoms)));
            parts.push(format!("{} rules", with_commas(profile.rules)));
        }
        Phase::Searching => {
            parts.push(format!("{} conflicts", with_commas(monitor.conflicts())));
            parts.push(format!("{} models", with_commas(models)));
            if !best_costs.is_empty() {
                parts.push(format!("best cost {}", joined(best_costs, " ")));
                let lower_bound = monitor.lower_bound();
                if !lower_bound.is_empty() {
                    parts.push(format!("lower bound {}", joined(lower_bound, " ")));
                }
            }
        }
        Phase::Counting => {
            let Count { models, costs, .. } = monitor.count();
            if models != BigUint::ZERO {
                parts.push(format!("at least {} models", rounded_down(&models)));
            }
            if !costs.is_empty() {
                parts.push(format!("best cost {}", joined(costs, " ")));
            }
        }
        Phase::Reading | Phase::Explaining => {}
    }
    parts.push(activity(monitor));
    format!("[{}s] {}", elapsed.as_secs(), parts.join(", "))
}
