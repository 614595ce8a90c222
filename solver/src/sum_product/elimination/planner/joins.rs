//! Moves between the tables of a tree, and joins them.

use super::Planner;
use super::layout::{Layout, Part};
use crate::sum_product::elimination::plan::{Join, PartialSum};
use crate::sum_product::meter::Halt;
use crate::sum_product::order::{Shape, Vertex};

impl Planner<'_, '_> {
    /// The table that a table is now a part of.
    fn successor(&mut self, mut table: usize) -> usize {
        while self.successors[table] != table {
            self.successors[table] = self.successors[self.successors[table]];
            table = self.successors[table];
        }
        table
    }

    /// Makes the join of the tables with a vertex the current one. If there are none, that is a new table.
    pub(super) fn go_to(&mut self, vertex: Vertex) -> Result<(), Halt> {
        if self.shape != Shape::Tree {
            return Ok(());
        }
        if let Some(&table) = self.holders[vertex.index(self.problem)].first() {
            self.current = self.successor(table as usize);
            return self.gather(vertex);
        }
        self.current = self.layouts.len();
        self.layouts.push(Layout::default());
        self.successors.push(self.current);
        Ok(())
    }

    /// Joins the tables with a vertex into the current one.
    pub(super) fn gather(&mut self, vertex: Vertex) -> Result<(), Halt> {
        let holders = self.holders[vertex.index(self.problem)].clone();
        holders.into_iter().try_for_each(|table| self.join(table as usize))
    }

    /// Joins a table and the current one. The wider of them keeps its layout.
    pub(super) fn join(&mut self, table: usize) -> Result<(), Halt> {
        let mut other = self.successor(table);
        if other == self.current {
            return Ok(());
        }
        if self.layouts[other].columns() > self.layout().columns() {
            std::mem::swap(&mut other, &mut self.current);
        }
        self.end_step(other);
        self.end_step(self.current);
        self.successors[other] = self.current;
        let moved = std::mem::take(&mut self.layouts[other]);
        self.meter.spend(100 + 20 * moved.columns())?;

        let mut join = Join { other, ..Join::default() };
        let new_vars: Vec<_> =
            moved.vars.keys().filter(|var| !self.layout().vars.contains_key(var)).collect();
        self.move_vars(&moved, &mut join)?;
        self.move_parts(&moved, &mut join)?;
        for (&node, &from) in &moved.nodes {
            let to = match self.layout().nodes.get(&node) {
                Some(&shared) => {
                    self.note_shared(Vertex::Node(node));
                    shared
                }
                None => self.layout_mut().add_node(node)?,
            };
            join.node_moves.push((from, to));
        }
        self.layout_mut().step.join = Some(Box::new(join));

        new_vars.into_iter().try_for_each(|&var| self.note_arrival(var))?;
        for &sum in moved.parts.keys() {
            if !self.has_gone(Vertex::Sum(sum)) {
                self.check(sum)?;
            }
        }
        self.settle()
    }

    fn note_shared(&mut self, vertex: Vertex) {
        self.holder_counts[vertex.index(self.problem)] -= 1;
        self.loose.push(vertex);
    }

    fn move_vars(&mut self, moved: &Layout, join: &mut Join) -> Result<(), Halt> {
        join.shared.resize(self.layout().used.len(), 0);
        join.shared_visible.resize(self.layout().used.len(), 0);
        for (&var, &from) in &moved.vars {
            if let Some(&shared) = self.layout().vars.get(&var) {
                self.note_shared(Vertex::Var(var));
                join.shared[shared.word as usize] |= shared.mask;
                if !self.problem.is_hidden(var) {
                    join.shared_visible[shared.word as usize] |= shared.mask;
                }
            } else {
                let field = self.layout_mut().allocate(1)?;
                self.layout_mut().vars.insert(var, field);
            }
            join.moves.push((from, self.layout().vars[&var]));
        }
        Ok(())
    }

    fn move_parts(&mut self, moved: &Layout, join: &mut Join) -> Result<(), Halt> {
        for (&sum, part) in &moved.parts {
            if let Some(shared) = self.layout_mut().parts.get_mut(&sum) {
                shared.count += part.count;
                shared.weight += part.weight;
                join.shared_sums.push(shared.sum);
                self.note_shared(Vertex::Sum(sum));
            } else {
                let field = self.layout_mut().allocate(part.sum.cap)?;
                self.layout_mut().parts.insert(sum, Part { sum: PartialSum { field, ..part.sum }, ..*part });
            }
            join.moves.push((part.sum.field, self.layout().parts[&sum].sum.field));
        }
        Ok(())
    }
}
