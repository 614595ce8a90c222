//! Rules for atoms that an earlier step has already defined.
//!
//! An atom's completion cannot be widened later. So, as in clasp, such a rule is accepted only if
//! the atom has the same value in all models, or the rule's body holds in none.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Directive, External, HeadKind, Program, ProgramLit, Rule};

use crate::cdcl::{Engine, Lit, Outcome};
use crate::error::Error;
use crate::solver::Solver;
use crate::translate::{UNMAPPED, lit_of};

/// The conflicts that one step may spend on showing that literals hold in no model.
const REFUTATION_CONFLICTS: u64 = 10_000;
/// The assignments that one step may spend on models that show an atom's value to vary.
const WITNESS_ASSIGNMENTS: usize = 1 << 20;
/// It may always spend so many models.
const LEAST_WITNESSES: usize = 16;

/// Asks the engine what holds in no model of the earlier steps, whatever the externals are.
struct Refuter<'a> {
    engine: &'a mut Engine,
    /// By atom.
    lits: &'a [Lit],
    conflict_limit: u64,
    /// The literals of the models found so far.
    seen: FixedBitSet,
    witnesses_left: usize,
}

impl Refuter<'_> {
    /// Whether no model has all the literals. False if that is too hard to show.
    fn refutes(&mut self, lits: &[ProgramLit]) -> Result<bool, Error> {
        let lits: Vec<Lit> = lits.iter().map(|&lit| lit_of(self.lits, lit)).collect();
        self.engine.assume(&lits);
        let outcome = self.engine.search(self.conflict_limit);
        if outcome == Outcome::Model {
            self.seen.extend(self.engine.trail.lits.iter().map(|lit| lit.index()));
            self.witnesses_left = self.witnesses_left.saturating_sub(1);
        }
        self.engine.reset();
        match outcome {
            Outcome::Unsatisfiable => {
                self.engine.add_clause(&lits.iter().map(|&lit| !lit).collect::<Vec<_>>());
                Ok(true)
            }
            Outcome::Model | Outcome::Paused => Ok(false),
            Outcome::Interrupted => Err(Error::Interrupted),
        }
    }

    /// Each literal that can hold may take a search, so in the end only what is known already counts.
    fn is_never_true(&mut self, lit: ProgramLit) -> Result<bool, Error> {
        let own = lit_of(self.lits, lit);
        if self.engine.trail.is_false(own) {
            return Ok(true);
        }
        Ok(self.witnesses_left > 0 && !self.seen.contains(own.index()) && self.refutes(&[lit])?)
    }

    fn value_in_all_models(&mut self, atom: Atom) -> Result<Option<bool>, Error> {
        if self.is_never_true(atom.positive())? {
            return Ok(Some(false));
        }
        Ok(self.is_never_true(atom.negative())?.then_some(true))
    }

    /// Judges by the literals over earlier atoms, except those in `renewed`.
    fn refutes_body(&mut self, rule: Rule<'_>, renewed: &BTreeSet<Atom>) -> Result<bool, Error> {
        let is_earlier =
            |lit: &ProgramLit| lit.atom().index() < self.lits.len() && !renewed.contains(&lit.atom());
        let earlier: Vec<ProgramLit> = rule.body.iter().copied().filter(is_earlier).collect();
        Ok(rule.sum.is_none() && !earlier.is_empty() && self.refutes(&earlier)?)
    }
}

impl Solver {
    /// One more than the greatest atom of the steps so far.
    pub fn atom_bound(&self) -> usize {
        self.lits.len()
    }

    /// Drops the step's rules for earlier atoms that can change nothing. Returns the earlier atoms
    /// that are false in all models and that the step derives or declares external.
    /// After an interrupt, the step is as it was.
    pub fn resolve_redefinitions(&mut self, step: &mut Program) -> Result<Vec<Atom>, Error> {
        self.end_search();
        let is_defined = |atom: Atom| atom.index() < self.lits.len() && !self.externals.contains_key(&atom);
        let mut refuter = Refuter {
            conflict_limit: self.engine.counts.conflicts + REFUTATION_CONFLICTS,
            engine: &mut self.engine,
            lits: &self.lits,
            seen: FixedBitSet::new(),
            witnesses_left: LEAST_WITNESSES + WITNESS_ASSIGNMENTS / self.lits.len().max(1),
        };
        let mut values: BTreeMap<Atom, Option<bool>> = BTreeMap::new();
        for &head in step.rules().flat_map(|rule| rule.head) {
            if is_defined(head) && !values.contains_key(&head) {
                values.insert(head, refuter.value_in_all_models(head)?);
            }
        }
        let mut false_atoms: BTreeSet<Atom> =
            values.iter().filter(|&(_, &value)| value == Some(false)).map(|(&atom, _)| atom).collect();
        for directive in &step.directives {
            if let &Directive::External(atom, value) = directive
                && value != External::Release
                && is_defined(atom)
                && refuter.is_never_true(atom.positive())?
            {
                false_atoms.insert(atom);
            }
        }

        let is_true = |atom: &Atom| values.get(atom) == Some(&Some(true));
        let is_open = |atom: &Atom| values.get(atom) == Some(&None);
        let is_satisfied =
            |rule: Rule<'_>| rule.kind == HeadKind::Disjunction && rule.head.iter().any(is_true);
        for rule in step.rules() {
            if let Some(&atom) = rule.head.iter().find(|head| is_open(head))
                && !is_satisfied(rule)
                && !refuter.refutes_body(rule, &false_atoms)?
            {
                return Err(Error::Redefinition(atom));
            }
        }
        for &atom in values.keys().filter(|atom| is_true(atom)) {
            self.history.note_dropped_rules(atom);
        }
        if values.values().any(|&value| value != Some(false)) {
            step.edit_heads(|rule, head| {
                head.retain(|atom| !is_true(atom));
                !is_satisfied(rule) && !rule.head.iter().any(is_open)
            });
        }
        Ok(false_atoms.into_iter().collect())
    }

    /// Makes atoms that are false in all models new again. The earlier steps go on reading the false
    /// atom, under its other number in `retired`, which no later rule may derive.
    pub fn renew(&mut self, retired: &BTreeMap<Atom, Atom>) {
        self.history.retire(retired);
        for &atom in retired.keys() {
            self.lits[atom.index()] = UNMAPPED;
            self.heuristics.forget(atom);
        }
    }
}
