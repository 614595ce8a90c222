//! Has a reference solver confirm an answer.
//!
//! The reference grounds the instance. A model is confirmed if the ground program has one that
//! shows exactly its atoms at exactly its cost. A claim that there is no model, or no better one,
//! is wrong if the reference finds one in time.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::{self, File};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use wellset_program::aggregate::{Accepted, Fold, Plain};
use wellset_program::format::{AspifReader, AspifWriter};
use wellset_program::{Directive, Interrupt, Program, ProgramLit, Sink, all_of, any_of};

use crate::answer::Answer;
use crate::results::{Check, Status};
use crate::supervisor::{self, GRACE, Order, Outcome};

/// The reference gets at least this long, and no memory limit: it is not competing.
const LEAST_SECONDS: f64 = 30.0;

/// The longest that the reference can take: to ground, to confirm a model, and to look for a better one.
pub fn most_seconds(time_limit: f64) -> f64 {
    3.0 * (time_limit.max(LEAST_SECONDS) + GRACE.as_secs_f64())
}

pub struct Checker<'a> {
    pub order: Order,
    pub files: &'a [String],
    pub scratch: &'a Path,
    pub stop: &'a AtomicBool,
}

type Verdict = (Check, String);

/// A question for the reference: literals that a model must make true.
type Question<'a> = &'a dyn Fn(&mut dyn Sink) -> Vec<ProgramLit>;

/// Each level's terms, the highest priority first.
type Levels = Vec<Vec<(ProgramLit, i64)>>;

fn costs_within(sink: &mut dyn Sink, terms: &[(ProgramLit, i64)], low: i64, high: i64) -> ProgramLit {
    let mut conjuncts = Vec::new();
    Plain::new(Fold::Sum, terms.to_vec()).require(sink, &Accepted::between(low, high), &mut conjuncts);
    all_of(sink, &conjuncts)
}

fn shows_exactly(sink: &mut dyn Sink, program: &Program, model: &[String]) -> Vec<ProgramLit> {
    let mut conditions: HashMap<&str, Vec<ProgramLit>> =
        model.iter().map(|atom| (atom.as_str(), Vec::new())).collect();
    let claimed: HashSet<&str> = conditions.keys().copied().collect();
    program.labelled().for_each(|(_, text, lit)| conditions.entry(text).or_default().push(lit));
    let pinned =
        conditions.into_iter().map(|(text, lits)| (any_of(sink, lits.chunks(1)), claimed.contains(text)));
    pinned.map(|(shown, is_claimed)| if is_claimed { shown } else { !shown }).collect()
}

fn costs_less(sink: &mut dyn Sink, levels: &Levels, cost: &[i64]) -> ProgramLit {
    levels.iter().zip(cost).rev().fold(ProgramLit::FALSE, |lower_is_better, (terms, &cost)| {
        let (less, equal) = (
            costs_within(sink, terms, i64::MIN, cost.saturating_sub(1)),
            costs_within(sink, terms, cost, cost),
        );
        any_of(sink, [[less].as_slice(), &[equal, lower_is_better]])
    })
}

impl Checker<'_> {
    /// `None` if `stop` was raised first.
    pub fn check(&self, status: Status, answer: &Answer) -> Result<Option<Verdict>> {
        let verdict = self.verdict(status, answer)?;
        Ok((!self.stop.load(Ordering::Relaxed)).then_some(verdict))
    }

    fn ask(&self, arguments: &[&str], output: Option<&Path>) -> Result<Outcome> {
        let words = self
            .order
            .words
            .iter()
            .cloned()
            .chain(arguments.iter().map(|&argument| argument.to_owned()))
            .collect();
        let (seconds, mark) = (self.order.seconds.max(LEAST_SECONDS), self.order.mark.clone());
        let order = Order { words, seconds, memory_mib: None, output: output.map(Path::to_owned), mark };
        let outcome = supervisor::run(&order, self.stop)?.unwrap_or_default();
        outcome.ensure_started(&order.words[0])?;
        Ok(outcome)
    }

    fn ground(&self) -> Result<Option<(Program, Levels)>> {
        let path = self.scratch.join("ground.aspif");
        let arguments: Vec<&str> =
            ["--mode=gringo"].into_iter().chain(self.files.iter().map(String::as_str)).collect();
        let mut program = Program::default();
        let is_grounded = self.ask(&arguments, Some(&path))?.exit_code == Some(0);
        if !is_grounded
            || AspifReader::new(fs::read(path)?).and_then(|mut reader| reader.step(&mut program)) != Ok(false)
        {
            return Ok(None);
        }
        let mut levels: BTreeMap<i64, Vec<(ProgramLit, i64)>> = BTreeMap::new();
        program.directives.retain(|&directive| {
            let Directive::Minimize { priority, lit, weight } = directive else { return true };
            levels.entry(priority).or_default().push((lit, weight));
            false
        });
        Ok(Some((program, levels.into_values().rev().collect())))
    }

    /// Whether the program has such a model; `None` if the reference did not say.
    fn has_model(&self, program: &Program, question: Question<'_>) -> Result<Option<bool>> {
        let path = self.scratch.join("question.aspif");
        let mut writer = AspifWriter::new(File::create(&path)?, false, Interrupt::default());
        writer.reserve_atoms(program.atom_bound());
        program.replay(&mut writer);
        for lit in question(&mut writer).into_iter().filter(|&lit| lit != ProgramLit::TRUE) {
            writer.constraint(Vec::from_iter((lit != ProgramLit::FALSE).then_some(!lit)).as_slice());
        }
        writer.end_step();
        writer.status()?;
        let claim = self.ask(&["--mode=clasp", &path.to_string_lossy()], None)?.answer.claim;
        Ok(claim.map(|claim| claim != Status::Unsatisfiable))
    }

    fn verdict(&self, status: Status, answer: &Answer) -> Result<Verdict> {
        let verdict = |check: Check, note: &str| Ok((check, note.to_owned()));
        if answer.model.is_none() && status != Status::Unsatisfiable {
            return verdict(
                Check::Unchecked,
                if matches!(status, Status::Satisfiable | Status::Optimum) {
                    "it printed no model"
                } else {
                    ""
                },
            );
        }
        let Some((program, levels)) = self.ground()? else {
            return verdict(Check::Unchecked, "the reference could not ground the instance");
        };
        let Some(model) = answer.model.as_ref().filter(|_| status != Status::Unsatisfiable) else {
            return match self.has_model(&program, &|_| Vec::new())? {
                Some(true) => verdict(Check::Wrong, "the reference finds a model"),
                Some(false) => verdict(Check::Confirmed, ""),
                None => verdict(Check::Unchecked, "the reference did not finish"),
            };
        };
        // Grounders differ in whether they keep a priority at which nothing can be paid.
        let mut cost = answer.cost.clone().unwrap_or_default();
        while let Some(zero) = cost.iter().position(|&paid| paid == 0).filter(|_| cost.len() > levels.len()) {
            cost.remove(zero);
        }
        if cost.len() != levels.len() && (!cost.is_empty() || status == Status::Optimum) {
            return verdict(Check::Wrong, "its costs do not match the priorities of the objective");
        }
        let is_this_model = |sink: &mut dyn Sink| {
            let costs: Vec<ProgramLit> = levels
                .iter()
                .zip(&cost)
                .map(|(terms, &paid)| costs_within(sink, terms, paid, paid))
                .collect();
            [costs, shows_exactly(sink, &program, model)].concat()
        };
        match self.has_model(&program, &is_this_model)? {
            None => verdict(Check::Unchecked, "the reference did not finish"),
            Some(false) => verdict(Check::Wrong, "no model has these atoms and this cost"),
            Some(true) if status != Status::Optimum => verdict(Check::Confirmed, ""),
            Some(true) => match self.has_model(&program, &|sink| vec![costs_less(sink, &levels, &cost)])? {
                Some(true) => verdict(Check::Wrong, "the reference finds a better model"),
                Some(false) => verdict(Check::Confirmed, ""),
                None => verdict(
                    Check::Confirmed,
                    "the model is confirmed; its optimality was not decided in time",
                ),
            },
        }
    }
}
