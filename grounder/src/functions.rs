//! External functions, `@f(X)`: the trait through which the caller provides them, and their results.

use std::ops::Range;

use hashbrown::HashMap;
use wellset_program::Symbol;

use crate::atoms::Atoms;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Location, Report};
use crate::source::{SourceFiles, Span};
use crate::store::Table;
use crate::term::Value;

/// One call of an external function.
pub struct Call<'a> {
    pub name: &'a str,
    pub arguments: &'a [Symbol],
    /// The atoms so far.
    pub atoms: Atoms<'a>,
    pub(crate) sources: &'a SourceFiles,
    pub(crate) span: Span,
}

impl Call<'_> {
    pub fn location(&self) -> Location {
        self.sources.locate(self.span)
    }
}

/// The answer to a [`Call`].
pub enum Reply {
    /// The call stands for each of these, as a pool does.
    Values(Vec<Symbol>),
    /// There is no function of that name.
    Unknown,
    /// Grounding must end, as after an interrupt.
    Abort,
}

/// Answers the calls of external functions.
pub trait Functions {
    fn call(&mut self, call: Call<'_>) -> Reply;
}

/// The error for a call in a grounding that has no [`Functions`].
pub(crate) fn refusal_of_call(
    name: &str,
    span: Span,
    sources: &SourceFiles,
    task_without_calls: Option<&'static str>,
) -> Diagnostic {
    if let Some(task) = task_without_calls {
        return Diagnostic::error(sources, span, format!("{task} cannot call external functions: @{name}"));
    }
    let hint = "define it in a #script (python), or compute its values beforehand and pass them as facts";
    Diagnostic::error(sources, span, format!("external function is not defined: @{name}")).hint(hint)
}

/// Says, once for each place, that a call has no value because [`Functions`] does not know its name.
pub(crate) fn warn_of_unknown_function(name: &str, span: Span, sources: &SourceFiles, report: &mut Report) {
    let kind = DiagnosticKind::OperationUndefined;
    if report.admits(kind, span) {
        let info = Diagnostic::new(kind, sources, Some(span), "operation undefined:");
        report.add(info.subject(format!("function '{name}' not found")).hint("such instances are dropped"));
    }
}

/// The calls at one place of the source with one number of arguments.
#[derive(Debug)]
struct Site {
    arguments: Table,
    /// For each row of `arguments`, the place of its results.
    results: Vec<Range<usize>>,
}

/// The results of the calls so far.
///
/// A rule may be evaluated more than once, and must give the same instances each time, even if a function
/// counts its calls or draws random numbers. So each place calls once for the same arguments.
#[derive(Debug, Default)]
pub(crate) struct CallResults {
    sites: HashMap<(Span, usize), Site>,
    values: Vec<Value>,
}

impl CallResults {
    /// The place of a call's results, if it has been made.
    pub fn find(&self, span: Span, arguments: &[Value]) -> Option<Range<usize>> {
        let site = self.sites.get(&(span, arguments.len()))?;
        Some(site.results[site.arguments.find(arguments)?].clone())
    }

    /// Keeps the results of a new call, and returns their place.
    pub fn add(
        &mut self,
        span: Span,
        arguments: &[Value],
        results: impl Iterator<Item = Value>,
    ) -> Range<usize> {
        let start = self.values.len();
        self.values.extend(results);
        let new_site = || Site { arguments: Table::new(arguments.len()), results: Vec::new() };
        let site = self.sites.entry((span, arguments.len())).or_insert_with(new_site);
        site.arguments.insert(arguments);
        site.results.push(start..self.values.len());
        start..self.values.len()
    }

    /// All results, end to end.
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}
