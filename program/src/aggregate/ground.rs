//! A ground aggregate literal, as the grounder hands it over.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::accepted::Accepted;
use super::meaning::Meaning;
use crate::{Atom, ProgramLit, Weight};

/// How the weights of the tuples that count are combined into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    /// For `#sum`, `#sum+` and `#count`.
    Sum,
    /// For `#min` and `#max`. The grounder turns their terms into weights by rank in the order of terms.
    Min,
}

impl Fold {
    /// The value if no tuple counts.
    pub fn of_nothing(self) -> Weight {
        match self {
            Self::Sum => 0,
            Self::Min => Weight::MAX,
        }
    }
}

/// The default negations in front of a literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sign {
    #[default]
    Plain,
    Not,
    NotNot,
}

/// A literal in the condition of a tuple.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConditionLit {
    pub lit: ProgramLit,
    /// False only if the atom cannot depend positively on the head of the aggregate's rule.
    pub recursive: bool,
}

/// A conjunction of literals.
pub type Condition = SmallVec<[ConditionLit; 2]>;

/// A tuple of an aggregate. It counts, once, if any of its conditions is true.
#[derive(Clone, Debug)]
pub struct Tuple {
    pub weight: Weight,
    pub conditions: SmallVec<[Condition; 1]>,
}

impl Tuple {
    /// Whether it has an empty condition.
    pub(super) fn always_counts(&self) -> bool {
        self.conditions.iter().any(|condition| condition.is_empty())
    }
}

/// An aggregate literal, such as `not 1 <= #sum { 2 : a; 3 : b } <= 4`.
///
/// For a sum, the total of the weights' absolute values must fit a [`Weight`].
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub meaning: Meaning,
    pub sign: Sign,
    pub fold: Fold,
    pub tuples: Vec<Tuple>,
    /// The values that pass the guards.
    pub accepted: Accepted,
}

impl Aggregate {
    /// The values for which the literal, with its sign, is true.
    pub fn satisfying_values(&self) -> Accepted {
        if self.sign == Sign::Not { self.accepted.complement() } else { self.accepted.clone() }
    }

    /// Replaces each atom that has a new number in `names`.
    pub(crate) fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        for tuple in &mut self.tuples {
            for part in tuple.conditions.iter_mut().flatten() {
                part.lit = part.lit.renamed(names);
            }
        }
    }
}
