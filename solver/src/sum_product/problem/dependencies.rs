//! Which atoms of a normal program are functions of others, and which of them matter.

use fixedbitset::FixedBitSet;
use wellset_program::{Atom, Components, Graph, HeadKind, Lists, Program, Rule};

/// The dependency graph of a program in which no rule has several heads.
pub(super) struct Dependencies<'a> {
    program: &'a Program,
    /// By atom, the indices of its rules.
    rules: Lists<u32>,
    /// Whether a positive cycle can support itself.
    ignores_cycles: bool,
}

impl<'a> Dependencies<'a> {
    pub fn new(program: &'a Program, ignores_cycles: bool) -> Self {
        let rules = Lists::build(program.atom_bound(), |lists| {
            for (index, rule) in (0..).zip(program.rules()) {
                if let [head] = rule.head {
                    lists.add(head.index(), index);
                }
            }
        });
        Self { program, rules, ignores_cycles }
    }

    pub fn rules_of(&self, atom: Atom) -> impl Iterator<Item = Rule<'a>> + Clone {
        self.rules.get(atom.index()).iter().map(|&index| self.program.rule_at(index as usize))
    }

    fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (1..self.program.atom_bound()).map(Atom::new)
    }

    fn read_by(&self, atom: Atom) -> impl Iterator<Item = Atom> {
        self.rules_of(atom).flat_map(|rule| rule.body).map(|lit| lit.atom())
    }

    /// The strongly connected components, if the `given` atoms depend on nothing.
    fn components(&self, given: &FixedBitSet) -> Components {
        let graph = Graph::build(self.program.atom_bound(), |edges| {
            for atom in self.atoms().filter(|atom| !given.contains(atom.index())) {
                self.read_by(atom).for_each(|read| edges.add(atom.index(), read.index() as u32));
            }
        });
        graph.components()
    }

    pub fn is_chosen(&self, atom: Atom) -> bool {
        self.rules_of(atom).any(|rule| rule.kind == HeadKind::Choice)
    }

    /// Whether the atom is on a cycle that may have no model, or several.
    fn is_unstratified(&self, atom: Atom, components: &Components) -> bool {
        self.rules_of(atom).flat_map(|rule| rule.body).any(|lit| {
            (lit.is_negative() || self.ignores_cycles)
                && components.together(atom.index(), lit.atom().index())
        })
    }

    /// The atoms that are not known to be functions of the `given` ones.
    pub fn undetermined_by(&self, given: &FixedBitSet) -> FixedBitSet {
        let components = self.components(given);
        let mut undetermined = FixedBitSet::with_capacity(self.program.atom_bound());
        for members in components.members().iter() {
            let is_undetermined = |atom: Atom| {
                !given.contains(atom.index())
                    && (self.is_chosen(atom)
                        || self.is_unstratified(atom, &components)
                        || self.read_by(atom).any(|read| undetermined[read.index()]))
            };
            if members.iter().any(|&member| is_undetermined(Atom::new(member as usize))) {
                undetermined.extend(members.iter().map(|&member| member as usize));
            }
        }
        undetermined
    }

    /// The atoms that the `wanted` ones, the constraints and the unstratified cycles depend on. Any model of their
    /// rules extends to the others, and to each choice among those in exactly one way.
    ///
    /// They come in groups that depend on each other, and a group comes after those that it reads.
    pub fn relevant(&self, wanted: impl Iterator<Item = Atom>) -> Vec<Group> {
        let components = self.components(&FixedBitSet::new());
        let constraints = self.program.rules().filter(Rule::is_constraint);
        let mut pending: Vec<Atom> = wanted.collect();
        pending.extend(constraints.flat_map(|rule| rule.body).map(|lit| lit.atom()));
        pending.extend(self.atoms().filter(|&atom| self.is_unstratified(atom, &components)));
        let mut is_relevant = FixedBitSet::with_capacity(self.program.atom_bound());
        is_relevant.insert(0);
        while let Some(atom) = pending.pop() {
            if !is_relevant.put(atom.index()) {
                pending.extend(self.read_by(atom));
            }
        }

        let mut depths = vec![0; components.is_cyclic.len()];
        let mut groups = Vec::new();
        for (component, members) in components.members().iter().enumerate() {
            if members[0] == 0 || !is_relevant[members[0] as usize] {
                continue;
            }
            let atoms: Vec<Atom> = members.iter().map(|&member| Atom::new(member as usize)).collect();
            let read = atoms.iter().flat_map(|&atom| self.read_by(atom));
            let depth_after = |read: Atom| depths[components.of_node[read.index()] as usize] + 1;
            let depth = read.map(depth_after).max().unwrap_or(0);
            depths[component] = depth;
            groups.push(Group { depth, atoms, is_cyclic: components.is_cyclic[component] });
        }
        groups.sort_by_key(|group| (group.depth, group.atoms[0]));
        groups
    }
}

/// A strongly connected component.
pub(super) struct Group {
    /// The length of the longest chain of groups below it.
    pub depth: u32,
    pub atoms: Vec<Atom>,
    pub is_cyclic: bool,
}
