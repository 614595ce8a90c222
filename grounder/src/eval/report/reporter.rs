//! Attributes errors, infos and costs to the statement that is being grounded.

use foldhash::HashMap;

use super::profiler::{Counters, ProfiledStatement, Profiler};
use crate::eval::join::{Bindings, FailedOperation};
use crate::eval::stop::{EvalResult, Stop};
use crate::functions::warn_of_unknown_function;
use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Report};
use crate::source::{SourceFiles, Span};
use crate::store::Table;
use crate::term::{Fault, Symbols};

/// So many ground rules take a gigabyte in the solver.
pub(crate) const RULES_WORTH_A_WARNING: f64 = 1e7;

/// A join of so many candidates takes half a minute.
pub(crate) const CANDIDATES_WORTH_A_WARNING: f64 = 8e8;

const HINT_FOR_LARGE_RULES: &str =
    "grounding goes on; fewer variables, or smaller domains for them, make it smaller";

/// Counts of ground rules and of join work.
#[derive(Clone, Copy, Default)]
pub(crate) struct Growth {
    pub rules: usize,
    pub candidates: u64,
}

/// Makes the diagnostics and the profile of one evaluation.
///
/// Only this type makes a [`Stop::Failed`], and it adds an error to the report whenever it does.
pub(crate) struct Reporter<'a> {
    pub sources: &'a SourceFiles,
    report: &'a mut Report,
    profiler: &'a mut Profiler,
    /// The statement that is being grounded.
    statement: Option<Span>,
    /// Whether the goals being joined leave out tests of the source. An operation can then fail on
    /// values that the program never applies it to, so such failures are not reported.
    is_speculating: bool,
    /// The totals at the last checkpoint, and about how much of them each statement has had.
    watched: Option<Growth>,
    growth_by_statement: HashMap<Span, Growth>,
}

impl<'a> Reporter<'a> {
    pub fn new(sources: &'a SourceFiles, report: &'a mut Report, profiler: &'a mut Profiler) -> Self {
        Self {
            sources,
            report,
            profiler,
            statement: None,
            is_speculating: false,
            watched: None,
            growth_by_statement: HashMap::default(),
        }
    }

    /// A reporter for a trial run, with the same profiler but with diagnostics going to `report`.
    pub fn redirected<'b>(&'b mut self, report: &'b mut Report) -> Reporter<'b> {
        Reporter::new(self.sources, report, self.profiler)
    }

    /// The diagnostics so far.
    pub fn report(&self) -> &Report {
        self.report
    }

    /// Replaces the diagnostics by those of a trial run that is kept.
    pub fn adopt(&mut self, report: Report) {
        *self.report = report;
    }

    pub fn statement(&self) -> Option<Span> {
        self.statement
    }

    #[inline]
    pub fn set_statement(&mut self, statement: Option<Span>) {
        self.statement = statement;
    }

    #[inline]
    pub fn set_speculating(&mut self, is_speculating: bool) {
        self.is_speculating = is_speculating;
    }

    /// Says whether failed operations go unreported from now on, and returns whether they did.
    pub fn replace_speculating(&mut self, is_speculating: bool) -> bool {
        std::mem::replace(&mut self.is_speculating, is_speculating)
    }

    /// Whether the present statement has been reported as large.
    pub fn has_warned_of_size(&self) -> bool {
        self.statement.is_none_or(|span| self.report.large_statements.contains(&span))
    }

    /// Says at once, and once, that the present statement is large. `size` completes "this rule is large: ".
    #[cold]
    pub fn warn_of_size(&mut self, size: impl FnOnce() -> String) {
        let Some(span) = self.statement.filter(|&span| self.report.large_statements.insert(span)) else {
            return;
        };
        let message = format!("this rule is large, {}:", size());
        let warning = Diagnostic::new(DiagnosticKind::Other, self.sources, Some(span), message);
        self.report.add_urgent(warning.subject(self.sources.quote(span)).hint(HINT_FOR_LARGE_RULES));
    }

    /// Warns if the present statement is about to make very many ground rules.
    pub fn warn_if_many_rules(&mut self, rules: f64) {
        if rules > RULES_WORTH_A_WARNING {
            self.warn_of_size(|| format!("with about {} ground rules after rewriting", in_words(rules)));
        }
    }

    /// Puts what has been done since the last call down to the present statement, and warns if that has had very
    /// much. This catches the large rules which no estimate has foreseen.
    pub fn watch_growth(&mut self, totals: Growth) {
        let earlier = self.watched.replace(totals).unwrap_or(totals);
        let Some(span) = self.statement else { return };
        let own = self.growth_by_statement.entry(span).or_default();
        own.rules += totals.rules.saturating_sub(earlier.rules);
        own.candidates += totals.candidates.saturating_sub(earlier.candidates);
        if own.rules as f64 > RULES_WORTH_A_WARNING {
            self.warn_of_size(|| format!("with more than {} ground rules", in_words(RULES_WORTH_A_WARNING)));
        } else if own.candidates as f64 > CANDIDATES_WORTH_A_WARNING {
            self.warn_of_size(|| {
                format!("with more than {} candidates to try", in_words(CANDIDATES_WORTH_A_WARNING))
            });
        }
    }

    /// Tells `--verbose` and the profile what is done about a large statement.
    pub fn note_treatment(&mut self, span: Span, treatment: String) {
        let source = self.sources.source(span);
        tracing::debug!("{}:{}: {treatment}: {}", source.location.file, source.location.line, source.text);
        self.profiler.note_treatment(source, treatment);
    }

    /// Reports an error.
    pub fn error(&mut self, span: Option<Span>, message: impl Into<String>) -> Stop {
        self.fail(Diagnostic::new(DiagnosticKind::Error, self.sources, span, message))
    }

    /// Fails if a relation has as many rows as it can hold.
    #[inline]
    pub fn check_row_limit(&mut self, rows: usize) -> EvalResult {
        if rows < Table::ROW_LIMIT {
            return Ok(());
        }
        let message = format!("too many atoms: one predicate has over {}", Table::ROW_LIMIT);
        Err(self.error(self.statement(), message))
    }

    /// Fails if no more terms can be added.
    pub fn check_term_limit(&mut self, symbols: &Symbols) -> EvalResult {
        if !symbols.is_full() {
            return Ok(());
        }
        let message = format!("too many distinct terms: they take over {} words", Symbols::WORD_LIMIT);
        Err(self.error(self.statement(), message))
    }

    /// The error for an aggregate of the current statement that could not be written.
    pub fn oversized_aggregate(&mut self) -> Stop {
        let message = "a recursive aggregate has too many partial sums for the semantics of Marek and Remmel";
        let error = Diagnostic::new(DiagnosticKind::Error, self.sources, self.statement(), message);
        self.fail(error.hint("use smaller weights, only one bound, or another value of --aggregates"))
    }

    /// Reports an error, with a hint on how to avoid it.
    pub fn error_with_hint(&mut self, span: Span, message: &str, hint: &str) -> Stop {
        self.fail(Diagnostic::error(self.sources, span, message).hint(hint))
    }

    fn fail(&mut self, error: Diagnostic) -> Stop {
        self.report.add(error);
        Stop::Failed
    }

    /// Says, once for each place, that an instance or a tuple is dropped.
    pub fn dropped(&mut self, span: Span, message: &str, hint: impl FnOnce() -> String) {
        self.report.warn(DiagnosticKind::OperationUndefined, self.sources, span, message, hint);
    }

    /// Says, once for each place, that a call is dropped because there is no such function.
    pub fn unknown_function(&mut self, name: &str, span: Span) {
        warn_of_unknown_function(name, span, self.sources, self.report);
    }

    /// Reports an operation without a result. An overflow is an error; any other only drops the instance.
    #[cold]
    pub fn failed_operation(
        &mut self,
        failed: FailedOperation,
        bindings: &Bindings,
        symbols: &Symbols,
    ) -> EvalResult {
        if self.is_speculating {
            return Ok(());
        }
        let applied_to = || {
            let text = |operand| abridged(symbols.to_text(bindings.get(operand)));
            let first = text(failed.first_operand);
            match failed.second_operand {
                Some(second) => format!("it was applied to {first} and {}", text(second)),
                None => format!("it was applied to {first}"),
            }
        };
        if failed.fault == Fault::Overflow {
            let message = "integer overflow: the result does not fit 64 bits";
            return Err(self.fail(Diagnostic::error(self.sources, failed.span, message).detail(applied_to())));
        }
        let hint = || format!("{}; such instances are dropped", applied_to());
        self.dropped(failed.span, "operation undefined:", hint);
        Ok(())
    }

    #[inline]
    pub fn is_profiling(&self) -> bool {
        self.profiler.is_on()
    }

    /// Charges the work from now on to `next`, and returns the statement that was charged until now.
    pub fn charge_to(
        &mut self,
        next: Option<ProfiledStatement>,
        counters: Counters<'_>,
    ) -> Option<ProfiledStatement> {
        let previous = self.profiler.stop(counters);
        if let Some(next) = next {
            self.profiler.start(next, counters);
        }
        previous
    }

    /// Updates the shared profile.
    pub fn sample(&mut self, counters: Counters<'_>, symbols: &Symbols) {
        self.profiler.sample(self.statement, counters, symbols, self.sources);
    }
}

/// Shortens the text of a term to fit in a message.
pub(crate) fn abridged(text: String) -> String {
    const MAX_LENGTH: usize = 80;
    const ELLIPSIS: &str = "...";
    if text.len() <= MAX_LENGTH {
        return text;
    }
    let start: String = text.chars().take(MAX_LENGTH - ELLIPSIS.len()).collect();
    start + ELLIPSIS
}

/// A count, rounded to two digits: `4300`, `62 million`.
pub(crate) fn in_words(count: f64) -> String {
    let unit = 10f64.powi((count.max(10.0).log10() as i32) - 1);
    let rounded = (count / unit).round() * unit;
    let scales = [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")];
    match scales.into_iter().find(|&(scale, _)| rounded >= scale) {
        _ if rounded >= 1e15 => format!("{rounded:.1e}"),
        Some((scale, name)) => format!("{} {name}", rounded / scale),
        None => rounded.to_string(),
    }
}
