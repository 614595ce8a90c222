//! The atoms that a step reads but does not derive: externals, and those of earlier steps.
//!
//! The translation of a recursive aggregate can put an atom that it reads in the head of a rule.
//! That would redefine such an input, so the aggregate must be told that it is not recursive.

use bit_set::BitSet;
use wellset_program::aggregate::{Aggregate, Meaning};
use wellset_program::{Atom, Lit};

use super::Engine;
use crate::rule::{Head, Rule};
use crate::syntax::ast::DirectiveKind;

#[derive(Default)]
pub(super) struct Inputs {
    /// One more than the greatest atom of the earlier steps.
    first_new: usize,
    /// The atoms that this step's rules may derive. `None` if there can be no inputs.
    derived: Option<BitSet>,
}

impl Inputs {
    pub fn new(first_new: usize, rules: &[Rule]) -> Self {
        let is_external =
            |rule: &Rule| matches!(rule.head, Head::Directive { kind: DirectiveKind::External, .. });
        let may_exist = first_new > 1 || rules.iter().any(is_external);
        Self { first_new, derived: may_exist.then(BitSet::new) }
    }

    #[inline]
    pub fn note_derived(&mut self, atom: Atom) {
        if let Some(derived) = &mut self.derived {
            derived.insert(atom.index());
        }
    }
}

impl Engine<'_> {
    /// Call it once all atoms of the aggregate's component are known.
    pub(super) fn write_recursive_aggregate(&mut self, mut aggregate: Aggregate) -> Lit {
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
