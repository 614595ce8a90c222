//! Finds the goals in which a variable occurs.

use super::goal::Goal;
use super::registers::{Reg, Registers};

/// For one list of goals, the goals that use each register. Constants are left out.
pub(crate) struct Uses {
    /// Sorted, without repeats.
    uses: Vec<Use>,
}

/// One register in one goal.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    reg: Reg,
    goal: u32,
}

impl Uses {
    pub fn new(goals: &[Goal], registers: &Registers) -> Self {
        let mut uses = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            goal.each_reg(&mut |reg| {
                if !registers.is_constant(reg) {
                    uses.push(Use { reg, goal: index as u32 });
                }
            });
        }
        uses.sort_unstable();
        uses.dedup();
        Self { uses }
    }

    /// The indexes of the goals that use a register, in ascending order.
    pub fn goals_with(&self, reg: Reg) -> impl Iterator<Item = usize> {
        let first = self.uses.partition_point(|one| one.reg < reg);
        self.uses[first..].iter().take_while(move |one| one.reg == reg).map(|one| one.goal as usize)
    }
}
