//! What a program that embeds the library relies on.

use std::time::{Duration, Instant};

use wellset::{Error, External, Options, Solver, Symbol};

use crate::support::{describe, grounded, options, solve_options, sorted};

/// With `hard`, it asks for Schur's fifth number, which no solver finds within a test.
const SCHUR: &str =
    "{ in(N,1..5) } = 1 :- N = 1..161, hard. :- in(A,C), in(B,C), in(A+B,C), A <= B. #external hard.";

fn atom(name: &str) -> Symbol {
    Symbol::function(name, []).unwrap()
}

fn all(solver: &mut Solver) -> Vec<String> {
    sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())))
}

#[test]
fn errors_are_values_with_positions() {
    let Err(Error::Input(errors)) = grounded("a.\np(X) :- not q(X).", &Options::default()) else {
        panic!("X is unsafe")
    };
    assert_eq!(errors[0].location().map(|location| (location.line, location.column)), Some((2, 1)));
}

#[test]
fn two_solvers_run_in_two_threads() {
    let solvers = [3, 5].map(|size| grounded(&format!("{{ p(1..{size}) }}."), &Options::default()).unwrap());
    let threads = solvers.map(|mut solver| std::thread::spawn(move || all(&mut solver).len()));
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [8, 32]);
}

#[test]
fn models_come_lazily() {
    for threads in [1, 3] {
        let mut solver = grounded("{ p(1..200) }.", &options(|options| options.threads = threads)).unwrap();
        assert_eq!(solver.solve().unwrap().take(5000).count(), 5000);
    }
}

#[test]
fn a_cancelled_solver_can_go_on() {
    for threads in [1, 2] {
        let mut solver =
            grounded(SCHUR, &options(|options| (options.single_shot, options.threads) = (false, threads)))
                .unwrap();
        solver.set_external(&atom("hard"), External::True).unwrap();
        let (canceller, started) = (solver.canceller(), Instant::now());
        let mut models = solver.solve().unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(100));
            canceller.cancel();
        });
        assert!(
            matches!(models.advance(), Err(Error::Cancelled)) && started.elapsed() < Duration::from_secs(20)
        );
        drop(models);
        solver.canceller().reset();
        solver.set_external(&atom("hard"), External::False).unwrap();
        assert_eq!(all(&mut solver), [""]);
    }
}

#[test]
fn text_facts_assumptions_and_queries_can_follow_a_search() {
    let mut solver = grounded("{ a }.", &Options::default()).unwrap();
    assert_eq!(all(&mut solver), ["", "a"]);
    solver.add_facts(Symbol::function("name", ["\"Bo\"\n".into()])).unwrap();
    solver.add("b(N) :- a, name(N). c(1..2).").unwrap();
    solver.ground().unwrap();
    let assuming = solve_options(|options| options.assumptions = vec![(atom("a"), true)]);
    let model = solver.solve_with(&assuming).unwrap().next().unwrap().unwrap();
    assert_eq!(
        model.symbols().find(|atom| atom.name() == Some("b")).unwrap().arguments()[0].as_string().unwrap(),
        "\"Bo\"\n"
    );
    for (query, answer) in [("c(X)", "c(1) c(2)"), ("b(X)", ""), ("c(2)", "c(2)")] {
        solver.query(query).unwrap();
        solver.ground().unwrap();
        assert_eq!(all(&mut solver), [answer]);
    }
}

#[test]
fn misuse_is_an_error() {
    let mut solver = grounded("{ a }. b :- a. b?", &options(|_| {})).unwrap();
    assert!(matches!(
        solver.solve_with(&solve_options(|options| options.assumptions = vec![(atom("a"), true)])),
        Err(Error::Misuse(_))
    ));
    assert!(matches!(solver.solve().unwrap().explain(), Err(Error::Misuse(_))));
    assert!(matches!(solver.solve(), Err(Error::Misuse(_))));
}
