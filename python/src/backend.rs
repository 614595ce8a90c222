//! The class `Backend`.

use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use wellset::Error;
use wellset::ground::{self, Atom, Head, Heuristic, Literal};
use wellset::theory::{Bracket, ElementId, Guard, Term, TermId};

use crate::convert::{self, MODIFIERS, TRUTH_VALUES, Truth, chosen, each, pair};
use crate::core::Core;
use crate::errors::{exception, runtime_error};
use crate::symbol::unwrap;

/// Adds ground statements to a program, inside a `with` block.
///
/// An atom is a positive number, and a literal is an atom or its negation. Rules may use numbers that
/// `add_atom` has not given out.
#[pyclass(frozen, generic, module = "wellset.backend")]
pub struct Backend {
    core: Py<Core>,
    /// The `Control`, which prepares for additions and has the observers.
    control: Py<PyAny>,
    is_open: AtomicBool,
    is_observed: AtomicBool,
}

fn literals(items: &Bound<'_, PyAny>) -> PyResult<Vec<Literal>> {
    each(items, convert::literal)
}

fn weighted_literals(items: &Bound<'_, PyAny>) -> PyResult<Vec<(Literal, i64)>> {
    each(items, |item| {
        let (literal, weight) = pair(item)?;
        Ok((convert::literal(&literal)?, weight.extract()?))
    })
}

fn term_ids(items: &Bound<'_, PyAny>) -> PyResult<Vec<TermId>> {
    each(items, |item| item.extract().map(TermId))
}

impl Backend {
    /// Adds something, and tells the observers.
    fn add<T>(
        &self,
        py: Python<'_>,
        add: impl FnOnce(&mut ground::Backend<'_>) -> Result<T, Error>,
    ) -> PyResult<T> {
        if !self.is_open.load(Ordering::Relaxed) {
            return Err(runtime_error("a backend can only be used inside its `with` block"));
        }
        let result = self.core.get().solver()?.backend().and_then(|mut backend| add(&mut backend));
        if self.is_observed.load(Ordering::Relaxed) {
            self.control.call_method0(py, "_tell_observers")?;
        }
        result.map_err(exception)
    }

    /// `atom` is `None` for a new atom, and 0 for a directive.
    fn theory_atom(
        &self,
        name: u32,
        elements: &Bound<'_, PyAny>,
        guard: Option<(String, u32)>,
        atom: Option<u32>,
    ) -> PyResult<u32> {
        let py = elements.py();
        let elements = each(elements, |item| item.extract().map(ElementId))?;
        let given = atom.and_then(Atom::new);
        if given.is_none() && atom.is_some_and(|number| number > 0) {
            return Err(runtime_error("that number is not a program atom"));
        }
        self.add(py, |backend| {
            let guard = match guard {
                Some((operator, term)) => {
                    Some(Guard { operator: backend.theory_term(Term::Name(operator))?, term: TermId(term) })
                }
                None => None,
            };
            if atom == Some(0) {
                return backend.theory_directive(TermId(name), &elements, guard).map(|()| 0);
            }
            backend.theory_atom(given, TermId(name), &elements, guard).map(Atom::number)
        })
    }
}

#[pymethods]
impl Backend {
    #[new]
    fn new(core: Py<Core>, control: Py<PyAny>) -> Self {
        Self { core, control, is_open: AtomicBool::new(false), is_observed: AtomicBool::new(false) }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.control)
    }

    fn __enter__<'py>(this: Bound<'py, Self>) -> PyResult<Bound<'py, Self>> {
        let py = this.py();
        let backend = this.get();
        let is_observed = backend.control.call_method0(py, "_open_backend")?.is_truthy(py)?;
        backend.is_observed.store(is_observed, Ordering::Relaxed);
        backend.is_open.store(true, Ordering::Relaxed);
        backend.add(py, |_| Ok(()))?;
        Ok(this)
    }

    #[pyo3(signature = (*_exception), text_signature = "($self, exc_type, exc_val, exc_tb)")]
    fn __exit__(&self, py: Python<'_>, _exception: &Bound<'_, PyAny>) -> PyResult<()> {
        if self.is_open.swap(false, Ordering::Relaxed) {
            self.control.call_method0(py, "_close_backend")?;
        }
        Ok(())
    }

    /// The atom with this symbol, or without one a new atom. A new atom is false until a rule derives it.
    #[pyo3(signature = (symbol = None))]
    fn add_atom(&self, py: Python<'_>, symbol: Option<&Bound<'_, PyAny>>) -> PyResult<u32> {
        let symbol = symbol.map(unwrap).transpose()?;
        let atom = self.add(py, |backend| match symbol {
            Some(symbol) => backend.atom(symbol),
            None => Ok(backend.new_atom()),
        });
        atom.map(Atom::number)
    }

    /// Adds `head :- body.` The head is a disjunction, or with `choice` a choice.
    #[pyo3(signature = (head, body = None, choice = Truth(false)))]
    #[pyo3(text_signature = "($self, head, body=[], choice=False)")]
    fn add_rule(
        &self,
        head: &Bound<'_, PyAny>,
        body: Option<&Bound<'_, PyAny>>,
        choice: Truth,
    ) -> PyResult<()> {
        let py = head.py();
        let head = Head { atoms: each(head, convert::atom)?, is_choice: choice.0 };
        let body = body.map(literals).transpose()?.unwrap_or_default();
        self.add(py, |backend| backend.rule(&head, &body))
    }

    /// Adds a rule whose body holds if the weights of its true literals reach `lower`.
    #[pyo3(signature = (head, lower, body, choice = Truth(false)))]
    #[pyo3(text_signature = "($self, head, lower, body, choice=False)")]
    fn add_weight_rule(
        &self,
        head: &Bound<'_, PyAny>,
        lower: i64,
        body: &Bound<'_, PyAny>,
        choice: Truth,
    ) -> PyResult<()> {
        let py = head.py();
        let head = Head { atoms: each(head, convert::atom)?, is_choice: choice.0 };
        let body = weighted_literals(body)?;
        self.add(py, |backend| backend.weight_rule(&head, lower, &body))
    }

    /// Adds pairs of a literal and its cost to the objective.
    fn add_minimize(&self, priority: i64, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        let terms = weighted_literals(literals)?;
        self.add(literals.py(), |backend| backend.minimize(priority, &terms))
    }

    /// Adds `#project` for these atoms.
    fn add_project(&self, atoms: &Bound<'_, PyAny>) -> PyResult<()> {
        let projected = each(atoms, convert::atom)?;
        self.add(atoms.py(), |backend| backend.project(&projected))
    }

    /// `backend.py` makes `add_external` of it, since a native signature cannot have that default.
    #[pyo3(name = "_add_external")]
    fn add_external(&self, atom: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let external = convert::atom(atom)?;
        let value = chosen(value, &TRUTH_VALUES)?;
        self.add(atom.py(), |backend| backend.external(external, value))
    }

    /// Adds assumptions for the next search.
    fn add_assume(&self, literals: &Bound<'_, PyAny>) -> PyResult<()> {
        let assumed = self::literals(literals)?;
        self.add(literals.py(), |backend| backend.assume(&assumed))
    }

    /// Adds `#heuristic atom : condition. [bias@priority, type_]`
    fn add_heuristic(
        &self,
        atom: &Bound<'_, PyAny>,
        type_: &Bound<'_, PyAny>,
        bias: i64,
        priority: u32,
        condition: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let heuristic = Heuristic {
            atom: convert::atom(atom)?,
            modifier: chosen(type_, &MODIFIERS)?,
            bias,
            priority: priority.into(),
            condition: literals(condition)?,
        };
        self.add(atom.py(), |backend| backend.heuristic(&heuristic))
    }

    /// Adds `#edge (node_u, node_v) : condition.`
    fn add_acyc_edge(&self, node_u: u32, node_v: u32, condition: &Bound<'_, PyAny>) -> PyResult<()> {
        let conjunction = literals(condition)?;
        self.add(condition.py(), |backend| backend.edge(node_u, node_v, &conjunction))
    }

    /// Adds a theory term that is a number, and returns its id.
    fn add_theory_term_number(&self, py: Python<'_>, number: i64) -> PyResult<u32> {
        Ok(self.add(py, |backend| backend.theory_term(Term::Number(number)))?.0)
    }

    /// Adds a theory term that is a name or an operator, and returns its id.
    fn add_theory_term_string(&self, py: Python<'_>, string: String) -> PyResult<u32> {
        Ok(self.add(py, |backend| backend.theory_term(Term::Name(string)))?.0)
    }

    /// Adds a function over the terms with these ids, and returns its id.
    fn add_theory_term_function(&self, name: String, arguments: &Bound<'_, PyAny>) -> PyResult<u32> {
        let py = arguments.py();
        let arguments = term_ids(arguments)?;
        let id = self.add(py, |backend| {
            let name = backend.theory_term(Term::Name(name))?;
            backend.theory_term(Term::Function { name, arguments })
        });
        Ok(id?.0)
    }

    /// Adds a tuple, a set or a list of the terms with these ids, and returns its id.
    fn add_theory_term_sequence(
        &self,
        sequence_type: &Bound<'_, PyAny>,
        arguments: &Bound<'_, PyAny>,
    ) -> PyResult<u32> {
        let bracket = chosen(sequence_type, &[Bracket::Tuple, Bracket::Set, Bracket::List])?;
        let members = term_ids(arguments)?;
        Ok(self.add(arguments.py(), |backend| backend.theory_term(Term::Sequence { bracket, members }))?.0)
    }

    /// Adds the theory term for a symbol, and returns its id.
    fn add_theory_term_symbol(&self, symbol: &Bound<'_, PyAny>) -> PyResult<u32> {
        let term = unwrap(symbol)?;
        Ok(self.add(symbol.py(), |backend| backend.theory_symbol(term))?.0)
    }

    /// Adds the terms with these ids under a condition as a theory element, and returns its id.
    fn add_theory_element(&self, terms: &Bound<'_, PyAny>, condition: &Bound<'_, PyAny>) -> PyResult<u32> {
        let tuple = term_ids(terms)?;
        let conjunction = literals(condition)?;
        Ok(self.add(terms.py(), |backend| backend.theory_element(&tuple, &conjunction))?.0)
    }

    /// Adds a theory atom, and returns its program atom.
    ///
    /// With `atom_id_or_zero` left out, that is a new one, or the one of an equal theory atom. With 0, the
    /// theory atom is a directive.
    #[pyo3(signature = (term_id, elements, atom_id_or_zero = None))]
    fn add_theory_atom(
        &self,
        term_id: u32,
        elements: &Bound<'_, PyAny>,
        atom_id_or_zero: Option<u32>,
    ) -> PyResult<u32> {
        self.theory_atom(term_id, elements, None, atom_id_or_zero)
    }

    /// As `add_theory_atom`, with an operator and a term after the braces.
    #[pyo3(signature = (term_id, elements, operator, right_hand_side_id, atom_id_or_zero = None))]
    fn add_theory_atom_with_guard(
        &self,
        term_id: u32,
        elements: &Bound<'_, PyAny>,
        operator: String,
        right_hand_side_id: u32,
        atom_id_or_zero: Option<u32>,
    ) -> PyResult<u32> {
        self.theory_atom(term_id, elements, Some((operator, right_hand_side_id)), atom_id_or_zero)
    }
}
