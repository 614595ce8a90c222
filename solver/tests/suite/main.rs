//! Tests the solver through its own interface, mostly on random ground programs against brute force.
//!
//! `WELLSET_CASES=20 cargo test` multiplies the seeds.

mod clauses;
mod controls;
mod enforcer;
mod judge;
mod programs;
mod propagator_contract;
mod propagators;
mod techniques;
mod threads;

/// The seeds of a test that usually has `count` of them.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("WELLSET_CASES").map_or(1, |text| text.parse().expect("a number"));
    0..count * factor
}
