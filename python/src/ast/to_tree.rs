//! Makes the library's nodes from Python's, and so checks that each stands in a proper place.

use pyo3::prelude::*;
use wellset::ast::*;

use super::Depth;
use super::field::{Field, node_of};
use super::node::Node;
use super::schema::{Kind, Numbered};
use crate::errors::runtime_error;

/// The statement that an object stands for.
pub fn statement_of(object: &Bound<'_, PyAny>) -> PyResult<Statement> {
    let py = object.py();
    let node = node_of(object)?;
    let node = node.try_borrow(py)?;
    Statement::read(&Source { py, node: &node, depth: Depth::default() })
}

/// A node that is being read. Its methods name the node's attributes.
struct Source<'a> {
    py: Python<'a>,
    node: &'a Node,
    depth: Depth,
}

/// A value of the library that is read from a node.
trait FromNode: Sized {
    fn read(source: &Source<'_>) -> PyResult<Self>;
}

impl Source<'_> {
    fn unexpected(&self, expected: &str) -> PyErr {
        let place = match self.node.field("location") {
            Some(Field::Location(location)) => format!(" at {location}"),
            _ => String::new(),
        };
        runtime_error(format!("invalid ast: {expected} expected, but found {:?}{place}", self.node.kind))
    }

    fn require(&self, kind: Kind) -> PyResult<()> {
        if self.node.kind == kind { Ok(()) } else { Err(self.unexpected(&format!("{kind:?}"))) }
    }

    fn field(&self, attribute: &str) -> &Field {
        self.node.field(attribute).expect("the kind has been checked")
    }

    fn location(&self) -> Location {
        let Field::Location(location) = self.field("location") else { unreachable!("the shape is fixed") };
        location.clone()
    }

    fn number(&self, attribute: &str) -> i64 {
        let Field::Number(number) = self.field(attribute) else { unreachable!("the shape is fixed") };
        *number
    }

    fn symbol(&self) -> wellset::Symbol {
        let Field::Symbol(symbol) = self.field("symbol") else { unreachable!("the shape is fixed") };
        symbol.clone()
    }

    fn text(&self, attribute: &str) -> String {
        let Field::Text(text) = self.field(attribute) else { unreachable!("the shape is fixed") };
        text.clone()
    }

    fn operators(&self) -> Vec<String> {
        let Field::Texts(texts) = self.field("operators") else { unreachable!("the shape is fixed") };
        texts.clone()
    }

    fn invalid(&self, attribute: &str) -> PyErr {
        let number = self.number(attribute);
        runtime_error(format!("invalid ast: invalid {attribute} {number} in a {:?}", self.node.kind))
    }

    fn numbered<T: Numbered>(&self, attribute: &str) -> PyResult<T> {
        T::numbered(self.number(attribute)).map(|(value, _)| value).ok_or_else(|| self.invalid(attribute))
    }

    fn arity(&self) -> PyResult<u32> {
        u32::try_from(self.number("arity")).map_err(|_| self.invalid("arity"))
    }

    fn signature(&self) -> PyResult<Signature> {
        Ok(Signature {
            name: self.text("name"),
            arity: self.arity()?,
            is_negated: self.number("positive") == 0,
        })
    }

    fn enter<T: FromNode>(&self, child: &Py<Node>) -> PyResult<T> {
        let node = child.try_borrow(self.py)?;
        T::read(&Source { py: self.py, node: &node, depth: self.depth.next()? })
    }

    fn child<T: FromNode>(&self, attribute: &str) -> PyResult<T> {
        self.enter(&self.field(attribute).children()[0])
    }

    fn optional<T: FromNode>(&self, attribute: &str) -> PyResult<Option<T>> {
        self.field(attribute).children().first().map(|child| self.enter(child)).transpose()
    }

    fn list<T: FromNode>(&self, attribute: &str) -> PyResult<Vec<T>> {
        self.field(attribute).children().iter().map(|child| self.enter(child)).collect()
    }

    /// The term in the `SymbolicAtom` of a directive.
    fn atom(&self) -> PyResult<Term> {
        self.child("atom").map(|SymbolicAtom { term }| term)
    }

    /// The kind of a literal's atom.
    fn kind_of_atom(&self) -> PyResult<Kind> {
        Ok(self.field("atom").children()[0].try_borrow(self.py)?.kind)
    }
}

impl FromNode for Term {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        let boxed = |attribute| it.child(attribute).map(Box::new);
        let kind = match it.node.kind {
            Kind::SymbolicTerm => TermKind::Symbol(it.symbol()),
            Kind::Variable => TermKind::Variable(it.text("name")),
            Kind::UnaryOperation => {
                TermKind::Unary { operator: it.numbered("operator_type")?, operand: boxed("argument")? }
            }
            Kind::BinaryOperation => TermKind::Binary {
                operator: it.numbered("operator_type")?,
                left: boxed("left")?,
                right: boxed("right")?,
            },
            Kind::Interval => TermKind::Interval { low: boxed("left")?, high: boxed("right")? },
            Kind::Function if it.number("external") == 0 => {
                TermKind::Function { name: it.text("name"), arguments: it.list("arguments")? }
            }
            Kind::Function => TermKind::Call { name: it.text("name"), arguments: it.list("arguments")? },
            Kind::Pool => TermKind::Pool(it.list("arguments")?),
            _ => return Err(it.unexpected("term")),
        };
        Ok(Self { location: it.location(), kind })
    }
}

impl FromNode for Atom {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        match it.node.kind {
            Kind::SymbolicAtom => it.child("symbol").map(Self::Symbolic),
            Kind::Comparison => Ok(Self::Comparison { first: it.child("term")?, guards: it.list("guards")? }),
            Kind::BooleanConstant => Ok(Self::Boolean(it.number("value") != 0)),
            _ => Err(it.unexpected("atom")),
        }
    }
}

impl<A: FromNode> FromNode for Literal<A> {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        it.require(Kind::Literal)?;
        Ok(Self { location: it.location(), sign: it.numbered("sign")?, atom: it.child("atom")? })
    }
}

struct SymbolicAtom {
    term: Term,
}

/// Implements [`FromNode`] for structures that are read from one kind of node, which is `it`.
macro_rules! structures {
    ($it:ident; $($kind:ident => $target:ty { $($field:ident: $value:expr),* $(,)? })*) => {$(
        impl FromNode for $target {
            fn read($it: &Source<'_>) -> PyResult<Self> {
                $it.require(Kind::$kind)?;
                Ok(Self { $($field: $value),* })
            }
        }
    )*};
}

structures! { it;
    SymbolicAtom => SymbolicAtom { term: it.child("symbol")? }
    Guard => Guard { operator: it.numbered("comparison")?, term: it.child("term")? }
    ConditionalLiteral => ConditionalLiteral {
        location: it.location(), literal: it.child("literal")?, condition: it.list("condition")?,
    }
    Disjunction => Disjunction { location: it.location(), elements: it.list("elements")? }
    Aggregate => SetAggregate {
        location: it.location(), left_guard: it.optional("left_guard")?, elements: it.list("elements")?,
        right_guard: it.optional("right_guard")?,
    }
    HeadAggregate => Aggregate<HeadElement> {
        location: it.location(), left_guard: it.optional("left_guard")?, function: it.numbered("function")?,
        elements: it.list("elements")?, right_guard: it.optional("right_guard")?,
    }
    BodyAggregate => Aggregate<BodyElement> {
        location: it.location(), left_guard: it.optional("left_guard")?, function: it.numbered("function")?,
        elements: it.list("elements")?, right_guard: it.optional("right_guard")?,
    }
    HeadAggregateElement => HeadElement { terms: it.list("terms")?, literal: it.child("condition")? }
    BodyAggregateElement => BodyElement { terms: it.list("terms")?, condition: it.list("condition")? }
    Id => Parameter { location: it.location(), name: it.text("name") }
    TheoryAtom => TheoryAtom {
        location: it.location(), name: it.child("term")?, elements: it.list("elements")?,
        guard: it.optional("guard")?,
    }
    TheoryAtomElement => TheoryElement { terms: it.list("terms")?, condition: it.list("condition")? }
    TheoryGuard => TheoryGuard { operator: it.text("operator_name"), term: it.child("term")? }
    TheoryUnparsedTermElement => TheoryOperand { operators: it.operators(), term: it.child("term")? }
    TheoryTermDefinition => TheoryTermDefinition {
        location: it.location(), name: it.text("name"), operators: it.list("operators")?,
    }
    TheoryOperatorDefinition => TheoryOperatorDefinition {
        location: it.location(), name: it.text("name"), priority: it.number("priority"),
        fixity: it.numbered("operator_type")?,
    }
    TheoryGuardDefinition => TheoryGuardDefinition { operators: it.operators(), term: it.text("term") }
    TheoryAtomDefinition => TheoryAtomDefinition {
        location: it.location(), name: it.text("name"), arity: it.arity()?, term: it.text("term"),
        guard: it.optional("guard")?, placement: it.numbered("atom_type")?,
    }
}

impl FromNode for TheoryTerm {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        let kind = match it.node.kind {
            Kind::SymbolicTerm => TheoryTermKind::Symbol(it.symbol()),
            Kind::Variable => TheoryTermKind::Variable(it.text("name")),
            Kind::TheoryFunction => {
                TheoryTermKind::Function { name: it.text("name"), arguments: it.list("arguments")? }
            }
            Kind::TheorySequence => {
                TheoryTermKind::Sequence { kind: it.numbered("sequence_type")?, terms: it.list("terms")? }
            }
            Kind::TheoryUnparsedTerm => TheoryTermKind::Unparsed(it.list("elements")?),
            _ => return Err(it.unexpected("theory term")),
        };
        Ok(Self { location: it.location(), kind })
    }
}

impl FromNode for Head {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        match it.node.kind {
            Kind::Literal => FromNode::read(it).map(Self::Literal),
            Kind::Disjunction => FromNode::read(it).map(Self::Disjunction),
            Kind::Aggregate => FromNode::read(it).map(Self::SetAggregate),
            Kind::HeadAggregate => FromNode::read(it).map(Self::Aggregate),
            Kind::TheoryAtom => FromNode::read(it).map(Self::Theory),
            _ => Err(it.unexpected("head literal")),
        }
    }
}

impl FromNode for BodyLiteral {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        match it.node.kind {
            Kind::ConditionalLiteral => FromNode::read(it).map(Self::Conditional),
            Kind::Literal => match it.kind_of_atom()? {
                Kind::Aggregate => FromNode::read(it).map(Self::SetAggregate),
                Kind::BodyAggregate => FromNode::read(it).map(Self::Aggregate),
                Kind::TheoryAtom => FromNode::read(it).map(Self::Theory),
                _ => FromNode::read(it).map(Self::Literal),
            },
            _ => Err(it.unexpected("body literal")),
        }
    }
}

impl FromNode for Statement {
    fn read(it: &Source<'_>) -> PyResult<Self> {
        let body = || it.list("body");
        let kind = match it.node.kind {
            Kind::Rule => StatementKind::Rule { head: it.child("head")?, body: body()? },
            Kind::Definition => StatementKind::Definition {
                name: it.text("name"),
                value: it.child("value")?,
                overrides: it.number("is_default") == 0,
            },
            Kind::ShowSignature => StatementKind::ShowSignature(
                Some(it.signature()?).filter(|signature| !signature.name.is_empty()),
            ),
            Kind::Defined => StatementKind::Defined(it.signature()?),
            Kind::ProjectSignature => StatementKind::ProjectSignature(it.signature()?),
            Kind::ShowTerm => StatementKind::ShowTerm { term: it.child("term")?, body: body()? },
            Kind::Minimize => StatementKind::Minimize {
                weight: it.child("weight")?,
                priority: it.child("priority")?,
                terms: it.list("terms")?,
                body: body()?,
            },
            Kind::Script => StatementKind::Script { language: it.text("name"), code: it.text("code") },
            Kind::Program => {
                StatementKind::Program { name: it.text("name"), parameters: it.list("parameters")? }
            }
            Kind::External => {
                StatementKind::External { atom: it.atom()?, body: body()?, value: it.child("external_type")? }
            }
            Kind::Edge => {
                StatementKind::Edge { from: it.child("node_u")?, to: it.child("node_v")?, body: body()? }
            }
            Kind::Heuristic => StatementKind::Heuristic {
                atom: it.atom()?,
                body: body()?,
                bias: it.child("bias")?,
                priority: it.child("priority")?,
                modifier: it.child("modifier")?,
            },
            Kind::ProjectAtom => StatementKind::ProjectAtom { atom: it.atom()?, body: body()? },
            Kind::TheoryDefinition => StatementKind::Theory(TheoryDefinition {
                name: it.text("name"),
                terms: it.list("terms")?,
                atoms: it.list("atoms")?,
            }),
            Kind::Comment => {
                StatementKind::Comment { text: it.text("value"), is_block: it.number("comment_type") != 0 }
            }
            _ => return Err(it.unexpected("statement")),
        };
        Ok(Self { location: it.location(), kind })
    }
}
