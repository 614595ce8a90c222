//! Computes a state from its input facts. Recursion is left to the grounder where that can do it.

use wellset_program::Program as GroundProgram;

use super::body::{Literal, Start};
use super::evaluator::Evaluator;
use super::groups::Groups;
use super::ledger::Ledger;
use super::program::{Derivation, Program, Stratum};
use super::state::State;
use crate::eval::{EvalResult, Fixpoint, Projection, Workload, ground_chains};
use crate::grounder::{Error, Grounder};
use crate::rule::{Rule, RuleSet, leaves};
use crate::store::{Marks, Predicate, Store};
use crate::term::Value;
use crate::workers::Workers;

/// Heads are counted together once their rows have this many values.
const BATCH_SIZE: usize = 2048;

impl State {
    pub fn build(program: &Program, inputs: Store, grounder: &mut Grounder) -> Result<Self, Error> {
        let mut state = Self::of_inputs(program, inputs);
        let mut tables = RuleSet { registers: program.source.registers.clone(), ..RuleSet::default() };
        for stratum in &program.strata {
            state.evaluate(program, grounder, |evaluator| {
                stratum.counted.iter().try_for_each(|rule| evaluator.count_all(rule))
            })?;
            if stratum.recursive.is_empty() {
                continue;
            }
            for &predicate in &stratum.predicates {
                state.ledgers[predicate.index()].begin_recursion(state.store[predicate].len());
            }
            // The grounder would not leave the groups of aggregates behind.
            let mut literals = stratum.recursive.iter().flat_map(|rule| &rule.body.literals);
            if literals.any(|literal| matches!(literal, Literal::Collection(_))) {
                state.evaluate(program, grounder, |evaluator| evaluator.derive_all(stratum))?;
            } else {
                state.close_by_grounder(stratum, &mut tables, grounder)?;
            }
        }
        let rows = state.store.predicates().map(|predicate| state.store[predicate].len());
        state.built_rows = rows.chain(state.groups.values().map(Groups::tuple_count)).sum::<usize>() as u64;
        state.machine.meter.charge(state.built_rows as usize);
        state.built_work = state.machine.meter.effort();
        Ok(state)
    }

    fn close_by_grounder(
        &mut self,
        stratum: &Stratum,
        tables: &mut RuleSet,
        grounder: &mut Grounder,
    ) -> Result<(), Error> {
        let rules: Vec<&Rule> = stratum.for_grounder.iter().collect();
        std::mem::swap(&mut self.store, &mut grounder.store);
        let outcome =
            grounder.instantiate(tables, &mut GroundProgram::default(), None, |instantiator, _, _| {
                let chains = ground_chains(instantiator, &rules)?;
                if chains.is_none() {
                    Fixpoint::run(instantiator, Workload::for_rules(&rules))?;
                }
                Ok((chains, instantiator.machine.meter.effort()))
            });
        std::mem::swap(&mut self.store, &mut grounder.store);
        self.ledgers.resize_with(self.store.len(), Ledger::default);
        let (chains, effort) = grounder.outcome_of(outcome)?;
        self.machine.meter.charge(effort as usize);
        // Joins append the rows of one predicate in the order of their derivation.
        if let (None, &[only]) = (&chains, &stratum.predicates[..]) {
            let count = self.store[only].len();
            self.ledger_mut(only).rank_by_number(count);
            self.clock = self.clock.max(count as u32);
            return Ok(());
        }
        for &predicate in &stratum.predicates {
            self.ledgers[predicate.index()].leave_unranked(self.store[predicate].len());
        }
        self.ledger_mut(stratum.recursive[0].head.predicate).derived_once =
            Marks(chains.unwrap_or_default().derived_once);
        Ok(())
    }
}

impl Evaluator<'_> {
    /// Adds the heads of a rule that is not recursive, and counts their derivations.
    fn count_all(&mut self, rule: &Derivation) -> EvalResult {
        let head = rule.head.predicate;
        if rule.head.arguments.is_empty() {
            self.each_solution(&rule.body, Start::Nothing, |this| {
                this.note_witness(rule);
                let row = this.state.store[head].find_or_add_hidden(&[]);
                this.state.store[head].set_hidden(row, false);
                this.state.ledger_mut(head).count(row, 1);
                Ok(())
            })?;
            return Ok(());
        }
        let plan = self.prepared_plan(&rule.body, Start::Nothing);
        let store = &self.state.store;
        let is_each_new =
            store[head].len() == 0 && plan.is_determined_by(&leaves(&rule.head.arguments), store);
        // It would copy hidden rows too, but a state that is being built has none in its lower strata.
        let projection = Projection::new(&plan, &rule.head.arguments);
        let mut join = self.state.machine.start(&plan);
        let mut rows = Vec::new();
        while self.next_solution(&mut join)? {
            let State { machine, store, .. } = &mut *self.state;
            machine.clear_rows();
            machine.project(&projection, &mut join, store, self.symbols);
            rows.extend_from_slice(machine.rows());
            if rows.len() >= BATCH_SIZE {
                self.count_rows(head, &mut rows, is_each_new)?;
            }
        }
        self.count_rows(head, &mut rows, is_each_new)?;
        self.state.store[head].settle();
        Ok(())
    }

    /// Counts a derivation for each of some rows that lie end to end, and empties the list.
    fn count_rows(&mut self, predicate: Predicate, rows: &mut Vec<Value>, is_each_new: bool) -> EvalResult {
        let ledger = &mut self.state.ledgers[predicate.index()];
        let table = &mut self.state.store[predicate].table;
        if is_each_new {
            table.append_distinct(&[&rows[..]], Workers::alone());
            ledger.count_each_once(table.len());
        } else {
            table.insert_all(rows, |inserted| ledger.count(inserted.number, 1));
        }
        rows.clear();
        self.check_size(predicate)
    }
}
