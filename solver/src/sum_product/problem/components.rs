//! Splits a problem into parts that share nothing.

use std::collections::VecDeque;

use wellset_program::{Graph, Lists};

use super::{Mark, Node, Problem};
use crate::assignment::{Lit, Var};

/// The connected components of a simplified problem, smallest first. The marks on constants are in none.
pub(in crate::sum_product) struct Components {
    problem: Problem,
    /// The components that are left.
    order: VecDeque<usize>,
    /// By component. The variables are the vertices below `var_count`, and the nodes follow them.
    vertices: Lists<u32>,
    sums: Lists<usize>,
    derivations: Lists<usize>,
    marks: Lists<usize>,
    /// The number that each variable or node has in its component.
    numbers: Vec<u32>,
}

impl Components {
    pub fn new(problem: Problem) -> Self {
        let vertex_of = |node: Node| problem.var_count as u32 + node;
        let vertex_count = problem.var_count + problem.nodes.len();
        let graph = Graph::build(vertex_count, |edges| {
            let mut connect = |first: u32, others: &mut dyn Iterator<Item = u32>| {
                for other in others.filter(|&other| other != 0) {
                    edges.add(first as usize, other);
                    edges.add(other as usize, first);
                }
            };
            for sum in &problem.sums {
                connect(sum.terms[0].lit.var().0, &mut sum.vars().map(|var| var.0));
            }
            for (node, lit) in (0..).zip(&problem.nodes) {
                connect(vertex_of(node), &mut [lit.var().0].into_iter());
            }
            for derivation in &problem.derivations {
                let mut vertices =
                    derivation.nodes().map(vertex_of).chain(derivation.vars().map(|var| var.0));
                connect(vertex_of(derivation.head), &mut vertices);
            }
        });
        let components = graph.components();
        let vertices = components.members();
        let by_component = |vertices: Vec<u32>| {
            let pairs =
                Vec::from_iter(vertices.iter().map(|&vertex| components.of_node[vertex as usize]).zip(0..));
            Lists::from_pairs(components.is_cyclic.len(), &pairs)
        };
        let mut order: Vec<usize> = (0..vertices.keys()).filter(|&key| vertices.get(key)[0] != 0).collect();
        order.sort_by_key(|&component| vertices.get(component).len());
        Self {
            order: order.into(),
            vertices,
            sums: by_component(problem.sums.iter().map(|sum| sum.terms[0].lit.var().0).collect()),
            derivations: by_component(problem.derivations.iter().map(|next| vertex_of(next.head)).collect()),
            marks: by_component(problem.marks.iter().map(|mark| mark.lit.var().0).collect()),
            numbers: vec![0; vertex_count],
            problem,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }
}

impl Iterator for Components {
    type Item = Problem;

    fn next(&mut self) -> Option<Problem> {
        let component = self.order.pop_front()?;
        let whole = &mut self.problem;
        let vertices = self.vertices.get(component);
        let (vars, nodes) =
            vertices.split_at(vertices.partition_point(|&var| (var as usize) < whole.var_count));
        let mut part = Problem { var_count: vars.len() + 1, ..Problem::default() };
        for (number, &vertex) in (1..).zip(vars).chain((0..).zip(nodes)) {
            self.numbers[vertex as usize] = number;
        }
        let new_lit = |lit: Lit| Var(self.numbers[lit.var().index()]).lit(lit.is_positive());
        let new_node = |node: Node| self.numbers[whole.var_count + node as usize];

        part.hidden
            .extend((1..).zip(vars).filter(|&(_, &var)| whole.is_hidden(Var(var))).map(|(new, _)| new));
        part.nodes
            .extend(nodes.iter().map(|&vertex| new_lit(whole.nodes[vertex as usize - whole.var_count])));
        for &index in self.sums.get(component) {
            let mut sum = std::mem::take(&mut whole.sums[index]);
            sum.rename(new_lit);
            part.sums.push(sum);
        }
        for &index in self.derivations.get(component) {
            let mut derivation = whole.derivations[index].clone();
            derivation.rename_nodes(new_node);
            derivation.conditions.iter_mut().for_each(|lit| *lit = new_lit(*lit));
            part.derivations.push(derivation);
        }
        for &index in self.marks.get(component) {
            let mark = whole.marks[index];
            part.marks.push(Mark { lit: new_lit(mark.lit), ..mark });
        }
        Some(part)
    }
}
