//! A model together with the source's rules: what every kind of explanation starts from.
//!
//! In this folder an atom is represented by the term that spells it.

use std::rc::Rc;

use hashbrown::HashMap;
use wellset_program::ProgramLit;

use super::explanation::Source;
use super::trace::Trace;
use crate::eval::Instantiator;
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, Derivation, Goal, Head, Reg, Rule, Support};
use crate::source::SourceFiles;
use crate::store::Predicate;
use crate::term::{Symbols, Value, View};

/// One way to derive an atom: one head of a rule.
pub(super) struct SingleHeadRule<'a> {
    pub rule: &'a Rule,
    pub head: &'a AtomPattern,
    /// The rule's body, followed by the conditions of this head.
    pub goals: Vec<Goal>,
}

/// A value for each of a rule's named variables, or `None` where it is unbound.
pub(super) type VariableValues = Vec<Option<Value>>;

/// Looks up atoms in a model, and the rules that can derive them.
pub(super) struct Inquiry<'i, 'a> {
    /// Its store holds the model.
    pub instantiator: &'i mut Instantiator<'a>,
    pub trace: &'a Trace,
    derivations: HashMap<Predicate, Vec<Rc<SingleHeadRule<'a>>>>,
    /// By the address of their goals.
    plans: HashMap<*const [Goal], Rc<Plan>>,
}

impl<'i, 'a> Inquiry<'i, 'a> {
    pub fn new(instantiator: &'i mut Instantiator<'a>, rules: &'a [Rule], trace: &'a Trace) -> Self {
        let mut derivations: HashMap<Predicate, Vec<_>> = HashMap::new();
        for rule in rules {
            for Derivation { atom: head, outer_condition, inner_condition } in rule.derivations() {
                // The choice of an open atom has a body only to list the atoms.
                let body = if rule.support == Support::Open { &[] } else { rule.body.as_slice() };
                let goals = [body, outer_condition, inner_condition].concat();
                derivations.entry(head.predicate).or_default().push(Rc::new(SingleHeadRule {
                    rule,
                    head,
                    goals,
                }));
            }
        }
        Self { instantiator, trace, derivations, plans: HashMap::new() }
    }

    pub fn symbols(&self) -> &Symbols {
        self.instantiator.symbols
    }

    pub fn sources(&self) -> &'a SourceFiles {
        self.instantiator.reporter.sources
    }

    pub fn text(&self, term: Value) -> String {
        self.symbols().to_text(term)
    }

    /// The current value of a register.
    pub fn get(&self, reg: Reg) -> Value {
        self.instantiator.machine.bindings.get(reg)
    }

    /// The atom's predicate and arguments, if the program has that predicate.
    pub fn split_atom(&self, atom: Value) -> Option<(Predicate, &[Value])> {
        let View::Function(functor, arguments) = self.symbols().view(atom) else { return None };
        Some((self.instantiator.store.find(functor)?, arguments))
    }

    /// The atom's truth value in the model. `None` if it is undefined.
    pub fn truth(&self, atom: Value) -> Option<bool> {
        let Some((predicate, arguments)) = self.split_atom(atom) else { return Some(false) };
        let relation = &self.instantiator.store[predicate];
        match relation.table.find(arguments) {
            None => Some(false),
            Some(row) if relation.lit(row) == ProgramLit::TRUE => Some(true),
            Some(_) => None,
        }
    }

    pub fn is_true(&self, atom: Value) -> bool {
        self.truth(atom) == Some(true)
    }

    /// The derivations for the atom's predicate. Their heads need not match the atom.
    pub fn derivations_of(&self, atom: Value) -> Vec<Rc<SingleHeadRule<'a>>> {
        let Some((predicate, _)) = self.split_atom(atom) else { return Vec::new() };
        self.derivations.get(&predicate).cloned().unwrap_or_default()
    }

    /// Whether the atom stands for a theory atom. Rules that are kept have no other auxiliary predicates.
    pub fn is_stand_in(&self, atom: &AtomPattern) -> bool {
        self.instantiator.store[atom.predicate].functor.is_none()
    }

    /// The rules whose head is the theory atom with this stand-in.
    pub fn derivations_of_stand_in(&self, stand_in: &AtomPattern) -> Vec<Rc<SingleHeadRule<'a>>> {
        self.derivations.get(&stand_in.predicate).cloned().unwrap_or_default()
    }

    /// Whether all atoms of the predicate are given as facts.
    pub fn is_input(&self, predicate: Predicate) -> bool {
        let mut rules =
            self.derivations.get(&predicate).into_iter().flatten().map(|derivation| derivation.rule);
        rules.all(|rule| rule.is_bodiless && matches!(rule.head, Head::Atom(_)))
    }

    /// A plan that finds every binding of all the goals' registers.
    pub fn plan(&mut self, goals: &[Goal], inputs: &[Reg]) -> Plan {
        let outputs: Vec<Reg> = goals.iter().flat_map(Goal::regs).collect();
        self.instantiator.plan(&Request { goals, inputs, outputs: &outputs, ..Request::default() })
    }

    /// As [`Self::plan`], but made only once. The goals must stay at their address for as long as the
    /// inquiry lasts, and must always come with the same inputs.
    pub fn cached_plan(&mut self, goals: &[Goal], inputs: &[Reg]) -> Rc<Plan> {
        let address = std::ptr::from_ref(goals);
        if let Some(plan) = self.plans.get(&address) {
            return Rc::clone(plan);
        }
        let plan = Rc::new(self.plan(goals, inputs));
        self.plans.insert(address, Rc::clone(&plan));
        plan
    }

    /// The current values of the rule's variables, all of which must be bound.
    pub fn variable_values(&self, rule: &Rule) -> VariableValues {
        rule.variables.iter().map(|&(_, reg)| Some(self.get(reg))).collect()
    }

    /// An instance of a rule, as an explanation shows it.
    pub fn describe(&self, rule: &Rule, values: &[Option<Value>]) -> Source {
        let mut source = self.sources().source(rule.span);
        for (&(name, _), &value) in rule.variables.iter().zip(values) {
            if let Some(value) = value {
                source.bindings.push((self.symbols().text(name).to_owned(), self.text(value)));
            }
        }
        source.bindings.sort();
        source
    }
}
