//! Reads the model that a search has just found.

use wellset_program::{Atom, ProgramLit};
use wellset_solver::{Doubled, Rejection, Search, Verifier};

use super::Models;
use super::method::{Method, value_by};
use crate::{Model, Semantics};

impl Models<'_> {
    /// The model that [`Self::advance`] last found, unless the search has moved on.
    pub fn current(&self) -> Option<Model> {
        if self.solver.has_query() { self.answer.clone() } else { self.found_model() }
    }

    /// The model, or the estimate of the consequences, that was just found.
    pub(super) fn found_model(&self) -> Option<Model> {
        if !self.is_at_model() {
            return None;
        }
        let mut model = Model {
            texts: self.solver.program.texts.clone(),
            symbol_cache: self.symbol_cache.clone(),
            shown: Vec::new(),
            undefined: self.solver.options.semantics.is_three_valued().then(Vec::new),
            costs: self.costs().to_vec(),
            consequences: None,
        };
        match (self.search(), &self.method) {
            (Some(search), &Method::Search { doubled, .. }) if search.is_at_estimate() => {
                let is_included =
                    |lit: ProgramLit| search.estimate(lit).is_some_and(|estimate| estimate.is_included);
                self.fill(&mut model, |lit| value_by(is_included, doubled, lit));
                model.consequences = Some(self.consequence_range(search, doubled));
            }
            // The usual case has a loop of its own, since printing many models spends its time here.
            (Some(search), Method::Search { doubled: None, .. }) => {
                let true_symbols = self.shown.iter().filter(|symbol| search.is_true(symbol.condition));
                model.shown.extend(true_symbols.map(|symbol| symbol.text));
            }
            (Some(search), &Method::Search { doubled, .. }) => {
                self.fill(&mut model, |lit| value_by(|lit| search.is_true(lit), doubled, lit));
            }
            _ => self.fill(&mut model, |lit| self.method.value(&self.solver.backend, lit)),
        }
        Some(model)
    }

    /// Sorts the symbols into the true and the undefined ones of a model.
    fn fill(&self, model: &mut Model, value: impl Fn(ProgramLit) -> Option<bool>) {
        for symbol in &self.shown {
            match (value(symbol.condition), &mut model.undefined) {
                (Some(true), _) => model.shown.push(symbol.text),
                (None, Some(undefined)) => undefined.push(symbol.text),
                (Some(false) | None, _) => {}
            }
        }
    }

    /// The least and the greatest number of consequences that the present estimate allows.
    fn consequence_range(&self, search: &Search, doubled: Option<Doubled>) -> (usize, usize) {
        let mut least = 0;
        let mut greatest = 0;
        for symbol in &self.shown {
            let certainly = doubled.map_or(symbol.condition, |doubled| doubled.certainly(symbol.condition));
            if let Some(estimate) = search.estimate(certainly) {
                least += usize::from(estimate.is_included && !estimate.may_change);
                greatest += usize::from(estimate.is_included || estimate.may_change);
            }
        }
        (least, greatest)
    }

    /// Checks the model just found against the definition of its semantics.
    pub(super) fn verify(&self) -> Result<(), Rejection> {
        let options = &self.solver.options;
        let verifier = Verifier::new(self.solver.all_steps());
        let value = |atom: Atom| self.method.value(&self.solver.backend, atom.positive());
        let is_true = |atom: Atom| value(atom) == Some(true);
        match options.semantics {
            Semantics::WellFounded => verifier.well_founded(value),
            Semantics::Fitting => verifier.fitting(value),
            Semantics::PartialStable => verifier.partial_stable(value),
            Semantics::Supported => verifier.supported(is_true, self.costs()),
            _ if options.accepts_supported => verifier.supported(is_true, self.costs()),
            _ => verifier.stable(is_true, self.costs()),
        }
    }
}
