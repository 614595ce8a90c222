//! The constraint of branch-and-bound: a model must cost less than the best one so far.
//!
//! Once cores have been found, the bound also holds over the soft literals that they have left, where it
//! propagates sooner (core-boosted search; Berg, Demirović and Stuckey 2019).

use wellset_program::Weight;

use super::cores::CoreGuided;
use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::objective::CostLevel;

/// A weight constraint that keeps some costs at most `limit`.
#[derive(Clone, Copy, Debug)]
struct Ceiling {
    constraint: u32,
    limit: Weight,
}

impl Ceiling {
    fn new(cdcl: &mut Cdcl, costs: &CostLevel, guard: Lit) -> Self {
        let (constraint, limit) = costs.add_loose_bound(cdcl, guard);
        Self { constraint, limit }
    }

    fn lower_below(&mut self, cdcl: &mut Cdcl, upper: Weight) {
        if upper <= self.limit {
            cdcl.tighten(self.constraint, self.limit - upper + 1);
            self.limit = upper - 1;
        }
    }
}

/// The ceiling on the costs that the cores had left when they had proven `lower_bound`.
#[derive(Clone, Copy, Debug)]
struct Boosted {
    ceiling: Ceiling,
    lower_bound: Weight,
}

#[derive(Clone, Debug)]
pub(super) struct UpperBound {
    /// The bound holds if this is true.
    pub guard: Lit,
    plain: Ceiling,
    boosted: Option<Boosted>,
}

impl UpperBound {
    /// At level 0, a bound that every model keeps.
    pub fn new(cdcl: &mut Cdcl, level: &CostLevel, guard: Lit) -> Self {
        Self { guard, plain: Ceiling::new(cdcl, level, guard), boosted: None }
    }

    /// At level 0, requires costs below `upper`.
    pub fn lower_below(&mut self, cdcl: &mut Cdcl, upper: Weight, cores: &mut CoreGuided) {
        cores.add_delayed(cdcl);
        self.plain.lower_below(cdcl, upper);
        if !cores.has_cores() || !cdcl.integrate_constraints() || cdcl.trail.is_false(self.guard) {
            return;
        }
        if let Some(outdated) = self.boosted.take_if(|boosted| boosted.lower_bound < cores.lower_bound) {
            cdcl.propagators.weights.disable(outdated.ceiling.constraint);
        }
        let boosted = self.boosted.get_or_insert_with(|| Boosted {
            ceiling: Ceiling::new(cdcl, &cores.remaining_costs(), self.guard),
            lower_bound: cores.lower_bound,
        });
        boosted.ceiling.lower_below(cdcl, upper);
    }
}
