//! Probabilistic rules.

use wellset::{Lazy, Optimization, Options, Semantics, SolveOptions, Solver};

use super::{METHODS, count, method};
use crate::instances::problem;
use crate::support::{answers_with, assert_answers, grounded, options, run, solve_options};

fn printed(solver: &mut Solver, atoms: &[&str], solve: &SolveOptions) -> String {
    let Some(all) = solver.probabilities_with(atoms, solve).unwrap() else { return "none".to_owned() };
    Vec::from_iter(all.iter().map(|(atom, probability)| format!("{atom}={probability}"))).join(" ")
}

#[track_caller]
fn assert_probabilities(text: &str, atom: &str, expected: &str) {
    let lazy = options(|options| options.lazy = Lazy::Always);
    let explained = options(|options| (options.explains, options.verify, options.threads) = (true, true, 2));
    for options in [options(|_| {}), Options::default(), lazy, explained, method(0), method(3)] {
        let mut solver = grounded(text, &options).unwrap();
        assert_eq!(printed(&mut solver, &[atom], &SolveOptions::default()), expected, "{text}\n{options:?}");
    }
}

#[test]
fn each_ground_instance_is_a_coin_of_its_own() {
    assert_probabilities("0.5::a. 0.5::a.", "a", "a=0.75");
    assert_probabilities("b(1..3). 0.5::a :- b(X).", "a", "a=0.875");
    assert_probabilities("b(1..3). c. 0.5::a :- b(_), c.", "a", "a=0.875");
    assert_probabilities(
        "n(1..3). 0.5::a(X) :- n(X), not 2 < X+1 < 3-X.",
        "a(X)",
        "a(1)=0.5 a(2)=0.5 a(3)=0.5",
    );
    assert_probabilities("0.5::b. 0.5::a :- b, not 3 < 2 < 1.", "a", "a=0.25");
    assert_probabilities("0.5::a :- not 3 < 2 < (0..1).", "a", "a=0.75");
    assert_probabilities("0.5::a :- X = 0, not 0 < X < 10/X.", "a", "a=0.5");
    assert_probabilities("0.5::a :- not (3;4) < 2 < (0;1).", "a", "a=0.9375");
    assert_probabilities("b(1..3). 0.5::a :- b(1..2).", "a", "a=0.75");
    assert_probabilities("b(f(1);g(1)). 0.5::a :- b(f(X);g(X)).", "a", "a=0.75");
    assert_probabilities("b(1..3). 0.5::a :- #count { X : b(X) } > 1, not c(_). #defined c/1.", "a", "a=0.5");
    assert_probabilities("0.5::b(1..2). 0.5::a :- b(X), b(Y), X <= Y.", "a", "a=0.46875");
    assert_probabilities("0.5::b(1..2). 0.5::a :- N = #count { X : b(X) }, N > 0.", "a", "a=0.375");
    assert_probabilities(
        "0.5::b(1..2). s(S) :- S = #sum { X : b(X) }. 0.5::a :- s(S), S > 1.",
        "a",
        "a=0.25",
    );
    assert_probabilities(
        "0.5::a(1). 0.5::a(X+1) :- a(X), X < 3. 0.5::a(1) :- a(3).",
        "a(X)",
        "a(1)=0.5 a(2)=0.25 a(3)=0.125",
    );
}

#[test]
fn a_chance_can_be_a_decimal_a_ratio_or_a_string() {
    assert_probabilities(
        ".5::a(1). 1e-3::a(2). 1/8 :: a(3). 1::a(4). 0::a(5).",
        "a/1",
        "a(1)=0.5 a(2)=0.001 a(3)=0.125 a(4)=1 a(5)=0",
    );
    assert_probabilities("p(1,30). (P+5)/100::a(X) :- p(X,P).", "a(_)", "a(1)=0.35");
    assert_probabilities("p(\"0.2\"). #const c = \"0.5\". P::a :- p(P). c::a.", "a", "a=0.6");
    assert_probabilities("1-P/100::a :- P = 25.", "a", "a=0.75");
    assert_probabilities(
        "1/2*1/2 + 1/10::a(1). (1/2)**3::a(2). 2**(-2)::a(3).",
        "a/1",
        "a(1)=0.35 a(2)=0.125 a(3)=0.25",
    );
    assert_probabilities("p(\"2.5e-1\"). (1-P)*(7\\4)/3::a :- p(P).", "a", "a=0.75");
    assert_probabilities("1-(99/100)**200::a.", "a", "a=0.866020325142");
    assert_probabilities("1/10**400 + 1/10**400::a.", "a", "a=2e-400");
    assert_probabilities("p(\"1e-40\"). 1-P::a :- p(P). b :- not a.", "b", "b=1e-40");
    assert_probabilities("1/|X-Y|::a :- X = 1, Y = 5.", "a", "a=0.25");
    assert_probabilities("#const p = 1. |p|::-a.", "-a", "-a=1");
    assert_probabilities("|P/100-1|::a :- P = 30.", "a", "a=0.7");
    assert_probabilities("(1/2;1/3)::a(1). (1..2)/4::a(2).", "a/1", "a(1)=0.666666666667 a(2)=0.625");
    assert_probabilities("0.25::-a.", "-a", "-a=0.25");
    // This is a rule with an empty condition, as it always was.
    assert_answers("b. a::-b.", &["a b"]);
    assert_answers("b. c | a::-b.", &["a b", "b c"]);
}

#[test]
fn a_bad_chance_is_an_error_with_its_place() {
    for (text, expected) in [
        ("a. 1.5::b.", "-:1:4-7: error: a chance must be between 0 and 1, but this is 1.5"),
        ("-0.1::b :- never.", "-:1:1-5: error: a chance must be between 0 and 1, but this is -0.1"),
        ("p(120). P/100::b :- p(P).", "-:1:9-14: error: a chance must be between 0 and 1, but this is 6/5"),
        ("1/0::b.", "-:1:1-4: error: a chance must not divide by 0"),
        ("1/10**5000::b.", "must fit fractions of 16384 bits"),
        ("(1/3)**2000000000::b.", "must fit fractions of 16384 bits"),
        ("0**(-1)::b.", "a chance must not divide by 0"),
        ("1..2/4::b.", "-:1:1-7: error: an interval in a chance must not have a division"),
        ("(3/2)**9000::b.", "a chance must be between 0 and 1\n"),
        ("a; b::c.", "a chance stands before a single atom"),
        ("1 - 0.3 :: b.", "inside a calculation, a decimal is written as a string"),
        ("-(1/2)::b.", "but this is -1/2"),
        ("often::b.", "-:1:1-6: error: a chance must be a number, but this is often"),
        ("1e-9999999::b.", "-:1:1-11: error: the exponent of a chance must be between"),
        ("P::b.", "'P' is unsafe"),
        ("0.3::a; 0.7::b.", "a chance stands before a single atom"),
        ("0.3::", "unexpected EOF"),
    ] {
        let output = run(&[], text);
        assert!(output.code == 65 && output.stderr.contains(expected), "{text}: {output:?}");
    }
}

#[test]
fn what_a_user_may_not_have_meant_gets_an_info() {
    for (text, expected) in [
        ("#const p = 1/3. p::a.", "this chance is the integer 0"),
        ("#const p = 1/2. 1-p::a.", "this chance is calculated from the integer 0"),
        ("0.3::a. evidence(a,true).", "no rule reads the predicate evidence"),
        ("0::a. :- not a.", "no model with a weight above 0"),
    ] {
        let output = run(&["--probability=a"], text);
        assert!(output.stderr.contains(expected), "{text}: {output:?}");
    }
    assert_eq!(run(&["--probability=a"], "0::b. 0.3::a. evidence(a). :- evidence(a), not a.").stderr, "");
    assert_eq!(run(&["--probability=a"], "1-P/100::a :- P = 0.").stderr, "");
    let output = run(&["--count", "--time-limit=2.5"], "a ; b. a :- b. b :- a. { c(1..70) }.");
    assert!(output.stderr.contains("listed one by one, because of a head cycle"), "{output:?}");
}

#[test]
fn a_coin_that_needs_its_own_head_leaves_an_external_as_it_is() {
    assert_probabilities("#external a. [true] 0.2::a :- a.", "a", "a=1");
    assert_probabilities("#external a. [true] 0.5::b. 0.2::a :- b.", "a", "a=0.1");
}

#[test]
fn constraints_are_evidence_and_choices_share_the_weight() {
    assert_probabilities("0.5::a. 0.5::b. :- not a, not b.", "a", "a=0.666666666667");
    assert_probabilities("0.5::a. { b } :- a.", "b", "b=0.333333333333");
    assert_probabilities("0.5::a. :- a. :- not a.", "a", "none");
    assert_probabilities("0::a. :- not a.", "a", "none");
    assert_probabilities("1::a. :- a.", "b(X)", "none");
    assert_probabilities("0.5::a(1..2). a(3).", "a(0..3)", "a(0)=0 a(1)=0.5 a(2)=0.5 a(3)=1");
}

#[test]
fn tiny_weights_do_not_underflow() {
    let text = "1e-200::a(1..9). 0.25::b. c :- a(X) : X = 1..9. d :- c, b.";
    assert_probabilities(text, "c", "c=1e-1800");
    assert_probabilities(&format!("{text} :- not c."), "b", "b=0.25");
    let sure = "0.999999999999999999999::a(1..2). b(X) :- X = 1..2, not a(X).";
    assert_probabilities(sure, "b(X)", "b(1)=1e-21 b(2)=1e-21");
    for options in (0..METHODS).map(method) {
        let mut solver = grounded("0.5::a(1..1500). r(0). r(I) :- r(I-1), a(I).", &options).unwrap();
        assert_eq!(printed(&mut solver, &["r(1500)"], &SolveOptions::default()), "r(1500)=2.8510609649e-452");
    }
}

#[test]
fn the_objective_counts_only_if_the_optimal_models_are_asked_for() {
    let mut solver =
        grounded("0.2::a. 0.5::b. 0.5::c. :- not a, not b. :~ a, b. [1]", &Options::default()).unwrap();
    assert_eq!(printed(&mut solver, &["a", "c"], &SolveOptions::default()), "a=0.333333333333 c=0.5");
    let optimal = solve_options(|solve| solve.optimization = Optimization::AllOptimal);
    assert_eq!(printed(&mut solver, &["a", "c"], &optimal), "a=0.2 c=0.5");
}

#[test]
fn steps_add_coins_and_a_repeated_part_adds_none() {
    let options = options(|options| (options.single_shot, options.repeats_parts) = (false, true));
    let mut solver = grounded("0.5::a. #program step(t). 0.5::b(t) :- a. 0.5::c.", &options).unwrap();
    solver.ground().unwrap();
    assert_eq!(printed(&mut solver, &["a"], &SolveOptions::default()), "a=0.5");
    solver.ground_parts(&[("step", &[1.into()]), ("step", &[2.into()])]).unwrap();
    assert_eq!(printed(&mut solver, &["b(T)", "c"], &SolveOptions::default()), "c=0.75 b(1)=0.25 b(2)=0.25");
    let given =
        solve_options(|solve| solve.assumptions = vec![(wellset::evaluate_term("b(1)").unwrap(), false)]);
    assert_eq!(printed(&mut solver, &["a"], &given), "a=0.333333333333");
}

#[test]
fn a_coin_follows_its_body_from_step_to_step() {
    for mut options in [Options::default(), method(3)] {
        options.single_shot = false;
        let all = SolveOptions::default();
        let mut solver = grounded("{ b }. :- b. #program again. { b }. 0.3::a :- b.", &options).unwrap();
        solver.model().unwrap();
        solver.ground_parts(&[("again", &[])]).unwrap();
        assert_eq!(printed(&mut solver, &["a"], &all), "a=0.15");

        let text = "{ b(1) }. #program p(t). 0.5::a :- #count { X : b(X) } >= 1. #program q. b(2).";
        let mut solver = grounded(text, &options).unwrap();
        solver.ground_parts(&[("p", &[1.into()])]).unwrap();
        solver.ground_parts(&[("q", &[]), ("p", &[1.into()])]).unwrap();
        assert_eq!(printed(&mut solver, &["a"], &all), "a=0.5");
    }
}

#[test]
fn in_other_modes_a_coin_is_a_free_choice_where_its_body_holds() {
    assert_answers("0.3::a. 1::b :- a.", &["", "a", "a b"]);
    assert_answers("a. 0.3::a.", &["a", "a"]);
    assert_eq!(count("0.3::a(1..70).", &options(|_| {})).bits(), 71);
    assert_eq!(
        answers_with("0.3::a. b :- a.", &options(|options| options.semantics = Semantics::WellFounded)),
        ["?a ?b"]
    );
    assert_eq!(run(&["--query=b", "-e", "brave", "--outf=2"], "0.3::a. b :- a. 0.1::c.").witnesses(), ["b"]);
    assert!(run(&["--why=a"], "0.3::a. :- not a.").stdout.contains("a is chosen at -:1: 0.3::a."));
    let ground = run(&["--mode=gringo"], "0.3::a. 0.5::b :- a.").stdout;
    assert_eq!(run(&["0", "--outf=2"], ground).witnesses(), ["", "a", "a b"]);
}

#[test]
fn ground_input_is_weighed_by_its_shown_names() {
    let ground = run(&["--mode=gringo"], "{ a(1..2) }. :- a(1), a(2).").stdout;
    let output = run(&["--probability=a(X)"], ground);
    assert!(output.stdout.contains("a(1): 0.333333333333\na(2): 0.333333333333\n"), "{output:?}");
    assert!(output.stderr.contains("ground input has neither hidden names nor chances"), "{output:?}");
    let shown_twice = "asp 1 0 0 incremental\n1 1 1 1 0 0\n4 1 c 1 1\n0\n1 1 1 2 0 0\n4 1 c 1 2\n0\n";
    let output = run(&["--probability=c", "--verify"], shown_twice);
    assert!(output.stdout.contains("c: 0.5\n") && output.stdout.contains("c: 0.75\n"), "{output:?}");
}

#[test]
fn a_syntax_tree_keeps_its_coins() {
    let text = "0.25::a. (P/100)::b(X) :- p(X,P); not a. p(1,40).";
    let statements = wellset::ast::parse(text).unwrap();
    let lines = Vec::from_iter(statements.iter().map(ToString::to_string));
    assert!(lines.contains(&"0.25::a.".to_owned()), "{lines:?}");
    assert_probabilities(&lines.join("\n"), "b(1)", "b(1)=0.3");
    let mut solver = Solver::new(Options::default());
    statements.iter().for_each(|statement| solver.add_statement(statement).unwrap());
    solver.ground().unwrap();
    assert_eq!(printed(&mut solver, &["b(1)"], &SolveOptions::default()), "b(1)=0.3");
}

#[test]
fn the_bridge_network_has_its_known_reliability() {
    assert_probabilities(&problem("reliability", "small"), "supplied(town)", "supplied(town)=0.97848");
}

#[test]
fn all_instances_at_once_are_as_each_alone() {
    let text = problem("reliability", "large").replace("width = 7", "width = 3");
    let mut solver = grounded(&text, &Options::default()).unwrap();
    let all = solver.probabilities(&["supplied((2,Y))"]).unwrap().unwrap();
    // With no memory for the tape, each gets a pass of its own.
    let without_tape = solve_options(|solve| solve.counting_memory = Some(1 << 16));
    let separately = solver.probabilities_with(&["supplied((2,Y))"], &without_tape).unwrap().unwrap();
    assert_eq!(all.len(), 20);
    assert!(solver.take_warnings().iter().any(|info| info.to_string().contains("each gets its own pass")));
    for ((atom, together), (_, apart)) in all.iter().zip(&separately) {
        let alone = solver.probabilities(&[&atom.to_string()]).unwrap().unwrap()[0].1.to_f64();
        assert!((0.9..1.0).contains(&alone));
        assert!(
            (together.to_f64() - alone).abs() < 1e-13 && (apart.to_f64() - alone).abs() < 1e-13,
            "{atom}"
        );
    }
}
