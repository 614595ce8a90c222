//! Long disjunctions and conjunctions of which each extends another, as in "at some earlier time".

use fastrand::Rng;
use wellset::{BigUint, Optimization, Options, Projection};

use super::properties::listed;
use super::{METHODS, count, count_with, method, probabilities};
use crate::support::{grounded, options, seeds, solve_options};

/// Rules over `a/1` and `b/1` that look at all earlier or all later times.
fn nested_rules(rng: &mut Rng) -> String {
    let mut text = String::from("t(1..24). #defined p/1.\n");
    for _ in 0..rng.usize(2..6) {
        let order = rng.choice(["<", "<=", ">", ">="]).unwrap();
        let range = format!("t(S), S {order} T, S != {}", rng.usize(0..40));
        let read = rng.choice(["a", "a", "b", "p"]).unwrap();
        let own = rng.choice(["a(T)", "b(T)", "b(T-1)", "not a(T+1)"]).unwrap();
        let body = match rng.usize(0..4) {
            0 => format!("{range}, {read}(S)"),
            1 => format!("{own}, not {read}(S) : {range}"),
            2 => format!("{own}, #count {{ S : {read}(S), {range} }} > 0"),
            _ => format!("{own}, not #count {{ S : {read}(S), {range} }} > 0"),
        };
        let head = if read == "p" { "q(T)" } else { rng.choice(["p(T)", "q(T)"]).unwrap() };
        text += &match rng.usize(0..4) {
            0 => format!(":- t(T), b(T), {body}.\n"),
            _ => format!("{head} :- t(T), {body}.\n"),
        };
    }
    if rng.bool() {
        text += "p(T) :- p(T+1), t(T), b(T). p(T) :- p(T-1), t(T), b(T-1).\n";
    }
    let demands = [":- b(T), not p(T), not q(T).", ":- b(T), p(T), not q(T).", ":- q(12), not p(13)."];
    text + "#defined q/1. " + rng.choice(demands).unwrap()
}

#[test]
fn every_method_counts_them_as_enumeration_does() {
    let mut with_many = 0;
    for seed in seeds(48) {
        let mut text = nested_rules(&mut Rng::with_seed(seed)) + "{ a(T) : t(T) } 2. { b(T) : t(T) } 1.\n";
        let mut solve = solve_options(|solve| solve.optimization = Optimization::AllOptimal);
        if seed % 3 == 0 {
            text += "#project b/1. #project q/1. #project a(T) : T = 1..12. #project free/1.\n";
            solve.projection = Projection::Declared;
        }
        if seed % 4 == 0 {
            text += "#maximize { 1,T : q(T), T \\ 8 = 0 }.\n";
        }
        let (expected, costs) = listed(grounded(&text, &options(|_| {})).unwrap(), &solve);
        with_many += u64::from(expected > 100_u8.into());
        // A method that has no rival goes first. Further free atoms keep enumeration from winning the race.
        for (options, free) in [(method(seed % METHODS), 0_u8), (options(|_| {}), 70)] {
            let count = count_with(&format!("{text} {{ free(1..{free}) }}."), &options, &solve);
            let expected = (&expected << free, costs.clone());
            assert_eq!((count.models, count.costs), expected, "seed {seed}, {options:?}:\n{text}");
        }
    }
    assert!(with_many > 24, "the programs are too trivial to show anything: {with_many}");
}

#[test]
fn the_first_and_the_last_success_have_their_probabilities() {
    let text = "t(1..150). 0.1::a(T) :- t(T).
                first(T) :- a(T), not a(S) : t(S), S < T.
                last(T) :- a(T), not a(S) : t(S), S > T.";
    let found = probabilities(text, &["first(T)", "last(T)"], &Options::default()).unwrap();
    let failures = (0..150).chain((0..150).rev());
    assert_eq!(found.len(), 300);
    for ((atom, found), failures) in found.iter().zip(failures) {
        let expected = 0.1 * 0.9_f64.powi(failures);
        assert!((found / expected - 1.0).abs() < 1e-10, "{atom}: {found} {expected}");
    }
}

#[test]
fn a_long_history_is_counted_as_its_chain_is() {
    let common = "t(1..300). { a(T); b(T) } :- t(T). :- a(T), a(T+1). :- b(T), not seen(T).";
    let chain = format!("{common} seen(T) :- t(T), a(T-1). seen(T) :- t(T), seen(T-1).");
    let nested = format!("{common} seen(T) :- t(T), a(S), S < T.");
    assert_eq!(count(&nested, &Options::default()), count(&chain, &Options::default()));
}

#[test]
fn a_recursive_count_of_earlier_times_is_counted_as_its_rules_are() {
    let common = "t(1..40). { a(T) : t(T) } 2. { b(T) : t(T) } 1. { free(1..70) }.
                  p(T) :- a(T). p(T) :- p(T+1), t(T), b(T). :- b(T), not p(T).";
    let by_rules = format!("{common} p(T) :- t(T), not b(T), p(S), S < T.");
    let by_count = format!("{common} p(T) :- t(T), not b(T), #count {{ S : p(S), t(S), S < T }} > 0.");
    assert_eq!(count(&by_count, &Options::default()), count(&by_rules, &Options::default()));
}

/// The order of the cells may run across the strip or along it.
#[test]
fn connected_sets_are_reached_from_their_least_cell() {
    let common = "{ in(V) } :- v(V). :- in(V), not r(V).
                  r((X,Y)) :- in((X,Y)), r((X-1,Y); (X+1,Y); (X,Y-1); (X,Y+1)).";
    let count_from = |cells: &str, root: &str| -> BigUint {
        count(&format!("v(({cells})). {common} {root}"), &Options::default())
    };
    let by_minimum = "r(M) :- M = #min { V : in(V) }, v(M).";
    let expected = count_from("1..20, 1..3", by_minimum);
    assert!(expected.bits() > 40);
    assert_eq!(count_from("1..3, 1..20", by_minimum), expected);
    assert_eq!(count_from("1..3, 1..20", "r(V) :- in(V), not in(U) : v(U), U < V."), expected);
}
