//! Reads a ground program's recursive aggregates in three-valued logic, whatever meaning they were written for.

use fixedbitset::FixedBitSet;

use super::Program;
use crate::aggregate::{Aggregate, Meaning, Shared, lower};
use crate::{HeadKind, add_rule};

impl Program {
    /// The rules and directives of all steps, with each recursive aggregate translated anew under
    /// [`Meaning::Kleene`]. The steps must have kept their definitions. Their atoms keep their numbers.
    pub fn in_kleene_logic(steps: &[Self]) -> Self {
        let mut program = steps.last().map(Self::successor).unwrap_or_default();
        for step in steps {
            let mut translates_aggregate = FixedBitSet::with_capacity(step.rule_count());
            for definition in step.definitions.iter().flatten() {
                translates_aggregate.extend(definition.rules.clone());
                let aggregate = Aggregate { meaning: Meaning::Kleene, ..definition.aggregate.clone() };
                let lit = lower(&mut program, &aggregate, &mut Shared::default());
                let lit = lit.expect("this meaning has a linear translation");
                add_rule(&mut program, HeadKind::Disjunction, &[definition.atom], &[lit]);
            }
            for rule in translates_aggregate.zeroes() {
                step.rule_at(rule).replay(&mut program);
            }
            program.directives.extend(&step.directives);
        }
        program
    }
}
