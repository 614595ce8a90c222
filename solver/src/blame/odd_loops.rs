//! Finds the odd loops of a ground program: cycles through an odd number of negations. A normal program
//! without constraints and odd loops always has a stable model (Fages 1994).

use wellset_program::{Atom, Components, Graph, HeadKind, Interrupt, Lists, Program, ProgramLit, Rule};

use crate::well_founded::{ModelKind, three_valued};

/// One atom of an odd loop. The next link's literal is in the body of `rule`, and the first follows the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopLink {
    /// The atom, with the sign that it has in the rule before.
    pub lit: ProgramLit,
    /// The index of a rule with that atom in its head.
    pub rule: usize,
}

/// The dependency graph over literals. `a :- not b.` leads from `a` to `not b`, and from `not a` to `b`.
/// So an atom is on an odd loop exactly if it shares a component with its negation.
pub(super) struct SignedGraph {
    graph: Graph,
    components: Components,
}

/// The literals on which a rule makes one of its head atoms depend.
fn dependencies(rule: Rule<'_>, head: Atom) -> impl Iterator<Item = ProgramLit> {
    // In a disjunction, each atom depends on the next one, round the head. It does so negatively, as
    // shifting shows, and positively, since the two may be on a head cycle.
    let mut next = None;
    if rule.kind == HeadKind::Disjunction
        && rule.head.len() > 1
        && let Some(index) = rule.head.iter().position(|&atom| atom == head)
    {
        next = Some(rule.head[(index + 1) % rule.head.len()]);
    }
    let on_next = next.into_iter().flat_map(|atom| [atom.negative(), atom.positive()]);
    rule.body.iter().copied().chain(on_next)
}

fn lit_of_node(node: u32) -> ProgramLit {
    let atom = Atom::new(node as usize / 2);
    if node.is_multiple_of(2) { atom.positive() } else { atom.negative() }
}

impl SignedGraph {
    /// It leaves out the rules that the three-valued model of this kind decides.
    pub fn new(program: &Program, kind: ModelKind, interrupt: &Interrupt) -> Self {
        let model = three_valued(program, kind, interrupt).ok().map(|result| result.model);
        let value = |lit: ProgramLit| model.as_ref().and_then(|model| model.value(lit));
        let is_live = |rule: &Rule<'_>| {
            let has_open_head = rule.head.iter().any(|head| value(head.positive()).is_none());
            has_open_head && (rule.sum.is_some() || rule.body.iter().all(|&lit| value(lit) != Some(false)))
        };
        let graph = Graph::build(2 * program.atom_bound(), |edges| {
            for rule in program.rules().filter(is_live) {
                for &head in rule.head {
                    for lit in dependencies(rule, head) {
                        edges.add(head.positive().index(), lit.index() as u32);
                        edges.add(head.negative().index(), (!lit).index() as u32);
                    }
                }
            }
        });
        Self { components: graph.components(), graph }
    }

    /// One atom of each component that has an odd loop. A component comes after those that it depends on.
    pub fn odd_components(&self) -> Vec<Atom> {
        let is_odd = |atom: &Atom| self.components.together(atom.positive().index(), atom.negative().index());
        let component = |atom: &Atom| self.components.of_node[atom.positive().index()];
        let mut atoms: Vec<Atom> = (1..self.graph.keys() / 2).map(Atom::new).filter(is_odd).collect();
        atoms.sort_by_key(component);
        atoms.dedup_by_key(|atom| component(atom));
        atoms
    }

    /// A shortest odd loop through an atom. `rules_of` has the indexes of each atom's rules.
    pub fn odd_loop(&self, atom: Atom, program: &Program, rules_of: &Lists<u32>) -> Vec<LoopLink> {
        let path = self.graph.path(atom.positive().index() as u32, atom.negative().index() as u32);
        let mut rules = Vec::new();
        let mut body_lits = Vec::new();
        for edge in path.unwrap_or_default().windows(2) {
            let from = lit_of_node(edge[0]);
            let to = lit_of_node(edge[1]);
            let body_lit = if from.is_negative() { !to } else { to };
            let has_edge =
                |&rule: &usize| dependencies(program.rule_at(rule), from.atom()).any(|lit| lit == body_lit);
            let mut candidates = rules_of.get(from.atom().index()).iter().map(|&rule| rule as usize);
            if let Some(rule) = candidates.find(has_edge) {
                rules.push(rule);
                body_lits.push(body_lit);
            }
        }
        // Each rule's head atom is the body literal of the rule before.
        if !body_lits.is_empty() {
            body_lits.rotate_right(1);
        }
        body_lits.into_iter().zip(rules).map(|(lit, rule)| LoopLink { lit, rule }).collect()
    }
}
