//! Ground aggregates, and their translation to rules under each meaning.
//!
//! Every translation reads the guards as a conjunction, with one conjunct for each interval of
//! rejected values. Under every meaning a conjunction holds if its conjuncts do, so only a conjunct
//! that mixes both directions ever needs disjunctive rules.

mod accepted;
mod circuit;
mod plain;

pub use accepted::Accepted;
pub use plain::Plain;

use smallvec::SmallVec;

use crate::{ProgramLit, Sink, Weight, all_of, any_of, in_model};

/// When an aggregate that a model satisfies also holds in a subset of that model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Meaning {
    #[default]
    Ferraris,
    Flp,
    Gz,
    Lpst,
    Ks,
    /// Tuple by tuple in three-valued logic: for the semantics that have no reduct.
    Kleene,
}

impl Meaning {
    /// Whether a `not` on or inside an aggregate is read in the subset, so that two of them cancel.
    pub fn negates_classically(self) -> bool {
        matches!(self, Self::Flp | Self::Lpst | Self::Kleene)
    }
}

/// `#count` and `#sum+` are sums. `#min` and `#max` are minima over ranks in the order of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Sum,
    Min,
}

impl Fold {
    pub fn of_nothing(self) -> Weight {
        match self {
            Self::Sum => 0,
            Self::Min => Weight::MAX,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sign {
    #[default]
    Plain,
    Not,
    NotNot,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConditionLit {
    pub lit: ProgramLit,
    /// False only if the atom cannot depend positively on the head of the aggregate's rule.
    pub recursive: bool,
}

pub type Condition = SmallVec<[ConditionLit; 2]>;

/// A tuple counts if all literals of one of its conditions are true.
#[derive(Clone, Debug)]
pub struct Tuple {
    pub weight: Weight,
    pub conditions: SmallVec<[Condition; 1]>,
}

/// An aggregate literal. The absolute weights of a sum add up to a [`Weight`].
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub meaning: Meaning,
    pub sign: Sign,
    pub fold: Fold,
    pub tuples: Vec<Tuple>,
    pub accepted: Accepted,
}

impl Aggregate {
    /// The values for which the literal, with its sign, is true.
    pub fn satisfying_values(&self) -> Accepted {
        if self.sign == Sign::Not { self.accepted.complement() } else { self.accepted.clone() }
    }
}

/// What the translations of different aggregates have in common.
#[derive(Debug, Default)]
pub struct Shared {
    /// By atom, a literal that holds unless the atom is true without being derived; `TRUE` until needed.
    is_derived: Vec<ProgramLit>,
}

/// Writes the rules that give a recursive aggregate its meaning, and returns its literal.
pub fn lower(sink: &mut dyn Sink, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit {
    match aggregate.meaning {
        Meaning::Ks => satisfied_by_model(sink, aggregate),
        Meaning::Ferraris if aggregate.sign != Sign::Plain => satisfied_by_model(sink, aggregate),
        Meaning::Gz => without_vicious_circles(sink, aggregate, shared),
        _ => circuit::lower(sink, aggregate),
    }
}

fn lits(condition: &[ConditionLit]) -> SmallVec<[ProgramLit; 4]> {
    condition.iter().map(|part| part.lit).collect()
}

fn satisfied_by_model(sink: &mut dyn Sink, aggregate: &Aggregate) -> ProgramLit {
    let conjuncts = plain_conjuncts(sink, aggregate);
    let satisfied = all_of(sink, &conjuncts);
    in_model(sink, satisfied)
}

fn plain_conjuncts(sink: &mut dyn Sink, aggregate: &Aggregate) -> Vec<ProgramLit> {
    let mut terms = Vec::new();
    for tuple in &aggregate.tuples {
        let conditions: SmallVec<[_; 2]> = tuple.conditions.iter().map(|condition| lits(condition)).collect();
        terms.push((any_of(sink, conditions.iter().map(SmallVec::as_slice)), tuple.weight));
    }
    let mut conjuncts = Vec::new();
    Plain::new(aggregate.fold, terms).require(sink, &aggregate.satisfying_values(), &mut conjuncts);
    conjuncts
}

/// Gelfond and Zhang: each condition that the model satisfies needs its positive atoms derived.
fn without_vicious_circles(sink: &mut dyn Sink, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit {
    let conditions = aggregate.tuples.iter().flat_map(|tuple| &tuple.conditions);
    // Once those atoms are derived, the value is the model's. Only a `not` must be kept from cancelling.
    let negates = conditions.clone().flatten().any(|part| part.recursive && part.lit.is_negative());
    let mut conjuncts =
        if negates { vec![satisfied_by_model(sink, aggregate)] } else { plain_conjuncts(sink, aggregate) };
    if conjuncts.contains(&ProgramLit::FALSE) {
        return ProgramLit::FALSE;
    }
    for condition in conditions {
        let is_needed = |part: &&ConditionLit| part.recursive && !part.lit.is_negative();
        let needed: SmallVec<[ProgramLit; 4]> =
            condition.iter().filter(is_needed).map(|part| part.lit).collect();
        if let ([atom], 1) = (needed.as_slice(), condition.len()) {
            let index = atom.atom().index();
            shared.is_derived.resize(shared.is_derived.len().max(index + 1), ProgramLit::TRUE);
            if shared.is_derived[index] == ProgramLit::TRUE {
                shared.is_derived[index] = any_of(sink, [!*atom, *atom].chunks(1));
            }
            conjuncts.push(shared.is_derived[index]);
        } else if !needed.is_empty() {
            let satisfied = all_of(sink, &lits(condition));
            conjuncts.push(any_of(sink, [[!satisfied].as_slice(), &needed]));
        }
    }
    all_of(sink, &conjuncts)
}
