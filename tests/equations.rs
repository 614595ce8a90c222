//! Taking a term apart by an equation costs about what matching it in the atom does.

use fastrand::Rng;

use crate::support::{answers, assert_answers, run, seeds};
use crate::work::measured;

const STEPS: u64 = 2000;

/// Walks along a chain whose steps have the form `term`, by a rule that finds `Y` from `X`.
#[track_caller]
fn assert_linear_walk(term: &str, rule: &str) {
    let text = format!(
        "hop({term}) :- I = 1..{STEPS}, J = I+1. hop(other; (1,2,3); g(1)). seen(1). {rule}
         all :- seen(X) : X = 1..{STEPS}+1. #show all/0."
    );
    let walk = measured(&text);
    assert_eq!(walk.answers, ["all"], "{rule}");
    assert!(walk.work < 20 * STEPS, "{rule} took {}", walk.work);
}

#[test]
fn a_recursion_through_an_equation_is_linear() {
    let forms = [
        ("(I,J)", "hop((X,Y))"),
        ("(I,J)", "hop(H), H = (X,Y)"),
        ("(I,J)", "(X,Y) = H, hop(H)"),
        ("(I,J)", "hop(H), not H != (X,Y)"),
        ("(I,J)", "hop(H), H = (X,_), H = (_,Y)"),
        ("(I,J)", "hop(H), H = (_,Y), H = (X,_)"),
        ("(I,J)", "hop((A,B)), (A,B) = (X,Y)"),
        ("(I,J)", "hop(H), hop(G), H = (X,Y), G = (X,_)"),
        ("f(I,J)", "hop(H), H = G, G = f(X,Y)"),
        ("f(I,J)", "hop(H), H = G = f(X,Y)"),
        ("-f(I,J)", "hop(H), H = -f(X,Y)"),
        ("-f(I,J)", "hop(H), -H = f(X,Y)"),
        ("f(a,g(I),(J,))", "hop(H), H = f(a,g(X),(Y,))"),
        ("f(g(I,a),J)", "hop(H), H = f(G,Y), G = g(X,_)"),
        ("f((I,J))", "hop(f(H)), H = (X,Y)"),
        ("(2*I+1,J-1)", "hop(H), H = (2*X+1,Y-1)"),
        ("(I*I,J)", "hop(H), H = (X*X,Y)"),
    ];
    for (term, body) in forms {
        assert_linear_walk(term, &format!("seen(Y) :- {body}, seen(X)."));
        assert_linear_walk(term, &format!("seen(Y) :- seen(X), {body}."));
    }
}

#[test]
fn the_whole_term_can_stand_elsewhere_in_the_rule() {
    assert_linear_walk("(I,J)", "took(H) :- hop(H), H = (X,_), seen(X). seen(Y) :- took(H), H = (_,Y).");
    assert_linear_walk("(I,J)", "shut(a). seen(Y) :- hop(H), H = (X,Y), seen(X), not shut(H).");
    assert_linear_walk("(I,J)", "seen(Y) :- hop(H), H = (X,Y), seen(X), #count { 1 : hop(H) } = 1.");
}

#[test]
fn conditions_and_plain_joins_are_linear() {
    let rules = [
        "seen(X+1) :- n(X), #count { H : hop(H), H = (X,_) } = 1.",
        "seen(X+1) :- n(X), Y > X : hop(H), H = (X,Y).",
        "seen(Y) :- hop(H), hop(G), H = (X,_), G = (X,Y).",
        "seen(Y) :- hop((_,Y)), #count { H : hop(H), H = (X,Y), n(X) } >= 1.",
        "{ took(H) : hop(H), H = (X,_) } :- n(X).
         :- hop(H), H = (_,_), not took(H). seen(Y) :- took((_,Y)).",
    ];
    for rule in rules {
        assert_linear_walk("(I,J)", &format!("n(1..{STEPS}). {rule}"));
    }
}

#[test]
fn cyclic_and_clashing_equations_have_no_instance() {
    for equations in ["H = f(H,X)", "H = f(G,X), G = f(H,X)", "H = f(X,_), H = g(X,_)", "H = f(X,_), H = -H"]
    {
        assert_answers(&format!("n(1). p(f(1,1)). a :- n(X), p(H), {equations}. #show a/0."), &[""]);
    }
}

#[test]
fn equations_may_describe_a_term_of_exponential_size() {
    let doublings: String = (0..200).map(|n| format!("H{n} = f(H{0},H{0}), ", n + 1)).collect();
    let text = format!(
        "t(0,(1,2)). t(N+1,f(T,T)) :- t(N,T), N < 200. n(1..3).
         a(X,Y) :- n(X), t(_,H0), {doublings} H200 = (X,Y). #show a/2."
    );
    assert_answers(&text, &["a(1,2)"]);
}

fn random_term(rng: &mut Rng, leaves: &[&str], depth: u32) -> String {
    if depth == 0 || rng.u8(0..4) == 0 {
        return leaves[rng.usize(..leaves.len())].to_owned();
    }
    let name = ["", "f", "-f"][rng.usize(..3)];
    format!("{name}({},{})", random_term(rng, leaves, depth - 1), random_term(rng, leaves, depth - 1))
}

#[test]
fn an_equation_finds_what_matching_finds() {
    let mut productive = 0;
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let facts: String =
            (0..80).map(|_| format!("p({}).", random_term(&mut rng, &["1", "2"], 2))).collect();
        let one = random_term(&mut rng, &["X", "Y", "_", "_", "1", "X+1"], 2);
        let other = random_term(&mut rng, &["X", "Y", "_", "_", "_"], 1);
        let with = |body: String| {
            let rules = format!("r(X,Y) :- n(X), {body}, n(Y). twice(H,H) :- p(H).");
            answers(&format!("{facts} n(1;2;f(1,2)). {rules} #show r/2."))
        };
        let matched = with(format!("p({one})"));
        productive += usize::from(matched != [""]);
        assert_eq!(with(format!("p(H), H = {one}")), matched, "{one}");
        let matched = with(format!("twice(H,{one}), twice(H,{other})"));
        assert_eq!(with(format!("p(H), H = {one}, {other} = G, G = H")), matched, "{one} = {other}");
    }
    assert!(productive > 50);
}

#[test]
fn an_explanation_shows_the_equation_and_its_variables() {
    let text = "hop((1,2)). seen(1). seen(To) :- hop(H), H = (From,To), seen(From).";
    let output = run(&["--why=seen(2)"], text).stdout;
    for part in ["H = (From,To)", "H=(1,2)", "From=1", "To=2"] {
        assert!(output.contains(part), "{output}");
    }
}
