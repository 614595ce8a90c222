//! Symbolic atoms, the backend and observers.

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver};

use wellset::ground::{Atom, AtomKind, Event, Head, Literal};
use wellset::{Error, External, GroundFormat, Options, Selection, Solver, Symbol};

use crate::support::{answers, describe, grounded, solve_options, sorted};

fn symbol(text: &str) -> Symbol {
    wellset::evaluate_term(text).unwrap()
}

fn models(solver: &mut Solver) -> Vec<String> {
    sorted(solver.solve().unwrap().map(|model| describe(&model.unwrap())))
}

fn head(atoms: &[Atom], is_choice: bool) -> Head {
    Head { atoms: atoms.to_vec(), is_choice }
}

fn observed(solver: &mut Solver) -> Receiver<Event> {
    let (sender, events) = mpsc::channel();
    solver.add_observer(move |event: &Event| Ok(sender.send(event.clone())?));
    events
}

#[test]
fn symbolic_atoms_tell_facts_externals_and_open_atoms_apart() {
    let mut solver = grounded("f(1;2). { o }. #external e. #show.", &Options::default()).unwrap();
    let mut atoms = solver.symbolic_atoms();
    let kinds = ["f(1)", "o", "e", "f(3)", "7"].map(|text| atoms.kind(&symbol(text)));
    assert_eq!(kinds, [Some(AtomKind::Fact), Some(AtomKind::Open), Some(AtomKind::External), None, None]);
    let numbers = ["f(1)", "f(2)", "o", "e", "f(1)"].map(|text| atoms.atom(&symbol(text)).unwrap().number());
    assert_eq!(sorted(numbers[..4].to_vec()), [1, 2, 3, 4]);
    assert_eq!(numbers[0], numbers[4]);
}

#[test]
fn the_literal_of_a_fact_is_true_in_models_assumptions_and_rules() {
    let mut solver = grounded("f. { o }. #show.", &Options::default()).unwrap();
    let [fact, open, unknown] = ["f", "o", "u"].map(|text| solver.literal_of(&symbol(text)));
    for impossible in [!fact, unknown, Literal::new(99).unwrap()] {
        let options = solve_options(|options| options.assumed_literals = vec![open, impossible]);
        let mut search = solver.solve_with(&options).unwrap();
        assert!(!search.advance().unwrap());
        assert_eq!(search.core_literals(), [impossible]);
    }
    let mut backend = solver.backend().unwrap();
    backend.rule(&head(&[], false), &[fact, !open]).unwrap();
    backend.rule(&head(&[fact.atom()], false), &[unknown]).unwrap();
    let mut search = solver.solve().unwrap();
    assert!(search.advance().unwrap());
    assert_eq!(
        [fact, open, unknown].map(|literal| search.value(literal)),
        [Some(true), Some(true), Some(false)]
    );
    assert_eq!(sorted(search.symbols(Selection::Atoms, Some(true))), [symbol("f"), symbol("o")]);
    assert!(!search.advance().unwrap());
}

#[test]
fn the_grounder_reads_what_the_backend_has_added() {
    let mut solver = Solver::new(Options::default());
    solver.add("q(X) :- p(X). #show q/1. #show -r/0.").unwrap();
    let mut backend = solver.backend().unwrap();
    let [fact, open, input, r, not_r] =
        ["p(1)", "p(2)", "p(3)", "r", "-r"].map(|text| backend.atom(&symbol(text)).unwrap());
    backend.rule(&head(&[fact], false), &[]).unwrap();
    backend.rule(&head(&[open, not_r], true), &[]).unwrap();
    backend.weight_rule(&head(&[r], false), 3, &[(fact.positive(), 1), (open.positive(), 2)]).unwrap();
    backend.external(input, External::False).unwrap();
    assert!(backend.atom(&7.into()).is_err());
    assert!(backend.weight_rule(&head(&[r], false), 1, &[(open.positive(), -1)]).is_err());
    solver.ground().unwrap();
    assert_eq!(solver.symbolic_atoms().kind(&symbol("q(1)")), Some(AtomKind::Fact));
    assert_eq!(models(&mut solver), ["-r q(1)", "q(1)", "q(1) q(2)"]);
    solver.set_external(&symbol("p(3)"), External::True).unwrap();
    assert_eq!(models(&mut solver), ["-r q(1) q(3)", "q(1) q(2) q(3)", "q(1) q(3)"]);
}

/// A solver that has been given the events through its backend. Each atom keeps its number.
fn replayed(events: impl Iterator<Item = Event>) -> Solver {
    let events = Vec::from_iter(events);
    let mut solver = Solver::new(Options::default());
    let mut backend = solver.backend().unwrap();
    let mut shown: HashMap<Symbol, Vec<Vec<Literal>>> = HashMap::new();
    for event in events {
        match event {
            Event::Rule { head, body } => backend.rule(&head, &body).unwrap(),
            Event::WeightRule { head, bound, body } => backend.weight_rule(&head, bound, &body).unwrap(),
            Event::Minimize { priority, terms } => backend.minimize(priority, &terms).unwrap(),
            Event::External(atom, value) => backend.external(atom, value).unwrap(),
            Event::Edge { from, to, condition } => backend.edge(from, to, &condition).unwrap(),
            Event::ShowTerm { symbol, condition } => shown.entry(symbol).or_default().push(condition),
            Event::ShowAtom { symbol, atom } => {
                shown.entry(symbol).or_default().push(atom.into_iter().map(Atom::positive).collect());
            }
            _ => {}
        }
    }
    for (symbol, conditions) in shown {
        let atom = backend.atom(&symbol).unwrap();
        for condition in conditions {
            backend.rule(&head(&[atom], false), &condition).unwrap();
        }
    }
    solver
}

#[test]
fn an_observer_hears_a_program_with_the_same_models() {
    for text in [
        "a. { b; c }. d :- 2 { a; b; c }. #show d/0. #show t : b, not c. #show u.",
        "a ; b :- not c. #external c. [free] -a :- c. :~ a. [1] :~ . [2@1]",
        "{ e(1,2); e(2,1) }. #edge (X,Y) : e(X,Y). #edge (3,4).",
        "{ q }. p :- #sum { 1 : p; -1 : q } != 0.",
    ] {
        let mut solver = Solver::new(Options::default());
        let events = observed(&mut solver);
        solver.add(text).unwrap();
        solver.ground().unwrap();
        let all = solve_options(|options| options.optimization = wellset::Optimization::Bounded);
        let with_costs = |solver: &mut Solver| {
            let models = solver.solve_with(&all).unwrap().map(Result::unwrap);
            sorted(models.map(|model| (describe(&model), model.costs().to_vec())))
        };
        assert_eq!(with_costs(&mut replayed(events.try_iter())), with_costs(&mut solver), "{text}");
    }
}

#[test]
fn an_observer_hears_steps_and_the_backends_statements_as_given() {
    let mut solver = Solver::new(Options::default());
    let events = observed(&mut solver);
    let [a, b] = [1, 2].map(|number| Atom::new(number).unwrap());
    let body = vec![(a.negative(), 0)];
    solver.backend().unwrap().weight_rule(&head(&[a, b], true), -1, &body).unwrap();
    let options = solve_options(|options| options.assumed_literals = vec![b.positive()]);
    assert_eq!(solver.solve_with(&options).unwrap().count(), 2);
    assert_eq!(solver.solve().unwrap().count(), 4);
    let expected = [
        Event::Begin { is_incremental: true },
        Event::BeginStep,
        Event::WeightRule { head: head(&[a, b], true), bound: -1, body },
        Event::Assume(vec![b.positive()]),
        Event::EndStep,
        Event::BeginStep,
        Event::EndStep,
    ];
    assert_eq!(Vec::from_iter(events.try_iter()), expected);
}

#[test]
fn an_observers_error_comes_out_as_itself() {
    let mut solver = Solver::new(Options::default());
    solver.add_observer(
        |event: &Event| if matches!(event, Event::Rule { .. }) { Err("no".into()) } else { Ok(()) },
    );
    solver.add("a.").unwrap();
    assert!(matches!(solver.ground(), Err(Error::Callback(error)) if error.to_string() == "no"));
}

#[test]
fn a_writer_gets_each_step_beside_the_search_or_in_its_place() {
    let text = "{ a }. b :- a. c. :~ . [1]";
    for format in [GroundFormat::Aspif, GroundFormat::Text] {
        for skips_searches in [false, true] {
            let file = tempfile::NamedTempFile::new().unwrap();
            let mut solver = Solver::new(Options::default());
            solver.add_writer(format, file.reopen().unwrap());
            if skips_searches {
                solver.skip_searches();
            }
            solver.add(text).unwrap();
            solver.ground().unwrap();
            assert_eq!(models(&mut solver).is_empty(), skips_searches);
            assert_eq!(answers(&std::fs::read_to_string(file.path()).unwrap()), answers(text));
        }
    }
}

#[test]
fn a_detached_search_blocks_its_solver_until_it_is_attached() {
    let mut solver = grounded("{ a }.", &Options::default()).unwrap();
    let mut other = grounded("b.", &Options::default()).unwrap();
    let foreign = other.solve().unwrap().detach();
    let mut search = solver.solve().unwrap().detach();
    assert!(matches!(solver.ground(), Err(Error::Misuse(_))));
    assert!(solver.solve().is_err() && solver.backend().is_err());
    assert!(solver.attach(foreign).is_err());
    assert!(search.advance().unwrap());
    assert_eq!(solver.attach(search).unwrap().count(), 1);
    assert_eq!(models(&mut solver), ["", "a"]);
}

#[test]
fn a_part_can_be_grounded_again_with_all_its_statements() {
    for (repeats_parts, expected) in [(false, "p(1) q(1) q(2)"), (true, "p(1) p(2) q(1) q(2)")] {
        let mut options = Options::default();
        options.repeats_parts = repeats_parts;
        let mut solver = grounded("q(1). p(X) :- q(X).", &options).unwrap();
        solver.add("q(2).").unwrap();
        solver.ground().unwrap();
        assert_eq!(models(&mut solver), [expected]);
    }
}
