//! Literals that stand for formulas. Each makes a new atom only when no existing literal will do.

use smallvec::SmallVec;

use crate::{Lit, Sink, Weight};

fn without(constant: Lit, lits: &[Lit]) -> SmallVec<[Lit; 8]> {
    lits.iter().copied().filter(|&lit| lit != constant).collect()
}

pub fn all_of(sink: &mut dyn Sink, lits: &[Lit]) -> Lit {
    if lits.contains(&Lit::FALSE) {
        return Lit::FALSE;
    }
    match without(Lit::TRUE, lits).as_slice() {
        [] => Lit::TRUE,
        [only] => *only,
        body => {
            let atom = sink.new_atom();
            sink.normal_rule(atom, body);
            atom.positive()
        }
    }
}

/// The disjunction of conjunctions.
pub fn any_of<'a>(sink: &mut dyn Sink, bodies: impl IntoIterator<Item = &'a [Lit]>) -> Lit {
    let bodies: SmallVec<[&[Lit]; 4]> =
        bodies.into_iter().filter(|body| !body.contains(&Lit::FALSE)).collect();
    if bodies.iter().any(|body| body.iter().all(|&lit| lit == Lit::TRUE)) {
        return Lit::TRUE;
    }
    match bodies.as_slice() {
        [] => Lit::FALSE,
        [only] => all_of(sink, only),
        _ => {
            let atom = sink.new_atom();
            bodies.iter().for_each(|body| sink.normal_rule(atom, &without(Lit::TRUE, body)));
            atom.positive()
        }
    }
}

/// Whether the weights of the true literals reach `bound`. No weight is negative.
pub fn at_least(sink: &mut dyn Sink, mut bound: i128, terms: &[(Lit, Weight)]) -> Lit {
    let mut open = Vec::with_capacity(terms.len());
    for &(lit, weight) in terms {
        if lit == Lit::TRUE {
            bound -= i128::from(weight);
        } else if lit != Lit::FALSE && weight > 0 {
            open.push((lit, weight));
        }
    }
    let total: i128 = open.iter().map(|&(_, weight)| i128::from(weight)).sum();
    if bound <= 0 || total < bound {
        return Lit::constant(bound <= 0);
    }
    if open.iter().all(|&(_, weight)| total - i128::from(weight) < bound) {
        return all_of(sink, &open.iter().map(|&(lit, _)| lit).collect::<Vec<_>>());
    }
    let atom = sink.new_atom();
    sink.weight_rule(atom, bound as Weight, &open);
    atom.positive()
}

/// A literal with the same truth value that is read in the model alone, as under `not not`.
pub fn in_model(sink: &mut dyn Sink, lit: Lit) -> Lit {
    if lit.is_negative() || lit.is_constant() {
        return lit;
    }
    let atom = sink.new_atom();
    sink.normal_rule(atom, &[!lit]);
    atom.negative()
}
