//! After any sequence of batches, the maintained model is that of a fresh run.

use std::collections::BTreeSet;

use fastrand::Rng;
use wellset::{Batch, Error, Options, Semantics, Solver, Symbol, Updates, evaluate_term};

use crate::support::{grounded, options, seeds};

/// `H` stands for a predicate of the rule's level, `L` for one below it, and `A` for either.
const RULES: &[&str] = &[
    "H(X,Y) :- L(X,Y).",
    "H(X,Y) :- L(Y,X), X != Y.",
    "H(X,Z) :- A(X,Y), A(Y,Z).",
    "H(X,Z) :- H(X,Y), L(Y,Z).",
    "H(X,Z) :- H(X,Y), L(Y,Z).",
    "H(X,Z) :- L(X,Y), H(Y,Z), not L(X,Z).",
    "H(X,Y) :- L(X,A), H(A,B), L(Y,B).",
    "H(X,Y) :- H(Y,X).",
    "H(0,Y) :- H(0,X), L(X,Y).",
    "H(X,X) :- A(X,_), A(_,X).",
    "H(X,Y+1) :- A(X,Y), Y < 4.",
    "H(X/2,|X-Y|) :- A(X,Y), A(Y,_).",
    "H(X,Z) :- A(X,Y), Z = X..Y, Z < 6.",
    "H(X,Y) :- A(X,Y), not L(Y,X), not L(X,X).",
    "H(X,Y) :- A(X,Y), not L(Y,_).",
    "H(X,Y) :- A(X,Y), not not L(Y,_), not not L(X,1).",
    "H(X,Y) :- A(X,Y), not u(f(X)), u(f(Y)).",
    "H(1,2) :- not L(0,1), flag.",
    "H(X,N) :- L(X,_), N = #count { Y : L(X,Y) }.",
    "H(X,N) :- A(X,Y), N = #sum { Z,W : L(Y,Z), L(Z,W); -1,W : L(W,X) }, -3 < N < 9.",
    "H(X,N) :- A(X,_), N = #min { Y : L(X,Y); 5 }.",
    "H(X,N) :- A(_,X), N = #max { Y,Z : L(Y,Z), Y < X }, N > #inf.",
    "H(X,Z) :- A(X,Y), L(Y,Z), #count { W : L(Z,W), not L(W,_) } >= 1.",
    "H(X,Y) :- A(X,Y), not 1 < #sum+ { W-2 : L(X,W) } < Y.",
    "H(X,Y) :- A(X,Y), 2 { L(X,W); not L(Y,Y) } 3.",
    "H(X,Y) :- A(X,Y), #count { W : L(X,W) } = N, #count { W : L(W,Y) } = N.",
    "H(N,M) :- N = #count { X : L(X,_) }, M = #count { X : u(X) }.",
    "H(X,Y) :- A(X,Y), L(W,Y) : L(X,W).",
    "H(X,Y) :- A(X,Y), not L(W,_) : L(Y,W), W > X.",
    "H(X,Y) :- A(X,Y), W < Y : L(W,X).",
    "H(X,(Y;0)) :- A(X,Y), L(Y,(1;2)).",
];

const STATEMENTS: &[&str] = &[
    ":- L(X,X), L(X,Y), X > Y + 2.",
    ":- #count { X,Y : e(X,Y) } > 7.",
    ":- L(3,Y), not L(Y,_).",
    "-e(X,Y) :- L(X,Y), X = Y + 4.",
    "#show s(X) : L(X,_).",
    "#show e(X,Y) : L(Y,X).",
    "#show flag : L(1,_).",
    "#show X+Y : L(X,Y).",
    "#show e/2. #show p2/2. #show flag/0.",
    "u(f(X)) :- e(X,X).",
];

fn program(rng: &mut Rng) -> String {
    const LEVELS: [[&str; 2]; 4] = [["e", "g"], ["p1", "q1"], ["p2", "q2"], ["p3", "q3"]];
    let instance = |template: &str, level: usize, rng: &mut Rng| {
        let mut text = template.to_owned() + "\n";
        for (placeholder, levels) in [("H(", level..level + 1), ("L(", 0..level), ("A(", 0..level + 1)] {
            while text.contains(placeholder) {
                let name = LEVELS[rng.usize(levels.clone())][usize::from(rng.u8(0..4) == 0)];
                text = text.replacen(placeholder, &format!("{name}("), 1);
            }
        }
        text
    };
    let mut text = String::new();
    for level in 1..LEVELS.len() {
        for _ in 0..rng.usize(1..5) {
            text += &instance(rng.choice(RULES).unwrap(), level, rng);
        }
    }
    for _ in 0..rng.usize(0..3) {
        text += &instance(rng.choice(STATEMENTS).unwrap(), LEVELS.len(), rng);
    }
    text
}

fn fact(rng: &mut Rng) -> String {
    let [x, y] = [(); 2].map(|()| rng.u8(0..5));
    match rng.u8(0..20) {
        0 => format!("p1({x},{y})"),
        1 => format!("p2({x},{y})"),
        2 | 3 => format!("u(f({x}))"),
        4 => ["flag", "other(\"a\")", "-g(1,1)"][x as usize % 3].to_owned(),
        5..9 => format!("g({x},{y})"),
        _ => format!("e({x},{y})"),
    }
}

fn with_facts(rules: &str, facts: &BTreeSet<String>) -> String {
    facts.iter().map(|fact| format!("{fact}. ")).collect::<String>() + "\n" + rules
}

fn fresh(text: &str) -> Option<BTreeSet<Symbol>> {
    let model = grounded(text, &options(|_| {})).unwrap().model().unwrap()?;
    Some(model.symbols().collect())
}

fn started(text: &str, options: Options) -> Result<Updates, Error> {
    let mut solver = Solver::new(options);
    solver.add(text)?;
    solver.into_updates()
}

fn term(text: &str) -> Symbol {
    evaluate_term(text).unwrap()
}

#[test]
fn the_state_after_any_updates_is_that_of_a_fresh_run() {
    let (mut changed, mut rejected) = (0, 0);
    for seed in seeds(500) {
        let mut rng = Rng::with_seed(seed);
        let rules = program(&mut rng);
        let mut facts: BTreeSet<String> = (0..rng.usize(0..14)).map(|_| fact(&mut rng)).collect();
        let options = options(|options| {
            options.hasty = seed.is_multiple_of(3);
            options.verify = seed.is_multiple_of(5);
            options.threads = 1 + seed as usize % 2;
            options.semantics =
                [Semantics::Stable, Semantics::WellFounded, Semantics::Stratified][seed as usize / 3 % 3];
        });
        let (mut updates, mut model) =
            match (started(&with_facts(&rules, &facts), options), fresh(&with_facts(&rules, &facts))) {
                (Ok(updates), Some(model)) => (updates, model),
                (Err(Error::NoModel(_)), None) => continue,
                (outcome, model) => panic!("seed {seed}: {:?}, but {model:?}", outcome.err()),
            };
        for step in 0..25 {
            let mut batch = Batch::new();
            let mut new_facts = facts.clone();
            for _ in 0..[1, 1, 2, 3, 9][rng.usize(0..5)] {
                let known = rng.choice(&new_facts).filter(|_| rng.u8(0..5) < 2).cloned();
                let is_added = known.is_none() && rng.u8(0..4) > 0;
                let fact = known.unwrap_or_else(|| fact(&mut rng));
                if is_added {
                    batch.add(term(&fact));
                    new_facts.insert(fact);
                } else {
                    batch.remove(term(&fact));
                    new_facts.remove(&fact);
                }
            }
            let context = format!("seed {seed}, step {step}, {batch:?} on\n{}", with_facts(&rules, &facts));
            match (updates.apply(&batch), fresh(&with_facts(&rules, &new_facts))) {
                (Ok(changes), Some(new)) => {
                    assert_eq!(changes.added, Vec::from_iter(&new - &model), "{context}");
                    assert_eq!(changes.removed, Vec::from_iter(&model - &new), "{context}");
                    changed += usize::from(changes.added.len() + changes.removed.len() > 3);
                    (facts, model) = (new_facts, new);
                }
                (Err(Error::NoModel(_)), None) => rejected += 1,
                (outcome, new) => panic!("{outcome:?}, but {new:?}: {context}"),
            }
            let shown = crate::support::sorted(updates.shown().unwrap());
            assert_eq!(shown, Vec::from_iter(model.iter().cloned()), "{context}");
        }
    }
    assert!(changed > 3000 && rejected > 100, "{changed} large changes, {rejected} rejections");
}

#[test]
fn recursion_over_larger_graphs_follows_many_batches() {
    let programs = [
        "r(0). r(Y) :- r(X), e(X,Y).",
        "a(0). b(Y) :- a(X), e(X,Y). a(Y) :- b(X), e(X,Y).",
        "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z).",
        "p(X,Y) :- e(X,Y). p(X,Z) :- e(X,Y), p(Y,Z). far :- p(0,49). far :- far, e(1,2).",
        "w(X/2,Y/2,X) :- e(X,Y). p(X,X) :- e(X,0). p(X,Z) :- p(X,Y), w(Y,Z,W), W > 3.",
        "p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z), X != Z. n(N) :- N = #count { X,Y : p(X,Y) }.",
    ];
    for (seed, rules) in seeds(24).zip(programs.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let edge = |rng: &mut Rng| [rng.i64(0..50), rng.i64(0..50)];
        let mut edges: Vec<[i64; 2]> = (0..rng.usize(35..80)).map(|_| edge(&mut rng)).collect();
        let mut solver =
            Solver::new(options(|options| (options.verify, options.hasty) = (true, seed % 24 >= 6)));
        solver.add(rules).unwrap();
        solver.add_rows("e", edges.clone()).unwrap();
        let mut updates = solver.into_updates().unwrap();
        for _ in 0..150 {
            let place = rng.usize(..edges.len());
            let old = std::mem::replace(&mut edges[place], edge(&mut rng));
            let mut batch = Batch::new();
            batch.remove_rows("e", [old]).unwrap().add_rows("e", edges.iter().copied()).unwrap();
            // `verify` compares each state with a fresh evaluation.
            updates.apply(&batch).unwrap();
        }
        assert_eq!(updates.rows("e/2").unwrap().len(), BTreeSet::from_iter(edges).len());
    }
}

#[test]
fn a_batch_that_outweighs_the_state_gives_the_same_changes() {
    let text = "n(0). even(X) :- n(X), X \\ 2 = 0. none :- not n(1). :- n(9000). #show even/1. #show none/0.";
    let mut updates = started(text, options(|_| {})).unwrap();
    let numbers = |end: i64| (1..end).map(|number| [number]);
    assert!(matches!(
        updates.apply(Batch::new().add_rows("n", numbers(10_000)).unwrap()),
        Err(Error::NoModel(_))
    ));
    let changes = updates.apply(Batch::new().add_rows("n", numbers(5001)).unwrap()).unwrap();
    assert_eq!((changes.added.len(), changes.removed), (2500, vec![term("none")]));
    assert_eq!(updates.apply(Batch::new().remove(term("n(2)"))).unwrap().removed, [term("even(2)")]);
}

#[test]
fn a_batch_that_would_take_far_longer_than_a_fresh_run_becomes_one() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "- e(5,6).\n\n- e(5,7).\n\n+ e(5,6).\n").unwrap();
    let text =
        "e(X,(X+(1;2))\\150) :- X = 0..149, X != 5. e(5,6..7). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), p(Y,Z).
        stuck :- not p(5,5). #show stuck/0.";
    let output = crate::support::run(
        &["--verbose", "--verify", &format!("--updates={}", file.path().display())],
        text,
    );
    assert_eq!(output.stdout, "\n\n+ stuck.\n\n- stuck.\n\n");
    assert!(output.stderr.contains("computed from nothing"), "{output:?}");
}

#[test]
fn an_overflow_or_a_cancellation_changes_nothing() {
    let text =
        "n(2). big(X**40) :- n(X). m(X,Y) :- n(X), k(Z), not off(X), Y = X**(39+1), Y > Z. k(0). off(9).
        total(S) :- S = #sum { X : w(X) }. w(9223372036854775807). count(X+1) :- count(X). #show m/2.";
    let mut solver = Solver::new(options(|_| {}));
    solver.add(text).unwrap();
    let canceller = solver.canceller();
    let mut updates = solver.into_updates().unwrap();
    for fact in ["n(3)", "w(1)"] {
        let error = updates.apply(Batch::new().add(term(fact)).remove(term("k(0)"))).unwrap_err();
        assert!(error.to_string().contains("overflow"), "{error}");
        assert!(!updates.contains(&term(fact)).unwrap() && updates.contains(&term("k(0)")).unwrap());
    }
    // The rule never meets this value, though a join from the change does.
    assert_eq!(updates.apply(Batch::new().remove(term("off(9)"))).unwrap(), Default::default());

    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(30));
            canceller.cancel();
        });
        assert!(matches!(updates.apply(Batch::new().add(term("count(0)"))), Err(Error::Cancelled)));
    });
    canceller.reset();
    assert!(!updates.contains(&term("count(0)")).unwrap());
    assert_eq!(
        updates.apply(Batch::new().remove(term("k(0)"))).unwrap().removed,
        [term("m(2,1099511627776)")]
    );
}

#[test]
fn ranges_and_constants_count_as_they_do_in_a_program() {
    let mut updates = started("#const n = 3. node(1..n). top(n).", options(|_| {})).unwrap();
    let changes = updates.apply(Batch::new().remove(term("node(2)")).remove(term("top(n)"))).unwrap();
    assert_eq!(changes.removed, [term("node(2)"), term("top(3)")]);
    assert!(matches!(updates.apply(Batch::new().add(7.into())), Err(Error::Misuse(_))));
}

#[test]
fn other_programs_are_refused_by_their_rule() {
    for (rule, reason) in [
        ("{ b } :- a.", "a choice"),
        ("b ; c :- a.", "a disjunction"),
        ("b :- a, not b.", "not stratified"),
        ("b :- #count { 1 : b } >= 0.", "not stratified"),
        ("#external b.", "#external"),
        (":~ a. [1]", "an objective"),
        ("&diff { x - y } <= 1 :- a.", "a theory atom"),
        ("b(@f(1)) :- a.", "updates cannot call"),
    ] {
        let Err(Error::Input(errors)) = started(&format!("a.\n{rule}"), options(|_| {})) else {
            panic!("{rule}")
        };
        assert!(errors[0].message().contains(reason), "{}", errors[0]);
        assert_eq!(errors[0].location().unwrap().line, 2);
    }
    assert!(matches!(grounded("a.", &options(|_| {})).unwrap().into_updates(), Err(Error::Misuse(_))));
}
