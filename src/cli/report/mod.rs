//! The report of a search on standard output.
//!
//! [`Report`] keeps the summary, and decides which models and calls are printed and when. How they look is
//! up to an [`OutputFormat`]; `formats/mod.rs` lists the formats, and says how to add one. As in clingo, a
//! *call* is one search: a run in steps has one for each step.

mod counters;
mod formats;
mod output_format;
pub mod render;
mod style;
mod summary;

use std::io::{self, BufWriter, Write};

use counters::Counters;
pub use formats::FormatKind;
use output_format::{Answer, AnswerParts, OutputFormat};
pub use style::{AtomFormat, Print, Quiet, Style};
use summary::Estimate;
pub use summary::{Cause, SearchKind, Status, Summary};

use super::console::Stdout;
use super::resources::Clock;
use crate::{Explanation, Models, Monitor, Probability, Statistics, Step, Symbol};

const BUFFER_BYTES: usize = 1 << 16;

/// The part of a model's output that follows its heading. See [`Run::pending_answer`](super::Run).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PendingAnswer {
    /// The line of atoms, which the application may replace.
    pub atoms: String,
    /// What must be printed after it, such as the costs.
    pub rest: String,
}

/// Turns the events of a run into output. Its methods are called in this order: `start`; for each call
/// `start_call`, `model` for each model, and `end_call`; then `finish`, which may also come at any point.
pub struct Report {
    format: Box<dyn OutputFormat>,
    out: BufWriter<Stdout>,
    quiet: Quiet,
    prints_statistics: bool,
    hides_auxiliary: bool,
    clock: Clock,
    summary: Summary,
    /// What `summary` was when the present call began; `None` between calls.
    summary_before_call: Option<Summary>,
    /// The number of the last answer. It starts again in each call, and when the optimum is proven.
    answer_number: u64,
    /// The last model, if `--quiet` holds back a part of it until the call ends.
    withheld_answer: Option<Answer>,
    /// The summary of the last call, if `--quiet` holds it back until the run ends.
    withheld_call: Option<Summary>,
    /// Whether the caller prints each answer from its atoms on.
    leaves_atoms_to_caller: bool,
    pending_answer: Option<PendingAnswer>,
    statistics: Statistics,
    /// What `statistics` was when the last call began.
    statistics_before_call: Statistics,
}

impl Report {
    pub fn new(format: FormatKind, style: &Style, search: SearchKind, out: Stdout, clock: Clock) -> Self {
        let format = format.create(style);
        Self {
            quiet: format.quiet(style.quiet),
            format,
            out: BufWriter::with_capacity(BUFFER_BYTES, out),
            prints_statistics: style.prints_statistics,
            hides_auxiliary: style.hides_auxiliary,
            clock,
            summary: Summary::new(search),
            summary_before_call: None,
            answer_number: 0,
            withheld_answer: None,
            withheld_call: None,
            leaves_atoms_to_caller: false,
            pending_answer: None,
            statistics: Statistics::default(),
            statistics_before_call: Statistics::default(),
        }
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Withdraws the result of the last call, because a further step has begun or the run has failed.
    pub fn forget_result(&mut self) {
        self.summary.forget_result();
    }

    /// Takes the options of the searches to come.
    pub fn set_search_kind(&mut self, search: SearchKind) {
        self.summary.search = search;
    }

    /// Makes each answer stop after its heading, and wait for [`Self::take_pending_answer`].
    pub fn leave_atoms_to_caller(&mut self) {
        self.leaves_atoms_to_caller = true;
    }

    pub fn take_pending_answer(&mut self) -> Option<PendingAnswer> {
        self.pending_answer.take()
    }

    /// Takes the solver's counters, which cover all calls so far.
    pub fn set_statistics(&mut self, statistics: Statistics) {
        self.statistics = statistics;
    }

    /// Takes the reason why there is no model, for the final summary.
    pub fn set_explanation(&mut self, explanation: Explanation) {
        self.summary.explanation = Some(explanation);
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// The time since the run began.
    pub fn seconds(&self) -> f64 {
        self.clock.elapsed().as_secs_f64()
    }

    /// Prints the heading. `inputs` names the files, and is not empty.
    pub fn start(&mut self, inputs: &[String]) -> io::Result<()> {
        self.format.start(&mut self.out, inputs)?;
        self.flush()
    }

    pub fn start_call(&mut self) -> io::Result<()> {
        let seconds = self.seconds();
        self.open_call(seconds);
        self.statistics_before_call = self.statistics;
        self.answer_number = 0;
        self.format.start_call(&mut self.out, seconds)
    }

    /// Counts a new call, without printing anything.
    fn open_call(&mut self, seconds: f64) {
        self.summary.start_call(seconds);
        self.summary_before_call = Some(self.summary.clone());
    }

    /// Counts the model at which `models` stands, and prints or keeps it as `--quiet` says.
    /// It shows `extension` too, and `reasons` has the answer to each `--why`.
    pub fn model(
        &mut self,
        models: &Models<'_>,
        extension: &[Symbol],
        reasons: Vec<Vec<Step>>,
    ) -> io::Result<()> {
        let is_optimal = models.is_optimum_proven();
        let is_first_optimal = is_optimal && !self.summary.is_optimum_proven;
        if is_first_optimal {
            self.answer_number = 0;
            self.withheld_answer = None;
        }
        self.answer_number += 1;
        let seconds = self.seconds();
        self.summary.count_model(seconds, models.costs(), is_optimal);

        let is_estimate = self.summary.search.consequences.is_some();
        let quiet = if is_optimal && !is_estimate { self.quiet.for_optimal_models() } else { self.quiet };
        // Collecting the atoms takes time. An estimate needs them in any case, for the summary.
        if quiet.models == Print::None && quiet.costs == Print::None && !is_estimate {
            return Ok(());
        }
        let Some(mut model) = models.current() else { return Ok(()) };
        self.summary.estimate = Estimate::of(&model);
        if !extension.is_empty() {
            model = model.extended(extension);
        }
        if self.hides_auxiliary {
            model.retain(|atom| !atom.starts_with('_'));
        }
        let has_costs = !model.costs().is_empty() || self.summary.estimate.is_some();
        let is_printed = |when: Print| quiet.models == when || (has_costs && quiet.costs == when);

        let answer = Answer { number: self.answer_number, seconds, model, reasons };
        if is_printed(Print::All) {
            let parts = AnswerParts { atoms: quiet.models == Print::All, costs: quiet.costs == Print::All };
            self.print_answer(&answer, parts)?;
        }
        self.withheld_answer = if is_printed(Print::Last) { Some(answer) } else { None };

        // A user waits for the first model and for each improvement. The watchdog flushes all others.
        let is_improvement = has_costs && !is_optimal;
        if self.answer_number == 1 || is_improvement {
            self.flush()?;
        }
        Ok(())
    }

    /// Prints a greater lower bound beside the best costs, if `--quiet` has all costs printed.
    pub fn lower_bound(&mut self, bound: Vec<i64>) -> io::Result<()> {
        self.summary.lower_bound = bound;
        let Some(bounds) = self.summary.bounds().filter(|_| self.quiet.costs == Print::All) else {
            return Ok(());
        };
        if bounds.iter().any(|bounds| bounds.lower < bounds.upper) {
            let seconds = self.seconds();
            self.format.progress(&mut self.out, &bounds, seconds)?;
        }
        self.flush()
    }

    #[inline]
    fn print_answer(&mut self, answer: &Answer, parts: AnswerParts) -> io::Result<()> {
        if !self.leaves_atoms_to_caller {
            return self.format.answer(&mut self.out, answer, parts);
        }
        let mut text = Vec::new();
        self.format.answer(&mut text, answer, parts)?;
        let Some(atoms) = self.format.line_of_atoms() else { return self.out.write_all(&text) };
        self.pending_answer = Some(PendingAnswer {
            atoms: String::from_utf8_lossy(&text[atoms.clone()]).into_owned(),
            rest: String::from_utf8_lossy(&text[atoms.end..]).into_owned(),
        });
        self.out.write_all(&text[..atoms.start])
    }

    /// Prints the last model, if `--quiet` has held it back.
    pub fn print_withheld_answer(&mut self) -> io::Result<()> {
        let Some(answer) = self.withheld_answer.take() else { return Ok(()) };
        let Quiet { models, costs, .. } = self.quiet;
        self.print_answer(&answer, AnswerParts { atoms: models != Print::None, costs: costs != Print::None })
    }

    /// Ends the call with the result of its search.
    pub fn end_call(&mut self, models: &Models<'_>, monitor: &Monitor) -> io::Result<()> {
        self.summary.is_exhausted = models.is_exhausted();
        self.summary.is_optimum_proven = models.is_optimum_proven();
        self.close_call(monitor)
    }

    /// Takes the present call's probabilities. `None` says that its models weigh nothing.
    pub fn set_probabilities(&mut self, probabilities: Option<Vec<(Symbol, Probability)>>) -> io::Result<()> {
        self.format.probabilities(&mut self.out, probabilities.as_deref().unwrap_or_default())?;
        let seconds = self.seconds();
        self.summary.take_probabilities(probabilities, seconds);
        Ok(())
    }

    /// Ends the open call, if there is one, with the result that the summary has, or the monitor's count.
    pub fn close_call(&mut self, monitor: &Monitor) -> io::Result<()> {
        let Some(before) = self.summary_before_call.take() else { return Ok(()) };
        self.print_withheld_answer()?;
        if let Some(PendingAnswer { atoms, rest }) = self.pending_answer.take() {
            write!(self.out, "{atoms}{rest}")?;
        }
        let seconds = self.seconds();
        if self.summary.search.counts {
            self.summary.take_count(monitor.count(), seconds);
        }
        self.summary.end_call(seconds);
        self.set_total_times(seconds);
        self.summary.lower_bound = monitor.lower_bound();
        self.summary.winner = self.statistics.get("winner");
        self.format.end_call(&mut self.out, seconds)?;

        let call_summary = self.summary.since(&before);
        match self.quiet.calls {
            Print::All => self.print_call_summary(&call_summary)?,
            Print::Last => self.withheld_call = Some(call_summary),
            Print::None => {}
        }
        Ok(())
    }

    fn set_total_times(&mut self, seconds: f64) {
        self.summary.times.total = seconds;
        self.summary.times.cpu = self.clock.cpu_time().as_secs_f64();
    }

    fn print_call_summary(&mut self, call: &Summary) -> io::Result<()> {
        let counters = self.counters_since(self.statistics_before_call);
        self.format.call_summary(&mut self.out, call, counters.as_ref())
    }

    /// What `--stats` prints for the work since `before`; `None` without that option.
    fn counters_since(&self, before: Statistics) -> Option<Counters> {
        if self.prints_statistics { Some(Counters::between(before, self.statistics)) } else { None }
    }

    /// Completes the output, wherever the run stands. `cause` is what has cut the run short, if anything.
    pub fn finish(&mut self, cause: Option<Cause>, monitor: &Monitor) -> io::Result<()> {
        self.summary.cause = cause;
        if self.summary.calls == 0 && self.quiet.calls != Print::None {
            // As in clingo, a run that never came to a search has one call.
            self.open_call(self.seconds());
        }
        self.close_call(monitor)?;
        if let Some(call) = self.withheld_call.take() {
            self.print_call_summary(&Summary { cause, ..call })?;
        }
        self.set_total_times(self.seconds());
        let counters = self.counters_since(Statistics::default());
        self.format.finish(&mut self.out, &self.summary, counters.as_ref())?;
        self.flush()
    }
}
