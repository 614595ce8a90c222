//! Why a step could not be taken.

use wellset_program::{Atom, Interrupted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Interrupted,
    /// A rule derives an atom that an earlier step has defined.
    Redefinition(Atom),
    /// The weights at this priority do not add up within 64 bits.
    CostOverflow(i64),
    /// The integer constraint with this origin has sums or products that are too great to compute with.
    IntegerOverflow(Option<u32>),
}

impl From<Interrupted> for Error {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}
