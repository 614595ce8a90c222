//! The constraints that are not clauses. Each kind is a [`Propagator`].
//!
//! | Propagator | Enforces | Set up by |
//! |---|---|---|
//! | [`WeightConstraints`] | one bound on a sum | `pseudo_boolean.rs` |
//! | [`OrderEncodings`] | many bounds on the same sum | `pseudo_boolean.rs` |
//! | [`Acyclicity`] | `#edge` statements | `ground_solver/step.rs` |
//! | [`Inequalities`] | comparisons of guessed integers | `ground_solver/implicit.rs` |
//! | [`LazyPropagator`] | constraints that are not grounded | `ground_solver/implicit.rs` |
//! | [`UnfoundedSets`] | that positive loops have external support | `translate/loops.rs` |
//! | `minimality::HeadCycles` | minimality on head cycles | `translate/loops.rs` |
//! | `supports::LazySupports` | that atoms with very many rules are supported | `translate/lazy.rs` |
//! | `counting::Matchings` | that pigeons have enough holes left | `counting/matching/detect.rs` |
//! | `integers::IntegerPropagator` | constraints over integer variables | `integers/translate/` |
//! | `user::UserPlugin` | what the user's propagators ask for | `ground_solver/controls.rs` |
//!
//! The last five import `cdcl/`, which imports this folder. They live elsewhere, so that no two modules
//! import each other.
//!
//! # Adding a propagator
//!
//! 1. In a new file here, implement [`Propagator`], with `Clone`, `Debug` and `Default`. The one in
//!    `counting/matching/` is a short example that only finds conflicts. The one in `cdcl/tests.rs` also assigns
//!    literals, gives reasons and adds clauses.
//! 2. Where its constraints are known, pass them to `cdcl.propagators.plugin::<NewType>()`, and pass their
//!    literals to `cdcl.freeze`. `GroundSolver::add_directives` does that for `#edge`. Translation merges
//!    equivalent atoms, so the literals of one constraint can be constant, equal or complementary.
//!
//! Nothing in `cdcl/` changes. If the constraints come from a new kind of statement:
//!
//! 3. Add a variant of `Directive` in the `wellset-program` crate. The compiler then reports each place that
//!    must take it or refuse it: the writers of ground programs, the three-valued semantics, `--verify`
//!    and `--explain`. If `--explain` is to blame the statement, `Program` must also record the origin of
//!    each such directive, as in `edge_origins`, and `src/explanation.rs` must read that list.
//! 4. For ground input, read it in `program/src/format/`.
//! 5. For text, go on in the grounder. Parse the statement in `syntax/parser/directives.rs`, call that from
//!    `statement` in `syntax/parser/statements.rs`, and list the keyword in `KEYWORDS` in
//!    `syntax/parser/errors.rs`. Add a variant of `DirectiveKind` in `syntax/ast.rs`. The compiler then asks
//!    which semantics refuse it (`rewrite/refusals.rs`), whether a query must ground all of it because it
//!    can remove models (`magic/whole.rs`), and how it is written (`eval/emit/directives.rs`).

mod acyclicity;
mod host;
mod inequalities;
mod interface;
mod lazy_constraints;
mod order_encoding;
mod source_pointers;
mod unfounded;
mod weights;

pub(crate) use acyclicity::Acyclicity;
pub(crate) use host::{Halt, Host, Lifetime};
pub(crate) use inequalities::Inequalities;
pub(crate) use interface::{
    Backtrack, Conflict, Context, Findings, NewClause, Priority, Propagator, Retention, Verdict,
};
pub(crate) use lazy_constraints::LazyPropagator;
pub use lazy_constraints::UsedInstance;
pub(crate) use order_encoding::{OrderEncodings, OrderLit};
pub(crate) use source_pointers::{Node, SourcePointers, Term, explain_sum};
use unfounded::UnfoundedSets;
pub(crate) use weights::{Remainder, WeightConstraints};

use std::any::Any;

use crate::assignment::{Lit, PropagatorId, Trail};

const WEIGHTS: PropagatorId = PropagatorId(0);
const ORDER_ENCODINGS: PropagatorId = PropagatorId(1);
/// The identifier of the first plugin. The others follow in their order.
/// Unfounded sets need none, since they give no lazy reasons.
const FIRST_PLUGIN: u16 = 2;

/// All propagators of one search.
///
/// Three of them run after almost every decision, so they are fields and are called directly. Any other is
/// a *plugin*, which is called through the trait, and only exists once the program needs it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Propagators {
    pub weights: WeightConstraints,
    pub order_encodings: OrderEncodings,
    pub unfounded_sets: UnfoundedSets,
    /// In the order of their priorities, and at most one of each type.
    plugins: Vec<Box<dyn Propagator>>,
    /// How many plugins run before `unfounded_sets`.
    early_plugins: usize,
}

impl Propagators {
    /// The plugin of type `P`, which is added on first use.
    ///
    /// Call it only at level 0: an addition renumbers the plugins that lazy reasons refer to.
    pub fn plugin<P: Propagator + Default>(&mut self) -> &mut P {
        let known = self.plugins.iter().position(|plugin| as_any(plugin.as_ref()).is::<P>());
        let index = known.unwrap_or_else(|| self.insert(Box::new(P::default())));
        let plugin: &mut dyn Any = self.plugins[index].as_mut();
        plugin.downcast_mut().expect("the plugin at this index has the type")
    }

    /// The plugin of type `P`, if it has been added.
    pub fn find_plugin<P: Propagator>(&self) -> Option<&P> {
        self.plugins.iter().find_map(|plugin| as_any(plugin.as_ref()).downcast_ref())
    }

    #[inline]
    pub fn find_plugin_mut<P: Propagator>(&mut self) -> Option<&mut P> {
        self.plugins.iter_mut().find_map(|plugin| (plugin.as_mut() as &mut dyn Any).downcast_mut())
    }

    /// Whether a plugin has constraints.
    pub fn has_plugins(&self) -> bool {
        self.plugins.iter().any(|plugin| plugin.has_constraints())
    }

    /// Takes a plugin out, and leaves one in its place that does nothing.
    pub fn take_plugin(&mut self, id: PropagatorId) -> Box<dyn Propagator> {
        std::mem::replace(&mut self.plugins[plugin_index(id)], Box::new(Vacancy))
    }

    pub fn restore_plugin(&mut self, id: PropagatorId, plugin: Box<dyn Propagator>) {
        self.plugins[plugin_index(id)] = plugin;
    }

    /// Returns the new plugin's index.
    fn insert(&mut self, plugin: Box<dyn Propagator>) -> usize {
        let priority = plugin.priority();
        if priority < self.unfounded_sets.priority() {
            self.early_plugins += 1;
        }
        let index = self.plugins.partition_point(|other| other.priority() <= priority);
        self.plugins.insert(index, plugin);
        index
    }

    pub fn watch(&mut self, trail: &Trail) {
        self.weights.watch(trail);
        self.order_encodings.watch(trail);
        self.unfounded_sets.watch(trail);
        for plugin in &mut self.plugins {
            plugin.watch(trail);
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

    /// Runs all other propagators, in the order of their priorities, until one assigns a literal or has
    /// a request.
    #[inline(always)]
    pub fn propagate_costly(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        if self.plugins.is_empty() {
            return self.unfounded_sets.propagate(context);
        }
        self.propagate_with_plugins(context)
    }

    #[inline(never)]
    fn propagate_with_plugins(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let assigned = context.trail().lits.len();
        let has_acted =
            |context: &Context<'_>| context.trail().lits.len() > assigned || context.has_requests();
        let (early, late) = self.plugins.split_at_mut(self.early_plugins);
        for (index, plugin) in early.iter_mut().enumerate() {
            context.propagator = plugin_id(index);
            plugin.propagate(context)?;
            if has_acted(context) {
                return Ok(());
            }
        }
        self.unfounded_sets.propagate(context)?;
        for (index, plugin) in late.iter_mut().enumerate() {
            if has_acted(context) {
                break;
            }
            context.propagator = plugin_id(self.early_plugins + index);
            plugin.propagate(context)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        self.weights.undo(backtrack);
        self.order_encodings.undo(backtrack);
        self.unfounded_sets.undo(backtrack);
        for plugin in &mut self.plugins {
            plugin.undo(backtrack);
        }
    }

    /// Lets the propagators judge a total assignment, until one objects or has a request. The check for unfounded
    /// sets may have been put off until now. The counting propagators find every conflict while they propagate.
    #[inline]
    pub fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        if let Verdict::Rejected(conflict) = self.unfounded_sets.check(context) {
            return Verdict::Rejected(conflict);
        }
        for (index, plugin) in self.plugins.iter_mut().enumerate() {
            context.propagator = plugin_id(index);
            let verdict = plugin.check(context);
            if !matches!(verdict, Verdict::Accepted) || context.has_requests() {
                return verdict;
            }
        }
        Verdict::Accepted
    }

    /// Appends the literals of a lazy reason.
    #[inline]
    pub fn explain(
        &mut self,
        id: PropagatorId,
        lit: Lit,
        constraint: u32,
        trail: &Trail,
        reason: &mut Vec<Lit>,
    ) {
        match id {
            WEIGHTS => self.weights.explain(lit, constraint, trail, reason),
            ORDER_ENCODINGS => self.order_encodings.explain(lit, constraint, trail, reason),
            _ => self.plugins[plugin_index(id)].explain(lit, constraint, trail, reason),
        }
    }

    pub fn forget_vars_from(&mut self, var_count: usize) {
        for plugin in &mut self.plugins {
            plugin.forget_vars_from(var_count);
        }
    }

    /// The first suggestion of a plugin, if there is one.
    #[inline]
    pub fn suggest_decision(&mut self, chosen: Lit, trail: &Trail) -> Option<Lit> {
        self.plugins.iter_mut().find_map(|plugin| plugin.suggest_decision(chosen, trail))
    }
}

/// Holds the place of a plugin that has control of the search.
#[derive(Clone, Debug)]
struct Vacancy;

impl Propagator for Vacancy {
    fn priority(&self) -> Priority {
        Priority::User
    }

    fn undo(&mut self, _: &mut Backtrack<'_>) {
        unreachable!("the search does not backtrack while a plugin has control");
    }
}

pub(crate) fn is_plugin(id: PropagatorId) -> bool {
    id.0 >= FIRST_PLUGIN
}

fn plugin_index(id: PropagatorId) -> usize {
    usize::from(id.0 - FIRST_PLUGIN)
}

fn plugin_id(index: usize) -> PropagatorId {
    PropagatorId(FIRST_PLUGIN + index as u16)
}

fn as_any(propagator: &dyn Propagator) -> &dyn Any {
    propagator
}
