//! The atoms of one predicate.

use std::ops::Range;

use bit_set::BitSet;
use wellset_program::{Atom, ProgramLit, Sink};

use super::{Index, Shape, Table};
use crate::term::{Functor, Symbols, Value};

/// Which rows a body atom sees in a round of semi-naive evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Those that earlier rounds have joined.
    Old,
    /// Those that drive this round.
    New,
    /// Both. Rows derived in this round wait for the next.
    Known,
}

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub functor: Option<Functor>,
    pub table: Table,
    pub indexes: Vec<Index>,
    /// Rows before this one are facts and take no further space.
    first_open: usize,
    /// The atom of each row from `first_open` on; atom 0 if the row was a fact from the start.
    atoms: Vec<Atom>,
    /// The rows from `first_open` on that got an atom and proved to be facts later.
    facts: BitSet,
    new: Range<usize>,
    /// The rows before this one have been shown and projected by an earlier step.
    pub reported: usize,
    /// The length at which they were estimated, and each column's count of distinct values.
    distinct: (usize, Vec<f64>),
}

impl Relation {
    pub fn new(functor: Option<Functor>, arity: usize) -> Self {
        let (indexes, atoms, facts, distinct) = Default::default();
        Self {
            functor,
            table: Table::new(arity),
            indexes,
            first_open: usize::MAX,
            atoms,
            facts,
            new: 0..0,
            reported: 0,
            distinct,
        }
    }

    /// Moves the atoms out, and leaves an empty relation of the same predicate.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.functor, self.table.width()))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn rows(&self, rows: Rows) -> Range<usize> {
        match rows {
            Rows::Old => 0..self.new.start,
            Rows::New => self.new.clone(),
            Rows::Known => 0..self.new.end,
        }
    }

    /// Starts a round, and returns whether it has new rows.
    pub fn advance(&mut self) -> bool {
        self.new = self.new.end..self.len();
        !self.new.is_empty()
    }

    /// Makes every row old.
    pub fn settle(&mut self) {
        self.new = self.len()..self.len();
    }

    pub fn is_all_facts(&self) -> bool {
        self.atoms.is_empty()
    }

    /// The row's literal: [`ProgramLit::TRUE`] for a fact.
    #[inline]
    pub fn lit(&self, row: usize) -> ProgramLit {
        match row.checked_sub(self.first_open) {
            Some(open) if !self.facts.contains(open) => self.atoms[open].positive(),
            _ => ProgramLit::TRUE,
        }
    }

    /// The row's atom, even if it has since become a fact.
    pub fn atom(&self, row: usize) -> Option<Atom> {
        row.checked_sub(self.first_open).map(|open| self.atoms[open]).filter(|&atom| atom != Atom::default())
    }

    /// Adds an atom that may be true, and returns its literal.
    #[inline]
    pub fn add_possible(&mut self, values: &[Value], new_atom: impl FnOnce() -> Atom) -> ProgramLit {
        let (row, is_new) = self.table.insert(values);
        if is_new {
            self.first_open = self.first_open.min(row);
            self.atoms.push(new_atom());
        }
        self.lit(row)
    }

    pub fn add_fact(&mut self, values: &[Value], sink: &mut dyn Sink) {
        let (row, is_new) = self.table.insert(values);
        match row.checked_sub(self.first_open) {
            Some(_) if is_new => self.atoms.push(Atom::default()),
            Some(open) => promote(self.atoms[open], open, &mut self.facts, sink),
            None => {}
        }
    }

    /// Adds the rows in `values`. Without columns, that is one row.
    pub fn add_facts(&mut self, values: &[Value], sink: &mut dyn Sink) {
        if self.table.width() == 0 {
            return self.add_fact(values, sink);
        }
        if self.is_all_facts() {
            return self.table.insert_all(values, |_| {});
        }
        self.table.insert_all(values, |row| {
            if let Some(open) = row.checked_sub(self.first_open).filter(|&open| open < self.atoms.len()) {
                promote(self.atoms[open], open, &mut self.facts, sink);
            }
        });
        self.atoms.resize(self.len() - self.first_open, Atom::default());
    }

    /// A copy with the true atoms as facts, and without the false ones.
    pub fn in_model(&self, value: &dyn Fn(ProgramLit) -> Option<bool>) -> Self {
        let mut copy = Self::new(self.functor, self.table.width());
        let value_of = |row: usize| match self.lit(row) {
            ProgramLit::TRUE => Some(true),
            lit if lit.atom().index() > Atom::LIMIT => Some(false),
            lit => value(lit),
        };
        (0..self.len())
            .filter(|&row| value_of(row) == Some(true))
            .for_each(|row| _ = copy.table.insert(self.table.row(row)));
        (0..self.len())
            .filter(|&row| value_of(row).is_none())
            .for_each(|row| _ = copy.add_possible(self.table.row(row), || self.lit(row).atom()));
        copy.settle();
        copy
    }

    pub fn index_for(&mut self, shape: Shape) -> usize {
        self.indexes.iter().position(|index| index.shape == shape).unwrap_or_else(|| {
            self.indexes.push(Index::new(shape));
            self.indexes.len() - 1
        })
    }

    #[inline]
    pub fn update_index(&mut self, index: usize, symbols: &Symbols) {
        self.indexes[index].update(&self.table, self.new.end, symbols);
    }

    /// An estimate of each column's count of distinct values, renewed when the relation doubles.
    pub fn distinct(&mut self) -> &[f64] {
        let len = self.len();
        if self.distinct.1.is_empty() || len > 2 * self.distinct.0 {
            self.distinct =
                (len, (0..self.table.width()).map(|column| estimate_distinct(&self.table, column)).collect());
        }
        &self.distinct.1
    }
}

/// Rules may already mention the atom, so the sink must learn that it is a fact.
fn promote(atom: Atom, open: usize, facts: &mut BitSet, sink: &mut dyn Sink) {
    if atom != Atom::default() && facts.insert(open) && atom.index() <= Atom::LIMIT {
        sink.normal_rule(atom, &[]);
    }
}

/// Chao's estimator, from how many values a sample holds once and twice.
fn estimate_distinct(table: &Table, column: usize) -> f64 {
    const SAMPLE: usize = 1024;
    let len = table.len();
    let mut rows: Vec<usize> = (0..len.min(SAMPLE)).collect();
    if len > SAMPLE {
        let scramble = |seed: u64| (seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32).pow(2) >> 16;
        rows.iter_mut().for_each(|row| *row = (scramble(*row as u64 + 1) % len as u64) as usize);
        rows.sort_unstable();
        rows.dedup();
    }
    let mut sample: Vec<Value> = rows.iter().map(|&row| table.row(row)[column]).collect();
    sample.sort_unstable();
    let runs = sample.chunk_by(|one, other| one == other).map(<[Value]>::len);
    let count = |times: usize| runs.clone().filter(|&run| run == times).count() as f64;
    let unseen = if len > SAMPLE { count(1).powi(2) / (2.0 * count(2) + 1.0) } else { 0.0 };
    (runs.count() as f64 + unseen).clamp(1.0, len.max(1) as f64)
}
