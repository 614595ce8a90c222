//! The symbols that a model can show, each with its condition.
//!
//! Ground input can have several output statements for one symbol, and several steps can show one
//! term. That is one symbol, which holds under any of the conditions. As in clingo, an atom of the
//! source that is also shown as a term is two symbols.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use wellset_program::{Atom, LabelKind, Program, ProgramLit, any_of};

/// A symbol, which a model shows if `condition` is true.
#[derive(Clone, Copy)]
pub(crate) struct ShownSymbol {
    /// The number of its text, and of its label, in the program.
    pub text: u32,
    pub condition: ProgramLit,
}

impl ShownSymbol {
    /// Whether it is shown as a term, and not as an atom of the source.
    fn is_term(self, program: &Program) -> bool {
        program.labels[self.text as usize].kind == LabelKind::ShownTerm
    }

    fn bytes(self, program: &Program) -> &[u8] {
        program.texts.bytes(self.text as usize)
    }
}

/// The shown symbols of all steps.
#[derive(Default)]
pub(crate) struct Shown {
    symbols: Vec<ShownSymbol>,
    /// The indexes of the terms among the first `indexed` symbols, hashed by their texts.
    terms: HashTable<u32>,
    indexed: usize,
    /// How many of the program's labels have been taken.
    labels_taken: usize,
}

impl Shown {
    pub fn symbols(&self) -> &[ShownSymbol] {
        &self.symbols
    }

    /// Takes the program's new labels, and returns the indexes of the new symbols.
    /// `may_repeat` says whether two labels can be for the same term.
    pub fn update(&mut self, program: &mut Program, may_repeat: bool) -> Range<usize> {
        let first_new = self.symbols.len();
        let mut has_terms = false;
        for (text, label) in (0..).zip(&program.labels).skip(self.labels_taken) {
            has_terms |= label.kind == LabelKind::ShownTerm;
            if label.kind != LabelKind::HiddenAtom {
                self.symbols.push(ShownSymbol { text, condition: label.condition });
            }
        }
        self.labels_taken = program.labels.len();
        if has_terms && may_repeat {
            let conditions = self.remove_repeats(program);
            self.merge_conditions(conditions, program);
        }
        first_new..self.symbols.len()
    }

    /// Keeps only the first symbol for each term. Returns all conditions of each repeated term, by the
    /// index of that symbol.
    fn remove_repeats(&mut self, program: &Program) -> BTreeMap<usize, Vec<ProgramLit>> {
        let hash = |symbol: ShownSymbol| FixedState::default().hash_one(symbol.bytes(program));
        let mut conditions = BTreeMap::new();
        let symbols = &mut self.symbols;
        for symbol in symbols.split_off(self.indexed) {
            if !symbol.is_term(program) {
                symbols.push(symbol);
                continue;
            }
            let is_same = |&index: &u32| symbols[index as usize].bytes(program) == symbol.bytes(program);
            match self.terms.entry(hash(symbol), is_same, |&index| hash(symbols[index as usize])) {
                Entry::Occupied(known) => {
                    let index = *known.get() as usize;
                    let all = conditions.entry(index).or_insert_with(|| vec![symbols[index].condition]);
                    all.push(symbol.condition);
                }
                Entry::Vacant(free) => {
                    free.insert(symbols.len() as u32);
                    symbols.push(symbol);
                }
            }
        }
        self.indexed = symbols.len();
        conditions
    }

    /// Gives each of these symbols the disjunction of its conditions. Equal disjunctions share an atom.
    fn merge_conditions(&mut self, conditions: BTreeMap<usize, Vec<ProgramLit>>, program: &mut Program) {
        let mut disjunctions: BTreeMap<Vec<ProgramLit>, ProgramLit> = BTreeMap::new();
        for (index, mut lits) in conditions {
            lits.sort_unstable();
            lits.dedup();
            let disjunction =
                disjunctions.entry(lits).or_insert_with_key(|lits| any_of(program, lits.chunks(1)));
            self.symbols[index].condition = *disjunction;
        }
    }

    /// Renames atoms in the conditions of the terms whose labels come before `first_label`.
    pub fn rename_in_terms(&mut self, program: &Program, first_label: usize, names: &BTreeMap<Atom, Atom>) {
        for symbol in &mut self.symbols {
            if symbol.text as usize >= first_label {
                break;
            }
            if symbol.is_term(program) {
                symbol.condition = symbol.condition.renamed(names);
            }
        }
    }
}
