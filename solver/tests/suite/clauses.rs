//! Clauses that are added at the models of a search.

use std::time::Duration;

use fastrand::Rng;
use wellset_program::Program;
use wellset_solver::{Config, Found, NotExtensible, ProblemCounts, Request, Search, Tuning};

use crate::judge::{Case, Judge, random_request};
use crate::programs::*;
use crate::seeds;

#[test]
fn clauses_added_at_models_lose_and_repeat_no_model() {
    let mut helper_models = 0;
    for seed in seeds(500) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let mut program = Program::default();
        add_random_rules(&mut program, &mut random, 9);
        let mut models = stable_models(&program);
        let is_incremental = random.usize(..4) > 0;
        let tuning = random_tuning(&mut random);
        let has_threads = tuning.threads > 1;
        let mut solver = solver_with(Config { tuning, is_incremental, ..Config::default() }, &program);

        for _ in 0..if is_incremental { 3 } else { 1 } {
            let request = random_request(&mut random, program.atom_bound());
            let rarity = [1, 4, 16, 1000][random.usize(..4)];
            let mut search = Search::start_extensible(solver, &request);
            let mut is_first = true;
            Judge::new(&program, &request, &models).run(&mut search, |search, _| {
                helper_models += usize::from(search.thread() > 0);
                if has_threads && (std::mem::take(&mut is_first) || random.usize(..8) == 0) {
                    // The helpers get ahead.
                    std::thread::sleep(Duration::from_micros(200));
                }
                if random.usize(..rarity) > 0 {
                    return Vec::new();
                }
                let clause = random_clause(&mut random, program.atom_bound());
                if random.usize(..8) == 0 {
                    search.add_permanent_clause(&clause).unwrap();
                    models.retain(|&model| satisfies(model, &clause));
                } else {
                    search.add_clause(&clause).unwrap();
                }
                vec![clause]
            });
            solver = search.finish();
        }
    }
    assert!(helper_models > 0);
}

#[test]
fn only_a_permanent_clause_outlives_a_search_that_stops_at_once() {
    let (program, [a, b]) = free_atoms();
    let mut search = Search::start_extensible(incremental_solver(&program), &Request::default());
    assert_eq!(search.advance(), Found::Model);
    search.add_clause(&[]).unwrap();
    search.add_permanent_clause(&[a]).unwrap();
    search.add_clause(&[b]).unwrap();
    search.stop();
    assert_eq!(search.advance(), Found::Interrupted);
    assert_eq!(solve(search.finish(), &Request::default()).0, [0b011, 0b111]);
}

#[test]
fn a_search_leaves_no_variable_and_no_weight_constraint_behind() {
    for seed in seeds(100) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let mut program = Program::default();
        add_random_rules(&mut program, &mut random, 9);
        let models = stable_models(&program);
        let tuning = Tuning { eliminates: false, threads: 1, ..random_tuning(&mut random) };
        let mut solver = solver_with(Config { tuning, is_incremental: true, ..Config::default() }, &program);
        let size = |counts: ProblemCounts| (counts.variables, counts.linear_constraints);
        let first_size = size(solver.problem_counts());
        for _ in 0..20 {
            let request = random_request(&mut random, program.atom_bound());
            let mut search = Search::start_extensible(solver, &request);
            Judge::new(&program, &request, &models).run(&mut search, |_, _| Vec::new());
            solver = search.finish();
            assert!(size(solver.problem_counts()) == first_size || solver.is_conflicting());
        }
    }
}

#[test]
fn a_plain_search_refuses_clauses() {
    let (program, [a]) = free_atoms();
    let mut search = Search::start(incremental_solver(&program), &Request::default());
    assert_eq!(search.add_clause(&[a]), Err(NotExtensible));
}
