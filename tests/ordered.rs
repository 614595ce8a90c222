//! Recursive aggregates that are evaluated in order, against the general path.

use fastrand::Rng;
use wellset::{Aggregates, Options, Semantics};

use crate::instances::problem;
use crate::support::{answers, answers_with, grounded, options, seeds};

/// The bounds on the costs make the general path finish on cycles too.
const ENCODINGS: [&str; 9] = [
    "o(0,0). o(Y,D+W) :- d(X,D), e(X,Y,W), |D+W| < 7. d(Y,D) :- n(Y), D = #min { C : o(Y,C) }, D < #sup.",
    "o(0,0). o(Y,D+W) :- d(X,D), e(X,Y,W), |D+W| < 7. d(Y,D) :- o(Y,_), D = #min { C : o(Y,C) }.",
    "o(0,0). o(Y,C) :- d(X,D), e(X,Y,W), C = W+D, |C| < 7. d(Y,D) :- o(Y,D), D = #min { C : o(Y,C) }.",
    "d(Y,D) :- n(Y), D = #max { 6 : Y = 0; C-W : d(X,C), e(X,Y,W), |C-W| < 7 }.",
    "d(Y,D) :- n(Y), D = #min { Y; C : d(X,C), e(X,Y,_) }.",
    "o(X,Y,W) :- e(X,Y,W). o(X,Z,A+B) :- s(X,Y,A), s(Y,Z,B), |A+B| < 4. \
     s(X,Y,D) :- n(X), n(Y), D = #min { C : o(X,Y,C) }. d(Y,D) :- s(0,Y,D).",
    "d(Y,D) :- n(Y), D = #sum { 1; C*W,X : d(X,C), e(X,Y,W), |C| < 3 }.",
    "d(Y,D) :- n(Y), D = #count { X : d(X,C), e(X,Y,W), C <= W }.",
    "d(Y,D) :- n(Y), D = #min { 3; W : d(X,C), e(X,Y,W), C > 1 }.",
];

fn meanings() -> Vec<Options> {
    let stable = [Aggregates::Ferraris, Aggregates::Flp, Aggregates::Lpst, Aggregates::Gz, Aggregates::Mr];
    let stable = stable.map(|meaning| options(|options| options.aggregates = meaning));
    stable.into_iter().chain([options(|options| options.semantics = Semantics::WellFounded)]).collect()
}

#[test]
fn the_ordered_evaluations_agree_with_the_general_path() {
    let mut ordered = 0;
    for seed in seeds(270) {
        let mut rng = Rng::with_seed(seed);
        let (lightest, is_acyclic) = (rng.i64(-1..=1), rng.u8(0..3) == 0);
        let edges = (0..rng.usize(2..6)).map(|_| (rng.u8(0..4), rng.u8(0..4), rng.i64(lightest..3)));
        let edges: Vec<_> = edges.filter(|&(from, to, _)| !is_acyclic || from < to).collect();
        let program = |condition: &str| {
            let edges: String = edges
                .iter()
                .map(|(from, to, weight)| format!("e({from},{to},{weight}){condition}. "))
                .collect();
            format!("n(0..3). {edges} {} #show d/2.", ENCODINGS[seed as usize % ENCODINGS.len()])
        };
        // The grounder does not see that `u` is true, and so takes the general path.
        let general = program(" :- u") + "#external u. [true]";
        for options in meanings() {
            assert_eq!(
                answers_with(&program(""), &options),
                answers_with(&general, &options),
                "{options:?}:\n{}",
                program("")
            );
        }
        let rules = |text: &str| grounded(text, &options(|_| {})).unwrap().statistics().get("rules");
        ordered += usize::from(rules(&program("")) == 0);
    }
    assert!(ordered > 130, "only {ordered} programs were evaluated in order");
}

#[test]
fn the_examples_are_evaluated_to_facts() {
    assert_eq!(
        answers(&problem("distances", "small")),
        ["distance(a,0) distance(b,3) distance(c,1) distance(d,5)"]
    );
    assert_eq!(
        answers(&problem("parts", "small")),
        ["price(bicycle,204) price(frame,100) price(rim,20) price(spoke,1) price(wheel,52)"]
    );
    assert_eq!(answers(&problem("ancestors", "small")), ["answer(cleo,ada) answer(cleo,bea)"]);
    for text in [
        problem("distances", "large").replace("100000", "3000"),
        problem("parts", "large").replace("5000", "200"),
    ] {
        assert_eq!(grounded(&text, &options(|_| {})).unwrap().statistics().get("rules"), 0);
    }
}

#[test]
fn a_cost_that_improves_on_an_unseen_branch_keeps_both_models() {
    let text = "a(N) :- N = #min { 5; 1 : b(3) }. b(N) :- N = #min { 7; 3 : c(9) }. \
        c(N) :- N = #min { 9; 8 : a(5) }.";
    assert_eq!(answers(text), ["a(1) b(3) c(9)", "a(5) b(7) c(8)"]);
}

#[test]
fn a_negated_symbol_bounds_no_cost() {
    let text = "w(a). l(1). e(x,y). t(x;y). r(x,0). r(y,0). r(T,D+L) :- d(F,D), e(F,T), l(L), w(Y), L <= -Y.
        d(T,D) :- t(T), D = #max { C : r(T,C) }. #show d/2.";
    assert_eq!(answers(text), ["d(x,0) d(y,1)"]);
}

#[test]
fn the_skeleton_calculates_nothing_that_the_program_would_not() {
    for (term, sum) in [("N*N", 4), ("1..N", 3)] {
        let text = format!(
            "t(x;y). r(x,1). n(2;5000000000). r(y,{term}) :- d(x,D), n(N), N <= D+1. \
             d(T,D) :- t(T), D = #sum {{ C : r(T,C) }}. #show d/2."
        );
        assert_eq!(answers(&text), [format!("d(x,1) d(y,{sum})")]);
    }
}
