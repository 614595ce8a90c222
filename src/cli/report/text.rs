//! clingo's text output, and its variant for competitions.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use super::{Answer, Counters, Format, Layout, Print, Style, Summary};
use crate::cli::args::VERSION;

pub struct Text {
    style: Style,
    is_competition: bool,
    /// What makes a line a comment.
    comment: &'static str,
    /// Whether a call has begun and not ended.
    is_in_call: bool,
    line: Vec<u8>,
}

pub fn spaced(numbers: &[i64]) -> String {
    numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
}

fn bound(costs: &RangeInclusive<i64>) -> String {
    if costs.start() == costs.end() {
        costs.end().to_string()
    } else {
        format!("[{};{}]", costs.start(), costs.end())
    }
}

impl Text {
    pub fn new(style: &Style) -> Self {
        let is_competition = style.format == Format::Competition;
        let mut style = style.clone();
        if is_competition {
            style.atom_format.get_or_insert([String::new(), ".".to_owned()]);
        }
        Self {
            style,
            is_competition,
            comment: if is_competition { "% " } else { "" },
            is_in_call: false,
            line: Vec::new(),
        }
    }

    fn remark(&self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        if self.style.verbosity > 0 { writeln!(out, "{}{text}", self.comment) } else { Ok(()) }
    }

    fn field(&self, out: &mut dyn Write, label: &str, value: impl std::fmt::Display) -> io::Result<()> {
        writeln!(out, "{}{label:<width$}: {value}", self.comment, width = 13 + self.comment.len())
    }

    fn push_atoms<'a>(&mut self, atoms: impl Iterator<Item = &'a str>) {
        let mut buffer = [0; 4];
        let separator = self.style.separator.unwrap_or(' ').encode_utf8(&mut buffer).as_bytes();
        let start = self.line.len();
        for atom in atoms.filter(|atom| self.style.shows(atom)) {
            match &self.style.atom_format {
                None => self.line.extend_from_slice(atom.as_bytes()),
                Some([before, after]) => {
                    [before, atom, after].iter().for_each(|part| self.line.extend_from_slice(part.as_bytes()))
                }
            }
            self.line.extend(separator.iter().copied());
        }
        self.line.truncate(start.max(self.line.len().saturating_sub(separator.len())));
        self.line.push(b'\n');
    }

    /// As in clingo, a line feed as the separator repeats the label.
    fn push_costs(&mut self, costs: &[i64]) -> io::Result<()> {
        let label = if self.is_competition { "COST " } else { "Optimization: " };
        let separator = match self.style.separator.unwrap_or(' ') {
            '\n' => format!("\n{label}"),
            other => other.to_string(),
        };
        let costs: Vec<String> = costs.iter().map(i64::to_string).collect();
        writeln!(self.line, "{label}{}", costs.join(&separator))
    }

    fn reports_calls(&self) -> bool {
        self.style.quiet()[2] != Print::None
    }

    /// The line before and after each call.
    fn rule_off(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.reports_calls() { self.remark(out, &format!("{}|", "-".repeat(90))) } else { Ok(()) }
    }

    fn statistics(&self, out: &mut dyn Write, counters: Option<&Counters>) -> io::Result<()> {
        for section in counters.into_iter().flat_map(super::statistics::sections) {
            writeln!(out, "{}", self.comment)?;
            section.iter().try_for_each(|(label, value)| self.field(out, label, value))?;
        }
        Ok(())
    }

    fn status(&self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        match (self.is_competition, summary.status()) {
            (true, "SATISFIABLE") => Ok(()),
            (true, "UNSATISFIABLE") => writeln!(out, "INCONSISTENT"),
            (true, "OPTIMUM FOUND") => writeln!(out, "OPTIMUM"),
            (_, status) => writeln!(out, "{status}"),
        }
    }

    fn summary(&self, out: &mut dyn Write, summary: &Summary, is_total: bool) -> io::Result<()> {
        self.status(out, summary)?;
        for line in summary.explanation.iter().flat_map(super::reasons::explanation) {
            writeln!(out, "{}{line}", self.comment)?;
        }
        if self.style.verbosity == 0 && !self.style.stats {
            return Ok(());
        }
        writeln!(out, "{}", self.comment)?;
        summary.cause.map_or(Ok(()), |cause| self.field(out, cause.label(), 1))?;
        let more = if summary.is_exhausted { "" } else { "+" };
        let known = |is_known: bool| if is_known { "yes" } else { "unknown" };
        self.field(out, "Models", format_args!("{}{more}", summary.models))?;
        if let Some((kind, _)) = summary.consequence_kind.zip(summary.consequences) {
            self.field(out, &format!("  {kind}"), known(summary.is_exhausted))?;
        }
        if !summary.costs.is_empty() {
            self.field(out, "  Optimum", known(summary.is_optimum_proven))?;
            if summary.optimal_models > 1 {
                self.field(out, "  Optimal", summary.optimal_models)?;
            }
            if !summary.only_bounds_costs {
                self.field(out, "Optimization", spaced(&summary.costs))?;
            }
        }
        if let Some((size, (least, _))) = summary.consequences {
            self.field(
                out,
                "Consequences",
                format_args!("{}{more}", if summary.is_exhausted { size } else { least }),
            )?;
        }
        if let Some(bounds) = summary.bounds() {
            self.field(out, "Bounds", bounds.iter().map(bound).collect::<Vec<_>>().join(" "))?;
        }
        if is_total {
            self.field(out, "Calls", summary.calls.max(1))?;
        }
        let times = summary.times;
        let parts = format!(
            "Solving: {:.2}s 1st Model: {:.2}s Unsat: {:.2}s",
            times.solving, times.first_model, times.unsatisfiable
        );
        self.field(out, "Time", format_args!("{:.3}s ({parts})", times.total))?;
        self.field(out, "CPU Time", format_args!("{:.3}s", times.cpu))?;
        if summary.threads > 1 {
            self.field(out, "Threads", format_args!("{:<8} (Winner: {})", summary.threads, summary.winner))?;
        }
        Ok(())
    }
}

impl Layout for Text {
    fn start(&mut self, out: &mut dyn Write, inputs: &[String]) -> io::Result<()> {
        self.remark(out, &format!("wellset version {VERSION}"))?;
        let letters: Vec<char> = inputs[0].chars().collect();
        let name = if letters.len() < 40 {
            inputs[0].clone()
        } else {
            format!("...{}", String::from_iter(&letters[letters.len() - 38..]))
        };
        self.remark(out, &format!("Reading from {name}{}", if inputs.len() > 1 { " ..." } else { "" }))
    }

    fn start_call(&mut self, out: &mut dyn Write, _: f64) -> io::Result<()> {
        self.is_in_call = true;
        self.rule_off(out)?;
        self.remark(out, "Solving...")
    }

    fn answer(
        &mut self,
        out: &mut dyn Write,
        Answer { number, seconds, model, reasons }: &Answer,
        with_atoms: bool,
        with_costs: bool,
    ) -> io::Result<()> {
        self.line.clear();
        if self.style.verbosity > 0 {
            let mut digits = itoa::Buffer::new();
            [self.comment, "Answer: ", digits.format(*number)]
                .iter()
                .for_each(|part| self.line.extend_from_slice(part.as_bytes()));
            if self.style.has_answer_time {
                let milliseconds = (seconds * 1000.0) as u64;
                write!(self.line, " (Time: {}.{:03}s)", milliseconds / 1000, milliseconds % 1000)?;
            }
            self.line.push(b'\n');
        }
        if with_atoms {
            self.line.extend_from_slice(if self.is_competition { b"ANSWER\n" } else { b"" });
            self.push_atoms(model.texts());
            if let Some(undefined) = model.undefined_texts() {
                write!(
                    self.line,
                    "{}Undefined:{}",
                    self.comment,
                    if undefined.len() > 0 { " " } else { "" }
                )?;
                self.push_atoms(undefined);
            }
        }
        if let Some((least, most)) = model.consequence_range().filter(|_| with_costs) {
            writeln!(self.line, "{}Consequences: [{least};{most}]", self.comment)?;
        }
        if with_costs && !model.costs().is_empty() {
            self.push_costs(model.costs())?;
        }
        for line in reasons.iter().filter(|_| with_atoms).flat_map(|steps| super::reasons::tree(steps)) {
            writeln!(self.line, "{}  {line}", self.comment)?;
        }
        out.write_all(&self.line)
    }

    fn end_call(&mut self, out: &mut dyn Write, _: f64) -> io::Result<()> {
        if !std::mem::take(&mut self.is_in_call) {
            self.rule_off(out)?;
        }
        self.rule_off(out)
    }

    fn sum_up_call(
        &mut self,
        out: &mut dyn Write,
        call: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        self.summary(out, call, false)?;
        self.statistics(out, counters)
    }

    fn finish(
        &mut self,
        out: &mut dyn Write,
        summary: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        if self.reports_calls() {
            self.remark(out, &format!("{0} Accumulation {0}|", "=".repeat(38)))?;
        }
        self.summary(out, summary, true)?;
        self.statistics(out, counters)
    }
}
