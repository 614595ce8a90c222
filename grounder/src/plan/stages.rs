//! Cuts a plan into pieces that can run on their own, so that its solutions can be sampled.

use super::instruction::{EXHAUSTED, Instruction, Op, Plan};

/// A generator, and the instructions up to the next one.
#[derive(Default)]
pub(crate) struct Stage {
    /// One instruction. Only the first stage has none.
    pub generator: Plan,
    /// They have one solution at most.
    pub tests: Plan,
    /// Whether the plan takes only the generator's first candidate that passes.
    pub is_semi_join: bool,
}

impl Op {
    pub(super) fn generates(&self) -> bool {
        match self {
            Self::Call(call) => !call.only_tests,
            Self::Scan(_) | Self::Probe(_) | Self::Intersect(_) | Self::Window(_) => true,
            Self::Interval { .. } | Self::Signs { .. } | Self::Values { .. } => true,
            _ => false,
        }
    }
}

impl Plan {
    /// The stages in their order. They have no filters for duplicates, and record no literals.
    pub fn into_stages(self) -> Vec<Stage> {
        let generator_before = |&place: &u32| self.instructions.get(place as usize).map(|next| next.back);
        let resumed: Vec<u32> = std::iter::successors(Some(self.resume), generator_before).collect();
        let empty = || Plan { resume: EXHAUSTED, ..Plan::default() };
        let mut stages = Vec::new();
        let first = Plan { indexes: self.indexes, ..empty() };
        let mut stage = Stage { generator: first, tests: empty(), is_semi_join: false };
        for (place, Instruction { op, .. }) in (0..).zip(self.instructions) {
            let instruction = Instruction { op, back: EXHAUSTED };
            if instruction.op.generates() {
                let generator = Plan { instructions: vec![instruction], resume: 0, ..Plan::default() };
                let next = Stage { generator, tests: empty(), is_semi_join: !resumed.contains(&place) };
                stages.push(std::mem::replace(&mut stage, next));
            } else if !matches!(instruction.op, Op::Unseen { .. }) {
                stage.tests.instructions.push(instruction);
            }
        }
        stages.push(stage);
        stages
    }
}
