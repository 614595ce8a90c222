//! Programs with far more models than could be listed, whose counts are known in closed form or from the literature.

use wellset::{BigUint, Error, External, Lazy, Optimization, Projection, SolveOptions, Solver};

use super::{METHODS, count, count_with, method};
use crate::support::{REDUCTS, grounded, options, solve_options};

fn power(base: u32, exponent: u32) -> BigUint {
    BigUint::from(base).pow(exponent)
}

fn fibonacci(index: usize) -> BigUint {
    (0..index).fold((BigUint::ZERO, power(1, 1)), |(this, next), _| (next.clone(), this + next)).0
}

fn grid(width: usize, height: usize) -> String {
    format!(
        "node((1..{width},1..{height})).
         link((X,Y),(X+1,Y)) :- node((X,Y)), node((X+1,Y)). link((X,Y),(X,Y+1)) :- node((X,Y)), node((X,Y+1)).
         near(A,B) :- link(A,B). near(B,A) :- link(A,B)."
    )
}

#[track_caller]
fn assert_count(text: &str, expected: impl ToString) {
    assert_eq!(count(text, &options(|_| {})).to_string(), expected.to_string(), "{text}");
}

#[test]
fn every_method_counts_a_chain_a_sum_and_a_ring() {
    for options in (0..METHODS).map(method) {
        assert_eq!(count("{ a(1..200) }. :- a(I), a(I+1).", &options), fibonacci(202));
        let at_most_half = count("{ a(1..15) }. :- #count { I : a(I) } > 7. { b(1..70) }.", &options);
        assert_eq!(at_most_half, power(2, 14 + 70));
        // A ring stays connected if one link fails at most.
        let ring = "{ up(I,(I+1)\\12) } :- I = 0..11. r(0). r(J) :- r(I), up(I,J). r(I) :- r(J), up(I,J).
                    :- I = 0..11, not r(I). { b(1..70) }.";
        assert_eq!(count(ring, &options), power(2, 70) * 13_u8);
    }
}

#[test]
fn strips_and_trees_are_counted() {
    let tilings = "{ on(A,B) } :- link(A,B). :- node(A), #count { B : on(A,B); B : on(B,A) } != 1.";
    assert_count(&(grid(12, 12) + tilings), 53_060_477_521_960_000_u64);
    let colourings = "node(1..300). { c(X,1..12) } = 1 :- node(X). :- c(X,C), c(X/2,C).";
    assert_count(colourings, power(11, 299) * 12_u8);
    // The derangements of 14 things, with pairwise constraints.
    assert_count(
        "{ p(I,J) : J = 1..14, J != I } = 1 :- I = 1..14. :- p(I,J), p(K,J), I < K.",
        32_071_101_049_u64,
    );
}

#[test]
fn positive_loops_are_counted_exactly() {
    let reached = "r((1,1)). r(B) :- r(A), to(A,B). :- node(A), not r(A).";
    let spanning_trees = "{ to(A,B) : near(A,B) } = 1 :- node(B), B != (1,1).";
    assert_count(&format!("{} {reached} {spanning_trees}", grid(6, 6)), 32_565_539_635_200_u64);
    let connected = "{ e(X,Y) } :- X = 1..9, Y = X+1..9. r(1). r(Y) :- r(X), e(X,Y). r(X) :- r(Y), e(X,Y).
                     :- X = 1..9, not r(X).";
    assert_count(connected, 66_296_291_072_u64);
    // Each square of a ladder multiplies its acyclic orientations by 7.
    let orientations = grid(2, 40) + "{ arc(A,B); arc(B,A) } = 1 :- link(A,B).";
    assert_count(&format!("{orientations} #edge (A,B) : arc(A,B)."), power(7, 39) * 2_u8);
    let by_rules = "ok(B) :- node(B), ok(A) : arc(A,B). :- node(A), not ok(A).";
    assert_count(&format!("{orientations} {by_rules}"), power(7, 39) * 2_u8);
}

#[test]
fn a_bound_that_holds_only_under_a_body_keeps_a_walk_narrow() {
    let walk = |bounds: &str| {
        format!("at(0,0). {{ go(I,0..29,T) }} {bounds} :- at(I,T), T < 14. at(J,T+1) :- go(I,J,T).")
    };
    assert_count(&walk("= 1"), power(30, 14));
    // Such a walk may end at any time.
    assert_count(&walk("1"), (0..=14).map(|steps| power(30, steps)).sum::<BigUint>());
    for options in (0..METHODS).map(method) {
        let bounded = "{ on(1..2) }. 2 { pick(I,1..6) } 3 :- on(I). { b(1..70) }.";
        assert_eq!(count(bounded, &options), power(1 + 15 + 20, 2) << 70);
        let only_if_on = "{ on; pick(1..6) }. :- on, not 2 { pick(I) } 3. { b(1..70) }.";
        assert_eq!(count(only_if_on, &options), BigUint::from(64_u8 + 15 + 20) << 70);
    }
}

#[test]
fn a_recursive_sum_is_counted_as_its_pairs_are() {
    let common = grid(3, 25) + "{ seed(A) } :- node(A). on(A) :- seed(A). :- node(A), not on(A).";
    let by_pairs =
        count(&format!("{common} on(A) :- near(A,B), near(A,C), B < C, on(B), on(C)."), &options(|_| {}));
    let by_sum = format!("{common} on(A) :- node(A), #count {{ B : near(A,B), on(B) }} >= 2.");
    assert!(by_pairs.bits() > 64);
    for meaning in [REDUCTS[0], REDUCTS[1], REDUCTS[3], REDUCTS[4]] {
        assert_eq!(count(&by_sum, &options(|options| options.aggregates = meaning)), by_pairs, "{meaning:?}");
    }
}

#[test]
fn a_projection_and_an_objective_are_counted() {
    // The sets that have a perfect matching on a path are those whose runs have even lengths.
    let text = "{ in(1..150) }. { m(I) } :- in(I), in(I+1). :- in(I), not 1 { m(I); m(I-1) } 1. { b(1..9) }. #show in/1.";
    let projected = solve_options(|solve| solve.projection = Projection::Shown);
    assert_eq!(count_with(text, &options(|_| {}), &projected).models, fibonacci(151));

    let text = "{ a(1..200) }. :- a(I), a(I+1). #maximize { 1,I : a(I) }. { b(1..70) }. #show a/1.";
    let best = count_with(text, &options(|_| {}), &SolveOptions::default());
    assert_eq!((best.models, best.costs, best.is_optimum_proven), (power(2, 70) * 101_u8, vec![-100], true));
    assert_eq!(count_with(text, &options(|_| {}), &projected).models, 101_u8.into());
    let limited = solve_options(|solve| (solve.projection, solve.limit) = (Projection::Shown, Some(5)));
    let some = count_with(text, &method(2), &limited);
    assert_eq!((some.models, some.costs, some.is_optimum_proven), (5_u8.into(), vec![-100], true));
    let all = solve_options(|solve| solve.optimization = Optimization::Ignore);
    assert_eq!(count_with(text, &options(|_| {}), &all).models, fibonacci(202) << 70);
}

#[test]
fn large_rules_threads_and_checks_change_no_count() {
    let text =
        "{ a(1..90) }. :- a(I), a(J), I < J, J < I+2. s(S) :- S = #sum { 1,I : a(I) }. :- s(S), S > 45.";
    for seed in 0..8 {
        let options = options(|options| {
            options.lazy = if seed % 2 == 0 { Lazy::Always } else { Lazy::Never };
            options.threads = 1 + seed / 2 % 2;
            options.verify = seed >= 4;
        });
        assert_eq!(count(text, &options), fibonacci(92), "{options:?}");
    }
}

#[test]
fn a_count_sees_earlier_steps_externals_and_assumptions() {
    let mut solver = grounded("{ a(1..70) }. #external e. :- e, a(1).", &Default::default()).unwrap();
    assert!(solver.model().unwrap().is_some());
    assert_eq!(solver.count().unwrap().models, power(2, 70));
    solver.set_external(&wellset::evaluate_term("e").unwrap(), External::True).unwrap();
    assert_eq!(solver.count().unwrap().models, power(2, 69));
    solver.add("{ b(I) } :- a(I).").unwrap();
    solver.ground().unwrap();
    let assumed = wellset::evaluate_term("b(2)").unwrap();
    let solve = solve_options(|solve| solve.assumptions = vec![(assumed, true)]);
    assert_eq!(solver.count_with(&solve).unwrap().models, power(3, 68));
    assert_eq!(solver.count().unwrap().models, power(3, 69));
}

#[test]
fn what_the_engine_does_not_handle_is_listed() {
    assert_count("a ; b :- c. a :- b. b :- a. { c; d }.", 4);
    assert_count("&dom { 1..3 } = x. { a }. &sum { x } >= 2 :- a.", 5);
    let tiny = solve_options(|solve| solve.counting_memory = Some(0));
    let queens = "{ q(R,1..8) } = 1 :- R = 1..8. :- q(R,C), q(S,D), R < S, |C-D| = (0; S-R).";
    assert_eq!(count_with(queens, &options(|_| {}), &tiny).models, 92_u8.into());
}

#[test]
fn a_limit_or_a_cancellation_leaves_a_lower_bound() {
    let limited = |text: &str, limit: u64| {
        let count = count_with(text, &options(|_| {}), &solve_options(|solve| solve.limit = Some(limit)));
        (u64::try_from(count.models).unwrap(), count.is_exact)
    };
    assert_eq!(limited("{ a(1..80) }.", u64::MAX), (u64::MAX, false));
    assert_eq!(limited("{ a(1..3) }.", 7), (7, false));
    assert_eq!(limited("{ a(1..3) }.", 8), (8, true));

    let mut solver: Solver =
        grounded(&(grid(40, 40) + "{ in(A) } :- node(A). :- link(A,B), in(A), in(B)."), &Default::default())
            .unwrap();
    let (monitor, canceller) = (solver.monitor(), solver.canceller());
    let watcher = std::thread::spawn(move || {
        while monitor.count().models.bits() < 64 {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        canceller.cancel();
    });
    assert!(matches!(solver.count(), Err(Error::Cancelled)));
    watcher.join().unwrap();
    let known = solver.monitor().count();
    assert!(!known.is_exact && (64..1600).contains(&known.models.bits()));
    solver.canceller().reset();
    assert!(solver.model().unwrap().is_some());
}
