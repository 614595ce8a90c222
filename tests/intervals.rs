//! Comparisons narrow intervals: a rule costs what its solutions do, however wide its intervals are.

use fastrand::Rng;
use wellset::{DiagnosticKind, Options, Semantics};

use crate::support::{answers, grounded, options, seeds, sorted};
use crate::work::{measured, measured_with};

const CONSTANTS: &str = "#const w = 2000000000. #const hi = 9223372036854775807. #const lo = -hi-1.";

#[track_caller]
fn assert_cheap(text: &str, expected: &[&str]) {
    let run = measured(&format!("{CONSTANTS} {text}"));
    assert_eq!(run.answers, sorted(expected.iter().copied()), "{text}");
    assert!(run.work < 2000, "{text} took {}", run.work);
}

/// The body's solutions for `X`.
#[track_caller]
fn assert_values(body: &str, expected: &[i64]) {
    let atoms = sorted(expected.iter().map(|value| format!("p({value})"))).join(" ");
    let facts = "n(4). big(w). word(a). few(2;1999999999;a). many(1..100).";
    assert_cheap(&format!("{facts} p(X) :- {body}. #show p/1."), &[&atoms]);
}

#[test]
fn comparisons_with_constants_narrow_an_interval() {
    assert_values("X = 1..w, X < 4", &[1, 2, 3]);
    assert_values("4 > X, 1..w = X", &[1, 2, 3]);
    assert_values("X = 1..w, X >= w-1", &[1_999_999_999, 2_000_000_000]);
    assert_values("X = -w..w, 1 < X < 4", &[2, 3]);
    assert_values("X = 1..w, not X >= 3", &[1, 2]);
    assert_values("X = 1..w, not 1 < X < w", &[1, 2_000_000_000]);
    assert_values("X = 1..w, 2*X+1 < 9", &[1, 2, 3]);
    assert_values("X = -w..w, -X > -2, X*-3 <= 4", &[-1, 0, 1]);
    assert_values("X = -w..w, X+X = 3*X-7", &[7]);
    assert_values("X = 1..w, Y = X+1, Z = 2*Y, Z < 7", &[1, 2]);
    assert_values("X = 2*(1..w), X < 5", &[2, 4]);
    assert_values("X = 1..w, X = -w..2", &[1, 2]);
    assert_values("X = -w..w, |X-5| < 2", &[4, 5, 6]);
    assert_values("X = -w..w, X/2 = 0", &[-1, 0, 1]);
    assert_values("X = 0..w, ~X > -3", &[0, 1]);
    assert_values("X = -w..w, X*X < 2", &[-1, 0, 1]);
    assert_values("X = -w..w, X**2 < 2", &[-1, 0, 1]);
}

#[test]
fn bounds_can_come_from_atoms_and_aggregates() {
    assert_values("n(N), X = 1..w, X < N", &[1, 2, 3]);
    assert_values("X = 1..w, 2*X <= N, n(N)", &[1, 2]);
    assert_values("X = 1..w, N*X < 10, n(N)", &[1, 2]);
    assert_values("X = -w..w, -5 < X*(0-N) < 1, n(N)", &[0, 1]);
    assert_values("X = 1..w, X < N, N = #count { Y : few(Y) }", &[1, 2]);
    assert_values("big(B), X = 1..B, X < 3", &[1, 2]);
    assert_values("big(B), X = 1..B, many(M), 40*X < M", &[1, 2]);
    assert_values("n(N), X = 1..w, Y = 1..w, X+Y < N", &[1, 2]);
    assert_values("n(N), X = 1..w/2, Y = 5..w, Y < N", &[]);
}

#[test]
fn factors_and_divisors_can_come_from_atoms() {
    assert_values("n(N), X = 1..w, Y = 1..w, N*X+Y < 10", &[1, 2]);
    assert_values("n(N), X = 1..w, X*N+X < 20", &[1, 2, 3]);
    assert_values("n(N), X = 1..w, X/N < 1", &[1, 2, 3]);
    assert_values("n(N), X = -w..w, Y = 0..w, |(N-6)*X| + N*Y < 3", &[-1, 0, 1]);
}

#[test]
fn an_atom_that_narrows_little_does_not_repeat_a_sparse_interval() {
    let work = |rows: usize, body: &str| {
        let facts = format!("v(1..{rows}). b(X) :- X = 1..9.");
        measured(&format!("{facts} p(X,Y) :- X = 1..200000, X\\100000 = 0, v(Y), {body}.")).work
    };
    for body in ["Y < X", "X+Y <= 200000", "X != Y", "not b(X), X > 2*Y", "Y > 90, X > Y"] {
        assert!(work(100, body) < 2 * work(1, "X != Y"), "{body}");
    }
    assert_values("X = 1..w, X\\2 = 0, many(M), 20*X < M", &[2, 4]);
    assert_values("X = 1..w, X\\2 = 0, many(M), X+100 < M", &[]);
}

#[test]
fn the_guard_of_an_aggregate_narrows_an_interval() {
    assert_values("X = 1..w, X < #count { Y : few(Y) }", &[1, 2]);
    assert_values("X = 1..w, not #sum { N : n(N) } < 2*X", &[1, 2]);
    assert_values("X = 1..w, X > #max { Y : few(Y), Y < a }", &[2_000_000_000]);
    assert_values("X = 1..w, X >= #min { Y : word(Y) }", &[]);
    assert_values("n(N), X = -w..w, X <= #count { Y : many(Y), Y < N } < X+2", &[2, 3]);
    let open = "{ q(1..2) }. #show p/1. p(X) :- X = 1..w,";
    assert_cheap(&format!("{open} X <= #count {{ Y : q(Y) }}."), &["", "p(1)", "p(1)", "p(1) p(2)"]);
    assert_cheap(&format!("{open} X < #max {{ Y : q(Y) }}."), &["", "", "p(1)", "p(1)"]);
    assert_cheap(&format!("{open} X < #min {{ Y : q(Y); 3 }}."), &["", "", "p(1)", "p(1) p(2)"]);
}

#[test]
fn a_long_body_is_still_narrowed_by_direct_comparisons() {
    let others: String = (0..200).map(|n| format!("Y{n} = 1..w, Y{n} < 2, ")).collect();
    assert_values(&format!("{others} X = 1..w, X < 3"), &[1, 2]);
}

#[test]
fn several_wide_variables_narrow_each_other() {
    assert_values("X = 1..w, Y = 1..w, X+Y < 5", &[1, 2, 3]);
    assert_values("X = 1..w, Y = 1..w, X < Y, Y < 4", &[1, 2]);
    assert_values("X = 1..w, Y = 1..w, X+Y = 4", &[1, 2, 3]);
    assert_values("X = -w..w, Y = -w..w, X+Y = 10, X-Y = 2", &[6]);
    assert_values("X = -w..w, Y = -w..w, |X+Y| < 2, |X-Y| < 1", &[0]);
    assert_values("X = 1..w, Y = 1..w, Z = 1..w, 3*X+2*Y+Z <= 9", &[1, 2]);
    assert_values("X = 1..w, Y = 1..w, X = 900000000*Y", &[900_000_000, 1_800_000_000]);
    assert_values("0 < X < w, 0 < Y < w, X+Y < 4", &[1, 2]);
    let names = ["X", "A", "B", "C", "D", "E", "F", "G", "H", "I"];
    let ranges = names.map(|name| format!("{name} = 1..w")).join(", ");
    assert_values(&format!("{ranges}, {} < 12", names.join("+")), &[1, 2]);
    assert_values(&format!("{ranges}, {} < 12", names.join(" < ")), &[1, 2]);
}

#[test]
fn contradictions_are_found_without_a_search() {
    assert_values("X = 1..w, Y = 1..w, X < Y, Y < X", &[]);
    assert_values("X = lo..hi, Y = lo..hi, Z = lo..hi, X < Y, Y < Z, Z <= X", &[]);
    assert_values("0 < X < w, 0 < Y < w, X < Y, Y < X", &[]);
    assert_values("X = 1..w, Y = 1..w, 2*X = 2*Y+1", &[]);
    assert_values("X = 1..w, X < X", &[]);
    assert_values("X = 1..w, Y = 1..w, Y < 0", &[]);
}

#[test]
fn an_atom_gives_the_values_of_a_wider_interval() {
    assert_values("X = 1..w, few(X)", &[2, 1_999_999_999]);
    assert_values("X = -w..w, few(X+1)", &[1, 1_999_999_998]);
    assert_values("big(B), X = 99..B, many(X)", &[99, 100]);
    assert_values("n(N), X = 49..N**15, many(2*X)", &[49, 50]);
    assert_values("big(B), X = #count { Y : Y = 99..B, many(Y) }", &[2]);
    assert_cheap(
        "big(w). many(1..100). { p(X) : X = 100..B, many(X) } :- big(B). #show p/1.",
        &["", "p(100)"],
    );
}

#[test]
fn other_terms_compare_as_beyond_all_numbers() {
    for test in ["X > a", "X < #inf", "X >= \"s\"", "word(W), X > W", "word(W), Y = 1..w, W < Y+X"] {
        assert_values(&format!("X = 1..w, {test}"), &[]);
    }
    assert_values("X = 1..w, X < a, #inf < X, X < 3", &[1, 2]);
    assert_values("X = 1..2000, X > 1998, few(Y), X < Y, -Y > w", &[1999, 2000]);
}

#[test]
fn the_ends_of_the_integers_do_not_overflow() {
    assert_values("X = lo..hi, X > hi-2", &[i64::MAX - 1, i64::MAX]);
    assert_values("X = lo..hi, X <= lo", &[i64::MIN]);
    assert_values("X = lo..hi, X < lo", &[]);
    assert_values("X = lo..hi, X > hi", &[]);
    assert_values("X = 0..hi, Y = 0..hi, X+Y < 2", &[0, 1]);
    assert_values("X = 0..hi, Y = 0..hi, hi*X + (hi-1)*Y < hi", &[0]);
    assert_values("X = lo..hi, 0 <= 2*X+1 < 4", &[0, 1]);
}

#[test]
fn faults_in_what_remains_are_still_reported() {
    let overflows = [
        "X = 1..3, X*hi < 5",
        "X = 1..w, X < 3, X*hi > 0",
        "X = w*w..hi, X*hi > 0",
        "X = 1..hi, X > hi-2, X+1 > 0",
    ];
    for body in overflows {
        let error = grounded(&format!("{CONSTANTS} p(X) :- {body}."), &Options::default()).err().unwrap();
        assert!(error.to_string().contains("integer overflow"), "{body}");
    }
    for body in ["X = 0..w, 2*X < 5, 6/X > 6", "X = 1..w, word(W), X+W < 5", "X = 1..w, Y = 1..a, X+Y < 5"] {
        assert_values(body, &[]);
        let text = format!("{CONSTANTS} word(a). p(X) :- {body}.");
        let warnings = grounded(&text, &Options::default()).unwrap().take_warnings();
        let kinds: Vec<_> = warnings.iter().map(|warning| warning.kind()).collect();
        assert_eq!(kinds, [DiagnosticKind::OperationUndefined], "{body}");
    }
}

#[test]
fn every_kind_of_condition_is_narrowed() {
    let programs: [(&str, &[&str]); 11] = [
        ("{ p(X) : @ }.", &["", "p(1)", "p(2)", "p(1) p(2)"]),
        ("1 { p(X) : @ } 1.", &["p(1)", "p(2)"]),
        ("#sum { X : p(X) : @ } = 2.", &["p(2)"]),
        ("p(X) : @.", &["p(1)", "p(2)"]),
        ("p(N) :- N = #count { X,Y : @ }.", &["p(3)"]),
        ("p(1..2). a :- p(X) : @.", &["a p(1) p(2)"]),
        ("{ p(1..2) }. :- @, not p(X).", &["p(1) p(2)"]),
        ("#minimize { X,Y : @ }.", &[""]),
        ("#show X : @.", &["1 2"]),
        ("#external p(X) : @. [true]", &["p(1) p(2)"]),
        ("p(0). p(X) :- @, #count { Z : p(Z), Z < X } >= X.", &["p(0) p(1) p(2)"]),
    ];
    for (text, expected) in programs {
        assert_cheap(&text.replace('@', "X = 1..w, Y = 1..w, X+Y < 4"), expected);
    }
}

#[test]
fn global_and_local_parts_narrow_each_other() {
    assert_cheap("p(N,C) :- N = 1..w, N < 3, C = #count { X : X = 1..w, 2*X <= N }.", &["p(1,0) p(2,1)"]);
    assert_cheap("{ p(X) : X = 1..N } = 2 :- N = 2..w, 2*N < 5.", &["p(1) p(2)"]);
    assert_cheap("{ p(X) : X < 2; q(X) : 2*X < 3 } :- X = 1..w.", &["", "p(1)", "q(1)", "p(1) q(1)"]);
    assert_cheap("{ p(X) : X < 2 } 1 :- X = 1..w.", &["", "p(1)"]);
    assert_cheap("p(X) :- X = 1..w, #count { Y : Y = 1..w, X+Y < 4 } > 0.", &["p(1) p(2)"]);
    assert_cheap("n(1;2). { p(X) : n(N), X < N } :- X = 1..w. #show p/1.", &["", "p(1)"]);
    assert_cheap("q(1..3). p(X) :- X = 1..w, #count { Y : q(Y), Y > X } > 0. #show p/1.", &["p(1) p(2)"]);
    // An aggregate that holds of the empty set says nothing of the interval.
    let lenient =
        "n(N) :- N = #count { X : p(X) }. p(X) :- X = 1..3000, #count { 1 : X < 4 } < 1. #show n/1.";
    assert_eq!(answers(lenient), ["n(2997)"]);
}

#[test]
fn narrowing_applies_under_every_semantics_and_with_explanations() {
    use Semantics::{Fitting, Inflationary, PartialStable, Stable, Stratified, Supported, WellFounded};
    let text = format!("{CONSTANTS} p(X) :- X = 1..w, Y = 1..w, X+Y < 4.");
    for semantics in [Stable, WellFounded, Fitting, Supported, PartialStable, Stratified, Inflationary] {
        let run = measured_with(
            &text,
            options(|options| {
                options.semantics = semantics;
                options.explains = semantics == Stable;
            }),
        );
        assert_eq!(run.answers, ["p(1) p(2)"]);
        assert!(run.work < 100);
    }
}

fn random_sum(rng: &mut Rng) -> String {
    let name = |rng: &mut Rng| ["X", "Y", "Z", "N"][rng.usize(..4)];
    let summands = (0..rng.usize(1..3)).map(|_| match rng.u8(0..12) {
        0..=2 => name(rng).to_owned(),
        3 => format!("-{}", name(rng)),
        4 | 5 => format!("{}*{}", rng.i32(-3..4), name(rng)),
        6 => format!("{}/{}", name(rng), rng.i32(-3..4)),
        7 => format!("|{}-{}|", name(rng), name(rng)),
        8 => format!("{}*{}", name(rng), name(rng)),
        9 => format!("~{}", name(rng)),
        _ => rng.i32(-9..10).to_string(),
    });
    summands.collect::<Vec<_>>().join("+")
}

/// Wide enough for factors from atoms to be eliminated again, and for the ends of columns to matter.
#[test]
fn narrowing_by_the_data_loses_no_solution() {
    let mut productive = 0;
    for seed in seeds(100) {
        let mut rng = Rng::with_seed(seed);
        let comparison = ["<", "<=", ">", ">=", "="][rng.usize(..5)];
        let scaled = ["N*X", "X/N", "X*N+X", "(N-3)*X"][rng.usize(..4)];
        let tests = format!("{scaled} {comparison} {}, Y = X-N", random_sum(&mut rng));
        let rule = [
            "p(X,N) :- n(N), DOMAIN, z(Z), TESTS.",
            "p(X,N) :- n(N), DOMAIN, #count { Z : z(Z), TESTS } > 0.",
            "p(X,Z) :- z(Z), DOMAIN, #count { N : n(N), TESTS } > 0.",
        ][seed as usize % 3];
        let with = |domain: &str| {
            let rule = rule.replace("DOMAIN", domain).replace("TESTS", &tests);
            let others = if seed % 2 == 0 { "n(a;#inf)." } else { "" };
            answers(&format!("d(-600..600). n(-2;0;3). z(-5;40). {others} #show p/2. {rule}"))
        };
        let expected = with("d(X)");
        productive += usize::from(expected != [""]);
        assert_eq!(with("X = -600..600"), expected, "{rule} with {tests}");
    }
    assert!(productive > 50);
}

/// Atoms in place of the intervals are the reference, since nothing is eliminated for them.
#[test]
fn narrowing_loses_no_solution() {
    let mut productive = 0;
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let comparisons = (0..rng.usize(1..4)).map(|_| {
            let comparison = ["<", "<=", ">", ">=", "=", "!="][rng.usize(..6)];
            format!("{} {comparison} {}", random_sum(&mut rng), random_sum(&mut rng))
        });
        let tests = comparisons.collect::<Vec<_>>().join(", ");
        let rule = [
            "p(X,Y,N) :- n(N), DOMAINS, TESTS.",
            "p(X,Y,N) :- n(N), DOMAINS, #count { 1 : TESTS; 2 : X+Y > 9 } > 0.",
            "p(N,C) :- n(N), C = #count { X,Y,Z : DOMAINS, TESTS }.",
        ][seed as usize % 3];
        let with = |domains: &str| {
            let rule = rule.replace("DOMAINS", domains).replace("TESTS", &tests);
            let facts = "d(-6..6). n(-2;3;a;#inf). #show p/2. #show p/3.";
            answers(&format!("{facts} {rule}"))
        };
        let expected = with("d(X), d(Y), d(Z)");
        productive += usize::from(expected != [""]);
        assert_eq!(with("X = -6..6, Y = -6..6, Z = -6..6"), expected, "{rule} with {tests}");
    }
    assert!(productive > 200);
}
