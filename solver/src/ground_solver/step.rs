//! Adds a step's rules and directives to the translation.

use std::collections::BTreeMap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use wellset_program::integers::Integers;
use wellset_program::{Atom, Directive, External, HeadKind, Interrupt, Program, ProgramLit};

use super::GroundSolver;
use crate::assignment::Lit;
use crate::cdcl::{Cause, ConflictProfiler};
use crate::error::Error;
use crate::heuristics::AtomKinds;
use crate::integers::{Translation, Translator};
use crate::objective::Cost;
use crate::propagators::Acyclicity;
use crate::statistics::Gauges;
use crate::steps::{LocalStep, Redefinitions, Reopened};
use crate::translate::{AtomLits, CyclicAtoms, Destination, RuleObserver, guessed_atoms, translate};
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
        self.renewed.extend(retired.keys());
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
        if step.atom_bound() > first_new_atom {
            Arc::make_mut(&mut self.lits).grow_to(step.atom_bound());
        }
        self.count_rules(&step);
        let mut renewed = std::mem::take(&mut self.renewed);
        renewed.sort_unstable();

        let local = LocalStep::new(&step, first_new_atom, &renewed, &self.config.tuning);
        let is_head = self.take_externals(&step.directives, &local);
        let cyclic_atoms = self.translate_rules(&local, &step, is_head, interrupt)?;
        let reopened = self.close_loops(&step, &local, first_new_atom, interrupt)?;
        drop(local);

        self.add_directives(&step.directives)?;
        self.profile_directives(&step);
        self.add_implicit(&step.implicit);
        self.cramped_variable = None;
        if let Some(integers) = &step.integers {
            self.add_integers(integers, interrupt)?;
        }
        let kinds = AtomKinds::of_step(&step, &cyclic_atoms);
        if let Some(defaults) = self.config.domain {
            let new_atoms = renewed.into_iter().chain((first_new_atom..self.atom_bound()).map(Atom::new));
            let groups = kinds.picked_groups(defaults, shown, new_atoms);
            self.heuristics.apply_statements(&mut self.cdcl, &self.lits);
            self.heuristics.add_defaults(&mut self.cdcl, &self.lits, defaults, groups);
        }
        self.heuristics.kinds.extend(kinds);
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
        self.cdcl.note_new_step();
        Ok(reopened)
    }

    /// Gives the new externals their literals, and ends the status of those that the step derives.
    /// Returns the local atoms that stand in a head.
    fn take_externals(&mut self, directives: &[Directive], step: &LocalStep<'_>) -> FixedBitSet {
        let mut is_head = FixedBitSet::with_capacity(step.rules.atom_bound());
        for rule in step.rules.rules() {
            for head in rule.head {
                is_head.insert(head.index());
            }
        }
        if !self.externals.is_empty() {
            for head in is_head.ones().map(Atom::new) {
                self.externals.remove(&step.original(head));
            }
        }

        // The last declaration of an atom counts, except that a release is final.
        let mut declared = BTreeMap::new();
        for directive in directives {
            if let &Directive::External(atom, value) = directive
                && !is_head.contains(step.local(atom).index())
                && declared.get(&atom) != Some(&External::Release)
            {
                declared.insert(atom, value);
            }
        }
        for (atom, value) in declared {
            if self.lits.get(atom).is_none() {
                self.add_external(atom, value);
            }
            self.set_external(atom, value);
        }
        is_head
    }

    /// Translates the rules over the local atoms, and gives their originals the resulting literals.
    /// `source` has the same rules, with their origins.
    fn translate_rules(
        &mut self,
        step: &LocalStep<'_>,
        source: &Program,
        is_head: FixedBitSet,
        interrupt: &Interrupt,
    ) -> Result<CyclicAtoms, Error> {
        if step.rules.rule_count() == 0 && step.rules.atom_bound() == 1 {
            return Ok(CyclicAtoms::default());
        }
        // The rules do not define the earlier atoms and the externals. An earlier atom that is false for good
        // stays so, and its new rules act as constraints.
        let mut inputs = FixedBitSet::with_capacity(step.rules.atom_bound());
        let is_mapped = |atom: &Atom| self.lits.get(step.original(*atom)).is_some();
        inputs.extend(step.atoms().filter(is_mapped).map(Atom::index));
        inputs.difference_with(&is_head);
        drop(is_head);
        let with_value = |atom: Atom| (atom, self.fixed_value(step.original(atom).positive()));
        let input_values = inputs.ones().map(Atom::new).map(with_value);
        let evaluation = evaluate(&step.rules, input_values, self.config.approximation(), interrupt)?;

        let mut copied_lits = AtomLits::default();
        let lits = if step.has_all_atoms() {
            Arc::make_mut(&mut self.lits)
        } else {
            copied_lits = self.lits.select(step.atoms().map(|atom| step.original(atom)));
            &mut copied_lits
        };
        let mut profiler = self.cdcl.profiler.take();
        let mut observer = profiler.as_mut().map(|profiler| {
            |rule: usize, lits: &[Lit]| {
                if let Some(origin) = source.origin_of(rule) {
                    profiler.add_footprint(Cause::Statement(origin), lits);
                }
            }
        });
        let observer = observer.as_mut().map(|observer| observer as &mut RuleObserver<'_>);
        let destination = Destination { cdcl: &mut self.cdcl, lits, counts: &mut self.counts, observer };
        let is_defined = |atom: Atom| !inputs[atom.index()];
        let mut cyclic_atoms = translate(&step.rules, &evaluation, is_defined, interrupt, destination)?;
        self.cdcl.profiler = profiler;
        for atom in guessed_atoms(&step.rules) {
            self.cdcl.note_guess(lits.of(atom.positive()));
        }
        if self.config.is_incremental {
            // A later step or search may refer to any atom.
            self.cdcl.freeze_all(lits.iter());
        }

        for atom in copied_lits.atoms().filter(|&atom| is_defined(atom)) {
            Arc::make_mut(&mut self.lits).set(step.original(atom), copied_lits.of(atom.positive()));
        }
        for atom in cyclic_atoms.on_cycles.iter_mut().chain(&mut cyclic_atoms.on_head_cycles) {
            *atom = step.original(*atom);
        }
        Ok(cyclic_atoms)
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
        local: &LocalStep<'_>,
        first_new: usize,
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        if self.config.accepts_supported {
            return Ok(Reopened::default());
        }
        let reopened = self.history.close_loops(step, first_new, &mut self.cdcl, &self.lits, interrupt)?;
        if self.config.is_incremental {
            self.history.record(step, local, self.externals.keys().copied());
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

    /// Counts in `gauges` what takes part in each conflict. The rules of the later steps are told apart by their origins.
    pub fn profile_conflicts(&mut self, gauges: Arc<Gauges>) {
        self.cdcl.profiler = Some(Box::new(ConflictProfiler::new(gauges)));
    }

    /// The costs of a step have one footprint, and so have the edges of each origin.
    fn profile_directives(&mut self, step: &Program) {
        let Some(profiler) = &mut self.cdcl.profiler else { return };
        let mut footprints: BTreeMap<Cause, Vec<Lit>> = BTreeMap::new();
        let mut edge_origins = step.edge_origins.iter();
        for &directive in &step.directives {
            let (cause, lit) = match directive {
                Directive::Minimize { lit, .. } => (Cause::Costs, lit),
                Directive::Edge { condition, .. } => match edge_origins.next() {
                    Some(&origin) => (Cause::Propagated(origin), condition),
                    None => continue,
                },
                _ => continue,
            };
            footprints.entry(cause).or_default().push(self.lits.of(lit));
        }
        for (cause, lits) in footprints {
            profiler.add_footprint(cause, &lits);
        }
    }

    fn add_integers(&mut self, step: &Integers, interrupt: &Interrupt) -> Result<(), Error> {
        let known =
            self.integers.get_or_insert_with(|| Box::new(Translation::new(step.theory, &mut self.cdcl)));
        let mut translator = Translator::new(known, &mut self.cdcl, &self.lits);
        self.cramped_variable = translator.add_step(step, interrupt)?;
        let Some(summands) = &step.objective else { return Ok(()) };
        let costs = translator.add_costs(summands)?;
        self.objective.extend(costs).map_err(Error::CostOverflow)
    }

    fn count_rules(&mut self, step: &Program) {
        self.counts.atoms = self.atom_bound() as u64 - 1;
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
