//! Random constraints that propagators enforce, in searches of all kinds over several steps.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use fastrand::Rng;
use wellset_program::{Atom, Directive, External, HeadKind, Program, ProgramLit, Sink};
use wellset_solver::user::{CheckMode, ClauseOptions, Literal, UndoMode};
use wellset_solver::{Config, GroundSolver, Registration, Search};

use crate::enforcer::{Constraint, Enforcer, METHODS, Method};
use crate::judge::{Case, Judge, random_request};
use crate::programs::*;
use crate::seeds;

/// A registered enforcer.
struct Member {
    enforcer: Arc<Enforcer>,
    registration: Registration,
    check_mode: CheckMode,
    /// The clauses that it enforces in all searches.
    lasting: Vec<Constraint>,
}

struct Scenario {
    random: Rng,
    /// All steps together, with each external as a choice.
    program: Program,
    external: Option<ProgramLit>,
    /// The clauses that hold in all searches.
    lasting: Vec<Vec<ProgramLit>>,
    members: Vec<Member>,
    literals: BTreeMap<ProgramLit, Literal>,
    helper_models: usize,
}

impl Scenario {
    fn add_step(&mut self, solver: &mut GroundSolver, atom_count: usize) {
        let mut step = self.program.successor();
        add_random_rules(&mut step, &mut self.random, atom_count);
        self.program.reserve_atoms(step.atom_bound());
        step.replay(&mut self.program);
        if self.external.is_none() {
            let atom = step.new_atom();
            let value = self.random.bool();
            step.directive(Directive::External(atom, if value { External::True } else { External::False }));
            self.program.reserve_atoms(step.atom_bound());
            self.program.rule(HeadKind::Choice, &[atom], &[]);
            self.external = Some(if value { atom.positive() } else { atom.negative() });
        }
        add_step(solver, step);
    }

    fn register(&mut self, solver: &mut GroundSolver) {
        let decides = self.random.usize(..3) == 0;
        let enforcer = Arc::new(Enforcer { decides, is_stubborn: self.random.bool(), ..Enforcer::default() });
        let registration = solver.register(enforcer.clone());
        let modes = [CheckMode::Total, CheckMode::Total, CheckMode::Fixpoint, CheckMode::Both];
        let check_mode = modes[self.random.usize(..4)];
        let mut init = solver.initializer(registration).unwrap();
        init.set_check_mode(check_mode);
        init.set_undo_mode(if self.random.bool() { UndoMode::Always } else { UndoMode::Default });
        self.members.push(Member { enforcer, registration, check_mode, lasting: Vec::new() });
    }

    fn constraint(&mut self, clause: &[ProgramLit], method: Method, is_tagged: bool) -> Constraint {
        let options = ClauseOptions { is_tagged, is_locked: self.random.bool() };
        Constraint { clause: clause.iter().map(|lit| self.literals[lit]).collect(), method, options }
    }

    /// Returns the clauses that hold in the next search alone.
    fn initialize(&mut self, solver: &mut GroundSolver, index: usize) -> Vec<Vec<ProgramLit>> {
        let enforcer = Arc::clone(&self.members[index].enforcer);
        let mut init = solver.initializer(self.members[index].registration).unwrap();
        let atoms = (1..self.program.atom_bound()).map(Atom::new);
        for lit in atoms.flat_map(|atom| [atom.positive(), atom.negative()]) {
            let literal = init.solver_literal(lit);
            self.literals.insert(lit, literal);
            if enforcer.watched.write().unwrap().insert(literal) || self.random.bool() {
                init.add_watch(literal, None).unwrap();
            }
        }

        let mut passing = Vec::new();
        let mut constraints = Vec::new();
        for _ in 0..self.random.usize(..5) {
            let len = self.random.usize(2..5) - usize::from(self.random.usize(..8) == 0);
            let clause = random_lits(&mut self.random, self.program.atom_bound(), len);
            let method = METHODS[self.random.usize(..METHODS.len())];
            if method != Method::Once && self.random.usize(..3) > 0 {
                constraints.push(self.constraint(&clause, method, true));
                passing.push(clause);
            } else {
                let is_tagged = self.random.usize(..4) == 0;
                let constraint = self.constraint(&clause, method, is_tagged);
                self.members[index].lasting.push(constraint);
                self.lasting.push(clause);
            }
        }
        constraints.extend(self.members[index].lasting.iter().cloned());
        for constraint in &mut constraints {
            // No further change may be reported for such a clause.
            if constraint.clause.iter().all(|&literal| init.assignment().is_false(literal).unwrap()) {
                constraint.method = Method::Checked;
            }
        }
        *enforcer.constraints.write().unwrap() = constraints;
        passing
    }

    /// Looks at a model as a propagator's user does, and now and then adds a clause.
    fn on_model(&mut self, search: &mut Search, model: Model) -> Vec<Vec<ProgramLit>> {
        self.helper_models += usize::from(search.thread() > 0);
        for member in &self.members {
            member.enforcer.forbids_checks.store(member.check_mode == CheckMode::Total, Ordering::SeqCst);
        }
        if self.random.usize(..12) == 0 {
            // The helpers get ahead.
            std::thread::sleep(Duration::from_micros(100));
        }
        for member in &self.members {
            let state = member.enforcer.threads[search.thread()].lock().unwrap();
            for (&lit, literal) in &self.literals {
                assert_eq!(state.known.contains(literal), holds(model, lit));
            }
            assert_eq!(state.checked, state.known);
            member.enforcer.forbids_checks.store(false, Ordering::SeqCst);
        }

        let clause = random_clause(&mut self.random, self.program.atom_bound());
        match self.random.usize(..24) {
            0 => search.add_clause(&clause).unwrap(),
            1 | 2 if self.members[0].check_mode != CheckMode::Fixpoint => {
                // The propagator changes its mind, as one that optimises does.
                for method in [Method::Checked, Method::Eager] {
                    let constraint = self.constraint(&clause, method, true);
                    self.members[0].enforcer.constraints.write().unwrap().push(constraint);
                }
            }
            _ => return Vec::new(),
        }
        vec![clause]
    }

    fn search(&mut self, mut solver: GroundSolver) -> GroundSolver {
        let mut clauses = vec![Vec::from_iter(self.external)];
        for index in 0..self.members.len() {
            clauses.extend(self.initialize(&mut solver, index));
        }
        clauses.extend(self.lasting.iter().cloned());
        let program = self.program.clone();
        let mut models = stable_models(&program);
        models.retain(|&model| clauses.iter().all(|clause| satisfies(model, clause)));

        let request = random_request(&mut self.random, program.atom_bound());
        let mut search = Search::start_extensible(solver, &request);
        if self.random.usize(..8) == 0 {
            search.advance();
            search.stop();
        } else {
            Judge::new(&program, &request, &models).run(&mut search, |search, model| {
                if self.members.is_empty() { Vec::new() } else { self.on_model(search, model) }
            });
        }
        assert!(search.take_error().is_none());
        for state in self.members.iter().flat_map(|member| &member.enforcer.threads) {
            state.lock().unwrap().end_search();
        }
        search.finish()
    }
}

#[test]
fn propagators_enforce_their_constraints_in_every_kind_of_search() {
    let mut helper_models = 0;
    for seed in seeds(500) {
        let _case = Case(seed);
        let mut random = Rng::with_seed(seed);
        let is_incremental = random.usize(..5) > 0;
        let config = Config { tuning: random_tuning(&mut random), is_incremental, ..Config::default() };
        let mut solver = GroundSolver::new(config, Default::default());
        let mut scenario = Scenario {
            random,
            program: Program::default(),
            external: None,
            lasting: Vec::new(),
            members: Vec::new(),
            literals: BTreeMap::new(),
            helper_models: 0,
        };
        scenario.add_step(&mut solver, if is_incremental { 7 } else { 9 });
        for round in 0..if is_incremental { 4 } else { 1 } {
            if round == 2 {
                scenario.add_step(&mut solver, 3);
                solver.retune(random_tuning(&mut scenario.random), None, std::iter::empty());
            }
            if scenario.members.len() < 2 && scenario.random.usize(..4) > 0 {
                scenario.register(&mut solver);
            }
            solver = scenario.search(solver);
        }
        helper_models += scenario.helper_models;
    }
    assert!(helper_models > 0);
}
