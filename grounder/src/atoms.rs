//! The ground atoms so far, as the grounder's caller reads them and adds to them.

use std::cmp::Ordering;

use wellset_program::{Atom, ProgramLit, Sink, Symbol, SymbolView};

use crate::eval::Outputs;
use crate::store::{Predicate, Store};
use crate::term::{Functor, Symbols, Value};

/// Where the store has an atom. It is valid until the store is simplified.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    predicate: Predicate,
    row: usize,
}

/// The atoms of one predicate, as long as no atom is added or removed.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    pub(crate) predicate: Predicate,
    pub(crate) functor: Functor,
    pub size: usize,
}

impl Domain {
    /// `row` must be below the size.
    pub fn place(self, row: usize) -> Place {
        Place { predicate: self.predicate, row }
    }

    pub fn arity(self) -> usize {
        self.functor.arity as usize
    }

    pub fn is_negated(self) -> bool {
        self.functor.negative
    }
}

/// A view of the named atoms that can be true.
pub struct Atoms<'a> {
    pub(crate) symbols: &'a mut Symbols,
    pub(crate) store: &'a mut Store,
    pub(crate) outputs: &'a mut Outputs,
    pub(crate) sink: &'a mut dyn Sink,
}

impl Atoms<'_> {
    /// The same view, for a shorter time.
    pub fn reborrow(&mut self) -> Atoms<'_> {
        Atoms { symbols: self.symbols, store: self.store, outputs: self.outputs, sink: self.sink }
    }

    /// One for each predicate that has been mentioned.
    pub fn domains(&self) -> impl Iterator<Item = Domain> {
        let named = self.store.named();
        named.map(|(predicate, functor)| Domain { predicate, functor, size: self.store[predicate].len() })
    }

    pub fn domain(&self, name: &str, arity: usize, is_negated: bool) -> Option<Domain> {
        let name = self.symbols.find_name(name)?;
        let functor = Functor { name, arity: u32::try_from(arity).ok()?, negative: is_negated };
        let predicate = self.store.find(functor)?;
        Some(Domain { predicate, functor, size: self.store[predicate].len() })
    }

    pub fn name(&self, domain: Domain) -> &str {
        self.symbols.text(domain.functor.name)
    }

    /// The functor and the arguments of a symbol, if it can be an atom.
    fn split(&mut self, symbol: &Symbol) -> Option<(Functor, smallvec::SmallVec<[Value; 8]>)> {
        let SymbolView::Function { name, arguments, is_negated } = symbol.view() else { return None };
        let positive = Functor::new(self.symbols.any_function_name(name), arguments.len());
        let row = arguments.iter().map(|argument| self.symbols.value_of(argument)).collect();
        Some((Functor { negative: is_negated, ..positive }, row))
    }

    pub fn find(&mut self, symbol: &Symbol) -> Option<Place> {
        let (functor, arguments) = self.split(symbol)?;
        let predicate = self.store.find(functor)?;
        Some(Place { predicate, row: self.store[predicate].table.find(&arguments)? })
    }

    /// Finds an atom, or adds it as one that can be true. `None` if the symbol is not a function.
    pub fn add(&mut self, symbol: &Symbol) -> Option<Place> {
        let (functor, arguments) = self.split(symbol)?;
        let predicate = self.store.predicate(functor);
        let relation = &mut self.store[predicate];
        let row = relation.add_possible_row(&arguments, || self.sink.new_atom());
        relation.settle();
        Some(Place { predicate, row })
    }

    /// Lets later rules read an atom as a fact. The ground program must make it true.
    pub fn mark_as_fact(&mut self, place: Place) {
        self.store[place.predicate].mark_as_fact(place.row);
    }

    pub fn symbol(&self, place: Place) -> Symbol {
        let relation = &self.store[place.predicate];
        let functor = relation.functor.expect("a place is that of a named atom");
        self.symbols.function_symbol(functor, relation.table.row(place.row))
    }

    pub fn arguments(&self, place: Place) -> Vec<Symbol> {
        self.store[place.predicate]
            .table
            .row(place.row)
            .iter()
            .map(|&value| self.symbols.symbol(value))
            .collect()
    }

    /// Sorts atoms of one predicate by their arguments.
    pub fn sort(&self, places: &mut [Place]) {
        let row = |place: &Place| self.store[place.predicate].table.row(place.row);
        places.sort_unstable_by(|one, other| {
            let difference = row(one).iter().zip(row(other)).find(|(one, other)| one != other);
            difference.map_or(Ordering::Equal, |(&one, &other)| self.symbols.compare(one, other))
        });
    }

    /// The atom's literal in the ground program, which is `TRUE` for a fact.
    pub fn lit(&self, place: Place) -> ProgramLit {
        self.store[place.predicate].lit(place.row)
    }

    pub fn is_external(&self, place: Place) -> bool {
        let lit = self.lit(place);
        lit != ProgramLit::TRUE && self.outputs.externals.contains(&lit.atom())
    }

    /// The atom's number. A fact has none until it is asked for one. It then gets a *fact number*: an atom of
    /// the sink that stands in no ground rule.
    pub fn number(&mut self, place: Place) -> Atom {
        self.store[place.predicate].number(place.row, || {
            let atom = self.sink.new_atom();
            self.outputs.fact_numbers.insert(atom.index());
            self.outputs.fact_number_count += 1;
            atom
        })
    }

    /// The literal that stands for this one in the ground program: a constant if it has a fact number.
    pub fn resolve(&self, lit: ProgramLit) -> ProgramLit {
        self.outputs.resolve(lit)
    }

    /// The text of each atom, or `None` for one without a name. This reads the whole store.
    pub fn texts_of(&self, atoms: &[Atom]) -> Vec<Option<String>> {
        crate::analysis::texts_of(atoms, self.store, self.symbols)
    }

    /// Gives a number to each fact that no step has reported yet, until `limit` facts have one.
    pub(crate) fn number_new_facts(&mut self, limit: usize) {
        if self.outputs.fact_number_count >= limit {
            return;
        }
        for domain in Vec::from_iter(self.domains()) {
            for row in self.store[domain.predicate].reported..domain.size {
                if self.outputs.fact_number_count >= limit {
                    return;
                }
                self.number(domain.place(row));
            }
        }
    }
}
