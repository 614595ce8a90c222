//! The atoms that a step reads but does not derive: externals, and those of earlier steps.
//!
//! The translation of a recursive aggregate can put an atom that it reads in the head of a rule.
//! That would redefine such an input, so the aggregate must be told that it is not recursive.

use bit_set::BitSet;
use wellset_program::aggregate::{Aggregate, Meaning};
use wellset_program::{Atom, ProgramLit};

use super::Engine;
use crate::order::crossings::is_fragile;
use crate::rule::{Head, Rule};
use crate::syntax::ast::DirectiveKind;

#[derive(Default)]
pub(super) struct Inputs {
    /// One more than the greatest atom of the earlier steps.
    first_new: usize,
    /// The atoms that this step's rules may derive. `None` if there can be no inputs.
    derived: Option<BitSet>,
    /// These two are about the rule that is being written.
    may_define_external: bool,
    is_rule_fragile: bool,
}

impl Engine<'_> {
    pub(super) fn begin_grounding(&mut self, rules: &[Rule]) {
        for rule in rules {
            if let Head::Directive { kind: DirectiveKind::External, atom: Some(atom), .. } = &rule.head {
                self.outputs.external_predicates.insert(atom.predicate);
            }
        }
        let first_new = self.sink.atom_bound();
        let may_exist = first_new > 1 || !self.outputs.external_predicates.is_empty();
        self.inputs = Inputs { first_new, derived: may_exist.then(BitSet::new), ..Inputs::default() };
    }

    /// Notes whose instances are about to be written.
    pub(super) fn begin_rule(&mut self, rule: &Rule) {
        if self.inputs.derived.is_none() && !self.options.has_steps {
            return;
        }
        let externals = &self.outputs.external_predicates;
        self.inputs.may_define_external =
            rule.derivations().into_iter().any(|(atom, _)| externals.contains(&atom.predicate));
        self.inputs.is_rule_fragile = is_fragile(rule, self.collections, self.options);
    }

    pub(super) fn end_rule(&mut self) {
        self.inputs.may_define_external = false;
        self.inputs.is_rule_fragile = false;
    }

    #[inline]
    pub(super) fn note_derived(&mut self, atom: Atom) {
        if let Some(derived) = &mut self.inputs.derived {
            derived.insert(atom.index());
        }
        if self.inputs.is_rule_fragile {
            self.outputs.fragile_heads.insert(atom.index());
        }
    }

    /// Whether a rule defines an external goes by the literals in its source. So in such a rule, an
    /// aggregate or a conditional literal stays an atom of its own, however simple it turns out to be.
    pub(super) fn keep_apart(&mut self, conjuncts: &mut Vec<ProgramLit>) {
        if self.inputs.may_define_external && !conjuncts.is_empty() {
            let atom = self.sink.new_atom();
            self.sink.normal_rule(atom, conjuncts);
            *conjuncts = vec![atom.positive()];
        }
    }

    /// Call it once all atoms of the aggregate's component are known.
    pub(super) fn write_recursive_aggregate(&mut self, mut aggregate: Aggregate) -> ProgramLit {
        let meaning = aggregate.meaning;
        for tuple in &mut aggregate.tuples {
            for part in tuple.conditions.iter_mut().flatten() {
                let may_be_head =
                    meaning == Meaning::Flp || meaning == Meaning::Ferraris && !part.lit.is_negative();
                if part.recursive && may_be_head && self.is_input(part.lit.atom()) {
                    part.recursive = false;
                }
            }
        }
        self.sink.recursive_aggregate(&aggregate, &mut self.shared)
    }

    fn is_input(&self, atom: Atom) -> bool {
        let is_given = atom.index() < self.inputs.first_new || self.outputs.externals.contains(&atom);
        is_given && self.inputs.derived.as_ref().is_some_and(|derived| !derived.contains(atom.index()))
    }
}
