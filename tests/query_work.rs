//! A query never takes much more work than the whole program, and keeps what magic sets save.

use fastrand::Rng;
use wellset::Semantics;

use crate::support::{grounded, options, run, seeds};
use crate::work::{measured, measured_with};

/// The bound that `docs/queries.md` gives: this many times the plain work, and a fixed allowance.
const MOST_TIMES: u64 = 10;
const ALLOWANCE: u64 = 150_000;

struct Comparison {
    answers: Vec<String>,
    magic: u64,
    plain: u64,
}

#[track_caller]
fn compared(text: &str, semantics: Semantics) -> Comparison {
    let with = |disables_magic: bool| {
        let options = options(|options| {
            options.semantics = semantics;
            options.disables_magic = disables_magic;
        });
        measured_with(text, options)
    };
    let magic = with(false);
    let plain = with(true);
    assert_eq!(magic.answers, plain.answers, "{text}");
    assert!(
        magic.work <= MOST_TIMES * plain.work + ALLOWANCE,
        "{} against {}:\n{text}",
        magic.work,
        plain.work
    );
    Comparison { answers: magic.answers, magic: magic.work, plain: plain.work }
}

const CLUB: &str = "member(club,1..3000). wrote(I,I+1) :- member(_,I). knows(A,B) :- wrote(A,B).";

#[test]
fn no_product_of_bound_variables_is_asked_for() {
    let programs = [
        "q :- member(G,A), member(G,B), knows(A,B).",
        "q :- member(_,A), member(_,B), A < B, knows(A,B).",
        "q :- A = 1..3000, B = 1..3000, knows(A,B).",
        "q :- member(G,A), member(G,B), pair((A,B)). pair((A,B)) :- knows(A,B).",
        "q :- member(G,A), member(G,B), member(G,C), row(A,B,C). row(A,B,C) :- knows(A,B), knows(B,C).",
        "q :- member(G,A), r(G,A). r(G,A) :- member(G,B), s(A,B). s(A,B) :- knows(A,B).",
        "q :- member(G,A), member(G,B), knows(A,B), not knows(B,A).",
        "q :- #count { A,B : member(G,A), member(G,B), knows(A,B) } > 5.",
        "q :- member(G,A), #count { B : member(G,B), knows(A,B) } = 0.",
        "q :- r(3000). r(1). r(B) :- r(A), member(G,A), member(G,B), knows(A,B).",
    ];
    for rules in programs {
        for semantics in [Semantics::Stable, Semantics::WellFounded] {
            assert_eq!(compared(&format!("{CLUB} {rules} q?"), semantics).answers, ["q"], "{rules}");
        }
    }
}

#[test]
fn a_costly_join_for_a_small_question_is_given_up() {
    let programs = [
        "n(1..2000). s(7). t(S) :- s(S). q :- n(A), n(B), S = (A*B) \\ 10, t(S).",
        "n(1..2000). s(1,2,3). t(A,B,S) :- s(A,B,S). u(S) :- t(_,_,S).
         q :- n(A), n(B), A < B, S = (A+B) \\ 9, u(S), t(A,B,S).",
    ];
    for rules in programs {
        assert_eq!(compared(&format!("{rules} q?"), Semantics::Stable).answers, ["q"]);
    }
}

#[test]
fn many_ways_to_ask_cost_little() {
    let rotations = "p(B,C,D,E,F,G,H,A) :- p(A,B,C,D,E,F,G,H). p(B,A,C,D,E,F,G,H) :- p(A,B,C,D,E,F,G,H).";
    let text = format!("p(1,1,2,2,3,3,4,5). {rotations} q :- p(5,4,3,3,_,_,_,_). q?");
    assert_eq!(compared(&text, Semantics::Stable).answers, ["q"]);
}

#[test]
fn a_long_program_is_rewritten_only_if_that_can_pay() {
    let rules: String = (1..2000).map(|n| format!("p{n}(X) :- p{0}(X), p{1}(X).", n - 1, n / 2)).collect();
    let with = |first: &str| run(&["--verbose", "--query=p1999(s(z))"], format!("{first} {rules}"));
    let little_data = with("p0(z;s(z)).");
    assert!(little_data.stderr.contains("magic sets: not made"), "{little_data:?}");
    let endless_data = with("p0(z). p0(s(X)) :- p0(X).");
    assert!(endless_data.stderr.contains("magic sets: restricted p1999/1[b]"), "{endless_data:?}");
    for output in [little_data, endless_data] {
        assert!(output.stdout.contains("\np1999(s(z))\n"), "{output:?}");
    }
}

/// The magic rule for `t` joins all pairs, and the plain rule stops at the first.
const DETOUR: &str = "n(1..2000). s(7). t(S) :- s(S). ready :- n(A), n(B), S = (A*B) \\ 10, t(S).";

#[test]
fn only_the_winner_reaches_the_ground_program() {
    let text = format!(
        "{DETOUR} {{ a(1..3) }} :- ready. :- c, not c. {{ c }}. #external e(1..2) : ready. [true]
         b(X) :- a(X), e(X), c, not z(X). z(X) :- n(X), X < 2, #count {{ Y : a(Y) }} >= 1. b(X)?"
    );
    let solved = run(&["--verbose", "--verify", "-e", "brave", "--outf=2"], text.as_str());
    assert!(solved.stderr.contains("given up for the plain rules"), "{solved:?}");
    assert_eq!(solved.witnesses(), ["b(2)"]);
    let written = run(&["--text"], text.as_str()).stdout;
    assert_eq!(written.matches("{a(1);a(2);a(3)}").count(), 1, "{written}");
    let aspif = run(&["--mode=gringo"], text).stdout;
    assert!(
        run(&["--mode=clasp", "-e", "brave", "--outf=2"], aspif).witnesses().contains(&"b(2)".to_owned())
    );
}

#[test]
fn a_rival_that_fails_or_never_ends_does_no_harm() {
    let rivals = [
        "w(1). w(s(X)) :- w(X).",
        "w(1). w(X) :- d(X). d(X) :- n(X), 2**X < 0.",
        "w(1). w(X) :- d(X,_). { c(1..50) }. d(X,S) :- X = 1..2, S = #sum { 2**Y : c(Y), X = 2 }.",
    ];
    for rules in rivals {
        let text = format!("{} {rules} q :- ready, w(1). q?", DETOUR.replace("2000", "600"));
        assert_eq!(measured(&text).answers, ["q"], "{text}");
    }
}

#[test]
fn the_winner_reports_its_infos_and_errors() {
    let text = format!("{DETOUR} q :- ready, n(X), 1/(X-2) > 7. q?");
    assert_eq!(grounded(&text, &options(|_| {})).unwrap().take_warnings().len(), 1);
    let text = format!("{DETOUR} q :- ready, n(X), 2**X < 0. q?");
    let error = grounded(&text, &options(|_| {})).err().unwrap();
    assert!(error.to_string().contains("integer overflow"));
}

#[test]
fn a_product_is_asked_for_where_it_pays() {
    let sum = "nat(z). nat(s(X)) :- nat(X). add(z,Y,Y) :- nat(Y). add(s(X),Y,s(Z)) :- add(X,Y,Z).
        a(1,(z;s(z))). r(Z) :- a(G,X), a(G,Y), add(X,Y,Z). r(Z)?";
    let found = measured(sum);
    assert_eq!(found.answers, ["r(s(s(z))) r(s(z)) r(z)"]);
    let powers =
        "n(1..99). a(1,2..3). pow(X,Y,X**Y) :- n(X), n(Y). r(Z) :- a(G,X), a(G,Y), pow(X,Y,Z). r(Z)?";
    assert_eq!(measured(powers).answers, ["r(27) r(4) r(8) r(9)"]);
}

#[test]
fn constants_and_look_ups_by_a_key_make_no_product() {
    let asked = |text: &str| run(&["--verbose"], text).stderr;
    let path = "e(1,2;1,3;2,3;2,4). p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). p(1,4)?";
    assert!(asked(path).contains("restricted p/2[bb];"));
    let same = "s(X,X) :- up(_,X). s(X,Y) :- up(X,A), up(Y,B), s(A,B). s(4,5)?";
    assert!(asked(&format!("up(2,1;3,1;4,2;5,3). {same}")).contains("restricted s/2[bb];"));
    assert!(asked(&format!("up(4,1;4,2;5,1;5,2). {same}")).contains("restricted s/2[bb] s/2[bf];"));
}

#[test]
fn magic_sets_keep_their_savings() {
    let chain = "edge(I,I+1) :- I = 1..1500. path(X,Y) :- edge(X,Y).";
    let left = format!("{chain} path(X,Z) :- path(X,Y), edge(Y,Z).");
    let right = format!("{chain} path(X,Z) :- edge(X,Y), path(Y,Z).");
    let tree = "parent(I,I/2) :- I = 2..2047. same(X,Y) :- parent(X,P), parent(Y,P), X != Y.
        same(X,Y) :- parent(X,A), same(A,B), parent(Y,B).";
    let queries = [
        format!("{left} path(7,Y)?"),
        format!("{right} path(7,1400)?"),
        format!("{tree} same(2000,Y)?"),
        format!("{tree} same(2000,1100)?"),
        format!("{left} {CLUB} q :- member(G,A), member(G,B), knows(A,B), path(1,1400). q?"),
    ];
    for text in queries {
        let work = compared(&text, Semantics::Stable);
        assert_ne!(work.answers, [""]);
        assert!(5 * work.magic < work.plain, "{} against {}:\n{text}", work.magic, work.plain);
    }
}

/// Sparse and dense relations, so that the order of a join matters.
fn random_program(rng: &mut Rng) -> String {
    let size = rng.u32(200..900);
    let mut text = format!("n(1..{size}). g(I\\{},I) :- n(I).\n", rng.u32(1..4));
    for _ in 0..rng.u32(1..size) {
        text += &format!("e({},{}).", rng.u32(1..size), rng.u32(1..size));
    }
    text += "\nr0(X,Y) :- e(X,Y).\n";
    for head in 1..4 {
        for _ in 0..rng.u8(1..3) {
            let own = format!("r{}", rng.u8(0..=head));
            let lower = format!("r{}", rng.u8(0..head));
            let body = match rng.u8(0..10) {
                0 => format!("g(G,X), g(G,Y), {lower}(X,Y)"),
                1 => format!("n(X), n(Y), X != Y, {own}(Y,X)"),
                2 => format!("{own}(X,Z), e(Z,Y)"),
                3 => format!("g(G,X), g(G,Z), {lower}(X,Z), {lower}(Z,Y)"),
                4 => format!("n(X), n(Y), Z = (X*Y) \\ 50, {lower}(Z,_), {lower}(X,Y)"),
                5 => format!("n(X), n(Y), not {lower}(Y,X), r0(X,Y)"),
                6 => format!("g(G,X), Y = #count {{ Z : g(G,Z), {lower}(X,Z) }}"),
                7 => format!("g(G,X), g(G,Z), g(G,Y), {lower}(Z,_), {lower}(X,Z), r0(Z,Y)"),
                8 => format!("n(X), n(Z), X < Z, e(Z,Y), {lower}(Y,X)"),
                _ => format!("{lower}(Y,X)"),
            };
            text += &format!("r{head}(X,Y) :- {body}.\n");
        }
    }
    let query = ["r3(X,Y)", "r3(5,Y)", "r3(X,5)", "r3(X,X)"][rng.usize(..4)];
    format!("{text}{query}?")
}

#[test]
fn no_random_query_takes_much_more_work_than_its_program() {
    let mut savings = 0;
    for seed in seeds(120) {
        let semantics = [Semantics::Stable, Semantics::WellFounded][seed as usize % 2];
        let work = compared(&random_program(&mut Rng::with_seed(seed)), semantics);
        savings += usize::from(work.magic < work.plain);
    }
    assert!(savings >= 10, "{savings}");
}

#[test]
fn a_losing_try_derives_few_atoms_for_its_work() {
    let run = measured(
        "big(X,1..2000000000) :- X = 1..3. e(I,I+1) :- I = 1..200. \
         r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), r(Y,Z). q :- r(1,Y), big(1,Y), Y > 200. q?",
    );
    assert_eq!(run.answers, ["q"]);
    assert!(run.atoms < run.work / 5, "{run:?}");
}
