//! Atoms and literals of a ground program.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Not;

pub type Weight = i64;

/// Atoms are numbered from 1. Atom 0 is always true and stands in no rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    /// Leaves room in 32 bits for a sign and for the solver's own variables.
    pub const LIMIT: usize = 1 << 29;

    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn positive(self) -> ProgramLit {
        ProgramLit(self.0 << 1)
    }

    pub const fn negative(self) -> ProgramLit {
        ProgramLit(self.0 << 1 | 1)
    }
}

/// An atom or its default negation.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProgramLit(u32);

impl ProgramLit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub const fn constant(value: bool) -> Self {
        Self(!value as u32)
    }

    pub const fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    pub const fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// The literal with the same sign over another atom.
    pub const fn with_atom(self, atom: Atom) -> Self {
        Self(atom.0 << 1 | self.0 & 1)
    }

    /// The literal over its atom's new name, if it has one.
    pub fn renamed(self, names: &BTreeMap<Atom, Atom>) -> Self {
        names.get(&self.atom()).map_or(self, |&atom| self.with_atom(atom))
    }

    pub const fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// A dense index over both signs of every atom.
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`Self::index`].
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// The literal as aspif writes it.
    pub const fn signed(self) -> i64 {
        let atom = (self.0 >> 1) as i64;
        if self.is_negative() { -atom } else { atom }
    }
}

/// The classical complement: it turns `not a` into `a`, which is a positive dependency.
impl Not for ProgramLit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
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
