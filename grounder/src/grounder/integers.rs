//! Decides whether the theory of integer variables is built in, and with which meaning.

use wellset_program::integers::{IntegerTheory, Keyword};

use super::Grounder;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind};
use crate::syntax::ast::{BodyItem, Head, Statement, TermKind};
use crate::syntax::theory::TheoryAtom;

/// The grammar of the built-in theory atoms. The rewriter looks each up under its name in the source.
const GRAMMAR: &str = r"#theory integers {
    term {
        + : 1, binary, left; - : 1, binary, left;
        * : 2, binary, left; / : 2, binary, left; \ : 2, binary, left;
        ** : 3, binary, right; - : 4, unary
    };
    range {
        .. : 0, binary, left; + : 1, binary, left; - : 1, binary, left;
        * : 2, binary, left; / : 2, binary, left; \ : 2, binary, left;
        ** : 3, binary, right; - : 4, unary
    };
    interval {
        @ : 0, binary, left; + : 1, binary, left; - : 1, binary, left;
        * : 2, binary, left; / : 2, binary, left; \ : 2, binary, left;
        ** : 3, binary, right; - : 4, unary
    };
    &diff/0 : term, {<=, >=, <, >, =, !=}, term, any;
    &sum/0 : term, {<=, >=, <, >, =, !=}, term, any;
    &nsum/0 : term, {<=, >=, <, >, =, !=}, term, any;
    &dom/0 : range, {=}, term, head;
    &distinct/0 : term, head;
    &disjoint/0 : interval, head;
    &minimize/0 : term, directive;
    &maximize/0 : term, directive;
    &show/0 : term, directive
}.";

fn theory_atoms(statement: &Statement) -> impl Iterator<Item = &TheoryAtom> {
    let head = match &statement.head {
        Head::Theory(atom) => Some(&**atom),
        _ => None,
    };
    let body = statement.body.iter().filter_map(|item| match item {
        BodyItem::Theory(_, atom) => Some(&**atom),
        _ => None,
    });
    head.into_iter().chain(body)
}

impl Grounder {
    /// The meaning of the built-in theory atoms: the chosen one, or that of the first grounding that had any.
    pub fn integer_theory(&self) -> Option<IntegerTheory> {
        self.options.integer_theory
    }

    /// Whether the source has a `#theory` statement.
    pub fn defines_theory(&self) -> bool {
        !self.unit.theories.is_empty()
    }

    /// Chooses the meaning by the statements of all parts, unless there is one, and loads the grammar.
    pub(super) fn prepare_integer_theory(&mut self) {
        if self.options.integer_theory.is_none() && !self.defines_theory() {
            self.options.integer_theory = self.theory_of_statements();
        }
        if self.options.integer_theory.is_some() && self.unit.built_in_theory.is_none() {
            self.loader().built_in_theory(GRAMMAR);
        }
    }

    fn theory_of_statements(&self) -> Option<IntegerTheory> {
        let mut theory = None;
        for (index, part) in self.unit.parts.iter().enumerate() {
            let checked = self.checked.get(index).copied().unwrap_or(0);
            for atom in part.statements[checked..].iter().flat_map(theory_atoms) {
                let TermKind::Function(name, _) = atom.name.kind else { continue };
                match Keyword::of_name(self.symbols.text(name)) {
                    None => {}
                    Some((Keyword::Diff, _)) => theory = Some(IntegerTheory::Dl),
                    Some(_) => return Some(IntegerTheory::Csp),
                }
            }
        }
        theory
    }

    /// An error at the theory atom with this origin. `subject` is its ground text.
    pub fn theory_error(
        &self,
        origin: Option<u32>,
        message: &str,
        subject: Option<String>,
        hint: Option<&str>,
    ) -> Diagnostic {
        let span = origin.map(|origin| self.outputs.theory_origins[origin as usize].span);
        let mut error = Diagnostic::new(DiagnosticKind::Error, &self.sources, span, message);
        if let Some(subject) = subject {
            error = error.subject(subject);
        }
        match hint {
            Some(hint) => error.hint(hint),
            None => error,
        }
    }

    /// For a theory atom's origin, that of its instance among the constraints that can be explained.
    pub fn instance_of_theory_atom(&self, origin: u32) -> Option<u32> {
        self.outputs.theory_origins[origin as usize].instance
    }
}
