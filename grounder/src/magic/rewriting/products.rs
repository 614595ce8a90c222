//! Finds the magic rules that would ask for a *product*: every combination of the values of two generators.
//! A *generator* is a positive atom or an interval.
//!
//! `member(G,A), member(G,B), knows(A,B)` would ask for all pairs of members, though `knows` may hold for
//! few. Asking only for `knows(A,_)` takes no more magic atoms than `member` has rows. In general, a demand
//! is not a product if one generator supplies all its bound arguments, helped only by goals that have about
//! one solution.

use super::MagicRewriter;
use crate::magic::adornment::Adornment;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Occurrence, Reg, each_leaf, leaves};

/// A column counts as a key if it has this many distinct values for each row.
const KEY_SHARE: f64 = 0.7;
/// A sample cannot tell a greater number of distinct values from this one.
const MOST_ESTIMATED: f64 = 500_000.0;

/// One generator of a product.
pub(super) struct Factor {
    /// Its index in the prefix.
    index: usize,
    /// The arguments of the asked-for atom that it supplies.
    pub adornment: Adornment,
}

fn is_generator(goal: &Goal) -> bool {
    goal.as_positive_atom().is_some() || matches!(goal, Goal::Interval { .. })
}

impl MagicRewriter<'_> {
    /// If the bound arguments of an atom are a product, the generator in `prefix` that supplies most of them.
    pub(super) fn best_factor(
        &mut self,
        atom: &AtomPattern,
        adornment: &Adornment,
        prefix: &[Goal],
    ) -> Option<Factor> {
        let mut bound_variables = 0;
        for argument in adornment.bound_arguments(atom) {
            each_leaf(std::slice::from_ref(argument), &mut |reg| {
                bound_variables += usize::from(!self.set.registers.is_constant(reg));
            });
        }
        if bound_variables < 2 {
            return None;
        }
        let mut goals = self.functional_goals(prefix);
        let mut best: Option<Factor> = None;
        for (index, generator) in prefix.iter().enumerate() {
            if !is_generator(generator) {
                continue;
            }
            goals.push(generator.clone());
            let closure = Closure::of(&goals, &self.set.registers);
            let supplied = adornment.intersection(&Adornment::of(atom, |argument| closure.binds(argument)));
            goals.pop();
            if supplied == *adornment {
                return None;
            }
            if best.as_ref().is_none_or(|best| supplied.bound_count() > best.adornment.bound_count()) {
                best = Some(Factor { index, adornment: supplied });
            }
        }
        best
    }

    /// The body of a magic rule that asks only by one factor: the prefix up to that generator, and those
    /// later goals that bring in no further combinations.
    pub(super) fn body_for_factor(&mut self, factor: &Factor, prefix: &[Goal]) -> Vec<Goal> {
        let (up_to_factor, later) = prefix.split_at(factor.index + 1);
        let determining = [up_to_factor, &self.functional_goals(prefix)].concat();
        let determined = Closure::of(&determining, &self.set.registers);
        let mut goals = up_to_factor.to_vec();
        for goal in later {
            if goal.regs().into_iter().all(|reg| determined.is_bound(reg)) {
                goals.push(goal.clone());
            }
        }
        Closure::of(&goals, &self.set.registers).runnable()
    }

    /// Notes the columns in which a magic rule derives other values than the program's constants.
    pub(super) fn note_varying_columns(&mut self, head: &AtomPattern, body: &[Goal]) {
        if head.argument_regs().all(|reg| self.set.registers.is_constant(reg)) {
            return;
        }
        let functional = self.functional_goals(body);
        let fixed = Closure::of(&functional, &self.set.registers);
        for (column, argument) in head.arguments.iter().enumerate() {
            if !fixed.binds(argument) {
                self.varying_columns.insert((head.predicate, column));
            }
        }
    }

    /// The functional dependencies among the registers of `prefix`, written as goals for a [`Closure`]. They
    /// come from tests, calculations, look-ups by a key, and the constant columns of the magic atom. These
    /// goals are never evaluated.
    fn functional_goals(&mut self, prefix: &[Goal]) -> Vec<Goal> {
        let mut goals: Vec<Goal> = prefix.iter().filter(|goal| !is_generator(goal)).cloned().collect();
        for goal in prefix.iter().filter_map(Goal::as_positive_atom) {
            for key in self.keys(&goal.atom) {
                // `value = key..key` says that `key` determines `value`, and not the other way round.
                for value in leaves(&goal.atom.arguments) {
                    goals.push(Goal::Interval { value, low: key, high: key, span: goal.atom.span });
                }
            }
        }
        if self.caller.is_some()
            && let Some(Goal::Atom(magic_atom)) = prefix.first()
        {
            goals.push(Goal::positive(self.constant_columns(&magic_atom.atom), Occurrence::Complete));
        }
        goals
    }

    /// The magic atom without the arguments whose columns vary.
    fn constant_columns(&self, magic_atom: &AtomPattern) -> AtomPattern {
        let mut arguments = Vec::new();
        for (column, argument) in magic_atom.arguments.iter().enumerate() {
            if !self.varying_columns.contains(&(magic_atom.predicate, column)) {
                arguments.push(argument.clone());
            }
        }
        AtomPattern { arguments, ..*magic_atom }
    }

    /// The arguments of an atom that each select about one row. Only a complete relation can tell.
    fn keys(&mut self, atom: &AtomPattern) -> Vec<Reg> {
        let relation = &mut self.store[atom.predicate];
        if self.whole.is_restricted(atom.predicate) || relation.len() == 0 {
            return Vec::new();
        }
        let needed = (KEY_SHARE * relation.len() as f64).min(MOST_ESTIMATED);
        let mut keys = Vec::new();
        for (reg, &distinct) in atom.argument_regs().zip(relation.distinct()) {
            if distinct >= needed {
                keys.push(reg);
            }
        }
        keys
    }
}
