//! `--outf=2`: one JSON document with clingo's keys.
//!
//! The document is written as the run goes, and is complete however the run ends. So its outer objects and
//! arrays are opened and closed by hand:
//!
//! ```text
//! { "Solver": .., "Input": .., "Call": [
//!     { "Start": .., "Witnesses": [ { "Time": .., "Value": .. }, .. ], "Stop": .. }, ..
//!   ], "Result": .., "Models": .. }
//! ```

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::Analysis;
use crate::cli::report::counters::Counters;
use crate::cli::report::output_format::{Answer, AnswerParts, OutputFormat};
use crate::cli::report::render;
use crate::cli::report::style::Style;
use crate::cli::report::summary::Summary;
use crate::cli::wording::{rounded, yes_or_no, yes_or_unknown};
use crate::compare::Comparison;
use crate::integers::Assignment;

/// An object that is written by hand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    Document,
    Call,
    Witness,
}

impl Object {
    fn new_line(self) -> &'static str {
        match self {
            Self::Document => "\n  ",
            Self::Call => "\n      ",
            Self::Witness => "\n          ",
        }
    }

    /// Writes a further member of the object, which must be open and have a member already.
    fn member(self, out: &mut dyn Write, key: &str, value: impl Into<Value>) -> io::Result<()> {
        self.text_member(out, key, &pretty(value))
    }

    /// The same for a value that is JSON text.
    fn text_member(self, out: &mut dyn Write, key: &str, text: &str) -> io::Result<()> {
        let new_line = self.new_line();
        write!(out, ",{new_line}\"{key}\": {}", text.replace('\n', new_line))
    }
}

fn pretty(value: impl Into<Value>) -> String {
    format!("{:#}", value.into())
}

/// An object whose values are JSON text. A [`Value`] could not hold all digits of a count, or a tiny probability.
fn object_of_texts<K: Into<Value>>(members: Vec<(K, String)>) -> String {
    let line = |(key, text): (K, String)| format!("\n  {}: {}", key.into(), text.replace('\n', "\n  "));
    let lines: Vec<String> = members.into_iter().map(line).collect();
    if lines.is_empty() { "{}".to_owned() } else { format!("{{{}\n}}", lines.join(",")) }
}

/// The JSON format.
pub struct Json {
    style: Style,
    calls: u64,
    /// The number of models printed in the present call.
    witnesses: u64,
    /// Whether a call has begun and not ended. Its object stays open after that, for its summary.
    is_in_call: bool,
}

impl OutputFormat for Json {
    fn start(&mut self, out: &mut dyn Write, inputs: &[String]) -> io::Result<()> {
        write!(out, "{{\n  \"Solver\": {}", Value::from(self.style.heading.as_str()))?;
        Object::Document.member(out, "Input", inputs)?;
        write!(out, ",\n  \"Call\": [")
    }

    fn start_call(&mut self, out: &mut dyn Write, seconds: f64) -> io::Result<()> {
        let end_of_last_call = if self.calls > 0 { "\n    }," } else { "" };
        self.calls += 1;
        self.witnesses = 0;
        self.is_in_call = true;
        write!(out, "{end_of_last_call}\n    {{\n      \"Start\": {seconds:.3}")
    }

    fn answer(&mut self, out: &mut dyn Write, answer: &Answer, parts: AnswerParts) -> io::Result<()> {
        let model = &answer.model;
        let opening = if self.witnesses == 0 { ",\n      \"Witnesses\": [" } else { "," };
        self.witnesses += 1;
        write!(out, "{opening}\n        {{\n          \"Time\": {:.3}", answer.seconds)?;
        if parts.atoms {
            let values = model.assignment.as_ref().map_or_else(Vec::new, Assignment::symbol_texts);
            self.atoms(out, "Value", model.texts().chain(values.iter().map(String::as_str)))?;
            if let Some(undefined) = model.undefined_texts() {
                self.atoms(out, "Undefined", undefined)?;
            }
            if !answer.reasons.is_empty() {
                let reasons: Value = answer.reasons.iter().map(|reason| render::why::json(reason)).collect();
                Object::Witness.member(out, "Why", reasons)?;
            }
        }
        if parts.costs {
            if let Some((least, most)) = model.consequence_range() {
                Object::Witness.member(out, "Consequences", consequences(least, most))?;
            }
            if !model.costs().is_empty() {
                Object::Witness.member(out, "Costs", model.costs())?;
            }
        }
        write!(out, "\n        }}")
    }

    fn end_call(&mut self, out: &mut dyn Write, seconds: f64) -> io::Result<()> {
        if !self.is_in_call {
            self.start_call(out, 0.0)?;
        }
        self.is_in_call = false;
        let end_of_witnesses = if self.witnesses > 0 { "\n      ]" } else { "" };
        write!(out, "{end_of_witnesses},\n      \"Stop\": {seconds:.3}")
    }

    fn call_summary(
        &mut self,
        out: &mut dyn Write,
        call: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        self.summary(out, Object::Call, call)?;
        statistics(out, Object::Call, call, counters)
    }

    fn finish(&mut self, out: &mut dyn Write, run: &Summary, counters: Option<&Counters>) -> io::Result<()> {
        if self.calls == 0 {
            // As in clingo, the list of calls is never empty.
            self.end_call(out, run.times.total)?;
        }
        write!(out, "\n    }}\n  ]")?;
        self.summary(out, Object::Document, run)?;
        if let Some(explanation) = &run.explanation {
            Object::Document.member(out, "Explanation", render::explanation::json(explanation))?;
        }
        statistics(out, Object::Document, run, counters)?;
        writeln!(out, "\n}}")
    }

    fn analysis(&self, analysis: &Analysis) -> String {
        format!("{:#}\n", render::analysis::json(analysis))
    }

    fn comparison(&self, comparison: &Comparison) -> String {
        format!("{:#}\n", render::comparison::json(comparison))
    }
}

impl Json {
    pub fn new(style: Style) -> Self {
        Self { style, calls: 0, witnesses: 0, is_in_call: false }
    }

    /// Writes a member of a witness that lists atoms, all on one line.
    fn atoms<'a>(
        &self,
        out: &mut dyn Write,
        key: &str,
        atoms: impl Iterator<Item = &'a str>,
    ) -> io::Result<()> {
        let mut member = format!(",\n          \"{key}\": [\n            ").into_bytes();
        for (index, atom) in atoms.enumerate() {
            if index > 0 {
                member.extend_from_slice(b", ");
            }
            serde_json::to_writer(&mut member, atom)?;
        }
        member.extend_from_slice(b"\n          ]");
        out.write_all(&member)
    }

    /// Writes the members that sum up a call or the whole run.
    fn summary(&self, out: &mut dyn Write, object: Object, summary: &Summary) -> io::Result<()> {
        object.member(out, "Result", summary.status().label())?;
        if let Some(atoms) = &summary.probabilities {
            let members = atoms.iter().map(|(atom, probability)| (atom.to_string(), probability.to_string()));
            object.text_member(out, "Probabilities", &object_of_texts(members.collect()))?;
        }
        if self.style.verbosity == 0 {
            // A count is the answer, so it is never left out.
            return if summary.search.counts {
                object.text_member(out, "Models", &models(summary))
            } else {
                Ok(())
            };
        }
        if let Some(cause) = summary.cause {
            object.member(out, cause.label(), 1)?;
        }
        if !summary.search.only_weighs {
            object.text_member(out, "Models", &models(summary))?;
        }
        if let Some(bounds) = summary.bounds() {
            let lower: Vec<i64> = bounds.iter().map(|bounds| bounds.lower).collect();
            let upper: Vec<i64> = bounds.iter().map(|bounds| bounds.upper).collect();
            object.member(out, "Bounds", json!({ "Lower": lower, "Upper": upper }))?;
        }
        if object == Object::Document {
            object.member(out, "Calls", self.calls)?;
        }
        let times = json!({
            "Total": rounded(summary.times.total),
            "Solve": rounded(summary.times.solving),
            "Model": rounded(summary.times.first_model),
            "Unsat": rounded(summary.times.unsatisfiable),
            "CPU": rounded(summary.times.cpu),
        });
        object.member(out, "Time", times)?;
        if summary.search.threads > 1 {
            object.member(out, "Threads", summary.search.threads)?;
            object.member(out, "Winner", summary.winner)?;
        }
        Ok(())
    }
}

/// The number of models, and what is known of the consequences and the optimum.
fn models(summary: &Summary) -> String {
    let mut members =
        vec![("Number", summary.models().to_string()), ("More", pretty(yes_or_no(!summary.is_exhausted)))];
    if let Some(kind) = summary.search.consequences
        && let Some(estimate) = summary.consequences()
    {
        members.push((kind, pretty(yes_or_unknown(summary.is_exhausted))));
        members.push(("Consequences", pretty(consequences(estimate.least, estimate.most))));
    }
    if !summary.costs.is_empty() && !summary.search.only_bounds_costs() {
        members.push(("Optimum", pretty(yes_or_unknown(summary.is_optimum_proven))));
        members.push(("Optimal", summary.optimal_models.to_string()));
        members.push(("Costs", pretty(summary.costs.clone())));
    }
    object_of_texts(members)
}

fn consequences(least: usize, most: usize) -> Value {
    json!({ "True": least, "Open": most - least })
}

fn statistics(
    out: &mut dyn Write,
    object: Object,
    summary: &Summary,
    counters: Option<&Counters>,
) -> io::Result<()> {
    let Some(counters) = counters else { return Ok(()) };
    object.member(out, "Stats", render::statistics::json(counters, summary.times.cpu))
}
