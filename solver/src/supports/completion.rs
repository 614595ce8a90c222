//! Gives variables to the supports of the atoms that have needed them in a conflict.

use super::{LazySupports, Status};
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Inprocessor};

/// The propagator goes on watching those atoms, so no answer depends on the clauses that this adds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Completion;

impl Inprocessor for Completion {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        cdcl.propagators.find_plugin::<LazySupports>().is_some_and(|lazy| !lazy.used.is_empty())
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        for index in std::mem::take(&mut cdcl.propagators.plugin::<LazySupports>().used) {
            let first_var = cdcl.trail.var_count();
            let lazy = cdcl.propagators.plugin::<LazySupports>();
            let head = &mut lazy.heads[index as usize];
            head.status = Status::Completed(first_var);
            let mut clause = vec![!head.lit];
            let supports = lazy.supports.get(index as usize).iter();
            let bodies: Vec<Vec<Lit>> =
                supports.map(|&support| lazy.conditions_of(support).collect()).collect();
            for body in bodies {
                clause.push(conjunction(cdcl, body));
            }
            cdcl.add_clause(&clause);
            cdcl.counts.completions += 1;
        }
    }
}

/// A literal that equals the conjunction of `members`.
fn conjunction(cdcl: &mut Cdcl, mut members: Vec<Lit>) -> Lit {
    if members.iter().any(|&member| cdcl.trail.is_false(member)) {
        return Lit::FALSE;
    }
    if let [only] = *members {
        return only;
    }
    let lit = cdcl.new_lit(true);
    cdcl.define_conjunction(lit, &mut members);
    lit
}
