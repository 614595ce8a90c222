//! Grounds the restricted predicates of a query by whichever strategy turns out to be cheapest.
//!
//! The strategies are the plain rules and their rewritings by magic sets. Magic sets can save an endless
//! amount of work, or add any amount, and only the data tell which. So one strategy leads, and whenever
//! its effort has tripled, each rival gets a trial from scratch with up to that much effort. The first to
//! finish is kept, and the total is a small multiple of the least effort that any of them needs.
//!
//! Effort is counted and not timed, so every run has the same winner.

use super::trial::{Baseline, Trial, atom_count};
use crate::eval::instantiator::{Instantiator, PLANNING_EFFORT, Supervisor};
use crate::eval::stop::{EvalResult, Stop};
use crate::magic::{Ordered, Restricted};
use crate::rule::RuleSet;

/// The leader's effort at which the rivals are first tried: about a millisecond.
const HEAD_START: u64 = 1 << 15;
/// The factor by which the leader's effort grows between two trials of a rival.
const GROWTH: u64 = 3;
/// If making the rewritings would take more effort than this, the plain rules are tried before that.
const COSTLY_REWRITING: u64 = 1 << 17;
/// The plain rules derive every atom that the magic ones do. So a leader that has spent at most this
/// much for each atom cannot be far behind them.
const EFFORT_PER_ATOM: u64 = 8;
/// An atom costs memory, and more time than a candidate of a join. So a rival may derive twice the
/// leader's atoms, and beyond those only one for this much of its budget.
const BUDGET_PER_ATOM: u64 = 8;

/// Grounds as much of the restricted predicates as the query needs. The others must be grounded already.
pub(super) fn ground_restricted(
    instantiator: &mut Instantiator<'_>,
    restricted: &mut Restricted,
) -> EvalResult {
    instantiator.end_statement();
    if restricted.plain.rules.is_empty() {
        tracing::debug!("magic sets: {}", restricted.summary(&[], instantiator.store, instantiator.symbols));
        return Ok(());
    }
    let baseline = Baseline::new(instantiator, &restricted.plain);
    let winner = match try_without_rewriting(instantiator, restricted, &baseline) {
        Some(trial) => trial,
        None => race_rewritings(instantiator, restricted, &baseline),
    };
    baseline.commit(winner, instantiator)
}

/// With many rules and little data, making the rewritings takes longer than grounding the plain rules.
/// So those first get the effort that the rewritings would take. `None` if that decides nothing.
fn try_without_rewriting(
    instantiator: &mut Instantiator<'_>,
    restricted: &Restricted,
    baseline: &Baseline,
) -> Option<Trial> {
    let rewriting_effort = (2 * PLANNING_EFFORT * restricted.rewriting_size()) as u64;
    if rewriting_effort <= COSTLY_REWRITING {
        return None;
    }
    let mut budget = Budget { effort: rewriting_effort, max_atoms: None };
    let trial = baseline.run_trial(instantiator, &restricted.plain, &restricted.set, &mut budget);
    match trial.outcome {
        Ok(()) => {
            tracing::debug!("magic sets: not made, since the plain rules take less work");
            Some(trial)
        }
        Err(Stop::Interrupted) => Some(trial),
        Err(Stop::Failed | Stop::LostRace) => None,
    }
}

/// Lets the first rewriting lead, with the plain rules and the other rewritings as its rivals.
fn race_rewritings(
    instantiator: &mut Instantiator<'_>,
    restricted: &mut Restricted,
    baseline: &Baseline,
) -> Trial {
    let rewritings = restricted.rewritings(instantiator.store, instantiator.symbols);
    let mut remaining = rewritings.as_slice();
    loop {
        let (leader, others) = remaining.split_first().expect("there is always a rewriting");
        let mut rivals = vec![Rival::new(&restricted.plain, Strategy::Plain)];
        rivals.extend(others.iter().map(|rules| Rival::new(rules, Strategy::Products)));
        let mut race = Race { baseline, set: &restricted.set, rivals, next_due: HEAD_START, winner: None };
        let leaders_trial = baseline.run_trial(instantiator, leader, &restricted.set, &mut race);
        let trial = race.winner.unwrap_or(leaders_trial);
        // An error may lie among atoms that the next rewriting does not ask for.
        if trial.outcome != Err(Stop::Failed) || others.is_empty() {
            return trial;
        }
        remaining = others;
    }
}

/// Supervises a trial by stopping it at its limits.
struct Budget {
    effort: u64,
    /// The most atoms that the store may hold.
    max_atoms: Option<u64>,
}

impl Supervisor for Budget {
    fn at_checkpoint(&mut self, trial: &mut Instantiator<'_>) -> EvalResult {
        let has_too_many_atoms = self.max_atoms.is_some_and(|max| atom_count(trial.store) > max);
        if has_too_many_atoms || trial.machine.meter.effort() >= self.effort {
            return Err(Stop::LostRace);
        }
        Ok(())
    }
}

/// What kind of rules a rival has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    /// The rules as they were written.
    Plain,
    /// A rewriting that passes on every known argument, even if its magic rules then form products.
    Products,
}

/// A strategy that competes with the leader.
struct Rival<'r> {
    rules: &'r Ordered,
    strategy: Strategy,
    /// The leader's effort at which it gets its next trial.
    due: u64,
}

impl<'r> Rival<'r> {
    fn new(rules: &'r Ordered, strategy: Strategy) -> Self {
        Self { rules, strategy, due: HEAD_START }
    }

    /// What it may spend, now that the leader has come this far.
    fn budget(&self, leader: &Instantiator<'_>, baseline: &Baseline) -> Budget {
        let leaders_effort = leader.machine.meter.effort();
        // Products seldom pay, and it is the plain rules that a query must keep up with.
        let effort = match self.strategy {
            Strategy::Plain => leaders_effort,
            Strategy::Products => leaders_effort / GROWTH,
        };
        let new_atoms = 2 * atom_count(leader.store) + effort / BUDGET_PER_ATOM;
        Budget { effort, max_atoms: Some(baseline.initial_atom_count(leader.store) + new_atoms) }
    }

    /// What `--verbose` calls it.
    fn name(&self) -> &'static str {
        match self.strategy {
            Strategy::Plain => "the plain rules",
            Strategy::Products => "asking with every known argument",
        }
    }
}

/// Supervises the leader: pauses it to try the rivals, and stops it if one of them finishes.
struct Race<'r> {
    baseline: &'r Baseline,
    set: &'r RuleSet,
    rivals: Vec<Rival<'r>>,
    /// The earliest `due` of any rival.
    next_due: u64,
    /// The trial of the rival that has finished.
    winner: Option<Trial>,
}

impl Supervisor for Race<'_> {
    fn at_checkpoint(&mut self, leader: &mut Instantiator<'_>) -> EvalResult {
        if leader.machine.meter.effort() < self.next_due {
            return Ok(());
        }
        // The profile must not charge the rivals' time to the leader's statement.
        let paused = leader.charge_to(None);
        let outcome = self.try_rivals(leader);
        leader.charge_to(paused);
        self.next_due = self.rivals.iter().map(|rival| rival.due).min().unwrap_or(u64::MAX);
        outcome
    }
}

impl Race<'_> {
    /// Gives each rival that is due a trial. Fails with [`Stop::LostRace`] if one finishes.
    fn try_rivals(&mut self, leader: &mut Instantiator<'_>) -> EvalResult {
        let effort = leader.machine.meter.effort();
        let store = &*leader.store;
        let named_atoms: u64 = store.named().map(|(predicate, _)| store[predicate].len() as u64).sum();
        let unavoidable_effort = self.baseline.effort + EFFORT_PER_ATOM * named_atoms;
        for rival in self.rivals.iter_mut().filter(|rival| rival.due <= effort) {
            if rival.strategy == Strategy::Plain && effort < unavoidable_effort {
                // The leader goes on for at least a quarter more, so that this test stays rare.
                rival.due = unavoidable_effort.max(effort + effort / 4);
                continue;
            }
            let mut budget = rival.budget(leader, self.baseline);
            let trial = self.baseline.run_trial(leader, rival.rules, self.set, &mut budget);
            match trial.outcome {
                Ok(()) => {
                    tracing::debug!("magic sets: given up for {}, which took less work", rival.name());
                    self.winner = Some(trial);
                    return Err(Stop::LostRace);
                }
                Err(Stop::LostRace) => rival.due = effort.saturating_mul(GROWTH),
                // The error may lie among atoms that the query does not need, so only the rival drops out.
                Err(Stop::Failed) => rival.due = u64::MAX,
                Err(Stop::Interrupted) => return Err(Stop::Interrupted),
            }
        }
        Ok(())
    }
}
