//! Turns the new pairs of a view into rows of its predicate.

use super::chains::Selection;
use super::nodes::Nodes;
use crate::eval::derive::check_size;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rule::Registers;
use crate::store::Predicate;
use crate::term::Value;

/// Each thread makes this many parts before they are added to the store.
const PARTS_PER_THREAD: usize = 8;

pub(super) struct Output<'n> {
    pub nodes: &'n Nodes,
    predicate: Predicate,
    /// A row with the view's constants.
    template: Vec<Value>,
    /// Where the first and the second member of a pair go.
    columns: [usize; 2],
}

impl<'n> Output<'n> {
    pub fn new(view: &Selection, nodes: &'n Nodes, registers: &Registers) -> Self {
        let template = view.atom.argument_regs().map(|reg| registers.constant(reg).unwrap_or_default());
        let column_of =
            |end| view.atom.argument_regs().position(|reg| reg == end).expect("an end is an argument");
        Self {
            nodes,
            predicate: view.atom.predicate,
            template: template.collect(),
            columns: view.ends.map(column_of),
        }
    }

    /// Adds the pairs that `pairs_of` gives for each item, end to end and as values. They must all be new.
    /// Each thread has one of the `states`.
    pub fn add<S: Send, T: Sync>(
        &self,
        instantiator: &mut Instantiator<'_>,
        states: &mut [S],
        items: &[T],
        pairs_of: impl Fn(&mut S, &T) -> Vec<Value> + Sync,
    ) -> EvalResult {
        // A single thread adds each part while it is in the cache.
        let wave_length = if states.len() > 1 { PARTS_PER_THREAD * states.len() } else { 1 };
        for wave in items.chunks(wave_length) {
            let parts =
                instantiator.workers.map_with(states, wave, |state, item| self.rows(pairs_of(state, item)));
            let relation = &mut instantiator.store[self.predicate];
            let first_row = relation.len();
            relation.add_new_facts(&parts, &instantiator.workers);
            instantiator.machine.meter.count_candidates(relation.len() - first_row);
            check_size(instantiator, self.predicate)?;
            instantiator.checkpoint()?;
        }
        Ok(())
    }

    fn rows(&self, pairs: Vec<Value>) -> Vec<Value> {
        let width = self.template.len();
        if width == 2 {
            return pairs;
        }
        let mut rows = self.template.repeat(pairs.len() / 2);
        for (row, pair) in rows.chunks_exact_mut(width).zip(pairs.chunks_exact(2)) {
            row[self.columns[0]] = pair[0];
            row[self.columns[1]] = pair[1];
        }
        rows
    }
}
