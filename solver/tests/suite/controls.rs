//! What can be changed and asked between searches, and what a search tells besides its models.

use wellset_program::{Atom, Directive, External, Heuristic, Modifier, Program, ProgramLit, Sink};
use wellset_solver::{
    DefaultSign, DomainDefaults, Enumeration, Event, Found, GroundSolver, Request, Search, Snapshot,
    Strategy, Tuning,
};

use crate::programs::*;

fn first_model(solver: GroundSolver) -> (Model, GroundSolver) {
    let (models, solver) = solve(solver, &Request::default());
    (models[0], solver)
}

#[test]
fn removing_the_objective_removes_its_priorities_and_its_phases() {
    let (mut program, [a, b]) = free_atoms();
    program.directive(Directive::Minimize { priority: 2, lit: !a, weight: 1 });
    program.directive(Directive::Minimize { priority: 7, lit: !b, weight: 1 });
    let (models, mut solver) = solve(incremental_solver(&program), &Request::default());
    assert_eq!(models.last(), Some(&0b111));
    assert_eq!(Vec::from_iter(solver.priorities()), [7, 2]);

    solver.remove_objective();
    assert_eq!(solver.priorities().len(), 0);
    let (models, mut solver) = solve(solver, &Request::default());
    assert_eq!(models, [0b001, 0b101, 0b011, 0b111]);

    let mut step = program.successor();
    step.directive(Directive::Minimize { priority: 3, lit: a, weight: 1 });
    add_step(&mut solver, step);
    assert_eq!(Vec::from_iter(solver.priorities()), [3]);
}

#[test]
fn a_cleared_projection_starts_anew() {
    let (mut program, [a, b]) = free_atoms();
    program.directive(Directive::Project(Some(a.atom())));
    let mut solver = incremental_solver(&program);
    solver.clear_projection();
    assert_eq!(solver.projection(), None);
    let mut step = program.successor();
    step.directive(Directive::Project(Some(b.atom())));
    add_step(&mut solver, step);
    assert_eq!(solver.projection(), Some(&[b][..]));
}

#[test]
fn fixed_values_and_conflicts_do_not_depend_on_externals_or_assumptions() {
    let (mut program, [a, b]) = free_atoms();
    let external = program.new_atom();
    program.directive(Directive::External(external, External::True));
    program.constraint(&[!a]);
    program.constraint(&[external.positive(), b]);
    let request = Request { assumptions: vec![b], ..Request::default() };
    let (models, solver) = solve(incremental_solver(&program), &request);
    assert_eq!(models, []);
    assert!(!solver.is_conflicting());

    let mut search = Search::start(solver, &Request::default());
    assert_eq!(search.advance(), Found::Model);
    let values = [a, !a, b, external.positive()].map(|lit| search.solver().fixed_value(lit));
    assert_eq!(values, [Some(true), Some(false), None, None]);

    let mut solver = search.finish();
    let mut step = program.successor();
    step.constraint(&[a]);
    add_step(&mut solver, step);
    assert!(solver.is_conflicting());
}

#[test]
fn an_unknown_atom_is_false() {
    let (program, [a]) = free_atoms();
    let unknown = Atom::new(1000).positive();
    let solver = incremental_solver(&program);
    assert_eq!(solver.fixed_value(unknown), Some(false));

    let enumeration = Enumeration::Brave(vec![unknown, a]);
    let request = Request { enumeration, assumptions: vec![!unknown], ..Request::default() };
    let mut search = Search::start_extensible(solver, &request);
    assert_eq!(search.advance(), Found::Model);
    let mut snapshot = Snapshot::default();
    search.save_model(&mut snapshot);
    assert!(!search.is_true(unknown) && !snapshot.is_true(unknown) && snapshot.is_true(!unknown));
    assert!(!snapshot.estimate(unknown).unwrap().is_included);
    assert_eq!(snapshot.estimate(!a), None);
    search.add_clause(&[unknown]).unwrap();
    assert_eq!(search.advance(), Found::Exhausted);

    let request = Request { assumptions: vec![a, unknown], ..Request::default() };
    let mut search = Search::start(search.finish(), &request);
    assert_eq!(search.advance(), Found::Exhausted);
    assert_eq!(search.core(), [unknown]);
}

#[test]
fn retuning_switches_the_heuristics_of_earlier_steps_on_and_off() {
    let (mut program, [a, b, _]) = free_atoms();
    for (atom, condition) in [(a.atom(), ProgramLit::TRUE), (b.atom(), a)] {
        let heuristic = Heuristic { atom, modifier: Modifier::True, bias: 1, priority: 0, condition };
        program.directive(Directive::Heuristic(heuristic));
    }
    let positive = Tuning { default_sign: DefaultSign::True, ..Tuning::default() };
    let all_true = DomainDefaults { sign: Some(true), ..DomainDefaults::default() };
    let mut solver = incremental_solver(&program);
    for (tuning, domain, expected) in [
        (Tuning::default(), None, 0b0001),
        (Tuning::default(), Some(DomainDefaults::default()), 0b0111),
        (Tuning::default(), None, 0b0001),
        (positive, None, 0b1111),
        (Tuning::default(), Some(DomainDefaults::default()), 0b0111),
        (Tuning::default(), Some(all_true), 0b1111),
        (Tuning { threads: 3, ..Tuning::default() }, None, 0b0001),
    ] {
        solver.retune(tuning, domain, std::iter::empty());
        let model;
        (model, solver) = first_model(solver);
        assert_eq!(model, expected);
    }
}

#[test]
fn free_atoms_are_tried_false_first_after_any_search() {
    let (program, [a, b, c]) = free_atoms();
    let mut solver = incremental_solver(&program);
    for request in [
        Request::default(),
        Request { assumptions: vec![a, c], ..Request::default() },
        Request { enumeration: Enumeration::Brave(vec![a, b, c]), ..Request::default() },
        Request { enumeration: Enumeration::Projected(vec![c]), ..Request::default() },
    ] {
        let model;
        (model, solver) = first_model(solve(solver, &request).1);
        assert_eq!(model, 0b0001);
    }
}

#[test]
fn a_core_has_no_fact_no_value_of_an_external_and_no_equivalent_assumptions() {
    let (mut program, [a, b, c]) = free_atoms();
    let [fact, same_as_a, on, never, nor] = std::array::from_fn(|_| program.new_atom());
    program.normal_rule(fact, &[]);
    program.normal_rule(same_as_a, &[a]);
    program.directive(Directive::External(on, External::True));
    program.constraint(&[a, b, on.positive()]);
    let [fact, same_as_a, on, never, nor] = [fact, same_as_a, on, never, nor].map(Atom::positive);

    let mut solver = incremental_solver(&program);
    for (assumptions, expected) in [
        (vec![fact, on, c, a, same_as_a, a, b], vec![a, b]),
        (vec![c, never, nor, !fact], vec![never]),
        (vec![c, !on], vec![!on]),
        (vec![same_as_a, c, !a], vec![same_as_a, !a]),
    ] {
        let mut search = Search::start(solver, &Request { assumptions, ..Request::default() });
        assert_eq!(search.advance(), Found::Exhausted);
        assert_eq!(search.core(), expected);
        solver = search.finish();
    }
}

#[test]
fn a_choice_of_one_among_different_profits_is_a_single_core() {
    let (mut program, lits): (Program, [ProgramLit; 40]) = free_atoms();
    for (index, &lit) in lits.iter().enumerate() {
        for &other in &lits[..index] {
            program.constraint(&[lit, other]);
        }
        program.directive(Directive::Minimize { priority: 0, lit, weight: -1 - index as i64 });
    }
    let mut search = Search::start(incremental_solver(&program), &Request::default());
    while search.advance() != Found::Exhausted {}
    assert_eq!(search.lower_bound(), [-40]);
    assert_eq!(search.finish().search_counts().cores, 1);
}

#[test]
fn each_core_raises_the_lower_bound_as_an_event() {
    let (mut program, lits): (Program, [ProgramLit; 6]) = free_atoms();
    for pair in lits.chunks(2) {
        program.constraint(&[!pair[0], !pair[1]]);
    }
    for lit in lits {
        program.directive(Directive::Minimize { priority: 0, lit, weight: 1 });
    }
    let request = Request { strategy: Strategy::Cores, ..Request::default() };
    let mut search = Search::start(incremental_solver(&program), &request);
    let mut bounds = Vec::new();
    loop {
        match search.next_event() {
            Event::LowerBound => bounds.push(search.lower_bound().to_vec()),
            Event::Found(Found::Exhausted) => break,
            Event::Found(_) => {}
        }
    }
    assert_eq!(bounds, [[1], [2], [3]]);
    assert_eq!(search.lower_bound(), [3]);
}
