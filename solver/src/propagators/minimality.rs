//! Checks that a model is minimal on a component with head cycles.
//!
//! A second engine looks for a smaller model of the reduct. The model under test enters only as
//! assumptions, so that what the engine learns serves every later check.

use hashbrown::HashMap;
use wellset_program::{Interrupt, Lists, Weight};

use super::sources::explain_sum;
use super::{Node, Term};
use crate::cdcl::{Engine, Lit, Outcome, Trail, Var};
use crate::config::Tuning;
use crate::translate::require_at_least;

/// A rule with a head in the component, whose atoms are numbered from 0.
#[derive(Clone, Debug)]
pub(crate) struct ComponentRule {
    pub heads: Vec<Node>,
    pub is_choice: bool,
    /// True if the body is, and no head atom outside the component.
    pub support: Lit,
    /// The body; each head atom outside the component counts as a negated body atom.
    pub terms: Vec<Term>,
    /// `None` for a conjunction.
    pub bound: Option<Weight>,
}

#[derive(Clone, Debug)]
pub(crate) struct Minimality {
    tester: Box<Engine>,
    /// Each atom's literal in the search, and the tester's literal for its being in the subset.
    atoms: Vec<(Lit, Lit)>,
    /// Each variable of the search that the tester reads, and its copy there.
    inputs: Vec<(Var, Lit)>,
    rules: Vec<ComponentRule>,
    rules_of: Lists<u32>,
}

impl Minimality {
    pub fn new(atoms: &[Lit], rules: Vec<ComponentRule>, tuning: &Tuning, interrupt: Interrupt) -> Self {
        let mut tester = Engine::new(tuning.for_tester(), interrupt);
        let mut inputs = Vec::new();
        let mut copies: HashMap<Var, Lit> = HashMap::from([(Lit::TRUE.var(), Lit::TRUE)]);
        let mut copy = |tester: &mut Engine, lit: Lit| {
            let positive = *copies.entry(lit.var()).or_insert_with(|| {
                inputs.push((lit.var(), tester.new_lit(false)));
                inputs[inputs.len() - 1].1
            });
            positive.negated_if(!lit.is_positive())
        };
        let mut some_dropped = Vec::new();
        let mut subset = Vec::new();
        for &atom in atoms {
            let (in_model, kept, dropped) =
                (copy(&mut tester, atom), tester.new_lit(false), tester.new_lit(true));
            [[!kept, in_model], [!dropped, in_model], [!dropped, !kept]]
                .iter()
                .for_each(|clause| tester.add_clause(clause));
            tester.freeze(kept);
            some_dropped.push(dropped);
            subset.push(kept);
        }
        tester.add_clause(&some_dropped);
        for rule in &rules {
            let failing = rule.terms.iter().map(|term| {
                (
                    !term.inner.map_or_else(|| copy(&mut tester, term.lit), |node| subset[node as usize]),
                    term.weight,
                )
            });
            let failing: Vec<(Lit, Weight)> = failing.collect();
            let body: Vec<Lit> = failing.iter().map(|&(lit, _)| lit).collect();
            let heads: Vec<Lit> = rule.heads.iter().map(|&head| subset[head as usize]).collect();
            if let Some(bound) = rule.bound {
                let total: Weight = failing.iter().map(|&(_, weight)| weight).sum();
                require_at_least(&mut tester, !heads[0], failing, i128::from(total - bound) + 1);
            } else if rule.is_choice {
                for (&head, &kept) in rule.heads.iter().zip(&heads) {
                    let in_model = copy(&mut tester, atoms[head as usize]);
                    tester.add_clause(&[body.as_slice(), &[!in_model, kept]].concat());
                }
            } else {
                tester.add_clause(&[body, heads].concat());
            }
        }
        let rules_of = Lists::build(atoms.len(), |lists| {
            (0..).zip(&rules).for_each(|(index, rule)| {
                rule.heads.iter().for_each(|&head| lists.add(head as usize, index))
            });
        });
        Self {
            tester: Box::new(tester),
            atoms: atoms.iter().copied().zip(subset).collect(),
            inputs,
            rules,
            rules_of,
        }
    }

    /// `Model` if the total assignment is minimal here; `Unsatisfiable`, with a loop nogood, if not.
    pub fn check(&mut self, trail: &Trail, nogood: &mut Vec<Lit>) -> Outcome {
        if self.atoms.iter().all(|&(atom, _)| trail.is_false(atom)) {
            return Outcome::Model;
        }
        let model: Vec<Lit> =
            self.inputs.iter().map(|&(var, copy)| copy.negated_if(trail.is_false(var.lit(true)))).collect();
        self.tester.assume(&model);
        match self.tester.search(u64::MAX) {
            Outcome::Unsatisfiable => Outcome::Model,
            Outcome::Model => {
                self.explain(trail, nogood);
                Outcome::Unsatisfiable
            }
            stopped => stopped,
        }
    }

    /// The atoms that the tester dropped are unfounded; says why no rule supports them from outside.
    fn explain(&self, trail: &Trail, nogood: &mut Vec<Lit>) {
        let is_dropped = |node: Node| {
            trail.is_true(self.atoms[node as usize].0)
                && self.tester.trail.is_false(self.atoms[node as usize].1)
        };
        let dropped = (0..self.atoms.len() as Node).filter(|&node| is_dropped(node));
        let earliest = |lits: &mut dyn Iterator<Item = Lit>| lits.min_by_key(|&lit| trail.of(lit).position);
        nogood.clear();
        for rule in dropped
            .clone()
            .flat_map(|node| self.rules_of.get(node as usize))
            .map(|&rule| &self.rules[rule as usize])
        {
            if let Some(bound) = rule.bound {
                explain_sum(rule.support, bound, &rule.terms, is_dropped, &|lit| trail.is_false(lit), nogood);
            } else if !rule.terms.iter().any(|term| term.inner.is_some_and(is_dropped)) {
                let kept = rule
                    .heads
                    .iter()
                    .filter(|&&head| !rule.is_choice && !is_dropped(head))
                    .map(|&head| !self.atoms[head as usize].0);
                let denial = earliest(&mut kept.chain([rule.support]).filter(|&lit| trail.is_false(lit)));
                nogood.push(denial.expect("the subset satisfies the rule"));
            }
        }
        nogood.extend(earliest(&mut dropped.map(|node| !self.atoms[node as usize].0)));
        nogood.sort_unstable();
        nogood.dedup();
    }
}
