//! The symbols that a model can show, each with its condition.
//!
//! Ground input can have several output statements for one symbol, and several steps can show one
//! term. That is one symbol, which holds under any of the conditions. As in clingo, an atom of the
//! source that is also shown as a term is two.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use wellset_program::{Atom, Label, Program, ProgramLit, any_of};

#[derive(Default)]
pub(crate) struct Shown {
    /// The number of each symbol's text, and its condition.
    entries: Vec<(u32, ProgramLit)>,
    /// The places of the terms among the first `indexed` entries, by text.
    terms: HashTable<u32>,
    indexed: usize,
    labels_done: usize,
}

impl Shown {
    pub fn entries(&self) -> &[(u32, ProgramLit)] {
        &self.entries
    }

    /// Takes the program's new labels, and returns the places of the new symbols.
    /// `may_repeat` says whether two labels can be for the same term.
    pub fn update(&mut self, program: &mut Program, may_repeat: bool) -> Range<usize> {
        let first = self.entries.len();
        let mut has_terms = false;
        for (text, &(label, lit)) in (0..).zip(&program.labels).skip(self.labels_done) {
            has_terms |= label == Label::ShownTerm;
            if label != Label::HiddenAtom {
                self.entries.push((text, lit));
            }
        }
        self.labels_done = program.labels.len();
        if has_terms && may_repeat {
            self.merge_repeats(program);
        }
        first..self.entries.len()
    }

    fn merge_repeats(&mut self, program: &mut Program) {
        let Self { entries, terms, indexed, .. } = self;
        let hash = |text: u32| FixedState::default().hash_one(program.texts.bytes(text as usize));
        let mut conditions: BTreeMap<u32, Vec<ProgramLit>> = BTreeMap::new();
        for (text, lit) in entries.split_off(*indexed) {
            if program.labels[text as usize].0 == Label::ShownTerm {
                let text_at = |&place: &u32| entries[place as usize].0;
                let is_same = |place: &u32| {
                    program.texts.bytes(text_at(place) as usize) == program.texts.bytes(text as usize)
                };
                match terms.entry(hash(text), is_same, |place| hash(text_at(place))) {
                    Entry::Occupied(known) => {
                        let place = *known.get();
                        conditions.entry(place).or_insert_with(|| vec![entries[place as usize].1]).push(lit);
                        continue;
                    }
                    Entry::Vacant(free) => _ = free.insert(entries.len() as u32),
                }
            }
            entries.push((text, lit));
        }
        *indexed = entries.len();
        // Terms that are shown together share one atom.
        let mut disjunctions: BTreeMap<Vec<ProgramLit>, ProgramLit> = BTreeMap::new();
        for (place, mut lits) in conditions {
            lits.sort_unstable();
            lits.dedup();
            entries[place as usize].1 =
                *disjunctions.entry(lits).or_insert_with_key(|lits| any_of(program, lits.chunks(1)));
        }
    }

    /// Makes the terms that steps before `first_label` have shown read atoms under their other numbers.
    pub fn rename_in_terms(&mut self, program: &Program, first_label: usize, names: &BTreeMap<Atom, Atom>) {
        for (text, lit) in self.entries.iter_mut().take_while(|(text, _)| (*text as usize) < first_label) {
            if program.labels[*text as usize].0 == Label::ShownTerm {
                *lit = lit.renamed(names);
            }
        }
    }
}
