//! What follows from a plan's instructions about its solutions.

use super::instruction::{EXHAUSTED, Op, Plan};
use crate::rule::{Occurrence, Reg};
use crate::store::{Predicate, Shape, Slot, Store};

impl Plan {
    /// The place of the first generator, if threads that only read can each take some of its candidates.
    pub fn divisible_generator(&self) -> Option<usize> {
        let needs_owner =
            |op: &Op| matches!(op, Op::Call(_) | Op::Collection(_) | Op::Values { .. } | Op::Extent { .. });
        // Until the first generator, a failure has nowhere to go back to.
        let after = self.instructions.iter().position(|instruction| instruction.back != EXHAUSTED);
        let place = after.unwrap_or(self.instructions.len()).checked_sub(1)?;
        let (before, from_generator) = self.instructions.split_at(place);
        let is_divisible = from_generator[0].op.generates()
            && !before.iter().any(|instruction| instruction.op.generates())
            && from_generator[1..].iter().all(|instruction| instruction.back != EXHAUSTED)
            && self.resume != EXHAUSTED
            && !self.ops().any(needs_owner);
        is_divisible.then_some(place)
    }

    /// Whether the solutions and their literals stay the same whatever is derived from the earlier ones.
    pub fn is_repeatable(&self) -> bool {
        !self.has_unevaluated_goal
            && self.recorded.iter().all(|recorded| recorded.occurrence == Occurrence::Complete)
            && !self.ops().any(|op| matches!(op, Op::Unseen { .. } | Op::NotFact { .. }))
    }

    /// Whether new terms or messages can come from candidates that it skips once their head is a fact.
    pub fn may_skip_effects(&self) -> bool {
        let mut after_test = self.ops().skip_while(|op| !matches!(op, Op::NotFact { .. }));
        after_test.any(|op| {
            matches!(op, Op::Build { .. } | Op::Unary { .. } | Op::Binary { .. } | Op::ExactQuotient { .. })
                || matches!(op, Op::Interval { .. } | Op::InInterval { .. } | Op::Signs { .. })
        })
    }

    /// Whether no two solutions agree on these registers.
    pub fn is_determined_by(&self, regs: &[Reg], store: &Store) -> bool {
        let tells_rows_apart = |shape: &Shape, outputs: &[Reg]| {
            !shape.slots.contains(&Slot::Ignore) && outputs.iter().all(|output| regs.contains(output))
        };
        self.ops().all(|op| match op {
            Op::Scan(scan) => tells_rows_apart(&scan.shape, &scan.outputs),
            Op::Probe(probe) => {
                tells_rows_apart(store[probe.predicate].indexes[probe.index].shape(), &probe.outputs)
            }
            Op::Window(window) => tells_rows_apart(window.index.shape(), &window.outputs),
            Op::Interval { value, .. } | Op::Signs { value, .. } | Op::Values { value, .. } => {
                regs.contains(value)
            }
            Op::Intersect(_) | Op::Call(_) => false,
            _ => true,
        })
    }

    /// The predicates in which it looks up whole rows.
    pub fn looked_up(&self) -> impl Iterator<Item = Predicate> {
        self.ops().filter_map(|op| match *op {
            Op::Lookup { predicate, .. } | Op::Negated { predicate, .. } => Some(predicate),
            Op::NotFact { predicate, .. } => Some(predicate),
            _ => None,
        })
    }

    /// The number of values in the record of one solution.
    pub fn record_width(&self) -> usize {
        1 + self.variables.len() + self.recorded.len()
    }

    fn ops(&self) -> impl Iterator<Item = &Op> {
        self.instructions.iter().map(|instruction| &instruction.op)
    }
}
