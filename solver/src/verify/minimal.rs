//! Looks for a proper subset of a model that is closed under the rules.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use varisat::Lit as Wire;
use wellset_program::aggregate::{Aggregate, Fold, Meaning, Sign};
use wellset_program::{Atom, HeadKind, ProgramLit, Rule, Weight};

use super::circuit::Circuit;
use super::{Verifier, contains, reaches_bound};

/// The atoms that every closed subset has, by the rules that leave no choice.
fn forced(verifier: &Verifier<'_>, applied: &[&Rule<'_>], model: &FixedBitSet) -> FixedBitSet {
    let mut derived = FixedBitSet::with_capacity(model.len());
    let mut queue: Vec<usize> = model.intersection(&verifier.inputs).collect();
    let mut users: Vec<Vec<(usize, Weight)>> = vec![Vec::new(); model.len()];
    let mut missing = Vec::new();
    let heads = |rule: &Rule<'_>| -> Vec<usize> {
        let heads: Vec<usize> =
            rule.head.iter().map(|head| head.index()).filter(|&head| model[head]).collect();
        if rule.kind == HeadKind::Choice || heads.iter().all(|&head| head == heads[0]) {
            heads
        } else {
            Vec::new()
        }
    };
    for (index, rule) in applied.iter().enumerate() {
        missing.push(rule.bound());
        for (lit, weight) in rule.weighted_body().filter(|&(lit, _)| contains(model, lit)) {
            if lit.is_negative() {
                missing[index] -= weight
            } else {
                users[lit.atom().index()].push((index, weight))
            }
        }
        queue.extend(heads(rule).into_iter().filter(|_| missing[index] <= 0));
    }
    while let Some(atom) = queue.pop() {
        derived.insert(atom);
        for (rule, weight) in std::mem::take(&mut users[atom]) {
            if missing[rule] > 0 && missing[rule] <= weight {
                queue.extend(heads(applied[rule]));
            }
            missing[rule] -= weight;
        }
    }
    derived
}

pub(super) fn has_closed_subset(verifier: &Verifier<'_>, model: &FixedBitSet) -> bool {
    let applied: Vec<&Rule<'_>> =
        verifier.rules.iter().filter(|rule| reaches_bound(rule, |lit| contains(model, lit))).collect();
    let forced = forced(verifier, &applied, model);
    if model.is_subset(&forced) {
        return false;
    }
    let mut circuit = Circuit::new();
    let kept: Vec<Wire> = (0..model.len())
        .map(|atom| if model[atom] && !forced[atom] { circuit.free() } else { circuit.constant(model[atom]) })
        .collect();
    circuit.require_any(&model.ones().map(|atom| !kept[atom]).collect::<Vec<_>>());
    let mut subset = Subset { circuit, kept, model };
    for rule in applied {
        let terms: Vec<(Wire, u64)> =
            rule.weighted_body().map(|(lit, weight)| (subset.holds(lit), weight.unsigned_abs())).collect();
        let body = match rule.sum {
            None => subset.circuit.all(&terms.iter().map(|&(wire, _)| wire).collect::<Vec<_>>()),
            Some((bound, _)) => {
                let bits = subset.circuit.sum(&terms);
                subset.circuit.at_least(&bits, bound.into())
            }
        };
        let heads: Vec<Wire> = rule
            .head
            .iter()
            .filter(|head| model[head.index()])
            .map(|head| subset.kept[head.index()])
            .collect();
        match rule.kind {
            HeadKind::Choice => heads.iter().for_each(|&head| subset.circuit.require_any(&[!body, head])),
            HeadKind::Disjunction => subset.circuit.require_any(&[heads.as_slice(), &[!body]].concat()),
        }
    }
    for definition in verifier.aggregates.iter().filter(|definition| model[definition.atom.index()]) {
        let holds = subset.aggregate_holds(&definition.aggregate);
        subset.circuit.require_any(&[!holds, subset.kept[definition.atom.index()]]);
    }
    subset.circuit.solve()
}

struct Subset<'a> {
    circuit: Circuit,
    /// By atom, whether it is in the subset.
    kept: Vec<Wire>,
    model: &'a FixedBitSet,
}

impl Subset<'_> {
    /// An atom is read in the subset, and `not` in the model.
    fn holds(&self, lit: ProgramLit) -> Wire {
        if lit.is_negative() {
            self.circuit.constant(contains(self.model, lit))
        } else {
            self.kept[lit.atom().index()]
        }
    }

    /// For `lpst`, a wire that can be false exactly if some set between subset and model fails.
    fn aggregate_holds(&mut self, aggregate: &Aggregate) -> Wire {
        let conditions = aggregate.tuples.iter().flat_map(|tuple| &tuple.conditions);
        let mut wires: HashMap<Atom, Wire> = conditions
            .clone()
            .flatten()
            .map(|part| (part.lit.atom(), self.kept[part.lit.atom().index()]))
            .collect();
        match aggregate.meaning {
            Meaning::Ks => return self.circuit.constant(true),
            Meaning::Ferraris if aggregate.sign != Sign::Plain => return self.circuit.constant(true),
            Meaning::Gz => {
                let satisfied = conditions
                    .filter(|condition| condition.iter().all(|part| contains(self.model, part.lit)));
                let needed: Vec<Wire> = satisfied.flatten().map(|part| self.holds(part.lit)).collect();
                return self.circuit.all(&needed);
            }
            Meaning::Lpst => {
                for (_, wire) in wires.iter_mut().filter(|(atom, _)| self.model[atom.index()]) {
                    let added = self.circuit.free();
                    *wire = self.circuit.any(&[*wire, added]);
                }
            }
            _ => {}
        }
        let mut present = Vec::new();
        for tuple in &aggregate.tuples {
            let mut alternatives = Vec::new();
            for condition in &tuple.conditions {
                let read = |lit: ProgramLit| {
                    if !lit.is_negative() {
                        wires[&lit.atom()]
                    } else if aggregate.meaning == Meaning::Ferraris {
                        self.holds(lit)
                    } else {
                        !wires[&lit.atom()]
                    }
                };
                let parts: Vec<Wire> = condition.iter().map(|part| read(part.lit)).collect();
                alternatives.push(self.circuit.all(&parts));
            }
            present.push((self.circuit.any(&alternatives), tuple.weight));
        }
        let accepted = self.accepts(aggregate, &present);
        if aggregate.sign == Sign::Not { !accepted } else { accepted }
    }

    fn accepts(&mut self, aggregate: &Aggregate, present: &[(Wire, Weight)]) -> Wire {
        let least: i128 = present.iter().map(|&(_, weight)| i128::from(weight.min(0))).sum();
        let shifted: Vec<(Wire, u64)> = present
            .iter()
            .map(|&(wire, weight)| (if weight < 0 { !wire } else { wire }, weight.unsigned_abs()))
            .collect();
        let bits = if aggregate.fold == Fold::Sum { self.circuit.sum(&shifted) } else { Vec::new() };
        let mut within = Vec::new();
        for &(low, high) in aggregate.accepted.intervals() {
            let [reaches_low, passes_high] =
                [i128::from(low), i128::from(high) + 1].map(|bound| match aggregate.fold {
                    Fold::Sum => self.circuit.at_least(&bits, bound - least),
                    Fold::Min if bound > Weight::MAX.into() => self.circuit.constant(false),
                    Fold::Min => !self.circuit.any(
                        &present
                            .iter()
                            .filter(|&&(_, weight)| i128::from(weight) < bound)
                            .map(|&(wire, _)| wire)
                            .collect::<Vec<_>>(),
                    ),
                });
            within.push(self.circuit.all(&[reaches_low, !passes_high]));
        }
        self.circuit.any(&within)
    }
}
