//! The ground atoms that have a symbol.

use std::ops::Range;

use wellset_grounder::{Atoms, Domain};
use wellset_program::ProgramLit;

use super::Atom;
use crate::{Solver, Symbol};

/// A predicate, such as `p/2` or `-p/2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    /// Its name, without a sign.
    pub name: String,
    /// The number of its arguments.
    pub arity: usize,
    /// Whether it is classically negated.
    pub is_negated: bool,
}

/// What grounding knows of an atom that can be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AtomKind {
    /// It is true in every model.
    Fact,
    /// Its value is an input. See [`Solver::set_external`].
    External,
    /// The search finds its value.
    Open,
}

/// The atoms that grounding has found can be true, whether they are shown or not.
///
/// ```
/// use wellset::ground::{AtomKind, Signature};
/// use wellset::{Options, Solver};
///
/// let mut solver = Solver::new(Options::default());
/// solver.add("p(1). { p(2) }. #external q.")?;
/// solver.ground()?;
/// let mut atoms = solver.symbolic_atoms();
/// let p = Signature { name: "p".into(), arity: 1, is_negated: false };
/// let symbols = Vec::from_iter(atoms.by_signature(&p));
/// assert_eq!(format!("{symbols:?}"), "[p(1), p(2)]");
/// assert_eq!(atoms.kind(&symbols[0]), Some(AtomKind::Fact));
/// assert_eq!(atoms.len(), 3);
/// # Ok::<(), wellset::Error>(())
/// ```
pub struct SymbolicAtoms<'a>(pub(crate) Atoms<'a>);

impl Solver {
    /// The atoms of all groundings so far. It grounds the predicates that were too large to get their atoms unasked.
    pub fn symbolic_atoms(&mut self) -> SymbolicAtoms<'_> {
        self.try_to_ground_everything();
        self.atoms_so_far()
    }

    /// As [`Self::symbolic_atoms`], for a caller that reads only the atoms with this name and arity.
    /// Other large predicates may lack their atoms.
    pub fn symbolic_atoms_for(&mut self, name: &str, arity: usize) -> SymbolicAtoms<'_> {
        if self.grounder.is_postponed(name, arity) { self.symbolic_atoms() } else { self.atoms_so_far() }
    }

    pub(crate) fn atoms_so_far(&mut self) -> SymbolicAtoms<'_> {
        self.import_symbols();
        SymbolicAtoms(self.grounder.atoms(&mut self.program))
    }
}

impl<'a> SymbolicAtoms<'a> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.domains().map(|domain| domain.size).sum()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The predicates that the program mentions. Some may have no atom.
    pub fn signatures(&self) -> Vec<Signature> {
        let signature = |domain: Domain| Signature {
            name: self.0.name(domain).to_owned(),
            arity: domain.arity(),
            is_negated: domain.is_negated(),
        };
        self.0.domains().map(signature).collect()
    }

    /// The atoms of one predicate, in the order in which they were found.
    pub fn by_signature(&self, signature: &Signature) -> Symbols<'_, 'a> {
        let domain = self.0.domain(&signature.name, signature.arity, signature.is_negated);
        Symbols { atoms: &self.0, domain, rows: 0..domain.map_or(0, |domain| domain.size) }
    }

    /// What is known of an atom. `None` if it is not among these, and so is false.
    pub fn kind(&mut self, symbol: &Symbol) -> Option<AtomKind> {
        let place = self.0.find(symbol)?;
        Some(if self.0.lit(place) == ProgramLit::TRUE {
            AtomKind::Fact
        } else if self.0.is_external(place) {
            AtomKind::External
        } else {
            AtomKind::Open
        })
    }

    /// The atom of the ground program for a symbol. A fact gets one when it is first asked for.
    pub fn atom(&mut self, symbol: &Symbol) -> Option<Atom> {
        let place = self.0.find(symbol)?;
        Some(Atom(self.0.number(place)))
    }
}

/// The atoms of one predicate. It skips in constant time. See [`SymbolicAtoms::by_signature`].
pub struct Symbols<'view, 'a> {
    atoms: &'view Atoms<'a>,
    domain: Option<Domain>,
    rows: Range<usize>,
}

impl Iterator for Symbols<'_, '_> {
    type Item = Symbol;

    fn next(&mut self) -> Option<Symbol> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Symbol> {
        let row = self.rows.nth(skipped)?;
        Some(self.atoms.symbol(self.domain?.place(row)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl ExactSizeIterator for Symbols<'_, '_> {}
