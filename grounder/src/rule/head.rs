//! The heads of rewritten rules.

use super::goal::Goal;
use super::pattern::{AtomPattern, Pattern, each_leaf};
use super::registers::Reg;
use super::theory::TheoryHead;
use crate::source::Span;
use crate::syntax::ast::DirectiveKind;
use crate::term::Binary;

/// What a rule derives or declares for each solution of its body.
#[derive(Clone, Debug)]
pub(crate) enum Head {
    Constraint,
    Atom(AtomPattern),
    /// A free choice. Any bounds that the source gives it are a constraint of their own.
    Choice(Vec<HeadElement>),
    Disjunction {
        atoms: Vec<AtomPattern>,
        conditionals: Vec<ConditionalHead>,
    },
    Theory(Box<TheoryHead>),
    /// [`DirectiveKind`] says what the atom and the terms are.
    Directive {
        kind: DirectiveKind,
        atom: Option<AtomPattern>,
        terms: Vec<Pattern>,
    },
}

/// A head atom for each solution of a condition.
#[derive(Clone, Debug)]
pub(crate) struct HeadElement {
    pub atom: AtomPattern,
    pub condition: Vec<Goal>,
    /// Given in a probabilistic rule, which is a choice of one element without a condition.
    pub toss: Option<Box<Toss>>,
}

impl HeadElement {
    pub fn new(atom: AtomPattern, condition: Vec<Goal>) -> Self {
        Self { atom, condition, toss: None }
    }
}

/// The coins of a probabilistic rule.
#[derive(Clone, Debug)]
pub(crate) struct Toss {
    /// In postfix order.
    pub chance: Vec<ChancePart>,
    /// The statement has a coin for each combination of their values.
    pub instance: Vec<Reg>,
    /// Of the chance.
    pub span: Span,
}

/// A part of the exact calculation of a chance.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ChancePart {
    /// An integer, or a string with a decimal number.
    Operand(Reg),
    /// `+`, `-`, `*`, `/` or `**`.
    Operator(Binary),
    /// `|X|`
    Absolute,
}

impl Toss {
    fn regs(&self) -> impl Iterator<Item = Reg> {
        let operands = self.chance.iter().filter_map(|part| match part {
            ChancePart::Operand(reg) => Some(reg),
            ChancePart::Operator(_) | ChancePart::Absolute => None,
        });
        operands.chain(&self.instance).copied()
    }
}

/// `literal : condition` in a disjunction. Each solution of `condition` gives one disjunct, which holds if
/// all instances of `atoms` do and none of the `violations` has a solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct ConditionalHead {
    pub condition: Vec<Goal>,
    /// If the literal is a positive atom: an element for each way to resolve its pools.
    pub atoms: Vec<HeadElement>,
    /// Otherwise: the goals of the literal's negation, for each way to resolve its pools.
    pub violations: Vec<Vec<Goal>>,
}

impl Head {
    /// The atom and the toss of a probabilistic rule.
    pub fn toss(&self) -> Option<(&AtomPattern, &Toss)> {
        let Self::Choice(elements) = self else { return None };
        let element = elements.first()?;
        Some((&element.atom, element.toss.as_ref()?))
    }

    /// Every list of goals in the head.
    pub fn conditions(&self) -> Vec<&Vec<Goal>> {
        let mut lists = Vec::new();
        match self {
            Self::Choice(elements) => lists.extend(elements.iter().map(|element| &element.condition)),
            Self::Disjunction { conditionals, .. } => {
                for conditional in conditionals {
                    lists.extend(conditional.atoms.iter().map(|element| &element.condition));
                    lists.extend(&conditional.violations);
                    lists.push(&conditional.condition);
                }
            }
            Self::Theory(atom) => lists.extend(atom.elements.iter().map(|element| &element.condition)),
            Self::Constraint | Self::Atom(_) | Self::Directive { .. } => {}
        }
        lists
    }

    /// In the order of [`Self::conditions`].
    pub fn conditions_mut(&mut self) -> Vec<&mut Vec<Goal>> {
        let mut lists = Vec::new();
        match self {
            Self::Choice(elements) => lists.extend(elements.iter_mut().map(|element| &mut element.condition)),
            Self::Disjunction { conditionals, .. } => {
                for conditional in conditionals {
                    lists.extend(conditional.atoms.iter_mut().map(|element| &mut element.condition));
                    lists.extend(&mut conditional.violations);
                    lists.push(&mut conditional.condition);
                }
            }
            Self::Theory(atom) => {
                lists.extend(atom.elements.iter_mut().map(|element| &mut element.condition))
            }
            Self::Constraint | Self::Atom(_) | Self::Directive { .. } => {}
        }
        lists
    }

    /// Every register in the head, with local ones, constants and repeats.
    pub fn regs(&self) -> Vec<Reg> {
        let mut regs = Vec::new();
        let visit = &mut |reg| regs.push(reg);
        for goal in self.conditions().into_iter().flatten() {
            goal.each_reg(visit);
        }
        match self {
            Self::Constraint => {}
            Self::Atom(atom) => each_leaf(&atom.arguments, visit),
            Self::Choice(elements) => {
                for element in elements {
                    each_leaf(&element.atom.arguments, visit);
                    element.toss.iter().flat_map(|toss| toss.regs()).for_each(&mut *visit);
                }
            }
            Self::Disjunction { atoms, conditionals } => {
                for atom in atoms {
                    each_leaf(&atom.arguments, visit);
                }
                for element in conditionals.iter().flat_map(|conditional| &conditional.atoms) {
                    each_leaf(&element.atom.arguments, visit);
                }
            }
            Self::Theory(atom) => {
                each_leaf(&atom.stand_in.arguments, visit);
                atom.term_regs().for_each(visit);
            }
            Self::Directive { atom, terms, .. } => {
                if let Some(atom) = atom {
                    each_leaf(&atom.arguments, visit);
                }
                each_leaf(terms, visit);
            }
        }
        regs
    }
}

/// An atom that a head can derive, with the conditions that it stands under. Either can be empty.
#[derive(Clone, Copy)]
pub(crate) struct Derivation<'r> {
    pub atom: &'r AtomPattern,
    /// The condition of the [`ConditionalHead`] around the atom's element.
    pub outer_condition: &'r [Goal],
    /// The condition of the atom's own [`HeadElement`].
    pub inner_condition: &'r [Goal],
}

impl<'r> Derivation<'r> {
    pub(super) fn unconditional(atom: &'r AtomPattern) -> Self {
        Self { atom, outer_condition: &[], inner_condition: &[] }
    }

    pub(super) fn of(element: &'r HeadElement, outer_condition: &'r [Goal]) -> Self {
        Self { atom: &element.atom, outer_condition, inner_condition: &element.condition }
    }

    /// The goals of the outer condition, and then those of the inner one.
    pub fn conditions(self) -> impl Iterator<Item = &'r Goal> + Clone {
        self.outer_condition.iter().chain(self.inner_condition)
    }
}
