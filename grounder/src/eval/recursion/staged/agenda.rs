//! The stages at which some rule may have an instance. Only those are visited, so gaps cost nothing, and the
//! evaluation ends after a stage that leads to no other.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashSet;
use wellset_program::Symbol;

use super::stage_of;
use crate::analysis::stages::{Anchor, Staging};
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::goals::{as_recursive_atom, is_recursive};
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rewrite::Closure;
use crate::rule::{Goal, Reg, Rule};
use crate::term::{Symbols, Value};

/// The stages to come.
#[derive(Default)]
pub(super) struct Agenda {
    /// In the order of terms.
    stages: BTreeMap<Symbol, Value>,
    /// For each anchor, how many rows of its predicate have been seen.
    seen_rows: BTreeMap<Anchor, usize>,
    /// The anchors that have had a stage to which their lag cannot be added.
    failed: BTreeSet<Anchor>,
}

impl Agenda {
    /// Starts with the stages that follow from the atoms so far.
    pub fn new(instantiator: &mut Instantiator<'_>, rules: &[&Rule], staging: &Staging) -> EvalResult<Self> {
        let mut agenda = Self::default();
        for (rule, anchor) in rules.iter().zip(&staging.anchors) {
            match *anchor {
                Some(anchor) => agenda.add_anchor(anchor, staging.columns[&anchor.predicate], instantiator),
                None => agenda.add_stages_of(rule, stage_of(rule, staging), instantiator)?,
            }
        }
        Ok(agenda)
    }

    fn add_anchor(&mut self, anchor: Anchor, column: usize, instantiator: &mut Instantiator<'_>) {
        let relation = &instantiator.store[anchor.predicate];
        if self.seen_rows.insert(anchor, relation.len()).is_some() {
            return;
        }
        let stages: HashSet<Value> = (0..relation.len()).map(|row| relation.table.row(row)[column]).collect();
        for stage in stages {
            self.add_after(stage, anchor, instantiator.symbols);
        }
    }

    /// Adds each stage that the goals outside the recursion allow.
    fn add_stages_of(&mut self, rule: &Rule, stage: Reg, instantiator: &mut Instantiator<'_>) -> EvalResult {
        let goals =
            goals_that_bind(stage, rule, instantiator).expect("a rule without an anchor binds its stage");
        instantiator.begin_statement(rule.span, Default::default);
        instantiator.reporter.set_speculating(has_recursive_atom(rule));
        let plan = instantiator.plan(&Request { goals: &goals, outputs: &[stage], ..Request::default() });
        let mut seen = HashSet::new();
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            let value = instantiator.machine.bindings.get(stage);
            if seen.insert(value) {
                self.add(value, instantiator.symbols);
            }
        }
        instantiator.recycle(join);
        Ok(())
    }

    fn add(&mut self, stage: Value, symbols: &Symbols) {
        self.stages.insert(symbols.symbol(stage), stage);
    }

    /// Adds the stage that a rule can derive from its anchor's atoms at `stage`.
    fn add_after(&mut self, stage: Value, anchor: Anchor, symbols: &mut Symbols) {
        if anchor.lag == 0 {
            return self.add(stage, symbols);
        }
        match symbols.as_number(stage).and_then(|number| number.checked_add(anchor.lag)) {
            Some(number) => self.add(symbols.number(number), symbols),
            None => _ = self.failed.insert(anchor),
        }
    }

    /// Takes the least stage.
    pub fn next_stage(&mut self) -> Option<Value> {
        Some(self.stages.pop_first()?.1)
    }

    /// Adds the later stages that the new atoms lead to, all of which are at `stage`.
    pub fn add_successors(&mut self, stage: Value, instantiator: &mut Instantiator<'_>) {
        let mut seen_rows = std::mem::take(&mut self.seen_rows);
        for (&anchor, seen) in &mut seen_rows {
            let rows = instantiator.store[anchor.predicate].len();
            if std::mem::replace(seen, rows) < rows && anchor.lag > 0 {
                self.add_after(stage, anchor, instantiator.symbols);
            }
        }
        self.seen_rows = seen_rows;
    }

    pub fn has_failed_to_step(&self, anchor: Anchor) -> bool {
        self.failed.contains(&anchor)
    }
}

/// The goals of a rule that can run before its component is evaluated, if they bind the stage.
pub(super) fn goals_that_bind(stage: Reg, rule: &Rule, instantiator: &Instantiator<'_>) -> Option<Vec<Goal>> {
    // Without the recursive atoms, a function could be called with arguments that those rule out.
    let may_call = !has_recursive_atom(rule);
    let mut goals = rule.body.clone();
    goals.retain(|goal| {
        !is_recursive(goal, &instantiator.groups) && (may_call || !matches!(goal, Goal::Call { .. }))
    });
    let closure = Closure::of(&goals, instantiator.registers());
    closure.is_bound(stage).then(|| closure.runnable())
}

fn has_recursive_atom(rule: &Rule) -> bool {
    rule.body.iter().any(|goal| as_recursive_atom(goal).is_some())
}
