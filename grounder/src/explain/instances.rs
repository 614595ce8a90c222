//! Finds the instances of the rules for an atom whose bodies are not false in the model.

use std::ops::ControlFlow;

use hashbrown::HashSet;

use super::inquiry::{Inquiry, VariableValues};
use super::premise::{AtomPremise, CollectionPremise, Member, Premise};
use crate::eval::{EvalResult, GroundAtom};
use crate::rule::{AtomPattern, CollectionGoal, Element, Goal, Head, Occurrence, Pattern, Reg, Rule, leaves};
use crate::term::Value;

/// A ground instance of a rule, as a way to derive one atom.
pub(super) struct Instance<'a> {
    pub rule: &'a Rule,
    pub variable_values: VariableValues,
    pub premises: Vec<Premise<'a>>,
    /// Whether the body is true rather than undefined.
    pub is_certain: bool,
    /// Whether another atom of its disjunction is true too.
    pub has_other_true_head: bool,
}

impl<'a> Inquiry<'_, 'a> {
    /// Calls `visit` with each instance that can derive the atom, until it breaks.
    pub fn each_instance(
        &mut self,
        atom: Value,
        mut visit: impl FnMut(&Self, Instance<'a>) -> ControlFlow<()>,
    ) -> EvalResult {
        for derivation in self.derivations_of(atom) {
            if !self.unify(derivation.head, atom) {
                continue;
            }
            let rule = derivation.rule;
            let plan = self.cached_plan(&derivation.goals, &leaves(&derivation.head.arguments));
            let mut join = self.instantiator.start(&plan);
            while self.instantiator.next_solution(&mut join)? {
                let instance = Instance {
                    rule,
                    has_other_true_head: self.has_other_true_head(rule, atom),
                    variable_values: self.variable_values(rule),
                    premises: self.premises(&derivation.goals)?,
                    is_certain: join.is_certain(),
                };
                if visit(self, instance).is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn has_other_true_head(&mut self, rule: &Rule, atom: Value) -> bool {
        let Head::Disjunction { atoms, .. } = &rule.head else { return false };
        atoms.iter().any(|pattern| {
            let other = self.instance_of(pattern);
            other != atom && self.is_true(other)
        })
    }

    /// Binds the pattern's variables so that it equals the atom, and returns whether that is possible.
    pub fn unify(&mut self, pattern: &AtomPattern, atom: Value) -> bool {
        let arguments = self.split_atom(atom).map_or(Vec::new(), |(_, arguments)| arguments.to_vec());
        self.unify_terms(&pattern.arguments, &arguments, &mut HashSet::new())
    }

    /// `bound` has the variables that this unification has bound so far.
    fn unify_terms(&mut self, patterns: &[Pattern], values: &[Value], bound: &mut HashSet<Reg>) -> bool {
        patterns.iter().zip(values).all(|(pattern, &value)| self.unify_term(pattern, value, bound))
    }

    fn unify_term(&mut self, pattern: &Pattern, value: Value, bound: &mut HashSet<Reg>) -> bool {
        if let Some(function) = pattern.function.as_deref() {
            let Some(arguments) = self.symbols().arguments(value, function.functor) else { return false };
            let arguments = arguments.to_vec();
            return self.unify_terms(&function.arguments, &arguments, bound);
        }
        let reg = pattern.reg;
        if self.instantiator.registers().is_constant(reg) || bound.contains(&reg) {
            return self.get(reg) == value;
        }
        bound.insert(reg);
        self.instantiator.machine.bindings.set(reg, value);
        true
    }

    /// The atom that a pattern stands for under the current bindings.
    fn instance_of(&mut self, pattern: &AtomPattern) -> Value {
        let GroundAtom { predicate, row } = self.instantiator.ground_atom(pattern);
        let functor = self.instantiator.store[predicate].functor;
        let functor = functor.expect("rules that are kept have no auxiliary predicates");
        self.instantiator.symbols.function(functor, &row)
    }

    /// The ground literals of goals whose registers are all bound. Comparisons and arithmetic give none.
    pub fn premises(&mut self, goals: &[Goal]) -> EvalResult<Vec<Premise<'a>>> {
        let mut premises = Vec::new();
        for goal in goals {
            match goal {
                Goal::Atom(goal) if self.is_stand_in(&goal.atom) => {
                    premises.push(Premise::Theory { sign: goal.sign, span: goal.atom.span });
                }
                Goal::Atom(goal) => premises.push(Premise::Atom(AtomPremise {
                    atom: self.instance_of(&goal.atom),
                    sign: goal.sign,
                    is_on_positive_loop: goal.occurrence == Occurrence::OnPositiveLoop,
                })),
                Goal::Collection(goal) => premises.push(Premise::Collection(self.collection_premise(goal)?)),
                _ => {}
            }
        }
        Ok(premises)
    }

    /// The group of a collection whose global variables and guards are bound.
    pub fn collection_premise(&mut self, goal: &CollectionGoal) -> EvalResult<CollectionPremise<'a>> {
        let collection = self.instantiator.groups.collection(goal);
        let guards = self.instantiator.machine.bindings.guards(goal).collect();
        let mut members = Vec::new();
        for element in &collection.elements {
            let plan = self.cached_plan(&element.condition, &goal.globals);
            let mut join = self.instantiator.start(&plan);
            while self.instantiator.next_solution(&mut join)? {
                members.push(self.member(element, &goal.globals, join.is_certain())?);
            }
        }
        Ok(CollectionPremise { collection, sign: goal.sign, guards, members })
    }

    /// The member for the current solution of an element's condition.
    fn member(&mut self, element: &Element, globals: &[Reg], is_certain: bool) -> EvalResult<Member<'a>> {
        let premises = self.premises(&element.condition)?;
        let mut member = Member { tuple: Vec::new(), premises, is_certain, is_fulfilled: false };
        self.instantiator.build(&element.tuple, &mut member.tuple);
        if element.alternatives.is_empty() {
            return Ok(member);
        }
        // A conditional literal rests on its consequence, so a true condition on a loop needs no proof.
        if is_certain {
            member
                .premises
                .retain(|premise| !matches!(premise, Premise::Atom(read) if read.is_on_positive_loop));
        }
        let inputs = [globals, &leaves(&element.tuple)].concat();
        for alternative in &element.alternatives {
            let plan = self.cached_plan(alternative, &inputs);
            if self.instantiator.has_solution(&plan)? {
                member.premises.extend(self.premises(alternative)?);
                member.is_fulfilled = true;
                break;
            }
        }
        Ok(member)
    }
}
