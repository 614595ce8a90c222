//! Derives what the instances of a theory atom say.

use bit_set::BitSet;

use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::{Plan, Request};
use crate::rule::{Reg, TheoryHead};

/// A theory atom, with the plans of its elements' conditions.
pub(super) struct TheoryPlan<'r> {
    head: &'r TheoryHead,
    conditions: Vec<Plan>,
    /// The rows of the stand-in whose theory atoms have been written.
    written: BitSet,
}

impl<'r> TheoryPlan<'r> {
    pub fn new(instantiator: &mut Instantiator<'_>, head: &'r TheoryHead) -> Self {
        let inputs: Vec<Reg> = head.stand_in.argument_regs().collect();
        let mut conditions = Vec::with_capacity(head.elements.len());
        for element in &head.elements {
            let outputs: Vec<Reg> = element.tuple.regs().collect();
            let goals = &element.condition;
            let request = Request { goals, inputs: &inputs, outputs: &outputs, ..Request::default() };
            conditions.push(instantiator.plan(&request));
        }
        Self { head, conditions, written: BitSet::new() }
    }

    /// Writes a theory atom for each instance of the stand-in that a solution of `plan` has.
    pub fn write_atoms(&mut self, instantiator: &mut Instantiator<'_>, plan: &Plan) -> EvalResult {
        let mut join = instantiator.start(plan);
        while instantiator.next_solution(&mut join)? {
            let stand_in = instantiator.ground_atom(&self.head.stand_in);
            let row = instantiator.store[stand_in.predicate].table.find(&stand_in.row);
            let row = row.expect("the stand-in is one of the rule's goals");
            if self.written.insert(row) {
                self.write_atom(instantiator, row)?;
            }
        }
        instantiator.recycle(join);
        Ok(())
    }

    fn write_atom(&self, instantiator: &mut Instantiator<'_>, row: usize) -> EvalResult {
        let Instantiator { emitter, machine, symbols, .. } = instantiator;
        let mut content = emitter.theory_content(self.head, &machine.bindings, symbols);
        for (element, plan) in self.head.elements.iter().zip(&self.conditions) {
            let mut join = instantiator.start(plan);
            while instantiator.next_solution(&mut join)? {
                let mut condition = Vec::new();
                if instantiator.body_literals(&join, &mut condition) {
                    let Instantiator { emitter, machine, symbols, .. } = instantiator;
                    let id = emitter.theory_element(&element.tuple, condition, &machine.bindings, symbols);
                    content.elements.push(id);
                }
            }
            instantiator.recycle(join);
        }
        let stand_in = instantiator.store[self.head.stand_in.predicate].atom(row);
        instantiator.emitter.theory_atom(self.head, content, stand_in, &instantiator.machine.bindings);
        Ok(())
    }
}
