//! Positive loops whose rules come from several steps.
//!
//! A step's translation takes the atoms of earlier steps as given, which is exact only if no loop
//! spans steps (the module theorem of Oikarinen and Janhunen 2006). A rule for an earlier external
//! can close such a loop. All rules of that component are then translated once more, together and
//! over the literals that their atoms already have.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::{Atom, Graph, HeadKind, Interrupt, Interrupted, Lists, Program, Rule};

use super::local::LocalStep;
use crate::cdcl::Cdcl;
use crate::error::Error;
use crate::statistics::ProblemCounts;
use crate::subprogram::Subprogram;
use crate::translate::{AtomLits, Destination, translate};
use crate::well_founded::{ModelKind, evaluate};

/// What the rules of a step have done to atoms that were grounded before them.
/// A step can consist of several groundings, that is calls of the grounder.
#[derive(Debug, Default)]
pub struct Reopened {
    /// The atoms that got a rule in a later grounding than their own.
    pub heads: Vec<Atom>,
    /// The atoms of the positive components whose rules come from several groundings.
    pub on_loops: Vec<Atom>,
}

/// The rules of earlier steps that a later one can still put on a loop.
#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    /// The externals of all steps, and the atoms that depend positively on one.
    dependants: FixedBitSet,
    /// Every rule that has a dependant in its head.
    rules: Program,
    /// The atoms whose later rules were dropped, because they were true in all models anyway.
    /// On a loop such a rule could be the only support, so these atoms must not get on one.
    has_dropped_rules: FixedBitSet,
}

/// The first and the last grounding that a component's rules come from. All earlier steps count as
/// grounding 0.
#[derive(Clone, Copy)]
struct Groundings {
    first: usize,
    last: usize,
}

/// An atom of a positive component whose rules come from several groundings.
struct SpanningAtom {
    atom: Atom,
    /// Whether some of those rules come from an earlier step.
    spans_steps: bool,
}

fn positive_atoms<'a>(rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
    rule.body.iter().filter(|lit| !lit.is_negative()).map(|lit| lit.atom())
}

/// For each atom below the bound, the rules that can derive something from it.
fn positive_readers(program: &Program, atom_bound: usize) -> Lists<u32> {
    Lists::build(atom_bound, |readers| {
        for (index, rule) in (0..).zip(program.rules()).filter(|(_, rule)| !rule.head.is_empty()) {
            for atom in positive_atoms(rule) {
                readers.add(atom.index(), index);
            }
        }
    })
}

impl History {
    /// Keeps what a later step may need of this one. `externals` are the atoms that are still external.
    pub fn record(&mut self, step: &Program, local: &LocalStep<'_>, externals: impl Iterator<Item = Atom>) {
        self.dependants.grow(step.atom_bound());
        self.dependants.extend(externals.map(Atom::index));
        let mut pending: Vec<u32> = Vec::new();
        for (index, rule) in (0..).zip(step.rules()) {
            if self.derives_from_dependant(rule) {
                pending.push(index);
            }
        }
        if !pending.is_empty() {
            self.add_dependants(local, pending);
        }
        for rule in step.rules() {
            if rule.head.iter().any(|head| self.dependants[head.index()]) {
                rule.replay(&mut self.rules);
            }
        }
    }

    fn derives_from_dependant(&self, rule: Rule<'_>) -> bool {
        !rule.head.is_empty() && positive_atoms(rule).any(|atom| self.dependants.contains(atom.index()))
    }

    /// Adds to the dependants the heads of the pending rules, and all that depends on them.
    fn add_dependants(&mut self, local: &LocalStep<'_>, mut pending: Vec<u32>) {
        let step = &*local.rules;
        let readers = positive_readers(step, step.atom_bound());
        let mut is_done = FixedBitSet::with_capacity(step.rule_count());
        while let Some(rule) = pending.pop() {
            let was_done = is_done.put(rule as usize);
            if was_done {
                continue;
            }
            for head in step.rule_at(rule as usize).head {
                let was_dependant = self.dependants.put(local.original(*head).index());
                if !was_dependant {
                    pending.extend(readers.get(head.index()));
                }
            }
        }
    }

    /// Whether the atom is or has been an external, or depends positively on such an atom.
    pub fn is_dependant(&self, atom: Atom) -> bool {
        self.dependants.contains(atom.index())
    }

    /// These externals, and the atoms that depend positively on one of them.
    pub fn dependants_of(&self, externals: impl Iterator<Item = Atom>) -> FixedBitSet {
        let readers = positive_readers(&self.rules, self.dependants.len());
        let mut found = FixedBitSet::with_capacity(self.dependants.len());
        let mut pending: Vec<Atom> = externals.collect();
        while let Some(atom) = pending.pop() {
            let was_found = found.put(atom.index());
            if !was_found {
                for &rule in readers.get(atom.index()) {
                    pending.extend(self.rules.rule_at(rule as usize).head);
                }
            }
        }
        found
    }

    pub fn note_dropped_rules(&mut self, atom: Atom) {
        self.has_dropped_rules.grow_and_insert(atom.index());
    }

    /// Gives atoms that are false in all models other numbers. They lose their rules, since no loop can
    /// pass through them.
    pub fn retire(&mut self, names: &BTreeMap<Atom, Atom>) {
        self.rules.edit_heads(|_, head| {
            head.retain(|atom| !names.contains_key(atom));
            !head.is_empty()
        });
        self.rules.rename(names);
    }

    /// Makes the search respect the loops that a step closes through earlier ones.
    /// The step has been translated, and `first_new` is its first atom.
    pub fn close_loops(
        &self,
        step: &Program,
        first_new: usize,
        cdcl: &mut Cdcl,
        lits: &AtomLits,
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        let mut reopened = Reopened { heads: reopened_heads(step, first_new), on_loops: Vec::new() };
        if reopened.heads.is_empty() {
            return Ok(reopened);
        }
        // A loop can lead from this step back into the earlier ones only through a dependant.
        let reaches_earlier = step.rules().any(|rule| self.derives_from_dependant(rule));
        let no_rules = Program::default();
        let earlier = if reaches_earlier { &self.rules } else { &no_rules };

        let mut retranslated = FixedBitSet::with_capacity(step.atom_bound());
        for SpanningAtom { atom, spans_steps } in spanning_atoms(earlier, step) {
            reopened.on_loops.push(atom);
            retranslated.set(atom.index(), spans_steps);
        }
        if let Some(atom) = retranslated.intersection(&self.has_dropped_rules).next() {
            return Err(Error::Redefinition(Atom::new(atom)));
        }
        if !retranslated.is_clear() {
            let component_rules = rules_for(&retranslated, earlier.rules().chain(step.rules()));
            retranslate(&component_rules, &retranslated, cdcl, lits, interrupt)?;
        }
        Ok(reopened)
    }
}

/// The atoms that get a rule in a later grounding than their own, in ascending order.
fn reopened_heads(step: &Program, first_new: usize) -> Vec<Atom> {
    let mut heads = Vec::new();
    let mut first_rule = 0;
    let mut first_atom = first_new;
    for grounding in step.groundings() {
        if first_atom > 1 {
            for rule in (first_rule..grounding.rule_count).map(|rule| step.rule_at(rule)) {
                heads.extend(rule.head.iter().filter(|head| head.index() < first_atom));
            }
        }
        first_rule = grounding.rule_count;
        first_atom = grounding.atom_bound;
    }
    heads.sort_unstable();
    heads.dedup();
    heads
}

/// The atoms of the positive components whose rules come from several groundings, in ascending order.
fn spanning_atoms(earlier: &Program, step: &Program) -> Vec<SpanningAtom> {
    // The graph has a node for each atom, then for each earlier rule, and then for each of the step.
    let first_rule_node = step.atom_bound();
    let first_step_node = first_rule_node + earlier.rule_count();
    let graph = Graph::build(first_step_node + step.rule_count(), |edges| {
        let rules = earlier.rules().chain(step.rules());
        for (node, rule) in (first_rule_node..).zip(rules).filter(|(_, rule)| !rule.head.is_empty()) {
            for head in rule.head {
                edges.add(head.index(), node as u32);
            }
            for atom in positive_atoms(rule) {
                edges.add(node, atom.index() as u32);
            }
        }
    });
    let components = graph.components();

    let mut groundings_of: HashMap<u32, Groundings> = HashMap::new();
    for node in (first_rule_node..graph.keys()).filter(|&node| components.is_on_cycle(node)) {
        let grounding =
            if node < first_step_node { 0 } else { 1 + step.grounding_of(node - first_step_node) };
        let only_this = Groundings { first: grounding, last: grounding };
        groundings_of.entry(components.of_node[node]).or_insert(only_this).last = grounding;
    }
    let mut atoms = Vec::new();
    for index in 1..step.atom_bound() {
        if let Some(groundings) = groundings_of.get(&components.of_node[index])
            && groundings.first < groundings.last
        {
            atoms.push(SpanningAtom { atom: Atom::new(index), spans_steps: groundings.first == 0 });
        }
    }
    atoms
}

/// The rules for a set of atoms, with only those atoms in their heads.
fn rules_for<'a>(atoms: &FixedBitSet, rules: impl Iterator<Item = Rule<'a>>) -> Subprogram {
    let mut subprogram = Subprogram::default();
    for rule in rules.filter(|rule| rule.head.iter().any(|head| atoms[head.index()])) {
        let mut head = Vec::new();
        let mut body = subprogram.copy_body(rule);
        for &atom in rule.head {
            if atoms[atom.index()] {
                head.push(subprogram.copy_atom(atom));
            } else if rule.kind == HeadKind::Disjunction {
                // Shifting is exact for an atom that shares no loop with the others.
                body.push(subprogram.copy(atom.negative()));
            }
        }
        subprogram.add(rule, &head, &body);
    }
    subprogram
}

/// Translates the rules for a set of atoms over the literals that all their atoms already have.
fn retranslate(
    rules: &Subprogram,
    atoms: &FixedBitSet,
    cdcl: &mut Cdcl,
    lits: &AtomLits,
    interrupt: &Interrupt,
) -> Result<(), Interrupted> {
    let mut copied_lits = AtomLits::default();
    copied_lits.grow_to(rules.program.atom_bound());
    for copy in copied_lits.atoms() {
        copied_lits.set(copy, lits.of(rules.original(copy).positive()));
    }
    let is_defined = |copy: Atom| atoms[rules.original(copy).index()];
    let inputs = copied_lits.atoms().filter(|&copy| !is_defined(copy)).map(|copy| (copy, None));
    let evaluation = evaluate(&rules.program, inputs, ModelKind::WellFounded, interrupt)?;
    // The counts are thrown away, because each rule has been counted with its own step.
    let destination =
        Destination { cdcl, lits: &mut copied_lits, counts: &mut ProblemCounts::default(), observer: None };
    translate(&rules.program, &evaluation, is_defined, interrupt, destination)?;
    Ok(())
}
