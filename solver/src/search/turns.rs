//! Shares the time of an optimisation between its methods, by how fast each has lately closed the gap
//! between the bounds (stride scheduling; Waldspurger and Weihl 1995).

use crate::cdcl::{Cdcl, Outcome};

/// A turn ends after this effort times the rounds of turns so far.
const TURN_EFFORT: u64 = 1000;
/// A move counts as so many conflicts of effort, besides its own.
const MOVE_EFFORT: u64 = 10;
/// A turn also ends after these ticks and a part of all ticks so far.
const TURN_TICKS: u64 = 2_000_000;
const TURNS_PER_DOUBLING: u64 = 8;
/// The first turn is longer by this factor, since cores settle most easy problems at once.
const FIRST_TURN_FACTOR: u64 = 3;
/// Shares are relative to that of branch-and-bound. Cores close a gap in steps of about the least weight, so their
/// share falls as the gap, in that unit, grows. At `EVEN_GAP` it is 1.
const EVEN_GAP: f64 = 70.0;
const LEAST_CORE_SHARE: f64 = 0.1;
const FULL_SHARE: f64 = 2.0;
/// At full pace, their share is greater by this.
const PACE_BONUS: f64 = 2.0;
/// Moves prove nothing, so their share shrinks by this factor with each turn that gains nothing, down to a least one.
const IDLE_FACTOR: f64 = 0.5;
const LEAST_MOVE_SHARE: f64 = 0.12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Cores,
    Neighborhoods,
    BranchAndBound,
}

/// The counts at either of which a search is to pause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub conflicts: u64,
    pub ticks: u64,
}

impl Limit {
    /// Runs a search whose assumptions are set.
    pub fn search(self, cdcl: &mut Cdcl) -> Outcome {
        cdcl.tick_limit = self.ticks;
        cdcl.search(self.conflicts)
    }
}

#[derive(Clone, Debug)]
struct Account {
    method: Method,
    /// Its ticks so far, each divided by its share at the time.
    charged: f64,
    /// The part of the gap that it would close in as much time as the optimisation has taken, at most 1.
    pace: f64,
    /// Its latest turns in a row that have left the gap as it was.
    idle_turns: i32,
}

impl Account {
    fn share(&self, gap: f64) -> f64 {
        match self.method {
            Method::BranchAndBound => 1.0,
            Method::Cores => {
                let plain = (EVEN_GAP / gap).sqrt().clamp(LEAST_CORE_SHARE, FULL_SHARE);
                plain + PACE_BONUS * self.pace
            }
            Method::Neighborhoods => (FULL_SHARE * IDLE_FACTOR.powi(self.idle_turns)).max(LEAST_MOVE_SHARE),
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Turn {
    /// An index into the accounts.
    account: usize,
    /// The ticks and the gap at its start.
    ticks: u64,
    gap: f64,
    /// The counts at either of which it ends.
    effort_limit: u64,
    tick_limit: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Turns {
    accounts: Vec<Account>,
    /// The ticks at the start of the first turn.
    first_ticks: u64,
    turn: Turn,
    count: u64,
}

fn effort(cdcl: &Cdcl) -> u64 {
    cdcl.counts.conflicts + MOVE_EFFORT * cdcl.counts.moves
}

impl Turns {
    pub fn new(methods: &[Method], cdcl: &Cdcl) -> Self {
        let account = |&method: &Method| Account { method, charged: 0.0, pace: 0.0, idle_turns: 0 };
        let accounts = methods.iter().map(account).collect();
        Self { accounts, first_ticks: cdcl.counts.ticks, turn: Turn::default(), count: 0 }
    }

    /// The method whose turn it is. `gap` is the distance of the bounds.
    pub fn method(&mut self, cdcl: &Cdcl, gap: f64) -> Method {
        if effort(cdcl) >= self.turn.effort_limit || cdcl.counts.ticks >= self.turn.tick_limit {
            if self.count > 0 {
                self.end_turn(cdcl, gap);
            }
            self.begin_turn(cdcl, gap);
        }
        self.accounts[self.turn.account].method
    }

    /// Where the present turn ends at the latest.
    pub fn limit(&self, cdcl: &Cdcl) -> Limit {
        Limit {
            conflicts: cdcl.counts.conflicts + self.turn.effort_limit - effort(cdcl),
            ticks: self.turn.tick_limit,
        }
    }

    fn end_turn(&mut self, cdcl: &Cdcl, gap: f64) {
        let ticks = (cdcl.counts.ticks - self.turn.ticks + 1) as f64;
        let all_ticks = (cdcl.counts.ticks - self.first_ticks) as f64;
        let closed = (1.0 - gap.ln_1p() / self.turn.gap.ln_1p()).max(0.0);
        let account = &mut self.accounts[self.turn.account];
        account.pace = account.pace.midpoint((closed * all_ticks / ticks).min(1.0));
        account.idle_turns = if closed > 0.0 { 0 } else { account.idle_turns + 1 };
        account.charged += ticks / account.share(gap);
    }

    fn begin_turn(&mut self, cdcl: &Cdcl, gap: f64) {
        let charged = |index: usize| self.accounts[index].charged;
        let least_charged =
            (0..self.accounts.len()).min_by(|&one, &other| charged(one).total_cmp(&charged(other)));
        self.count += 1;
        let factor = if self.count == 1 { FIRST_TURN_FACTOR } else { 1 };
        let rounds = self.count.div_ceil(self.accounts.len() as u64);
        let ticks = TURN_TICKS + (cdcl.counts.ticks - self.first_ticks) / TURNS_PER_DOUBLING;
        self.turn = Turn {
            account: least_charged.expect("there is a method"),
            ticks: cdcl.counts.ticks,
            gap,
            effort_limit: effort(cdcl) + cdcl.tuning.interval(factor * TURN_EFFORT) * rounds,
            tick_limit: cdcl.counts.ticks + cdcl.tuning.interval(factor * ticks),
        };
    }
}
