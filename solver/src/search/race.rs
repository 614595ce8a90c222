//! A portfolio: copies of the engine attack the same problem in different ways, and share clauses.
//!
//! Only the leader, which runs on the caller's thread, reports models. It reaches a helper's model by
//! deciding its literals, so all that reads a model is the same with one thread and with many.
//! Whatever a member adds for itself keeps every optimal model, and so its clauses are safe for all.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use wellset_program::Weight;

use super::crew::Crew;
use super::objective::Objective;
use super::optimize::Optimizer;
use crate::cdcl::{Engine, Exchange, Lit, Outcome, lock};

/// The conflicts after which a helper posts the levels that it has proven optimal.
const SLICE: u64 = 2000;

#[derive(Debug, Default)]
struct Board {
    /// A model that the leader has not seen.
    model: Option<Vec<Lit>>,
    /// A helper's proof that no model is left, with its core.
    refutation: Option<Vec<Lit>>,
    /// The leader's latest clause that the next model must satisfy, and how many there have been.
    demand: (Vec<Lit>, u64),
    best: Option<Vec<Weight>>,
    /// The optimal costs at the first levels.
    proven: Vec<Weight>,
    /// The member that last posted a model or a proof.
    author: usize,
}

impl Board {
    /// Returns whether the costs are the best so far.
    fn improve(&mut self, costs: &[Weight]) -> bool {
        let is_better = self.best.as_deref().is_none_or(|best| costs < best);
        if is_better {
            self.best = Some(costs.to_vec());
        }
        is_better
    }

    /// Returns whether this is news.
    fn prove(&mut self, costs: &[Weight]) -> bool {
        let is_news = costs.len() > self.proven.len();
        if is_news {
            self.proven = costs.to_vec();
        }
        is_news
    }
}

#[derive(Clone, Debug)]
struct Team {
    board: Arc<Mutex<Board>>,
    exchange: Arc<Exchange>,
    base: Vec<Lit>,
    /// The member that holds this copy. The leader is 0.
    member: usize,
}

#[derive(Debug)]
pub(super) struct Race {
    team: Team,
    _crew: Crew,
}

impl Race {
    /// With an optimiser the helpers look for better models, and else for any.
    pub fn start(
        engine: &mut Engine,
        base: &[Lit],
        common_vars: usize,
        goal: Option<(&mut Optimizer, &Objective)>,
    ) -> Self {
        let exchange = Arc::new(Exchange::new(engine.tuning.threads, common_vars));
        let (team, mut crew) =
            (Team { board: Arc::default(), exchange, base: base.to_vec(), member: 0 }, Crew::default());
        for member in 1..engine.tuning.threads {
            let (mut helper, team) = (engine.helper(&crew.stop), Team { member, ..team.clone() });
            helper.join(&team.exchange, member);
            let goal = goal
                .as_ref()
                .map(|(optimizer, objective)| (optimizer.for_member(member), Objective::clone(objective)));
            crew.spawn(move || match goal {
                Some((optimizer, objective)) => team.help_optimize(&mut helper, optimizer, &objective),
                None => team.help_decide(&mut helper),
            });
        }
        goal.into_iter().for_each(|(optimizer, _)| *optimizer = optimizer.for_member(0));

        engine.join(&team.exchange, 0);
        Self { team, _crew: crew }
    }

    /// Tells the helpers of a clause that the leader has added.
    pub fn demand(&self, clause: Vec<Lit>) {
        let mut board = lock(&self.team.board);
        (board.demand, board.model) = ((clause, board.demand.1 + 1), None);
        board.author = self.team.member;
        self.team.exchange.announce();
    }

    /// `None` if a helper has refuted the problem; the engine then has its core.
    fn read_board(&self, engine: &mut Engine) -> Option<MutexGuard<'_, Board>> {
        engine.acknowledge_news();
        let mut board = lock(&self.team.board);
        engine.counts.winner = board.author as u64;
        let Some(core) = board.refutation.take() else { return Some(board) };
        engine.core = core;
        None
    }

    /// The leader's [`Engine::search`].
    pub fn search(&self, engine: &mut Engine, conflict_limit: u64) -> Outcome {
        loop {
            let Some(mut board) = self.read_board(engine) else { return Outcome::Unsatisfiable };
            board.model.take().into_iter().for_each(|model| engine.follow(model));
            drop(board);
            match engine.search(conflict_limit) {
                Outcome::Paused if !engine.is_at_limit(conflict_limit) => {}
                outcome => return outcome,
            }
        }
    }

    /// The leader's [`Optimizer::improve`].
    pub fn improve(
        &self,
        engine: &mut Engine,
        optimizer: &mut Optimizer,
        objective: &Objective,
        conflict_limit: u64,
    ) -> Outcome {
        loop {
            let Some(mut board) = self.read_board(engine) else { return Outcome::Unsatisfiable };
            let (model, proven) = (board.model.take(), board.proven.clone());
            drop(board);
            optimizer.accept_proof(engine, objective, &proven);
            optimizer.lead = model;
            let outcome =
                optimizer.improve(engine, objective, conflict_limit.min(engine.counts.conflicts + SLICE));
            if self.team.post(optimizer, None) {
                engine.counts.winner = self.team.member as u64;
            }
            if outcome != Outcome::Paused || engine.is_at_limit(conflict_limit) {
                return outcome;
            }
        }
    }
}

impl Team {
    /// Returns whether the optimiser had anything new.
    fn post(&self, optimizer: &Optimizer, model: Option<Vec<Lit>>) -> bool {
        let mut board = lock(&self.board);
        let is_better = optimizer.best.as_ref().is_some_and(|costs| board.improve(costs));
        if is_better {
            board.model = model;
        }
        let is_new = board.prove(optimizer.proven()) || is_better;
        if is_new {
            board.author = self.member;
            self.exchange.announce();
        }
        is_new
    }

    fn refute(&self, engine: &Engine) {
        let mut board = lock(&self.board);
        board.refutation = Some(engine.core.clone());
        board.author = self.member;
        self.exchange.announce();
    }

    fn help_optimize(&self, engine: &mut Engine, mut optimizer: Optimizer, objective: &Objective) {
        loop {
            engine.acknowledge_news();
            let board = lock(&self.board);
            let (best, proven) = (board.best.clone(), board.proven.clone());
            drop(board);
            optimizer.best = optimizer.best.take().into_iter().chain(best).min();
            optimizer.accept_proof(engine, objective, &proven);
            match optimizer.improve(engine, objective, engine.counts.conflicts + SLICE) {
                Outcome::Model => _ = self.post(&optimizer, Some(engine.common_model())),
                Outcome::Paused => _ = self.post(&optimizer, None),
                Outcome::Unsatisfiable if optimizer.best.is_some() => {
                    self.post(&optimizer, None);
                    return;
                }
                Outcome::Unsatisfiable => return self.refute(engine),
                Outcome::Interrupted => return,
            }
        }
    }

    fn help_decide(&self, engine: &mut Engine) {
        let (mut demands_met, mut has_model) = (0, false);
        engine.assume(&self.base);
        while !engine.interrupt.is_raised() {
            engine.acknowledge_news();
            let demand = Some(lock(&self.board))
                .filter(|board| board.demand.1 > demands_met)
                .map(|board| board.demand.clone());
            if let Some((clause, demands)) = demand {
                engine.reset();
                engine.add_clause(&clause);
                engine.assume(&self.base);
                (demands_met, has_model) = (demands, false);
            } else if has_model {
                std::thread::sleep(Duration::from_micros(200));
                continue;
            }
            match engine.search(u64::MAX) {
                Outcome::Model => {
                    let (model, mut board) = (engine.common_model(), lock(&self.board));
                    if board.demand.1 == demands_met {
                        board.model = Some(model);
                        board.author = self.member;
                        self.exchange.announce();
                    }
                    has_model = true;
                }
                Outcome::Unsatisfiable => return self.refute(engine),
                Outcome::Paused | Outcome::Interrupted => {}
            }
        }
    }
}
