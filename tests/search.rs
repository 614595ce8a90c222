//! Problems with known counts and optima, large enough for every search technique to fire.

use wellset::{Optimization, Options, Strategy};

use crate::properties::varied;
use crate::support::{describe, grounded, models, options, seeds, solve_options};

fn count(text: &str, options: &Options) -> usize {
    let all: Vec<String> = models(text, options, &solve_options(|_| {})).iter().map(describe).collect();
    assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len(), "a model is repeated");
    all.len()
}

fn assert_count(text: &str, expected: usize) {
    for seed in 0..6 {
        assert_eq!(count(text, &varied(seed, |_| {})), expected, "seed {seed}");
        let first = models(
            text,
            &varied(seed, |options| options.verify = true),
            &solve_options(|options| options.limit = Some(1)),
        );
        assert_eq!(first.len(), expected.min(1));
    }
}

#[test]
fn eight_queens_have_92_placements() {
    assert_count(
        "{ q(R,1..8) } = 1 :- R = 1..8. :- q(R,C), q(S,C), R < S. :- q(R,C), q(S,D), R < S, S-R = |C-D|.",
        92,
    );
}

#[test]
fn seven_pigeons_do_not_fit_six_holes() {
    assert_count("{ in(P,1..6) } = 1 :- P = 1..7. :- H = 1..6, 2 { in(_,H) }.", 0);
}

#[test]
fn a_four_by_six_grid_has_74_directed_tours() {
    let tours = "cell((1..4,1..6)). near((X,Y),(A,B)) :- cell((X,Y)), cell((A,B)), |X-A| + |Y-B| = 1.
        { go(A,B) : near(A,B) } = 1 :- cell(A). :- cell(B), not 1 { go(_,B) } 1.
        seen(B) :- go((1,1),B). seen(B) :- seen(A), go(A,B). :- cell(A), not seen(A).";
    assert_count(tours, 74);
}

#[test]
fn five_nodes_have_728_connected_graphs() {
    let graphs = "{ link(X,Y) } :- X = 1..5, Y = X+1..5. seen(1).
        seen(Y) :- Y = 2..5, #count { X : seen(X), link(X,Y); X : seen(X), link(Y,X) } >= 1. \
        :- X = 1..5, not seen(X).";
    assert_count(graphs, 728);
}

#[test]
fn four_nodes_have_543_acyclic_digraphs() {
    assert_count("{ arc(X,Y) } :- X = 1..4, Y = 1..4. #edge (X,Y) : arc(X,Y).", 543);
}

#[test]
fn saturation_decides_random_quantified_formulas() {
    for seed in seeds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut literal = |variables: std::ops::Range<u32>| (rng.u32(variables), rng.u32(0..2));
        let terms: Vec<[(u32, u32); 3]> =
            (0..22).map(|_| [literal(0..6), literal(6..11), literal(6..11)]).collect();
        let holds = |values: u32| {
            terms.iter().any(|term| term.iter().all(|&(variable, value)| values >> variable & 1 == value))
        };
        let expected = (0..64).filter(|exists| (0..32).all(|forall| holds(exists | forall << 6))).count();
        let rules: String = terms
            .iter()
            .map(|term| {
                format!(
                    "holds :- {}.",
                    term.map(|(variable, value)| format!("v({variable},{value})")).join(",")
                )
            })
            .collect();
        let text = format!("v(V,0) | v(V,1) :- V = 0..10. v(6..10,0..1) :- holds. :- not holds. {rules}");
        assert_eq!(count(&text, &varied(seed, |_| {})), expected, "{text}");
    }
}

#[test]
fn every_strategy_finds_the_lightest_covers_of_random_graphs() {
    for seed in seeds(30) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let weights: Vec<i64> = (0..14).map(|_| rng.i64(1..if seed % 2 == 0 { 3 } else { 40 })).collect();
        let edges: Vec<(usize, usize)> = (0..35).map(|_| (rng.usize(0..14), rng.usize(0..14))).collect();
        let covers =
            (0..1 << 14).filter(|set| edges.iter().all(|&(one, other)| (set >> one | set >> other) & 1 == 1));
        let costs: Vec<i64> = covers
            .map(|set| (0..14).filter(|node| set >> node & 1 == 1).map(|node| weights[node]).sum())
            .collect();
        let least = *costs.iter().min().unwrap();
        let constraints: String =
            edges.iter().map(|(one, other)| format!(":- not in({one}), not in({other}).")).collect();
        let prices: String = weights
            .iter()
            .enumerate()
            .map(|(node, weight)| format!(":~ in({node}). [{weight},{node}]"))
            .collect();
        for strategy in [Strategy::Mixed, Strategy::BranchAndBound, Strategy::CoreGuided] {
            for optimization in [Optimization::Improve, Optimization::AllOptimal] {
                let solve = solve_options(|options| {
                    (options.strategy, options.optimization) = (strategy, optimization)
                });
                let found = models(
                    &format!("{{ in(0..13) }}. {constraints} {prices}"),
                    &varied(seed, |_| {}),
                    &solve,
                );
                let listed = if optimization == Optimization::Improve {
                    0
                } else {
                    costs.iter().filter(|&&cost| cost == least).count()
                };
                assert_eq!(found[found.len() - 1].costs(), [least], "seed {seed}, {strategy:?}");
                assert_eq!(
                    found.iter().filter(|model| model.costs() == [least]).count(),
                    1 + listed,
                    "seed {seed}, {strategy:?}"
                );
            }
        }
    }
}

#[test]
fn eliminated_atoms_get_values_that_satisfy_random_clauses() {
    for seed in seeds(60) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let clauses: Vec<[(usize, bool); 3]> =
            (0..205).map(|_| [(); 3].map(|()| (rng.usize(0..50), rng.bool()))).collect();
        let literal = |(atom, value): (usize, bool)| format!("{}x({atom})", if value { "not " } else { "" });
        let constraints: String =
            clauses.iter().map(|clause| format!(":- {}.", clause.map(literal).join(","))).collect();
        let first = |hasty: bool| {
            let options = varied(seed, |options| (options.hasty, options.single_shot) = (hasty, true));
            models(
                &format!("{{ x(0..49) }}. {constraints}"),
                &options,
                &solve_options(|options| options.limit = Some(1)),
            )
        };
        assert_eq!(first(true).len(), first(false).len(), "seed {seed}");
        for model in first(true) {
            let is_true = |atom: usize| model.texts().any(|text| text == format!("x({atom})"));
            assert!(
                clauses.iter().all(|clause| clause.iter().any(|&(atom, value)| is_true(atom) == value)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_head_cycle_is_checked_once_for_each_state_that_it_has() {
    let checks = |cycles: &str| {
        let mut solver = grounded(&format!("{{ flag(1..8) }}. {cycles}"), &options(|_| {})).unwrap();
        let mut models = solver.solve().unwrap();
        assert_eq!(models.by_ref().count(), 256);
        models.statistics().get("minimality_checks")
    };
    let loops = "left(I) :- right(I). right(I) :- left(I).";
    assert_eq!(checks(&format!("left(I) | right(I) :- I = 1..50. {loops}")), 50);
    assert_eq!(checks(&format!("left(I) | right(I) :- flag(I). {loops}")), 8);
}

/// The conflicts that it takes to find that a program has no model.
fn conflicts_to_refute(text: &str) -> u64 {
    let mut solver = grounded(text, &options(|options| options.single_shot = true)).unwrap();
    let limited = solve_options(|options| {
        options.limit = Some(1);
        options.conflict_limit = Some(50_000);
    });
    let mut models = solver.solve_with(&limited).unwrap();
    assert_eq!(models.by_ref().count(), 0);
    models.statistics().get("conflicts")
}

#[test]
fn forty_pigeons_are_refuted_at_once_in_any_encoding() {
    let pigeons = ["{ in(P,1..39) } = 1 :- P = 1..40.", "{ in(1..40,1..39) }. :- P = 1..40, not in(P,_)."];
    let holes = [":- H = 1..39, 2 { in(_,H) }.", ":- in(P,H), in(Q,H), P < Q."];
    for pigeons in pigeons {
        for holes in holes {
            assert!(conflicts_to_refute(&format!("{pigeons} {holes}")) < 3000, "{pigeons} {holes}");
        }
    }
}

#[test]
fn dominoes_do_not_tile_a_board_without_opposite_corners() {
    let board = "cell((X,Y)) :- X = 1..16, Y = 1..16, X+Y != 2, X+Y != 32.
        { tile((X,Y),(X+D,Y+1-D)) } :- cell((X,Y)), D = 0..1, cell((X+D,Y+1-D)).
        :- cell(C), not 1 { tile(C,_); tile(_,C) } 1.";
    assert!(conflicts_to_refute(board) < 3000);
}

#[test]
fn sums_by_rows_cannot_exceed_sums_by_columns() {
    let table = "{ x(1..14,1..14) }. :- R = 1..14, not 7 { x(R,_) }. :- C = 1..14, 7 { x(_,C) }.";
    assert!(conflicts_to_refute(table) < 3000);
}

#[test]
fn interchangeable_colours_are_tried_in_one_order() {
    // Mycielski's graphs have no triangle, and the fifth needs six colours.
    let colouring = "edge(2,1,2). size(2,2). size(K+1,2*N+1) :- size(K,N), K < 6.
        edge(K+1,(A;A+N),B) :- edge(K,A,B), size(K,N), K < 6. edge(K+1,A,B+N) :- edge(K,A,B), size(K,N), K < 6.
        edge(K+1,N+(1..N),2*N+1) :- size(K,N), K < 6.
        { colour(1..N,1..5) } :- size(6,N). :- size(6,N), V = 1..N, not colour(V,_).
        :- edge(6,A,B), colour(A,C), colour(B,C).";
    assert!(conflicts_to_refute(colouring) < 50_000);
}
