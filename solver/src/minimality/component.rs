//! Checks one component for an unfounded set, and builds that set's loop nogood.
//!
//! A nogood over fewer and earlier literals rules out more assignments. So the tester is first told
//! only a prefix of the trail, and the rest only if it finds no set. That is a partial check, made only
//! at total assignments, where a check is due anyway.

use std::cmp::Reverse;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use wellset_program::{Interrupt, Lists};

use super::encoding::{ComponentRule, Encoding, Input};
use crate::assignment::{Lit, Trail};
use crate::cdcl::{Cdcl, Outcome};
use crate::config::Tuning;
use crate::propagators::{Context, Node, Retention, Verdict, explain_sum};

/// The conflicts that a partial check may take.
const PARTIAL_CONFLICTS: u64 = 1000;
/// How much `prefix_share` falls after a check that finds a set, and rises after a partial one that does not.
const SHARE_CHANGE: f64 = 0.01;
/// The least growth of the share from one attempt to the next within a check.
const LEAST_SHARE_GROWTH: f64 = 0.05;
/// How many assignments that have passed the check a component remembers.
const REMEMBERED: usize = 16;
/// So many checks pay for eliminating the tester's variables, even if they have had no conflicts.
const CHECKS_BEFORE_ELIMINATION: u64 = 30;

/// A strongly connected component with a head cycle.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    tester: Box<Cdcl>,
    /// By atom, its literal in the main search.
    atoms: Vec<Lit>,
    /// By atom, the tester's literal for "the atom is in the unfounded set".
    is_in_set: Vec<Lit>,
    /// Each check sorts them anew.
    inputs: Vec<Input>,
    rules: Vec<ComponentRule>,
    /// By atom, the rules with it in the head.
    rules_of: Lists<u32>,
    /// By atom, the rules with it in a conjunctive body.
    readers_of: Lists<u32>,
    /// The share of the false inputs, earliest first, that the next check starts with.
    prefix_share: f64,
    /// The literals of `inputs`, in a fixed order. The result of a check depends on their values alone.
    read: Vec<Lit>,
    /// The values of `read` in the latest assignments that have passed, newest first.
    passed: VecDeque<FixedBitSet>,
    /// How often the tester has been asked.
    checks: u64,
}

struct UnfoundedSet {
    /// By atom.
    contains: Vec<bool>,
    /// By rule, how many atoms of the set its conjunction has. 0 for a weight body.
    atoms_in_set: Vec<u32>,
}

impl Component {
    /// `atoms` has the main search's literal for each atom.
    pub fn new(atoms: Vec<Lit>, rules: Vec<ComponentRule>, tuning: &Tuning) -> Self {
        let tester = Cdcl::new(tuning.for_tester(), Interrupt::default());
        let Encoding { tester, inputs, is_in_set, .. } = Encoding::new(tester, &atoms, &rules);
        let rules_of = Lists::build(atoms.len(), |lists| {
            for (index, rule) in (0..).zip(&rules) {
                for &head in &rule.heads {
                    lists.add(head as usize, index);
                }
            }
        });
        let readers_of = Lists::build(atoms.len(), |lists| {
            for (index, rule) in (0..).zip(&rules).filter(|(_, rule)| rule.bound.is_none()) {
                for node in rule.inner_atoms() {
                    lists.add(node as usize, index);
                }
            }
        });
        Self {
            tester: Box::new(tester),
            atoms,
            is_in_set,
            read: inputs.iter().map(|input| input.lit).collect(),
            inputs,
            rules,
            rules_of,
            readers_of,
            prefix_share: 1.0,
            passed: VecDeque::new(),
            checks: 0,
        }
    }

    /// The highest level of a total assignment on which the result of its check depends.
    pub(super) fn highest_level(&self, trail: &Trail) -> u32 {
        self.read.iter().map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
    }

    /// Accepts a total assignment if it has no unfounded set with a true atom in this component.
    pub(super) fn check(&mut self, context: &mut Context<'_>) -> Verdict {
        let trail = context.trail();
        if self.atoms.iter().all(|&atom| trail.is_false(atom)) {
            return Verdict::Accepted;
        }
        let mut values = FixedBitSet::with_capacity(self.read.len());
        for (index, &lit) in self.read.iter().enumerate() {
            values.set(index, trail.is_true(lit));
        }
        if self.passed.contains(&values) {
            return Verdict::Accepted;
        }

        context.counts.minimality_checks += 1;
        self.checks += 1;
        if self.checks == self.tester.tuning.interval(CHECKS_BEFORE_ELIMINATION) {
            self.tester.hasten_elimination();
        }
        self.tester.interrupt = context.interrupt.clone();
        match self.search_unfounded_set(context.trail()) {
            Outcome::Model => {
                let nogood = self.loop_nogood(context.trail());
                Verdict::Rejected(context.conflict(&nogood, Retention::Learn))
            }
            Outcome::Unsatisfiable => {
                self.passed.truncate(REMEMBERED - 1);
                self.passed.push_front(values);
                Verdict::Accepted
            }
            Outcome::Paused | Outcome::Interrupted => Verdict::Interrupted,
        }
    }

    /// Runs the tester on ever longer prefixes of the trail. A model of the tester is an unfounded set.
    fn search_unfounded_set(&mut self, trail: &Trail) -> Outcome {
        // The true inputs come first, and then the false ones from the latest to the earliest.
        let position = |lit: Lit| if trail.is_false(lit) { trail.position_of(lit) } else { u32::MAX };
        self.inputs.sort_by_key(|input| Reverse(position(input.lit)));
        let first_false = self.inputs.partition_point(|input| !trail.is_false(input.lit));
        let unfixed = self.inputs[first_false..].partition_point(|input| trail.level_of(input.lit) > 0);

        let mut share = self.prefix_share;
        loop {
            let withheld = ((1.0 - share) * unfixed as f64) as usize;
            let is_full_check = withheld == 0;
            self.assume_false_from(first_false + withheld);
            let conflict_limit = if is_full_check {
                u64::MAX
            } else {
                self.tester.counts.conflicts + self.tester.tuning.interval(PARTIAL_CONFLICTS)
            };
            match self.tester.search(conflict_limit) {
                Outcome::Model => {
                    self.prefix_share *= 1.0 - SHARE_CHANGE;
                    return Outcome::Model;
                }
                Outcome::Unsatisfiable if is_full_check => {
                    self.prefix_share = 1.0;
                    return Outcome::Unsatisfiable;
                }
                Outcome::Interrupted => return Outcome::Interrupted,
                Outcome::Unsatisfiable | Outcome::Paused => {
                    self.prefix_share = (self.prefix_share + SHARE_CHANGE).min(1.0);
                    let growth = (share - self.prefix_share).max(LEAST_SHARE_GROWTH);
                    share = (share + growth).min(1.0);
                }
            }
        }
    }

    /// Tells the tester that the inputs from `first` on are false, and nothing about the others.
    fn assume_false_from(&mut self, first: usize) {
        let inputs = self.inputs.iter().enumerate();
        let assumptions: Vec<Lit> =
            inputs.map(|(index, input)| input.is_false.negated_if(index < first)).collect();
        self.tester.assume(&assumptions);
        self.tester.prepare_descent();
    }

    /// The tester's set, extended by the false atoms all of whose rules need the set. The rules that read those
    /// atoms then drop out of the nogood.
    fn unfounded_set(&self, trail: &Trail) -> UnfoundedSet {
        let values = self.tester.completed_values();
        let is_testers = |node: usize| values[self.is_in_set[node].index()] > 0;

        // Start with all false atoms, and count for each rule its body atoms in the set.
        let mut set = vec![false; self.atoms.len()];
        let mut atoms_in_set = vec![0u32; self.rules.len()];
        for (node, &atom) in self.atoms.iter().enumerate() {
            if is_testers(node) || trail.is_false(atom) {
                set[node] = true;
                for &rule in self.readers_of.get(node) {
                    atoms_in_set[rule as usize] += 1;
                }
            }
        }

        // Take out each false atom that has a rule which does not need the set.
        let mut external_rules: Vec<usize> =
            (0..self.rules.len()).filter(|&rule| atoms_in_set[rule] == 0).collect();
        while let Some(rule) = external_rules.pop() {
            for &head in &self.rules[rule].heads {
                let head = head as usize;
                if is_testers(head) || !set[head] {
                    continue;
                }
                set[head] = false;
                for &reader in self.readers_of.get(head) {
                    atoms_in_set[reader as usize] -= 1;
                    if atoms_in_set[reader as usize] == 0 {
                        external_rules.push(reader as usize);
                    }
                }
            }
        }
        UnfoundedSet { contains: set, atoms_in_set }
    }

    /// The false clause which says that a true atom of the tester's set needs external support.
    fn loop_nogood(&self, trail: &Trail) -> Vec<Lit> {
        let set = self.unfounded_set(trail);
        let is_in_set = |node: Node| set.contains[node as usize];
        let members = (0..self.atoms.len() as Node).filter(|&node| is_in_set(node));
        let negated = |node: Node| !self.atoms[node as usize];
        let is_false = |lit: Lit| trail.is_false(lit);

        let mut nogood = Vec::new();
        for &rule in members.clone().flat_map(|node| self.rules_of.get(node as usize)) {
            if set.atoms_in_set[rule as usize] > 0 {
                continue;
            }
            let rule = &self.rules[rule as usize];
            if let Some(bound) = rule.bound {
                explain_sum(rule.support, bound, &rule.terms, is_in_set, &is_false, &mut nogood);
            } else {
                // The rule's support is false, or a disjunct outside the set is true.
                let outside = rule.heads.iter().copied().filter(|&head| !rule.is_choice && !is_in_set(head));
                let causes = outside.map(negated).chain([rule.support]);
                nogood.push(earliest_false(causes, trail).expect("the set is unfounded"));
            }
        }
        nogood.extend(earliest_false(members.map(negated), trail));
        nogood.sort_unstable();
        nogood.dedup();
        nogood
    }
}

fn earliest_false(lits: impl Iterator<Item = Lit>, trail: &Trail) -> Option<Lit> {
    lits.filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.position_of(lit))
}
