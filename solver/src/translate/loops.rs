//! Sets up unfounded-set propagation for the positive cycles, and minimality checks for the head cycles.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;
use wellset_program::{Atom, HeadKind, Program, Rule};

use super::Translator;
use super::atom_lits::AtomLits;
use crate::assignment::Lit;
use crate::cycles::{Cycles, CyclicHead};
use crate::minimality::{Component, ComponentRule, HeadCycles};
use crate::propagators::{Node, Term};

/// The atoms of a translated program that are on cycles. `--dom-mod` can select by them.
#[derive(Default)]
pub(crate) struct CyclicAtoms {
    pub on_cycles: Vec<Atom>,
    pub on_head_cycles: Vec<Atom>,
}

/// A rule's support for one of its head atoms that is on a cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CyclicSupport {
    rule: u32,
    /// The head atom's strongly connected component.
    component: u32,
    lit: Lit,
    head: Atom,
}

impl CyclicSupport {
    fn cyclic_head(&self) -> CyclicHead {
        CyclicHead { component: self.component, atom: self.head }
    }

    fn differs_only_in_head(&self, other: &Self) -> bool {
        self.rule == other.rule && self.component == other.component && self.lit == other.lit
    }
}

/// The program's positive cycles, and the supports that the translation has given to their atoms.
pub(super) struct Loops {
    cycles: Cycles,
    /// By component.
    has_head_cycle: FixedBitSet,
    /// By atom, in how many disjunctions it stands. Empty if there is no head cycle.
    disjunction_counts: Vec<u8>,
    supports: Vec<CyclicSupport>,
}

impl Loops {
    pub fn new(cycles: Cycles, program: &Program, live_rules: &FixedBitSet) -> Self {
        let mut loops = Self {
            has_head_cycle: FixedBitSet::with_capacity(cycles.bound),
            cycles,
            disjunction_counts: Vec::new(),
            supports: Vec::new(),
        };
        if loops.cycles.count > 0 {
            loops.find_head_cycles(program, live_rules);
        }
        loops
    }

    fn find_head_cycles(&mut self, program: &Program, live_rules: &FixedBitSet) {
        let is_disjunctive = |rule: &Rule<'_>| rule.kind == HeadKind::Disjunction && rule.head.len() > 1;
        let disjunctions = || live_rules.ones().map(|rule| program.rule_at(rule)).filter(is_disjunctive);
        for rule in disjunctions() {
            for component in self.cycles.head_cycles(rule) {
                self.has_head_cycle.insert(component as usize);
            }
        }
        if self.has_head_cycle.is_clear() {
            return;
        }
        self.disjunction_counts = vec![0; program.atom_bound()];
        for head in disjunctions().flat_map(|rule| rule.head) {
            let count = &mut self.disjunction_counts[head.index()];
            *count = count.saturating_add(1);
        }
    }

    pub fn is_on_cycle(&self, atom: Atom) -> bool {
        self.cycles.component(atom).is_some()
    }

    /// In how many disjunctions an atom stands, if its component has a head cycle. Otherwise 0.
    pub fn disjunctions_on_head_cycle(&self, atom: Atom) -> u64 {
        match self.cycles.component(atom) {
            Some(component) if self.has_head_cycle[component as usize] => {
                self.disjunction_counts[atom.index()].into()
            }
            _ => 0,
        }
    }

    /// Records a rule's support for a head atom, if that is on a cycle.
    #[inline]
    pub fn note_support(&mut self, rule: usize, head: Atom, lit: Lit) {
        if let Some(component) = self.cycles.component(head) {
            self.supports.push(CyclicSupport { rule: rule as u32, component, lit, head });
        }
    }

    /// The noted supports, in groups that differ only in the head. They must be sorted.
    fn support_groups(&self) -> impl Iterator<Item = &[CyclicSupport]> {
        self.supports.chunk_by(CyclicSupport::differs_only_in_head)
    }

    /// A group of supports as the minimality check takes it. `node_of` numbers the component's atoms.
    fn component_rule(
        &self,
        rule: Rule<'_>,
        group: &[CyclicSupport],
        node_of: &HashMap<Atom, Node>,
        lits: &AtomLits,
    ) -> ComponentRule {
        let mut terms = Vec::new();
        for (lit, weight) in rule.weighted_body() {
            let inner = self.cycles.inner(lit, group[0].component).map(|atom| node_of[&atom]);
            if rule.sum.is_some() || inner.is_some() {
                terms.push(Term { lit: lits.of(lit), weight, inner });
            }
        }
        ComponentRule {
            heads: group.iter().map(|support| node_of[&support.head]).collect(),
            is_choice: rule.kind == HeadKind::Choice,
            support: group[0].lit,
            terms,
            bound: rule.sum.map(|sum| sum.bound),
        }
    }
}

/// The input of one component's minimality check.
#[derive(Default)]
struct HeadCycle {
    atoms: Vec<Lit>,
    rules: Vec<ComponentRule>,
}

impl Translator<'_> {
    /// Records a disjunctive rule's support for a head atom. On a head cycle it is weaker than `support`:
    /// a true head atom of the same component does not make it false.
    pub(super) fn note_disjunct(&mut self, rule: usize, head: Atom, mut support: Lit, body: Lit) {
        let Some(component) = self.loops.cycles.component(head) else { return };
        if self.loops.has_head_cycle[component as usize] {
            support = self.head_cycle_support(rule, component, body);
        }
        self.loops.note_support(rule, head, support);
    }

    /// A literal for: the body is true, and the rule's head atoms outside the component are false.
    fn head_cycle_support(&mut self, rule: usize, component: u32, body: Lit) -> Lit {
        if let Some(last) = self.loops.supports.last()
            && last.rule as usize == rule
            && last.component == component
        {
            return last.lit;
        }
        let mut members = Vec::new();
        for &head in self.program.rule_at(rule).head {
            if self.loops.cycles.component(head) != Some(component) {
                members.push(self.lits.of(head.negative()));
            }
        }
        members.push(body);
        self.conjunction(&members)
    }

    /// Hands the cycles and their supports to the propagators.
    pub(super) fn add_loop_checks(&mut self) -> CyclicAtoms {
        let loops = &mut self.loops;
        self.counts.cyclic_components += loops.cycles.count as u64;
        self.counts.head_cycle_components += loops.has_head_cycle.count_ones(..) as u64;
        let mut cyclic_atoms = CyclicAtoms::default();
        if loops.cycles.count == 0 {
            return cyclic_atoms;
        }
        for (atom, component) in loops.cycles.atoms() {
            self.cdcl.freeze(self.lits.of(atom.positive()));
            cyclic_atoms.on_cycles.push(atom);
            if loops.has_head_cycle[component as usize] {
                cyclic_atoms.on_head_cycles.push(atom);
            }
        }
        loops.supports.sort_unstable();
        loops.supports.dedup();
        self.add_source_pointers();
        if !cyclic_atoms.on_head_cycles.is_empty() {
            self.add_minimality_checks();
        }
        cyclic_atoms
    }

    fn add_source_pointers(&mut self) {
        let lits = &*self.lits;
        for support in &self.loops.supports {
            self.cdcl.freeze(support.lit);
            let rule = self.program.rule_at(support.rule as usize);
            if rule.sum.is_some() {
                self.cdcl.freeze_all(rule.body.iter().map(|&lit| lits.of(lit)));
            }
        }

        let lit_count = 2 * self.cdcl.trail.var_count();
        let source_pointers = &mut self.cdcl.propagators.unfounded_sets.source_pointers;
        self.loops.cycles.add_atoms(source_pointers, |atom| lits.of(atom.positive()));
        for group in self.loops.support_groups() {
            let rule = self.program.rule_at(group[0].rule as usize);
            let heads: SmallVec<[_; 2]> = group.iter().map(CyclicSupport::cyclic_head).collect();
            self.loops.cycles.add_support(source_pointers, rule, &heads, group[0].lit, |lit| lits.of(lit));
        }
        source_pointers.connect(lit_count);
    }

    fn add_minimality_checks(&mut self) {
        let mut by_component: BTreeMap<u32, HeadCycle> = BTreeMap::new();
        let mut node_of: HashMap<Atom, Node> = HashMap::new();
        for (atom, component) in self.loops.cycles.atoms() {
            if self.loops.has_head_cycle[component as usize] {
                let atoms = &mut by_component.entry(component).or_default().atoms;
                node_of.insert(atom, atoms.len() as Node);
                atoms.push(self.lits.of(atom.positive()));
            }
        }
        for group in self.loops.support_groups() {
            if let Some(head_cycle) = by_component.get_mut(&group[0].component) {
                let rule = self.program.rule_at(group[0].rule as usize);
                head_cycle.rules.push(self.loops.component_rule(rule, group, &node_of, self.lits));
            }
        }
        for HeadCycle { atoms, rules } in by_component.into_values() {
            let component = Component::new(atoms, rules, &self.cdcl.tuning);
            self.cdcl.propagators.plugin::<HeadCycles>().add(component);
        }
        // A nogood from a minimality check is too costly to find again.
        self.cdcl.protects_loop_nogoods = true;
    }
}
