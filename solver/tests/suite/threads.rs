//! What helper threads must not take for granted when constraints come during a search.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use wellset_program::{Directive, Sink};
use wellset_solver::user::*;
use wellset_solver::{Config, Request, Search, Strategy, Tuning};

use crate::judge::{Case, Judge};
use crate::programs::*;
use crate::seeds;

const ATOMS: usize = 8;

fn three_threads() -> Config {
    let tuning = Tuning { threads: 3, has_tiny_intervals: true, ..Tuning::default() };
    Config { tuning, is_incremental: true, ..Config::default() }
}

/// Gives each thread a volatile literal that equals an atom, a different one in each, and decides it first.
struct Aliases {
    atoms: Vec<Literal>,
    by_thread: [Mutex<Option<Literal>>; 3],
}

impl UserPropagator for Aliases {
    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        let mut alias = self.by_thread[control.thread()].lock().unwrap();
        if alias.is_none() {
            let volatile = *alias.insert(control.add_literal());
            let atom = self.atoms[control.thread()];
            let options = ClauseOptions { is_tagged: false, is_locked: true };
            assert!(control.add_clause(&[!volatile, atom], options)?);
            assert!(control.add_clause(&[volatile, !atom], options)?);
        }
        Ok(())
    }

    fn decide(&self, thread: usize, _: &Assignment<'_>, _: Literal) -> Result<Option<Literal>, BoxError> {
        Ok(*self.by_thread[thread].lock().unwrap())
    }
}

#[test]
fn no_guiding_path_has_a_volatile_literal() {
    let (program, lits) = free_atoms::<ATOMS>();
    for _ in seeds(10) {
        let mut solver = solver_with(three_threads(), &program);
        let atoms = (0..ATOMS as i32).map(|index| Literal::try_from(index + 2).unwrap()).collect::<Vec<_>>();
        let registration =
            solver.register(Arc::new(Aliases { atoms: atoms.clone(), by_thread: Default::default() }));
        let mut init = solver.initializer(registration).unwrap();
        assert_eq!(lits.map(|lit| init.solver_literal(lit))[..], atoms);
        init.set_check_mode(CheckMode::Fixpoint);
        let (models, _) = solve(solver, &Request::default());
        assert_eq!(models.len(), 1 << ATOMS);
        assert_eq!(BTreeSet::from_iter(models).len(), 1 << ATOMS);
    }
}

#[test]
fn a_helpers_model_that_a_clause_excludes_does_not_bound_the_costs() {
    for seed in seeds(60) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let (mut program, lits) = free_atoms::<10>();
        for _ in 0..25 {
            program.constraint(&random_lits(&mut random, program.atom_bound(), 3));
        }
        for lit in lits {
            program.directive(Directive::Minimize { priority: 0, lit: !lit, weight: random.i64(1..9) });
            program.directive(Directive::Minimize { priority: 1, lit, weight: random.i64(-1..2) });
        }
        let mut models = stable_models(&program);
        let request = Request { strategy: Strategy::Cores, ..Request::default() };
        let judge = Judge::new(&program, &request, &models);
        models.sort_by_key(|&model| costs_of(&program, model));
        models.truncate(3);

        let mut search = Search::start_extensible(solver_with(three_threads(), &program), &request);
        judge.run(&mut search, |search, _| {
            // The helpers find the best models, which are then excluded.
            std::thread::sleep(Duration::from_millis(2));
            let excluding = |model| Vec::from(lits.map(|lit| if holds(model, lit) { !lit } else { lit }));
            let clauses: Vec<_> = models.drain(..).map(excluding).collect();
            for clause in &clauses {
                search.add_clause(clause).unwrap();
            }
            clauses
        });
    }
}
