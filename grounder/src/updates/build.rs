//! Computes a state from its input facts. Recursion is left to the grounder where that can do it.

use wellset_program::Program as GroundProgram;

use super::body::{Literal, Start};
use super::evaluator::Evaluator;
use super::groups::Groups;
use super::ledger::Ledger;
use super::program::{Derivation, Program, Stratum};
use super::state::State;
use crate::eval::{EvalResult, Fixpoint, Workload, ground_chains};
use crate::grounder::{Error, Grounder};
use crate::rule::{Rule, RuleSet};
use crate::store::{Predicate, Store};
use crate::term::Value;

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
            // The grounder would not leave the groups of aggregates behind.
            let mut literals = stratum.recursive.iter().flat_map(|rule| &rule.body.literals);
            if literals.any(|literal| matches!(literal, Literal::Collection(_))) {
                state.evaluate(program, grounder, |evaluator| evaluator.derive_all(stratum))?;
            } else if !stratum.recursive.is_empty() {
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
                let is_in_order = !ground_chains(instantiator, &rules)?;
                if is_in_order {
                    Fixpoint::run(instantiator, Workload::for_rules(&rules))?;
                }
                Ok((is_in_order, instantiator.machine.meter.effort()))
            });
        std::mem::swap(&mut self.store, &mut grounder.store);
        self.ledgers.resize_with(self.store.len(), Ledger::default);
        let (is_in_order, effort) = grounder.outcome_of(outcome)?;
        self.machine.meter.charge(effort as usize);
        if let (true, &[only]) = (is_in_order, &stratum.predicates[..]) {
            let count = self.store[only].len();
            self.ledger_mut(only).rank_by_number(count);
            self.clock = self.clock.max(count as u32);
        }
        Ok(())
    }
}

impl Evaluator<'_> {
    /// Adds the heads of a rule that is not recursive, and counts their derivations.
    fn count_all(&mut self, rule: &Derivation) -> EvalResult {
        let head = rule.head.predicate;
        let mut rows = Vec::new();
        self.each_solution(&rule.body, Start::Nothing, |this| {
            if rule.head.arguments.is_empty() {
                this.note_witness(rule);
                let row = this.state.store[head].table.insert(&[]).number;
                this.state.ledger_mut(head).count(row, 1);
                return Ok(());
            }
            this.state.machine.bindings.build(&rule.head.arguments, this.symbols, &mut rows);
            if rows.len() >= BATCH_SIZE { this.count_rows(head, &mut rows) } else { Ok(()) }
        })?;
        if !rows.is_empty() {
            self.count_rows(head, &mut rows)?;
        }
        self.state.store[head].settle();
        Ok(())
    }

    /// Counts a derivation for each of some rows that lie end to end, and empties the list.
    fn count_rows(&mut self, predicate: Predicate, rows: &mut Vec<Value>) -> EvalResult {
        let ledger = &mut self.state.ledgers[predicate.index()];
        self.state.store[predicate].table.insert_all(rows, |inserted| ledger.count(inserted.number, 1));
        rows.clear();
        self.check_size(predicate)
    }
}
