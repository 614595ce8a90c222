//! Checks that a model is minimal on a component with head cycles.
//!
//! A second engine looks for an unfounded set with a true atom. The model under test enters only as
//! assumptions, so that what the engine learns serves every later check.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use wellset_program::{Interrupt, Lists, Weight};

use super::sources::explain_sum;
use super::{Node, Term};
use crate::cdcl::{Engine, Lit, Outcome, Trail};
use crate::config::Tuning;
use crate::translate::require_at_least;

/// The conflicts that the check of a partial assignment may take.
const PARTIAL_CONFLICTS: u64 = 1000;
/// By how much a check that succeeds makes the next more partial, and one that fails less.
const SHARE_STEP: f64 = 0.01;
/// How many assignments that passed the check a component remembers.
const REMEMBERED: usize = 16;

/// A rule with a head in the component, whose atoms are numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct ComponentRule {
    pub heads: Vec<Node>,
    pub is_choice: bool,
    /// True if the body is, and no head atom outside the component.
    pub support: Lit,
    /// The body; of a conjunction, only the atoms in the component.
    pub terms: Vec<Term>,
    /// `None` for a conjunction.
    pub bound: Option<Weight>,
}

#[derive(Clone, Debug)]
pub(crate) struct Minimality {
    pub tester: Box<Engine>,
    /// Each atom's literal in the search, and the tester's literal for its being in the set.
    atoms: Vec<(Lit, Lit)>,
    /// Literals of the search, each with the tester's literal for relying on its being false.
    inputs: Vec<(Lit, Lit)>,
    rules: Vec<ComponentRule>,
    rules_of: Lists<u32>,
    /// By atom, the conjunctions that hold it.
    readers_of: Lists<u32>,
    /// The share of the false inputs, earliest first, on which the next check first tries to rely.
    share: f64,
    /// The literals of `inputs`, in a fixed order. The outcome of a check depends on their values alone.
    read: Vec<Lit>,
    /// The values of `read` in the latest models that were minimal, the newest first.
    passed: VecDeque<FixedBitSet>,
}

struct Builder {
    tester: Engine,
    inputs: Vec<(Lit, Lit)>,
    reliances: HashMap<Lit, Lit>,
    is_in_set: Vec<Lit>,
    /// By atom, a literal for its being true and outside the set, once a disjunction needs it.
    is_kept: Vec<Option<Lit>>,
}

impl Builder {
    fn is_false(&mut self, lit: Lit) -> Lit {
        *self.reliances.entry(lit).or_insert_with(|| {
            let reliance = self.tester.new_input();
            self.inputs.push((lit, reliance));
            reliance
        })
    }

    /// A new literal that implies these clauses.
    fn implying(&mut self, clauses: &[&[Lit]]) -> Lit {
        let lit = self.tester.new_lit(true);
        clauses.iter().for_each(|clause| self.tester.add_clause(&[clause, &[!lit][..]].concat()));
        lit
    }

    /// Requires that the rule does not support the set from outside.
    fn add_rule(&mut self, rule: &ComponentRule, atoms: &[Lit]) {
        let mut clause = vec![self.is_false(rule.support)];
        if let Some(bound) = rule.bound {
            let mut failing = Vec::new();
            for term in &rule.terms {
                let is_false = self.is_false(term.lit);
                let inner = term.inner.map(|node| self.is_in_set[node as usize]);
                failing.push((
                    inner.map_or(is_false, |inner| self.implying(&[&[is_false, inner]])),
                    term.weight,
                ));
            }
            let (falls_short, total) =
                (self.tester.new_lit(false), rule.terms.iter().map(|term| term.weight).sum::<Weight>());
            require_at_least(&mut self.tester, falls_short, failing, i128::from(total - bound) + 1);
            clause.push(falls_short);
        } else {
            clause.extend(
                rule.terms.iter().filter_map(|term| term.inner).map(|node| self.is_in_set[node as usize]),
            );
        }
        let heads = rule.heads.iter().map(|&head| head as usize);
        if rule.is_choice || rule.heads.len() == 1 {
            return heads.for_each(|head| {
                self.tester.add_clause(&[clause.as_slice(), &[!self.is_in_set[head]]].concat())
            });
        }
        for head in heads {
            let is_kept = self.is_kept[head].unwrap_or_else(|| {
                let is_true = self.is_false(!atoms[head]);
                self.implying(&[&[is_true], &[!self.is_in_set[head]]])
            });
            clause.push(*self.is_kept[head].insert(is_kept));
        }
        self.tester.add_clause(&clause);
    }
}

impl Minimality {
    pub fn new(atoms: &[Lit], rules: Vec<ComponentRule>, tuning: &Tuning, interrupt: Interrupt) -> Self {
        let mut tester = Engine::new(tuning.for_tester(), interrupt);
        let is_in_set = atoms.iter().map(|_| tester.new_lit(true)).collect();
        let reliances = HashMap::from([(Lit::TRUE, Lit::FALSE), (Lit::FALSE, Lit::TRUE)]);
        let mut builder =
            Builder { tester, inputs: Vec::new(), reliances, is_in_set, is_kept: vec![None; atoms.len()] };
        rules.iter().for_each(|rule| builder.add_rule(rule, atoms));
        // Source pointers have already found any unfounded set without a true atom of a disjunction.
        let disjuncts: Vec<usize> =
            (0..atoms.len()).filter(|&node| builder.is_kept[node].is_some()).collect();
        let true_members = disjuncts.into_iter().map(|node| {
            let is_true = builder.is_false(!atoms[node]);
            builder.implying(&[&[is_true], &[builder.is_in_set[node]]])
        });
        let true_members: Vec<Lit> = true_members.collect();
        builder.tester.add_clause(&true_members);
        let rules_of = Lists::build(atoms.len(), |lists| {
            (0..).zip(&rules).for_each(|(index, rule)| {
                rule.heads.iter().for_each(|&head| lists.add(head as usize, index))
            });
        });
        let readers_of = Lists::build(atoms.len(), |lists| {
            for (index, rule) in (0..).zip(&rules).filter(|(_, rule)| rule.bound.is_none()) {
                rule.terms
                    .iter()
                    .filter_map(|term| term.inner)
                    .for_each(|node| lists.add(node as usize, index));
            }
        });
        let Builder { tester, inputs, is_in_set, .. } = builder;
        Self {
            tester: Box::new(tester),
            atoms: atoms.iter().copied().zip(is_in_set).collect(),
            read: inputs.iter().map(|&(lit, _)| lit).collect(),
            passed: VecDeque::new(),
            inputs,
            rules,
            rules_of,
            readers_of,
            share: 1.0,
        }
    }

    /// The deepest level of a total assignment on which the outcome of its check depends.
    pub fn level(&self, trail: &Trail) -> u32 {
        self.read.iter().map(|&lit| trail.of(lit).level).max().unwrap_or(0)
    }

    /// `Model` if the total assignment is minimal here; `Unsatisfiable`, with a loop nogood, if not.
    /// `searches` counts the checks that need the tester.
    pub fn check(&mut self, trail: &Trail, nogood: &mut Vec<Lit>, searches: &mut u64) -> Outcome {
        if self.atoms.iter().all(|&(atom, _)| trail.is_false(atom)) {
            return Outcome::Model;
        }
        let mut values = FixedBitSet::with_capacity(self.read.len());
        for (place, &lit) in self.read.iter().enumerate() {
            values.set(place, trail.is_true(lit));
        }
        if self.passed.contains(&values) {
            return Outcome::Model;
        }
        *searches += 1;
        let outcome = self.search_unfounded_set(trail, nogood);
        if outcome == Outcome::Model {
            self.passed.truncate(REMEMBERED - 1);
            self.passed.push_front(values);
        }
        outcome
    }

    fn search_unfounded_set(&mut self, trail: &Trail, nogood: &mut Vec<Lit>) -> Outcome {
        // A set that relies on fewer and earlier literals rules out far more candidates. Looking for
        // one is the check of a partial assignment, made only where a total one needs a check anyway.
        let place = |lit: Lit| if trail.is_false(lit) { trail.of(lit).position } else { u32::MAX };
        self.inputs.sort_by_key(|&(lit, _)| std::cmp::Reverse(place(lit)));
        let first = self.inputs.partition_point(|&(lit, _)| !trail.is_false(lit));
        let optional = self.inputs[first..].partition_point(|&(lit, _)| trail.of(lit).level > 0);
        let mut share = self.share;
        loop {
            let denied = first + ((1.0 - share) * optional as f64) as usize;
            let assumptions = self
                .inputs
                .iter()
                .enumerate()
                .map(|(place, &(_, reliance))| reliance.negated_if(place < denied));
            self.tester.assume(&assumptions.collect::<Vec<_>>());

            let limit = if denied == first {
                u64::MAX
            } else {
                self.tester.counts.conflicts + self.tester.tuning.scaled(PARTIAL_CONFLICTS)
            };
            match self.tester.search(limit) {
                Outcome::Model => {
                    self.share *= 1.0 - SHARE_STEP;
                    self.explain(trail, nogood);
                    return Outcome::Unsatisfiable;
                }
                Outcome::Unsatisfiable if denied == first => {
                    self.share = 1.0;
                    return Outcome::Model;
                }
                Outcome::Interrupted => return Outcome::Interrupted,
                _ => {
                    self.share = (self.share + SHARE_STEP).min(1.0);
                    share = (share + (share - self.share).max(0.05)).min(1.0);
                }
            }
        }
    }

    /// By atom, whether it is in the unfounded set: the tester's true ones, and the false ones that
    /// rest on the set alone. These shorten the nogood, as the rules that read them leave it.
    fn unfounded_set(&self, trail: &Trail) -> Vec<bool> {
        let values = self.tester.completed_values();
        let is_member = |node: usize| values[self.atoms[node].1.index()] > 0;
        let mut is_in: Vec<bool> =
            (0..self.atoms.len()).map(|node| is_member(node) || trail.is_false(self.atoms[node].0)).collect();
        let mut inner_counts = vec![0u32; self.rules.len()];
        for node in (0..is_in.len()).filter(|&node| is_in[node]) {
            self.readers_of.get(node).iter().for_each(|&rule| inner_counts[rule as usize] += 1);
        }
        let mut external: Vec<u32> =
            (0..self.rules.len() as u32).filter(|&rule| inner_counts[rule as usize] == 0).collect();
        while let Some(rule) = external.pop() {
            for head in self.rules[rule as usize].heads.iter().map(|&head| head as usize) {
                if !is_member(head) && std::mem::take(&mut is_in[head]) {
                    for &reader in self.readers_of.get(head) {
                        inner_counts[reader as usize] -= 1;
                        external.extend((inner_counts[reader as usize] == 0).then_some(reader));
                    }
                }
            }
        }
        is_in
    }

    /// Says why no rule supports the tester's set from outside.
    fn explain(&self, trail: &Trail, nogood: &mut Vec<Lit>) {
        let set = self.unfounded_set(trail);
        let is_in_set = |node: Node| set[node as usize];
        let members = (0..self.atoms.len() as Node).filter(|&node| is_in_set(node));
        let absent = |node: Node| !self.atoms[node as usize].0;
        let earliest = |lits: &mut dyn Iterator<Item = Lit>| {
            lits.filter(|&lit| trail.is_false(lit)).min_by_key(|&lit| trail.of(lit).position)
        };
        nogood.clear();
        for rule in members
            .clone()
            .flat_map(|node| self.rules_of.get(node as usize))
            .map(|&rule| &self.rules[rule as usize])
        {
            if let Some(bound) = rule.bound {
                explain_sum(rule.support, bound, &rule.terms, is_in_set, &|lit| trail.is_false(lit), nogood);
            } else if !rule.terms.iter().any(|term| term.inner.is_some_and(is_in_set)) {
                let kept = rule.heads.iter().copied().filter(|&head| !rule.is_choice && !is_in_set(head));
                nogood.push(
                    earliest(&mut kept.map(absent).chain([rule.support])).expect("the set is unfounded"),
                );
            }
        }
        nogood.extend(earliest(&mut members.map(absent)));
        nogood.sort_unstable();
        nogood.dedup();
    }
}
