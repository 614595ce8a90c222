//! Tests the propagator interface and `add_clause` on random formulas, against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use wellset_program::Interrupt;

use super::{Cdcl, Outcome};
use crate::assignment::{Lit, Trail, Var};
use crate::config::Tuning;
use crate::propagators::{Backtrack, Conflict, Context, Priority, Propagator, Retention, Verdict};

const VARS: u32 = 9;
const SEEDS: u64 = 400;

/// A model, with a bit for each variable.
type Model = u32;

/// How [`HiddenClauses`] makes the search respect a clause.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    LazyReason,
    StoredReason,
    RejectModel,
    AddWhenUnit,
    AddWhenModelFails,
}

const METHODS: [Method; 5] = [
    Method::LazyReason,
    Method::StoredReason,
    Method::RejectModel,
    Method::AddWhenUnit,
    Method::AddWhenModelFails,
];

/// Enforces clauses that the search does not know. It reads them all on every call.
#[derive(Clone, Debug, Default)]
struct HiddenClauses {
    clauses: Vec<(Vec<Lit>, Method)>,
    preferred: Vec<Lit>,
}

impl Propagator for HiddenClauses {
    fn priority(&self) -> Priority {
        Priority::GraphSearch
    }

    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        for index in 0..self.clauses.len() {
            let (clause, method) = self.clauses[index].clone();
            let trail = context.trail();
            let (false_lits, rest): (Vec<Lit>, Vec<Lit>) =
                clause.iter().partition(|&&lit| trail.is_false(lit));
            if rest.len() > 1 || rest.iter().any(|&lit| trail.is_true(lit)) {
                continue;
            }
            match (method, rest.first()) {
                (Method::LazyReason, None) => return Err(context.conflict(&clause, Retention::Discard)),
                (Method::LazyReason, Some(&lit)) => context.imply(lit, index as u32),
                (Method::StoredReason, None) => return Err(context.conflict(&clause, Retention::Learn)),
                (Method::StoredReason, Some(_)) => context.imply_all(rest.into_iter(), &false_lits)?,
                (Method::AddWhenUnit, _) => {
                    context.add_clause(&clause);
                    self.clauses[index].1 = Method::RejectModel;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn undo(&mut self, _: &mut Backtrack<'_>) {}

    fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        for (clause, method) in &self.clauses {
            if !clause.iter().all(|&lit| context.trail().is_false(lit)) {
                continue;
            }
            if *method != Method::AddWhenModelFails {
                return Verdict::Rejected(context.conflict(clause, Retention::Learn));
            }
            context.add_clause(clause);
        }
        Verdict::Accepted
    }

    fn explain(&mut self, lit: Lit, clause: u32, _: &Trail, reason: &mut Vec<Lit>) {
        reason.extend(self.clauses[clause as usize].0.iter().filter(|&&other| other != lit));
    }

    fn suggest_decision(&mut self, _: Lit, trail: &Trail) -> Option<Lit> {
        self.preferred.iter().copied().find(|&lit| trail.is_open(lit))
    }
}

/// A search over frozen variables. Odd seeds run every technique at once.
fn new_search(seed: u64) -> Cdcl {
    let tuning = Tuning { seed, has_tiny_intervals: seed % 2 == 1, ..Tuning::default() };
    let mut cdcl = Cdcl::new(tuning, Interrupt::default());
    for _ in 0..VARS {
        cdcl.new_frozen_lit();
    }
    cdcl
}

fn random_clause(random: &mut Rng) -> Vec<Lit> {
    let mut vars: Vec<u32> = (1..=VARS).collect();
    random.shuffle(&mut vars);
    let len = [1, 2, 2, 3, 3, 3, 3, 3, 4, 5][random.usize(..10)];
    vars[..len].iter().map(|&var| Var(var).lit(random.bool())).collect()
}

fn satisfies(model: Model, clause: &[Lit]) -> bool {
    clause.iter().any(|lit| (model >> (lit.var().0 - 1) & 1 == 1) == lit.is_positive())
}

fn brute_force(clauses: &[Vec<Lit>]) -> Vec<Model> {
    (0..1 << VARS).filter(|&model| clauses.iter().all(|clause| satisfies(model, clause))).collect()
}

fn model_on_trail(cdcl: &Cdcl) -> Model {
    (0..VARS).map(|bit| u32::from(cdcl.trail.is_true(Var(bit + 1).lit(true))) << bit).sum()
}

/// Sorted, with any repeats.
fn all_models(cdcl: &mut Cdcl, assumptions: &[Lit]) -> Vec<Model> {
    let mut models = Vec::new();
    cdcl.assume(assumptions);
    while cdcl.search(u64::MAX) == Outcome::Model {
        models.push(model_on_trail(cdcl));
        if !cdcl.leave_model(None) {
            break;
        }
    }
    models.sort_unstable();
    models
}

#[test]
fn a_propagator_can_enforce_a_clause_by_any_method() {
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let mut clauses: Vec<Vec<Lit>> =
            (0..random.usize(3..18)).map(|_| random_clause(&mut random)).collect();
        let mut cdcl = new_search(seed);
        for clause in &clauses {
            match METHODS.get(random.usize(..=METHODS.len())) {
                Some(&method) => {
                    cdcl.propagators.plugin::<HiddenClauses>().clauses.push((clause.clone(), method))
                }
                None => cdcl.add_clause(clause),
            }
        }
        let assumption = Var(1).lit(random.bool());
        let mut under_assumption = all_models(&mut cdcl.clone(), &[assumption]);
        assert_eq!(all_models(&mut cdcl, &[]), brute_force(&clauses), "seed {seed}");

        // A search that has run before gives the same models as a new one.
        clauses.push(vec![assumption]);
        assert_eq!(under_assumption, brute_force(&clauses), "seed {seed}");
        under_assumption = all_models(&mut cdcl, &[assumption]);
        assert_eq!(under_assumption, brute_force(&clauses), "seed {seed}");
    }
}

#[test]
fn clauses_added_during_an_enumeration_lose_and_repeat_no_model() {
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let mut cdcl = new_search(seed);
        let mut clauses: Vec<Vec<Lit>> = Vec::new();
        let mut found = BTreeSet::new();
        cdcl.assume(&[]);
        while cdcl.search(u64::MAX) == Outcome::Model {
            let model = model_on_trail(&cdcl);
            assert!(clauses.iter().all(|clause| satisfies(model, clause)), "seed {seed}");
            assert!(found.insert(model), "seed {seed}");
            if !cdcl.leave_model(None) {
                break;
            }
            while random.usize(..6) == 0 {
                let clause = random_clause(&mut random);
                cdcl.add_clause(&clause);
                clauses.push(clause);
            }
        }
        let expected = brute_force(&clauses);
        assert!(expected.iter().all(|model| found.contains(model)), "seed {seed}");
        assert_eq!(all_models(&mut cdcl, &[]), expected, "seed {seed}");
    }
}

#[test]
fn blocking_each_model_by_a_clause_enumerates_them_all() {
    for seed in 0..SEEDS / 4 {
        let mut random = Rng::with_seed(seed);
        let clauses: Vec<Vec<Lit>> = (0..8).map(|_| random_clause(&mut random)).collect();
        let mut cdcl = new_search(seed);
        for clause in &clauses {
            cdcl.add_clause(clause);
        }
        let mut models = Vec::new();
        cdcl.assume(&[]);
        while cdcl.search(u64::MAX) == Outcome::Model {
            models.push(model_on_trail(&cdcl));
            let blocking: Vec<Lit> = cdcl.trail.lits.iter().map(|&lit| !lit).collect();
            cdcl.add_clause(&blocking);
        }
        models.sort_unstable();
        assert_eq!(models, brute_force(&clauses), "seed {seed}");
    }
}

#[test]
fn a_propagator_chooses_the_decisions() {
    let mut cdcl = new_search(0);
    let preferred = vec![Var(5).lit(true), Var(2).lit(true)];
    cdcl.propagators.plugin::<HiddenClauses>().preferred.clone_from(&preferred);
    cdcl.assume(&[]);
    assert_eq!(cdcl.search(u64::MAX), Outcome::Model);
    assert_eq!(vec![cdcl.trail.decision(1), cdcl.trail.decision(2)], preferred);
}

#[test]
fn a_replayed_model_survives_an_assumption_that_differs() {
    let mut cdcl = Cdcl::new(Tuning::default(), Interrupt::default());
    let [first, second, guard] = [(); 3].map(|()| cdcl.new_frozen_lit());
    cdcl.assume(&[!guard]);
    cdcl.replay_model(vec![first, second, guard]);
    assert_eq!(cdcl.search(u64::MAX), Outcome::Model);
    assert!(cdcl.trail.is_true(first) && cdcl.trail.is_true(second));
}
