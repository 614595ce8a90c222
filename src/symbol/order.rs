//! Equality, hashing and clingo's order of terms.
//!
//! All three read a term as the list of its nodes in preorder: `f(g(1),a)` is `f/2, g/1, 1, a`. A node
//! includes its arity, so the list determines the term, and clingo's order is the lexicographic order
//! of the lists. Since the three read the same list, they agree with each other.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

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
        }
    }
}

/// The nodes of a term, each before those of its arguments.
fn preorder(term: &Term) -> impl Iterator<Item = Node<'_>> {
    let mut pending: SmallVec<[&Term; 8]> = smallvec![term];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.arguments().iter().rev());
        Some(Node::root_of(next))
    })
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        preorder(self).cmp(preorder(other))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        if let (Self::Function(one), Self::Function(other)) = (self, other)
            && Arc::ptr_eq(one, other)
        {
            return true;
        }
        preorder(self).eq(preorder(other))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for node in preorder(self) {
            node.hash(state);
        }
    }
}
