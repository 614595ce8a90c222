//! Finds the function terms that equations give to variables.
//!
//! In `hop(H), H = (X,Y)`, a known `X` can then select the rows of `hop`, as it does in `hop((X,Y))`.
//! The equation still runs afterwards, and it is what binds `Y`.

use hashbrown::{HashMap, HashSet};

use crate::rule::{Goal, Reg};
use crate::store::Slot;
use crate::term::{Comparison, Functor, Unary};

/// Equations can be cyclic, or describe a term of exponential size, so only this many functions are read.
const MOST_FUNCTIONS: usize = 64;

#[derive(Clone, Copy)]
struct Term<'g> {
    /// The goal that composes it.
    goal: usize,
    functor: Functor,
    arguments: &'g [Reg],
}

/// A register that has the value of another, or its classical negation.
#[derive(Clone, Copy)]
struct Alias {
    reg: Reg,
    is_negated: bool,
}

#[derive(Default)]
pub(super) struct Equations<'g> {
    terms: HashMap<Reg, Term<'g>>,
    /// What follows for the arguments of equal terms: `X = A` from `(X,Y) = (A,B)`.
    pub implied: Vec<Goal>,
}

/// What the known parts of its term ask of a variable's value.
#[derive(Default)]
pub(super) struct Unpacking {
    /// The term in preorder, with [`Slot::Ignore`] for each part that is not known.
    pub slots: Vec<Slot>,
    pub key: Vec<Reg>,
    functions: usize,
}

impl Unpacking {
    /// The share of the term's leaves that are known.
    pub fn known_share(&self) -> f64 {
        self.key.len() as f64 / (self.slots.len() - self.functions) as f64
    }
}

/// Spreads terms along equations.
#[derive(Default)]
struct Unifier<'g> {
    found: Equations<'g>,
    aliases: HashMap<Reg, Vec<Alias>>,
    pending: Vec<(Reg, Term<'g>)>,
    /// The pairs of goals whose terms have been unified.
    unified: HashSet<(usize, usize)>,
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
                    unifier.pending.push((result, Term { goal: index, functor, arguments }));
                }
                Goal::Compare { comparison: Comparison::Equal, left, right } => {
                    unifier.link(left, right, false);
                }
                Goal::Unary { operator: Unary::Negate, result, operand, .. } => {
                    unifier.link(result, operand, true);
                }
                _ => {}
            }
        }
        unifier.spread(goals.len());
        unifier.found
    }

    /// `None` unless the unbound register has a term of which a part is known.
    pub fn unpack(&self, reg: Reg, is_bound: &impl Fn(Reg) -> bool) -> Option<Unpacking> {
        self.terms.get(&reg)?;
        let mut unpacking = Unpacking::default();
        let mut pending = vec![reg];
        while let Some(part) = pending.pop() {
            if is_bound(part) {
                unpacking.slots.push(Slot::Key);
                unpacking.key.push(part);
            } else if let Some(term) = self.terms.get(&part)
                && unpacking.functions < MOST_FUNCTIONS
            {
                let slot = if unpacking.functions == 0 { Slot::OutputFunction } else { Slot::Function };
                unpacking.slots.push(slot(term.functor));
                unpacking.functions += 1;
                pending.extend(term.arguments.iter().rev());
            } else {
                unpacking.slots.push(Slot::Ignore);
            }
        }
        (!unpacking.key.is_empty()).then_some(unpacking)
    }
}

impl<'g> Unifier<'g> {
    fn link(&mut self, one: Reg, other: Reg, is_negated: bool) {
        for (from, to) in [(one, other), (other, one)] {
            let alias = Alias { reg: to, is_negated };
            self.aliases.entry(from).or_default().push(alias);
            if let Some(&term) = self.found.terms.get(&from) {
                self.pending.push(passed_to(alias, term));
            }
        }
    }

    /// Unifies at most `most_pairs` pairs of terms, so that a huge body takes linear time.
    fn spread(&mut self, most_pairs: usize) {
        while let Some((reg, term)) = self.pending.pop() {
            if let Some(&known) = self.found.terms.get(&reg) {
                if self.unified.len() < most_pairs {
                    self.unify(known, term);
                }
                continue;
            }
            self.found.terms.insert(reg, term);
            for &alias in self.aliases.get(&reg).into_iter().flatten() {
                self.pending.push(passed_to(alias, term));
            }
        }
    }

    fn unify(&mut self, one: Term<'g>, other: Term<'g>) {
        let pair = (one.goal.min(other.goal), one.goal.max(other.goal));
        if one.goal == other.goal || one.functor != other.functor || !self.unified.insert(pair) {
            return;
        }
        for (&left, &right) in one.arguments.iter().zip(other.arguments) {
            if left != right {
                self.found.implied.push(Goal::Compare { comparison: Comparison::Equal, left, right });
                self.link(left, right, false);
            }
        }
    }
}

fn passed_to(alias: Alias, term: Term<'_>) -> (Reg, Term<'_>) {
    let functor = if alias.is_negated { term.functor.negated() } else { term.functor };
    (alias.reg, Term { functor, ..term })
}
