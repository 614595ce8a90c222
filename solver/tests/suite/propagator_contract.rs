//! What a propagator of the user is told and may do, case by case.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use wellset_program::{Interrupt, ProgramLit, Sink, Weight};
use wellset_solver::user::*;
use wellset_solver::{Config, Found, GroundSolver, Request, Search, Tuning};

use crate::judge::Case;
use crate::programs::*;
use crate::seeds;

const DELETABLE: ClauseOptions = ClauseOptions { is_tagged: false, is_locked: false };

/// Lists its calls.
#[derive(Default)]
struct Recorder(Mutex<Vec<String>>);

impl Recorder {
    fn note(&self, call: &str, assignment: &Assignment<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        let changes: Vec<i32> = changes.iter().map(|&literal| literal.into()).collect();
        self.0.lock().unwrap().push(format!("{call} {} {changes:?}", assignment.decision_level()));
        Ok(())
    }

    fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(", ")
    }
}

impl UserPropagator for Recorder {
    fn propagate(&self, control: &mut PropagateControl<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        self.note("propagate", &control.assignment(), changes)
    }

    fn undo(&self, _: usize, assignment: &Assignment<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        self.note("undo", assignment, changes)
    }

    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        self.note("check", &control.assignment(), &[])
    }
}

/// A propagator that only checks.
struct Checker<F>(F);

impl<F: Fn(&mut PropagateControl<'_>) -> Result<(), BoxError> + Send + Sync> UserPropagator for Checker<F> {
    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        self.0(control)
    }
}

fn checker(
    check: impl Fn(&mut PropagateControl<'_>) -> Result<(), BoxError> + Send + Sync + 'static,
) -> Arc<dyn UserPropagator> {
    Arc::new(Checker(check))
}

/// A propagator that acts on its first total assignment.
fn at_first_check(act: fn(&mut PropagateControl<'_>) -> Result<(), BoxError>) -> Arc<dyn UserPropagator> {
    let is_done = AtomicBool::new(false);
    checker(move |control| if is_done.swap(true, Ordering::SeqCst) { Ok(()) } else { act(control) })
}

fn literal(number: i32) -> Literal {
    number.try_into().unwrap()
}

fn find_one(solver: GroundSolver, assumptions: &[ProgramLit]) -> GroundSolver {
    let mut search =
        Search::start(solver, &Request { assumptions: assumptions.to_vec(), ..Request::default() });
    assert_eq!(search.advance(), Found::Model);
    search.finish()
}

/// The numbers of models in two searches in a row.
fn count_twice(solver: GroundSolver) -> [usize; 2] {
    let (first, solver) = solve(solver, &Request::default());
    [first.len(), solve(solver, &Request::default()).0.len()]
}

#[test]
fn a_fixed_literal_is_reported_once_and_watches_last() {
    let (mut program, [a, b]) = free_atoms();
    program.constraint(&[!a]);
    let mut solver = find_one(incremental_solver(&program), &[]);
    let recorder = Arc::new(Recorder::default());
    let registration = solver.register(recorder.clone());
    for (watches, expected) in [
        (vec![b], "propagate 2 [3], undo 2 [3]"),
        (vec![a, ProgramLit::TRUE], "propagate 0 [1, 2], propagate 2 [3], undo 2 [3]"),
        (vec![a], "propagate 2 [3], undo 2 [3]"),
    ] {
        let mut init = solver.initializer(registration).unwrap();
        init.set_check_mode(CheckMode::Off);
        for lit in watches {
            init.add_watch(init.solver_literal(lit), None).unwrap();
        }
        // The assumption that is true already takes no level.
        solver = find_one(solver, &[a, b]);
        assert_eq!(recorder.take(), expected);
    }
    solver.initializer(registration).unwrap().remove_watch(literal(3), Some(0)).unwrap();
    find_one(solver, &[b]);
    assert_eq!(recorder.take(), "");
}

#[test]
fn the_modes_say_when_check_and_undo_are_called() {
    let fixpoints = "check 0 [], check 1 [], check 2 []";
    for (check_mode, undo_mode, expected) in [
        (CheckMode::Total, UndoMode::Always, "check 2 []".to_owned()),
        (CheckMode::Fixpoint, UndoMode::Default, fixpoints.to_owned()),
        (CheckMode::Fixpoint, UndoMode::Always, format!("{fixpoints}, undo 2 [], undo 1 []")),
        (CheckMode::Both, UndoMode::Default, format!("{fixpoints}, check 2 []")),
    ] {
        let mut solver = incremental_solver(&free_atoms::<1>().0);
        let recorder = Arc::new(Recorder::default());
        let registration = solver.register(recorder.clone());
        let mut init = solver.initializer(registration).unwrap();
        init.set_check_mode(check_mode);
        init.set_undo_mode(undo_mode);
        for _ in 0..2 {
            solver = find_one(solver, &[]);
            assert_eq!(recorder.take(), expected);
        }
    }
}

#[test]
fn a_free_volatile_literal_doubles_the_models_of_one_search() {
    let mut solver = incremental_solver(&free_atoms::<1>().0);
    let registration = solver.register(at_first_check(|control| {
        let volatile = control.add_literal();
        assert!(!control.assignment().is_total() && !control.has_watch(volatile)?);
        control.add_watch(volatile)?;
        assert!(control.has_watch(volatile)?);
        control.remove_watch(volatile)?;
        assert!(!control.has_watch(volatile)?);
        Ok(())
    }));
    let (models, mut solver) = solve(solver, &Request::default());
    assert_eq!(models.len(), 4);
    assert_eq!(solver.initializer(registration).unwrap().assignment().variable_count(), 2);
    assert_eq!(count_twice(solver), [2, 2]);
}

#[test]
fn an_empty_clause_ends_later_searches_only_if_it_is_locked() {
    let mut solver = incremental_solver(&free_atoms::<1>().0);
    let mut other = solver.clone();
    solver.register(at_first_check(|control| {
        assert!(!control.add_clause(&[], DELETABLE)? && control.assignment().has_conflict());
        Ok(())
    }));
    assert_eq!(count_twice(solver), [0, 2]);
    other.register(at_first_check(|control| {
        assert!(!control.add_clause(&[], ClauseOptions { is_locked: true, ..DELETABLE })?);
        assert!(!control.propagate() && !control.add_clause(&[Literal::TRUE], DELETABLE)?);
        Ok(())
    }));
    assert_eq!(count_twice(other), [0, 0]);
}

#[test]
fn invalid_arguments_are_errors_that_change_nothing() {
    assert_eq!(Literal::try_from(0), Err(InvalidArgument::NotALiteral(0)));
    assert_eq!(Literal::try_from(i32::MIN), Err(InvalidArgument::NotALiteral(i32::MIN)));
    let mut solver = incremental_solver(&free_atoms::<1>().0);
    let registration = solver.register(at_first_check(|control| {
        let unknown = InvalidArgument::UnknownLiteral(literal(-99));
        assert_eq!(control.add_clause(&[literal(2), literal(-99)], DELETABLE), Err(unknown));
        assert_eq!(control.add_watch(literal(-99)), Err(unknown));
        assert_eq!(control.assignment().value(literal(-99)), Err(unknown));
        assert_eq!(control.assignment().decision(9), Err(InvalidArgument::UnknownLevel(9)));
        assert_eq!(control.assignment().trail_range(9), Err(InvalidArgument::UnknownLevel(9)));
        Ok(())
    }));
    assert!(incremental_solver(&free_atoms::<1>().0).initializer(registration).is_none());
    let mut init = solver.initializer(registration).unwrap();
    let a = literal(2);
    assert_eq!(init.add_clause(&[literal(3)]), Err(InvalidArgument::UnknownLiteral(literal(3))));
    assert_eq!(init.add_watch(a, Some(1)), Err(InvalidArgument::UnknownThread(1)));
    assert_eq!(init.add_minimize(a, Weight::MIN, 0), Err(InvalidArgument::WeightOverflow));
    let terms = [(a, Weight::MAX / 2 + 1); 2];
    let result = init.add_weight_constraint(a, Implication::If, &terms, Comparison::Equal, 0);
    assert_eq!(result, Err(InvalidArgument::WeightOverflow));
    assert_eq!(count_twice(solver), [2, 2]);
}

#[test]
fn weight_constraints_and_costs_of_an_initializer_agree_with_brute_force() {
    for seed in seeds(600) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let (program, _) = free_atoms::<6>();
        let mut models = stable_models(&program);
        let mut solver = incremental_solver(&program);
        let registration = solver.register(checker(|_| Ok(())));
        let mut init = solver.initializer(registration).unwrap();
        let mut random_lit = || ProgramLit::from_index(random.usize(..2 * program.atom_bound()));
        let lits: [ProgramLit; 8] = std::array::from_fn(|_| random_lit());
        let terms: Vec<_> = lits[2..].iter().map(|&lit| (lit, random.i64(-3..4))).collect();
        let translated: Vec<_> =
            terms.iter().map(|&(lit, weight)| (init.solver_literal(lit), weight)).collect();
        let sum = |model| terms.iter().filter(|term| holds(model, term.0)).map(|term| term.1).sum::<Weight>();
        for lit in &lits[..2] {
            let implication =
                [Implication::If, Implication::OnlyIf, Implication::Equivalence][random.usize(..3)];
            let comparison = [Comparison::AtLeast, Comparison::Equal][random.usize(..2)];
            let bound = random.i64(-4..5);
            models.retain(|&model| {
                let is_met = sum(model) == bound || (comparison == Comparison::AtLeast && sum(model) > bound);
                is_met == holds(model, *lit)
                    || implication == if is_met { Implication::OnlyIf } else { Implication::If }
            });
            // A new literal stands in for the atom's.
            let own = init.add_literal();
            init.add_clause(&[!own, init.solver_literal(*lit)]).unwrap();
            init.add_clause(&[own, !init.solver_literal(*lit)]).unwrap();
            let may_hold =
                init.add_weight_constraint(own, implication, &translated, comparison, bound).unwrap();
            assert!((may_hold && (random.bool() || init.propagate())) || models.is_empty());
        }
        let (mut found, mut solver) = solve(solver, &Request::default());
        found.sort_unstable();
        assert_eq!(found, models);

        for &(literal, weight) in &translated {
            solver.initializer(registration).unwrap().add_minimize(literal, weight, 4).unwrap();
        }
        assert_eq!(Vec::from_iter(solver.priorities()), [4]);
        let mut search = Search::start(solver, &Request::default());
        while search.advance() == Found::Better {}
        assert_eq!(search.costs().first().copied(), models.iter().map(|&model| sum(model)).min());
    }
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("failed in thread {0}")]
struct Failed(usize);

/// Fails in one of its calls, and counts the levels that are not undone.
#[derive(Default)]
struct Failing {
    calls: AtomicUsize,
    failing_call: usize,
    spares_leader: bool,
    changes: AtomicUsize,
}

impl Failing {
    fn call(&self, thread: usize) -> Result<(), BoxError> {
        let counts = thread > 0 || !self.spares_leader;
        if counts && self.calls.fetch_add(1, Ordering::SeqCst) == self.failing_call {
            return Err(Failed(thread).into());
        }
        Ok(())
    }
}

impl UserPropagator for Failing {
    fn propagate(&self, control: &mut PropagateControl<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        self.changes.fetch_add(changes.len(), Ordering::SeqCst);
        self.call(control.thread())
    }

    fn undo(&self, thread: usize, _: &Assignment<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        self.changes.fetch_sub(changes.len(), Ordering::SeqCst);
        self.call(thread)
    }

    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        self.call(control.thread())
    }

    fn decide(&self, thread: usize, _: &Assignment<'_>, _: Literal) -> Result<Option<Literal>, BoxError> {
        self.call(thread).map(|()| None)
    }
}

#[test]
fn an_error_in_any_call_ends_the_search_and_leaves_the_solver_usable() {
    let (program, lits) = free_atoms::<7>();
    for seed in seeds(150) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let tuning = Tuning { has_tiny_intervals: true, ..random_tuning(&mut random) };
        let spares_leader = tuning.threads > 1 && random.bool();
        let failing_call = random.usize(..if spares_leader { 10 } else { 200 });
        let failing = Arc::new(Failing { failing_call, spares_leader, ..Failing::default() });
        let mut solver = solver_with(Config { tuning, is_incremental: true, ..Config::default() }, &program);
        let registration = solver.register(failing.clone());
        let mut init = solver.initializer(registration).unwrap();
        for lit in lits {
            init.add_watch(init.solver_literal(lit), None).unwrap();
        }

        let mut search = loop {
            let mut search = Search::start(solver, &Request::default());
            while search.advance() == Found::Model {
                std::thread::yield_now();
            }
            if search.advance() == Found::Interrupted {
                break search;
            }
            assert!(spares_leader, "only a helper may fail to get its turn");
            solver = search.finish();
        };
        let error = search.take_error().unwrap().downcast::<Failed>().unwrap();
        assert!(error.0 > 0 || !spares_leader);
        assert_eq!(failing.changes.load(Ordering::SeqCst), 0);
        assert_eq!(solve(search.finish(), &Request::default()).0.len(), 128);
    }
}

#[test]
#[should_panic = "in a callback"]
fn a_panic_in_a_helper_continues_on_the_callers_thread() {
    let tuning = Tuning { threads: 2, has_tiny_intervals: true, ..Tuning::default() };
    let mut solver = solver_with(Config { tuning, ..Config::default() }, &free_atoms::<30>().0);
    solver.register(checker(|control| if control.thread() > 0 { panic!("in a callback") } else { Ok(()) }));
    solve(solver, &Request::default());
}

#[test]
fn an_interrupt_stops_a_propagator_that_never_reaches_a_fixpoint() {
    let interrupt = Interrupt::default();
    let mut solver = GroundSolver::new(Config::default(), interrupt.clone());
    let registration = solver.register(checker(move |control| {
        let volatile = control.add_literal();
        control.add_clause(&[volatile], DELETABLE)?;
        if volatile.variable() == 100 {
            interrupt.raise();
        }
        Ok(())
    }));
    solver.initializer(registration).unwrap().set_check_mode(CheckMode::Fixpoint);
    assert_eq!(Search::start(solver, &Request::default()).advance(), Found::Interrupted);
}
