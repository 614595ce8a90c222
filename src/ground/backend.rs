//! Adds statements to the ground program directly.

use hashbrown::HashMap;
use wellset_grounder::Place;
use wellset_program::{Directive, HeadKind, ProgramLit, Sink, add_rule, add_weight_rule, all_of};

use super::{Atom, Event, Head, Heuristic, Literal};
use crate::{Error, External, Semantics, Solver, Symbol};

/// How far an atom's number may lie beyond those in use. Every number up to it takes memory.
const LARGEST_GAP: usize = 1 << 24;

/// What lasts from [`Solver::backend`] to [`Backend::finish`].
#[derive(Default)]
pub(crate) struct Session {
    /// The atoms that [`Backend::atom`] has given out. A rule without a body makes a fact of one.
    named: HashMap<wellset_program::Atom, Place>,
}

/// Adds ground statements to the waiting step, without the grounder. They may use any atoms, even numbers
/// that were never given out. Later groundings can read the atoms that have symbols.
///
/// ```
/// use wellset::ground::Head;
/// use wellset::{Options, Solver, Symbol};
///
/// let mut solver = Solver::new(Options::default());
/// let mut backend = solver.backend()?;
/// let rain = backend.atom(&Symbol::function("rain", []).unwrap())?;
/// backend.rule(&Head { atoms: vec![rain], is_choice: true }, &[])?;
/// backend.finish()?;
/// solver.add("wet :- rain.")?;
/// solver.ground()?;
/// assert_eq!(solver.solve()?.count(), 2);
/// # Ok::<(), wellset::Error>(())
/// ```
pub struct Backend<'a> {
    pub(super) solver: &'a mut Solver,
}

impl Solver {
    /// Begins to add ground statements, or goes on with that. It ends at [`Backend::finish`], or else at
    /// the next grounding or search.
    pub fn backend(&mut self) -> Result<Backend<'_>, Error> {
        if self.backend_session.is_none() {
            self.begin_adding()?;
            self.import_symbols();
            self.backend_session = Some(Session::default());
        }
        self.tell_observers()?;
        Ok(Backend { solver: self })
    }

    /// Ends the use of the backend, if it is in use.
    pub(crate) fn finish_backend(&mut self) -> Result<(), Error> {
        if self.backend_session.take().is_none() {
            return Ok(());
        }
        self.has_backend_rules = true;
        self.run_grounder(|grounder, program| grounder.end_added_step(program).map_err(Error::of_grounder))
    }
}

impl Backend<'_> {
    /// Shows the new atoms as the `#show` statements say, and forbids them to hold with their classical
    /// negations.
    pub fn finish(self) -> Result<(), Error> {
        self.solver.finish_backend()
    }

    /// A new atom without a symbol.
    pub fn new_atom(&mut self) -> Atom {
        Atom(self.solver.program.new_atom())
    }

    /// The atom with this symbol. If it is new, it is false until a rule derives it.
    pub fn atom(&mut self, symbol: &Symbol) -> Result<Atom, Error> {
        let mut atoms = self.solver.grounder.atoms(&mut self.solver.program);
        let place = atoms.add(symbol).ok_or_else(|| Error::misuse(format!("{symbol} is not an atom")))?;
        let atom = atoms.number(place);
        self.solver.backend_session.get_or_insert_default().named.insert(atom, place);
        Ok(Atom(atom))
    }

    /// Adds `head :- body.`
    pub fn rule(&mut self, head: &Head, body: &[Literal]) -> Result<(), Error> {
        self.check_semantics(head, body.is_empty())?;
        let lits = self.lits(body)?;
        if let Some(atoms) = self.open_atoms(head)? {
            add_rule(&mut self.solver.program, kind_of(head), &atoms, &lits);
            if let [atom] = atoms[..]
                && body.is_empty()
                && !head.is_choice
            {
                self.mark_as_fact(atom);
            }
        }
        self.solver.tell_in_place(|| Event::Rule { head: head.clone(), body: body.to_vec() })
    }

    /// Adds a rule whose body holds if the weights of its true literals reach `bound`. No weight may be
    /// negative.
    pub fn weight_rule(&mut self, head: &Head, bound: i64, body: &[(Literal, i64)]) -> Result<(), Error> {
        self.check_semantics(head, false)?;
        let terms = self.weighted_lits(body)?;
        if let Some(atoms) = self.open_atoms(head)? {
            add_weight_rule(&mut self.solver.program, kind_of(head), &atoms, bound, &terms)
                .map_err(|error| Error::misuse(error.to_string()))?;
        }
        self.solver.tell_in_place(|| Event::WeightRule { head: head.clone(), bound, body: body.to_vec() })
    }

    /// Adds literals to the objective, each with what it costs if it is true.
    pub fn minimize(&mut self, priority: i64, terms: &[(Literal, i64)]) -> Result<(), Error> {
        let lits = self.weighted_lits(terms)?;
        // The priority exists even if it has no term.
        for (lit, weight) in std::iter::once((ProgramLit::FALSE, 0)).chain(lits) {
            self.solver.program.directive(Directive::Minimize { priority, lit, weight });
        }
        self.solver.tell_in_place(|| Event::Minimize { priority, terms: terms.to_vec() })
    }

    /// Adds `#project` for these atoms.
    pub fn project(&mut self, atoms: &[Atom]) -> Result<(), Error> {
        self.solver.program.directive(Directive::Project(None));
        for &atom in atoms {
            if let Some(atom) = self.open_atom(atom)? {
                self.solver.program.directive(Directive::Project(Some(atom)));
            }
        }
        self.solver.tell_in_place(|| Event::Project(atoms.to_vec()))
    }

    /// Declares an atom as external, or gives one a new value.
    pub fn external(&mut self, atom: Atom, value: External) -> Result<(), Error> {
        if let Some(atom) = self.open_atom(atom)? {
            self.solver.declare_external(atom, value);
        }
        self.solver.tell_in_place(|| Event::External(atom, value))
    }

    /// Adds assumptions for the next search.
    pub fn assume(&mut self, literals: &[Literal]) -> Result<(), Error> {
        for lit in self.lits(literals)? {
            self.solver.program.directive(Directive::Assume(lit));
        }
        self.solver.tell_in_place(|| Event::Assume(literals.to_vec()))
    }

    /// Adds a `#heuristic` statement.
    pub fn heuristic(&mut self, heuristic: &Heuristic) -> Result<(), Error> {
        let condition = self.conjunction(&heuristic.condition)?;
        if let Some(atom) = self.open_atom(heuristic.atom)? {
            let Heuristic { bias, priority, .. } = *heuristic;
            let modifier = heuristic.modifier.for_program();
            let statement = wellset_program::Heuristic { atom, modifier, bias, priority, condition };
            self.solver.program.directive(Directive::Heuristic(statement));
        }
        self.solver.tell_in_place(|| Event::Heuristic(heuristic.clone()))
    }

    /// Adds `#edge (from,to) : condition.` The grounder numbers its nodes from 0 too.
    pub fn edge(&mut self, from: u32, to: u32, condition: &[Literal]) -> Result<(), Error> {
        let lit = self.conjunction(condition)?;
        self.solver.program.directive(Directive::Edge { from, to, condition: lit });
        self.solver.tell_in_place(|| Event::Edge { from, to, condition: condition.to_vec() })
    }

    /// Refuses a rule that the search would not read as the semantics says. The three-valued ones are checked
    /// when their search starts.
    fn check_semantics(&self, head: &Head, has_empty_body: bool) -> Result<(), Error> {
        let is_disjunction = !head.is_choice && head.atoms.len() > 1;
        let is_fact = !head.is_choice && head.atoms.len() == 1 && has_empty_body;
        match self.solver.options.semantics {
            // The grounder alone computes the first two, and knows the assumptions of the others.
            Semantics::Stratified | Semantics::Inflationary | Semantics::Founded | Semantics::Constraint
                if !is_fact && !head.atoms.is_empty() =>
            {
                Err(Error::misuse("under this semantics, the backend takes only facts and constraints"))
            }
            Semantics::Supported if is_disjunction => {
                Err(Error::misuse("under the supported semantics, the backend takes no disjunction"))
            }
            _ => Ok(()),
        }
    }

    fn mark_as_fact(&mut self, atom: wellset_program::Atom) {
        let Solver { backend_session, grounder, program, .. } = &mut *self.solver;
        if let Some(&place) = backend_session.as_ref().and_then(|session| session.named.get(&atom)) {
            grounder.atoms(program).mark_as_fact(place);
        }
    }

    /// The literal as the ground program has it. Its atom exists from now on.
    pub(super) fn lit(&mut self, literal: Literal) -> Result<ProgramLit, Error> {
        let bound = literal.0.atom().index() + 1;
        if bound > self.solver.program.atom_bound() + LARGEST_GAP {
            let number = literal.atom().number();
            return Err(Error::misuse(format!(
                "the atom {number} lies too far beyond those that are in use"
            )));
        }
        self.solver.program.reserve_atoms(bound);
        Ok(self.solver.grounder.resolve(literal.0))
    }

    pub(super) fn lits(&mut self, literals: &[Literal]) -> Result<Vec<ProgramLit>, Error> {
        literals.iter().map(|&literal| self.lit(literal)).collect()
    }

    fn weighted_lits(&mut self, terms: &[(Literal, i64)]) -> Result<Vec<(ProgramLit, i64)>, Error> {
        terms.iter().map(|&(literal, weight)| Ok((self.lit(literal)?, weight))).collect()
    }

    fn conjunction(&mut self, literals: &[Literal]) -> Result<ProgramLit, Error> {
        let lits = self.lits(literals)?;
        Ok(all_of(&mut self.solver.program, &lits))
    }

    /// The atom as the ground program has it, or `None` if it is only the number of a fact.
    pub(super) fn open_atom(&mut self, atom: Atom) -> Result<Option<wellset_program::Atom>, Error> {
        let lit = self.lit(atom.positive())?;
        // It may become true now, and so can stand for the constant no longer.
        self.solver.false_atom.take_if(|false_atom| *false_atom == atom.0);
        Ok((lit != ProgramLit::TRUE).then(|| lit.atom()))
    }

    /// The atoms of a head without the facts, or `None` if a fact satisfies it.
    fn open_atoms(&mut self, head: &Head) -> Result<Option<Vec<wellset_program::Atom>>, Error> {
        let mut atoms = Vec::with_capacity(head.atoms.len());
        for &atom in &head.atoms {
            atoms.extend(self.open_atom(atom)?);
        }
        let is_satisfied = atoms.len() < head.atoms.len() && !head.is_choice;
        atoms.sort_unstable();
        atoms.dedup();
        Ok((!is_satisfied).then_some(atoms))
    }
}

fn kind_of(head: &Head) -> HeadKind {
    if head.is_choice { HeadKind::Choice } else { HeadKind::Disjunction }
}
