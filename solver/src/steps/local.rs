//! A step over its own atoms alone.
//!
//! The well-founded engine and the translation keep tables over all atoms of their program. A small step
//! after many others is therefore copied with its atoms numbered anew, so that its cost does not grow with
//! theirs. The atoms keep their order, and so the translation is the same.

use std::borrow::Cow;

use wellset_program::{Atom, Directive, Program, ProgramLit, Rule};

use crate::config::Tuning;

pub(crate) struct LocalStep<'a> {
    /// The step's rules over the local atoms.
    pub rules: Cow<'a, Program>,
    /// The originals of the first local atoms, from atom 0 on, in ascending order.
    listed: Vec<Atom>,
    /// The original of the local atom after those. All greater atoms follow it.
    first_unlisted: usize,
}

impl<'a> LocalStep<'a> {
    /// Its atoms are those from `first_new` on, those of its rules and externals, and the `renewed` ones.
    pub fn new(step: &'a Program, first_new: usize, renewed: &[Atom], tuning: &Tuning) -> Self {
        let mut local = Self { rules: Cow::Borrowed(step), listed: vec![Atom::new(0)], first_unlisted: 1 };
        let atom_bound = step.atom_bound().max(first_new);
        let own_size = step.rule_count() + step.directives.len() + atom_bound - first_new;
        let has_few_earlier = first_new as u64 <= tuning.interval(1 + own_size as u64);
        if has_few_earlier && atom_bound == step.atom_bound() {
            return local;
        }

        local.listed.extend(renewed);
        let is_earlier = |atom: &Atom| atom.index() < first_new;
        for rule in step.rules() {
            local.listed.extend(rule.head.iter().copied().filter(is_earlier));
            local.listed.extend(rule.body.iter().map(|lit| lit.atom()).filter(is_earlier));
        }
        for directive in &step.directives {
            if let &Directive::External(atom, _) = directive {
                local.listed.extend(Some(atom).filter(is_earlier));
            }
        }
        local.listed.sort_unstable();
        local.listed.dedup();
        local.first_unlisted = first_new;
        local.rules = Cow::Owned(local.copy_rules(step, local.listed.len() + atom_bound - first_new));
        local
    }

    fn copy_rules(&self, step: &Program, local_bound: usize) -> Program {
        let mut copy = Program::default();
        copy.reserve_atoms(local_bound);
        let mut head: Vec<Atom> = Vec::new();
        let mut body: Vec<ProgramLit> = Vec::new();
        for rule in step.rules() {
            head.clear();
            head.extend(rule.head.iter().map(|&atom| self.local(atom)));
            body.clear();
            body.extend(rule.body.iter().map(|lit| lit.with_atom(self.local(lit.atom()))));
            Rule { head: &head, body: &body, ..rule }.replay(&mut copy);
        }
        copy
    }

    /// Whether each atom of all steps is its own local atom.
    pub fn has_all_atoms(&self) -> bool {
        matches!(self.rules, Cow::Borrowed(_))
    }

    /// The local atoms, except atom 0.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (1..self.rules.atom_bound()).map(Atom::new)
    }

    /// The local atom for one of the step.
    #[inline]
    pub fn local(&self, original: Atom) -> Atom {
        match original.index().checked_sub(self.first_unlisted) {
            Some(offset) => Atom::new(self.listed.len() + offset),
            None => Atom::new(self.listed.partition_point(|&listed| listed < original)),
        }
    }

    #[inline]
    pub fn original(&self, local: Atom) -> Atom {
        match local.index().checked_sub(self.listed.len()) {
            Some(offset) => Atom::new(self.first_unlisted + offset),
            None => self.listed[local.index()],
        }
    }
}
