//! Finds the symbol for a label of the ground program, which has only its text.

use std::sync::Arc;

use hashbrown::HashMap;
use wellset_program::{Texts, symbol_of_text};

use crate::Symbol;

/// The symbols that their texts do not give back, because a name in them is not an identifier. A function
/// named `1` prints as the number does. They are kept by the numbers of their labels.
#[derive(Clone, Default)]
pub(crate) struct LabelSymbols(Option<Arc<HashMap<u32, Symbol>>>);

impl LabelSymbols {
    /// Takes in the symbols of the last labels of `texts`.
    pub fn add_last(&mut self, texts: &Texts, symbols: Vec<Symbol>) {
        for (number, symbol) in (texts.len() - symbols.len()..).zip(symbols) {
            if symbol != symbol_of_text(texts.get(number)) {
                Arc::make_mut(self.0.get_or_insert_default()).insert(number as u32, symbol);
            }
        }
    }

    pub fn get(&self, texts: &Texts, number: u32) -> Symbol {
        match self.0.as_ref().and_then(|symbols| symbols.get(&number)) {
            Some(symbol) => symbol.clone(),
            None => symbol_of_text(texts.get(number as usize)),
        }
    }
}
