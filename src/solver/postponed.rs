//! Asks the grounder for the rules that it has postponed, when something is about to need them.

use wellset_grounder::Need;

use super::Solver;
use crate::{Enumeration, Error, Projection, SolveOptions, Symbol, SymbolView};

impl Solver {
    /// Grounds what a search with these options needs. No rule may be added before that search.
    pub(crate) fn ground_for_search(&mut self, options: &SolveOptions) -> Result<(), Error> {
        if !self.propagators.is_empty() {
            return self.ground_postponed(Need::Everything);
        }
        let reads_shown = options.enumeration != Enumeration::Models
            || options.projection != Projection::None
            || self.options.domain_heuristic.is_some();
        self.ground_postponed(Need::Search { shown: reads_shown, affordable: options.takes_clauses })
    }

    fn ground_postponed(&mut self, need: Need) -> Result<(), Error> {
        if !self.grounder.lacks(need) {
            return Ok(());
        }
        // A cancellation that came before any work leaves the solver usable.
        if self.interrupt.is_raised() {
            return Err(Error::Cancelled);
        }
        self.may_simplify = false;
        self.has_grounded_postponed = true;
        self.run_grounder(|grounder, program| {
            grounder.ground_postponed(need, program).map_err(Error::of_grounder)
        })
    }

    /// Gives every predicate its atoms. The last search does not know the new ones, so their symbols are kept.
    pub(crate) fn ground_everything(&mut self) -> Result<(), Error> {
        if self.is_broken || !self.grounder.has_postponed() {
            return Ok(());
        }
        let deferred = self.grounder.deferred_predicates();
        self.ground_postponed(Need::Everything)?;
        self.has_late_rules = !deferred.is_empty();
        if self.engine.has_search() {
            self.late_atoms = self.grounder.open_atoms_of(&deferred).collect();
        }
        Ok(())
    }

    /// Hands over the rules that deferred predicates have got since the last search. They belong to the step of
    /// that search, so what is added next must not derive their atoms again.
    pub(super) fn close_late_rules(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.has_late_rules)
            || self.engine.solver().is_none()
            || !self.is_incremental()
        {
            return Ok(());
        }
        let step = self.take_step(false)?;
        self.observers.skip(&self.program);
        self.add_step(step, self.shown_symbols().into_iter().map(|symbol| symbol.condition))
    }

    /// As [`Self::ground_everything`], for a caller that cannot fail. The next call that can reports an error.
    pub(crate) fn try_to_ground_everything(&mut self) {
        if let Err(error) = self.ground_everything() {
            self.is_broken = true;
            self.postponed_failure = Some(error.to_string());
        }
    }

    /// Whether an atom's predicate has not got its atoms yet.
    pub(crate) fn is_postponed(&self, atom: &Symbol) -> bool {
        matches!(atom.view(), SymbolView::Function { name, arguments, .. } if self.grounder.is_postponed(name, arguments.len()))
    }
}
