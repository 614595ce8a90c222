//! Makes unfounded atoms false, using source pointers (Simons, Niemelä and Soininen 2002).
//!
//! Each undefined atom on a positive cycle keeps a rule that can still derive it, its source. Only the
//! atoms that lose their source are looked at again, and those that find no new one are unfounded.
//!
//! The source pointers are the ones that the search uses, so they speak of solver literals. Here,
//! variable `a` stands for atom `a`, and variable `atom_bound + r` for the body of rule `r`.

use wellset_program::{Atom, Interrupt, Interrupted, Program, ProgramLit};

use super::fitting::{Falsified, Fixpoint};
use crate::assignment::{Lit, Var};
use crate::cycles::{Cycles, CyclicHead};
use crate::propagators::SourcePointers;

/// Finds the unfounded atoms of a [`Fixpoint`] as it grows.
pub(super) struct Finder {
    sources: SourcePointers,
    atom_bound: usize,
}

/// Program literals and solver literals are numbered in the same way.
fn solver_lit(lit: ProgramLit) -> Lit {
    Lit(lit.index() as u32)
}

/// The inverse of [`solver_lit`].
fn program_lit(lit: Lit) -> ProgramLit {
    ProgramLit::from_index(lit.index())
}

impl Finder {
    /// Returns `None` if the undefined atoms have no positive cycle, so that none can be unfounded.
    pub fn new(program: &Program, fixpoint: &Fixpoint<'_>) -> Option<Self> {
        let is_live = |rule: usize| !fixpoint.is_dead(rule);
        let is_undefined = |atom: Atom| fixpoint.model().value(atom.positive()).is_none();
        let mut cycles = Cycles::find(program, is_live, is_undefined);
        if cycles.count == 0 {
            return None;
        }
        let mut finder = Self { sources: SourcePointers::default(), atom_bound: program.atom_bound() };
        cycles.add_atoms(&mut finder.sources, |atom| solver_lit(atom.positive()));
        for (index, rule) in program.rules().enumerate() {
            if !is_live(index) {
                continue;
            }
            let body = finder.body_lit(index);
            let cyclic_heads = cycles.cyclic_heads(rule.head);
            for heads in cyclic_heads.chunk_by(CyclicHead::has_same_component) {
                cycles.add_support(&mut finder.sources, rule, heads, body, solver_lit);
            }
        }
        // Freed early, to lower the peak of memory.
        drop(cycles);
        let lit_bound = finder.body_lit(program.rule_count()).index();
        finder.sources.connect(lit_bound);
        Some(finder)
    }

    /// The literal that stands for a rule's body.
    fn body_lit(&self, rule: usize) -> Lit {
        Var((self.atom_bound + rule) as u32).lit(true)
    }

    /// Alternates between falsifying unfounded atoms and propagating, until no atom is unfounded.
    pub fn falsify_all(
        mut self,
        fixpoint: &mut Fixpoint<'_>,
        interrupt: &Interrupt,
    ) -> Result<(), Interrupted> {
        loop {
            let mut falsified = fixpoint.take_falsified();
            let unfounded = self.unfounded_atoms(fixpoint, &falsified);
            if unfounded.is_empty() {
                return Ok(());
            }
            for atom in unfounded {
                fixpoint.derive(atom.negative());
            }
            falsified.clear();
            fixpoint.record_falsified(falsified);
            fixpoint.propagate(interrupt)?;
        }
    }

    /// Repairs the sources after `falsified`, and returns the undefined atoms that are left without one.
    fn unfounded_atoms(&mut self, fixpoint: &Fixpoint<'_>, falsified: &[Falsified]) -> Vec<Atom> {
        let atom_bound = self.atom_bound;
        let is_false = |lit: Lit| match lit.var().index().checked_sub(atom_bound) {
            Some(rule) => fixpoint.is_dead(rule),
            None => fixpoint.model().is_true(!program_lit(lit)),
        };
        for &event in falsified {
            let lit = match event {
                Falsified::Lit(lit) => solver_lit(lit),
                Falsified::Body(rule) => self.body_lit(rule as usize),
            };
            self.sources.falsified(lit, &is_false);
        }
        let nodes = self.sources.refill(&is_false, |_| {}).to_vec();
        nodes.into_iter().map(|node| program_lit(self.sources.lit(node)).atom()).collect()
    }
}
