//! Joins large enough for intersection, range indexes and separators, against plain loops.

use std::collections::BTreeSet;

use crate::support::{answers, seeds, sorted};

fn pairs(seed: u64, count: usize, values: i64) -> BTreeSet<(i64, i64)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    // Skewed, so that some buckets are large.
    let mut value = || rng.i64(0..values).min(rng.i64(0..values)).min(rng.i64(0..values)) - 3;
    (0..count).map(|_| (value(), value())).collect()
}

fn facts(name: &str, pairs: &BTreeSet<(i64, i64)>) -> String {
    pairs.iter().map(|(x, y)| format!("{name}({x},{y}).")).collect()
}

#[track_caller]
fn assert_results(text: &str, expected: BTreeSet<(i64, i64)>) {
    let expected = sorted(expected.iter().map(|(x, y)| format!("r({x},{y})"))).join(" ");
    assert!(answers(&format!("{text} #show r/2.")) == [expected], "{}", &text[..text.len().min(90)]);
}

#[test]
fn cyclic_bodies_find_every_triangle() {
    for seed in seeds(4) {
        let edges = pairs(seed, 1500, 150);
        let closes =
            |&(x, y): &(i64, i64)| (-3..150).any(|z| edges.contains(&(y, z)) && edges.contains(&(z, x)));
        assert_results(
            &format!("r(X,Y) :- e(X,Y), e(Y,Z), e(Z,X). {}", facts("e", &edges)),
            edges.iter().copied().filter(closes).collect(),
        );
    }
}

#[test]
fn comparisons_select_the_same_pairs_through_an_index_as_through_a_range() {
    type Holds = fn(i64, i64) -> bool;
    let tests: [(&str, Holds); 10] = [
        ("X < Y", |x, y| x < y),
        ("Y <= X, X-5 < Y", |x, y| y <= x && x - 5 < y),
        ("|X-Y| <= 2", |x, y| (x - y).abs() <= 2),
        ("|Y-X| = 7", |x, y| (x - y).abs() == 7),
        ("|X-Y| > 90", |x, y| (x - y).abs() > 90),
        ("|X-Y| < 0", |_, _| false),
        ("X+Y >= 200", |x, y| x + y >= 200),
        ("3 > 1+X-Y, -Y > -X-4", |x, y| 3 > 1 + x - y && y < x + 4),
        ("X-Y < a, Y > #inf, X < Y-100", |x, y| x < y - 100),
        ("X+Y < 5000000000, X-Y > -5000000000, Y+X < 4", |x, y| x + y < 4),
    ];
    for (test, holds) in tests {
        let all = (-5..120).flat_map(|x| (-5..120).map(move |y| (x, y)));
        let expected: BTreeSet<_> = all.filter(|&(x, y)| holds(x, y)).collect();
        assert_results(&format!("r(X,Y) :- n(X), n(Y), {test}. n(-5..119)."), expected.clone());
        assert_results(&format!("r(X,Y) :- X = -5..119, Y = -5..119, {test}."), expected);
    }
}

#[test]
fn an_index_orders_all_kinds_of_terms() {
    let text =
        "n(1..100; f(1..20); a; \"s\"; #sup). c(N) :- N = #count { X,Y : n(X), n(Y), X < Y }. #show c/1.";
    assert_eq!(answers(text), [format!("c({})", 123 * 122 / 2)]);
}

#[test]
fn long_paths_lose_no_endpoint_at_a_separator() {
    for seed in seeds(4) {
        let edges = pairs(seed, 700, 200);
        let step = |paths: BTreeSet<(i64, i64)>, _| {
            paths
                .iter()
                .flat_map(|&(x, y)| edges.range((y, i64::MIN)..(y, i64::MAX)).map(move |&(_, z)| (x, z)))
                .collect()
        };
        assert_results(
            &format!("r(A,E) :- e(A,B), e(B,C), e(C,D), e(D,E). {}", facts("e", &edges)),
            (0..3).fold(edges.clone(), step),
        );
    }
}

#[test]
fn equations_between_two_atoms_find_the_same_pairs_column_by_column() {
    type Holds = fn([i64; 4]) -> bool;
    let tests: [(&str, Holds); 6] = [
        ("|X-A| * |Y-B| = 2", |[x, y, a, b]| (x - a).abs() * (y - b).abs() == 2),
        ("(X-A) * (Y-B) = 0, X = 2*B", |[x, y, a, b]| (x - a) * (y - b) == 0 && x == 2 * b),
        ("|X-A| + |Y-B| = 1", |[x, y, a, b]| (x - a).abs() + (y - b).abs() == 1),
        ("X < A, A-X = |Y-B|", |[x, y, a, b]| x < a && a - x == (y - b).abs()),
        ("|X-A| = |Y-B|, X+Y = 7", |[x, y, a, b]| (x - a).abs() == (y - b).abs() && x + y == 7),
        ("X+2*Y = A-B", |[x, y, a, b]| x + 2 * y == a - b),
    ];
    let cells = pairs(1, 900, 40);
    for (test, holds) in tests {
        let all = cells.iter().flat_map(|&(x, y)| cells.iter().map(move |&(a, b)| [x, y, a, b]));
        let expected: BTreeSet<_> =
            all.filter(|&values| holds(values)).map(|[x, y, a, b]| (100 * x + y, 100 * a + b)).collect();
        for body in ["c(X,Y), c(A,B)", "d(1,(X,Y)), d(1,(A,B))"] {
            let text = format!(
                "r(100*X+Y,100*A+B) :- {body}, {test}. d(1,(X,Y)) :- c(X,Y). d(2,(0..9,77)). {}",
                facts("c", &cells)
            );
            assert_results(&text, expected.clone());
        }
    }
}
