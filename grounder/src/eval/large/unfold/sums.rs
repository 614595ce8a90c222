//! Unfolds a predicate whose only rule is `p(K,S) :- rest, S = #sum {..}`, where a count would need each value of `S`.

use wellset_program::aggregate::Sign;

use super::Unfolder;
use crate::rule::{
    AtomGoal, Collection, CollectionGoal, CollectionKind, Element, Goal, Pattern, Reg, leaves,
};
use crate::syntax::ast::Function;
use crate::term::{Comparison, Value};

/// The body of such a rule, for one atom.
struct Assignment {
    sum: CollectionGoal,
    value: Reg,
    /// It does not read the value.
    rest: Vec<Goal>,
}

impl Unfolder<'_> {
    /// `None` unless the atom has one rule, in which a sum assigns one of the `values`.
    fn assignment(&mut self, goal: &AtomGoal, values: &[Reg]) -> Option<Assignment> {
        let [mut rest] = <[Vec<Goal>; 1]>::try_from(self.bodies_for(goal)).ok()?;
        let (index, sum, value) = rest.iter().enumerate().find_map(|(index, goal)| {
            let Goal::Collection(sum) = goal else { return None };
            let value = sum.assigned_sum(&self.set.collections)?;
            (values.contains(&value) && !self.set.registers.is_constant(value))
                .then(|| (index, sum.clone(), value))
        })?;
        rest.remove(index);
        (!reads(&rest, value) && !sum.globals.contains(&value)).then_some(Assignment { sum, value, rest })
    }

    /// The cases of `not p(K,S)`, if `S` is among the `values`. Either the sum has another value, or the rest fails.
    pub(super) fn negated_sum(&mut self, goal: &Goal, values: &[Reg]) -> Option<Vec<Vec<Goal>>> {
        let Goal::Atom(goal @ AtomGoal { sign: Sign::Not, atom, .. }) = goal else { return None };
        let Assignment { mut sum, value, rest } = self.assignment(goal, values)?;
        let mut keys = self.set.registers.variables_among(leaves(&atom.arguments));
        keys.retain(|&key| key != value);
        if !sum.globals.iter().all(|global| keys.contains(global)) {
            return None;
        }
        let mut differs = self.set.duplicate(&rest);
        let other = self.set.registers.fresh();
        sum.guards[0].bound = other;
        differs.push(Goal::Collection(sum));
        differs.push(Goal::Compare { comparison: Comparison::NotEqual, left: other, right: value });
        let fails = self.any_holds(vec![rest], keys, Sign::Not, atom.span);
        Some(vec![differs, vec![fails]])
    }

    /// The elements of `#sum { S,K : p(K,S) }`, with the terms of each inner sum in place of its value.
    ///
    /// Equal tuples count once. So there must be no other element, and the tuple must tell the inner sums apart.
    pub(super) fn flattened(&mut self, outer: &Collection, globals: &[Reg]) -> Option<Vec<Element>> {
        let (CollectionKind::Aggregate(Function::Sum), [element]) = (outer.kind, &outer.elements[..]) else {
            return None;
        };
        let (weight, keys) = element.tuple.split_first().filter(|(weight, _)| weight.is_leaf())?;
        let (index, Assignment { sum, value, rest }) =
            element.condition.iter().enumerate().find_map(|(index, goal)| {
                let atom = goal.as_positive_atom().filter(|atom| !atom.only_binds)?;
                Some((index, self.assignment(atom, &[weight.reg])?))
            })?;
        let mut condition = element.condition.clone();
        condition.remove(index);
        let known = [globals, &leaves(keys)].concat();
        if reads(&condition, value)
            || known.contains(&value)
            || !sum.globals.iter().all(|reg| known.contains(reg))
        {
            return None;
        }
        condition.extend(rest);

        let inner = self.set.collections[sum.id.index()].clone();
        let mut elements = Vec::new();
        for term in inner.elements {
            let weight = match inner.kind {
                CollectionKind::Aggregate(Function::Count) => {
                    Pattern::from(self.set.registers.holding(Value::ONE))
                }
                CollectionKind::Aggregate(Function::Sum) => term.tuple.first()?.clone(),
                _ => return None,
            };
            elements.push(Element {
                tuple: [&[weight], keys, &term.tuple].concat(),
                condition: [self.set.duplicate(&condition), term.condition].concat(),
                alternatives: Vec::new(),
            });
        }
        Some(elements)
    }
}

fn reads(goals: &[Goal], reg: Reg) -> bool {
    goals.iter().any(|goal| goal.regs().contains(&reg))
}
