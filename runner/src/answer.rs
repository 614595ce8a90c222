//! Reads a solver's output in any of clingo's layouts, in bounded memory however much it prints.

use std::io::{self, BufRead, BufReader, Read};

use serde::{Deserialize, Serialize};

use crate::results::Status;

/// A longer line, or JSON document, is read as a flood and dropped.
const LONGEST: u64 = 64 << 20;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub first_line: String,
    pub claim: Option<Status>,
    /// Whether it printed the status `UNKNOWN`, and whether it said that its time limit had come.
    pub says_unknown: bool,
    pub says_time_limit: bool,
    /// The last model, and the last costs.
    pub model: Option<Vec<String>>,
    pub cost: Option<Vec<i64>>,
}

fn claim(line: &str) -> Option<Status> {
    match line {
        "SATISFIABLE" => Some(Status::Satisfiable),
        "UNSATISFIABLE" | "INCONSISTENT" => Some(Status::Unsatisfiable),
        "OPTIMUM FOUND" | "OPTIMUM" => Some(Status::Optimum),
        _ => None,
    }
}

/// Splits at spaces outside strings. Competition output ends each atom with a period.
fn atoms(line: &str) -> Vec<String> {
    let (mut quoted, mut escaped) = (false, false);
    let is_separator = |letter: char| {
        quoted ^= letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        letter == ' ' && !quoted
    };
    line.split(is_separator)
        .filter(|atom| !atom.is_empty())
        .map(|atom| atom.trim_end_matches('.').to_owned())
        .collect()
}

impl Answer {
    pub fn read(stream: impl Read) -> Self {
        let mut stream = BufReader::new(stream);
        let is_json = stream.fill_buf().is_ok_and(|start| start.trim_ascii_start().starts_with(b"{"));
        let answer = if is_json { Self::read_json(&mut stream) } else { Self::read_text(&mut stream) };
        _ = io::copy(&mut stream, &mut io::sink());
        answer
    }

    fn read_json(stream: &mut impl BufRead) -> Self {
        let report: serde_json::Value = serde_json::from_reader(stream.take(LONGEST)).unwrap_or_default();
        let witnesses = || {
            report["Call"]
                .as_array()
                .and_then(|calls| calls.last()?["Witnesses"].as_array())
                .into_iter()
                .flatten()
        };
        let last = |key: &str| witnesses().filter_map(|witness| witness.get(key)).next_back().cloned();
        Self {
            first_line: report["Solver"].as_str().unwrap_or_default().to_owned(),
            claim: report["Result"].as_str().and_then(claim),
            says_unknown: report["Result"] == "UNKNOWN",
            says_time_limit: report["TIME LIMIT"] == 1,
            model: last("Value").and_then(|atoms| serde_json::from_value(atoms).ok()),
            cost: serde_json::from_value(last("Costs").unwrap_or_else(|| report["Models"]["Costs"].clone()))
                .ok(),
        }
    }

    fn read_text(stream: &mut impl BufRead) -> Self {
        let (mut answer, mut bytes, mut model) = (Self::default(), Vec::new(), None);
        // The costs that belong to the model, which a kill may have kept from being printed.
        let (mut expects_model, mut has_costs) = (false, false);
        while stream.by_ref().take(LONGEST).read_until(b'\n', &mut bytes).is_ok_and(|length| length > 0) {
            let text = String::from_utf8_lossy(&bytes);
            let line = text.trim();
            if answer.first_line.is_empty() {
                answer.first_line = line.chars().take(200).collect();
            }
            let costs =
                ["Optimization:", "Optimization :", "COST"].iter().find_map(|label| line.strip_prefix(label));
            if let Some(costs) = costs.filter(|_| text.ends_with('\n')) {
                answer.cost = costs.split_whitespace().map(|cost| cost.parse().ok()).collect();
                (has_costs, model) = (true, model.filter(|_| !expects_model));
            } else if expects_model && text.ends_with('\n') {
                (has_costs, model) = (false, Some(line.to_owned()));
            }
            expects_model = line.starts_with("Answer:") || line == "ANSWER";
            answer.claim = claim(line).or(answer.claim).or((line == "ANSWER").then_some(Status::Satisfiable));
            answer.says_unknown |= line == "UNKNOWN";
            answer.says_time_limit |= line.trim_start_matches("% ").starts_with("TIME LIMIT ");
            bytes.clear();
        }
        answer.model = model.filter(|_| has_costs || answer.cost.is_none()).as_deref().map(atoms);
        answer
    }
}
