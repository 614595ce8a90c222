//! A program as a syntax tree, which can be parsed, printed, changed and added to a solver.
//!
//! ```
//! use wellset::ast::{self, NodeMut, TermKind};
//! use wellset::{Options, Solver};
//!
//! let mut solver = Solver::new(Options::default());
//! for mut statement in ast::parse("p(1). q(X) :- p(X).")? {
//!     statement.walk_mut(|node| {
//!         if let NodeMut::Atom(atom) = node
//!             && let TermKind::Function { name, .. } = &mut atom.kind
//!         {
//!             name.insert_str(0, "my_");
//!         }
//!     });
//!     solver.add_statement(&statement)?;
//! }
//! solver.ground()?;
//! assert!(solver.model()?.unwrap().texts().any(|atom| atom == "my_q(1)"));
//! # Ok::<(), wellset::Error>(())
//! ```
//!
//! The nodes are plain data, with the shapes and the locations that clingo gives them. `Display` prints them
//! as clingo does, and `==` ignores their locations.

use std::path::{Path, PathBuf};

use wellset_grounder::tree;
pub use wellset_grounder::tree::{
    Aggregate, AggregateFunction, Assumption, Atom, BinaryOperator, BodyElement, BodyLiteral,
    ComparisonOperator, ConditionalLiteral, Disjunction, Fixity, Guard, Head, HeadElement, Literal, Location,
    Node, NodeMut, Parameter, Placement, Position, SequenceKind, SetAggregate, Sign, Signature, Statement,
    StatementKind, Term, TermKind, TheoryAtom, TheoryAtomDefinition, TheoryDefinition, TheoryElement,
    TheoryGuard, TheoryGuardDefinition, TheoryOperand, TheoryOperatorDefinition, TheoryTerm,
    TheoryTermDefinition, TheoryTermKind, UnaryOperator, Walk,
};

use crate::{Diagnostic, Error};

/// The statements of a text, as a [`Reader`] gives them.
pub fn parse(text: &str) -> Result<Vec<Statement>, Error> {
    let mut reader = Reader::default();
    reader.add_bytes("<text>", text.into());
    reader.collect()
}

/// Parses texts and files one statement at a time, and follows their `#include`s.
///
/// Each input starts with the statement `#program base.`, and so does what follows an `#include`. A comment
/// comes before the statement in which it stands. Faulty statements are skipped, and the last item then has
/// all their errors.
#[derive(Debug, Default)]
pub struct Reader(tree::Reader);

impl Reader {
    /// Adds a file after the inputs so far. One that has been read before is skipped, with a warning.
    pub fn add_file(&mut self, path: impl AsRef<Path>) {
        self.0.add_file(path.as_ref());
    }

    /// Adds the contents of a file after the inputs so far, under a name for locations.
    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) {
        self.0.add_bytes(name, bytes);
    }

    /// Adds a folder in which `#include` looks, after the working directory and the including file's folder.
    pub fn add_include_path(&mut self, folder: impl Into<PathBuf>) {
        self.0.include_paths.push(folder.into());
    }

    /// Takes the warnings so far.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.0.take_warnings()
    }
}

impl Iterator for Reader {
    type Item = Result<Statement, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(statement) = self.0.next_statement() {
            return Some(Ok(statement));
        }
        let errors = self.0.take_errors();
        if errors.is_empty() { None } else { Some(Err(Error::Input(errors))) }
    }
}
