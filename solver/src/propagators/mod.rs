//! The constraints that are not clauses. Each kind is a [`Propagator`].
//!
//! | Propagator | Enforces | Set up by |
//! |---|---|---|
//! | [`WeightConstraints`] | one bound on a sum | `pseudo_boolean.rs` |
//! | [`OrderEncodings`] | many bounds on the same sum | `pseudo_boolean.rs` |
//! | [`Acyclicity`] | `#edge` statements | `ground_solver.rs` |
//! | [`UnfoundedSets`] | that positive loops have external support | `translate/loops.rs` |
//! | `minimality::HeadCycles` | minimality on head cycles | `translate/loops.rs` |
//!
//! The last has a CDCL search of its own, so it lives outside this folder, on which `cdcl/` depends.
//!
//! To add one, implement [`Propagator`] and `Default` in a new file; `acyclicity.rs` is a short example.
//! Then give it its constraints through [`Propagators::post`], and freeze their literals.
//! Nothing in `cdcl/` changes.

mod acyclicity;
mod interface;
mod order_encoding;
mod source_pointers;
mod unfounded;
mod weights;

pub(crate) use acyclicity::Acyclicity;
pub(crate) use interface::{
    Backtrack, Conflict, Context, Findings, Priority, Propagator, Retention, Verdict,
};
pub(crate) use order_encoding::{OrderEncodings, OrderLit};
pub(crate) use source_pointers::{Node, SourcePointers, Term, explain_sum};
pub(crate) use unfounded::UnfoundedSets;
pub(crate) use weights::WeightConstraints;

use std::any::Any;

use crate::assignment::{Lit, PropagatorId, Trail};

const WEIGHTS: PropagatorId = PropagatorId(0);
const ORDER_ENCODINGS: PropagatorId = PropagatorId(1);
/// The identifier of the first post propagator. The others follow in their order.
const FIRST_POST: u16 = 2;

/// All propagators of one search.
///
/// The two that count run as often as unit propagation, so they are fields and are called directly.
/// All others are post propagators, as in clasp: they run at the fixpoint of the clauses and those two.
/// Probing and vivification leave them out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Propagators {
    pub weights: WeightConstraints,
    pub order_encodings: OrderEncodings,
    /// In the order of their priorities, and at most one of each type.
    post: Vec<Box<dyn Propagator>>,
}

impl Propagators {
    /// The post propagator of type `P`, which is added on first use.
    ///
    /// Call it only at level 0: an addition renumbers the propagators that lazy reasons refer to.
    pub fn post<P: Propagator + Default>(&mut self) -> &mut P {
        let known = self.post.iter().position(|propagator| as_any(propagator.as_ref()).is::<P>());
        let index = known.unwrap_or_else(|| self.insert(Box::new(P::default())));
        let propagator: &mut dyn Any = self.post[index].as_mut();
        propagator.downcast_mut().expect("the propagator at this index has the type")
    }

    /// The post propagator of type `P`, if it has been added.
    pub fn find_post<P: Propagator>(&self) -> Option<&P> {
        self.post.iter().find_map(|propagator| as_any(propagator.as_ref()).downcast_ref())
    }

    /// Returns the new propagator's index.
    fn insert(&mut self, propagator: Box<dyn Propagator>) -> usize {
        let index = self.post.partition_point(|other| other.priority() <= propagator.priority());
        self.post.insert(index, propagator);
        index
    }

    pub fn watch(&mut self, trail: &Trail) {
        self.weights.watch(trail);
        self.order_encodings.watch(trail);
        for propagator in &mut self.post {
            propagator.watch(trail);
        }
    }

    /// Runs the counting propagators until one assigns a literal.
    #[inline(always)]
    pub fn propagate_counting(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let assigned = context.trail().lits.len();
        context.propagator = WEIGHTS;
        self.weights.propagate(context)?;
        if context.trail().lits.len() > assigned {
            return Ok(());
        }
        context.propagator = ORDER_ENCODINGS;
        self.order_encodings.propagate(context)
    }

    /// Runs the post propagators until one assigns a literal or adds a clause.
    #[inline(always)]
    pub fn propagate_post(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let assigned = context.trail().lits.len();
        for (index, propagator) in self.post.iter_mut().enumerate() {
            context.propagator = post_id(index);
            propagator.propagate(context)?;
            if context.trail().lits.len() > assigned || context.has_new_clauses() {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.weights.undo(backtrack);
        self.order_encodings.undo(backtrack);
        for propagator in &mut self.post {
            propagator.undo(backtrack);
        }
    }

    /// Lets the post propagators judge a total assignment, until one objects or adds a clause.
    #[inline]
    pub fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        for (index, propagator) in self.post.iter_mut().enumerate() {
            context.propagator = post_id(index);
            let verdict = propagator.check(context);
            if !matches!(verdict, Verdict::Accepted) || context.has_new_clauses() {
                return verdict;
            }
        }
        Verdict::Accepted
    }

    /// Appends the literals of a lazy reason.
    #[inline]
    pub fn explain(&self, id: PropagatorId, lit: Lit, constraint: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        match id {
            WEIGHTS => self.weights.explain(lit, constraint, trail, reason),
            ORDER_ENCODINGS => self.order_encodings.explain(lit, constraint, trail, reason),
            _ => self.post[usize::from(id.0 - FIRST_POST)].explain(lit, constraint, trail, reason),
        }
    }

    /// The first suggestion of a post propagator, if there is one.
    #[inline]
    pub fn suggest_decision(&mut self, chosen: Lit, trail: &Trail) -> Option<Lit> {
        self.post.iter_mut().find_map(|propagator| propagator.suggest_decision(chosen, trail))
    }
}

fn post_id(index: usize) -> PropagatorId {
    PropagatorId(FIRST_POST + index as u16)
}

fn as_any(propagator: &dyn Propagator) -> &dyn Any {
    propagator
}
