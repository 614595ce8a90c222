//! For the semantics in which an atom on a positive loop counts even if nothing derives it.
//!
//! A variable that only such atoms bind ranges over the arguments of the atoms in the text and in
//! the predicates below the loop.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::task::{Target, Task};
use super::{Engine, Run, Stop};
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Head, Occurrence, Reg, Rule, leaves};
use crate::source::diagnostic::Diagnostic;
use crate::store::Predicate;
use crate::term::Value;

pub(super) struct Universe {
    /// The constant arguments in the rules, and the arguments of the facts.
    written: Vec<Value>,
    /// The predicates that have a rule such as `p(1..3).`
    listed: Vec<Predicate>,
    reads: HashMap<Predicate, Vec<Predicate>>,
    /// The relation of terms for the component whose first rule has this address.
    current: Option<(*const Rule, Predicate)>,
}

impl Universe {
    pub fn is_text(rule: &Rule) -> bool {
        rule.is_bodiless
            && matches!(rule.head, Head::Atom(_))
            && !rule.body.iter().any(|goal| matches!(goal, Goal::Atom(_)))
    }

    pub fn new(engine: &Engine<'_>, rules: &[Rule]) -> Self {
        let mut universe =
            Self { written: Vec::new(), listed: Vec::new(), reads: HashMap::new(), current: None };
        for (predicate, _) in engine.store.named() {
            universe.written.extend(arguments(engine, predicate));
        }
        for rule in rules {
            let mut atoms: Vec<&AtomPattern> = Vec::new();
            rule.each_atom(engine.collections, &mut |goal, _| atoms.push(&goal.atom));
            let heads = rule.derivations();
            for (head, _) in &heads {
                universe
                    .reads
                    .entry(head.predicate)
                    .or_default()
                    .extend(atoms.iter().map(|atom| atom.predicate));
                universe.listed.extend(Self::is_text(rule).then_some(head.predicate));
            }
            let patterns =
                atoms.into_iter().chain(heads.iter().map(|&(head, _)| head)).flat_map(|atom| &atom.arguments);
            universe.written.extend(patterns.filter_map(|pattern| engine.registers.constant(pattern.reg)));
        }
        universe.written.sort_unstable();
        universe.written.dedup();
        universe
    }

    fn terms(&mut self, engine: &mut Engine<'_>, component: &[&Rule]) -> Predicate {
        if let Some((_, terms)) = self.current.filter(|&(first, _)| std::ptr::eq(first, component[0])) {
            return terms;
        }
        let mut pending: Vec<Predicate> =
            component.iter().flat_map(|rule| rule.derivations()).map(|(atom, _)| atom.predicate).collect();
        let mut below: HashSet<Predicate> = pending.iter().copied().collect();
        let mut values = self.written.clone();
        while let Some(predicate) = pending.pop() {
            values.extend(arguments(engine, predicate));
            pending
                .extend(self.reads.get(&predicate).into_iter().flatten().filter(|&&read| below.insert(read)));
        }
        self.listed
            .iter()
            .filter(|&&listed| below.insert(listed))
            .for_each(|&listed| values.extend(arguments(engine, listed)));
        values.sort_unstable();
        let terms = engine.store.auxiliary(1);
        engine.store[terms].add_facts(&values, engine.sink);
        engine.store[terms].settle();
        self.current = Some((component[0], terms));
        terms
    }

    /// Adds tasks that derive the rule's heads as if every atom on its loop were true.
    pub fn add_tasks<'r>(
        &mut self,
        engine: &mut Engine<'_>,
        rule: &'r Rule,
        component: &[&Rule],
        tasks: &mut Vec<Task<'r>>,
    ) -> Run {
        for (head, conditions) in rule.derivations() {
            let all = engine.loosened(rule.body.iter().chain(conditions.into_iter().flatten()));
            let is_looping = |goal: &Goal| {
                goal.as_positive_atom().is_some_and(|goal| goal.occurrence == Occurrence::Looping)
            };
            let (looping, mut goals): (Vec<Goal>, Vec<Goal>) = all.into_iter().partition(is_looping);
            if looping.is_empty() {
                continue;
            }
            let free = free_variables(engine, &goals, &looping);
            let is_new_term = |argument: &crate::rule::Pattern| {
                let is_computed = |reg: &Reg| free.binary_search(reg).is_ok();
                let is_plain = argument.function.is_none()
                    && looping.iter().any(|goal| goal.regs().contains(&argument.reg));
                !is_plain && leaves(std::slice::from_ref(argument)).iter().any(is_computed)
            };
            if head.arguments.iter().any(is_new_term) {
                let error = Diagnostic::error(
                    engine.sources,
                    rule.span,
                    "under this semantics the rule builds new terms without end",
                );
                engine
                    .report
                    .add(error.hint("bind its variables by a domain predicate from outside the recursion"));
                return Err(Stop::Failed);
            }
            let mut ranged: Vec<Reg> =
                looping.iter().flat_map(Goal::regs).filter(|reg| free.binary_search(reg).is_ok()).collect();
            ranged.sort_unstable();
            for reg in ranged {
                if !Closure::of(&goals, &engine.registers).is_bound(reg) {
                    goals.push(Goal::positive(
                        AtomPattern::over(self.terms(engine, component), &[reg], rule.span),
                        Occurrence::Lower,
                    ));
                }
            }
            goals.push(Goal::Doubt);
            tasks.push(Task::new(goals, Target::Atom(Cow::Borrowed(head)), rule.span));
        }
        Ok(())
    }
}

fn arguments<'e>(engine: &'e Engine<'_>, predicate: Predicate) -> impl Iterator<Item = Value> + 'e {
    let table = &engine.store[predicate].table;
    (0..table.len()).flat_map(|row| table.row(row).iter().copied())
}

/// The registers that `goals` cannot bind without the `looping` atoms, sorted.
fn free_variables(engine: &Engine<'_>, goals: &[Goal], looping: &[Goal]) -> Vec<Reg> {
    let closure = Closure::of(goals, &engine.registers);
    let mut free: Vec<Reg> =
        goals.iter().chain(looping).flat_map(Goal::regs).filter(|&reg| !closure.is_bound(reg)).collect();
    free.sort_unstable();
    free.dedup();
    free
}
