//! Tracks, tuple by tuple, which values the groups of a recursive aggregate can reach.
//!
//! An accumulator is tied to the fixpoint by two auxiliary predicates. Rules put into `wanted` the groups
//! that they ask about, and read the answers from `holds`.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use wellset_program::Weight;
use wellset_program::aggregate::Accepted;

use super::extremum::PartialExtremum;
use super::function::Operation;
use super::guards::all_hold;
use super::sum::{PartialSum, accepted_sums};
use super::tuples::TupleChange;
use crate::eval::report::Reporter;
use crate::rule::GroundGuard;
use crate::source::Span;
use crate::store::Predicate;
use crate::term::{Comparison, Symbols, Value};

/// What a rule wants to know of each group. This decides the columns of `wanted` and `holds`, which both
/// start with the aggregate's global variables.
pub(crate) enum Purpose {
    /// Whether it can meet its guards. Both predicates have a column for the bound of each comparison.
    /// If `is_monotone`, later tuples move the value in one direction only, so it can be certain early.
    Guards { comparisons: Vec<Comparison>, is_monotone: bool },
    /// Whether a conditional literal can hold. It is given as a sum that must not be negative.
    Conditional { is_monotone: bool },
    /// Each value that it can take. `holds` has a column for the value.
    PossibleValues,
    /// Its one value, once no more tuples can come. `holds` has a column for the value.
    FinalValue,
}

/// A recursive aggregate, as its accumulator sees it.
pub(crate) struct Accumulator {
    pub operation: Operation,
    pub purpose: Purpose,
    pub wanted: Predicate,
    pub holds: Predicate,
    pub span: Span,
}

/// What the tuples so far say of a group's value.
pub(crate) enum PartialValue {
    Sum(PartialSum),
    Extremum(PartialExtremum),
}

/// What the tuples so far say of a group's guards.
#[derive(Clone, Copy)]
pub(crate) struct Verdict {
    /// False only if no choice among the tuples so far meets them. A needless `true` only costs time.
    pub is_possible: bool,
    /// Whether they hold whichever tuples are still to come.
    pub is_certain: bool,
}

impl PartialValue {
    fn new(accumulator: &Accumulator) -> Self {
        let lists_values = matches!(accumulator.purpose, Purpose::PossibleValues);
        match accumulator.operation {
            Operation::Sum(summation) => Self::Sum(PartialSum::new(summation, lists_values)),
            Operation::Extremum(extremum) => Self::Extremum(PartialExtremum::new(extremum)),
        }
    }

    /// The value over the certain tuples. `None` if it overflows.
    pub fn certain_value(&self, symbols: &mut Symbols) -> Option<Value> {
        match self {
            Self::Sum(sum) => Some(symbols.number(sum.certain()?)),
            Self::Extremum(extremum) => Some(extremum.best),
        }
    }

    /// Judges the guards of a group. `key` is its row in `wanted`, which ends with their bounds.
    pub fn judge(&mut self, purpose: &Purpose, key: &[Value], symbols: &Symbols) -> Verdict {
        let (comparisons, is_monotone) = match purpose {
            Purpose::Guards { comparisons, is_monotone } => (comparisons.as_slice(), *is_monotone),
            Purpose::Conditional { is_monotone } => (&[][..], *is_monotone),
            Purpose::PossibleValues | Purpose::FinalValue => unreachable!("an assignment has no guards"),
        };
        let bounds = &key[key.len() - comparisons.len()..];
        let guards =
            comparisons.iter().zip(bounds).map(|(&comparison, &bound)| GroundGuard { comparison, bound });
        match self {
            Self::Sum(sum) => {
                let accepted = match purpose {
                    Purpose::Conditional { .. } => Accepted::between(0, Weight::MAX),
                    _ => accepted_sums(guards, symbols),
                };
                Verdict {
                    is_possible: sum.can_be(&accepted),
                    is_certain: is_monotone && sum.stays_accepted(&accepted),
                }
            }
            Self::Extremum(extremum) => {
                let is_accepted = |value: Value| all_hold(guards.clone(), value, symbols);
                let is_possible = extremum.take_new_values(symbols).any(is_accepted);
                Verdict { is_possible, is_certain: is_monotone && extremum.stays_accepted(guards, symbols) }
            }
        }
    }
}

/// One group of an accumulator.
pub(crate) struct PartialGroup {
    pub value: PartialValue,
    /// Whether `holds` has its answer, so that it takes no more tuples.
    pub is_answered: bool,
    /// Whether it is in the list of changed groups.
    is_changed: bool,
}

/// Names a group: the number of its accumulator, and its row in `wanted`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GroupRef {
    pub accumulator: u32,
    pub row: u32,
}

/// An accumulator with all that it has taken in.
struct State {
    accumulator: Accumulator,
    /// One for each row of `wanted`.
    groups: Vec<PartialGroup>,
    /// By the group's row and the tuple as a term, whether the tuple is certain.
    tuples: HashMap<(u32, Value), bool>,
}

impl State {
    /// Records a tuple. Returns `None` if that tells nothing new.
    fn record(
        &mut self,
        row: u32,
        terms: &[Value],
        is_certain: bool,
        symbols: &mut Symbols,
    ) -> Option<TupleChange> {
        // A certain tuple that comes twice does not change an extremum, so it need not be remembered.
        if is_certain && self.accumulator.operation.as_extremum().is_some() {
            return Some(TupleChange::NewCertain);
        }
        match self.tuples.entry((row, symbols.tuple(terms))) {
            Entry::Vacant(entry) => {
                entry.insert(is_certain);
                Some(if is_certain { TupleChange::NewCertain } else { TupleChange::NewOpen })
            }
            Entry::Occupied(mut entry) if is_certain && !*entry.get() => {
                entry.insert(true);
                Some(TupleChange::BecameCertain)
            }
            Entry::Occupied(_) => None,
        }
    }
}

/// The accumulators of one component.
#[derive(Default)]
pub(crate) struct Accumulators {
    states: Vec<State>,
    /// The groups that are new or have new tuples, each once.
    changed: Vec<GroupRef>,
}

impl Accumulators {
    /// Adds an accumulator, and returns its number.
    pub fn add(&mut self, accumulator: Accumulator) -> u32 {
        self.states.push(State { accumulator, groups: Vec::new(), tuples: HashMap::new() });
        self.states.len() as u32 - 1
    }

    pub fn get(&self, number: u32) -> &Accumulator {
        &self.states[number as usize].accumulator
    }

    /// Gives an accumulator a group for each of the first `count` rows of `wanted`.
    pub fn grow(&mut self, number: u32, count: usize) {
        let State { accumulator, groups, .. } = &mut self.states[number as usize];
        groups.resize_with(count, || PartialGroup {
            value: PartialValue::new(accumulator),
            is_answered: false,
            is_changed: false,
        });
    }

    /// A group, with its accumulator.
    #[inline]
    pub fn group(&mut self, group: GroupRef) -> (&Accumulator, &mut PartialGroup) {
        let state = &mut self.states[group.accumulator as usize];
        (&state.accumulator, &mut state.groups[group.row as usize])
    }

    #[inline]
    pub fn is_answered(&self, group: GroupRef) -> bool {
        self.states[group.accumulator as usize].groups[group.row as usize].is_answered
    }

    /// Adds a tuple to a group, or makes an open tuple certain.
    #[inline]
    pub fn add_tuple(
        &mut self,
        group: GroupRef,
        terms: &[Value],
        is_certain: bool,
        symbols: &mut Symbols,
        reporter: &mut Reporter<'_>,
    ) {
        let state = &mut self.states[group.accumulator as usize];
        let Some(change) = state.record(group.row, terms, is_certain, symbols) else { return };
        let first = terms.first().copied();
        match &mut state.groups[group.row as usize].value {
            PartialValue::Sum(sum) => {
                let weight = sum.summation.weight_or_zero(first, state.accumulator.span, symbols, reporter);
                sum.add(weight, change);
            }
            PartialValue::Extremum(extremum) => extremum.add(first, change, symbols),
        }
        self.mark_changed(group);
    }

    /// Makes [`Self::take_changed`] return the group.
    #[inline]
    pub fn mark_changed(&mut self, group: GroupRef) {
        let (_, state) = self.group(group);
        if !state.is_changed {
            state.is_changed = true;
            self.changed.push(group);
        }
    }

    /// The groups that are new or have new tuples since the last call.
    pub fn take_changed(&mut self) -> Vec<GroupRef> {
        let changed = std::mem::take(&mut self.changed);
        for &group in &changed {
            let (_, state) = self.group(group);
            state.is_changed = false;
        }
        changed
    }
}
