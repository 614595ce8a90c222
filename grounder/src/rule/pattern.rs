//! Terms and atoms with registers in place of variables, to be matched against rows or built from registers.

use super::registers::Reg;
use crate::source::Span;
use crate::store::Predicate;
use crate::term::Functor;

/// A term made of functions and registers. A *leaf* is a register: a variable, a constant, or the result of
/// a calculation. A ground subterm is a single constant, so every function has a variable in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    /// The leaf itself, or for a function the register in which it is built.
    pub reg: Reg,
    /// `None` for a leaf.
    pub function: Option<Box<FunctionPattern>>,
}

/// A [`Pattern`] that is not a leaf, such as `f(X,1)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FunctionPattern {
    pub functor: Functor,
    pub arguments: Vec<Pattern>,
}

impl From<Reg> for Pattern {
    fn from(reg: Reg) -> Self {
        Self { reg, function: None }
    }
}

impl Pattern {
    pub fn is_leaf(&self) -> bool {
        self.function.is_none()
    }

    /// Whether every leaf passes a test.
    pub fn all_leaves(&self, test: &impl Fn(Reg) -> bool) -> bool {
        match self.function.as_deref() {
            Some(function) => function.arguments.iter().all(|argument| argument.all_leaves(test)),
            None => test(self.reg),
        }
    }
}

/// Visits the leaves of some patterns from left to right, with repeats.
pub(crate) fn each_leaf(patterns: &[Pattern], visit: &mut impl FnMut(Reg)) {
    for pattern in patterns {
        match pattern.function.as_deref() {
            Some(function) => each_leaf(&function.arguments, visit),
            None => visit(pattern.reg),
        }
    }
}

/// The leaves of some patterns from left to right, with repeats.
pub(crate) fn leaves(patterns: &[Pattern]) -> Vec<Reg> {
    let mut leaves = Vec::new();
    each_leaf(patterns, &mut |reg| leaves.push(reg));
    leaves
}

/// An atom of a head or a body.
#[derive(Clone, Debug)]
pub(crate) struct AtomPattern {
    pub predicate: Predicate,
    pub arguments: Vec<Pattern>,
    pub span: Span,
}

impl AtomPattern {
    /// The atom whose arguments are these registers.
    pub fn over(predicate: Predicate, regs: &[Reg], span: Span) -> Self {
        Self { predicate, arguments: regs.iter().copied().map(Pattern::from).collect(), span }
    }

    /// Whether all arguments are leaves.
    pub fn is_flat(&self) -> bool {
        self.arguments.iter().all(Pattern::is_leaf)
    }

    /// The register of each argument.
    pub fn argument_regs(&self) -> impl Iterator<Item = Reg> {
        self.arguments.iter().map(|argument| argument.reg)
    }
}
