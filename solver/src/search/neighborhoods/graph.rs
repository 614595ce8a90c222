//! Which variables share a constraint.

use fastrand::Rng;
use wellset_program::Lists;

use crate::assignment::{Lit, Var};
use crate::cdcl::Cdcl;

/// A constraint over more variables says little about which of them belong together.
const LARGEST_CONSTRAINT: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct ConstraintGraph {
    /// By constraint that is no binary clause.
    members: Lists<Var>,
    /// By variable.
    constraints_of: Lists<u32>,
}

impl ConstraintGraph {
    pub fn of(cdcl: &Cdcl) -> Self {
        let mut members = Lists::default();
        for lits in cdcl.long_clauses().chain(cdcl.propagators.weights.lits_by_constraint()) {
            if lits.len() <= LARGEST_CONSTRAINT {
                members.push(lits.iter().filter(|&&lit| cdcl.trail.is_open(lit)).map(|lit| lit.var()));
            }
        }
        let constraints_of = Lists::build(cdcl.trail.var_count(), |lists| {
            for (constraint, vars) in (0..).zip(members.iter()) {
                for var in vars {
                    lists.add(var.index(), constraint);
                }
            }
        });
        Self { members, constraints_of }
    }

    /// Passes the variables around `start` to `visit` until that returns false. With `is_ragged`, the region
    /// grows at random places, and otherwise evenly. Returns the ticks.
    pub fn explore(
        &self,
        cdcl: &Cdcl,
        start: Var,
        is_ragged: bool,
        random: &mut Rng,
        mut visit: impl FnMut(Var) -> bool,
    ) -> u64 {
        let mut is_reached = vec![false; cdcl.trail.var_count()];
        let mut is_read = vec![false; self.members.keys()];
        let mut reached = vec![start];
        is_reached[start.index()] = true;
        let mut reads = 0;
        let mut next = 0;
        while next < reached.len() {
            if is_ragged {
                let picked = random.usize(next..reached.len());
                reached.swap(next, picked);
            }
            let var = reached[next];
            next += 1;
            if !visit(var) {
                break;
            }
            let known = reached.len();
            let mut reach = |other: Var| {
                reads += 1;
                if !std::mem::replace(&mut is_reached[other.index()], true) {
                    reached.push(other);
                }
            };
            let partners = [true, false].into_iter().flat_map(|sign| cdcl.implied_by(var.lit(sign)));
            partners.filter(|&&lit| cdcl.trail.is_open(lit)).map(|lit: &Lit| lit.var()).for_each(&mut reach);
            for &constraint in self.constraints_of.get_or_empty(var.index()) {
                if !std::mem::replace(&mut is_read[constraint as usize], true) {
                    self.members.get(constraint as usize).iter().copied().for_each(&mut reach);
                }
            }
            random.shuffle(&mut reached[known..]);
        }
        (2 * next + reads / 4) as u64
    }
}
