//! The classes `Model` and `SolveControl`. Both are views of a search that waits at a model.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wellset::ground::{AtomKind, Literal};
use wellset::{Enumeration, Models, Selection};

use crate::atoms::SymbolicAtoms;
use crate::convert::{Members, Truth, each};
use crate::errors::{exception, lock, runtime_error};
use crate::explanation;
use crate::search::Search;
use crate::symbol::{Symbol, sequence, unwrap, unwrap_all};

static MODEL_TYPE: Members = Members::of("wellset.solving", "ModelType");

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Model>()?;
    module.add_class::<SolveControl>()
}

/// A model, or an estimate of the consequences.
///
/// It can be read until its callback returns, or until its solve handle finds the next one or is closed.
/// After that it raises a `RuntimeError`. The symbols that were read from it stay valid.
#[pyclass(frozen, subclass, weakref, module = "wellset.solving")]
pub struct Model(OnceLock<Arc<Moment>>);

/// A search at the time of one model.
struct Moment {
    search: Py<Search>,
    generation: u64,
    has_expired: AtomicBool,
}

impl Model {
    pub fn new(search: Py<Search>) -> Self {
        let generation = search.get().generation.load(Ordering::Relaxed);
        Self(Arc::new(Moment { search, generation, has_expired: AtomicBool::new(false) }).into())
    }

    fn moment(&self) -> PyResult<&Arc<Moment>> {
        self.0.get().ok_or_else(|| runtime_error("this model has not been given the `_rep` of another one"))
    }

    fn search(&self) -> PyResult<&Search> {
        Ok(self.moment()?.search.get())
    }

    fn read<T>(&self, read: impl FnOnce(&mut Models<'_>) -> T) -> PyResult<T> {
        let moment = self.moment()?;
        let search = moment.search.get();
        let is_current = || search.generation.load(Ordering::Relaxed) == moment.generation;
        let result = search.with_models(|models| {
            (is_current() && !moment.has_expired.load(Ordering::Relaxed)).then(|| read(models))
        });
        result?.ok_or_else(|| {
            runtime_error("this model is no longer valid; keep its symbols instead of the model itself")
        })
    }

    /// The symbols that have a value. Terms that are also shown count once.
    fn selected(
        &self,
        atoms: bool,
        terms: bool,
        shown: bool,
        value: Option<bool>,
    ) -> PyResult<Vec<wellset::Symbol>> {
        self.read(|models| {
            let mut symbols = Vec::new();
            if atoms {
                symbols = models.symbols(Selection::Atoms, value);
            }
            if shown && !atoms {
                symbols = models.symbols(Selection::Shown, value);
            } else if terms || shown {
                symbols.extend(models.symbols(Selection::Terms, value));
            }
            symbols
        })
    }

    fn value(&self, literal: i32) -> PyResult<Option<bool>> {
        self.read(|models| match Literal::new(literal) {
            Some(literal) => models.value(literal),
            // No atom has this number, so it is false.
            None => Some(literal < 0),
        })
    }
}

#[pymethods]
impl Model {
    /// A subclass may have any parameters. It wraps a model by `super().__init__(model._rep)`, as in clingo.
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn blank(_args: &Bound<'_, PyAny>, _kwargs: Option<&Bound<'_, PyAny>>) -> Self {
        Self(OnceLock::new())
    }

    fn __init__(&self, rep: &Self) -> PyResult<()> {
        _ = self.0.set(Arc::clone(rep.moment()?));
        Ok(())
    }

    #[getter(_rep)]
    fn representation(this: Py<Self>) -> Py<Self> {
        this
    }

    /// The true symbols, or with `complement` the false ones.
    ///
    /// `atoms` selects all atoms, `terms` what `#show term : body.` shows, `shown` what the command would
    /// print, and `theory` the assignment as `dl(x,3)` or `__csp(x,3)`, and what `extend` has added.
    #[pyo3(signature = (
        atoms = Truth(false), terms = Truth(false), shown = Truth(false), theory = Truth(false),
        complement = Truth(false),
    ))]
    #[pyo3(text_signature = "($self, atoms=False, terms=False, shown=False, theory=False, complement=False)")]
    fn symbols<'py>(
        &self,
        py: Python<'py>,
        atoms: Truth,
        terms: Truth,
        shown: Truth,
        theory: Truth,
        complement: Truth,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut symbols = self.selected(atoms.0, terms.0, shown.0, Some(!complement.0))?;
        if theory.0 {
            symbols.extend(self.read(|models| models.symbols(Selection::Integers, Some(!complement.0)))?);
            symbols.extend_from_slice(&lock(&self.search()?.tally).extension);
        }
        sequence(py, symbols)
    }

    /// The shown symbols that are neither true nor false, or with `atoms` all such atoms.
    ///
    /// Only a three-valued semantics has any.
    #[pyo3(signature = (atoms = Truth(false)), text_signature = "($self, atoms=False)")]
    fn undefined<'py>(&self, py: Python<'py>, atoms: Truth) -> PyResult<Bound<'py, PyAny>> {
        sequence(py, self.selected(atoms.0, false, !atoms.0, None)?)
    }

    /// Whether this atom is true, whether it is shown or not.
    fn contains(&self, atom: &Bound<'_, PyAny>) -> PyResult<bool> {
        let symbol = unwrap(atom)?;
        self.read(|_| ())?;
        let core = self.search()?.core.get();
        match core.with_atoms_like(symbol, |mut atoms| atoms.kind(symbol))? {
            None => Ok(false),
            Some(AtomKind::Fact) => Ok(true),
            Some(_) => {
                let literal = core.solver()?.literal_of(symbol);
                Ok(self.read(|models| models.value(literal))? == Some(true))
            }
        }
    }

    /// Whether this program literal is true.
    fn is_true(&self, literal: i32) -> PyResult<bool> {
        Ok(self.value(literal)? == Some(true))
    }

    /// Whether this program literal is among the consequences, or `None` while that is open.
    fn is_consequence(&self, literal: i32) -> PyResult<Option<bool>> {
        match Literal::new(literal) {
            Some(literal) => self.read(|models| models.is_consequence(literal)),
            None => self.value(literal),
        }
    }

    /// Adds symbols, which an application then prints with the model.
    fn extend(&self, symbols: &Bound<'_, PyAny>) -> PyResult<()> {
        let symbols = unwrap_all(symbols)?;
        self.read(|_| ())?;
        lock(&self.search()?.tally).extension.extend(symbols);
        Ok(())
    }

    /// Why an atom, given as a symbol or as text, is true, false or undefined here.
    ///
    /// The control must have been made with `explain=True`.
    fn why<'py>(&self, atom: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let text = atom.str()?.to_string();
        let explanation = atom.py().import("wellset.explanation")?;
        match self.read(|models| models.why(&[&text]))? {
            Ok(reasons) => explanation.call_method1("_reason", (explanation::steps(&reasons[0]),)),
            Err(error @ wellset::Error::Input(_)) => Err(runtime_error(error.to_string())),
            Err(error) => Err(exception(error)),
        }
    }

    /// The `SolveControl`, through which clauses are added.
    #[getter]
    fn context(this: Py<Self>) -> SolveControl {
        SolveControl { model: this }
    }

    /// The value of each shown integer variable, in the order of their names. An estimate has none.
    #[getter]
    fn assignment<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let values = PyDict::new(py);
        for (name, value) in self.read(|models| models.assignment())? {
            values.set_item(Symbol(name), value)?;
        }
        Ok(values)
    }

    /// The cost at each priority, highest first.
    #[getter]
    fn cost(&self) -> PyResult<Vec<i64>> {
        self.read(|models| models.costs().to_vec())
    }

    /// The priority of each cost.
    #[getter]
    fn priority(&self) -> PyResult<Vec<i64>> {
        self.read(|models| if models.costs().is_empty() { Vec::new() } else { models.priorities() })
    }

    /// Its position among the models, from 1. The count starts anew once the optimum is proven.
    #[getter]
    fn number(&self) -> PyResult<u64> {
        self.read(|_| ())?;
        let tally = lock(&self.search()?.tally);
        Ok(if tally.optimal_models > 0 { tally.optimal_models } else { tally.models })
    }

    /// Whether it is known that no model costs less.
    #[getter]
    fn optimality_proven(&self) -> PyResult<bool> {
        self.read(|models| models.is_optimum_proven())
    }

    /// The thread that has found it.
    #[getter]
    fn thread_id(&self) -> PyResult<usize> {
        self.read(|models| models.thread())
    }

    /// Whether it is a model, or an estimate of the brave or the cautious consequences.
    #[getter]
    fn r#type<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.read(|_| ())?;
        let number = match self.search()?.enumeration {
            Enumeration::Brave => 1,
            Enumeration::Cautious => 2,
            _ => 0,
        };
        MODEL_TYPE.get(py, number)
    }

    /// Ends its validity.
    fn _expire(&self) {
        if let Some(moment) = self.0.get() {
            moment.has_expired.store(true, Ordering::Relaxed);
        }
    }

    fn __str__(&self) -> PyResult<String> {
        let symbols = self.selected(false, false, true, Some(true))?;
        Ok(Vec::from_iter(symbols.iter().map(ToString::to_string)).join(" "))
    }

    fn __repr__(&self) -> String {
        format!("Model({})", self.__str__().unwrap_or_else(|_| "no longer valid".to_owned()))
    }
}

/// Restricts the rest of a search, while it waits at a model.
#[pyclass(frozen, module = "wellset.solving")]
pub struct SolveControl {
    model: Py<Model>,
}

impl SolveControl {
    fn add(&self, literals: &Bound<'_, PyAny>, is_nogood: bool) -> PyResult<()> {
        let model = self.model.get();
        let search = model.search()?;
        let clause = each(literals, |item| {
            let literal = search.core.get().literal(item)?;
            Ok(if is_nogood { !literal } else { literal })
        })?;
        let outcome = model.read(|models| {
            if search.keeps_clauses {
                models.add_permanent_clause(&clause)
            } else {
                models.add_clause(&clause)
            }
        });
        outcome?.map_err(exception)
    }
}

#[pymethods]
impl SolveControl {
    /// Requires one of these in each further model. Each is a program literal, or a symbol and a truth value.
    fn add_clause(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        self.add(literals, false)
    }

    /// Forbids all of these to hold together in a further model.
    fn add_nogood(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        self.add(literals, true)
    }

    /// The ground atoms.
    #[getter]
    fn symbolic_atoms(&self, py: Python<'_>) -> PyResult<SymbolicAtoms> {
        Ok(SymbolicAtoms { core: self.model.get().search()?.core.clone_ref(py) })
    }
}
