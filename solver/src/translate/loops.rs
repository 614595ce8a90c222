//! Sets up unfounded-set propagation for the positive cycles, and minimality checks for head cycles.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::{Atom, HeadKind, Program, ProgramLit};

use super::{Structure, Translator};
use crate::cdcl::Lit;
use crate::cycles::Cycles;
use crate::propagators::{ComponentRule, Minimality, Node, Term};

/// A rule's support for one of its heads on a cycle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Supported {
    rule: u32,
    component: u32,
    support: Lit,
    head: Atom,
}

pub(super) struct Loops {
    cycles: Cycles,
    has_head_cycle: FixedBitSet,
    /// By atom, in how many disjunctions it stands; empty without a head cycle.
    disjunctions: Vec<u8>,
    supported: Vec<Supported>,
}

impl Loops {
    pub fn new(cycles: Cycles, program: &Program, is_live: &FixedBitSet) -> Self {
        let mut has_head_cycle = FixedBitSet::with_capacity(cycles.bound);
        let rules = (0..if cycles.count > 0 { program.rule_count() } else { 0 })
            .filter(|&rule| is_live[rule])
            .map(|rule| program.get(rule));
        let rules = rules.filter(|rule| rule.kind == HeadKind::Disjunction && rule.head.len() > 1);
        for rule in rules.clone() {
            let heads = cycles.cyclic_heads(rule.head);
            has_head_cycle.extend(
                heads.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0 as usize),
            );
        }
        let mut disjunctions = vec![0u8; if has_head_cycle.is_clear() { 0 } else { program.atom_bound() }];
        if !disjunctions.is_empty() {
            rules
                .flat_map(|rule| rule.head)
                .for_each(|head| disjunctions[head.index()] = disjunctions[head.index()].saturating_add(1));
        }
        Self { cycles, has_head_cycle, disjunctions, supported: Vec::new() }
    }

    /// Whether the atom has so many supports that their exact form would hardly ever propagate, and
    /// a minimality check to make up for a loose one.
    pub fn needs_no_exact_support(&self, head: Atom, most: u64) -> bool {
        self.cycles.component(head).is_some_and(|component| self.has_head_cycle[component as usize])
            && u64::from(self.disjunctions[head.index()]) > most
    }

    #[inline]
    pub fn note(&mut self, rule: usize, head: Atom, support: Lit) {
        self.supported.extend(self.cycles.component(head).map(|component| Supported {
            rule: rule as u32,
            component,
            support,
            head,
        }));
    }
}

impl Translator<'_> {
    /// On a head cycle, a true head atom of the same component does not rule a support out.
    pub(super) fn note_disjunct(&mut self, rule: usize, head: Atom, mut support: Lit, body: Lit) {
        let Some(component) = self.loops.cycles.component(head) else { return };
        if self.loops.has_head_cycle[component as usize] {
            let same_rule = self
                .loops
                .supported
                .last()
                .filter(|last| (last.rule as usize, last.component) == (rule, component));
            support = same_rule.map(|last| last.support).unwrap_or_else(|| {
                let outside = self
                    .program
                    .get(rule)
                    .head
                    .iter()
                    .filter(|&&other| self.loops.cycles.component(other) != Some(component));
                let lits: Vec<Lit> = outside.map(|other| !self.lits[other.index()]).chain([body]).collect();
                self.conjunction(&lits, None, true)
            });
        }
        self.loops.note(rule, head, support);
    }

    pub(super) fn finish_loops(&mut self) -> Structure {
        let Loops { cycles, has_head_cycle, supported, .. } = &mut self.loops;
        self.counts.cyclic_components += cycles.count as u64;
        self.counts.head_cycle_components += has_head_cycle.count_ones(..) as u64;
        if cycles.count == 0 {
            return Structure::default();
        }
        let lits = &*self.lits;
        let lit_of = |lit: ProgramLit| lits[lit.atom().index()].negated_if(lit.is_negative());
        let mut sources = std::mem::take(&mut self.engine.unfounded.sources);
        cycles.add_atoms(&mut sources, |atom| lits[atom.index()]);
        let mut checked: HashMap<u32, (Vec<Lit>, Vec<ComponentRule>)> = HashMap::new();
        let mut place_of: HashMap<Atom, Node> = HashMap::new();
        let mut structure = Structure::default();
        for (atom, component) in cycles.atoms() {
            self.engine.freeze(lits[atom.index()]);
            structure.on_cycles.push(atom);
            if has_head_cycle[component as usize] {
                let atoms = &mut checked.entry(component).or_default().0;
                place_of.insert(atom, atoms.len() as Node);
                atoms.push(lits[atom.index()]);
                structure.on_head_cycles.push(atom);
            }
        }
        supported.sort_unstable();
        supported.dedup();
        for same in supported.chunk_by(|one, other| {
            (one.rule, one.component, one.support) == (other.rule, other.component, other.support)
        }) {
            let Supported { rule, component, support, .. } = same[0];
            let rule = self.program.get(rule as usize);
            let heads: smallvec::SmallVec<[_; 2]> =
                same.iter().map(|supported| (component, supported.head)).collect();
            self.engine.freeze(support);
            if rule.sum.is_some() {
                rule.body.iter().for_each(|&lit| self.engine.freeze(lit_of(lit)));
            }
            cycles.add_support(&mut sources, rule, &heads, support, lit_of);
            let Some((_, rules)) = checked.get_mut(&component) else { continue };
            let body = rule
                .weighted_body()
                .filter(|&(lit, _)| rule.sum.is_some() || cycles.inner(lit, component).is_some());
            let terms: Vec<Term> = body
                .map(|(lit, weight)| Term {
                    lit: lit_of(lit),
                    weight,
                    inner: cycles.inner(lit, component).map(|atom| place_of[&atom]),
                })
                .collect();

            let (heads, bound) =
                (heads.iter().map(|(_, head)| place_of[head]).collect(), rule.sum.map(|(bound, _)| bound));
            rules.push(ComponentRule {
                heads,
                is_choice: rule.kind == HeadKind::Choice,
                support,
                terms,
                bound,
            });
        }
        sources.connect(2 * self.engine.trail.vars());
        self.engine.unfounded.sources = sources;
        for component in has_head_cycle.ones() {
            let (atoms, rules) = checked.remove(&(component as u32)).unwrap_or_default();
            self.engine.head_cycles.add(Minimality::new(
                &atoms,
                rules,
                &self.engine.tuning,
                self.engine.interrupt.clone(),
            ));
        }
        structure
    }
}
