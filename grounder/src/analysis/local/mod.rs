//! Checks for local stratification (Przymusinski 1988): no ground atom depends on itself through `not` or an
//! aggregate, in any instance of the rules.
//!
//! The instances are not listed. A chain of dependencies is composed by unification, as far as its two ends
//! differ from those of all chains so far, and closes a cycle if they unify (Bry 1989). That is exact for
//! arguments that are variables or constants. A term that a rule builds is read as any term.

mod index;
mod unifier;

use hashbrown::{HashMap, HashSet};
use wellset_program::{Graph, Interrupt, Interrupted, Symbol};

use super::dependency::{DependencyKind, atoms_read};
use super::membership::Membership;
use super::names::Names;
use super::xy::stages_in_all_instances;
use crate::order::{DoubleNegation, Granularity, order};
use crate::rule::{AtomPattern, Goal, Occurrence, Reg, Registers, RuleSet};
use crate::store::Predicate;
use crate::term::Value;
use index::HeadIndex;
use unifier::{Argument, Unifier, renamed};

/// The search gives up after so many, whose chains can take some hundred megabytes.
const MOST_UNIFICATIONS: usize = 3_000_000;

/// Says that each instance of the head depends on that instance of the body.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Dependency {
    head: Predicate,
    body: Predicate,
    /// Those of the head, and then those of the body.
    arguments: Vec<Argument>,
    head_arity: usize,
}

impl Dependency {
    fn head_arguments(&self) -> &[Argument] {
        &self.arguments[..self.head_arity]
    }

    fn body_arguments(&self) -> &[Argument] {
        &self.arguments[self.head_arity..]
    }

    /// The unifier under which its body is the head of `next`, whose arguments it also returns, renamed.
    fn joined_with(&self, next: &Self) -> Option<(Unifier, Vec<Argument>)> {
        let arguments = renamed(&next.arguments);
        let mut unifier = Unifier::default();
        unifier.unify(self.body_arguments(), &arguments[..next.head_arity]).then_some((unifier, arguments))
    }

    fn followed_by(&self, next: &Self) -> Option<Self> {
        let (unifier, arguments) = self.joined_with(next)?;
        let arguments = unifier.canonical(self.head_arguments().iter().chain(&arguments[next.head_arity..]));
        Some(Self { body: next.body, arguments, ..*self })
    }

    /// The unifier under which its head depends on itself.
    fn closing(&self) -> Option<Unifier> {
        let mut unifier = Unifier::default();
        (self.head == self.body && unifier.unify(self.head_arguments(), self.body_arguments()))
            .then_some(unifier)
    }
}

/// A dependency that one rule has.
struct Edge {
    dependency: Dependency,
    is_negative: bool,
    /// Whether it has more instances than the rule, since that builds one of its terms.
    is_approximate: bool,
}

/// A dependency that starts with a negative edge.
struct Chain<'e> {
    dependency: Dependency,
    /// The position of the chain that it extends, and the edge by which it does.
    extends: Option<(usize, &'e Dependency)>,
}

enum Outcome {
    NoCycle,
    Cycle(Vec<Symbol>),
    TooManyChains,
}

pub(super) fn local_stratification(
    set: &mut RuleSet,
    names: Names<'_>,
    interrupt: &Interrupt,
) -> Result<Membership, Interrupted> {
    order(set, names.symbols, Granularity::Atoms, DoubleNegation::Negative);
    let edges = recursive_edges(set);
    let exact: Vec<&Edge> = edges.iter().filter(|edge| !edge.is_approximate).collect();
    let mut outcome = find_cycle(&exact, names, interrupt)?;
    if let Outcome::Cycle(cycle) = outcome {
        let reason = "some instances of the rules have a cycle through `not` or an aggregate";
        return Ok(Membership { cycle, ..Membership::new(Some(false), reason) });
    }
    if exact.len() < edges.len() {
        if let Some(staged) = stages_in_all_instances(set, names).filter(|staged| !staged.stages.is_empty()) {
            return Ok(staged);
        }
        outcome = find_cycle(&Vec::from_iter(&edges), names, interrupt)?;
    }
    Ok(match outcome {
        Outcome::NoCycle => Membership::new(
            Some(true),
            "no instances of the rules have a cycle through `not` or an aggregate",
        ),
        Outcome::Cycle(_) => Membership::new(None, "that depends on the terms that the rules build"),
        Outcome::TooManyChains => Membership::new(None, "the rules combine in too many ways"),
    })
}

fn recursive_edges(set: &RuleSet) -> Vec<Edge> {
    let mut edges = Vec::new();
    for rule in &set.rules {
        for derivation in rule.derivations() {
            let lists = [rule.body.as_slice(), derivation.outer_condition, derivation.inner_condition];
            let reads = lists.iter().flat_map(|goals| atoms_read(goals, &set.collections));
            for read in reads.filter(|read| read.occurrence != Occurrence::Complete) {
                let goals = lists.iter().chain(&read.enclosing).copied().flatten();
                let calculated: HashSet<Reg> = goals.filter_map(calculated_by).collect();
                let atoms = [derivation.atom, read.atom];
                let mut patterns = atoms.iter().flat_map(|atom| &atom.arguments);
                edges.push(Edge {
                    dependency: dependency_between(atoms, &set.registers),
                    is_negative: read.kind != DependencyKind::Positive,
                    is_approximate: patterns
                        .any(|pattern| !pattern.is_leaf() || calculated.contains(&pattern.reg)),
                });
            }
        }
    }
    edges
}

fn calculated_by(goal: &Goal) -> Option<Reg> {
    match *goal {
        Goal::Unary { result, .. } | Goal::Binary { result, .. } | Goal::Call { result, .. } => Some(result),
        Goal::Compose { result, .. } | Goal::Interval { value: result, .. } => Some(result),
        _ => None,
    }
}

fn dependency_between([head, body]: [&AtomPattern; 2], registers: &Registers) -> Dependency {
    let argument = |reg: Reg| registers.constant(reg).map_or(Argument::Variable(reg.0), Argument::Constant);
    let arguments: Vec<Argument> = head.argument_regs().chain(body.argument_regs()).map(argument).collect();
    Dependency {
        head: head.predicate,
        body: body.predicate,
        arguments: Unifier::default().canonical(&arguments),
        head_arity: head.arguments.len(),
    }
}

/// The edges that lie on a cycle in which the body of each may unify with the head of the next. No other is part
/// of a ground cycle. `None` if the work runs out.
fn edges_on_cycles<'e>(edges: &[&'e Edge], work: &mut usize) -> Option<Vec<&'e Edge>> {
    let index = HeadIndex::new(edges.iter().map(|edge| &edge.dependency));
    // The first nodes are the edges, and the rest are their bodies.
    let mut bodies = HashMap::new();
    let mut arcs = Vec::new();
    for (node, Edge { dependency, .. }) in (0..).zip(edges) {
        let body = (dependency.body, Unifier::default().canonical(dependency.body_arguments()));
        let new_node = (edges.len() + bodies.len()) as u32;
        let body_node = *bodies.entry(body).or_insert(new_node);
        arcs.push((node, body_node));
        if body_node == new_node {
            for next in index.candidates(dependency) {
                *work = work.checked_sub(1)?;
                if dependency.joined_with(&edges[next].dependency).is_some() {
                    arcs.push((body_node, next as u32));
                }
            }
        }
    }
    let components = Graph::from_pairs(edges.len() + bodies.len(), &arcs).components();
    Some((0..edges.len()).filter(|&edge| components.is_on_cycle(edge)).map(|edge| edges[edge]).collect())
}

/// Searches breadth first from each negative edge in turn.
fn find_cycle(edges: &[&Edge], names: Names<'_>, interrupt: &Interrupt) -> Result<Outcome, Interrupted> {
    let mut work = MOST_UNIFICATIONS;
    let edges = edges_on_cycles(edges, &mut work).unwrap_or_else(|| edges.to_vec());
    let index = HeadIndex::new(edges.iter().map(|edge| &edge.dependency));
    work = MOST_UNIFICATIONS;
    let mut seen: HashSet<Dependency> = HashSet::new();
    for edge in edges.iter().filter(|edge| edge.is_negative) {
        let mut chains = vec![Chain { dependency: edge.dependency.clone(), extends: None }];
        let mut position = 0;
        while let Some(chain) = chains.get(position) {
            interrupt.check()?;
            if let Some(unifier) = chain.dependency.closing() {
                return Ok(Outcome::Cycle(ground_cycle(&chains, position, &unifier, names)));
            }
            for next in index.candidates(&chain.dependency).map(|next| &edges[next].dependency) {
                let Some(work_left) = work.checked_sub(1) else { return Ok(Outcome::TooManyChains) };
                work = work_left;
                if let Some(dependency) = chains[position].dependency.followed_by(next)
                    && seen.insert(dependency.clone())
                {
                    chains.push(Chain { dependency, extends: Some((position, next)) });
                }
            }
            position += 1;
        }
    }
    Ok(Outcome::NoCycle)
}

/// An instance of the chain at a position, which `closing` makes a cycle.
fn ground_cycle(chains: &[Chain<'_>], position: usize, closing: &Unifier, names: Names<'_>) -> Vec<Symbol> {
    let store = names.store;
    let mut first_rows = store.predicates().filter(|&predicate| store[predicate].len() > 0);
    let any_term = first_rows.find_map(|predicate| store[predicate].table.row(0).first().copied());
    let filler = any_term.unwrap_or(Value::ZERO);
    let constants = |values: &[Value]| Vec::from_iter(values.iter().copied().map(Argument::Constant));

    let mut chain = &chains[position];
    let first = closing.ground(chain.dependency.head_arguments(), filler);
    let mut later = first.clone();
    let mut backwards = Vec::new();
    while let Some((position, edge)) = chain.extends {
        chain = &chains[position];
        let (mut unifier, arguments) = chain.dependency.joined_with(edge).expect("the edge has extended it");
        unifier.unify(chain.dependency.head_arguments(), &constants(&first));
        unifier.unify(&arguments[edge.head_arity..], &constants(&later));
        later = unifier.ground(chain.dependency.body_arguments(), filler);
        backwards.push(names.symbol(chain.dependency.body, &later));
    }
    backwards.push(names.symbol(chain.dependency.head, &first));
    backwards.reverse();
    backwards
}
