//! The classes `SymbolicAtoms` and `SymbolicAtom`. Each keeps its solver alive, and reads it anew each time.

use pyo3::prelude::*;
use wellset::ground::{AtomKind, Signature};

use crate::convert::Truth;
use crate::core::Core;
use crate::errors::runtime_error;
use crate::symbol::{Symbol, matches, unwrap};

/// How many atoms an iterator fetches at a time.
const BATCH_SIZE: usize = 256;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<SymbolicAtom>()?;
    module.add_class::<SymbolicAtoms>()
}

/// A ground atom that can be true.
#[pyclass(frozen, module = "wellset.symbolic_atoms")]
pub struct SymbolicAtom {
    core: Py<Core>,
    symbol: wellset::Symbol,
}

impl SymbolicAtom {
    fn kind(&self) -> PyResult<Option<AtomKind>> {
        self.core.get().with_atoms_like(&self.symbol, |mut atoms| atoms.kind(&self.symbol))
    }
}

#[pymethods]
impl SymbolicAtom {
    /// The atom as a term.
    #[getter]
    fn symbol(&self) -> Symbol {
        Symbol(self.symbol.clone())
    }

    /// Its program literal.
    #[getter]
    fn literal(&self) -> PyResult<u32> {
        let atom = self.core.get().with_atoms_like(&self.symbol, |mut atoms| atoms.atom(&self.symbol))?;
        let is_gone = || runtime_error(format!("the atom {} has been found false, and removed", self.symbol));
        Ok(atom.ok_or_else(is_gone)?.number())
    }

    /// Whether it is known to be true in every model.
    #[getter]
    fn is_fact(&self) -> PyResult<bool> {
        Ok(self.kind()? == Some(AtomKind::Fact))
    }

    /// Whether its value is an input.
    #[getter]
    fn is_external(&self) -> PyResult<bool> {
        Ok(self.kind()? == Some(AtomKind::External))
    }

    /// Whether it has this name, number of arguments and sign.
    #[pyo3(signature = (name, arity, positive = Truth(true)))]
    #[pyo3(text_signature = "($self, name, arity, positive=True)")]
    fn r#match(&self, name: &str, arity: i64, positive: Truth) -> bool {
        matches(&self.symbol, name, arity, positive.0)
    }

    fn __repr__(&self) -> String {
        format!("SymbolicAtom({})", self.symbol)
    }
}

/// The atoms that grounding has found can be true, whether they are shown or not.
///
/// Indexing it by a symbol gives that `SymbolicAtom`, or `None`.
#[pyclass(frozen, generic, module = "wellset.symbolic_atoms")]
pub struct SymbolicAtoms {
    pub core: Py<Core>,
}

impl SymbolicAtoms {
    fn iterate(&self, py: Python<'_>, mut signatures: Vec<Signature>) -> AtomIterator {
        signatures.reverse();
        AtomIterator { core: self.core.clone_ref(py), signatures, fetched: 0, batch: Vec::new().into_iter() }
    }

    fn has(&self, symbol: &wellset::Symbol) -> PyResult<bool> {
        self.core.get().with_atoms_like(symbol, |mut atoms| atoms.kind(symbol).is_some())
    }
}

#[pymethods]
impl SymbolicAtoms {
    #[new]
    fn new(core: Py<Core>) -> Self {
        Self { core }
    }

    fn __len__(&self) -> PyResult<usize> {
        self.core.get().with_atoms(None, |atoms| atoms.len())
    }

    fn __iter__(&self, py: Python<'_>) -> PyResult<AtomIterator> {
        Ok(self.iterate(py, self.core.get().with_atoms(None, |atoms| atoms.signatures())?))
    }

    fn __contains__(&self, symbol: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.has(unwrap(symbol)?)
    }

    fn __getitem__(&self, symbol: &Bound<'_, PyAny>) -> PyResult<Option<SymbolicAtom>> {
        let core = self.core.clone_ref(symbol.py());
        let symbol = unwrap(symbol)?;
        Ok(self.has(symbol)?.then(|| SymbolicAtom { core, symbol: symbol.clone() }))
    }

    /// An iterator over the atoms with this name, number of arguments and sign.
    #[pyo3(signature = (name, arity, positive = Truth(true)))]
    #[pyo3(text_signature = "($self, name, arity, positive=True)")]
    fn by_signature(&self, py: Python<'_>, name: String, arity: usize, positive: Truth) -> AtomIterator {
        self.iterate(py, vec![Signature { name, arity, is_negated: !positive.0 }])
    }

    /// The predicates of the program, each as its name, its arity and whether it is positive.
    #[getter]
    fn signatures(&self) -> PyResult<Vec<(String, usize, bool)>> {
        let signatures = self.core.get().with_atoms(None, |atoms| atoms.signatures())?;
        Ok(signatures
            .into_iter()
            .map(|Signature { name, arity, is_negated }| (name, arity, !is_negated))
            .collect())
    }
}

#[pyclass(module = "wellset._native")]
struct AtomIterator {
    core: Py<Core>,
    /// The predicates that are still to come. The present one is last.
    signatures: Vec<Signature>,
    /// How many atoms of the present predicate have been fetched.
    fetched: usize,
    batch: std::vec::IntoIter<wellset::Symbol>,
}

#[pymethods]
impl AtomIterator {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<SymbolicAtom>> {
        loop {
            if let Some(symbol) = self.batch.next() {
                return Ok(Some(SymbolicAtom { core: self.core.clone_ref(py), symbol }));
            }
            let Some(signature) = self.signatures.last() else { return Ok(None) };
            let wanted = Some((signature.name.as_str(), signature.arity));
            let batch: Vec<wellset::Symbol> = self.core.get().with_atoms(wanted, |atoms| {
                atoms.by_signature(signature).skip(self.fetched).take(BATCH_SIZE).collect()
            })?;
            self.fetched += batch.len();
            if batch.len() < BATCH_SIZE {
                self.signatures.pop();
                self.fetched = 0;
            }
            self.batch = batch.into_iter();
        }
    }
}
