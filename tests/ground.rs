//! Symbolic atoms, the backend and observers.

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver};

use wellset::ground::{Atom, AtomKind, Event, Head, Literal};
use wellset::{Enumeration, Error, External, GroundFormat, Options, Selection, Semantics, Solver, Symbol};

use crate::support::{answers, describe, grounded, options, solve_options, sorted};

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
    assert!(matches!(solver.solve(), Err(Error::Misuse(_))), "the observer has missed a part of the program");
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

#[test]
fn a_writer_gets_the_assumptions_of_each_search() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut solver = grounded("{ a; b }.", &Options::default()).unwrap();
    solver.add_writer(GroundFormat::Aspif, file.reopen().unwrap());
    let assuming = solve_options(|options| options.assumptions = vec![(symbol("a"), true)]);
    assert_eq!(solver.solve_with(&assuming).unwrap().count(), 2);
    assert_eq!(answers(&std::fs::read_to_string(file.path()).unwrap()), ["a", "a b"]);
    assert_eq!(models(&mut solver).len(), 4);
}

/// What a writer gets from a search under the assumption.
fn written_assuming(text: &str, format: GroundFormat, atom: &str, value: bool) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut solver = Solver::new(Options::default());
    solver.add_writer(format, file.reopen().unwrap());
    solver.add(text).unwrap();
    solver.ground().unwrap();
    let assuming = solve_options(|options| options.assumptions = vec![(symbol(atom), value)]);
    solver.solve_with(&assuming).unwrap().count();
    std::fs::read_to_string(file.path()).unwrap()
}

#[test]
fn written_text_does_not_make_an_assumption_permanent() {
    assert_eq!(answers(&written_assuming("{ a }.", GroundFormat::Text, "a", true)), ["", "a"]);
}

#[test]
fn a_reified_assumption_on_a_fact_or_an_unknown_atom_has_a_literal() {
    let format = GroundFormat::Reified { components: false, steps: false };
    let reading = "fact(A) :- rule(disjunction(H),normal(B)), atom_tuple(H,A), not literal_tuple(B,_).
        holds :- assume(A), fact(A). fails :- assume(-A), fact(A). #show holds/0. #show fails/0.";
    for (atom, value, expected) in
        [("f", true, "holds"), ("f", false, "fails"), ("unknown", true, "fails"), ("unknown", false, "holds")]
    {
        let written = written_assuming("f.", format, atom, value);
        assert_eq!(answers(&format!("{written}{reading}")), [expected], "{written}");
    }
}

#[test]
fn an_observer_hears_what_a_writer_of_aspif_gets() {
    let text = "{ a }. b :- not a.";
    let mut written = Vec::new();
    let mut writer = Solver::new(Options::default()).into_writer(GroundFormat::Aspif, &mut written);
    let events = observed(writer.solver());
    writer.solver().add(text).unwrap();
    writer.ground_parts(&[("base", &[])]).unwrap();
    drop(writer);
    assert_eq!(models(&mut replayed(events.try_iter())), ["a", "b"]);
    assert_eq!(answers(str::from_utf8(&written).unwrap()), ["a", "b"]);
}

#[test]
fn a_query_obeys_ground_constraints_on_the_atoms_that_rules_derive() {
    let brave = solve_options(|options| options.enumeration = Enumeration::Brave);
    for is_aspif in [false, true] {
        let mut solver = Solver::new(options(|options| options.single_shot = true));
        if is_aspif {
            solver.add("asp 1 0 0\n5 1 2\n1 0 0 0 1 1\n4 6 bad(1) 1 1\n0\n").unwrap();
        } else {
            let mut backend = solver.backend().unwrap();
            let bad = backend.atom(&symbol("bad(1)")).unwrap();
            backend.rule(&head(&[], false), &[bad.positive()]).unwrap();
        }
        solver.add("{ p(1..2) }. q(X) :- p(X). bad(X) :- p(X). q(X)?").unwrap();
        solver.ground().unwrap();
        assert_eq!(describe(&solver.solve_with(&brave).unwrap().next().unwrap().unwrap()), "q(2)");
    }
}

#[test]
fn the_backend_refuses_the_rules_that_a_semantics_cannot_read() {
    let [a, b] = [1, 2].map(|number| Atom::new(number).unwrap());
    for (semantics, takes_rules) in
        [(Semantics::Stratified, false), (Semantics::Inflationary, false), (Semantics::Supported, true)]
    {
        let mut solver = Solver::new(options(|options| options.semantics = semantics));
        let mut backend = solver.backend().unwrap();
        backend.rule(&head(&[a], false), &[]).unwrap();
        backend.rule(&head(&[], false), &[a.negative()]).unwrap();
        assert_eq!(backend.rule(&head(&[b], false), &[a.negative()]).is_ok(), takes_rules);
        assert!(backend.rule(&head(&[a, b], false), &[]).unwrap_err().to_string().contains("semantics"));
    }
}

#[test]
fn deriving_the_literal_of_an_unknown_atom_leaves_later_unknown_atoms_false() {
    let mut solver = Solver::new(Options::default());
    let unknown = solver.literal_of(&symbol("u"));
    solver.backend().unwrap().rule(&head(&[unknown.atom()], false), &[]).unwrap();
    let other = solver.literal_of(&symbol("v"));
    let mut search = solver.solve().unwrap();
    assert!(search.advance().unwrap());
    assert_eq!(search.value(other), Some(false));
}

#[test]
fn models_leave_out_the_atoms_that_are_named_as_helpers() {
    let mut solver = grounded("a.", &Options::default()).unwrap();
    let mut backend = solver.backend().unwrap();
    for helper in [Symbol::with_any_name("#aux", Vec::new(), false), symbol("(1,2)")] {
        let atom = backend.atom(&helper).unwrap();
        backend.rule(&head(&[atom], false), &[]).unwrap();
    }
    assert_eq!(models(&mut solver), ["a"]);
    let mut search = solver.solve().unwrap();
    assert!(search.advance().unwrap());
    assert_eq!(search.symbols(Selection::Atoms, Some(true)), [symbol("a")]);
}

#[test]
fn a_fact_with_a_name_that_reads_as_other_text_is_refused() {
    let odd = Symbol::with_any_name("a). p(b", Vec::new(), false);
    let fact = Symbol::function("p", [odd]).unwrap();
    let refusal = Solver::new(Options::default()).add_facts([fact]).unwrap_err();
    assert!(refusal.to_string().contains("is not an identifier"), "{refusal}");
}

#[test]
fn a_missing_model_is_not_explained_after_a_clause_has_been_added() {
    let mut explaining = Options::default();
    explaining.explains = true;
    let mut solver = grounded("{ a }. :- not a.", &explaining).unwrap();
    let a = solver.literal_of(&symbol("a"));
    let mut search = solver.solve_with(&solve_options(|options| options.takes_clauses = true)).unwrap();
    search.add_permanent_clause(&[!a]).unwrap();
    let mut search = solver.solve().unwrap();
    assert!(!search.advance().unwrap());
    assert!(search.explain().unwrap_err().to_string().contains("an added clause may be to blame"));
}
