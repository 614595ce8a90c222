//! `--aggregates=mr`, on aggregates that are larger or more entangled than those of the random programs.

use fastrand::Rng;
use wellset::{Aggregates, Options};

use crate::naive::{self, Aggregate, Atom, Element, Function, Head, Item, Literal, Program, Rule, Term};
use crate::properties::{described, varied};
use crate::support::{answers_with, grounded, options, seeds};

const ATOMS: usize = 6;

fn mr() -> Options {
    options(|options| (options.aggregates, options.verify) = (Aggregates::Mr, true))
}

/// An aggregate of many tuples that share their atoms.
fn entangled_aggregate(rng: &mut Rng) -> Aggregate {
    let share_of_negation = rng.choice([0, 30]).unwrap();
    let heaviest = rng.choice([1, 4]).unwrap();
    let mut elements = Vec::new();
    for _ in 0..rng.usize(2..8) {
        let length = rng.usize(1..4);
        let literal = |_| Literal {
            nots: usize::from(rng.u8(..100) < share_of_negation),
            atom: Atom::Plain(rng.usize(..ATOMS)),
        };
        let condition = (0..length).map(literal).collect();
        elements.push(Element {
            weight: Term::Number(rng.i64(-heaviest..=heaviest)),
            tag: rng.u8(..5),
            condition,
            domain: None,
        });
    }
    let guards = (0..rng.usize(1..3))
        .map(|_| (rng.choice(["=", "=", "!=", "<=", ">="]).unwrap(), Term::Number(rng.i64(-2..4))))
        .collect();
    let function =
        rng.choice([Function::Sum, Function::Sum, Function::Count, Function::Min, Function::Max]).unwrap();
    Aggregate { nots: usize::from(rng.u8(..5) == 0), function, elements, guards }
}

#[test]
fn entangled_aggregates_have_the_witnesses_of_the_definition() {
    let mut differences = [0; 2];
    for seed in seeds(1500) {
        let mut rng = Rng::with_seed(seed);
        // Each atom is given or not, and may also follow from the aggregate's head.
        let head = Atom::Plain(ATOMS);
        let body = vec![Item::Aggregate(entangled_aggregate(&mut rng))];
        let mut rules = vec![Rule { head: Head::Disjunction(vec![head]), body }];
        for atom in (0..ATOMS).map(Atom::Plain) {
            let given =
                if rng.u8(..6) == 0 { Head::Disjunction(vec![atom]) } else { Head::Choice(vec![atom]) };
            rules.push(Rule { head: given, body: Vec::new() });
            let derived = match rng.u8(..6) {
                0 => continue,
                1 => vec![atom, Atom::Plain(rng.usize(..ATOMS))],
                _ => vec![atom],
            };
            let body = vec![Item::Literal(Literal { nots: 0, atom: head })];
            rules.push(Rule { head: Head::Disjunction(derived), body });
        }
        // Only an atom that is not chosen needs the aggregate.
        rules.retain(|rule| !matches!(rule.head, Head::Choice(_)) || rng.bool());
        let program = Program { atoms: 5 + ATOMS, rules };
        let expected = naive::ground_stable_models(&program, Aggregates::Mr);
        for (count, other) in differences.iter_mut().zip([Aggregates::Flp, Aggregates::Ks]) {
            *count += usize::from(expected != naive::ground_stable_models(&program, other));
        }
        let chosen = varied(seed, |options| options.aggregates = Aggregates::Mr);
        assert_eq!(
            answers_with(&program.to_string(), &chosen),
            described(expected),
            "seed {seed}:\n{program}"
        );
    }
    assert!(differences.iter().all(|&count| count > 40), "the reducts hardly differ: {differences:?}");
}

#[test]
fn a_witness_may_leave_out_facts() {
    for (text, expected) in [
        ("f. p :- #sum { 1 : p; -1 : f } >= 0.", &["f", "f p"][..]),
        ("f. p :- #count { 1 : p; 2 : not f } >= 1.", &["f", "f p"]),
        ("f(1;2). p :- #count { 1 : p; 2 : not f(_) } >= 1. #show p/0.", &["", "p"]),
        ("f(1;2). p :- #count { 1 : p; 2 : not f(_), f(2) } >= 1. #show p/0.", &[""]),
        ("f(1;2). p :- #count { 1 : p; 2 : not not f(_), not f(2) } >= 1. #show p/0.", &["", "p"]),
        // One fact gives both tuples, or neither.
        ("f. p :- #sum { 1 : p; 1,a : f; -1,b : f } = 1. #show p/0.", &[""]),
        ("f. p(N) :- N = #sum { 1 : f; -1 : p(0) }. #show p/1.", &["p(0)", "p(1)"]),
    ] {
        assert_eq!(answers_with(text, &mr()), expected, "{text}");
    }
}

#[test]
fn the_usual_aggregates_take_linear_space() {
    for aggregate in [
        "#sum { W,X : p(X), w(X,W) } >= 10",
        "#sum { W,X : p(X), w(X,W) } != 10",
        "#count { X : w(X,_), not p(X) } = 10",
        "#min { W : p(X), w(X,W) } != 10",
    ] {
        let rule_count = |size: usize| {
            let text = format!(
                "w(X,(X*7919)\\1001-500) :- X = 1..{size}. {{ p(X) }} :- w(X,_), go. go :- {aggregate}. {{ go }}."
            );
            grounded(&text, &mr()).unwrap().statistics().get("rules")
        };
        assert!(rule_count(2000) < 5 * rule_count(500), "{aggregate}");
    }
}

#[test]
fn a_subset_sum_that_is_too_large_is_an_error_with_its_place() {
    let text = "w(X,(-1)**X*(2**X+X)) :- X = 1..50. { p(X) } :- w(X,_), go. { go }.
        go :- #sum { W,X : p(X), w(X,W) } = 12345.";
    let error = grounded(text, &mr()).err().unwrap().to_string();
    assert!(error.starts_with("<text>:2:9") && error.contains("too many partial sums"), "{error}");
}
