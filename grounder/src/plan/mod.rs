//! Compiles a list of goals to a [`Plan`]: the instructions of a nested-loop join over registers.
//!
//! Planning has two stages. `schedule` orders the goals by the present sizes of the relations, and `compile`
//! turns each into instructions. A goal that can have several solutions, such as an atom with an unbound
//! variable, becomes a *generator*: one loop of the join. The others are tests and calculations.
//!
//! Several techniques *narrow* a generator, so that it skips candidates that a later goal would reject:
//!
//! | Module      | Example                     | Effect                                        |
//! |-------------|-----------------------------|-----------------------------------------------|
//! | `limits`    | `p(X), X < Y`               | reads only a range of a sorted index          |
//! | `intervals` | `X = 1..n, Y = 1..n, X+Y<9` | stops `X` at 7                                |
//! | `equations` | `hop(H), H = (X,Y)`         | looks `hop` up by a known `X`                 |
//! | `columns`   | `cell(A,B), A+B = N`        | takes a value for `A` alone, and computes `B` |
//!
//! Narrowing only skips candidates early. The goal that it came from is still checked later, so it need not
//! be exact, and cannot change the solutions.

mod columns;
mod compile;
mod equations;
mod instruction;
mod intervals;
mod limits;
mod lookahead;
mod planner;
mod properties;
mod schedule;
mod stages;

pub(crate) use instruction::{FunctionCall, Intersection, Op, Plan, Prefetch, Probe, Scan, Window};
pub(crate) use intervals::Narrowing;
pub(crate) use limits::{Limit, Link};
pub(crate) use planner::{Delta, Planner, Request};
pub(crate) use stages::Stage;

use crate::rule::Goal;
use compile::compile;
use lookahead::Lookahead;
use schedule::{Schedule, schedule};

/// Above this estimated cost, it pays to look for bounds on intervals whose ends are constants.
const COST_WORTH_ELIMINATION: f64 = 1000.0;
/// Above this estimated cost, it pays to try an order that takes atoms column by column.
const COST_WORTH_COLUMNS: f64 = 50_000.0;
/// Such an order is used only if it is estimated to be this many times cheaper.
const GAIN_WORTH_COLUMNS: f64 = 2.0;

/// From this cost of one run on, a join may be large enough for a warning.
const COST_WORTH_AN_ESTIMATE: f64 = 3e6;
/// The same for a join of facts. It makes no ground rules, so the scans and indexes of an estimate weigh more beside it.
const FACT_COST_WORTH_AN_ESTIMATE: f64 = 1e8;

fn cost_of_one_run(request: &Request<'_>, cost: f64) -> f64 {
    if request.inputs.is_empty() { cost } else { cost / schedule::RUNS_WITH_INPUTS }
}

impl Plan {
    /// Whether it is worth a better estimate than the planner's.
    pub fn is_costly(&self) -> bool {
        let reads_only_facts = self.recorded.is_empty();
        self.cost >= if reads_only_facts { FACT_COST_WORTH_AN_ESTIMATE } else { COST_WORTH_AN_ESTIMATE }
    }
}

impl Planner<'_> {
    /// Plans a request for the store as it is now. The goals must be safe, given the request's inputs.
    pub fn plan(&mut self, request: &Request<'_>) -> Plan {
        let mut lookahead = Lookahead::new(request.goals);
        if lookahead.equations.implied.is_empty() {
            return self.plan_with(request, &mut lookahead);
        }
        let goals = [request.goals, &lookahead.equations.implied].concat();
        self.plan_with(&Request { goals: &goals, ..*request }, &mut lookahead)
    }

    /// The estimated cost of the first order that [`Self::plan`] would try. It builds nothing.
    pub fn rough_cost(&mut self, request: &Request<'_>) -> f64 {
        schedule(self, request, &Lookahead::new(request.goals)).cost
    }

    /// Starts with a cheap order, and tries the costlier techniques only if its estimate is high.
    fn plan_with(&mut self, request: &Request<'_>, lookahead: &mut Lookahead<'_>) -> Plan {
        let mut best = schedule(self, request, lookahead);
        if self.may_have_wide_interval(request, &best) {
            lookahead.widths = self.interval_widths(request);
            best = schedule(self, request, lookahead);
        }
        if best.cost > COST_WORTH_COLUMNS
            && let Some(plan) = self.plan_with_columns(request, lookahead, best.cost)
        {
            return plan;
        }
        Plan { cost: cost_of_one_run(request, best.cost), ..compile(self, request, lookahead, &best.turns) }
    }

    fn may_have_wide_interval(&self, request: &Request<'_>, schedule: &Schedule) -> bool {
        let is_costly = schedule.cost > COST_WORTH_ELIMINATION;
        let may_be_wide = |goal: &Goal| {
            is_costly && matches!(goal, Goal::Interval { .. }) || goal.is_variable_interval(self.registers)
        };
        request.goals.iter().any(may_be_wide)
    }

    /// A plan that takes some atoms column by column, if it clearly beats `plain_cost`.
    fn plan_with_columns(
        &mut self,
        request: &Request<'_>,
        lookahead: &Lookahead<'_>,
        plain_cost: f64,
    ) -> Option<Plan> {
        let column_goals = self.column_goals(request.goals, plain_cost);
        if column_goals.is_empty() {
            return None;
        }
        let goals = [request.goals, &column_goals].concat();
        let with_columns = Request { goals: &goals, ..*request };
        let Schedule { mut turns, cost } = schedule(self, &with_columns, lookahead);
        // The other goals imply a column goal, so it is of no use as a test.
        turns.retain(|turn| turn.generates || turn.goal < request.goals.len());
        if GAIN_WORTH_COLUMNS * cost < plain_cost {
            Some(Plan {
                cost: cost_of_one_run(request, cost),
                ..compile(self, &with_columns, lookahead, &turns)
            })
        } else {
            None
        }
    }
}
