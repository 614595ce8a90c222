//! Takes a ground program apart from the bottom, as the definition of weak stratification does.
//!
//! The values that this gives are those of the well-founded model. So they are known beforehand, and what is
//! worked out here is only whether each atom gets its turn. The order of the turns makes no difference to that.

use wellset_program::{Graph, Lists};

use crate::analysis::reduction::GroundEdges;

/// A body literal. It gets its value when all its atoms have theirs.
pub(super) struct Literal {
    pub atoms: Vec<u32>,
    /// Whether it reads them through `not` or an aggregate.
    pub is_negative: bool,
    pub is_false: bool,
}

struct LiteralState {
    literal: Literal,
    instance: u32,
    waiting_atoms: u32,
}

struct Instance {
    head: u32,
    waiting_literals: u32,
    is_dropped: bool,
}

/// The instances of the rules of one component.
#[derive(Default)]
pub(super) struct GroundRules {
    instances: Vec<Instance>,
    literals: Vec<LiteralState>,
}

impl GroundRules {
    pub fn add(&mut self, head: u32, body: Vec<Literal>) {
        let instance = self.instances.len() as u32;
        self.instances.push(Instance { head, waiting_literals: body.len() as u32, is_dropped: false });
        for literal in body {
            self.literals.push(LiteralState { waiting_atoms: literal.atoms.len() as u32, literal, instance });
        }
    }

    /// The dependencies before any rule is dropped.
    pub fn edges(&self) -> GroundEdges {
        let mut edges = GroundEdges::default();
        for LiteralState { literal, instance, .. } in &self.literals {
            for &atom in &literal.atoms {
                edges.add(self.instances[*instance as usize].head, atom, literal.is_negative);
            }
        }
        edges
    }

    /// A cycle through negation in a component that comes to the bottom, if there is one. `facts` are atoms.
    pub fn blocking_cycle(self, atom_count: usize, facts: Vec<u32>) -> Option<Vec<u32>> {
        let mut layers = Layers::new(self, atom_count, facts);
        let mut groups: Vec<Vec<u32>> = vec![(0..atom_count as u32).collect()];
        while let Some(mut group) = groups.pop() {
            layers.propagate();
            group.retain(|&atom| !layers.has_value[atom as usize]);
            if group.is_empty() {
                continue;
            }
            let edges = layers.edges_inside(&group);
            let parts = Graph::from_pairs(group.len(), &edges.all).components().members();
            let atoms_of = |places: &[u32]| Vec::from_iter(places.iter().map(|&place| group[place as usize]));
            if parts.keys() > 1 {
                groups.extend((0..parts.keys()).rev().map(|part| atoms_of(parts.get(part))));
            } else if let Some(cycle) = edges.negative_cycle(group.len()) {
                return Some(atoms_of(&cycle));
            } else {
                layers.decided.extend(group);
            }
        }
        None
    }
}

/// The rules that are left.
struct Layers {
    rules: GroundRules,
    has_value: Vec<bool>,
    /// The atoms that are about to get their values.
    decided: Vec<u32>,
    /// By atom, the literals that read it, and those in its rules.
    readers: Lists<u32>,
    bodies: Lists<u32>,
    /// By atom, how many of its instances have not been dropped.
    instances_left: Vec<u32>,
    /// By atom, its place in the group that was last looked at.
    places: Vec<u32>,
}

impl Layers {
    fn new(rules: GroundRules, atom_count: usize, facts: Vec<u32>) -> Self {
        let numbered = || (0..).zip(&rules.literals);
        let readers = Lists::build(atom_count, |readers| {
            for (number, state) in numbered() {
                for &atom in &state.literal.atoms {
                    readers.add(atom as usize, number);
                }
            }
        });
        let bodies = Lists::build(atom_count, |bodies| {
            for (number, state) in numbered() {
                bodies.add(rules.instances[state.instance as usize].head as usize, number);
            }
        });
        let mut decided = facts;
        let mut instances_left = vec![0; atom_count];
        for instance in &rules.instances {
            instances_left[instance.head as usize] += 1;
            decided.extend((instance.waiting_literals == 0).then_some(instance.head));
        }
        let has_value = vec![false; atom_count];
        Self { rules, has_value, decided, readers, bodies, instances_left, places: vec![0; atom_count] }
    }

    /// Drops the rules that the decided atoms falsify, and the literals that they make true.
    fn propagate(&mut self) {
        while let Some(atom) = self.decided.pop() {
            if std::mem::replace(&mut self.has_value[atom as usize], true) {
                continue;
            }
            for &reader in self.readers.get(atom as usize) {
                let state = &mut self.rules.literals[reader as usize];
                let instance = &mut self.rules.instances[state.instance as usize];
                state.waiting_atoms -= 1;
                if state.waiting_atoms > 0 || instance.is_dropped {
                    continue;
                }
                let left = if state.literal.is_false {
                    instance.is_dropped = true;
                    &mut self.instances_left[instance.head as usize]
                } else {
                    &mut instance.waiting_literals
                };
                *left -= 1;
                if *left == 0 {
                    self.decided.push(instance.head);
                }
            }
        }
    }

    /// The dependencies that are left between the places of a group. All atoms below it must have their values.
    fn edges_inside(&mut self, group: &[u32]) -> GroundEdges {
        for (place, &atom) in (0..).zip(group) {
            self.places[atom as usize] = place;
        }
        let mut edges = GroundEdges::default();
        for (place, &head) in (0..).zip(group) {
            for &number in self.bodies.get(head as usize) {
                let LiteralState { literal, instance, .. } = &self.rules.literals[number as usize];
                if self.rules.instances[*instance as usize].is_dropped {
                    continue;
                }
                for &atom in literal.atoms.iter().filter(|&&atom| !self.has_value[atom as usize]) {
                    edges.add(place, self.places[atom as usize], literal.is_negative);
                }
            }
        }
        edges
    }
}
