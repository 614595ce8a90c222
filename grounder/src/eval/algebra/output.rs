//! Turns the new pairs of a view into rows of its predicate.

use fixedbitset::FixedBitSet;

use super::chains::Selection;
use super::nodes::Nodes;
use crate::eval::derive::check_size;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rule::Registers;
use crate::store::Predicate;
use crate::term::Value;
use crate::workers::{Part, States};

/// Each thread makes this many parts between two checkpoints.
const PARTS_PER_THREAD: usize = 8;
/// Parts wait until each thread can write this many values, which fill a huge page.
const VALUES_PER_THREAD: usize = 1 << 19;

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

    /// Exchanges the members of each pair from now on.
    pub fn transpose(&mut self) {
        self.columns.reverse();
    }

    /// Adds the pairs that `pairs_of` gives for each item. They must all be new. Each thread has one of the `states`.
    /// Returns the rows that are [known](NewPairs::repeated) to have been found only once.
    pub fn add<S: Send, T: Sync, P: NewPairs>(
        &self,
        instantiator: &mut Instantiator<'_>,
        states: &mut States<S>,
        items: &[T],
        pairs_of: impl Fn(&mut S, &T) -> P + Sync,
    ) -> EvalResult<FixedBitSet> {
        // A single thread adds each part while it is in the cache.
        let is_alone = states.len() == 1;
        let wave_length = if is_alone { 1 } else { PARTS_PER_THREAD * states.len() };
        let enough_values = if is_alone { 0 } else { VALUES_PER_THREAD * states.len() };
        let mut parts = Vec::new();
        let mut found_once = FixedBitSet::new();
        let mut waves = items.chunks(wave_length).peekable();
        while let Some(wave) = waves.next() {
            parts.extend(instantiator.workers.map_with(states, wave, |state, item| {
                let pairs = pairs_of(state, item);
                Rows { count: pairs.count(), pairs, output: self }
            }));
            if parts.iter().map(Part::len).sum::<usize>() >= enough_values || waves.peek().is_none() {
                note_found_once(&parts, instantiator.store[self.predicate].len(), &mut found_once);
                instantiator.store[self.predicate].add_new_facts(&parts, &instantiator.workers);
                instantiator.machine.meter.count_candidates(parts.drain(..).map(|rows| rows.count).sum());
                check_size(instantiator, self.predicate)?;
            }
            instantiator.checkpoint()?;
        }
        Ok(found_once)
    }
}

fn note_found_once(parts: &[Rows<'_, impl NewPairs>], mut first_row: usize, found_once: &mut FixedBitSet) {
    for Rows { pairs, count, .. } in parts {
        if let Some(repeated) = pairs.repeated() {
            found_once.grow(first_row + count);
            found_once.insert_range(first_row..first_row + count);
            repeated.ones().for_each(|position| found_once.remove(first_row + position));
        }
        first_row += count;
    }
}

/// Pairs of nodes, in whatever form they were found.
pub(super) trait NewPairs: Send + Sync {
    fn count(&self) -> usize;

    fn each(&self, visit: impl FnMut(u32, u32));

    /// The positions of those that were found in several ways, if that is known.
    fn repeated(&self) -> Option<&FixedBitSet> {
        None
    }
}

/// The rows for some pairs.
struct Rows<'o, P> {
    pairs: P,
    count: usize,
    output: &'o Output<'o>,
}

impl<P: NewPairs> Part<Value> for Rows<'_, P> {
    fn len(&self) -> usize {
        self.count * self.output.template.len()
    }

    fn write(&self, place: &mut [Value]) {
        let Output { nodes, template, columns, .. } = self.output;
        let mut rows = place.chunks_exact_mut(template.len());
        let has_constants = template.len() > 2;
        self.pairs.each(|first, second| {
            let row = rows.next().expect("the pairs have been counted");
            if has_constants {
                row.copy_from_slice(template);
            }
            row[columns[0]] = nodes.value(first);
            row[columns[1]] = nodes.value(second);
        });
    }
}
