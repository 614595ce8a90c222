//! The answer to whether a program is in a class of programs.

use wellset_program::Symbol;

/// Whether a program is in a class, with the evidence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Membership {
    /// `None` if that is not known.
    pub holds: Option<bool>,
    /// Why, in words.
    pub reason: String,
    /// If the reason is a cycle, its ground atoms. Each depends on the next, and the last on the first.
    pub cycle: Vec<Symbol>,
    /// If the reason is a stage argument, each predicate as `name/arity` with the position of that, from 1.
    pub stages: Vec<(String, usize)>,
}

impl Membership {
    pub(super) fn new(holds: Option<bool>, reason: impl Into<String>) -> Self {
        Self { holds, reason: reason.into(), ..Self::default() }
    }
}
