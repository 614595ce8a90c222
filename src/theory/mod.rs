//! Ground theory atoms, such as `&diff { x - y } <= 3`.
//!
//! A `#theory` statement defines their grammar, and the grounder instantiates them. What they mean is up to
//! the caller, who reads them here and enforces them through a propagator or the backend. In rules, each is
//! an ordinary atom that is free unless a rule derives it.
//!
//! ```
//! use wellset::theory::Term;
//! use wellset::{Options, Solver};
//!
//! let mut solver = Solver::new(Options::default());
//! solver.add("#theory sums { term { * : 1, binary, left }; &sum/0 : term, {<=}, term, head }.")?;
//! solver.add("weight(a,2). weight(b,3). &sum { W*X : weight(X,W) } <= 4.")?;
//! solver.ground()?;
//! let theory = solver.theory_atoms();
//! let sum = theory.atoms().next().unwrap();
//! assert_eq!(theory.atom_text(&sum), "&sum{(2*a);(3*b)}<=4");
//! assert_eq!(theory.term(sum.guard.unwrap().term), &Term::Number(4));
//! # Ok::<(), wellset::Error>(())
//! ```

mod state;

use std::sync::Arc;

use hashbrown::HashMap;
pub(crate) use state::TheoryState;
use wellset_program::ProgramLit;
pub use wellset_program::theory::{Bracket, ElementId, Guard, Term, TermId};
use wellset_program::theory::{Content, Theory};

use crate::ground::{Atom, Literal};

/// One theory atom. Its parts are in the [`TheoryAtoms`] that it comes from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TheoryAtom<'a> {
    /// The atom that stands for it in rules, or `None` for a directive.
    pub atom: Option<Atom>,
    /// What follows the `&`.
    pub name: TermId,
    /// What stands in its braces.
    pub elements: &'a [ElementId],
    /// What follows the braces.
    pub guard: Option<Guard>,
}

/// `tuple : condition`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Element<'a> {
    /// Its terms.
    pub tuple: &'a [TermId],
    /// A conjunction.
    pub condition: Vec<Literal>,
    /// One literal that holds exactly if the condition does. `None` if that is empty.
    pub condition_literal: Option<Literal>,
}

/// The theory atoms of one step, with their elements and terms. It does not change, and a clone is cheap.
///
/// A method that takes the number of a term or an element panics if this step does not have it.
#[derive(Clone, Debug, Default)]
pub struct TheoryAtoms(Arc<Snapshot>);

#[derive(Debug, Default)]
struct Snapshot {
    theory: Arc<Theory>,
    /// By element.
    condition_lits: Vec<ProgramLit>,
    /// The text of each atom in a condition that has a symbol.
    names: HashMap<wellset_program::Atom, String>,
}

impl TheoryAtoms {
    /// How many theory atoms there are.
    pub fn len(&self) -> usize {
        self.0.theory.atoms().len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The theory atoms, in the order in which they were made.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = TheoryAtom<'_>> {
        (0..self.len()).map(|index| self.atom(index))
    }

    /// The theory atom at a position in [`Self::atoms`].
    pub fn atom(&self, index: usize) -> TheoryAtom<'_> {
        let stored = &self.0.theory.atoms()[index];
        let Content { name, ref elements, guard } = stored.content;
        TheoryAtom { atom: stored.atom.map(Atom), name, elements, guard }
    }

    /// The element with this number.
    pub fn element(&self, id: ElementId) -> Element<'_> {
        let stored = self.0.theory.element(id);
        let lit = self.0.condition_lits[id.0 as usize];
        Element {
            tuple: &stored.tuple,
            condition: stored.condition.iter().copied().map(Literal).collect(),
            condition_literal: (lit != ProgramLit::TRUE).then_some(Literal(lit)),
        }
    }

    /// The outermost level of the term with this number.
    pub fn term(&self, id: TermId) -> &Term {
        self.0.theory.term(id)
    }

    /// A term as clingo prints it, with parentheses around each operation.
    pub fn term_text(&self, id: TermId) -> String {
        let mut text = String::new();
        self.0.theory.write_term(id, &mut text);
        text
    }

    /// An element as clingo prints it.
    pub fn element_text(&self, id: ElementId) -> String {
        let mut text = String::new();
        self.0.theory.write_element(id, &mut |lit| self.spell(lit), &mut text);
        text
    }

    /// A theory atom as clingo prints it.
    pub fn atom_text(&self, atom: &TheoryAtom<'_>) -> String {
        let content = Content { name: atom.name, elements: atom.elements.to_vec(), guard: atom.guard };
        self.0.theory.atom_text(&content, &mut |lit| self.spell(lit))
    }

    fn spell(&self, lit: ProgramLit) -> String {
        let sign = if lit.is_negative() { "not " } else { "" };
        match self.0.names.get(&lit.atom()) {
            Some(name) => format!("{sign}{name}"),
            None => format!("{sign}#aux({})", lit.atom().index()),
        }
    }
}
