//! `--analyze`.

use wellset::{Analysis, Solver};

use crate::naive;
use crate::random::{self, EVERYTHING, Features};
use crate::support::{options, run, seeds};

/// Those that hold, of the lines before `locally-stratified`.
fn properties(text: &str) -> String {
    let output = run(&["--analyze"], text).stdout;
    let first_lines = output.lines().take_while(|line| !line.starts_with("locally"));
    first_lines.filter_map(|line| line.strip_suffix(": yes")).collect::<Vec<_>>().join(" ")
}

#[test]
fn analysis_tells_the_classes_of_programs_apart() {
    let game = "win(X) :- move(X,Y), not win(Y). move(a,b). move(b,c).";
    assert_eq!(
        properties("a. b :- not a."),
        "stratified modularly-stratified well-founded-total tight head-cycle-free"
    );
    assert_eq!(properties(game), "modularly-stratified well-founded-total tight head-cycle-free");
    assert_eq!(properties(&format!("{game} move(b,a).")), "well-founded-total tight head-cycle-free");
    assert_eq!(properties(&format!("{game} move(c,a).")), "tight head-cycle-free");
    assert_eq!(properties("p :- q, not p. q :- p."), "well-founded-total tight head-cycle-free");
    assert_eq!(properties("a | b. a :- b. b :- a."), "");
    assert_eq!(
        properties("a :- b. b :- a. a :- #count { 1 : a; 2 : b } != 1."),
        "head-cycle-free recursive-aggregates"
    );
}

#[test]
fn analysis_gives_its_evidence_as_text_json_and_a_graph() {
    assert!(run(&["--analyze"], "a. b :- not a.").stdout.contains("  stratum 0: a/0\n  stratum 1: b/0\n"));
    let text = "a :- not b.\nb :- a, #count { 1 : b } >= 0.";
    let report = run(&["--analyze", "--outf=2"], text).json();
    assert_eq!(report["cycle"][1]["rule"], "b :- a, #count { 1 : b } >= 0.");
    assert_eq!(report["recursive-aggregates"][0], "-:2:9-30");
    let graph = run(&["--analyze=dot"], text).stdout;
    assert!(
        graph.contains("\"b/0\" -> \"a/0\" [label=\"not\"")
            && graph.contains("\"b/0\" -> \"b/0\" [label=\"aggregate\""),
        "{graph}"
    );
}

fn analysis(text: &str) -> Analysis {
    let mut solver = Solver::new(options(|_| {}));
    solver.add(text).unwrap();
    solver.analyze(&[("base", &[])]).unwrap()
}

#[test]
fn local_and_weak_stratification_are_as_defined() {
    let normal = Features { nested: true, ..Features::default() };
    let mut counts = [0; 3];
    for seed in seeds(3000) {
        let mut program = random::program(seed, if seed % 4 == 0 { EVERYTHING } else { normal });
        let found = analysis(&program.to_string());
        let is_local = naive::is_locally_stratified(&program);
        assert_eq!(found.locally_stratified.holds, Some(is_local), "{program}");
        assert_eq!(found.locally_stratified.cycle.is_empty(), is_local, "{program}");
        if seed % 4 == 0 {
            assert!(found.weakly_stratified.holds != Some(true) || found.is_well_founded_total, "{program}");
            continue;
        }
        // The definition is for literals.
        for rule in &mut program.rules {
            rule.body.retain(|item| matches!(item, naive::Item::Literal(_)));
        }
        let is_weak = naive::is_weakly_stratified(&program);
        assert_eq!(analysis(&program.to_string()).weakly_stratified.holds, Some(is_weak), "{program}");
        counts[usize::from(is_weak) + usize::from(naive::is_locally_stratified(&program))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 200), "the classes hardly differ: {counts:?}");
}

#[test]
fn the_three_further_classes_are_told_apart() {
    let (yes, no) = (Some(true), Some(false));
    for (text, expected) in [
        ("a. b :- not a.", [yes, yes, yes]),
        ("p(a) :- not p(b).", [yes, yes, no]),
        ("p(X,a) :- d(X), not q(X,b). q(X,Y) :- p(X,Y). d(1).", [yes, yes, no]),
        ("p(f(X)) :- d(X), not p(g(X)). d(1).", [yes, yes, no]),
        ("n(0..9). even(0). even(X+1) :- n(X), not even(X).", [yes, yes, yes]),
        ("n(0..9). even(0). even(X) :- n(X), not even(X-1).", [yes, yes, yes]),
        ("n(0..9). p(X) :- n(X), not p(X+1).", [None, yes, no]),
        ("n(0..9). p(X) :- n(X), n(Y), Y < X, not p(Y).", [no, yes, yes]),
        ("p(0). p(T+1) :- p(T), T < 3, not p(0).", [None, yes, yes]),
        ("p(0). p(T+1) :- p(T), T < 3, not p(2).", [None, no, no]),
        ("p(0). p(T+1) :- p(T), T < 3, not q(T+1). q(T) :- p(T).", [None, no, no]),
        ("win(X) :- move(X,Y), not win(Y). move(a,b).", [no, yes, no]),
        ("win(X) :- move(X,_), not win(_). move(a,b).", [no, no, no]),
        ("a :- b, not a. b :- b.", [no, yes, no]),
        ("a :- b, not a. b :- a.", [no, no, no]),
        ("a. a :- not a.", [no, no, no]),
        ("b. a :- b. a :- not a.", [no, yes, no]),
        ("d(1). p(X) :- p(X), not p(X).", [no, no, no]),
        ("{ a }. b :- not a.", [yes, no, yes]),
        ("e(1,2). e(2,3). n(1..3). s(X,N) :- n(X), N = #count { Y : e(X,Y), s(Y,_) }.", [no, yes, no]),
        ("e(1,2). e(2,1). n(1..2). s(X,N) :- n(X), N = #count { Y : e(X,Y), s(Y,_) }.", [no, no, no]),
        ("d(1..2000). p(X,Z) :- p(X,Y), p(Y,Z), not q(X,Z). q(X,Y) :- p(X,Y), X = 0.", [no, None, no]),
    ] {
        let Analysis { locally_stratified, weakly_stratified, xy_stratified, .. } = analysis(text);
        assert_eq!(
            [locally_stratified.holds, weakly_stratified.holds, xy_stratified.holds],
            expected,
            "{text}"
        );
    }
}

#[test]
fn thousands_of_rules_for_one_predicate_are_analysed() {
    let chain: String = (0..3000).map(|at| format!("a({at},X) :- d(X), not a({},X).\n", at + 1)).collect();
    assert_eq!(analysis(&format!("d(1). {chain}")).locally_stratified.holds, Some(true));
    let ring = format!("d(1). {chain} a(3000,X) :- a(0,X).");
    assert_eq!(analysis(&ring).locally_stratified.holds, Some(false));
}

#[test]
fn each_of_them_has_its_evidence() {
    let swapped = "d(1). p(X,b) :- d(X), not q(a,X).\nq(X,Y) :- p(Y,X), d(Y). q(a,Y) :- p(Y,b).";
    let text = run(&["--analyze"], swapped).stdout;
    let after = |name: &str| text.split_once(name).unwrap().1.lines().take(3).collect::<Vec<_>>().join("\n");
    assert!(after("locally-stratified: no").ends_with("cycle: p(1,b) -> q(a,1) -> p(1,b)"), "{text}");
    assert!(after("weakly-stratified: no").ends_with("cycle: q(a,1) -> p(1,b) -> q(a,1)"), "{text}");
    assert!(after("xy-stratified: no").ends_with("at -:1: p(X,b) :- d(X), not q(a,X)."), "{text}");

    let staged = "p(a,0). p(X,T+1) :- p(X,T), not q(T). q(T) :- p(a,T), T = 2.";
    assert!(
        run(&["--analyze"], staged)
            .stdout
            .ends_with("stage: argument 2 of p/2\n  stage: argument 1 of q/1\n")
    );
    let report = run(&["--analyze", "--outf=2"], staged).json();
    assert_eq!(report["xy-stratified"], true);
    assert_eq!(report["xy-stratified-evidence"]["stages"]["p/2"], 2);
    let descending = "n(1). p(X) :- n(X), not p(X+1).";
    assert!(run(&["--analyze"], descending).stdout.contains("locally-stratified: unknown\n"));
    assert!(run(&["--analyze", "--outf=2"], descending).json()["locally-stratified"].is_null());
}
