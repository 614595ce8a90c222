//! The tuples of one group of an aggregate: the conditions under which each counts, and its weight.

use wellset_program::aggregate::ConditionLit;
use wellset_program::{Lists, Weight};

use crate::rule::Element;
use crate::store::{Inserted, Table};
use crate::term::Value;

/// What the operations need to know of a tuple.
#[derive(Clone, Copy)]
pub(super) struct Tuple {
    /// The first term. The empty tuple has none.
    pub first: Option<Value>,
    /// Whether the tuple counts in every model.
    pub is_certain: bool,
}

/// Says that a tuple counts if a condition holds. Both are given by their numbers.
#[derive(Clone, Copy)]
pub(super) struct Support {
    pub tuple: u32,
    pub condition: u32,
}

/// How a tuple of a recursive aggregate has just changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TupleChange {
    NewOpen,
    NewCertain,
    /// It was open before.
    BecameCertain,
}

/// The distinct tuples of a group. A tuple that several instances give counts once.
#[derive(Default)]
pub(crate) struct TupleSet {
    /// A row for each tuple, padded to the length of the longest.
    rows: Table,
    /// If the tuples differ in length, a last column holds the length. So `(1)` is not `(1,#inf)`.
    length_column: Option<usize>,
    /// By row.
    pub(super) tuples: Vec<Tuple>,
    /// Empty if all tuples are certain.
    pub(super) supports: Vec<Support>,
    pub(super) conditions: Lists<ConditionLit>,
    /// The terms of the tuple that [`Self::add`] takes next.
    pub next_terms: Vec<Value>,
    /// The condition of that tuple. It is empty if the tuple is certain.
    pub next_condition: Vec<ConditionLit>,
}

impl TupleSet {
    /// Empties the set, and prepares it for the tuples of these elements.
    pub(super) fn reset(&mut self, elements: &[Element]) {
        let lengths = elements.iter().map(|element| element.tuple.len());
        let shortest = lengths.clone().min().unwrap_or(0);
        let longest = lengths.max().unwrap_or(0);
        self.length_column = if shortest < longest { Some(longest) } else { None };
        self.rows.reset(longest + usize::from(shortest < longest));
        self.tuples.clear();
        self.supports.clear();
        self.conditions.clear();
    }

    /// Adds the tuple `next_terms` under `next_condition`, and empties both.
    #[inline]
    pub fn add(&mut self) {
        let first = self.next_terms.first().copied();
        let length = self.next_terms.len();
        self.next_terms.resize(self.rows.width(), Value::INFIMUM);
        if let Some(column) = self.length_column {
            self.next_terms[column] = Value::from_bits(length as u32);
        }
        let Inserted { number: tuple, is_new } = self.rows.insert(&self.next_terms);
        self.next_terms.clear();
        if is_new {
            self.tuples.push(Tuple { first, is_certain: false });
        }
        if self.next_condition.is_empty() {
            self.tuples[tuple].is_certain = true;
            return;
        }
        self.next_condition.sort_unstable();
        self.next_condition.dedup();
        let condition = self.conditions.push(self.next_condition.iter().copied());
        self.next_condition.clear();
        self.supports.push(Support { tuple: tuple as u32, condition: condition as u32 });
    }
}

/// The tuples of a group as numbers, in the form that the ground program takes.
pub(super) struct Weights {
    /// By tuple.
    pub of_tuple: Vec<Weight>,
    /// The aggregate over the certain tuples alone.
    pub base: Weight,
    /// The least that the aggregate can be.
    pub low: Weight,
    /// The greatest that the aggregate can be.
    pub high: Weight,
}
