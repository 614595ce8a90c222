//! Atoms and literals of a ground program.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Not;

/// The weight of a literal or a tuple, or the value of an aggregate.
pub type Weight = i64;

/// A ground atom. Atoms are numbered from 1; atom 0 is always true and occurs in no rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    /// The most atoms in a program. It leaves room in 32 bits for a sign and for the solver's own variables.
    pub const LIMIT: usize = 1 << 29;

    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal `a`.
    pub const fn positive(self) -> ProgramLit {
        ProgramLit(self.0 << 1)
    }

    /// The literal `not a`.
    pub const fn negative(self) -> ProgramLit {
        ProgramLit((self.0 << 1) | NEGATIVE)
    }

    /// The atom's new number in `names`, or the atom itself if it has none.
    pub fn renamed(self, names: &BTreeMap<Atom, Atom>) -> Self {
        names.get(&self).copied().unwrap_or(self)
    }
}

/// The bit of a literal that holds its sign. The higher bits hold its atom.
const NEGATIVE: u32 = 1;

/// An atom or its default negation. The two literals of atom 0 are the constants.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProgramLit(u32);

impl ProgramLit {
    pub const TRUE: Self = Atom(0).positive();
    pub const FALSE: Self = Atom(0).negative();

    pub const fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub const fn is_constant(self) -> bool {
        self.0 <= Self::FALSE.0
    }

    pub const fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    pub const fn is_negative(self) -> bool {
        self.0 & NEGATIVE != 0
    }

    /// The literal with the same sign over another atom.
    pub const fn with_atom(self, atom: Atom) -> Self {
        Self((atom.0 << 1) | (self.0 & NEGATIVE))
    }

    /// The literal with the same sign over [`Atom::renamed`].
    pub fn renamed(self, names: &BTreeMap<Atom, Atom>) -> Self {
        self.with_atom(self.atom().renamed(names))
    }

    /// A dense index over both signs of every atom: `2a` for `a`, and `2a + 1` for `not a`.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`Self::index`].
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// The literal as aspif writes it: the atom's number, with a minus sign for `not`.
    pub const fn signed(self) -> i64 {
        let atom = self.atom().0 as i64;
        if self.is_negative() { -atom } else { atom }
    }
}

/// Flips the sign. This turns `not a` into `a` and not into `not not a`, so it can add a positive
/// dependency. [`in_model`](crate::in_model) removes that dependency.
impl Not for ProgramLit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ NEGATIVE)
    }
}

impl fmt::Debug for ProgramLit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TRUE => f.write_str("true"),
            Self::FALSE => f.write_str("false"),
            lit => write!(f, "{}", lit.signed()),
        }
    }
}
