//! Grounds one strategy for a query on trial, so that its result can still be thrown away.
//!
//! A trial has its own relations for the restricted predicates, its own ground program and its own
//! diagnostics. Only the trial that is committed reaches the store, the sink and the user.

use bit_set::BitSet;
use wellset_program::{Atom, Program};

use super::components::ground_components;
use crate::eval::aggregate::Groups;
use crate::eval::emit::{Emitter, Outputs};
use crate::eval::instantiator::{Instantiator, Supervisor};
use crate::eval::join::JoinMachine;
use crate::eval::stop::EvalResult;
use crate::magic::Ordered;
use crate::rule::{RuleSet, head_predicates};
use crate::source::diagnostic::Report;
use crate::store::{Predicate, Relation, Store};
use crate::workers::Workers;

/// Relations for the restricted predicates, held outside the store.
#[derive(Clone)]
struct Relations(Vec<(Predicate, Relation)>);

impl Relations {
    /// Exchanges them with the store's relations for the same predicates.
    fn swap_with(&mut self, store: &mut Store) {
        for (predicate, relation) in &mut self.0 {
            std::mem::swap(&mut store[*predicate], relation);
        }
    }
}

/// The state from which each trial starts.
pub(super) struct Baseline {
    relations: Relations,
    report: Report,
    /// The sink has made this atom for the winner, and numbers further ones after it.
    first_atom: Atom,
    /// The effort that the predicates which are grounded whole have taken.
    pub effort: u64,
}

/// What one strategy has made.
pub(super) struct Trial {
    pub outcome: EvalResult,
    relations: Relations,
    program: Program,
    outputs: Outputs,
    report: Report,
}

impl Baseline {
    /// Moves the relations that the plain rules derive out of the store.
    pub fn new(instantiator: &mut Instantiator<'_>, plain: &Ordered) -> Self {
        let mut relations = Vec::new();
        for head in head_predicates(&plain.rules) {
            relations.push((head, instantiator.store[head].take()));
        }
        Self {
            relations: Relations(relations),
            report: instantiator.reporter.report().clone(),
            first_atom: instantiator.emitter.begin_trials(),
            effort: instantiator.machine.meter.effort(),
        }
    }

    /// How many atoms the store would hold at the start of a new trial.
    pub fn initial_atom_count(&self, store: &Store) -> u64 {
        let mut count = atom_count(store);
        for (predicate, relation) in &self.relations.0 {
            count -= store[*predicate].len() as u64;
            count += relation.len() as u64;
        }
        count
    }

    /// Grounds a strategy's rules until they are done or the supervisor stops them. `set` has their
    /// registers and collections. The store is left as it was, so `outer` may be in the middle of a join.
    pub fn run_trial(
        &self,
        outer: &mut Instantiator<'_>,
        strategy: &Ordered,
        set: &RuleSet,
        supervisor: &mut dyn Supervisor,
    ) -> Trial {
        let mut relations = self.relations.clone();
        let mut program = Program::default();
        program.reserve_atoms(self.first_atom.index());
        let mut outputs = Outputs::default();
        let mut report = self.report.clone();

        relations.swap_with(outer.store);
        let mut inner = Instantiator {
            options: outer.options,
            symbols: outer.symbols,
            store: outer.store,
            machine: JoinMachine::new(set.registers.clone()),
            groups: Groups::new(&set.collections),
            emitter: Emitter::new(outer.options, &mut program, &mut outputs, None),
            reporter: outer.reporter.redirected(&mut report),
            interrupt: outer.interrupt,
            functions: None,
            call_results: outer.call_results,
            supervisor: Some(supervisor),
            planner_scratch: BitSet::new(),
            workers: Workers::new(1),
        };
        let outcome = ground_components(&mut inner, &strategy.rules, &strategy.components);
        inner.end_statement();
        relations.swap_with(outer.store);

        // The speculative rules are the magic ones. The strategy's next trial starts without their atoms.
        for magic in head_predicates(strategy.rules.iter().filter(|rule| rule.is_speculative)) {
            outer.store[magic].take();
        }
        Trial { outcome, relations, program, outputs, report }
    }

    /// Makes a trial's atoms, rules and diagnostics the real ones. Fails if the trial has.
    pub fn commit(self, mut trial: Trial, instantiator: &mut Instantiator<'_>) -> EvalResult {
        trial.relations.swap_with(instantiator.store);
        instantiator.reporter.adopt(trial.report);
        trial.outcome?;
        if trial.program.is_too_large() {
            return Err(instantiator.reporter.error(None, Program::too_large_message()));
        }
        instantiator.emitter.adopt(&trial.program, trial.outputs, self.first_atom);
        Ok(())
    }
}

/// The rows of all relations, auxiliary ones included.
pub(super) fn atom_count(store: &Store) -> u64 {
    store.predicates().map(|predicate| store[predicate].len() as u64).sum()
}
