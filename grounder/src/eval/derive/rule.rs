//! Writes the ground instances of a rule, in the way that its kind of head requires.

use super::atoms::write_normal_rules;
use super::choice::ChoicePlan;
use super::coin::write_coins;
use super::directive::write_directives;
use super::disjunction::DisjunctionPlan;
use super::theory::TheoryPlan;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, Goal, Head, Pattern, Reg, Registers, Rule, Toss};
use crate::syntax::ast::DirectiveKind;

/// A rule's head, with plans for the conditions in it.
enum HeadPlan<'r> {
    Constraint,
    Atom(&'r AtomPattern),
    Choice(ChoicePlan<'r>),
    Coin(&'r AtomPattern, &'r Toss),
    Disjunction(DisjunctionPlan<'r>),
    Theory(TheoryPlan<'r>),
    Directive { kind: DirectiveKind, atom: Option<&'r AtomPattern>, terms: &'r [Pattern] },
}

/// Writes the instances of one rule. Its body may be planned many times, but its head only once.
pub(super) struct RuleWriter<'r> {
    pub rule: &'r Rule,
    /// `None` until the first run.
    head: Option<HeadPlan<'r>>,
}

impl<'r> RuleWriter<'r> {
    pub fn new(rule: &'r Rule) -> Self {
        Self { rule, head: None }
    }

    /// Writes an instance for each solution of `body`.
    pub fn write_instances(&mut self, instantiator: &mut Instantiator<'_>, body: &Plan) -> EvalResult {
        let collections = instantiator.collections();
        instantiator.emitter.begin_rule(self.rule, collections);
        let outcome = self.write_by_head(instantiator, body);
        instantiator.emitter.end_rule();
        outcome
    }

    fn write_by_head(&mut self, instantiator: &mut Instantiator<'_>, body: &Plan) -> EvalResult {
        let head = match &mut self.head {
            Some(head) => head,
            unplanned => unplanned.insert(plan_head(instantiator, self.rule, body)?),
        };
        match head {
            HeadPlan::Constraint => write_constraints(instantiator, body),
            HeadPlan::Atom(atom) => write_normal_rules(instantiator, body, atom),
            HeadPlan::Choice(choice) => choice.write_rules(instantiator, body),
            HeadPlan::Coin(atom, toss) => write_coins(instantiator, body, atom, toss),
            HeadPlan::Disjunction(disjunction) => disjunction.write_rules(instantiator, body),
            HeadPlan::Theory(theory) => theory.write_atoms(instantiator, body),
            HeadPlan::Directive { kind, atom, terms } => {
                write_directives(instantiator, body, *kind, *atom, terms)
            }
        }
    }
}

fn plan_head<'r>(
    instantiator: &mut Instantiator<'_>,
    rule: &'r Rule,
    body: &Plan,
) -> EvalResult<HeadPlan<'r>> {
    if let Some((atom, toss)) = rule.head.toss() {
        return Ok(HeadPlan::Coin(atom, toss));
    }
    let conditions = rule.head.conditions();
    if conditions.iter().any(|goals| has_atom_and_variable_interval(goals, instantiator.registers())) {
        // The body's first solution leaves values in the registers. From those the planner estimates
        // the interval's size.
        instantiator.has_solution(body)?;
    }
    Ok(match &rule.head {
        Head::Constraint => HeadPlan::Constraint,
        Head::Atom(atom) => HeadPlan::Atom(atom),
        Head::Choice(elements) => {
            let globals = body_variables(rule, instantiator.registers());
            HeadPlan::Choice(ChoicePlan::new(instantiator, elements, &globals))
        }
        Head::Disjunction { atoms, conditionals } => {
            let globals = body_variables(rule, instantiator.registers());
            HeadPlan::Disjunction(DisjunctionPlan::new(instantiator, atoms, conditionals, &globals))
        }
        Head::Theory(atom) => HeadPlan::Theory(TheoryPlan::new(instantiator, atom)),
        Head::Directive { kind, atom, terms } => {
            HeadPlan::Directive { kind: *kind, atom: atom.as_ref(), terms }
        }
    })
}

/// Whether the planner must choose between an atom and an interval whose size depends on the data.
fn has_atom_and_variable_interval(goals: &[Goal], registers: &Registers) -> bool {
    goals.iter().any(|goal| goal.is_variable_interval(registers))
        && goals.iter().any(|goal| goal.as_positive_atom().is_some())
}

fn body_variables(rule: &Rule, registers: &Registers) -> Vec<Reg> {
    rule.body.iter().flat_map(Goal::regs).filter(|&reg| !registers.is_constant(reg)).collect()
}

fn write_constraints(instantiator: &mut Instantiator<'_>, plan: &Plan) -> EvalResult {
    let mut body = Vec::new();
    let mut instances = instantiator.start_body(plan);
    while instantiator.next_instance(&mut instances)? {
        body.clear();
        if instantiator.body_literals(&instances.join, &mut body) {
            instantiator.emitter.constraint(&body, &instantiator.machine.bindings.registers);
        }
    }
    instantiator.recycle(instances.join);
    Ok(())
}
