//! Checks a state: against the program's constraints, and for `--verify` against the grounder.

use wellset_program::Program as GroundProgram;

use super::Rejection;
use super::body::Literal;
use super::evaluator::Evaluator;
use super::program::{Derivation, Program};
use super::state::State;
use crate::eval::ground_component;
use crate::grounder::{Error, Grounder};
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{Head, Rule};
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::term::Value;

impl Evaluator<'_> {
    /// Keeps the atoms of the current solution for a message, if it is the first that violates a constraint.
    #[inline]
    pub fn note_witness(&mut self, rule: &Derivation) {
        if !rule.is_constraint || self.state.ledger(rule.head.predicate).is_counted(0) {
            return;
        }
        let mut texts = Vec::new();
        for literal in &rule.body.literals {
            if let Literal::Atom { atom, is_negated, .. } = literal
                && let Some(functor) = self.state.store[atom.predicate].functor
            {
                self.build(atom);
                let mut text = if *is_negated { "not ".to_owned() } else { String::new() };
                self.symbols.write_function(functor, &self.row, &mut text);
                texts.push(text);
            }
        }
        self.state.witnesses.insert(rule.head.predicate, texts.join(", "));
    }
}

impl State {
    /// Fails if a constraint is violated, or an atom holds together with its classical negation.
    pub fn check_constraints(&self, program: &Program, grounder: &Grounder) -> Result<(), Rejection> {
        self.store.predicates().try_for_each(|predicate| {
            self.check_rows(predicate, self.true_rows(predicate), program, grounder)
        })
    }

    /// The same for what the present batch has made true.
    pub fn check_changed_constraints(&self, program: &Program, grounder: &Grounder) -> Result<(), Rejection> {
        self.changed.iter().try_for_each(|&predicate| {
            let added =
                self.ledger(predicate).added.iter().map(|&row| self.store[predicate].table.row(row as usize));
            self.check_rows(predicate, added, program, grounder)
        })
    }

    fn check_rows<'r>(
        &self,
        predicate: Predicate,
        mut rows: impl Iterator<Item = &'r [Value]>,
        program: &Program,
        grounder: &Grounder,
    ) -> Result<(), Rejection> {
        if let Some(&span) = program.constraints.get(&predicate)
            && rows.next().is_some()
        {
            let error = Diagnostic::error(&grounder.sources, span, "the facts violate this constraint");
            return Err(Rejection::NoModel(
                match self.witnesses.get(&predicate).filter(|atoms| !atoms.is_empty()) {
                    Some(atoms) => error.detail(format!("with {atoms}")),
                    None => error,
                },
            ));
        }
        if let Some(functor) = self.store[predicate].functor
            && let Some(negation) = self.store.find(functor.negated())
            && let Some(row) = rows.find(|row| self.true_row(negation, row).is_some())
        {
            let [one, other] =
                [functor, functor.negated()].map(|functor| grounder.symbols.function_symbol(functor, row));
            return Err(Rejection::NoModel(Diagnostic::error_at(
                None,
                format!("the facts make both {one} and {other} true"),
            )));
        }
        Ok(())
    }

    /// An atom that is true either here or after grounding the rules over the input facts, but not in both.
    pub fn compare_with_grounder(
        &self,
        program: &Program,
        grounder: &mut Grounder,
    ) -> Result<Option<String>, Error> {
        let mut set = program.source.clone();
        set.rules.retain(|rule| matches!(rule.head, Head::Atom(_)));
        let components =
            order(&mut set, &grounder.symbols, Granularity::Predicates, DoubleNegation::Negative);
        grounder.store = self.inputs_with(&[]);
        let outcome =
            grounder.instantiate(&mut set, &mut GroundProgram::default(), None, |instantiator, set, _| {
                components.iter().filter(|members| !members.is_empty()).try_for_each(|members| {
                    let rules: Vec<&Rule> = members.iter().map(|&rule| &set.rules[rule as usize]).collect();
                    ground_component(instantiator, &rules, None)
                })
            });
        let fresh = std::mem::take(&mut grounder.store);
        grounder.outcome_of(outcome)?;
        for (predicate, functor) in self.store.named() {
            let table = &fresh[predicate].table;
            let missing = (0..table.len())
                .map(|row| table.row(row))
                .find(|row| self.true_row(predicate, row).is_none());
            if let Some(row) =
                missing.or_else(|| self.true_rows(predicate).find(|row| table.find(row).is_none()))
            {
                return Ok(Some(grounder.symbols.function_symbol(functor, row).to_string()));
            }
        }
        Ok(None)
    }
}
