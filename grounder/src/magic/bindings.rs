//! Passes what is known of a rule's variables sideways through its body, and writes the magic rules.

use super::{Adornment, Magic};
use crate::rewrite::Closure;
use crate::rule::{AtomGoal, AtomPattern, Goal, Head, Pattern, Reg, Rule, leaves};
use crate::source::Span;
use crate::term::Comparison;

/// Whether an atom has the register, or one that is computed from it or equal to it.
fn leads_to_atom(reg: Reg, waiting: &[&Goal], known: &[Goal]) -> bool {
    let (mut reached, mut next) = (vec![reg], 0);
    while let Some(&reg) = reached.get(next) {
        next += 1;
        for goal in waiting.iter().copied().chain(known).filter(|goal| goal.regs().contains(&reg)) {
            let further = match *goal {
                Goal::Atom(_) | Goal::Collection(_) => return true,
                Goal::Unary { result, .. } | Goal::Binary { result, .. } => vec![result],
                Goal::Compare { comparison: Comparison::Equal, .. } | Goal::Compose { .. } => goal.regs(),
                _ => Vec::new(),
            };
            for reg in further {
                reached.extend((!reached.contains(&reg)).then_some(reg));
            }
        }
    }
    false
}

impl Magic<'_> {
    /// Asks for each atom in `goals`. `known` holds the goals that bind so far, the guard first.
    pub(super) fn pass_bindings(&mut self, goals: &[Goal], mut known: Vec<Goal>, span: Span) -> Vec<Goal> {
        let mut waiting: Vec<&Goal> = goals.iter().collect();
        while let Some(goal) = self.next_goal(&waiting, &known).map(|place| waiting.remove(place)) {
            known.push(match goal {
                Goal::Atom(goal) => {
                    self.ask_for(goal, &known, span);
                    Goal::Atom(AtomGoal { only_binds: true, ..goal.clone() })
                }
                _ => goal.clone(),
            });
        }
        for goal in waiting {
            match goal {
                Goal::Atom(goal) => self.ask_for(goal, &known, span),
                Goal::Collection(goal) => {
                    for element in self.set.collections[goal.id.0 as usize].elements.clone() {
                        let inner = self.pass_bindings(&element.condition, known.clone(), span);
                        element
                            .alternatives
                            .iter()
                            .for_each(|goals| drop(self.pass_bindings(goals, inner.clone(), span)));
                    }
                }
                _ => {}
            }
        }
        known
    }

    /// Tests come first, then atoms with a known argument; of two, the one that need not be asked for.
    fn next_goal(&self, waiting: &[&Goal], known: &[Goal]) -> Option<usize> {
        let closure = Closure::of(known, &self.set.registers);
        let urgency = |goal: &Goal| match (goal, goal.as_positive_atom()) {
            (_, Some(goal)) => {
                let regs = leaves(&goal.atom.arguments);
                let is_joined =
                    regs.iter().any(|&reg| closure.is_bound(reg) && !self.set.registers.is_constant(reg));
                let has_constant = regs.iter().any(|&reg| closure.is_bound(reg));
                Some((
                    1 + u8::from(!is_joined) + u8::from(!has_constant),
                    self.whole.is_restricted(goal.atom.predicate),
                ))
            }
            (Goal::Atom(atom), _) if self.whole.is_restricted(atom.atom.predicate) => None,
            (Goal::Collection(_), _) => None,
            // A magic rule lacks some of the tests that keep an interval small, or a calculation in range.
            (&Goal::Unary { result, .. } | &Goal::Binary { result, .. }, _)
                if !leads_to_atom(result, waiting, known) =>
            {
                None
            }
            _ if goal.is_open_range(&self.set.registers) => None,
            _ => closure.can_run(goal).then_some((0, false)),
        };
        waiting
            .iter()
            .enumerate()
            .filter_map(|(place, goal)| Some((urgency(goal)?, place)))
            .min()
            .map(|(_, place)| place)
    }

    fn ask_for(&mut self, goal: &AtomGoal, known: &[Goal], span: Span) {
        if !self.whole.is_restricted(goal.atom.predicate) {
            return;
        }
        let mut body = known.to_vec();
        let mut adornment = self.adornment(&goal.atom, &body);
        if let Some(source) = self.best_factor(&goal.atom, &adornment, known) {
            if self.allows_products {
                self.out.has_products = true;
            } else {
                body = self.goals_for(&source, known);
                let still_given = self.adornment(&goal.atom, &body);
                adornment = source.gives.iter().zip(still_given).map(|(&one, other)| one && other).collect();
            }
        }
        let head = self.ask(&goal.atom, adornment);
        self.note_varying(&head, &body);
        self.out.rules.push(Rule { is_speculative: true, ..Rule::auxiliary(Head::Atom(head), body, span) });
    }

    fn adornment(&self, atom: &AtomPattern, known: &[Goal]) -> Adornment {
        // Around a recursion, a value that is computed from the question alone could be new without end.
        let is_recursive = self.caller.is_some_and(|caller| self.whole.are_recursive(caller, atom.predicate));
        let (guard, others) = known.split_at(usize::from(is_recursive).min(known.len()));
        let (asked, finite) =
            (Closure::of(guard, &self.set.registers), Closure::of(others, &self.set.registers));
        let is_given = |argument: &Pattern| {
            asked.is_bound(argument.reg)
                || leaves(std::slice::from_ref(argument)).into_iter().all(|reg| finite.is_bound(reg))
        };
        atom.arguments.iter().map(is_given).collect()
    }
}
