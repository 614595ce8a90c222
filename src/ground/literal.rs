//! Atoms and literals of the ground program, by their numbers in aspif.

use std::fmt;
use std::ops::Not;

use wellset_program::ProgramLit;

/// An atom of the ground program. It may have a symbol, or be auxiliary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub(crate) wellset_program::Atom);

impl Atom {
    /// The atom with this number. `None` unless it is at least 1 and below 2^29.
    pub fn new(number: u32) -> Option<Self> {
        let index = number as usize;
        (1..wellset_program::Atom::LIMIT).contains(&index).then(|| Self(wellset_program::Atom::new(index)))
    }

    /// Its number, from 1 on.
    pub fn number(self) -> u32 {
        self.0.index() as u32
    }

    /// The literal that holds if the atom is true.
    pub fn positive(self) -> Literal {
        Literal(self.0.positive())
    }

    /// The literal `not` this atom.
    pub fn negative(self) -> Literal {
        Literal(self.0.negative())
    }
}

/// An atom or its default negation. `!` flips the sign.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub(crate) ProgramLit);

impl Literal {
    /// The literal with this number: that of an atom, with a minus sign for `not`.
    pub fn new(number: i32) -> Option<Self> {
        let atom = Atom::new(number.unsigned_abs())?;
        Some(if number < 0 { atom.negative() } else { atom.positive() })
    }

    /// The number of its atom, with a minus sign for `not`.
    pub fn number(self) -> i32 {
        self.0.signed() as i32
    }

    /// Its atom.
    pub fn atom(self) -> Atom {
        Atom(self.0.atom())
    }

    /// Whether it has a `not`.
    pub fn is_negative(self) -> bool {
        self.0.is_negative()
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number())
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number())
    }
}
