//! The properties of a program that decide which semantics agree on it, and how hard it is.

use wellset_grounder::{Grounder, Reduced, Structure};
use wellset_program::{Atom, Program};

use crate::{Dependency, Error, Location, Membership, Semantics, Solver, Symbol};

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
    /// Whether no ground atom depends on itself through `not` or an aggregate, in any instance of the rules.
    pub locally_stratified: Membership,
    /// Whether the ground program can be solved layer by layer, each without such a cycle once the lower ones have
    /// dropped rules and literals (Przymusinska and Przymusinski 1988).
    pub weakly_stratified: Membership,
    /// Whether each recursion through `not` or an aggregate has a stage argument (Zaniolo, Arni and Ong 1993).
    pub xy_stratified: Membership,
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

/// What the well-founded model says of a program.
struct WellFoundedProperties {
    is_total: bool,
    reduced: Reduced,
}

impl Solver {
    /// The predicate dependency graph of parts that are not yet grounded. Nothing is grounded for it.
    pub fn dependencies(&self, parts: &[(&str, &[Symbol])]) -> Result<Vec<Dependency>, Error> {
        let grounder = self.lenient_grounder(self.options.semantics);
        grounder.dependencies(parts).map_err(Error::of_grounder)
    }

    /// Analyses parts of the source text that are not yet grounded. It grounds copies, and does not search.
    pub fn analyze(&self, parts: &[(&str, &[Symbol])]) -> Result<Analysis, Error> {
        // Even an empty program has atom 0.
        let has_ground_atoms = self.program.atom_bound() > 1;
        if has_ground_atoms {
            let message = "only source text that is not yet grounded can be analysed";
            return Err(Error::Misuse(message.to_owned()));
        }
        let structure =
            self.lenient_grounder(Semantics::Stable).structure(parts).map_err(Error::of_grounder)?;
        let shape = wellset_solver::shape(&self.ground_copy(parts)?);
        let WellFoundedProperties { is_total, reduced } = self.well_founded_properties(parts, &structure)?;
        let is_modularly_stratified = reduced.modular_cycle.is_none() && structure.choice.is_none();
        Ok(Analysis {
            strata: structure.strata,
            choice: structure.choice,
            is_modularly_stratified,
            ground_cycle: reduced.modular_cycle.unwrap_or_default(),
            locally_stratified: structure.local,
            weakly_stratified: reduced.weak,
            xy_stratified: structure.xy,
            is_well_founded_total: is_total,
            is_tight: shape.is_tight,
            is_head_cycle_free: shape.is_head_cycle_free,
            recursive_aggregates: structure.recursive_aggregates,
        })
    }

    /// A copy of the grounder for this semantics, which also accepts what the semantics would refuse.
    fn lenient_grounder(&self, semantics: Semantics) -> Grounder {
        self.grounder.fork(|options| {
            options.semantics = semantics;
            options.is_lenient = true;
        })
    }

    /// The ground program for stable models, with the definitions of its aggregates.
    fn ground_copy(&self, parts: &[(&str, &[Symbol])]) -> Result<Program, Error> {
        let mut program = Program::default();
        program.definitions = Some(Vec::new());
        self.lenient_grounder(Semantics::Stable)
            .ground(parts, &mut program, None)
            .map_err(Error::of_grounder)?;
        Ok(program)
    }

    /// Grounds a copy for the well-founded semantics, and computes its model.
    fn well_founded_properties(
        &self,
        parts: &[(&str, &[Symbol])],
        structure: &Structure,
    ) -> Result<WellFoundedProperties, Error> {
        let mut grounder = self.lenient_grounder(Semantics::WellFounded);
        let mut program = Program::default();
        grounder.ground(parts, &mut program, None).map_err(Error::of_grounder)?;

        let model = self.three_valued(&program, Semantics::WellFounded)?.model;
        let mut atoms = (1..program.atom_bound()).map(Atom::new);
        let is_total = atoms.all(|atom| model.value(atom.positive()).is_some());
        let reduced = grounder.reduced(structure, &|lit| model.value(lit)).map_err(Error::of_grounder)?;
        Ok(WellFoundedProperties { is_total, reduced })
    }
}
