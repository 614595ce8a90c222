//! The instances of the rules for an atom whose bodies are not false.

use std::rc::Rc;

use wellset_program::aggregate::Sign;

use super::Inquiry;
use crate::eval::Run;
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, Collection, Goal, Head, Occurrence, Pattern, Reg, Rule, leaves};
use crate::term::{Comparison, Value};

pub(super) struct Instance<'a> {
    pub rule: &'a Rule,
    pub bindings: Vec<Option<Value>>,
    pub premises: Vec<Premise<'a>>,
    /// Whether the body is true rather than undefined.
    pub is_certain: bool,
    /// Whether another atom of its disjunction is true too.
    pub is_contested: bool,
}

pub(super) enum Premise<'a> {
    Atom {
        atom: Value,
        sign: Sign,
        is_looping: bool,
    },
    Collection {
        collection: &'a Collection,
        sign: Sign,
        guards: Vec<(Comparison, Value)>,
        members: Vec<Member<'a>>,
    },
}

/// An instance of an element whose condition is not false.
pub(super) struct Member<'a> {
    pub tuple: Vec<Value>,
    pub premises: Vec<Premise<'a>>,
    pub is_certain: bool,
    /// Whether it has the consequence that a conditional literal asks for.
    pub is_fulfilled: bool,
}

/// Visits each atom with its sign, and whether it can carry support around a loop to the rule's head.
/// An atom in a negated collection counts as negated.
pub(super) fn each_atom(premises: &[Premise<'_>], visit: &mut dyn FnMut(Value, Sign, bool)) {
    for premise in premises {
        match *premise {
            Premise::Atom { atom, sign, is_looping } => visit(atom, sign, is_looping && sign == Sign::Plain),
            Premise::Collection { ref members, collection, sign: outer, .. } => {
                let is_existence = collection.kind == crate::rule::CollectionKind::Existence;
                for member in members {
                    each_atom(&member.premises, &mut |atom, sign, is_looping| {
                        visit(
                            atom,
                            if is_existence { outer } else { sign },
                            is_looping && outer == Sign::Plain,
                        )
                    });
                }
            }
        }
    }
}

impl<'a> Inquiry<'_, 'a> {
    /// Calls `visit` with each instance until it returns false.
    pub(super) fn instances(
        &mut self,
        atom: Value,
        mut visit: impl FnMut(&mut Self, Instance<'a>) -> bool,
    ) -> Run {
        for derivation in self.derivations_of(atom) {
            if !self.matches(derivation.head, atom) {
                continue;
            }
            let (rule, plan) =
                (derivation.rule, self.plan(&derivation.goals, &leaves(&derivation.head.arguments)));
            let mut solutions = self.engine.solutions(&plan);
            while let Some(is_certain) = self.engine.next_solution(&plan, &mut solutions)? {
                let others =
                    if let Head::Disjunction { atoms, .. } = &rule.head { atoms.as_slice() } else { &[] };
                let is_contested = others.iter().any(|other| {
                    Some(self.atom(other))
                        .is_some_and(|other| other != atom && self.value(other) == Some(true))
                });
                let instance = Instance {
                    rule,
                    bindings: self.bindings(rule),
                    premises: self.premises(&derivation.goals)?,
                    is_certain,
                    is_contested,
                };
                if !visit(self, instance) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Binds the pattern's registers to the atom's arguments, if they fit.
    pub(super) fn matches(&mut self, pattern: &AtomPattern, atom: Value) -> bool {
        let arguments = self.predicate(atom).map_or(Vec::new(), |(_, arguments)| arguments.to_vec());
        self.bind(&pattern.arguments, &arguments, &mut hashbrown::HashSet::new())
    }

    fn bind(&mut self, patterns: &[Pattern], values: &[Value], bound: &mut hashbrown::HashSet<Reg>) -> bool {
        patterns.iter().zip(values).all(|(pattern, &value)| match &pattern.function {
            Some(function) => self
                .engine
                .symbols
                .arguments(value, function.0)
                .map(<[Value]>::to_vec)
                .is_some_and(|inner| self.bind(&function.1, &inner, bound)),
            None if self.engine.registers.is_constant(pattern.reg) || !bound.insert(pattern.reg) => {
                self.engine.get(pattern.reg) == value
            }
            None => {
                self.engine.set(pattern.reg, value);
                true
            }
        })
    }

    /// A plan that finds every binding of all registers.
    pub(super) fn fresh_plan(&mut self, goals: &[Goal], inputs: &[Reg]) -> Plan {
        self.engine.plan(&Request {
            goals,
            inputs,
            outputs: &goals.iter().flat_map(Goal::regs).collect::<Vec<_>>(),
            ..Request::default()
        })
    }

    /// For goals that stay where they are, and always have the same inputs.
    fn plan(&mut self, goals: &[Goal], inputs: &[Reg]) -> Rc<Plan> {
        let plan = self
            .plans
            .get(&std::ptr::from_ref(goals))
            .cloned()
            .unwrap_or_else(|| Rc::new(self.fresh_plan(goals, inputs)));
        Rc::clone(self.plans.entry(goals).or_insert(plan))
    }

    fn atom(&mut self, pattern: &AtomPattern) -> Value {
        let (predicate, row) = self.engine.row(pattern);
        match self.engine.store[predicate].functor {
            Some(functor) => self.engine.symbols.function(functor, &row),
            None => unreachable!("rules that are kept have no auxiliary predicates"),
        }
    }

    /// The literals of goals whose registers are all bound.
    pub(super) fn premises(&mut self, goals: &[Goal]) -> Run<Vec<Premise<'a>>> {
        let mut premises = Vec::new();
        for goal in goals {
            match goal {
                Goal::Atom(goal) => premises.push(Premise::Atom {
                    atom: self.atom(&goal.atom),
                    sign: goal.sign,
                    is_looping: goal.occurrence == Occurrence::Looping,
                }),
                Goal::Collection(goal) => {
                    let collection = self.engine.collection(goal);
                    let guards = goal
                        .guards
                        .iter()
                        .map(|&(comparison, reg)| (comparison, self.engine.get(reg)))
                        .collect();
                    premises.push(Premise::Collection {
                        collection,
                        sign: goal.sign,
                        guards,
                        members: self.members(collection, &goal.globals)?,
                    });
                }
                _ => {}
            }
        }
        Ok(premises)
    }

    /// Of a conditional literal, each member has the consequence and the part of its condition that is on no loop.
    fn members(&mut self, collection: &'a Collection, globals: &[Reg]) -> Run<Vec<Member<'a>>> {
        let mut members = Vec::new();
        for element in &collection.elements {
            let plan = self.plan(&element.condition, globals);
            let mut solutions = self.engine.solutions(&plan);
            while let Some(is_certain) = self.engine.next_solution(&plan, &mut solutions)? {
                let mut member = Member {
                    tuple: Vec::new(),
                    premises: self.premises(&element.condition)?,
                    is_certain,
                    is_fulfilled: false,
                };
                self.engine.build(&element.tuple, &mut member.tuple);
                member.premises.retain(|premise| {
                    element.alternatives.is_empty()
                        || !is_certain
                        || !matches!(premise, Premise::Atom { is_looping: true, .. })
                });
                for alternative in &element.alternatives {
                    let inner = self.plan(alternative, &[globals, &leaves(&element.tuple)].concat());
                    let mut solutions = self.engine.solutions(&inner);
                    if self.engine.next_solution(&inner, &mut solutions)?.is_some() {
                        member.premises.extend(self.premises(alternative)?);
                        member.is_fulfilled = true;
                        break;
                    }
                }
                members.push(member);
            }
        }
        Ok(members)
    }
}
