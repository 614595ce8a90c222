//! Records the ground program for the observers of a `Control`.
//!
//! They are told after the solver's call has returned, so that they can use the `Control` themselves.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use wellset::ground::{Atom, Event, Literal, Observer};
use wellset::theory::{Bracket, Term, TermId};

use crate::convert::{HEURISTIC_TYPE, MODIFIERS, TRUTH_VALUE, TRUTH_VALUES, numbers};
use crate::errors::lock;
use crate::symbol::Symbol;

/// How many events become Python objects at a time.
const BATCH_SIZE: usize = 1024;

/// The name of a method of `Observer`, and its arguments.
pub type MethodCall<'py> = (&'static str, Bound<'py, PyTuple>);

#[derive(Default)]
pub struct Recording(Arc<Mutex<VecDeque<Event>>>);

impl Recording {
    pub fn observer(&self) -> impl Observer + use<> {
        let events = Arc::clone(&self.0);
        move |event: &Event| {
            lock(&events).push_back(event.clone());
            Ok(())
        }
    }

    /// The oldest events. There are none only if none is left.
    pub fn take_some<'py>(&self, py: Python<'py>) -> PyResult<Vec<MethodCall<'py>>> {
        let batch: Vec<Event> = {
            let mut events = lock(&self.0);
            if events.is_empty() {
                events.shrink_to(BATCH_SIZE);
            }
            let count = events.len().min(BATCH_SIZE);
            events.drain(..count).collect()
        };
        batch.into_iter().map(|event| method_call(py, event)).collect()
    }
}

fn atom_numbers(atoms: &[Atom]) -> Vec<u32> {
    atoms.iter().map(|atom| atom.number()).collect()
}

fn weighted(terms: &[(Literal, i64)]) -> Vec<(i32, i64)> {
    terms.iter().map(|&(literal, weight)| (literal.number(), weight)).collect()
}

fn term_numbers(terms: &[TermId]) -> Vec<u32> {
    terms.iter().map(|term| term.0).collect()
}

fn call<'py>(
    py: Python<'py>,
    name: &'static str,
    arguments: impl IntoPyObject<'py, Output = Bound<'py, PyTuple>, Error: Into<PyErr>>,
) -> PyResult<MethodCall<'py>> {
    Ok((name, arguments.into_pyobject(py).map_err(Into::into)?))
}

fn method_call(py: Python<'_>, event: Event) -> PyResult<MethodCall<'_>> {
    match event {
        Event::Begin { is_incremental } => call(py, "init_program", (is_incremental,)),
        Event::BeginStep => call(py, "begin_step", ()),
        Event::EndStep => call(py, "end_step", ()),
        Event::Rule { head, body } => {
            call(py, "rule", (head.is_choice, atom_numbers(&head.atoms), numbers(&body)))
        }
        Event::WeightRule { head, bound, body } => {
            call(py, "weight_rule", (head.is_choice, atom_numbers(&head.atoms), bound, weighted(&body)))
        }
        Event::Minimize { priority, terms } => call(py, "minimize", (priority, weighted(&terms))),
        Event::Project(atoms) => call(py, "project", (atom_numbers(&atoms),)),
        Event::ShowAtom { symbol, atom } => {
            call(py, "output_atom", (Symbol(symbol), atom.map_or(0, Atom::number)))
        }
        Event::ShowTerm { symbol, condition } => {
            call(py, "output_term", (Symbol(symbol), numbers(&condition)))
        }
        Event::External(atom, value) => {
            let number = TRUTH_VALUES.iter().position(|&known| known == value).unwrap_or_default();
            call(py, "external", (atom.number(), TRUTH_VALUE.get(py, number)?))
        }
        Event::Assume(literals) => call(py, "assume", (numbers(&literals),)),
        Event::Heuristic(heuristic) => {
            let number = MODIFIERS.iter().position(|&known| known == heuristic.modifier).unwrap_or_default();
            let kind = HEURISTIC_TYPE.get(py, number)?;
            let condition = numbers(&heuristic.condition);
            call(
                py,
                "heuristic",
                (heuristic.atom.number(), kind, heuristic.bias, heuristic.priority, condition),
            )
        }
        Event::Edge { from, to, condition } => call(py, "acyc_edge", (from, to, numbers(&condition))),
        Event::TheoryTerm(id, term) => theory_term(py, id.0, term),
        Event::TheoryElement { id, tuple, condition } => {
            call(py, "theory_element", (id.0, term_numbers(&tuple), numbers(&condition)))
        }
        Event::TheoryAtom { atom, name, elements, guard } => {
            let atom = atom.map_or(0, Atom::number);
            let elements: Vec<u32> = elements.iter().map(|element| element.0).collect();
            match guard {
                None => call(py, "theory_atom", (atom, name.0, elements)),
                Some(guard) => call(
                    py,
                    "theory_atom_with_guard",
                    (atom, name.0, elements, guard.operator.0, guard.term.0),
                ),
            }
        }
        other => unreachable!("the library of the same release has no {other:?}"),
    }
}

fn theory_term(py: Python<'_>, id: u32, term: Term) -> PyResult<MethodCall<'_>> {
    match term {
        Term::Number(number) => call(py, "theory_term_number", (id, number)),
        Term::Name(name) => call(py, "theory_term_string", (id, name)),
        Term::Function { name, arguments } => {
            call(py, "theory_term_compound", (id, name.0, term_numbers(&arguments)))
        }
        Term::Sequence { bracket, members } => {
            // As in aspif, a negative number in place of the name tells the brackets.
            let code = match bracket {
                Bracket::Tuple => -1,
                Bracket::Set => -2,
                Bracket::List => -3,
            };
            call(py, "theory_term_compound", (id, code, term_numbers(&members)))
        }
    }
}
