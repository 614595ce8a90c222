//! Finds the instances of lazy constraints that new literals make unit or violate, by semi-naive evaluation.
//!
//! Each predicate with open atoms has two more relations, of its true and of its false atoms. They grow and shrink
//! with the trail. In an instance of interest, one literal is new, one may be open, and all others are true. So a
//! body has a *variant* for each choice of the first two, in which only the second reads all possible atoms.

use foldhash::HashMap;
use smallvec::SmallVec;
use wellset_program::implicit::{Instance, Matcher};
use wellset_program::{Interrupt, Interrupted, ProgramLit};

use super::joiner::{Joiner, literals};
use crate::plan::{Delta, Plan, Request};
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence};
use crate::store::Predicate;
use crate::term::Value;
use wellset_program::aggregate::Sign;

/// A variant is planned anew when a relation's size has changed by this many bits.
const REPLANNING_BITS: u32 = 3;

/// A predicate with open atoms.
struct Tracked {
    possible: Predicate,
    truths: Predicate,
    /// `None` unless some constraint negates it.
    falsities: Option<Predicate>,
}

/// Where a local atom is among the possible ones.
#[derive(Clone, Copy, Default)]
struct Home {
    tracked: u32,
    row: u32,
}

/// For each of some relations, the logarithm of its size, and whether it has only facts. A plan records no literals
/// from such a relation.
type Magnitudes = SmallVec<[(u32, bool); 4]>;

struct Variant {
    constraint: usize,
    goals: Vec<Goal>,
    /// The goal that reads the new literals, and its predicate. A variant without one runs only at the start.
    trigger: Option<(usize, Predicate)>,
    /// The relations of true atoms that the other goals read.
    truths: Vec<Predicate>,
    /// By the magnitudes of those relations.
    plans: Vec<(Magnitudes, Plan)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Truth {
    Open,
    True,
    False,
}

pub(super) struct JoinMatcher {
    joiner: Joiner,
    tracked: Vec<Tracked>,
    /// By local atom.
    homes: Vec<Home>,
    variants: Vec<Variant>,
    /// By the index of a local literal.
    truths: Vec<Truth>,
    /// The literals that it has been told of, in order.
    assigned: Vec<ProgramLit>,
    /// Whether the variants without a trigger have found all that they can.
    has_started: bool,
    row: Vec<Value>,
}

impl JoinMatcher {
    pub fn new(mut joiner: Joiner, bodies: &[Vec<Goal>], open_predicates: &[Predicate]) -> Self {
        let store = &mut joiner.store;
        let mut tracked = Vec::new();
        let mut homes = vec![Home::default()];
        for (number, &possible) in (0..).zip(open_predicates) {
            homes.extend(
                store[possible].rows_with_atoms().map(|row| Home { tracked: number, row: row as u32 }),
            );
            let facts = store[possible].in_model(&|_| Some(false));
            let is_negated = |goal: &Goal| match goal {
                Goal::Atom(goal) => goal.sign == Sign::Not && goal.atom.predicate == possible,
                _ => false,
            };
            let falsities =
                bodies.iter().flatten().any(is_negated).then(|| store.auxiliary(facts.table.width()));
            tracked.push(Tracked { possible, truths: store.adopt(facts), falsities });
        }
        let by_predicate: HashMap<Predicate, &Tracked> =
            tracked.iter().map(|next| (next.possible, next)).collect();
        let variants = (0..)
            .zip(bodies)
            .flat_map(|(constraint, goals)| variants_of(constraint, goals, &by_predicate))
            .collect();
        let truths = vec![Truth::Open; 2 * homes.len()];
        Self {
            joiner,
            tracked,
            homes,
            variants,
            truths,
            assigned: Vec::new(),
            has_started: false,
            row: Vec::new(),
        }
    }

    /// The relation that has a literal's atom while the literal is true, if there is one.
    fn relation_of(&self, lit: ProgramLit) -> Option<Predicate> {
        let tracked = &self.tracked[self.homes[lit.atom().index()].tracked as usize];
        if lit.is_negative() { tracked.falsities } else { Some(tracked.truths) }
    }

    fn changing_relations(&self) -> Vec<Predicate> {
        self.tracked
            .iter()
            .flat_map(|tracked| tracked.falsities.into_iter().chain([tracked.truths]))
            .collect()
    }

    /// Runs a variant. Returns false if it has met a violated instance. `implied` gets the open literal of each
    /// other instance, which counts as false from then on.
    fn run(
        &mut self,
        variant: usize,
        implied: &mut Vec<ProgramLit>,
        interrupt: &Interrupt,
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<bool, Interrupted> {
        let variant = &mut self.variants[variant];
        let constraint = variant.constraint;
        let Some(plan) = variant.plan(&mut self.joiner) else { return Ok(true) };
        let truths = &mut self.truths;
        let mut body = Vec::new();
        self.joiner.run(plan, interrupt, |solution| {
            let mut open = None;
            for lit in literals(solution) {
                match truths[lit.index()] {
                    Truth::True => {}
                    Truth::Open if open.replace(lit).is_none_or(|other| other == lit) => {}
                    Truth::Open | Truth::False => return true,
                }
            }
            body.clear();
            body.extend(literals(solution));
            visit(Instance { constraint, body: &body });
            let Some(open) = open else { return false };
            truths[open.index()] = Truth::False;
            implied.push(open);
            true
        })
    }
}

/// The variants of one constraint.
fn variants_of(constraint: usize, goals: &[Goal], tracked: &HashMap<Predicate, &Tracked>) -> Vec<Variant> {
    let mut open_goals: Vec<(usize, &AtomGoal, &Tracked)> = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        if let Goal::Atom(goal) = goal
            && let Some(tracked) = tracked.get(&goal.atom.predicate)
        {
            open_goals.push((index, goal, tracked));
        }
    }
    let reading = |goal: &AtomGoal, predicate: Predicate| AtomPattern { predicate, ..goal.atom.clone() };
    let positives: Vec<_> = open_goals.iter().filter(|(_, goal, _)| goal.sign == Sign::Plain).collect();
    let mut variants = Vec::new();
    for trigger in open_goals.iter().map(Some).chain([None]) {
        // A negative literal is only looked up, so any variant finds the instances in which it is the open one.
        let is_trigger = |index: usize| trigger.is_some_and(|&(trigger, ..)| trigger == index);
        let mut candidates: Vec<Option<usize>> = positives
            .iter()
            .map(|&&(index, ..)| index)
            .filter(|&index| !is_trigger(index))
            .map(Some)
            .collect();
        if candidates.is_empty() {
            candidates.push(None);
        }
        for open in candidates {
            let mut variant = Variant {
                constraint,
                goals: goals.to_vec(),
                trigger: None,
                truths: Vec::new(),
                plans: Vec::new(),
            };
            for &&(index, goal, tracked) in positives.iter().filter(|&&&(index, ..)| Some(index) != open) {
                // The planner takes a recursive atom's relation to be changing.
                variant.goals[index] =
                    Goal::positive(reading(goal, tracked.truths), Occurrence::OnPositiveLoop);
                if is_trigger(index) {
                    variant.trigger = Some((index, tracked.truths));
                } else {
                    variant.truths.push(tracked.truths);
                }
            }
            if let Some(&(_, goal, &Tracked { falsities: Some(falsities), .. })) =
                trigger.filter(|(_, goal, _)| goal.sign == Sign::Not)
            {
                variant.trigger = Some((goals.len(), falsities));
                let atom = reading(goal, falsities);
                variant.goals.push(Goal::Atom(AtomGoal {
                    sign: Sign::Plain,
                    atom,
                    occurrence: Occurrence::OnPositiveLoop,
                    only_binds: true,
                }));
            }
            variants.push(variant);
        }
    }
    variants
}

impl Variant {
    /// The plan for the present sizes. `None` if it can have no solution.
    fn plan(&mut self, joiner: &mut Joiner) -> Option<&Plan> {
        let mut magnitudes = Magnitudes::new();
        for &predicate in &self.truths {
            let relation = &joiner.store[predicate];
            magnitudes.push((relation.len().checked_ilog2()? / REPLANNING_BITS, relation.is_all_facts()));
        }
        let known = self.plans.iter().position(|(known, _)| *known == magnitudes);
        let index = known.unwrap_or_else(|| {
            let delta = self.trigger.map(|(goal, _)| Delta { goal, old_goals: &[] });
            let request =
                Request { goals: &self.goals, delta, runs_often: delta.is_some(), ..Request::default() };
            self.plans.push((magnitudes, joiner.plan(&request)));
            self.plans.len() - 1
        });
        Some(&self.plans[index].1)
    }
}

impl Matcher for JoinMatcher {
    fn assign(&mut self, lit: ProgramLit) {
        self.assigned.push(lit);
        self.truths[lit.index()] = Truth::True;
        self.truths[(!lit).index()] = Truth::False;
        let Some(relation) = self.relation_of(lit) else { return };
        let Home { tracked, row } = self.homes[lit.atom().index()];
        self.row.clear();
        self.row.extend(self.joiner.store[self.tracked[tracked as usize].possible].table.row(row as usize));
        self.joiner.store[relation].add_possible_row(&self.row, || lit.atom());
    }

    fn retract(&mut self, count: usize) {
        let mut lengths: Vec<(Predicate, usize)> = Vec::new();
        while self.assigned.len() > count
            && let Some(lit) = self.assigned.pop()
        {
            self.truths[lit.index()] = Truth::Open;
            self.truths[(!lit).index()] = Truth::Open;
            let Some(relation) = self.relation_of(lit) else { continue };
            match lengths.iter_mut().find(|(known, _)| *known == relation) {
                Some((_, length)) => *length -= 1,
                None => lengths.push((relation, self.joiner.store[relation].len() - 1)),
            }
        }
        for (relation, length) in lengths {
            self.joiner.store[relation].truncate(length, &self.joiner.symbols);
        }
    }

    fn find(
        &mut self,
        interrupt: &Interrupt,
        visit: &mut dyn FnMut(Instance<'_>),
    ) -> Result<u64, Interrupted> {
        let work_before = self.joiner.machine.meter.join_work();
        let mut grown = self.changing_relations();
        grown.retain(|&relation| self.joiner.store[relation].advance());
        let mut implied = Vec::new();
        let mut outcome = Ok(true);
        for variant in 0..self.variants.len() {
            // A variant without a trigger covers all literals so far.
            let is_due = match self.variants[variant].trigger {
                Some((_, relation)) => self.has_started && grown.contains(&relation),
                None => !self.has_started,
            };
            if is_due && outcome == Ok(true) {
                outcome = self.run(variant, &mut implied, interrupt, visit);
            }
        }
        for lit in implied {
            self.truths[lit.index()] = Truth::Open;
        }
        self.has_started |= outcome?;
        Ok(self.joiner.machine.meter.join_work() - work_before)
    }
}
