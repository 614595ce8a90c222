//! A ground term as an immutable tree, whose subterms are shared between clones.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::FixedState;

use super::Symbol;
use super::verbatim::Verbatim;

/// A ground term. Its equality, order and hash are in `order.rs`.
#[derive(Clone)]
pub(super) enum Term {
    /// `#inf`.
    Infimum,
    Number(i64),
    /// The contents, without quotes or escapes.
    String(Arc<str>),
    Function(Arc<Function>),
    /// `#sup`.
    Supremum,
    Verbatim(Verbatim),
}

impl Term {
    /// Empty unless the term is a function.
    pub fn arguments(&self) -> &[Symbol] {
        match self {
            Self::Function(function) => &function.arguments,
            _ => &[],
        }
    }
}

/// A function, a constant (no arguments) or a tuple (an empty name).
pub(super) struct Function {
    pub name: Box<str>,
    pub is_negated: bool,
    pub arguments: Vec<Symbol>,
    /// The hash of the other fields, so that hashing a term need not walk it.
    hash: u64,
}

impl Function {
    pub fn new(name: &str, is_negated: bool, arguments: Vec<Symbol>) -> Self {
        let hash = FixedState::default().hash_one((name, is_negated, &arguments));
        Self { name: name.into(), is_negated, arguments, hash }
    }

    /// Equal functions have equal hashes.
    pub fn stored_hash(&self) -> u64 {
        self.hash
    }

    /// The same function with the opposite sign.
    pub fn negated(&self) -> Self {
        Self::new(&self.name, !self.is_negated, self.arguments.clone())
    }
}

impl From<Function> for Term {
    fn from(function: Function) -> Self {
        Self::Function(Arc::new(function))
    }
}

/// The default drop would recurse into the arguments. This one moves them to a work list, so that each
/// subterm has no arguments left when its own drop runs.
impl Drop for Function {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.arguments);
        while let Some(Symbol(term)) = pending.pop() {
            if let Term::Function(shared) = term
                && let Some(mut function) = Arc::into_inner(shared)
            {
                pending.append(&mut function.arguments);
            }
        }
    }
}
