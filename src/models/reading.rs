//! Reads the model that a search has just found.

use wellset_program::ProgramLit;
use wellset_solver::Doubled;

use super::method::{Method, value_by};
use super::search::Search;
use crate::Model;

impl Search {
    /// The model, or the estimate of the consequences, that was just found.
    pub(super) fn found_model(&self) -> Option<Model> {
        if !self.is_at_model {
            return None;
        }
        let mut model = Model {
            texts: self.texts.clone(),
            label_symbols: self.label_symbols.clone(),
            symbol_cache: self.symbol_cache.clone(),
            shown: Vec::new(),
            undefined: self.is_three_valued.then(Vec::new),
            costs: self.costs().to_vec(),
            assignment: None,
            consequences: None,
        };
        match self.method {
            Method::Search { ref search, doubled } if search.is_at_estimate() => {
                let is_included =
                    |lit: ProgramLit| search.estimate(lit).is_some_and(|estimate| estimate.is_included);
                self.fill(&mut model, |lit| value_by(is_included, doubled, lit));
                model.consequences = Some(self.consequence_range(search, doubled));
            }
            // The usual case has a loop of its own, since printing many models spends its time here.
            Method::Search { ref search, doubled: None } => {
                let true_symbols = self.shown.iter().filter(|symbol| search.is_true(symbol.condition));
                model.shown.extend(true_symbols.map(|symbol| symbol.text));
                model.assignment =
                    self.integers.as_ref().map(|integers| integers.assignment(|lit| search.is_true(lit)));
            }
            _ => self.fill(&mut model, |lit| self.method.value(lit)),
        }
        let derived = self.derived(crate::Selection::Shown);
        Some(if derived.is_empty() { model } else { model.extended(&derived) })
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
    fn consequence_range(&self, search: &wellset_solver::Search, doubled: Option<Doubled>) -> (usize, usize) {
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
}
