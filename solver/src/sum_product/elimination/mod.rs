//! Variable elimination (Dechter 1999) on tables that have only their possible rows.
//!
//! A row is a *state*: all that the rest of the problem can tell of the variables that are gone. It has the values
//! of the variables that are still needed, a partial sum for each long sum that is under way, and the `residual.rs`
//! of the positive cycles. The row's value is the semiring's sum over all assignments that lead to the state.
//!
//! `planner/` turns an order into a `plan.rs`, which `run.rs` carries out. Each step is a `pass.rs` over a
//! `table.rs`, one `state.rs` at a time, and `forecast.rs` estimates what is left.

mod forecast;
mod pass;
mod plan;
mod planner;
mod residual;
mod run;
mod state;
mod table;

pub(super) use plan::Plan;
pub(super) use planner::plan;
pub(super) use run::Run;
