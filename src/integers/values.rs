//! Reads the values of the integer variables in each model of a search.

use std::sync::{Arc, OnceLock};

use wellset_program::ProgramLit;
use wellset_program::integers::{IntegerTheory, Reader, Shown};
use wellset_solver::{Search, ValueFault};

use crate::{Error, Symbol};

/// What the models of one search share.
struct Names {
    theory: IntegerTheory,
    /// By variable.
    symbols: Vec<Symbol>,
    /// The same as text. Only the command's output needs that.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    texts: OnceLock<Vec<String>>,
}

/// The shown variables of one model with their values, in the order of their names.
#[derive(Clone)]
pub(crate) struct Assignment {
    names: Arc<Names>,
    values: Vec<(usize, i64)>,
}

impl Assignment {
    pub fn pairs(&self) -> impl Iterator<Item = (&Symbol, i64)> {
        self.values.iter().map(|&(variable, value)| (&self.names.symbols[variable], value))
    }

    pub fn value(&self, name: &Symbol) -> Option<i64> {
        let index = self.values.binary_search_by_key(&name, |&(variable, _)| &self.names.symbols[variable]);
        Some(self.values[index.ok()?].1)
    }

    /// The name of the function with which clingo-dl or clingcon adds each pair to a model.
    fn function(&self) -> &'static str {
        if self.names.theory == IntegerTheory::Dl { "dl" } else { "__csp" }
    }

    /// Each pair as such a function.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.pairs().map(|(name, value)| {
            Symbol::with_any_name(self.function(), vec![name.clone(), value.into()], false)
        })
    }

    /// The same as text.
    #[cfg(feature = "cli")]
    pub fn symbol_texts(&self) -> Vec<String> {
        self.texts().map(|(name, value)| format!("{}({name},{value})", self.function())).collect()
    }

    #[cfg(feature = "cli")]
    pub fn texts(&self) -> impl Iterator<Item = (&str, i64)> {
        let texts =
            self.names.texts.get_or_init(|| self.names.symbols.iter().map(Symbol::to_string).collect());
        self.values.iter().map(|&(variable, value)| (texts[variable].as_str(), value))
    }
}

/// The integer variables of one search.
pub(crate) struct IntegerValues {
    names: Arc<Names>,
    shown: Vec<Shown>,
    /// By variable, the values in the last model.
    pub values: Vec<Option<i64>>,
}

impl IntegerValues {
    pub fn new(reader: &Reader) -> Self {
        let names = Names {
            theory: reader.theory(),
            symbols: reader.names().cloned().collect(),
            texts: OnceLock::new(),
        };
        Self { names: Arc::new(names), shown: reader.shown(), values: Vec::new() }
    }

    /// Takes the values of the model at which a search stands.
    pub fn read(&mut self, search: &Search) -> Result<(), Error> {
        search.read_integers(&mut self.values).map_err(|fault| {
            Error::input(match fault {
                ValueFault::Overflow(variable) => {
                    let name = &self.names.symbols[variable.index()];
                    format!("integer overflow: the value of {name} in a model does not fit 64 bits")
                }
                ValueFault::CostOverflow(priority) => {
                    format!("integer overflow: the costs of a model at priority {priority} do not fit 64 bits")
                }
                ValueFault::Unbounded => "there is no optimum: in some model, nothing bounds the minimised variable \
                                          from below\n  hint: add a constraint such as `&diff { 0 - x } <= 0.`"
                    .to_owned(),
            })
        })
    }

    /// What the last model shows, given which of its literals are true.
    pub fn assignment(&self, is_true: impl Fn(ProgramLit) -> bool) -> Assignment {
        let shown =
            self.shown.iter().filter(|shown| is_true(shown.condition)).map(|shown| shown.variable.index());
        let mut values: Vec<(usize, i64)> =
            shown.filter_map(|variable| Some((variable, (*self.values.get(variable)?)?))).collect();
        values.dedup();
        Assignment { names: Arc::clone(&self.names), values }
    }
}
