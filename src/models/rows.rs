//! Reads one predicate of the last model as the rows of a table.

use wellset_grounder::RowsOf;

use super::Models;
use crate::{Error, Selection, Symbol, SymbolView};

impl Models<'_> {
    pub(crate) fn has_model_to_read(&self) -> bool {
        let search = self.search();
        if search.is_query {
            search.answer.is_some() || search.last_answer.is_some()
        } else {
            search.has_readable_model()
        }
    }

    /// The arguments of the atoms and shown terms of a predicate with an arity, in their order. `value` is
    /// `Some(true)` for the true ones, and `None` for the undefined ones.
    pub(crate) fn rows(
        &mut self,
        predicate: RowsOf<'_>,
        value: Option<bool>,
    ) -> Result<impl Iterator<Item = Vec<Symbol>>, Error> {
        let is_wanted = |symbol: &Symbol| match symbol.view() {
            SymbolView::Function { name, arguments, is_negated } => {
                name == predicate.name
                    && Some(arguments.len()) == predicate.arity
                    && is_negated == predicate.is_negated
            }
            _ => false,
        };
        let arity = predicate.arity.unwrap_or(0);
        let domain = self.solver.atoms_so_far().0.domain(predicate.name, arity, predicate.is_negated);
        let search = self.search();
        let mut others = Vec::new();
        let mut places = Vec::new();
        if search.is_query {
            let answer = search.answer.iter().chain(&search.last_answer);
            others.extend(answer.clone().filter(|_| value.is_some()).flat_map(|answer| answer.symbols()));
            others.extend(answer.filter(|_| value.is_none()).flat_map(|answer| answer.undefined()));
        } else if search.is_at_estimate() && domain.is_some_and(|domain| !self.solver.grounder.shows(domain))
        {
            return Err(Error::misuse("of consequences, only a shown predicate can be written"));
        } else {
            others = self.symbols(Selection::Terms, value);
            let solver = &mut *self.solver;
            let search = solver.engine.search();
            if value == Some(true) && solver.grounder.is_postponed(predicate.name, arity) {
                others.extend(search.derived(Selection::Atoms));
            }
            let atoms = solver.grounder.atoms(&mut solver.program);
            places.extend(
                domain.into_iter().flat_map(|domain| (0..domain.size).map(move |row| domain.place(row))),
            );
            places.retain(|&place| search.late_value(atoms.lit(place), &solver.late_atoms) == value);
            others.retain(is_wanted);
        }

        // Atoms of the store can be very many, so they become symbols only one at a time where that is possible.
        let atoms = self.solver.atoms_so_far().0;
        if others.is_empty() {
            atoms.sort(&mut places);
        } else {
            others.extend(places.drain(..).map(|place| atoms.symbol(place)));
            others.sort_unstable();
            others.dedup();
        }
        let of_store = places.into_iter().map(move |place| atoms.arguments(place));
        Ok(of_store.chain(others.into_iter().map(|symbol| symbol.arguments())))
    }
}
