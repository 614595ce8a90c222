//! What a paused join asks of its caller.

use crate::plan::FunctionCall;
use crate::rule::{CollectionGoal, Reg};
use crate::source::Span;
use crate::store::IndexId;
use crate::term::Fault;

/// Something that the machine cannot do with read access to the store alone.
///
/// After the first two, the join goes on by itself. From `Report` on, the caller takes the place of the
/// current instruction, and finishes it with `Join::proceed` or `Join::backtrack`.
#[derive(Clone, Copy)]
pub(crate) enum Need<'p> {
    /// Enough work has been done to look at interrupts and limits.
    Checkpoint,
    /// This index must take in all known rows.
    UpdateIndex(IndexId),
    /// A term is new, and the symbol table is frozen. The join cannot go on.
    NewTerm,
    /// An operation of the source has failed, and the user must be told.
    Report(FailedOperation),
    /// The next value of an external function must be bound, or its values tested.
    Call(&'p FunctionCall),
    /// Can this aggregate or conditional literal be true?
    TestCollection(&'p CollectionGoal),
    /// `value` must be bound to the next value that this aggregate can take.
    NextValue { goal: &'p CollectionGoal, value: Reg },
    /// Two registers must be bound to the least and the greatest value that this aggregate can take.
    Extent { goal: &'p CollectionGoal, least: Reg, greatest: Reg },
}

/// An operation without a result, such as `1/0` or `a..3`.
#[derive(Clone, Copy)]
pub(crate) struct FailedOperation {
    pub fault: Fault,
    pub span: Span,
    pub first_operand: Reg,
    pub second_operand: Option<Reg>,
}
