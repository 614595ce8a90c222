//! The kinds of node and their attributes, and the numbers by which Python names operators and the like.

use wellset::ast::{
    AggregateFunction, BinaryOperator, ComparisonOperator, Fixity, Placement, SequenceKind, Sign,
    UnaryOperator,
};

/// What an attribute holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Location,
    Number,
    Symbol,
    Text,
    Texts,
    Node,
    /// A node or `None`.
    Optional,
    Nodes,
}

macro_rules! kinds {
    ($($kind:ident { $($attribute:ident: $shape:ident),* })*) => {
        /// In the order of the numbers of `ASTType`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind {
            $($kind,)*
        }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($kind) => Some(Self::$kind),)*
                    _ => None,
                }
            }

            /// In the order of the constructor's parameters.
            pub fn attributes(self) -> &'static [(&'static str, Shape)] {
                match self {
                    $(Self::$kind => &[$((stringify!($attribute), Shape::$shape),)*],)*
                }
            }
        }
    };
}

kinds! {
    Id { location: Location, name: Text }
    Variable { location: Location, name: Text }
    SymbolicTerm { location: Location, symbol: Symbol }
    UnaryOperation { location: Location, operator_type: Number, argument: Node }
    BinaryOperation { location: Location, operator_type: Number, left: Node, right: Node }
    Interval { location: Location, left: Node, right: Node }
    Function { location: Location, name: Text, arguments: Nodes, external: Number }
    Pool { location: Location, arguments: Nodes }
    BooleanConstant { value: Number }
    SymbolicAtom { symbol: Node }
    Comparison { term: Node, guards: Nodes }
    Guard { comparison: Number, term: Node }
    ConditionalLiteral { location: Location, literal: Node, condition: Nodes }
    Aggregate { location: Location, left_guard: Optional, elements: Nodes, right_guard: Optional }
    BodyAggregateElement { terms: Nodes, condition: Nodes }
    BodyAggregate {
        location: Location, left_guard: Optional, function: Number, elements: Nodes, right_guard: Optional
    }
    HeadAggregateElement { terms: Nodes, condition: Node }
    HeadAggregate {
        location: Location, left_guard: Optional, function: Number, elements: Nodes, right_guard: Optional
    }
    Disjunction { location: Location, elements: Nodes }
    TheorySequence { location: Location, sequence_type: Number, terms: Nodes }
    TheoryFunction { location: Location, name: Text, arguments: Nodes }
    TheoryUnparsedTermElement { operators: Texts, term: Node }
    TheoryUnparsedTerm { location: Location, elements: Nodes }
    TheoryGuard { operator_name: Text, term: Node }
    TheoryAtomElement { terms: Nodes, condition: Nodes }
    TheoryAtom { location: Location, term: Node, elements: Nodes, guard: Optional }
    Literal { location: Location, sign: Number, atom: Node }
    TheoryOperatorDefinition { location: Location, name: Text, priority: Number, operator_type: Number }
    TheoryTermDefinition { location: Location, name: Text, operators: Nodes }
    TheoryGuardDefinition { operators: Texts, term: Text }
    TheoryAtomDefinition {
        location: Location, atom_type: Number, name: Text, arity: Number, term: Text, guard: Optional
    }
    Rule { location: Location, head: Node, body: Nodes }
    Definition { location: Location, name: Text, value: Node, is_default: Number }
    ShowSignature { location: Location, name: Text, arity: Number, positive: Number }
    ShowTerm { location: Location, term: Node, body: Nodes }
    Minimize { location: Location, weight: Node, priority: Node, terms: Nodes, body: Nodes }
    Script { location: Location, name: Text, code: Text }
    Program { location: Location, name: Text, parameters: Nodes }
    External { location: Location, atom: Node, body: Nodes, external_type: Node }
    Edge { location: Location, node_u: Node, node_v: Node, body: Nodes }
    Heuristic { location: Location, atom: Node, body: Nodes, bias: Node, priority: Node, modifier: Node }
    ProjectAtom { location: Location, atom: Node, body: Nodes }
    ProjectSignature { location: Location, name: Text, arity: Number, positive: Number }
    Defined { location: Location, name: Text, arity: Number, positive: Number }
    TheoryDefinition { location: Location, name: Text, terms: Nodes, atoms: Nodes }
    Comment { location: Location, value: Text, comment_type: Number }
}

impl Kind {
    pub fn position_of(self, attribute: &str) -> Option<usize> {
        self.attributes().iter().position(|&(name, _)| name == attribute)
    }
}

/// An enumeration of the library that is an integer in Python.
pub trait Numbered: Copy + PartialEq + 'static {
    /// Each value and its spelling, in the order of their numbers.
    const VALUES: &[(Self, &str)];

    fn number(self) -> i64 {
        Self::VALUES.iter().position(|&(value, _)| value == self).map_or(-1, |position| position as i64)
    }

    fn numbered(number: i64) -> Option<(Self, &'static str)> {
        Self::VALUES.get(usize::try_from(number).ok()?).copied()
    }
}

macro_rules! numbered {
    ($($kind:ty { $($value:ident $spelling:literal),* })*) => {$(
        impl Numbered for $kind {
            const VALUES: &[(Self, &str)] = &[$((Self::$value, $spelling),)*];
        }
    )*};
}

numbered! {
    Sign { Plain "", Not "not ", NotNot "not not " }
    UnaryOperator { Minus "-", Complement "~", Absolute "|" }
    BinaryOperator {
        Xor "^", Or "?", And "&", Add "+", Subtract "-", Multiply "*", Divide "/", Remainder "\\", Power "**"
    }
    ComparisonOperator { Greater ">", Less "<", LessEqual "<=", GreaterEqual ">=", NotEqual "!=", Equal "=" }
    AggregateFunction { Count "#count", Sum "#sum", SumPlus "#sum+", Min "#min", Max "#max" }
    SequenceKind { Tuple "()", Set "{}", List "[]" }
    Fixity { Unary "unary", BinaryLeft "binary, left", BinaryRight "binary, right" }
    Placement { Head "head", Body "body", Any "any", Directive "directive" }
}
