//! One answer.

use std::sync::Arc;

use wellset_program::Texts;

use crate::Symbol;

/// The shown atoms and terms of a model, or an estimate of the consequences.
#[derive(Clone)]
pub struct Model {
    pub(crate) texts: Arc<Texts>,
    pub(crate) shown: Vec<u32>,
    pub(crate) undefined: Option<Vec<u32>>,
    pub(crate) costs: Vec<i64>,
    pub(crate) consequences: Option<(usize, usize)>,
}

impl Model {
    /// What is shown and true.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.texts().map(Symbol::from_text)
    }

    /// As [`Self::symbols`], as text and without allocating.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.shown.iter().map(|&text| self.texts.get(text as usize))
    }

    /// Whether a symbol is shown and true.
    pub fn contains(&self, symbol: &Symbol) -> bool {
        self.texts().any(|text| text == symbol.text())
    }

    /// What is shown and undefined; nothing unless the semantics is three-valued.
    pub fn undefined(&self) -> impl Iterator<Item = Symbol> {
        self.undefined_texts().into_iter().flatten().map(Symbol::from_text)
    }

    /// As [`Self::undefined`], as text; `None` unless the semantics is three-valued.
    pub fn undefined_texts(&self) -> Option<impl ExactSizeIterator<Item = &str>> {
        Some(self.undefined.as_ref()?.iter().map(|&text| self.texts.get(text as usize)))
    }

    /// The cost at each priority, highest first; empty without an objective.
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }

    /// For an estimate of the consequences, the least and the greatest number that there can be.
    pub fn consequence_range(&self) -> Option<(usize, usize)> {
        self.consequences
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (symbols, undefined): (Vec<_>, Vec<_>) = (self.symbols().collect(), self.undefined().collect());
        f.debug_struct("Model")
            .field("symbols", &symbols)
            .field("undefined", &undefined)
            .field("costs", &self.costs)
            .finish()
    }
}
