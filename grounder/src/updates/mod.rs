//! Keeps the model of a stratified program current while input facts come and go.
//!
//! A batch goes through the strata from the lowest up, and visits only those that read something that has
//! changed. For each, it finds the solutions of rule bodies that are *lost* and those that are *gained*, by
//! joining from each changed atom. Rules that are not recursive keep a count of their derivations, and
//! recursive ones use delete-and-rederive (Gupta, Mumick and Subrahmanian 1993; Hu, Motik and Horrocks 2018).
//!
//! A false atom keeps its row, which is hidden from joins. So a relation can be turned back to its old state
//! for as long as lost solutions are looked for.
//!
//! | Module | Job |
//! |---|---|
//! | [`program`] | Refuses what cannot be maintained, and sorts the rules into strata |
//! | [`body`] | A list of goals, with the literals from which a join can start |
//! | [`state`] | The relations, with a [`ledger`] for each |
//! | [`evaluator`], [`step`] | Run the joins |
//! | [`groups`] | Keeps the values of aggregates |
//! | [`build`] | Computes a state from nothing |
//! | [`maintain`] | Changes a state, within a [`budget`] |
//! | [`shown`] | Tells what a state shows, and how that has changed |
//! | [`checks`] | Finds violated constraints, and compares a state with a fresh evaluation |

mod body;
mod budget;
mod build;
mod checks;
mod evaluator;
mod groups;
mod ledger;
mod maintain;
mod program;
mod shown;
mod state;
mod step;

use hashbrown::HashSet;
use wellset_program::{Symbol, SymbolView};

use crate::eval::GroundAtom;
use crate::grounder::{Error, Grounder, RowsOf};
use crate::rewrite::Constants;
use crate::source::diagnostic::Diagnostic;
use crate::term::{Functor, View};
use budget::Budget;
use program::Program;
pub use shown::Changes;
use state::{InputChange, State};

/// A batch with fewer changes is never large enough to be computed from nothing.
const LEAST_LARGE_BATCH: usize = 1 << 12;

/// A program with its model.
pub struct Maintained {
    /// It has the terms, the source and the messages. The atoms are in `state`.
    grounder: Grounder,
    constants: Constants,
    program: Program,
    state: State,
    budget: Budget,
}

/// Why a batch has changed nothing.
#[derive(Debug)]
pub enum Rejection {
    /// The facts violate a constraint.
    NoModel(Diagnostic),
    Failed(Error),
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Maintained {
    /// Evaluates the part `base` of a grounder that has grounded nothing. `warn` gets the messages so far.
    pub fn new(mut grounder: Grounder, warn: impl FnOnce(Vec<Diagnostic>)) -> Result<Self, Rejection> {
        let _span = tracing::debug_span!("ground").entered();
        let started = Self::start(&mut grounder);
        warn(grounder.take_warnings());
        let (constants, program, state) = started?;
        Ok(Self { grounder, constants, program, state, budget: Budget::default() })
    }

    fn start(grounder: &mut Grounder) -> Result<(Constants, Program, State), Rejection> {
        let (program, constants) = Program::of(grounder)?;
        let inputs = std::mem::take(&mut grounder.store);
        let state = State::build(&program, inputs, grounder)?;
        state.check_constraints(&program, grounder)?;
        Ok((constants, program, state))
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.grounder.take_warnings()
    }

    /// The atom of a text that is one ground fact with its period.
    pub fn read_fact(&mut self, text: &str) -> Option<Symbol> {
        let atom = self.grounder.loader().ground_fact(text)?;
        Some(self.grounder.symbols.symbol(atom))
    }

    /// Makes each atom an input fact or no input fact, where the last mention of an atom counts. Each must be
    /// a function with a name.
    pub fn apply(&mut self, batch: &[(Symbol, bool)]) -> Result<Changes, Rejection> {
        self.grounder.status()?;
        if self.state.is_due_for_rebuilding() {
            self.state = self.rebuilt(&[])?;
        }
        let changes = self.input_changes(batch);
        if changes.len() >= LEAST_LARGE_BATCH.max(self.state.input_count) {
            return self.replace_state(&changes);
        }
        if !self.maintain(&changes)? {
            self.repair()?;
            return self.replace_state(&changes);
        }
        let violation = self.state.check_changed_constraints(&self.program, &self.grounder);
        let shown = violation.map(|()| self.state.shown_changes(&self.program, &self.grounder));
        self.state.commit(&changes);
        if shown.is_err() {
            self.undo(&changes)?;
        }
        shown
    }

    /// The changes that a batch really makes to the input.
    fn input_changes(&mut self, batch: &[(Symbol, bool)]) -> Vec<InputChange> {
        let mut changes = Vec::new();
        for (symbol, is_added) in batch {
            let known_predicates = self.state.store.len();
            let Some(atom) = self.atom_of(symbol, true) else { continue };
            if self.state.store.len() > known_predicates
                && !self.state.shows(atom.predicate, &self.program, &self.grounder)
            {
                let message = format!("no rule reads the predicate of {symbol}, and it is not shown");
                self.grounder.inform(None, &message, "check its name and its number of arguments");
            }
            changes.push(InputChange { atom, is_added: *is_added });
        }
        // The last mention of an atom counts.
        changes.reverse();
        let mut mentioned = HashSet::new();
        changes.retain(|change| {
            mentioned.insert(change.atom.clone()) && self.state.is_input(&change.atom) != change.is_added
        });
        changes.reverse();
        changes
    }

    /// `None` if the symbol is no atom, or if a constant in it is undefined.
    fn atom_of(&mut self, symbol: &Symbol, applies_constants: bool) -> Option<GroundAtom> {
        let SymbolView::Function { name, arguments, is_negated } = symbol.view() else { return None };
        let symbols = &mut self.grounder.symbols;
        let functor = Functor { negative: is_negated, ..Functor::new(symbols.name(name), arguments.len()) };
        let mut row = Vec::with_capacity(arguments.len());
        for argument in arguments {
            let value = symbols.value_of(argument);
            row.push(if applies_constants { self.constants.substitute(value, symbols)? } else { value });
        }
        Some(GroundAtom { predicate: self.state.predicate(functor), row })
    }

    /// Returns false if the batch has overrun its budget or overflowed. Then, or after an interrupt, the state is
    /// damaged, but still has the inputs from before the batch.
    fn maintain(&mut self, changes: &[InputChange]) -> Result<bool, Error> {
        let state = &mut self.state;
        state.is_damaged = true;
        state.work_limit = state.machine.meter.effort() + self.budget.for_batch(state.built_work);
        match state.evaluate(&self.program, &mut self.grounder, |evaluator| evaluator.apply(changes)) {
            Ok(()) => state.is_damaged = false,
            Err(Error::Interrupted) if state.has_overrun() => self.budget.note_overrun(),
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            // A join that starts from a change can calculate with values that the rule itself never meets.
            // Only an evaluation from nothing tells whether an overflow is the program's fault.
            Err(Error::Input(_)) => {}
        }
        Ok(!state.is_damaged)
    }

    /// Takes back a batch that has been committed.
    fn undo(&mut self, changes: &[InputChange]) -> Result<(), Error> {
        let inverse: Vec<InputChange> = changes.iter().map(InputChange::inverse).collect();
        let outcome = self.maintain(&inverse);
        self.state.commit(&inverse);
        outcome?;
        self.repair()
    }

    /// Computes the state anew if a failure has damaged it.
    pub fn repair(&mut self) -> Result<(), Error> {
        if self.state.is_damaged {
            self.state = self.rebuilt(&[])?;
        }
        Ok(())
    }

    /// A new state for the present inputs with some changes.
    fn rebuilt(&mut self, changes: &[InputChange]) -> Result<State, Error> {
        tracing::debug!("updates: the model is computed from nothing");
        State::build(&self.program, self.state.inputs_with(changes), &mut self.grounder)
    }

    fn replace_state(&mut self, changes: &[InputChange]) -> Result<Changes, Rejection> {
        let new = self.rebuilt(changes)?;
        new.check_constraints(&self.program, &self.grounder)?;
        let shown = self.state.shown_changes_to(&new, &self.program, &self.grounder);
        self.state = new;
        Ok(shown)
    }

    /// Whether an atom is true, shown or not. The state must have been [repaired](Self::repair).
    pub fn holds(&mut self, atom: &Symbol) -> bool {
        self.atom_of(atom, false).is_some_and(|atom| self.state.true_row(atom.predicate, &atom.row).is_some())
    }

    /// All that is shown, each once.
    pub fn shown(&self) -> impl Iterator<Item = Symbol> {
        let symbols = &self.grounder.symbols;
        let shown = self.state.shown(&self.program, &self.grounder);
        shown.map(|shown| self.state.symbol(shown, symbols))
    }

    /// The same as texts, without building symbols.
    pub fn each_shown_text<E>(&self, mut visit: impl FnMut(&str) -> Result<(), E>) -> Result<(), E> {
        let mut text = String::new();
        for shown in self.state.shown(&self.program, &self.grounder) {
            text.clear();
            self.state.write(shown, &self.grounder.symbols, &mut text);
            visit(&text)?;
        }
        Ok(())
    }

    /// Whether the program or an update so far has a predicate with an arity, or can show such terms.
    pub fn can_have(&self, predicate: RowsOf<'_>) -> bool {
        let functor = predicate.functor(&self.grounder.symbols);
        self.grounder.can_have(predicate)
            || functor.is_some_and(|functor| self.state.store.find(functor).is_some())
    }

    /// The arguments of the true atoms and shown terms of a predicate with an arity, in their order.
    pub fn rows(&self, predicate: RowsOf<'_>) -> Vec<Vec<Symbol>> {
        let symbols = &self.grounder.symbols;
        let Some(functor) = predicate.functor(symbols) else { return Vec::new() };
        let named = self.state.store.find(functor);
        let terms =
            self.state.true_rows(self.program.shown_terms).filter_map(|row| match symbols.view(row[0]) {
                View::Function(other, arguments) if other == functor => Some(arguments),
                _ => None,
            });
        let rows = named.into_iter().flat_map(|named| self.state.true_rows(named)).chain(terms);
        let mut rows: Vec<Vec<Symbol>> =
            rows.map(|row| row.iter().map(|&value| symbols.symbol(value)).collect()).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// An atom on which the state differs from what the grounder makes of the same facts, if there is one.
    pub fn find_fault(&mut self) -> Result<Option<String>, Error> {
        self.state.compare_with_grounder(&self.program, &mut self.grounder)
    }
}
