//! Ends a step, once all its atoms are known.

use hashbrown::HashSet;
use wellset_program::LabelKind;

use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::store::Predicate;
use crate::syntax::Unit;
use crate::term::Functor;

/// Writes all that is not an instance of a rule, and marks the step's atoms as reported.
pub(crate) fn end_step(
    instantiator: &mut Instantiator<'_>,
    unit: &Unit,
    projected: &[Functor],
) -> EvalResult {
    instantiator.end_statement();
    instantiator.sample_profile();
    instantiator.emitter.objective(instantiator.symbols);
    forbid_clashes(instantiator);
    if unit.query.is_none() {
        project(instantiator, projected);
    }
    name_atoms(instantiator, unit)?;
    instantiator.checkpoint()
}

/// Writes the shown terms. It comes after the postponed rules, which may show the same.
pub(crate) fn show_terms(instantiator: &mut Instantiator<'_>) {
    instantiator.emitter.shown_terms(instantiator.symbols);
}

/// Forbids each atom to hold together with its classical negation.
fn forbid_clashes(instantiator: &mut Instantiator<'_>) {
    let Instantiator { store, emitter, symbols, .. } = instantiator;
    for (negative, functor) in store.named() {
        if functor.negative
            && let Some(positive) = store.find(functor.negated())
        {
            emitter.forbid_clashes(&store[negative], &store[positive], symbols);
        }
    }
}

/// Carries out the statements of the form `#project p/n.`
fn project(instantiator: &mut Instantiator<'_>, signatures: &[Functor]) {
    for &functor in signatures {
        instantiator.emitter.announce_projection();
        if let Some(predicate) = instantiator.store.find(functor) {
            instantiator.emitter.project(&instantiator.store[predicate]);
        }
    }
}

/// Gives the sink the names of the new atoms. With a query, only its answers are shown.
fn name_atoms(instantiator: &mut Instantiator<'_>, unit: &Unit) -> EvalResult {
    // Without any `#show p/n.`, all predicates but the helpers are shown.
    let shown: Option<HashSet<Functor>> =
        unit.shown.as_ref().map(|shown| shown.iter().map(|signature| signature.functor).collect());
    let predicates: Vec<(Predicate, Functor)> = instantiator.store.named().collect();
    let mut text = String::new();
    for (predicate, functor) in predicates {
        let relation = &mut instantiator.store[predicate];
        let new_rows = relation.reported..relation.len();
        relation.reported = new_rows.end;

        let is_selected = match &shown {
            Some(shown) => shown.contains(&functor),
            None => !instantiator.symbols.is_helper(functor),
        };
        let is_shown = is_selected && unit.query.is_none();
        if !is_shown && !instantiator.emitter.wants_hidden_atoms() {
            continue;
        }
        let label = if is_shown { LabelKind::ShownAtom } else { LabelKind::HiddenAtom };
        for row in new_rows {
            instantiator.count_work()?;
            let relation = &instantiator.store[predicate];
            text.clear();
            instantiator.symbols.write_function(functor, relation.table.row(row), &mut text);
            if is_shown && instantiator.options.preserves_facts {
                instantiator.emitter.name_atom_of_fact(&text, &mut instantiator.store[predicate], row);
            } else {
                instantiator.emitter.name_atom(label, &text, relation, row);
            }
            if instantiator.symbols.has_unspellable_names() {
                let arguments = instantiator.store[predicate].table.row(row);
                let symbol = instantiator.symbols.function_symbol(functor, arguments);
                instantiator.emitter.note_label_symbol(symbol);
            }
        }
    }
    Ok(())
}
