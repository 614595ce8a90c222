//! Runs the grounder.

use wellset_grounder::Grounder;
use wellset_program::{Program, Sink};

use super::Solver;
use crate::functions::Adapter;
use crate::{Error, Functions, Phase, Symbol};

/// The value of a term without variables, pools and intervals, such as `f(1+2,"a")`.
pub fn evaluate_term(text: &str) -> Result<Symbol, Error> {
    let printed = wellset_program::symbol_of_text(text);
    if !matches!(printed.view(), crate::SymbolView::Verbatim(_)) {
        return Ok(printed);
    }
    Grounder::evaluate_term(text).map_err(Error::of_grounder)
}

impl Solver {
    /// Grounds what has been added to the part `base` since it was last grounded.
    pub fn ground(&mut self) -> Result<(), Error> {
        self.ground_parts(&[("base", &[])])
    }

    /// Grounds parts, each given by its name after `#program` and the values of its parameters.
    /// The new rules may read earlier atoms. Of those that a search has seen, they may derive the
    /// externals, and the atoms that have one value in all models.
    pub fn ground_parts(&mut self, parts: &[(&str, &[Symbol])]) -> Result<(), Error> {
        self.begin_grounding()?;
        self.ground_into(parts, None, None)
    }

    /// As [`Self::ground_parts`], with external functions. Without those, any `@f` is an error.
    pub fn ground_with(
        &mut self,
        parts: &[(&str, &[Symbol])],
        functions: &mut dyn Functions,
    ) -> Result<(), Error> {
        self.begin_grounding()?;
        self.ground_into(parts, None, Some(functions))
    }

    /// Checks that something may be added to the waiting step, and prepares for that.
    pub(crate) fn begin_adding(&mut self) -> Result<(), Error> {
        self.check_usable()?;
        if self.grounder.is_partial() {
            return Err(Error::misuse("no step can follow one that was grounded for a query alone"));
        }
        self.prepare_waiting_step()
    }

    /// Ends what must not outlast an addition to the waiting step.
    pub(super) fn prepare_waiting_step(&mut self) -> Result<(), Error> {
        // The search shares the texts of the labels, which would have to be copied.
        self.engine.finish_search();
        self.theory.forget_snapshot();
        self.may_simplify = false;
        self.ground_everything()?;
        self.close_late_rules()?;
        self.finish_backend()
    }

    /// Checks that a grounding may follow, and reads the next step of any ground input.
    pub(crate) fn begin_grounding(&mut self) -> Result<(), Error> {
        self.begin_adding()?;
        // A cancellation that came before any work leaves the solver usable.
        if self.interrupt.is_raised() {
            return Err(Error::Cancelled);
        }
        self.groundings += 1;
        // The first step of ground input was read when it was added.
        if self.groundings > 1 {
            self.read_next_ground_step()?;
        }
        if self.has_text {
            self.import_symbols();
        }
        Ok(())
    }

    /// After [`Self::begin_grounding`], grounds parts into a sink, or with `None` into the waiting rules.
    pub(crate) fn ground_into(
        &mut self,
        parts: &[(&str, &[Symbol])],
        sink: Option<&mut dyn Sink>,
        functions: Option<&mut (dyn Functions + '_)>,
    ) -> Result<(), Error> {
        self.monitor.enter(Phase::Grounding);
        self.first_answer = self.grounder.has_query().then_some(self.program.labels.len());
        self.run_grounder(|grounder, program| {
            let mut adapter = functions.map(|functions| Adapter { functions, error: None });
            let functions = adapter.as_mut().map(|adapter| adapter as &mut dyn wellset_grounder::Functions);
            let outcome = match sink {
                Some(sink) => grounder.ground(parts, sink, functions),
                None => grounder.ground(parts, program, functions),
            };
            match adapter.and_then(|adapter| adapter.error) {
                Some(error) => Err(Error::Callback(error)),
                None => outcome.map_err(Error::of_grounder),
            }
        })
    }

    /// Lets the grounder write a step, and tells the observers of it.
    pub(crate) fn run_grounder(
        &mut self,
        write: impl FnOnce(&mut Grounder, &mut Program) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let first_label = self.program.labels.len();
        // It stays set if grounding fails, or panics.
        self.is_broken = true;
        write(&mut self.grounder, &mut self.program)?;
        if self.program.is_too_large() {
            return Err(Error::input(Program::too_large_message()));
        }
        self.is_broken = false;

        let symbols = self.grounder.take_label_symbols();
        // Labels that went to another sink need no symbols.
        if self.program.labels.len() > first_label {
            self.label_symbols.add_last(&self.program.texts, symbols);
        }
        self.tell_observers()
    }
}
