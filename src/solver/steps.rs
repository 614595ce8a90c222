//! Hands a step, the rules that were grounded since the last search, to the ground solver.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;
use wellset_program::{Atom, Directive, Interrupt, LabelKind, Program, ProgramLit, Sink};
use wellset_solver::{Config, GroundSolver};

use super::Solver;
use super::engine::Engine;
use crate::{Error, Semantics};

/// Any later search may be a count, which needs the rules of all steps. So steps are kept until they have this many
/// rules and literals, which take some 30 MiB.
const KEPT_FOR_SUMS: usize = 1 << 22;
/// What a step adds to that besides.
const SIZE_OF_EMPTY_STEP: usize = 64;

/// The externals that a step declares, releases or derives. All others stay as they are.
fn touched_externals(step: &Program, externals: &HashSet<Atom>) -> Vec<Atom> {
    if externals.is_empty() {
        return Vec::new();
    }
    let heads = step.rules().flat_map(|rule| rule.head);
    let mut touched: Vec<Atom> = heads.copied().filter(|head| externals.contains(head)).collect();
    for directive in &step.directives {
        if let &Directive::External(atom, _) = directive {
            touched.push(atom);
        }
    }
    touched
}

impl Solver {
    /// Drops the heads of waiting rules that can never derive them, as in `e :- e.` Such a rule then
    /// neither ends an atom's status as an external, nor redefines an atom of an earlier step.
    pub(crate) fn drop_idle_heads(&mut self) {
        let first_new = match self.options.semantics {
            // Under these semantics, `e :- e.` does support `e`.
            Semantics::Fitting | Semantics::Supported => return,
            Semantics::PartialStable => 1,
            _ => self.engine.solver().map_or(1, GroundSolver::atom_bound),
        };
        self.program.drop_idle_heads(first_new);
    }

    /// Takes out the waiting rules, as a step that can be added to the earlier ones. `is_summed` says whether the
    /// models are about to be counted or weighed.
    pub(crate) fn take_step(&mut self, is_summed: bool) -> Result<Program, Error> {
        if let Some(solver) = self.engine.idle_solver() {
            match solver.resolve_redefinitions(&mut self.program) {
                Ok(false_atoms) => self.renew(false_atoms),
                // The waiting rules are as they were, so the solver stays usable.
                Err(wellset_solver::Error::Interrupted) => return Err(Error::Cancelled),
                Err(error) => return Err(self.fail_with(error)),
            }
        }
        self.update_shown();
        self.earlier_labels = self.program.labels.len();
        self.earlier_coins = self.program.coins.len();
        let step = self.program.take_step();
        if let Some(integers) = &step.integers {
            self.integers.note_taken(integers);
        }
        let may_need_founded_model = self.options.semantics == Semantics::Constraint
            && (self.is_incremental() || self.grounder.is_bounded_by_founded_model());
        if !is_summed {
            self.unsummed_size += step.size() + step.directives.len() + SIZE_OF_EMPTY_STEP;
        }
        let may_be_summed = is_summed || self.is_incremental() && self.unsummed_size <= KEPT_FOR_SUMS;
        let is_needed = self.options.verify || self.options.explains || may_need_founded_model;
        if is_needed || (may_be_summed && self.has_all_steps) {
            Arc::make_mut(&mut self.earlier_steps).push(step.clone());
        } else {
            self.has_all_steps = false;
            self.earlier_steps = Arc::default();
        }
        Ok(step)
    }

    /// Handles the earlier atoms that are false in all models, and that the waiting rules define again.
    ///
    /// As in clingo, an atom of the source starts anew, and the earlier steps read a false copy of it.
    /// As in clasp, an atom of ground input stays false.
    fn renew(&mut self, false_atoms: Vec<Atom>) {
        let mut retired = BTreeMap::new();
        for atom in false_atoms {
            if !self.ground_input.has_atom(atom) {
                retired.insert(atom, self.program.new_atom());
            }
        }
        if retired.is_empty() {
            return;
        }
        if let Some(solver) = self.engine.idle_solver() {
            solver.renew(&retired);
        }
        self.grounder.retire(retired.keys().copied());
        self.shown.rename_in_terms(&self.program, self.earlier_labels, &retired);
        self.program.coins[..self.earlier_coins].iter_mut().for_each(|coin| coin.rename(&retired));
        let first_retired = retired.keys().next().map_or(0, |atom| atom.index());
        let steps = Arc::make_mut(&mut self.earlier_steps).iter_mut().rev();
        for step in steps.take_while(|step| step.atom_bound() > first_retired) {
            step.rename(&retired);
        }
    }

    /// The settings of the ground solver.
    pub(super) fn search_config(&self) -> Config {
        let mut config = self.options.for_solver(self.is_incremental());
        config.tuning.gauges = Some(self.monitor.gauges.clone());
        config
    }

    /// Translates a step. `shown` has the conditions of what a model can show.
    pub(crate) fn add_step(
        &mut self,
        mut step: Program,
        shown: impl Iterator<Item = ProgramLit>,
    ) -> Result<(), Error> {
        let is_incremental = self.is_incremental();
        if self.engine.solver().is_none() {
            let config = self.search_config();
            let mut solver = GroundSolver::new(config, self.interrupt.clone());
            if self.options.profiles {
                solver.profile_conflicts(self.monitor.gauges.clone());
            }
            self.engine = Engine::Idle(Box::new(solver));
        }
        if self.options.profiles {
            let known = self.monitor.statements().len();
            let statements = self.grounder.number_statements(&mut step, known);
            self.monitor.statements().extend(statements);
        }
        let solver = self.engine.idle_solver().expect("the engine has a solver now");

        // Half a translation is of no use, so a solver that can search again always finishes it.
        let must_finish = is_incremental && !self.is_cancellation_final;
        let interrupt = if must_finish { Interrupt::default() } else { self.interrupt.clone() };
        let touched = touched_externals(&step, self.grounder.externals());
        let reopened = match solver.add_step(step, shown, &interrupt) {
            Ok(reopened) => reopened,
            Err(error) => return Err(self.fail_with(error)),
        };
        for atom in touched {
            if !solver.is_external(atom) {
                self.grounder.externals().remove(&atom);
            }
        }
        if let Some(cramped) = solver.cramped_variable() {
            self.report_cramped(cramped)?;
        }
        if let Some(refusal) = self.grounder.refusal_of_loops(&reopened.heads, &reopened.on_loops) {
            self.is_broken = true;
            return Err(Error::Input(vec![refusal]));
        }
        Ok(())
    }

    /// Marks the solver as broken, and words an error of the ground solver for the user.
    fn fail_with(&mut self, error: wellset_solver::Error) -> Error {
        self.is_broken = true;
        match error {
            wellset_solver::Error::Interrupted => Error::Cancelled,
            wellset_solver::Error::CostOverflow(priority) => Error::input(format!(
                "integer overflow: the costs at priority {priority} together do not fit 64 bits"
            )),
            wellset_solver::Error::IntegerOverflow(origin) => self.overflow_in_constraint(origin),
            wellset_solver::Error::Redefinition(atom) => Error::input(format!(
                "redefinition of atom {}: an earlier step has defined it; \
                 declare it #external there, or give it the step as an argument",
                self.name_of(atom)
            )),
        }
    }

    /// What a message calls an atom: its symbol, or else its number in the input.
    fn name_of(&self, atom: Atom) -> String {
        if let Some(text) = self.grounder.texts_of(&[atom]).remove(0) {
            return text;
        }
        for (label, text, lit) in self.program.labelled() {
            if label != LabelKind::HiddenAtom && lit == atom.positive() {
                return text.to_owned();
            }
        }
        let number = self.ground_input.number_of(atom).unwrap_or(atom.index() as u64);
        format!("number {number}")
    }
}
