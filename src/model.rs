//! A model as the library returns it: what it shows, and what it costs.

use std::fmt;
use std::sync::{Arc, OnceLock};

use wellset_program::Texts;

use crate::Symbol;
use crate::integers::Assignment;
use crate::label_symbols::LabelSymbols;

/// The symbols that the models of one search share, by the numbers of their texts. Each is built when it
/// is first asked for.
#[derive(Default)]
pub(crate) struct SymbolCache(OnceLock<Box<[OnceLock<Symbol>]>>);

impl SymbolCache {
    pub fn slot(&self, texts: &Texts, number: u32) -> &OnceLock<Symbol> {
        &self.0.get_or_init(|| vec![OnceLock::new(); texts.len()].into())[number as usize]
    }
}

/// The shown atoms and terms of a model, or an estimate of the consequences.
// A model refers to the program's texts by number, so printing it builds no symbols.
#[derive(Clone)]
pub struct Model {
    /// The texts of everything that the program can show.
    pub(crate) texts: Arc<Texts>,
    pub(crate) label_symbols: LabelSymbols,
    /// `None` in the first model of a search. That may be huge and the only one, so it keeps no symbols.
    pub(crate) symbol_cache: Option<Arc<SymbolCache>>,
    /// The numbers of the texts that are true.
    pub(crate) shown: Vec<u32>,
    /// The numbers of the texts that are undefined, if the semantics is three-valued.
    pub(crate) undefined: Option<Vec<u32>>,
    pub(crate) costs: Vec<i64>,
    /// `None` without the theory of integer variables, and in an estimate of the consequences.
    pub(crate) assignment: Option<Assignment>,
    /// See [`Self::consequence_range`].
    pub(crate) consequences: Option<(usize, usize)>,
}

impl Model {
    /// What is shown and true.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.shown.iter().map(|&number| self.symbol(number))
    }

    /// As [`Self::symbols`], as text and without allocating.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.look_up(&self.shown)
    }

    /// Whether a symbol is shown and true.
    pub fn contains(&self, symbol: &Symbol) -> bool {
        let wanted = symbol.to_string();
        self.texts().any(|text| text == wanted)
    }

    /// What is shown and undefined; nothing unless the semantics is three-valued.
    pub fn undefined(&self) -> impl Iterator<Item = Symbol> {
        self.undefined.as_deref().unwrap_or_default().iter().map(|&number| self.symbol(number))
    }

    /// As [`Self::undefined`], as text; `None` unless the semantics is three-valued.
    pub fn undefined_texts(&self) -> Option<impl ExactSizeIterator<Item = &str>> {
        Some(self.look_up(self.undefined.as_ref()?))
    }

    /// The shown integer variables with their values, in the order of their names.
    ///
    /// ```
    /// use wellset::{Options, Solver};
    ///
    /// let mut solver = Solver::new(Options::default());
    /// solver.add("&diff { 0 - x } <= -2. &diff { x - y } <= -3.")?;
    /// solver.ground()?;
    /// let model = solver.model()?.unwrap();
    /// assert_eq!(format!("{:?}", Vec::from_iter(model.assignment())), "[(x, 2), (y, 5)]");
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn assignment(&self) -> impl Iterator<Item = (&Symbol, i64)> {
        self.assignment.iter().flat_map(Assignment::pairs)
    }

    /// The value that [`Self::assignment`] has for a variable.
    pub fn value(&self, variable: &Symbol) -> Option<i64> {
        self.assignment.as_ref()?.value(variable)
    }

    /// The cost at each priority, highest first; empty without an objective.
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }

    /// For an estimate of the consequences, the least and the greatest number that there can be.
    pub fn consequence_range(&self) -> Option<(usize, usize)> {
        self.consequences
    }

    /// Drops the true and the undefined symbols whose texts fail the test.
    #[cfg(feature = "cli")]
    pub(crate) fn retain(&mut self, test: impl Fn(&str) -> bool) {
        let passes = |&number: &u32| test(self.texts.get(number as usize));
        self.shown.retain(passes);
        if let Some(undefined) = &mut self.undefined {
            undefined.retain(passes);
        }
    }

    /// The true texts, in the order of their symbols.
    #[cfg(feature = "cli")]
    pub(crate) fn sorted_texts(&self) -> impl Iterator<Item = &str> {
        let mut numbers = self.shown.clone();
        numbers.sort_by_cached_key(|&number| self.symbol(number));
        numbers.into_iter().map(|number| self.texts.get(number as usize))
    }

    /// The same model, which also shows these symbols.
    pub(crate) fn extended(&self, symbols: &[Symbol]) -> Self {
        let mut texts = Texts::default();
        let mut add = |text: &str| texts.push(text) as u32;
        let mut shown: Vec<u32> = self.texts().map(&mut add).collect();
        shown.extend(symbols.iter().map(|symbol| add(&symbol.to_string())));
        let undefined = self.undefined_texts().map(|texts| texts.map(add).collect());
        let label_symbols = LabelSymbols::default();
        Self { texts: Arc::new(texts), label_symbols, symbol_cache: None, shown, undefined, ..self.clone() }
    }

    /// The symbol whose text has this number.
    fn symbol(&self, number: u32) -> Symbol {
        let build = || self.label_symbols.get(&self.texts, number);
        match &self.symbol_cache {
            Some(cache) => cache.slot(&self.texts, number).get_or_init(build).clone(),
            None => build(),
        }
    }

    /// The texts that have these numbers.
    fn look_up<'a>(&'a self, numbers: &'a [u32]) -> impl ExactSizeIterator<Item = &'a str> {
        numbers.iter().map(|&number| self.texts.get(number as usize))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Model");
        fields.field("symbols", &Vec::from_iter(self.symbols()));
        fields.field("undefined", &Vec::from_iter(self.undefined()));
        fields.field("costs", &self.costs);
        if self.assignment.is_some() {
            fields.field("assignment", &Vec::from_iter(self.assignment()));
        }
        fields.finish()
    }
}
