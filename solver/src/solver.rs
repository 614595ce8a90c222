//! The solver's front door: take a ground program, step by step.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Directive, External, HeadKind, Interrupt, Program, ProgramLit, Weight};

use crate::cdcl::{Engine, Lit};
use crate::config::Config;
use crate::error::Error;
use crate::heuristics::{Heuristics, picked_groups};
use crate::search::Objective;
use crate::statistics::{ProblemCounts, SearchCounts};
use crate::steps::{History, Reopened};
use crate::translate::{UNMAPPED, lit_of, translate};
use crate::well_founded::evaluate;

#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) config: Config,
    pub(crate) engine: Engine,
    /// By atom.
    pub(crate) lits: Vec<Lit>,
    /// The atoms whose values are assumed anew in each search.
    pub(crate) externals: BTreeMap<Atom, External>,
    /// The assumptions that came with the last step.
    pub(crate) assumed: Vec<Lit>,
    pub(crate) objective: Objective,
    pub(crate) heuristics: Heuristics,
    pub(crate) history: History,
    projection: Option<Vec<ProgramLit>>,
    counts: ProblemCounts,
}

impl Solver {
    pub fn new(config: Config, interrupt: Interrupt) -> Self {
        Self {
            engine: Engine::new(config.tuning.clone(), interrupt),
            config,
            lits: vec![Lit::TRUE],
            externals: BTreeMap::new(),
            assumed: Vec::new(),
            objective: Objective::default(),
            heuristics: Heuristics::default(),
            history: History::default(),
            projection: None,
            counts: ProblemCounts::default(),
        }
    }

    #[inline]
    pub(crate) fn lit(&self, lit: ProgramLit) -> Lit {
        lit_of(&self.lits, lit)
    }

    /// Takes a step's rules and directives, after [`Self::resolve_redefinitions`] unless it is the first.
    /// `shown` lists the conditions of the shown atoms. After an error the solver is of no further use.
    pub fn add_step(
        &mut self,
        program: Program,
        shown: impl Iterator<Item = ProgramLit>,
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        self.end_search();
        let first_new = self.atom_bound();
        let first_var = self.engine.trail.vars();
        self.lits.resize(program.atom_bound(), UNMAPPED);
        self.count(&program);
        let new_atoms = if self.config.domain.is_some() { self.unmapped_atoms() } else { Vec::new() };
        let inputs = self.declare_externals(&program);
        let given = inputs.ones().map(|atom| {
            let lit = self.lits[atom];
            (Atom::new(atom), (!self.engine.trail.is_open(lit)).then(|| self.engine.trail.is_true(lit)))
        });
        let evaluation = evaluate(&program, given, !self.config.accepts_supported, interrupt)?;
        let structure = translate(
            &program,
            &evaluation,
            |atom| !inputs[atom.index()],
            interrupt,
            (&mut self.engine, &mut self.lits, &mut self.counts),
        )?;
        let mut reopened = Reopened::default();
        if !self.config.accepts_supported {
            reopened =
                self.history.close_loops(&program, first_new, &mut self.engine, &self.lits, interrupt)?;
            if self.config.is_incremental {
                self.history.record(&program, self.externals.keys().copied());
            }
        }
        self.directives(&program.directives)?;
        if let Some(defaults) = self.config.domain {
            let groups = picked_groups(defaults, &program, &structure, shown, &new_atoms);
            self.heuristics.add_defaults(&mut self.engine, &self.lits, defaults, groups);
        }
        drop(program);
        if self.engine.settle() && first_var == 1 && self.engine.trail.lits.len() > 1 {
            self.engine.remove_fixed_literals();
        }
        self.engine.score_new_variables(first_var);
        Ok(reopened)
    }

    fn unmapped_atoms(&self) -> Vec<Atom> {
        (1..self.atom_bound()).filter(|&atom| self.lits[atom] == UNMAPPED).map(Atom::new).collect()
    }

    /// Returns the atoms that this step's rules do not define; each has a literal.
    /// An earlier atom that is false for good stays so, and its new rules act as constraints.
    fn declare_externals(&mut self, program: &Program) -> FixedBitSet {
        let mut inputs = FixedBitSet::with_capacity(program.atom_bound());
        inputs.extend((1..self.atom_bound()).filter(|&atom| self.lits[atom] != UNMAPPED));
        let mut is_head = FixedBitSet::with_capacity(program.atom_bound());
        for &head in program.rules().flat_map(|rule| rule.head) {
            if !is_head.put(head.index()) && inputs[head.index()] {
                self.externals.remove(&head);
                inputs.remove(head.index());
            }
        }
        let mut declared = BTreeMap::new();
        for directive in &program.directives {
            if let &Directive::External(atom, value) = directive
                && !is_head[atom.index()]
                && declared.get(&atom) != Some(&External::Release)
            {
                declared.insert(atom, value);
            }
        }
        for (atom, value) in declared {
            if !inputs.put(atom.index()) {
                let is_open = self.config.is_incremental || value == External::Free;
                self.lits[atom.index()] = if is_open {
                    self.engine.new_lit(false)
                } else {
                    Lit::TRUE.negated_if(value != External::True)
                };
                self.externals.extend(self.config.is_incremental.then_some((atom, value)));
            }
            self.set_external(atom, value);
        }
        inputs
    }

    /// Whether the atom's value is assumed anew in each search.
    pub fn is_external(&self, atom: Atom) -> bool {
        self.externals.contains_key(&atom)
    }

    /// Does nothing if the atom is not external, or no longer.
    fn set_external(&mut self, atom: Atom, value: External) {
        let Some(known) = self.externals.get_mut(&atom) else { return };
        *known = value;
        if value == External::Release {
            self.externals.remove(&atom);
            self.engine.add_clause(&[self.lit(atom.negative())]);
        }
    }

    /// Retracts whatever the last search added for itself.
    pub(crate) fn end_search(&mut self) {
        self.engine.leave_team();
        self.engine.tuning = self.config.tuning.clone();
        self.engine.reset();
        self.engine.retire_guards();
    }

    fn directives(&mut self, directives: &[Directive]) -> Result<(), Error> {
        self.assumed.clear();
        let mut costs: Vec<(i64, Lit, Weight)> = Vec::new();
        for &directive in directives {
            match directive {
                Directive::Minimize { priority, lit, weight } => {
                    costs.push((priority, self.lit(lit), weight))
                }
                Directive::External(..) => {}
                Directive::Project(atom) => {
                    self.projection.get_or_insert_default().extend(atom.map(Atom::positive))
                }
                Directive::Assume(lit) => self.assumed.push(self.lit(lit)),
                Directive::Heuristic(heuristic) if self.config.domain.is_some() => {
                    self.heuristics.add(&mut self.engine, &self.lits, heuristic)
                }
                Directive::Heuristic(_) => {}
                Directive::Edge { from, to, condition } => {
                    let condition = self.lit(condition);
                    self.engine.freeze(condition);
                    self.engine.acyclicity.add_edge(from, to, condition);
                }
            }
        }
        costs.iter().for_each(|&(_, lit, _)| self.engine.freeze(lit));
        self.objective.extend(&costs).map_err(Error::CostOverflow)
    }

    fn count(&mut self, program: &Program) {
        self.counts.atoms = program.atom_bound() as u64 - 1;
        self.counts.rules += program.rule_count() as u64;
        for rule in program.rules() {
            self.counts.choice_rules += u64::from(rule.kind == HeadKind::Choice);
            self.counts.disjunctive_rules +=
                u64::from(rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        }
    }

    /// The atoms of the `#project` statements, if there are any.
    pub fn projection(&self) -> Option<&[ProgramLit]> {
        self.projection.as_deref()
    }

    pub fn has_objective(&self) -> bool {
        !self.objective.levels.is_empty()
    }

    pub fn search_counts(&self) -> SearchCounts {
        self.engine.counts
    }

    pub fn problem_counts(&self) -> ProblemCounts {
        let [binary_clauses, long_clauses, linear_constraints] = self.engine.sizes().map(|size| size as u64);
        ProblemCounts {
            minimize_levels: self.objective.levels.len() as u64,
            variables: self.engine.trail.vars() as u64 - 1,
            eliminated: self.engine.eliminated_count() as u64,
            edges: self.engine.acyclicity.edges() as u64,
            binary_clauses,
            long_clauses,
            linear_constraints,
            ..self.counts
        }
    }
}
