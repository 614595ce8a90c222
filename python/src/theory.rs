//! The classes `TheoryAtom`, `TheoryElement` and `TheoryTerm`. Each shares the unchanging theory atoms of its
//! step, so it stays valid. Two of one step are compared by their numbers.

use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use wellset::ground::{Atom, Literal};
use wellset::theory::{Bracket, ElementId, Term, TermId, TheoryAtoms};

use crate::convert::{Members, numbers};
use crate::errors::runtime_error;

static TERM_TYPE: Members = Members::of("wellset.theory_atoms", "TheoryTermType");

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<TheoryAtom>()?;
    module.add_class::<TheoryElement>()?;
    module.add_class::<TheoryTerm>()
}

fn terms(theory: &TheoryAtoms, ids: &[TermId]) -> Vec<TheoryTerm> {
    ids.iter().map(|&id| TheoryTerm { theory: theory.clone(), id }).collect()
}

/// A term inside a theory atom.
#[pyclass(frozen, module = "wellset.theory_atoms")]
pub struct TheoryTerm {
    theory: TheoryAtoms,
    id: TermId,
}

#[pymethods]
impl TheoryTerm {
    /// Which kind of term it is.
    #[getter]
    fn r#type<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let number = match self.theory.term(self.id) {
            Term::Sequence { bracket: Bracket::Tuple, .. } => 0,
            Term::Sequence { bracket: Bracket::List, .. } => 1,
            Term::Sequence { bracket: Bracket::Set, .. } => 2,
            Term::Function { .. } => 3,
            Term::Number(_) => 4,
            Term::Name(_) => 5,
        };
        TERM_TYPE.get(py, number)
    }

    /// The text of a symbol, or the name or operator of a function.
    #[getter]
    fn name(&self) -> PyResult<String> {
        match self.theory.term(self.id) {
            Term::Name(name) => Ok(name.clone()),
            Term::Function { name, .. } => Ok(self.theory.term_text(*name)),
            _ => Err(runtime_error(format!("the theory term {} has no name", self.__str__()))),
        }
    }

    /// The value of a number.
    #[getter]
    fn number(&self) -> PyResult<i64> {
        match self.theory.term(self.id) {
            Term::Number(number) => Ok(*number),
            _ => Err(runtime_error(format!("the theory term {} is not a number", self.__str__()))),
        }
    }

    /// The arguments of a function, or the members of a sequence. Any other term has none.
    #[getter]
    fn arguments(&self) -> Vec<Self> {
        match self.theory.term(self.id) {
            Term::Function { arguments: ids, .. } | Term::Sequence { members: ids, .. } => {
                terms(&self.theory, ids)
            }
            Term::Number(_) | Term::Name(_) => Vec::new(),
        }
    }

    fn __str__(&self) -> String {
        self.theory.term_text(self.id)
    }

    fn __richcmp__(&self, other: &Self, comparison: CompareOp) -> bool {
        comparison.matches(self.id.cmp(&other.id))
    }

    fn __hash__(&self) -> u64 {
        self.id.0.into()
    }

    fn __repr__(&self) -> String {
        format!("TheoryTerm({})", self.__str__())
    }
}

/// An element of a theory atom: a tuple of terms under a condition.
#[pyclass(frozen, module = "wellset.theory_atoms")]
pub struct TheoryElement {
    theory: TheoryAtoms,
    id: ElementId,
}

#[pymethods]
impl TheoryElement {
    /// The tuple.
    #[getter]
    fn terms(&self) -> Vec<TheoryTerm> {
        terms(&self.theory, self.theory.element(self.id).tuple)
    }

    /// The program literals of the condition.
    #[getter]
    fn condition(&self) -> Vec<i32> {
        numbers(&self.theory.element(self.id).condition)
    }

    /// One program literal for the whole condition, or 0 if that is empty. `solver_literal` takes either.
    #[getter]
    fn condition_id(&self) -> i32 {
        self.theory.element(self.id).condition_literal.map_or(0, Literal::number)
    }

    fn __str__(&self) -> String {
        self.theory.element_text(self.id)
    }

    fn __richcmp__(&self, other: &Self, comparison: CompareOp) -> bool {
        comparison.matches(self.id.cmp(&other.id))
    }

    fn __hash__(&self) -> u64 {
        self.id.0.into()
    }

    fn __repr__(&self) -> String {
        format!("TheoryElement({})", self.__str__())
    }
}

/// A ground theory atom, such as `&diff { x - y } <= 3`.
#[pyclass(frozen, module = "wellset.theory_atoms")]
pub struct TheoryAtom {
    theory: TheoryAtoms,
    index: usize,
}

#[pymethods]
impl TheoryAtom {
    /// What follows the `&`.
    #[getter]
    fn term(&self) -> TheoryTerm {
        TheoryTerm { theory: self.theory.clone(), id: self.theory.atom(self.index).name }
    }

    /// What stands in the braces.
    #[getter]
    fn elements(&self) -> Vec<TheoryElement> {
        let ids = self.theory.atom(self.index).elements;
        ids.iter().map(|&id| TheoryElement { theory: self.theory.clone(), id }).collect()
    }

    /// The operator and the term after the braces, or `None`.
    #[getter]
    fn guard(&self) -> Option<(String, TheoryTerm)> {
        let guard = self.theory.atom(self.index).guard?;
        Some((
            self.theory.term_text(guard.operator),
            TheoryTerm { theory: self.theory.clone(), id: guard.term },
        ))
    }

    /// The program literal that stands for it in rules, or 0 for a directive.
    #[getter]
    fn literal(&self) -> u32 {
        self.theory.atom(self.index).atom.map_or(0, Atom::number)
    }

    fn __str__(&self) -> String {
        self.theory.atom_text(&self.theory.atom(self.index))
    }

    fn __richcmp__(&self, other: &Self, comparison: CompareOp) -> bool {
        comparison.matches(self.index.cmp(&other.index))
    }

    fn __hash__(&self) -> u64 {
        self.index as u64
    }

    fn __repr__(&self) -> String {
        format!("TheoryAtom({})", self.__str__())
    }
}

#[pyclass(module = "wellset._native")]
pub struct TheoryAtomIterator {
    theory: TheoryAtoms,
    indexes: std::ops::Range<usize>,
}

impl TheoryAtomIterator {
    pub fn over(theory: TheoryAtoms) -> Self {
        Self { indexes: 0..theory.len(), theory }
    }
}

#[pymethods]
impl TheoryAtomIterator {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self) -> Option<TheoryAtom> {
        Some(TheoryAtom { index: self.indexes.next()?, theory: self.theory.clone() })
    }
}
