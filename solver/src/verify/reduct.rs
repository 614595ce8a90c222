//! A formula whose solutions are the proper subsets of a model that satisfy the model's reduct.
//!
//! Each [`Meaning`] of aggregates is written out here from its definition.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use wellset_program::aggregate::{Aggregate, Condition, Fold, Meaning, Sign};
use wellset_program::{Atom, Definition, HeadKind, ProgramLit, Rule, Weight};

use super::circuit::{Circuit, Wire};
use super::truth::{lit_holds, true_heads};

/// The formula, while it is being built.
pub(super) struct SubsetFormula<'a> {
    circuit: Circuit,
    /// For each atom, whether it is in the subset.
    in_subset: Vec<Wire>,
    model: &'a FixedBitSet,
    /// The true aggregates that hold for a subset if some subset of that satisfies them.
    witnessed: Vec<&'a Definition>,
}

fn conditions(aggregate: &Aggregate) -> impl Iterator<Item = &Condition> {
    aggregate.tuples.iter().flat_map(|tuple| &tuple.conditions)
}

/// Reads `not a` as "`a` is false", where `wire` is the value of `a`.
fn signed(wire: Wire, lit: ProgramLit) -> Wire {
    if lit.is_negative() { !wire } else { wire }
}

impl<'a> SubsetFormula<'a> {
    /// Starts with all proper subsets of `model` that have the atoms of `forced`.
    pub fn new(model: &'a FixedBitSet, forced: &FixedBitSet) -> Self {
        let mut circuit = Circuit::new();
        let mut in_subset = Vec::new();
        for atom in 0..model.len() {
            let is_open = model[atom] && !forced[atom];
            in_subset.push(if is_open { circuit.input() } else { circuit.constant(model[atom]) });
        }
        let is_left_out: Vec<Wire> = model.ones().map(|atom| !in_subset[atom]).collect();
        circuit.require_any(&is_left_out);
        Self { circuit, in_subset, model, witnessed: Vec::new() }
    }

    /// Requires that the subset satisfies a rule whose body is true in the model.
    pub fn require_rule(&mut self, rule: &Rule<'_>) {
        let body = self.body(rule);
        let heads = true_heads(rule, self.model).into_iter().map(|head| self.in_subset[head]);
        match rule.kind {
            HeadKind::Choice => {
                for head in heads {
                    self.circuit.require_any(&[!body, head]);
                }
            }
            HeadKind::Disjunction => {
                let clause: Vec<Wire> = heads.chain([!body]).collect();
                self.circuit.require_any(&clause);
            }
        }
    }

    /// For an aggregate that is true in the model, requires its atom in any subset for which it holds.
    pub fn require_definition(&mut self, definition: &'a Definition) {
        if definition.aggregate.meaning == Meaning::Mr {
            self.witnessed.push(definition);
        }
        let holds = self.aggregate(&definition.aggregate);
        self.circuit.require_any(&[!holds, self.in_subset[definition.atom.index()]]);
    }

    /// A subset has too many subsets to list them in the formula. So each solution is checked for a
    /// witness that it has overlooked, and that is added (Clarke, Grumberg, Jha, Lu and Veith 2000).
    pub fn is_satisfiable(&mut self) -> bool {
        while self.circuit.is_satisfiable() {
            let solution = self.circuit.solution();
            let is_in_subset = |atom: Atom| solution.contains(&self.in_subset[atom.index()]);
            let mut has_overlooked_witness = false;
            for definition in self.witnessed.iter().filter(|definition| !is_in_subset(definition.atom)) {
                let Some(witness) = find_witness(&definition.aggregate, is_in_subset) else { continue };
                let mut clause: Vec<Wire> =
                    witness.iter().map(|atom| !self.in_subset[atom.index()]).collect();
                clause.push(self.in_subset[definition.atom.index()]);
                self.circuit.require_any(&clause);
                has_overlooked_witness = true;
            }
            if !has_overlooked_witness {
                return true;
            }
        }
        false
    }

    /// A literal as the reduct reads it: an atom in the subset, and `not a` in the model.
    fn lit(&self, lit: ProgramLit) -> Wire {
        if lit.is_negative() {
            self.circuit.constant(lit_holds(self.model, lit))
        } else {
            self.in_subset[lit.atom().index()]
        }
    }

    fn body(&mut self, rule: &Rule<'_>) -> Wire {
        if rule.sum.is_none() {
            let lits: Vec<Wire> = rule.body.iter().map(|&lit| self.lit(lit)).collect();
            return self.circuit.all(&lits);
        }
        let terms: Vec<(Wire, u64)> =
            rule.weighted_body().map(|(lit, weight)| (self.lit(lit), weight.unsigned_abs())).collect();
        let total = self.circuit.sum(&terms);
        self.circuit.at_least(&total, rule.bound().into())
    }

    /// Whether an aggregate that is true in the model holds for the subset.
    fn aggregate(&mut self, aggregate: &Aggregate) -> Wire {
        match aggregate.meaning {
            Meaning::Ks => self.circuit.constant(true),
            Meaning::Ferraris if aggregate.sign != Sign::Plain => self.circuit.constant(true),
            Meaning::Ferraris => {
                let wires: BTreeMap<ProgramLit, Wire> =
                    conditions(aggregate).flatten().map(|part| (part.lit, self.lit(part.lit))).collect();
                evaluate(&mut self.circuit, aggregate, |lit| wires[&lit])
            }
            // For Marek and Remmel, the subset itself is only the first witness to be tried.
            Meaning::Flp | Meaning::Mr | Meaning::Kleene => {
                evaluate(&mut self.circuit, aggregate, |lit| signed(self.in_subset[lit.atom().index()], lit))
            }
            // The aggregate must hold in every set from the subset to the model. The SAT solver gains
            // by making this wire false, so it guesses a set in which the aggregate fails if there is one.
            Meaning::Lpst => {
                let in_set = self.guess_intermediate_set(aggregate);
                evaluate(&mut self.circuit, aggregate, |lit| signed(in_set[&lit.atom()], lit))
            }
            Meaning::Gz => self.keeps_true_conditions(aggregate),
        }
    }

    /// For each atom of the aggregate, whether it is in an arbitrary set from the subset to the model.
    fn guess_intermediate_set(&mut self, aggregate: &Aggregate) -> BTreeMap<Atom, Wire> {
        let mut in_set = BTreeMap::new();
        for part in conditions(aggregate).flatten() {
            let atom = part.lit.atom();
            in_set.insert(atom, self.in_subset[atom.index()]);
        }
        for (atom, wire) in &mut in_set {
            if self.model[atom.index()] {
                let is_added = self.circuit.input();
                *wire = self.circuit.any(&[*wire, is_added]);
            }
        }
        in_set
    }

    /// Whether each of the aggregate's conditions that is true in the model also holds for the subset.
    fn keeps_true_conditions(&mut self, aggregate: &Aggregate) -> Wire {
        let mut needed = Vec::new();
        for condition in conditions(aggregate) {
            if condition.iter().all(|part| lit_holds(self.model, part.lit)) {
                needed.extend(condition.iter().map(|part| self.lit(part.lit)));
            }
        }
        self.circuit.all(&needed)
    }
}

/// Whether the aggregate literal is true if `read` gives the value of each literal inside it.
fn evaluate(circuit: &mut Circuit, aggregate: &Aggregate, read: impl Fn(ProgramLit) -> Wire) -> Wire {
    let mut tuples = Vec::new();
    for tuple in &aggregate.tuples {
        let mut conditions = Vec::new();
        for condition in &tuple.conditions {
            let lits: Vec<Wire> = condition.iter().map(|part| read(part.lit)).collect();
            conditions.push(circuit.all(&lits));
        }
        tuples.push((circuit.any(&conditions), tuple.weight));
    }
    let value = Value::new(circuit, aggregate.fold, tuples);
    let mut in_interval = Vec::new();
    for &(low, high) in aggregate.accepted.intervals() {
        let reaches_low = value.at_least(circuit, low.into());
        let passes_high = value.at_least(circuit, i128::from(high) + 1);
        in_interval.push(circuit.all(&[reaches_low, !passes_high]));
    }
    let is_accepted = circuit.any(&in_interval);
    if aggregate.sign == Sign::Not { !is_accepted } else { is_accepted }
}

/// A set of atoms that satisfies the aggregate, among those that are allowed.
fn find_witness(aggregate: &Aggregate, is_allowed: impl Fn(Atom) -> bool) -> Option<Vec<Atom>> {
    let mut circuit = Circuit::new();
    let mut in_witness = BTreeMap::new();
    for atom in conditions(aggregate).flatten().map(|part| part.lit.atom()) {
        in_witness
            .entry(atom)
            .or_insert_with(|| if is_allowed(atom) { circuit.input() } else { circuit.constant(false) });
    }
    let holds = evaluate(&mut circuit, aggregate, |lit| signed(in_witness[&lit.atom()], lit));
    circuit.require_any(&[holds]);
    if !circuit.is_satisfiable() {
        return None;
    }
    let solution = circuit.solution();
    in_witness.retain(|_, wire| solution.contains(wire));
    Some(in_witness.into_keys().collect())
}

/// The value of an aggregate, in a form that the circuit can compare with a bound.
enum Value {
    /// The number `least + bits`, where `least` is the total of all negative weights.
    Sum { least: i128, bits: Vec<Wire> },
    /// The least weight among the tuples whose wire is true, or `Weight::MAX` if there is none.
    Min { tuples: Vec<(Wire, Weight)> },
}

impl Value {
    fn new(circuit: &mut Circuit, fold: Fold, tuples: Vec<(Wire, Weight)>) -> Self {
        match fold {
            Fold::Min => Self::Min { tuples },
            Fold::Sum => {
                let mut least = 0;
                let mut terms = Vec::new();
                for (counts, weight) in tuples {
                    if weight < 0 {
                        least += i128::from(weight);
                        terms.push((!counts, weight.unsigned_abs()));
                    } else {
                        terms.push((counts, weight.unsigned_abs()));
                    }
                }
                Self::Sum { least, bits: circuit.sum(&terms) }
            }
        }
    }

    fn at_least(&self, circuit: &mut Circuit, bound: i128) -> Wire {
        match self {
            Self::Sum { least, bits } => circuit.at_least(bits, bound - least),
            Self::Min { .. } if bound > Weight::MAX.into() => circuit.constant(false),
            Self::Min { tuples } => {
                let too_light = tuples.iter().filter(|&&(_, weight)| i128::from(weight) < bound);
                let wires: Vec<Wire> = too_light.map(|&(counts, _)| counts).collect();
                !circuit.any(&wires)
            }
        }
    }
}
