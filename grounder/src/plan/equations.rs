//! Finds the function terms that equations give to variables, by unification (Robinson 1965).
//!
//! In `hop(H), H = (X,Y)`, a known `X` can then select the rows of `hop`, as it would in `hop((X,Y))`.
//! The equation still runs afterwards, and it is what binds `Y`.

use hashbrown::{HashMap, HashSet};

use crate::rule::{Goal, Reg};
use crate::store::Slot;
use crate::term::{Comparison, Functor, Unary};

/// Equations can be cyclic, or describe a term of exponential size, so only this many functions of a term are
/// looked at.
const MOST_FUNCTIONS: usize = 64;

/// A function term that some register is known to equal.
#[derive(Clone, Copy)]
struct FunctionTerm<'g> {
    /// The index of the [`Goal::Compose`] that it comes from.
    goal: usize,
    functor: Functor,
    arguments: &'g [Reg],
}

/// What the equations of one body say about the structure of its variables.
#[derive(Default)]
pub(super) struct Equations<'g> {
    term_of: HashMap<Reg, FunctionTerm<'g>>,
    /// The equations that follow for the arguments of equal terms: `X = A` and `Y = B` from `(X,Y) = (A,B)`.
    pub implied: Vec<Goal>,
}

/// How to match a value against the term of an unbound variable, of which some parts are bound.
#[derive(Default)]
pub(super) struct PartialTerm {
    /// The term in preorder. The whole is an output, a bound part is a key, and any other leaf is ignored.
    pub slots: Vec<Slot>,
    /// The bound parts.
    pub key: Vec<Reg>,
    /// How many of the slots are functions.
    functions: usize,
}

impl PartialTerm {
    /// The share of the term's leaves that are bound.
    pub fn bound_share(&self) -> f64 {
        let leaves = self.slots.len() - self.functions;
        self.key.len() as f64 / leaves as f64
    }
}

impl<'g> Equations<'g> {
    pub fn of(goals: &'g [Goal]) -> Self {
        if !goals.iter().any(|goal| matches!(goal, Goal::Compose { .. })) {
            return Self::default();
        }
        let mut unifier = Unifier::default();
        for (index, goal) in goals.iter().enumerate() {
            match *goal {
                Goal::Compose { result, functor, ref arguments } => {
                    let term = FunctionTerm { goal: index, functor, arguments };
                    unifier.pending.push(Assignment { reg: result, term });
                }
                Goal::Compare { comparison: Comparison::Equal, left, right } => {
                    unifier.relate(left, Relationship::Equal, right);
                }
                Goal::Unary { operator: Unary::Negate, result, operand, .. } => {
                    unifier.relate(result, Relationship::Negated, operand);
                }
                _ => {}
            }
        }
        unifier.propagate(goals.len());
        unifier.equations
    }

    /// The term of an unbound register, if it has one and a part of that is bound.
    pub fn partial_term(&self, reg: Reg, is_bound: &impl Fn(Reg) -> bool) -> Option<PartialTerm> {
        if !self.term_of.contains_key(&reg) {
            return None;
        }
        let mut partial = PartialTerm::default();
        let mut stack = vec![reg];
        while let Some(part) = stack.pop() {
            if is_bound(part) {
                partial.slots.push(Slot::Key);
                partial.key.push(part);
            } else if let Some(term) = self.term_of.get(&part)
                && partial.functions < MOST_FUNCTIONS
            {
                let is_whole = partial.functions == 0;
                let slot =
                    if is_whole { Slot::OutputFunction(term.functor) } else { Slot::Function(term.functor) };
                partial.slots.push(slot);
                partial.functions += 1;
                stack.extend(term.arguments.iter().rev());
            } else {
                partial.slots.push(Slot::Ignore);
            }
        }
        if partial.key.is_empty() { None } else { Some(partial) }
    }
}

/// How the values of two registers are related.
#[derive(Clone, Copy)]
enum Relationship {
    Equal,
    /// One is the classical negation of the other.
    Negated,
}

/// A register whose value follows from that of another.
#[derive(Clone, Copy)]
struct Alias {
    reg: Reg,
    relationship: Relationship,
}

impl Alias {
    /// What follows for the alias if the other register equals `term`.
    fn given(self, term: FunctionTerm<'_>) -> Assignment<'_> {
        let functor = match self.relationship {
            Relationship::Equal => term.functor,
            Relationship::Negated => term.functor.negated(),
        };
        Assignment { reg: self.reg, term: FunctionTerm { functor, ..term } }
    }
}

/// Says that a register equals a term.
struct Assignment<'g> {
    reg: Reg,
    term: FunctionTerm<'g>,
}

/// Passes terms on along equations. A register keeps the first term that reaches it, and any further one is
/// unified with that.
#[derive(Default)]
struct Unifier<'g> {
    equations: Equations<'g>,
    aliases: HashMap<Reg, Vec<Alias>>,
    pending: Vec<Assignment<'g>>,
    /// The pairs of goals whose terms have been unified, the lesser index first.
    unified: HashSet<[usize; 2]>,
}

impl<'g> Unifier<'g> {
    /// Makes each of two registers an alias of the other.
    fn relate(&mut self, one: Reg, relationship: Relationship, other: Reg) {
        self.add_alias(one, Alias { reg: other, relationship });
        self.add_alias(other, Alias { reg: one, relationship });
    }

    fn add_alias(&mut self, reg: Reg, alias: Alias) {
        self.aliases.entry(reg).or_default().push(alias);
        if let Some(&term) = self.equations.term_of.get(&reg) {
            self.pending.push(alias.given(term));
        }
    }

    /// Works off the pending assignments. At most `most_pairs` pairs of terms are unified, so that a huge
    /// body takes linear time.
    fn propagate(&mut self, most_pairs: usize) {
        while let Some(Assignment { reg, term }) = self.pending.pop() {
            if let Some(&first_term) = self.equations.term_of.get(&reg) {
                if self.unified.len() < most_pairs {
                    self.unify(first_term, term);
                }
                continue;
            }
            self.equations.term_of.insert(reg, term);
            for alias in self.aliases.get(&reg).into_iter().flatten() {
                self.pending.push(alias.given(term));
            }
        }
    }

    /// Equates the arguments of two equal terms. If the functors differ, the body will fail by itself.
    fn unify(&mut self, one: FunctionTerm<'g>, other: FunctionTerm<'g>) {
        let pair = [one.goal.min(other.goal), one.goal.max(other.goal)];
        if one.goal == other.goal || one.functor != other.functor || !self.unified.insert(pair) {
            return;
        }
        for (&left, &right) in one.arguments.iter().zip(other.arguments) {
            if left != right {
                self.equations.implied.push(Goal::Compare { comparison: Comparison::Equal, left, right });
                self.relate(left, Relationship::Equal, right);
            }
        }
    }
}
