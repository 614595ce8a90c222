//! A cheap test of whether two atoms of one predicate can have a common instance.
//!
//! It treats each occurrence of a variable as a different variable, so it lets `p(X,X)` unify with `p(1,2)`.
//! Such a mistake only adds a dependency, which is safe.

use crate::rule::{FunctionPattern, Pattern, Registers};
use crate::term::{Functor, Symbols, Value};

/// One node of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// Any variable, or the result of a calculation.
    Variable,
    /// A whole ground term.
    Constant(Value),
    /// The nodes of its arguments follow.
    Function(Functor),
}

/// An atom's arguments in preorder, with all variables alike.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Outline {
    nodes: Vec<Node>,
}

impl Outline {
    pub fn new(arguments: &[Pattern], registers: &Registers) -> Self {
        let mut outline = Self { nodes: Vec::new() };
        outline.append(arguments, registers);
        outline
    }

    fn append(&mut self, patterns: &[Pattern], registers: &Registers) {
        for pattern in patterns {
            match pattern.function.as_deref() {
                Some(FunctionPattern { functor, arguments }) => {
                    self.nodes.push(Node::Function(*functor));
                    self.append(arguments, registers);
                }
                None => {
                    self.nodes.push(registers.constant(pattern.reg).map_or(Node::Variable, Node::Constant))
                }
            }
        }
    }

    pub fn is_ground(&self) -> bool {
        !self.nodes.contains(&Node::Variable)
    }

    /// False only if the two atoms have no common instance.
    pub fn may_unify(&self, other: &Self, symbols: &Symbols) -> bool {
        let mut lefts = self.nodes.as_slice();
        let mut rights = other.nodes.as_slice();
        while let (Some(&left), Some(&right)) = (lefts.first(), rights.first()) {
            let terms_unify = match (left, right) {
                (Node::Function(f), Node::Function(g)) if f == g => {
                    lefts = &lefts[1..];
                    rights = &rights[1..];
                    continue;
                }
                (Node::Constant(value), _) => is_instance(value, &mut rights.iter(), symbols),
                (_, Node::Constant(value)) => is_instance(value, &mut lefts.iter(), symbols),
                _ => left == Node::Variable || right == Node::Variable,
            };
            if !terms_unify {
                return false;
            }
            lefts = after_first_term(lefts);
            rights = after_first_term(rights);
        }
        true
    }
}

/// Whether a value is an instance of the next term in `nodes`. If so, that term has been taken.
fn is_instance(value: Value, nodes: &mut std::slice::Iter<'_, Node>, symbols: &Symbols) -> bool {
    match nodes.next() {
        Some(&Node::Constant(constant)) => constant == value,
        Some(&Node::Function(functor)) => {
            let Some(arguments) = symbols.arguments(value, functor) else { return false };
            arguments.iter().all(|&argument| is_instance(argument, nodes, symbols))
        }
        Some(Node::Variable) | None => true,
    }
}

/// The nodes that follow the first term and all its arguments.
fn after_first_term(mut nodes: &[Node]) -> &[Node] {
    let mut terms_to_skip = 1;
    while terms_to_skip > 0 {
        terms_to_skip -= 1;
        if let Some(Node::Function(functor)) = nodes.split_off_first() {
            terms_to_skip += functor.arity;
        }
    }
    nodes
}
