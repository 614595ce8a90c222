//! Checks for weak stratification (Przymusinska and Przymusinski 1988): the ground program can be solved from the
//! bottom, dropping what each layer decides, without ever meeting a bottom component that has `not` inside.
//!
//! `a :- b, not a. b :- b.` is so, since `b` is found false first. With `b :- a.` in place of its loop it is not.
//!
//! Only the recursions through `not` or an aggregate can fail. [`instances`] grounds each, and [`layers`] solves it.

mod instances;
mod layers;

use std::collections::BTreeMap;

use hashbrown::HashSet;
use wellset_program::Graph;

use super::dependency::{DependencyKind, atoms_read};
use super::reduction::{AtomNumbers, Range, Reduction};
use crate::eval::{EvalResult, GroundAtom, Instantiator};
use crate::rule::{AtomPattern, Head, Rule};
use crate::store::Predicate;
use instances::Instantiation;
use layers::GroundRules;

pub(super) enum Verdict {
    Stratified,
    /// A cycle through negation in a component that comes to the bottom.
    Blocked(Vec<GroundAtom>),
    Unknown,
}

/// The check of a program without choices and disjunctions.
pub(super) struct WeakCheck<'c> {
    pub reduction: &'c Reduction,
    /// An auxiliary predicate with all arguments of atoms.
    pub universe: Predicate,
    /// By predicate, how many of its first rows are given as facts.
    pub given_rows: &'c [usize],
    /// Whether the instances over the atoms that can be derived have a cycle through negation at all.
    pub has_modular_cycle: bool,
}

/// A rule with its head.
type NormalRule<'r> = (&'r Rule, &'r AtomPattern);

impl WeakCheck<'_> {
    pub fn run<'a>(&self, instantiator: &mut Instantiator<'a>, rules: &'a [Rule]) -> EvalResult<Verdict> {
        let mut components: BTreeMap<u32, Vec<NormalRule<'a>>> = BTreeMap::new();
        for rule in rules {
            if let Head::Atom(head) = &rule.head {
                components.entry(self.reduction.component_of(head)).or_default().push((rule, head));
            }
        }
        for (&component, rules) in &components {
            let mut reads =
                rules.iter().flat_map(|(rule, _)| atoms_read(&rule.body, instantiator.collections()));
            if !reads.any(|read| {
                read.kind != DependencyKind::Positive && self.reduction.component_of(read.atom) == component
            }) {
                continue;
            }
            let mut verdict = self.check(component, rules, Range::Universe(self.universe), instantiator)?;
            // Fewer instances can still show a cycle. But those that are missing could close one.
            if matches!(verdict, Verdict::Unknown)
                && self.has_modular_cycle
                && let Verdict::Blocked(cycle) =
                    self.check(component, rules, Range::Possible, instantiator)?
            {
                verdict = Verdict::Blocked(cycle);
            }
            if !matches!(verdict, Verdict::Stratified) {
                return Ok(verdict);
            }
        }
        Ok(Verdict::Stratified)
    }

    fn check<'a>(
        &self,
        component: u32,
        rules: &[NormalRule<'a>],
        range: Range,
        instantiator: &mut Instantiator<'a>,
    ) -> EvalResult<Verdict> {
        let mut instantiation = Instantiation {
            reduction: self.reduction,
            component,
            range,
            numbers: AtomNumbers::default(),
            rules: GroundRules::default(),
            solutions_over_universe: 0,
        };
        for &(rule, head) in rules {
            if !instantiation.add(rule, head, instantiator)? {
                return Ok(Verdict::Unknown);
            }
        }
        let Instantiation { numbers, rules: ground, .. } = instantiation;
        let numbered = (0..).zip(&numbers.atoms);
        let facts = numbered
            .filter(|(_, atom)| self.is_given(atom, instantiator))
            .map(|(number, _)| number)
            .collect();
        let cycle = self
            .cycle_in_first_layer(&ground, &numbers, rules, instantiator)
            .or_else(|| ground.blocking_cycle(numbers.atoms.len(), facts));
        Ok(cycle.map_or(Verdict::Stratified, |cycle| Verdict::Blocked(numbers.look_up(&cycle))))
    }

    fn is_given(&self, atom: &GroundAtom, instantiator: &Instantiator<'_>) -> bool {
        let possible = &instantiator.store[self.reduction.possible[atom.predicate.index()]];
        possible.table.find(&atom.row).is_some_and(|row| row < self.given_rows[atom.predicate.index()])
    }

    /// A cycle through negation in a component that depends on no other from the start. The other rules of a
    /// fact are dropped only after the first layer, so `a. a :- not a.` has one.
    fn cycle_in_first_layer(
        &self,
        ground: &GroundRules,
        numbers: &AtomNumbers,
        rules: &[NormalRule<'_>],
        instantiator: &mut Instantiator<'_>,
    ) -> Option<Vec<u32>> {
        let mut edges = ground.edges();
        let components = Graph::from_pairs(numbers.atoms.len(), &edges.all).components();
        let component_of = |atom: u32| components.of_node[atom as usize];
        let leaving = edges.all.iter().filter(|&&(head, body)| component_of(head) != component_of(body));
        let mut higher: HashSet<u32> = leaving.map(|&(head, _)| component_of(head)).collect();

        // The instances have lost their atoms of lower predicates, on which they depend all the same.
        let reads_lower_predicate = |&&(rule, head): &&NormalRule<'_>| {
            let reads = atoms_read(&rule.body, instantiator.collections());
            reads
                .iter()
                .any(|read| self.reduction.component_of(read.atom) != self.reduction.component_of(head))
        };
        let dependent_heads: Vec<&AtomPattern> =
            rules.iter().filter(reads_lower_predicate).map(|&(_, head)| head).collect();
        for (number, atom) in (0..).zip(&numbers.atoms) {
            let mut matches = |head: &&AtomPattern| {
                head.predicate == atom.predicate
                    && instantiator.machine.bindings.unify(&head.arguments, &atom.row, instantiator.symbols)
            };
            let may_be_first =
                components.is_on_cycle(number as usize) && !higher.contains(&component_of(number));
            if may_be_first && dependent_heads.iter().any(&mut matches) {
                higher.insert(component_of(number));
            }
        }
        edges.negative.retain(|&(head, _)| !higher.contains(&component_of(head)));
        edges.negative_cycle(numbers.atoms.len())
    }
}
