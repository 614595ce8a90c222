//! Evaluates the rules of one step bottom-up, and hands their ground instances to a sink.
//!
//! Each module uses only those that are listed below it:
//!
//! | Module | Job |
//! |---|---|
//! | [`driver`] | Grounds the components in order, then the query, and ends the step |
//! | [`large`] | Rewrites, defers or keeps lazy the rules that are too large to ground |
//! | [`algebra`] | Takes a component of binary relations to its fixpoint, a set at a time |
//! | [`recursion`] | Takes one component to its fixpoint, semi-naively |
//! | [`derive`](mod@derive) | Turns each solution of a body into a head atom or a ground rule |
//! | [`instantiator`] | Finds the solutions of a body and their literals, using the four parts below |
//! | [`emit`] | Writes to the sink; nothing else does |
//! | [`aggregate`] | Computes the values of aggregates |
//! | [`report`] | Makes diagnostics and the profile |
//! | [`join`] | Runs a plan over a store that it only reads |
//!
//! A *solution* of a list of goals is a binding of its registers under which no goal is known to be
//! false. It is *certain* if all the goals are known to be true. An atom is a *fact* if it is known to
//! be true, and *open* if it is possible but not a fact. Only open atoms appear in ground rules.

pub(crate) mod aggregate;
mod algebra;
mod derive;
mod driver;
mod emit;
mod instantiator;
mod join;
mod large;
mod recursion;
mod report;
mod stop;

pub(crate) use algebra::ground_chains;
pub(crate) use driver::{RuleOrder, end_step, ground_component, ground_step, show_terms};
pub(crate) use emit::{Emitter, NO_STATEMENT, Outputs, ShownSignatures};
pub(crate) use instantiator::Instantiator;
pub(crate) use join::{Entry, GroundAtom, Join, JoinMachine, Need, Progress, Projection};
pub(crate) use large::{
    Definition, Extremum, LargeRules, Policy, Surroundings, Verdict, add_domain_predicates,
    defined_predicate, demanding, is_infallible, report_faults, unfold, with_dependencies,
};
pub use large::{Derived, Replica};
pub(crate) use recursion::{Fixpoint, Universe, Workload};
pub use report::{Cost, Profile, SharedProfile};
pub(crate) use report::{Profiler, Reporter};
pub(crate) use stop::{EvalResult, Stop};
