//! Refuses the rules that the chosen semantics gives no meaning.

use crate::options::Semantics;
use crate::source::SourceFiles;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::syntax::ast::{BodyItem, DirectiveKind, Head, LiteralKind, Statement};

pub(crate) fn check_statement(
    statement: &Statement,
    semantics: Semantics,
    sources: &SourceFiles,
    report: &mut Report,
) {
    let (name, has_choice, has_aggregates) = match semantics {
        Semantics::Stable => return,
        Semantics::WellFounded => ("well-founded", true, true),
        Semantics::Fitting => ("Fitting", true, true),
        Semantics::Supported => ("supported", true, true),
        Semantics::PartialStable => ("partial stable", false, false),
        Semantics::Stratified => ("stratified", false, true),
        Semantics::Inflationary => ("inflationary", false, true),
    };
    let is_aggregate = |item: &BodyItem| matches!(item, BodyItem::Aggregate(..));
    let refused = match &statement.head {
        Head::Disjunction(elements) if is_disjunctive(elements) => "disjunction",
        Head::Aggregate(_) if !has_choice => "choice",
        Head::Directive { kind: DirectiveKind::External, .. } if !has_choice && has_aggregates => "#external",
        Head::Directive { kind: DirectiveKind::Minimize, .. } if semantics.is_three_valued() => {
            "optimisation"
        }
        Head::Directive { kind: DirectiveKind::Edge, .. } if semantics.is_three_valued() => "#edge",
        _ if !has_aggregates && statement.body.iter().any(is_aggregate) => "aggregates",
        _ => return,
    };
    let error = Diagnostic::error(sources, statement.span, format!("the {name} semantics has no {refused}"));
    report.add(error.hint("the default semantics, of stable models, accepts this statement"));
}

fn is_disjunctive(elements: &[crate::syntax::ast::Element]) -> bool {
    let is_atom = |literal: &crate::syntax::ast::Literal| matches!(literal.kind, LiteralKind::Atom(_));
    elements.len() > 1
        || elements
            .iter()
            .any(|element| !element.condition.is_empty() && element.literal.as_ref().is_some_and(is_atom))
}
