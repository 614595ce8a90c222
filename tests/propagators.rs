//! Propagators, as the library offers them. The solver's own tests have the details of the contract.

use std::sync::{Arc, Mutex};

use wellset::ground::Event;
use wellset::propagator::{
    Assignment, ClauseOptions, Comparison, Implication, Init, Initialize, Literal, PropagateControl,
    Propagator,
};
use wellset::{CallbackError, Enumeration, Error, Options, Projection, Semantics, Solver};

use crate::support::{answers, describe, grounded, options, solve_options, sorted};

fn literal(init: &mut Init<'_>, text: &str) -> Option<Literal> {
    let atom = init.symbolic_atoms().atom(&wellset::evaluate_term(text).unwrap())?;
    Some(init.solver_literal(atom.positive()))
}

/// The literals of those of `p(1)` to `p(12)` that exist.
fn literals(init: &mut Init<'_>) -> Vec<Literal> {
    (1..=12).filter_map(|number| literal(init, &format!("p({number})"))).collect()
}

fn models(solver: &mut Solver) -> Vec<String> {
    sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())))
}

/// Rejects each total assignment with an odd number of true `p`.
#[derive(Default)]
struct Parity(Mutex<Vec<Literal>>);

impl Initialize for Parity {
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
        *self.0.lock().unwrap() = literals(init);
        Ok(())
    }
}

impl Propagator for Parity {
    fn check(&self, control: &mut PropagateControl) -> Result<(), CallbackError> {
        let mut clause = Vec::new();
        let mut is_odd = false;
        for &literal in self.0.lock().unwrap().iter() {
            let is_true = control.assignment().value(literal)? == Some(true);
            is_odd ^= is_true;
            clause.push(if is_true { !literal } else { literal });
        }
        if is_odd {
            control.add_clause(&clause, ClauseOptions { is_tagged: true, ..ClauseOptions::default() })?;
        }
        Ok(())
    }
}

/// Does all its work before the search.
struct Once<F>(F);

impl<F: Fn(&mut Init<'_>) -> Result<(), CallbackError> + Send + Sync> Initialize for Once<F> {
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
        self.0(init)
    }
}

impl<F: Send + Sync> Propagator for Once<F> {}

fn prepared(text: &str, init: fn(&mut Init<'_>) -> Result<(), CallbackError>) -> Solver {
    let mut verifying = Options::default();
    verifying.verify = true;
    let mut solver = grounded(text, &verifying).unwrap();
    solver.add_propagator(Arc::new(Once(init))).unwrap();
    solver
}

#[test]
fn a_check_gives_the_models_of_its_constraint_with_any_threads_and_verification() {
    let expected = answers("{ p(1..12) }. :- N = #count { X : p(X) }, N \\ 2 = 1.");
    for (threads, verify) in [(1, true), (3, false)] {
        let options = options(|options| (options.threads, options.verify) = (threads, verify));
        let mut solver = grounded("{ p(1..12) }.", &options).unwrap();
        solver.add_propagator(Arc::new(Parity::default())).unwrap();
        assert_eq!(models(&mut solver), expected);
    }
}

#[test]
fn a_propagator_is_prepared_again_for_each_step_and_honours_projection() {
    let text = "{ p(1..2); q }. #project p/1. #program more. { p(3) }.";
    let mut solver = grounded(text, &Options::default()).unwrap();
    solver.add_propagator(Arc::new(Parity::default())).unwrap();
    assert_eq!(models(&mut solver), ["", "p(1) p(2)", "p(1) p(2) q", "q"]);
    solver.ground_parts(&[("more", &[])]).unwrap();
    let projected = solve_options(|options| options.projection = Projection::Declared);
    assert_eq!(solver.solve_with(&projected).unwrap().count(), 4);
}

#[test]
fn new_literals_weight_constraints_and_costs_are_added_before_the_search() {
    let mut solver = prepared("{ p(1..3) }.", |init| {
        let terms = Vec::from_iter(literals(init).into_iter().zip([1, 2, 3]));
        let holds = init.add_literal();
        init.add_weight_constraint(holds, Implication::Equivalence, &terms, Comparison::Equal, 3)?;
        init.add_clause(&[holds])?;
        Ok(())
    });
    assert_eq!(models(&mut solver), ["p(1) p(2)", "p(3)"]);

    let mut solver = prepared("1 { p(1..3) }.", |init| {
        for (literal, weight) in literals(init).into_iter().zip([5, 2, 3]) {
            init.add_minimize(literal, weight, 0)?;
        }
        Ok(())
    });
    assert_eq!(describe(&solver.model().unwrap().unwrap()), "p(2)");
}

/// Decides each `p` to be true.
#[derive(Default)]
struct Eager(Mutex<Vec<Literal>>);

impl Initialize for Eager {
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
        *self.0.lock().unwrap() = literals(init);
        Ok(())
    }
}

impl Propagator for Eager {
    fn decide(
        &self,
        _: usize,
        assignment: &Assignment<'_>,
        _: Literal,
    ) -> Result<Option<Literal>, CallbackError> {
        let is_free = |literal: &Literal| matches!(assignment.value(*literal), Ok(None));
        Ok(self.0.lock().unwrap().iter().copied().find(is_free))
    }
}

#[test]
fn a_propagator_can_make_the_decisions() {
    let mut solver = grounded("{ p(1..4) } 2.", &Options::default()).unwrap();
    solver.add_propagator(Arc::new(Eager::default())).unwrap();
    assert_eq!(describe(&solver.model().unwrap().unwrap()), "p(1) p(2)");
}

#[test]
fn errors_come_out_as_themselves_and_other_semantics_refuse() {
    let mut solver = prepared("{ a }.", |_| Err(Box::new(std::fmt::Error)));
    assert!(matches!(solver.solve(), Err(Error::Callback(error)) if error.is::<std::fmt::Error>()));

    let mut solver = Solver::new(options(|options| options.semantics = Semantics::WellFounded));
    let refusal = solver.add_propagator(Arc::new(Parity::default())).unwrap_err();
    assert!(refusal.to_string().contains("propagators are not supported under a three-valued semantics"));
}

#[test]
fn a_query_obeys_a_propagator_or_refuses_one_that_comes_too_late() {
    let single_shot = options(|options| options.single_shot = true);
    let text = "{ p(1..2) }. q(X) :- p(X). bad(X) :- p(X). q(X)?";
    let forbid_bad = |init: &mut Init<'_>| {
        let bad = literal(init, "bad(1)").ok_or("it has not been grounded")?;
        init.add_clause(&[!bad])?;
        Ok(())
    };
    let mut solver = Solver::new(single_shot.clone());
    solver.add_propagator(Arc::new(Once(forbid_bad))).unwrap();
    solver.add(text).unwrap();
    solver.ground().unwrap();
    let brave = solve_options(|options| options.enumeration = Enumeration::Brave);
    assert_eq!(describe(&solver.solve_with(&brave).unwrap().next().unwrap().unwrap()), "q(2)");

    let refusal =
        grounded(text, &single_shot).unwrap().add_propagator(Arc::new(Once(forbid_bad))).unwrap_err();
    assert!(refusal.to_string().contains("propagators need the whole program"), "{refusal}");
}

#[test]
fn no_search_follows_an_init_that_has_failed_on_theory_atoms() {
    let mut solver = prepared("#theory t { t { }; &a/0 : t, directive }. &a { 1 }.", |init| {
        if init.theory_atoms().is_empty() { Ok(()) } else { Err("no".into()) }
    });
    assert!(matches!(solver.solve(), Err(Error::Callback(_))));
    assert!(matches!(solver.solve(), Err(Error::Misuse(_))));
}

/// Fails when it is to undo a `p` that has become false.
struct CannotUndo;

impl Initialize for CannotUndo {
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
        for literal in literals(init) {
            init.add_watch(!literal, None)?;
        }
        Ok(())
    }
}

impl Propagator for CannotUndo {
    fn undo(&self, _: usize, _: &Assignment<'_>, _: &[Literal]) -> Result<(), CallbackError> {
        Err("cannot undo".into())
    }
}

#[test]
fn asking_for_one_model_reports_the_error_of_the_last_undo() {
    let mut solver = grounded("{ p(1) }.", &Options::default()).unwrap();
    solver.add_propagator(Arc::new(CannotUndo)).unwrap();
    assert!(matches!(solver.model(), Err(Error::Callback(error)) if error.to_string() == "cannot undo"));
}

#[test]
fn an_observer_hears_the_step_after_one_whose_init_has_failed() {
    let mut solver = prepared("{ a }. #project a.", |_| Err("no".into()));
    let (sender, events) = std::sync::mpsc::channel();
    solver.add_observer(move |event: &Event| Ok(sender.send(event.clone())?));
    assert!(solver.solve().is_err());
    solver.add("b :- a.").unwrap();
    solver.ground().unwrap();
    assert_eq!(events.try_iter().filter(|event| matches!(event, Event::Rule { .. })).count(), 1);
}
