//! A view of one stored rule.

use crate::{Atom, HeadKind, ProgramLit, Sink, Weight};

/// A ground rule. Its body is a conjunction, unless it has a `sum`.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub kind: HeadKind,
    pub head: &'a [Atom],
    pub body: &'a [ProgramLit],
    /// Given for a weight rule.
    pub sum: Option<WeightSum<'a>>,
}

/// Makes a body true if the weights of its true literals reach `bound`.
#[derive(Clone, Copy, Debug)]
pub struct WeightSum<'a> {
    pub bound: Weight,
    /// One for each body literal.
    pub weights: &'a [Weight],
}

impl<'a> Rule<'a> {
    pub fn is_constraint(&self) -> bool {
        self.head.is_empty() && self.kind == HeadKind::Disjunction
    }

    /// Whether the head is a single atom, which a true body makes true.
    pub fn is_definite(&self) -> bool {
        self.head.len() == 1 && self.kind == HeadKind::Disjunction
    }

    /// The weight that makes the body true. Each literal of a conjunction weighs 1.
    pub fn bound(&self) -> Weight {
        match self.sum {
            Some(sum) => sum.bound,
            None => self.body.len() as Weight,
        }
    }

    /// The body literals with their weights. Each literal of a conjunction weighs 1.
    pub fn weighted_body(&self) -> impl Iterator<Item = (ProgramLit, Weight)> + use<'a> {
        let sum = self.sum;
        self.body.iter().enumerate().map(move |(index, &lit)| match sum {
            Some(sum) => (lit, sum.weights[index]),
            None => (lit, 1),
        })
    }

    /// Hands the rule to a sink that already has its atoms.
    pub fn replay(&self, sink: &mut dyn Sink) {
        if let Some(WeightSum { bound, .. }) = self.sum {
            let body: Vec<(ProgramLit, Weight)> = self.weighted_body().collect();
            sink.weight_rule(self.head[0], bound, &body);
        } else {
            sink.rule(self.kind, self.head, self.body);
        }
    }
}
