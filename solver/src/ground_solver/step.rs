//! Adds a step's rules and directives to the translation.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Directive, External, HeadKind, Interrupt, Program, ProgramLit};

use super::GroundSolver;
use crate::assignment::Lit;
use crate::error::Error;
use crate::heuristics::AtomKinds;
use crate::objective::Cost;
use crate::propagators::Acyclicity;
use crate::steps::{Redefinitions, Reopened};
use crate::translate::{Destination, translate};
use crate::well_founded::evaluate;

impl GroundSolver {
    /// Prepares a step that is not the first: drops its rules for earlier atoms that can change nothing.
    ///
    /// Returns the earlier atoms that are false in all models, and that the step derives or declares
    /// external. After an interrupt, the step is as it was.
    pub fn resolve_redefinitions(&mut self, step: &mut Program) -> Result<Vec<Atom>, Error> {
        let redefinitions = Redefinitions::check(step, &mut self.cdcl, &self.lits, &self.externals)?;
        for atom in redefinitions.true_atoms() {
            self.history.note_dropped_rules(atom);
        }
        redefinitions.drop_idle_rules(step);
        Ok(redefinitions.into_false_atoms())
    }

    /// Lets a later step define atoms that were false in all models. `retired` gives each a second number,
    /// under which the earlier steps keep the false atom. No later rule may derive that one.
    pub fn renew(&mut self, retired: &BTreeMap<Atom, Atom>) {
        self.history.retire(retired);
        self.heuristics.forget(retired);
        for &atom in retired.keys() {
            Arc::make_mut(&mut self.lits).unset(atom);
        }
    }

    /// Translates a step's rules and directives. `shown` lists the conditions of the shown atoms.
    /// After an error, the solver is of no further use.
    pub fn add_step(
        &mut self,
        step: Program,
        shown: impl Iterator<Item = ProgramLit>,
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        let first_new_atom = self.atom_bound();
        let first_new_var = self.cdcl.trail.var_count();
        Arc::make_mut(&mut self.lits).grow_to(step.atom_bound());
        self.count_rules(&step);
        let mut new_atoms = Vec::new();
        if self.config.domain.is_some() {
            new_atoms.extend(self.lits.atoms().filter(|&atom| self.lits.get(atom).is_none()));
        }

        let inputs = self.find_inputs(&step);
        let input_values = inputs.ones().map(Atom::new).map(|atom| (atom, self.fixed_value(atom.positive())));
        let evaluation = evaluate(&step, input_values, self.config.approximation(), interrupt)?;
        let is_defined = |atom: Atom| !inputs[atom.index()];
        let lits = Arc::make_mut(&mut self.lits);
        let destination = Destination { cdcl: &mut self.cdcl, lits, counts: &mut self.counts };
        let cyclic_atoms = translate(&step, &evaluation, is_defined, interrupt, destination)?;
        let reopened = self.close_loops(&step, first_new_atom, interrupt)?;

        self.add_directives(&step.directives)?;
        let kinds = AtomKinds::of_step(&step, &cyclic_atoms);
        if let Some(defaults) = self.config.domain {
            let groups = kinds.picked_groups(defaults, shown, new_atoms.into_iter());
            self.heuristics.apply_statements(&mut self.cdcl, &self.lits);
            self.heuristics.add_defaults(&mut self.cdcl, &self.lits, defaults, groups);
        }
        self.heuristics.kinds.extend(kinds);
        if self.config.is_incremental {
            // A later step or search may refer to any atom.
            self.cdcl.freeze_all(self.lits.iter());
        }
        if self.has_propagators() {
            self.cdcl.freeze_from(first_new_var);
        }
        // The watch lists are built next, so freeing the rules now lowers the peak of memory.
        drop(step);
        let is_consistent = self.cdcl.integrate_constraints();
        // Removing fixed literals reads all clauses, so it is done only in the first step, and only if
        // more than the constant `TRUE` is fixed.
        let is_all_new = first_new_var == 1;
        if is_consistent && is_all_new && self.cdcl.trail.lits.len() > 1 {
            self.cdcl.remove_fixed_literals();
        }
        self.cdcl.score_new_variables(first_new_var);
        Ok(reopened)
    }

    /// Returns the atoms that this step's rules do not define: the earlier ones, and the externals.
    /// It gives the new externals their literals, and ends the status of those that the step derives.
    /// An earlier atom that is false for good stays so, and its new rules act as constraints.
    fn find_inputs(&mut self, step: &Program) -> FixedBitSet {
        let mut inputs = FixedBitSet::with_capacity(step.atom_bound());
        inputs.extend(self.lits.atoms().filter(|&atom| self.lits.get(atom).is_some()).map(Atom::index));
        let mut is_head = FixedBitSet::with_capacity(step.atom_bound());
        for &head in step.rules().flat_map(|rule| rule.head) {
            is_head.insert(head.index());
            if inputs[head.index()] {
                inputs.remove(head.index());
                self.externals.remove(&head);
            }
        }

        // The last declaration of an atom counts, except that a release is final.
        let mut declared = BTreeMap::new();
        for directive in &step.directives {
            if let &Directive::External(atom, value) = directive
                && !is_head[atom.index()]
                && declared.get(&atom) != Some(&External::Release)
            {
                declared.insert(atom, value);
            }
        }
        for (atom, value) in declared {
            if !inputs[atom.index()] {
                inputs.insert(atom.index());
                self.add_external(atom, value);
            }
            self.set_external(atom, value);
        }
        inputs
    }

    /// If only one search can follow, an external with a value is a constant.
    fn add_external(&mut self, atom: Atom, value: External) {
        let lit = if self.config.is_incremental || value == External::Free {
            self.cdcl.new_lit(false)
        } else {
            Lit::TRUE.negated_if(value != External::True)
        };
        Arc::make_mut(&mut self.lits).set(atom, lit);
        if self.config.is_incremental {
            self.externals.insert(atom, value);
        }
    }

    /// Does nothing if the atom is not external, or is no longer.
    fn set_external(&mut self, atom: Atom, value: External) {
        let Some(known) = self.externals.get_mut(&atom) else { return };
        *known = value;
        if value == External::Release {
            self.externals.remove(&atom);
            self.cdcl.add_clause(&[self.lits.of(atom.negative())]);
        }
    }

    /// Handles the positive loops that a translated step closes through earlier ones, and keeps the rules
    /// that a later step may put on a loop. Supported models ignore loops.
    fn close_loops(
        &mut self,
        step: &Program,
        first_new: usize,
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        if self.config.accepts_supported {
            return Ok(Reopened::default());
        }
        let reopened = self.history.close_loops(step, first_new, &mut self.cdcl, &self.lits, interrupt)?;
        if self.config.is_incremental {
            self.history.record(step, self.externals.keys().copied());
        }
        Ok(reopened)
    }

    /// Takes all directives of a step but the externals.
    fn add_directives(&mut self, directives: &[Directive]) -> Result<(), Error> {
        self.step_assumptions.clear();
        let mut costs = Vec::new();
        for &directive in directives {
            match directive {
                Directive::Minimize { priority, lit, weight } => {
                    let lit = self.lits.of(lit);
                    self.cdcl.freeze(lit);
                    costs.push(Cost { priority, lit, weight });
                }
                Directive::Project(atom) => {
                    let projection = self.projection.get_or_insert_default();
                    projection.extend(atom.map(Atom::positive));
                }
                Directive::Assume(lit) => self.step_assumptions.push(lit),
                Directive::Heuristic(heuristic) => self.heuristics.add(&self.lits, heuristic),
                Directive::Edge { from, to, condition } => {
                    let condition = self.lits.of(condition);
                    self.cdcl.freeze(condition);
                    self.cdcl.propagators.plugin::<Acyclicity>().add_edge(from, to, condition);
                }
                Directive::External(..) => {}
            }
        }
        self.objective.extend(costs).map_err(Error::CostOverflow)
    }

    fn count_rules(&mut self, step: &Program) {
        self.counts.atoms = step.atom_bound() as u64 - 1;
        self.counts.rules += step.rule_count() as u64;
        for rule in step.rules() {
            match rule.kind {
                HeadKind::Choice => self.counts.choice_rules += 1,
                HeadKind::Disjunction if rule.head.len() > 1 => self.counts.disjunctive_rules += 1,
                HeadKind::Disjunction => {}
            }
        }
    }
}
