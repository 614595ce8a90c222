//! `--outf=2`: one JSON document, written as the run goes and complete however it ends.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{Answer, Counters, Layout, Style, Summary};
use crate::cli::args::VERSION;

pub struct Json {
    style: Style,
    calls: u64,
    witnesses: u64,
    /// Whether a call has begun and not ended. Its object stays open until the next begins.
    is_in_call: bool,
}

/// Writes `,` and a member, indented for this depth.
fn member(out: &mut dyn Write, depth: usize, key: &str, value: &Value) -> io::Result<()> {
    let indent = format!("\n{}", "  ".repeat(depth));
    write!(out, ",{indent}\"{key}\": {}", format!("{value:#}").replace('\n', &indent))
}

fn rounded(seconds: f64) -> f64 {
    (seconds * 1000.0).round() / 1000.0
}

fn stats(
    out: &mut dyn Write,
    depth: usize,
    summary: &Summary,
    counters: Option<&Counters>,
) -> io::Result<()> {
    let Some(counters) = counters else { return Ok(()) };
    member(out, depth, "Stats", &super::statistics::json(counters, rounded(summary.times.cpu)))
}

impl Json {
    pub fn new(style: &Style) -> Self {
        Self { style: style.clone(), calls: 0, witnesses: 0, is_in_call: false }
    }

    fn atoms<'a>(
        &self,
        out: &mut dyn Write,
        key: &str,
        atoms: impl Iterator<Item = &'a str>,
    ) -> io::Result<()> {
        let mut line = format!(",\n          \"{key}\": [\n            ").into_bytes();
        for (place, atom) in atoms.filter(|atom| self.style.shows(atom)).enumerate() {
            line.extend_from_slice(if place > 0 { b", " } else { b"" });
            serde_json::to_writer(&mut line, atom)?;
        }
        line.extend_from_slice(b"\n          ]");
        out.write_all(&line)
    }

    fn summary(&self, out: &mut dyn Write, depth: usize, summary: &Summary) -> io::Result<()> {
        member(out, depth, "Result", &summary.status().into())?;
        if self.style.verbosity == 0 {
            return Ok(());
        }
        summary.cause.map_or(Ok(()), |cause| member(out, depth, cause.label(), &1.into()))?;
        let known = |is_known: bool| Value::from(if is_known { "yes" } else { "unknown" });
        let mut models = Map::new();
        models.insert("Number".into(), summary.models.into());
        models.insert("More".into(), if summary.is_exhausted { "no" } else { "yes" }.into());
        if let Some((kind, (size, range))) = summary.consequence_kind.zip(summary.consequences) {
            let (least, most) = if summary.is_exhausted { (size, size) } else { range };
            models.insert(kind.into(), known(summary.is_exhausted));
            models.insert("Consequences".into(), json!({ "True": least, "Open": most - least }));
        }
        if !summary.costs.is_empty() && !summary.only_bounds_costs {
            models.insert("Optimum".into(), known(summary.is_optimum_proven));
            models.insert("Optimal".into(), summary.optimal_models.into());
            models.insert("Costs".into(), summary.costs.clone().into());
        }
        member(out, depth, "Models", &models.into())?;
        if let Some(bounds) = summary.bounds() {
            let (lower, upper): (Vec<i64>, Vec<i64>) =
                bounds.into_iter().map(|costs| costs.into_inner()).unzip();
            member(out, depth, "Bounds", &json!({ "Lower": lower, "Upper": upper }))?;
        }
        if depth == 1 {
            member(out, depth, "Calls", &self.calls.into())?;
        }
        let times = summary.times;
        let [total, solve, model, unsat, cpu] =
            [times.total, times.solving, times.first_model, times.unsatisfiable, times.cpu].map(rounded);
        member(
            out,
            depth,
            "Time",
            &json!({ "Total": total, "Solve": solve, "Model": model, "Unsat": unsat, "CPU": cpu }),
        )?;
        if summary.threads > 1 {
            member(out, depth, "Threads", &summary.threads.into())?;
            member(out, depth, "Winner", &summary.winner.into())?;
        }
        Ok(())
    }
}

impl Layout for Json {
    fn start(&mut self, out: &mut dyn Write, inputs: &[String]) -> io::Result<()> {
        write!(out, "{{\n  \"Solver\": \"wellset version {VERSION}\"")?;
        member(out, 1, "Input", &inputs.into())?;
        write!(out, ",\n  \"Call\": [")
    }

    fn start_call(&mut self, out: &mut dyn Write, seconds: f64) -> io::Result<()> {
        (self.calls, self.witnesses) = (self.calls + 1, 0);
        self.is_in_call = true;
        let closing = if self.calls > 1 { "\n    }," } else { "" };
        write!(out, "{closing}\n    {{\n      \"Start\": {seconds:.3}")
    }

    fn answer(
        &mut self,
        out: &mut dyn Write,
        Answer { seconds, model, reasons, .. }: &Answer,
        with_atoms: bool,
        with_costs: bool,
    ) -> io::Result<()> {
        self.witnesses += 1;
        let opening = if self.witnesses == 1 { ",\n      \"Witnesses\": [" } else { "," };
        write!(out, "{opening}\n        {{\n          \"Time\": {seconds:.3}")?;
        if with_atoms {
            self.atoms(out, "Value", model.texts())?;
            model.undefined_texts().map_or(Ok(()), |undefined| self.atoms(out, "Undefined", undefined))?;
            if !reasons.is_empty() {
                member(
                    out,
                    5,
                    "Why",
                    &reasons.iter().map(|steps| super::reasons::steps_json(steps)).collect(),
                )?;
            }
        }
        if let Some((least, most)) = model.consequence_range().filter(|_| with_costs) {
            member(out, 5, "Consequences", &json!({ "True": least, "Open": most - least }))?;
        }
        if with_costs && !model.costs().is_empty() {
            member(out, 5, "Costs", &model.costs().into())?;
        }
        write!(out, "\n        }}")
    }

    fn end_call(&mut self, out: &mut dyn Write, seconds: f64) -> io::Result<()> {
        if !self.is_in_call {
            self.start_call(out, 0.0)?;
        }
        self.is_in_call = false;
        write!(out, "{},\n      \"Stop\": {seconds:.3}", if self.witnesses > 0 { "\n      ]" } else { "" })
    }

    fn sum_up_call(
        &mut self,
        out: &mut dyn Write,
        call: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        self.summary(out, 3, call)?;
        stats(out, 3, call, counters)
    }

    fn finish(
        &mut self,
        out: &mut dyn Write,
        summary: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        if self.calls == 0 {
            self.end_call(out, summary.times.total)?;
        }
        write!(out, "\n    }}\n  ]")?;
        self.summary(out, 1, summary)?;
        if let Some(explanation) = &summary.explanation {
            member(out, 1, "Explanation", &super::reasons::explanation_json(explanation))?;
        }
        stats(out, 1, summary, counters)?;
        writeln!(out, "\n}}")
    }
}
