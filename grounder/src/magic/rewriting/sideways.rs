//! Sideways information passing (Beeri and Ramakrishnan 1987): orders a body, and writes for each restricted
//! atom a magic rule whose body is the goals that come before it.
//!
//! Throughout, `prefix` is the goals that have been placed so far. Unless the rule is the query, the first
//! of them is the rule's magic atom.

use super::{MagicRewriter, Products};
use crate::magic::adornment::Adornment;
use crate::rewrite::Closure;
use crate::rule::{AtomGoal, AtomPattern, Goal, Head, Reg, Rule, leaves};
use crate::source::Span;
use crate::term::Comparison;

/// How soon a goal is placed: the least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    kind: GoalKind,
    /// Of two atoms of one kind, the one that need not be asked for comes first, and so binds for the other.
    is_restricted: bool,
}

/// The kinds of goal that can join the prefix, most wanted first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum GoalKind {
    /// Anything but a positive atom.
    Test,
    AtomWithBoundVariable,
    AtomWithConstant,
    UnboundAtom,
}

impl MagicRewriter<'_> {
    /// Writes the magic rules for all atoms in `goals`. Returns `prefix` with the goals that have joined it.
    pub(super) fn pass_bindings(&mut self, goals: &[Goal], mut prefix: Vec<Goal>, span: Span) -> Vec<Goal> {
        let mut waiting: Vec<&Goal> = goals.iter().collect();
        while let Some(index) = self.next_goal(&waiting, &prefix) {
            match waiting.remove(index) {
                Goal::Atom(goal) => {
                    self.add_magic_rule(&goal.atom, &prefix, span);
                    prefix.push(Goal::Atom(AtomGoal { only_binds: true, ..goal.clone() }));
                }
                goal => prefix.push(goal.clone()),
            }
        }
        // The remaining goals pass nothing on, but the atoms in them must be asked for too.
        for goal in waiting {
            match goal {
                Goal::Atom(goal) => self.add_magic_rule(&goal.atom, &prefix, span),
                Goal::Collection(goal) => {
                    for element in self.set.collections[goal.id.index()].elements.clone() {
                        let with_condition = self.pass_bindings(&element.condition, prefix.clone(), span);
                        for alternative in &element.alternatives {
                            self.pass_bindings(alternative, with_condition.clone(), span);
                        }
                    }
                }
                _ => {}
            }
        }
        prefix
    }

    /// The index of the waiting goal that joins the prefix next, if any can. Of equals, it is the first.
    fn next_goal(&self, waiting: &[&Goal], prefix: &[Goal]) -> Option<usize> {
        let closure = Closure::of(prefix, &self.set.registers);
        let mut candidates = Vec::new();
        for (index, goal) in waiting.iter().enumerate() {
            if let Some(goal) = goal.as_positive_atom() {
                candidates.push((self.priority_of_atom(&goal.atom, &closure), index));
            } else if self.may_join_prefix(goal, waiting, prefix) && closure.can_run(goal) {
                candidates.push((Priority { kind: GoalKind::Test, is_restricted: false }, index));
            }
        }
        let (_, index) = candidates.into_iter().min()?;
        Some(index)
    }

    fn priority_of_atom(&self, atom: &AtomPattern, closure: &Closure<'_>) -> Priority {
        let mut bound = leaves(&atom.arguments);
        bound.retain(|&reg| closure.is_bound(reg));
        let kind = if bound.is_empty() {
            GoalKind::UnboundAtom
        } else if bound.iter().all(|&reg| self.set.registers.is_constant(reg)) {
            GoalKind::AtomWithConstant
        } else {
            GoalKind::AtomWithBoundVariable
        };
        Priority { kind, is_restricted: self.whole.is_restricted(atom.predicate) }
    }

    /// Whether a goal that is not a positive atom may stand in the body of a magic rule.
    fn may_join_prefix(&self, goal: &Goal, waiting: &[&Goal], prefix: &[Goal]) -> bool {
        match *goal {
            // A restricted atom may be missing only because nothing has asked for it yet.
            Goal::Atom(ref negated) => !self.whole.is_restricted(negated.atom.predicate),
            Goal::Collection(_) => false,
            // A magic rule lacks some of the rule's tests, which may be what keeps a calculation from
            // overflowing or an interval small. So it takes only the calculations that it has a use for,
            // and no interval whose size the data decides.
            Goal::Unary { result, .. } | Goal::Binary { result, .. } => {
                flows_to_atom(result, waiting, prefix)
            }
            _ => !goal.is_variable_interval(&self.set.registers),
        }
    }

    /// If the atom is restricted, adds the rule that asks for it for each solution of `prefix`.
    fn add_magic_rule(&mut self, atom: &AtomPattern, prefix: &[Goal], span: Span) {
        if !self.whole.is_restricted(atom.predicate) {
            return;
        }
        let mut body = prefix.to_vec();
        let mut adornment = self.adornment(atom, prefix);
        if let Some(factor) = self.best_factor(atom, &adornment, prefix) {
            match self.products {
                Products::Allowed => self.out.has_products = true,
                Products::Avoided => {
                    body = self.body_for_factor(&factor, prefix);
                    adornment = factor.adornment.intersection(&self.adornment(atom, &body));
                }
            }
        }
        let head = self.magic_atom(atom, adornment);
        self.note_varying_columns(&head, &body);
        self.out.rules.push(Rule { is_speculative: true, ..Rule::auxiliary(Head::Atom(head), body, span) });
    }

    /// The arguments of an atom that `prefix` binds.
    ///
    /// In a recursive call, a value that is computed from the magic atom alone counts as free. Otherwise
    /// `p(X) :- p(X-1).` would turn a demand for `p(5)` into demands for ever smaller numbers. An argument
    /// that the magic atom holds unchanged is still bound.
    fn adornment(&self, atom: &AtomPattern, prefix: &[Goal]) -> Adornment {
        let is_recursive = self.caller.is_some_and(|caller| self.whole.are_recursive(caller, atom.predicate));
        let set_apart = if is_recursive && !prefix.is_empty() { 1 } else { 0 };
        let (magic, others) = prefix.split_at(set_apart);
        let by_magic = Closure::of(magic, &self.set.registers);
        let by_others = Closure::of(others, &self.set.registers);
        Adornment::of(atom, |argument| by_magic.is_bound(argument.reg) || by_others.binds(argument))
    }
}

/// Whether an atom or a collection uses the register, or one that is computed from it or equal to it.
fn flows_to_atom(start: Reg, waiting: &[&Goal], prefix: &[Goal]) -> bool {
    let mut reached = vec![start];
    let mut pending = vec![start];
    while let Some(reg) = pending.pop() {
        for goal in waiting.iter().copied().chain(prefix) {
            let regs = goal.regs();
            if !regs.contains(&reg) {
                continue;
            }
            let successors = match *goal {
                Goal::Atom(_) | Goal::Collection(_) => return true,
                Goal::Unary { result, .. } | Goal::Binary { result, .. } => vec![result],
                Goal::Compare { comparison: Comparison::Equal, .. } | Goal::Compose { .. } => regs,
                _ => continue,
            };
            for successor in successors {
                if !reached.contains(&successor) {
                    reached.push(successor);
                    pending.push(successor);
                }
            }
        }
    }
    false
}
