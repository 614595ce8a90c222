//! Reduces the rules of a component by the model of the components below it.
//!
//! What is left of a body is joined with that model. Where that leaves variables unbound, the component's own
//! atoms say what those range over.

use std::slice;

use hashbrown::HashMap;
use wellset_program::{Components, Graph};

use crate::eval::{GroundAtom, Instantiator};
use crate::plan::Request;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Collection, Goal, Occurrence, each_atom, leaves};
use crate::store::Predicate;

/// What a check needs besides the model, which is in the instantiator's store.
pub(super) struct Reduction {
    /// The components of the predicate dependency graph.
    pub components: Components,
    /// By predicate, an auxiliary one that has all the atoms which grounding found as facts.
    pub possible: Vec<Predicate>,
}

/// What a variable ranges over if only atoms of the rule's own component bind it.
#[derive(Clone, Copy)]
pub(super) enum Range {
    /// The arguments of the atoms that can be derived.
    Possible,
    /// The terms in this auxiliary predicate. Inside a function term, it is as `Possible`.
    Universe(Predicate),
}

impl Reduction {
    pub fn component_of(&self, atom: &AtomPattern) -> u32 {
        self.components.of_node[atom.predicate.index()]
    }

    pub fn reads_component(&self, goal: &Goal, component: u32, collections: &[Collection]) -> bool {
        let mut found = false;
        each_atom(slice::from_ref(goal), collections, None, &mut |goal, _| {
            // The auxiliary predicates of a check are in no component.
            found |= self.components.of_node.get(goal.atom.predicate.index()) == Some(&component);
        });
        found
    }

    /// The goal that an atom is possible.
    pub fn among_possible(&self, atom: &AtomPattern) -> Goal {
        let predicate = self.possible[atom.predicate.index()];
        Goal::positive(AtomPattern { predicate, ..atom.clone() }, Occurrence::Complete)
    }

    /// The goals of a request without those that read the component, and with what it takes to bind its outputs.
    /// A value that the component's own aggregate assigns stays unbound.
    pub fn reduced_goals(
        &self,
        component: u32,
        Request { goals, inputs, outputs: needed, .. }: Request<'_>,
        range: Range,
        instantiator: &Instantiator<'_>,
    ) -> Vec<Goal> {
        let (dropped, mut kept): (Vec<Goal>, Vec<Goal>) = goals
            .iter()
            .cloned()
            .partition(|goal| self.reads_component(goal, component, instantiator.collections()));
        let binders = dropped.iter().filter_map(Goal::as_positive_atom).map(|goal| &goal.atom);
        loop {
            let closure = Closure::with_inputs(&kept, instantiator.registers(), inputs);
            let first_unbound =
                |atom: &AtomPattern| leaves(&atom.arguments).into_iter().find(|&reg| !closure.is_bound(reg));
            let binder = binders.clone().find_map(|atom| Some((atom, first_unbound(atom)?)));
            let Some((atom, reg)) = binder.filter(|_| !needed.iter().all(|&reg| closure.is_bound(reg)))
            else {
                return closure.runnable();
            };
            kept.push(match range {
                Range::Universe(terms) if atom.is_flat() => {
                    Goal::positive(AtomPattern::over(terms, &[reg], atom.span), Occurrence::Complete)
                }
                _ => self.among_possible(atom),
            });
        }
    }
}

/// Numbers ground atoms from 0.
#[derive(Default)]
pub(super) struct AtomNumbers {
    numbers: HashMap<GroundAtom, u32>,
    pub atoms: Vec<GroundAtom>,
}

impl AtomNumbers {
    pub fn of(&mut self, atom: GroundAtom) -> u32 {
        *self.numbers.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.atoms.len() as u32 - 1
        })
    }

    pub fn look_up(&self, numbers: &[u32]) -> Vec<GroundAtom> {
        numbers.iter().map(|&number| self.atoms[number as usize].clone()).collect()
    }
}

/// Dependencies between ground atoms. An edge goes from a head to an atom that its rule reads.
#[derive(Default)]
pub(super) struct GroundEdges {
    pub all: Vec<(u32, u32)>,
    /// Those that go through `not` or an aggregate.
    pub negative: Vec<(u32, u32)>,
}

impl GroundEdges {
    pub fn add(&mut self, head: u32, body: u32, is_negative: bool) {
        self.all.push((head, body));
        if is_negative {
            self.negative.push((head, body));
        }
    }

    /// A shortest cycle through the first negative edge that lies on one.
    pub fn negative_cycle(&self, atom_count: usize) -> Option<Vec<u32>> {
        let graph = Graph::from_pairs(atom_count, &self.all);
        let components = graph.components();
        let &(head, body) =
            self.negative.iter().find(|&&(head, body)| components.together(head as usize, body as usize))?;
        graph.path(body, head)
    }
}
