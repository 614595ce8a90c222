//! Constraints that are not grounded: the search has their instances found as it goes.
//!
//! They get a frozen copy of the relations that they read, so they outlast later steps, and each thread can join
//! on its own.

mod joiner;
mod matcher;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use wellset_program::implicit::{Instance, LazyConstraints, Matcher, Schemata};
use wellset_program::{Atom, Interrupt, Interrupted};

use crate::eval::instantiator::Instantiator;
use crate::plan::Request;
use crate::rule::Goal;
use crate::store::Predicate;
use joiner::Joiner;
use matcher::JoinMatcher;
use wellset_program::aggregate::Sign;

/// A constraint without collections and calls.
#[derive(Clone, Debug)]
pub(super) struct LazyRule {
    pub goals: Vec<Goal>,
    pub origin: Option<u32>,
}

/// The constraints, and the relations that they read. The atoms of those have local numbers.
#[derive(Clone)]
struct Frozen {
    bodies: Vec<Vec<Goal>>,
    joiner: joiner::Tables,
    /// The predicates that have open atoms, in the order of their atoms' numbers.
    open_predicates: Vec<Predicate>,
}

impl fmt::Debug for Frozen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bodies.fmt(f)
    }
}

fn predicates_of(goals: &[Goal]) -> impl Iterator<Item = Predicate> {
    goals.iter().filter_map(|goal| match goal {
        Goal::Atom(goal) => Some(goal.atom.predicate),
        _ => None,
    })
}

/// Copies what some constraints need. All atoms that they read must be known.
pub(super) fn freeze(instantiator: &Instantiator<'_>, mut rules: Vec<LazyRule>) -> LazyConstraints {
    let mut atoms = vec![Atom::default()];
    let mut store = instantiator.store.emptied();
    let mut is_open = BTreeMap::new();
    for predicate in rules.iter().flat_map(|rule| predicates_of(&rule.goals)) {
        is_open.entry(predicate).or_insert(false);
    }
    for (&predicate, is_open) in &mut is_open {
        store[predicate] = instantiator.store[predicate].renumbered(|atom| {
            atoms.push(atom);
            Atom::new(atoms.len() - 1)
        });
        store[predicate].freeze();
        *is_open = !store[predicate].is_all_facts();
    }
    // A constraint gives no support, so it cannot tell `not not a` from `a`.
    for goal in rules.iter_mut().flat_map(|rule| &mut rule.goals) {
        if let Goal::Atom(goal) = goal
            && goal.sign == Sign::NotNot
        {
            goal.sign = Sign::Plain;
        }
    }
    let origins = rules.iter().map(|rule| rule.origin).collect();
    let frozen = Frozen {
        bodies: rules.into_iter().map(|rule| rule.goals).collect(),
        joiner: joiner::Tables {
            store,
            symbols: instantiator.symbols.clone(),
            registers: instantiator.registers().clone(),
        },
        open_predicates: is_open
            .into_iter()
            .filter(|&(_, is_open)| is_open)
            .map(|(predicate, _)| predicate)
            .collect(),
    };
    LazyConstraints { schemata: Arc::new(frozen), atoms, origins }
}

impl Schemata for Frozen {
    fn matcher(&self) -> Box<dyn Matcher> {
        Box::new(JoinMatcher::new(Joiner::new(self.joiner.clone()), &self.bodies, &self.open_predicates))
    }

    fn each_instance(
        &self,
        interrupt: &Interrupt,
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<(), Interrupted> {
        let mut joiner = Joiner::new(self.joiner.clone());
        let mut body = Vec::new();
        for (constraint, goals) in self.bodies.iter().enumerate() {
            let plan = joiner.plan(&Request { goals, ..Request::default() });
            joiner.run(&plan, interrupt, |solution| {
                body.clear();
                body.extend(joiner::literals(solution));
                visit(Instance { constraint, body: &body });
                true
            })?;
        }
        Ok(())
    }

    fn atoms_of(&self, constraint: usize) -> Vec<Atom> {
        let relations =
            predicates_of(&self.bodies[constraint]).map(|predicate| &self.joiner.store[predicate]);
        relations
            .flat_map(|relation| relation.rows_with_atoms().filter_map(|row| relation.atom(row)))
            .collect()
    }
}
