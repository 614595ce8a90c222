//! Warns of atoms that nothing can derive, which are mostly typing mistakes.

use hashbrown::HashSet;

use crate::rule::RuleSet;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::spelling::nearest;
use crate::source::{SourceFiles, Span};
use crate::store::Store;
use crate::syntax::Unit;
use crate::term::{Functor, Symbols};

/// The check for predicates that are used but not defined.
pub(crate) struct UndefinedAtoms<'a> {
    /// The predicates that have a rule, a fact or a `#defined` in any part.
    pub derivable: &'a HashSet<Functor>,
    pub symbols: &'a Symbols,
    pub sources: &'a SourceFiles,
    pub report: &'a mut Report,
}

impl UndefinedAtoms<'_> {
    /// Checks the atoms in the bodies and conditions of the rules.
    pub fn check_bodies(&mut self, set: &RuleSet, store: &Store) {
        for rule in &set.rules {
            rule.each_atom(&set.collections, &mut |goal, _| {
                let span = goal.atom.span;
                if let Some(functor) = store[goal.atom.predicate].functor
                    && self.needs_warning(functor, span)
                {
                    self.warn(
                        functor,
                        span,
                        "atom does not occur in any rule head:",
                        self.sources.quote(span),
                    );
                }
            });
        }
    }

    /// Checks the signatures of `#show p/1.` and of the declarations.
    pub fn check_signatures(&mut self, unit: &Unit) {
        let shown = unit.shown.iter().flatten().map(|shown| (shown.functor, shown.span));
        let declared = unit.declarations.iter().map(|declared| (declared.functor, declared.span));
        for (functor, span) in shown.chain(declared) {
            if self.needs_warning(functor, span) {
                let signature = self.symbols.signature(functor);
                self.warn(functor, span, "no atoms over signature occur in program:", signature);
            }
        }
    }

    fn needs_warning(&mut self, functor: Functor, span: Span) -> bool {
        !self.derivable.contains(&functor) && self.report.admits(DiagnosticKind::AtomUndefined, span)
    }

    fn warn(&mut self, functor: Functor, span: Span, message: &str, subject: String) {
        let hint = match self.most_similar(functor) {
            Some(other) => format!("did you mean {}?", self.symbols.signature(other)),
            None => {
                format!("if it may be empty, say so with `#defined {}.`", self.symbols.signature(functor))
            }
        };
        let info = Diagnostic::new(DiagnosticKind::AtomUndefined, self.sources, Some(span), message);
        self.report.add(info.subject(subject).hint(hint));
    }

    /// A derivable predicate with the same name, or else with a similar one.
    fn most_similar(&self, functor: Functor) -> Option<Functor> {
        let name = self.symbols.text(functor.name);
        if let Some(namesake) = self.closest_in_arity(name, functor.arity) {
            return Some(namesake);
        }
        let names = self.derivable.iter().map(|other| self.symbols.text(other.name));
        self.closest_in_arity(nearest(name, names)?, functor.arity)
    }

    /// Of the derivable predicates with this name, the one whose arity is closest to `arity`.
    fn closest_in_arity(&self, name: &str, arity: u32) -> Option<Functor> {
        let namesakes = self.derivable.iter().copied().filter(|other| self.symbols.text(other.name) == name);
        namesakes.min_by_key(|other| (other.arity.abs_diff(arity), other.arity, other.negative))
    }
}
