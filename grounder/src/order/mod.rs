//! Orders rules by their dependencies, and marks how each body atom relates to its rule.
//!
//! A body atom depends on the heads that it unifies with, not on its whole predicate, so that
//! `value(total,S) :- S = #sum { V,I : value(item(I),V) }` is no recursion.

pub(crate) mod crossings;

use hashbrown::HashMap;
use wellset_program::aggregate::Sign;
use wellset_program::{Graph, Lists};

use crate::rule::{
    AtomGoal, AtomPattern, Collection, CollectionKind, Goal, Occurrence, Pattern, Registers, RuleSet,
};
use crate::store::Predicate;
use crate::term::{Functor, Symbols, Value};

/// Past this many pairs of atoms, a predicate is treated as a whole.
const UNIFICATION_BUDGET: usize = 4_000_000;

/// An atom's arguments in preorder, with all variables alike.
type Outline = Vec<Part>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Variable,
    Constant(Value),
    Function(Functor),
}

/// The distinct outlines of one predicate, each with its node in the graph.
#[derive(Default)]
struct Outlines {
    heads: Vec<(Outline, u32)>,
    bodies: Vec<(Outline, u32)>,
}

struct Builder<'a> {
    registers: &'a Registers,
    by_predicate: bool,
    /// Rules come first.
    nodes: u32,
    node_of: HashMap<(Predicate, bool, Outline), u32>,
    outlines: Vec<Outlines>,
    edges: Vec<(u32, u32)>,
}

/// Whether an atom's truth can carry support to the rule's head under some meaning of aggregates.
pub(crate) fn can_support(goal: &AtomGoal, around: Option<&Collection>) -> bool {
    around.map_or(goal.sign == Sign::Plain, |collection| collection.kind != CollectionKind::Existence)
}

/// The rules of each component, lower components first.
pub(crate) fn order(
    set: &mut RuleSet,
    symbols: &Symbols,
    by_predicate: bool,
    double_negation_supports: bool,
) -> Lists<u32> {
    let rules = set.rules.len() as u32;
    let (node_of, outlines, edges) = Default::default();
    let mut builder =
        Builder { registers: &set.registers, by_predicate, nodes: rules, node_of, outlines, edges };
    let mut negative_edges = Vec::new();
    let mut node_of_atom = Vec::new();
    for (index, rule) in (0..).zip(&set.rules) {
        for (atom, _) in rule.derivations() {
            let head = builder.node(atom, true);
            builder.edges.push((head, index));
        }
        rule.each_atom(&set.collections, &mut |goal, around| {
            let body = builder.node(&goal.atom, false);
            node_of_atom.push(body);
            let doubled = double_negation_supports && (goal.sign == Sign::NotNot || around.is_some());
            if can_support(goal, around) || doubled { &mut builder.edges } else { &mut negative_edges }
                .push((index, body));
        });
    }
    builder.connect_unifiable(symbols);
    let (nodes, mut edges) = (builder.nodes as usize, builder.edges);
    let loops = Graph::from_pairs(nodes, &edges).components();
    edges.append(&mut negative_edges);
    let components = Graph::from_pairs(nodes, &edges).components();

    let mut nodes = node_of_atom.into_iter();
    for (index, rule) in set.rules.iter_mut().enumerate() {
        let mut next = || match nodes.next().map(|node| node as usize) {
            Some(node) if loops.together(index, node) => Occurrence::Looping,
            Some(node) if components.together(index, node) => Occurrence::Cyclic,
            _ => Occurrence::Lower,
        };
        mark(&mut rule.body, &mut set.collections, &mut next);
        rule.head
            .conditions_mut()
            .into_iter()
            .for_each(|goals| _ = mark(goals, &mut set.collections, &mut next));
    }
    Lists::build(components.is_cyclic.len(), |members| {
        (0..rules).for_each(|rule| members.add(components.of_node[rule as usize] as usize, rule));
    })
}

/// Gives each atom the next occurrence, in the order of `each_atom`, and returns the closest.
pub(crate) fn mark(
    goals: &mut [Goal],
    collections: &mut [Collection],
    next: &mut impl FnMut() -> Occurrence,
) -> Occurrence {
    let mut closest = Occurrence::Lower;
    for goal in goals {
        match goal {
            Goal::Atom(goal) => {
                goal.occurrence = next();
                closest = closest.max(goal.occurrence);
            }
            Goal::Collection(goal) => {
                let index = goal.id.0 as usize;
                let mut elements = std::mem::take(&mut collections[index].elements);
                let inner = elements
                    .iter_mut()
                    .flat_map(|element| element.alternatives.iter_mut().chain([&mut element.condition]));
                let occurrence = inner.map(|goals| mark(goals, collections, next)).max().unwrap_or_default();
                (collections[index].elements, collections[index].occurrence) = (elements, occurrence);
                closest = closest.max(occurrence);
            }
            _ => {}
        }
    }
    closest
}

impl Builder<'_> {
    fn outline(&self, patterns: &[Pattern], outline: &mut Outline) {
        for pattern in patterns {
            match &pattern.function {
                Some(function) => {
                    outline.push(Part::Function(function.0));
                    self.outline(&function.1, outline);
                }
                None => {
                    outline.push(self.registers.constant(pattern.reg).map_or(Part::Variable, Part::Constant))
                }
            }
        }
    }

    fn node(&mut self, atom: &AtomPattern, is_head: bool) -> u32 {
        let mut outline = Outline::new();
        if !self.by_predicate {
            self.outline(&atom.arguments, &mut outline);
        }
        *self.node_of.entry((atom.predicate, is_head, outline)).or_insert_with_key(
            |(predicate, _, outline)| {
                if self.outlines.len() <= predicate.index() {
                    self.outlines.resize_with(predicate.index() + 1, Outlines::default);
                }
                let known = &mut self.outlines[predicate.index()];
                if is_head { &mut known.heads } else { &mut known.bodies }
                    .push((outline.clone(), self.nodes));
                self.nodes += 1;
                self.nodes - 1
            },
        )
    }

    fn connect_unifiable(&mut self, symbols: &Symbols) {
        let is_ground = |outline: &Outline| !outline.contains(&Part::Variable);
        for Outlines { heads, bodies } in self.outlines.iter().filter(|outlines| !outlines.heads.is_empty()) {
            let open_heads: Vec<_> = heads.iter().filter(|(outline, _)| !is_ground(outline)).collect();
            let open_bodies = bodies.iter().filter(|(outline, _)| !is_ground(outline)).count();
            if open_bodies * heads.len() + open_heads.len() * bodies.len() > UNIFICATION_BUDGET {
                self.edges.extend(bodies.iter().map(|&(_, body)| (body, self.nodes)));
                self.edges.extend(heads.iter().map(|&(_, head)| (self.nodes, head)));
                self.nodes += 1;
                continue;
            }
            let by_outline: HashMap<&Outline, u32> =
                heads.iter().map(|(outline, node)| (outline, *node)).collect();
            for (body, node) in bodies {
                let edge = |(head, head_node): &(Outline, u32)| {
                    unifiable(head, body, symbols).then_some((*node, *head_node))
                };
                if is_ground(body) {
                    self.edges.extend(by_outline.get(body).map(|&head| (*node, head)));
                    self.edges.extend(open_heads.iter().copied().filter_map(edge));
                } else {
                    self.edges.extend(heads.iter().filter_map(edge));
                }
            }
        }
    }
}

fn unifiable(mut one: &[Part], mut other: &[Part], symbols: &Symbols) -> bool {
    while let (Some(&left), Some(&right)) = (one.first(), other.first()) {
        let agrees = match (left, right) {
            (Part::Function(f), Part::Function(g)) if f == g => {
                (one, other) = (&one[1..], &other[1..]);
                continue;
            }
            (Part::Constant(value), _) => fits(value, &mut { other }, symbols),
            (_, Part::Constant(value)) => fits(value, &mut { one }, symbols),
            _ => left == Part::Variable || right == Part::Variable,
        };
        if !agrees {
            return false;
        }
        (one, other) = (after_term(one), after_term(other));
    }
    true
}

/// Whether a value is an instance of the term that `outline` starts with, which is then taken off.
fn fits(value: Value, outline: &mut &[Part], symbols: &Symbols) -> bool {
    match outline.split_off_first() {
        Some(&Part::Constant(constant)) => constant == value,
        Some(&Part::Function(functor)) => symbols
            .arguments(value, functor)
            .is_some_and(|arguments| arguments.iter().all(|&inner| fits(inner, outline, symbols))),
        _ => true,
    }
}

fn after_term(mut outline: &[Part]) -> &[Part] {
    let mut missing = 1;
    while missing > 0 {
        missing -= 1;
        if let Some(Part::Function(functor)) = outline.split_off_first() {
            missing += functor.arity;
        }
    }
    outline
}
