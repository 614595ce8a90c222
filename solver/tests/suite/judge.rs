//! Runs a search of any kind, and judges all that it reports against the list of the program's models.

use std::collections::BTreeSet;

use fastrand::Rng;
use wellset_program::{Program, ProgramLit, Weight};
use wellset_solver::{Enumeration, Event, Found, Optimization, Request, Search, Snapshot, Strategy};

use crate::programs::{Model, costs_of, holds, model_of, random_lits, satisfies};

pub fn random_request(random: &mut Rng, atom_bound: usize) -> Request {
    let some_lits = random_lits(random, atom_bound, 5);
    let enumeration = match random.usize(..8) {
        0..3 => Enumeration::Models,
        3..6 => Enumeration::Projected(some_lits),
        6 => Enumeration::Brave(some_lits),
        _ => Enumeration::Cautious(some_lits),
    };
    let optimization =
        [Optimization::Ignore, Optimization::Ignore, Optimization::One, Optimization::All][random.usize(..4)];
    let strategy = [Strategy::Mixed, Strategy::BranchAndBound, Strategy::Cores][random.usize(..3)];
    let assumption_count = random.usize(..5).saturating_sub(2);
    let assumptions = random_lits(random, atom_bound, assumption_count);
    Request { enumeration, optimization, strategy, assumptions, ..Request::default() }
}

pub struct Judge<'a> {
    /// All steps together.
    program: &'a Program,
    request: &'a Request,
    /// The models without the assumptions.
    all: Vec<Model>,
    /// The models that the assumptions and the added clauses leave.
    allowed: Vec<Model>,
    best: Option<Vec<Weight>>,
    lower_bound: Vec<Weight>,
    enumerated: Vec<Model>,
    snapshot: Snapshot,
    last_model: Option<Model>,
}

impl<'a> Judge<'a> {
    pub fn new(program: &'a Program, request: &'a Request, models: &[Model]) -> Self {
        let is_assumed = |&model: &Model| request.assumptions.iter().all(|&lit| holds(model, lit));
        Self {
            program,
            request,
            all: models.to_vec(),
            allowed: models.iter().copied().filter(is_assumed).collect(),
            best: None,
            lower_bound: Vec::new(),
            enumerated: Vec::new(),
            snapshot: Snapshot::default(),
            last_model: None,
        }
    }

    /// Runs the search to its end. `on_model` returns the clauses that it has added.
    pub fn run(
        mut self,
        search: &mut Search,
        mut on_model: impl FnMut(&mut Search, Model) -> Vec<Vec<ProgramLit>>,
    ) {
        loop {
            match search.next_event() {
                Event::Found(found @ (Found::Better | Found::Model)) => {
                    let model = self.check_model(search, found);
                    if found == Found::Model && self.request.wants_one {
                        assert!(
                            !search.is_at_last_model() || self.allowed == [model],
                            "{model:b} is not the last"
                        );
                        return;
                    }
                    for clause in on_model(search, model) {
                        self.allowed.retain(|&model| satisfies(model, &clause));
                    }
                }
                Event::LowerBound => {
                    assert!(search.lower_bound() > &self.lower_bound[..]);
                    self.lower_bound = search.lower_bound().to_vec();
                }
                Event::Found(Found::Optimum) => self.check_optimum(search),
                Event::Found(Found::Exhausted) => return self.check_ending(search),
                Event::Found(other) => panic!("the search has ended with {other:?}"),
            }
        }
    }

    fn check_model(&mut self, search: &Search, found: Found) -> Model {
        let model = model_of(self.program.atom_bound(), |lit| search.is_true(lit));
        assert!(self.allowed.contains(&model), "{model:b} is no model");
        search.save_model(&mut self.snapshot);
        self.last_model = Some(model);
        if self.request.optimization != Optimization::Ignore {
            assert_eq!(search.costs(), costs_of(self.program, model));
        }
        if found == Found::Better {
            assert!(self.best.as_deref().is_none_or(|best| search.costs() < best));
            self.best = Some(search.costs().to_vec());
        } else {
            assert!(self.best.as_deref().is_none_or(|best| search.costs() == best));
            assert!(!self.is_covered(model), "{model:b} says nothing new");
            self.enumerated.push(model);
        }
        model
    }

    /// Whether the enumeration so far makes a model needless.
    fn is_covered(&self, model: Model) -> bool {
        let was_seen = |lit: ProgramLit| self.enumerated.iter().any(|&earlier| holds(earlier, lit));
        match &self.request.enumeration {
            Enumeration::Models | Enumeration::Preferred => self.enumerated.contains(&model),
            Enumeration::Projected(lits) => {
                let agrees = |earlier| lits.iter().all(|&lit| holds(earlier, lit) == holds(model, lit));
                self.enumerated.iter().copied().any(agrees)
            }
            _ if self.enumerated.is_empty() => false,
            Enumeration::Brave(lits) => lits.iter().all(|&lit| !holds(model, lit) || was_seen(lit)),
            Enumeration::Cautious(lits) => lits.iter().all(|&lit| holds(model, lit) || was_seen(!lit)),
        }
    }

    fn check_optimum(&mut self, search: &Search) {
        let best = self.best.clone().expect("an optimum follows a model");
        assert!(self.allowed.iter().all(|&model| costs_of(self.program, model) >= best), "not optimal");
        assert!(self.lower_bound <= best);
        assert_eq!(search.lower_bound(), best);
        self.allowed.retain(|&model| costs_of(self.program, model) == best);
    }

    fn check_ending(&self, search: &Search) {
        let Some(last_model) = self.last_model else {
            assert_eq!(self.allowed, []);
            return self.check_core(&search.core());
        };
        assert_eq!(model_of(self.program.atom_bound(), |lit| self.snapshot.is_true(lit)), last_model);
        let is_consequence =
            matches!(self.request.enumeration, Enumeration::Brave(_) | Enumeration::Cautious(_));
        if self.request.optimization == Optimization::One && self.best.is_some() && !is_consequence {
            return assert_eq!(self.enumerated, []);
        }
        for &model in &self.allowed {
            assert!(self.is_covered(model), "{model:b} is lost");
        }
        if !self.enumerated.is_empty() {
            self.check_estimates();
        }
    }

    fn check_core(&self, core: &[ProgramLit]) {
        assert!(core.iter().all(|lit| self.request.assumptions.contains(lit)));
        assert!(!self.all.iter().any(|&model| core.iter().all(|&lit| holds(model, lit))), "no core");
    }

    fn check_estimates(&self) {
        let (candidates, is_brave) = match &self.request.enumeration {
            Enumeration::Brave(lits) => (lits, true),
            Enumeration::Cautious(lits) => (lits, false),
            _ => return assert!(!self.snapshot.is_estimate()),
        };
        for &lit in candidates {
            let values: BTreeSet<bool> = self.enumerated.iter().map(|&model| holds(model, lit)).collect();
            let expected = if is_brave { values.contains(&true) } else { !values.contains(&false) };
            assert_eq!(self.snapshot.estimate(lit).unwrap().is_included, expected);
        }
    }
}

/// Prints its seed if the test fails.
pub struct Case(pub u64);

impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}", self.0);
        }
    }
}
