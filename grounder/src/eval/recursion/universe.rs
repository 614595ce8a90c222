//! Finds the possible atoms under the semantics in which an atom on a positive loop can be true without
//! being derived: supported models, Fitting's, and the two with assumptions for their complete predicates.
//!
//! There `p(X) :- p(X).` has instances although nothing derives `p`. A variable that only such atoms bind
//! ranges over a *universe*: the arguments of the atoms in the text, and in the predicates below the loop.

use std::slice;

use hashbrown::{HashMap, HashSet};

use super::goals::relaxed;
use crate::eval::derive::Task;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Collection, Goal, Head, Occurrence, Pattern, Reg, Registers, Rule, leaves};
use crate::store::{Predicate, Relation, Store};
use crate::syntax::ast::DirectiveKind;
use crate::term::Value;

/// Whether the rule only lists facts, as `p(1..3).` does. Those count as part of the text.
pub(crate) fn is_listed_fact(rule: &Rule) -> bool {
    rule.is_bodiless
        && matches!(rule.head, Head::Atom(_))
        && !rule.body.iter().any(|goal| matches!(goal, Goal::Atom(_)))
}

/// What the universes of all components are made from.
pub(crate) struct Universe {
    /// The constant arguments in the rules, and the arguments of the facts.
    written: Vec<Value>,
    /// The predicates that have a [listed fact](is_listed_fact).
    listed: Vec<Predicate>,
    /// For each predicate, those that its rules read.
    reads: HashMap<Predicate, Vec<Predicate>>,
}

impl Universe {
    /// Call it before any of the rules is grounded.
    pub fn new(rules: &[Rule], collections: &[Collection], registers: &Registers, store: &Store) -> Self {
        let mut universe = Self { written: Vec::new(), listed: Vec::new(), reads: HashMap::new() };
        for (predicate, _) in store.named() {
            append_arguments(&store[predicate], &mut universe.written);
        }
        // A query only filters the result.
        for rule in rules
            .iter()
            .filter(|rule| !matches!(rule.head, Head::Directive { kind: DirectiveKind::Query, .. }))
        {
            universe.add_rule(rule, collections, registers);
        }
        universe.written.sort_unstable();
        universe.written.dedup();
        universe
    }

    /// An auxiliary predicate with the arguments of all atoms in the rules and in the store.
    pub fn of_everything(rules: &[Rule], instantiator: &mut Instantiator<'_>) -> Predicate {
        let mut terms =
            Self::new(rules, instantiator.collections(), instantiator.registers(), instantiator.store)
                .written;
        for predicate in instantiator.store.predicates() {
            append_arguments(&instantiator.store[predicate], &mut terms);
        }
        as_predicate(&terms, instantiator)
    }

    fn add_rule(&mut self, rule: &Rule, collections: &[Collection], registers: &Registers) {
        let mut body_atoms = Vec::new();
        rule.each_atom(collections, &mut |goal, _| body_atoms.push(&goal.atom));
        let heads: Vec<&AtomPattern> = rule.head_atoms().collect();
        for head in &heads {
            let reads = self.reads.entry(head.predicate).or_default();
            reads.extend(body_atoms.iter().map(|atom| atom.predicate));
            if is_listed_fact(rule) {
                self.listed.push(head.predicate);
            }
        }
        for atom in body_atoms.iter().chain(&heads) {
            self.written
                .extend(atom.arguments.iter().filter_map(|argument| registers.constant(argument.reg)));
        }
    }

    /// The universe for one component. The components below it must have been grounded.
    pub fn of_component<'u>(&'u self, rules: &'u [&'u Rule]) -> ComponentUniverse<'u> {
        ComponentUniverse { universe: self, rules, terms: None }
    }

    /// The terms for a component with these rules, sorted but with duplicates.
    fn terms(&self, rules: &[&Rule], store: &Store) -> Vec<Value> {
        let heads = rules.iter().flat_map(|rule| rule.head_atoms());
        let mut pending: Vec<Predicate> = heads.map(|atom| atom.predicate).collect();
        let mut visited: HashSet<Predicate> = pending.iter().copied().collect();
        let mut terms = self.written.clone();
        while let Some(predicate) = pending.pop() {
            append_arguments(&store[predicate], &mut terms);
            for &read in self.reads.get(&predicate).into_iter().flatten() {
                if visited.insert(read) {
                    pending.push(read);
                }
            }
        }
        for &predicate in &self.listed {
            if visited.insert(predicate) {
                append_arguments(&store[predicate], &mut terms);
            }
        }
        terms.sort_unstable();
        terms
    }
}

/// The universe of one component.
pub(crate) struct ComponentUniverse<'u> {
    universe: &'u Universe,
    rules: &'u [&'u Rule],
    /// An auxiliary predicate that holds its terms. It is made when a rule first needs it.
    terms: Option<Predicate>,
}

impl ComponentUniverse<'_> {
    /// Adds tasks that derive the rule's heads as if every atom on its loop were true.
    pub fn add_tasks<'r>(
        &mut self,
        instantiator: &mut Instantiator<'_>,
        rule: &'r Rule,
        tasks: &mut Vec<Task<'r>>,
    ) -> EvalResult {
        for derivation in rule.derivations() {
            let head = derivation.atom;
            let all_goals = relaxed(rule.body.iter().chain(derivation.conditions()), &instantiator.groups);
            let (looping, mut goals): (Vec<Goal>, Vec<Goal>) =
                all_goals.into_iter().partition(is_looping_atom);
            if looping.is_empty() {
                continue;
            }
            let mut looping_regs: Vec<Reg> = looping.iter().flat_map(Goal::regs).collect();
            looping_regs.sort_unstable();
            let free = free_variables(&goals, &looping_regs, instantiator.registers());
            if head.arguments.iter().any(|argument| is_new_term(argument, &looping_regs, &free)) {
                return Err(instantiator.reporter.error_with_hint(
                    rule.span,
                    "under this semantics the rule builds new terms without end",
                    &instantiator.options.or_declare_closed(
                        "bind its variables by a domain predicate from outside the recursion",
                    ),
                ));
            }
            for &reg in looping_regs.iter().filter(|reg| free.contains(*reg)) {
                // Binding one variable can bind others, as in `Y = X + 1`.
                if !Closure::of(&goals, instantiator.registers()).is_bound(reg) {
                    let in_universe = AtomPattern::over(self.terms(instantiator), &[reg], rule.span);
                    goals.push(Goal::positive(in_universe, Occurrence::Complete));
                }
            }
            goals.push(Goal::Unevaluated);
            tasks.push(Task::for_possible_atom(head, goals, rule.span));
        }
        Ok(())
    }

    fn terms(&mut self, instantiator: &mut Instantiator<'_>) -> Predicate {
        *self.terms.get_or_insert_with(|| {
            let terms = self.universe.terms(self.rules, instantiator.store);
            as_predicate(&terms, instantiator)
        })
    }
}

fn as_predicate(terms: &[Value], instantiator: &mut Instantiator<'_>) -> Predicate {
    let predicate = instantiator.store.auxiliary(1);
    let relation = &mut instantiator.store[predicate];
    instantiator.emitter.add_facts(relation, terms);
    relation.settle();
    predicate
}

fn append_arguments(relation: &Relation, terms: &mut Vec<Value>) {
    for row in 0..relation.len() {
        terms.extend_from_slice(relation.table.row(row));
    }
}

fn is_looping_atom(goal: &Goal) -> bool {
    goal.as_positive_atom().is_some_and(|goal| goal.occurrence == Occurrence::OnPositiveLoop)
}

/// The registers of a rule that `goals` cannot bind without the atoms on the loop.
fn free_variables(goals: &[Goal], looping_regs: &[Reg], registers: &Registers) -> HashSet<Reg> {
    let closure = Closure::of(goals, registers);
    let all = goals.iter().flat_map(Goal::regs).chain(looping_regs.iter().copied());
    all.filter(|&reg| !closure.is_bound(reg)).collect()
}

/// Whether a head's argument is computed from a free variable, as in `p(f(X)) :- p(X).`
fn is_new_term(argument: &Pattern, looping_regs: &[Reg], free: &HashSet<Reg>) -> bool {
    let is_copied = argument.is_leaf() && looping_regs.contains(&argument.reg);
    !is_copied && leaves(slice::from_ref(argument)).iter().any(|reg| free.contains(reg))
}
