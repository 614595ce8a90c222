//! Builds one order of the goals greedily, by simulating which registers each goal binds.

use std::collections::VecDeque;

use super::estimates::{Estimator, entry_cost};
use super::readiness::{Readiness, ReadinessCheck};
use crate::plan::lookahead::Lookahead;
use crate::plan::planner::{Planner, Request};
use crate::rule::{Goal, Reg, Uses};
use crate::term::Comparison;

/// How many candidates a pick compares, so that a huge body plans in linear time.
pub(super) const MOST_CANDIDATES: usize = 24;
/// A plan with inputs is taken to run this often. The cost of its indexes is shared by all those runs.
pub(in crate::plan) const RUNS_WITH_INPUTS: f64 = 1000.0;

/// A goal's place in the order. An aggregate that assigns has two: one to generate values, and one to test
/// them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    /// The goal's index in the request.
    pub goal: usize,
    pub generates: bool,
    /// How often the turn is expected to be reached.
    pub entries: f64,
    /// How often it is expected to succeed each time.
    pub fan_out: f64,
}

/// An order of the goals, and its estimated cost.
#[derive(Default)]
pub(crate) struct Schedule {
    pub turns: Vec<Turn>,
    pub cost: f64,
}

/// A schedule, with what a search needs to vary it.
#[derive(Default)]
pub(super) struct Attempt {
    pub schedule: Schedule,
    /// The goals that were picked from the candidates, in order.
    pub picks: Vec<usize>,
    /// The candidates at the first pick that was not fixed beforehand.
    pub first_free_candidates: Vec<usize>,
}

/// The goals that are ready to run, by their [`Readiness`]. A goal that has run can still be in a queue.
#[derive(Default)]
struct Queues {
    tests: VecDeque<usize>,
    lookups: VecDeque<usize>,
    calculations: VecDeque<usize>,
    candidates: VecDeque<usize>,
}

impl Queues {
    /// Takes the cheapest goal that runs without being picked.
    fn pop_immediate(&mut self) -> Option<usize> {
        self.tests.pop_front().or_else(|| self.lookups.pop_front()).or_else(|| self.calculations.pop_front())
    }
}

/// How far a goal has got in the present attempt.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    /// It is in the queue of candidates.
    Candidate,
    Done,
}

/// Makes attempts for one request.
pub(super) struct Scheduler<'p, 'a> {
    planner: &'p mut Planner<'a>,
    request: &'p Request<'p>,
    lookahead: &'p Lookahead<'p>,
    uses: Uses,
    /// For each goal, whether it only computes an output. Such goals wait until all others have passed.
    is_late: Vec<bool>,

    // The state of the present attempt.
    attempt: Attempt,
    progress: Vec<Progress>,
    queues: Queues,
    admits_late_goals: bool,
    /// The registers that it has bound.
    trail: Vec<Reg>,
    /// The expected number of solutions of the goals that have run.
    solutions: f64,
}

impl<'p, 'a> Scheduler<'p, 'a> {
    pub fn new(planner: &'p mut Planner<'a>, request: &'p Request<'p>, lookahead: &'p Lookahead<'p>) -> Self {
        let uses = Uses::new(request.goals, planner.registers);
        Self {
            is_late: find_late_goals(planner, request, &uses),
            planner,
            request,
            lookahead,
            uses,
            attempt: Attempt::default(),
            progress: Vec::new(),
            queues: Queues::default(),
            admits_late_goals: false,
            trail: Vec::new(),
            solutions: 1.0,
        }
    }

    /// The order that starts with the given picks and goes on greedily.
    pub fn complete(&mut self, fixed_picks: &[usize]) -> Attempt {
        self.progress = vec![Progress::Waiting; self.request.goals.len()];
        let runs_often = self.request.runs_often || !self.request.inputs.is_empty();
        self.solutions = if runs_often { RUNS_WITH_INPUTS } else { 1.0 };
        for &input in self.request.inputs {
            self.planner.bind(input, &mut self.trail);
        }

        self.admits_late_goals = false;
        self.run_admitted_goals(fixed_picks);
        self.admits_late_goals = true;
        self.run_admitted_goals(fixed_picks);
        assert!(self.progress.iter().all(|&progress| progress == Progress::Done), "a safe body has an order");

        self.planner.unbind(&self.trail);
        self.trail.clear();
        std::mem::take(&mut self.attempt)
    }

    fn run_admitted_goals(&mut self, fixed_picks: &[usize]) {
        for goal in 0..self.request.goals.len() {
            self.enqueue(goal);
        }
        loop {
            while let Some(goal) = self.queues.pop_immediate() {
                self.run(goal);
            }
            let Some(goal) = self.pick(fixed_picks) else { return };
            self.attempt.picks.push(goal);
            self.run(goal);
        }
    }

    fn is_done(&self, goal: usize) -> bool {
        self.progress[goal] == Progress::Done
    }

    fn readiness(&self, goal: usize) -> Readiness {
        ReadinessCheck { planner: self.planner, goals: self.request.goals, uses: &self.uses }.of(goal)
    }

    fn estimator(&mut self) -> Estimator<'_, 'a> {
        Estimator {
            planner: self.planner,
            request: self.request,
            lookahead: self.lookahead,
            uses: &self.uses,
        }
    }

    /// Puts a goal in the queue for its readiness, if it can run.
    fn enqueue(&mut self, goal: usize) {
        if self.is_done(goal) || self.is_late[goal] && !self.admits_late_goals {
            return;
        }
        match self.readiness(goal) {
            Readiness::Test => self.queues.tests.push_back(goal),
            Readiness::Lookup => self.queues.lookups.push_back(goal),
            Readiness::Calculation => self.queues.calculations.push_back(goal),
            Readiness::Candidate if self.progress[goal] == Progress::Waiting => {
                self.progress[goal] = Progress::Candidate;
                self.queues.candidates.push_back(goal);
            }
            Readiness::Candidate | Readiness::Blocked => {}
        }
    }

    /// The next of the fixed picks, or else the candidate with the least fan-out. Of equals, it is the first.
    fn pick(&mut self, fixed_picks: &[usize]) -> Option<usize> {
        let mut candidates = self.first_candidates();
        // An external function may fail on the arguments that a test rules out, so it waits for all tests.
        if candidates.iter().any(|&goal| self.only_tests_collection(goal)) {
            candidates.retain(|&goal| !matches!(self.request.goals[goal], Goal::Call { .. }));
        }
        let picks_made = self.attempt.picks.len();
        if let Some(&goal) = fixed_picks.get(picks_made)
            && !self.is_done(goal)
        {
            return Some(goal);
        }
        if picks_made == fixed_picks.len() {
            self.attempt.first_free_candidates.clone_from(&candidates);
        }
        if let [only] = candidates[..] {
            return Some(only);
        }
        let mut best = None;
        let mut least_fan_out = f64::INFINITY;
        for goal in candidates {
            let fan_out = self.estimator().fan_out(goal);
            if best.is_none() || fan_out.total_cmp(&least_fan_out).is_lt() {
                best = Some(goal);
                least_fan_out = fan_out;
            }
        }
        best
    }

    fn only_tests_collection(&self, goal: usize) -> bool {
        matches!(&self.request.goals[goal], Goal::Collection(test) if self.planner.assigned_by(test).is_none())
    }

    /// The candidates at the front of their queue. They stay in it, and those that have run are dropped.
    fn first_candidates(&mut self) -> Vec<usize> {
        let mut candidates = Vec::new();
        while candidates.len() < MOST_CANDIDATES
            && let Some(goal) = self.queues.candidates.pop_front()
        {
            if !self.is_done(goal) {
                candidates.push(goal);
            }
        }
        for &goal in candidates.iter().rev() {
            self.queues.candidates.push_front(goal);
        }
        candidates
    }

    /// Gives a goal the next turn, binds its registers, and enqueues the goals that use them.
    fn run(&mut self, index: usize) {
        if self.is_done(index) {
            return;
        }
        let goal = &self.request.goals[index];
        let assigned = match goal {
            Goal::Collection(collection) => self.planner.assigned_by(collection),
            _ => None,
        };
        self.add_turn(index, self.only_tests_collection(index));

        let already_bound = self.trail.len();
        if let Some(reg) = assigned {
            // The aggregate needs a second turn as a test, and may have to wait for another guard first.
            self.planner.bind(reg, &mut self.trail);
            self.progress[index] = Progress::Waiting;
            self.queues.candidates.retain(|&candidate| candidate != index);
        } else {
            goal.each_reg(&mut |reg| {
                self.planner.bind(reg, &mut self.trail);
            });
            self.progress[index] = Progress::Done;
        }

        let newly_bound = &self.trail[already_bound..];
        let mut users: Vec<usize> = newly_bound.iter().flat_map(|&reg| self.uses.goals_with(reg)).collect();
        users.sort_unstable();
        users.dedup();
        for user in users {
            self.enqueue(user);
        }
    }

    /// Appends a goal's turn to the schedule, and adds its cost.
    fn add_turn(&mut self, index: usize, only_tests_collection: bool) {
        let goal = &self.request.goals[index];
        let is_candidate = self.readiness(index) == Readiness::Candidate;
        let fan_out = self.estimator().fan_out(index);
        let index_cost = if is_candidate { self.estimator().index_cost(goal) } else { 0.0 };
        let entries = self.solutions;
        self.solutions *= fan_out;

        let schedule = &mut self.attempt.schedule;
        schedule.cost += entries * entry_cost(goal) + index_cost;
        if is_candidate {
            schedule.cost += self.solutions;
        }
        let generates = is_candidate && !only_tests_collection;
        schedule.turns.push(Turn { goal: index, generates, entries, fan_out });
    }
}

/// For each goal, whether it computes a value that only the outputs, or other such goals, need. `X+1` in
/// `p(X+1) :- q(X), r(X).` is an example.
fn find_late_goals(planner: &Planner<'_>, request: &Request<'_>, uses: &Uses) -> Vec<bool> {
    let mut is_late = vec![false; request.goals.len()];
    // A calculation comes before the goals that use its result, so a backward pass is enough.
    for (index, goal) in request.goals.iter().enumerate().rev() {
        let is_only_for_outputs = |reg: Reg| {
            let is_given = planner.registers.is_constant(reg) || request.inputs.contains(&reg);
            !is_given && uses.goals_with(reg).all(|user| user == index || is_late[user])
        };
        is_late[index] = match *goal {
            Goal::Unary { result, .. }
            | Goal::Binary { result, .. }
            | Goal::Compose { result, .. }
            | Goal::Call { result, .. } => is_only_for_outputs(result),
            Goal::Compare { comparison: Comparison::Equal, left, right } => {
                is_only_for_outputs(left) || is_only_for_outputs(right)
            }
            _ => false,
        };
    }
    is_late
}
