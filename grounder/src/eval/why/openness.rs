//! What leaves an atom undefined: a chain of undefined atoms that ends in a loop or a choice.

use hashbrown::HashMap;
use wellset_program::Graph;
use wellset_program::aggregate::Sign;

use super::instances::{Premise, each_atom};
use super::{Inquiry, signed};
use crate::eval::Run;
use crate::explain::explanation::{Source, Step, StepKind, add_premise};
use crate::rule::Rule;
use crate::term::Value;

/// An instance by which one undefined atom reads another. Without a target, its body is true.
struct Edge<'a> {
    from: u32,
    to: Option<u32>,
    sign: Sign,
    /// Whether the atom stands under `not` or in a collection.
    is_unmonotone: bool,
    rule: &'a Rule,
    bindings: Vec<Option<Value>>,
}

impl<'a> Inquiry<'_, 'a> {
    pub(super) fn open_chain(&mut self, root: Value) -> Run<Vec<Step>> {
        let (atoms, edges) = self.undefined_graph(root)?;
        let graph = Graph::build(atoms.len(), |graph| {
            edges.iter().for_each(|edge| edge.to.into_iter().for_each(|to| graph.add(edge.from as usize, to)))
        });
        let components = graph.components();
        let is_on_loop =
            |edge: &Edge<'_>| edge.to.is_some_and(|to| components.together(edge.from as usize, to as usize));
        let cause = edges
            .iter()
            .filter(|edge| edge.to.is_none() || is_on_loop(edge))
            .min_by_key(|edge| edge.to.is_some() && !edge.is_unmonotone);
        let mut steps = vec![Step::new(self.text(root), StepKind::Open, None)];
        let Some(cause) = cause else { return Ok(steps) };
        let along = |from: u32, to: u32| {
            let path = graph.path(from, to).unwrap_or_default();
            let leaving = |from: u32| &edges[edges.partition_point(|edge| edge.from < from)..];
            path.windows(2)
                .filter_map(|pair| leaving(pair[0]).iter().find(|edge| edge.to == Some(pair[1])))
                .collect::<Vec<_>>()
        };
        let chain =
            [along(0, cause.from), vec![cause], cause.to.map_or(Vec::new(), |to| along(to, cause.from))]
                .concat();
        for (place, edge) in chain.iter().enumerate() {
            let source: Source = self.source(edge.rule, &edge.bindings);
            steps[place].source = Some(source);
            let kind = if place + 1 == chain.len() { StepKind::ClosesLoop } else { StepKind::Open };
            edge.to.into_iter().for_each(|to| {
                _ = add_premise(
                    &mut steps,
                    place,
                    Step::new(signed(edge.sign, self.text(atoms[to as usize])), kind, None),
                )
            });
        }
        Ok(steps)
    }

    /// The undefined atoms that the root reaches, nearest first, and their edges in that order.
    fn undefined_graph(&mut self, root: Value) -> Run<(Vec<Value>, Vec<Edge<'a>>)> {
        let (mut atoms, mut edges) = (vec![root], Vec::new());
        let mut numbers: HashMap<Value, u32> = [(root, 0)].into_iter().collect();
        let mut from = 0;
        while let Some(&atom) = atoms.get(from as usize) {
            self.instances(atom, |this, instance| {
                let edge = |to, sign, is_unmonotone| Edge {
                    from,
                    to,
                    sign,
                    is_unmonotone,
                    rule: instance.rule,
                    bindings: instance.bindings.clone(),
                };
                if instance.is_certain {
                    edges.push(edge(None, Sign::Plain, false));
                    return true;
                }
                for premise in &instance.premises {
                    each_atom(std::slice::from_ref(premise), &mut |read, sign, _| {
                        if this.value(read).is_none() {
                            let to = *numbers.entry(read).or_insert_with(|| {
                                atoms.push(read);
                                atoms.len() as u32 - 1
                            });
                            edges.push(edge(
                                Some(to),
                                sign,
                                sign != Sign::Plain || matches!(premise, Premise::Collection { .. }),
                            ));
                        }
                    });
                }
                true
            })?;
            from += 1;
        }
        Ok((atoms, edges))
    }
}
