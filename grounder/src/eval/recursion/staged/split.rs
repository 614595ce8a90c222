//! Prepares a rule for being applied at one stage at a time.
//!
//! A rule whose positive atoms lie fixed steps before its head looks them up by their stage. One that reads atoms
//! of any earlier stage would read them all again at each stage. So it is split. Its first half is applied at the
//! stage of the atom, and its second at that of the head:
//!
//! ```text
//! job(U,D*D) :- job(T,D), U = T+D, D > 0, not halt(T), not busy(U).    becomes
//!
//! pending(U,T,D) :- job(T,D), U = T+D, D > 0, not halt(T).
//! job(U,D*D)     :- pending(U,T,D), not halt(T), not busy(U).
//! ```
//!
//! With several such atoms, each has a copy of the first half. An instance is found at the latest of their stages.

use hashbrown::HashMap;

use crate::analysis::stages::{Anchor, LooseAtom, RuleStages};
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::goals::is_recursive;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Head, Occurrence, Reg, Registers, Rule};
use crate::term::Comparison;

/// The stratum in which all atoms of the present stage are known.
const END_OF_STAGE: u32 = u32::MAX;

/// A rule with the further goal that `stages.derived` is the present stage.
pub(super) struct AtOneStage {
    pub rule: Rule,
    /// These have an anchor if the rule has any positive recursive atom.
    pub stages: RuleStages,
}

impl AtOneStage {
    fn new(mut rule: Rule, stages: RuleStages, now: Reg) -> Self {
        rule.body.push(Goal::Compare { comparison: Comparison::Equal, left: stages.derived, right: now });
        Self { rule, stages }
    }
}

/// Restricts the rules to the stage in the register `now`. Each keeps its position, and the first halves follow.
pub(super) fn at_one_stage(
    rules: &[&Rule],
    stages: &[RuleStages],
    now: Reg,
    instantiator: &mut Instantiator<'_>,
) -> Vec<AtOneStage> {
    let mut prepared = Vec::new();
    let mut first_halves = Vec::new();
    for (&rule, stages) in rules.iter().zip(stages) {
        if stages.loose_atoms.is_empty() {
            prepared.push(AtOneStage::new(rule.clone(), stages.clone(), now));
        } else {
            let split = Split::new(rule, stages, instantiator);
            prepared.push(split.second_half(now));
            let copies = stages.loose_atoms.iter().map(|atom| split.first_half(atom, now, instantiator));
            first_halves.extend(copies);
        }
    }
    prepared.append(&mut first_halves);
    prepared
}

/// The goals that tell at which stages a rule can have an instance, without waiting for those.
pub(super) fn early_goals(body: &[Goal], stage: Reg, instantiator: &Instantiator<'_>) -> Vec<Goal> {
    goals_at(body, &early_positions(body, stage, instantiator))
}

fn goals_at(body: &[Goal], positions: &[usize]) -> Vec<Goal> {
    positions.iter().map(|&position| body[position].clone()).collect()
}

fn early_positions(body: &[Goal], stage: Reg, instantiator: &Instantiator<'_>) -> Vec<usize> {
    let must_wait =
        |goal: &Goal| is_recursive(goal, &instantiator.groups) && goal.as_positive_atom().is_none();
    let mut early = Vec::from_iter((0..body.len()).filter(|&position| !must_wait(&body[position])));
    keep_runnable(body, &mut early, instantiator.registers());

    // A calculation that only the head reads can wait too, so that it is only made for instances that pass the tests.
    let variables = |goal: &Goal| instantiator.registers().variables_among(goal.regs());
    loop {
        let mut uses: HashMap<Reg, usize> = HashMap::from([(stage, 1)]);
        let users =
            early.iter().map(|&position| &body[position]).chain(body.iter().filter(|goal| must_wait(goal)));
        for reg in users.flat_map(variables) {
            *uses.entry(reg).or_default() += 1;
        }
        let can_wait = |goal: &Goal| {
            let is_calculation = goal.is_arithmetic() || matches!(goal, Goal::Call { .. });
            is_calculation && variables(goal).iter().any(|reg| uses[reg] == 1)
        };
        let count = early.len();
        early.retain(|&position| !can_wait(&body[position]));
        if early.len() == count {
            return early;
        }
    }
}

/// Keeps the positions of the goals whose registers the others bind.
fn keep_runnable(body: &[Goal], positions: &mut Vec<usize>, registers: &Registers) {
    let goals = goals_at(body, positions);
    let closure = Closure::of(&goals, registers);
    positions.retain(|&position| closure.can_run(&body[position]));
}

/// A rule with loose atoms, and what its halves have in common.
struct Split<'r> {
    rule: &'r Rule,
    stages: &'r RuleStages,
    /// The positions of the goals that are only in the first half.
    early: Vec<usize>,
    /// The positions of the others.
    late: Vec<usize>,
    /// Its first argument is the stage of the head.
    pending: AtomPattern,
}

impl<'r> Split<'r> {
    fn new(rule: &'r Rule, stages: &'r RuleStages, instantiator: &mut Instantiator<'_>) -> Self {
        let early = early_positions(&rule.body, stages.derived, instantiator);
        let late =
            Vec::from_iter((0..rule.body.len()).filter(|position| early.binary_search(position).is_err()));
        let early_goals = goals_at(&rule.body, &early);
        let closure = Closure::of(&early_goals, instantiator.registers());
        let mut shared = rule.head.regs();
        shared.extend(late.iter().flat_map(|&position| rule.body[position].regs()));
        shared.retain(|&reg| closure.is_bound(reg) && reg != stages.derived);
        let mut columns = vec![stages.derived];
        columns.extend(instantiator.registers().variables_among(shared));
        let pending = AtomPattern::over(instantiator.store.auxiliary(columns.len()), &columns, rule.span);
        Self { rule, stages, early, late, pending }
    }

    /// The copy of the first half that is applied at the stage of this atom.
    fn first_half(&self, atom: &LooseAtom, now: Reg, instantiator: &Instantiator<'_>) -> AtOneStage {
        let mut positions = vec![atom.goal];
        positions.extend(self.early.iter().filter(|&&position| position != atom.goal));
        // The tests that are settled by then keep instances out that would only fail later.
        let is_settled_test = |position: &&usize| {
            let goal = &self.rule.body[**position];
            let is_test = is_recursive(goal, &instantiator.groups) || matches!(goal, Goal::Compare { .. });
            is_test && !atom.unsettled_goals.contains(position)
        };
        positions.extend(self.late.iter().filter(is_settled_test));
        keep_runnable(&self.rule.body, &mut positions, instantiator.registers());

        let body = goals_at(&self.rule.body, &positions);
        let pattern = &body[0].as_positive_atom().expect("a loose atom is positive").atom;
        let stages = RuleStages {
            derived: pattern.arguments[atom.column].reg,
            stratum: if atom.is_earlier { END_OF_STAGE } else { self.stages.stratum },
            looping_goals: if self.stages.looping_goals.contains(&atom.goal) { vec![0] } else { Vec::new() },
            anchor: Some(Anchor { goal: 0, column: atom.column, lag: 0 }),
            loose_atoms: Vec::new(),
        };
        AtOneStage::new(Rule::auxiliary(Head::Atom(self.pending.clone()), body, self.rule.span), stages, now)
    }

    fn second_half(&self, now: Reg) -> AtOneStage {
        let mut body = vec![Goal::positive(self.pending.clone(), Occurrence::Recursive)];
        body.extend(goals_at(&self.rule.body, &self.late));
        let stages = RuleStages {
            derived: self.stages.derived,
            stratum: self.stages.stratum,
            // A first half may be in the same stratum.
            looping_goals: vec![0],
            anchor: Some(Anchor { goal: 0, column: 0, lag: 0 }),
            loose_atoms: Vec::new(),
        };
        AtOneStage::new(Rule { body, ..self.rule.clone() }, stages, now)
    }
}
