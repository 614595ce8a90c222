//! Positive loops whose rules come from several steps.
//!
//! A step's translation takes the atoms of earlier steps as given, which is exact only if no loop
//! spans steps (the module theorem of Oikarinen and Janhunen 2006). A rule for an earlier external
//! can close such a loop. All rules of that component are then translated once more, together and
//! over the literals that their atoms already have.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::{
    Atom, Graph, HeadKind, Interrupt, Interrupted, Lists, Program, ProgramLit, Rule, Sink,
};

use crate::cdcl::{Engine, Lit};
use crate::error::Error;
use crate::statistics::ProblemCounts;
use crate::translate::translate;
use crate::well_founded::evaluate;

/// What the rules of a step have done to atoms that were grounded before them.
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
    /// Every rule that has such an atom in its head.
    rules: Program,
    /// The atoms whose later rules were dropped, as they were true in all models anyway.
    /// On a loop, such a rule could be the only support.
    short_of_rules: FixedBitSet,
}

fn positive_atoms<'a>(rule: Rule<'a>) -> impl Iterator<Item = Atom> + 'a {
    rule.body.iter().filter(|lit| !lit.is_negative()).map(|lit| lit.atom())
}

/// The groundings that a component's rules come from. All of the history counts as the first.
#[derive(Clone, Copy)]
struct Groundings {
    first: usize,
    last: usize,
}

impl History {
    /// Keeps what a later step may need of this one, after which `externals` are still external.
    pub fn record(&mut self, step: &Program, externals: impl Iterator<Item = Atom>) {
        self.dependants.grow(step.atom_bound());
        self.dependants.extend(externals.map(Atom::index));
        let mut pending: Vec<u32> = Vec::new();
        for (index, rule) in (0..).zip(step.rules()) {
            if self.derives_from_dependant(rule) {
                pending.push(index);
            }
        }
        if !pending.is_empty() {
            self.spread(step, pending);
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

    /// Adds the heads of the pending rules to the dependants, and all that depends on them.
    fn spread(&mut self, step: &Program, mut pending: Vec<u32>) {
        let readers = Lists::build(step.atom_bound(), |readers| {
            for (index, rule) in (0..).zip(step.rules()).filter(|(_, rule)| !rule.head.is_empty()) {
                for atom in positive_atoms(rule) {
                    readers.add(atom.index(), index);
                }
            }
        });
        let mut is_done = FixedBitSet::with_capacity(step.rule_count());
        while let Some(rule) = pending.pop() {
            if is_done.put(rule as usize) {
                continue;
            }
            for head in step.get(rule as usize).head {
                if !self.dependants.put(head.index()) {
                    pending.extend(readers.get(head.index()));
                }
            }
        }
    }

    pub fn note_dropped_rules(&mut self, atom: Atom) {
        self.short_of_rules.grow_and_insert(atom.index());
    }

    /// Gives false atoms other numbers. They lose their rules, as no loop passes through them.
    pub fn retire(&mut self, names: &BTreeMap<Atom, Atom>) {
        self.rules.edit_heads(|_, head| {
            head.retain(|atom| !names.contains_key(atom));
            !head.is_empty()
        });
        self.rules.rename(names);
    }

    /// Makes the engine respect the loops that a step closes through earlier ones. The step has been
    /// translated, `first_new` is its first atom, and `lits` has the engine's literal for each atom.
    pub fn close_loops(
        &self,
        step: &Program,
        first_new: usize,
        engine: &mut Engine,
        lits: &[Lit],
        interrupt: &Interrupt,
    ) -> Result<Reopened, Error> {
        let mut reopened = Reopened { heads: reopened_heads(step, first_new), on_loops: Vec::new() };
        if reopened.heads.is_empty() {
            return Ok(reopened);
        }
        // A loop can lead from this step back into the history only through a dependant.
        let reaches_history = step.rules().any(|rule| self.derives_from_dependant(rule));
        let nothing = Program::default();
        let earlier = if reaches_history { &self.rules } else { &nothing };
        let rules = || earlier.rules().chain(step.rules());
        // The graph has a node for each atom, and after those one for each rule.
        let atoms = step.atom_bound();
        let graph = Graph::build(atoms + earlier.rule_count() + step.rule_count(), |edges| {
            for (node, rule) in (atoms..).zip(rules()).filter(|(_, rule)| !rule.head.is_empty()) {
                for head in rule.head {
                    edges.add(head.index(), node as u32);
                }
                for atom in positive_atoms(rule) {
                    edges.add(node, atom.index() as u32);
                }
            }
        });
        let components = graph.components();

        let mut spans: HashMap<u32, Groundings> = HashMap::new();
        for node in (atoms..graph.keys()).filter(|&node| components.is_on_cycle(node)) {
            let in_step = (node - atoms).checked_sub(earlier.rule_count());
            let grounding = in_step.map_or(0, |rule| 1 + step.grounding_of(rule));
            let span =
                spans.entry(components.of_node[node]).or_insert(Groundings { first: grounding, last: 0 });
            span.last = grounding;
        }
        let mut is_restated = FixedBitSet::with_capacity(atoms);
        for atom in 1..atoms {
            if let Some(span) = spans.get(&components.of_node[atom])
                && span.first < span.last
            {
                reopened.on_loops.push(Atom::new(atom));
                is_restated.set(atom, span.first == 0);
            }
        }
        if let Some(atom) = is_restated.intersection(&self.short_of_rules).next() {
            return Err(Error::Redefinition(Atom::new(atom)));
        }
        if !is_restated.is_clear() {
            Restatement::of(rules(), &is_restated).translate(&is_restated, engine, lits, interrupt)?;
        }
        Ok(reopened)
    }
}

fn reopened_heads(step: &Program, first_new: usize) -> Vec<Atom> {
    let mut heads = Vec::new();
    let mut first_rule = 0;
    let mut first_atom = first_new;
    for grounding in step.groundings() {
        if first_atom > 1 {
            for rule in (first_rule..grounding.rule_count).map(|rule| step.get(rule)) {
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

/// The rules of some components as a program of their own, with its atoms numbered anew.
#[derive(Default)]
struct Restatement {
    program: Program,
    copies: HashMap<Atom, Atom>,
    /// The original of each atom, from atom 1 on.
    originals: Vec<Atom>,
}

impl Restatement {
    fn of<'a>(rules: impl Iterator<Item = Rule<'a>>, is_inner: &FixedBitSet) -> Self {
        let mut restatement = Self::default();
        for rule in rules.filter(|rule| rule.head.iter().any(|head| is_inner[head.index()])) {
            let mut head = Vec::new();
            let mut body: Vec<ProgramLit> = rule.body.iter().map(|&lit| restatement.copy(lit)).collect();
            for atom in rule.head {
                if is_inner[atom.index()] {
                    head.push(restatement.copy(atom.positive()).atom());
                } else if rule.kind == HeadKind::Disjunction {
                    // Shifting is exact for an atom that shares no loop with the others.
                    body.push(restatement.copy(atom.negative()));
                }
            }
            Rule { head: &head, body: &body, ..rule }.replay(&mut restatement.program);
        }
        restatement
    }

    fn copy(&mut self, lit: ProgramLit) -> ProgramLit {
        let copy = *self.copies.entry(lit.atom()).or_insert_with(|| {
            self.originals.push(lit.atom());
            self.program.new_atom()
        });
        lit.with_atom(copy)
    }

    fn translate(
        &self,
        is_inner: &FixedBitSet,
        engine: &mut Engine,
        lits: &[Lit],
        interrupt: &Interrupt,
    ) -> Result<(), Interrupted> {
        let mut copied_lits = vec![Lit::TRUE];
        copied_lits.extend(self.originals.iter().map(|atom| lits[atom.index()]));
        let is_defined = |copy: Atom| is_inner[self.originals[copy.index() - 1].index()];
        let copies = (1..self.program.atom_bound()).map(Atom::new);
        let inputs = copies.filter(|&copy| !is_defined(copy)).map(|copy| (copy, None));
        let evaluation = evaluate(&self.program, inputs, true, interrupt)?;
        // Every rule has been counted with its own step.
        let mut counts = ProblemCounts::default();
        translate(
            &self.program,
            &evaluation,
            is_defined,
            interrupt,
            (engine, &mut copied_lits, &mut counts),
        )?;
        Ok(())
    }
}
