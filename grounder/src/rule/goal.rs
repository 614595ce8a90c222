//! The conjuncts of a rewritten body or condition.

use wellset_program::aggregate::Sign;

use super::collection::{Collection, CollectionKind};
use super::pattern::{AtomPattern, each_leaf};
use super::registers::{Reg, Registers};
use crate::source::Span;
use crate::syntax::ast::Function;
use crate::term::{Binary, Comparison, Functor, Name, Unary, Value};

/// A relation between registers that each solution of a body must satisfy.
///
/// A goal has no direction. The planner may use `result = left + right` to compute `result`, to solve for
/// `left`, or as a test, according to which registers are bound at that point of the join.
#[derive(Clone, Debug)]
pub(crate) enum Goal {
    Atom(AtomGoal),
    Collection(CollectionGoal),
    /// `left comparison right`
    Compare {
        comparison: Comparison,
        left: Reg,
        right: Reg,
    },
    /// `result = operator operand`
    Unary {
        operator: Unary,
        result: Reg,
        operand: Reg,
        span: Span,
    },
    /// `result = left operator right`
    Binary {
        operator: Binary,
        result: Reg,
        left: Reg,
        right: Reg,
        span: Span,
    },
    /// `result = functor(arguments)`
    Compose {
        result: Reg,
        functor: Functor,
        arguments: Vec<Reg>,
    },
    /// `value = low..high`
    Interval {
        value: Reg,
        low: Reg,
        high: Reg,
        span: Span,
    },
    /// `result` is one of the values of `@name(arguments)`.
    Call {
        result: Reg,
        name: Name,
        arguments: Box<[Reg]>,
        span: Span,
    },
    /// `#false`
    Fail,
    /// Stands for a literal that cannot be evaluated yet. It always passes, but no solution is certain.
    Unevaluated,
}

/// A literal over an atom.
#[derive(Clone, Debug)]
pub(crate) struct AtomGoal {
    pub sign: Sign,
    pub atom: AtomPattern,
    pub occurrence: Occurrence,
    /// Whether it only supplies values, and stays out of the ground body. The atom of a `#heuristic` does.
    pub only_binds: bool,
}

/// Whether a body atom is recursive with its rule. It is `Complete` until [`crate::order`] sets it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Occurrence {
    /// It is not recursive: all its instances are known before the rule is grounded.
    #[default]
    Complete,
    /// It lies on a cycle with the rule, but each such cycle passes through negation.
    Recursive,
    /// It lies on a cycle with the rule that has only positive atoms and aggregates.
    OnPositiveLoop,
}

/// The index of a [`Collection`](crate::rule::Collection) in its rule set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CollectionId(pub u32);

impl CollectionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A literal over a [`Collection`](crate::rule::Collection), such as an aggregate.
#[derive(Clone, Debug)]
pub(crate) struct CollectionGoal {
    pub id: CollectionId,
    pub sign: Sign,
    /// The variables that the elements share with the rest of the rule.
    pub globals: Vec<Reg>,
    pub guards: Vec<Guard>,
}

/// The test `aggregate comparison bound`, such as `< N` in `#count { X : p(X) } < N`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub comparison: Comparison,
    pub bound: Reg,
}

/// A [`Guard`] with the value of its bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GroundGuard {
    pub comparison: Comparison,
    pub bound: Value,
}

impl CollectionGoal {
    /// The `S` of `S = #sum {..}`, or of a `#count` or a `#sum+`, if it has no other guard.
    pub fn assigned_sum(&self, collections: &[Collection]) -> Option<Reg> {
        let is_sum = matches!(
            collections[self.id.index()].kind,
            CollectionKind::Aggregate(Function::Count | Function::Sum | Function::SumPlus)
        );
        self.assignable(|_| false).filter(|_| is_sum && self.guards.len() == 1)
    }

    /// Whether the text alone shows that each set of atoms between two that satisfy the aggregate satisfies it too.
    pub fn is_convex(&self, collection: &Collection) -> bool {
        let mut conditions = collection.elements.iter().flat_map(|element| &element.condition);
        let moves_one_way = collection.kind != CollectionKind::Aggregate(Function::Sum)
            && conditions.all(|goal| goal.sign() != Sign::Not);
        let accepts_an_interval = match (self.sign, self.guards.as_slice()) {
            (Sign::Not, [only]) => only.comparison != Comparison::Equal,
            (Sign::Not, _) => false,
            (_, guards) => guards.iter().all(|guard| guard.comparison != Comparison::NotEqual),
        };
        moves_one_way && accepts_an_interval
    }

    /// The register that the aggregate would assign: `N` in `N = #count {..}`, if `N` is not bound yet.
    pub fn assignable(&self, is_bound: impl Fn(Reg) -> bool) -> Option<Reg> {
        if self.sign != Sign::Plain {
            return None;
        }
        for guard in &self.guards {
            if guard.comparison == Comparison::Equal && !is_bound(guard.bound) {
                return Some(guard.bound);
            }
        }
        None
    }
}

impl Goal {
    /// An atom without `not`.
    pub fn positive(atom: AtomPattern, occurrence: Occurrence) -> Self {
        Self::Atom(AtomGoal { sign: Sign::Plain, atom, occurrence, only_binds: false })
    }

    /// An atom with a sign, before the rules are ordered.
    pub fn signed(sign: Sign, atom: AtomPattern) -> Self {
        Self::Atom(AtomGoal { sign, atom, occurrence: Occurrence::Complete, only_binds: false })
    }

    /// An atom that supplies values, and stays out of the ground body.
    pub fn binding_only(atom: AtomPattern) -> Self {
        Self::Atom(AtomGoal { sign: Sign::Plain, atom, occurrence: Occurrence::Complete, only_binds: true })
    }

    /// Visits the goal's registers, with constants and repeats. Those local to a collection are left out.
    pub fn each_reg(&self, visit: &mut impl FnMut(Reg)) {
        let regs: &[Reg] = match *self {
            Self::Atom(ref goal) => return each_leaf(&goal.atom.arguments, visit),
            Self::Collection(ref goal) => {
                for &reg in goal.globals.iter().chain(goal.guards.iter().map(|guard| &guard.bound)) {
                    visit(reg);
                }
                return;
            }
            Self::Compose { result, ref arguments, .. } => {
                for &reg in arguments {
                    visit(reg);
                }
                &[result]
            }
            Self::Call { result, ref arguments, .. } => {
                arguments.iter().copied().for_each(&mut *visit);
                &[result]
            }
            Self::Compare { left, right, .. } => &[left, right],
            Self::Unary { result, operand, .. } => &[result, operand],
            Self::Binary { result, left, right, .. } => &[result, left, right],
            Self::Interval { value, low, high, .. } => &[value, low, high],
            Self::Fail | Self::Unevaluated => &[],
        };
        for &reg in regs {
            visit(reg);
        }
    }

    /// The registers that [`Self::each_reg`] visits.
    pub fn regs(&self) -> Vec<Reg> {
        let mut regs = Vec::new();
        self.each_reg(&mut |reg| regs.push(reg));
        regs
    }

    /// The negations in front of an atom or a collection. Any other goal has none.
    pub fn sign(&self) -> Sign {
        match self {
            Self::Atom(goal) => goal.sign,
            Self::Collection(goal) => goal.sign,
            _ => Sign::Plain,
        }
    }

    /// Whether it is a comparison, a calculation or an interval.
    pub fn is_arithmetic(&self) -> bool {
        matches!(
            self,
            Self::Compare { .. } | Self::Interval { .. } | Self::Unary { .. } | Self::Binary { .. }
        )
    }

    /// Whether it is an interval with an end that is not a constant, so that the data decides its size.
    pub fn is_variable_interval(&self, registers: &Registers) -> bool {
        match *self {
            Self::Interval { low, high, .. } => !registers.is_constant(low) || !registers.is_constant(high),
            _ => false,
        }
    }

    /// The two sides of `<` or `<=`, or of `>` or `>=` the other way round.
    pub fn as_ordered_pair(&self) -> Option<[Reg; 2]> {
        let Self::Compare { comparison, left, right } = *self else { return None };
        match comparison {
            Comparison::Less | Comparison::LessEqual => Some([left, right]),
            Comparison::Greater | Comparison::GreaterEqual => Some([right, left]),
            Comparison::Equal | Comparison::NotEqual => None,
        }
    }

    /// The goal's atom, if it is positive and of the rule's own component.
    pub fn as_recursive_atom(&self) -> Option<&AtomPattern> {
        let goal = self.as_positive_atom()?;
        if goal.occurrence == Occurrence::Complete { None } else { Some(&goal.atom) }
    }

    pub fn as_positive_atom(&self) -> Option<&AtomGoal> {
        match self {
            Self::Atom(goal) if goal.sign == Sign::Plain => Some(goal),
            _ => None,
        }
    }
}
