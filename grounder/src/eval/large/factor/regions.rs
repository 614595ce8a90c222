//! Writes the conditions under which a component's blocks have true instances within a region.
//!
//! A bound on one block is a search by range. One on sums is a weight rule. One on several blocks is an inequality
//! over ladders, if each of them spells out an integer. Otherwise one block's points are enumerated, and the rest of
//! the region is written for each.

use std::rc::Rc;

use wellset_program::implicit::LadderTerm;
use wellset_program::{HeadKind, Lists, ProgramLit, Sink, Weight, all_of};

use super::cliques;
use super::families::{Families, FamilyId};
use super::forms::{Affine, Bound, Form, Region};
use crate::eval::emit::LinearSum;

/// What a block stands for under one outer solution.
#[derive(Clone)]
pub(super) enum Operand {
    Family(FamilyId),
    Sum(Rc<LinearSum>),
}

/// The forms into which a rule has been rewritten.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Techniques {
    pub disjunctions: bool,
    pub ranges: bool,
    pub cliques: bool,
    pub ladders: bool,
    pub sums: bool,
}

/// Which comparisons of several integers become inequalities over ladders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ladders {
    Never,
    /// Bounds say little about an equation that a constraint forbids. Clauses or a lazy join propagate it in full.
    ForInequalities,
    /// Equations of three or more too. One of two takes only a rule for each value.
    AlsoForWideEquations,
    /// For a rule that has too many equations of two for that.
    Always,
}

impl Ladders {
    pub(super) fn apply(self, is_equation: bool, integers: usize) -> bool {
        match self {
            Self::Never => false,
            Self::ForInequalities => !is_equation,
            Self::AlsoForWideEquations => !is_equation || integers > 2,
            Self::Always => true,
        }
    }
}

pub(super) struct RegionWriter<'w, 'f> {
    pub families: &'w mut Families<'f>,
    /// By block.
    pub operands: &'w [Operand],
    pub ladders: Ladders,
    pub techniques: &'w mut Techniques,
    pub sink: &'w mut dyn Sink,
}

impl RegionWriter<'_, '_> {
    /// Appends conjunctions, each of which starts with `prefix`. One of them holds exactly if the prefix does and
    /// the blocks have true instances within the region.
    pub fn write(
        &mut self,
        blocks: &[usize],
        region: &Region,
        prefix: &mut Vec<ProgramLit>,
        out: &mut Lists<ProgramLit>,
    ) {
        let length = prefix.len();
        let Some((block, family)) = region.0.iter().find_map(|bound| self.block_to_enumerate(bound)) else {
            if self.conjoin(blocks, region, prefix).is_some() && !prefix.contains(&ProgramLit::FALSE) {
                out.push(prefix.iter().copied().filter(|&lit| lit != ProgramLit::TRUE));
            }
            prefix.truncate(length);
            return;
        };
        if self.write_cliques(blocks, region, prefix, out).is_some() {
            return;
        }
        let others: Vec<usize> = blocks.iter().copied().filter(|&other| other != block).collect();
        for index in 0..self.families.len(family) {
            let point = self.families.point(family, index);
            if let Some(rest) = region.at(block, &point.coordinates) {
                prefix.push(point.lit);
                self.write(&others, &rest, prefix, out);
                prefix.truncate(length);
            }
        }
    }

    fn family(&self, block: usize) -> Option<FamilyId> {
        match self.operands[block] {
            Operand::Family(family) => Some(family),
            Operand::Sum(_) => None,
        }
    }

    /// A block that keeps a bound from being written as it is.
    fn block_to_enumerate(&mut self, bound: &Bound) -> Option<(usize, FamilyId)> {
        let block_count = bound.form.blocks().count();
        if block_count == 1 {
            return None;
        }
        let mut families: Vec<(usize, FamilyId)> =
            bound.form.blocks().filter_map(|block| Some((block, self.family(block)?))).collect();
        let is_equation = bound.is_equation() && families.len() == block_count;
        if self.ladders.apply(is_equation, block_count) {
            families.retain(|&(block, family)| {
                let mut form = bound.form.part(block);
                form.normalize();
                !self.families.is_integer(family, &form)
            });
        }
        families.into_iter().min_by_key(|&(_, family)| self.families.len(family))
    }

    fn write_cliques(
        &mut self,
        blocks: &[usize],
        region: &Region,
        prefix: &[ProgramLit],
        out: &mut Lists<ProgramLit>,
    ) -> Option<()> {
        let &[first, second] = blocks else { return None };
        let pair = [(first, self.family(first)?), (second, self.family(second)?)];
        for mut clique in cliques::find(self.families, pair, region)? {
            clique.sort_unstable();
            let terms = clique.into_iter().map(|lit| (lit, 1)).collect();
            let has_two = self.families.gates.threshold(terms, 2, self.sink);
            out.push(prefix.iter().copied().chain([has_two]).filter(|&lit| lit != ProgramLit::TRUE));
        }
        self.techniques.cliques = true;
        Some(())
    }

    /// Appends the literals for a region of which no block has to be enumerated. `None` if it is empty.
    fn conjoin(&mut self, blocks: &[usize], region: &Region, lits: &mut Vec<ProgramLit>) -> Option<()> {
        for &block in blocks {
            let Some(family) = self.family(block) else { continue };
            let own: Vec<Bound> =
                region.0.iter().filter(|bound| bound.form.blocks().eq([block])).cloned().collect();
            self.techniques.ranges |= !own.is_empty();
            self.techniques.disjunctions |= region.0.is_empty();
            lits.extend(self.families.any_within(family, &own, self.sink)?);
        }
        for bound in &region.0 {
            let family_count = bound.form.blocks().filter(|&block| self.family(block).is_some()).count();
            if family_count == 0 {
                let sum = self.sum(&Affine { form: bound.form.clone(), constant: 0 });
                lits.push(self.sum_reaches(&sum, bound.low));
                lits.push(!self.sum_reaches(&sum, bound.high + 1));
            } else if bound.form.blocks().count() > 1 {
                let (terms, constant) = self.ladder_terms(&bound.form);
                lits.push(self.families.gates.inequality(terms.clone(), bound.low - constant, self.sink));
                lits.push(!self.families.gates.inequality(terms, bound.high + 1 - constant, self.sink));
            }
        }
        Some(())
    }

    /// A sum that equals an affine function of sums within a region.
    ///
    /// The search could not see from the terms of `A-B` that the cost `|A-B|` is never negative. So if the region
    /// bounds the function from below, its excess over that bound is spelled out in binary.
    pub fn weight(&mut self, value: &Affine, region: &Region) -> LinearSum {
        let mut sum = self.sum(value);
        let Some(least) = region.least(value).filter(|&least| least > sum.constant.into()) else {
            return sum;
        };
        let greatest = sum.constant + sum.terms.iter().map(|&(_, weight)| weight).sum::<Weight>();
        let least = least.min(greatest.into()) as Weight;
        let is_within = self.sum_reaches(&sum, least.into());
        let mut binary = LinearSum { constant: least, terms: Vec::new() };
        for bit in 0..Weight::BITS - (greatest - least).leading_zeros() {
            let atom = self.sink.new_atom();
            self.sink.rule(HeadKind::Choice, &[atom], &[is_within]);
            binary.terms.push((atom.positive(), 1 << bit));
        }
        sum.add(-1, &binary);
        sum.normalize();
        for differs in [!self.sum_reaches(&sum, 0), self.sum_reaches(&sum, 1)] {
            let is_wrong = all_of(self.sink, &[is_within, differs]);
            if !is_wrong.is_constant() {
                self.sink.constraint(&[is_wrong]);
            }
        }
        binary
    }

    /// The value of an affine function of sums alone.
    fn sum(&mut self, value: &Affine) -> LinearSum {
        self.techniques.sums = true;
        let mut total = LinearSum { constant: value.constant as Weight, terms: Vec::new() };
        for &(axis, coefficient) in &value.form.0 {
            let Operand::Sum(sum) = &self.operands[axis.block] else {
                unreachable!("the form has only sums")
            };
            total.add(coefficient as Weight, sum);
        }
        total.normalize();
        total
    }

    fn sum_reaches(&mut self, sum: &LinearSum, bound: i128) -> ProgramLit {
        let bound = bound - i128::from(sum.constant);
        if bound <= 0 || bound > sum.terms.iter().map(|&(_, weight)| i128::from(weight)).sum() {
            return ProgramLit::constant(bound <= 0);
        }
        self.families.gates.threshold(sum.terms.clone(), bound, self.sink)
    }

    /// A form as a sum of ladders and a constant.
    fn ladder_terms(&mut self, form: &Form) -> (Vec<LadderTerm>, i128) {
        self.techniques.ladders = true;
        let mut terms = Vec::new();
        let mut constant = 0;
        for block in form.blocks() {
            let mut part = form.part(block);
            let factor = part.normalize() as Weight;
            match &self.operands[block] {
                &Operand::Family(family) => {
                    terms.push(LadderTerm {
                        ladder: self.families.ladder(family, &part, self.sink),
                        coefficient: factor,
                    });
                }
                Operand::Sum(sum) => {
                    self.techniques.sums = true;
                    constant += i128::from(factor * sum.constant);
                    for &(lit, weight) in &sum.terms {
                        let ladder = self.families.gates.indicator(lit, self.sink);
                        terms.push(LadderTerm { ladder, coefficient: factor * weight });
                    }
                }
            }
        }
        (terms, constant)
    }
}
