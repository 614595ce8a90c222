//! Chooses the order of a body's goals, from the present sizes of the relations.
//!
//! The basic order is greedy: a goal that cannot branch runs as soon as its inputs are bound, and otherwise
//! the goal with the fewest expected solutions is picked. If that order is estimated to be costly, a local
//! search tries every candidate for each of the first few picks, and completes each try greedily.

mod estimates;
mod greedy;
mod readiness;

pub(super) use greedy::{RUNS_WITH_INPUTS, Schedule, Turn};

use super::lookahead::Lookahead;
use super::planner::{Planner, Request};
use greedy::{MOST_CANDIDATES, Scheduler};

/// From this estimated cost on, the search is worth its time.
const COST_WORTH_SEARCH: f64 = 3000.0;
/// A longer body keeps its greedy order.
const MOST_GOALS_SEARCHED: usize = 2 * MOST_CANDIDATES;
/// For how many picks the search tries alternatives.
const PICKS_SEARCHED: usize = 4;
/// The estimates are rough, so an order replaces the best one only below this share of its cost.
const CLEARLY_CHEAPER: f64 = 0.95;

/// Orders the request's goals. The delta atom of a semi-naive round is always the first pick.
pub(super) fn schedule(
    planner: &mut Planner<'_>,
    request: &Request<'_>,
    lookahead: &Lookahead<'_>,
) -> Schedule {
    let mut scheduler = Scheduler::new(planner, request, lookahead);
    let mut fixed_picks = Vec::from_iter(request.delta_goal());
    let mut best = scheduler.complete(&fixed_picks);
    if request.goals.len() > MOST_GOALS_SEARCHED || best.schedule.cost < COST_WORTH_SEARCH {
        return best.schedule;
    }
    for _ in 0..PICKS_SEARCHED {
        for candidate in scheduler.complete(&fixed_picks).first_free_candidates {
            fixed_picks.push(candidate);
            let attempt = scheduler.complete(&fixed_picks);
            fixed_picks.pop();
            if attempt.schedule.cost < CLEARLY_CHEAPER * best.schedule.cost {
                best = attempt;
            }
        }
        let Some(&pick) = best.picks.get(fixed_picks.len()) else { break };
        fixed_picks.push(pick);
    }
    best.schedule
}
