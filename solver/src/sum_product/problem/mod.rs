//! The form in which the engine takes a program: sums over Boolean variables, and derivations for its loops.
//!
//! `whole.rs` makes one program of all steps, and `normal.rs` leaves only its simplest kinds of rule.
//! `dependencies.rs` finds the atoms that matter, and `translate.rs` turns those into a [`Problem`], which
//! `simplify.rs`, `probing.rs`, `nesting.rs` and `cliques.rs` shrink and `components.rs` splits. `assignment.rs`
//! propagates, for the probes and for the search.

pub(super) mod assignment;
mod cliques;
mod components;
mod dependencies;
mod nesting;
mod normal;
mod probing;
mod simplify;
mod translate;
mod whole;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use wellset_program::{Lists, Weight};

pub(super) use components::Components;
pub(super) use translate::{Interest, translate};
pub(super) use whole::Whole;

use crate::assignment::{Lit, Var, WeightedLit};

/// An atom on a positive cycle, as an index into [`Problem::nodes`].
pub(super) type Node = u32;

/// Its solutions correspond one to one to the models of a program. Variable 0 is true.
#[derive(Debug, Default)]
pub(super) struct Problem {
    pub var_count: usize,
    pub sums: Vec<Sum>,
    /// The literal of each node. The derivations must derive each node whose literal is true.
    pub nodes: Vec<Lit>,
    pub derivations: Vec<Derivation>,
    pub marks: Vec<Mark>,
    /// Solutions that differ only in these variables count as one. None of them has a mark.
    pub hidden: FixedBitSet,
}

/// A sum of weighted literals that must lie in a range. Clauses and gates are such sums too.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    /// Sorted by variable, each once, and with positive weights.
    pub terms: Vec<WeightedLit>,
    pub total: Weight,
    pub least: Weight,
    pub most: Weight,
    /// Ascending.
    pub thresholds: Vec<Threshold>,
}

/// A literal that is true exactly if a sum reaches a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Threshold {
    pub bound: Weight,
    pub lit: Lit,
}

/// A rule on a positive cycle. If its conditions hold and its premises are derived, so is its head.
#[derive(Clone, Debug)]
pub(super) struct Derivation {
    pub head: Node,
    pub premises: SmallVec<[Node; 2]>,
    /// They include the literals of the head and of the premises.
    pub conditions: SmallVec<[Lit; 4]>,
}

/// A solution with this literal has the semiring's mark of this number as a factor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub lit: Lit,
    pub number: usize,
}

fn unit_terms(lits: &[Lit]) -> Vec<WeightedLit> {
    lits.iter().map(|&lit| WeightedLit { lit, weight: 1 }).collect()
}

impl Sum {
    fn unbounded(terms: Vec<WeightedLit>) -> Self {
        let total = terms.iter().map(|term| term.weight).sum();
        Self { terms, total, least: 0, most: total, thresholds: Vec::new() }
    }

    fn clause(lits: &[Lit]) -> Self {
        Self { least: 1, ..Self::unbounded(unit_terms(lits)) }
    }

    /// Makes `gate` true exactly if one of the inputs is.
    fn disjunction(gate: Lit, inputs: &[Lit]) -> Self {
        Self { thresholds: vec![Threshold { bound: 1, lit: gate }], ..Self::unbounded(unit_terms(inputs)) }
    }

    /// The terms stay sorted if the new literals have their variables in the same order.
    fn rename(&mut self, new_lit: impl Fn(Lit) -> Lit) {
        self.terms.iter_mut().for_each(|term| term.lit = new_lit(term.lit));
        self.thresholds.iter_mut().for_each(|threshold| threshold.lit = new_lit(threshold.lit));
    }

    /// The variables of the terms, and then those of the thresholds.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let of_thresholds = self.thresholds.iter().map(|threshold| threshold.lit.var());
        self.terms.iter().map(|term| term.lit.var()).chain(of_thresholds)
    }

    pub fn term_of(&self, var: Var) -> Option<WeightedLit> {
        let index = self.terms.binary_search_by_key(&var, |term| term.lit.var()).ok()?;
        Some(self.terms[index])
    }
}

impl Derivation {
    fn rename_nodes(&mut self, new_node: impl Fn(Node) -> Node) {
        self.head = new_node(self.head);
        self.premises.iter_mut().for_each(|node| *node = new_node(*node));
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.premises.iter().copied().chain([self.head])
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.conditions.iter().map(|lit| lit.var())
    }
}

impl Problem {
    /// Without variable 0.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (1..self.var_count as u32).map(Var)
    }

    /// The number of variables, nodes and occurrences of them.
    pub fn size(&self) -> usize {
        let in_sums: usize = self.sums.iter().map(|sum| sum.terms.len() + sum.thresholds.len()).sum();
        let in_derivations: usize = self.derivations.iter().map(|next| next.conditions.len() + 1).sum();
        self.var_count + self.nodes.len() + in_sums + in_derivations
    }

    pub fn is_hidden(&self, var: Var) -> bool {
        self.hidden.contains(var.index())
    }

    /// Whether any variable is hidden.
    pub fn projects(&self) -> bool {
        // A component's set ends at its last hidden variable, so a scan from the end takes constant time.
        self.hidden.maximum().is_some()
    }
}

/// A term or a threshold of a sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub sum: usize,
    pub index: usize,
}

/// Where each variable and each node of a simplified problem occurs.
pub(super) struct Occurrences {
    pub in_terms: Lists<Place>,
    pub in_thresholds: Lists<Place>,
    /// By variable, the derivations with it in a condition.
    pub in_conditions: Lists<usize>,
    /// By variable, the nodes with a literal of it.
    pub in_nodes: Lists<Node>,
    /// By node, the derivations with it as the head or as a premise.
    pub of_nodes: Lists<usize>,
}

impl Occurrences {
    pub fn new(problem: &Problem) -> Self {
        let in_terms = Lists::build(problem.var_count, |lists| {
            for (sum, Sum { terms, .. }) in problem.sums.iter().enumerate() {
                for (index, term) in terms.iter().enumerate() {
                    lists.add(term.lit.var().index(), Place { sum, index });
                }
            }
        });
        let in_thresholds = Lists::build(problem.var_count, |lists| {
            for (sum, Sum { thresholds, .. }) in problem.sums.iter().enumerate() {
                for (index, threshold) in thresholds.iter().enumerate() {
                    lists.add(threshold.lit.var().index(), Place { sum, index });
                }
            }
        });
        let in_conditions = Lists::build(problem.var_count, |lists| {
            for (index, derivation) in problem.derivations.iter().enumerate() {
                derivation.vars().for_each(|var| lists.add(var.index(), index));
            }
        });
        let in_nodes = Lists::build(problem.var_count, |lists| {
            for (node, lit) in (0..).zip(&problem.nodes) {
                lists.add(lit.var().index(), node);
            }
        });
        let of_nodes = Lists::build(problem.nodes.len(), |lists| {
            for (index, derivation) in problem.derivations.iter().enumerate() {
                derivation.nodes().for_each(|node| lists.add(node as usize, index));
            }
        });
        Self { in_terms, in_thresholds, in_conditions, in_nodes, of_nodes }
    }

    /// The sums that have the variable, first as a term and then as a threshold.
    pub fn sums_of(&self, var: Var) -> impl Iterator<Item = usize> + Clone {
        self.in_terms
            .get(var.index())
            .iter()
            .chain(self.in_thresholds.get(var.index()))
            .map(|place| place.sum)
    }

    /// How often the variable occurs in sums and derivations.
    pub fn count(&self, var: Var) -> usize {
        let var = var.index();
        self.in_terms.get(var).len() + self.in_thresholds.get(var).len() + self.in_conditions.get(var).len()
    }
}
