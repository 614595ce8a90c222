//! Collects the tuples of a recursive aggregate for the semantics of Marek and Remmel.
//!
//! There the aggregate is read in subsets of the model, and a subset may leave out facts. So a fact stays in
//! its condition, as an atom that stands in for it, and `not` before a fact drops no instance.

use hashbrown::HashMap;
use wellset_program::ProgramLit;
use wellset_program::aggregate::{ConditionLit, Sign};

use super::Instantiator;
use crate::eval::aggregate::{self, Group, Operation, TupleSet};
use crate::eval::join::GroundAtom;
use crate::eval::stop::EvalResult;
use crate::plan::{Plan, Request};
use crate::rule::{AtomPattern, CollectionGoal, CollectionKind, Element, Goal, Occurrence, Reg, leaves};

/// The atoms that match a pattern with anonymous variables.
struct Matches<'r> {
    atom: &'r AtomPattern,
    plan: Plan,
}

/// An element, planned so that its instances do not depend on any negated atom.
struct SubsetPlan<'r> {
    element: &'r Element,
    /// Its outputs are all registers of the atoms below.
    instances: Plan,
    positive: Vec<&'r AtomPattern>,
    negative: Vec<&'r AtomPattern>,
    /// Each `not p(X,_)`.
    absent: Vec<Matches<'r>>,
}

/// The atoms that stand in for facts.
type StandIns = HashMap<GroundAtom, ProgramLit>;

impl<'a> Instantiator<'a> {
    /// Gives the current group, which is open, every tuple that any set of atoms has.
    pub(super) fn evaluate_over_subsets(&mut self, goal: &CollectionGoal, number: usize) -> EvalResult {
        let collection = self.groups.collection(goal);
        let (Group::Aggregate(open), CollectionKind::Aggregate(function)) =
            (self.groups.get(goal, number), collection.kind)
        else {
            unreachable!("only an open aggregate is read in subsets")
        };
        if open.over_subsets.is_some() {
            return Ok(());
        }
        let mut tuples = self.groups.tuple_set(collection);
        let mut stand_ins = StandIns::new();
        for element in &collection.elements {
            let plan = self.plan_for_subsets(element, &goal.globals);
            self.add_tuples(&plan, &mut stand_ins, &mut tuples)?;
        }
        let operation = Operation::of(function);
        let over_subsets =
            aggregate::evaluate(operation, &tuples, true, collection.span, self.symbols, &mut self.reporter)?;
        self.groups.recycle(tuples);
        if let (Group::Aggregate(open), Group::Aggregate(over_subsets)) =
            (self.groups.get_mut(goal, number), over_subsets)
        {
            open.over_subsets = Some(over_subsets);
        }
        Ok(())
    }

    fn plan_for_subsets(&mut self, element: &'a Element, globals: &[Reg]) -> SubsetPlan<'a> {
        let mut goals = Vec::new();
        let mut outputs = leaves(&element.tuple);
        let mut positive = Vec::new();
        let mut negative = Vec::new();
        let mut absent = Vec::new();
        for goal in &element.condition {
            let (sign, atom) = match goal {
                Goal::Atom(goal) => (goal.sign, &goal.atom),
                Goal::Collection(goal) => (goal.sign, self.groups.collection(goal).sought_atom()),
                _ => {
                    goals.push(goal.clone());
                    continue;
                }
            };
            let as_positive = Goal::positive(atom.clone(), Occurrence::Complete);
            if sign != Sign::Not {
                outputs.extend(leaves(&atom.arguments));
                goals.push(as_positive);
                positive.push(atom);
                continue;
            }
            let inputs = goal.regs();
            if matches!(goal, Goal::Atom(_)) {
                negative.push(atom);
            } else {
                let goals = [as_positive];
                let outputs = leaves(&atom.arguments);
                let request =
                    Request { goals: &goals, inputs: &inputs, outputs: &outputs, ..Request::default() };
                absent.push(Matches { atom, plan: self.plan(&request) });
            }
            outputs.extend(inputs);
        }
        let instances =
            self.plan(&Request { goals: &goals, inputs: globals, outputs: &outputs, ..Request::default() });
        SubsetPlan { element, instances, positive, negative, absent }
    }

    fn add_tuples(
        &mut self,
        plan: &SubsetPlan<'_>,
        stand_ins: &mut StandIns,
        tuples: &mut TupleSet,
    ) -> EvalResult {
        let mut instances = self.start(&plan.instances);
        while self.next_solution(&mut instances)? {
            let mut lits = Vec::new();
            for atom in &plan.positive {
                lits.push(self.lit_in_subset(atom, stand_ins));
            }
            for atom in &plan.negative {
                lits.push(!self.lit_in_subset(atom, stand_ins));
            }
            for Matches { atom, plan } in &plan.absent {
                let mut matches = self.start(plan);
                while self.next_solution(&mut matches)? {
                    lits.push(!self.lit_in_subset(atom, stand_ins));
                }
                self.recycle(matches);
            }
            lits.retain(|&lit| lit != ProgramLit::TRUE);
            tuples.next_condition.extend(lits.into_iter().map(|lit| ConditionLit { lit, recursive: true }));
            self.build(&plan.element.tuple, &mut tuples.next_terms);
            tuples.add();
        }
        self.recycle(instances);
        Ok(())
    }

    /// The literal for an atom's current instance. It is constant only if the atom is impossible.
    fn lit_in_subset(&mut self, atom: &AtomPattern, stand_ins: &mut StandIns) -> ProgramLit {
        let atom = self.ground_atom(atom);
        let relation = &self.store[atom.predicate];
        let Some(row) = relation.table.find(&atom.row) else { return ProgramLit::FALSE };
        match relation.lit(row) {
            ProgramLit::TRUE => *stand_ins.entry(atom).or_insert_with(|| self.emitter.new_atom_for(&[])),
            open => open,
        }
    }
}
