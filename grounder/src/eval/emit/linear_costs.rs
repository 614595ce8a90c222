//! Costs whose weight is a sum over open atoms, as in `#minimize { S : total(S) }`, without a tuple for each value.
//!
//! A tuple is paid for once, however many statements have it. So a linear cost is charged only if no earlier cost
//! with the same priority and further terms holds with an equal weight.

use foldhash::HashMap;
use smallvec::SmallVec;
use wellset_program::{Directive, ProgramLit, Sink, Weight, all_of, any_of, any_of_lits, at_least};

use super::collections::plain_lits;
use super::emitter::Emitter;
use crate::eval::aggregate::OpenAggregate;
use crate::term::{Symbols, Value, View};

/// A constant plus the weights of the true literals.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinearSum {
    pub constant: Weight,
    pub terms: Vec<(ProgramLit, Weight)>,
}

impl LinearSum {
    /// The value of an open sum, normalised.
    pub fn of(open: &OpenAggregate, sink: &mut dyn Sink) -> Self {
        let mut sum = Self { constant: open.base(), terms: Vec::new() };
        for (weight, conditions) in open.open_tuples() {
            let bodies: SmallVec<[_; 2]> = conditions.map(plain_lits).collect();
            sum.terms.push((any_of(sink, bodies.iter().map(SmallVec::as_slice)), weight));
        }
        sum.normalize();
        sum
    }

    pub fn add(&mut self, factor: Weight, other: &Self) {
        self.constant += factor * other.constant;
        self.terms.extend(other.terms.iter().map(|&(lit, weight)| (lit, factor * weight)));
    }

    /// Leaves one term for each atom, sorted, with a positive weight. No literal is constant.
    pub fn normalize(&mut self) {
        self.flip_where(|lit, _| lit.is_negative());
        self.terms.sort_unstable();
        self.terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += next.1;
            }
            next.0 == kept.0
        });
        self.constant += self.terms.iter().find(|term| term.0 == ProgramLit::TRUE).map_or(0, |term| term.1);
        self.terms.retain(|&(lit, weight)| !lit.is_constant() && weight != 0);
        self.flip_where(|_, weight| weight < 0);
    }

    /// `3 : a` is 3 plus `-3 : not a`.
    fn flip_where(&mut self, must_flip: impl Fn(ProgramLit, Weight) -> bool) {
        for term in self.terms.iter_mut().filter(|term| must_flip(term.0, term.1)) {
            self.constant += term.1;
            *term = (!term.0, -term.1);
        }
    }
}

/// A cost tuple whose weight is a sum.
#[derive(Clone, Debug)]
pub(super) struct LinearCost {
    /// The tuple of the priority and the further terms.
    pub key: Value,
    pub priority: i64,
    pub condition: ProgramLit,
    pub weight: LinearSum,
}

impl LinearCost {
    /// Says that it holds, with a weight that equals another sum plus an offset.
    fn holds_with(&self, other: &LinearSum, offset: Weight, sink: &mut dyn Sink) -> ProgramLit {
        let mut difference = self.weight.clone();
        difference.add(-1, other);
        difference.normalize();
        let target = i128::from(offset) - i128::from(difference.constant);
        let reaches = at_least(sink, target, &difference.terms);
        let exceeds = at_least(sink, target + 1, &difference.terms);
        all_of(sink, &[self.condition, reaches, !exceeds])
    }
}

/// The weight of a cost tuple, and the tuple of its other terms.
fn split_tuple(tuple: Value, symbols: &mut Symbols) -> Option<(Weight, Value)> {
    let View::Function(_, terms) = symbols.view(tuple) else { return None };
    let weight = symbols.as_number(terms[0])?;
    let others = terms[1..].to_vec();
    Some((weight, symbols.tuple(&others)))
}

impl Emitter<'_> {
    /// Keeps a cost for the end of the step. `terms` are its priority and its further terms. It is dropped if the
    /// priority is no number.
    pub fn linear_cost(
        &mut self,
        weight: LinearSum,
        terms: &[Value],
        body: &[ProgramLit],
        symbols: &mut Symbols,
    ) {
        let Some(priority) = symbols.as_number(terms[0]) else { return };
        let condition = all_of(self.sink, body);
        self.outputs.linear_costs.push(LinearCost { key: symbols.tuple(terms), priority, condition, weight });
    }

    /// Says that an earlier step has paid for a plain tuple, by a linear cost.
    pub(super) fn is_paid_linearly(&mut self, tuple: Value, symbols: &mut Symbols) -> ProgramLit {
        if self.outputs.paid_linearly.is_empty() {
            return ProgramLit::FALSE;
        }
        let Some((weight, key)) = split_tuple(tuple, symbols) else { return ProgramLit::FALSE };
        let earlier = self.outputs.paid_linearly.get(&key).into_iter().flatten();
        let equals: Vec<ProgramLit> =
            earlier.map(|cost| cost.holds_with(&LinearSum::default(), weight, self.sink)).collect();
        any_of_lits(self.sink, &equals)
    }

    /// Writes this step's linear costs, after its plain ones.
    pub(super) fn linear_objective(&mut self, symbols: &mut Symbols) {
        if self.outputs.linear_costs.is_empty() {
            return;
        }
        let mut plain: HashMap<Value, Vec<(Weight, ProgramLit)>> = HashMap::default();
        let mut paid = Vec::from_iter(&self.outputs.paid);
        paid.sort_unstable();
        for (&tuple, &holds) in paid {
            if let Some((weight, key)) = split_tuple(tuple, symbols) {
                plain.entry(key).or_default().push((weight, holds));
            }
        }
        for mut cost in std::mem::take(&mut self.outputs.linear_costs) {
            let mut is_charged = vec![cost.condition];
            for &(weight, holds) in plain.get(&cost.key).into_iter().flatten() {
                let is_equal = cost.holds_with(&LinearSum::default(), weight, self.sink);
                is_charged.push(!all_of(self.sink, &[holds, is_equal]));
            }
            for earlier in self.outputs.paid_linearly.get(&cost.key).into_iter().flatten() {
                is_charged.push(!earlier.holds_with(&cost.weight, 0, self.sink));
            }
            let is_charged = all_of(self.sink, &is_charged);
            for &(lit, weight) in [(ProgramLit::TRUE, cost.weight.constant)].iter().chain(&cost.weight.terms)
            {
                let lit = all_of(self.sink, &[is_charged, lit]);
                self.sink.directive(Directive::Minimize { priority: cost.priority, lit, weight });
            }
            for lit in cost.weight.terms.iter_mut().map(|(lit, _)| lit).chain([&mut cost.condition]) {
                *lit = self.kept_for_later_steps(*lit);
            }
            self.outputs.paid_linearly.entry(cost.key).or_default().push(cost);
        }
    }
}
