//! Describes ground constraints, and finds the facts of the input that they rest on.

use hashbrown::HashSet;
use wellset_program::aggregate::Sign;

use super::explanation::{Source, Step, StepKind};
use super::false_atom::explain_false_atom;
use super::inquiry::Inquiry;
use super::premise::atoms_in;
use super::proof::{Proof, Proofs};
use super::trace::{Origin, Template};
use crate::eval::EvalResult;
use crate::rule::{Goal, Head, Reg, Rule, TheoryHead, TheoryRole};
use crate::source::Span;
use crate::term::{Name, Unary, Value};

/// False atoms are no longer followed once this many atoms have been seen. A chain of them can be endless.
const MAX_FALSE_ATOMS: usize = 200;

/// The statement that a ground constraint comes from, with the values of its variables.
pub(super) fn describe_constraint(inquiry: &mut Inquiry<'_, '_>, origin: Origin) -> Source {
    match origin {
        Origin::Statement(span) => inquiry.sources().source(span),
        Origin::Lazy { template } => inquiry.sources().source(inquiry.trace.templates[template].rule.span),
        Origin::Instance { template, first_value } => {
            let rule = restore_instance(inquiry, template, first_value);
            match &rule.head {
                Head::Theory(atom) => describe_theory_atom(inquiry, rule, atom),
                _ => inquiry.describe(rule, &inquiry.variable_values(rule)),
            }
        }
        Origin::Clash(atom) => {
            let negation = classical_negation(inquiry, atom);
            let span = definition(inquiry, atom).or_else(|| definition(inquiry, negation));
            let text = format!(":- {}, {}.", inquiry.text(atom), inquiry.text(negation));
            Source { text, ..inquiry.sources().source(span.unwrap_or_default()) }
        }
    }
}

/// The atoms that a ground constraint reads, with the facts that grounding has dropped from it.
pub(super) fn atoms_of_constraint(inquiry: &mut Inquiry<'_, '_>, origin: Origin) -> EvalResult<Vec<Value>> {
    match origin {
        Origin::Statement(_) | Origin::Lazy { .. } => Ok(Vec::new()),
        Origin::Instance { template, first_value } => {
            let rule = restore_instance(inquiry, template, first_value);
            match &rule.head {
                Head::Theory(atom) => atoms_behind_theory_atom(inquiry, atom),
                _ => atoms_of_goals(inquiry, &rule.body),
            }
        }
        Origin::Clash(atom) => Ok(vec![atom, classical_negation(inquiry, atom)]),
    }
}

fn atoms_of_goals(inquiry: &mut Inquiry<'_, '_>, goals: &[Goal]) -> EvalResult<Vec<Value>> {
    Ok(atoms_in(&inquiry.premises(goals)?).iter().map(|read| read.atom).collect())
}

/// A theory atom with the values of its own variables. One in a head is shown with its whole statement.
fn describe_theory_atom(inquiry: &Inquiry<'_, '_>, rule: &Rule, atom: &TheoryHead) -> Source {
    let own: Vec<Reg> = atom.stand_in.argument_regs().collect();
    let value = |&(_, reg): &(Name, Reg)| own.contains(&reg).then(|| inquiry.get(reg));
    let statement = inquiry.describe(rule, &Vec::from_iter(rule.variables.iter().map(value)));
    if atom.role == TheoryRole::Body {
        let span = inquiry.sources().with_ampersand(atom.stand_in.span);
        Source { bindings: statement.bindings, ..inquiry.sources().source(span) }
    } else {
        statement
    }
}

/// The atoms of a theory atom's conditions, and of the first body that gives its instance.
fn atoms_behind_theory_atom(inquiry: &mut Inquiry<'_, '_>, atom: &TheoryHead) -> EvalResult<Vec<Value>> {
    let inputs: Vec<Reg> = atom.stand_in.argument_regs().collect();
    let mut atoms = Vec::new();
    for element in &atom.elements {
        let plan = inquiry.cached_plan(&element.condition, &inputs);
        let mut join = inquiry.instantiator.start(&plan);
        while inquiry.instantiator.next_solution(&mut join)? {
            atoms.extend(atoms_of_goals(inquiry, &element.condition)?);
        }
    }
    for derivation in inquiry.derivations_of_stand_in(&atom.stand_in) {
        let plan = inquiry.cached_plan(&derivation.goals, &inputs);
        if inquiry.instantiator.has_solution(&plan)? {
            atoms.extend(atoms_of_goals(inquiry, &derivation.goals)?);
        }
    }
    Ok(atoms)
}

/// Puts the values of a recorded instance back into the registers, and returns its rule.
fn restore_instance<'a>(inquiry: &mut Inquiry<'_, 'a>, template: usize, first_value: usize) -> &'a Rule {
    let trace = inquiry.trace;
    let Template { rule, regs } = &trace.templates[template];
    for (&reg, &value) in regs.iter().zip(&trace.values[first_value..]) {
        inquiry.instantiator.machine.bindings.set(reg, value);
    }
    rule
}

fn classical_negation(inquiry: &mut Inquiry<'_, '_>, atom: Value) -> Value {
    Unary::Negate.apply(inquiry.instantiator.symbols, atom).unwrap_or(atom)
}

/// Where the atom stands as a fact, or else the first rule for its predicate.
fn definition(inquiry: &Inquiry<'_, '_>, atom: Value) -> Option<Span> {
    if let Some(&span) = inquiry.trace.facts.get(&atom) {
        return Some(span);
    }
    Some(inquiry.derivations_of(atom).first()?.rule.span)
}

/// The facts of the input that make these atoms true, or keep them from being derived, in the order of terms.
pub(super) fn input_facts(inquiry: &mut Inquiry<'_, '_>, atoms: Vec<Value>) -> EvalResult<Vec<Step>> {
    let mut proofs = Proofs::default();
    let mut seen = HashSet::new();
    let mut facts = Vec::new();
    let mut pending = atoms;
    pending.reverse();
    while let Some(atom) = pending.pop() {
        let Some(is_true) = inquiry.truth(atom) else { continue };
        if !seen.insert(atom) {
            continue;
        }
        if !is_true {
            if seen.len() <= MAX_FALSE_ATOMS {
                pending.extend(explain_false_atom(inquiry, atom)?.atoms_read);
            }
            continue;
        }
        let proof = proofs.prove(atom, inquiry)?;
        let node = proof.node(atom, inquiry);
        if node.kind == StepKind::Fact {
            facts.push((atom, node));
        } else if let Proof::Instance(instance) = proof {
            let positive = atoms_in(&instance.premises).into_iter().filter(|read| read.sign == Sign::Plain);
            pending.extend(positive.map(|read| read.atom));
        }
    }
    facts.sort_by(|(one, _), (other, _)| inquiry.symbols().compare(*one, *other));
    Ok(facts.into_iter().map(|(_, node)| node).collect())
}
