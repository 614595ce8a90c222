//! What a caller can read and change at a model and between two searches.

use std::sync::atomic::{AtomicUsize, Ordering};

use wellset::cli::Configuration;
use wellset::ground::{AtomKind, Literal};
use wellset::{Error, Options, Progress, Projection, Selection, Sign, Solver, Strategy, Symbol};

use crate::support::{describe, grounded, solve_options, sorted};

fn stepwise(text: &str) -> Solver {
    grounded(text, &Options::default()).unwrap()
}

fn symbol(text: &str) -> Symbol {
    wellset::evaluate_term(text).unwrap()
}

fn literal(solver: &mut Solver, text: &str) -> Literal {
    solver.symbolic_atoms().atom(&symbol(text)).unwrap().positive()
}

#[test]
fn simplifying_makes_facts_of_what_the_search_has_proved() {
    let mut solver = stepwise("{ a; b; c }. :- not a. :- b.");
    assert_eq!(solver.solve().unwrap().count(), 2);
    solver.simplify();
    let kinds = ["a", "b", "c"].map(|atom| solver.symbolic_atoms().kind(&symbol(atom)));
    assert_eq!(kinds, [Some(AtomKind::Fact), None, Some(AtomKind::Open)]);
    assert!(!solver.is_conflicting());
}

#[test]
fn simplifying_keeps_an_atom_open_while_an_external_can_put_it_on_a_loop() {
    for (definition, model_count, kind) in [("e :- a.", 0, AtomKind::Open), ("e.", 1, AtomKind::Fact)] {
        let mut solver = stepwise("#external e. [free] a :- e. :- not a.");
        assert_eq!(solver.solve().unwrap().count(), 1);
        solver.simplify();
        assert_eq!(solver.symbolic_atoms().kind(&symbol("a")), Some(AtomKind::Open));
        solver.add(definition).unwrap();
        solver.ground().unwrap();
        assert_eq!(solver.solve().unwrap().count(), model_count);
        if model_count > 0 {
            solver.simplify();
        }
        assert_eq!(solver.symbolic_atoms().kind(&symbol("a")), Some(kind));
    }
}

#[test]
fn the_objective_and_the_projection_can_be_removed() {
    let mut solver = stepwise("{ a; b }. #minimize { 1 : not a }. #project a/0.");
    assert!(solver.model().unwrap().unwrap().texts().any(|text| text == "a"));
    solver.remove_objective().unwrap();
    assert!(!solver.has_objective());
    let projected = solve_options(|options| options.projection = Projection::Automatic);
    assert_eq!(solver.solve_with(&projected).unwrap().count(), 2);
    solver.remove_projection().unwrap();
    assert_eq!(solver.solve_with(&projected).unwrap().count(), 4);
}

#[test]
fn a_new_tuning_holds_from_the_next_search_on() {
    let mut solver = stepwise("{ a; b }.");
    assert_eq!(describe(&solver.model().unwrap().unwrap()), "");
    let mut options = Options::default();
    options.sign = Sign::Positive;
    solver.retune(&options);
    assert_eq!(describe(&solver.model().unwrap().unwrap()), "a b");
}

#[test]
fn a_clause_that_is_added_at_a_model_lasts_as_long_as_was_asked() {
    let mut solver = stepwise("{ a; b }.");
    let a = literal(&mut solver, "a");
    let takes_clauses = solve_options(|options| options.takes_clauses = true);
    for (is_permanent, later_models) in [(false, 4), (true, 2)] {
        let mut models = solver.solve_with(&takes_clauses).unwrap();
        assert!(models.advance().unwrap());
        let value = models.value(a).unwrap();
        let clause = [if value { !a } else { a }];
        if is_permanent { models.add_permanent_clause(&clause) } else { models.add_clause(&clause) }.unwrap();
        assert_eq!(models.count(), 2);
        assert_eq!(solver.solve().unwrap().count(), later_models);
    }
}

#[test]
fn the_last_model_and_the_lower_bounds_of_an_optimisation_can_be_read() {
    let mut solver = stepwise("3 { p(1..6) }. #minimize { X : p(X) }.");
    let options =
        solve_options(|options| (options.keeps_last_model, options.strategy) = (true, Strategy::CoreGuided));
    let mut search = solver.solve_with(&options).unwrap().detach();
    let mut bounds = Vec::new();
    loop {
        match search.next_event().unwrap() {
            Progress::LowerBound(bound) => bounds.push(bound[0]),
            Progress::End => break,
            _ => {}
        }
    }
    assert!(search.has_run_out());
    assert!(!bounds.is_empty() && bounds.is_sorted() && bounds.iter().all(|&bound| bound <= 6), "{bounds:?}");
    let mut models = solver.attach(search).unwrap();
    assert_eq!(sorted(models.symbols(Selection::Shown, Some(true))), ["p(1)", "p(2)", "p(3)"].map(symbol));
}

#[test]
fn a_late_show_selects_among_earlier_atoms() {
    let mut solver = stepwise("a. b. #show t : a.");
    solver.add("#show b/0.").unwrap();
    let mut models = solver.solve().unwrap();
    assert!(models.advance().unwrap());
    assert_eq!(sorted(models.symbols(Selection::Shown, Some(true))), ["b", "t"].map(symbol));
    assert_eq!(sorted(models.symbols(Selection::Atoms, Some(true))), ["a", "b"].map(symbol));
}

#[test]
fn a_poll_can_cancel_without_a_second_thread() {
    static POLLS: AtomicUsize = AtomicUsize::new(0);
    let mut solver = Solver::new(Options::default());
    solver.canceller().cancel_when(|| POLLS.fetch_add(1, Ordering::Relaxed) > 100);
    solver.add("p(0). p(X+1) :- p(X).").unwrap();
    assert!(matches!(solver.ground(), Err(Error::Cancelled)));
}

#[test]
fn a_configuration_refuses_bad_values_and_keeps_the_old_ones() {
    let mut configuration = Configuration::parse(["2", "--opt-mode=ignore"]).unwrap();
    assert!(configuration.set("opt-mode", "fast").is_err());
    assert_eq!(configuration.get("opt-mode"), Some("ignore"));
    assert!(Configuration::parse(["--outf=2"]).is_err());
    let mut solver = configuration.solver().unwrap();
    solver.add("{ a; b }. :~ a. [1]").unwrap();
    solver.ground().unwrap();
    let options = configuration.solve_options(&solver);
    assert_eq!(solver.solve_with(&options).unwrap().count(), 2);
}

#[test]
fn a_projected_signature_covers_the_atoms_so_far_when_its_part_is_grounded() {
    let mut options = Options::default();
    options.repeats_parts = true;
    let mut solver = Solver::new(options);
    solver.add("{ p(1); q }. #program projection. #project p/1. #program more. { p(2) }.").unwrap();
    let projected = solve_options(|options| options.projection = Projection::Automatic);
    for (part, count) in [("base", 4), ("projection", 2), ("more", 2), ("projection", 4)] {
        solver.ground_parts(&[(part, &[])]).unwrap();
        assert_eq!(solver.solve_with(&projected).unwrap().count(), count, "{part}");
    }
    solver.remove_projection().unwrap();
    solver.ground_parts(&[("projection", &[])]).unwrap();
    assert_eq!(solver.solve_with(&projected).unwrap().count(), 4);
}
