//! The interface through which a ground program is handed over, statement by statement.

use crate::aggregate::{Aggregate, Shared};
use crate::{Atom, ProgramLit, Weight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadKind {
    /// Of no atoms, a constraint; of one, a normal rule.
    Disjunction,
    Choice,
}

/// The value of an atom that comes from outside the program. The discriminants are aspif's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    Free = 0,
    True = 1,
    False = 2,
    Release = 3,
}

impl External {
    pub const ALL: [Self; 4] = [Self::Free, Self::True, Self::False, Self::Release];

    pub fn name(self) -> &'static str {
        ["free", "true", "false", "release"][self as usize]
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
    pub const ALL: [Self; 6] = [Self::Level, Self::Sign, Self::Factor, Self::Init, Self::True, Self::False];

    pub fn name(self) -> &'static str {
        ["level", "sign", "factor", "init", "true", "false"][self as usize]
    }
}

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
    Minimize {
        priority: i64,
        lit: ProgramLit,
        weight: Weight,
    },
    External(Atom, External),
    /// `None` says only that the program has a `#project` statement.
    Project(Option<Atom>),
    Assume(ProgramLit),
    Heuristic(Heuristic),
    Edge {
        from: u32,
        to: u32,
        condition: ProgramLit,
    },
}

/// Why a text is attached to a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    ShownAtom,
    ShownTerm,
    /// Given only to a sink that [`Sink::wants_hidden_atoms`].
    HiddenAtom,
}

pub trait Sink {
    fn new_atom(&mut self) -> Atom;

    /// One more than the greatest atom.
    fn atom_bound(&self) -> usize;

    fn rule(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]);

    /// `head` holds if the weights of the true literals reach `bound`.
    /// The bound and the weights are positive, and the weights' total fits a [`Weight`].
    fn weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]);

    fn directive(&mut self, directive: Directive);

    fn label(&mut self, label: Label, text: &str, condition: ProgramLit);

    fn end_step(&mut self) {}

    /// How many rules it has been given; a [`Program`](crate::Program) counts those of its step.
    fn rule_count(&self) -> usize;

    /// Numbers the source of the rules and edges that follow.
    fn origin(&mut self, _origin: u32) {}

    fn wants_hidden_atoms(&self) -> bool {
        false
    }

    /// Returns a literal that stands for an aggregate inside a recursion.
    fn recursive_aggregate(&mut self, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit;

    fn normal_rule(&mut self, head: Atom, body: &[ProgramLit]) {
        self.rule(HeadKind::Disjunction, &[head], body);
    }

    fn constraint(&mut self, body: &[ProgramLit]) {
        self.rule(HeadKind::Disjunction, &[], body);
    }
}
