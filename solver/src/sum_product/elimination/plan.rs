//! What is to be done with the tables. A state's variables and partial sums are packed into words, in which the
//! bits that are not in use are zero.

use smallvec::SmallVec;
use wellset_program::Weight;

use crate::assignment::Var;

/// The steps that take a problem to one table with at most one row.
pub struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) table_count: usize,
    /// The number of words in a state, without its residual.
    pub(super) words: usize,
}

impl Plan {
    /// Whether two plans are likely to do the same work.
    pub fn resembles(&self, other: &Self) -> bool {
        let outline = |step: &Step| (step.width, step.work());
        self.steps.iter().map(outline).eq(other.steps.iter().map(outline))
    }
}

/// One pass over a table. Before its first step, a table has one empty state with the value one.
#[derive(Default)]
pub(super) struct Step {
    pub table: usize,
    pub join: Option<Box<Join>>,
    pub operations: Vec<Operation>,
    /// The variables that get their values here, if those decide a row's value or its projection.
    pub choices: Vec<Choice>,
    /// How many bits and nodes its resulting states have.
    pub width: usize,
}

impl Step {
    /// The number of its operations and their checks.
    pub fn work(&self) -> usize {
        let checks = |operation: &Operation| {
            if let Operation::Branch { checks, .. } = operation { checks.len() } else { 0 }
        };
        self.operations.len() + self.operations.iter().map(checks).sum::<usize>()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub var: Var,
    /// Whether its marks are multiplied in here. That is so in only one of the tables that have it.
    pub is_weighed: bool,
}

/// How the states of another table are combined with those of a step's.
#[derive(Default)]
pub(super) struct Join {
    pub other: usize,
    /// The place in the other table and that in the step's, for each variable and each partial sum.
    pub moves: Vec<(Field, Field)>,
    /// The same for the bit that stands for each node.
    pub node_moves: Vec<(u64, u64)>,
    /// The variables of both tables, and those of them that are not hidden.
    pub shared: Vec<u64>,
    pub shared_visible: Vec<u64>,
    /// The partial sums of both tables.
    pub shared_sums: Vec<PartialSum>,
}

/// Consecutive bits of one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Field {
    pub word: u16,
    pub shift: u8,
    pub mask: u64,
}

impl Field {
    #[inline]
    pub fn get(self, words: &[u64]) -> u64 {
        (words[self.word as usize] & self.mask) >> self.shift
    }

    #[inline]
    pub fn set(self, words: &mut [u64], value: u64) {
        let word = &mut words[self.word as usize];
        *word = *word & !self.mask | value << self.shift;
    }
}

/// A literal of a variable that a state has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bit {
    pub field: Field,
    pub is_positive: bool,
}

impl Bit {
    #[inline]
    pub fn holds(self, words: &[u64]) -> bool {
        (words[self.field.word as usize] & self.field.mask != 0) == self.is_positive
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct PartialSum {
    pub field: Field,
    /// No bound tells greater values apart from this one.
    pub cap: u64,
}

impl PartialSum {
    #[inline]
    pub fn add(self, words: &mut [u64], amount: u64) {
        self.field.set(words, self.cap.min(self.field.get(words) + amount));
    }
}

/// Literals in one word that have the same weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub word: u16,
    pub mask: u64,
    /// The bits of the negative literals.
    pub negated: u64,
    pub weight: Weight,
}

impl Terms {
    /// A bit for each true literal.
    #[inline]
    pub fn true_ones(&self, words: &[u64]) -> u64 {
        (words[self.word as usize] ^ self.negated) & self.mask
    }
}

/// What a state knows of a sum.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    /// Without bits if no term is gone.
    pub partial_sum: Field,
    pub terms: SmallVec<[Terms; 1]>,
}

impl Tally {
    #[inline]
    pub fn value(&self, words: &[u64]) -> Weight {
        let of_terms =
            self.terms.iter().map(|terms| terms.weight * Weight::from(terms.true_ones(words).count_ones()));
        self.partial_sum.get(words) as Weight + of_terms.sum::<Weight>()
    }
}

/// Whether a sum can still be what it must.
#[derive(Clone, Debug)]
pub(super) enum Check {
    /// One of the literals must be true. This is the most common case.
    Clause(Terms),
    Sum(Box<SumCheck>),
}

impl Check {
    #[inline]
    pub fn passes(&self, words: &[u64]) -> bool {
        match self {
            Self::Clause(terms) => terms.true_ones(words) != 0,
            Self::Sum(check) => check.passes(words),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct SumCheck {
    pub tally: Tally,
    /// The weight of the terms that the tally does not know.
    pub unknown: Weight,
    pub least: Weight,
    pub most: Weight,
    pub thresholds: SmallVec<[(Weight, Bit); 1]>,
}

impl SumCheck {
    #[inline]
    fn passes(&self, words: &[u64]) -> bool {
        let low = self.tally.value(words);
        let high = low + self.unknown;
        let agrees =
            |&(bound, lit): &(Weight, Bit)| if lit.holds(words) { high >= bound } else { low < bound };
        high >= self.least && low <= self.most && self.thresholds.iter().all(agrees)
    }
}

/// What a step does to each state. A `choice` is the bit of one of [`Step::choices`], or zero.
#[derive(Clone, Debug)]
pub(super) enum Operation {
    /// Goes on with each value of a new variable that passes the checks.
    Branch {
        var: Field,
        choice: u64,
        checks: SmallVec<[Check; 1]>,
    },
    /// Gives a new variable the value that makes a literal say whether a complete sum reaches a bound.
    Define {
        lit: Bit,
        tally: Box<Tally>,
        bound: Weight,
        choice: u64,
    },
    /// Drops the states that fail.
    Check(Check),
    /// Adds the term of a variable that is about to go.
    Accumulate {
        lit: Bit,
        weight: u64,
        sum: PartialSum,
    },
    /// If `rest` cannot take a partial sum to the next of the ascending bounds, lowers it to the one before.
    Round {
        sum: Field,
        bounds: std::sync::Arc<[u64]>,
        rest: u64,
    },
    Clear(Field),
    /// If all conditions hold, notes that the premises derive the head. Each node is a bit.
    Derive {
        conditions: Box<[Bit]>,
        premises: u64,
        head: u64,
    },
    /// Eliminates a node. `None` stands for a literal that is always true.
    Retire {
        node: u64,
        lit: Option<Bit>,
    },
}
