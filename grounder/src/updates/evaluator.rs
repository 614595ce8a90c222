//! Runs the joins of maintenance. Each finds every solution once, so that solutions can be counted.

use std::sync::Arc;

use bit_set::BitSet;
use wellset_program::Interrupt;

use super::body::{Body, Literal, Start};
use super::program::{Derivation, Program, Stratum};
use super::state::State;
use super::step::Step;
use crate::eval::{Entry, EvalResult, Join, Need, Progress, Reporter, Stop};
use crate::plan::{Plan, Planner, Request};
use crate::rule::{AtomPattern, CollectionId, Goal, Pattern, Reg};
use crate::store::{Predicate, fetch_ahead};
use crate::term::{Symbols, Value};

/// A plan is made anew when a relation's size has changed by this many bits.
const REPLANNING_BITS: u32 = 2;
/// Heads are handed over together once their rows have this many values.
const BATCH_SIZE: usize = 512;
/// More rows would push each other out of the cache.
const MOST_PREFETCHED: usize = 2048;

pub(super) struct CachedPlan {
    plan: Arc<Plan>,
    /// A rough measure of the relations that it was made for.
    magnitude: u32,
}

pub(super) struct Evaluator<'e> {
    pub program: &'e Program,
    pub state: &'e mut State,
    pub symbols: &'e mut Symbols,
    pub reporter: Reporter<'e>,
    pub interrupt: &'e Interrupt,
    /// Whether the lower strata are as they were before the batch.
    pub is_in_past: bool,
    /// The aggregate from whose change the present join has started. It counts only where its truth has changed.
    pub changed_aggregate: Option<CollectionId>,
    pub planner_scratch: BitSet,
    /// The arguments that [`Self::build`] has made.
    pub row: Vec<Value>,
    /// An empty buffer for the rows of many heads.
    pub heads: Vec<Value>,
}

impl Evaluator<'_> {
    /// Turns what a stratum reads to its state before the batch, or back to the present.
    pub fn set_time(&mut self, stratum: &Stratum, is_in_past: bool) {
        self.is_in_past = is_in_past;
        // The past has been evaluated before, and has had its messages.
        self.reporter.set_speculating(is_in_past);
        for &predicate in &stratum.reads {
            let ledger = &self.state.ledgers[predicate.index()];
            let relation = &mut self.state.store[predicate];
            for &row in &ledger.removed {
                relation.set_hidden(row as usize, !is_in_past);
            }
            for &row in &ledger.added {
                relation.set_hidden(row as usize, is_in_past);
            }
        }
    }

    /// Visits the solutions that the batch has made false if this is the past, and else those that it has made
    /// true. Only changes in lower strata count.
    pub fn each_changed_solution(
        &mut self,
        body: &Body,
        mut visit: impl FnMut(&mut Self) -> EvalResult,
    ) -> EvalResult {
        for (number, literal) in body.literals.iter().enumerate() {
            // A solution with several changed literals belongs to the first.
            let mut visit_once = |this: &mut Self| {
                if this.has_changed_literal(&body.literals[..number]) { Ok(()) } else { visit(this) }
            };
            match literal {
                Literal::Atom { is_recursive: true, .. } => {}
                Literal::Atom { atom, is_negated, .. } => {
                    let ledger = self.state.ledger(atom.predicate);
                    let rows = if *is_negated == self.is_in_past { &ledger.added } else { &ledger.removed };
                    let rows = self.rows_that_may_match(atom, rows);
                    self.join_from_rows(
                        body,
                        Start::Literal(number),
                        atom,
                        rows.iter().copied(),
                        |this, _| visit_once(this).map(|()| false),
                    )?;
                }
                Literal::Collection(goal) => {
                    let groups = self.program.aggregates[&goal.id.index()].groups;
                    self.changed_aggregate = Some(goal.id);
                    for group in self.state.groups[&goal.id.index()].changed.clone() {
                        let globals = self.state.store[groups].table.row(group);
                        self.state.machine.bindings.assign(&goal.globals, globals);
                        self.each_solution(body, Start::Literal(number), &mut visit_once)?;
                    }
                    self.changed_aggregate = None;
                }
            }
        }
        Ok(())
    }

    /// Leaves out the rows that differ where the atom repeats a leaf or has a constant, at less cost than binding.
    fn rows_that_may_match(&self, atom: &AtomPattern, rows: &[u32]) -> Vec<u32> {
        let table = &self.state.store[atom.predicate].table;
        let mut rows = rows.to_vec();
        for (column, argument) in atom.arguments.iter().enumerate().filter(|(_, argument)| argument.is_leaf())
        {
            let is_same = |other: &Pattern| other.is_leaf() && other.reg == argument.reg;
            if let Some(constant) = self.state.machine.bindings.registers.constant(argument.reg) {
                rows.retain(|&row| table.row(row as usize)[column] == constant);
            } else if let Some(earlier) = atom.arguments[..column].iter().position(is_same) {
                rows.retain(|&row| table.row(row as usize)[column] == table.row(row as usize)[earlier]);
            }
        }
        rows
    }

    /// Whether the batch has changed one of these literals of the current solution, in a lower stratum.
    pub fn has_changed_literal(&mut self, literals: &[Literal]) -> bool {
        literals.iter().any(|literal| match literal {
            Literal::Atom { atom, .. } => {
                self.state.ledger(atom.predicate).has_changes()
                    && self
                        .find(atom)
                        .is_some_and(|row| self.state.ledger(atom.predicate).changed.contains(row))
            }
            Literal::Collection(goal) => self.has_changed_truth(goal),
        })
    }

    /// Binds `atom` to each of some rows that it matches, and visits the solutions with the row's number.
    /// `visit` returns whether it has seen enough for that row.
    #[inline]
    pub fn join_from_rows(
        &mut self,
        body: &Body,
        start: Start,
        atom: &AtomPattern,
        mut rows: impl Iterator<Item = u32> + Clone,
        mut visit: impl FnMut(&mut Self, u32) -> EvalResult<bool>,
    ) -> EvalResult {
        self.prefetch_rows(atom.predicate, rows.clone());
        let Some(mut row) = rows.find(|&row| self.bind(atom, row)) else { return Ok(()) };
        let plan = self.prepared_plan(body, start);
        let mut join = self.state.machine.start(&plan);
        loop {
            while self.next_solution(&mut join)? && !visit(self, row)? {}
            let Some(next) = rows.find(|&row| self.bind(atom, row)) else { break };
            row = next;
            join.restart();
        }
        self.state.machine.recycle(join);
        Ok(())
    }

    /// Joins from some rows of the literal with this number, and hands the rule's heads to `take`, end to end
    /// and some at a time. Without arguments, an empty list stands for the one head.
    #[inline]
    pub fn each_batch_of_heads(
        &mut self,
        rule: &Derivation,
        (number, atom): (usize, &AtomPattern),
        rows: impl Iterator<Item = u32> + Clone,
        mut take: impl FnMut(&mut Self, &[Value]) -> EvalResult,
    ) -> EvalResult {
        if rows.clone().next().is_none() {
            return Ok(());
        }
        let mut heads = std::mem::take(&mut self.heads);
        let mut take_if_full = |this: &mut Self, heads: &mut Vec<Value>, least_length: usize| {
            if heads.len() >= least_length {
                take(this, heads)?;
                heads.clear();
            }
            Ok(())
        };
        let start = Start::Literal(number);
        let plan = self.prepared_plan(&rule.body, start);
        let registers = &self.state.machine.bindings.registers;
        if let Some(step) = Step::of(atom, &plan, &rule.head, registers) {
            self.prefetch_rows(atom.predicate, rows.clone());
            for row in rows {
                let store = &self.state.store;
                let candidates = step.take(store[atom.predicate].table.row(row as usize), store, &mut heads);
                self.state.machine.meter.count_candidates(candidates);
                self.count_work()?;
                take_if_full(self, &mut heads, BATCH_SIZE)?;
            }
            // The next wave takes this step from the heads. For those that are left, which in a small wave are all,
            // its buckets can come from memory while `take` waits for their rows.
            if rule.head.predicate == atom.predicate {
                step.prefetch(&heads, atom.arguments.len(), &self.state.store);
            }
        } else {
            let batch_size = if rule.head.arguments.is_empty() { 0 } else { BATCH_SIZE };
            self.join_from_rows(&rule.body, start, atom, rows, |this, _| {
                this.state.machine.bindings.build(&rule.head.arguments, this.symbols, &mut heads);
                take_if_full(this, &mut heads, batch_size).map(|()| false)
            })?;
        }
        take_if_full(self, &mut heads, 1)?;
        self.heads = heads;
        Ok(())
    }

    /// The loads do not depend on each other, so their cache misses overlap.
    #[inline]
    pub fn prefetch_rows(&self, predicate: Predicate, rows: impl Iterator<Item = u32>) {
        let table = &self.state.store[predicate].table;
        for row in rows.take(MOST_PREFETCHED) {
            fetch_ahead(table.values(), row as usize * table.width());
        }
    }

    /// The registers of the start must be bound.
    #[inline]
    pub fn each_solution(
        &mut self,
        body: &Body,
        start: Start,
        mut visit: impl FnMut(&mut Self) -> EvalResult,
    ) -> EvalResult {
        let plan = self.prepared_plan(body, start);
        let mut join = self.state.machine.start(&plan);
        while self.next_solution(&mut join)? {
            visit(self)?;
        }
        self.state.machine.recycle(join);
        Ok(())
    }

    /// Binds an atom's variables by one of its predicate's rows, and returns whether that matches.
    #[inline]
    fn bind(&mut self, atom: &AtomPattern, row: u32) -> bool {
        let values = self.state.store[atom.predicate].table.row(row as usize);
        self.state.machine.bindings.unify(&atom.arguments, values, self.symbols)
    }

    /// Puts the arguments of an atom under the current solution into `row`.
    #[inline]
    pub fn build(&mut self, atom: &AtomPattern) {
        self.row.clear();
        self.state.machine.bindings.build(&atom.arguments, self.symbols, &mut self.row);
    }

    /// The row of an atom under the current solution, hidden or not.
    #[inline]
    pub fn find(&mut self, atom: &AtomPattern) -> Option<usize> {
        self.build(atom);
        self.state.store[atom.predicate].find(&self.row)
    }

    /// Fails if a relation has as many rows as it can hold.
    #[inline]
    pub fn check_size(&mut self, predicate: Predicate) -> EvalResult {
        self.reporter.check_row_limit(self.state.store[predicate].len())
    }

    /// A plan whose indexes are up to date.
    #[inline]
    pub fn prepared_plan(&mut self, body: &Body, start: Start) -> Arc<Plan> {
        self.reporter.set_statement(Some(body.span));
        let plan = self.plan(body, start);
        for index in &plan.indexes {
            self.state.store[index.predicate].update_index(index.number, self.symbols);
        }
        plan
    }

    #[inline]
    fn plan(&mut self, body: &Body, start: Start) -> Arc<Plan> {
        let bits = |predicate: Predicate| (self.state.store[predicate].len() + 1).ilog2() / REPLANNING_BITS;
        let magnitude = body.joined().map(bits).sum();
        match &self.state.plans[body.plan_number(start)] {
            Some(cached) if cached.magnitude == magnitude => Arc::clone(&cached.plan),
            _ => self.make_plan(body, start, magnitude),
        }
    }

    #[cold]
    fn make_plan(&mut self, body: &Body, start: Start, magnitude: u32) -> Arc<Plan> {
        let (goals, inputs) = body.rest_after(start);
        let outputs: Vec<Reg> = goals.iter().flat_map(Goal::regs).collect();
        let runs_often = start != Start::Nothing;
        let mut planner = Planner {
            store: &mut self.state.store,
            symbols: self.symbols,
            registers: &mut self.state.machine.bindings.registers,
            collections: &self.program.collections,
            bound: &mut self.planner_scratch,
            binds_all: true,
        };
        let request =
            Request { goals: &goals, inputs: &inputs, outputs: &outputs, runs_often, ..Request::default() };
        let plan = Arc::new(planner.plan(&request));
        self.state.plans[body.plan_number(start)] = Some(CachedPlan { plan: Arc::clone(&plan), magnitude });
        plan
    }

    pub fn next_solution(&mut self, join: &mut Join<'_>) -> EvalResult<bool> {
        self.count_work()?;
        loop {
            let succeeds = match self.state.machine.run(join, &self.state.store, self.symbols) {
                Progress::Solution => return Ok(true),
                Progress::Exhausted => return Ok(false),
                Progress::Paused(Need::Checkpoint) => {
                    self.checkpoint()?;
                    continue;
                }
                Progress::Paused(Need::UpdateIndex(index)) => {
                    self.state.store[index.predicate].update_index(index.number, self.symbols);
                    continue;
                }
                Progress::Paused(Need::Report(failed)) => {
                    self.reporter.failed_operation(failed, &self.state.machine.bindings, self.symbols)?;
                    false
                }
                Progress::Paused(Need::TestCollection(goal)) => self.test_aggregate(goal)?,
                Progress::Paused(Need::NextValue { goal, value }) => {
                    join.entry() == Entry::Fresh && self.assign_aggregate(goal, value)?
                }
                Progress::Paused(Need::NewTerm | Need::Call(_) | Need::Extent { .. }) => {
                    unreachable!("terms can be added, calls are refused, and no aggregate counts as complete")
                }
            };
            if succeeds { join.proceed() } else { join.backtrack() }
        }
    }

    #[inline(always)]
    fn count_work(&mut self) -> EvalResult {
        if self.state.machine.meter.count_work() { self.checkpoint() } else { Ok(()) }
    }

    #[cold]
    fn checkpoint(&mut self) -> EvalResult {
        self.state.machine.meter.pass_checkpoint();
        self.reporter.check_term_limit(self.symbols)?;
        // An overrun stops the joins as an interrupt does. The caller tells them apart by the state.
        if self.state.has_overrun() {
            return Err(Stop::Interrupted);
        }
        self.interrupt.check().map_err(|_| Stop::Interrupted)
    }
}
