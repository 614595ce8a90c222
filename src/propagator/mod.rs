//! Propagators: constraints that are enforced by code, in step with the search.
//!
//! The contract is clingo's (Gebser et al. 2016). Before each search, [`Initialize::init`] maps the
//! program's literals to the solver's, and watches some. During the search, [`Propagator::propagate`] is told
//! which of those become true, and answers with clauses.
//!
//! ```
//! use std::sync::Arc;
//!
//! use wellset::ground::Signature;
//! use wellset::propagator::{ClauseOptions, Init, Initialize, Literal, PropagateControl, Propagator};
//! use wellset::{CallbackError, Options, Solver};
//!
//! /// Forbids each `p(X)` with an odd `X`.
//! struct Even;
//!
//! impl Initialize for Even {
//!     fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError> {
//!         let p = Signature { name: "p".into(), arity: 1, is_negated: false };
//!         for symbol in Vec::from_iter(init.symbolic_atoms().by_signature(&p)) {
//!             if symbol.arguments()[0].as_number().is_some_and(|number| number % 2 != 0) {
//!                 let atom = init.symbolic_atoms().atom(&symbol).unwrap();
//!                 init.add_watch(init.solver_literal(atom.positive()), None)?;
//!             }
//!         }
//!         Ok(())
//!     }
//! }
//!
//! impl Propagator for Even {
//!     fn propagate(&self, control: &mut PropagateControl, changes: &[Literal]) -> Result<(), CallbackError> {
//!         for &literal in changes {
//!             if !control.add_clause(&[!literal], ClauseOptions::default())? {
//!                 break;
//!             }
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let mut solver = Solver::new(Options::default());
//! solver.add("{ p(1..4) }.")?;
//! solver.ground()?;
//! solver.add_propagator(Arc::new(Even))?;
//! assert_eq!(solver.solve()?.count(), 4);
//! # Ok::<(), wellset::Error>(())
//! ```

mod init;

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

pub use init::Init;
use wellset_solver::Registration;
pub use wellset_solver::user::{
    Assignment, CheckMode, ClauseOptions, Comparison, Implication, InvalidArgument, Literal,
    PropagateControl, UndoMode, UserPropagator as Propagator,
};

use crate::ground::SymbolicAtoms;
use crate::{CallbackError, Error, Solver};

/// The part of a propagator that reads the ground program.
pub trait Initialize: Propagator {
    /// Prepares for a search. It is called before each one, when the waiting step has been taken.
    /// If that step has theory atoms, an error leaves the solver unusable, since they would not be enforced.
    fn init(&self, init: &mut Init<'_>) -> Result<(), CallbackError>;
}

/// A solver's propagators, in the order in which they were added.
#[derive(Default)]
pub(crate) struct Propagators {
    /// A panic in one of them cannot leave the solver's own state half changed.
    all: AssertUnwindSafe<Vec<Arc<dyn Initialize>>>,
    /// For those that the ground solver has.
    registrations: Vec<Registration>,
    /// Whether one of them has added to the objective, whose costs are then not the program's alone.
    pub has_added_costs: bool,
}

impl Propagators {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }
}

impl Solver {
    /// Lets a propagator take part in all searches from now on. The three-valued semantics refuse that.
    /// A query that is grounded afterwards grounds the whole program, since a propagator may read any atom.
    pub fn add_propagator(&mut self, propagator: Arc<dyn Initialize>) -> Result<(), Error> {
        if self.options.semantics.is_three_valued() {
            return Err(Error::misuse("propagators are not supported under a three-valued semantics"));
        }
        self.check_whole_program("propagators")?;
        self.grounder.disable_magic();
        self.propagators.all.push(propagator);
        Ok(())
    }

    /// Prepares each propagator for the search that follows the step just added.
    pub(crate) fn initialize_propagators(&mut self) -> Result<(), Error> {
        if self.propagators.is_empty() {
            return Ok(());
        }
        self.import_symbols();
        let theory_atoms = self.theory_atoms();
        let solver = self.engine.idle_solver().expect("a step has just been added");
        let Propagators { all, registrations, has_added_costs } = &mut self.propagators;
        for (index, propagator) in all.iter().enumerate() {
            if index == registrations.len() {
                registrations.push(solver.register(Arc::clone(propagator) as Arc<dyn Propagator>));
            }
            let mut init = Init {
                solver: solver.initializer(registrations[index]).expect("this solver has registered it"),
                atoms: SymbolicAtoms(self.grounder.atoms(&mut self.program)),
                theory_atoms: &theory_atoms,
                has_added_costs,
            };
            if let Err(error) = propagator.init(&mut init) {
                // No later search would hand these theory atoms to the propagators again.
                self.is_broken |= !theory_atoms.is_empty();
                return Err(Error::Callback(error));
            }
        }
        Ok(())
    }
}
