//! Reads a solver's output in bounded memory, however much it prints.
//!
//! It understands clingo's three layouts: text, the competition's (`--outf=1`) and JSON (`--outf=2`).

use std::io::{self, BufRead, BufReader, Read};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::results::Status;

/// A line or a JSON document that is longer than this is not read as a whole, and so gives no model.
const MAX_BYTES: u64 = 64 << 20;
/// How many characters of the first line are kept.
const MAX_FIRST_LINE: usize = 200;
/// How a line of costs starts: after a model, in the summary, and in the competition's layout.
const COST_LABELS: [&str; 3] = ["Optimization:", "Optimization :", "COST"];

/// What a solver has printed.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    /// For JSON, this is the solver's name and version.
    pub first_line: String,
    /// Satisfiable, unsatisfiable or optimum.
    pub claim: Option<Status>,
    /// Whether it printed the status `UNKNOWN`.
    pub says_unknown: bool,
    /// Whether it said that its own time limit had come.
    pub says_time_limit: bool,
    /// The atoms of the last model.
    pub model: Option<Vec<String>>,
    /// The last costs, the highest priority first.
    pub cost: Option<Vec<i64>>,
}

impl Answer {
    /// Reads the stream to its end, so that the solver never blocks on it.
    pub fn read(stream: impl Read) -> Self {
        let mut stream = BufReader::new(stream);
        let is_json = stream.fill_buf().is_ok_and(|start| start.trim_ascii_start().starts_with(b"{"));
        let answer = if is_json { read_json(&mut stream) } else { read_text(&mut stream) };
        _ = io::copy(&mut stream, &mut io::sink());
        answer
    }
}

/// The claim that a status line makes.
fn parse_claim(line: &str) -> Option<Status> {
    match line {
        "SATISFIABLE" => Some(Status::Satisfiable),
        "UNSATISFIABLE" | "INCONSISTENT" => Some(Status::Unsatisfiable),
        "OPTIMUM FOUND" | "OPTIMUM" => Some(Status::Optimum),
        _ => None,
    }
}

fn read_json(stream: &mut impl BufRead) -> Answer {
    let report: Value = serde_json::from_reader(stream.take(MAX_BYTES)).unwrap_or_default();
    let atoms = last_witness_field(&report, "Value");
    let costs = last_witness_field(&report, "Costs").unwrap_or(&report["Models"]["Costs"]);
    Answer {
        first_line: report["Solver"].as_str().unwrap_or_default().to_owned(),
        claim: report["Result"].as_str().and_then(parse_claim),
        says_unknown: report["Result"] == "UNKNOWN",
        says_time_limit: report["TIME LIMIT"] == 1,
        model: atoms.and_then(|atoms| Vec::deserialize(atoms).ok()),
        cost: Vec::deserialize(costs).ok(),
    }
}

/// A field of the last model that has it, within the report's last call.
fn last_witness_field<'a>(report: &'a Value, field: &str) -> Option<&'a Value> {
    let last_call = report["Call"].as_array()?.last()?;
    last_call["Witnesses"].as_array()?.iter().rev().find_map(|witness| witness.get(field))
}

fn read_text(stream: &mut impl BufRead) -> Answer {
    let mut reader = TextReader::default();
    let mut line = Vec::new();
    while stream.by_ref().take(MAX_BYTES).read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
        reader.add_line(&String::from_utf8_lossy(&line));
        line.clear();
    }
    reader.finish()
}

/// Reads the text layout and the competition's, line by line.
#[derive(Default)]
struct TextReader {
    answer: Answer,
    /// The line of the last model. It is split into atoms only at the end.
    model_line: Option<String>,
    /// Whether the previous line announced a model.
    expects_model: bool,
    /// Whether costs have been printed since `model_line`.
    model_has_costs: bool,
}

impl TextReader {
    /// `text` includes its line end, unless the line was cut off by a kill or by `MAX_BYTES`.
    fn add_line(&mut self, text: &str) {
        let line = text.trim();
        if self.answer.first_line.is_empty() {
            self.answer.first_line = line.chars().take(MAX_FIRST_LINE).collect();
        }
        if text.ends_with('\n') {
            self.read_model_or_costs(line);
        }
        self.expects_model = line.starts_with("Answer:") || line == "ANSWER";
        if let Some(claim) = parse_claim(line) {
            self.answer.claim = Some(claim);
        } else if line == "ANSWER" {
            // The competition's layout has no other line that says so.
            self.answer.claim.get_or_insert(Status::Satisfiable);
        }
        self.answer.says_unknown |= line == "UNKNOWN";
        self.answer.says_time_limit |= line.trim_start_matches("% ").starts_with("TIME LIMIT ");
    }

    fn read_model_or_costs(&mut self, line: &str) {
        if let Some(costs) = COST_LABELS.iter().find_map(|label| line.strip_prefix(label)) {
            self.answer.cost = costs.split_whitespace().map(|cost| cost.parse().ok()).collect();
            self.model_has_costs = true;
            if self.expects_model {
                // These costs belong to a model whose atoms were not printed, and not to the earlier one.
                self.model_line = None;
            }
        } else if self.expects_model {
            self.model_line = Some(line.to_owned());
            self.model_has_costs = false;
        }
    }

    fn finish(mut self) -> Answer {
        // After a kill between a model and its costs, the last costs are those of an earlier model.
        if self.model_has_costs || self.answer.cost.is_none() {
            self.answer.model = self.model_line.as_deref().map(split_atoms);
        }
        self.answer
    }
}

/// Splits a model at the spaces outside strings. The competition's layout ends each atom with a period.
fn split_atoms(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    let is_separator = |letter: char| {
        if letter == '"' && !is_escaped {
            is_quoted = !is_quoted;
        }
        is_escaped = letter == '\\' && !is_escaped;
        letter == ' ' && !is_quoted
    };
    let atoms = line.split(is_separator).filter(|atom| !atom.is_empty());
    atoms.map(|atom| atom.trim_end_matches('.').to_owned()).collect()
}
