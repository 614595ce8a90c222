//! Checks for modular stratification (Ross 1994): no component has a ground cycle through negation, once
//! it is instantiated and reduced by the model of the components below it.
//!
//! `win(X) :- move(X,Y), not win(Y).` is not stratified, but it is modularly so if `move` is acyclic.

use hashbrown::HashSet;

use super::dependency::{DependencyKind, atoms_read};
use super::reduction::{AtomNumbers, GroundEdges, Range, Reduction};
use crate::eval::{EvalResult, GroundAtom, Instantiator};
use crate::plan::Request;
use crate::rule::{AtomPattern, Collection, Derivation, Goal, Rule, leaves};

/// An atom that a rule reads from the component of one of its heads.
struct RecursiveRead<'r> {
    head: &'r AtomPattern,
    body: &'r AtomPattern,
    /// Whether it is read through `not` or an aggregate.
    is_negative: bool,
    /// The goals whose solutions are the instances of this dependency.
    goals: Vec<Goal>,
}

/// Ground atoms that keep the rules from being modularly stratified, if there are any. Each depends on the next,
/// and the last on the first.
pub(super) fn modular_cycle(
    reduction: &Reduction,
    instantiator: &mut Instantiator<'_>,
    rules: &[Rule],
) -> EvalResult<Option<Vec<GroundAtom>>> {
    let reads = recursive_reads(reduction, rules, instantiator.collections());
    let negative_reads = reads.iter().filter(|read| read.is_negative);
    let with_negation: HashSet<u32> = negative_reads.map(|read| reduction.component_of(read.head)).collect();
    let mut numbers = AtomNumbers::default();
    let mut edges = GroundEdges::default();
    for read in reads.iter().filter(|read| with_negation.contains(&reduction.component_of(read.head))) {
        // All instances of a value that stays unbound read as one term.
        let outputs = [leaves(&read.head.arguments), leaves(&read.body.arguments)].concat();
        let component = reduction.component_of(read.head);
        let request = Request { goals: &read.goals, outputs: &outputs, ..Request::default() };
        let goals = reduction.reduced_goals(component, request, Range::Possible, instantiator);
        let plan = instantiator.plan(&Request { goals: &goals, ..request });
        let mut join = instantiator.start(&plan);
        while instantiator.next_solution(&mut join)? {
            let head = numbers.of(instantiator.ground_atom(read.head));
            let body = numbers.of(instantiator.ground_atom(read.body));
            edges.add(head, body, read.is_negative);
        }
        instantiator.recycle(join);
    }
    Ok(edges.negative_cycle(numbers.atoms.len()).map(|cycle| numbers.look_up(&cycle)))
}

fn recursive_reads<'r>(
    reduction: &Reduction,
    rules: &'r [Rule],
    collections: &'r [Collection],
) -> Vec<RecursiveRead<'r>> {
    let mut reads = Vec::new();
    for rule in rules {
        for Derivation { atom: head, outer_condition, inner_condition } in rule.derivations() {
            let lists = [rule.body.as_slice(), outer_condition, inner_condition];
            for read in lists.iter().flat_map(|goals| atoms_read(goals, collections)) {
                if reduction.component_of(read.atom) == reduction.component_of(head) {
                    let goals = [lists.concat(), read.enclosing.concat()].concat();
                    let is_negative = read.kind != DependencyKind::Positive;
                    reads.push(RecursiveRead { head, body: read.atom, is_negative, goals });
                }
            }
        }
    }
    reads
}
