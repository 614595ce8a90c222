//! Rules for atoms that an earlier step has already defined.
//!
//! An atom's completion cannot be widened later. So, as in clasp, such a rule is accepted only if
//! the atom has the same value in all models, or the rule's body holds in none.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Directive, External, HeadKind, Program, ProgramLit, Rule};

use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Outcome};
use crate::error::Error;
use crate::translate::AtomLits;

/// The conflicts that one step may spend on showing that literals hold in no model.
const REFUTATION_CONFLICTS: u64 = 10_000;
/// The assignments that one step may spend on witnesses: models that show that a literal can hold.
const WITNESS_ASSIGNMENTS: usize = 1 << 20;
/// The witnesses that a step may always search for, however large they are.
const LEAST_WITNESSES: usize = 16;

/// An earlier atom's value in the models of the earlier steps, whatever the externals are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    AlwaysTrue,
    AlwaysFalse,
    /// Or it was too hard to show otherwise.
    Varying,
}

/// Searches the earlier steps to show what holds in none of their models.
struct Refuter<'a> {
    cdcl: &'a mut Cdcl,
    lits: &'a AtomLits,
    conflict_limit: u64,
    /// The literals of the witnesses so far.
    witnessed: FixedBitSet,
    witnesses_left: usize,
}

impl<'a> Refuter<'a> {
    fn new(cdcl: &'a mut Cdcl, lits: &'a AtomLits) -> Self {
        Self {
            conflict_limit: cdcl.counts.conflicts + REFUTATION_CONFLICTS,
            cdcl,
            lits,
            witnessed: FixedBitSet::new(),
            witnesses_left: LEAST_WITNESSES + WITNESS_ASSIGNMENTS / lits.atom_bound(),
        }
    }

    /// Whether no model has all the literals. False if that is too hard to show.
    fn refutes(&mut self, lits: &[ProgramLit]) -> Result<bool, Error> {
        let lits: Vec<Lit> = lits.iter().map(|&lit| self.lits.of(lit)).collect();
        self.cdcl.assume(&lits);
        let outcome = self.cdcl.search(self.conflict_limit);
        if outcome == Outcome::Model {
            self.witnessed.extend(self.cdcl.trail.lits.iter().map(|lit| lit.index()));
            self.witnesses_left = self.witnesses_left.saturating_sub(1);
        }
        self.cdcl.reset();
        match outcome {
            Outcome::Unsatisfiable => {
                let clause: Vec<Lit> = lits.iter().map(|&lit| !lit).collect();
                self.cdcl.add_clause(&clause);
                Ok(true)
            }
            Outcome::Model | Outcome::Paused => Ok(false),
            Outcome::Interrupted => Err(Error::Interrupted),
        }
    }

    /// Once the witnesses are used up, it makes no more searches, and answers by the fixed literals alone.
    fn is_never_true(&mut self, lit: ProgramLit) -> Result<bool, Error> {
        let translated = self.lits.of(lit);
        if self.cdcl.trail.is_false(translated) {
            return Ok(true);
        }
        if self.witnesses_left == 0 || self.witnessed.contains(translated.index()) {
            return Ok(false);
        }
        self.refutes(&[lit])
    }

    fn value_of(&mut self, atom: Atom) -> Result<Value, Error> {
        if self.is_never_true(atom.positive())? {
            Ok(Value::AlwaysFalse)
        } else if self.is_never_true(atom.negative())? {
            Ok(Value::AlwaysTrue)
        } else {
            Ok(Value::Varying)
        }
    }

    /// Whether a rule's body holds in no model, judged by its literals over earlier atoms. Those in
    /// `renewed` do not count, since the step may make them true.
    fn refutes_body(&mut self, rule: Rule<'_>, renewed: &BTreeSet<Atom>) -> Result<bool, Error> {
        let is_earlier = |atom: Atom| atom.index() < self.lits.atom_bound() && !renewed.contains(&atom);
        let earlier: Vec<ProgramLit> =
            rule.body.iter().copied().filter(|lit| is_earlier(lit.atom())).collect();
        if rule.sum.is_some() || earlier.is_empty() {
            return Ok(false);
        }
        self.refutes(&earlier)
    }
}

/// The atoms that earlier steps have defined, and that a new step derives or declares external.
pub(crate) struct Redefinitions {
    /// For each such atom in a head.
    values: BTreeMap<Atom, Value>,
    /// Those that are false in all models.
    false_atoms: BTreeSet<Atom>,
}

impl Redefinitions {
    /// Finds them, and fails if a rule could change an atom's value.
    pub fn check(
        step: &Program,
        cdcl: &mut Cdcl,
        lits: &AtomLits,
        externals: &BTreeMap<Atom, External>,
    ) -> Result<Self, Error> {
        let is_defined = |atom: Atom| atom.index() < lits.atom_bound() && !externals.contains_key(&atom);
        let mut refuter = Refuter::new(cdcl, lits);
        let mut found = Self { values: BTreeMap::new(), false_atoms: BTreeSet::new() };
        for &head in step.rules().flat_map(|rule| rule.head) {
            if is_defined(head) && !found.values.contains_key(&head) {
                let value = refuter.value_of(head)?;
                found.values.insert(head, value);
                if value == Value::AlwaysFalse {
                    found.false_atoms.insert(head);
                }
            }
        }
        for directive in &step.directives {
            if let &Directive::External(atom, value) = directive
                && value != External::Release
                && is_defined(atom)
                && refuter.is_never_true(atom.positive())?
            {
                found.false_atoms.insert(atom);
            }
        }
        for rule in step.rules() {
            if let Some(atom) = found.head_with(rule, Value::Varying)
                && !found.is_satisfied(rule)
                && !refuter.refutes_body(rule, &found.false_atoms)?
            {
                return Err(Error::Redefinition(atom));
            }
        }
        Ok(found)
    }

    fn has_value(&self, atom: Atom, value: Value) -> bool {
        self.values.get(&atom) == Some(&value)
    }

    /// The first head atom that has this value.
    fn head_with(&self, rule: Rule<'_>, value: Value) -> Option<Atom> {
        rule.head.iter().copied().find(|&head| self.has_value(head, value))
    }

    fn is_satisfied(&self, rule: Rule<'_>) -> bool {
        rule.kind == HeadKind::Disjunction && self.head_with(rule, Value::AlwaysTrue).is_some()
    }

    /// The atoms that are true in all models.
    pub fn true_atoms(&self) -> impl Iterator<Item = Atom> {
        self.values.keys().copied().filter(|&atom| self.has_value(atom, Value::AlwaysTrue))
    }

    /// Drops the head atoms that are always true, the rules that they satisfy, and the rules whose
    /// bodies [`Self::check`] has refuted.
    pub fn drop_idle_rules(&self, step: &mut Program) {
        if self.values.values().all(|&value| value == Value::AlwaysFalse) {
            return;
        }
        step.edit_heads(|rule, head| {
            head.retain(|&atom| !self.has_value(atom, Value::AlwaysTrue));
            !self.is_satisfied(rule) && self.head_with(rule, Value::Varying).is_none()
        });
    }

    /// The atoms that are false in all models, in ascending order.
    pub fn into_false_atoms(self) -> Vec<Atom> {
        self.false_atoms.into_iter().collect()
    }
}
