//! The properties of a program that decide which semantics agree on it, and how hard it is.

use wellset_program::{Atom, Program};

use crate::solver::spelled;
use crate::{Dependency, Error, Location, Semantics, Solver, Symbol};

/// What [`Solver::analyze`] finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The predicates of each stratum, lowest first, or a cycle through `not` or an aggregate.
    pub strata: Result<Vec<Vec<String>>, Vec<Dependency>>,
    /// The first choice or disjunction, with which a program is not stratified in either sense.
    pub choice: Option<Location>,
    /// Whether each component, instantiated and reduced by the total model of the lower ones, has
    /// no cycle through negation (Ross 1994).
    pub is_modularly_stratified: bool,
    /// Ground atoms on such a cycle, each depending on the next.
    pub ground_cycle: Vec<Symbol>,
    /// Whether the well-founded model leaves nothing undefined.
    pub is_well_founded_total: bool,
    /// Whether the ground program has no positive cycle.
    pub is_tight: bool,
    /// Whether no positive cycle of the ground program has two atoms of one disjunction.
    pub is_head_cycle_free: bool,
    /// The aggregates inside a recursion: only they make [`Aggregates`](crate::Aggregates) matter.
    pub recursive_aggregates: Vec<Location>,
}

impl Analysis {
    /// Whether [`Semantics::Stratified`] accepts the program.
    pub fn is_stratified(&self) -> bool {
        self.strata.is_ok() && self.choice.is_none()
    }
}

impl Solver {
    /// The predicate dependency graph of parts that are not yet grounded. Nothing is grounded for it.
    pub fn dependencies(&self, parts: &[(&str, &[Symbol])]) -> Result<Vec<Dependency>, Error> {
        let grounder = self.grounder.fork(|options| options.is_lenient = true);
        Ok(grounder.structure(&spelled(parts)).map_err(Error::of_grounder)?.dependencies)
    }

    /// Analyses parts of the source text that are not yet grounded. It grounds copies, and does not search.
    pub fn analyze(&self, parts: &[(&str, &[Symbol])]) -> Result<Analysis, Error> {
        if self.program.atom_bound() > 1 {
            return Err(Error::Misuse(
                "only source text that is not yet grounded can be analysed".to_owned(),
            ));
        }
        let parts = spelled(parts);
        let fork = |semantics: Semantics| {
            self.grounder.fork(|options| (options.semantics, options.is_lenient) = (semantics, true))
        };
        let structure = fork(Semantics::Stable).structure(&parts).map_err(Error::of_grounder)?;

        let mut program = Program::default();
        program.definitions = Some(Vec::new());
        fork(Semantics::Stable).ground(&parts, &mut program).map_err(Error::of_grounder)?;
        let shape = wellset_solver::shape(&program);

        let mut grounder = fork(Semantics::WellFounded);
        program = Program::default();
        grounder.ground(&parts, &mut program).map_err(Error::of_grounder)?;
        let (model, _) =
            wellset_solver::three_valued(&program, true, &self.interrupt).map_err(|_| Error::Cancelled)?;
        let is_total =
            (1..program.atom_bound()).all(|atom| model.value(Atom::new(atom).positive()).is_some());
        let cycle = grounder.modular_cycle(&|lit| model.value(lit)).map_err(Error::of_grounder)?;
        Ok(Analysis {
            is_modularly_stratified: cycle.is_none() && structure.choice.is_none(),
            ground_cycle: cycle.iter().flatten().map(|atom| Symbol::from_text(atom)).collect(),
            is_well_founded_total: is_total,
            is_tight: shape.is_tight,
            is_head_cycle_free: shape.is_head_cycle_free,
            strata: structure.strata,
            choice: structure.choice,
            recursive_aggregates: structure.recursive_aggregates,
        })
    }
}
