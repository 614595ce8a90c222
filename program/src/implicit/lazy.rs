//! Constraints with variables, whose instances are found while the search runs (Cuteri et al. 2020).
//!
//! The grounder implements the two traits, and the solver calls them. Both speak of *local* atoms, which are
//! numbered from 1 for each [`LazyConstraints`].

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::{Atom, Interrupt, Interrupted, ProgramLit, Sink};

/// One instance of a lazy constraint.
#[derive(Clone, Copy, Debug)]
pub struct Instance<'a> {
    /// The constraint's index.
    pub constraint: usize,
    /// The local literals that must not all be true. None is constant.
    pub body: &'a [ProgramLit],
}

/// Constraints with variables, together with the atoms over which those range.
pub trait Schemata: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// A matcher that has been told of no literal.
    fn matcher(&self) -> Box<dyn Matcher>;

    /// Visits all instances.
    fn each_instance(
        &self,
        interrupt: &Interrupt,
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<(), Interrupted>;

    /// The local atoms that a constraint can have in its instances.
    fn atoms_of(&self, constraint: usize) -> Vec<Atom>;
}

/// Follows a partial assignment, and finds the instances that it makes unit or violates.
pub trait Matcher: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Takes note that a local literal has become true.
    fn assign(&mut self, lit: ProgramLit);

    /// Forgets all but the first `count` literals that it has been told of.
    fn retract(&mut self, count: usize);

    /// Visits instances in which the literals since the last call have left one literal open and all others true.
    /// It stops after the first in which all are true, and finds such an instance if one is new.
    ///
    /// Returns the candidates that it has tried. If it stops early, the caller must retract those literals.
    fn find(
        &mut self,
        interrupt: &Interrupt,
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<u64, Interrupted>;
}

/// The lazy constraints of one call of the grounder.
#[derive(Clone, Debug)]
pub struct LazyConstraints {
    pub schemata: Arc<dyn Schemata>,
    /// The program's atom for each local one. The first is atom 0.
    pub atoms: Vec<Atom>,
    /// By constraint, the number that [`Sink::origin`] would have given its rules.
    pub origins: Vec<Option<u32>>,
}

impl LazyConstraints {
    /// The program's literal for a local one.
    pub fn program_lit(&self, local: ProgramLit) -> ProgramLit {
        local.with_atom(self.atoms[local.atom().index()])
    }

    pub(super) fn write_rules(&self, sink: &mut dyn Sink, interrupt: &Interrupt) -> Result<(), Interrupted> {
        let mut body = Vec::new();
        self.schemata.each_instance(interrupt, &mut |instance| {
            body.clear();
            body.extend(instance.body.iter().map(|&lit| self.program_lit(lit)));
            sink.constraint(&body);
        })
    }
}
