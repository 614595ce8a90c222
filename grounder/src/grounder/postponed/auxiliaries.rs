//! Gives an auxiliary atom to each part of a body that reads a deferred predicate, but unfolds badly or not at all.
//!
//! ```text
//! :- c(X), not s(X).                       becomes    aux(X) :- s(X).              :- c(X), not aux(X).
//! :- #count { M : load(M,L), L > 9 } > 1.             aux(M) :- load(M,L), L > 9.  :- #count { M : aux(M) } > 1.
//! ```
//!
//! The new rule reads the predicate positively, so it can be unfolded and rewritten. It is grounded only for the
//! values that the rest of the body can give.

use wellset_program::aggregate::Sign;

use super::completion::Completion;
use super::is_defined;
use crate::eval::{EvalResult, demanding, unfold};
use crate::rewrite::Closure;
use crate::rule::{
    AtomPattern, CollectionGoal, CollectionKind, Element, Goal, Head, Occurrence, Reg, Rule, leaves,
};
use crate::source::Span;
use crate::syntax::ast::Function;

/// The atoms for a condition may cost at most this share of those that they spare.
const GREATEST_SHARE: f64 = 0.25;

/// The rule whose parts are replaced.
#[derive(Clone, Copy)]
struct Reader<'r> {
    /// Its goals other than the deferred atoms.
    binders: &'r [Goal],
    span: Span,
}

impl Completion<'_> {
    /// Grounds the auxiliary atoms of a rule, and returns the rule that reads them. `None` if it has none.
    pub fn with_auxiliary_atoms(&mut self, rule: &Rule) -> EvalResult<Option<Rule>> {
        let read = self.read_by(std::slice::from_ref(rule));
        // An explanation cannot name an auxiliary atom.
        if self.grounder.options.keeps_rules || self.postponed.size_of(&read).is_none() {
            return Ok(None);
        }
        let binders: Vec<Goal> = rule.body.iter().filter(|goal| !self.is_deferred(goal)).cloned().collect();
        let reader = Reader { binders: &binders, span: rule.span };
        let mut changed = rule.clone();
        let mut has_changed = false;
        for goal in &mut changed.body {
            if self.is_deferred(goal)
                && let Goal::Atom(goal) = goal
                && goal.sign != Sign::Plain
            {
                has_changed |= self.replace_negated(&mut goal.atom, reader)?;
            }
        }
        if unfold(&changed, &self.postponed.definitions, &mut self.postponed.set).is_none()
            && self.with_large_rules(|instantiator, large, _| Ok(large.may_change(rule, instantiator)))?
        {
            for goal in &mut changed.body {
                if let Goal::Collection(goal) = goal {
                    has_changed |= self.replace_conditions(goal, reader)?;
                }
            }
        }
        Ok(has_changed.then_some(changed))
    }

    fn is_deferred(&self, goal: &Goal) -> bool {
        matches!(goal, Goal::Atom(goal) if is_defined(&self.postponed.definitions, goal.atom.predicate))
    }

    /// Returns whether it has replaced the atom.
    fn replace_negated(&mut self, atom: &mut AtomPattern, reader: Reader<'_>) -> EvalResult<bool> {
        let Some(mut body) = self.binding(&leaves(&atom.arguments), reader)? else { return Ok(false) };
        body.push(Goal::positive(atom.clone(), Occurrence::Complete));
        atom.predicate = self.grounder.store.auxiliary(atom.arguments.len());
        self.ground_each(&[Rule::auxiliary(Head::Atom(atom.clone()), body, reader.span)])?;
        Ok(true)
    }

    /// Returns whether it has replaced a condition. A `#min` or a `#max` is split instead.
    fn replace_conditions(&mut self, goal: &mut CollectionGoal, reader: Reader<'_>) -> EvalResult<bool> {
        let mut collection = self.postponed.set.collections[goal.id.index()].clone();
        if matches!(collection.kind, CollectionKind::Aggregate(Function::Min | Function::Max)) {
            return Ok(false);
        }
        let mut has_changed = false;
        for element in &mut collection.elements {
            has_changed |= self.replace_condition(element, &goal.globals, reader)?;
        }
        goal.id = self.postponed.set.add_collection(collection);
        Ok(has_changed)
    }

    fn replace_condition(
        &mut self,
        element: &mut Element,
        globals: &[Reg],
        reader: Reader<'_>,
    ) -> EvalResult<bool> {
        if !element.condition.iter().any(|goal| self.is_deferred(goal)) {
            return Ok(false);
        }
        let regs = element.condition.iter().flat_map(Goal::regs).collect();
        let own = self.postponed.set.registers.variables_among(regs);
        let inputs: Vec<Reg> = own.iter().copied().filter(|reg| globals.contains(reg)).collect();
        let mut body = self.binding(&inputs, reader)?.unwrap_or_default();
        body.extend(self.postponed.set.duplicate(&element.condition));
        if !Closure::of(&body, &self.postponed.set.registers).has_run_all() {
            return Ok(false);
        }

        let mut read_outside = [globals, &leaves(&element.tuple)].concat();
        read_outside.extend(element.alternatives.iter().flatten().flat_map(Goal::regs));
        let regs: Vec<Reg> = own.into_iter().filter(|reg| read_outside.contains(reg)).collect();
        let atom = AtomPattern::over(self.grounder.store.auxiliary(regs.len()), &regs, reader.span);
        let rule = Rule::auxiliary(Head::Atom(atom.clone()), body, reader.span);
        let spared = self.postponed.size_of(&self.read_by(std::slice::from_ref(&rule))).unwrap_or(0.0);
        if !self.ground_unfolded(&rule, spared * GREATEST_SHARE)? {
            return Ok(false);
        }
        element.condition = vec![Goal::positive(atom, Occurrence::Complete)];
        Ok(true)
    }

    /// Goals that give some registers all values that the reader can. `None` if that takes a deferred atom.
    fn binding(&mut self, regs: &[Reg], reader: Reader<'_>) -> EvalResult<Option<Vec<Goal>>> {
        self.with_large_rules(|instantiator, _, _| demanding(instantiator, reader.binders, regs, reader.span))
    }
}
