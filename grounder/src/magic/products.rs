//! Finds the magic rules that would ask for every combination of two generators' values.
//!
//! `member(G,A), member(G,B), knows(A,B)` would ask for all pairs of members, though `knows` may have
//! few. If one generator gives all that is asked, the question is no larger than that generator.

use super::Magic;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Occurrence, Pattern, Reg, leaves};

/// A column counts as a key if it has this many distinct values for each row.
const KEY_SHARE: f64 = 0.7;
/// A sample cannot tell a greater number of distinct values from this one.
const MOST_ESTIMATED: f64 = 500_000.0;

fn is_generator(goal: &Goal) -> bool {
    goal.as_positive_atom().is_some() || matches!(goal, Goal::Range { .. })
}

fn gives(closure: &Closure<'_>, argument: &Pattern) -> bool {
    leaves(std::slice::from_ref(argument)).into_iter().all(|reg| closure.is_bound(reg))
}

/// The generator that gives most of an atom's known arguments.
pub(super) struct Source {
    /// Its place among the known goals.
    place: usize,
    /// For each argument, whether it is among those.
    pub gives: Vec<bool>,
}

impl Magic<'_> {
    /// The known goals that multiply nothing: tests, calculations, look-ups by a key, and the guard's
    /// constant columns. They serve only to tell which registers give which.
    fn steady_goals(&mut self, known: &[Goal]) -> Vec<Goal> {
        let mut goals: Vec<Goal> = known.iter().filter(|goal| !is_generator(goal)).cloned().collect();
        for goal in known.iter().filter_map(Goal::as_positive_atom) {
            let span = goal.atom.span;
            for key in self.keys(&goal.atom) {
                // Like a look-up, an interval binds in one direction only.
                let looked_up = leaves(&goal.atom.arguments).into_iter();
                goals.extend(looked_up.map(|value| Goal::Range { value, low: key, high: key, span }));
            }
        }
        if self.caller.is_some()
            && let Some(Goal::Atom(guard)) = known.first()
        {
            let mut constant = guard.atom.clone();
            constant.arguments.clear();
            for (column, argument) in guard.atom.arguments.iter().enumerate() {
                if !self.varying.contains(&(guard.atom.predicate, column)) {
                    constant.arguments.push(argument.clone());
                }
            }
            goals.push(Goal::positive(constant, Occurrence::Lower));
        }
        goals
    }

    /// The arguments of a complete relation that each pick about one row.
    fn keys(&mut self, atom: &AtomPattern) -> Vec<Reg> {
        let relation = &mut self.store[atom.predicate];
        if self.whole.is_restricted(atom.predicate) || relation.len() == 0 {
            return Vec::new();
        }
        let needed = (KEY_SHARE * relation.len() as f64).min(MOST_ESTIMATED);
        let columns = atom.arguments.iter().zip(relation.distinct());
        columns.filter(|(_, distinct)| **distinct >= needed).map(|(argument, _)| argument.reg).collect()
    }

    /// Notes the columns of a magic atom that get more than the program's constants.
    pub(super) fn note_varying(&mut self, head: &AtomPattern, known: &[Goal]) {
        if head.arguments.iter().all(|argument| self.set.registers.is_constant(argument.reg)) {
            return;
        }
        let steady = self.steady_goals(known);
        let closure = Closure::of(&steady, &self.set.registers);
        for (column, argument) in head.arguments.iter().enumerate() {
            if !gives(&closure, argument) {
                self.varying.insert((head.predicate, column));
            }
        }
    }

    /// If the given arguments are a product, the source that gives most of them. Otherwise `None`.
    pub(super) fn best_factor(
        &mut self,
        atom: &AtomPattern,
        adornment: &[bool],
        known: &[Goal],
    ) -> Option<Source> {
        let given = atom.arguments.iter().zip(adornment).filter(|(_, is_given)| **is_given);
        let given = given.flat_map(|(argument, _)| leaves(std::slice::from_ref(argument)));
        if given.filter(|&reg| !self.set.registers.is_constant(reg)).count() < 2 {
            return None;
        }
        let mut goals = self.steady_goals(known);
        let count = |source: &Source| source.gives.iter().filter(|&&is_given| is_given).count();
        let mut best: Option<Source> = None;
        for (place, generator) in known.iter().enumerate().filter(|(_, goal)| is_generator(goal)) {
            goals.push(generator.clone());
            let closure = Closure::of(&goals, &self.set.registers);
            let arguments = atom.arguments.iter().zip(adornment);
            let gives =
                arguments.map(|(argument, &is_given)| is_given && gives(&closure, argument)).collect();
            let source = Source { place, gives };
            goals.pop();
            if source.gives == adornment {
                return None;
            }
            if best.as_ref().is_none_or(|best| count(&source) > count(best)) {
                best = Some(source);
            }
        }
        best
    }

    /// The known goals up to a source, and those after it that multiply nothing.
    pub(super) fn goals_for(&mut self, source: &Source, known: &[Goal]) -> Vec<Goal> {
        let (before, after) = known.split_at(source.place + 1);
        let reach = [before, &self.steady_goals(known)].concat();
        let closure = Closure::of(&reach, &self.set.registers);
        let is_reached = |goal: &&Goal| goal.regs().into_iter().all(|reg| closure.is_bound(reg));
        let goals: Vec<Goal> = before.iter().chain(after.iter().filter(is_reached)).cloned().collect();
        Closure::of(&goals, &self.set.registers).runnable()
    }
}
