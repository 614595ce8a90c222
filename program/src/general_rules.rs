//! Rules as a file or a caller may give them, without the restrictions of a [`Sink`].

use smallvec::SmallVec;

use crate::{Atom, HeadKind, ProgramLit, Sink, Weight, at_least};

/// Why the body of a weight rule is not valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WeightError {
    #[error("a weight in a rule body must not be negative")]
    Negative,
    #[error("the weights together do not fit 64 bits")]
    Overflow,
}

/// Adds a rule whose body may have constant literals.
pub fn add_rule(sink: &mut dyn Sink, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
    if body.contains(&ProgramLit::FALSE) {
        return;
    }
    let open: SmallVec<[ProgramLit; 8]> = body.iter().copied().filter(|lit| !lit.is_constant()).collect();
    sink.rule(kind, head, &open);
}

/// Adds a weight rule that may have any head, any bound, constant literals and weights of zero.
/// [`Sink::weight_rule`] does not allow those, so such a body is first replaced by a literal.
pub fn add_weight_rule(
    sink: &mut dyn Sink,
    kind: HeadKind,
    head: &[Atom],
    bound: Weight,
    terms: &[(ProgramLit, Weight)],
) -> Result<(), WeightError> {
    let weights = || terms.iter().map(|&(_, weight)| weight);
    if weights().any(Weight::is_negative) {
        return Err(WeightError::Negative);
    }
    if weights().try_fold(0, Weight::checked_add).is_none() {
        return Err(WeightError::Overflow);
    }
    let is_definite = kind == HeadKind::Disjunction && head.len() == 1;
    if is_definite && bound > 0 && terms.iter().all(|&(lit, weight)| weight > 0 && !lit.is_constant()) {
        sink.weight_rule(head[0], bound, terms);
    } else {
        let body = at_least(sink, bound.into(), terms);
        add_rule(sink, kind, head, &[body]);
    }
    Ok(())
}
