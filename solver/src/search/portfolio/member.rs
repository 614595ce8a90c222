//! What the members of a portfolio post for each other, and the work of a helper.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use wellset_program::Weight;

use super::splitting::Splitter;
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Exchange, Outcome};
use crate::objective::Objective;
use crate::search::helpers::Helper;
use crate::search::optimize::Optimizer;
use crate::search::shared_model::SharedModel;
use crate::sync::lock;
use crate::user::UserPlugin;

/// The conflicts after which an optimising member posts what it has proven.
pub(super) const REPORT_INTERVAL: u64 = 2000;
/// How long a helper that has posted its model sleeps before it looks for the leader's answer.
const IDLE_SLEEP: Duration = Duration::from_micros(200);

/// A helper's model that does not bound the costs until the leader has found it too.
#[derive(Debug)]
pub(super) struct Proposal {
    costs: Vec<Weight>,
    pub model: SharedModel,
}

/// The results that members post for each other. A signal tells all members of each new post.
#[derive(Debug, Default)]
pub(super) struct Results {
    /// A helper's model that the leader has not taken yet.
    pub model: Option<SharedModel>,
    /// How many of the added clauses that helper had.
    pub clauses_of_model: usize,
    pub proposal: Option<Proposal>,
    /// How often the optimising leader has read the results and acted on them.
    pub leader_rounds: u64,
    /// The core of a helper's proof that no model is left.
    pub refutation: Option<Vec<Lit>>,
    /// The least costs of any member's model.
    best: Option<Vec<Weight>>,
    /// The optimal costs at the first levels.
    pub proven: Vec<Weight>,
    /// The member that posted last.
    pub author: usize,
}

/// One member's access to the portfolio.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub number: usize,
    pub results: Arc<Mutex<Results>>,
    pub exchange: Arc<Exchange>,
}

impl Member {
    /// Signs the latest post, and makes all members pause to read it.
    pub fn announce(&self, results: &mut Results) {
        results.author = self.number;
        self.exchange.signal();
    }

    /// Posts the optimiser's best costs with their model, and its proven costs, as far as they improve on
    /// the results. Returns whether they do.
    pub fn post_bounds(&self, optimizer: &Optimizer, model: Option<SharedModel>) -> bool {
        let mut results = lock(&self.results);
        let mut is_new = false;
        if let Some(costs) = &optimizer.best
            && results.best.as_ref().is_none_or(|best| costs < best)
        {
            results.best = Some(costs.clone());
            results.model = model;
            results.proposal.take_if(|proposal| proposal.costs >= *costs);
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

    /// Posts the model on the trail unless a better one is known, and waits for the leader to act on it.
    fn propose(&self, cdcl: &Cdcl, costs: Vec<Weight>) {
        let model = SharedModel::of(cdcl);
        let mut results = lock(&self.results);
        let is_matched = |results: &Results| results.best.as_ref().is_some_and(|best| *best <= costs);
        if !is_matched(&results) && results.proposal.as_ref().is_none_or(|other| costs < other.costs) {
            results.proposal = Some(Proposal { costs: costs.clone(), model });
            self.announce(&mut results);
        }
        // The leader's present round began without this proposal, so the next one is awaited too.
        let awaited_round = results.leader_rounds + 2;
        while !is_matched(&results) && results.leader_rounds < awaited_round && !cdcl.interrupt.is_raised() {
            drop(results);
            std::thread::sleep(IDLE_SLEEP);
            results = lock(&self.results);
        }
    }

    /// Posts the model on the trail, unless a clause has been added that the helper does not have.
    fn post_model(&self, helper: &Helper) {
        let model = SharedModel::of(&helper.cdcl);
        let mut results = lock(&self.results);
        if !helper.added_clauses.has_unread() {
            results.model = Some(model);
            results.clauses_of_model = helper.added_clauses.read;
            self.announce(&mut results);
        }
    }

    fn post_refutation(&self, cdcl: &Cdcl) {
        let mut results = lock(&self.results);
        results.refutation = Some(cdcl.core.clone());
        self.announce(&mut results);
    }

    /// The work of a helper toward a better model.
    pub fn help_optimize(
        &self,
        helper: &mut Helper,
        mut optimizer: Optimizer,
        objective: &Objective,
        needs_confirmation: bool,
    ) {
        let Helper { cdcl, added_clauses, .. } = helper;
        cdcl.join_portfolio(&self.exchange, self.number);
        loop {
            cdcl.acknowledge_signals();
            if added_clauses.has_unread() {
                cdcl.reset();
                added_clauses.add_unread(cdcl);
            }
            let results = lock(&self.results);
            let best = [optimizer.best.take(), results.best.clone()].into_iter().flatten().min();
            let proven = results.proven.clone();
            drop(results);
            cdcl.has_found_model = best.is_some();
            optimizer.best.clone_from(&best);
            optimizer.accept_proof(cdcl, objective, &proven);

            let next_report = cdcl.counts.conflicts + REPORT_INTERVAL;
            let outcome = optimizer.improve(cdcl, objective, next_report);
            UserPlugin::release_model(cdcl);
            match outcome {
                Outcome::Interrupted => return,
                Outcome::Unsatisfiable if optimizer.best.is_none() => return self.post_refutation(cdcl),
                Outcome::Unsatisfiable => {
                    self.post_bounds(&optimizer, None);
                    return;
                }
                Outcome::Paused => {
                    self.post_bounds(&optimizer, None);
                }
                Outcome::Model if needs_confirmation => {
                    optimizer.best = best;
                    self.propose(cdcl, objective.costs_on_trail(cdcl));
                }
                Outcome::Model => {
                    self.post_bounds(&optimizer, Some(SharedModel::of(cdcl)));
                }
            }
        }
    }

    /// The work of a helper toward any model. After a model, it waits for the next added clause.
    pub fn help_find_model(&self, helper: &mut Helper, assumptions: &[Lit], mut splitter: Option<Splitter>) {
        helper.cdcl.join_portfolio(&self.exchange, self.number);
        helper.cdcl.assume(assumptions);
        let mut has_model = false;
        while !helper.cdcl.interrupt.is_raised() {
            let Helper { cdcl, added_clauses, .. } = helper;
            cdcl.acknowledge_signals();
            if added_clauses.has_unread() {
                splitter = None;
                cdcl.reset();
                added_clauses.add_unread(cdcl);
                cdcl.assume(assumptions);
                has_model = false;
            }
            if has_model {
                std::thread::sleep(IDLE_SLEEP);
                continue;
            }
            let outcome = match &mut splitter {
                Some(splitter) => splitter.search(cdcl, u64::MAX),
                None => cdcl.search(u64::MAX),
            };
            match outcome {
                Outcome::Model => {
                    UserPlugin::release_model(cdcl);
                    self.post_model(helper);
                    has_model = true;
                }
                Outcome::Unsatisfiable => return self.post_refutation(cdcl),
                Outcome::Interrupted => return,
                Outcome::Paused => {}
            }
        }
    }
}
