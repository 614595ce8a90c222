//! Recognises chain rules (Ullman and Van Gelder 1988): those whose body is a path from one variable of the
//! head to the other.
//!
//! `same(X,Y) :- parent(X,A), same(A,B), parent(Y,B).` says that `same` contains the product of `parent`,
//! `same` and the transpose of `parent`. Atoms may have constants too. One that is not recursive may also have
//! variables of its own, and takes along the comparisons and the other atoms over its variables.

use crate::rule::{AtomPattern, Goal, Head, Occurrence, Reg, Registers, Rule};
use crate::store::Store;
use crate::term::Comparison;

/// The most rules, and the most goals in one. Each goal gets a matrix, with a row for each node.
const MOST_RULES: usize = 64;
const MOST_GOALS: usize = 16;

/// A binary relation that is part of a predicate.
pub(super) struct Selection {
    pub atom: AtomPattern,
    /// Tests of the atom's variables.
    filters: Vec<Goal>,
    /// The variables of the first and the second member of a pair. They may be the same.
    pub ends: [Reg; 2],
}

impl Selection {
    pub fn goals(&self) -> Vec<Goal> {
        let mut goals = vec![Goal::positive(self.atom.clone(), Occurrence::Complete)];
        goals.extend(self.filters.iter().cloned());
        goals
    }
}

/// One relation of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Factor {
    View { view: usize, is_transposed: bool },
    Link(usize),
}

/// A rule: the view `head` contains the product of the factors.
pub(super) struct Chain {
    pub head: usize,
    pub factors: Vec<Factor>,
    /// Whether the rule demands that the two variables of its head differ.
    pub is_irreflexive: bool,
}

/// The rules of one component.
#[derive(Default)]
pub(super) struct System {
    /// The relations that grow. Each is the rows of a predicate with certain constants, so no two overlap.
    pub views: Vec<Selection>,
    /// The relations that are complete.
    pub links: Vec<Selection>,
    pub chains: Vec<Chain>,
}

/// A body atom that stands on the path.
struct Carrier<'r> {
    atom: &'r AtomPattern,
    is_recursive: bool,
    variables: Vec<Reg>,
    filters: Vec<Goal>,
}

impl System {
    /// `None` unless all rules are recursive chains that read only facts.
    pub fn recognise(rules: &[&Rule], registers: &Registers, store: &Store) -> Option<Self> {
        let is_candidate = |rule: &&Rule| rule.body.len() <= MOST_GOALS && rule.body.iter().any(is_recursive);
        if rules.len() > MOST_RULES || !rules.iter().all(is_candidate) {
            return None;
        }
        let mut system = Self::default();
        for rule in rules {
            system.add_rule(rule, registers, store)?;
        }
        Some(system)
    }

    /// Whether each rule reads only one view.
    pub fn is_linear(&self) -> bool {
        let is_view = |factor: &&Factor| matches!(factor, Factor::View { .. });
        self.chains.iter().all(|chain| chain.factors.iter().filter(is_view).count() == 1)
    }

    fn add_rule(&mut self, rule: &Rule, registers: &Registers, store: &Store) -> Option<()> {
        let Head::Atom(head_atom) = &rule.head else { return None };
        let has_open_atoms =
            |goal: &Goal| matches!(goal, Goal::Atom(goal) if !store[goal.atom.predicate].is_all_facts());
        if rule.body.iter().any(has_open_atoms) || !store[head_atom.predicate].is_all_facts() {
            return None;
        }
        let (head, ends) = self.view_of(head_atom, registers)?;
        let (carriers, is_irreflexive) = carriers(&rule.body, ends, registers)?;
        let factors = self.walk(carriers, ends, registers)?;
        self.chains.push(Chain { head, factors, is_irreflexive });
        Some(())
    }

    /// The number of an atom's view and its two variables, if its other arguments are constants.
    fn view_of(&mut self, atom: &AtomPattern, registers: &Registers) -> Option<(usize, [Reg; 2])> {
        let variables: Vec<Reg> = atom.argument_regs().filter(|&reg| !registers.is_constant(reg)).collect();
        let ends =
            <[Reg; 2]>::try_from(variables).ok().filter(|ends| ends[0] != ends[1] && atom.is_flat())?;
        let constants =
            |atom: &AtomPattern| Vec::from_iter(atom.argument_regs().map(|reg| registers.constant(reg)));
        let own = constants(atom);
        for (number, view) in self.views.iter().enumerate() {
            if view.atom.predicate != atom.predicate {
                continue;
            }
            let other = constants(&view.atom);
            if other == own {
                return Some((number, ends));
            }
            if other.iter().zip(&own).any(|(other, own)| other.is_some() != own.is_some()) {
                return None;
            }
        }
        self.views.push(Selection { atom: atom.clone(), filters: Vec::new(), ends });
        Some((self.views.len() - 1, ends))
    }

    /// The factors along the path from one end to the other, if all carriers are on it.
    fn walk(
        &mut self,
        carriers: Vec<Carrier<'_>>,
        ends: [Reg; 2],
        registers: &Registers,
    ) -> Option<Vec<Factor>> {
        let uses =
            |variable: &Reg| carriers.iter().filter(|carrier| carrier.variables.contains(variable)).count();
        let is_shared = |variable: &&Reg| ends.contains(variable) || uses(variable) > 1;
        let shared: Vec<Vec<Reg>> = carriers
            .iter()
            .map(|carrier| carrier.variables.iter().filter(is_shared).copied().collect())
            .collect();
        let mut unused: Vec<(Carrier<'_>, Vec<Reg>)> = carriers.into_iter().zip(shared).collect();

        let mut factors = Vec::new();
        let mut here = ends[0];
        loop {
            // An atom that shares only this variable tests it.
            for (carrier, _) in unused.extract_if(.., |(_, shared)| *shared == [here]) {
                factors.push(self.factor(carrier, [here, here], registers)?);
            }
            if here == ends[1] {
                return unused.is_empty().then_some(factors);
            }
            let leaving: Vec<_> = unused.extract_if(.., |(_, shared)| shared.contains(&here)).collect();
            let [(carrier, shared)] = <[_; 1]>::try_from(leaving).ok()?;
            let [one, other] = <[Reg; 2]>::try_from(shared).ok()?;
            let next = if one == here { other } else { one };
            factors.push(self.factor(carrier, [here, next], registers)?);
            here = next;
        }
    }

    fn factor(&mut self, carrier: Carrier<'_>, ends: [Reg; 2], registers: &Registers) -> Option<Factor> {
        if !carrier.is_recursive {
            self.links.push(Selection { atom: carrier.atom.clone(), filters: carrier.filters, ends });
            return Some(Factor::Link(self.links.len() - 1));
        }
        let (view, [first, _]) = self.view_of(carrier.atom, registers)?;
        (ends[0] != ends[1]).then_some(Factor::View { view, is_transposed: first != ends[0] })
    }
}

/// Divides a body into carriers with their filters. Also returns whether it says that the `ends` differ.
fn carriers<'r>(body: &'r [Goal], ends: [Reg; 2], registers: &Registers) -> Option<(Vec<Carrier<'r>>, bool)> {
    let mut goals: Vec<(&Goal, Vec<Reg>)> =
        body.iter().map(|goal| (goal, registers.variables_among(goal.regs()))).collect();
    // A goal's carrier has all its variables, and so comes before it.
    goals.sort_by_key(|(goal, variables)| (goal.as_positive_atom().is_none(), usize::MAX - variables.len()));

    let mut carriers: Vec<Carrier<'r>> = Vec::new();
    let mut is_irreflexive = false;
    for (goal, variables) in goals {
        // A calculation could fail, with a message, on rows that the rule never joins.
        if !matches!(goal, Goal::Atom(_) | Goal::Compare { .. }) {
            return None;
        }
        let is_recursive = is_recursive(goal);
        let covers = |carrier: &&mut Carrier<'r>| {
            !carrier.is_recursive && variables.iter().all(|variable| carrier.variables.contains(variable))
        };
        if !is_recursive && let Some(carrier) = carriers.iter_mut().find(covers) {
            carrier.filters.push(goal.clone());
        } else if let Some(goal) = goal.as_positive_atom() {
            carriers.push(Carrier { atom: &goal.atom, is_recursive, variables, filters: Vec::new() });
        } else if let Goal::Compare { comparison: Comparison::NotEqual, left, right } = *goal
            && (ends == [left, right] || ends == [right, left])
        {
            is_irreflexive = true;
        } else {
            return None;
        }
    }
    Some((carriers, is_irreflexive))
}

fn is_recursive(goal: &Goal) -> bool {
    matches!(goal, Goal::Atom(goal) if goal.occurrence != Occurrence::Complete)
}
