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

/// Which three-valued model to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelKind {
    WellFounded,
    /// Fitting's model leaves the atoms of a positive loop undefined. All supported models agree with it.
    Fitting,
}

/// The result of [`three_valued`].
pub struct ThreeValued {
    pub model: Interpretation,
    /// Whether the model violates no constraint.
    pub is_consistent: bool,
}

/// The result of [`evaluate`].
pub(crate) struct Evaluation {
    pub model: Interpretation,
    /// False if the undefined atoms are known to have no positive cycle.
    pub may_have_cycles: bool,
}

/// Computes a three-valued model.
///
/// `given` lists the atoms that get their value from outside the rules; `None` means undefined.
pub(crate) fn evaluate(
    program: &Program,
    given: impl Iterator<Item = (Atom, Option<bool>)>,
    kind: ModelKind,
    interrupt: &Interrupt,
) -> Result<Evaluation, Interrupted> {
    let _span = tracing::debug_span!("well-founded").entered();
    let mut fixpoint = Fixpoint::new(program, given);
    fixpoint.propagate(interrupt)?;
    let mut may_have_cycles = false;
    if kind == ModelKind::WellFounded
        && let Some(finder) = unfounded::Finder::new(program, &fixpoint)
    {
        may_have_cycles = true;
        finder.falsify_all(&mut fixpoint, interrupt)?;
    }
    Ok(Evaluation { model: fixpoint.into_model(), may_have_cycles })
}

/// Computes a three-valued model, with each external at its declared value.
///
/// A choice or a disjunction leaves its atoms undefined.
pub fn three_valued(
    program: &Program,
    kind: ModelKind,
    interrupt: &Interrupt,
) -> Result<ThreeValued, Interrupted> {
    let inputs = input_values(program);
    let model = evaluate(program, inputs.into_iter(), kind, interrupt)?.model;
    let is_violated =
        program.rules().any(|rule| rule.is_constraint() && rule.body.iter().all(|&lit| model.is_true(lit)));
    Ok(ThreeValued { model, is_consistent: !is_violated })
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
