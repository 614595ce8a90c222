//! Rules and directives.

use std::fmt;

use super::{BodyLiteral, Head, Location, Term, TheoryDefinition};

/// A rule, a directive or a comment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// With its period, and any `[...]` after that.
    pub location: Location,
    /// What it says.
    pub kind: StatementKind,
}

/// A [`Statement`] without its location. Each `atom` is as in [`Atom::Symbolic`](super::Atom::Symbolic).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatementKind {
    /// A rule, a fact or a constraint.
    Rule {
        /// What stands before `:-`.
        head: Head,
        /// Empty in a fact.
        body: Vec<BodyLiteral>,
    },
    /// `chance::atom :- body.`
    ProbabilisticRule {
        /// The parser makes a decimal number the string with its text.
        chance: Term,
        /// What the coin derives.
        atom: Term,
        /// When the coin is tossed.
        body: Vec<BodyLiteral>,
    },
    /// `#const name = value.`
    Definition {
        /// The constant.
        name: String,
        /// It has no variable, interval or pool.
        value: Term,
        /// Whether it is marked `[override]`.
        overrides: bool,
    },
    /// `#show p/1.`, or `#show.` for `None`.
    ShowSignature(Option<Signature>),
    /// `#show term : body.`
    ShowTerm {
        /// What is shown.
        term: Term,
        /// When it is shown.
        body: Vec<BodyLiteral>,
    },
    /// `#defined p/1.`
    Defined(Signature),
    /// `#open p/1.`, or the same with another assumption.
    Declaration(Assumption, Signature),
    /// `:~ body. [weight@priority,terms]`. The parser makes one of each element of `#minimize`, and with the
    /// weight negated of `#maximize`.
    Minimize {
        /// The cost.
        weight: Term,
        /// The parser puts 0 here if none is given.
        priority: Term,
        /// The rest of the tuple.
        terms: Vec<Term>,
        /// When the cost is paid.
        body: Vec<BodyLiteral>,
    },
    /// `#script (language) code #end.`
    Script {
        /// The name in the parentheses.
        language: String,
        /// The parser takes spaces and tabs off both of its ends.
        code: String,
    },
    /// `#program name(parameters).`
    Program {
        /// The part that the following statements belong to.
        name: String,
        /// There may be none.
        parameters: Vec<Parameter>,
    },
    /// `#external atom : body. [value]`
    External {
        /// What is declared.
        atom: Term,
        /// Which instances are declared.
        body: Vec<BodyLiteral>,
        /// The parser puts `false` here if none is given.
        value: Term,
    },
    /// `#edge (from,to) : body.` The parser makes one of each pair.
    Edge {
        /// The node at which it starts.
        from: Term,
        /// The node at which it ends.
        to: Term,
        /// When the edge is there.
        body: Vec<BodyLiteral>,
    },
    /// `#heuristic atom : body. [bias@priority,modifier]`
    Heuristic {
        /// The atom whose treatment changes.
        atom: Term,
        /// When it changes.
        body: Vec<BodyLiteral>,
        /// By how much it changes.
        bias: Term,
        /// The parser puts 0 here if none is given.
        priority: Term,
        /// How it changes, such as `sign` or `level`.
        modifier: Term,
    },
    /// `#project atom : body.`
    ProjectAtom {
        /// What models are projected onto.
        atom: Term,
        /// Which instances are meant.
        body: Vec<BodyLiteral>,
    },
    /// `#project p/1.`
    ProjectSignature(Signature),
    /// `#theory name { ... }.`
    Theory(TheoryDefinition),
    /// `atom?`
    Query(Term),
    /// `#include <incmode>.` The parser follows any other `#include`, and makes no statement of it.
    Incmode,
    /// A comment, with its `%`, or its `%*` and `*%`.
    Comment {
        /// Without the end of its last line.
        text: String,
        /// Whether it starts with `%*`.
        is_block: bool,
    },
    /// A whole input that is a ground program in the aspif format.
    Aspif(Vec<u8>),
}

/// A predicate, such as `p/2` or `-p/2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// Without the minus.
    pub name: String,
    /// The number of arguments.
    pub arity: u32,
    /// Whether it is classically negated.
    pub is_negated: bool,
}

/// A parameter of `#program`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    /// Of its name.
    pub location: Location,
    /// The constant that stands for its value.
    pub name: String,
}

/// How much the rules tell about a predicate, under the founded and the constraint semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assumption {
    /// An atom that is not derived is never false.
    Open,
    /// It is false when all its bodies are.
    Complete,
    /// It is also false when it could only be derived through itself.
    Closed,
    /// It is always false.
    Certain,
}

/// Prints the keyword, such as `#open`.
impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keyword())
    }
}

impl Assumption {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Open => "#open",
            Self::Complete => "#complete",
            Self::Closed => "#closed",
            Self::Certain => "#certain",
        }
    }
}
