//! Works on terms and theory terms of any depth. Stacks replace recursion, also in their standard traits.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::vec::Drain;

use smallvec::{SmallVec, smallvec};
use wellset_program::Symbol;

use super::{
    BinaryOperator, SequenceKind, Term, TermKind, TheoryOperand, TheoryTerm, TheoryTermKind, UnaryOperator,
};

/// A node whose children are of its own type.
pub(super) trait Nested: Sized {
    fn child(&self, index: usize) -> Option<&Self>;

    /// A copy of the outermost level, with as many other children.
    fn with_children(&self, children: impl Iterator<Item = Self>) -> Self;

    /// Moves the children to `out`, and leaves a node without any.
    fn take_children(&mut self, out: &mut Vec<Self>);

    fn label(&self) -> Label<'_>;
}

/// All that a node says beside its location and its children. The labels in postorder determine a tree.
#[derive(PartialEq, Hash)]
pub(super) enum Label<'a> {
    Symbol(&'a Symbol),
    Variable(&'a str),
    Unary(UnaryOperator),
    Binary(BinaryOperator),
    Interval,
    Function { name: &'a str, arity: usize },
    Call { name: &'a str, arity: usize },
    Pool { length: usize },
    Sequence { kind: SequenceKind, length: usize },
    Unparsed(Vec<&'a [String]>),
}

/// Each node after its children, with the number of those.
pub(super) fn postorder<T: Nested>(root: &T) -> impl Iterator<Item = (&T, usize)> {
    // From the root to the next node, each with the number of its children that have been begun.
    let mut path: SmallVec<[(&T, usize); 8]> = smallvec![(root, 0)];
    std::iter::from_fn(move || {
        loop {
            let (node, begun) = path.last_mut()?;
            let Some(child) = node.child(*begun) else { return path.pop() };
            *begun += 1;
            path.push((child, 0));
        }
    })
}

/// Computes a result for each node from the results for its children.
pub(super) fn fold<'t, T: Nested, R>(root: &'t T, mut combine: impl FnMut(&'t T, Drain<'_, R>) -> R) -> R {
    let mut results = Vec::new();
    for (node, child_count) in postorder(root) {
        let result = combine(node, results.drain(results.len() - child_count..));
        if std::ptr::eq(node, root) {
            return result;
        }
        results.push(result);
    }
    unreachable!("the root comes last")
}

fn labels<T: Nested>(root: &T) -> impl Iterator<Item = Label<'_>> {
    postorder(root).map(|(node, _)| node.label())
}

macro_rules! standard_traits {
    ($node:ty) => {
        impl Clone for $node {
            fn clone(&self) -> Self {
                fold(self, |node, children| node.with_children(children))
            }
        }

        impl PartialEq for $node {
            fn eq(&self, other: &Self) -> bool {
                labels(self).eq(labels(other))
            }
        }

        impl Eq for $node {}

        impl Hash for $node {
            fn hash<H: Hasher>(&self, state: &mut H) {
                for label in labels(self) {
                    label.hash(state);
                }
            }
        }

        /// As `Display`.
        impl fmt::Debug for $node {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl Drop for $node {
            fn drop(&mut self) {
                let mut children = (0..).map_while(|index| self.child(index));
                if children.all(|child| child.child(0).is_none()) {
                    return;
                }
                drop(children);
                let mut descendants = Vec::new();
                self.take_children(&mut descendants);
                while let Some(mut descendant) = descendants.pop() {
                    descendant.take_children(&mut descendants);
                }
            }
        }
    };
}

standard_traits!(Term);
standard_traits!(TheoryTerm);

impl Nested for Term {
    fn child(&self, index: usize) -> Option<&Self> {
        match &self.kind {
            TermKind::Symbol(_) | TermKind::Variable(_) => None,
            TermKind::Unary { operand, .. } => (index == 0).then_some(operand),
            TermKind::Binary { left, right, .. } | TermKind::Interval { low: left, high: right } => {
                [&**left, &**right].get(index).copied()
            }
            TermKind::Function { arguments: terms, .. }
            | TermKind::Call { arguments: terms, .. }
            | TermKind::Pool(terms) => terms.get(index),
        }
    }

    fn with_children(&self, mut children: impl Iterator<Item = Self>) -> Self {
        let mut next = || Box::new(children.next().expect("there are as many children as before"));
        let kind = match &self.kind {
            TermKind::Symbol(_) | TermKind::Variable(_) => self.kind.clone(),
            &TermKind::Unary { operator, .. } => TermKind::Unary { operator, operand: next() },
            &TermKind::Binary { operator, .. } => TermKind::Binary { operator, left: next(), right: next() },
            TermKind::Interval { .. } => TermKind::Interval { low: next(), high: next() },
            TermKind::Function { name, .. } => {
                TermKind::Function { name: name.clone(), arguments: children.collect() }
            }
            TermKind::Call { name, .. } => {
                TermKind::Call { name: name.clone(), arguments: children.collect() }
            }
            TermKind::Pool(_) => TermKind::Pool(children.collect()),
        };
        Self { location: self.location.clone(), kind }
    }

    fn take_children(&mut self, out: &mut Vec<Self>) {
        match std::mem::replace(&mut self.kind, TermKind::Pool(Vec::new())) {
            TermKind::Symbol(_) | TermKind::Variable(_) => {}
            TermKind::Unary { operand, .. } => out.push(*operand),
            TermKind::Binary { left, right, .. } | TermKind::Interval { low: left, high: right } => {
                out.extend([*left, *right]);
            }
            TermKind::Function { arguments: terms, .. }
            | TermKind::Call { arguments: terms, .. }
            | TermKind::Pool(terms) => out.extend(terms),
        }
    }

    fn label(&self) -> Label<'_> {
        match &self.kind {
            TermKind::Symbol(symbol) => Label::Symbol(symbol),
            TermKind::Variable(name) => Label::Variable(name),
            TermKind::Unary { operator, .. } => Label::Unary(*operator),
            TermKind::Binary { operator, .. } => Label::Binary(*operator),
            TermKind::Interval { .. } => Label::Interval,
            TermKind::Function { name, arguments } => Label::Function { name, arity: arguments.len() },
            TermKind::Call { name, arguments } => Label::Call { name, arity: arguments.len() },
            TermKind::Pool(alternatives) => Label::Pool { length: alternatives.len() },
        }
    }
}

impl Nested for TheoryTerm {
    fn child(&self, index: usize) -> Option<&Self> {
        match &self.kind {
            TheoryTermKind::Symbol(_) | TheoryTermKind::Variable(_) => None,
            TheoryTermKind::Function { arguments: terms, .. } | TheoryTermKind::Sequence { terms, .. } => {
                terms.get(index)
            }
            TheoryTermKind::Unparsed(operands) => operands.get(index).map(|operand| &operand.term),
        }
    }

    fn with_children(&self, children: impl Iterator<Item = Self>) -> Self {
        let kind = match &self.kind {
            TheoryTermKind::Symbol(_) | TheoryTermKind::Variable(_) => self.kind.clone(),
            TheoryTermKind::Function { name, .. } => {
                TheoryTermKind::Function { name: name.clone(), arguments: children.collect() }
            }
            &TheoryTermKind::Sequence { kind, .. } => {
                TheoryTermKind::Sequence { kind, terms: children.collect() }
            }
            TheoryTermKind::Unparsed(operands) => {
                let operators = operands.iter().map(|operand| operand.operators.clone());
                let operands =
                    operators.zip(children).map(|(operators, term)| TheoryOperand { operators, term });
                TheoryTermKind::Unparsed(operands.collect())
            }
        };
        Self { location: self.location.clone(), kind }
    }

    fn take_children(&mut self, out: &mut Vec<Self>) {
        match &mut self.kind {
            TheoryTermKind::Symbol(_) | TheoryTermKind::Variable(_) => {}
            TheoryTermKind::Function { arguments: terms, .. } | TheoryTermKind::Sequence { terms, .. } => {
                out.append(terms);
            }
            TheoryTermKind::Unparsed(operands) => out.extend(operands.drain(..).map(|operand| operand.term)),
        }
    }

    fn label(&self) -> Label<'_> {
        match &self.kind {
            TheoryTermKind::Symbol(symbol) => Label::Symbol(symbol),
            TheoryTermKind::Variable(name) => Label::Variable(name),
            TheoryTermKind::Function { name, arguments } => Label::Function { name, arity: arguments.len() },
            TheoryTermKind::Sequence { kind, terms } => Label::Sequence { kind: *kind, length: terms.len() },
            TheoryTermKind::Unparsed(operands) => {
                Label::Unparsed(operands.iter().map(|operand| operand.operators.as_slice()).collect())
            }
        }
    }
}
