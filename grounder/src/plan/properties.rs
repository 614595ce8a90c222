//! What follows from a plan's instructions about its solutions.

use super::instruction::{EXHAUSTED, Op, Plan};
use crate::rule::{Occurrence, Reg};
use crate::store::{Predicate, Shape, Slot, Store};

impl Plan {
    /// Whether threads that only read can each take some candidates of the first instruction.
    pub fn can_be_divided(&self) -> bool {
        let Some((first, others)) = self.instructions.split_first() else { return false };
        let needs_owner =
            |op: &Op| matches!(op, Op::Call(_) | Op::Collection(_) | Op::Values { .. } | Op::Extent { .. });
        matches!(first.op, Op::Scan(_) | Op::Probe(_) | Op::Interval { .. })
            && self.resume != EXHAUSTED
            && others.iter().all(|instruction| instruction.back != EXHAUSTED && !needs_owner(&instruction.op))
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
        after_test.any(|op| match op {
            Op::Build { .. } | Op::Unary { .. } | Op::Binary { .. } | Op::ExactQuotient { .. } => true,
            Op::Interval { .. } | Op::InInterval { .. } | Op::Signs { .. } => true,
            _ => false,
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
