//! Adornments: which arguments of a predicate are known when it is asked for.

use std::fmt;

use crate::rule::{AtomPattern, Pattern};
use crate::store::Predicate;

/// For each argument, whether it is bound or free. `reach(a,Y)?` asks for `reach` with the adornment `bf`.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Adornment {
    is_bound: Vec<bool>,
}

impl Adornment {
    /// The adornment in which those arguments of an atom are bound that pass a test.
    pub fn of(atom: &AtomPattern, is_bound: impl Fn(&Pattern) -> bool) -> Self {
        Self { is_bound: atom.arguments.iter().map(is_bound).collect() }
    }

    pub fn bound_count(&self) -> usize {
        self.is_bound.iter().filter(|&&is_bound| is_bound).count()
    }

    /// The adornment that binds what both do.
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            is_bound: self.is_bound.iter().zip(&other.is_bound).map(|(&one, &other)| one && other).collect(),
        }
    }

    /// Whether it binds nothing that `other` leaves free, so that it asks for all that `other` would.
    pub fn is_at_least_as_general_as(&self, other: &Self) -> bool {
        self.is_bound.iter().zip(&other.is_bound).all(|(&own, &others)| others || !own)
    }

    /// The arguments of an atom that are bound.
    pub fn bound_arguments<'a>(&self, atom: &'a AtomPattern) -> impl Iterator<Item = &'a Pattern> {
        let columns = (0..self.is_bound.len()).filter(|&column| self.is_bound[column]);
        columns.map(|column| &atom.arguments[column])
    }
}

impl fmt::Display for Adornment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &is_bound in &self.is_bound {
            f.write_str(if is_bound { "b" } else { "f" })?;
        }
        Ok(())
    }
}

/// One way in which a predicate is asked for.
#[derive(Clone)]
pub(crate) struct Demand {
    pub predicate: Predicate,
    pub adornment: Adornment,
    /// The magic predicate. It has a column for each bound argument.
    pub magic: Predicate,
}

impl Demand {
    /// The magic atom that asks for an atom of the predicate.
    pub fn magic_atom(&self, atom: &AtomPattern) -> AtomPattern {
        let arguments = self.adornment.bound_arguments(atom).cloned().collect();
        AtomPattern { predicate: self.magic, arguments, span: atom.span }
    }
}
