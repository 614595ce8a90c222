//! Grounds the restricted part of a query by whichever strategy turns out to be cheapest.
//!
//! Magic sets can save an endless amount of work, or add any amount, and only the data tell which. So
//! one strategy leads, and whenever its effort has tripled, each rival gets a try from scratch with
//! up to that much effort. The first to finish is kept. The total is then a small multiple of the least
//! that any of them needs. Effort is counted and not timed, so every run has the same winner.

use wellset_program::{Atom, Program};

use super::{Context, Engine, Outputs, PLANNING_EFFORT, Run, Stop};
use crate::eval::profile::Reading;
use crate::magic::{Ordered, Restricted};
use crate::rule::{RuleSet, head_predicates};
use crate::source::diagnostic::Report;
use crate::store::{Predicate, Relation};

/// The leader's effort at which rivals are first tried: about a millisecond.
const HEAD_START: u64 = 1 << 15;
const GROWTH: u64 = 3;
/// The effort of a rewriting from which the plain rules are tried before it is made.
const COSTLY_REWRITING: u64 = 1 << 17;
/// The plain rules derive every atom that the magic ones do. So a leader that has spent at most this
/// much for each atom cannot be far behind them.
const EFFORT_PER_ATOM: u64 = 8;
/// An atom costs memory, and more time than a step of a join. So a rival may derive twice the leader's
/// atoms, and beyond those one for this much of its budget.
const BUDGET_PER_ATOM: u64 = 8;

/// The state from which each attempt starts.
struct Start {
    /// Those of the restricted predicates.
    relations: Vec<(Predicate, Relation)>,
    report: Report,
    /// The sink has made this atom for the winner, and numbers further ones after it.
    first_atom: Atom,
    /// What the predicates that stay whole have taken.
    effort: u64,
}

/// What one strategy has made. Only the winner's reaches the store and the sink.
struct Attempt {
    outcome: Run,
    relations: Vec<(Predicate, Relation)>,
    program: Program,
    outputs: Outputs,
    report: Report,
}

struct Rival<'a> {
    rules: &'a Ordered,
    is_plain: bool,
    /// The leader's effort at which it gets its next try.
    due: u64,
}

/// What happens when an engine's effort reaches its deadline.
pub(super) struct Race<'a> {
    start: &'a Start,
    set: &'a RuleSet,
    /// Without any, the engine gives up.
    rivals: Vec<Rival<'a>>,
    winner: Option<Attempt>,
    deadline: u64,
    /// The engine also gives up when the store holds more atoms than this.
    most_atoms: Option<u64>,
}

impl<'a> Race<'a> {
    fn alone(start: &'a Start, set: &'a RuleSet, deadline: u64) -> Self {
        Self { start, set, rivals: Vec::new(), winner: None, deadline, most_atoms: None }
    }
}

impl Engine<'_> {
    /// The predicates that stay whole must have been grounded.
    pub fn ground_query(&mut self, mut restricted: Restricted) -> Run {
        self.enter(None);
        if restricted.plain.rules.is_empty() {
            tracing::debug!("magic sets: {}", restricted.summary(&[], self.store, self.symbols));
        } else {
            let start = self.start(&restricted.plain);
            let attempt = self.find_winner(&mut restricted, &start);
            self.commit(attempt, start.first_atom)?;
        }
        self.ground(&restricted.query.rules, &restricted.query.components)
    }

    fn start(&mut self, plain: &Ordered) -> Start {
        Start {
            relations: head_predicates(plain.rules.iter())
                .into_iter()
                .map(|head| (head, self.store[head].take()))
                .collect(),
            report: self.report.clone(),
            first_atom: self.sink.new_atom(),
            effort: self.effort(),
        }
    }

    fn find_winner(&mut self, restricted: &mut Restricted, start: &Start) -> Attempt {
        // With many rules and little data, the rewriting alone takes longer than the plain rules.
        let rewriting = (2 * PLANNING_EFFORT * restricted.rewriting_size()) as u64;
        if rewriting > COSTLY_REWRITING {
            let attempt =
                self.attempt(&restricted.plain, Race::alone(start, &restricted.set, rewriting), None);
            if attempt.outcome.is_ok() {
                tracing::debug!("magic sets: not made, since the plain rules take less work");
            }
            if matches!(attempt.outcome, Ok(()) | Err(Stop::Interrupted)) {
                return attempt;
            }
        }
        let rewritings = restricted.rewritings(self.store, self.symbols);
        let mut rewritings = rewritings.as_slice();
        loop {
            let others = &rewritings[1..];
            let mut rivals = vec![Rival { rules: &restricted.plain, is_plain: true, due: HEAD_START }];
            rivals.extend(others.iter().map(|rules| Rival { rules, is_plain: false, due: HEAD_START }));
            let race = Race { rivals, ..Race::alone(start, &restricted.set, HEAD_START) };
            let attempt = self.attempt(&rewritings[0], race, None);
            // An error may lie among atoms that a later rewriting does not ask for.
            if attempt.outcome != Err(Stop::Failed) || others.is_empty() {
                return attempt;
            }
            rewritings = others;
        }
    }

    /// Grounds the rules from the start, and leaves the store as it was. If a rival finishes first,
    /// the result is the rival's. It is given up once it has derived more than `new_atoms`.
    fn attempt(&mut self, rules: &Ordered, mut race: Race<'_>, new_atoms: Option<u64>) -> Attempt {
        let start = race.start;
        let mut relations = start.relations.clone();
        let mut program = Program::default();
        program.reserve_atoms(start.first_atom.index());
        let mut outputs = Outputs::default();
        let mut report = start.report.clone();
        self.exchange(&mut relations);
        let context = Context {
            options: self.options,
            symbols: self.symbols,
            store: self.store,
            outputs: &mut outputs,
            sources: self.sources,
            report: &mut report,
            interrupt: self.interrupt,
            sink: &mut program,
            profiler: self.profiler,
            trace: None,
        };
        let mut engine = Engine::new(context, race.set.registers.clone(), &race.set.collections);
        race.most_atoms = new_atoms.map(|new_atoms| engine.atoms_in_store() + new_atoms);
        engine.race = Some(race);
        let outcome = engine.ground(&rules.rules, &rules.components);
        engine.enter(None);
        let winner = engine.race.and_then(|race| race.winner);
        self.exchange(&mut relations);
        for magic in head_predicates(rules.rules.iter().filter(|rule| rule.is_speculative)) {
            self.store[magic].take();
        }
        winner.unwrap_or(Attempt { outcome, relations, program, outputs, report })
    }

    fn exchange(&mut self, relations: &mut [(Predicate, Relation)]) {
        for (predicate, relation) in relations {
            std::mem::swap(&mut self.store[*predicate], relation);
        }
    }

    fn atoms_in_store(&self) -> u64 {
        self.store.predicates().map(|predicate| self.store[predicate].len() as u64).sum()
    }

    /// Fails if the engine is in a race and has lost it.
    pub(super) fn check_race(&mut self) -> Run {
        let Some(race) = &self.race else { return Ok(()) };
        if race.most_atoms.is_some_and(|most| self.atoms_in_store() > most) {
            return Err(Stop::Outrun);
        }
        if self.effort() >= race.deadline { self.pass_deadline() } else { Ok(()) }
    }

    /// Fails unless there are rivals and none of them finishes.
    fn pass_deadline(&mut self) -> Run {
        let Some(mut race) = self.race.take_if(|race| !race.rivals.is_empty()) else {
            return Err(Stop::Outrun);
        };
        let paused = self.profiler.turn();
        let rules = self.sink.rule_count();
        self.profiler.switch(None, Reading { store: self.store, work: self.work, rules });
        let outcome = self.try_rivals(&mut race);
        self.profiler.switch(paused, Reading { store: self.store, work: self.work, rules });
        race.deadline = race.rivals.iter().map(|rival| rival.due).min().unwrap_or(u64::MAX);
        self.race = Some(race);
        outcome
    }

    fn try_rivals(&mut self, race: &mut Race<'_>) -> Run {
        let effort = self.effort();
        let atoms: u64 = self.store.named().map(|(predicate, _)| self.store[predicate].len() as u64).sum();
        let allowance = race.start.effort + EFFORT_PER_ATOM * atoms;
        for rival in race.rivals.iter_mut().filter(|rival| rival.due <= effort) {
            if rival.is_plain && effort < allowance {
                rival.due = allowance.max(effort + effort / 4);
                continue;
            }
            // Products seldom pay, and it is the plain rules that a query must keep up with.
            let budget = if rival.is_plain { effort } else { effort / GROWTH };
            let new_atoms = 2 * self.atoms_in_store() + budget / BUDGET_PER_ATOM;
            let attempt =
                self.attempt(rival.rules, Race::alone(race.start, race.set, budget), Some(new_atoms));
            match attempt.outcome {
                Ok(()) => {
                    let name =
                        if rival.is_plain { "the plain rules" } else { "asking with every known argument" };
                    tracing::debug!("magic sets: given up for {name}, which took less work");
                    race.winner = Some(attempt);
                    return Err(Stop::Outrun);
                }
                Err(Stop::Outrun) => rival.due = effort.saturating_mul(GROWTH),
                // The error may lie among atoms that the query does not need.
                Err(Stop::Failed) => rival.due = u64::MAX,
                Err(Stop::Interrupted) => return Err(Stop::Interrupted),
            }
        }
        Ok(())
    }

    fn commit(&mut self, mut attempt: Attempt, first_atom: Atom) -> Run {
        self.exchange(&mut attempt.relations);
        *self.report = attempt.report;
        attempt.outcome?;
        if attempt.program.is_too_large() {
            return self.fail(None, Program::too_large_message());
        }
        for index in first_atom.index() + 1..attempt.program.atom_bound() {
            let atom = self.sink.new_atom();
            debug_assert_eq!(atom.index(), index, "a sink numbers its atoms in order");
        }
        attempt.program.replay(self.sink);
        self.outputs.externals.extend(attempt.outputs.externals);
        Ok(())
    }
}
