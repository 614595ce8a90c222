//! What a search needs to complete and to check its models.

use std::sync::Arc;

use wellset_program::{Atom, Symbol};

use super::Postponed;
use crate::atoms::Domain;
use crate::eval::{Definition, Replica};
use crate::grounder::Grounder;
use crate::rule::{Rule, RuleSet};

impl Grounder {
    fn replica_of(&self, postponed: &Postponed, rules: Vec<Rule>) -> Arc<Replica> {
        let RuleSet { collections, registers, .. } = &postponed.set;
        let set = RuleSet {
            rules,
            collections: collections.clone(),
            registers: registers.clone(),
            projected: Vec::new(),
        };
        let is_shown =
            postponed.definitions.iter().map(|definition| self.is_shown(definition.predicate)).collect();
        Arc::new(Replica::new(
            set,
            postponed.definitions.clone(),
            is_shown,
            &self.store,
            &self.symbols,
            &self.sources,
        ))
    }

    pub(super) fn keep_checks(&mut self, postponed: &mut Postponed) {
        let treated = std::mem::take(&mut postponed.large.treated);
        if self.options.verifies && !treated.is_empty() {
            self.checks.push(self.replica_of(postponed, treated));
        }
    }

    /// What derives the atoms of the deferred predicates from a model, if there are any.
    pub fn deferred(&mut self) -> Option<Arc<Replica>> {
        let postponed = self.postponed.as_ref()?;
        let replica = postponed.replica.clone().unwrap_or_else(|| self.replica_of(postponed, Vec::new()));
        self.postponed.as_mut()?.replica = Some(Arc::clone(&replica));
        Some(replica)
    }

    /// The deferred predicates.
    pub(crate) fn definitions(&self) -> Vec<Definition> {
        self.postponed.as_ref().map_or_else(Vec::new, |postponed| postponed.definitions.clone())
    }

    /// The deferred predicates that have a name.
    pub fn deferred_predicates(&self) -> Vec<Domain> {
        let definitions = self.postponed.iter().flat_map(|postponed| &postponed.definitions);
        let predicates = definitions.filter_map(|definition| definition.predicate);
        predicates
            .filter_map(|predicate| {
                Some(Domain { predicate, functor: self.store[predicate].functor?, size: 0 })
            })
            .collect()
    }

    /// The atoms that some predicates have by now, other than facts.
    pub fn open_atoms_of(&self, domains: &[Domain]) -> impl Iterator<Item = (Atom, Symbol)> {
        domains.iter().flat_map(move |domain| {
            let relation = &self.store[domain.predicate];
            let symbol = move |row| self.symbols.function_symbol(domain.functor, relation.table.row(row));
            relation.rows_with_atoms().filter_map(move |row| Some((relation.atom(row)?, symbol(row))))
        })
    }

    /// What checks a model against the rules that have not been grounded as they stand.
    pub fn checks(&self) -> &[Arc<Replica>] {
        &self.checks
    }

    /// Takes note that a step makes these atoms anew.
    pub fn retire(&mut self, atoms: impl Iterator<Item = Atom> + Clone) {
        for check in &self.checks {
            check.retire(atoms.clone());
        }
    }
}
