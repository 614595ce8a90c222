//! Ranks the groups of recursive aggregates by their dependencies in the data (Mumick, Pirahesh and
//! Ramakrishnan 1990), as for the total cost of each part in a bill of materials.
//!
//! The *skeleton* is the recursion without the columns that hold aggregated values, and without all tests
//! on those. It can be grounded before any value is known, and it has every dependency that any values
//! could bring about.

use std::slice;

use hashbrown::HashMap;
use wellset_program::Graph;

use super::definite::{DefiniteRule, recursive_atoms};
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::fixpoint::{Fixpoint, Workload};
use crate::eval::recursion::goals::is_recursive;
use crate::eval::stop::EvalResult;
use crate::plan::Request;
use crate::rewrite::Closure;
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence, Registers, leaves};
use crate::store::{Predicate, Store};
use crate::term::Value;

/// For each group of one aggregate, the length of the longest chain of groups that ends in it.
pub(super) struct Ranks {
    /// The predicate that holds the keys of the groups.
    groups: Predicate,
    by_row: Vec<u32>,
}

impl Ranks {
    pub fn of(&self, key: &[Value], store: &Store) -> u32 {
        let row = store[self.groups].table.find(key).expect("the skeleton has every group");
        self.by_row[row]
    }
}

/// The ranks for each aggregate, in the order of the rules. `None` if a group may depend on itself.
pub(super) fn rank_groups(
    instantiator: &mut Instantiator<'_>,
    rules: &[DefiniteRule<'_>],
) -> EvalResult<Option<Vec<Ranks>>> {
    let skeleton = Skeleton::new(instantiator, rules);
    let mut program = SkeletonProgram::default();
    for rule in rules {
        if !program.add_rule(rule, &skeleton, instantiator.store, &instantiator.machine.bindings.registers) {
            return Ok(None);
        }
    }
    Fixpoint::run(instantiator, program.workload)?;

    let atoms = skeleton.by_predicate.values().map(|kept| kept.predicate);
    let nodes = Nodes::new(&program.groups, atoms, instantiator.store);
    let graph = dependency_graph(instantiator, &program.dependencies, &nodes)?;
    let Some(rank_of_node) = longest_chains(&graph, nodes.group_count) else { return Ok(None) };
    let mut ranks = Vec::new();
    for &groups in &program.groups {
        let first = nodes.first[&groups];
        let by_row = rank_of_node[first..first + instantiator.store[groups].len()].to_vec();
        ranks.push(Ranks { groups, by_row });
    }
    Ok(Some(ranks))
}

/// What the skeleton keeps of one predicate.
struct KeptColumns {
    columns: Vec<usize>,
    /// The predicate that holds them.
    predicate: Predicate,
}

/// Maps the atoms of the recursion to those of its skeleton.
struct Skeleton {
    by_predicate: HashMap<Predicate, KeptColumns>,
}

impl Skeleton {
    /// Chooses the columns, and gives each predicate an auxiliary one with its facts so far.
    fn new(instantiator: &mut Instantiator<'_>, rules: &[DefiniteRule<'_>]) -> Self {
        let mut skeleton = Self { by_predicate: HashMap::new() };
        for DefiniteRule { head, .. } in rules {
            let columns = (0..head.arguments.len()).collect();
            skeleton.by_predicate.insert(head.predicate, KeptColumns { columns, predicate: head.predicate });
        }
        // Dropping a column of one predicate can leave a column of another without values.
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for rule in rules {
                has_changed |= skeleton.drop_columns(rule, instantiator);
            }
        }
        for rule in rules {
            let original = rule.head.predicate;
            let kept = skeleton.kept_mut(original);
            if kept.predicate == original {
                kept.predicate = copy_columns(instantiator, original, &kept.columns);
            }
        }
        skeleton
    }

    fn kept_mut(&mut self, predicate: Predicate) -> &mut KeptColumns {
        self.by_predicate.get_mut(&predicate).expect("each head is listed")
    }

    /// Drops each column of the rule's head whose values need an aggregate, or could be new without end
    /// once the tests are gone. Returns whether there was one.
    fn drop_columns(&mut self, rule: &DefiniteRule<'_>, instantiator: &Instantiator<'_>) -> bool {
        let registers = instantiator.registers();
        let mut goals = self.goals(&rule.goals);
        goals.retain(|goal| !goal.is_variable_interval(registers));
        let (recursive, lower): (Vec<Goal>, Vec<Goal>) =
            goals.into_iter().partition(|goal| is_recursive(goal, &instantiator.groups));
        let by_recursive = Closure::of(&recursive, registers);
        let by_lower = Closure::of(&lower, registers);

        let columns = &mut self.kept_mut(rule.head.predicate).columns;
        let count_before = columns.len();
        columns.retain(|&column| {
            let argument = &rule.head.arguments[column];
            let is_copied = by_recursive.is_bound(argument.reg);
            is_copied || leaves(slice::from_ref(argument)).into_iter().all(|reg| by_lower.is_bound(reg))
        });
        columns.len() < count_before
    }

    fn atom(&self, atom: &AtomPattern) -> AtomPattern {
        let kept = &self.by_predicate[&atom.predicate];
        let arguments = kept.columns.iter().map(|&column| atom.arguments[column].clone()).collect();
        AtomPattern { predicate: kept.predicate, arguments, span: atom.span }
    }

    /// The goals with their recursive atoms mapped. Those that test a dropped column can then not run.
    fn goals(&self, goals: &[Goal]) -> Vec<Goal> {
        let mapped = |goal: &Goal| match goal {
            Goal::Atom(goal) if goal.occurrence != Occurrence::Complete => {
                Goal::Atom(AtomGoal { atom: self.atom(&goal.atom), ..goal.clone() })
            }
            _ => goal.clone(),
        };
        goals.iter().map(mapped).collect()
    }
}

/// A new auxiliary predicate with some columns of the original's rows.
fn copy_columns(instantiator: &mut Instantiator<'_>, original: Predicate, columns: &[usize]) -> Predicate {
    let store = &mut *instantiator.store;
    let copy = store.auxiliary(columns.len());
    for row in 0..store[original].len() {
        let row = store[original].table.row(row);
        let kept: Vec<Value> = columns.iter().map(|&column| row[column]).collect();
        instantiator.emitter.add_fact(&mut store[copy], &kept);
    }
    store[copy].settle();
    copy
}

/// At each solution of `goals`, `atom` depends on the recursive atoms among them, and on `groups`.
struct Dependency {
    atom: AtomPattern,
    goals: Vec<Goal>,
    groups: Vec<AtomPattern>,
}

/// The rules of the skeleton, in which each group is an atom too.
#[derive(Default)]
struct SkeletonProgram {
    workload: Workload<'static>,
    dependencies: Vec<Dependency>,
    /// For each aggregate, the predicate of its groups.
    groups: Vec<Predicate>,
}

impl SkeletonProgram {
    /// Returns false if the key of a group depends on a column that the skeleton has dropped.
    fn add_rule(
        &mut self,
        rule: &DefiniteRule<'_>,
        skeleton: &Skeleton,
        store: &mut Store,
        registers: &Registers,
    ) -> bool {
        let mapped = skeleton.goals(&rule.goals);
        let closure = Closure::of(&mapped, registers);
        let mut groups = Vec::new();
        for aggregate in &rule.aggregates {
            let key = &aggregate.goal.globals;
            if !key.iter().all(|&reg| closure.is_bound(reg)) {
                return false;
            }
            let group = AtomPattern::over(store.auxiliary(key.len()), key, rule.span);
            for element in aggregate.elements {
                let mut condition = vec![Goal::positive(group.clone(), Occurrence::Complete)];
                condition.extend(skeleton.goals(&element.condition));
                let goals = Closure::of(&condition, registers).runnable();
                self.dependencies.push(Dependency { atom: group.clone(), goals, groups: Vec::new() });
            }
            self.groups.push(group.predicate);
            groups.push(group);
        }

        let body = closure.runnable();
        let mut derive = |atom: AtomPattern, groups: Vec<AtomPattern>| {
            self.workload.tasks.push(Task::for_fact(atom.clone(), body.clone(), rule.span).speculative());
            self.dependencies.push(Dependency { atom, goals: body.clone(), groups });
        };
        for group in &groups {
            derive(group.clone(), Vec::new());
        }
        derive(skeleton.atom(rule.head), groups);
        true
    }
}

/// Numbers the rows of the grounded skeleton, with the groups first.
struct Nodes {
    /// The number of each predicate's first row.
    first: HashMap<Predicate, usize>,
    group_count: usize,
    count: usize,
}

impl Nodes {
    fn new(groups: &[Predicate], atoms: impl Iterator<Item = Predicate>, store: &Store) -> Self {
        let group_count = groups.iter().map(|&predicate| store[predicate].len()).sum();
        let mut nodes = Self { first: HashMap::new(), group_count, count: 0 };
        for predicate in groups.iter().copied().chain(atoms) {
            nodes.first.insert(predicate, nodes.count);
            nodes.count += store[predicate].len();
        }
        nodes
    }

    /// The node of an atom under the current solution. `row` is scratch space.
    fn of(&self, atom: &AtomPattern, instantiator: &mut Instantiator<'_>, row: &mut Vec<Value>) -> u32 {
        row.clear();
        instantiator.build(&atom.arguments, row);
        let offset = instantiator.store[atom.predicate].table.find(row).expect("the skeleton is complete");
        (self.first[&atom.predicate] + offset) as u32
    }
}

/// The ground dependencies, with an edge from each node to those that it depends on.
fn dependency_graph(
    instantiator: &mut Instantiator<'_>,
    dependencies: &[Dependency],
    nodes: &Nodes,
) -> EvalResult<Graph> {
    instantiator.reporter.set_speculating(true);
    let mut edges = Vec::new();
    let mut row = Vec::new();
    for Dependency { atom, goals, groups } in dependencies {
        for read in recursive_atoms(goals).chain(groups) {
            let outputs = [leaves(&atom.arguments), leaves(&read.arguments)].concat();
            let plan = instantiator.plan(&Request { goals, outputs: &outputs, ..Request::default() });
            let mut join = instantiator.start(&plan);
            while instantiator.next_solution(&mut join)? {
                let from = nodes.of(atom, instantiator, &mut row);
                let to = nodes.of(read, instantiator, &mut row);
                edges.push((from, to));
            }
            instantiator.recycle(join);
        }
    }
    Ok(Graph::from_pairs(nodes.count, &edges))
}

/// For each group, the most groups on any path from it. The groups are the first `group_count` nodes.
/// `None` if one of them lies on a cycle.
fn longest_chains(graph: &Graph, group_count: usize) -> Option<Vec<u32>> {
    let components = graph.components();
    if (0..group_count).any(|node| components.is_on_cycle(node)) {
        return None;
    }
    // A component comes after all that it depends on, and a group is alone in its component.
    let mut lengths = vec![0; components.is_cyclic.len()];
    for (component, members) in components.members().iter().enumerate() {
        let mut longest_below = 0;
        for &successor in members.iter().flat_map(|&member| graph.get(member as usize)) {
            longest_below = longest_below.max(lengths[components.of_node[successor as usize] as usize]);
        }
        let is_group = (members[0] as usize) < group_count;
        lengths[component] = longest_below + u32::from(is_group);
    }
    Some(components.of_node[..group_count].iter().map(|&component| lengths[component as usize]).collect())
}
