//! The stages at which each rule may have an instance. A rule is applied only at those, so gaps cost nothing, and
//! the evaluation ends after a stage that leads to no other.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashSet;
use wellset_program::Symbol;

use super::applier::Applier;
use super::split::early_goals;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::store::Rows;
use crate::term::{Symbols, Value};

/// The application of one rule at one stage. Turns are taken in their order, in which stages are ordered as terms.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    stage: Symbol,
    stratum: u32,
    rule: usize,
}

/// The turns to come.
#[derive(Default)]
pub(super) struct Agenda {
    /// Each with its stage as a value.
    turns: BTreeMap<Turn, Value>,
    present: Option<Turn>,
    /// The rules whose anchors have had a stage to which the lag cannot be added.
    pub failed_to_step: BTreeSet<usize>,
}

impl Agenda {
    /// Adds the turns of a rule that follow from the atoms so far. Without an anchor, those are all its turns.
    pub fn add_first_turns(
        &mut self,
        rule: usize,
        applier: &Applier<'_>,
        instantiator: &mut Instantiator<'_>,
    ) -> EvalResult {
        let (goals, stage) = match applier.stages.anchor {
            Some(anchor) => (
                vec![applier.rule.body[anchor.goal].clone()],
                applier.atom(anchor.goal).arguments[anchor.column].reg,
            ),
            None => {
                // The last goal ties the rule to the present stage.
                let (_, goals) = applier.rule.body.split_last().expect("it has that goal");
                (early_goals(goals, applier.stages.derived, instantiator), applier.stages.derived)
            }
        };
        instantiator.begin_statement(applier.rule.span, Default::default);
        instantiator.reporter.set_speculating(false);
        let plan = instantiator.plan(&Request { goals: &goals, outputs: &[stage], ..Request::default() });
        let mut seen = HashSet::new();
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            let value = instantiator.machine.bindings.get(stage);
            if seen.insert(value) {
                self.add(rule, applier, value, instantiator.symbols);
            }
        }
        instantiator.recycle(join);
        Ok(())
    }

    /// Adds the turns of a rule that follow from the new atoms of its anchor.
    pub fn add_further_turns(
        &mut self,
        rule: usize,
        applier: &Applier<'_>,
        instantiator: &mut Instantiator<'_>,
    ) {
        let Some(anchor) = applier.stages.anchor else { return };
        let relation = &instantiator.store[applier.atom(anchor.goal).predicate];
        let mut last = None;
        for row in relation.rows(Rows::New) {
            let stage = relation.table.row(row)[anchor.column];
            if last.replace(stage) != Some(stage) {
                self.add(rule, applier, stage, instantiator.symbols);
            }
        }
    }

    /// Adds a turn for a stage of the rule's anchor, or if it has none, of its head.
    fn add(&mut self, rule: usize, applier: &Applier<'_>, mut stage: Value, symbols: &mut Symbols) {
        if let Some(anchor) = applier.stages.anchor.filter(|anchor| anchor.lag > 0) {
            let Some(later) = symbols.as_number(stage).and_then(|number| number.checked_add(anchor.lag))
            else {
                self.failed_to_step.insert(rule);
                return;
            };
            stage = symbols.number(later);
        }
        let turn = Turn { stage: symbols.symbol(stage), stratum: applier.stages.stratum, rule };
        // The present stratum gets its new atoms through its looping goals, and no earlier one reads them.
        if self
            .present
            .as_ref()
            .is_none_or(|present| (&present.stage, present.stratum) < (&turn.stage, turn.stratum))
        {
            self.turns.insert(turn, stage);
        }
    }

    /// Takes the next turn, and returns its rule and its stage.
    pub fn next_turn(&mut self) -> Option<(usize, Value)> {
        let (turn, stage) = self.turns.pop_first()?;
        Some((self.present.insert(turn).rule, stage))
    }
}
