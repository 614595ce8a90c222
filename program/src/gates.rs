//! Literals that stand for formulas. Each makes a new atom only when no existing literal will do.

use smallvec::SmallVec;

use crate::{ProgramLit, Sink, Weight};

fn without(constant: ProgramLit, lits: &[ProgramLit]) -> SmallVec<[ProgramLit; 8]> {
    lits.iter().copied().filter(|&lit| lit != constant).collect()
}

pub fn all_of(sink: &mut dyn Sink, lits: &[ProgramLit]) -> ProgramLit {
    if lits.contains(&ProgramLit::FALSE) {
        return ProgramLit::FALSE;
    }
    match without(ProgramLit::TRUE, lits).as_slice() {
        [] => ProgramLit::TRUE,
        [only] => *only,
        body => {
            let atom = sink.new_atom();
            sink.normal_rule(atom, body);
            atom.positive()
        }
    }
}

/// The disjunction of conjunctions.
pub fn any_of<'a>(sink: &mut dyn Sink, bodies: impl IntoIterator<Item = &'a [ProgramLit]>) -> ProgramLit {
    let bodies: SmallVec<[&[ProgramLit]; 4]> =
        bodies.into_iter().filter(|body| !body.contains(&ProgramLit::FALSE)).collect();
    if bodies.iter().any(|body| body.iter().all(|&lit| lit == ProgramLit::TRUE)) {
        return ProgramLit::TRUE;
    }
    match bodies.as_slice() {
        [] => ProgramLit::FALSE,
        [only] => all_of(sink, only),
        _ => {
            let atom = sink.new_atom();
            bodies.iter().for_each(|body| sink.normal_rule(atom, &without(ProgramLit::TRUE, body)));
            atom.positive()
        }
    }
}

/// Whether the weights of the true literals reach `bound`. No weight is negative.
pub fn at_least(sink: &mut dyn Sink, mut bound: i128, terms: &[(ProgramLit, Weight)]) -> ProgramLit {
    let mut open = Vec::with_capacity(terms.len());
    for &(lit, weight) in terms {
        if lit == ProgramLit::TRUE {
            bound -= i128::from(weight);
        } else if lit != ProgramLit::FALSE && weight > 0 {
            open.push((lit, weight));
        }
    }
    let total: i128 = open.iter().map(|&(_, weight)| i128::from(weight)).sum();
    if bound <= 0 || total < bound {
        return ProgramLit::constant(bound <= 0);
    }
    if open.iter().all(|&(_, weight)| total - i128::from(weight) < bound) {
        return all_of(sink, &open.iter().map(|&(lit, _)| lit).collect::<Vec<_>>());
    }
    let atom = sink.new_atom();
    sink.weight_rule(atom, bound as Weight, &open);
    atom.positive()
}

/// A literal with the same truth value that is read in the model alone, as under `not not`.
pub fn in_model(sink: &mut dyn Sink, lit: ProgramLit) -> ProgramLit {
    if lit.is_negative() || lit.is_constant() {
        return lit;
    }
    let atom = sink.new_atom();
    sink.normal_rule(atom, &[!lit]);
    atom.negative()
}
