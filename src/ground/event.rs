//! The statements of a ground program, as an observer sees them and a backend takes them.

use super::{Atom, Literal};
use crate::theory::{ElementId, Guard, Term, TermId};
use crate::{CallbackError, External, Symbol};

/// The head of a ground rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    /// With none, a rule that is not a choice is a constraint.
    pub atoms: Vec<Atom>,
    /// Whether it is `{ a ; b }`, and not `a ; b`.
    pub is_choice: bool,
}

/// What a `#heuristic` statement changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modifier {
    /// Atoms of a higher level are decided first.
    Level,
    /// The value that is tried first.
    Sign,
    /// A factor for the atom's score.
    Factor,
    /// The atom's initial score.
    Init,
    /// The level, with a positive sign.
    True,
    /// The level, with a negative sign.
    False,
}

impl Modifier {
    pub(super) fn of_program(modifier: wellset_program::Modifier) -> Self {
        match modifier {
            wellset_program::Modifier::Level => Self::Level,
            wellset_program::Modifier::Sign => Self::Sign,
            wellset_program::Modifier::Factor => Self::Factor,
            wellset_program::Modifier::Init => Self::Init,
            wellset_program::Modifier::True => Self::True,
            wellset_program::Modifier::False => Self::False,
        }
    }

    pub(super) fn for_program(self) -> wellset_program::Modifier {
        match self {
            Self::Level => wellset_program::Modifier::Level,
            Self::Sign => wellset_program::Modifier::Sign,
            Self::Factor => wellset_program::Modifier::Factor,
            Self::Init => wellset_program::Modifier::Init,
            Self::True => wellset_program::Modifier::True,
            Self::False => wellset_program::Modifier::False,
        }
    }
}

/// `#heuristic atom : condition. [bias@priority, modifier]`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heuristic {
    /// The atom that it is about.
    pub atom: Atom,
    /// What it changes.
    pub modifier: Modifier,
    /// The new value of that.
    pub bias: i64,
    /// Of several statements for one atom and modifier, that with the greatest wins.
    pub priority: i64,
    /// It applies while these hold.
    pub condition: Vec<Literal>,
}

/// A statement of the ground program, or the border of a step. A step is all that comes before one search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Comes once, before the first step.
    Begin {
        /// Whether there may be more than one step.
        is_incremental: bool,
    },
    /// Comes before the statements of each step.
    BeginStep,
    /// `head :- body.` A fact has an empty body.
    Rule {
        /// What it derives.
        head: Head,
        /// A conjunction.
        body: Vec<Literal>,
    },
    /// A rule whose body holds if the weights of its true literals reach a bound.
    WeightRule {
        /// What it derives.
        head: Head,
        /// The least sum.
        bound: i64,
        /// Literals with their weights.
        body: Vec<(Literal, i64)>,
    },
    /// Terms of the objective.
    Minimize {
        /// A greater one matters more.
        priority: i64,
        /// Literals, with what each costs if it is true.
        terms: Vec<(Literal, i64)>,
    },
    /// `#project` on these atoms.
    Project(Vec<Atom>),
    /// An atom that is shown.
    ShowAtom {
        /// Its name.
        symbol: Symbol,
        /// `None` for a fact.
        atom: Option<Atom>,
    },
    /// `#show symbol : condition.`
    ShowTerm {
        /// What is shown.
        symbol: Symbol,
        /// A conjunction.
        condition: Vec<Literal>,
    },
    /// `#external`, or a new value for an external.
    External(Atom, External),
    /// Assumptions for the next search.
    Assume(Vec<Literal>),
    /// `#heuristic`.
    Heuristic(Heuristic),
    /// `#edge (from,to) : condition.`
    Edge {
        /// The number of the node at which it starts.
        from: u32,
        /// The number of the node at which it ends.
        to: u32,
        /// A conjunction.
        condition: Vec<Literal>,
    },
    /// A theory term. It comes after its parts, and before anything that contains it.
    TheoryTerm(TermId, Term),
    /// An element of theory atoms.
    TheoryElement {
        /// The number by which they refer to it.
        id: ElementId,
        /// Its terms.
        tuple: Vec<TermId>,
        /// A conjunction.
        condition: Vec<Literal>,
    },
    /// A theory atom.
    TheoryAtom {
        /// The atom that stands for it in rules, or `None` for a directive.
        atom: Option<Atom>,
        /// What follows the `&`.
        name: TermId,
        /// What stands in its braces.
        elements: Vec<ElementId>,
        /// What follows the braces.
        guard: Option<Guard>,
    },
    /// Comes when a search starts.
    EndStep,
}

/// Is told the ground program. See [`Solver::add_observer`](crate::Solver::add_observer).
///
/// ```
/// use std::sync::mpsc;
///
/// use wellset::ground::Event;
/// use wellset::{Options, Solver};
///
/// let (sender, events) = mpsc::channel();
/// let mut solver = Solver::new(Options::default());
/// solver.add_observer(move |event: &Event| Ok(sender.send(event.clone())?));
/// solver.add("{ a }. b :- a.")?;
/// solver.ground()?;
/// assert_eq!(events.try_iter().filter(|event| matches!(event, Event::Rule { .. })).count(), 2);
/// # Ok::<(), wellset::Error>(())
/// ```
pub trait Observer: Send {
    /// An error ends the call of the solver that has caused the event.
    fn observe(&mut self, event: &Event) -> Result<(), CallbackError>;
}

impl<F: FnMut(&Event) -> Result<(), CallbackError> + Send> Observer for F {
    fn observe(&mut self, event: &Event) -> Result<(), CallbackError> {
        self(event)
    }
}
