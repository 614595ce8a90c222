//! A portfolio: several threads search the same problem in different ways, and share learned clauses
//! (Hamadi, Jabbour and Sais 2009).
//!
//! Member 0, the *leader*, runs on the caller's thread, and only it reports models. It takes over a helper's
//! model by deciding its literals. So the code that reads a model is the same for one thread as for many.
//!
//! No constraint that a member adds for itself excludes an optimal model. That is why its learned clauses
//! are safe for the others. If constraints can come during the search, a helper's model may be gone before
//! the leader reports it. Then only the leader's models bound the costs.

mod member;
mod splitting;

use std::sync::{Arc, Mutex};

use wellset_program::Weight;

use super::helpers::Leader;
use super::optimize::Optimizer;
use super::shared_model::SharedModel;
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Exchange, Outcome};
use crate::objective::Objective;
use crate::sync::lock;
use member::{Member, REPORT_INTERVAL};
use splitting::{Cubes, Splitter};

const LEADER: usize = 0;

/// What the members search for.
pub(super) enum SearchGoal<'a> {
    AnyModel {
        /// Whether the members may divide the search among themselves.
        may_split: bool,
    },
    BetterModel {
        optimizer: &'a mut Optimizer,
        objective: &'a Objective,
        /// Whether a helper's model bounds the costs only once the leader has found it too.
        needs_confirmation: bool,
    },
}

/// What the leader takes from the results.
struct Update {
    model: Option<SharedModel>,
    proven: Vec<Weight>,
}

/// The leader's side of a portfolio.
#[derive(Debug)]
pub(super) struct Portfolio {
    leader: Member,
    splitter: Option<Splitter>,
}

impl Portfolio {
    /// Starts the helpers. Only clauses over the first `shared_vars` variables are shared.
    pub fn start(
        mut leader: Leader<'_>,
        assumptions: &[Lit],
        shared_vars: usize,
        goal: SearchGoal<'_>,
    ) -> Self {
        let exchange = Arc::new(Exchange::new(leader.cdcl.tuning.threads, shared_vars));
        let first = Member { number: LEADER, results: Arc::default(), exchange };
        let cubes = Arc::new(Mutex::new(Cubes::new(leader.cdcl.tuning.threads)));
        let may_split = matches!(goal, SearchGoal::AnyModel { may_split: true });
        let splitter_of = |number: usize, cdcl: &Cdcl| {
            may_split.then(|| Splitter::new(number, &cubes, &first.exchange, assumptions, cdcl))
        };
        for number in 1..leader.cdcl.tuning.threads {
            let member = Member { number, ..first.clone() };
            match goal {
                SearchGoal::AnyModel { .. } => {
                    let splitter = splitter_of(number, leader.cdcl);
                    let assumptions = assumptions.to_vec();
                    leader
                        .spawn(number, move |helper| member.help_find_model(helper, &assumptions, splitter));
                }
                SearchGoal::BetterModel { ref optimizer, objective, needs_confirmation } => {
                    let mut optimizer = optimizer.for_member(number);
                    if leader.crew.is_some() {
                        optimizer.start_over();
                    }
                    let objective = objective.clone();
                    leader.spawn(number, move |helper| {
                        member.help_optimize(helper, optimizer, &objective, needs_confirmation);
                    });
                }
            }
        }
        if let SearchGoal::BetterModel { optimizer, .. } = goal {
            *optimizer = optimizer.for_member(LEADER);
        }
        leader.cdcl.join_portfolio(&first.exchange, LEADER);
        Self { splitter: splitter_of(LEADER, leader.cdcl), leader: first }
    }

    /// Makes the helpers read the added clauses, of which the leader has `count` now.
    /// A model that was found with fewer is dropped.
    pub fn announce_clauses(&self, count: usize) {
        let mut results = lock(&self.leader.results);
        if results.clauses_of_model < count {
            results.model = None;
        }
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
        let proposed = results.proposal.take().map(|proposal| proposal.model);
        Some(Update { model: results.model.take().or(proposed), proven: results.proven.clone() })
    }

    /// As [`Cdcl::search`], with the helpers.
    pub fn search(&mut self, cdcl: &mut Cdcl, conflict_limit: u64) -> Outcome {
        loop {
            let Some(update) = self.read_results(cdcl) else {
                return Outcome::Unsatisfiable;
            };
            if let Some(model) = update.model {
                if let Some(mut splitter) = self.splitter.take() {
                    splitter.end(cdcl);
                }
                model.replay(cdcl);
            }
            let outcome = match &mut self.splitter {
                Some(splitter) => splitter.search(cdcl, conflict_limit),
                None => cdcl.search(conflict_limit),
            };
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
            if update.model.is_some() {
                optimizer.foreign_model = update.model;
            }
            let next_report = cdcl.counts.conflicts + REPORT_INTERVAL;
            let outcome = optimizer.improve(cdcl, objective, conflict_limit.min(next_report));
            if self.leader.post_bounds(optimizer, None) {
                cdcl.counts.winner = LEADER as u64;
            }
            lock(&self.leader.results).leader_rounds += 1;
            if outcome != Outcome::Paused
                || cdcl.is_at_limit(conflict_limit)
                || optimizer.lower_bound.has_news()
            {
                return outcome;
            }
        }
    }
}
