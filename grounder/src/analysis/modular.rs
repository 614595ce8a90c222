//! Modular stratification (Ross 1994): no component has a ground cycle through negation once it is
//! instantiated and reduced by the model of the lower ones.

use hashbrown::HashMap;
use wellset_program::aggregate::Sign;
use wellset_program::{Components, Graph};

use super::{DependencyKind, each_dependency};
use crate::eval::{Engine, Run};
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Occurrence, Reg, Rule, leaves};
use crate::store::Predicate;
use crate::term::Value;

type GroundAtom = (Predicate, Vec<Value>);

/// The engine's store holds the model, and `possible` names for each predicate a relation of the
/// atoms that grounding found. Those supply the variables that no lower atom binds.
pub(crate) fn find_negative_cycle(
    engine: &mut Engine<'_>,
    rules: &[Rule],
    components: &Components,
    possible: &[Predicate],
) -> Run<Option<Vec<GroundAtom>>> {
    let component = |atom: &AtomPattern| components.of_node[atom.predicate.index()];
    let mut occurrences = Vec::new();
    for rule in rules {
        for (head, conditions) in rule.derivations() {
            let lists = [rule.body.as_slice(), conditions[0], conditions[1]];
            for goals in lists {
                each_dependency(
                    goals,
                    engine.collections(),
                    (None, &mut lists.to_vec()),
                    &mut |goal, kind, enclosing| {
                        if component(&goal.atom) == component(head) {
                            let mut enclosing = enclosing.to_vec();
                            enclosing.remove(3);
                            occurrences.push((
                                head,
                                &goal.atom,
                                kind != DependencyKind::Positive,
                                enclosing.concat(),
                            ));
                        }
                    },
                );
            }
        }
    }
    let negating: hashbrown::HashSet<u32> = occurrences
        .iter()
        .filter(|occurrence| occurrence.2)
        .map(|occurrence| component(occurrence.0))
        .collect();
    let mut numbers: HashMap<GroundAtom, u32> = HashMap::new();
    let (mut edges, mut negative_edges) = (Vec::new(), Vec::new());
    for (head, body, is_negative, goals) in
        occurrences.into_iter().filter(|occurrence| negating.contains(&component(occurrence.0)))
    {
        let needed = [leaves(&head.arguments), leaves(&body.arguments)].concat();
        let goals = reduced(engine, goals, &needed, |atom| {
            (component(atom) == component(head)).then(|| possible[atom.predicate.index()])
        });
        engine.each_instance(&goals, &[head, body], |atoms| {
            let [from, to] = [0, 1].map(|place| {
                let next = numbers.len() as u32;
                *numbers.entry(atoms[place].clone()).or_insert(next)
            });
            edges.push((from, to));
            negative_edges.extend(is_negative.then_some((from, to)));
        })?;
    }
    let graph = Graph::from_pairs(numbers.len(), &edges);
    let ground_components = graph.components();
    let cycle = negative_edges
        .into_iter()
        .find(|&(from, to)| ground_components.together(from as usize, to as usize))
        .and_then(|(from, to)| graph.path(to, from));
    let mut atoms: HashMap<u32, GroundAtom> =
        numbers.into_iter().map(|(atom, number)| (number, atom)).collect();
    Ok(cycle.map(|cycle| cycle.iter().filter_map(|node| atoms.remove(node)).collect()))
}

/// The goals without those on the head's component, for which `own` gives a relation.
fn reduced(
    engine: &Engine<'_>,
    goals: Vec<Goal>,
    needed: &[Reg],
    own: impl Fn(&AtomPattern) -> Option<Predicate>,
) -> Vec<Goal> {
    let reads_own = |goal: &Goal| {
        let mut reads = false;
        crate::rule::each_atom(std::slice::from_ref(goal), engine.collections(), None, &mut |goal, _| {
            reads |= own(&goal.atom).is_some()
        });
        reads
    };
    let (dropped, mut kept): (Vec<Goal>, Vec<Goal>) = goals.into_iter().partition(reads_own);
    let binders = dropped.iter().filter_map(|goal| {
        if let Goal::Atom(goal) = goal { Some(goal).filter(|goal| goal.sign == Sign::Plain) } else { None }
    });
    let mut binders = binders.map(|goal| &goal.atom).collect::<Vec<_>>().into_iter();
    loop {
        let closure = Closure::of(&kept, engine.registers());
        let lacks = |regs: &[Reg]| regs.iter().any(|&reg| !closure.is_bound(reg));
        match binders.find(|atom| lacks(&leaves(&atom.arguments))).filter(|_| lacks(needed)) {
            Some(atom) => kept.push(Goal::positive(
                AtomPattern { predicate: own(atom).unwrap_or(atom.predicate), ..atom.clone() },
                Occurrence::Lower,
            )),
            // A value that the component's own aggregate assigns stays unbound, and reads as one term.
            None => return closure.runnable(),
        }
    }
}
