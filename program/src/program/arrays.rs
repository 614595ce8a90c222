//! The rules of a program in flat arrays, with no allocation for each rule.

use std::collections::{BTreeMap, BTreeSet};

use super::rule::{Rule, WeightSum};
use crate::{Atom, HeadKind, ProgramLit, Weight};

/// Where a rule's head and body end. Each starts where the previous rule's ends.
#[derive(Clone, Copy, Debug)]
struct RuleEnd {
    head: u32,
    body: u32,
    /// `DISJUNCTION`, `CHOICE`, or, for a weight rule, the position of its bound in `weights`.
    form: u32,
}

const DISJUNCTION: u32 = u32::MAX;
const CHOICE: u32 = u32::MAX - 1;

/// A list of rules. Positions are 32 bits wide, so the caller must watch [`Self::size_with`].
#[derive(Clone, Debug, Default)]
pub(super) struct RuleArrays {
    ends: Vec<RuleEnd>,
    heads: Vec<Atom>,
    bodies: Vec<ProgramLit>,
    /// For each weight rule, its bound and then the weight of each body literal.
    weights: Vec<Weight>,
    /// The rules that have lost their last head atom, and so have become constraints.
    headless: BTreeSet<usize>,
}

impl RuleArrays {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The number of rules, or the number of literals after adding `lits` more, whichever is greater.
    #[inline]
    pub fn size_with(&self, lits: usize) -> usize {
        self.ends.len().max(self.bodies.len() + self.heads.len() + lits)
    }

    /// Always inlined, since most callers read only a part of the rule and the rest is then optimised away.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Rule<'_> {
        let end = self.ends[index];
        let start = match index.checked_sub(1) {
            Some(previous) => self.ends[previous],
            None => RuleEnd { head: 0, body: 0, form: DISJUNCTION },
        };
        let body = &self.bodies[start.body as usize..end.body as usize];
        let sum = if end.form < CHOICE {
            let weights = &self.weights[end.form as usize..];
            Some(WeightSum { bound: weights[0], weights: &weights[1..=body.len()] })
        } else {
            None
        };
        let kind = if end.form == CHOICE { HeadKind::Choice } else { HeadKind::Disjunction };
        Rule { kind, head: &self.heads[start.head as usize..end.head as usize], body, sum }
    }

    #[inline]
    pub fn push(&mut self, kind: HeadKind, head: &[Atom], body: &[ProgramLit]) {
        self.heads.extend(head.iter().copied());
        self.bodies.extend(body.iter().copied());
        self.end_rule(match kind {
            HeadKind::Disjunction => DISJUNCTION,
            HeadKind::Choice => CHOICE,
        });
    }

    #[inline]
    pub fn push_weight_rule(&mut self, head: Atom, bound: Weight, body: &[(ProgramLit, Weight)]) {
        let form = self.weights.len() as u32;
        self.heads.push(head);
        self.bodies.extend(body.iter().map(|&(lit, _)| lit));
        self.weights.push(bound);
        self.weights.extend(body.iter().map(|&(_, weight)| weight));
        self.end_rule(form);
    }

    #[inline]
    fn end_rule(&mut self, form: u32) {
        self.ends.push(RuleEnd { head: self.heads.len() as u32, body: self.bodies.len() as u32, form });
    }

    /// See [`Program::edit_heads`](super::Program::edit_heads).
    pub fn edit_heads(&mut self, mut edit: impl FnMut(Rule<'_>, &mut Vec<Atom>) -> bool) {
        let mut heads = Vec::with_capacity(self.heads.len());
        let mut ends = Vec::with_capacity(self.ends.len());
        let mut headless = Vec::new();
        let mut head = Vec::new();
        for (index, &end) in self.ends.iter().enumerate() {
            let rule = self.get(index);
            rule.head.clone_into(&mut head);
            let is_kept = edit(rule, &mut head);
            if is_kept {
                debug_assert!(rule.sum.is_none() || head.len() == 1, "a weight rule has lost its head");
                if head.is_empty() && !rule.head.is_empty() {
                    headless.push(index);
                }
                heads.extend(&head);
            }
            let form = if is_kept { end.form } else { CHOICE };
            ends.push(RuleEnd { head: heads.len() as u32, body: end.body, form });
        }
        self.heads = heads;
        self.ends = ends;
        self.headless.extend(headless);
    }

    pub fn has_lost_head(&self, rule: usize) -> bool {
        self.headless.contains(&rule)
    }

    /// Replaces each atom that has a new number in `names`.
    pub fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        for atom in &mut self.heads {
            *atom = atom.renamed(names);
        }
        for lit in &mut self.bodies {
            *lit = lit.renamed(names);
        }
    }
}
