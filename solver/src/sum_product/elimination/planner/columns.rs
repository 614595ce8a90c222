//! Adds columns to the current table, and drops them.

use std::sync::Arc;

use super::Planner;
use super::layout::Part;
use crate::assignment::{Lit, Var};
use crate::sum_product::elimination::plan::{Bit, Choice, Operation, PartialSum};
use crate::sum_product::meter::Halt;
use crate::sum_product::order::{Shape, Vertex};
use crate::sum_product::problem::{Node, Place, Sum};

/// The most branches in one step, which bounds the successors of one state.
const BRANCH_LIMIT: usize = 4;

impl Planner<'_, '_> {
    /// Notes that the current table has got a column.
    pub(super) fn hold(&mut self, vertex: Vertex) {
        let index = vertex.index(self.problem);
        self.holders[index].push(self.current as u32);
        self.holder_counts[index] += 1;
    }

    pub(super) fn introduce(&mut self, var: Var) -> Result<(), Halt> {
        self.add_var(var)?;
        self.settle()
    }

    /// Drops the columns that nothing needs, and on a path adds those that cost no rows.
    pub(super) fn settle(&mut self) -> Result<(), Halt> {
        loop {
            if let Some(vertex) = self.loose.pop() {
                self.drop_if_free(vertex, self.shape != Shape::Tree)?;
            } else if let Some(var) = self.determined.pop() {
                self.add_var(var)?;
            } else {
                return Ok(());
            }
        }
    }

    fn add_var(&mut self, var: Var) -> Result<(), Halt> {
        if self.has_gone(Vertex::Var(var)) || self.layout().vars.contains_key(&var) {
            return Ok(());
        }
        self.meter.spend(100)?;
        let definition = self.occurrences.in_thresholds.get(var.index()).iter().find_map(|place| {
            let sum = &self.problem.sums[place.sum];
            let knowledge = self.layout().knowledge_of(place.sum, sum);
            knowledge.is_complete.then(|| (*place, sum.thresholds[place.index], Box::new(knowledge.tally)))
        });
        let layout = self.layout();
        // The branches on one cluster have few outcomes together, and so count as one.
        let cluster = Some(self.clusters.leaders[var.index()]);
        let is_new_branch = definition.is_none() && layout.cluster != cluster;
        let must_merge = layout.has_shrunk || layout.branches >= BRANCH_LIMIT;
        if is_new_branch && must_merge || layout.step.choices.len() == u64::BITS as usize {
            self.end_step(self.current);
        }
        let choice = self.choice_for(var);
        let field = self.layout_mut().allocate(1)?;
        self.layout_mut().vars.insert(var, field);
        self.hold(Vertex::Var(var));
        match definition {
            Some((place, threshold, tally)) => {
                let lit = Bit { field, is_positive: threshold.lit.is_positive() };
                self.emit(Operation::Define { lit, tally, bound: threshold.bound, choice });
                self.note_checked(place);
            }
            None => {
                self.emit(Operation::Branch { var: field, choice, checks: Default::default() });
                self.layout_mut().branches += usize::from(is_new_branch);
                self.layout_mut().cluster = cluster;
            }
        }
        self.note_arrival(var)
    }

    /// The bit under which the step records a new variable's value, or zero if it need not.
    fn choice_for(&mut self, var: Var) -> u64 {
        let is_weighed = self.is_unweighed[var.index()];
        self.is_unweighed.remove(var.index());
        let splits_sets = self.problem.projects() && !self.problem.is_hidden(var);
        if !is_weighed && !splits_sets {
            return 0;
        }
        let choices = &mut self.layout_mut().step.choices;
        choices.push(Choice { var, is_weighed });
        1 << (choices.len() - 1)
    }

    /// Drops a vertex if nothing ties it, and no other table has it. Unless it `may_widen` the table, a variable
    /// stays if its terms would need new partial sums.
    pub(super) fn drop_if_free(&mut self, vertex: Vertex, may_widen: bool) -> Result<(), Halt> {
        let index = vertex.index(self.problem);
        if self.is_gone[index] || self.ties[index] > 0 || self.holder_counts[index] > 1 {
            return Ok(());
        }
        match vertex {
            Vertex::Var(var) if self.layout().vars.contains_key(&var) => self.drop_var(var, may_widen)?,
            Vertex::Node(node) if self.holder_counts[index] == usize::from(self.has_node(node)) as u32 => {
                self.drop_node(node);
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn has_node(&self, node: Node) -> bool {
        self.layout().nodes.contains_key(&node)
    }

    fn drop_var(&mut self, var: Var, may_widen: bool) -> Result<(), Halt> {
        let mut places = self.occurrences.in_terms.get(var.index()).to_vec();
        self.meter.spend(20 + places.len())?;
        places.retain(|place| !self.has_gone(Vertex::Sum(place.sum)));
        if !may_widen && places.iter().any(|place| !self.layout().parts.contains_key(&place.sum)) {
            return Ok(());
        }
        places.into_iter().try_for_each(|place| self.accumulate(place))?;
        let field = self.layout_mut().vars.remove(&var).expect("the table has the variable");
        self.layout_mut().free(field);
        self.emit(Operation::Clear(field));
        self.is_gone.insert(var.index());
        Ok(())
    }

    /// Moves a term into its sum's partial sum.
    fn accumulate(&mut self, place: Place) -> Result<(), Halt> {
        let sum = &self.problem.sums[place.sum];
        let term = sum.terms[place.index];
        let bounds = Arc::clone(self.bounds[place.sum].get_or_insert_with(|| bounds_of(sum)));
        if !self.layout().parts.contains_key(&place.sum) {
            let cap = bounds[bounds.len() - 1];
            let field = self.layout_mut().allocate(cap)?;
            let part = Part { sum: PartialSum { field, cap }, count: 0, weight: 0 };
            self.layout_mut().parts.insert(place.sum, part);
            self.hold(Vertex::Sum(place.sum));
        }
        let part = self.layout_mut().parts.get_mut(&place.sum).expect("it has just been made");
        part.count += 1;
        part.weight += term.weight;
        let Part { sum: partial_sum, weight, .. } = *part;
        let lit = self.layout().bit(term.lit).expect("the table has the variable");
        self.emit(Operation::Accumulate { lit, weight: term.weight as u64, sum: partial_sum });

        let rest = (sum.total - weight) as u64;
        let gap_before =
            |index: usize| bounds[index] - index.checked_sub(1).map_or(0, |previous| bounds[previous]);
        if (0..bounds.len()).any(|index| gap_before(index) > rest + 1) {
            self.emit(Operation::Round { sum: partial_sum.field, bounds, rest });
        }
        Ok(())
    }

    /// Does nothing if the table lacks the node's variable.
    fn drop_node(&mut self, node: Node) {
        let own = self.problem.nodes[node as usize];
        let lit = self.layout().bit(own);
        if lit.is_none() && own != Lit::TRUE {
            return;
        }
        // A node without a bit has no derivation.
        let bit = self.layout_mut().nodes.remove(&node).unwrap_or(0);
        self.emit(Operation::Retire { node: bit, lit });
        self.layout_mut().has_shrunk = true;
        self.is_gone.insert(Vertex::Node(node).index(self.problem));
        self.loosen(Vertex::Var(own.var()));
    }

    /// Removes one of a vertex's ties.
    pub(super) fn loosen(&mut self, vertex: Vertex) {
        let ties = &mut self.ties[vertex.index(self.problem)];
        *ties -= 1;
        if *ties == 0 {
            self.loose.push(vertex);
        }
    }
}

/// The values at which the outcome of a check of the sum changes, ascending. There is at least one.
fn bounds_of(sum: &Sum) -> Arc<[u64]> {
    let of_thresholds = sum.thresholds.iter().map(|threshold| threshold.bound);
    let too_much = (sum.most < sum.total).then(|| sum.most + 1);
    let bounds = [sum.least].into_iter().filter(|&least| least > 0).chain(of_thresholds).chain(too_much);
    bounds.map(|bound| bound as u64).collect()
}
