//! The three-valued semantics. A truth value is 0 (false), 1 (undefined) or 2 (true).

use super::stable::subsets;
use super::{Aggregate, Function, Head, Item, Literal, Program, Rule, Set};

/// The true atoms, and those that are true or undefined.
pub type Pair = (Set, Set);

fn conjunction(literals: &[Literal], (certain, possible): Pair) -> u8 {
    let value = |literal: &Literal| {
        let atom = u8::from(certain & literal.atom.bit() != 0)
            + u8::from((certain | possible) & literal.atom.bit() != 0);
        if literal.nots == 1 { 2 - atom } else { atom }
    };
    literals.iter().map(value).min().unwrap_or(2)
}

fn aggregate_value(aggregate: &Aggregate, pair: Pair) -> u8 {
    let certain = aggregate.tuples(|condition| conjunction(condition, pair) == 2);
    let mut open = aggregate.tuples(|condition| conjunction(condition, pair) == 1);
    open.retain(|tuple| !certain.contains(tuple));
    let with = |chosen: Set| {
        let some =
            open.iter().enumerate().filter(|(place, _)| chosen >> place & 1 == 1).map(|(_, tuple)| tuple);
        aggregate.value(certain.iter().chain(some).map(|tuple| tuple.0))
    };
    let mut range: Vec<i64> = subsets((1 << open.len()) - 1).map(with).collect();
    if matches!(aggregate.function, Function::Sum | Function::SumPlus) {
        range = (*range.iter().min().unwrap()..=*range.iter().max().unwrap()).collect();
    }
    let value = u8::from(range.iter().any(|&value| aggregate.accepts(value)))
        + u8::from(range.iter().all(|&value| aggregate.accepts(value)));
    if aggregate.nots == 1 { 2 - value } else { value }
}

fn body_value(rule: &Rule, pair: Pair) -> u8 {
    let value = |item: &Item| match item {
        Item::Literal(literal) => conjunction(&[*literal], pair),
        Item::Conditional(literal, condition) => {
            conjunction(&[*literal], pair).max(2 - conjunction(condition, pair))
        }
        Item::Aggregate(aggregate) => aggregate_value(aggregate, pair),
    };
    rule.body.iter().map(value).min().unwrap_or(2)
}

/// The heads of the rules whose bodies have at least this value. A choice never makes one true.
pub fn heads(rules: &[Rule], pair: Pair, at_least: u8) -> Set {
    let fires = |rule: &&Rule| {
        body_value(rule, pair) >= at_least && !(at_least == 2 && matches!(rule.head, Head::Choice(_)))
    };
    rules.iter().filter(fires).fold(0, |set, rule| set | rule.heads())
}

pub fn fixpoint<T: PartialEq + Copy>(mut state: T, step: impl Fn(T) -> T) -> T {
    while step(state) != state {
        state = step(state);
    }
    state
}

pub fn unless_violated(rules: &[Rule], pair: Pair) -> Option<Pair> {
    (!rules.iter().any(|rule| rule.is_constraint() && body_value(rule, pair) == 2)).then_some(pair)
}

pub fn fitting(program: &Program) -> Option<Pair> {
    let rules = program.ground();
    unless_violated(
        &rules,
        fixpoint((0, program.everything()), |pair| (heads(&rules, pair, 2), heads(&rules, pair, 1))),
    )
}

pub fn well_founded(program: &Program) -> Option<Pair> {
    let rules = program.ground();
    let alternate = |(certain, possible): Pair| {
        let certain = fixpoint(certain, |certain| certain | heads(&rules, (certain, possible), 2));
        (certain, fixpoint(certain, |possible| possible | heads(&rules, (certain, possible), 1)))
    };
    unless_violated(&rules, fixpoint((0, program.everything()), alternate))
}

/// Van Gelder, Ross and Schlipf's definition, for normal programs.
pub fn well_founded_by_unfounded_sets(program: &Program) -> Option<Pair> {
    let rules = program.ground();
    let positive_body = |rule: &Rule| {
        rule.body.iter().fold(0, |set, item| {
            if let Item::Literal(Literal { nots: 0, atom }) = item { set | atom.bit() } else { set }
        })
    };
    let step = |pair: Pair| {
        let is_unfounded = |set: Set| {
            rules.iter().all(|rule| {
                rule.heads() & set == 0 || body_value(rule, pair) == 0 || positive_body(rule) & set != 0
            })
        };
        let greatest =
            subsets(program.everything()).filter(|&set| is_unfounded(set)).fold(0, |all, set| all | set);
        (heads(&rules, pair, 2), program.everything() & !greatest)
    };
    unless_violated(&rules, fixpoint((0, program.everything()), step))
}

/// For normal programs.
pub fn partial_stable(program: &Program) -> Vec<Pair> {
    let rules = program.ground();
    let least_model_of_reduct = |by: Set| {
        let applies = |rule: &&Rule, derived: Set| {
            rule.body.iter().all(|item| {
                let Item::Literal(literal) = item else { return false };
                let holding = if literal.nots == 0 { derived } else { !by };
                holding & literal.atom.bit() != 0
            })
        };
        fixpoint(0, |derived| {
            rules.iter().filter(|rule| applies(rule, derived)).fold(0, |set, rule| set | rule.heads())
        })
    };
    let pairs = subsets(program.everything()).map(|possible| (least_model_of_reduct(possible), possible));
    pairs
        .filter(|&(certain, possible)| certain & !possible == 0 && least_model_of_reduct(certain) == possible)
        .filter_map(|pair| unless_violated(&rules, pair))
        .collect()
}
