//! What each theory atom means, through the library.

use wellset::{
    Error, IntegerTheory, Optimization, Options, Selection, Semantics, SolveOptions, Solver, Symbol,
};

use super::describe;
use crate::support::{grounded, models, options, solve_options, sorted};

fn answers_with(text: &str, options: &Options) -> Vec<String> {
    sorted(models(text, options, &SolveOptions::default()).iter().map(describe))
}

#[track_caller]
fn assert_answers(text: &str, expected: &[&str]) {
    let checked = options(|options| options.verify = true);
    assert_eq!(answers_with(text, &checked), sorted(expected.iter().copied()), "{text}");
}

fn optimum(text: &str, options: &Options) -> (String, Vec<i64>) {
    let last = models(text, options, &SolveOptions::default()).pop().unwrap();
    (describe(&last), last.costs().to_vec())
}

fn error_with(text: &str, options: &Options) -> String {
    let all = |mut solver: Solver| solver.solve()?.collect::<Result<Vec<_>, Error>>();
    grounded(text, options).and_then(all).expect_err(text).to_string()
}

#[track_caller]
fn assert_error(text: &str, expected: &str) {
    let message = error_with(text, &options(|_| {}));
    assert!(message.contains(expected), "{text}\n{message}");
}

fn name(text: &str) -> Symbol {
    Symbol::function(text, []).unwrap()
}

#[test]
fn difference_logic_gives_each_model_its_least_assignment() {
    assert_answers("&diff { x - y } <= -3.", &[" | x=0 y=3"]);
    assert_answers("&diff { x } <= -3. &diff { z } <= 7.", &[" | x=-3 z=0"]);
    assert_answers("&diff { z } >= y + 2*3.", &[" | y=0 z=6"]);
    assert_answers("&diff { x - y } != 0.", &[" | x=0 y=1", " | x=1 y=0"]);
    assert_answers("{ a }. &diff { 0 - x } <= -3 :- a.", &[" | ", "a | x=3"]);
}

#[test]
fn an_atom_in_a_head_is_implied_and_one_in_a_body_is_equivalent() {
    assert_answers(
        "{ a }. &diff { x } <= 3 :- a. b :- &diff { x } <= 3.",
        &[" | x=4", "b | x=0", "a b | x=0"],
    );
    assert_answers("&dom { 1..2 } = x. { a }. &sum { x } <= 1 :- a.", &[" | x=1", " | x=2", "a | x=1"]);
    assert_answers("&dom { 1..2 } = x. a :- not &sum { x } <= 1.", &[" | x=1", "a | x=2"]);
}

#[test]
fn the_theory_follows_the_atoms_unless_it_is_chosen() {
    let theory = |text: &str| grounded(text, &options(|_| {})).unwrap().integer_theory();
    assert_eq!(theory("a."), None);
    assert_eq!(theory("&diff { x } <= 1."), Some(IntegerTheory::Dl));
    assert_eq!(theory("&diff { x } <= 1. &dom { 0..1 } = x."), Some(IntegerTheory::Csp));

    let chosen = options(|options| options.integer_theory = Some(IntegerTheory::Csp));
    assert_eq!(answers_with("&diff { x } <= 1. &diff { 0 - x } <= 0.", &chosen), [" | x=0", " | x=1"]);
    let chosen = options(|options| options.integer_theory = Some(IntegerTheory::Dl));
    assert!(error_with("&sum { x } <= 1.", &chosen).contains("sum"));
}

#[test]
fn a_theory_of_the_program_replaces_the_built_in_one() {
    let own = "#theory own { term { }; &sum/0 : term, {<=}, term, head }. &sum { 2 } <= 1.";
    assert_answers(own, &[" | "]);
}

#[test]
fn elements_form_a_multiset() {
    assert_answers("&sum { x; x } = 2.", &[" | x=1"]);
    assert_answers("p(1..2). &sum { x : p(I) } = 2. #show.", &[" | x=1"]);
}

#[test]
fn conditions_may_be_open() {
    assert_answers("{ on }. &dom { 1..2 } = x. &sum { x : on; 1 } = 3.", &["on | x=2"]);
    assert_answers("{ on }. &dom { 1; 2 : on } = x.", &[" | x=1", "on | x=1", "on | x=2"]);
    assert_answers("{ on }. &dom { 1 } = x. &distinct { x; 1 : on }.", &[" | x=1"]);
    assert_answers("{ on }. &dom { 1 } = x. &disjoint { x@2; 2@1 : on }.", &[" | x=1"]);
    assert_answers("{ on }. &dom { 1 } = x. &show { x : on }.", &[" | ", "on | x=1"]);
}

#[test]
fn a_product_under_a_false_body_restricts_nothing() {
    let text = "{ b }. &dom { -1..0 } = x. &dom { 1..2 } = y. &nsum { x*y } >= 1 :- b.";
    assert_answers(text, &[" | x=-1 y=1", " | x=-1 y=2", " | x=0 y=1", " | x=0 y=2"]);
}

#[test]
fn hidden_variables_still_tell_models_apart() {
    assert_answers("&dom { 1..2 } = x. &dom { 3 } = f(1+1). &show { f/1 }.", &[" | f(2)=3", " | f(2)=3"]);
}

#[test]
fn values_have_64_bits() {
    assert_answers("&sum { x } = 9223372036854775807.", &[" | x=9223372036854775807"]);
    assert_answers("&dom { 3000000000 } = x. &nsum { x*x } = y.", &[" | x=3000000000 y=9000000000000000000"]);
    assert_error("&dom { 4000000000 } = x. &nsum { x*x } = y.", "integer overflow");
    assert_error(
        "&diff { 0 - x } <= -9000000000000000000. &diff { x - y } <= -9000000000000000000.",
        "overflow",
    );
    assert_error("&sum { 9223372036854775807 + 1 } = x.", "overflow");
    assert_error("&dom { 9000000000000000000 } = x. &minimize { 2*x }.", "overflow");
    assert_error("&nsum { x*x*x*x*x } = 7.", "124 bits");
    assert_answers("&dom { 1..2 } = x. &dom { 5000000000 } = y. &sum { } > 1. &nsum { x*x*x } = 7.", &[]);
}

#[test]
fn a_default_range_that_rules_out_solutions_is_reported() {
    let mut solver = grounded("&sum { x } >= 1000000000. &sum { y } = 3*x.", &options(|_| {})).unwrap();
    assert!(solver.model().unwrap().is_none());
    assert!(solver.take_warnings()[0].to_string().contains("the default range of y"));

    let wider = options(|options| options.greatest_integer = Some(3_000_000_000));
    assert_eq!(
        answers_with("&sum { x } >= 1000000000. &sum { y } = 3*x.", &wider),
        [" | x=1000000000 y=3000000000"]
    );
}

/// The infos after the first search.
fn infos(solver: &mut Solver) -> String {
    solver.model().unwrap();
    solver.take_warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_default_range_is_reported_only_if_it_has_an_effect() {
    let infos = |text: &str| infos(&mut grounded(text, &options(|_| {})).unwrap());
    let area = "&dom { 0..100000 } = w. &dom { 0..100000 } = h. &nsum { w*h } = area.";
    assert!(infos(area).contains("the default range of area"));
    for text in [
        &area.replace("100000", "1000"),
        "&nsum { x*y } = z.",
        "&sum { x; -y } = 8. &sum { 5*x; -y } = 94.",
        "&sum { x } >= 0. &sum { y } >= 0. &sum { x } >= 2*y. &sum { y } > x + 5000000000.",
    ] {
        assert_eq!(infos(text), "", "{text}");
    }
}

#[test]
fn a_variable_keeps_the_range_of_its_first_step() {
    let text = "&sum { x } >= 0. #program more. &sum { x } >= 2000000000.";
    let mut solver = grounded(text, &Options::default()).unwrap();
    assert_eq!(infos(&mut solver), "");
    solver.ground_parts(&[("more", &[])]).unwrap();
    let infos = infos(&mut solver);
    assert!(infos.contains("earlier steps") && infos.contains("the default range of x"), "{infos}");
}

#[test]
fn a_negative_power_is_truncated() {
    assert_answers("&sum { x } = 1 ** -2 + 10 * (-1) ** -3 + 2 ** -1.", &[" | x=-9"]);
    assert_error("&sum { x } = 0 ** -1.", "division by zero");
}

#[test]
fn bad_atoms_are_errors_at_their_line() {
    for (text, expected) in [
        ("&diff { x + y } <= 1.", "difference"),
        ("&sum { x*y } <= 1.", "only &nsum"),
        ("&sum { 1/0 } <= x.", "zero"),
        ("&diff { x } <= \"1.5\".", "real numbers"),
        ("a :- &distinct { x; y }.", "body"),
        ("a :- &distinct { x; y }.", "in a head"),
        ("&sum { x, y } = 3.", "more than one term"),
        ("&dom { 1, 3 } = x.", "more than one term"),
        ("&minimize { x, y : b }.", "more than one term"),
        ("&diff { x } <=-3.", "write `<= -` with a space"),
        ("&sum { x;-y } = 8.", "write `; -` with a space"),
        ("&summ { x } = 3.", "built in are"),
        ("&show { 3 }.", "cannot name"),
    ] {
        let message = error_with(&format!("b.\n{text}"), &options(|_| {}));
        assert!(message.contains(expected) && message.contains(":2:"), "{text}\n{message}");
    }
}

#[test]
fn other_semantics_refuse_the_atoms_by_name() {
    for semantics in
        [Semantics::WellFounded, Semantics::Fitting, Semantics::PartialStable, Semantics::Supported]
    {
        let message = error_with("&diff { x } <= 1.", &options(|options| options.semantics = semantics));
        assert!(message.contains("semantics has no theory atoms"), "{message}");
    }
}

#[test]
fn integer_costs_are_added_to_the_weak_constraints_of_priority_0() {
    let text = "&dom { 0..9 } = x. { a; b }. &sum { x } >= 5 :- not a. &minimize { x; 1 }. :~ a. [3] :~ not b. [1@1]";
    assert_eq!(optimum(text, &options(|_| {})), ("a b | x=0".to_owned(), vec![0, 4]));
    assert_eq!(optimum(&text.replace("[3]", "[7]"), &options(|_| {})), ("b | x=5".to_owned(), vec![0, 6]));
    assert_eq!(optimum("&dom { 0..9 } = x. &maximize { 2*x }.", &options(|_| {})).1, [-18]);
}

#[test]
fn a_variable_of_difference_logic_is_minimised() {
    let minimizing = options(|options| options.minimized_variable = Some(name("end")));
    let text = "{ a }. &diff { 0 - end } <= -3 :- a. &diff { 0 - end } <= -7 :- not a.";
    assert_eq!(optimum(text, &minimizing), ("a | end=3".to_owned(), vec![3]));
    assert!(error_with("&diff { end } <= 3.", &minimizing).contains("there is no optimum"));
    assert!(error_with("&diff { x } <= 3.", &minimizing).contains("no constraint has the variable end"));
}

#[test]
fn a_removed_objective_takes_the_integer_costs_along() {
    let mut solver = grounded("&dom { 1..3 } = x. &minimize { x }.", &Options::default()).unwrap();
    let ties = solve_options(|solve| solve.optimization = Optimization::AllOptimal);
    assert_eq!(solver.solve_with(&ties).unwrap().last().unwrap().unwrap().costs(), [1]);
    solver.remove_objective().unwrap();
    assert_eq!(solver.solve().unwrap().count(), 3);
}

#[test]
fn the_assignment_is_typed() {
    let mut solver = grounded("&dom { -4 } = x.", &options(|_| {})).unwrap();
    let mut models = solver.solve().unwrap();
    assert!(models.advance().unwrap());
    assert_eq!(models.assignment(), [(name("x"), -4)]);
    assert_eq!(models.symbols(Selection::Integers, Some(true))[0].to_string(), "__csp(x,-4)");
    let model = models.current().unwrap();
    assert_eq!((model.value(&name("x")), model.value(&name("y"))), (Some(-4), None));
}
