//! Decides to which generator an instruction goes back when it fails.
//!
//! A generator is resumed only while something that depends on it is still needed. In
//! `p(X) :- q(X,Y), r(X,Z), Z > Y, s(X).` with `r` a set of facts, nothing reads `Z` after the comparison. So
//! a failure of `s(X)`, and a solution too, jump over `r` straight to `q`. This is a static form of the
//! backjumping of Perri, Scarcello, Catalano and Leone (2007), and it makes a semi-join of every atom that
//! only has to have a match.

use hashbrown::HashMap;

use crate::plan::instruction::EXHAUSTED;
use crate::plan::planner::Request;
use crate::plan::schedule::Turn;
use crate::rule::{Reg, Registers};

/// A turn after all others, at which the caller reads a solution.
pub(super) const FOREVER: usize = usize::MAX;

/// The index of the last turn that reads each variable.
pub(super) struct LastUses {
    turn_of: HashMap<Reg, usize>,
}

impl LastUses {
    pub fn new(request: &Request<'_>, turns: &[Turn], registers: &Registers) -> Self {
        let mut turn_of = HashMap::new();
        for (index, turn) in turns.iter().enumerate() {
            request.goals[turn.goal].each_reg(&mut |reg| {
                if !registers.is_constant(reg) {
                    turn_of.insert(reg, index);
                }
            });
        }
        for output in request.outputs {
            if let Some(turn) = turn_of.get_mut(output) {
                *turn = FOREVER;
            }
        }
        Self { turn_of }
    }

    /// The last turn that reads a variable of the goals.
    pub fn of(&self, reg: Reg) -> usize {
        self.turn_of[&reg]
    }

    /// Adds a register that is not in the goals.
    pub fn insert(&mut self, reg: Reg, turn: usize) {
        self.turn_of.insert(reg, turn);
    }
}

/// A generator that a failure can go back to.
struct Generator {
    instruction: u32,
    /// The last turn whose outcome can depend on its candidate.
    needed_until: usize,
}

/// The stack of the generators that a failure can go back to, innermost last.
#[derive(Default)]
pub(super) struct Generators {
    stack: Vec<Generator>,
}

impl Generators {
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }

    /// The instruction to go back to from the present point, or [`EXHAUSTED`].
    pub fn innermost(&self) -> u32 {
        self.stack.last().map_or(EXHAUSTED, |generator| generator.instruction)
    }

    pub fn open(&mut self, instruction: u32, turn: usize) {
        self.stack.push(Generator { instruction, needed_until: turn });
    }

    /// Keeps the innermost generator, and so all outer ones, at least until the end of a turn.
    pub fn keep_innermost_until(&mut self, turn: usize) {
        if let Some(generator) = self.stack.last_mut() {
            generator.needed_until = generator.needed_until.max(turn);
        }
    }

    /// Drops the innermost generators that nothing after `turn` depends on.
    pub fn close_finished(&mut self, turn: usize) {
        while self.stack.last().is_some_and(|generator| generator.needed_until <= turn) {
            self.stack.pop();
        }
    }
}
