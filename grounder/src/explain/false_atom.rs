//! Why an atom is false: for each rule that could derive it, the instances that get furthest through the
//! body, and the goal at which they fail.

use hashbrown::HashSet;

use super::explanation::{Step, StepKind, add_premise};
use super::goal_text::PartialInstance;
use super::inquiry::{Inquiry, SingleHeadRule};
use super::premise::atoms_in;
use crate::eval::EvalResult;
use crate::rewrite::Closure;
use crate::rule::{CollectionGoal, Goal, Head, Occurrence, Reg, leaves};
use crate::term::Value;

/// How many instances of one rule are looked at.
const MAX_INSTANCES: usize = 4;
/// How many members of a collection that fails are shown.
const MAX_MEMBERS: usize = 20;

/// The explanation of a false atom.
pub(super) struct Failures {
    /// The first is for the atom, and its premises are for the instances.
    pub nodes: Vec<Step>,
    /// The atoms that the instances read, as far as they get.
    pub atoms_read: Vec<Value>,
}

/// Says for each rule whose head matches the atom why it does not derive it.
pub(super) fn explain_false_atom(inquiry: &mut Inquiry<'_, '_>, atom: Value) -> EvalResult<Failures> {
    let root = Step::new(inquiry.text(atom), StepKind::False, None);
    let mut failures = Failures { nodes: vec![root], atoms_read: Vec::new() };
    for derivation in inquiry.derivations_of(atom) {
        if inquiry.unify(derivation.head, atom) {
            failures.add_furthest_instances(inquiry, &derivation)?;
        }
    }
    Ok(failures)
}

impl Failures {
    /// Adds a node for each of the first instances that get furthest. The head's variables must be bound.
    fn add_furthest_instances(
        &mut self,
        inquiry: &mut Inquiry<'_, '_>,
        derivation: &SingleHeadRule<'_>,
    ) -> EvalResult {
        let goals = order_for_reader(inquiry, derivation)?;
        let inputs = leaves(&derivation.head.arguments);
        let passed = longest_satisfiable_prefix(inquiry, &goals, &inputs)?;
        let failing = goals.get(passed);
        let plan = inquiry.plan(&goals[..passed], &inputs);
        let bound: HashSet<Reg> = goals[..passed].iter().flat_map(Goal::regs).chain(inputs).collect();
        let instance = PartialInstance { rule: derivation.rule, bound };
        // The goal that fails has atoms to read only if it is ground.
        let is_failing_ground = failing.is_some_and(|goal| instance.binds_all(goal, inquiry));
        let ground_goals = &goals[..passed + usize::from(is_failing_ground)];

        let mut listed = Vec::new();
        let mut join = inquiry.instantiator.start(&plan);
        for _ in 0..MAX_INSTANCES {
            if !inquiry.instantiator.next_solution(&mut join)? {
                break;
            }
            let premises = inquiry.premises(ground_goals)?;
            self.atoms_read.extend(atoms_in(&premises).iter().map(|read| read.atom));
            let node = self.node_for(&instance, failing, inquiry);
            if listed.contains(&node) {
                continue;
            }
            listed.push(node.clone());
            let place = add_premise(&mut self.nodes, 0, node);
            if let Some(Goal::Collection(goal)) = failing {
                for atom in atoms_that_count(inquiry, goal)? {
                    add_premise(&mut self.nodes, place, Step::new(inquiry.text(atom), StepKind::Holds, None));
                }
            }
        }
        Ok(())
    }

    /// The node for an instance that fails at a goal, or else has a true body and leaves a choice.
    fn node_for(
        &self,
        instance: &PartialInstance<'_>,
        failing: Option<&Goal>,
        inquiry: &Inquiry<'_, '_>,
    ) -> Step {
        let source = Some(inquiry.describe(instance.rule, &instance.variable_values(inquiry)));
        if let Some(goal) = failing {
            return Step::new(instance.goal_text(goal, inquiry), StepKind::Fails, source);
        }
        let is_external = matches!(instance.rule.head, Head::Directive { .. });
        let kind = if is_external { StepKind::NotSet } else { StepKind::NotChosen };
        Step::new(self.nodes[0].literal.clone(), kind, source)
    }
}

/// Orders the goals so that the first one to fail tells the most.
///
/// Comparisons and arithmetic go as early as they can. Input atoms go before derived ones, so that the
/// instances are those that the data suggests.
fn order_for_reader(inquiry: &mut Inquiry<'_, '_>, derivation: &SingleHeadRule<'_>) -> EvalResult<Vec<Goal>> {
    // While the order is made, the head stands first, since it binds its variables.
    let mut order = vec![Goal::positive(derivation.head.clone(), Occurrence::Complete)];
    let mut waiting = derivation.goals.clone();
    while !waiting.is_empty() {
        inquiry.instantiator.checkpoint()?;
        let closure = Closure::of(&order, inquiry.instantiator.registers());
        let is_ready_builtin =
            |goal: &mut Goal| !matches!(goal, Goal::Atom(_) | Goal::Collection(_)) && closure.can_run(goal);
        let builtins: Vec<Goal> = waiting.extract_if(.., is_ready_builtin).collect();
        if !builtins.is_empty() {
            order.extend(builtins);
            continue;
        }
        let rank = |goal: &Goal| {
            let is_input = goal.as_positive_atom().is_some_and(|goal| inquiry.is_input(goal.atom.predicate));
            let is_ground = goal.regs().into_iter().all(|reg| closure.is_bound(reg));
            (!closure.can_run(goal), !is_input, !is_ground)
        };
        let best = (0..waiting.len()).min_by_key(|&place| rank(&waiting[place])).expect("a goal is waiting");
        order.push(waiting.remove(best));
    }
    order.remove(0);
    Ok(order)
}

/// The greatest `n` for which the first `n` goals have a solution, found by binary search.
fn longest_satisfiable_prefix(
    inquiry: &mut Inquiry<'_, '_>,
    goals: &[Goal],
    inputs: &[Reg],
) -> EvalResult<usize> {
    let mut at_least = 0;
    let mut at_most = goals.len();
    while at_least < at_most {
        let middle = (at_least + at_most).div_ceil(2);
        let plan = inquiry.plan(&goals[..middle], inputs);
        if inquiry.instantiator.has_solution(&plan)? {
            at_least = middle;
        } else {
            at_most = middle - 1;
        }
    }
    Ok(at_least)
}

/// The true atoms that count in a collection. In a conditional literal, those of the members whose
/// consequence is missing.
fn atoms_that_count(inquiry: &mut Inquiry<'_, '_>, goal: &CollectionGoal) -> EvalResult<Vec<Value>> {
    let members = inquiry.collection_premise(goal)?.members;
    let mut atoms = Vec::new();
    for member in members.iter().filter(|member| !member.is_fulfilled).take(MAX_MEMBERS) {
        for read in atoms_in(&member.premises) {
            if inquiry.is_true(read.atom) && !atoms.contains(&read.atom) {
                atoms.push(read.atom);
            }
        }
    }
    Ok(atoms)
}
