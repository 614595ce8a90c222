//! How a search gets from one model to the next.

use fixedbitset::FixedBitSet;
use wellset_program::ProgramLit;

use super::consequences::{Consequences, Mode};
use super::request::Enumeration;
use crate::assignment::Lit;
use crate::ground_solver::GroundSolver;

#[derive(Debug)]
pub(super) enum Enumerator {
    /// By flipping decisions. `projection` is the set of variables in which models must differ.
    Backtracking { projection: Option<FixedBitSet> },
    /// By a clause that asks for a change of the estimate.
    Consequences(Consequences),
    /// By a clause that asks for a model that the domain heuristic does not rank lower.
    Preferred,
}

impl Enumerator {
    pub fn new(enumeration: &Enumeration, solver: &mut GroundSolver) -> Self {
        let mut freeze = |lits: &[ProgramLit]| -> Vec<Lit> {
            let lits: Vec<Lit> = lits.iter().map(|&lit| solver.lits.of(lit)).collect();
            solver.cdcl.freeze_all(lits.iter().copied());
            lits
        };
        match enumeration {
            Enumeration::Models => Self::Backtracking { projection: None },
            Enumeration::Projected(lits) => {
                let vars = freeze(lits).iter().map(|lit| lit.var().index()).collect();
                Self::Backtracking { projection: Some(vars) }
            }
            Enumeration::Brave(lits) => Self::Consequences(Consequences::new(Mode::Brave, &freeze(lits))),
            Enumeration::Cautious(lits) => {
                Self::Consequences(Consequences::new(Mode::Cautious, &freeze(lits)))
            }
            Enumeration::Preferred => Self::Preferred,
        }
    }
}
