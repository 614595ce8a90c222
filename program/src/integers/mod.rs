//! Ground constraints over integer variables: what the built-in theory atoms say.
//!
//! The grounder writes those atoms like any other, under the names in `names.rs`. A [`Reader`] then takes
//! their terms apart (`terms.rs`), and turns each atom into a [`Constraint`] (`read.rs`).

mod names;
mod problem;
mod read;
mod terms;
mod variables;

use std::collections::BTreeMap;

pub use names::{Keyword, Position};
pub use problem::{Problem, ReadError};
pub use read::Reader;
use smallvec::SmallVec;
pub use variables::{CLINGCON_LIMIT, Limits, Shown};

use crate::{Atom, ProgramLit};

/// What a program's integer variables mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IntegerTheory {
    /// clingo-dl's meaning. There is only `&diff`, and each answer set comes with one least assignment.
    Dl,
    /// clingcon's meaning. Each assignment that satisfies the constraints makes a model of its own.
    Csp,
}

/// An integer variable. Those of all steps are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A product of a number and of variables, which counts only if its condition is true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summand {
    /// Its magnitude is at most 2^63.
    pub coefficient: i128,
    /// None for a constant.
    pub factors: SmallVec<[Variable; 2]>,
    pub condition: ProgramLit,
}

/// How a sum compares to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    fn of_operator(operator: &str) -> Option<Self> {
        Some(match operator {
            "<" => Self::Less,
            "<=" => Self::AtMost,
            "=" => Self::Equal,
            "!=" => Self::Unequal,
            ">=" => Self::AtLeast,
            ">" => Self::Greater,
            _ => return None,
        })
    }

    /// The relation that holds exactly if this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}

/// The integers from `low` to `high`, which belong to a domain if the condition is true.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    pub condition: ProgramLit,
}

/// The `length` integers from `start` on, which are taken if the condition is true.
#[derive(Clone, Debug)]
pub struct Interval {
    /// Its summands have no conditions of their own.
    pub start: Vec<Summand>,
    /// It is positive.
    pub length: i64,
    pub condition: ProgramLit,
}

/// What a constraint asks of the variables.
#[derive(Clone, Debug)]
pub enum Requirement {
    /// `&diff`, `&sum` and `&nsum`, with the right side moved to the left.
    Comparison { sum: Vec<Summand>, relation: Relation },
    /// `&dom`: the variable lies in one of the ranges.
    Domain { variable: Variable, ranges: Vec<Range> },
    /// `&disjoint`, and with lengths of 1 `&distinct`: no integer is taken twice.
    Disjoint(Vec<Interval>),
}

/// A requirement that holds if `lit` is true.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub requirement: Requirement,
    pub lit: ProgramLit,
    /// Whether the requirement must also fail if `lit` is false. Only a comparison can be strict.
    pub is_strict: bool,
    /// While this is false, the constraint says nothing. Only `--explain` makes it other than `TRUE`.
    pub selector: ProgramLit,
    /// The origin of its theory atom.
    pub origin: Option<u32>,
}

impl Constraint {
    /// Replaces each literal.
    pub fn map_lits(&mut self, mut map: impl FnMut(ProgramLit) -> ProgramLit) {
        self.lit = map(self.lit);
        self.selector = map(self.selector);
        let conditions: Vec<&mut ProgramLit> = match &mut self.requirement {
            Requirement::Comparison { sum, .. } => sum.iter_mut().map(|next| &mut next.condition).collect(),
            Requirement::Domain { ranges, .. } => ranges.iter_mut().map(|next| &mut next.condition).collect(),
            Requirement::Disjoint(intervals) => {
                intervals.iter_mut().map(|next| &mut next.condition).collect()
            }
        };
        for condition in conditions {
            *condition = map(*condition);
        }
    }
}

/// One end of the range that a variable has before any constraint.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub value: i64,
    /// Whether the user has not chosen it.
    pub is_default: bool,
}

/// The integer part of one step.
#[derive(Clone, Debug)]
pub struct Integers {
    pub theory: IntegerTheory,
    /// How many variables this step and the earlier ones have.
    pub variable_count: usize,
    /// The least and the greatest value of the step's new variables. Difference logic has neither.
    pub limits: Option<[Limit; 2]>,
    pub constraints: Vec<Constraint>,
    /// What the step adds to the costs at priority 0, if it has such a statement.
    pub objective: Option<Vec<Summand>>,
}

impl Integers {
    /// Replaces each atom that has a new number in `names`.
    pub(crate) fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        for constraint in &mut self.constraints {
            constraint.map_lits(|lit| lit.renamed(names));
        }
        for summand in self.objective.iter_mut().flatten() {
            summand.condition = summand.condition.renamed(names);
        }
    }
}
