//! Gives each distinct conjunction one literal, and adds the clauses that define it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use wellset_program::Lists;

use super::Translator;
use crate::assignment::Lit;

/// For up to this many literals, each "all but one" is a conjunction of its own. Beyond that, they are
/// built from shared prefixes and suffixes, which keeps the size linear.
const LONGEST_SPELLED_OUT: usize = 8;

/// A conjunction that has a literal.
#[derive(Clone, Copy)]
struct Body {
    /// Its key in [`Bodies::members`].
    index: u32,
    lit: Lit,
}

/// The conjunctions seen so far.
#[derive(Default)]
pub(super) struct Bodies {
    /// Sorted, and without repeats.
    members: Lists<Lit>,
    table: HashTable<Body>,
    /// A buffer for the conjunction at hand.
    buffer: Vec<Lit>,
}

fn hash(members: &[Lit]) -> u64 {
    FixedState::default().hash_one(members)
}

impl Translator<'_> {
    /// A literal that equals the conjunction of `lits`.
    pub(super) fn conjunction(&mut self, lits: &[Lit]) -> Lit {
        self.conjunction_with(lits, None, true)
    }

    /// As [`Self::conjunction`]. A new conjunction takes `offered` as its literal if there is one, and
    /// otherwise a new variable with this initial phase.
    pub(super) fn conjunction_with(
        &mut self,
        lits: &[Lit],
        offered: Option<Lit>,
        initial_phase: bool,
    ) -> Lit {
        let Bodies { members: known, table, buffer: members } = &mut self.bodies;
        let trail = &self.cdcl.trail;
        members.clear();
        members.extend(lits.iter().filter(|&&lit| !trail.is_true(lit)));
        members.sort_unstable();
        members.dedup();
        let has_false_member = members.iter().any(|&lit| trail.is_false(lit));
        if has_false_member || members.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Lit::FALSE;
        }
        match **members {
            [] => return Lit::TRUE,
            [only] => return only,
            _ => {}
        }
        let key = hash(members);
        if let Some(body) = table.find(key, |body| known.get(body.index as usize) == *members) {
            return body.lit;
        }

        let lit = offered.unwrap_or_else(|| self.cdcl.new_lit(initial_phase));
        let index = known.push(members.iter().copied()) as u32;
        table.insert_unique(key, Body { index, lit }, |body| hash(known.get(body.index as usize)));
        self.counts.bodies += 1;
        self.cdcl.define_conjunction(lit, members);
        lit
    }

    /// For each of `lits`, the conjunction of `base` and all the others.
    pub(super) fn all_but_each(&mut self, base: Lit, lits: &[Lit]) -> Vec<Lit> {
        let mut results = Vec::with_capacity(lits.len());
        if lits.len() <= LONGEST_SPELLED_OUT {
            for left_out in 0..lits.len() {
                let members = [&[base], &lits[..left_out], &lits[left_out + 1..]].concat();
                results.push(self.conjunction(&members));
            }
            return results;
        }
        // By index, the conjunction of the literals after it.
        let mut suffixes = vec![Lit::TRUE; lits.len()];
        for index in (1..lits.len()).rev() {
            suffixes[index - 1] = self.conjunction(&[lits[index], suffixes[index]]);
        }
        let mut prefix = base;
        for (&lit, suffix) in lits.iter().zip(suffixes) {
            results.push(self.conjunction(&[prefix, suffix]));
            prefix = self.conjunction(&[prefix, lit]);
        }
        results
    }
}
