//! Each means fires by default where a rule is large, and under `Lazy::Always` where it is small.

use wellset::{Lazy, Model, Solver};

use crate::support::{answers_with, grounded, options, run};

/// What is done about a program's rules, the size of its ground program, and a verified model.
fn solved(text: &str, lazy: Lazy) -> (String, u64, Option<Model>) {
    let mut solver: Solver = grounded(
        text,
        &options(|options| {
            options.lazy = lazy;
            options.profiles = true;
            options.verify = true;
        }),
    )
    .unwrap();
    let model = solver.model().unwrap();
    let treatments = Vec::from_iter(solver.monitor().profile().treatments.into_iter().map(|(_, text)| text));
    (treatments.join("\n"), solver.monitor().profile().rules, model)
}

/// `text` has a size `n`. At the small size all models are compared, and at the large size one is found.
#[track_caller]
fn assert_fires(text: &str, means: &str, small: u32, large: u32) {
    let at = |size: u32| format!("#const n={size}. {text}");
    let under = |lazy: Lazy| answers_with(&at(small), &options(|options| options.lazy = lazy));
    let expected = under(Lazy::Never);
    assert!(!expected.is_empty());
    assert_eq!(under(Lazy::Always), expected);
    let (treatments, ..) = solved(&at(small), Lazy::Always);
    assert!(treatments.contains(means), "{treatments}");
    assert_eq!(solved(&at(small), Lazy::Auto).0, "");

    let (treatments, rules, model) = solved(&at(large), Lazy::Auto);
    assert!(treatments.contains(means), "{treatments}");
    assert!(rules < 300_000 && model.is_some(), "{rules} rules");
}

#[test]
fn a_wide_body_is_split() {
    let text = "{ a(X,1..n) } = 1 :- X = 1..n. :- a(A,B), a(B,C), a(C,D), a(D,E), A = 1..2, E > n-2.";
    assert_fires(text, "a split body", 5, 100);
}

#[test]
fn pairs_become_at_most_one() {
    let text =
        "{ q(R,1..n) } = 1 :- R = 1..n. :- q(R,C), q(S,C), R < S. :- q(R,C), q(S,D), R < S, S-R = |C-D|.";
    assert_fires(text, "at-most-one constraints", 9, 130);
}

#[test]
fn an_inequality_is_joined_by_prefix_atoms() {
    assert_fires("{ p(1..n) } = 2. { q(1..n) } = 1. :- p(X), q(Y), X < Y.", "prefix atoms", 14, 3000);
}

#[test]
fn guessed_values_are_compared_as_integers() {
    let text = "{ v(I,1..n) } = 1 :- I = 1..3. :- v(1,X), v(2,Y), v(3,Z), X+2*Y != Z. :- v(1,X), X < n/3.";
    assert_fires(text, "inequalities over integers", 12, 2000);
}

#[test]
fn renamed_values_are_integers_too() {
    let text = "{ start(J,0..n) } = 1 :- J = 1..3. end(J,T+n/3) :- start(J,T).
                :- start(J,S), end(J,E), start(K,T), J != K, S <= T, T < E.";
    assert_fires(text, "inequalities over integers", 12, 2000);
}

#[test]
fn a_three_way_constraint_stays_lazy() {
    let text = "{ in(X,1..n/3) } = 1 :- X = 1..n. :- in(X,P), in(Y,P), in(X*Y\\n,P), 1 < X, X < Y, Y < n.";
    assert_fires(text, "kept lazy", 7, 400);
}

const TOTAL: &str = "{ take(1..n) }. total(S) :- S = #sum { I*I*I+7,I : take(I) }.";

#[test]
fn a_guard_goes_back_into_its_sum() {
    assert_fires(&format!("{TOTAL} :- total(S), S < n*n. :- total(S), S > n*n*n."), "bounds on sums", 6, 60);
}

#[test]
fn the_atom_of_one_value_is_made_when_it_is_read() {
    assert_fires(&format!("{TOTAL} :- not total(49)."), "unfolded", 6, 60);
}

#[test]
fn a_helper_that_only_constraints_read_is_deferred() {
    let text = "{ at(G,1..n/2) } = 1 :- G = 1..n. with(G,H) :- at(G,T), at(H,T), G < H. :- with(G,G+1).";
    assert_fires(text, "deferred, and derived", 6, 200);
}

#[test]
fn the_greatest_of_some_sums_needs_no_atoms() {
    let text = "{ on(J,1..2) } = 1 :- J = 1..n. load(M,L) :- M = 1..2, L = #sum { J*J*9,J : on(J,M) }.
                span(S) :- S = #max { L : load(_,L) }. :- span(S), S > n*n*n*3.";
    assert_fires(text, "comparisons of deferred sums", 6, 40);
}

const LOADS: &str = "{ on(J,1..3) } = 1 :- J = 1..n. load(M,L) :- M = 1..3, L = #sum { J*J*9,J : on(J,M) }.";

#[test]
fn sums_are_compared_for_equality_by_their_terms() {
    for reader in [
        ":- load(M,A), load(N,B), M < N, A = B.",
        ":- load(1,A), load(2,A).",
        ":- load(1,A), load(2,A+9).",
        ":- load(1,A), not load(2,A).",
        ":- A = #sum { J*J,J : on(J,1) }, A = #sum { J*J,J : on(J,2) }.",
    ] {
        assert_fires(&format!("{LOADS} {reader}"), "bounds on sums", 5, 60);
    }
}

#[test]
fn an_aggregate_ranges_over_sums_without_their_atoms() {
    for reader in [
        ":- #count { M : load(M,L), L > n*n*n } > 1.",
        ":- M = 1..3, not load(M,_).",
        ":- #max { L : load(_,L) } > n*n*n*2.",
        "total(T) :- T = #sum { L,M : load(M,L), M < 3 }. :- total(T), T < n*n*n.",
    ] {
        assert_fires(&format!("{LOADS} {reader}"), "deferred, and derived", 5, 60);
    }
}

#[test]
fn a_negated_helper_of_two_values_is_rewritten() {
    for reader in
        ["s(A+B) :- a(A), b(B). :- c(C), not s(C).", "lt(A,B) :- a(A), b(B), A < B. :- not lt(_,_)."]
    {
        let text = format!("{{ a(1..n) }} = 1. {{ b(1..n) }} = 1. {{ c(1..n) }} = 1. {reader}");
        assert_fires(&text, "deferred, and derived", 6, 5000);
    }
}

#[test]
fn equal_sums_count_once_if_their_tuples_are_equal() {
    let text = "{ t(1..2) }. s(I,S) :- I = 1..2, S = #sum { 3 : t(I) }. :- #sum { S : s(_,S) } != 3.";
    assert_eq!(answers_with(text, &options(|options| options.lazy = Lazy::Always)).len(), 3);
}

#[test]
fn a_falling_sum_inside_a_negated_helper_keeps_its_conditions() {
    let text = "{ t(1..2) }. { v(1..2,0..2) }. s(I,S) :- I = 1..2, S = #sum { U : v(I,U); -5 : t(I) }.
                h(Z+X) :- s(1,X), s(2,Z), s(_,Y). h(X) :- s(2,X).
                r(Y) :- h(X), X+Y+Y > Y+3, s(1,Y), not h(Y). r(7) ; r(8).";
    let count = |lazy: &str| run(&[lazy, "0"], text).stdout.matches("Answer:").count();
    assert_eq!([count("--lazy=always"), count("--lazy=never")], [512; 2]);
}

#[test]
fn a_sum_is_minimised_by_its_terms() {
    let text = format!("#const n=60. {TOTAL} :- #count {{ I : take(I) }} < 3. #minimize {{ S : total(S) }}.");
    let (_, rules, model) = solved(&text, Lazy::Auto);
    let model = model.unwrap();
    assert!(rules < 100 && model.texts().any(|text| text == "total(57)"), "{model:?}");
    assert_eq!(model.costs(), [57]);
}

#[test]
fn equal_sums_in_one_tuple_are_paid_for_once() {
    let text = "{ on(J,1..2) } = 1 :- J = 1..3. load(M,L) :- M = 1..2, L = #sum { J : on(J,M) }.
                #minimize { L : load(_,L) }.";
    let (treatments, _, model) = solved(text, Lazy::Always);
    assert!(treatments.contains("bounds on sums"), "{treatments}");
    assert_eq!(model.unwrap().costs(), [3]);
}

#[test]
fn a_constraint_is_not_simplified_by_itself() {
    let text = "{ v(1,1..3000) }. :- v(K,X), v(K,Y), X < Y. :- #count { X : v(1,X) } < 2.";
    let (treatments, _, model) = solved(text, Lazy::Auto);
    assert!(treatments.contains("at-most-one") && model.is_none(), "{treatments}");
}

#[test]
fn an_overflow_in_a_large_rule_is_still_an_error() {
    let text = "{ p(1..3) }. big(4611686018427387904). :- p(X), p(Y), big(B), X*B > Y.";
    let error = grounded(text, &options(|options| options.lazy = Lazy::Always)).err().unwrap();
    assert!(error.to_string().contains("integer overflow"), "{error}");
}

#[test]
fn a_required_helper_is_rewritten() {
    let text =
        "{ v(I,1..n) } = 1 :- I = 1..3. sum(X+Y+Z) :- v(1,X), v(2,Y), v(3,Z). :- not sum(2*n). #show v/2.";
    assert_fires(text, "inequalities over integers", 20, 2000);
}

#[test]
fn an_absolute_difference_of_sums_is_known_not_to_be_negative() {
    let text = "{ left(1..39) }. a(S) :- S = #sum { I*I*I,I : left(I) }. b(S) :- S = #sum { I*I*I,I : not left(I), I = 1..39 }.
                :~ a(A), b(B). [|A-B|]";
    assert_eq!(solved(text, Lazy::Auto).2.unwrap().costs(), [0]);
}

#[test]
fn a_statement_that_reads_which_atoms_exist_sees_the_same_ones() {
    let text =
        "{ a(1..1500) } = 1. two :- a(X), a(Y), X < Y. also :- two. #external e : also. [true] :- not e.";
    assert!(solved(text, Lazy::Auto).2.is_some());
}
