//! Checks for modular stratification (Ross 1994): no component has a ground cycle through negation, once
//! it is instantiated and reduced by the model of the components below it.
//!
//! `win(X) :- move(X,Y), not win(Y).` is not stratified, but it is modularly so if `move` is acyclic.

use std::slice;

use hashbrown::{HashMap, HashSet};
use wellset_program::{Components, Graph, ProgramLit};

use super::dependency::{DependencyKind, atoms_read};
use super::predicate_graph::PredicateGraph;
use crate::eval::{EvalResult, GroundAtom, Instantiator};
use crate::grounder::{Error, Grounder};
use crate::plan::Request;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Collection, Derivation, Goal, Occurrence, Reg, Rule, each_atom, leaves};
use crate::store::Predicate;

impl Grounder {
    /// Ground atoms that keep the program from being modularly stratified, if there are any. Each depends
    /// on the next, and the last on the first. `value` is the model of the step that was just grounded.
    pub fn modular_cycle(
        mut self,
        value: &dyn Fn(ProgramLit) -> Option<bool>,
    ) -> Result<Option<Vec<String>>, Error> {
        let components = PredicateGraph::new(&self.kept, self.names()).components;
        let mut model = self.store.in_model(value);
        let mut possible = Vec::new();
        for predicate in self.store.predicates() {
            possible.push(model.adopt(self.store[predicate].in_model(&|_| Some(true))));
        }
        let check = ModularCheck { components, possible };
        let interrupt = self.interrupt.clone();
        let cycle = self.with_kept_rules(&mut model, &interrupt, |instantiator, rules, _| {
            check.find_negative_cycle(instantiator, rules)
        })?;
        let text = |atom: &GroundAtom| self.symbols.atom_text(model[atom.predicate].functor, &atom.row);
        Ok(cycle.map(|atoms| atoms.iter().map(text).collect()))
    }
}

/// An atom that a rule reads from the component of one of its heads.
struct RecursiveRead<'r> {
    head: &'r AtomPattern,
    body: &'r AtomPattern,
    /// Whether it is read through `not` or an aggregate.
    is_negative: bool,
    /// The goals whose solutions are the instances of this dependency.
    goals: Vec<Goal>,
}

/// What the check needs besides the model.
struct ModularCheck {
    /// The components of the predicate dependency graph.
    components: Components,
    /// By predicate, an auxiliary one that has all the atoms which grounding found as facts. They supply
    /// the variables that no atom of a lower component binds.
    possible: Vec<Predicate>,
}

impl ModularCheck {
    fn component_of(&self, atom: &AtomPattern) -> u32 {
        self.components.of_node[atom.predicate.index()]
    }

    /// The instantiator's store must hold the model.
    fn find_negative_cycle(
        &self,
        instantiator: &mut Instantiator<'_>,
        rules: &[Rule],
    ) -> EvalResult<Option<Vec<GroundAtom>>> {
        let reads = self.recursive_reads(rules, instantiator.collections());
        let negative_reads = reads.iter().filter(|read| read.is_negative);
        let with_negation: HashSet<u32> = negative_reads.map(|read| self.component_of(read.head)).collect();
        let mut graph = GroundGraph::default();
        for read in reads.iter().filter(|read| with_negation.contains(&self.component_of(read.head))) {
            let outputs = [leaves(&read.head.arguments), leaves(&read.body.arguments)].concat();
            let goals = self.reduced_goals(read, &outputs, instantiator);
            let plan = instantiator.plan(&Request { goals: &goals, outputs: &outputs, ..Request::default() });
            let mut join = instantiator.start(&plan);
            while instantiator.next_solution(&mut join)? {
                let head = graph.node(instantiator.ground_atom(read.head));
                let body = graph.node(instantiator.ground_atom(read.body));
                graph.edges.push((head, body));
                if read.is_negative {
                    graph.negative_edges.push((head, body));
                }
            }
            instantiator.recycle(join);
        }
        Ok(graph.negative_cycle())
    }

    fn recursive_reads<'r>(
        &self,
        rules: &'r [Rule],
        collections: &'r [Collection],
    ) -> Vec<RecursiveRead<'r>> {
        let mut reads = Vec::new();
        for rule in rules {
            for Derivation { atom: head, outer_condition, inner_condition } in rule.derivations() {
                let lists = [rule.body.as_slice(), outer_condition, inner_condition];
                for read in lists.iter().flat_map(|goals| atoms_read(goals, collections)) {
                    if self.component_of(read.atom) == self.component_of(head) {
                        let goals = [lists.concat(), read.enclosing.concat()].concat();
                        let is_negative = read.kind != DependencyKind::Positive;
                        reads.push(RecursiveRead { head, body: read.atom, is_negative, goals });
                    }
                }
            }
        }
        reads
    }

    /// The goals without those that read the head's own component. If the rest leave some of the `needed`
    /// registers unbound, positive atoms of the component come back, ranging over the possible atoms.
    fn reduced_goals(
        &self,
        read: &RecursiveRead<'_>,
        needed: &[Reg],
        instantiator: &Instantiator<'_>,
    ) -> Vec<Goal> {
        let component = self.component_of(read.head);
        let reads_own_component = |goal: &Goal| {
            let mut found = false;
            each_atom(slice::from_ref(goal), instantiator.collections(), None, &mut |goal, _| {
                found |= self.component_of(&goal.atom) == component;
            });
            found
        };
        let (dropped, mut kept): (Vec<Goal>, Vec<Goal>) =
            read.goals.iter().cloned().partition(reads_own_component);
        let mut binders = dropped.iter().filter_map(Goal::as_positive_atom).map(|goal| &goal.atom);
        loop {
            let closure = Closure::of(&kept, instantiator.registers());
            let binds_all = |regs: &[Reg]| regs.iter().all(|&reg| closure.is_bound(reg));
            if binds_all(needed) {
                return closure.runnable();
            }
            let Some(binder) = binders.find(|atom| !binds_all(&leaves(&atom.arguments))) else {
                // A value that the component's own aggregate assigns stays unbound. All its instances
                // then read as one term.
                return closure.runnable();
            };
            let over_possible =
                AtomPattern { predicate: self.possible[binder.predicate.index()], ..binder.clone() };
            kept.push(Goal::positive(over_possible, Occurrence::Complete));
        }
    }
}

/// The dependencies between ground atoms. An edge goes from a head to an atom that its rule reads.
#[derive(Default)]
struct GroundGraph {
    nodes: HashMap<GroundAtom, u32>,
    edges: Vec<(u32, u32)>,
    /// Those of the edges that go through `not` or an aggregate.
    negative_edges: Vec<(u32, u32)>,
}

impl GroundGraph {
    fn node(&mut self, atom: GroundAtom) -> u32 {
        let next = self.nodes.len() as u32;
        *self.nodes.entry(atom).or_insert(next)
    }

    /// A shortest cycle through the first negative edge that lies on one.
    fn negative_cycle(self) -> Option<Vec<GroundAtom>> {
        let graph = Graph::from_pairs(self.nodes.len(), &self.edges);
        let components = graph.components();
        let is_on_cycle = |&(head, body): &(u32, u32)| components.together(head as usize, body as usize);
        let (head, body) = self.negative_edges.into_iter().find(is_on_cycle)?;
        let cycle = graph.path(body, head)?;
        let mut atoms: HashMap<u32, GroundAtom> =
            self.nodes.into_iter().map(|(atom, node)| (node, atom)).collect();
        Some(cycle.iter().filter_map(|node| atoms.remove(node)).collect())
    }
}
