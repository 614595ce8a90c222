//! Decodes the numbers of clingo's `--dom-mod`.

// The modifiers. `TRUE` is `LEVEL` with `POS`, and `FALSE` is `LEVEL` with `NEG`.
const LEVEL: u32 = 1;
const POS: u32 = 2;
const TRUE: u32 = 3;
const NEG: u32 = 4;
const FALSE: u32 = 5;
const INIT: u32 = 6;
const FACTOR: u32 = 7;

// The bits that pick the atoms.
const SCC: u32 = 1;
const HCC: u32 = 2;
const DISJ: u32 = 4;
const OPT: u32 = 8;
const SHOW: u32 = 16;
const ALL_PICKS: u32 = SCC | HCC | DISJ | OPT | SHOW;

/// A heuristic for whole kinds of atoms, as clingo's `--dom-mod` gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DomainDefaults(pub(crate) wellset_solver::DomainDefaults);

impl DomainDefaults {
    /// From clingo's numbers. `modifier`: 1 level, 2 pos, 3 true, 4 neg, 5 false, 6 init, 7 factor.
    /// `pick`: 0 for all atoms, or a sum of 1 scc, 2 hcc, 4 disj, 8 opt and 16 show.
    pub fn from_codes(modifier: u32, pick: u32) -> Option<Self> {
        if modifier > FACTOR || pick > ALL_PICKS {
            return None;
        }
        let sign = match modifier {
            POS | TRUE => Some(true),
            NEG | FALSE => Some(false),
            _ => None,
        };
        Some(Self(wellset_solver::DomainDefaults {
            level: matches!(modifier, LEVEL | TRUE | FALSE),
            sign,
            init: modifier == INIT,
            factor: modifier == FACTOR,
            on_cycles: pick & SCC != 0,
            on_head_cycles: pick & HCC != 0,
            in_disjunctions: pick & DISJ != 0,
            in_objective: pick & OPT != 0,
            shown: pick & SHOW != 0,
        }))
    }
}
