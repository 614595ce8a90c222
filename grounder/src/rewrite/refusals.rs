//! Refuses the statements to which the chosen semantics gives no meaning.

use crate::options::Semantics;
use crate::source::SourceFiles;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::syntax::ast::{BodyItem, DirectiveKind, Element, Head, Literal, LiteralKind, Statement};

/// Reports an error if the statement uses a construct that the semantics does not have.
pub(crate) fn check_statement(
    statement: &Statement,
    semantics: Semantics,
    sources: &SourceFiles,
    report: &mut Report,
) {
    let name = match semantics {
        Semantics::Stable => return,
        Semantics::WellFounded => "well-founded",
        Semantics::Fitting => "Fitting",
        Semantics::Supported => "supported",
        Semantics::PartialStable => "partial stable",
        Semantics::Stratified => "stratified",
        Semantics::Inflationary => "inflationary",
        Semantics::Founded => "founded",
        Semantics::Constraint => "constraint",
    };
    if let Some(construct) = refused_construct(statement, semantics) {
        let error =
            Diagnostic::error(sources, statement.span, format!("the {name} semantics has no {construct}"));
        report.add(error.hint("the default semantics, of stable models, accepts this statement"));
    }
}

/// What the statement uses that a semantics other than that of stable models does not have.
fn refused_construct(statement: &Statement, semantics: Semantics) -> Option<&'static str> {
    let has_aggregates = semantics != Semantics::PartialStable;
    let has_choice = matches!(semantics, Semantics::WellFounded | Semantics::Fitting | Semantics::Supported)
        || semantics.has_assumptions();
    let refused_head = match &statement.head {
        Head::Disjunction(elements) => is_disjunctive(elements).then_some("disjunction"),
        Head::Aggregate(_) => (!has_choice).then_some("choice"),
        Head::Coin { .. } => (!has_choice).then_some("coins"),
        Head::Theory(_) => Some("theory atoms"),
        Head::Directive { kind, .. } => refused_directive(*kind, semantics),
    };
    if refused_head.is_some() {
        return refused_head;
    }
    if statement.body.iter().any(|item| matches!(item, BodyItem::Theory(..))) {
        return Some("theory atoms");
    }
    let is_aggregate = |item: &BodyItem| matches!(item, BodyItem::Aggregate(..));
    if !has_aggregates && statement.body.iter().any(is_aggregate) {
        return Some("aggregates");
    }
    None
}

/// What an error calls the directive, if the semantics does not have it.
fn refused_directive(kind: DirectiveKind, semantics: Semantics) -> Option<&'static str> {
    let has_externals = !matches!(semantics, Semantics::Stratified | Semantics::Inflationary);
    match kind {
        DirectiveKind::External => (!has_externals).then_some("#external"),
        DirectiveKind::Minimize => semantics.is_three_valued().then_some("optimisation"),
        DirectiveKind::Edge => semantics.is_three_valued().then_some("#edge"),
        DirectiveKind::Show | DirectiveKind::Heuristic | DirectiveKind::Project | DirectiveKind::Query => {
            None
        }
    }
}

/// Whether a ground instance of the head can have more than one disjunct.
fn is_disjunctive(elements: &[Element]) -> bool {
    match elements {
        [] => false,
        [only] => {
            let has_atom = matches!(only.literal, Some(Literal { kind: LiteralKind::Atom(_), .. }));
            has_atom && !only.condition.is_empty()
        }
        _ => true,
    }
}
