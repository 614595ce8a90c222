//! A compiled plan, as the join machine runs it.
//!
//! The machine runs the instructions in order. When one fails, it goes back to a generator, which yields its
//! next candidate or fails in turn. Getting past the last instruction is a solution.

use smallvec::SmallVec;
use wellset_program::aggregate::Sign;

use super::intervals::Narrowing;
use super::limits::Limit;
use crate::rule::{CollectionGoal, Occurrence, Reg};
use crate::source::Span;
use crate::store::{Columns, Index, IndexId, Predicate, Rows, Shape};
use crate::term::{Binary, Comparison, Functor, Name, Unary};

/// A short list of registers.
pub(crate) type Regs = SmallVec<[Reg; 4]>;

/// The target of a jump back when no generator is left. It ends the run.
pub(crate) const EXHAUSTED: u32 = u32::MAX;

/// The instructions that enumerate the solutions of a list of goals.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub instructions: Vec<Instruction>,
    /// The generator to resume after a solution: the last one that can lead to a different result.
    pub resume: u32,
    /// The instructions whose literals make up the ground body, unless they turn out to be true.
    pub recorded: Vec<Recorded>,
    /// The registers that have values at a solution, other than constants.
    pub variables: Vec<Reg>,
    /// The indexes that must be brought up to date before each run.
    pub indexes: Vec<IndexId>,
    /// How many duplicate filters a run needs: one for each [`Op::Unseen`].
    pub filter_count: usize,
    /// If there is a [`Goal::Unevaluated`](crate::rule::Goal::Unevaluated), no solution is certain.
    pub has_unevaluated_goal: bool,
    /// The planner's estimate of the candidates that one run tries.
    pub cost: f64,
}

/// An operation, and where to go if it fails.
#[derive(Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    /// The index of the generator to resume, or [`EXHAUSTED`].
    pub back: u32,
}

/// An instruction whose literal may belong in the ground body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recorded {
    pub instruction: u32,
    pub occurrence: Occurrence,
}

/// What an instruction does. The operations up to `Values` are generators: they can succeed again when
/// resumed.
#[derive(Debug)]
#[repr(u8)]
pub(crate) enum Op {
    Scan(Scan),
    Probe(Probe),
    Intersect(Box<Intersection>),
    Window(Box<Window>),
    /// Yields each integer from `low` to `high` that `limits` and `narrowing` do not rule out.
    Interval {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
        limits: Vec<Limit>,
        narrowing: Option<Box<Narrowing>>,
    },
    /// Yields each integer whose absolute value is `magnitude`.
    Signs {
        value: Reg,
        magnitude: Reg,
    },
    /// Yields each value of an external function. If it only tests, it is not a generator.
    Call(Box<FunctionCall>),
    /// Yields each value that an aggregate can take.
    Values {
        goal: Box<CollectionGoal>,
        value: Reg,
    },
    /// Tests a positive atom whose arguments are all bound.
    Lookup {
        predicate: Predicate,
        rows: Rows,
        key: Regs,
    },
    /// Tests an atom under `not` or `not not`, and fails if that literal is certainly false.
    Negated {
        predicate: Predicate,
        key: Regs,
        sign: Sign,
    },
    /// Fails if the atom is a fact.
    NotFact {
        predicate: Predicate,
        key: Regs,
    },
    /// Fails if the rest of the plan has already run with these values, which are all that it depends on.
    Unseen {
        /// The number of the filter that remembers the values. No other instruction uses it.
        filter: usize,
        key: Regs,
    },
    /// Tests a collection whose globals and guards are bound.
    Collection(Box<CollectionGoal>),
    /// Sets two registers to bounds on the values that an aggregate can take.
    Extent {
        goal: Box<CollectionGoal>,
        least: Reg,
        greatest: Reg,
    },
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
    },
    /// Tests that `value` is an integer from `low` to `high`.
    InInterval {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
    },
    Copy {
        to: Reg,
        from: Reg,
    },
    /// Calculates `result`. A fault is reported at `span`. There is no span if the instruction solves an
    /// equation backwards, since a fault then only means that the equation has no solution.
    Unary {
        operator: Unary,
        result: Reg,
        operand: Reg,
        span: Option<Span>,
    },
    /// As `Unary`.
    Binary {
        operator: Binary,
        result: Reg,
        left: Reg,
        right: Reg,
        span: Option<Span>,
    },
    /// Solves `result * factor = product`, and fails if there is a remainder.
    ExactQuotient {
        result: Reg,
        product: Reg,
        factor: Reg,
    },
    /// Interns a function term.
    Build {
        result: Reg,
        functor: Functor,
        arguments: Regs,
    },
    /// As `Build`, but fails if the term is new, since no row can then hold it.
    Find {
        result: Reg,
        functor: Functor,
        arguments: Regs,
    },
    /// Copies the arguments of `value` to `outputs`, and fails if it has another functor.
    Split {
        value: Reg,
        functor: Functor,
        outputs: Regs,
    },
    Fail,
}

/// `result = @name(arguments)`
#[derive(Debug)]
pub(crate) struct FunctionCall {
    pub result: Reg,
    pub name: Name,
    pub arguments: Regs,
    pub span: Span,
    /// Whether `result` is bound already, and must be among the values.
    pub only_tests: bool,
}

/// Yields each row that matches an atom of which no argument is bound.
#[derive(Debug)]
pub(crate) struct Scan {
    pub predicate: Predicate,
    pub rows: Rows,
    pub shape: Shape,
    pub outputs: Regs,
    /// If the shape has no functions, so that columns can take the place of matching.
    pub columns: Option<Columns>,
    pub prefetch: Option<Box<Prefetch>>,
}

/// What the instruction after a scan searches for, if the scan's rows alone say that.
#[derive(Debug)]
pub(crate) struct Prefetch {
    pub predicate: Predicate,
    /// The number of the index, or `None` for a look-up of a whole row.
    pub index: Option<usize>,
    /// The columns of the scanned row that make up the key. There is at least one.
    pub columns: Vec<u32>,
}

impl Prefetch {
    pub const WIDEST_KEY: usize = 4;
}

/// Yields each row that a hash index has for a key.
#[derive(Debug)]
pub(crate) struct Probe {
    pub predicate: Predicate,
    pub rows: Rows,
    /// The index's number in its relation.
    pub index: usize,
    pub key: Regs,
    pub outputs: Regs,
}

impl Probe {
    /// The index that it reads.
    pub fn index_id(&self) -> IndexId {
        IndexId { predicate: self.predicate, number: self.index }
    }
}

/// A probe that may draw its candidates from a later atom instead, if that has fewer.
///
/// In `e(X,Y), e(Y,Z), e(X,Z)`, both of the last two atoms can supply `Z`. Reading the smaller bucket each
/// time is the idea of worst-case optimal joins (Ngo, Ré and Rudra 2013).
#[derive(Debug)]
pub(crate) struct Intersection {
    pub own: Probe,
    /// All arguments of the own atom, by which it is looked up if an alternative supplies the candidates.
    pub arguments: Regs,
    /// Probes for the later atoms that have the same unbound variables.
    pub alternatives: Vec<Probe>,
}

/// Yields each row that has a key, and whose value in one column meets some limits. It finds them by binary
/// search in an index of its own, so the relation must be complete.
#[derive(Debug)]
pub(crate) struct Window {
    pub predicate: Predicate,
    pub index: Index,
    pub key: Regs,
    pub outputs: Regs,
    /// The number of the output by which each bucket is sorted, and to which the limits apply.
    pub sorted_by: usize,
    pub limits: Vec<Limit>,
}
