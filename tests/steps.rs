//! What a later step may do to the atoms of an earlier one, and what a rule does to an external.

use wellset::{Aggregates, Error, External, Options, Semantics, Solver, Symbol};

use crate::support::{answers, answers_with, describe, options, run, solve_options, sorted};

fn atom(name: &str) -> Symbol {
    Symbol::function(name, []).unwrap()
}

fn search(solver: &mut Solver) -> Result<Vec<String>, Error> {
    let models: Result<Vec<_>, _> = solver.solve()?.collect();
    Ok(sorted(models?.iter().map(describe)))
}

/// Grounds and solves each text in turn, and returns the answers to the last.
fn last_answers(steps: &[&str], aggregates: Aggregates) -> Result<Vec<String>, Error> {
    let mut solver = Solver::new(options(|options| {
        options.single_shot = false;
        options.verify = true;
        options.aggregates = aggregates;
    }));
    let mut found = Vec::new();
    for text in steps {
        solver.add(text)?;
        solver.ground()?;
        found = search(&mut solver)?;
    }
    Ok(found)
}

#[track_caller]
fn assert_steps(steps: &[&str], expected: &[&str]) {
    assert_eq!(last_answers(steps, Aggregates::Ferraris).unwrap(), expected, "{steps:?}");
}

#[track_caller]
fn assert_refused(steps: &[&str], aggregates: Aggregates, expected: &str) {
    let message = last_answers(steps, aggregates).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_loop_that_spans_steps_needs_support_from_outside() {
    assert_steps(&["#external a. c :- a.", "a :- c."], &[""]);
    assert_steps(&["#external a. c :- a. { x }.", "a :- c. a :- x."], &["", "a c x"]);
    assert_steps(&["#external a. c :- a.", "#external b. a :- b.", "d :- c.", "b :- d."], &[""]);
    assert_steps(&["#external a. c :- a. :- not c.", "a :- c."], &[]);
    assert_steps(&["#external a. { x }. c :- 2 { a; x }.", "a :- c."], &["", "x"]);
}

#[test]
fn a_loop_that_spans_steps_can_pass_through_a_sum_that_only_grows() {
    let first = "#external b. { a }. f. ok :- #sum { 2 : a; 3 : b; -1 : f } >= 1.";
    assert_steps(&[first, "b :- ok."], &["a b f ok", "f"]);
    let falling = "#external b. { a }. ok :- #sum { -2 : a; 3 : b } >= 1.";
    assert_refused(&[falling, "b :- ok."], Aggregates::Ferraris, "a loop through b, ok spans steps");
}

#[test]
fn a_head_cycle_can_span_steps() {
    assert_steps(&["#external e. a | b. a :- e. b :- e.", "e :- a. e :- b."], &["a b e"]);
    assert_steps(&["#external e. a | b. a :- e. b :- e.", "e :- a, b."], &["a", "b"]);
}

#[test]
fn what_is_read_in_the_model_closes_no_loop() {
    assert_steps(&["#external a. c :- not not a.", "a :- c."], &["", "a c"]);
    assert_steps(&["#external a. c :- not { a } 0.", "a :- c."], &["", "a c"]);
    let counted = ["#external a. c :- 1 { a }.", "a :- c."];
    assert_eq!(last_answers(&counted, Aggregates::Ks).unwrap(), ["", "a c"]);
}

#[test]
fn a_loop_that_spans_steps_through_any_other_aggregate_is_refused_by_name() {
    let unequal = ["#external a. { x }. c :- { a; x } != 1.", "a :- c."];
    assert_refused(&unequal, Aggregates::Ferraris, "<text>:1:26-39: error: a loop through a, c spans steps");
    let falling = ["#external a. { x }. c :- a.", "a :- #sum { -1 : c; -1 : x } <= -1."];
    assert_refused(&falling, Aggregates::Ferraris, "a loop through a, c spans steps");
    let vicious = ["#external a. c :- { a } >= 0.", "a :- c."];
    assert_refused(&vicious, Aggregates::Gz, "a loop through a may span steps");
}

#[test]
fn an_aggregate_beside_a_loop_that_spans_steps_is_no_obstacle() {
    for other in ["#sum { 1 : p(3) } >= 1", "p(3) : x", "1 { p(3) } 1"] {
        let first = format!(
            "#external p(1). {{ x }}. :- not x. p(2) :- p(1). p(2) :- x. {{ p(3) }}. p(4) :- {other}."
        );
        assert_steps(&[&first, "p(1) :- p(2)."], &["p(1) p(2) p(3) p(4) x", "p(1) p(2) x"]);
    }
    for aggregates in [Aggregates::Flp, Aggregates::Gz, Aggregates::Lpst, Aggregates::Mr] {
        let steps = ["#external p(1). q :- #sum { 1 : p(1) } != 0. p(0) :- q.", "{ c }. p(1) :- c."];
        assert_eq!(last_answers(&steps, aggregates).unwrap(), ["", "c p(0) p(1) q"]);
    }
}

#[test]
fn an_aggregate_over_an_external_in_its_own_rule_defines_it() {
    let programs: [(&str, &[&str]); 4] = [
        ("e :- 1 { not e }.", &[]),
        ("e :- 1 { e }.", &[""]),
        ("{ e } :- 1 { not e }.", &[""]),
        ("b; e :- d : e.", &["b"]),
    ];
    for (rule, expected) in programs {
        let text = format!("#external e. [true] {rule}");
        for verify in [false, true] {
            assert_eq!(answers_with(&text, &options(|options| options.verify = verify)), expected, "{rule}");
        }
    }
}

#[test]
fn an_atom_whose_rule_read_a_forgotten_one_is_explained_by_its_step() {
    let text = "#include <incmode>. #const imin=2. #const imax=2. { c }. a :- c. :- c. b :- not a. \
                #program step(t). a :- not c.";
    let printed = run(&["--why=b"], text).stdout;
    assert!(printed.contains("b holds from an earlier step"), "{printed}");
    assert!(!printed.contains("supports itself"), "{printed}");
}

#[test]
fn many_old_atoms_can_be_declared_external_with_few_searches() {
    let text = "#include <incmode>. #const imin=2. #const imax=2. { a(1..20000) }. z :- a(1). :- a(1). \
                #program step(t). #external a(1..20000). #external z. [true] #show. #show z/0.";
    assert_eq!(run(&["--outf=2"], text).witnesses().last().unwrap(), "z");
}

#[test]
fn an_atom_with_one_value_in_all_models_may_be_derived_again() {
    assert_steps(&["{ c }. a :- c. :- c.", "a :- not c."], &["a"]);
    assert_steps(&["{ c }. a :- c. :- not c.", "a :- not c."], &["a c"]);
    assert_steps(&["{ c }. a :- c. :- not c.", "a | b. { a; d }."], &["a c", "a c d"]);
    // Only a search shows that `a` is false.
    let pigeons = "{ a }. 1 { in(P,1..3) } :- a, P = 1..4. :- 2 { in(_,H) }, H = 1..3.";
    assert_steps(&[pigeons, "a."], &["a"]);
    assert_steps(&["{ a; c }. :- c.", "a :- c."], &["", "a"]);
}

#[test]
fn earlier_steps_go_on_reading_a_false_atom_that_is_derived_again() {
    let first = "{ a }. :- a. d :- not a. #show t : a.";
    assert_steps(&[first, "a.", "e :- a."], &["a d e"]);
    assert_steps(&["#external e. [release] b :- e.", "#external e. [true]"], &["e"]);
}

#[test]
fn a_redefinition_names_its_atom() {
    assert_refused(&["{ p(1) }.", "p(1)."], Aggregates::Ferraris, "redefinition of atom p(1):");
    let only_support = ["#external b. a :- b. :- not a.", "{ x }. a :- x. b :- a."];
    assert_refused(&only_support, Aggregates::Ferraris, "redefinition of atom a:");
    let refusal = |names: &str| {
        let input = format!("asp 1 0 0 incremental\n1 1 1 7 0 0\n{names}0\n1 0 1 7 0 0\n0\n");
        let output = run(&["--mode=clasp"], input);
        assert_eq!(output.code, 65);
        output.stderr
    };
    assert!(refusal("4 4 p(1) 1 7\n").contains("redefinition of atom p(1):"));
    assert!(refusal("").contains("redefinition of atom number 7:"));
}

#[test]
fn a_false_atom_of_ground_input_stays_false() {
    // { c }. a :- c. :- c.  and then  { d }. a :- d.
    let input = "asp 1 0 0 incremental\n1 1 1 1 0 0\n1 0 1 2 0 1 1\n1 0 0 0 1 1\n4 1 a 1 2\n0\n\
        1 1 1 3 0 0\n1 0 1 2 0 1 3\n4 1 d 1 3\n0\n";
    assert_eq!(run(&["--mode=clasp", "--outf=2", "0"], input).witnesses(), ["", ""]);
}

#[test]
fn a_rule_that_cannot_derive_an_external_leaves_it_external() {
    assert_eq!(answers("#external e. [true] e :- e."), ["e"]);
    assert_eq!(answers("#external e. [free] e :- not e."), ["e"]);
    assert_eq!(answers("#external e. [true] { f }. e :- f, not f."), ["e", "e f"]);
    assert_eq!(answers("#external e. [true] { e; g } :- e."), ["e", "e g"]);
    assert_eq!(answers("#external e. [true] { g }. e | g :- g."), ["e", "e g"]);
    assert_eq!(answers("#external e. [true] e :- f. f :- e."), [""]);
    for semantics in [Semantics::WellFounded, Semantics::PartialStable] {
        let chosen = options(|options| {
            options.semantics = semantics;
            options.verify = true;
        });
        assert_eq!(answers_with("#external e. [true] e :- e.", &chosen), ["e"]);
    }
    assert_steps(&["#external e. [true]", "e :- e."], &["e"]);
    assert_steps(&["{ a }.", "a :- not a."], &["a"]);
}

#[test]
fn a_rule_that_only_denies_an_external_s_value_is_named_in_an_explanation() {
    let output = run(&["--explain"], "#external e.\ne :- not e.");
    assert!(output.code == 20 && output.stdout.contains("-:2: e :- not e."), "{output:?}");
}

#[test]
fn a_recursive_aggregate_defines_none_of_the_atoms_that_it_only_reads() {
    let rule = "p(3) :- #count { X : p(X) } != 1.";
    assert_eq!(answers(&format!("#external p(1..2). [true] {rule}")), ["p(1) p(2) p(3)"]);
    assert_steps(&["{ p(1..2) }. :- { p(1..2) } = 1. :- not p(1), not p(2).", rule], &["p(1) p(2) p(3)"]);
    assert_steps(
        &["{ p(1) }. p(2) :- p(1). { x }. :- x, p(1).", "p(3) :- p(1), #count { X : p(X) } != 1."],
        &["", "p(1) p(2) p(3)", "x"],
    );
}

#[test]
fn a_term_that_several_steps_show_is_one_symbol() {
    assert_steps(&["{ a }. #show. #show t : a.", "{ b }. #show t : b."], &["", "t", "t", "t"]);
}

#[test]
fn a_released_or_defined_external_can_no_longer_be_set() {
    for semantics in [Semantics::Stable, Semantics::WellFounded] {
        let mut options = Options::default();
        options.semantics = semantics;
        let mut solver = Solver::new(options);
        solver.add("#external e. #external f.").unwrap();
        solver.ground().unwrap();
        solver.set_external(&atom("e"), External::Released).unwrap();
        solver.add("f :- e.").unwrap();
        solver.ground().unwrap();
        assert_eq!(search(&mut solver).unwrap(), [""]);
        solver.set_external(&atom("e"), External::True).unwrap();
        solver.set_external(&atom("f"), External::True).unwrap();
        assert_eq!(search(&mut solver).unwrap(), [""]);
    }
}

#[test]
fn the_atoms_of_ground_input_can_be_set_and_assumed() {
    let mut solver = Solver::new(Options::default());
    solver.add("asp 1 0 0\n5 1 2\n1 1 1 2 0 0\n4 1 e 1 1\n4 1 a 1 2\n0\n").unwrap();
    solver.ground().unwrap();
    assert_eq!(search(&mut solver).unwrap(), ["", "a"]);
    solver.set_external(&atom("e"), External::True).unwrap();
    let assuming = solve_options(|options| options.assumptions = vec![(atom("a"), true)]);
    let models = solver.solve_with(&assuming).unwrap();
    assert_eq!(Vec::from_iter(models.map(|model| describe(&model.unwrap()))), ["a e"]);
}

#[test]
fn an_unfinished_optimisation_leaves_nothing_behind() {
    let mut solver = Solver::new(Options::default());
    solver.add("{ p(1..4) }. :~ not p(X), X = 1..4. [1,X] :- 4 { p(_) }.").unwrap();
    solver.ground().unwrap();
    for taken in 1..4 {
        let improving = solve_options(|options| options.strategy = wellset::Strategy::BranchAndBound);
        assert!(solver.solve_with(&improving).unwrap().take(taken).count() > 0);
        let listing = solve_options(|options| options.optimization = wellset::Optimization::Ignore);
        assert_eq!(solver.solve_with(&listing).unwrap().count(), 15);
    }
}
