//! The interface of an output format. `formats/mod.rs` says how to add one.

use std::io::{self, Write};
use std::ops::Range;

use super::counters::Counters;
use super::render;
use super::style::Quiet;
use super::summary::{CostBounds, Summary};
use crate::compare::Comparison;
use crate::{Analysis, Model, Probability, Step, Symbol};

/// A model with what is printed beside it.
pub struct Answer {
    /// Counts from 1 in each call, and again from the first optimal model. So it is no unique key.
    pub number: u64,
    /// When the model was found.
    pub seconds: f64,
    pub model: Model,
    /// The answer to each `--why`.
    pub reasons: Vec<Vec<Step>>,
}

/// The parts of an answer that `--quiet` lets through.
#[derive(Clone, Copy)]
pub struct AnswerParts {
    /// The true and the undefined atoms, and the answers to `--why`.
    pub atoms: bool,
    /// The costs, and the range of an estimate of the consequences.
    pub costs: bool,
}

/// How a report looks. The [`Report`](super::Report) decides what is printed and when, and calls:
///
/// ```text
/// start  (start_call  (answer | progress)*  probabilities?  end_call  call_summary?)*  finish
/// ```
///
/// If a run ends before its first search, `finish` follows `start`. But if `--quiet` asks for the summaries
/// of calls, `end_call` and `call_summary` come between them, without `start_call`, because clingo counts one
/// call there.
///
/// Each method appends to `out`, which the report buffers and flushes, and by default prints nothing.
/// `seconds` is the time since the run began, and `counters` is `None` without `--stats`. A format is `Send`
/// because the watchdog's thread may finish the report.
pub trait OutputFormat: Send {
    /// What is printed, given what `--quiet` has asked for.
    fn quiet(&self, asked: Option<Quiet>) -> Quiet {
        asked.unwrap_or(Quiet::DEFAULT)
    }

    /// The run begins to read `inputs`, of which there is at least one.
    fn start(&mut self, _out: &mut dyn Write, _inputs: &[String]) -> io::Result<()> {
        Ok(())
    }

    /// A search begins.
    fn start_call(&mut self, _out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        Ok(())
    }

    /// Prints a model. This can be called millions of times.
    fn answer(&mut self, out: &mut dyn Write, answer: &Answer, parts: AnswerParts) -> io::Result<()>;

    /// An optimisation has raised its lower bound.
    fn progress(&mut self, _out: &mut dyn Write, _bounds: &[CostBounds], _seconds: f64) -> io::Result<()> {
        Ok(())
    }

    /// The answer to `--probability`. The summaries have it too.
    fn probabilities(&mut self, _out: &mut dyn Write, _atoms: &[(Symbol, Probability)]) -> io::Result<()> {
        Ok(())
    }

    /// Which bytes of the last answer were its atoms, if they had a line of their own. An application may
    /// print something else in their place.
    fn line_of_atoms(&self) -> Option<Range<usize>> {
        None
    }

    /// A search has ended.
    fn end_call(&mut self, _out: &mut dyn Write, _seconds: f64) -> io::Result<()> {
        Ok(())
    }

    /// Sums up the call that has just ended, if `--quiet` asks for that.
    fn call_summary(
        &mut self,
        _out: &mut dyn Write,
        _call: &Summary,
        _counters: Option<&Counters>,
    ) -> io::Result<()> {
        Ok(())
    }

    /// Sums up the run and completes the output, also after an error or an interruption.
    fn finish(
        &mut self,
        _out: &mut dyn Write,
        _run: &Summary,
        _counters: Option<&Counters>,
    ) -> io::Result<()> {
        Ok(())
    }

    /// The whole output of `--analyze`. Such a run calls no other method.
    fn analysis(&self, analysis: &Analysis) -> String {
        render::analysis::text(analysis)
    }

    /// The same for `--compare`.
    fn comparison(&self, comparison: &Comparison) -> String {
        render::comparison::text(comparison)
    }
}
