//! Ranks the groups of recursive aggregates by their dependencies in the data (Mumick et al. 1990).
//!
//! The skeleton is the recursion without the columns that hold aggregated values, and without all
//! tests on those. It has every dependency that any values could bring about.

use hashbrown::HashMap;
use wellset_program::Graph;

use super::{Definite, recursive_atoms};
use crate::eval::accumulate::Accumulators;
use crate::eval::fixpoint::Fixpoint;
use crate::eval::task::{Target, Task};
use crate::eval::{Engine, Run};
use crate::plan::Request;
use crate::rewrite::Closure;
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence, leaves};
use crate::store::{Predicate, Store};
use crate::term::Value;

/// For each group of one aggregate, the length of the longest chain of groups that ends in it.
pub(super) struct Ranks {
    groups: Predicate,
    by_row: Vec<u32>,
}

impl Ranks {
    pub fn of(&self, store: &Store, key: &[Value]) -> i64 {
        self.by_row[store[self.groups].table.find(key).expect("the skeleton has every group")].into()
    }
}

/// For each predicate of the recursion, the columns that are kept and the predicate that holds them.
struct Skeleton(HashMap<Predicate, (Vec<usize>, Predicate)>);

impl Skeleton {
    fn atom(&self, atom: &AtomPattern) -> AtomPattern {
        let (columns, predicate) = &self.0[&atom.predicate];
        AtomPattern {
            predicate: *predicate,
            arguments: columns.iter().map(|&column| atom.arguments[column].clone()).collect(),
            span: atom.span,
        }
    }

    /// Some of them may be unable to run.
    fn goals(&self, goals: &[Goal]) -> Vec<Goal> {
        let reduced = |goal: &Goal| match goal {
            Goal::Atom(goal) if goal.occurrence != Occurrence::Lower => {
                Goal::Atom(AtomGoal { atom: self.atom(&goal.atom), ..goal.clone() })
            }
            _ => goal.clone(),
        };
        goals.iter().map(reduced).collect()
    }
}

/// At each solution of the goals, the atom depends on the recursive atoms among them and on `also`.
struct Clause {
    atom: AtomPattern,
    goals: Vec<Goal>,
    also: Vec<AtomPattern>,
}

impl Engine<'_> {
    /// One entry for each aggregate, in order; `None` if a group may depend on itself.
    pub(super) fn group_ranks(&mut self, rules: &[Definite<'_>]) -> Run<Option<Vec<Ranks>>> {
        let skeleton = self.skeleton(rules);
        let (mut tasks, mut clauses, mut all_groups) = (Vec::new(), Vec::new(), Vec::new());
        for rule in rules {
            let goals = skeleton.goals(&rule.goals);
            let closure = Closure::of(&goals, &self.registers);
            let (goals, mut groups) = (closure.runnable(), Vec::new());
            for grouping in &rule.aggregates {
                let key = &grouping.goal.globals;
                if !key.iter().all(|&reg| closure.is_bound(reg)) {
                    return Ok(None);
                }
                let group = AtomPattern::over(self.store.auxiliary(key.len()), key, rule.span);
                for element in &grouping.collection.elements {
                    let goals = [
                        vec![Goal::positive(group.clone(), Occurrence::Lower)],
                        skeleton.goals(&element.condition),
                    ]
                    .concat();
                    clauses.push(Clause {
                        atom: group.clone(),
                        goals: Closure::of(&goals, &self.registers).runnable(),
                        also: Vec::new(),
                    });
                }
                groups.push(group);
            }
            all_groups.extend(groups.iter().map(|group| group.predicate));
            for (atom, also) in groups
                .iter()
                .map(|group| (group.clone(), Vec::new()))
                .chain([(skeleton.atom(rule.head), groups.clone())])
            {
                tasks.push(Task::new(goals.clone(), Target::Fact(atom.clone()), rule.span).speculative(true));
                clauses.push(Clause { atom, goals: goals.clone(), also });
            }
        }
        Fixpoint::start(self, tasks, Accumulators::default())?.finish(self)?;
        let others: Vec<Predicate> = skeleton.0.values().map(|&(_, predicate)| predicate).collect();
        self.rank(&clauses, &all_groups, &others)
    }

    /// Drops each column whose values need an aggregate, or might be new without end once tests are gone.
    fn skeleton(&mut self, rules: &[Definite<'_>]) -> Skeleton {
        let whole =
            |atom: &AtomPattern| (atom.predicate, ((0..atom.arguments.len()).collect(), atom.predicate));
        let mut skeleton = Skeleton(rules.iter().map(|rule| whole(rule.head)).collect());
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for rule in rules {
                let (recursive, lower): (Vec<Goal>, Vec<Goal>) = skeleton
                    .goals(&rule.goals)
                    .into_iter()
                    .filter(|goal| !goal.is_open_range(&self.registers))
                    .partition(|goal| self.is_recursive(goal));
                let (read, finite) =
                    (Closure::of(&recursive, &self.registers), Closure::of(&lower, &self.registers));
                let is_kept = |argument| {
                    leaves(std::slice::from_ref(argument)).into_iter().all(|reg| finite.is_bound(reg))
                };
                let columns = &mut skeleton.0.get_mut(&rule.head.predicate).expect("each head is listed").0;
                let arguments = &rule.head.arguments;
                has_changed |= columns
                    .extract_if(.., |&mut column| {
                        !read.is_bound(arguments[column].reg) && !is_kept(&arguments[column])
                    })
                    .count()
                    > 0;
            }
        }
        for rule in rules {
            let (original, (columns, predicate)) =
                (rule.head.predicate, skeleton.0.get_mut(&rule.head.predicate).expect("each head is listed"));
            if *predicate == original {
                *predicate = self.store.auxiliary(columns.len());
                for row in 0..self.store[original].len() {
                    let kept: Vec<Value> =
                        columns.iter().map(|&column| self.store[original].table.row(row)[column]).collect();
                    self.store[*predicate].add_fact(&kept, self.sink);
                }
                self.store[*predicate].settle();
            }
        }
        skeleton
    }

    fn rank(
        &mut self,
        clauses: &[Clause],
        groups: &[Predicate],
        others: &[Predicate],
    ) -> Run<Option<Vec<Ranks>>> {
        self.is_speculating = true;
        let (mut first_node, mut nodes) = (HashMap::new(), 0);
        for &predicate in groups.iter().chain(others) {
            first_node.insert(predicate, nodes);
            nodes += self.store[predicate].len();
        }
        let group_nodes: usize = groups.iter().map(|&predicate| self.store[predicate].len()).sum();
        let (mut edges, mut row) = (Vec::new(), Vec::new());
        for Clause { atom, goals, also } in clauses {
            let mut node = |engine: &mut Self, atom: &AtomPattern| {
                row.clear();
                engine.build(&atom.arguments, &mut row);
                (first_node[&atom.predicate]
                    + engine.store[atom.predicate].table.find(&row).expect("the skeleton is complete"))
                    as u32
            };
            for read in recursive_atoms(goals).chain(also) {
                let plan = self.plan(&Request {
                    goals,
                    outputs: &[leaves(&atom.arguments), leaves(&read.arguments)].concat(),
                    ..Request::default()
                });
                self.solve(&plan, |engine, _| {
                    edges.push((node(engine, atom), node(engine, read)));
                    Ok(())
                })?;
            }
        }
        let graph = Graph::from_pairs(nodes, &edges);
        let components = graph.components();
        if (0..group_nodes).any(|node| components.is_on_cycle(node)) {
            return Ok(None);
        }
        let mut ranks = vec![0; components.is_cyclic.len()];
        for (component, members) in components.members().iter().enumerate() {
            let below = members
                .iter()
                .flat_map(|&member| graph.get(member as usize))
                .map(|&next| ranks[components.of_node[next as usize] as usize]);
            ranks[component] = below.max().unwrap_or(0) + u32::from((members[0] as usize) < group_nodes);
        }
        let ranks_of = |&groups: &Predicate| {
            let nodes = &components.of_node[first_node[&groups]..][..self.store[groups].len()];
            Ranks { groups, by_row: nodes.iter().map(|&component| ranks[component as usize]).collect() }
        };
        Ok(Some(groups.iter().map(ranks_of).collect()))
    }
}
