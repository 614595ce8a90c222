//! Writes the rules behind an open aggregate, conditional literal or existence test.

use std::slice;

use smallvec::{SmallVec, smallvec};
use wellset_program::aggregate::{
    Accepted, Aggregate, Condition, ConditionLit, Fold, Meaning, Plain, Sign, Tuple,
};
use wellset_program::{ProgramLit, Sink, Weight, all_of, any_of};

use super::emitter::{Emitter, Position};
use crate::eval::aggregate::{Group, OpenAggregate, OpenConditional, OpenExistence};
use crate::eval::join::{Bindings, WorkMeter};
use crate::rule::{Collection, CollectionGoal, Occurrence};
use crate::term::Symbols;

/// A conditional literal with more conjuncts than this gets an atom, since many rules may share it.
const MAX_INLINED_CONJUNCTS: usize = 3;

/// A collection as it stands in a rule.
#[derive(Clone, Copy)]
pub(crate) struct CollectionLiteral<'r> {
    pub goal: &'r CollectionGoal,
    pub collection: &'r Collection,
    pub position: Position,
}

impl Emitter<'_> {
    /// Literals whose conjunction stands for an open group, under the guards that `bindings` holds.
    /// `None` if it turns out to be false.
    pub fn collection(
        &mut self,
        literal: CollectionLiteral<'_>,
        group: &mut Group,
        bindings: &Bindings,
        symbols: &Symbols,
        meter: &mut WorkMeter,
    ) -> Option<Vec<ProgramLit>> {
        let mut conjuncts = match group {
            Group::Aggregate(open) => {
                let hidden_support = self.hidden_support(literal, open);
                let open = match open.over_subsets {
                    Some(ref mut over_subsets) => over_subsets,
                    None => open,
                };
                let accepted = open.accepted(bindings.guards(literal.goal), symbols);
                let conjuncts = if literal.collection.occurrence == Occurrence::OnPositiveLoop {
                    vec![self.aggregate_on_loop(literal, open, accepted, meter)]
                } else {
                    self.aggregate_off_loops(literal, open, accepted, meter)
                };
                self.depending_on(hidden_support, conjuncts)
            }
            Group::Conditional(open) => self.conditional(open),
            Group::Existence(open) => self.existence(literal, open),
            Group::Value(_) | Group::Truth(_) => unreachable!("a decided group has no literal"),
        };
        if conjuncts.contains(&ProgramLit::FALSE) {
            return None;
        }
        conjuncts.retain(|&lit| lit != ProgramLit::TRUE);
        // Whether a rule defines an external depends on the literals in its source. So in such a rule
        // a collection stays an atom of its own, however simple it has turned out to be.
        if literal.position == Position::Body && self.may_define_external() && !conjuncts.is_empty() {
            return Some(vec![self.new_atom_for(&conjuncts)]);
        }
        Some(conjuncts)
    }

    /// The conjunction of the atoms that can give a sum support, although its rules have them only under
    /// `not`: those of the tuples with negative weights. `TRUE` if no later step can make that matter.
    fn hidden_support(&mut self, literal: CollectionLiteral<'_>, open: &mut OpenAggregate) -> ProgramLit {
        if !open.can_fall() || !self.must_stay_off_later_loops() {
            return ProgramLit::TRUE;
        }
        self.outputs.falling_sums.insert(literal.collection.span);
        if self.options.only_writes || self.options.reads_in_model(literal.collection.kind, literal.goal.sign)
        {
            return ProgramLit::TRUE;
        }
        if let Some(known) = open.hidden_support {
            return known;
        }
        let mut atoms = Vec::new();
        for (_, conditions) in open.open_tuples().filter(|(weight, _)| *weight < 0) {
            atoms.extend(conditions.flatten().map(|part| part.lit).filter(|lit| !lit.is_negative()));
        }
        *open.hidden_support.insert(all_of(self.sink, &atoms))
    }

    /// The same conjunction, with a positive dependency on `support`, so that the solver sees a loop on it.
    fn depending_on(&mut self, support: ProgramLit, mut conjuncts: Vec<ProgramLit>) -> Vec<ProgramLit> {
        if support == ProgramLit::TRUE
            || conjuncts.is_empty()
            || conjuncts.iter().any(|lit| lit.is_constant())
        {
            return conjuncts;
        }
        let whole = self.new_atom_for(&conjuncts);
        // The first rule subsumes this one, which therefore changes no model.
        conjuncts.push(support);
        self.sink.normal_rule(whole.atom(), &conjuncts);
        vec![whole]
    }

    /// An aggregate on a positive loop goes to the sink whole, since its rules depend on the semantics.
    fn aggregate_on_loop(
        &mut self,
        literal: CollectionLiteral<'_>,
        open: &mut OpenAggregate,
        accepted: Accepted,
        meter: &mut WorkMeter,
    ) -> ProgramLit {
        if let Some(&lit) = open.written.get(&accepted) {
            return lit;
        }
        let mut tuples = vec![Tuple { weight: open.base(), conditions: smallvec![Condition::new()] }];
        for (weight, conditions) in open.open_tuples() {
            tuples.push(Tuple { weight, conditions: conditions.map(Condition::from).collect() });
        }
        let meaning = self.options.meaning();
        let sign = literal.goal.sign;
        let aggregate = Aggregate { meaning, sign, fold: open.fold(), tuples, accepted: accepted.clone() };
        let atoms_before = self.sink.atom_bound();
        let lit = self.recursive_aggregate(aggregate);
        meter.charge(self.sink.atom_bound() - atoms_before);
        open.written.insert(accepted, lit);
        lit
    }

    /// Any other aggregate only has to get its truth value right.
    fn aggregate_off_loops(
        &mut self,
        literal: CollectionLiteral<'_>,
        open: &mut OpenAggregate,
        accepted: Accepted,
        meter: &mut WorkMeter,
    ) -> Vec<ProgramLit> {
        let sign = literal.goal.sign;
        let rules_before = self.sink.rule_count();
        let mut conjuncts = if sign == Sign::Not {
            vec![negated_aggregate(open, accepted, self.sink)]
        } else {
            aggregate_conjuncts(open, &accepted, self.sink)
        };
        if self.sink.rule_count() > rules_before {
            meter.charge(open.work_per_bound());
        }
        // A later step may close a loop through it.
        if self.options.has_steps && self.options.reads_in_model(literal.collection.kind, sign) {
            for lit in &mut conjuncts {
                *lit = self.read_in_model(*lit);
            }
        }
        conjuncts
    }

    fn conditional(&mut self, open: &mut OpenConditional) -> Vec<ProgramLit> {
        if let Some(written) = &open.written {
            return written.clone();
        }
        let mut conjuncts = Vec::new();
        for implication in open.implications.drain(..) {
            self.implication(&implication.condition, &implication.alternatives, &mut conjuncts);
        }
        if conjuncts.len() > MAX_INLINED_CONJUNCTS {
            conjuncts = vec![all_of(self.sink, &conjuncts)];
        }
        open.written = Some(conjuncts.clone());
        conjuncts
    }

    fn existence(&mut self, literal: CollectionLiteral<'_>, open: &mut OpenExistence) -> Vec<ProgramLit> {
        let is_negated = literal.goal.sign == Sign::Not;
        let occurrence = literal.collection.occurrence;
        if is_negated
            && occurrence == Occurrence::OnPositiveLoop
            && self.negates_classically(literal.position)
        {
            return open.atoms.iter().map(|&atom| !atom).collect();
        }
        let exists = *open.written.get_or_insert_with(|| any_of(self.sink, open.atoms.chunks(1)));
        if is_negated {
            vec![!exists]
        } else {
            vec![self.double_negation(exists, occurrence, literal.position)]
        }
    }

    /// Appends literals whose conjunction says that `condition` implies one of the `alternatives`.
    pub(super) fn implication(
        &mut self,
        condition: &[ConditionLit],
        alternatives: &[Vec<ConditionLit>],
        conjuncts: &mut Vec<ProgramLit>,
    ) {
        if let ([], [only]) = (condition, alternatives) {
            conjuncts.extend(plain_lits(only));
        } else if condition.iter().any(|part| part.recursive) {
            conjuncts.push(self.implication_on_loop(condition, alternatives));
        } else {
            let failures: Vec<ProgramLit> = condition.iter().map(|part| !part.lit).collect();
            let successes: Vec<_> = alternatives.iter().map(|alternative| plain_lits(alternative)).collect();
            let bodies = failures.iter().map(slice::from_ref).chain(successes.iter().map(SmallVec::as_slice));
            conjuncts.push(any_of(self.sink, bodies));
        }
    }

    /// With its condition on a loop, an implication is `#sum { -1 : condition; 1 : alternative } >= 0`.
    fn implication_on_loop(
        &mut self,
        condition: &[ConditionLit],
        alternatives: &[Vec<ConditionLit>],
    ) -> ProgramLit {
        let meaning =
            if self.options.meaning() == Meaning::Kleene { Meaning::Kleene } else { Meaning::Ferraris };
        let alternatives = alternatives.iter().map(|lits| Condition::from(lits.as_slice())).collect();
        let tuples = vec![
            Tuple { weight: -1, conditions: smallvec![Condition::from(condition)] },
            Tuple { weight: 1, conditions: alternatives },
        ];
        let accepted = Accepted::between(0, Weight::MAX);
        self.recursive_aggregate(Aggregate { meaning, sign: Sign::Plain, fold: Fold::Sum, tuples, accepted })
    }
}

/// The literals of a condition, without their marks for recursion.
pub(super) fn plain_lits(condition: &[ConditionLit]) -> SmallVec<[ProgramLit; 4]> {
    condition.iter().map(|part| part.lit).collect()
}

/// Literals whose conjunction says that the aggregate has an accepted value.
fn aggregate_conjuncts(
    open: &mut OpenAggregate,
    accepted: &Accepted,
    sink: &mut dyn Sink,
) -> Vec<ProgramLit> {
    if open.translation.is_none() {
        open.translation = Some(translate(open, sink));
        open.discard_conditions();
    }
    let translation = open.translation.as_mut().expect("it has just been made");
    let mut conjuncts = Vec::new();
    translation.require(sink, accepted, &mut conjuncts);
    conjuncts
}

/// A literal that says that the aggregate has no accepted value.
fn negated_aggregate(open: &mut OpenAggregate, accepted: Accepted, sink: &mut dyn Sink) -> ProgramLit {
    if let Some(&negation) = open.written.get(&accepted) {
        return negation;
    }
    let conjuncts = aggregate_conjuncts(open, &accepted, sink);
    let negation = !all_of(sink, &conjuncts);
    open.written.insert(accepted, negation);
    negation
}

/// Gives each tuple one literal, for the disjunction of its conditions.
fn translate(open: &OpenAggregate, sink: &mut dyn Sink) -> Plain {
    let mut terms = vec![(ProgramLit::TRUE, open.base())];
    for (weight, conditions) in open.open_tuples() {
        let bodies: SmallVec<[_; 2]> = conditions.map(plain_lits).collect();
        terms.push((any_of(sink, bodies.iter().map(SmallVec::as_slice)), weight));
    }
    Plain::new(open.fold(), terms)
}
