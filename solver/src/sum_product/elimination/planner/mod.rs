//! Makes the plan for an order.
//!
//! To *finish* a vertex, the tables that have it are joined, and get all that it shares a constraint with. After each
//! such addition, the planner *settles*: it checks what can be checked, and drops the columns that nothing needs
//! any more. A check on a part of a sum only saves rows. Each sum is also checked once in full.
//!
//! This file follows the order. `columns.rs` adds and drops columns, `constraints.rs` applies sums and derivations,
//! and `joins.rs` combines tables.

mod columns;
mod constraints;
mod joins;
mod layout;

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::plan::{Operation, Plan, Step};
use crate::assignment::Var;
use crate::sum_product::meter::{Halt, Meter};
use crate::sum_product::order::{Clusters, Order, Shape, Vertex};
use crate::sum_product::problem::{Node, Occurrences, Place, Problem};
use layout::Layout;

const TOO_WIDE: Halt = Halt::GaveUp("a table that is too wide");

/// Fails with [`Halt::GaveUp`] if a state would be too large.
pub fn plan(
    problem: &Problem,
    occurrences: &Occurrences,
    order: &Order,
    meter: &mut Meter<'_>,
) -> Result<Plan, Halt> {
    let mut planner = Planner::new(problem, occurrences, order.shape, meter);
    for &vertex in &order.vertices {
        match (order.shape, vertex) {
            (Shape::Evaluation, Vertex::Var(var)) => planner.introduce(var)?,
            (Shape::Path, Vertex::Var(var)) => planner.pass(var)?,
            (Shape::Forward, Vertex::Var(var)) => planner.pass_forward(var)?,
            _ => planner.finish(vertex)?,
        }
    }
    let nodes = (0..problem.nodes.len() as Node).map(Vertex::Node);
    for vertex in problem.vars().map(Vertex::Var).chain(nodes) {
        planner.finish(vertex)?;
    }
    planner.into_plan()
}

struct Planner<'a, 'm> {
    problem: &'a Problem,
    occurrences: &'a Occurrences,
    shape: Shape,
    clusters: Clusters,
    meter: &'a mut Meter<'m>,
    steps: Vec<Step>,
    words: usize,

    layouts: Vec<Layout>,
    /// The table that is being worked on.
    current: usize,
    /// For each table, the one that it has been joined into, or itself.
    successors: Vec<usize>,
    /// By vertex, the tables that have got it, and how many separate tables those still are.
    holders: Vec<SmallVec<[u32; 2]>>,
    holder_counts: Vec<u32>,

    /// By vertex, how many things must be done before it can go: the short sums, thresholds, derivations and nodes
    /// of a variable, the thresholds of a sum, and the derivations of a node.
    ties: Vec<u32>,
    /// The vertices that have gone. A sum, whether long or short, goes when it has been checked in full.
    is_gone: FixedBitSet,
    /// The thresholds that have been checked, each as its sum and its index, with the table that did so last.
    checked_thresholds: HashMap<(usize, usize), usize>,
    /// The sums that have been checked with all their terms, if not yet with all their thresholds.
    is_complete: FixedBitSet,
    is_applied: FixedBitSet,
    /// The variables with marks that have not been multiplied in.
    is_unweighed: FixedBitSet,
    /// By sum, the values at which the outcome of some check changes.
    bounds: Vec<Option<Arc<[u64]>>>,

    /// The vertices that may be able to go.
    loose: Vec<Vertex>,
    /// The variables whose values follow from the columns of the table.
    determined: Vec<Var>,
}

impl<'a, 'm> Planner<'a, 'm> {
    fn new(
        problem: &'a Problem,
        occurrences: &'a Occurrences,
        shape: Shape,
        meter: &'a mut Meter<'m>,
    ) -> Self {
        let mut ties = vec![0; Vertex::count(problem)];
        let mut tie = |vertex: Vertex| ties[vertex.index(problem)] += 1;
        for (index, sum) in problem.sums.iter().enumerate() {
            if shape.is_short(sum) {
                sum.terms.iter().for_each(|term| tie(Vertex::Var(term.lit.var())));
            }
            for threshold in &sum.thresholds {
                tie(Vertex::Var(threshold.lit.var()));
                tie(Vertex::Sum(index));
            }
        }
        for derivation in &problem.derivations {
            derivation.vars().map(Vertex::Var).chain(derivation.nodes().map(Vertex::Node)).for_each(&mut tie);
        }
        problem.nodes.iter().for_each(|lit| tie(Vertex::Var(lit.var())));
        let mut is_unweighed = FixedBitSet::with_capacity(problem.var_count);
        is_unweighed.extend(problem.marks.iter().map(|mark| mark.lit.var().index()));
        Self {
            problem,
            occurrences,
            shape,
            clusters: Clusters::new(problem, true),
            meter,
            steps: Vec::new(),
            words: 1,
            layouts: vec![Layout::default()],
            current: 0,
            successors: vec![0],
            holders: vec![SmallVec::new(); ties.len()],
            holder_counts: vec![0; ties.len()],
            is_gone: FixedBitSet::with_capacity(ties.len()),
            ties,
            checked_thresholds: HashMap::new(),
            is_complete: FixedBitSet::with_capacity(problem.sums.len()),
            is_applied: FixedBitSet::with_capacity(problem.derivations.len()),
            is_unweighed,
            bounds: vec![None; problem.sums.len()],
            loose: Vec::new(),
            determined: Vec::new(),
        }
    }

    fn layout(&self) -> &Layout {
        &self.layouts[self.current]
    }

    fn layout_mut(&mut self) -> &mut Layout {
        &mut self.layouts[self.current]
    }

    fn has_gone(&self, vertex: Vertex) -> bool {
        self.is_gone[vertex.index(self.problem)]
    }

    fn is_short(&self, sum: usize) -> bool {
        self.shape.is_short(&self.problem.sums[sum])
    }

    fn emit(&mut self, operation: Operation) {
        self.layout_mut().step.operations.push(operation);
    }

    /// Ends a table's step, so that its rows are merged before they multiply again.
    fn end_step(&mut self, table: usize) {
        let layout = &mut self.layouts[table];
        let step = std::mem::take(&mut layout.step);
        (layout.branches, layout.has_shrunk, layout.cluster) = (0, false, None);
        self.words = self.words.max(layout.used.len());
        if step.join.is_some() || !step.operations.is_empty() {
            self.steps.push(Step { table, width: layout.width(), ..step });
        }
    }

    /// On a path, finishes a variable as far as that does not draw in all terms of a long sum.
    fn pass(&mut self, var: Var) -> Result<(), Halt> {
        let thresholds = self.occurrences.in_thresholds.get(var.index());
        if thresholds.iter().all(|place| self.is_short(place.sum) || self.has_gone(Vertex::Sum(place.sum))) {
            self.finish(Vertex::Var(var))
        } else if self.layout().vars.contains_key(&var) {
            self.untie(var)
        } else {
            Ok(())
        }
    }

    /// Whether a variable is a gate that no table has had yet. Such a gate comes in with the last of its inputs.
    fn awaits_inputs(&self, var: Var) -> bool {
        // A gate is numbered after its inputs. Any other threshold only tests a variable that is there anyway.
        let is_definition = |place: &Place| {
            self.problem.sums[place.sum].terms.last().is_some_and(|last| last.lit.var() < var)
        };
        self.holder_counts[var.index()] == 0
            && self.occurrences.in_thresholds.get(var.index()).iter().any(is_definition)
    }

    /// On a path, finishes a variable as far as that guesses no gate.
    fn pass_forward(&mut self, var: Var) -> Result<(), Halt> {
        let Self { problem, occurrences, .. } = *self;
        if self.awaits_inputs(var) {
            return Ok(());
        }
        self.introduce(var)?;
        let mut others = Vec::new();
        for index in occurrences.sums_of(var).filter(|&index| self.is_short(index)) {
            others.push(Vec::from_iter(problem.sums[index].terms.iter().map(|term| term.lit.var())));
        }
        for &index in occurrences.in_conditions.get(var.index()) {
            others.push(problem.derivations[index].vars().collect());
        }
        for vars in others {
            if !vars.iter().any(|&other| self.awaits_inputs(other)) {
                vars.into_iter().try_for_each(|other| self.introduce(other))?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, vertex: Vertex) -> Result<(), Halt> {
        if self.has_gone(vertex) {
            return Ok(());
        }
        self.go_to(vertex)?;
        match vertex {
            Vertex::Var(var) => {
                self.introduce(var)?;
                self.untie(var)?;
                for place in self.occurrences.in_thresholds.get(var.index()) {
                    self.complete_sum(place.sum)?;
                }
            }
            Vertex::Sum(sum) => self.complete_sum(sum)?,
            Vertex::Node(node) => self.complete_node(node)?,
        }
        self.drop_if_free(vertex, true)?;
        self.settle()?;
        debug_assert!(self.has_gone(vertex), "{vertex:?} is still tied");
        Ok(())
    }

    /// Applies the short sums, the derivations and the nodes of a variable that the table has.
    fn untie(&mut self, var: Var) -> Result<(), Halt> {
        let occurrences = self.occurrences;
        for sum in occurrences.sums_of(var) {
            if self.is_short(sum) {
                self.complete_sum(sum)?;
            }
        }
        for &derivation in occurrences.in_conditions.get(var.index()) {
            self.complete_derivation(derivation)?;
        }
        occurrences.in_nodes.get(var.index()).iter().try_for_each(|&node| self.complete_node(node))
    }

    fn complete_sum(&mut self, index: usize) -> Result<(), Halt> {
        if self.has_gone(Vertex::Sum(index)) {
            return Ok(());
        }
        self.gather(Vertex::Sum(index))?;
        self.problem.sums[index].vars().try_for_each(|var| self.introduce(var))?;
        if !self.has_gone(Vertex::Sum(index)) {
            self.check(index)?;
        }
        self.settle()
    }

    fn complete_derivation(&mut self, index: usize) -> Result<(), Halt> {
        if self.is_applied[index] {
            return Ok(());
        }
        self.problem.derivations[index].vars().try_for_each(|var| self.introduce(var))?;
        self.apply(index)?;
        self.settle()
    }

    fn complete_node(&mut self, node: Node) -> Result<(), Halt> {
        if self.has_gone(Vertex::Node(node)) {
            return Ok(());
        }
        self.gather(Vertex::Node(node))?;
        let var = self.problem.nodes[node as usize].var();
        if var.0 != 0 {
            self.introduce(var)?;
        }
        for &derivation in self.occurrences.of_nodes.get(node as usize) {
            self.complete_derivation(derivation)?;
        }
        self.drop_if_free(Vertex::Node(node), true)?;
        self.settle()
    }

    fn into_plan(mut self) -> Result<Plan, Halt> {
        for table in 0..self.layouts.len() {
            self.join(table)?;
        }
        self.end_step(self.current);
        for join in self.steps.iter_mut().filter_map(|step| step.join.as_mut()) {
            join.shared.resize(self.words, 0);
        }
        Ok(Plan { steps: self.steps, table_count: self.layouts.len(), words: self.words })
    }
}
