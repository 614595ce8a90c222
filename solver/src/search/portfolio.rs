//! A portfolio: several threads search the same problem in different ways, and share learned clauses
//! (Hamadi, Jabbour and Sais 2009).
//!
//! Member 0, the *leader*, runs on the caller's thread, and only it reports models. It takes over a helper's
//! model by deciding its literals. So the code that reads a model is the same for one thread as for many.
//!
//! No constraint that a member adds for itself excludes an optimal model. That is why its learned clauses
//! are safe for the others.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use wellset_program::Weight;

use super::helpers::HelperThreads;
use super::optimize::Optimizer;
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Exchange, Outcome};
use crate::objective::Objective;
use crate::sync::lock;

/// The conflicts after which an optimising member posts what it has proven.
const REPORT_INTERVAL: u64 = 2000;
/// How long a helper that has posted its model sleeps before it looks for a new clause.
const IDLE_SLEEP: Duration = Duration::from_micros(200);
const LEADER: usize = 0;

/// What the members search for.
pub(super) enum SearchGoal<'a> {
    AnyModel,
    BetterModel { optimizer: &'a mut Optimizer, objective: &'a Objective },
}

/// The results that members post for each other. A signal tells all members of each new post.
#[derive(Debug, Default)]
struct Results {
    /// A helper's model that the leader has not taken yet.
    model: Option<Vec<Lit>>,
    /// The core of a helper's proof that no model is left.
    refutation: Option<Vec<Lit>>,
    /// The latest clause that the leader has added for the next model, and how many it has posted.
    clause: Vec<Lit>,
    clause_count: u64,
    /// The least costs of any member's model.
    best: Option<Vec<Weight>>,
    /// The optimal costs at the first levels.
    proven: Vec<Weight>,
    /// The member that posted last.
    author: usize,
}

/// One member's access to the portfolio.
#[derive(Clone, Debug)]
struct Member {
    number: usize,
    results: Arc<Mutex<Results>>,
    exchange: Arc<Exchange>,
}

/// What the leader takes from the results.
struct Update {
    model: Option<Vec<Lit>>,
    proven: Vec<Weight>,
}

/// The leader's side of a portfolio.
#[derive(Debug)]
pub(super) struct Portfolio {
    leader: Member,
}

impl Portfolio {
    /// Starts the helpers on copies of `cdcl`, which becomes the leader.
    /// Only clauses over the first `shared_vars` variables are shared.
    pub fn start(
        cdcl: &mut Cdcl,
        helpers: &HelperThreads,
        assumptions: &[Lit],
        shared_vars: usize,
        goal: SearchGoal<'_>,
    ) -> Self {
        let exchange = Arc::new(Exchange::new(cdcl.tuning.threads, shared_vars));
        let leader = Member { number: LEADER, results: Arc::default(), exchange };
        for number in 1..cdcl.tuning.threads {
            let member = Member { number, ..leader.clone() };
            match &goal {
                SearchGoal::AnyModel => {
                    let assumptions = assumptions.to_vec();
                    helpers.spawn(cdcl, move |copy| member.help_find_model(copy, &assumptions));
                }
                SearchGoal::BetterModel { optimizer, objective } => {
                    let optimizer = optimizer.for_member(number);
                    let objective = Objective::clone(objective);
                    helpers.spawn(cdcl, move |copy| member.help_optimize(copy, optimizer, &objective));
                }
            }
        }
        if let SearchGoal::BetterModel { optimizer, .. } = goal {
            *optimizer = optimizer.for_member(LEADER);
        }
        cdcl.join_portfolio(&leader.exchange, LEADER);
        Self { leader }
    }

    /// Tells the helpers of a clause that the leader has added. A model posted before it is dropped.
    pub fn post_clause(&self, clause: Vec<Lit>) {
        let mut results = lock(&self.leader.results);
        results.clause = clause;
        results.clause_count += 1;
        results.model = None;
        self.leader.announce(&mut results);
    }

    /// Returns `None` if a helper has proven that no model is left. `cdcl` then has its core.
    fn read_results(&self, cdcl: &mut Cdcl) -> Option<Update> {
        cdcl.acknowledge_signals();
        let mut results = lock(&self.leader.results);
        cdcl.counts.winner = results.author as u64;
        if let Some(core) = results.refutation.take() {
            cdcl.core = core;
            return None;
        }
        Some(Update { model: results.model.take(), proven: results.proven.clone() })
    }

    /// As [`Cdcl::search`], with the helpers.
    pub fn search(&self, cdcl: &mut Cdcl, conflict_limit: u64) -> Outcome {
        loop {
            let Some(update) = self.read_results(cdcl) else {
                return Outcome::Unsatisfiable;
            };
            if let Some(model) = update.model {
                cdcl.replay_model(model);
            }
            let outcome = cdcl.search(conflict_limit);
            if outcome != Outcome::Paused || cdcl.is_at_limit(conflict_limit) {
                return outcome;
            }
        }
    }

    /// As [`Optimizer::improve`], with the helpers.
    pub fn improve(
        &self,
        cdcl: &mut Cdcl,
        optimizer: &mut Optimizer,
        objective: &Objective,
        conflict_limit: u64,
    ) -> Outcome {
        loop {
            let Some(update) = self.read_results(cdcl) else {
                return Outcome::Unsatisfiable;
            };
            optimizer.accept_proof(cdcl, objective, &update.proven);
            optimizer.foreign_model = update.model;
            let next_report = cdcl.counts.conflicts + REPORT_INTERVAL;
            let outcome = optimizer.improve(cdcl, objective, conflict_limit.min(next_report));
            if self.leader.post_bounds(optimizer, None) {
                cdcl.counts.winner = LEADER as u64;
            }
            if outcome != Outcome::Paused || cdcl.is_at_limit(conflict_limit) {
                return outcome;
            }
        }
    }
}

impl Member {
    /// Signs the latest post, and makes all members pause to read it.
    fn announce(&self, results: &mut Results) {
        results.author = self.number;
        self.exchange.signal();
    }

    /// Posts the optimiser's best costs with their model, and its proven costs, as far as they improve on
    /// the results. Returns whether they do.
    fn post_bounds(&self, optimizer: &Optimizer, model: Option<Vec<Lit>>) -> bool {
        let mut results = lock(&self.results);
        let mut is_new = false;
        if let Some(costs) = &optimizer.best
            && results.best.as_ref().is_none_or(|best| costs < best)
        {
            results.best = Some(costs.clone());
            results.model = model;
            is_new = true;
        }
        if optimizer.proven().len() > results.proven.len() {
            results.proven = optimizer.proven().to_vec();
            is_new = true;
        }
        if is_new {
            self.announce(&mut results);
        }
        is_new
    }

    /// Posts a model that was found after `clause_count` of the leader's clauses, unless it has posted more.
    fn post_model(&self, model: Vec<Lit>, clause_count: u64) {
        let mut results = lock(&self.results);
        if results.clause_count == clause_count {
            results.model = Some(model);
            self.announce(&mut results);
        }
    }

    fn post_refutation(&self, cdcl: &Cdcl) {
        let mut results = lock(&self.results);
        results.refutation = Some(cdcl.core.clone());
        self.announce(&mut results);
    }

    /// The work of a helper toward [`SearchGoal::BetterModel`].
    fn help_optimize(&self, mut cdcl: Cdcl, mut optimizer: Optimizer, objective: &Objective) {
        cdcl.join_portfolio(&self.exchange, self.number);
        loop {
            cdcl.acknowledge_signals();
            let results = lock(&self.results);
            let posted_best = results.best.clone();
            let proven = results.proven.clone();
            drop(results);
            optimizer.best = [optimizer.best.take(), posted_best].into_iter().flatten().min();
            optimizer.accept_proof(&mut cdcl, objective, &proven);

            let next_report = cdcl.counts.conflicts + REPORT_INTERVAL;
            let outcome = optimizer.improve(&mut cdcl, objective, next_report);
            if outcome == Outcome::Interrupted {
                return;
            }
            if outcome == Outcome::Unsatisfiable && optimizer.best.is_none() {
                self.post_refutation(&cdcl);
                return;
            }
            let model = (outcome == Outcome::Model).then(|| cdcl.shared_model());
            self.post_bounds(&optimizer, model);
            if outcome == Outcome::Unsatisfiable {
                return;
            }
        }
    }

    /// The work of a helper toward [`SearchGoal::AnyModel`].
    /// After a model, it waits for the leader's next clause.
    fn help_find_model(&self, mut cdcl: Cdcl, assumptions: &[Lit]) {
        cdcl.join_portfolio(&self.exchange, self.number);
        cdcl.assume(assumptions);
        let mut clause_count = 0;
        let mut has_model = false;
        while !cdcl.interrupt.is_raised() {
            cdcl.acknowledge_signals();
            if let Some(clause) = self.read_new_clause(&mut clause_count) {
                cdcl.reset();
                cdcl.add_clause(&clause);
                cdcl.assume(assumptions);
                has_model = false;
            }
            if has_model {
                std::thread::sleep(IDLE_SLEEP);
                continue;
            }
            match cdcl.search(u64::MAX) {
                Outcome::Model => {
                    self.post_model(cdcl.shared_model(), clause_count);
                    has_model = true;
                }
                Outcome::Unsatisfiable => {
                    self.post_refutation(&cdcl);
                    return;
                }
                Outcome::Paused | Outcome::Interrupted => {}
            }
        }
    }

    /// The leader's latest clause, if it has posted more than `known_count`, which is then updated.
    /// Each of its clauses implies the ones before, so a helper may miss some.
    fn read_new_clause(&self, known_count: &mut u64) -> Option<Vec<Lit>> {
        let results = lock(&self.results);
        if results.clause_count == *known_count {
            return None;
        }
        *known_count = results.clause_count;
        Some(results.clause.clone())
    }
}
