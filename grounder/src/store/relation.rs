//! The atoms of one predicate: which of them are facts, and which are new in this round.
//!
//! Semi-naive evaluation (Bancilhon 1986) divides the rows into three ranges:
//!
//! ```text
//! | old: joined in earlier rounds | new: the delta | derived in this round, and not seen by it |
//! ```

use std::ops::Range;

use bit_set::BitSet;
use hashbrown::HashMap;
use wellset_program::{Atom, ProgramLit, Sink};

use super::distinct::DistinctCounts;
use super::grid::Grid;
use super::hiding::Finder;
use super::index::Index;
use super::marks::Marks;
use super::shape::Shape;
use super::table::{Inserted, Table};
use crate::term::{Functor, Symbols, Value};
use crate::workers::{Part, Workers};

/// Which rows a body atom sees in a round of semi-naive evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rows {
    /// Those that earlier rounds have joined.
    Old,
    /// Those that the last round has derived: the delta.
    New,
    /// Both. Rows derived in this round wait for the next.
    Known,
}

/// The atoms of a predicate that can be true. Each is a fact, or has an [`Atom`] in the ground program.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    /// `None` for an auxiliary predicate.
    pub functor: Option<Functor>,
    /// The arguments of each atom.
    pub table: Table,
    pub indexes: Vec<Index>,
    /// The rows before this one have been shown by an earlier step.
    pub reported: usize,
    /// Only a [frozen](Self::freeze) relation can have one.
    pub grid: Option<Box<Grid>>,
    atoms: RowAtoms,
    /// The numbers that the grounder's caller has asked for, of rows that were added as facts.
    fact_numbers: HashMap<usize, Atom>,
    /// The rows that joins pass over. Only [updates](crate::updates) hide any, and their plans have no windows.
    pub(super) hidden: Marks,
    pub(super) finder: Option<Finder>,
    new_rows: Range<usize>,
    distinct: DistinctCounts,
}

/// The ground program's atom for each row that has one. A relation of facts takes no space here.
#[derive(Clone, Debug)]
struct RowAtoms {
    /// The first row that was not added as a fact, or `usize::MAX`. The other fields count from this row.
    first_row: usize,
    /// The default atom stands for a row that was added as a fact.
    atoms: Vec<Atom>,
    /// The rows that got an atom and proved to be facts later.
    promoted: BitSet,
}

impl RowAtoms {
    /// Notes that a row is a fact. Rules may already mention its atom, so the sink is told as well.
    #[inline]
    fn promote(&mut self, row: usize, sink: &mut dyn Sink) {
        let Some(offset) = row.checked_sub(self.first_row) else { return };
        let Some(&atom) = self.atoms.get(offset) else { return };
        if atom != Atom::default() && self.promoted.insert(offset) && is_in_program(atom) {
            sink.normal_rule(atom, &[]);
        }
    }
}

/// False for a placeholder, which evaluation gives to a row that no ground rule may mention.
fn is_in_program(atom: Atom) -> bool {
    atom.index() <= Atom::LIMIT
}

impl Relation {
    pub fn new(functor: Option<Functor>, arity: usize) -> Self {
        Self {
            functor,
            table: Table::new(arity),
            indexes: Vec::new(),
            reported: 0,
            grid: None,
            atoms: RowAtoms { first_row: usize::MAX, atoms: Vec::new(), promoted: BitSet::new() },
            fact_numbers: HashMap::new(),
            hidden: Marks::default(),
            finder: None,
            new_rows: 0..0,
            distinct: DistinctCounts::default(),
        }
    }

    /// Moves the atoms out, and leaves an empty relation of the same predicate.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.functor, self.table.width()))
    }

    /// The number of rows, with those that wait for the next round.
    #[inline]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn rows(&self, rows: Rows) -> Range<usize> {
        match rows {
            Rows::Old => 0..self.new_rows.start,
            Rows::New => self.new_rows.clone(),
            Rows::Known => 0..self.new_rows.end,
        }
    }

    /// Starts a round, and returns whether it has new rows.
    pub fn advance(&mut self) -> bool {
        self.new_rows = self.new_rows.end..self.len();
        !self.new_rows.is_empty()
    }

    /// Makes every row old.
    pub fn settle(&mut self) {
        self.new_rows = self.len()..self.len();
    }

    /// Promises that it never changes again, which may make look-ups faster. All rows must be old.
    pub fn freeze(&mut self) {
        self.grid = Grid::new(&self.table, |row| self.lit(row)).map(Box::new);
    }

    /// Removes the rows from `len` on, none of which may be a fact, and makes the others old.
    pub fn truncate(&mut self, len: usize, symbols: &Symbols) {
        for index in &mut self.indexes {
            index.truncate(&self.table, len, symbols);
        }
        self.table.truncate(len);
        self.atoms.atoms.truncate(len.saturating_sub(self.atoms.first_row));
        self.settle();
    }

    /// Whether every row was added as a fact.
    pub fn is_all_facts(&self) -> bool {
        self.atoms.atoms.is_empty()
    }

    /// The row's literal: [`ProgramLit::TRUE`] for a fact.
    #[inline]
    pub fn lit(&self, row: usize) -> ProgramLit {
        match row.checked_sub(self.atoms.first_row) {
            Some(offset) if !self.atoms.promoted.contains(offset) => self.atoms.atoms[offset].positive(),
            _ => ProgramLit::TRUE,
        }
    }

    /// The literal of the atom with these arguments: [`ProgramLit::FALSE`] if it has no row.
    pub fn lit_of(&self, arguments: &[Value]) -> ProgramLit {
        self.table.find(arguments).map_or(ProgramLit::FALSE, |row| self.lit(row))
    }

    /// The row's atom, even if it has since become a fact. `None` if it was added as a fact.
    pub fn atom(&self, row: usize) -> Option<Atom> {
        let offset = row.checked_sub(self.atoms.first_row)?;
        let atom = self.atoms.atoms[offset];
        if atom == Atom::default() { None } else { Some(atom) }
    }

    /// Adds an atom that may be true, and returns its literal. `new_atom` is called only for a new row.
    #[inline]
    pub fn add_possible(&mut self, values: &[Value], new_atom: impl FnOnce() -> Atom) -> ProgramLit {
        let row = self.add_possible_row(values, new_atom);
        self.lit(row)
    }

    /// As [`Self::add_possible`], but returns the row.
    #[inline(always)]
    pub fn add_possible_row(&mut self, values: &[Value], new_atom: impl FnOnce() -> Atom) -> usize {
        let Inserted { number: row, is_new } = self.table.insert(values);
        if is_new {
            self.atoms.first_row = self.atoms.first_row.min(row);
            self.atoms.atoms.push(new_atom());
        }
        row
    }

    /// A range that has all rows that were not added as facts.
    pub fn rows_with_atoms(&self) -> Range<usize> {
        self.atoms.first_row.min(self.len())..self.len()
    }

    /// The row's atom, or else its fact number, which `new_number` gives when it is first asked for.
    pub fn number(&mut self, row: usize, new_number: impl FnOnce() -> Atom) -> Atom {
        self.atom(row).unwrap_or_else(|| *self.fact_numbers.entry(row).or_insert_with(new_number))
    }

    /// Makes a fact of a row that the ground program makes true already.
    pub fn mark_as_fact(&mut self, row: usize) {
        if let Some(offset) = row.checked_sub(self.atoms.first_row) {
            self.atoms.promoted.insert(offset);
        }
    }

    /// Makes facts of the rows that are true in all models, and removes those that are true in none.
    /// The other rows keep their order and their atoms.
    pub fn simplify(&mut self, fixed_value: &dyn Fn(ProgramLit) -> Option<bool>) {
        let mut false_rows = BitSet::new();
        for row in self.rows_with_atoms() {
            let lit = self.lit(row);
            if lit == ProgramLit::TRUE {
                continue;
            }
            match fixed_value(lit) {
                Some(true) => self.mark_as_fact(row),
                Some(false) => _ = false_rows.insert(row),
                None => {}
            }
        }
        if !false_rows.is_empty() {
            *self = self.without_rows(&false_rows);
        }
    }

    fn without_rows(&self, removed: &BitSet) -> Self {
        let mut copy = Self::new(self.functor, self.table.width());
        for row in (0..self.len()).filter(|&row| !removed.contains(row)) {
            let values = self.table.row(row);
            let new_row = if row < self.atoms.first_row {
                copy.table.insert(values).number
            } else {
                copy.add_possible_row(values, || self.atom(row).unwrap_or_default())
            };
            if self.lit(row) == ProgramLit::TRUE {
                copy.mark_as_fact(new_row);
            }
            if let Some(&number) = self.fact_numbers.get(&row) {
                copy.fact_numbers.insert(new_row, number);
            }
            copy.reported += usize::from(row < self.reported);
        }
        copy.settle();
        copy
    }

    /// Adds a fact, or makes a fact of an atom that was only possible.
    pub fn add_fact(&mut self, values: &[Value], sink: &mut dyn Sink) {
        let Inserted { number: row, is_new } = self.table.insert(values);
        if !is_new {
            self.atoms.promote(row, sink);
        } else if row >= self.atoms.first_row {
            self.atoms.atoms.push(Atom::default());
        }
    }

    /// Adds many facts, whose arguments lie end to end in `values`. With arity 0, it adds the only one.
    pub fn add_facts(&mut self, values: &[Value], sink: &mut dyn Sink) {
        if self.table.width() == 0 {
            self.add_fact(values, sink);
        } else if self.is_all_facts() {
            self.table.insert_all(values, |_| {});
        } else {
            self.table.insert_all(values, |inserted| {
                if !inserted.is_new {
                    self.atoms.promote(inserted.number, sink);
                }
            });
            self.atoms.atoms.resize(self.table.len() - self.atoms.first_row, Atom::default());
        }
    }

    /// Adds facts that differ from each other and from all rows. The arity must not be 0.
    pub fn add_new_facts(&mut self, parts: &[impl Part<Value>], workers: &Workers) {
        self.table.append_distinct(parts, workers);
        if !self.is_all_facts() {
            self.atoms.atoms.resize(self.table.len() - self.atoms.first_row, Atom::default());
        }
    }

    /// Frees what serves only to find rows. It is made again when it is needed.
    pub fn forget_access_paths(&mut self) {
        self.table.forget_slots();
        for index in &mut self.indexes {
            *index = Index::new(index.shape().clone());
        }
    }

    /// Does on all threads what the first look-up would do on one.
    pub fn prepare_look_ups(&self, workers: &Workers) {
        if self.grid.is_none() {
            self.table.prepare_look_ups(workers);
        }
    }

    /// A copy in which the atoms that are true in a model are facts, and the false ones are gone.
    pub fn in_model(&self, value: &dyn Fn(ProgramLit) -> Option<bool>) -> Self {
        let value_of = |row: usize| match self.lit(row) {
            ProgramLit::TRUE => Some(true),
            lit if !is_in_program(lit.atom()) => Some(false),
            lit => value(lit),
        };
        let mut copy = Self::new(self.functor, self.table.width());
        for row in 0..self.len() {
            if value_of(row) == Some(true) {
                copy.table.insert(self.table.row(row));
            }
        }
        for row in 0..self.len() {
            if value_of(row).is_none() {
                copy.add_possible(self.table.row(row), || self.lit(row).atom());
            }
        }
        copy.settle();
        copy
    }

    /// A copy without indexes, in which the facts come first and each open atom has another number.
    pub fn renumbered(&self, mut new_number: impl FnMut(Atom) -> Atom) -> Self {
        let mut copy = self.in_model(&|_| Some(false));
        for row in self.rows_with_atoms().filter(|&row| self.lit(row) != ProgramLit::TRUE) {
            copy.add_possible(self.table.row(row), || new_number(self.lit(row).atom()));
        }
        copy.settle();
        copy
    }

    /// The number of the index for a shape. A new index is empty until [`Self::update_index`] fills it.
    pub fn index_for(&mut self, shape: Shape) -> usize {
        if let Some(number) = self.indexes.iter().position(|index| *index.shape() == shape) {
            return number;
        }
        self.indexes.push(Index::new(shape));
        self.indexes.len() - 1
    }

    /// Brings an index up to date with the [`Rows::Known`] rows.
    #[inline]
    pub fn update_index(&mut self, index: usize, symbols: &Symbols) {
        self.indexes[index].update(&self.table, self.new_rows.end, symbols);
    }

    /// A separate index of the [`Rows::Known`] rows, with each bucket sorted by one of the shape's outputs.
    pub fn sorted_index(&self, shape: Shape, output: usize, symbols: &Symbols) -> Index {
        let mut index = Index::new(shape);
        index.update(&self.table, self.new_rows.end, symbols);
        index.sorted_by(output, symbols)
    }

    /// An estimate of the number of distinct values in each column.
    pub fn distinct(&mut self) -> &[f64] {
        self.distinct.get(&self.table)
    }
}
