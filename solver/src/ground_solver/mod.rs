//! Takes a ground program step by step (`step.rs`), and keeps its translation between searches.
//! `controls.rs` has what else can change between two searches.

mod controls;
mod implicit;
mod step;

pub use controls::Registration;
pub use implicit::refuting_instances;

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use wellset_program::{Atom, External, Interrupt, ProgramLit};

use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::config::Config;
use crate::conquer::Conquest;
use crate::counting::{Decomposition, Survey};
use crate::heuristics::Heuristics;
use crate::integers::{Cramped, Translation, Translator};
use crate::local_search::LocalSearch;
use crate::objective::{INTEGER_PRIORITY, Objective};
use crate::propagators::Acyclicity;
use crate::statistics::{ProblemCounts, SearchCounts};
use crate::steps::History;
use crate::supports::Completion;
use crate::translate::AtomLits;
use crate::user::UserPlugin;

/// The translation of all steps so far, with what earlier searches have learned.
///
/// [`Search::start`](crate::Search::start) takes it over, and [`Search::finish`](crate::Search::finish)
/// gives it back. So its methods that change anything always find it at level 0, without assumptions.
#[derive(Clone, Debug)]
pub struct GroundSolver {
    pub(crate) config: Config,
    pub(crate) cdcl: Cdcl,
    /// Snapshots of models share it.
    pub(crate) lits: Arc<AtomLits>,
    pub(crate) objective: Objective,
    /// `None` until a step has integer variables.
    pub(crate) integers: Option<Box<Translation>>,
    /// A variable whose default range has had an effect in the last step.
    cramped_variable: Option<Cramped>,
    pub(crate) heuristics: Heuristics,
    /// The atoms whose values are assumed anew in each search.
    externals: BTreeMap<Atom, External>,
    /// The assumptions that came with the last step.
    pub(crate) step_assumptions: Vec<ProgramLit>,
    /// The earlier atoms that have lost their literals, and get new ones with the next step.
    renewed: Vec<Atom>,
    history: History,
    /// The atoms of the `#project` statements, if there are any.
    projection: Option<Vec<ProgramLit>>,
    counts: ProblemCounts,
}

impl GroundSolver {
    /// A solver with an empty program. `interrupt` stops its searches.
    pub fn new(config: Config, interrupt: Interrupt) -> Self {
        let mut cdcl = Cdcl::new(config.tuning.clone(), interrupt);
        cdcl.add_inprocessor(Completion);
        cdcl.add_inprocessor(Survey::default());
        cdcl.add_inprocessor(Decomposition::default());
        if config.domain.is_none() {
            // A cube's search would drop a model that local search has left to replay, so it comes first.
            cdcl.add_inprocessor(Conquest::default());
            cdcl.add_inprocessor(LocalSearch::default());
        }
        Self {
            cdcl,
            config,
            lits: Arc::default(),
            objective: Objective::default(),
            integers: None,
            cramped_variable: None,
            heuristics: Heuristics::default(),
            externals: BTreeMap::new(),
            step_assumptions: Vec::new(),
            renewed: Vec::new(),
            history: History::default(),
            projection: None,
            counts: ProblemCounts::default(),
        }
    }

    /// One more than the greatest atom of the steps so far.
    pub fn atom_bound(&self) -> usize {
        self.lits.atom_bound()
    }

    /// The values of the externals, which every search assumes.
    pub(crate) fn external_assumptions(&self) -> impl Iterator<Item = Lit> {
        self.externals.iter().filter_map(|(atom, value)| match value {
            External::Free => None,
            External::True => Some(self.lits.of(atom.positive())),
            External::False | External::Release => Some(self.lits.of(atom.negative())),
        })
    }

    /// The value that a literal is known to have in all models, whatever the externals are.
    /// An atom that no step has mentioned is false.
    pub fn fixed_value(&self, lit: ProgramLit) -> Option<bool> {
        let lit = self.lits.get(lit.atom())?.negated_if(lit.is_negative());
        let trail = &self.cdcl.trail;
        let is_fixed = !trail.is_open(lit) && trail.level_of(lit) == 0;
        is_fixed.then(|| trail.is_true(lit))
    }

    /// As [`Self::fixed_value`], for the values that later rules may take as given. An atom that is true with
    /// support from an external has none, since a later rule for that external may put it on a loop.
    pub fn settled_values(&self) -> impl Fn(ProgramLit) -> Option<bool> {
        let open_dependants = LazyCell::new(|| self.history.dependants_of(self.externals.keys().copied()));
        move |lit| {
            let atom = lit.atom();
            let may_lose_support = self.history.is_dependant(atom)
                && self.fixed_value(atom.positive()) == Some(true)
                && open_dependants.contains(atom.index());
            if may_lose_support { None } else { self.fixed_value(lit) }
        }
    }

    /// Whether the program is known to have no model, whatever is assumed and whatever the externals are.
    pub fn is_conflicting(&self) -> bool {
        self.cdcl.is_inconsistent()
    }

    /// Makes a literal true in all later models.
    pub(crate) fn require(&mut self, lit: ProgramLit) {
        self.cdcl.add_clause(&[self.lits.of(lit)]);
    }

    /// Whether the atom's value is assumed anew in each search.
    pub fn is_external(&self, atom: Atom) -> bool {
        self.externals.contains_key(&atom)
    }

    /// The value that each search assumes for an atom, if it is external.
    pub(crate) fn external_value(&self, atom: Atom) -> Option<External> {
        self.externals.get(&atom).copied()
    }

    /// The atoms of the `#project` statements, if there are any.
    pub fn projection(&self) -> Option<&[ProgramLit]> {
        self.projection.as_deref()
    }

    /// Whether the user has registered a propagator.
    pub fn has_propagators(&self) -> bool {
        self.cdcl.propagators.find_plugin::<UserPlugin>().is_some()
    }

    pub fn has_objective(&self) -> bool {
        !self.objective.levels.is_empty()
    }

    /// The priorities of the objective, highest first, as in [`Search::costs`](crate::Search::costs).
    pub fn priorities(&self) -> impl ExactSizeIterator<Item = i64> {
        self.objective.levels.iter().map(|level| level.priority)
    }

    /// The priority that has costs of integer variables, if there is one.
    pub fn integer_priority(&self) -> Option<i64> {
        self.integers.as_ref().is_some_and(|integers| integers.has_costs()).then_some(INTEGER_PRIORITY)
    }

    /// An integer variable whose default range has had an effect in the last step.
    pub fn cramped_variable(&self) -> Option<Cramped> {
        self.cramped_variable
    }

    /// Brings the objective up to date for a search.
    pub(crate) fn prepare_objective(&mut self) {
        self.objective.merge_waiting();
        if let Some(integers) = &mut self.integers {
            Translator::new(integers, &mut self.cdcl, &self.lits).prepare_total(&mut self.objective);
        }
    }

    pub fn search_counts(&self) -> SearchCounts {
        self.cdcl.counts
    }

    /// It reads all clauses.
    pub fn problem_counts(&self) -> ProblemCounts {
        let propagators = &self.cdcl.propagators;
        ProblemCounts {
            minimize_levels: self.objective.levels.len() as u64,
            variables: self.cdcl.trail.var_count() as u64 - 1,
            eliminated: self.cdcl.eliminated_count() as u64,
            binary_clauses: self.cdcl.binary_clause_count() as u64,
            long_clauses: self.cdcl.long_clause_count() as u64,
            linear_constraints: (propagators.weights.len() + propagators.order_encodings.len()) as u64,
            edges: propagators.find_plugin::<Acyclicity>().map_or(0, Acyclicity::edge_count) as u64,
            ..self.counts
        }
    }
}
