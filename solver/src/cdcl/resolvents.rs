//! Computes the resolvents that would replace the clauses of a variable (Eén and Biere 2005).
//!
//! If some of the clauses define the variable as an AND gate, it is enough to resolve those with the others.

use wellset_program::Lists;

use super::formula::{ClauseId, Formula};
use crate::assignment::Lit;

const LONGEST_RESOLVENT: usize = 40;

/// A clause with the variable.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub clause: ClauseId,
    /// Whether it is part of the gate.
    is_in_gate: bool,
}

/// The clauses that contain a literal, and those that contain its negation.
pub(super) struct Occurrences {
    pivot: Lit,
    pub positive: Vec<Occurrence>,
    pub negative: Vec<Occurrence>,
    has_gate: bool,
}

impl Occurrences {
    pub fn of(pivot: Lit, formula: &mut Formula) -> Self {
        let mut list = |lit: Lit| -> Vec<Occurrence> {
            let clauses = formula.live_occurrences(lit).iter();
            clauses.map(|&clause| Occurrence { clause, is_in_gate: false }).collect()
        };
        let mut positive = list(pivot);
        let mut negative = list(!pivot);
        let has_gate = find_gate(formula, pivot, &mut positive, &mut negative)
            || find_gate(formula, !pivot, &mut negative, &mut positive);
        Self { pivot, positive, negative, has_gate }
    }

    /// The resolvents that are not tautologies. `None` if one is too long, or if they outnumber the
    /// variable's clauses by more than `growth`.
    pub fn resolvents(&self, formula: &mut Formula, growth: usize) -> Option<Lists<Lit>> {
        let limit = self.positive.len() + self.negative.len() + growth;
        let mut resolvents = Lists::default();
        for &positive in &self.positive {
            formula.set_marks(positive.clause, true);
            let is_bounded = self.resolve_marked(positive, formula, limit, &mut resolvents);
            formula.set_marks(positive.clause, false);
            if !is_bounded {
                return None;
            }
        }
        Some(resolvents)
    }

    /// Resolves one positive clause, whose literals are marked, with the negative ones.
    /// Returns whether the resolvents are still within the bounds.
    fn resolve_marked(
        &self,
        positive: Occurrence,
        formula: &mut Formula,
        limit: usize,
        resolvents: &mut Lists<Lit>,
    ) -> bool {
        for negative in &self.negative {
            if self.has_gate && negative.is_in_gate == positive.is_in_gate {
                continue;
            }
            formula.budget -= 1 + formula.get(negative.clause).len() as i64 / 4;
            let from_negative =
                formula.get(negative.clause).iter().copied().filter(|&lit| lit != !self.pivot);
            let is_tautology = from_negative.clone().any(|lit| formula.marks[(!lit).index()]);
            if is_tautology {
                continue;
            }
            let from_positive = formula.get(positive.clause).iter().copied().filter(|&lit| lit != self.pivot);
            let only_in_negative = from_negative.filter(|lit| !formula.marks[lit.index()]);
            let index = resolvents.push(from_positive.chain(only_in_negative));
            if index >= limit || resolvents.get(index).len() > LONGEST_RESOLVENT {
                return false;
            }
        }
        true
    }
}

/// Looks for the clauses of `output = a and b and ..`, and flags them: the binary clauses `-output a`,
/// `-output b`, .. and the base clause `output -a -b ..`. Returns whether they exist.
fn find_gate(
    formula: &mut Formula,
    output: Lit,
    with_output: &mut [Occurrence],
    with_negation: &mut [Occurrence],
) -> bool {
    let input_of = |formula: &Formula, occurrence: &Occurrence| match *formula.get(occurrence.clause) {
        [first, second] => Some((!output).partner_in(first, second)),
        _ => None,
    };
    let inputs: Vec<Lit> = with_negation.iter().filter_map(|binary| input_of(formula, binary)).collect();
    for &input in &inputs {
        formula.marks[(!input).index()] = true;
    }
    let fits_base = |&lit: &Lit| lit == output || formula.marks[lit.index()];
    let base = with_output.iter_mut().find(|occurrence| formula.get(occurrence.clause).iter().all(fits_base));
    for &input in &inputs {
        formula.marks[(!input).index()] = false;
    }

    let Some(base) = base else {
        return false;
    };
    base.is_in_gate = true;
    for occurrence in with_negation {
        let input = input_of(formula, occurrence);
        occurrence.is_in_gate = input.is_some_and(|input| formula.get(base.clause).contains(&!input));
    }
    true
}
