//! Checks that costs only worsen along a recursion through `#min` or `#max` (Ganguly, Greco and Zaniolo 1991).
//!
//! Each predicate must have a cost column, and no rule may derive a better cost than any that it reads.
//! An atom then depends negatively only on strictly better ones, so the program is locally stratified.
//! The proof must cover every instance that could exist: watching one run would miss other models.

use hashbrown::HashMap;

use super::{Definite, Grouping, recursive_atoms};
use crate::eval::Engine;
use crate::eval::guards::Extremum;
use crate::rule::{AtomPattern, Goal, Occurrence, Pattern, Reg, leaves};
use crate::store::Predicate;
use crate::term::{Binary, Comparison, Unary};

/// How many goals one step of the proof may chain.
const DEPTH: usize = 6;

struct Prover<'p, 'a> {
    engine: &'p Engine<'a>,
    rules: &'p [Definite<'p>],
    is_max: bool,
    columns: HashMap<Predicate, usize>,
    /// Whether no cost in the recursion is taken to be better than 0, which is then checked too.
    trusts_signs: bool,
    /// By column and side, whether all its numbers lie on that side of 0.
    signs: HashMap<(Predicate, usize, bool), bool>,
}

impl Engine<'_> {
    pub(super) fn worsening_costs(&self, rules: &[Definite<'_>]) -> Option<Extremum> {
        let mut functions = rules.iter().flat_map(|rule| &rule.aggregates).map(|grouping| grouping.function);
        let first = functions.next()?;
        let extremum = Extremum::of(first).filter(|_| functions.all(|function| function == first))?;
        let proves = |trusts_signs: bool| {
            let (columns, signs) = Default::default();
            Prover { engine: self, rules, is_max: extremum.is_max, columns, trusts_signs, signs }.prove()
        };
        (proves(false) || proves(true)).then_some(extremum)
    }
}

impl Prover<'_, '_> {
    /// Works back from the aggregates' weights, finding each predicate's cost column on the way.
    fn prove(&mut self) -> bool {
        for rule in self.rules {
            for element in rule.aggregates.iter().flat_map(|grouping| &grouping.collection.elements) {
                let goals = [element.condition.as_slice(), &rule.goals].concat();
                let Some(weight) = element.tuple.first() else { return false };
                if !recursive_atoms(&element.condition).all(|atom| self.follows(weight.reg, atom, &goals))
                    || self.trusts_signs && !self.has_sign(weight.reg, self.is_max, &goals, DEPTH)
                {
                    return false;
                }
            }
        }
        let mut waiting: Vec<&Definite<'_>> = self.rules.iter().collect();
        while let Some(place) =
            waiting.iter().rposition(|rule| self.columns.contains_key(&rule.head.predicate))
        {
            if !self.proves_rule(waiting.swap_remove(place)) {
                return false;
            }
        }
        // What is left are projections, which only atoms that an aggregate implies can read.
        waiting.iter().all(|rule| rule.aggregates.is_empty())
    }

    fn proves_rule(&mut self, rule: &Definite<'_>) -> bool {
        let column = self.columns[&rule.head.predicate];
        let cost = rule.head.arguments[column].reg;
        rule.aggregates.iter().all(|grouping| self.is_no_better(cost, grouping.value, &rule.goals, DEPTH))
            && recursive_atoms(&rule.goals).all(|atom| {
                rule.aggregates.iter().any(|grouping| self.is_implied(atom, rule, grouping))
                    || self.follows(cost, atom, &rule.goals)
            })
            && (!self.trusts_signs
                || self.column_has_sign(rule.head.predicate, column, self.is_max)
                    && (!rule.aggregates.is_empty() || self.has_sign(cost, self.is_max, &rule.goals, DEPTH)))
    }

    /// Whether `cost` is no better than the atom's.
    fn follows(&mut self, cost: Reg, atom: &AtomPattern, goals: &[Goal]) -> bool {
        let known = self.columns.get(&atom.predicate).copied();
        known.map_or(0..atom.arguments.len(), |column| column..column + 1).any(|column| {
            // The column counts as known while the proof asks for signs.
            self.columns.insert(atom.predicate, column);
            self.is_no_better(cost, atom.arguments[column].reg, goals, DEPTH)
        })
    }

    /// Whether each tuple of the aggregate brings an instance of the atom with it, as in
    /// `best(X,C) :- offer(X,_), C = #min { D : offer(X,D) }`.
    fn is_implied(&self, atom: &AtomPattern, rule: &Definite<'_>, grouping: &Grouping<'_>) -> bool {
        let mut definitions = self.rules.iter().filter(|other| other.head.predicate == atom.predicate);
        let is_auxiliary = self.engine.store[atom.predicate].functor.is_none();
        let atom = match (definitions.next(), definitions.next()) {
            (Some(Definite { head, goals, aggregates, .. }), None)
                if is_auxiliary && aggregates.is_empty() && head.arguments == atom.arguments =>
            {
                let [Goal::Atom(projected)] = goals.as_slice() else { return false };
                &projected.atom
            }
            _ => atom,
        };
        let mut regs: Vec<Reg> =
            rule.goals.iter().flat_map(Goal::regs).chain(leaves(&rule.head.arguments)).collect();
        regs.extend(
            rule.aggregates.iter().flat_map(|grouping| Goal::Collection(grouping.goal.clone()).regs()),
        );
        let is_blank = |argument: &Pattern| {
            let count = |regs: &[Reg]| regs.iter().filter(|&&reg| reg == argument.reg).count();
            argument.function.is_none()
                && !self.engine.registers.is_constant(argument.reg)
                && count(&regs) <= 1
                && count(&leaves(&atom.arguments)) == 1
        };
        let implies = |other: &AtomPattern| {
            other.predicate == atom.predicate
                && atom
                    .arguments
                    .iter()
                    .zip(&other.arguments)
                    .all(|(own, other)| own == other || is_blank(own))
        };
        grouping.collection.elements.iter().all(|element| recursive_atoms(&element.condition).any(implies))
    }

    fn is_no_better(&mut self, cost: Reg, source: Reg, goals: &[Goal], depth: usize) -> bool {
        if cost == source || depth == 0 {
            return cost == source;
        }
        let is_max = self.is_max;
        goals.iter().any(|goal| {
            let mut step = |from: Reg, change: Option<(Reg, bool)>| {
                self.is_no_better(from, source, goals, depth - 1)
                    && change.is_none_or(|(reg, is_negative)| self.has_sign(reg, is_negative, goals, DEPTH))
            };
            match *goal {
                Goal::Binary { operator: Binary::Add, result, left, right, .. } if result == cost => {
                    step(left, Some((right, is_max))) || step(right, Some((left, is_max)))
                }
                Goal::Binary { operator: Binary::Subtract, result, left, right, .. } if result == cost => {
                    step(left, Some((right, !is_max)))
                }
                _ => bounded_by(goal, cost, is_max).is_some_and(|bound| step(bound, None)),
            }
        })
    }

    /// Whether the register, if it holds a number, is at most 0 (`is_negative`) or at least 0.
    fn has_sign(&mut self, reg: Reg, is_negative: bool, goals: &[Goal], depth: usize) -> bool {
        if let Some(value) = self.engine.registers.constant(reg) {
            return self
                .engine
                .symbols
                .as_number(value)
                .is_some_and(|number| number == 0 || (number < 0) == is_negative);
        }
        depth > 0
            && goals.iter().any(|goal| {
                let mut has = |reg: Reg, is_negative: bool| self.has_sign(reg, is_negative, goals, depth - 1);
                match *goal {
                    Goal::Binary { operator, result, left, right, .. } if result == reg => match operator {
                        Binary::Add => has(left, is_negative) && has(right, is_negative),
                        Binary::Subtract => has(left, is_negative) && has(right, !is_negative),
                        Binary::Multiply | Binary::Divide => [false, true]
                            .into_iter()
                            .any(|side| has(left, side) && has(right, side != is_negative)),
                        _ => false,
                    },
                    Goal::Unary { operator: Unary::Absolute, result, .. } if result == reg => !is_negative,

                    Goal::Range { value, low, high, .. } if value == reg => {
                        has(if is_negative { high } else { low }, is_negative)
                    }
                    Goal::Atom(_) => goal.as_positive_atom().is_some_and(|goal| {
                        let (predicate, mut arguments) = (goal.atom.predicate, goal.atom.arguments.iter());
                        arguments.position(|argument| argument.reg == reg).is_some_and(|column| {
                            match goal.occurrence {
                                Occurrence::Lower => self.column_has_sign(predicate, column, is_negative),
                                _ => {
                                    self.trusts_signs
                                        && is_negative == self.is_max
                                        && self.columns.get(&predicate) == Some(&column)
                                }
                            }
                        })
                    }),
                    _ => bounded_by(goal, reg, is_negative).is_some_and(|bound| has(bound, is_negative)),
                }
            })
    }

    /// A term that is no number counts where the order of terms puts it.
    fn column_has_sign(&mut self, predicate: Predicate, column: usize, is_negative: bool) -> bool {
        let (table, symbols) = (&self.engine.store[predicate].table, &*self.engine.symbols);
        let side = if is_negative { Comparison::LessEqual } else { Comparison::GreaterEqual };
        let all_fit = || {
            (0..table.len()).all(|row| side.holds(symbols, table.row(row)[column], crate::term::Value::ZERO))
        };
        *self.signs.entry((predicate, column, is_negative)).or_insert_with(all_fit)
    }
}

/// The register by which a comparison bounds `reg`, from above or from below.
fn bounded_by(goal: &Goal, reg: Reg, from_above: bool) -> Option<Reg> {
    let &Goal::Compare { comparison, left, right } = goal else { return None };
    let (comparison, bound) = if left == reg {
        (comparison, right)
    } else {
        (right == reg).then(|| (comparison.mirrored(), left))?
    };
    (!comparison.accepts(if from_above { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less }))
        .then_some(bound)
}
