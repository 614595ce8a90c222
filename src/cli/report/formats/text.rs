//! `--outf=0`: clingo's text output.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::Range;

use crate::cli::report::counters::Counters;
use crate::cli::report::output_format::{Answer, AnswerParts, OutputFormat};
use crate::cli::report::render;
use crate::cli::report::style::{Print, Quiet, Style};
use crate::cli::report::summary::{CostBounds, Status, Summary};
use crate::cli::wording::{joined, yes_or_unknown};
use crate::integers::Assignment;
use crate::{Model, Probability, Symbol};

// The widths are clingo's.
/// The width of the labels in the summary.
const LABEL_WIDTH: usize = 13;
/// The length of the line before and after each call.
const DIVIDER_WIDTH: usize = 90;
/// A file name of this many letters or more is shortened in the heading.
const LONG_NAME: usize = 40;
/// The number of letters that are kept from the end of such a name.
const KEPT_OF_LONG_NAME: usize = 38;

/// The wording in which the variants of the text format differ.
pub struct Dialect {
    /// What starts each line that is not an answer or the result.
    pub comment: &'static str,
    pub before_atoms: &'static str,
    pub before_costs: &'static str,
    /// Whether the values of integer variables stand among the atoms, and not on lines of their own.
    pub has_values_as_atoms: bool,
    /// The line that states the result, if there is one.
    pub status_line: fn(Status) -> Option<&'static str>,
    /// What is printed without `--quiet`.
    pub default_quiet: Quiet,
}

/// The dialect of `--outf=0`.
pub const CLINGO: Dialect = Dialect {
    comment: "",
    before_atoms: "",
    before_costs: "Optimization: ",
    has_values_as_atoms: false,
    status_line: |status| Some(status.label()),
    default_quiet: Quiet::DEFAULT,
};

/// What a summary is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Call,
    Run,
}

/// The text format.
pub struct Text {
    style: Style,
    dialect: Dialect,
    /// Whether a call has begun and not ended.
    is_in_call: bool,
    /// The answer that is being put together. It is written in one piece, and the buffer is reused.
    buffer: Vec<u8>,
    /// Where that answer has its atoms.
    atoms: Option<Range<usize>>,
}

impl OutputFormat for Text {
    fn quiet(&self, asked: Option<Quiet>) -> Quiet {
        asked.unwrap_or(self.dialect.default_quiet)
    }

    fn start(&mut self, out: &mut dyn Write, inputs: &[String]) -> io::Result<()> {
        self.remark(out, &self.style.heading)?;
        let others = if inputs.len() > 1 { " ..." } else { "" };
        self.remark(out, &format!("Reading from {}{others}", shortened(&inputs[0])))
    }

    fn start_call(&mut self, out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        self.is_in_call = true;
        self.call_divider(out)?;
        self.remark(out, "Solving...")
    }

    fn answer(&mut self, out: &mut dyn Write, answer: &Answer, parts: AnswerParts) -> io::Result<()> {
        let model = &answer.model;
        let comment = self.dialect.comment;
        self.buffer.clear();
        if self.style.verbosity > 0 {
            self.push_heading(answer)?;
        }
        self.atoms = None;
        if parts.atoms {
            let start = self.buffer.len();
            self.push(self.dialect.before_atoms);
            match &model.assignment {
                Some(assignment) => self.push_atoms_and_values(model, assignment, start),
                None => {
                    self.push_atoms(model.texts());
                    self.atoms = Some(start..self.buffer.len());
                }
            }
            if let Some(undefined) = model.undefined_texts() {
                self.push(comment);
                self.push(if undefined.len() > 0 { "Undefined: " } else { "Undefined:" });
                self.push_atoms(undefined);
            }
        }
        if parts.costs {
            if let Some((least, most)) = model.consequence_range() {
                writeln!(self.buffer, "{comment}Consequences: [{least};{most}]")?;
            }
            if !model.costs().is_empty() {
                self.push_costs(model.costs())?;
            }
        }
        if parts.atoms {
            for reason in &answer.reasons {
                for line in render::why::tree(reason) {
                    writeln!(self.buffer, "{comment}  {line}")?;
                }
            }
        }
        out.write_all(&self.buffer)
    }

    fn progress(&mut self, out: &mut dyn Write, bounds: &[CostBounds], seconds: f64) -> io::Result<()> {
        let intervals = joined(bounds.iter().copied().map(interval), " ");
        self.remark(out, &format!("Progression : {intervals} (Time: {seconds:.3}s)"))
    }

    fn probabilities(&mut self, out: &mut dyn Write, atoms: &[(Symbol, Probability)]) -> io::Result<()> {
        atoms.iter().try_for_each(|(atom, probability)| self.comment(out, &format!("{atom}: {probability}")))
    }

    fn line_of_atoms(&self) -> Option<Range<usize>> {
        self.atoms.clone()
    }

    fn end_call(&mut self, out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        if !self.is_in_call {
            // The call never began, so its opening line is still missing.
            self.call_divider(out)?;
        }
        self.is_in_call = false;
        self.call_divider(out)
    }

    fn call_summary(
        &mut self,
        out: &mut dyn Write,
        call: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()> {
        self.summary(out, call, Scope::Call)?;
        self.statistics(out, counters)
    }

    fn finish(&mut self, out: &mut dyn Write, run: &Summary, counters: Option<&Counters>) -> io::Result<()> {
        if self.sums_up_calls() {
            self.remark(out, &format!("{:=^DIVIDER_WIDTH$}|", " Accumulation "))?;
        }
        self.summary(out, run, Scope::Run)?;
        self.statistics(out, counters)
    }
}

impl Text {
    pub fn new(style: Style, dialect: Dialect) -> Self {
        Self { style, dialect, is_in_call: false, buffer: Vec::new(), atoms: None }
    }

    fn push(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    /// Adds `Answer: 1 (Time: 0.002s)`. It formats no float, since that is slow.
    fn push_heading(&mut self, answer: &Answer) -> io::Result<()> {
        self.push(self.dialect.comment);
        self.push("Answer: ");
        self.push(itoa::Buffer::new().format(answer.number));
        if self.style.has_answer_time {
            let milliseconds = (answer.seconds * 1000.0) as u64;
            write!(self.buffer, " (Time: {}.{:03}s)", milliseconds / 1000, milliseconds % 1000)?;
        }
        self.buffer.push(b'\n');
        Ok(())
    }

    /// Adds the atoms, and ends the line.
    fn push_atoms<'a>(&mut self, atoms: impl Iterator<Item = &'a str>) {
        let mut encoded = [0; 4];
        let separator = self.style.separator.encode_utf8(&mut encoded).as_bytes();
        let start = self.buffer.len();
        for atom in atoms {
            match &self.style.atom_format {
                None => self.buffer.extend_from_slice(atom.as_bytes()),
                Some(format) => {
                    self.buffer.extend_from_slice(format.before.as_bytes());
                    self.buffer.extend_from_slice(atom.as_bytes());
                    self.buffer.extend_from_slice(format.after.as_bytes());
                }
            }
            self.buffer.extend(separator.iter().copied());
        }
        if self.buffer.len() > start {
            // No separator follows the last atom.
            self.buffer.truncate(self.buffer.len() - separator.len());
        }
        self.buffer.push(b'\n');
    }

    /// Adds the atoms, whose line begins at `start`, and the assignment. As in clingo-dl and clingcon, the atoms
    /// are sorted, and those that begin with `__` are hidden.
    fn push_atoms_and_values(&mut self, model: &Model, assignment: &Assignment, start: usize) {
        let atoms = model.sorted_texts().filter(|atom| !atom.starts_with("__"));
        let values = if self.dialect.has_values_as_atoms { assignment.symbol_texts() } else { Vec::new() };
        self.push_atoms(atoms.chain(values.iter().map(String::as_str)));
        self.atoms = Some(start..self.buffer.len());
        if self.dialect.has_values_as_atoms {
            return;
        }
        self.push("Assignment:\n");
        for (index, (name, value)) in assignment.texts().enumerate() {
            if index > 0 {
                self.push(" ");
            }
            self.push(name);
            self.push("=");
            self.push(itoa::Buffer::new().format(value));
        }
        self.push("\n");
    }

    /// Adds the line of costs. As in clingo, a line feed as the separator repeats the label.
    fn push_costs(&mut self, costs: &[i64]) -> io::Result<()> {
        let label = self.dialect.before_costs;
        let separator = match self.style.separator {
            '\n' => format!("\n{label}"),
            other => other.to_string(),
        };
        writeln!(self.buffer, "{label}{}", joined(costs, &separator))
    }

    fn comment(&self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        writeln!(out, "{}{text}", self.dialect.comment)
    }

    /// Prints a comment that `--verbose=0` leaves out.
    fn remark(&self, out: &mut dyn Write, text: &str) -> io::Result<()> {
        if self.style.verbosity > 0 {
            self.comment(out, text)?;
        }
        Ok(())
    }

    /// Prints a line such as `Models       : 3`.
    fn field(&self, out: &mut dyn Write, label: &str, value: impl Display) -> io::Result<()> {
        let width = LABEL_WIDTH + self.dialect.comment.len();
        self.comment(out, &format!("{label:<width$}: {value}"))
    }

    fn sums_up_calls(&self) -> bool {
        self.quiet(self.style.quiet).calls != Print::None
    }

    /// Prints the line before or after a call, if calls have their own summaries.
    fn call_divider(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.sums_up_calls() {
            self.remark(out, &format!("{}|", "-".repeat(DIVIDER_WIDTH)))?;
        }
        Ok(())
    }

    fn summary(&self, out: &mut dyn Write, summary: &Summary, scope: Scope) -> io::Result<()> {
        if let Some(line) = (self.dialect.status_line)(summary.status()) {
            writeln!(out, "{line}")?;
        }
        if let Some(explanation) = &summary.explanation {
            for line in render::explanation::text(explanation) {
                self.comment(out, &line)?;
            }
        }
        if self.style.verbosity == 0 && !self.style.prints_statistics {
            // A count is the answer, so it is never left out.
            return if summary.search.counts { self.model_fields(out, summary) } else { Ok(()) };
        }
        self.comment(out, "")?;
        if let Some(cause) = summary.cause {
            self.field(out, cause.label(), 1)?;
        }
        if !summary.search.only_weighs {
            self.model_fields(out, summary)?;
        }
        if scope == Scope::Run {
            self.field(out, "Calls", summary.calls.max(1))?;
        }
        self.time_fields(out, summary)
    }

    /// Prints the number of models, and what is known of the optimum and the consequences.
    fn model_fields(&self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let or_more = if summary.is_exhausted { "" } else { "+" };
        self.field(out, "Models", format_args!("{}{or_more}", summary.models()))?;
        if let Some(kind) = summary.search.consequences
            && summary.estimate.is_some()
        {
            self.field(out, &format!("  {kind}"), yes_or_unknown(summary.is_exhausted))?;
        }
        if !summary.costs.is_empty() {
            self.field(out, "  Optimum", yes_or_unknown(summary.is_optimum_proven))?;
            if summary.optimal_models > 1_u8.into() {
                self.field(out, "  Optimal", &summary.optimal_models)?;
            }
            if !summary.search.only_bounds_costs() {
                self.field(out, "Optimization", joined(&summary.costs, " "))?;
            }
        }
        if let Some(consequences) = summary.consequences() {
            self.field(out, "Consequences", format_args!("{}{or_more}", consequences.least))?;
        }
        if let Some(bounds) = summary.bounds() {
            self.field(out, "Bounds", joined(bounds.into_iter().map(interval), " "))?;
        }
        Ok(())
    }

    /// Prints the times, and the threads if there are several.
    fn time_fields(&self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let times = summary.times;
        let details = format!(
            "Solving: {:.2}s 1st Model: {:.2}s Unsat: {:.2}s",
            times.solving, times.first_model, times.unsatisfiable
        );
        self.field(out, "Time", format_args!("{:.3}s ({details})", times.total))?;
        self.field(out, "CPU Time", format_args!("{:.3}s", times.cpu))?;
        let threads = summary.search.threads;
        if threads > 1 {
            self.field(out, "Threads", format_args!("{threads:<8} (Winner: {})", summary.winner))?;
        }
        Ok(())
    }

    fn statistics(&self, out: &mut dyn Write, counters: Option<&Counters>) -> io::Result<()> {
        let Some(counters) = counters else { return Ok(()) };
        for section in render::statistics::sections(counters) {
            self.comment(out, "")?;
            for field in section {
                self.field(out, field.label, field.value)?;
            }
        }
        Ok(())
    }
}

/// A file name, or the end of a long one.
fn shortened(name: &str) -> String {
    let length = name.chars().count();
    if length < LONG_NAME {
        return name.to_owned();
    }
    let end: String = name.chars().skip(length - KEPT_OF_LONG_NAME).collect();
    format!("...{end}")
}

/// `[10;25]`, or one number if the bounds meet.
fn interval(CostBounds { lower, upper }: CostBounds) -> String {
    if lower == upper { upper.to_string() } else { format!("[{lower};{upper}]") }
}
