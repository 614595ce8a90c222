//! Narrows an interval by the linear comparisons around it, as a compiler finds the bounds of nested loops
//! over a polyhedron (Ancourt and Irigoin 1991).
//!
//! Take `X = 1..n, Y = 1..n, X + Y < Z`, with `Z` bound before `X`, and `Y` after it. Eliminating `Y` leaves
//! `X <= Z - 2`. That is worked out when the plan is made, and evaluated each time the interval is opened.
//! The comparisons still run, so a constraint may be dropped whenever it is too hard.
//!
//! - `inequalities` reads goals as the linear constraints of `linear`, and `elimination` removes variables.
//! - `systems` collects the goals that bear on an interval, and `projection` reduces them to bounds on it.
//! - `narrowing` holds those bounds in the plan, and applies them.
//! - `widths` estimates for the scheduler how many values are left, from the rows that `samples` draws.

mod elimination;
mod inequalities;
mod linear;
mod narrowing;
mod projection;
mod samples;
mod systems;
mod widths;

pub(crate) use narrowing::Narrowing;
pub(super) use widths::{CLEARLY_WIDE, Width};
