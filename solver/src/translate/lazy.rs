//! Leaves the supports of atoms with very many rules to [`LazySupports`].

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use wellset_program::{Atom, HeadKind, Lists, Rule};

use super::Translator;
use crate::assignment::Lit;
use crate::supports::{LazySupports, Support};

/// An atom is *lazy* if more of its supports than this would need a variable.
const MOST_EAGER_SUPPORTS: u64 = 8;
/// None is, unless the atoms with more than `MANY_SUPPORTS` of them have more than `LEAST_SAVING` together.
const MANY_SUPPORTS: u64 = 100;
const LEAST_SAVING: u64 = 20_000;

#[derive(Default)]
pub(super) struct LazyAtoms {
    atoms: FixedBitSet,
    /// The supports without a variable, each after its atom's index.
    supports: Vec<(u32, Support)>,
}

impl LazyAtoms {
    pub fn contains(&self, atom: Atom) -> bool {
        self.atoms.contains(atom.index())
    }

    /// By atom.
    pub fn take_supports(&mut self) -> Lists<Support> {
        Lists::from_pairs(self.atoms.len(), &std::mem::take(&mut self.supports))
    }
}

impl Translator<'_> {
    /// An atom on a cycle needs the variables for its source, and one that must be true needs them to propagate.
    pub(super) fn find_lazy_atoms(&mut self) {
        let least_saving = self.cdcl.tuning.interval(LEAST_SAVING);
        if 2 * (self.program.rule_count() as u64) < least_saving {
            return;
        }
        let mut counts = vec![0u32; self.program.atom_bound()];
        for rule in self.live_rules.ones().map(|rule| self.program.rule_at(rule)) {
            let other_heads =
                if rule.kind == HeadKind::Choice { 0 } else { rule.head.len().saturating_sub(1) };
            if rule.sum.is_none() && rule.body.len() + other_heads > 1 {
                for head in rule.head {
                    counts[head.index()] = counts[head.index()].saturating_add(1);
                }
            }
        }
        let most_eager = self.cdcl.tuning.interval(MOST_EAGER_SUPPORTS);
        let many = self.cdcl.tuning.interval(MANY_SUPPORTS);
        let mut atoms = FixedBitSet::with_capacity(counts.len());
        let mut saving = 0;
        for (index, &count) in counts.iter().enumerate().filter(|&(_, &count)| u64::from(count) > most_eager)
        {
            let atom = Atom::new(index);
            let is_open = self.lits.get(atom).is_none_or(|lit| self.cdcl.trail.is_open(lit));
            if is_open && !self.loops.is_on_cycle(atom) {
                atoms.insert(index);
                saving += if u64::from(count) > many { u64::from(count) } else { 0 };
            }
        }
        if saving > least_saving {
            self.lazy.atoms = atoms;
        }
    }

    /// Whether a rule has lazy head atoms, and no others that can be true. It then needs no variable.
    pub(super) fn is_lazy(&self, rule: Rule<'_>) -> bool {
        let is_false = |head: Atom| self.lits.get(head).is_some_and(|lit| self.cdcl.trail.is_false(lit));
        rule.sum.is_none()
            && rule.head.iter().any(|&head| self.lazy.contains(head))
            && rule.head.iter().all(|&head| self.lazy.contains(head) || is_false(head))
    }

    /// It changes `body`, but keeps its variables.
    pub(super) fn add_lazy_rule(&mut self, rule: Rule<'_>, body: &mut Vec<Lit>) {
        if body.iter().any(|&lit| self.cdcl.trail.is_false(lit)) {
            return;
        }
        let first_head = body.len() as u32;
        let mut heads: SmallVec<[Atom; 16]> =
            rule.head.iter().copied().filter(|&head| self.lazy.contains(head)).collect();
        heads.sort_unstable();
        heads.dedup();
        let is_choice = rule.kind == HeadKind::Choice;
        for &head in &heads {
            let negation = self.map(head.negative());
            if !is_choice {
                body.push(negation);
            }
        }
        self.cdcl.freeze_all(body.iter().copied());
        let stored = self.cdcl.propagators.plugin::<LazySupports>().add_rule(body);
        for (skipped, head) in (first_head..).zip(heads) {
            let support = if is_choice { Support::whole(stored) } else { Support { rule: stored, skipped } };
            self.lazy.supports.push((head.index() as u32, support));
        }
        if !is_choice {
            self.add_constraint(body);
        }
    }

    /// Requires that a lazy atom is false or has a true support, with a literal or without.
    pub(super) fn require_lazy_support(&mut self, atom: Atom, with_lits: &[Lit], without: &[Support]) {
        let lit = self.lits.of(atom.positive());
        self.cdcl.freeze(lit);
        self.cdcl.freeze_all(with_lits.iter().copied());
        let plugin = self.cdcl.propagators.plugin::<LazySupports>();
        let added: Vec<Support> =
            with_lits.iter().map(|&support| Support::whole(plugin.add_rule(&[support]))).collect();
        plugin.add_head(lit, added.into_iter().chain(without.iter().copied()));
    }
}
