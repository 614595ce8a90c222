//! Hands the rules that were grounded since the last search to the engine.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use wellset_program::{Atom, Directive, Interrupt, Program, ProgramLit, Sink};

use crate::{Error, Semantics, Solver};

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
    /// Makes an external, or an atom of an earlier step, stay as it is if no new rule can derive it.
    pub(crate) fn drop_idle_heads(&mut self) {
        let first_new = match self.options.semantics {
            // Here `e :- e.` does support `e`.
            Semantics::Fitting | Semantics::Supported => return,
            Semantics::PartialStable => 1,
            _ => self.search.as_ref().map_or(1, wellset_solver::Solver::atom_bound),
        };
        self.program.drop_idle_heads(first_new);
    }

    /// Takes out the waiting rules, as a step that the engine can add to the earlier ones.
    pub(crate) fn take_step(&mut self) -> Result<Program, Error> {
        if let Some(engine) = &mut self.search {
            let false_atoms = match engine.resolve_redefinitions(&mut self.program) {
                Ok(atoms) => atoms,
                Err(wellset_solver::Error::Interrupted) => return Err(Error::Cancelled),
                Err(error) => return Err(self.fail_with(error)),
            };
            self.renew(false_atoms);
        }
        self.update_shown();
        self.labels_searched = self.program.labels.len();
        let step = self.program.take_step();
        if self.options.verify || self.options.explains {
            self.searched.push(step.clone());
        }
        Ok(step)
    }

    /// As in clingo, an atom of the source that has proved false is forgotten, so that a later rule
    /// derives a new one. As in clasp, an atom of ground input stays false.
    fn renew(&mut self, false_atoms: Vec<Atom>) {
        let mut retired = BTreeMap::new();
        for atom in false_atoms.into_iter().filter(|&atom| !self.ground_input.has_atom(atom)) {
            retired.insert(atom, self.program.new_atom());
        }
        if let Some(engine) = self.search.as_mut().filter(|_| !retired.is_empty()) {
            engine.renew(&retired);
            self.shown.rename_in_terms(&self.program, self.labels_searched, &retired);
            for step in &mut self.searched {
                step.rename(&retired);
            }
        }
    }

    /// Translates a step. `shown` has the conditions of what a model can show.
    pub(crate) fn add_step(
        &mut self,
        step: Program,
        shown: impl Iterator<Item = ProgramLit>,
    ) -> Result<(), Error> {
        let is_incremental = self.is_incremental();
        // Half a translation is of no use, so a solver that can search again always finishes it.
        let interrupt = if is_incremental { Interrupt::default() } else { self.interrupt.clone() };
        let touched = touched_externals(&step, self.grounder.externals());
        let engine = self.search.get_or_insert_with(|| {
            let mut config = self.options.for_solver(is_incremental);
            config.tuning.gauges = Some(self.monitor.gauges.clone());
            wellset_solver::Solver::new(config, self.interrupt.clone())
        });
        let reopened = match engine.add_step(step, shown, &interrupt) {
            Ok(reopened) => reopened,
            Err(error) => return Err(self.fail_with(error)),
        };
        for atom in touched.into_iter().filter(|&atom| !engine.is_external(atom)) {
            self.grounder.externals().remove(&atom);
        }
        if let Some(refusal) = self.grounder.refusal_of_loops(&reopened.heads, &reopened.on_loops) {
            self.is_broken = true;
            return Err(Error::Input(vec![refusal]));
        }
        Ok(())
    }

    fn fail_with(&mut self, error: wellset_solver::Error) -> Error {
        self.is_broken = true;
        match error {
            wellset_solver::Error::Interrupted => Error::Cancelled,
            wellset_solver::Error::CostOverflow(priority) => Error::input(format!(
                "integer overflow: the costs at priority {priority} together do not fit 64 bits"
            )),
            wellset_solver::Error::Redefinition(atom) => Error::input(format!(
                "redefinition of atom {}: an earlier step has defined it; \
                 declare it #external there, or give it the step as an argument",
                self.name_of(atom)
            )),
        }
    }
}
