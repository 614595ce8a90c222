//! The columns of one table at one point of a plan, and where a state has each.

use std::collections::BTreeMap;

use wellset_program::Weight;

use super::TOO_WIDE;
use crate::assignment::{Lit, Var};
use crate::sum_product::elimination::plan::{Bit, Field, PartialSum, Step, Tally, Terms};
use crate::sum_product::meter::Halt;
use crate::sum_product::problem::{Node, Sum};

/// The most words in a state.
const WORD_LIMIT: usize = 32;

/// The terms of a sum whose variables have gone from a table.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub sum: PartialSum,
    pub count: usize,
    pub weight: Weight,
}

#[derive(Default)]
pub(super) struct Layout {
    pub vars: BTreeMap<Var, Field>,
    pub parts: BTreeMap<usize, Part>,
    /// The bit that stands for each node in a residual.
    pub nodes: BTreeMap<Node, u64>,
    /// The bits that are in use.
    pub used: Vec<u64>,
    /// The step that the table's next operations go to.
    pub step: Step,
    /// How many branches that step has, and whether it has removed a column.
    pub branches: usize,
    pub has_shrunk: bool,
    /// The cluster of its last branch.
    pub cluster: Option<u32>,
}

/// What a table knows of a sum.
pub(super) struct Knowledge {
    pub tally: Tally,
    /// The weight of the terms that the tally has.
    pub weight: Weight,
    pub is_complete: bool,
}

impl Layout {
    pub fn columns(&self) -> usize {
        self.vars.len() + self.parts.len() + self.nodes.len()
    }

    pub fn width(&self) -> usize {
        self.used.iter().map(|word| word.count_ones() as usize).sum::<usize>() + self.nodes.len()
    }

    /// Finds room for the numbers up to `greatest`.
    pub fn allocate(&mut self, greatest: u64) -> Result<Field, Halt> {
        let ones = u64::MAX >> greatest.max(1).leading_zeros();
        for word in 0..WORD_LIMIT {
            if word == self.used.len() {
                self.used.push(0);
            }
            let used = self.used[word];
            let mut shifts = used.trailing_ones()..=ones.leading_zeros();
            if let Some(shift) = shifts.find(|shift| ones << shift & used == 0) {
                self.used[word] |= ones << shift;
                return Ok(Field { word: word as u16, shift: shift as u8, mask: ones << shift });
            }
        }
        Err(TOO_WIDE)
    }

    pub fn free(&mut self, field: Field) {
        self.used[field.word as usize] &= !field.mask;
        self.has_shrunk = true;
    }

    pub fn add_node(&mut self, node: Node) -> Result<u64, Halt> {
        let used = self.nodes.values().fold(0, |all, bit| all | bit);
        let bit = 1_u64.checked_shl(u64::trailing_ones(used)).ok_or(TOO_WIDE)?;
        self.nodes.insert(node, bit);
        Ok(bit)
    }

    pub fn bit(&self, lit: Lit) -> Option<Bit> {
        Some(Bit { field: *self.vars.get(&lit.var())?, is_positive: lit.is_positive() })
    }

    pub fn knowledge_of(&self, index: usize, sum: &Sum) -> Knowledge {
        let present: Vec<_> = if sum.terms.len() <= self.vars.len() {
            sum.terms.iter().copied().filter(|term| self.vars.contains_key(&term.lit.var())).collect()
        } else {
            self.vars.keys().filter_map(|&var| sum.term_of(var)).collect()
        };
        let part = self.parts.get(&index);
        let mut tally =
            Tally { partial_sum: part.map(|part| part.sum.field).unwrap_or_default(), ..Tally::default() };
        for term in &present {
            let Field { word, mask, .. } = self.vars[&term.lit.var()];
            let negated = if term.lit.is_positive() { 0 } else { mask };
            match tally.terms.iter_mut().find(|terms| terms.word == word && terms.weight == term.weight) {
                Some(terms) => {
                    terms.mask |= mask;
                    terms.negated |= negated;
                }
                None => tally.terms.push(Terms { word, mask, negated, weight: term.weight }),
            }
        }
        Knowledge {
            tally,
            weight: present.iter().map(|term| term.weight).sum::<Weight>()
                + part.map_or(0, |part| part.weight),
            is_complete: present.len() + part.map_or(0, |part| part.count) == sum.terms.len(),
        }
    }
}
