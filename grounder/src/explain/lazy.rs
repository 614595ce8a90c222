//! Finds the values of the variables in instances of a lazy constraint, of which the search knows only the literals.

use std::collections::{HashMap, HashSet};

use wellset_program::{Interrupt, ProgramLit};

use super::trace::Origin;
use crate::grounder::{Error, Grounder};
use crate::plan::Request;
use crate::rule::Goal;
use wellset_program::aggregate::Sign;

impl Grounder {
    /// An origin for each of these ground bodies of the lazy constraint with an origin. It is the constraint's own if
    /// later steps have changed what the instance reads.
    pub fn origins_of_instances(
        &mut self,
        origin: u32,
        bodies: &[Vec<ProgramLit>],
    ) -> Result<Vec<u32>, Error> {
        let (Some(Origin::Lazy { template }), Some(trace)) = (self.origin(origin), &self.trace) else {
            return Ok(vec![origin; bodies.len()]);
        };
        // The positive atoms range over those in the bodies alone, which keeps the join small.
        let wanted: HashSet<ProgramLit> = bodies.iter().flatten().copied().collect();
        let mut goals = trace.templates[template].rule.body.clone();
        let mut store = std::mem::take(&mut self.store);
        for goal in &mut goals {
            if let Goal::Atom(goal) = goal
                && goal.sign != Sign::Not
            {
                let part =
                    store[goal.atom.predicate].in_model(&|lit| (!wanted.contains(&lit)).then_some(false));
                goal.atom.predicate = store.adopt(part);
                goal.sign = Sign::Plain;
            }
        }

        let sorted = |mut body: Vec<ProgramLit>| {
            body.sort_unstable();
            body
        };
        let mut values: HashMap<_, _> = bodies.iter().map(|body| (sorted(body.clone()), None)).collect();
        let outcome = self.with_kept_rules(&mut store, &Interrupt::default(), |instantiator, _, _| {
            let outputs: Vec<_> = goals.iter().flat_map(Goal::regs).collect();
            let plan = instantiator.plan(&Request { goals: &goals, outputs: &outputs, ..Request::default() });
            instantiator.reporter.set_speculating(true);
            let mut join = instantiator.start(&plan);
            while instantiator.next_solution(&mut join)? {
                let mut body = Vec::new();
                instantiator.body_literals(&join, &mut body);
                if let Some(found @ None) = values.get_mut(&sorted(body)) {
                    *found = Some(instantiator.registers().values.clone());
                }
            }
            Ok(())
        });
        self.store = store;
        outcome?;
        let trace = self.trace.as_mut().expect("it has given the template");
        let origin_of = |body: &Vec<ProgramLit>| match &values[&sorted(body.clone())] {
            Some(registers) => trace.add_instance(template, registers),
            None => origin,
        };
        Ok(bodies.iter().map(origin_of).collect())
    }
}
