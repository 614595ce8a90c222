//! Checks the `#theory` statements, and looks up their definitions.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::source::diagnostic::{Diagnostic, Report};
use crate::source::{SourceFiles, Span};
use crate::syntax::theory::{AtomDefinition, Fixity, OperatorDefinition, TermDefinition, TheoryDefinition};
use crate::term::{Name, Symbols};

/// The definition of a theory atom, with the theory that has the definitions of its terms.
#[derive(Clone, Copy)]
pub(super) struct Grammar<'a> {
    pub atom: &'a AtomDefinition,
    theory: &'a TheoryDefinition,
}

impl<'a> Grammar<'a> {
    /// The grammar of the theory atoms with this name and arity.
    pub fn find(theories: &'a [TheoryDefinition], name: Name, arity: usize) -> Option<Self> {
        theories.iter().find_map(|theory| {
            let atom = theory.atoms.iter().find(|atom| atom.name == name && atom.arity == arity)?;
            Some(Self { atom, theory })
        })
    }

    pub fn term(self, name: Name) -> Option<&'a TermDefinition> {
        self.theory.terms.iter().find(|term| term.name == name)
    }
}

/// The unary or the binary operator of this name.
pub(super) fn operator(term: &TermDefinition, name: Name, is_unary: bool) -> Option<OperatorDefinition> {
    let is_match =
        |known: &&OperatorDefinition| known.operator == name && (known.fixity == Fixity::Unary) == is_unary;
    term.operators.iter().find(is_match).copied()
}

/// Reports each theory, theory atom, theory term and operator that is defined twice.
pub(crate) fn check_theories(
    theories: &[TheoryDefinition],
    symbols: &Symbols,
    sources: &SourceFiles,
    report: &mut Report,
) {
    let mut check = RepeatCheck { sources, report };
    let text = |name: Name| symbols.text(name).to_owned();
    check.run("theory", theories.iter().map(|theory| (theory.name, theory.span)), text);
    let atoms = theories.iter().flat_map(|theory| &theory.atoms);
    let signature = |(name, arity): (Name, usize)| format!("{}/{arity}", text(name));
    check.run("theory atom", atoms.map(|atom| ((atom.name, atom.arity), atom.span)), signature);
    for theory in theories {
        check.run("theory term", theory.terms.iter().map(|term| (term.name, term.span)), text);
        for term in &theory.terms {
            let operators = term.operators.iter();
            let keys = operators.map(|known| ((known.operator, known.fixity == Fixity::Unary), known.span));
            check.run("theory operator", keys, |(name, _)| text(name));
        }
    }
}

struct RepeatCheck<'a> {
    sources: &'a SourceFiles,
    report: &'a mut Report,
}

impl RepeatCheck<'_> {
    /// Reports each definition whose key an earlier one has. `kind` and `text` name it.
    fn run<Key: Copy + Eq + Hash>(
        &mut self,
        kind: &str,
        definitions: impl Iterator<Item = (Key, Span)>,
        text: impl Fn(Key) -> String,
    ) {
        let mut first_spans = HashMap::new();
        for (key, span) in definitions {
            let first = *first_spans.entry(key).or_insert(span);
            if first != span {
                let error = Diagnostic::error(self.sources, span, format!("redefinition of {kind}:"));
                let hint = format!("it is also defined at {}", self.sources.locate(first));
                self.report.add(error.subject(text(key)).hint(hint));
            }
        }
    }
}
