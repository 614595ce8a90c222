//! Chooses the order of goals from the relations' present sizes.
//!
//! Whatever can run without branching runs at once. Generators are picked greedily by fan-out;
//! where the estimate is high enough to matter, each candidate is tried in the first few places.

use std::collections::VecDeque;

use wellset_program::aggregate::Sign;

use super::{Lookahead, Planner, Request};
use crate::rule::{AtomGoal, Goal, Reg, each_leaf};
use crate::term::{Binary, Comparison, Unary, Value};

/// How many generators a greedy choice looks at, so that a huge body plans in linear time.
const WINDOW: usize = 24;
const COST_WORTH_SEARCH: f64 = 3000.0;
const PLACES_SEARCHED: usize = 4;

/// A goal's turn. An assignment has two: one to generate values, and one to test them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub goal: usize,
    pub generates: bool,
    /// Estimates of how often the turn is entered, and of how often it then succeeds.
    pub width: f64,
    pub fan_out: f64,
}

/// Cheaper kinds run first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Readiness {
    Test = 0,
    Lookup = 1,
    Compute = 2,
    Choosable,
    Blocked,
}

#[derive(Default)]
struct Outcome {
    order: Vec<Turn>,
    /// The goals picked among alternatives, in order.
    picks: Vec<usize>,
    /// What could have been picked instead, at the first place not forced.
    rivals: Vec<usize>,
    cost: f64,
}

struct Scheduler<'p, 'a> {
    planner: &'p mut Planner<'a>,
    request: &'p Request<'p>,
    lookahead: &'p Lookahead<'p>,
    /// Each variable with each goal that it stands in, sorted.
    uses: Vec<(Reg, u32)>,
    /// Calculations that only the outputs need; they wait until all else has passed.
    is_late: Vec<bool>,
    is_done: Vec<bool>,
    is_queued: Vec<bool>,
    queues: [VecDeque<usize>; 4],
    trail: Vec<Reg>,
    /// The estimated number of partial solutions so far.
    width: f64,
    outcome: Outcome,
}

/// The order, and its estimated cost.
pub(super) fn schedule(
    planner: &mut Planner<'_>,
    request: &Request<'_>,
    lookahead: &Lookahead<'_>,
) -> (Vec<Turn>, f64) {
    let mut uses = Vec::new();
    for (index, goal) in (0..).zip(request.goals) {
        goal.each_reg(&mut |reg| uses.extend((!planner.registers.is_constant(reg)).then_some((reg, index))));
    }
    uses.sort_unstable();
    uses.dedup();
    let mut scheduler = Scheduler {
        planner,
        request,
        lookahead,
        uses,
        is_late: vec![false; request.goals.len()],
        is_done: Vec::new(),
        is_queued: Vec::new(),
        queues: Default::default(),
        trail: Vec::new(),
        width: 1.0,
        outcome: Outcome::default(),
    };
    scheduler.find_late_goals();

    let mut forced = Vec::from_iter(request.driver.map(|(goal, _)| goal));
    let mut best = scheduler.simulate(&forced);
    if request.goals.len() > 2 * WINDOW || best.cost < COST_WORTH_SEARCH {
        return (best.order, best.cost);
    }
    for _ in 0..PLACES_SEARCHED {
        for rival in scheduler.simulate(&forced).rivals {
            let trial = scheduler.simulate(&[forced.as_slice(), &[rival]].concat());
            if trial.cost < 0.95 * best.cost {
                best = trial;
            }
        }
        let Some(&pick) = best.picks.get(forced.len()) else { break };
        forced.push(pick);
    }
    (best.order, best.cost)
}

impl Scheduler<'_, '_> {
    fn users(&self, reg: Reg) -> impl Iterator<Item = usize> + '_ {
        let first = self.uses.partition_point(|&(used, _)| used < reg);
        self.uses[first..].iter().take_while(move |&&(used, _)| used == reg).map(|&(_, goal)| goal as usize)
    }

    fn find_late_goals(&mut self) {
        for index in (0..self.request.goals.len()).rev() {
            let serves_no_goal = |reg: Reg| {
                let is_given = self.planner.registers.is_constant(reg) || self.request.inputs.contains(&reg);
                !is_given && self.users(reg).all(|user| user == index || self.is_late[user])
            };
            self.is_late[index] = match self.request.goals[index] {
                Goal::Unary { result, .. } | Goal::Binary { result, .. } | Goal::Compose { result, .. } => {
                    serves_no_goal(result)
                }
                Goal::Compare { comparison: Comparison::Equal, left, right } => {
                    serves_no_goal(left) || serves_no_goal(right)
                }
                _ => false,
            };
        }
    }

    fn simulate(&mut self, forced: &[usize]) -> Outcome {
        let goals = self.request.goals.len();
        (self.is_done, self.is_queued) = (vec![false; goals], vec![false; goals]);
        // An input stands for many bindings, over which indexes and planning are shared.
        self.width = if self.request.inputs.is_empty() { 1.0 } else { 1000.0 };
        self.request.inputs.iter().for_each(|&reg| _ = self.planner.bind(reg, &mut self.trail));
        (0..goals).for_each(|goal| self.enqueue(goal, false));
        for allows_late in [false, true] {
            if allows_late {
                (0..goals).for_each(|goal| self.enqueue(goal, true));
            }
            loop {
                while let Some(goal) = self.queues[..3].iter_mut().find_map(VecDeque::pop_front) {
                    self.run(goal, allows_late);
                }
                let Some(goal) = self.pick(forced) else { break };
                self.outcome.picks.push(goal);
                self.run(goal, allows_late);
            }
        }
        assert!(self.is_done.iter().all(|&done| done), "a safe body has an order");
        self.planner.unbind(&mut self.trail);
        std::mem::take(&mut self.outcome)
    }

    fn enqueue(&mut self, goal: usize, allows_late: bool) {
        if self.is_done[goal] || self.is_late[goal] && !allows_late {
            return;
        }
        match self.readiness(&self.request.goals[goal]) {
            Readiness::Blocked => {}
            Readiness::Choosable if std::mem::replace(&mut self.is_queued[goal], true) => {}
            readiness => self.queues[readiness as usize].push_back(goal),
        }
    }

    fn pick(&mut self, forced: &[usize]) -> Option<usize> {
        let mut window = Vec::new();
        while let Some(goal) = self.queues[3].pop_front() {
            window.extend((!self.is_done[goal]).then_some(goal));
            if window.len() == WINDOW {
                break;
            }
        }
        window.iter().rev().for_each(|&goal| self.queues[3].push_front(goal));
        let place = self.outcome.picks.len();
        if let Some(&goal) = forced.get(place).filter(|&&goal| !self.is_done[goal]) {
            return Some(goal);
        }
        if place == forced.len() {
            self.outcome.rivals.clone_from(&window);
        }
        if window.len() <= 1 {
            return window.pop();
        }
        window
            .into_iter()
            .map(|goal| (self.fan_out(goal), goal))
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .map(|(_, goal)| goal)
    }

    fn run(&mut self, index: usize, allows_late: bool) {
        if self.is_done[index] {
            return;
        }
        let goal = &self.request.goals[index];
        let (is_chosen, fan_out) = (self.readiness(goal) == Readiness::Choosable, self.fan_out(index));
        self.outcome.cost += self.width * self.step_cost(goal) + self.index_cost(goal, is_chosen);
        let width = self.width;
        self.width *= fan_out;
        self.outcome.cost += if is_chosen { self.width } else { 0.0 };

        let assigned = if let Goal::Collection(goal) = goal { self.planner.assigned(goal) } else { None };
        let generates = is_chosen && (assigned.is_some() || !matches!(goal, Goal::Collection(_)));
        self.outcome.order.push(Turn { goal: index, generates, width, fan_out });
        self.is_done[index] = assigned.is_none();
        let before = self.trail.len();
        match assigned {
            Some(reg) => _ = self.planner.bind(reg, &mut self.trail),
            None => goal.each_reg(&mut |reg| _ = self.planner.bind(reg, &mut self.trail)),
        }
        let mut woken: Vec<usize> = self.trail[before..].iter().flat_map(|&reg| self.users(reg)).collect();
        woken.sort_unstable();
        woken.dedup();
        if assigned.is_some() {
            // It may now wait for another guard.
            self.queues[3].retain(|&queued| queued != index);
            self.is_queued[index] = false;
        }
        woken.into_iter().for_each(|user| self.enqueue(user, allows_late));
    }

    fn readiness(&self, goal: &Goal) -> Readiness {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        let when = |ready: bool, readiness: Readiness| if ready { readiness } else { Readiness::Blocked };
        match *goal {
            Goal::Atom(ref goal) => {
                let mut all_bound = true;
                each_leaf(&goal.atom.arguments, &mut |reg| all_bound &= bound(reg));
                if all_bound {
                    Readiness::Lookup
                } else {
                    when(goal.sign == Sign::Plain, Readiness::Choosable)
                }
            }
            Goal::Collection(ref goal) => {
                let can_run =
                    self.planner.assigned(goal).is_some() || goal.guards.iter().all(|&(_, reg)| bound(reg));
                when(can_run && goal.globals.iter().all(|&reg| bound(reg)), Readiness::Choosable)
            }
            Goal::Compare { comparison: Comparison::Equal, left, right } => {
                when(bound(left) || bound(right), Readiness::Test)
            }
            Goal::Compare { left, right, .. } => when(bound(left) && bound(right), Readiness::Test),
            Goal::Unary { operator: Unary::Absolute, result, operand, .. }
                if bound(result) && !bound(operand) =>
            {
                Readiness::Choosable
            }
            Goal::Unary { operator, result, operand, .. } => {
                when(bound(operand) || operator == Unary::Negate && bound(result), Readiness::Compute)
            }
            Goal::Binary { operator, result, left, right, .. } => {
                let divides = |other: Reg| match operator {
                    Binary::Add | Binary::Subtract => bound(other),
                    Binary::Multiply => self.is_nonzero(other) || bound(other) && self.equals_nonzero(result),
                    _ => false,
                };
                when(
                    bound(left) && bound(right) || bound(result) && (divides(left) || divides(right)),
                    Readiness::Compute,
                )
            }
            Goal::Compose { result, .. } if bound(result) => Readiness::Test,
            Goal::Compose { ref arguments, .. } => {
                when(arguments.iter().all(|&reg| bound(reg)), Readiness::Compute)
            }
            Goal::Range { value, low, high, .. } => when(
                bound(low) && bound(high),
                if bound(value) { Readiness::Test } else { Readiness::Choosable },
            ),
            Goal::Fail | Goal::Doubt => Readiness::Test,
        }
    }

    fn is_nonzero(&self, reg: Reg) -> bool {
        self.planner.registers.constant(reg).is_some_and(|value| value != Value::ZERO)
    }

    /// Such a product has no factor 0, and so one factor gives the other.
    fn equals_nonzero(&self, reg: Reg) -> bool {
        self.users(reg).take(WINDOW).any(|user| match self.request.goals[user] {
            Goal::Compare { comparison: Comparison::Equal, left, right } => {
                self.is_nonzero(left) || self.is_nonzero(right)
            }
            _ => false,
        })
    }

    fn step_cost(&self, goal: &Goal) -> f64 {
        match goal {
            Goal::Atom(_) => 3.0,
            Goal::Collection(_) => 10.0,
            _ => 0.5,
        }
    }

    fn index_cost(&self, goal: &Goal, is_chosen: bool) -> f64 {
        let Goal::Atom(goal) = goal else { return 0.0 };
        let mut has_key = false;
        each_leaf(&goal.atom.arguments, &mut |reg| has_key |= self.known_share(reg) > 0.0);
        if is_chosen && has_key { 3.0 * self.planner.store[goal.atom.predicate].len() as f64 } else { 0.0 }
    }

    /// How much of a register's value is known, from 0 to 1.
    fn known_share(&self, reg: Reg) -> f64 {
        let is_bound = |reg: Reg| self.planner.is_bound(reg);
        if is_bound(reg) {
            return 1.0;
        }
        self.lookahead.equations.unpack(reg, &is_bound).map_or(0.0, |unpacking| unpacking.known_share())
    }

    /// How many solutions the goal is expected to have for each one so far.
    fn fan_out(&mut self, index: usize) -> f64 {
        let bound = |reg: Reg| self.planner.is_bound(reg);
        match self.request.goals[index] {
            Goal::Atom(ref goal) if goal.sign == Sign::Plain => self.matches(goal, index),
            Goal::Collection(ref goal)
                if self.planner.assigned(goal).is_some() && !self.planner.is_decided(goal) =>
            {
                1e6
            }
            Goal::Compare { comparison: Comparison::Equal, left, right } if bound(left) && bound(right) => {
                0.1
            }
            Goal::Compare { comparison: Comparison::Equal | Comparison::NotEqual, .. } => 1.0,
            Goal::Compare { .. } => 0.5,
            Goal::Binary { result, left, right, .. } if bound(result) && bound(left) && bound(right) => 0.1,
            Goal::Unary { operator: Unary::Absolute, result, operand, .. } if bound(result) => {
                if bound(operand) { 0.2 } else { 2.0 }
            }
            Goal::Range { value, .. } if bound(value) => 0.5,
            Goal::Range { low, high, .. } => match self.lookahead.widths.get(&index) {
                Some(width) => width.fan_out(bound),
                None => self.planner.plain_width(low, high),
            },
            _ => 1.0,
        }
    }

    fn matches(&mut self, goal: &AtomGoal, index: usize) -> f64 {
        let rows = match self.request.driver {
            Some((driver, _)) if driver == index => crate::store::Rows::New,
            _ => crate::store::Rows::Known,
        };
        let mut matches = self.planner.store[goal.atom.predicate].rows(rows).len() as f64;
        let mut is_existential = self.planner.store[goal.atom.predicate].is_all_facts();
        for (column, argument) in goal.atom.arguments.iter().enumerate() {
            let (mut leaves, mut bound) = (0.0, 0.0);
            each_leaf(std::slice::from_ref(argument), &mut |reg| {
                leaves += 1.0;
                bound += self.known_share(reg);
                if !self.planner.is_bound(reg) {
                    is_existential = is_existential
                        && self.users(reg).nth(1).is_none()
                        && !self.request.outputs.contains(&reg);
                }
            });
            if bound > 0.0 && matches > 1.0 {
                matches /= self.planner.store[goal.atom.predicate].distinct()[column].powf(bound / leaves);
            }
        }
        // The values that a program looks up are far likelier to be there than chance says.
        matches.clamp(0.5, if is_existential { 1.0 } else { f64::MAX })
    }
}
