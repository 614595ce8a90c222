//! Derives the head of a choice rule, such as `{ pick(X,Y) : option(X,Y) } :- item(X).`
//!
//! The atoms whose conditions are facts share one ground rule, and so do those of consecutive solutions
//! with the same ground body. An atom with an open condition gets a rule of its own.

use wellset_program::{Atom, ProgramLit};

use super::atoms::check_size;
use crate::eval::emit::Emitter;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, HeadElement, Reg, leaves};
use crate::term::Value;

/// An atom in a head, with the plan of its condition.
pub(super) struct ElementPlan<'r> {
    pub atom: &'r AtomPattern,
    pub condition: Plan,
}

impl<'r> ElementPlan<'r> {
    /// Plans each element. The `inputs` are bound whenever one of the plans starts.
    pub fn for_elements(
        elements: &'r [HeadElement],
        inputs: &[Reg],
        instantiator: &mut Instantiator<'_>,
    ) -> Vec<Self> {
        let mut plans = Vec::with_capacity(elements.len());
        for HeadElement { atom, condition, .. } in elements {
            let outputs = leaves(&atom.arguments);
            let request = Request { goals: condition, inputs, outputs: &outputs, ..Request::default() };
            plans.push(Self { atom, condition: instantiator.plan(&request) });
        }
        plans
    }
}

/// The planned head of a choice rule.
pub(super) struct ChoicePlan<'r> {
    elements: Vec<ElementPlan<'r>>,
}

impl<'r> ChoicePlan<'r> {
    pub fn new(instantiator: &mut Instantiator<'_>, elements: &'r [HeadElement], globals: &[Reg]) -> Self {
        Self { elements: ElementPlan::for_elements(elements, globals, instantiator) }
    }

    /// Writes the choices for all solutions of the rule's body.
    pub fn write_rules(&self, instantiator: &mut Instantiator<'_>, plan: &Plan) -> EvalResult {
        let mut pending = PendingRule::default();
        let mut body = Vec::new();
        let mut instances = instantiator.start_body(plan);
        while instantiator.next_instance(&mut instances)? {
            body.clear();
            if !instantiator.body_literals(&instances.join, &mut body) {
                continue;
            }
            if body != pending.body {
                pending.flush(&mut instantiator.emitter);
                pending.body.clone_from(&body);
            }
            for element in &self.elements {
                pending.add_element(element, instantiator)?;
            }
        }
        instantiator.recycle(instances.join);
        pending.flush(&mut instantiator.emitter);
        Ok(())
    }
}

/// A ground choice rule that may still get more atoms.
#[derive(Default)]
struct PendingRule {
    head: Vec<Atom>,
    body: Vec<ProgramLit>,
    row_buffer: Vec<Value>,
}

impl PendingRule {
    /// Takes in the instances of an element, or writes them at once if their conditions are open.
    fn add_element(&mut self, element: &ElementPlan<'_>, instantiator: &mut Instantiator<'_>) -> EvalResult {
        let predicate = element.atom.predicate;
        let shared_length = self.body.len();
        let mut join = instantiator.start(&element.condition);
        while instantiator.next_solution(&mut join)? {
            self.row_buffer.clear();
            instantiator.build(&element.atom.arguments, &mut self.row_buffer);
            // The condition's literals are appended to the body for this one atom.
            if instantiator.body_literals(&join, &mut self.body) {
                let emitter = &mut instantiator.emitter;
                match emitter.add_possible(&mut instantiator.store[predicate], &self.row_buffer) {
                    ProgramLit::TRUE => {}
                    lit if self.body.len() == shared_length => self.head.push(lit.atom()),
                    lit => emitter.choice_rule(&[lit.atom()], &self.body),
                }
                check_size(instantiator, predicate)?;
            }
            self.body.truncate(shared_length);
        }
        instantiator.recycle(join);
        Ok(())
    }

    /// Writes the rule if it has any atoms, and empties its head.
    fn flush(&mut self, emitter: &mut Emitter<'_>) {
        if self.head.is_empty() {
            return;
        }
        self.head.sort_unstable();
        self.head.dedup();
        emitter.choice_rule(&self.head, &self.body);
        self.head.clear();
    }
}
