//! The kinds of statement in a ground program. They follow those of aspif.

use std::collections::BTreeMap;

use crate::{Atom, ProgramLit, Weight};

/// How the atoms of a rule's head are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadKind {
    /// `a ; b`. With no atom the rule is a constraint, and with one it is a normal rule.
    Disjunction,
    /// `{ a ; b }`.
    Choice,
}

/// The value of an atom that comes from outside the program. The discriminants are aspif's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    /// The search may choose either value.
    Free = 0,
    True = 1,
    False = 2,
    /// The atom is no longer external, and stays false.
    Release = 3,
}

impl External {
    /// In the order of the discriminants.
    pub const ALL: [Self; 4] = [Self::Free, Self::True, Self::False, Self::Release];

    /// The word for this value in source text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Free => "free",
            Self::True => "true",
            Self::False => "false",
            Self::Release => "release",
        }
    }
}

/// What a `#heuristic` statement changes. The discriminants are aspif's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modifier {
    Level = 0,
    Sign = 1,
    Factor = 2,
    Init = 3,
    True = 4,
    False = 5,
}

impl Modifier {
    /// In the order of the discriminants.
    pub const ALL: [Self; 6] = [Self::Level, Self::Sign, Self::Factor, Self::Init, Self::True, Self::False];

    /// The word for this modifier in source text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Level => "level",
            Self::Sign => "sign",
            Self::Factor => "factor",
            Self::Init => "init",
            Self::True => "true",
            Self::False => "false",
        }
    }
}

/// `#heuristic atom : condition. [bias@priority, modifier]`
#[derive(Clone, Copy, Debug)]
pub struct Heuristic {
    pub atom: Atom,
    pub modifier: Modifier,
    pub bias: i64,
    pub priority: i64,
    pub condition: ProgramLit,
}

/// A statement that is not a rule. Unlike a rule, it may hold a constant literal.
#[derive(Clone, Copy, Debug)]
pub enum Directive {
    /// A term of the objective. If `lit` is `FALSE`, it only says that the priority exists.
    Minimize { priority: i64, lit: ProgramLit, weight: Weight },
    /// `#external`, with the atom's value.
    External(Atom, External),
    /// `#project`. `None` only says that the program has such a statement.
    Project(Option<Atom>),
    /// An assumption of the next search.
    Assume(ProgramLit),
    /// `#heuristic`.
    Heuristic(Heuristic),
    /// `#edge`. The edges whose condition is true must not form a cycle.
    Edge { from: u32, to: u32, condition: ProgramLit },
}

impl Directive {
    /// Replaces each atom that has a new number in `names`.
    pub(crate) fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        match self {
            Self::Minimize { lit, .. } | Self::Assume(lit) => *lit = lit.renamed(names),
            Self::Edge { condition, .. } => *condition = condition.renamed(names),
            Self::External(atom, _) | Self::Project(Some(atom)) => *atom = atom.renamed(names),
            Self::Project(None) => {}
            Self::Heuristic(heuristic) => {
                heuristic.atom = heuristic.atom.renamed(names);
                heuristic.condition = heuristic.condition.renamed(names);
            }
        }
    }
}

/// Why a text is attached to a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelKind {
    /// The text is the name of an atom that is printed.
    ShownAtom,
    /// The text is printed if the literal is true, as for `#show t : body.`
    ShownTerm,
    /// The text is the name of an atom that is not printed. Only a sink that
    /// [wants hidden atoms](crate::Sink::wants_hidden_atoms) gets these.
    HiddenAtom,
}
