//! Derives the head of a disjunctive rule, such as `a(X) ; b(X,Y) : c(Y) :- d(X).`

use wellset_program::ProgramLit;
use wellset_program::aggregate::ConditionLit;

use super::choice::ElementPlan;
use crate::eval::emit::{Disjunct, Position};
use crate::eval::instantiator::Instantiator;
use crate::eval::join::GroundAtom;
use crate::eval::stop::EvalResult;
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, ConditionalHead, Goal, Reg, leaves};
use crate::store::Store;

/// The planned head of a disjunctive rule.
pub(super) struct DisjunctionPlan<'r> {
    atoms: &'r [AtomPattern],
    conditionals: Vec<ConditionalPlan<'r>>,
}

impl<'r> DisjunctionPlan<'r> {
    pub fn new(
        instantiator: &mut Instantiator<'_>,
        atoms: &'r [AtomPattern],
        conditionals: &'r [ConditionalHead],
        globals: &[Reg],
    ) -> Self {
        let plans = conditionals.iter().map(|head| ConditionalPlan::new(instantiator, head, globals));
        Self { atoms, conditionals: plans.collect() }
    }

    /// Writes a rule for each solution of the body, unless a fact satisfies its head.
    pub fn write_rules(&self, instantiator: &mut Instantiator<'_>, plan: &Plan) -> EvalResult {
        let mut instances = instantiator.start_body(plan);
        while instantiator.next_instance(&mut instances)? {
            let mut atoms: Vec<GroundAtom> =
                self.atoms.iter().map(|atom| instantiator.ground_atom(atom)).collect();
            let mut disjuncts = Vec::new();
            for conditional in &self.conditionals {
                conditional.add_disjuncts(instantiator, &mut disjuncts)?;
            }
            for plain in disjuncts.extract_if(.., |disjunct| disjunct.is_plain_atom()) {
                atoms.extend(plain.atoms);
            }
            if atoms.iter().any(|atom| is_fact(atom, instantiator.store)) {
                continue;
            }
            let mut body = Vec::new();
            if instantiator.body_literals(&instances.join, &mut body) {
                let registers = &instantiator.machine.bindings.registers;
                instantiator.emitter.disjunctive_rule(atoms, &disjuncts, body, instantiator.store, registers);
            }
        }
        instantiator.recycle(instances.join);
        Ok(())
    }
}

/// The plans of a [`ConditionalHead`].
struct ConditionalPlan<'r> {
    condition: Plan,
    elements: Vec<ElementPlan<'r>>,
    violations: Vec<Plan>,
}

/// A [`ConditionalHead`] under one solution of its condition.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ConditionalInstance {
    /// Facts are left out.
    atoms: Vec<GroundAtom>,
    violations: Vec<Vec<ProgramLit>>,
    condition: Vec<ConditionLit>,
}

impl ConditionalInstance {
    fn has_same_head(&self, other: &Self) -> bool {
        self.atoms == other.atoms && self.violations == other.violations
    }
}

impl<'r> ConditionalPlan<'r> {
    fn new(instantiator: &mut Instantiator<'_>, head: &'r ConditionalHead, globals: &[Reg]) -> Self {
        let inner_goals =
            head.atoms.iter().map(|element| &element.condition).chain(&head.violations).flatten();
        let mut outputs: Vec<Reg> = inner_goals.flat_map(Goal::regs).collect();
        for element in &head.atoms {
            outputs.extend(leaves(&element.atom.arguments));
        }
        let request =
            Request { goals: &head.condition, inputs: globals, outputs: &outputs, ..Request::default() };
        let condition = instantiator.plan(&request);

        let mut inputs: Vec<Reg> = head.condition.iter().flat_map(Goal::regs).collect();
        inputs.extend(globals);
        let elements = ElementPlan::for_elements(&head.atoms, &inputs, instantiator);
        let mut violations = Vec::new();
        for goals in &head.violations {
            violations.push(instantiator.plan(&Request { goals, inputs: &inputs, ..Request::default() }));
        }
        Self { condition, elements, violations }
    }

    /// Appends the disjuncts under the current solution of the rule's body. Instances with the same head
    /// become one disjunct, which has all their conditions.
    fn add_disjuncts(
        &self,
        instantiator: &mut Instantiator<'_>,
        disjuncts: &mut Vec<Disjunct>,
    ) -> EvalResult {
        let mut instances = self.instances(instantiator)?;
        instances.sort_unstable();
        instances.dedup();
        for same_head in instances.chunk_by(ConditionalInstance::has_same_head) {
            // An empty condition sorts first, and makes the others needless.
            let first = &same_head[0];
            let needed = if first.condition.is_empty() { &same_head[..1] } else { same_head };
            disjuncts.push(Disjunct {
                atoms: first.atoms.clone(),
                violations: first.violations.clone(),
                conditions: needed.iter().map(|instance| instance.condition.clone()).collect(),
            });
        }
        Ok(())
    }

    fn instances(&self, instantiator: &mut Instantiator<'_>) -> EvalResult<Vec<ConditionalInstance>> {
        let mut instances = Vec::new();
        let mut join = instantiator.start(&self.condition);
        while instantiator.next_solution(&mut join)? {
            let mut condition = Vec::new();
            if instantiator.condition_literals(&join, Position::Body, &mut condition) {
                let atoms = self.ground_atoms(instantiator)?;
                let violations = self.ground_violations(instantiator)?;
                instances.push(ConditionalInstance { atoms, violations, condition });
            }
        }
        instantiator.recycle(join);
        Ok(instances)
    }

    /// The atoms under the current solution of the condition, without the facts.
    fn ground_atoms(&self, instantiator: &mut Instantiator<'_>) -> EvalResult<Vec<GroundAtom>> {
        let mut atoms = Vec::new();
        for element in &self.elements {
            let mut join = instantiator.start(&element.condition);
            while instantiator.next_solution(&mut join)? {
                let atom = instantiator.ground_atom(element.atom);
                if !is_fact(&atom, instantiator.store) {
                    atoms.push(atom);
                }
            }
            instantiator.recycle(join);
        }
        Ok(atoms)
    }

    /// The literals of each violation under the current solution of the condition.
    fn ground_violations(&self, instantiator: &mut Instantiator<'_>) -> EvalResult<Vec<Vec<ProgramLit>>> {
        let mut violations = Vec::new();
        for plan in &self.violations {
            let mut join = instantiator.start(plan);
            while instantiator.next_solution(&mut join)? {
                let mut lits = Vec::new();
                if instantiator.body_literals(&join, &mut lits) {
                    violations.push(lits);
                }
            }
            instantiator.recycle(join);
        }
        Ok(violations)
    }
}

fn is_fact(atom: &GroundAtom, store: &Store) -> bool {
    let relation = &store[atom.predicate];
    relation.table.find(&atom.row).is_some_and(|row| relation.lit(row) == ProgramLit::TRUE)
}
