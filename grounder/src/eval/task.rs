//! A body with what to do at each of its solutions.

use std::borrow::Cow;

use super::accumulate::Accumulators;
use super::heads::ConditionalPlans;
use super::{Engine, Run};
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, Goal, Head, Pattern, Reg, Rule, leaves};
use crate::source::Span;
use crate::store::Predicate;

pub(super) enum Target<'r> {
    /// Writes ground rules.
    Rule(&'r Rule),
    /// Only notes the atom: as a fact if the solution is certain, else as possible.
    Atom(Cow<'r, AtomPattern>),
    /// Makes the atom a fact, whatever the solution's literals.
    Fact(AtomPattern),
    /// Adds a tuple to a group of a recursive aggregate, or without one only opens the group.
    Accumulate { accumulator: usize, key: Vec<Reg>, tuple: Option<Vec<Pattern>> },
}

pub(super) struct Task<'r> {
    pub goals: Cow<'r, [Goal]>,
    pub target: Target<'r>,
    pub span: Span,
    /// As in [`Rule`].
    pub is_speculative: bool,
    head_plans: Option<HeadPlans>,
}

enum HeadPlans {
    Choice(Vec<Plan>),
    Disjunction(Vec<ConditionalPlans>),
}

impl<'r> Task<'r> {
    pub fn new(goals: impl Into<Cow<'r, [Goal]>>, target: Target<'r>, span: Span) -> Self {
        Self { goals: goals.into(), target, span, is_speculative: false, head_plans: None }
    }

    pub fn of_rule(rule: &'r Rule) -> Self {
        Self::new(rule.body.as_slice(), Target::Rule(rule), rule.span).speculative(rule.is_speculative)
    }

    pub fn speculative(self, is_speculative: bool) -> Self {
        Self { is_speculative, ..self }
    }

    /// The predicates that the task adds to.
    pub fn predicates(&self) -> smallvec::SmallVec<[Predicate; 2]> {
        match &self.target {
            Target::Rule(rule) => rule.derivations().into_iter().map(|(atom, _)| atom.predicate).collect(),
            Target::Atom(atom) => [atom.predicate].into_iter().collect(),
            Target::Fact(atom) => [atom.predicate].into_iter().collect(),
            Target::Accumulate { .. } => Default::default(),
        }
    }
}

impl Engine<'_> {
    /// `driver` is as in [`Request`].
    pub(super) fn plan_task(&mut self, task: &Task<'_>, driver: Option<(usize, &[usize])>) -> Plan {
        let (outputs, unless_fact) = match &task.target {
            Target::Rule(rule) => {
                (rule.head.regs(), if let Head::Atom(atom) = &rule.head { Some(atom) } else { None })
            }
            Target::Atom(atom) => (leaves(&atom.arguments), Some(&**atom)),
            Target::Fact(atom) => (leaves(&atom.arguments), Some(atom)),
            Target::Accumulate { key, tuple, .. } => {
                ([key.clone(), leaves(tuple.as_deref().unwrap_or_default())].concat(), None)
            }
        };
        let is_tentative = !matches!(task.target, Target::Rule(_));
        let choices = match &task.target {
            Target::Rule(Rule { head: Head::Choice(elements), .. }) => elements.as_slice(),
            _ => &[],
        };
        self.plan(&Request {
            goals: &task.goals,
            inputs: &[],
            outputs: &outputs,
            driver,
            is_tentative,
            unless_fact,
            choices,
        })
    }

    pub(super) fn run_whole(&mut self, task: &mut Task<'_>, accumulators: &mut Accumulators) -> Run {
        self.enter(Some(task));
        let plan = self.plan_task(task, None);
        self.run(task, &plan, accumulators)
    }

    pub(super) fn run(&mut self, task: &mut Task<'_>, plan: &Plan, accumulators: &mut Accumulators) -> Run {
        self.enter(Some(task));
        match &task.target {
            Target::Rule(rule) => {
                self.begin_rule(rule);
                let outcome = self.write_rules(rule, plan, &mut task.head_plans);
                self.end_rule();
                outcome
            }
            Target::Fact(atom) => self.derive_facts(plan, atom),
            Target::Atom(atom) if plan.recorded.is_empty() && !plan.is_doubtful => {
                self.derive_facts(plan, atom)
            }
            Target::Atom(atom) => {
                let mut row = Vec::new();
                self.solve(plan, |engine, frame| {
                    row.clear();
                    engine.build(&atom.arguments, &mut row);
                    if frame.is_certain(plan) {
                        engine.store[atom.predicate].add_fact(&row, engine.sink);
                    } else {
                        engine.add_possible(atom.predicate, &row);
                    }
                    engine.check_size(atom.predicate)
                })
            }
            Target::Accumulate { accumulator, key, tuple } => {
                self.accumulate(plan, accumulators, *accumulator, key, tuple.as_deref())
            }
        }
    }

    /// Whether a plan must choose between an atom and an interval whose size the data decides.
    fn weighs_an_open_range(&self, goals: &[Goal]) -> bool {
        goals.iter().any(|goal| goal.is_open_range(&self.registers))
            && goals.iter().any(|goal| goal.as_positive_atom().is_some())
    }

    fn write_rules(&mut self, rule: &Rule, plan: &Plan, head_plans: &mut Option<HeadPlans>) -> Run {
        if head_plans.is_none() {
            if rule.head.conditions().into_iter().any(|goals| self.weighs_an_open_range(goals)) {
                // A first solution leaves values in the registers, by which the planner can tell the width.
                self.solve_while(plan, |_, _| Ok(false))?;
            }
            let globals = || {
                rule.body
                    .iter()
                    .flat_map(Goal::regs)
                    .filter(|&reg| !self.registers.is_constant(reg))
                    .collect::<Vec<Reg>>()
            };
            *head_plans = match &rule.head {
                Head::Choice(elements) => {
                    let globals = globals();
                    Some(HeadPlans::Choice(
                        elements.iter().map(|element| self.plan_head_element(element, &globals)).collect(),
                    ))
                }
                Head::Disjunction { conditionals, .. } => {
                    let globals = globals();
                    Some(HeadPlans::Disjunction(
                        conditionals.iter().map(|head| self.plan_conditional_head(head, &globals)).collect(),
                    ))
                }
                _ => None,
            };
        }
        if let (Some(trace), Head::Constraint | Head::Disjunction { .. } | Head::Directive { .. }) =
            (&mut self.trace, &rule.head)
        {
            trace.begin_instances(rule);
        }
        match (&rule.head, head_plans) {
            (Head::Constraint, _) => self.write_constraints(plan),
            (Head::Atom(atom), _) => self.write_normal_rules(plan, atom),
            (Head::Directive { kind, atom, terms }, _) => {
                self.write_directives(plan, *kind, atom.as_ref(), terms)
            }
            (Head::Choice(elements), Some(HeadPlans::Choice(plans))) => {
                self.write_choices(plan, elements, plans)
            }
            (Head::Disjunction { atoms, conditionals }, Some(HeadPlans::Disjunction(plans))) => {
                self.write_disjunctions(plan, atoms, conditionals, plans)
            }
            _ => unreachable!("head plans follow the head"),
        }
    }
}
