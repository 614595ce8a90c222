//! Everything that goes to standard output while solving: which models are printed, and when.

mod dot;
mod json;
mod reasons;
mod statistics;
mod summary;
mod text;

pub use summary::{Cause, Summary};
pub use text::spaced;

use std::io::{self, BufWriter, Write};
use std::time::Instant;

use crate::{Enumeration, Model, Models, Monitor, Optimization, SolveOptions, Statistics, Step};

use crate::cli::terminal::Stdout;
use statistics::Counters;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Competition,
    Json,
    Silent,
    Dot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Print {
    All,
    Last,
    None,
}

#[derive(Clone, Debug)]
pub struct Style {
    pub format: Format,
    /// For models, costs and calls.
    pub quiet: Option<[Print; 3]>,
    pub verbosity: u32,
    pub stats: bool,
    /// What goes before and after each atom.
    pub atom_format: Option<[String; 2]>,
    pub separator: Option<char>,
    pub hides_auxiliary: bool,
    pub has_answer_time: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            format: Format::Text,
            quiet: None,
            verbosity: 1,
            stats: false,
            atom_format: None,
            separator: None,
            hides_auxiliary: false,
            has_answer_time: true,
        }
    }
}

impl Style {
    fn quiet(&self) -> [Print; 3] {
        match (self.format, self.quiet) {
            (Format::Silent, _) => [Print::None; 3],
            (_, Some(quiet)) => quiet,
            (Format::Competition, None) => [Print::Last, Print::Last, Print::None],
            (_, None) => [Print::All, Print::All, Print::None],
        }
    }

    fn shows(&self, atom: &str) -> bool {
        !(self.hides_auxiliary && atom.starts_with('_'))
    }
}

/// A model as it is printed.
struct Answer {
    number: u64,
    seconds: f64,
    model: Model,
    /// One tree for each `--why`.
    reasons: Vec<Vec<Step>>,
}

/// One layout of the output. Each method appends to the buffer.
trait Layout: Send {
    fn start(&mut self, _out: &mut dyn Write, _inputs: &[String]) -> io::Result<()> {
        Ok(())
    }

    fn start_call(&mut self, _out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        Ok(())
    }
    fn answer(
        &mut self,
        out: &mut dyn Write,
        answer: &Answer,
        with_atoms: bool,
        with_costs: bool,
    ) -> io::Result<()>;
    fn end_call(&mut self, _out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        Ok(())
    }
    /// Reports the call that has just ended.
    fn sum_up_call(
        &mut self,
        _out: &mut dyn Write,
        _call: &Summary,
        _counters: Option<&Counters>,
    ) -> io::Result<()> {
        Ok(())
    }
    fn finish(
        &mut self,
        out: &mut dyn Write,
        summary: &Summary,
        counters: Option<&Counters>,
    ) -> io::Result<()>;
}

pub struct Report {
    style: Style,
    out: BufWriter<Stdout>,
    /// `None` once the report is finished, and if nothing is to be printed.
    layout: Option<Box<dyn Layout>>,
    started: Instant,
    pub summary: Summary,
    /// The totals when the present call began; `None` between calls.
    call: Option<Summary>,
    /// The number of the last answer, which starts again in each call and at the optimum.
    number: u64,
    /// The last model, if `--quiet` holds back a part of it.
    withheld: Option<Answer>,
    lists_optimal: bool,
    /// The last call, if `--quiet` holds back its summary.
    withheld_call: Option<Summary>,
    pub statistics: Statistics,
    /// What `statistics` was when the last call began.
    earlier_statistics: Statistics,
    monitor: Monitor,
}

impl Report {
    pub fn new(
        style: &Style,
        solve: &SolveOptions,
        threads: usize,
        monitor: Monitor,
        started: Instant,
    ) -> Self {
        let layout: Option<Box<dyn Layout>> = match style.format {
            Format::Text | Format::Competition => Some(Box::new(text::Text::new(style))),
            Format::Json => Some(Box::new(json::Json::new(style))),
            Format::Dot => Some(Box::new(dot::Dot)),
            Format::Silent => None,
        };
        let consequences = match solve.enumeration {
            Enumeration::Brave => Some("Brave"),
            Enumeration::Cautious => Some("Cautious"),
            _ => None,
        };
        let summary = Summary {
            consequence_kind: consequences,
            only_bounds_costs: solve.optimization == Optimization::Bounded,
            counts_optimal: solve.optimization == Optimization::AllOptimal,
            threads,
            ..Summary::default()
        };
        let out = BufWriter::with_capacity(1 << 16, Stdout);
        Self {
            style: style.clone(),
            out,
            layout,
            started,
            summary,
            call: None,
            number: 0,
            withheld: None,
            lists_optimal: consequences.is_none(),
            withheld_call: None,
            statistics: Statistics::default(),
            earlier_statistics: Statistics::default(),
            monitor,
        }
    }

    fn write(
        &mut self,
        part: impl FnOnce(&mut dyn Layout, &mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        self.layout.as_mut().map_or(Ok(()), |layout| part(layout.as_mut(), &mut self.out))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn start(&mut self, inputs: &[String]) -> io::Result<()> {
        self.write(|layout, out| layout.start(out, inputs))?;
        self.flush()
    }

    pub fn start_call(&mut self) -> io::Result<()> {
        let seconds = self.seconds();
        self.summary.start_call(seconds);
        self.earlier_statistics = self.statistics;
        (self.call, self.number) = (Some(self.summary.clone()), 0);
        self.write(|layout, out| layout.start_call(out, seconds))
    }

    pub fn model(&mut self, models: &Models<'_>, reasons: Vec<Vec<Step>>) -> io::Result<()> {
        let is_optimal = models.is_optimum_proven();
        if is_optimal && !self.summary.is_optimum_proven {
            (self.number, self.withheld) = (0, None);
        }
        self.number += 1;
        let seconds = self.seconds();
        self.summary.note_model(seconds, models.costs(), is_optimal);
        let [atoms, costs, _] = self.style.quiet().map(|print| {
            if print == Print::Last && is_optimal && self.lists_optimal { Print::All } else { print }
        });
        if atoms == Print::None && costs == Print::None && self.summary.consequence_kind.is_none() {
            return Ok(());
        }
        let Some(model) = models.current() else { return Ok(()) };
        self.summary.consequences = model.consequence_range().map(|range| (model.texts().len(), range));
        let has_costs = !model.costs().is_empty() || self.summary.consequences.is_some();
        let answer = Answer { number: self.number, seconds, model, reasons };
        if atoms == Print::All || costs == Print::All && has_costs {
            self.write(|layout, out| layout.answer(out, &answer, atoms == Print::All, costs == Print::All))?;
        }
        self.withheld = (atoms == Print::Last || costs == Print::Last && has_costs).then_some(answer);
        // Improving models are followed live; a flood of others waits for the next tick.
        if self.number == 1 || has_costs && !is_optimal { self.flush() } else { Ok(()) }
    }

    pub fn end_call(&mut self, is_exhausted: bool, is_optimum_proven: bool) -> io::Result<()> {
        let Some(before) = self.call.take() else { return Ok(()) };
        let [atoms, costs, calls] = self.style.quiet();
        if let Some(answer) = self.withheld.take() {
            self.write(|layout, out| {
                layout.answer(out, &answer, atoms != Print::None, costs != Print::None)
            })?;
        }
        let seconds = self.seconds();
        self.summary.end_call(seconds, is_exhausted, is_optimum_proven);
        self.summary.lower_bound = self.monitor.lower_bound();
        self.summary.winner = self.statistics.get("winner");
        self.write(|layout, out| layout.end_call(out, seconds))?;
        let call = self.summary.since(&before);
        match calls {
            Print::All => self.sum_up_call(&call)?,
            Print::Last => self.withheld_call = Some(call),
            Print::None => {}
        }
        Ok(())
    }

    fn sum_up_call(&mut self, call: &Summary) -> io::Result<()> {
        let counters = self.style.stats.then(|| Counters::since(self.statistics, self.earlier_statistics));
        self.write(|layout, out| layout.sum_up_call(out, call, counters.as_ref()))
    }

    /// Ends the output, wherever the run stands, and returns the exit code.
    pub fn finish(&mut self, cause: Option<Cause>) -> io::Result<u8> {
        self.summary.cause = cause;
        if self.summary.calls == 0 && self.style.quiet()[2] != Print::None {
            // As in clingo, a run that never came to a search has one call.
            self.summary.start_call(self.seconds());
            self.call = Some(self.summary.clone());
        }
        self.end_call(false, self.summary.is_optimum_proven)?;
        if let Some(call) = self.withheld_call.take() {
            self.sum_up_call(&Summary { cause, ..call })?;
        }
        self.summary.stop_clocks(self.seconds());
        if let Some(mut layout) = self.layout.take() {
            let counters = self.style.stats.then(|| Counters::since(self.statistics, Statistics::default()));
            layout.finish(&mut self.out, &self.summary, counters.as_ref())?;
        }
        self.flush()?;
        Ok(self.summary.exit_code())
    }
}
