//! Prepares a rule for being applied at one stage at a time.
//!
//! A rule whose positive atoms lie fixed steps before its head looks them up by their stage. One that reads atoms
//! of any earlier stage would read them all again at each stage. So it is split, and its first half is evaluated
//! semi-naively, as soon as there are new atoms:
//!
//! ```text
//! job(U,E) :- job(T,D), U = T+D, D > 0, next(D,E), not halt(T).    becomes
//!
//! pending(U,E,T) :- job(T,D), U = T+D, D > 0, next(D,E).
//! job(U,E)       :- pending(U,E,T), not halt(T).
//! ```

use crate::analysis::stages::{Anchor, RuleStages};
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::goals::{as_recursive_atom, is_recursive};
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Occurrence, Reg, Rule};
use crate::term::Comparison;

/// A rule with the further goal that its head is at the present stage.
pub(super) struct AtOneStage {
    pub rule: Rule,
    /// It has an anchor if it has any positive recursive atom.
    pub stages: RuleStages,
}

/// The goals that need not wait for the stage, and then the others.
fn halves(rule: &Rule, instantiator: &Instantiator<'_>) -> (Vec<Goal>, Vec<Goal>) {
    let must_wait =
        |goal: &Goal| is_recursive(goal, &instantiator.groups) && goal.as_positive_atom().is_none();
    let (mut waiting, others): (Vec<Goal>, Vec<Goal>) = rule.body.iter().cloned().partition(must_wait);
    let closure = Closure::of(&others, instantiator.registers());
    waiting.extend(others.iter().filter(|goal| !closure.can_run(goal)).cloned());
    (closure.runnable(), waiting)
}

/// The goals that need not wait for the stage.
pub(super) fn first_half(rule: &Rule, instantiator: &Instantiator<'_>) -> Vec<Goal> {
    halves(rule, instantiator).0
}

/// Restricts a rule to the stage in the register `now`. If it is split, its first half is added to `eager`.
pub(super) fn at_one_stage(
    rule: &Rule,
    stages: &RuleStages,
    now: Reg,
    eager: &mut Vec<Task<'static>>,
    instantiator: &mut Instantiator<'_>,
) -> AtOneStage {
    let mut rule = rule.clone();
    let mut stages = stages.clone();
    if stages.anchor.is_none() && rule.body.iter().any(|goal| as_recursive_atom(goal).is_some()) {
        let (first, second) = halves(&rule, instantiator);
        let closure = Closure::of(&first, instantiator.registers());
        let mut shared = rule.head.regs();
        shared.extend(second.iter().flat_map(Goal::regs));
        shared.retain(|&reg| closure.is_bound(reg) && reg != stages.derived);
        let mut columns = vec![stages.derived];
        columns.extend(instantiator.registers().variables_among(shared));

        let pending = AtomPattern::over(instantiator.store.auxiliary(columns.len()), &columns, rule.span);
        eager.push(Task::for_fact(pending.clone(), first, rule.span));
        rule.body = [vec![Goal::positive(pending, Occurrence::Recursive)], second].concat();
        stages.anchor = Some(Anchor { goal: 0, column: 0, lag: 0 });
        stages.looping_goals = if stages.looping_goals.is_empty() { Vec::new() } else { vec![0] };
    }
    rule.body.push(Goal::Compare { comparison: Comparison::Equal, left: stages.derived, right: now });
    AtOneStage { rule, stages }
}
