//! Runs the joins of whole rule bodies, which threads can share.

use std::vec;

use super::Instantiator;
use crate::eval::join::{Join, Owner, Piece, Projection, Record, Sharing};
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::Pattern;
use crate::store::Predicate;
use crate::term::Value;

/// Rows are handed over together once they have this many values.
const BATCH_SIZE: usize = 2048;

/// A join with fewer first candidates is shared only if the planner expects it to cost this much.
const CANDIDATES_WORTH_SHARING: usize = 2048;
const COST_WORTH_SHARING: f64 = 1e5;

/// The join of a rule's body. Between its solutions, the rule's heads may be derived.
pub(crate) struct BodyJoin<'p> {
    pub join: Join<'p>,
    sharing: Option<Box<Sharing<'p>>>,
    /// The records of solutions that helpers have found, and that are still to come.
    records: vec::IntoIter<Value>,
}

/// Some rows that a join has made, end to end.
pub(crate) enum Batch {
    /// They are in the machine's buffer. Without arguments that is empty, and stands for the one row.
    Buffered,
    /// They come from helpers.
    Parts(Vec<Vec<Value>>),
}

impl Instantiator<'_> {
    pub fn start_body<'p>(&mut self, plan: &'p Plan) -> BodyJoin<'p> {
        let mut join = self.start(plan);
        let sharing =
            if self.workers.count() > 1 && plan.is_repeatable() { self.share(&mut join) } else { None };
        BodyJoin { join, sharing, records: vec::IntoIter::default() }
    }

    /// As [`Self::next_solution`].
    #[inline(always)]
    pub fn next_instance(&mut self, body: &mut BodyJoin<'_>) -> EvalResult<bool> {
        if body.sharing.is_some() {
            self.next_shared_instance(body)
        } else {
            self.next_solution(&mut body.join)
        }
    }

    fn next_shared_instance(&mut self, body: &mut BodyJoin<'_>) -> EvalResult<bool> {
        let BodyJoin { join, sharing, records } = body;
        loop {
            if self.machine.replay(join, records) || self.next_solution(join)? {
                return Ok(true);
            }
            match self.next_piece(sharing, join, Record::Solution)? {
                Some(Piece::Found(parts)) => *records = parts.concat().into_iter(),
                Some(Piece::Unexplored(candidates)) => join.restrict(candidates),
                None => return Ok(false),
            }
        }
    }

    /// Makes a row of each solution, whatever its literals, and hands the rows to `take` in batches. Those
    /// that the relation `unless_in` has may be left out, and so may repeats. All of plain Datalog runs
    /// through this loop.
    pub fn each_batch(
        &mut self,
        plan: &Plan,
        arguments: &[Pattern],
        unless_in: Option<Predicate>,
        mut take: impl FnMut(&mut Self, Batch) -> EvalResult,
    ) -> EvalResult {
        let projection = Projection::new(plan, arguments);
        let mut join = self.start(plan);
        let is_flat = !arguments.is_empty() && arguments.iter().all(Pattern::is_leaf);
        let can_share =
            self.workers.count() > 1 && is_flat && !plan.has_unevaluated_goal && !plan.may_skip_effects();
        let mut sharing = if can_share { self.share(&mut join) } else { None };
        loop {
            self.project_solutions(&projection, &mut join, &mut take)?;
            if let Some(known) = unless_in.filter(|_| sharing.is_some()) {
                self.store[known].prepare_look_ups(&self.workers);
            }
            let record = Record::Row { projection: &projection, unless_in };
            match self.next_piece(&mut sharing, &join, record)? {
                Some(Piece::Found(parts)) => take(self, Batch::Parts(parts))?,
                Some(Piece::Unexplored(candidates)) => join.restrict(candidates),
                None => break,
            }
        }
        self.recycle(join);
        Ok(())
    }

    /// Runs a join on this thread until it is exhausted.
    #[inline]
    fn project_solutions(
        &mut self,
        projection: &Projection<'_>,
        join: &mut Join<'_>,
        take: &mut impl FnMut(&mut Self, Batch) -> EvalResult,
    ) -> EvalResult {
        let mut has_rows = false;
        self.machine.clear_rows();
        while self.next_solution(join)? {
            has_rows = true;
            self.machine.project(projection, join, self.store, self.symbols);
            if self.machine.rows().len() >= BATCH_SIZE {
                take(self, Batch::Buffered)?;
                self.machine.clear_rows();
                has_rows = false;
                self.checkpoint()?;
            }
        }
        if has_rows { take(self, Batch::Buffered) } else { Ok(()) }
    }

    /// If a join that has not run yet may be long, takes all its candidates away, to be shared.
    fn share<'p>(&mut self, join: &mut Join<'p>) -> Option<Box<Sharing<'p>>> {
        let candidates = self.machine.first_candidates(join, self.store, self.symbols)?;
        let is_hasty = self.options.is_hasty;
        let count = candidates.end.wrapping_sub(candidates.start);
        if count < CANDIDATES_WORTH_SHARING && join.plan.cost < COST_WORTH_SHARING && !is_hasty {
            return None;
        }
        join.restrict(0..0);
        Some(Box::new(Sharing::new(candidates, is_hasty)))
    }

    fn next_piece<'p>(
        &mut self,
        sharing: &mut Option<Box<Sharing<'p>>>,
        join: &Join<'p>,
        record: Record<'_>,
    ) -> EvalResult<Option<Piece>> {
        let Some(sharing) = sharing else { return Ok(None) };
        self.checkpoint()?;
        let Self { machine, store, symbols, workers, .. } = self;
        Ok(sharing.next_piece(Owner { machine, join, store, symbols, workers }, record))
    }
}
