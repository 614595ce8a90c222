//! What directives leave behind for the end of the step, or for later steps.

use bit_set::BitSet;
use hashbrown::{HashMap, HashSet};
use wellset_program::{Atom, Lists, ProgramLit, Sink, Symbol, any_of};

use super::linear_costs::LinearCost;
use super::statements::StatementNumbers;
use super::theory::TheoryOrigin;
use crate::source::Span;
use crate::store::{Predicate, Table};
use crate::term::Value;

/// The place of a chance, and the values that make an instance of its rule.
pub(super) type CoinKey = (Span, Box<[Value]>);
type CoinBodies = smallvec::SmallVec<[Box<[ProgramLit]>; 1]>;

/// The part of the emitter's state that lasts from one step to the next.
#[derive(Debug, Default)]
pub(crate) struct Outputs {
    /// The terms of this step's `#show` statements, and the answers to its query.
    pub(super) shown_terms: ConditionalTerms,
    /// The tuples of this step's `#minimize` statements and weak constraints.
    pub(super) cost_tuples: ConditionalTerms,
    /// For each cost tuple of the earlier steps, the literal under which it is already paid for.
    pub(super) paid: HashMap<Value, ProgramLit>,
    /// The same two for the tuples whose weights are sums. The paid ones are found by their keys.
    pub(super) linear_costs: Vec<LinearCost>,
    pub(super) paid_linearly: HashMap<Value, Vec<LinearCost>>,
    /// The number of each node of an `#edge` statement.
    nodes: HashMap<Value, u32>,
    /// The coins of all steps, each with its atom and the bodies under which it is tossed.
    pub(super) coins: HashMap<CoinKey, (Atom, CoinBodies)>,
    /// The origins of the theory atoms of all steps, by their numbers.
    pub theory_origins: Vec<TheoryOrigin>,
    /// With a profile but without a trace, these are the origins of the ground rules.
    pub statement_numbers: StatementNumbers,
    /// The atoms that count as external.
    pub externals: HashSet<Atom>,
    /// The predicates of the `#external` statements of all steps.
    pub(super) external_predicates: HashSet<Predicate>,
    /// The atoms that a [fragile](crate::analysis::is_fragile) rule derives.
    pub fragile_heads: BitSet,
    /// The indexes of the atoms of open predicates that have their choice.
    pub opened: BitSet,
    /// The places of the sums in which an open tuple has had a negative weight.
    pub falling_sums: HashSet<Span>,
    /// The atoms that `#project p/1.` has added to the projection.
    pub projected: BitSet,
    /// The atoms that are only the [numbers of facts](crate::Atoms::number).
    pub fact_numbers: BitSet,
    pub fact_number_count: usize,
    /// What `#show` had selected when the first atom was named.
    pub first_shown: Option<ShownSignatures>,
    /// The symbol of each of this step's labels, if some function's name is not an identifier.
    pub label_symbols: Vec<Symbol>,
}

/// Which predicates are shown. Signatures are only ever added, so their number tells two selections apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShownSignatures {
    All,
    First(usize),
}

impl Outputs {
    /// The literal that stands for this one in the ground program: a constant if it has a fact number.
    #[inline]
    pub fn resolve(&self, lit: ProgramLit) -> ProgramLit {
        if self.fact_numbers.contains(lit.atom().index()) {
            ProgramLit::constant(!lit.is_negative())
        } else {
            lit
        }
    }

    /// Forgets which cost tuples have been paid for, since the objective starts anew.
    pub fn forget_costs(&mut self) {
        self.paid.clear();
        self.paid_linearly.clear();
    }

    /// Numbers the nodes of `#edge` statements in the order of their first occurrence.
    pub(super) fn node_number(&mut self, node: Value) -> u32 {
        let next = self.nodes.len() as u32;
        *self.nodes.entry(node).or_insert(next)
    }
}

/// A set of terms, each of which holds if any of its conditions does.
#[derive(Debug)]
pub(super) struct ConditionalTerms {
    terms: Table,
    conditions: Lists<ProgramLit>,
    /// Pairs of a term's row and the number of one of its conditions.
    conditions_of_terms: Vec<(u32, u32)>,
}

impl Default for ConditionalTerms {
    fn default() -> Self {
        Self { terms: Table::new(1), conditions: Lists::default(), conditions_of_terms: Vec::new() }
    }
}

impl ConditionalTerms {
    pub fn add(&mut self, term: Value, condition: &[ProgramLit]) {
        let row = self.terms.insert(&[term]).number;
        let condition = self.conditions.push(condition.iter().copied());
        self.conditions_of_terms.push((row as u32, condition as u32));
    }

    /// Empties the set. Returns each term with a literal for its conditions, in the order of addition.
    pub fn take(&mut self, sink: &mut dyn Sink) -> Vec<(Value, ProgramLit)> {
        let Self { terms, conditions, conditions_of_terms } = std::mem::take(self);
        let by_term = Lists::from_pairs(terms.len(), &conditions_of_terms);
        let mut lits = Vec::with_capacity(terms.len());
        for (row, numbers) in by_term.iter().enumerate() {
            let bodies = numbers.iter().map(|&number| conditions.get(number as usize));
            lits.push((terms.row(row)[0], any_of(sink, bodies)));
        }
        lits
    }
}
