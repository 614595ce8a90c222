//! The constraints that a program has in another form than rules, since they would take too many.
//!
//! The solver gives each kind to a propagator. For anything that needs rules, [`Implicit::write_rules`] spells
//! them out.

mod inequalities;
mod lazy;

use std::collections::BTreeMap;

pub use inequalities::{Inequality, Ladder, LadderTerm};
pub use lazy::{Instance, LazyConstraints, Matcher, Schemata};

use crate::{Atom, Interrupt, Interrupted, Lists, ProgramLit, Sink};

/// The implicit constraints of one step.
#[derive(Clone, Debug, Default)]
pub struct Implicit {
    pub ladders: Vec<Ladder>,
    pub inequalities: Vec<Inequality>,
    pub lazy: Vec<LazyConstraints>,
    /// Sets of literals that large rules read, and of which one is to be picked. They only guide the search.
    pub choices: Lists<ProgramLit>,
}

impl Implicit {
    /// Writes rules that have the same effect.
    pub fn write_rules(&self, sink: &mut dyn Sink, interrupt: &Interrupt) -> Result<(), Interrupted> {
        for inequality in &self.inequalities {
            interrupt.check()?;
            inequality.write_rules(&self.ladders, sink);
        }
        self.lazy.iter().try_for_each(|constraints| constraints.write_rules(sink, interrupt))
    }

    /// Replaces each atom that has a new number in `names`.
    pub(crate) fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        for lit in self.ladders.iter_mut().flat_map(|ladder| &mut ladder.reaches) {
            *lit = lit.renamed(names);
        }
        for atom in self.lazy.iter_mut().flat_map(|constraints| &mut constraints.atoms) {
            *atom = atom.renamed(names);
        }
    }
}
