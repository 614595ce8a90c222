//! Literals that stand for formulas.
//!
//! Each function defines an auxiliary atom by rules, unless a constant or an existing literal will do.
//! The inputs may be constant.

use smallvec::SmallVec;

use crate::{ProgramLit, Sink, Weight};

fn without_true(lits: &[ProgramLit]) -> SmallVec<[ProgramLit; 8]> {
    lits.iter().copied().filter(|&lit| lit != ProgramLit::TRUE).collect()
}

/// The conjunction of literals.
pub fn all_of(sink: &mut dyn Sink, lits: &[ProgramLit]) -> ProgramLit {
    if lits.contains(&ProgramLit::FALSE) {
        return ProgramLit::FALSE;
    }
    match without_true(lits).as_slice() {
        [] => ProgramLit::TRUE,
        [only] => *only,
        body => {
            let atom = sink.new_atom();
            sink.normal_rule(atom, body);
            atom.positive()
        }
    }
}

/// The disjunction of bodies, each of which is a conjunction.
pub fn any_of<'a>(sink: &mut dyn Sink, bodies: impl IntoIterator<Item = &'a [ProgramLit]>) -> ProgramLit {
    let bodies: SmallVec<[&[ProgramLit]; 4]> =
        bodies.into_iter().filter(|body| !body.contains(&ProgramLit::FALSE)).collect();
    if bodies.iter().any(|body| body.iter().all(|&lit| lit == ProgramLit::TRUE)) {
        return ProgramLit::TRUE;
    }
    match bodies.as_slice() {
        [] => ProgramLit::FALSE,
        [only] => all_of(sink, only),
        several => {
            let atom = sink.new_atom();
            for body in several {
                sink.normal_rule(atom, &without_true(body));
            }
            atom.positive()
        }
    }
}

/// The disjunction of literals.
pub fn any_of_lits(sink: &mut dyn Sink, lits: &[ProgramLit]) -> ProgramLit {
    any_of(sink, lits.iter().map(std::slice::from_ref))
}

/// Whether the weights of the true literals reach `bound`. No weight may be negative.
pub fn at_least(sink: &mut dyn Sink, mut bound: i128, terms: &[(ProgramLit, Weight)]) -> ProgramLit {
    let mut open = Vec::with_capacity(terms.len());
    for &(lit, weight) in terms {
        if lit == ProgramLit::TRUE {
            bound -= i128::from(weight);
        } else if lit != ProgramLit::FALSE && weight > 0 {
            open.push((lit, weight));
        }
    }
    if bound <= 0 {
        return ProgramLit::TRUE;
    }
    let total: i128 = open.iter().map(|&(_, weight)| i128::from(weight)).sum();
    if total < bound {
        return ProgramLit::FALSE;
    }
    let needs_every_lit = open.iter().all(|&(_, weight)| total - i128::from(weight) < bound);
    if needs_every_lit {
        let lits: Vec<ProgramLit> = open.iter().map(|&(lit, _)| lit).collect();
        return all_of(sink, &lits);
    }
    let atom = sink.new_atom();
    sink.weight_rule(atom, bound as Weight, &open);
    atom.positive()
}

/// `not not lit`: it has the truth value of `lit` in the model, and makes no positive dependency.
pub fn in_model(sink: &mut dyn Sink, lit: ProgramLit) -> ProgramLit {
    if lit.is_negative() || lit.is_constant() {
        return lit;
    }
    let atom = sink.new_atom();
    sink.normal_rule(atom, &[!lit]);
    atom.negative()
}
