//! Finds the tasks that the new rows of a round concern.
//!
//! A recursive body atom watches its predicate, and only the rows that agree with its constants. So a
//! new row `state(3,X)` does not wake a task that reads `state(4,Y)`.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::rule::{AtomPattern, Registers};
use crate::store::{Inserted, Predicate, Relation, Rows, Store, Table};
use crate::term::Value;

/// What a new row sets off. A round handles its triggers in the order of this type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trigger {
    /// One of the task's ground recursive atoms has been derived.
    GroundAtom { task: u32 },
    /// One of the task's delta atoms has new rows. `delta` counts among those atoms.
    Delta { task: u32, delta: u32 },
    /// A task with too many delta atoms has new rows for one of them.
    Postpone { task: u32 },
}

/// The arguments of an atom that are constants.
pub(super) struct ConstantArguments {
    columns: Vec<usize>,
    pub values: Vec<Value>,
}

impl ConstantArguments {
    pub fn of(atom: &AtomPattern, registers: &Registers) -> Self {
        let mut constants = Self { columns: Vec::new(), values: Vec::new() };
        for (column, argument) in atom.arguments.iter().enumerate() {
            if let Some(value) = registers.constant(argument.reg) {
                constants.columns.push(column);
                constants.values.push(value);
            }
        }
        constants
    }
}

/// The atoms of one predicate that have their constants in the same columns.
struct WatchList {
    columns: Vec<usize>,
    constants: Table,
    /// By row of `constants`.
    triggers: Vec<SmallVec<[Trigger; 1]>>,
}

impl WatchList {
    /// Appends the triggers of the atoms that some new row agrees with.
    #[inline]
    fn collect(&self, relation: &Relation, key: &mut Vec<Value>, fired: &mut Vec<Trigger>) {
        if self.columns.is_empty() {
            fired.extend_from_slice(&self.triggers[0]);
            return;
        }
        let mut matches = Vec::new();
        for row in relation.rows(Rows::New) {
            let row = relation.table.row(row);
            key.clear();
            key.extend(self.columns.iter().map(|&column| row[column]));
            if let Some(found) = self.constants.find(key)
                && matches.last() != Some(&found)
            {
                matches.push(found);
            }
        }
        matches.sort_unstable();
        matches.dedup();
        for found in matches {
            fired.extend_from_slice(&self.triggers[found]);
        }
    }
}

/// The triggers of all recursive body atoms of a component.
#[derive(Default)]
pub(super) struct Watches {
    by_predicate: HashMap<Predicate, Vec<WatchList>>,
    key_buffer: Vec<Value>,
}

impl Watches {
    /// Makes each new row of the predicate that has these constants fire the trigger.
    pub fn add(&mut self, predicate: Predicate, constants: ConstantArguments, trigger: Trigger) {
        let ConstantArguments { columns, values } = constants;
        let lists = self.by_predicate.entry(predicate).or_default();
        let place = match lists.iter().position(|list| list.columns == columns) {
            Some(place) => place,
            None => {
                lists.push(WatchList { constants: Table::new(columns.len()), columns, triggers: Vec::new() });
                lists.len() - 1
            }
        };
        let list = &mut lists[place];
        let Inserted { number: row, is_new } = list.constants.insert(&values);
        if is_new {
            list.triggers.push(SmallVec::new());
        }
        // Postponing a task once is enough. Ground atoms are counted, so a repeated one must fire twice.
        let triggers = &mut list.triggers[row];
        let is_needless = matches!(trigger, Trigger::Postpone { .. }) && triggers.last() == Some(&trigger);
        if !is_needless {
            triggers.push(trigger);
        }
    }

    /// Fills the empty `fired` with the triggers that the new rows of these predicates fire, sorted.
    pub fn collect(&mut self, changed: &[Predicate], store: &Store, fired: &mut Vec<Trigger>) {
        for &predicate in changed {
            let Some(lists) = self.by_predicate.get(&predicate) else { continue };
            for list in lists {
                list.collect(&store[predicate], &mut self.key_buffer, fired);
            }
        }
        fired.sort_unstable();
    }
}
