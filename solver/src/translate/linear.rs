//! Weight constraints in normal form, as clauses where those are few.

use wellset_program::Weight;

use crate::cdcl::{Engine, Lit};

/// "At most one" over up to this many literals becomes binary clauses.
const LARGEST_PAIRWISE: usize = 12;

/// Drops assigned literals, merges the terms of each variable, and returns the bound that is left.
fn normalize(engine: &Engine, guard: Lit, terms: &mut Vec<(Lit, Weight)>, mut bound: i128) -> i128 {
    terms.retain(|&(lit, weight)| {
        if engine.trail.is_true(lit) || lit == guard {
            bound -= i128::from(weight);
        }
        engine.trail.is_open(lit) && lit.var() != guard.var()
    });
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 += next.1;
        } else if next.0 == !kept.0 {
            bound -= i128::from(next.1.min(kept.1));
            *kept = (if next.1 > kept.1 { next.0 } else { kept.0 }, (next.1 - kept.1).abs());
        }
        next.0.var() == kept.0.var()
    });
    terms.retain(|&(_, weight)| weight > 0);
    bound
}

/// Adds `guard -> the weights of the true terms reach the bound`. No weight is negative.
pub(crate) fn require_at_least(engine: &mut Engine, guard: Lit, mut terms: Vec<(Lit, Weight)>, bound: i128) {
    let bound = normalize(engine, guard, &mut terms, bound);
    if bound <= 0 || engine.trail.is_false(guard) {
        return;
    }
    terms.iter_mut().for_each(|(_, weight)| *weight = i128::from(*weight).min(bound) as Weight);
    let slack = terms.iter().map(|&(_, weight)| i128::from(weight)).sum::<i128>() - bound;
    let lightest = terms.iter().map(|&(_, weight)| i128::from(weight)).min().unwrap_or(0);
    let heaviest = terms.iter().map(|&(_, weight)| i128::from(weight)).max().unwrap_or(0);
    if slack < 0 {
        engine.add_clause(&[!guard]);
    } else if lightest == bound {
        engine.add_clause(&terms.iter().map(|&(lit, _)| lit).chain([!guard]).collect::<Vec<_>>());
    } else if lightest > slack {
        terms.iter().for_each(|&(lit, _)| engine.add_clause(&[!guard, lit]));
    } else if heaviest <= slack
        && 2 * lightest > slack
        && terms.len() <= if engine.trail.is_true(guard) { LARGEST_PAIRWISE } else { 4 }
    {
        for (place, &(one, _)) in terms.iter().enumerate() {
            terms[..place].iter().for_each(|&(other, _)| engine.add_clause(&[!guard, one, other]));
        }
    } else {
        engine.add_linear(guard, &mut terms, bound as Weight);
    }
}

/// Makes `lit` true exactly if the weights of the true terms reach the bound.
pub(super) fn equate(engine: &mut Engine, lit: Lit, terms: Vec<(Lit, Weight)>, bound: i128) {
    let total: i128 = terms.iter().map(|&(_, weight)| i128::from(weight)).sum();
    let complements = terms.iter().map(|&(lit, weight)| (!lit, weight)).collect();
    require_at_least(engine, lit, terms, bound);
    require_at_least(engine, !lit, complements, total - bound + 1);
}

/// A new literal that is true exactly if the weights of the true terms reach the bound.
pub(crate) fn reified_at_least(engine: &mut Engine, terms: Vec<(Lit, Weight)>, bound: i128) -> Lit {
    let lit = engine.new_lit(false);
    engine.freeze(lit);
    equate(engine, lit, terms, bound);
    lit
}

/// From this many bounds on, those on one sum share a counter.
pub(super) const FEWEST_RUNGS: u64 = 4;

/// As [`equate`], for several literals and their bounds.
pub(super) fn equate_all(engine: &mut Engine, mut rungs: Vec<(Lit, Weight)>, mut terms: Vec<(Lit, Weight)>) {
    rungs.sort_unstable_by_key(|&(lit, bound)| (bound, lit));
    for pair in rungs.windows(2) {
        engine.add_clause(&[pair[0].0, !pair[1].0]);
        if pair[0].1 == pair[1].1 {
            engine.add_clause(&[!pair[0].0, pair[1].0]);
        }
    }
    let certain = -normalize(engine, Lit::TRUE, &mut terms, 0) as Weight;
    let total: Weight = terms.iter().map(|&(_, weight)| weight).sum();
    let is_open =
        |&(lit, bound): &(Lit, Weight)| engine.trail.is_open(lit) && (1..=total).contains(&(bound - certain));
    let (open, decided): (Vec<_>, Vec<_>) = rungs.into_iter().partition(is_open);
    let complements = terms.iter().map(|&(lit, weight)| (!lit, weight)).collect();
    engine.add_ladder(terms.clone(), open.iter().map(|&(lit, bound)| (lit, bound - certain)).collect());
    engine.add_ladder(
        complements,
        open.iter().map(|&(lit, bound)| (!lit, total - (bound - certain) + 1)).collect(),
    );
    decided.into_iter().for_each(|(lit, bound)| equate(engine, lit, terms.clone(), (bound - certain).into()));
}
