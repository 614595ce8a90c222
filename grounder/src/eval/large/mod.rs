//! Deals with the rules that are too large to ground as they stand. `docs/large-rules.md` shows the user's side.
//!
//! | Module | Job |
//! |---|---|
//! | [`policy`], [`verdict`] | Estimate a rule, and choose a means for it |
//! | [`factor`] | Rewrites a body, with sums and exclusive atoms as integers |
//! | [`lazy`] | Keeps a constraint as a join, which the search runs |
//! | [`treatment`] | Carries a verdict out |
//! | [`overseer`] | Follows the components of a step, and postpones what depends on a large predicate |
//! | [`unfold`], [`extremum`] | Put the rules of such a predicate in its place |
//! | [`replica`] | Evaluates rules in a model: those without atoms, and the treated ones for `--verify` |
//! | [`exclusions`], [`magnitudes`], [`domains`] | Prove what the means rely on |
//!
//! Only rules whose bodies are not recursive are treated. By the splitting theorem (Lifschitz and Turner 1994), any
//! formula with the same truth value can replace such a body, whatever the reduct is.

mod domains;
mod exclusions;
mod extremum;
mod factor;
mod lazy;
mod magnitudes;
mod overseer;
mod policy;
mod replica;
mod treatment;
mod unfold;
mod verdict;

pub(crate) use domains::add_domain_predicates;
pub(crate) use extremum::Extremum;
pub(crate) use overseer::{Overseer, defined_predicate};
pub(crate) use policy::Policy;
pub use replica::{Derived, Replica};
pub(crate) use treatment::report_faults;
pub(crate) use unfold::{Definition, unfold, with_dependencies};
pub(crate) use verdict::{Surroundings, Verdict, is_infallible};

use bit_set::BitSet;
use wellset_program::aggregate::Sign;

use super::derive::Task;
use super::instantiator::Instantiator;
use super::stop::EvalResult;
use crate::eval::aggregate::Accumulators;
use crate::rule::{AtomGoal, AtomPattern, Goal, Reg, Rule};
use crate::source::Span;
use crate::store::{Predicate, Store};

/// The state of treating the large rules of one call of the grounder.
#[derive(Debug)]
pub(crate) struct LargeRules {
    policy: Policy,
    exclusions: exclusions::Exclusions,
    gates: factor::Gates,
    /// The lazy constraints that the sink has yet to get.
    lazy: Vec<lazy::LazyRule>,
    /// The rules that have been treated, as they were written.
    pub treated: Vec<Rule>,
    /// Whether the next search follows, so that no further rule can close a loop through atoms other than externals.
    pub precedes_search: bool,
    /// The predicates that had no atom before this call.
    new_predicates: BitSet,
    /// See [`domains`].
    domain_predicates: BitSet,
}

impl LargeRules {
    pub fn new(policy: Policy, store: &Store, domain_predicates: BitSet) -> Self {
        Self {
            policy,
            exclusions: exclusions::Exclusions::default(),
            gates: factor::Gates::default(),
            lazy: Vec::new(),
            treated: Vec::new(),
            precedes_search: false,
            domain_predicates,
            new_predicates: store
                .predicates()
                .filter(|&predicate| store[predicate].len() == 0)
                .map(Predicate::index)
                .collect(),
        }
    }

    /// Gives the sink the constraints that have stayed lazy since the last call, and the new sets of exclusive atoms.
    pub fn hand_over(&mut self, instantiator: &mut Instantiator<'_>) {
        if self.treated.is_empty() || !self.policy.uses_propagators {
            return;
        }
        let lazy =
            (!self.lazy.is_empty()).then(|| lazy::freeze(instantiator, std::mem::take(&mut self.lazy)));
        let implicit = instantiator.emitter.sink().implicit().expect("the sink takes implicit constraints");
        implicit.lazy.extend(lazy);
        for set in self.exclusions.take_choices() {
            implicit.choices.push(set);
        }
    }
}

/// Goals that give some registers all values which a body can give them, and that need no atom to be true.
/// `None` if the body cannot bind them without an aggregate.
pub(crate) fn demanding(
    instantiator: &mut Instantiator<'_>,
    body: &[Goal],
    regs: &[Reg],
    span: Span,
) -> EvalResult<Option<Vec<Goal>>> {
    // A negated atom binds nothing, so the draft around it has all that it takes to bind the registers.
    let stand_in = AtomPattern::over(instantiator.store.auxiliary(regs.len()), regs, span);
    let goals = [body, &[Goal::signed(Sign::Not, stand_in)]].concat();
    let Some(draft) = factor::Draft::around(&goals, body.len(), instantiator) else { return Ok(None) };
    let mut goals = draft.into_goals(instantiator)?;
    goals.retain(|goal| !matches!(goal, Goal::Atom(AtomGoal { sign: Sign::Not, .. })));
    Ok(Some(goals))
}

/// A goal for the values that an atom's instances give to some registers, whether those instances are true or not.
fn projection(instantiator: &mut Instantiator<'_>, atom: AtomPattern, regs: &[Reg]) -> EvalResult<Goal> {
    let span = instantiator.reporter.statement().unwrap_or(atom.span);
    let projected = AtomPattern::over(instantiator.store.auxiliary(regs.len()), regs, atom.span);
    let mut task = Task::for_fact(projected.clone(), vec![Goal::binding_only(atom)], span).speculative();
    task.run_in_full(instantiator, &mut Accumulators::default())?;
    instantiator.store[projected.predicate].settle();
    Ok(Goal::binding_only(projected))
}
