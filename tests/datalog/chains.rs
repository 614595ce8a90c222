//! Recursion over binary relations gives the same atoms on matrices and graphs as by joins.

use fastrand::Rng;
use wellset::{Options, Semantics, Solver};

use super::written;
use crate::support::{answers_with, describe, options, run, seeds};

/// Stands at the end of each recursive rule. With [`SPOILER`] in its place, no rule is a chain.
const MARK: &str = "%MARK";
const SPOILER: &str = ", Unused = f(V0)";

fn facts(rng: &mut Rng, nodes: u32) -> String {
    let spelling = rng.usize(0..4);
    let node = |rng: &mut Rng| match (spelling, rng.u32(0..nodes)) {
        (0, number) => number.to_string(),
        (1, number) => format!("n{number}"),
        (2, number) => (i64::from(number) * 9_000_001 - 20_000_000).to_string(),
        (_, number) if number % 2 == 0 => format!("f({number})"),
        (_, number) => number.to_string(),
    };
    let mut text = String::new();
    for name in ["e", "f", "p", "q"] {
        for _ in 0..rng.u32(0..=nodes * 3 / 2) {
            text += &format!("{name}({},{}). ", node(rng), node(rng));
        }
    }
    for _ in 0..nodes {
        text += &format!("w({},{},{}). ", node(rng), node(rng), rng.u32(0..3));
        text += &format!("t({},{},{}). ", node(rng), ["a", "b"][rng.usize(0..2)], node(rng));
        text += &format!("u({}). ", node(rng));
    }
    text
}

fn recursive_atom(rng: &mut Rng, views: usize, from: &str, to: &str) -> String {
    match rng.usize(0..views) {
        0 => format!("p({from},{to})"),
        1 => format!("q({from},{to})"),
        2 => format!("t({from},a,{to})"),
        _ => format!("t({from},b,{to})"),
    }
}

fn rule(rng: &mut Rng, views: usize, is_plain: bool) -> String {
    let length = if is_plain { [1, 2, 2, 2, 2][rng.usize(0..5)] } else { rng.usize(1..5) };
    let recursive = rng.usize(0..length);
    let mut body = Vec::new();
    for place in 0..length {
        let [mut from, mut to] = [place, place + 1].map(|number| format!("V{number}"));
        if length == 1 || !is_plain && rng.u8(0..3) == 0 {
            std::mem::swap(&mut from, &mut to);
        }
        body.push(match rng.u8(0..7) {
            kind if kind < 2 || place == recursive => recursive_atom(rng, views, &from, &to),
            2 => format!("w({from},{to},W{place}), W{place} > 0"),
            3 => format!("e({from},{to}), not f({to},{from})"),
            4 => format!("f({from},{to})"),
            _ => format!("e({from},{to})"),
        });
    }
    let [one, other] = [(); 2].map(|()| rng.usize(0..=length));
    body.extend(match rng.u8(0..12) {
        _ if is_plain => None,
        0 | 1 => Some(format!("V0 != V{length}")),
        2 => Some(format!("u(V{one})")),
        3 => Some(format!("not u(V{one})")),
        4 => Some(format!("e(V{one},_)")),
        5 => Some(format!("V{one} <= V{other}")),
        6 => Some(format!("f(V{one},V{other})")),
        7 => Some(format!("p(V{one},V{other})")),
        _ => None,
    });
    rng.shuffle(&mut body);
    format!("{} :- {}{MARK}\n.\n", recursive_atom(rng, views, "V0", &format!("V{length}")), body.join(", "))
}

fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let is_plain = seed.is_multiple_of(3);
    let views = if is_plain { 1 } else { rng.usize(1..5) };
    // Above 64 nodes, a bitmap has several words.
    let nodes = if seed.is_multiple_of(10) { rng.u32(65..90) } else { rng.u32(2..14) };
    let rules: String = (0..rng.usize(1..4)).map(|_| rule(&mut rng, views, is_plain)).collect();
    format!(
        "{}\n{rules}lone(X) :- u(X), not p(X,X). wide(X) :- u(X), #count {{ Y : p(X,Y) }} > 2.",
        facts(&mut rng, nodes)
    )
}

fn hasty(threads: usize) -> Options {
    options(|options| (options.hasty, options.threads) = (true, threads))
}

#[test]
fn chains_give_the_atoms_of_joins() {
    let mut reordered = 0;
    for seed in seeds(600) {
        let text = program(seed);
        let expected = answers_with(&text.replace(MARK, SPOILER), &options(|_| {}));
        let mut options = hasty(1 + seed as usize % 3);
        options.semantics = [Semantics::Stable, Semantics::WellFounded][seed as usize / 4 % 2];
        assert_eq!(answers_with(&text, &options), expected, "seed {seed}:\n{text}");
        let alone = written(&text, &hasty(1));
        assert_eq!(written(&text, &hasty(3)), alone, "seed {seed}:\n{text}");
        reordered += usize::from(alone != written(&text, &crate::support::options(|_| {})));
    }
    assert!(reordered > 200, "only {reordered} programs were evaluated a set at a time");
}

#[test]
fn a_later_step_extends_the_relations_of_an_earlier_one() {
    for seed in seeds(150) {
        let text = program(seed);
        let rules = text.split_once('\n').unwrap().1;
        let later = format!("{}\n{rules}", facts(&mut Rng::with_seed(seed + 1), 6));
        let [expected, found] = [SPOILER, ""].map(|mark| {
            let mut options = hasty(2);
            options.single_shot = false;
            let mut solver = Solver::new(options);
            [&text, &later].map(|step| {
                solver.add(&step.replace(MARK, mark)).unwrap();
                solver.ground().unwrap();
                describe(&solver.model().unwrap().unwrap())
            })
        });
        assert_eq!(found, expected, "seed {seed}:\n{text}\n{later}");
    }
}

#[test]
fn large_recursions_are_counted_right() {
    let ring = "e(X,(X+1)\\300) :- X = 0..299. e(300,0). p(X,Y) :- e(X,Y).";
    let tree = "e(X,X/2) :- X = 2..511. p(X,Y) :- e(X,Z), e(Y,Z), X != Y.";
    let levels: usize = (1..9).map(|depth| (1 << depth) * ((1 << depth) - 1)).sum();
    for (base, rules, count, method) in [
        (ring, "p(X,Z) :- p(X,Y), e(Y,Z).", 301 * 300, "graph search"),
        (ring, "p(X,Z) :- e(X,Y), p(Y,Z).", 301 * 300, "graph search"),
        (ring, "p(X,Z) :- p(X,Y), p(Y,Z).", 301 * 300, "graph search"),
        (ring, "p(X,Z) :- p(X,Y), p(Y,Z). p(Y,X) :- p(X,Y).", 301 * 301, "graph search"),
        (ring, "p(X,Z) :- p(X,Y), p(Y,Z), X != Z.", 300 * 300, "on matrices"),
        (tree, "p(X,Y) :- e(X,A), p(A,B), e(Y,B).", levels, "on matrices"),
    ] {
        let text = format!("{base} {rules} n(N) :- N = #count {{ X,Y : p(X,Y) }}. #show n/1.");
        let output = run(&["--verbose", "--verify"], text);
        assert!(output.stdout.contains(&format!("n({count})")), "{rules}: {output:?}");
        assert!(output.stderr.contains(method), "{rules}: {output:?}");
    }
}

#[test]
fn an_atom_of_a_large_closure_is_explained() {
    let text = "e(X,X+1) :- X = 1..60. p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). #show.";
    let output = run(&["--why=p(1,50)"], text);
    assert!(output.stdout.contains("p(1,49)") && output.stdout.contains("e(49,50)"), "{output:?}");
}
