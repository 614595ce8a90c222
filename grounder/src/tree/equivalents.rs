//! Converts between the enumerations of the public tree and those of the grounder's own.

use wellset_program::aggregate;
use wellset_program::theory::Bracket;

use super::nodes::*;
use crate::syntax::{ast, theory};
use crate::term::{Binary, Comparison, Unary};

/// Gives a public enumeration the methods `of` and `lowered`. Each pair is a public and an internal variant.
macro_rules! equivalent {
    ($public:ty, $internal:ty, { $($ours:ident = $theirs:ident),* $(,)? }) => {
        impl $public {
            pub(super) fn of(internal: $internal) -> Self {
                type Internal = $internal;
                match internal {
                    $(Internal::$theirs => Self::$ours,)*
                }
            }

            pub(super) fn lowered(self) -> $internal {
                type Internal = $internal;
                match self {
                    $(Self::$ours => Internal::$theirs,)*
                }
            }
        }
    };
}

equivalent!(Sign, aggregate::Sign, { Plain = Plain, Not = Not, NotNot = NotNot });
equivalent!(UnaryOperator, Unary, { Minus = Negate, Complement = Complement, Absolute = Absolute });
equivalent!(BinaryOperator, Binary, {
    Add = Add, Subtract = Subtract, Multiply = Multiply, Divide = Divide, Remainder = Remainder,
    Power = Power, And = And, Or = Or, Xor = Xor,
});
equivalent!(ComparisonOperator, Comparison, {
    Less = Less, LessEqual = LessEqual, Greater = Greater, GreaterEqual = GreaterEqual, Equal = Equal,
    NotEqual = NotEqual,
});
equivalent!(AggregateFunction, ast::Function, {
    Count = Count, Sum = Sum, SumPlus = SumPlus, Min = Min, Max = Max,
});
equivalent!(SequenceKind, Bracket, { Tuple = Tuple, Set = Set, List = List });
equivalent!(Fixity, theory::Fixity, { Unary = Unary, BinaryLeft = BinaryLeft, BinaryRight = BinaryRight });
equivalent!(Placement, theory::Placement, { Head = Head, Body = Body, Any = Any, Directive = Directive });
