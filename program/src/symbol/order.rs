//! Equality, hashing and clingo's order of terms.
//!
//! Equality and order read a term as the list of its nodes in preorder: `f(g(1),a)` is `f/2, g/1, 1, a`.
//! A node includes its arity, so the list determines the term, and clingo's order is the lexicographic
//! order of the lists. A function's hash is computed once, from the hashes of its arguments.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter::{Zip, zip};
use std::slice;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Symbol;
use super::term::Term;

/// A term without its arguments. The variants and their fields stand in the order in which clingo
/// compares them, so the derived order is clingo's.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node<'a> {
    Infimum,
    Number(i64),
    Constant { is_negated: bool, name: &'a str },
    String(&'a str),
    Function { is_negated: bool, arity: usize, name: &'a str },
    Supremum,
    Verbatim(&'a str),
}

impl<'a> Node<'a> {
    fn root_of(term: &'a Term) -> Self {
        match term {
            Term::Infimum => Self::Infimum,
            Term::Number(number) => Self::Number(*number),
            Term::String(contents) => Self::String(contents),
            Term::Function(function) if function.arguments.is_empty() => {
                Self::Constant { is_negated: function.is_negated, name: &function.name }
            }
            Term::Function(function) => Self::Function {
                is_negated: function.is_negated,
                arity: function.arguments.len(),
                name: &function.name,
            },
            Term::Supremum => Self::Supremum,
            Term::Verbatim(text) => Self::Verbatim(text.as_str()),
        }
    }
}

/// The arguments of two functions with the same root, as pairs that are still to be compared.
type ArgumentPairs<'a> = Zip<slice::Iter<'a, Symbol>, slice::Iter<'a, Symbol>>;

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let order = Node::root_of(self).cmp(&Node::root_of(other));
        if order.is_ne() {
            return order;
        }
        // Outermost first.
        let mut open: SmallVec<[ArgumentPairs<'_>; 4]> = SmallVec::new();
        let mut pairs = zip(self.arguments(), other.arguments());
        loop {
            let Some((Symbol(one), Symbol(other))) = pairs.next() else {
                let Some(outer) = open.pop() else { return Ordering::Equal };
                pairs = outer;
                continue;
            };
            let order = Node::root_of(one).cmp(&Node::root_of(other));
            if order.is_ne() {
                return order;
            }
            if !one.arguments().is_empty() {
                open.push(pairs);
                pairs = zip(one.arguments(), other.arguments());
            }
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        if let (Self::Function(one), Self::Function(other)) = (self, other) {
            if Arc::ptr_eq(one, other) {
                return true;
            }
            if one.stored_hash() != other.stored_hash() {
                return false;
            }
        }
        self.cmp(other).is_eq()
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Function(function) => state.write_u64(function.stored_hash()),
            leaf => Node::root_of(leaf).hash(state),
        }
    }
}
