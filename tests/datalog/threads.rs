//! The ground program and its messages do not depend on the number of threads.

use fastrand::Rng;
use wellset::Lazy;

use super::written;
use crate::support::{answers, options, run, seeds};

const RULES: &[&str] = &[
    "a(X,Z) :- e(X,Y), e(Y,Z).",
    "a(X,W) :- e(X,Y), e(Y,Z), e(Z,W).",
    "a(X,Y) :- e(X,Y), e(Y,Z), e(Z,X).",
    "a(X,Z) :- a(X,Y), e(Y,Z), X < Z.",
    "a(X,Y+1) :- a(X,Y), Y < 14.",
    "a(X,Y) :- n(X), n(Y), e(X,Z), not t(f(Z,Y)), Z*Y > 40.",
    "a(X,10/Y) :- e(X,Y).",
    "a(X,Y) :- X = 1..12, Y = X..12, X*Y\\5 = 1.",
    "b(X,Y,Z) :- e(X,Y), e(Y,Z), not a(X,Z).",
    "b(X,Y,Y*3000000000) :- e(X,Y), X > 9.",
    "b(X,Z,W) :- b(X,Y,W), e(Y,Z).",
    "b(3,Y,Z) :- e(3,Y), n(Z), Z > Y.",
    "t(f(X,Z)) :- e(X,Y), e(Y,Z), X+Z = 11.",
    "c(X) :- n(X), #sum { Y : e(X,Y) } > 9.",
    "c(X) :- e(X,Y), X**(Y*3) > 5, Y > 10.",
    "{ g(X,Y) } :- e(X,Y), X > Y.",
    "{ g(X,Z) : n(Z), Z < Y } 2 :- e(X,Y), e(Y,X).",
    "g(X,Y) ; g(Y,X) :- e(X,Y), e(Y,Z), X+Y+Z = 14.",
    "g(X,Z) :- g(X,Y), e(Y,Z).",
    "g(X,X) :- e(X,Y), e(Y,X).",
    "h(X,Z) :- g(X,Y), g(Y,Z), X+Z < 9.",
    "h(X,f(Z)) :- g(X,Y), e(Y,Z), not not g(Z,X), X != Z.",
    "h(X,Y) :- e(X,Y), not h(Y,X).",
    "h(X,X) :- g(X,Y), e(Y,Z), e(Z,W), not g(W,Z).",
    ":- g(X,Y), g(Z,W), X-Z = |Y-W|, X+Y = 13.",
    ":- g(5,2), not g(7,1), g(X,Y), e(Y,Z), (X*Z)\\7 = 1.",
    ":~ g(X,Y), e(Y,Z), Z*X = 12. [X,Y]",
    "#show s(X,Z) : g(X,Y), a(Y,Z), X+Z = 7.",
];

#[test]
fn threads_write_the_same_program() {
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let mut text = "n(0..11).".to_owned();
        for _ in 0..rng.usize(10..110) {
            text += &format!(" e({},{}).", rng.u8(0..12), rng.u8(0..12));
        }
        for _ in 0..rng.usize(2..10) {
            text += &format!("\n{}", rng.choice(RULES).unwrap());
        }
        let [alone, shared] = [1, 2 + seed as usize % 3].map(|threads| {
            let options = options(|options| {
                options.threads = threads;
                options.hasty = true;
                options.lazy = if seed.is_multiple_of(4) { Lazy::Always } else { Lazy::Auto };
            });
            written(&text, &options)
        });
        assert!(alone == shared, "seed {seed}:\n{text}");
    }
}

#[test]
fn large_joins_are_the_same_on_threads() {
    let text = "e(X,(X*X+K)\\3001) :- X = 0..3000, K = 1..6.
        r(X,Z,0) :- e(X,Z), X < 40. r(X,Z,(P+1)\\2) :- r(X,Y,P), e(Y,Z).
        { g(X) } :- X = 0..900. :- g(X), g(Y), (X*Y)\\1009 = 5.";
    let [alone, shared] = ["-t1", "-t3"].map(|threads| run(&["--mode=gringo", threads], text).stdout);
    assert!(alone.len() > 1_000_000 && alone == shared);
}

#[test]
fn long_runs_of_facts_are_read_alike_on_threads() {
    let mut rng = Rng::with_seed(1);
    let mut text = String::new();
    for number in 0..150_000 {
        text += &match rng.u32(0..100_000) {
            0 => "%* not a fact.\nfact(1).\n*% ".to_owned(),
            1 => "s(f(new,X)) :- X = 1..2.\n".to_owned(),
            2..1000 => format!("s(\"a. s({number}). b\"). "),
            1000..9000 => format!("f(g(c{},-{number}), {}).\n", rng.u32(0..9000), 1_u64 << rng.u32(0..62)),
            _ => format!("e({number},\"name {}\",{number}).\r\n", rng.u32(0..500)),
        };
    }
    text += "x(X) ; x(Y) :- f(X,1), f(Y,2).";
    let [alone, shared] = ["-t1", "-t4"].map(|threads| run(&["--text", threads], text.clone()).stdout);
    assert!(alone.lines().count() > 150_000 && alone == shared);
}

#[test]
fn every_spelling_of_a_fact_is_read_as_the_parser_reads_it() {
    let terms = [
        "0",
        "-0",
        "- 3",
        "0x1F",
        "0b11",
        "999999999999999999",
        "9223372036854775807",
        "a'",
        "_a",
        "-a",
        "note",
        "f()",
        "f (1 , g( a ) )",
        "(1,2)",
        "1..2",
        "1;2",
        "1+2",
        "\"\"",
        "\"a\\\"b\"",
        "\"é, ).\"",
        "#inf",
        "f(#sup)",
    ];
    for term in terms {
        assert_eq!(answers(&format!("p(1). p({term}). q .")), answers(&format!("p(1). p({term}) :- q. q.")));
    }
    for faulty in
        ["p(007).", "p(not).", "not.", "p(1)..", "p(1,).", "p(\"a\nb\").", "p(f(1).", "p(1a).", "p(1)"]
    {
        assert_eq!(run(&[], format!("q. {faulty}")).code, 65, "{faulty}");
    }
}
