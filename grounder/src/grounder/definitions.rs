//! Evaluates the constants, whose definitions may call external functions.

use wellset_program::{Interrupt, Sink, Symbol};

use super::{Error, Grounder};
use crate::atoms::Atoms;
use crate::functions::{Call, Functions, Reply, refusal_of_call, warn_of_unknown_function};
use crate::options::Options;
use crate::rewrite::Constants;
use crate::source::Span;
use crate::source::diagnostic::{Diagnostic, Report};
use crate::term::{Name, Symbols, Value};

impl Grounder {
    /// The values of the constants, without calling a function. Errors are left for grounding to report.
    pub(crate) fn constants(&mut self) -> Constants {
        let mut known_result =
            |_: &mut Symbols, _, _: &[Value], span| self.defining_calls.get(&span).copied();
        let definitions = &self.unit.definitions;
        let mut report = Report::default();
        Constants::resolve(definitions, &mut self.symbols, &self.sources, &mut report, &mut known_result)
    }

    /// The values of the constants, for a grounding. A call that has given a value is not made again.
    pub(crate) fn resolve_constants(
        &mut self,
        sink: &mut dyn Sink,
        mut functions: Option<&mut (dyn Functions + '_)>,
    ) -> Result<Constants, Error> {
        let task_without_calls = self.options.task_without_calls();
        let Self { symbols, sources, store, outputs, defining_calls, .. } = self;
        let mut call_report = Report::default();
        let mut is_aborted = false;
        let mut call = |symbols: &mut Symbols, name: Name, values: &[Value], span: Span| {
            if is_aborted || defining_calls.contains_key(&span) {
                return defining_calls.get(&span).copied();
            }
            let name = symbols.text(name).to_owned();
            let Some(functions) = &mut functions else {
                call_report.add(refusal_of_call(&name, span, sources, task_without_calls));
                return None;
            };
            let arguments: Vec<Symbol> = values.iter().map(|&value| symbols.symbol(value)).collect();
            let atoms = Atoms { symbols, store, outputs, sink };
            match functions.call(Call { name: &name, arguments: &arguments, atoms, sources, span }) {
                Reply::Values(results) => match &results[..] {
                    [] => {}
                    [result] => {
                        defining_calls.insert(span, symbols.value_of(result));
                    }
                    _ => {
                        let message = format!("a constant stands for one term, but @{name} gives several");
                        call_report.add(Diagnostic::error(sources, span, message));
                    }
                },
                Reply::Unknown => warn_of_unknown_function(&name, span, sources, &mut call_report),
                Reply::Abort => is_aborted = true,
            }
            defining_calls.get(&span).copied()
        };
        let constants =
            Constants::resolve(&self.unit.definitions, symbols, sources, &mut self.report, &mut call);
        for diagnostic in call_report.errors.into_iter().chain(call_report.warnings) {
            self.report.add(diagnostic);
        }
        if is_aborted { Err(Error::Interrupted) } else { Ok(constants) }
    }

    /// The value of a constant, if it is defined.
    pub fn constant(&mut self, name: &str) -> Option<Symbol> {
        let constants = self.constants();
        let name = self.symbols.find_name(name).filter(|&name| constants.defines(name))?;
        let value = constants.get(name, &mut self.symbols)?;
        Some(self.symbols.symbol(value))
    }

    /// Each constant that has a value, with that value.
    pub fn all_constants(&mut self) -> Vec<(String, Symbol)> {
        let constants = self.constants();
        let mut all = Vec::new();
        for definition in &self.unit.definitions {
            if constants.defines(definition.name)
                && let Some(value) = constants.get(definition.name, &mut self.symbols)
            {
                all.push((self.symbols.text(definition.name).to_owned(), self.symbols.symbol(value)));
            }
        }
        all.sort();
        all.dedup();
        all
    }

    /// The value of a term without variables, pools, intervals and calls.
    pub fn evaluate_term(text: &str) -> Result<Symbol, Error> {
        let mut grounder = Self::new(Options::default(), Interrupt::default());
        let term = grounder.loader().lone_term(text);
        grounder.status()?;
        let term = term.expect("a term that cannot be parsed is reported");
        let no_call = &mut |_: &mut Symbols, _, _: &[Value], _| None;
        match Constants::default().evaluate(&term, &mut grounder.symbols, no_call) {
            Ok(value) => Ok(grounder.symbols.symbol(value)),
            Err(_) => Err(Error::Input(vec![Diagnostic::error(
                &grounder.sources,
                term.span,
                "the term has no value",
            )])),
        }
    }
}
