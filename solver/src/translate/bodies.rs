//! One literal for each distinct conjunction.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use wellset_program::Lists;

use super::Translator;
use crate::cdcl::Lit;

/// Up to this many, "all but one" is spelled out for each; beyond, prefixes and suffixes are shared.
const LONGEST_SPELLED_OUT: usize = 8;

#[derive(Default)]
pub(super) struct Bodies {
    members: Lists<Lit>,
    /// The number of a conjunction, and its literal.
    table: HashTable<(u32, Lit)>,
}

impl Translator<'_> {
    /// A literal equal to the conjunction. If that needs a new variable, `offered` is used instead.
    pub(super) fn conjunction(&mut self, lits: &[Lit], offered: Option<Lit>, prefers_true: bool) -> Lit {
        let members = &mut self.scratch;
        members.clear();
        members.extend(lits.iter().filter(|&&lit| !self.engine.trail.is_true(lit)));
        members.sort_unstable();
        members.dedup();
        if members.iter().any(|&lit| self.engine.trail.is_false(lit))
            || members.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Lit::FALSE;
        }
        if members.len() <= 1 {
            return members.first().copied().unwrap_or(Lit::TRUE);
        }
        let Bodies { members: known, table } = &mut self.bodies;
        let hash = |members: &[Lit]| FixedState::default().hash_one(members);
        let key = hash(members);
        if let Some(&(_, lit)) = table.find(key, |&(body, _)| known.get(body as usize) == *members) {
            return lit;
        }
        let lit = offered.unwrap_or_else(|| self.engine.new_lit(prefers_true));
        let body = known.push(members.iter().copied()) as u32;
        table.insert_unique(key, (body, lit), |&(body, _)| hash(known.get(body as usize)));
        self.counts.bodies += 1;
        for member in members.iter_mut() {
            self.engine.add_clause(&[!lit, *member]);
            *member = !*member;
        }
        members.push(lit);
        self.engine.add_clause(members);
        lit
    }

    /// For each of `lits`, the conjunction of `base` and all the others.
    pub(super) fn all_but_each(&mut self, base: Lit, lits: &[Lit]) -> Vec<Lit> {
        if lits.len() <= LONGEST_SPELLED_OUT {
            let others = |left_out: usize| [&[base], &lits[..left_out], &lits[left_out + 1..]].concat();
            return (0..lits.len()).map(|left_out| self.conjunction(&others(left_out), None, true)).collect();
        }
        let mut suffixes = vec![Lit::TRUE; lits.len()];
        for place in (1..lits.len()).rev() {
            suffixes[place - 1] = self.conjunction(&[lits[place], suffixes[place]], None, true);
        }
        let mut prefix = base;
        let mut results = Vec::new();
        for (&lit, suffix) in lits.iter().zip(suffixes) {
            results.push(self.conjunction(&[prefix, suffix], None, true));
            prefix = self.conjunction(&[prefix, lit], None, true);
        }
        results
    }
}
