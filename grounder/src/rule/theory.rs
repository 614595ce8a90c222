//! Theory atoms after rewriting.
//!
//! In a rule, a theory atom is replaced by an auxiliary atom over its global variables: its *stand-in*. A
//! further rule, with a [`TheoryHead`], works out what each instance of the stand-in says. That rule derives
//! nothing, so it is grounded when all atoms of the elements' conditions are known.

use wellset_program::theory::Bracket;

use super::goal::Goal;
use super::pattern::AtomPattern;
use super::registers::Reg;
use crate::term::Name;

/// The content of a theory atom.
#[derive(Clone, Debug)]
pub(crate) struct TheoryHead {
    pub stand_in: AtomPattern,
    pub role: TheoryRole,
    pub name: Reg,
    pub elements: Vec<TheoryElement>,
    /// The operator, and its right side.
    pub guard: Option<(Name, TheoryTerms)>,
}

/// Where a theory atom stands in its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TheoryRole {
    Head,
    Body,
    Directive,
}

/// A tuple for each solution of a condition.
#[derive(Clone, Debug)]
pub(crate) struct TheoryElement {
    pub tuple: TheoryTerms,
    pub condition: Vec<Goal>,
}

/// A list of theory terms in postfix order, so that a long chain of operators needs no recursion.
#[derive(Clone, Debug, Default)]
pub(crate) struct TheoryTerms(pub Vec<TheoryNode>);

/// One node of a theory term. Its arguments are the last terms before it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TheoryNode {
    Value(Reg),
    /// Also an operator.
    Function {
        name: Name,
        arity: usize,
    },
    Sequence {
        bracket: Bracket,
        length: usize,
    },
}

impl TheoryTerms {
    pub fn regs(&self) -> impl Iterator<Item = Reg> {
        self.0.iter().filter_map(|node| match *node {
            TheoryNode::Value(reg) => Some(reg),
            TheoryNode::Function { .. } | TheoryNode::Sequence { .. } => None,
        })
    }
}

impl TheoryHead {
    /// The registers of the name and of all terms, with local ones, constants and repeats.
    pub fn term_regs(&self) -> impl Iterator<Item = Reg> {
        let guard = self.guard.iter().map(|(_, term)| term);
        let terms = self.elements.iter().map(|element| &element.tuple).chain(guard);
        terms.flat_map(TheoryTerms::regs).chain([self.name])
    }
}
