//! Makes Python's nodes from the library's. The parser has bounded their depth.

use pyo3::prelude::*;
use wellset::ast::*;

use super::field::Field;
use super::node::Node;
use super::schema::{Kind, Numbered};
use crate::errors::runtime_error;

type Made = PyResult<Py<Node>>;

/// Makes a node from its attributes, in their order.
macro_rules! node {
    ($py:expr, $kind:ident $(, $value:expr)*) => {
        Py::new($py, Node { kind: Kind::$kind, fields: vec![$($value.to_field($py)?),*] })
    };
}

/// A value of the library that is a node in Python.
pub trait ToNode {
    fn to_node(&self, py: Python<'_>) -> Made;
}

/// A value of the library that is an attribute in Python.
trait ToField {
    fn to_field(&self, py: Python<'_>) -> PyResult<Field>;
}

impl<T: ToNode> ToField for T {
    fn to_field(&self, py: Python<'_>) -> PyResult<Field> {
        self.to_node(py).map(Field::Node)
    }
}

impl<T: ToNode> ToField for Option<T> {
    fn to_field(&self, py: Python<'_>) -> PyResult<Field> {
        self.as_ref().map(|node| node.to_node(py)).transpose().map(Field::Optional)
    }
}

impl<T: ToNode> ToField for Vec<T> {
    fn to_field(&self, py: Python<'_>) -> PyResult<Field> {
        self.iter().map(|node| node.to_node(py)).collect::<PyResult<_>>().map(Field::Nodes)
    }
}

macro_rules! plain_fields {
    ($($source:ty => $variant:ident),*) => {$(
        impl ToField for $source {
            fn to_field(&self, _py: Python<'_>) -> PyResult<Field> {
                Ok(Field::$variant(self.to_owned().into()))
            }
        }
    )*};
}

plain_fields!(Location => Location, wellset::Symbol => Symbol, str => Text, Vec<String> => Texts);
plain_fields!(i64 => Number, u32 => Number, bool => Number);

impl ToNode for Term {
    fn to_node(&self, py: Python<'_>) -> Made {
        let at = &self.location;
        match &self.kind {
            TermKind::Symbol(symbol) => node!(py, SymbolicTerm, at, symbol),
            TermKind::Variable(name) => node!(py, Variable, at, name),
            TermKind::Unary { operator, operand } => {
                node!(py, UnaryOperation, at, operator.number(), operand)
            }
            TermKind::Binary { operator, left, right } => {
                node!(py, BinaryOperation, at, operator.number(), left, right)
            }
            TermKind::Interval { low, high } => node!(py, Interval, at, low, high),
            TermKind::Function { name, arguments } => node!(py, Function, at, name, arguments, false),
            TermKind::Call { name, arguments } => node!(py, Function, at, name, arguments, true),
            TermKind::Pool(alternatives) => node!(py, Pool, at, alternatives),
            _ => Err(unknown(self)),
        }
    }
}

/// A term that stands as an atom.
struct SymbolicAtom<'a>(&'a Term);

impl ToNode for SymbolicAtom<'_> {
    fn to_node(&self, py: Python<'_>) -> Made {
        node!(py, SymbolicAtom, self.0)
    }
}

impl ToNode for Atom {
    fn to_node(&self, py: Python<'_>) -> Made {
        match self {
            Self::Symbolic(atom) => SymbolicAtom(atom).to_node(py),
            Self::Comparison { first, guards } => node!(py, Comparison, first, guards),
            Self::Boolean(value) => node!(py, BooleanConstant, value),
            _ => Err(unknown(self)),
        }
    }
}

impl<A: ToNode> ToNode for Literal<A> {
    fn to_node(&self, py: Python<'_>) -> Made {
        node!(py, Literal, self.location, self.sign.number(), self.atom)
    }
}

/// Implements [`ToNode`] for structures. Each has the attributes of its node as expressions of `it`.
macro_rules! structures {
    ($it:ident; $($source:ty => $kind:ident($($value:expr),*);)*) => {$(
        impl ToNode for $source {
            fn to_node(&self, py: Python<'_>) -> Made {
                let $it = self;
                node!(py, $kind $(, $value)*)
            }
        }
    )*};
}

structures! { it;
    Guard => Guard(it.operator.number(), it.term);
    ConditionalLiteral => ConditionalLiteral(it.location, it.literal, it.condition);
    Disjunction => Disjunction(it.location, it.elements);
    SetAggregate => Aggregate(it.location, it.left_guard, it.elements, it.right_guard);
    Aggregate<HeadElement> =>
        HeadAggregate(it.location, it.left_guard, it.function.number(), it.elements, it.right_guard);
    Aggregate<BodyElement> =>
        BodyAggregate(it.location, it.left_guard, it.function.number(), it.elements, it.right_guard);
    HeadElement => HeadAggregateElement(it.terms, it.literal);
    BodyElement => BodyAggregateElement(it.terms, it.condition);
    Parameter => Id(it.location, it.name);
    TheoryAtom => TheoryAtom(it.location, it.name, it.elements, it.guard);
    TheoryElement => TheoryAtomElement(it.terms, it.condition);
    TheoryGuard => TheoryGuard(it.operator, it.term);
    TheoryOperand => TheoryUnparsedTermElement(it.operators, it.term);
    TheoryTermDefinition => TheoryTermDefinition(it.location, it.name, it.operators);
    TheoryOperatorDefinition =>
        TheoryOperatorDefinition(it.location, it.name, it.priority, it.fixity.number());
    TheoryGuardDefinition => TheoryGuardDefinition(it.operators, it.term);
    TheoryAtomDefinition =>
        TheoryAtomDefinition(it.location, it.placement.number(), it.name, it.arity, it.term, it.guard);
}

impl ToNode for TheoryTerm {
    fn to_node(&self, py: Python<'_>) -> Made {
        let at = &self.location;
        match &self.kind {
            TheoryTermKind::Symbol(symbol) => node!(py, SymbolicTerm, at, symbol),
            TheoryTermKind::Variable(name) => node!(py, Variable, at, name),
            TheoryTermKind::Function { name, arguments } => node!(py, TheoryFunction, at, name, arguments),
            TheoryTermKind::Sequence { kind, terms } => node!(py, TheorySequence, at, kind.number(), terms),
            TheoryTermKind::Unparsed(operands) => node!(py, TheoryUnparsedTerm, at, operands),
            _ => Err(unknown(self)),
        }
    }
}

impl ToNode for Head {
    fn to_node(&self, py: Python<'_>) -> Made {
        match self {
            Self::Literal(literal) => literal.to_node(py),
            Self::Disjunction(disjunction) => disjunction.to_node(py),
            Self::SetAggregate(aggregate) => aggregate.to_node(py),
            Self::Aggregate(aggregate) => aggregate.to_node(py),
            Self::Theory(atom) => atom.to_node(py),
            _ => Err(unknown(self)),
        }
    }
}

impl ToNode for BodyLiteral {
    fn to_node(&self, py: Python<'_>) -> Made {
        match self {
            Self::Literal(literal) => literal.to_node(py),
            Self::Conditional(literal) => literal.to_node(py),
            Self::SetAggregate(literal) => literal.to_node(py),
            Self::Aggregate(literal) => literal.to_node(py),
            Self::Theory(literal) => literal.to_node(py),
            _ => Err(unknown(self)),
        }
    }
}

/// The node for a statement, if Python has a kind for it.
pub fn statement(py: Python<'_>, statement: &Statement) -> Option<Made> {
    let at = &statement.location;
    let made = || {
        let node = match &statement.kind {
            StatementKind::Rule { head, body } => node!(py, Rule, at, head, body),
            StatementKind::Definition { name, value, overrides } => {
                node!(py, Definition, at, name, value, !overrides)
            }
            StatementKind::ShowSignature(None) => node!(py, ShowSignature, at, "", 0_u32, true),
            StatementKind::ShowSignature(Some(Signature { name, arity, is_negated })) => {
                node!(py, ShowSignature, at, name, arity, !is_negated)
            }
            StatementKind::Defined(Signature { name, arity, is_negated }) => {
                node!(py, Defined, at, name, arity, !is_negated)
            }
            StatementKind::ProjectSignature(Signature { name, arity, is_negated }) => {
                node!(py, ProjectSignature, at, name, arity, !is_negated)
            }
            StatementKind::ShowTerm { term, body } => node!(py, ShowTerm, at, term, body),
            StatementKind::Minimize { weight, priority, terms, body } => {
                node!(py, Minimize, at, weight, priority, terms, body)
            }
            StatementKind::Script { language, code } => node!(py, Script, at, language, code),
            StatementKind::Program { name, parameters } => node!(py, Program, at, name, parameters),
            StatementKind::External { atom, body, value } => {
                node!(py, External, at, SymbolicAtom(atom), body, value)
            }
            StatementKind::Edge { from, to, body } => node!(py, Edge, at, from, to, body),
            StatementKind::Heuristic { atom, body, bias, priority, modifier } => {
                node!(py, Heuristic, at, SymbolicAtom(atom), body, bias, priority, modifier)
            }
            StatementKind::ProjectAtom { atom, body } => node!(py, ProjectAtom, at, SymbolicAtom(atom), body),
            StatementKind::Theory(TheoryDefinition { name, terms, atoms }) => {
                node!(py, TheoryDefinition, at, name, terms, atoms)
            }
            StatementKind::Comment { text, is_block } => node!(py, Comment, at, text, is_block),
            _ => return Ok(None),
        };
        node.map(Some)
    };
    made().transpose()
}

fn unknown(node: &impl std::fmt::Display) -> PyErr {
    runtime_error(format!("Python's syntax trees have no node for this: {node}"))
}
