//! The well-founded model of a ground program (Van Gelder, Ross and Schlipf 1991).
//!
//! Two operations alternate until neither finds anything new. [`fitting`] makes an atom true when one
//! of its bodies is true, and false when all of them are false; that alone gives Fitting's model.
//! [`unfounded`] makes the atoms false that can only be derived from each other.

mod fitting;
mod interpretation;
mod unfounded;

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Directive, External, Interrupt, Interrupted, Program};

use fitting::Fixpoint;
pub use interpretation::Interpretation;

/// The result of [`evaluate`].
pub(crate) struct Evaluation {
    pub model: Interpretation,
    /// False if the undefined atoms are known to have no positive cycle.
    pub may_have_cycles: bool,
}

/// Computes the well-founded model or, without `falsifies_unfounded`, Fitting's model.
///
/// `given` lists the atoms that get their value from outside the rules; `None` means undefined.
pub(crate) fn evaluate(
    program: &Program,
    given: impl Iterator<Item = (Atom, Option<bool>)>,
    falsifies_unfounded: bool,
    interrupt: &Interrupt,
) -> Result<Evaluation, Interrupted> {
    let _span = tracing::debug_span!("well-founded").entered();
    let mut fixpoint = Fixpoint::new(program, given);
    fixpoint.propagate(interrupt)?;
    let mut may_have_cycles = false;
    if falsifies_unfounded && let Some(finder) = unfounded::Finder::new(program, &fixpoint) {
        may_have_cycles = true;
        finder.falsify_all(&mut fixpoint, interrupt)?;
    }
    Ok(Evaluation { model: fixpoint.into_model(), may_have_cycles })
}

/// Computes the well-founded model or, without `falsifies_unfounded`, Fitting's model, with each
/// external at its declared value. Also returns whether that model violates no constraint.
///
/// A choice or a disjunction leaves its atoms undefined.
pub fn three_valued(
    program: &Program,
    falsifies_unfounded: bool,
    interrupt: &Interrupt,
) -> Result<(Interpretation, bool), Interrupted> {
    let inputs = input_values(program);
    let model = evaluate(program, inputs.into_iter(), falsifies_unfounded, interrupt)?.model;
    let is_violated =
        program.rules().any(|rule| rule.is_constraint() && rule.body.iter().all(|&lit| model.is_true(lit)));
    Ok((model, !is_violated))
}

/// The externals that are in no rule's head, each with the value of its last declaration.
fn input_values(program: &Program) -> Vec<(Atom, Option<bool>)> {
    let mut is_input = FixedBitSet::with_capacity(program.atom_bound());
    let mut declared = vec![External::False; program.atom_bound()];
    for directive in &program.directives {
        if let &Directive::External(atom, value) = directive {
            is_input.insert(atom.index());
            declared[atom.index()] = value;
        }
    }
    for rule in program.rules() {
        for head in rule.head {
            is_input.remove(head.index());
        }
    }
    let mut inputs = Vec::new();
    for atom in is_input.ones() {
        let value = match declared[atom] {
            External::Free => None,
            External::True => Some(true),
            External::False | External::Release => Some(false),
        };
        inputs.push((Atom::new(atom), value));
    }
    inputs
}
