//! The work does not depend on the size of the domains. Each of these would take hours if it did.

use super::describe;
use crate::support::{grounded, models, options, solve_options};

fn first(text: &str) -> Option<String> {
    let checked = options(|options| options.verify = true);
    grounded(text, &checked).unwrap().model().unwrap().as_ref().map(describe)
}

const HUGE: &str = "&dom { 0..4000000000000000000 } = X :- X = (x; y; z).";

#[test]
fn cycles_are_refuted_without_walking_through_the_values() {
    for constraints in [
        "&sum { x } < y. &sum { y } < x.",
        "&sum { x; z } < y. &sum { y; z } < x.",
        "&sum { 2*x } < 3*y. &sum { 3*y } < 2*x.",
        "&sum { x } = 2*y. &sum { x } = 2*z + 1.",
        "&sum { x } = y. &distinct { x; y }.",
        "1 { a; b }. &sum { x; z } < y :- a. &sum { x } < y :- b. &sum { y } <= x.",
    ] {
        assert_eq!(first(&format!("{HUGE} {constraints}")), None, "{constraints}");
    }
}

#[test]
fn equations_are_solved_without_walking_through_the_values() {
    for text in [
        "&sum { z; 2*x; 2*y } = 1.",
        "&dom { 0..1000000000 } = X :- X = (x; y; z). &sum { x; 2*y; -2*z } = 1.",
        "&sum { x } >= 0. &sum { y } >= 0. &sum { 3*y; 2*x } = 10000000000. &sum { x; -2*y } > 3700000000.",
        "&sum { 2*y; 3*z; -2*w; 5*x } = 85. &sum { z; w } = 3.",
    ] {
        assert!(first(text).is_some(), "{text}");
    }
    for text in [
        "&sum { x; -2*z } = 31. &sum { 3*x; 3*y; 3*z } = -7.",
        "&dom { 1..2 } = z. &sum { z; 3*x; 3*y } = 0.",
        "&sum { 2*x; 2*w } = -12. &sum { 5*y; 5*z; -x; -w } = 74.",
        "&sum { x } = y. &sum { x; y } = 2*z + 1.",
    ] {
        assert_eq!(first(text), None, "{text}");
    }
}

#[test]
fn an_explanation_does_not_walk_through_the_values_that_a_dropped_domain_frees() {
    let text = "{ b }. :- b. &dom { -4 .. -2 } = x. &dom { -1..2 } = z. &sum { -6*x; 5*z; x : not b } = 2.";
    let mut solver = grounded(text, &options(|options| options.explains = true)).unwrap();
    let mut models = solver.solve().unwrap();
    assert!(!models.advance().unwrap());
    assert!(models.explain().unwrap().is_minimal);
}

#[test]
fn an_optimum_far_from_the_first_model_takes_few_models() {
    let text = format!(
        "{HUGE} &sum {{ x; y }} >= 1000000000000001. &sum {{ x }} <= z. &sum {{ y }} <= z. &minimize {{ z }}."
    );
    let found = models(&text, &options(|_| {}), &solve_options(|_| {}));
    assert_eq!(found.last().unwrap().costs(), [500_000_000_000_001]);
    assert!(found.len() < 200, "{}", found.len());
}

#[test]
fn a_long_chain_is_propagated_in_either_order() {
    for step in ["x(N) - x(N+1)", "x(50002-N-1) - x(50002-N)"] {
        let answer = first(&format!("&diff {{ {step} }} <= -3 :- N = 1..50000.")).unwrap();
        assert!(answer.ends_with(" x(50001)=150000"));
    }
}

#[test]
fn more_terms_than_values_are_not_distinct() {
    assert_eq!(first("&dom { 1..60 } = x(I) :- I = 0..60. &distinct { x(I) : I = 0..60 }."), None);
}

#[test]
fn many_terms_with_wide_domains_are_distinct() {
    let text = "&dom { 1..1000000000 } = x(I) :- I = 1..300. &distinct { x(I) : I = 1..300 }.";
    assert!(first(text).is_some());
}

#[test]
fn intervals_that_do_not_fit_are_refuted_together() {
    let text = "&dom { 0..38999999 } = x(I) :- I = 1..40. &disjoint { x(I)@1000000 : I = 1..40 }.";
    assert_eq!(first(text), None);
}
