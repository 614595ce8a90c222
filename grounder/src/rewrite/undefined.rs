//! Warns of atoms that nothing can derive, which are mostly typing mistakes.

use hashbrown::HashSet;

use crate::rule::RuleSet;
use crate::source::SourceFiles;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::spelling::nearest;
use crate::store::Store;
use crate::syntax::Unit;
use crate::term::{Functor, Symbols};

/// `derivable` holds the predicates that have a rule, a fact or a `#defined` in any part.
pub(crate) fn warn_of_undefined_atoms(
    rules: &RuleSet,
    unit: &Unit,
    derivable: &HashSet<Functor>,
    (store, symbols, sources): (&Store, &Symbols, &SourceFiles),
    report: &mut Report,
) {
    let mut warn = |functor: Functor, span, message: &str| {
        if derivable.contains(&functor) || !report.admits(DiagnosticKind::AtomUndefined, span) {
            return;
        }
        let subject =
            if message.starts_with("atom") { sources.quote(span) } else { symbols.signature(functor) };
        let info =
            Diagnostic::new(DiagnosticKind::AtomUndefined, sources, Some(span), message).subject(subject);
        report.add(info.hint(match similar(functor, derivable, symbols) {
            Some(other) => format!("did you mean {}?", symbols.signature(other)),
            None => format!("if it may be empty, say so with `#defined {}.`", symbols.signature(functor)),
        }));
    };
    for rule in &rules.rules {
        rule.each_atom(&rules.collections, &mut |goal, _| {
            if let Some(functor) = store[goal.atom.predicate].functor {
                warn(functor, goal.atom.span, "atom does not occur in any rule head:");
            }
        });
    }
    for &(functor, span) in unit.shown.iter().flatten() {
        warn(functor, span, "no atoms over signature occur in program:");
    }
}

/// The same name with the closest arity, or else the closest name.
fn similar(functor: Functor, derivable: &HashSet<Functor>, symbols: &Symbols) -> Option<Functor> {
    let named = |text: &str| {
        let namesakes = derivable.iter().copied().filter(|other| symbols.text(other.name) == text);
        namesakes.min_by_key(|other| (other.arity.abs_diff(functor.arity), other.arity, other.negative))
    };
    let text = symbols.text(functor.name);
    named(text).or_else(|| named(nearest(text, derivable.iter().map(|other| symbols.text(other.name)))?))
}
